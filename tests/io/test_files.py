"""Saving where Windows differs: names, folders that cannot be written, and files that are in use."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import damperstudio
from builders import MODES, model_keys
from damperstudio import InputError
from damperstudio.io import files


@pytest.fixture
def saved(tmp_path):
    (folder := tmp_path / "구조 설계").mkdir()
    project = damperstudio.create(model_keys(studies=[MODES]))
    damperstudio.run(project, "modes")
    damperstudio.save(project, folder / "본관 1안.damper")
    return folder / "본관 1안.damper"


def renamed(path):
    project = damperstudio.load(path)
    project.model = project.model.edited(name="새 이름")
    return project


def test_a_path_may_have_hangul_and_spaces(saved):
    damperstudio.save(project := renamed(saved), saved)
    damperstudio.export(project, text := saved.with_suffix(".toml"))
    assert damperstudio.load(saved) == project and damperstudio.load(text).model == project.model
    assert set(saved.parent.iterdir()) == {saved, text}


@pytest.mark.parametrize(
    ("code", "cause"),
    [(errno.EACCES, "its folder is read-only"), (errno.EROFS, "its folder is read-only"), (errno.ENOSPC, "no space")],
)
def test_a_folder_that_takes_no_file_is_found_by_trying(saved, tmp_path, monkeypatch, code, cause):
    before, usual = saved.read_bytes(), Path.touch

    def touch(path, **options):
        if path.parent == saved.parent:
            raise OSError(code, os.strerror(code))
        usual(path, **options)

    monkeypatch.setattr(os, "access", lambda *_: True)  # as Windows answers
    monkeypatch.setattr(Path, "touch", touch)
    project = renamed(saved)
    for attempt in (lambda: files.require_writable(saved), lambda: damperstudio.save(project, saved)):
        with pytest.raises(InputError, match=cause):
            attempt()
    assert saved.read_bytes() == before
    damperstudio.save(project, tmp_path / "elsewhere.damper")
    assert damperstudio.load(tmp_path / "elsewhere.damper") == project


def test_nothing_is_lost_when_another_program_holds_the_file(saved):
    before, project = saved.read_bytes(), renamed(saved)
    holding = "import sys; held = open(sys.argv[1], 'rb'); print(flush=True); sys.stdin.read()"
    command = [sys.executable, "-c", holding, saved]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        if sys.platform == "win32":
            with pytest.raises(InputError, match="open in another program"):
                damperstudio.save(project, saved)
            assert saved.read_bytes() == before
        else:
            damperstudio.save(project, saved)
        assert list(saved.parent.iterdir()) == [saved]
    damperstudio.save(project, saved)
    assert damperstudio.load(saved) == project


def test_a_brief_hold_is_waited_for_and_a_long_one_is_named(saved, monkeypatch):
    before, project, usual = saved.read_bytes(), renamed(saved), Path.replace
    refusals = iter(range(6))  # four for the first save, and two for the second

    def replace(path, target):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        usual(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match="open in another program"):
        damperstudio.save(project, saved)
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]
    damperstudio.save(project, saved)
    assert damperstudio.load(saved) == project
