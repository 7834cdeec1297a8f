import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import damperstudio
from builders import HISTORY, MODES, building, damper, leaves, model_keys
from damperstudio import InputError
from damperstudio.io import hdf5, project_file
from damperstudio.model import edits
from damperstudio.model.errors import Ref
from model_files import imported_project, office

NAMES = ["a/b", "..", ".", "건물 %2F", "=SUM(A1)"]


@pytest.fixture
def ran(tmp_path):
    """A project with results, awkward names, and a record whose file is gone."""
    source = tmp_path / "wave.txt"
    np.savetxt(source, np.sin(np.arange(300) / 7))
    records = [{"name": name, "file": "wave.txt", "units": "m/s^2", "dt": 0.01, "scale": 2} for name in NAMES]
    keys = model_keys(building(), [damper(name="../D", coefficient=1e6)], [{**HISTORY, "name": "x/y"}, MODES], records)
    project = damperstudio.create(keys, tmp_path)
    source.unlink()
    for name in project.study_names:
        damperstudio.run(project, name)
    return project


@pytest.fixture
def saved(ran, tmp_path):
    damperstudio.save(ran, tmp_path / "p.damper")
    return tmp_path / "p.damper"


def test_a_project_reopens_whole(ran, saved):
    reopened = damperstudio.load(saved)
    assert reopened == ran
    assert not any(map(reopened.is_stale, reopened.study_names))
    histories = dict(leaves(reopened.results["x/y"].histories))
    for path, values in leaves(ran.results["x/y"].histories):
        assert np.array_equal(histories[path], values)
    assert list(reopened.results["x/y"]["records"]) == NAMES
    assert damperstudio.run(reopened, "x/y") == ran.results["x/y"]


def test_a_stale_result_is_still_stale_and_keeps_its_own_inputs(ran, tmp_path):
    ran.model = edits.remove(ran.model, Ref("record", "a/b"))
    damperstudio.save(ran, tmp_path / "p.damper")
    reopened = damperstudio.load(tmp_path / "p.damper")
    assert reopened.is_stale("x/y") and not reopened.is_stale("modes")
    assert reopened.results["x/y"].inputs.names("record") == tuple(NAMES)


def test_every_number_has_units_and_nothing_is_pickled(saved):
    with h5py.File(saved) as file:
        nodes = []
        file.visititems(lambda _, node: nodes.append(node))
        datasets = [node for node in nodes if isinstance(node, h5py.Dataset)]
        assert {dataset.dtype.kind for dataset in datasets} <= {"f", "i", "S"}
        assert all("units" in dataset.attrs for dataset in datasets if dataset.dtype.kind != "S")
        assert file["results/x%2Fy/numbers/mean/buildings/A/x/peak_acceleration"].attrs["units"] == "m/s^2"
        assert file.attrs["format_version"] == 1


def test_a_failed_save_leaves_the_old_file(ran, saved, monkeypatch):
    before = saved.read_bytes()

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(project_file, "_write_tree", full)
    with pytest.raises(InputError, match=r"p.damper.*no space left"):
        damperstudio.save(ran, saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize("share", [0, 0.0001, 0.5, 0.999])
def test_a_truncated_file_is_refused(saved, share):
    data = saved.read_bytes()
    saved.write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match=r"p.damper.*truncated"):
        damperstudio.load(saved)


@pytest.mark.parametrize(
    ("attribute", "value", "cause"),
    [("format", "other", "not a Damper Studio project"), ("format_version", 99, "newer")],
)
def test_foreign_and_newer_files_are_refused(saved, attribute, value, cause):
    with h5py.File(saved, "r+") as file:
        file.attrs[attribute] = value
    with pytest.raises(InputError, match=cause):
        damperstudio.load(saved)


def test_a_link_to_another_file_is_not_followed(saved, tmp_path):
    (tmp_path / "other.damper").write_bytes(saved.read_bytes())
    with h5py.File(saved, "r+") as file:
        del file["model"]
        file["model"] = h5py.ExternalLink(str(tmp_path / "other.damper"), "model")
    with pytest.raises(InputError, match="link"):
        damperstudio.load(saved)


def test_exported_text_stands_alone_and_gives_the_same_answers(ran, tmp_path):
    (tmp_path / "out").mkdir()
    damperstudio.export(ran, tmp_path / "out" / "m.toml")
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    again = damperstudio.load(moved / "m.toml")
    assert (again.model.buildings, again.model.dampers) == (ran.model.buildings, ran.model.dampers)
    assert damperstudio.run(again, "x/y").to_dict() == ran.results["x/y"].to_dict()


