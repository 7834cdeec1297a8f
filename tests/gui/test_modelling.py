import math

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLineEdit
from pytest import approx

from builders import project
from damperstudio.bundle import examples
from damperstudio.engine.structures import structure_of
from damperstudio.model.errors import Ref
from driver import LEFT


def test_one_click_on_an_example_gives_plots(ui):
    ui.click(examples()[0].name)
    ui.settle()
    assert ui.headline.startswith("Peak drift") and "bare" in ui.headline
    assert list(ui.drawn("Peak drift ratio")) == ["bare", "Viscous", "limit"]
    assert not ui.window.isWindowModified()


def test_new_makes_a_project_that_runs_with_the_period_asked_for(ui):
    ui.click("New project")
    dialog = ui.dialog()
    for key, text in (("storeys", "5"), ("mass", "250 t"), ("period", "0.7")):
        ui.type(key, text, dialog.form)
    ui.click("OK", dialog)
    ui.settle()
    assert ui.headline.startswith("Peak drift")
    ui.select("study", "Modes")
    ui.settle()
    weightless = structure_of(ui.model.buildings[0].replace(p_delta=False)).frequencies[0]
    assert weightless == approx(math.tau / 0.7, rel=1e-4) and 0.7 < ui.document.result("Modes")["period"][0] < 0.71
    assert ui.model.buildings[0].p_delta
    assert (ui.model.buildings[0].storeys, ui.model.buildings[0].mass) == (5, 250e3)


def test_devices_of_each_kind_in_several_schemes(damped):
    ui = damped
    ui.menu("With viscoelastic damper")
    for key, text in (("storeys", "2-4"), ("angle", "35"), ("count", "2"), ("brace_stiffness", "300")):
        ui.type(key, text)
    ui.menu("Tuned mass")
    ui.settle()
    pads, mass = ui.model.dampers[1:]
    assert (pads.storeys, pads.angle, pads.count, pads.brace_stiffness) == ((2, 3, 4), 35, 2, 3e8)
    assert (mass.scheme, mass.floors) == ("Viscoelastic", (4,))
    assert list(ui.document.result("history")["mean"]["dampers"]) == ["VE1", "T1"]
    ui.choose(ui.window.menus.scheme, "Dampers")
    ui.settle()
    assert list(ui.drawn("Peak drift ratio")) == ["bare", "Dampers"]


@pytest.mark.parametrize(("title", "kind"), [("Modal", "modal"), ("Stiffness-proportional", "stiffness")])
def test_the_kind_of_damping_can_be_changed(damped, title, kind):
    damped.select("building", "A")
    damped.choose(damped.field("damping").box, title)
    damped.type("damping.ratio", "5")
    assert damped.model.buildings[0].damping.to_keys() == {"kind": kind, "ratio": 0.05}


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("mass", "-3", "greater than 0"),
        ("height", "12 kN", "wrong dimension"),
        ("storeys", "2", 'Damper "D": storey 3'),
    ],
)
def test_a_bad_value_is_refused_at_its_field(damped, key, text, reason):
    before = damped.model
    damped.select("building", "A")
    field = damped.type(key, text)
    assert field.error.isVisible() and reason in field.error.text()
    assert damped.model is before
    damped.qtbot.keyClick(field.line, Qt.Key.Key_Escape)
    assert not field.error.isVisible() and field.line.text() != text


def test_units_change_what_is_shown_and_never_the_model(damped):
    ui, before = damped, damped.model
    millimetres = ui.drawn("Roof displacement")["Dampers"][1].max()
    ui.select("building", "A")
    ui.choose(ui.window.menus.units, "kip-in")
    ui.qtbot.keyClick(ui.field("stiffness").line, Qt.Key.Key_Return)
    ui.settle()
    assert (ui.field("stiffness").line.text(), ui.field("stiffness").unit.text()) == ("1142.03", "kip/in")
    assert ui.drawn("Roof displacement")["Dampers"][1].max() == approx(millimetres / 25.4)
    assert ui.model is before
    assert ui.type("height", "12 ft").line.text() == "144"
    ui.type("height", "150")
    assert ui.model.buildings[0].height == approx(3.81)


