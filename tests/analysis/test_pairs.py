"""Spectra, scaling and matching of pairs of components."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

import damperstudio
from builders import KDS, PAIRS, plan, project, with_basis
from damperstudio.model import library

SPECTRA = {"name": "s", "kind": "record_spectrum", "components": "pairs"}
SCALING = {"name": "s", "kind": "scaling", "components": "pairs", "design_spectrum": KDS["design_spectrum"]}
SCALING |= {"period_range": [0.3, 2.0], "cover": 1.17}


def bundled(*names):
    return [{"name": name, "bundled": name} for name in names]


def test_a_motion_along_one_line_has_the_spectra_of_that_motion():
    motion, turn, periods = library.load("Kobe 1995 NIS000"), np.radians(30), [0, 0.01, 0.1, 0.5, 3]
    motions = {"X": np.cos(turn), "Y": np.sin(turn), "whole": 1, "none": 1e-9}
    motions = {name: (motion.dt, share * motion.acceleration) for name, share in motions.items()}
    result = damperstudio.run(project([], studies=[SPECTRA | {"periods": periods}], motions=motions), "s")
    alone, pair = result["records"]["whole"]["pseudo_acceleration"][0], result["pairs"]["X + Y"]
    assert pair["srss"] == approx(alone, rel=1e-6) and pair["rotd100"] == approx(alone, rel=2e-3)
    assert pair["rotd50"] == approx(alone / np.sqrt(2), rel=2e-3)


@pytest.mark.parametrize(
    "pair", [("Kobe 1995 NIS000", "Kobe 1995 NIS090"), ("Kocaeli 1999 DZC180", "Kocaeli 1999 DZC270")]
)
def test_rotated_spectra_agree_with_pyrotd(pair, monkeypatch):
    # It asks pkg_resources, which setuptools no longer has, for its own version.
    monkeypatch.setitem(
        sys.modules, "pkg_resources", SimpleNamespace(get_distribution=lambda _: SimpleNamespace(version=""))
    )
    pyrotd = pytest.importorskip("pyrotd")
    monkeypatch.setattr(pyrotd, "processes", 1)
    periods, motions = np.array([0.2, 0.3, 0.5, 1, 2, 3, 5]), [library.load(name) for name in pair]
    (ours,) = damperstudio.run(project([], (), [SPECTRA | {"periods": periods}], bundled(*pair)), "s")["pairs"].values()
    # Its response is periodic, so the records are padded for it to die away.
    padded = [np.pad(motion.acceleration, (0, round(80 / motion.dt))) for motion in motions]
    theirs = pyrotd.calc_rotated_spec_accels(
        motions[0].dt, *padded, 1 / periods, 0.05, [50, 100], max_freq_ratio=20, method="rigorous"
    )
    for key, percentile in (("rotd50", 50), ("rotd100", 100)):
        assert ours[key] == approx(theirs.spec_accel[theirs.percentile == percentile], rel=0.01)


@pytest.mark.parametrize("measure", ["srss", "rotd100", "rotd50"])
def test_pairs_from_the_library_have_one_scale_each_and_just_cover_the_target(measure):
    keys = {"source": "library", "number": 7, "per_earthquake": 1, "measure": measure}
    opened = project([], (), [SCALING | keys, SPECTRA | {"name": "again", "periods": np.geomspace(0.3, 2, 150)}], [])
    result = damperstudio.run(opened, "s")
    names, scales = list(result["records"]), [own["scale"] for own in result["records"].values()]
    assert scales[::2] == scales[1::2] and len({name.rpartition(" ")[0] for name in names}) == 7 and not result.warnings
    damperstudio.adopt(opened, "s")
    again = damperstudio.run(opened, "again")
    target = opened.model.study("s").design_spectrum.acceleration(again["periods"])
    assert not again.warnings
    assert (np.mean([pair[measure] for pair in again["pairs"].values()], axis=0) / target).min() == approx(1.17)


def test_an_odd_number_of_records_cannot_be_paired():
    for study in (SPECTRA, SCALING):
        with pytest.raises(damperstudio.InputError, match="even number of records"):
            damperstudio.run(project([], (), [study], PAIRS[:3]), "s")


def test_a_matched_pair_follows_the_target_has_no_drift_and_is_kept(tmp_path):
    records = bundled("Northridge 1994 LOS000", "Northridge 1994 LOS270")
    opened = with_basis(plan(3), studies=[{"name": "s", "kind": "scaling", "method": "match"}], records=records)
    result = damperstudio.run(opened, "s")
    assert result["cover"] == 1.43 and result["least_cover"] == approx(1.43)
    damperstudio.adopt(opened, "s")
    damperstudio.save(opened, tmp_path / "p.damper")
    damperstudio.export(opened, tmp_path / "p.toml")
    assert damperstudio.load(tmp_path / "p.damper") == opened and not opened.is_stale("s")

    suite, periods = damperstudio.load(tmp_path / "p.toml").model.suite, np.geomspace(*result["period_range"], 200)
    assert [record.matched_from for record in suite] == [record["name"] for record in records]
    motions = {record.name: (record.samples.dt, record.samples.acceleration) for record in suite}
    spectra = damperstudio.run(project([], studies=[SPECTRA | {"periods": periods}], motions=motions), "s")
    for name, (dt, samples) in motions.items():
        target = opened.model.basis.design_spectrum.acceleration(periods)
        assert spectra["records"][name]["pseudo_acceleration"][0] == approx(target, rel=0.1)
        velocity = cumulative_trapezoid(samples, dx=dt, initial=0)
        displacement = cumulative_trapezoid(velocity, dx=dt, initial=0)
        assert abs(velocity[-1]) < 1e-6 and abs(displacement[-1]) < 1e-3 * np.abs(displacement).max() < 3e-4


def write_peer(path, title, motion):
    header = f"PEER NGA STRONG MOTION DATABASE RECORD\n{title}\nACCELERATION TIME SERIES IN UNITS OF G\n"
    rows = motion.acceleration[:1500].reshape(-1, 5) / 9.80665
    path.write_text(
        f"{header}NPTS= 1500, DT= {motion.dt} SEC\n"
        + "".join("".join(f"{v:15.7E}" for v in row) + "\n" for row in rows)
    )


def test_the_best_pairs_are_chosen_from_a_folder(tmp_path):
    (folder := tmp_path / "지진").mkdir()
    entries = iter(library.entries()[1:])
    for station, quake in (("RSN1_N_MUL", "North"), ("RSN2_N_LOS", "North"), ("RSN3_D_BOL", "Duzce")):
        for end in ("000", "090"):
            motion = library.load(next(entries).name)
            write_peer(folder / f"{station}{end}.AT2", f"{quake}, 1/17/1994, Somewhere, {end}", motion)
        write_peer(folder / f"{station}-UP.AT2", f"{quake}, 1/17/1994, Somewhere, UP", motion)
    write_peer(folder / "RSN4_LONE000.AT2", "Kobe, 1/16/1995, Somewhere, 0", motion)
    (folder / "notes.txt").write_text("Downloaded for the hospital.")
    keys = {"format": 1, "record": [{"folder": "지진"}], "study": [SCALING | {"number": 2, "per_earthquake": 1}]}
    opened = damperstudio.create(keys, tmp_path)
    assert [record.earthquake for record in opened.model.records] == ["North 1994"] * 4 + ["Duzce 1994"] * 2
    result = damperstudio.run(opened, "s")
    assert list(result["records"])[2:] == ["RSN3_D_BOL000", "RSN3_D_BOL090"] and len(result["records"]) == 4
    assert all(any(name in warning for warning in result.warnings) for name in ("RSN4_LONE000", "notes.txt"))
    with pytest.raises(damperstudio.InputError, match="has no pair"):
        damperstudio.create(keys | {"record": [{"folder": "."}]}, tmp_path)