def test_a_disk_that_fills_part_way_is_named(saved, tmp_path):
    """The limit on a file's size makes real writes fail, wherever HDF5 happens to be."""
    pytest.importorskip("resource")
    script = """
import resource, signal, sys, damperstudio
project = damperstudio.load(sys.argv[1])
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for size in (0, 3000, 50_000, 300_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    try:
        damperstudio.save(project, sys.argv[1])
    except damperstudio.InputError as error:
        print(error)
"""
    before = saved.read_bytes()
    done = subprocess.run([sys.executable, "-c", script, saved], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count('p.damper": cannot be written: file too large') == 4
    assert saved.read_bytes() == before and list(tmp_path.iterdir()) == [saved]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_save_that_is_killed_at_any_moment_leaves_the_old_project_or_the_new(tmp_path):
    project = imported_project(tmp_path, office())
    damperstudio.run(project, "history")
    damperstudio.save(project, saved := tmp_path / "p.damper")
    done = subprocess.run(
        [sys.executable, Path(__file__).with_name("killed_saves.py"), saved], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    outcomes = done.stdout.split()
    assert len(outcomes) == 100 and set(outcomes) == {"old", "new"}


def test_a_read_only_file_is_named(ran, saved, monkeypatch):
    # The tests may run as root, whom no permission stops.
    monkeypatch.setattr(os, "access", lambda path, _: Path(path) != saved)
    with pytest.raises(InputError, match="it is read-only"):
        damperstudio.save(ran, saved)


def test_someone_else_s_save_is_not_overwritten_unasked(saved):
    mine, theirs = damperstudio.load(saved), damperstudio.load(saved)
    theirs.model = theirs.model.edited(name="Theirs, and longer")
    damperstudio.save(theirs, saved)
    damperstudio.save(theirs, saved)
    with pytest.raises(InputError, match="changed by someone else"):
        damperstudio.save(mine, saved)
    assert damperstudio.load(saved) == theirs
    damperstudio.save(mine, saved, overwrite=True)
    assert damperstudio.load(saved) == mine


def test_a_large_project_reads_a_history_only_when_it_is_wanted(ran, saved, monkeypatch):
    monkeypatch.setattr(project_file, "_READ_AT_ONCE", 0)
    read, usual = [], hdf5.Stored.value
    monkeypatch.setattr(hdf5.Stored, "value", lambda stored: read.append(stored.steps) or usual(stored))
    reopened = damperstudio.load(saved)
    assert not [steps for steps in read if "histories" in steps]
    assert reopened.results["x/y"].histories["records"][".."]["dt"] == 0.01
    assert {steps[4] for steps in read if "histories" in steps} == {"%2E%2E"}
    # They outlast a save over their own file.
    for _ in range(2):
        damperstudio.save(reopened, saved)
    wanted = dict(leaves(ran.results["x/y"].histories))
    for project in (reopened, damperstudio.load(saved)):
        found = dict(leaves(project.results["x/y"].histories))
        assert found.keys() == wanted.keys() and all(np.array_equal(found[key], wanted[key]) for key in wanted)


def replace_node(file, make):
    group = file["results/modes/numbers"]
    del group["omega"]
    make(group)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda group: group.create_dataset("omega", (10**12,), "f8", chunks=(100,)), "more than the limit"),
        (lambda group: group.create_dataset("omega", (4,), "f8", external="other.bin"), "another file"),
        (lambda group: group.create_dataset("omega", data=np.ones(4), compression="lzf"), "compression"),
        (lambda group: group.create_dataset("omega", data=np.void(b"\x80\x04N.")), "of a type"),
        (lambda group: group.__setitem__("omega", h5py.SoftLink("/model")), "link"),
        (lambda group: group.__setitem__("omega", group), "damaged|more than the limit"),
    ],
    ids=["huge", "external", "filter", "opaque", "soft link", "cycle"],
)
def test_what_no_project_holds_is_refused_unread(saved, make, cause):
    with h5py.File(saved, "r+") as file:
        replace_node(file, make)
    with pytest.raises(InputError, match=rf"p.damper.*({cause})"):
        damperstudio.load(saved)


def test_a_changed_byte_is_refused_or_changes_nothing(ran, saved):
    data, random = saved.read_bytes(), np.random.default_rng(0)
    wanted, refused = dict(leaves(ran.results["x/y"].histories)), 0
    for place in random.integers(len(data), size=40):
        saved.write_bytes(data[:place] + bytes([data[place] ^ 0x10]) + data[place + 1 :])
        try:
            reopened = damperstudio.load(saved)
        except InputError as error:
            refused += "p.damper" in str(error)
        else:
            assert reopened == ran
            assert all(
                np.array_equal(values, wanted[path]) for path, values in leaves(reopened.results["x/y"].histories)
            )
    assert refused > 20
