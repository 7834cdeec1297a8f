"""An edit does what it says: no number is rewritten, no scheme swapped and nothing deleted without a word."""

import pytest
from PySide6.QtCore import Qt
from pytest import approx

import damperstudio
from builders import EL_CENTRO, HISTORY, MODES, building, damper, project
from damperstudio.model.project import Project
from damperstudio.model.units import UNIT_SYSTEMS

SHORT = [{**EL_CENTRO, "trim": [0, 6]}]
SIZING = {"name": "sizing", "kind": "sizing", "dampers": ["D"], "upper": 3e7, "drift_limit": 0.004}
VISCOUS = damper(storeys=[1, 2, 3, 4], coefficient=1e6)
RIVAL = damper(name="R", scheme="Rival", coefficient=1e6)


def opened(ui, dampers, studies):
    ui.window.runner.set_live(False)
    ui.open(project(building(), dampers, studies, SHORT))
    ui.select("damper", "D")
    return ui.window.properties


@pytest.mark.parametrize(("units", "force", "length"), [("kN-mm", 1e3, 1e-3), ("kip-in", 4448.2216152605, 0.0254)])
def test_a_new_exponent_keeps_the_coefficient_that_was_typed(ui, units, force, length):
    note = opened(ui, [VISCOUS], [HISTORY]).exponent_note
    ui.document.set_units(UNIT_SYSTEMS[units])
    ui.type("coefficient", "37.1")
    typed = ui.model
    ui.type("exponent", "0.3")
    assert ui.field("coefficient").line.text() == "37.1"
    assert ui.model.dampers[0].coefficient == approx(37.1 * force / length**0.3)
    assert note.isVisible() and "keeps its number: 37.1 " in note.words.text()
    ui.menu("Undo")
    assert ui.model == typed and not note.isVisible()


def test_the_force_can_be_kept_instead_and_a_sizing_s_sizes_follow_either_way(ui):
    note = opened(ui, [VISCOUS], [{**SIZING, "catalogue": [1e7, 2e7]}]).exponent_note
    ui.type("exponent", "0.5")
    assert "force at 300 mm/s goes from 300 kN to 17.3 kN. The sizes in sizing keep" in note.words.text()
    study = ui.model.studies[0]
    assert (study.upper, *study.catalogue) == approx([size * 1e3 * 1000**0.5 for size in (30, 10, 20)])
    ui.click("Keep the force at 300 mm/s")
    assert ui.model.dampers[0].coefficient * 0.3**0.5 == approx(1e6 * 0.3)
    assert ui.model.studies[0].upper * 0.3**0.5 == approx(3e7 * 0.3) and "old force at 300 mm/s" in note.words.text()


def test_the_storey_table_keeps_the_number_too_and_reads_a_pasted_pair_as_given(ui):
    panel = opened(ui, [VISCOUS], [HISTORY])
    assert panel.table.enter({(0, 0): "0.5"})
    assert ui.model.dampers[0].coefficient == approx([1e6, 1e6, 1e6, 1e3 * 1000**0.5])
    assert "1 kN·(s/mm)^0.5 in storey 4" in panel.exponent_note.words.text()
    assert panel.table.enter({(1, 0): "0.25", (1, 1): "200"})
    assert ui.model.dampers[0].coefficient == approx([1e6, 1e6, 2e5 * 1000**0.25, 1e3 * 1000**0.5])
    assert not panel.exponent_note.isVisible()


def keep(ui):
    ui.select("study", "sizing")
    ui.click("Run")
    ui.settle()
    ui.click("Keep as a scheme")


def test_a_kept_scheme_is_the_one_drawn_run_and_scheduled(ui):
    others = [{**HISTORY, "name": name, "scheme": name} for name in ("bare", "Rival")]
    opened(ui, [VISCOUS, RIVAL], [SIZING, HISTORY, MODES, {"name": "order", "kind": "schedule"}, *others])
    before = ui.model
    keep(ui)
    assert ui.window.menus.scheme.currentText() == "sizing" == ui.document.scheme
    assert {ui.model.find(device.damper).scheme for device in ui.window.drawing.scene.devices} == {"sizing"}
    assert [study.scheme_in(ui.model) for study in ui.model.studies[1:]] == ["sizing"] * 3 + ["bare", "Rival"]
    assert "current scheme, run by history, modes, order." in ui.window.statusBar().currentMessage()
    assert ui.document.is_current("sizing")
    ui.menu("Undo")
    assert ui.model == before


