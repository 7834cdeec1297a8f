"""The seven steps, worked by clicks."""

import re

import pytest
from PySide6.QtCore import QSettings
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractButton, QLabel, QMenu

import damperstudio
from builders import building, frame, plan, project
from damperstudio.gui import app
from damperstudio.gui.questions import QUESTIONS
from damperstudio.gui.steps.step import State
from damperstudio.language import language
from damperstudio.model.candidates import candidates_in
from damperstudio.model.studies import STUDY_KINDS
from driver import LEFT, Driver
from model_files import office, saved

TABLE = "층\t층고 (m)\t질량 (t)\t강성 (kN/mm)\n3\t4\t300\t60\n2\t4\t300\t80\n1\t4\t300\t90\n"


class User(Driver):
    """Counts each click, and each choice in a list or a file dialog."""

    actions = 0

    @property
    def states(self):
        return [step.state() for step in self.window.guide.steps]

    def press(self, text):
        self.actions += 1
        self.click(text)
        self.settle()

    def pick(self, key, text, form=None):
        self.actions += 2
        self.choose(self.field(key, form).box, text)
        self.settle()

    def go(self, number):
        self.qtbot.mouseClick(self.window.guide.strip.steps[number - 1], LEFT)
        self.settle()


@pytest.fixture
def user(new_window):
    driver = new_window(guided=True)
    return User(driver.qtbot, driver.window)


@pytest.fixture
def at_dampers(user):
    def begin(made):
        user.document.open(project(made, studies=()), None, unsaved=True)
        user.go(2)
        user.press("Use this suite")
        user.go(4)
        return user

    return begin


def test_a_model_file_becomes_a_passing_check_and_a_package_in_25_actions(user, answers, tmp_path):
    answers["path"] = saved(tmp_path, office(storeys=3), "Office.e2k")
    user.press("Import a model")
    assert user.headline.startswith("3 storeys") and user.states == [State.DONE] + 6 * [State.TO_DO]
    user.press("Next: Earthquake")
    user.pick("grade", "special")
    user.pick("design_spectrum.site", "S5")
    assert "at least 117 %" in user.headline
    user.press("Use this suite")
    user.qtbot.mouseClick(user.window.guide.strip.button, LEFT)
    user.actions += 1
    user.settle()
    assert user.window.results.verdict.text() == "FAIL" and "added damping would be needed" in user.headline
    user.press("Next: Dampers")
    user.press("Fill the outer bays")
    user.press("Next: Design")
    user.press("Design the dampers")
    user.press("Use this design")
    user.press("Run the check")
    assert user.window.results.verdict.text() == "PASS" and user.window.menus.scheme.currentText() == "Design"
    rules = user.window.results.rules
    assert rules.isVisible() and (rules.item(0, 0).text(), rules.item(rules.rowCount() - 1, 0).text()) == (
        "pass",
        "not checked",
    )
    assert 0.7 < float(rules.item(0, 2).text()) <= 0.95
    user.press("Next: Report")
    pages = len(user.window.guide.report.preview.sheets.pages)
    answers["path"] = tmp_path / "package.pdf"
    user.press("Save the PDF")
    assert len(re.findall(rb"/Type /Page\b", answers["path"].read_bytes())) == pages > 5
    answers["path"] = tmp_path / "job.damper"
    user.press("Save the project")
    assert user.states == 7 * [State.DONE]
    assert user.actions + 2 * 3 <= 25  # each of three file dialogs takes a name and a click
    kept = damperstudio.load(answers["path"])
    assert kept.results["Check"]["passed"] and not kept.is_stale("Check")

    user.go(2)
    user.pick("design_spectrum.site", "S4")
    assert [user.states[k] for k in (2, 4, 5, 6)] == 4 * [State.STALE]
    user.go(7)
    assert "Step 3" in user.window.guide.strip.words.text() and not user.window.guide.report.preview.sheets.pages
    user.menu("Undo")
    user.settle()
    assert user.states == 7 * [State.DONE]
    user.go(7)
    user.field("appendices").findChild(QAbstractButton).click()
    user.settle()
    assert len(user.window.guide.report.preview.sheets.pages) < pages


