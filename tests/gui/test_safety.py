"""Nothing is lost: recovery, other people's saves, faults, and a user who does things at random."""

import random
import shutil
import sys
import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

import damperstudio
from builders import EL_CENTRO, building, damper, plan, project
from damperstudio import log
from damperstudio.gui import autosave
from damperstudio.gui.editors.fields import ChoiceField, FlagField, TextField
from damperstudio.gui.faults import catch_faults
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.studies import STUDY_KINDS


def wait_for_copy(ui, name):
    copy = ui.window.autosave.copy
    ui.window.autosave.timer.timeout.emit()
    ui.wait_until(lambda: copy.exists() and damperstudio.load(copy).name == name)
    return copy


def test_unsaved_work_is_offered_back_after_a_crash(damped, new_window, answers, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(autosave, "choose", lambda _, title, text, options: asked.append(text) or "Recover")
    answers["path"] = tmp_path / "p.damper"
    damped.menu("Save")
    damped.type("count", "3")
    damped.select("project", "")
    damped.type("name", "Unsaved")
    assert damped.window.autosave.timer.isActive()
    copy = wait_for_copy(damped, "Unsaved")

    other = new_window()
    assert not other.window.autosave.offer_recovery() and not asked  # its window is still alive
    for ending in (".damper", ".json"):
        shutil.copy(copy.with_suffix(ending), copy.with_name(f"crashed{ending}"))
    assert other.window.autosave.offer_recovery() and '"Unsaved"' in asked[0]
    other.settle()
    assert other.model == damped.model and other.window.isWindowModified() and "Peak drift" in other.headline
    other.menu("Save")
    assert damperstudio.load(tmp_path / "p.damper").model == damped.model
    damped.window.close()
    other.wait_until(lambda: not list(copy.parent.glob("*.damper")))


@pytest.mark.parametrize(("choice", "name_on_disk"), [(None, "Theirs"), ("Save as…", "Theirs"), ("Overwrite", "Test")])
def test_a_file_that_someone_else_has_changed_is_asked_about(damped, answers, tmp_path, choice, name_on_disk):
    answers["path"] = path = tmp_path / "p.damper"
    damped.menu("Save")
    theirs = damperstudio.load(path)
    theirs.model = theirs.model.edited(name="Theirs")
    damperstudio.save(theirs, path)
    damped.type("count", "2")
    damped.settle()
    answers.update(path=tmp_path / "mine.damper", choice=choice)
    damped.menu("Save")
    assert answers["asked"] == ["The file has changed"] and damperstudio.load(path).name == name_on_disk
    assert damped.window.isWindowModified() == (choice is None) and damped.model.dampers[0].count == 2
    assert (tmp_path / "mine.damper").exists() == (choice == "Save as…")


def test_a_save_that_fails_says_why_and_keeps_the_work_open(damped, answers, tmp_path):
    damped.type("count", "2")
    answers["path"] = tmp_path / "gone" / "p.damper"
    damped.menu("Save")
    assert "its folder does not exist" in damped.error()
    assert damped.window.isWindowModified() and damped.model.dampers[0].count == 2


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_is_shown_and_logged_and_the_project_saves(damped, answers, tmp_path, monkeypatch):
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    monkeypatch.setattr(log, "path", lambda: tmp_path / "log" / "faults.log")
    catch_faults(damped.window)
    damped.type("count", "2")
    QTimer.singleShot(0, lambda: 1 / 0)
    damped.wait_until(lambda: bool(damped.window.findChildren(QMessageBox)))
    assert "ZeroDivisionError" in damped.error() and "Traceback" in log.path().read_text()
    damped.settle()
    answers["path"] = tmp_path / "p.damper"
    damped.menu("Save")
    assert damperstudio.load(tmp_path / "p.damper") == damped.document.project


TYPED = (
    "",
    "0",
    "1",
    "2",
    "3",
    "0.5",
    "5",
    "40",
    "900",
    "-1",
    "1e40",
    "abc",
    "1-2",
    "1, 2",
    "3 m",
    "20 kN",
    "댐퍼",
    "a/b",
)
ADDED = [kind.title for kind in (*DAMPER_KINDS, *STUDY_KINDS)] + ["With friction damper"]


class Monkey:
    def __init__(self, ui, seed):
        self.ui, self.random = ui, random.Random(seed)

    def press(self, *names):
        self.ui.window.menus.actions[self.random.choice(names)].trigger()

    def select(self):
        self.ui.select(*self.random.choice(list(self.ui.window.tree.rows)))

    def edit(self):
        fields = self.ui.window.properties.form.fields
        key = self.random.choice([key for key, field in fields.items() if field.isVisible()])
        if isinstance(field := fields[key], TextField):
            field.line.setText(self.random.choice(TYPED))
            field.line.editingFinished.emit()
        elif isinstance(field, FlagField):
            field.box.click()
        elif isinstance(field, ChoiceField) or hasattr(field, "box"):
            field.box.activated.emit(self.random.randrange(field.box.count()))

    def look(self):
        results = self.ui.window.results
        results.tabs.setCurrentIndex(self.random.randrange(results.tabs.count() or 1))
        for _, box in list(results.selectors.values()):  # one choice may bring up another
            box.setCurrentIndex(self.random.randrange(box.count()))
        results.adopt.click() if results.adopt.isVisible() else self.ui.window.repaint()

    def rest(self):
        """Lets a quick run end, and gives up a long one."""
        for _ in range(40):
            self.ui.qtbot.wait(10 * self.ui.window.runner.busy)
        self.press("Stop")
        self.press("Stop")

    def reopen(self):
        self.rest()
        self.ui.window.runner.set_live(False)
        self.press("Save")
        saved = self.ui.document.project
        self.press("Open")
        assert self.ui.document.project == saved and self.ui.document.undo_stack.count() == 0
        assert not self.ui.window.isWindowModified()
        self.ui.window.runner.set_live(True)

    def act(self):
        weights = {
            self.edit: 10,
            self.select: 6,
            self.look: 4,
            self.rest: 2,
            self.reopen: 0.4,
            lambda: self.press(*ADDED): 3,
            lambda: self.press("Undo", "Undo", "Redo"): 2,
            lambda: self.press("Run", "Run", "Stop"): 3,
            lambda: self.press("Delete", "Duplicate"): 1.5,
            lambda: self.press("Save"): 0.3,
        }
        self.random.choices(list(weights), list(weights.values()))[0]()
        self.ui.qtbot.wait(1)
        for box in self.ui.window.findChildren(QMessageBox):
            assert "fault in the program" not in box.text()
            box.accept()
        assert not [error for error in self.ui.window.runner.failures.values() if "fault in the program" in str(error)]


@pytest.mark.parametrize("seed", range(4))
def test_random_actions_raise_nothing_and_the_project_reopens_as_saved(ui, answers, tmp_path, seed):
    buildings = [building(3, yield_shear=3e6)] if seed % 2 else [plan(2), building(2, name="B")]
    ui.open(project(buildings, [damper(coefficient=2e6)], records=[{**EL_CENTRO, "trim": [0, 3]}]))
    answers["path"], monkey = tmp_path / "p.damper", Monkey(ui, seed)
    for _ in range(250):
        monkey.act()
    monkey.reopen()
