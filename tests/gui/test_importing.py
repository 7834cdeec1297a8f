"""An ETABS model in the window: importing it, drawing it, and putting dampers in its bays."""

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication, QWheelEvent
from PySide6.QtWidgets import QDialog
from pytest import approx

import damperstudio
from damperstudio.gui import importer
from damperstudio.gui.editors.part_list import PartListField
from driver import LEFT
from model_files import office, saved

NO_KEY = Qt.KeyboardModifier.NoModifier


@pytest.fixture
def imported(ui, answers, tmp_path):
    answers["path"] = saved(tmp_path, office(storeys=4), "Office.e2k")
    ui.menu("Import ETABS or SAP2000 model")
    ui.settle()
    return ui


def bay(ui, storey, points):
    """Off the bay's diagonal."""
    (panel,) = (p for p in ui.window.drawing.scene.panels if p.storey == storey and p.place["points"] == [points])
    return ui.point_on_drawing(panel.points[[1, 1, 1, 1, 3]] if np.ptp(panel.points[:, 2]) else panel.points)


def drag(ui, start, end):
    drawing = ui.window.drawing
    ui.qtbot.mousePress(drawing, LEFT, pos=start)
    ui.qtbot.mouseMove(drawing, end)
    ui.qtbot.mouseRelease(drawing, LEFT, pos=end)


def test_an_import_shows_weight_periods_and_the_vendors_difference(imported):
    ui = imported
    (building,) = ui.model.buildings
    assert ui.headline.startswith("4 storeys, weighing 1538 kN") and ui.document.modified
    ui.type("vendor_periods", f"{building.imported.summary.periods[0] / 1.1:.5f}")
    ui.settle()
    assert "(+10 %)" in ui.headline
    assert [table.title for table in ui.window.results.page.tables] == ["Office: modes", "Office: storeys"]


def test_a_click_puts_a_damper_in_a_bay_and_a_drag_fills_storeys(imported):
    ui = imported
    ui.choose(ui.window.drawing.chooser, "Elevation on 1")
    ui.qtbot.mouseClick(ui.window.drawing, LEFT, pos=bay(ui, 1, ("00", "10")))
    drag(ui, bay(ui, 4, ("00", "10")), bay(ui, 3, ("00", "10")))
    assert [(each.points, each.storeys) for each in ui.model.dampers] == [((("00", "10"),), (1, 3, 4))]
    ui.type("count", "2")
    ui.choose(ui.window.drawing.chooser, "Plan of storey 2: L2")
    ui.qtbot.mouseClick(ui.window.drawing, LEFT, pos=bay(ui, 2, ("20", "21")))
    first, second = ui.model.dampers
    assert (second.points, second.storeys, second.count, second.coefficient) == (
        (("20", "21"),),
        (2,),
        2,
        first.coefficient,
    )
    ui.settle()
    assert "Peak drift" in ui.headline and len(ui.window.drawing.scene.devices) == 1
    ui.menu("Undo")
    assert len(ui.model.dampers) == 1


def test_points_are_typed_and_a_double_click_removes_one_device_of_several(imported):
    ui = imported
    ui.menu("Viscous damper")
    ui.type("points", "00, 10; 10, 20")
    ui.choose(ui.window.drawing.chooser, "Elevation on 1")
    devices = ui.window.drawing.scene.devices
    assert len(devices) == 8
    ui.qtbot.mouseDClick(ui.window.drawing, LEFT, pos=ui.point_on_drawing(devices[5].points))
    assert ui.model.dampers[0].count == (1, 1, 1, 1, 1, 0, 1, 1)
    assert "is not in building" in ui.type("points", "00, 77").error.text()


def test_the_3d_view_turns_and_zooms_and_modes_animate(imported):
    ui, drawing = imported, imported.window.drawing
    before, middle = drawing.camera, drawing.rect().center()
    drag(ui, middle, middle + QPoint(-60, 20))
    assert drawing.direction == approx((60, 33.6)) and drawing.camera.pixels(before.centre) == approx(
        before.pixels(before.centre)
    )
    wheel = QWheelEvent(
        QPointF(middle),
        QPointF(),
        QPoint(),
        QPoint(0, 240),
        Qt.MouseButton.NoButton,
        NO_KEY,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    drawing.wheelEvent(wheel)
    assert np.linalg.norm(drawing.camera.matrix) == approx(1.25**2 * np.linalg.norm(before.matrix))
    at_rest = np.concatenate([lines.points for lines in drawing.scene.lines])
    ui.select("study", "Modes")
    ui.settle()
    moved = np.abs(np.concatenate([lines.points for lines in drawing.scene.lines]) - at_rest).max(axis=2)
    assert moved.max() > 0.5 and not moved[at_rest[..., 2] == 0].any()


def test_a_dropped_file_asks_for_its_missing_section(ui, tmp_path):
    path = saved(tmp_path, office('FRAMESECTION "X" MATERIAL "S" SHAPE "SD Section"', beam="X"), "a.$et")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    ui.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, NO_KEY))
    dialog = ui.dialog()
    dialog.lines["X"].setText("W21X51")
    dialog.accept()
    assert "is not a section" in dialog.error.text() and dialog.result() != QDialog.DialogCode.Accepted
    dialog.lines["X"].setText("W21X50")
    dialog.accept()
    assert ui.model.buildings[0].sections == (("X", "W21X50"),)


def test_a_refused_file_changes_nothing_and_a_revision_is_one_undo(imported, answers, tmp_path, monkeypatch):
    ui, asked = imported, []
    ui.menu("Viscous damper")
    before = ui.model
    monkeypatch.setattr(importer, "choose", lambda _, title, text, options: asked.append(text) or options[0])
    answers["path"] = saved(tmp_path, office()[:-50])
    ui.menu("Import ETABS or SAP2000 model")
    assert "cut short" in ui.error() and ui.model == before
    answers["path"] = saved(tmp_path, office(storeys=3))
    ui.menu("Import ETABS or SAP2000 model")
    assert "loses storey 4" in asked[-1] and ui.model.dampers[0].storeys == (1, 2, 3)
    ui.menu("Undo")
    assert ui.model == before


def test_the_dampers_go_back_into_the_model(imported, answers, tmp_path):
    imported.menu("Viscous damper")
    answers["path"] = tmp_path / "out"
    imported.menu("Export to ETABS or SAP2000, with the dampers")
    assert damperstudio.load(tmp_path / "out.e2k").model.dampers[0].points == imported.model.dampers[0].points


def test_plastic_moments_are_pasted_added_and_removed(imported):
    ui = imported
    ui.window.document.select(ui.window.document.model.buildings[0].ref)
    ui.settle()
    field = ui.window.findChild(PartListField)

    def table():
        return {row.section: row.moment for row in ui.window.document.model.buildings[0].plastic_moments or ()}

    QGuiApplication.clipboard().setText("Section\tMoment (kN·m)\nBEAM\t400")
    field.paste.click()
    assert '"BEAM", which no member has' in field.error.text() and not table()
    QGuiApplication.clipboard().setText("Section\tMoment (kN·m)\nBM\t400")
    field.paste.click()
    field.add.click()
    assert list(table()) == ["BM", "COL"] and table()["BM"] == 4e5
    field.remove.click()
    field.remove.click()
    assert not table()