def test_a_step_sends_the_user_to_the_one_that_it_needs(user):
    user.document.open(project(building(), studies=()), None, unsaved=True)
    user.go(5)
    assert user.model.basis is None and "step 2" in user.window.guide.strip.words.text()
    user.press("Go to: Earthquake")
    assert user.window.guide.number == 2 and user.model.basis
    user.menu("Undo")
    user.settle()
    assert user.window.guide.number == 1 and user.model.basis is None


@pytest.mark.parametrize("make", [building, plan, frame], ids=["shear", "plan", "frame"])
def test_a_click_on_a_bay_fills_it_and_another_takes_one_storey_away(at_dampers, make):
    user = at_dampers(make(3))
    point, panel = user.window.drawing.bay_points()[0]
    user.qtbot.mouseClick(user.window.drawing, LEFT, pos=point)
    user.settle()
    (entry,) = candidates_in(user.model)
    assert panel.storey in entry.levels and user.states[3] is State.DONE and user.window.guide.number == 4
    user.qtbot.mouseClick(user.window.drawing, LEFT, pos=point)
    user.settle()
    assert [set(each.levels) for each in user.model.dampers] == [{1, 2, 3} - {panel.storey}]
    user.press("Clear the bays")
    assert not user.model.dampers and user.states[3] is State.TO_DO and user.window.guide.number == 4


def test_another_kind_keeps_the_bays_and_gives_the_design_round_sizes(at_dampers):
    user = at_dampers(frame(3))
    user.press("Fill the outer bays")
    bays = [(each.direction, each.position, each.bay) for each in candidates_in(user.model)]
    user.pick("device", "friction", user.window.guide.dampers.fields.form)
    after = candidates_in(user.model)
    assert [(each.direction, each.position, each.bay) for each in after] == bays and len(bays) == 4
    assert {each.kind for each in after} == {"friction"}
    assert re.fullmatch("[125]0*", f"{user.model.study('Design').size_step:.0f}")


def test_adding_a_study_leaves_the_steps_for_the_tree(at_dampers):
    user = at_dampers(building())
    assert user.window.tree.parent().isHidden()
    user.menu("Modes")
    user.settle()
    assert user.window.guide.number is None and user.window.tree.isVisible() and user.document.study == "Modes"


def test_the_add_menu_has_every_study_under_one_question():
    assert sorted(kind for kinds in QUESTIONS.values() for kind in kinds) == sorted(k.kind for k in STUDY_KINDS)


def test_a_change_of_language_keeps_the_project_and_leaves_no_english(qtbot, answers, tmp_path):
    settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
    windows = app.Windows(settings, tmp_path / "recovery")
    try:
        user = User(qtbot, windows.current)
        QGuiApplication.clipboard().setText(TABLE)
        user.press("Paste a storey table")
        user.click("OK", user.dialog())
        user.go(2)
        model = user.model
        user.menu("한국어")
        user = User(qtbot, windows.current)
        user.settle()
        assert (language(), settings.value("language"), user.model) == ("ko", "ko", model)
        assert user.document.modified and user.window.guide.number == 2 and not windows.opened[0].isVisible()
        shown = [
            w.text() for kind in (QLabel, QAbstractButton) for w in user.window.findChildren(kind) if w.isVisible()
        ]
        shown += [action.text() for menu in user.window.findChildren(QMenu) for action in menu.actions()]
        english = [text for text in shown if re.search(r"\b[a-z]{3,} [a-z]{2,}|^[A-Z][a-z]{2,}$", text)]
        assert english == ["English"]
    finally:
        app.speak("en")
        for window in windows.opened:
            window.close()
            window.shut_down(patience=120)
            window.deleteLater()
