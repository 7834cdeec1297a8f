"""The drawing by itself: its grids, dimensions and sizes, what 3D hides, demands, and the choosing of bays."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor
from pytest import approx

import damperstudio
from builders import HISTORY, building, damper, frame, plan, project, with_basis
from damperstudio.gui.document import Document
from damperstudio.gui.drawing import Drawing
from damperstudio.language import in_language
from damperstudio.model import edits
from damperstudio.model.errors import Ref
from damperstudio.model.units import UNIT_SYSTEMS
from damperstudio.paint.scene_labels import Lettering
from damperstudio.paint.scene_sight import Sight
from damperstudio.report.scene_geometry import _outlines
from model_files import imported_project, office

LEFT = Qt.MouseButton.LeftButton
NEAR = damper(storeys=[1, 2], bay=1, position=-4, coefficient=[2e6, 1.5e6], count=[2, 1])
FAR = damper(name="E", bay=2, position=4, coefficient=3e6)


@pytest.fixture
def drawing(qtbot, qapp):
    made = Drawing(Document(qapp))
    qtbot.addWidget(made)
    made.resize(620, 560)
    made.show()
    made.chosen = []
    made.bays_chosen.connect(made.chosen.append)
    return made


@pytest.fixture
def words(drawing, monkeypatch):
    """Paints the drawing, and returns each text on it with its box."""
    written, write = [], Lettering._write

    def record(self, box, text, *others, **keys):
        written.append((text, self.painter.transform().mapRect(box)))
        write(self, box, text, *others, **keys)

    def painted():
        written.clear()
        drawing.grab()
        return list(written)

    monkeypatch.setattr(Lettering, "_write", record)
    return painted


def show(drawing, opened, view=""):
    drawing.document.open(opened, None)
    drawing.show_view(view)


def texts(words):
    return [text for text, _ in words()]


def of_kind(kind, tmp_path):
    if kind == "imported":
        return imported_project(tmp_path, office(storeys=3))
    return project({"shear": building, "plan": plan, "frame": frame}[kind](3))


def test_a_frames_elevation_has_its_grids_dimensions_and_own_devices(drawing, words):
    show(drawing, project(frame(), [NEAR, FAR]), "Elevation on 1")
    assert {device.damper.name for device in drawing.scene.devices} == {"D"}
    assert {"A", "B", "C", "6 m", "5 m", "3.5 m", "Storey 3", "x", "z", "2 × 2", "1.5"} <= set(texts(words))
    assert sum("kN·s/mm" in text for text in texts(words)) == 1
    drawing.document.set_units(UNIT_SYSTEMS["kip-in"])
    assert {"19.69 ft", "11.48 ft", "2 × 11.4"} <= set(texts(words))
    drawing.show_view("Plan")
    assert {"A", "C", "1", "2", "26.25 ft", "y", "1–2 × 8.57–11.4"} <= set(texts(words))


def test_a_size_follows_an_edit_without_a_new_scene(drawing, words):
    show(drawing, project(building(), [damper(coefficient=2e6)]))
    document, scene = drawing.document, drawing.scene
    document.model = edits.update(document.model, Ref("damper", "D"), coefficient=7.5e6)
    document.model_changed.emit()
    assert drawing.scene is scene and "7.5" in texts(words)


@pytest.mark.parametrize("size", [(620, 560), (200, 180)])
@pytest.mark.parametrize("view", ["3D", "Plan", "Elevation on 1"])
def test_labels_give_way_to_each_other(drawing, words, size, view):
    show(drawing, project(frame(20, bays_x=[6] * 8), [{**FAR, "position": -4, "storeys": list(range(1, 21))}]), view)
    drawing.resize(*size)
    boxes = [box for text, box in words() if text not in "xyz"]
    assert len(boxes) > 3 and not any(box.intersects(other) for k, box in enumerate(boxes) for other in boxes[:k])
    assert all(drawing.rect().adjusted(-2, -2, 2, 2).contains(box.toRect()) for box in boxes)


def test_3d_hides_the_far_face_until_it_is_turned(drawing):
    show(drawing, project(frame(), [NEAR, FAR]), "3D")
    middles = np.array([device.points.mean(axis=0) for device in drawing.scene.devices])
    assert Sight(drawing.scene, drawing.camera).hidden(middles).tolist() == [False, False, True]
    drawing.direction = (210, 20)
    assert Sight(drawing.scene, drawing.camera).hidden(middles).tolist() == [True, True, False]
    panel, device = drawing.hit(QPointF(*drawing.camera.pixels(middles[2])))
    assert device.damper.name == "E" and panel.place == {"direction": "x", "position": 4, "bay": 2}


def test_an_outline_follows_a_notch_and_keeps_two_towers_apart():
    cells = [(0, 0), (1, 0), (0, 1), (4, 0)]
    corners = [[(6.0 * (x + i), 6.0 * (y + j)) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))] for x, y in cells]
    spans = {(cell[k - 1], cell[k]) for cell in corners for k in range(4)} | {((0.0, 0.0), (-3.0, 0.0))}
    assert _outlines(frozenset(spans)) == [[(0, 0), (12, 0), (12, 6), (6, 6), (6, 12), (0, 12)], corners[3]]


def test_a_history_colours_the_storeys_that_pass_its_limit(drawing, words):
    opened = project(building(), studies=[{**HISTORY, "drift_limit": 0.01}, {"name": "plain", "kind": "history"}])
    show(drawing, opened)
    result = damperstudio.run(opened, "history")
    ratios = result["mean"]["buildings"]["A"]["x"]["peak_drift_ratio"] / 0.01
    assert ratios[0] > 1 > ratios[-1]
    drawing.show_demands(result)
    assert drawing.demands.ratios["A"] == approx(ratios) and {"> 1", f"{ratios[0]:.2f}"} <= set(texts(words))
    image = drawing.grab().toImage()
    columns = (drawing.camera.pixels(panel.points[[0, 3]]).mean(axis=0) for panel in drawing.scene.panels)
    reds = [image.pixelColor(int(x), int(y)) in (QColor("#c8102e"), QColor("#ff5252")) for x, y in columns]
    assert reds == (ratios > 1).tolist()
    show(drawing, project(building(6)))
    assert "> 1" not in texts(words)
    drawing.show_demands(damperstudio.run(opened, "plain"))
    assert drawing.demands is None


def test_a_checks_worst_storey_has_its_worst_drift_rules_ratio(drawing):
    opened = with_basis(building(), [damper(coefficient=2e6)])
    show(drawing, opened)
    drawing.show_demands(result := damperstudio.run(opened, "check"))
    worst = max(rule.get("ratio", 0) for rule in result["rules"].values() if rule["rule"] == "drift")
    assert drawing.demands.ratios["A"].max() == approx(worst)


def test_member_forces_colour_the_columns_by_the_largest(drawing, words):
    opened = project(frame(floor_load=6e3), studies=[{"name": "members", "kind": "members"}])
    show(drawing, opened, "Elevation on A")
    drawing.show_demands(damperstudio.run(opened, "members"))
    ratios = drawing.demands.ratios["A"]
    assert ratios[0] == 1 and (np.diff(ratios) < 0).all() and "> 1" not in texts(words) and "1.00" in texts(words)


@pytest.mark.parametrize(
    ("kind", "view", "bays", "keys"),
    [
        ("shear", "Elevation x", 1, set()),
        ("plan", "3D", 2, {"direction", "position"}),
        ("plan", "Plan", 4, {"direction", "position"}),
        ("plan", "Elevation y", 1, {"direction", "position"}),
        ("frame", "3D", 3, {"direction", "position", "bay"}),
        ("frame", "Plan", 7, {"direction", "position", "bay"}),
        ("frame", "Elevation on 2", 2, {"direction", "position", "bay"}),
        ("imported", "3D", 3, {"direction", "points"}),
        ("imported", "Plan", 7, {"direction", "points"}),
        ("imported", "Plan of storey 2: L2", 7, {"direction", "points"}),
        ("imported", "Elevation x", 2, {"direction", "points"}),
        ("imported", "Elevation on 1", 2, {"direction", "points"}),
    ],
)
def test_while_placing_a_click_chooses_a_bay_in_every_storey(drawing, qtbot, tmp_path, kind, view, bays, keys):
    show(drawing, opened := of_kind(kind, tmp_path), view)
    drawing.set_placing(True)
    points = drawing.bay_points()
    assert drawing.view == view and len({str(panel.place) for _, panel in points}) == len(points) == bays
    for point, panel in points:
        qtbot.mouseMove(drawing, point)
        assert [each.storey for each in drawing.highlighted] == [1, 2, 3]
        drawing.grab()
        qtbot.mouseClick(drawing, LEFT, pos=point)
        assert [(each.storey, each.place) for each in drawing.chosen.pop()] == [(s, panel.place) for s in (1, 2, 3)]
        assert panel.place.keys() == keys
        placed = damperstudio.create({**opened.to_dict(), "damper": [damper(coefficient=1e6, **panel.place)]})
        assert placed.model.dampers[0].direction == panel.place.get("direction", "x")
    qtbot.mouseClick(drawing, LEFT, pos=QPoint(610, 550))
    assert not drawing.chosen


def test_a_drag_takes_a_range_of_storeys_or_turns_the_view_and_a_device_is_no_obstacle(drawing, qtbot):
    def middle(points):
        return QPoint(*drawing.camera.pixels(points).mean(axis=0).round().astype(int).tolist())

    def drag(start, end):
        qtbot.mousePress(drawing, LEFT, pos=start)
        qtbot.mouseMove(drawing, end)
        qtbot.mouseRelease(drawing, LEFT, pos=end)

    show(drawing, project(frame(), [NEAR]), "Elevation on 1")
    drawing.set_placing(True)
    drag(middle(drawing.scene.panels[2].points), middle(drawing.scene.panels[1].points))
    qtbot.mouseClick(drawing, LEFT, pos=middle(drawing.scene.devices[0].points))
    assert [[panel.storey for panel in panels] for panels in drawing.chosen] == [[2, 3], [1, 2, 3]]
    drawing.show_view("3D")
    drag(start := drawing.bay_points()[0][0], start + QPoint(40, 0))
    assert drawing.direction[0] == approx(10)
    drawing.set_placing(False)
    qtbot.mouseClick(drawing, LEFT, pos=drawing.bay_points()[-1][0])
    assert len(drawing.chosen) == 2 and drawing.document.selection == Ref("building", "A")


def test_views_are_shown_in_korean_and_named_in_english(drawing):
    with in_language("ko"):
        show(drawing, project(frame()), "Elevation on B")
        assert drawing.view == "Elevation on B" and drawing.chooser.currentText() == "B열 입면"
        drawing.chooser.activated.emit(drawing.chooser.findText("평면"))
        assert drawing.view == "Plan" and drawing.scene.is_plan


def test_outside_placing_only_an_imported_buildings_own_views_take_a_click_and_for_one_storey(drawing, qtbot, tmp_path):
    show(drawing, of_kind("imported", tmp_path))
    for view in ("3D", "Plan", "Elevation on 1"):
        drawing.show_view(view)
        point, panel = drawing.bay_points()[0]
        qtbot.mouseClick(drawing, LEFT, pos=point)
    assert [[(each.storey, each.place) for each in panels] for panels in drawing.chosen] == [[(1, panel.place)]]
    upper = next(each for each in drawing.scene.panels if (each.storey, each.place) == (2, panel.place))
    qtbot.mousePress(drawing, LEFT, pos=point)
    qtbot.mouseMove(drawing, end := QPoint(point.x(), int(drawing.camera.pixels(upper.points)[:, 1].mean())))
    qtbot.mouseRelease(drawing, LEFT, pos=end)
    assert [each.storey for each in drawing.chosen[-1]] == [1, 2]