@pytest.mark.parametrize("others", [[], [{"name": "order", "kind": "schedule", "scheme": "Rival"}]])
def test_a_new_study_takes_the_kept_scheme(ui, others):
    opened(ui, [VISCOUS, RIVAL], [SIZING, *others])
    keep(ui)
    ui.select("study", "sizing")
    ui.menu("Damper schedule")
    assert {study.scheme for study in ui.model.studies[1:]} == {"sizing"}


@pytest.mark.parametrize("target", [("scheme", "Dampers"), ("damper", "D"), ("building", "A")])
def test_a_deletion_that_takes_a_sizing_asks_first(ui, answers, target):
    opened(ui, [VISCOUS], [SIZING, HISTORY])
    ui.click("Run")
    ui.settle()
    before, answers["delete"] = ui.document.project, None
    ui.select(*target)
    ui.menu("Delete")
    assert ui.document.project == before and not ui.document.undo_stack.count()
    assert 'Study "sizing" is deleted too, with its result.' in answers["asked"][-1]
    assert 'Study "history" will run scheme "bare" instead.' in answers["asked"][-1]
    answers["delete"] = "Delete"
    ui.menu("Delete")
    assert ui.model.names("study") == ("history",)


def test_removing_the_last_device_on_the_drawing_asks_too(ui, answers):
    opened(ui, [damper(coefficient=1e6)], [SIZING])
    answers["delete"] = None
    ui.window.commands.toggle_device(None, ui.window.drawing.scene.devices[0])
    assert ui.model.dampers and 'Study "sizing" is deleted too.' in answers["asked"][-1]


def test_only_a_deletion_that_loses_something_else_asks(ui, answers):
    opened(ui, [VISCOUS, RIVAL], [HISTORY, MODES])
    ui.click("Run")
    ui.settle()
    for target in (("damper", "R"), ("study", "modes")):
        ui.select(*target)
        ui.menu("Delete")
    assert not answers["asked"]
    ui.select("study", "history")
    ui.menu("Delete")
    assert answers["asked"] == ['Delete study "history"?\n\nIts result is deleted too.'] and not ui.model.studies


def test_the_records_ticked_are_those_that_the_study_runs(ui, answers):
    ui.window.runner.set_live(False)
    ui.open(project(studies=[HISTORY], records=[*SHORT, {**SHORT[0], "name": "Scaled", "in_suite": True}]))
    ui.select("study", "history")
    ticks = ui.field("records").list
    assert [ticks.item(row).checkState() for row in (0, 1)] == [Qt.CheckState.Unchecked, Qt.CheckState.Checked]
    ticks.item(0).setCheckState(Qt.CheckState.Checked)
    assert ui.model.studies[0].records == ("EC", "Scaled")
    ticks.item(0).setCheckState(Qt.CheckState.Unchecked)
    assert ui.model.studies[0].records is None
    ui.select("record", "Scaled")
    ui.menu("Delete")
    assert 'Study "history" will run other records instead: EC.' in answers["asked"][-1]


@pytest.mark.parametrize(("name", "wanted"), [("Untitled", "Tower B"), ("Mine", "Mine")])
def test_an_untitled_project_takes_the_name_of_its_file(ui, answers, tmp_path, name, wanted):
    ui.document.open(Project(project(studies=()).model.edited(name=name)), None, unsaved=True)
    answers["path"] = tmp_path / "Tower B.damper"
    ui.menu("Save")
    assert ui.model.name == damperstudio.load(answers["path"]).name == wanted
    assert ui.window.tree.rows["project", ""].text(0) == wanted and not ui.window.isWindowModified()


def test_a_recovery_copy_does_not_name_the_project(ui):
    ui.document.open(Project(project(studies=()).model.edited(name="Untitled")), None, unsaved=True)
    ui.wait_until(ui.window.autosave.copy.exists)
    assert damperstudio.load(ui.window.autosave.copy).name == ui.model.name == "Untitled"


def test_the_tree_says_ok_only_of_a_result_with_no_warnings(ui):
    def shown():
        row = ui.window.tree.rows[ui.model.studies[0].ref]
        return row.text(1), row.toolTip(1)

    ui.open(project(building(), studies=[MODES]))
    assert shown() == ("ok", "")
    ui.select("building", "A")
    ui.type("height", "3.6 mm")
    ui.settle()
    assert shown()[0] == "warning" and "height of 3.6 mm" in shown()[1]
    ui.window.document.undo_stack.undo()
    ui.settle()
    assert shown() == ("ok", "")