def select_cells(table, first, last):
    cells = QItemSelection(table.cells.index(*first), table.cells.index(*last))
    table.view.selectionModel().select(cells, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def test_the_storey_table_pastes_copies_and_fills_from_the_top(damped):
    damped.select("building", "A")
    table, clipboard = damped.window.properties.table, QGuiApplication.clipboard()
    copy, paste, fill_down = table.view.actions()
    clipboard.setText("100\t150\r\n200\t250\r\n300\t350\r\n400 t\t450\r\n")
    select_cells(table, (0, 1), (0, 1))
    paste.trigger()
    pasted = damped.model.buildings[0]
    assert (pasted.mass, pasted.stiffness) == ((4e5, 3e5, 2e5, 1e5), (4.5e8, 3.5e8, 2.5e8, 1.5e8))
    clipboard.setText("1\n-2\n")
    paste.trigger()
    assert "Level 3, Mass: must be greater than 0" in table.error.text()
    assert damped.model.buildings[0] is pasted
    select_cells(table, (1, 1), (2, 1))
    fill_down.trigger()
    select_cells(table, (0, 1), (3, 1))
    copy.trigger()
    assert clipboard.text() == "100\n200\n200\n400\n"


def test_rename_duplicate_and_delete_in_the_tree_and_undo_them_all(damped):
    ui, start = damped, damped.model
    ui.select("building", "A")
    ui.menu("Rename")
    editor = ui.window.tree.findChild(QLineEdit)
    ui.qtbot.keyClicks(editor, "<b>Tower")
    ui.qtbot.keyClick(editor, Qt.Key.Key_Return)
    ui.wait_until(lambda: ui.model.dampers[0].building == "<b>Tower")
    ui.select("scheme", "Dampers")
    ui.menu("Duplicate")
    assert ui.model.schemes == ("Dampers", "Dampers copy")
    ui.select("building", "<b>Tower")
    ui.menu("Delete")
    ui.settle()
    assert ui.model.dampers == ()
    end = ui.model
    for _ in range(3):
        ui.menu("Undo")
    assert ui.model == start and not ui.window.isWindowModified()
    for _ in range(3):
        ui.menu("Redo")
    assert ui.model == end


def test_devices_are_selected_added_and_removed_on_the_drawing(damped):
    ui, drawing = damped, damped.window.drawing
    top = ui.point_on_drawing(drawing.scene.panels[3].points)
    second = ui.point_on_drawing(drawing.scene.devices[1].points)
    ui.qtbot.mouseClick(drawing, LEFT, pos=top)
    assert ui.document.selection == Ref("building", "A")
    ui.qtbot.mouseClick(drawing, LEFT, pos=second)
    assert ui.document.selection == Ref("damper", "D")
    for point in (top, second):
        ui.qtbot.mouseClick(drawing, LEFT, pos=point)
        ui.qtbot.mouseDClick(drawing, LEFT, pos=point)
    assert (ui.model.dampers[0].storeys, ui.model.dampers[0].coefficient) == ((1, 3, 4), (4e6, 2e6, 2e6))


def test_a_click_on_a_message_goes_to_its_item(damped):
    ui, messages = damped, damped.window.messages
    ui.select("record", "EC")
    ui.type("scale", "100")
    ui.select("building", "A")
    assert messages.isVisible() and "implausibly high" in messages.item(0).text()
    ui.qtbot.mouseClick(messages.viewport(), LEFT, pos=messages.visualItemRect(messages.item(0)).center())
    assert ui.document.selection == Ref("record", "EC")


def test_a_column_is_typed_with_enter_as_in_a_spreadsheet(ui):
    ui.open(project())
    view = ui.window.properties.table.view
    view.setCurrentIndex(view.model().index(0, 3))
    for number in ("1000", "2000", "3000", "4000"):
        ui.qtbot.keyClick(view, number[0])
        editor = view.indexWidget(view.currentIndex())
        ui.qtbot.keyClicks(editor, number[1:] + "\r")
        ui.qtbot.wait(10)
    assert ui.model.buildings[0].yield_shear == (4e6, 3e6, 2e6, 1e6)
