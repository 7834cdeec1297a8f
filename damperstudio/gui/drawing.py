"""The drawing of the model. A click selects; a double click adds or removes a device.

In an imported building a click on a bay puts a damper there, and a drag fills a range of storeys. While dampers are
being placed, a click on a bay of any building chooses it in all its storeys.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from damperstudio.gui import theme
from damperstudio.gui.document import Document
from damperstudio.gui.drawing_bays import Bays, faces_under
from damperstudio.gui.widgets import combo, fill
from damperstudio.language import local, tr
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import Ref
from damperstudio.model.model import Model
from damperstudio.model.result import Result
from damperstudio.paint.camera import Camera, distances
from damperstudio.paint.scene import paint_scene
from damperstudio.paint.scene_sight import Sight
from damperstudio.report.page import Pose, View
from damperstudio.report.scene import ALTITUDE, AZIMUTH, build_scene, orbit, part_views, views_of
from damperstudio.report.scene_values import Demands, Sizes, demands_of, sizes_of
from damperstudio.report.shapes import Device, Panel, Scene, Stack

_REACH = 9  # pixels within which a click takes a device
_LEAST_DRAG = 6  # pixels
_DEGREES_PER_PIXEL = 0.5
_KEY_ROWS = 2
_SETTLING_MS, _OPENING_MS = 150, 200
_LOWEST_VIEW = 10  # degrees above the horizon; from lower, the grid lines of two faces run together


class Drawing(QWidget):
    """`chooser` picks the view; the window gives it a place. `view` is that view's English name."""

    double_clicked = Signal(object, object)  # the Panel and the Device under the pointer; either may be None
    menu_wanted = Signal(object, object, object)  # the same, and where on the screen
    bays_chosen = Signal(object)  # the Panels of one bay, in each storey that was chosen

    def __init__(self, document: Document) -> None:
        super().__init__(minimumWidth=140)
        self.document = document
        self.pose: Pose | None = None
        self.scene = self._at_rest = Scene()
        self.view, self.placing = "", False
        self.sizes, self.shows_sizes = Sizes(), True
        self._demands: Demands | None = None
        self._views: list[str] = []
        self.chooser = combo()
        self.chooser.setMaxVisibleItems(24)
        self.chooser.activated.connect(lambda index: self.show_view(self._views[index]))
        self.direction, self._zoom, self._shift = (AZIMUTH, ALTITUDE), 1.0, np.zeros(2)
        self._dragged_from: QPointF | None = None
        self._pressed_at, self._has_dragged = QPointF(), False
        self._bays = Bays(self.scene)
        self._stack: Stack | None = None  # the bay under the pointer, while placing
        self._pointer: QPointF | None = None
        self._pressed: Panel | None = None  # where a click or a drag that chooses bays began
        self.highlighted: list[Panel] = []
        self.is_in_use: Callable[[Panel], bool] = lambda _: False
        self._has_just_added = False
        self._proposal: Model | None = None
        self._reach = 1.0
        self._before_click = document.selection
        self._built_for: object = None
        self._look: object = None
        self._demands_from: Result | None = None
        self._later = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._later.timeout.connect(self.update)
        self._opening = QTimer(self, singleShot=True, interval=_OPENING_MS)
        self._opening.timeout.connect(lambda: self.show_view(""))
        document.opened.connect(self._on_opened)
        for signal in (document.model_changed, document.selection_changed, document.appearance_changed):
            signal.connect(self._rebuild)

    @property
    def camera(self) -> Camera:
        camera = Camera.fitting(self._at_rest, self.width(), self.height(), self.fontMetrics().height(), _KEY_ROWS)
        if self._at_rest.is_3d:
            camera = camera.turned(orbit(*self.direction))
        return camera.zoomed(self._zoom, self._shift)

    def _on_opened(self) -> None:
        """A large model is first built and painted in a turn of the event loop of its own."""
        if any(building.model_file for building in self.document.model.buildings):
            self.scene = self._at_rest = Scene()
            self._bays, self._built_for = Bays(self.scene), None
            self._opening.start()
        else:
            self.show_view("")

    @property
    def settled(self) -> bool:
        return not self._opening.isActive()

    def show_view(self, name: str) -> None:
        """By its English name: whole, and from its usual side. With no such name, the first view."""
        self.direction, self._zoom, self._shift = (AZIMUTH, ALTITUDE), 1.0, np.zeros(2)
        self.view = name
        self._opening.stop()
        self._rebuild()
        self.update()

    def show_demands(self, result: Result | None) -> None:
        """Colours the members by a check, a history with a drift limit, or member forces. Any other clears them."""
        if result is not self._demands_from:
            self._demands, self._demands_from = demands_of(result), result
            self._update_later()

    @property
    def demands(self) -> Demands | None:
        """Without any building whose number of storeys has changed since the run."""
        if self._demands is None:
            return None
        storeys = {building.name: building.storeys for building in self.document.model.buildings}
        ratios = {name: own for name, own in self._demands.ratios.items() if len(own) == storeys.get(name)}
        return replace(self._demands, ratios=ratios)

    def set_placing(self, placing: bool) -> None:
        """While placing, the buildings stand still, and a click on a bay emits `bays_chosen`."""
        self.placing = placing
        self.setMouseTracking(placing)
        self._rebuild()

    def bay_points(self) -> list[tuple[QPoint, Panel]]:
        """For each bay that placing offers in this view: a point at which a click takes it, and its panel there."""
        return list((self._bays if self.placing else Bays(self._scene(None, True))).points(self.camera))

    @property
    def shows_proposal(self) -> bool:
        """While a design study is selected, its layout stands in for the scheme."""
        proposal, model = self._proposal, self.document.model
        selected = self.document.selection.table == "study"
        return (
            selected
            and proposal is not None
            and bool(proposal.buildings)
            and set(proposal.buildings) <= set(model.buildings)
        )

    def set_proposal(self, proposal: Model | None) -> None:
        self._proposal = proposal
        self._rebuild()

    def set_pose(self, pose: Pose | None, reach: float = 1.0) -> None:
        if pose is not None or self.pose is not None:
            self.pose, self._reach = pose, reach
            self.scene = self._scene(pose) if pose and not self.placing else self._at_rest
            self.update()

    def _dampers(self) -> tuple[Damper, ...]:
        if self._proposal and self.shows_proposal:
            return self._proposal.dampers
        return tuple(damper for damper in self.document.model.dampers if damper.scheme == self.document.scheme)

    def _scene(self, pose: Pose | None, placing: bool = False) -> Scene:
        document = self.document
        return build_scene(
            document.model.buildings, self._dampers(), self.view, pose, self._reach, document.units, placing
        )

    def _rebuild(self) -> None:
        if not self.settled:
            return
        buildings = self.document.model.buildings
        views = [*views_of(buildings), *part_views(buildings)]
        # The only view gives way to the first of several, when a building with a plan is added.
        was_only = self._views == [self.view] != views
        index = views.index(self.view) if self.view in views and not was_only else 0
        self._views, self.view = views, views[index]
        fill(self.chooser, [local(view) for view in views], index)
        self.chooser.setVisible(len(views) > 1)
        # A change of size alone, as during a drag, changes nothing here.
        places = [
            ({k: v for k, v in vars(d).items() if k not in d.sized}, d.kind, d.present().tolist())
            for d in self._dampers()
        ]
        shown = buildings, places, self.view, self.document.units, self.placing
        if shown != self._built_for:
            self._built_for = shown
            self.scene = self._at_rest = self._scene(None, self.placing)
            self._bays, self._pressed = Bays(self.scene), None
            self._point_at(self._pointer if self.placing else None)
            self.setToolTip(self._help())
            self.set_pose(self.pose, self._reach)
        self.sizes = sizes_of(self._dampers(), self.document.units)
        look = shown, self.document.selection, self.shows_proposal, self.document.model.schemes, theme.current()
        if look != self._look:
            self._look = look
            self.update()
        else:
            self._update_later()

    def _update_later(self) -> None:
        """For new numbers on the same picture, which must not hold up the plots while a slider is dragged."""
        self._later.start()

    def _help(self) -> str:
        if self.placing:
            clicks = tr("Click an empty bay to fill all its storeys. After that, a click adds or removes one storey.")
        elif any("points" in panel.place for panel in self.scene.panels):
            clicks = tr(
                "Click a bay to put a damper there, or drag over its storeys. Double-click a device to remove it."
            )
        else:
            clicks = tr("Click to select. Double-click a storey to add a device, or a device to remove it.")
        return clicks + "\n" + tr("The wheel zooms, and a drag with Shift moves the view. A drag turns the 3D view.")

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, document = theme.current(), self.document
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.base))
            if not document.model.buildings:
                painter.setPen(QColor(colours.muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, tr("Add a building\nfrom the Add menu."))
                return
            if not self.settled:
                return
            colour = View(schemes=document.model.schemes).colour("" if self.shows_proposal else document.scheme)
            camera, scene = self.camera, self.scene
            paint_scene(
                painter,
                replace(scene, notes=[*scene.notes, tr("Proposed layout")]) if self.shows_proposal else scene,
                camera,
                colours,
                colours.colour(colour),
                document.selection,
                sizes=self.sizes if self.shows_sizes else Sizes(),
                demands=self.demands,
                under_devices=lambda sight: self._bays.paint(
                    painter, camera, sight, colours, self._stack, self.highlighted
                ),
            )

    def hit(self, point: QPointF) -> tuple[Panel | None, Device | None]:
        """Of what can be seen."""
        camera, scene, pixel = self.camera, self.scene, _pixel(point)
        sight, devices = Sight(scene, camera), [] if self.shows_proposal else scene.devices
        ends = np.array([device.points for device in devices]).reshape(-1, 2, 3)
        apart = np.where(sight.hidden(ends.mean(axis=1)), np.inf, distances(pixel, camera.pixels(ends)))
        if scene.is_3d:
            faces = np.array([panel.points for panel in scene.panels]).reshape(-1, 4, 3)
            inside = [scene.panels[index] for index in faces_under(pixel, faces, camera, sight)]
        else:
            inside = [p for p in scene.panels if camera.polygon(p.points).containsPoint(point, Qt.FillRule.OddEvenFill)]
        return next(iter(inside), None), devices[apart.argmin()] if apart.min(initial=np.inf) < _REACH else None

    def _point_at(self, point: QPointF | None) -> Panel | None:
        """Highlights the bay that is there, or just that storey of a bay that is in use. Returns its panel."""
        self._pointer, found = point, None
        if point is not None and self.placing:
            found = self._bays.at(_pixel(point), camera := self.camera, Sight(self.scene, camera))
        stack, panel = found or (None, None)
        if stack is not self._stack:
            self.setCursor(Qt.CursorShape.PointingHandCursor if stack else Qt.CursorShape.ArrowCursor)
            self.update()
        highlighted = list(stack.panels) if stack else []
        if panel and not self.scene.is_plan and self.is_in_use(panel):
            highlighted = [panel]
            self.update()
        self._stack, self.highlighted = stack, highlighted
        return panel

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._before_click, self._dragged_from, self._has_just_added = self.document.selection, event.position(), False
        self._pressed_at, self._has_dragged = event.position(), False
        if event.button() != Qt.MouseButton.LeftButton or _moves_view(event):
            return
        if self.placing:
            self._pressed = self._point_at(event.position())
            return
        panel, device = self.hit(event.position())
        if device:
            self.document.select(device.damper)
        elif panel and "points" in panel.place and not self.shows_proposal:
            self._pressed, self.highlighted = panel, [panel]
            self.update()
        elif panel:
            self.document.select(Ref("building", panel.building))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged_from is None:
            self._point_at(event.position())
            return
        self._has_dragged |= (event.position() - self._pressed_at).manhattanLength() >= _LEAST_DRAG
        if self._pressed and not self._has_dragged:
            return
        moved, self._dragged_from = event.position() - self._dragged_from, event.position()
        if self._pressed and not self.scene.is_3d:
            self._drag_over_storeys(self._pressed, event.position().y())
        elif _moves_view(event):
            self._shift = self._shift + _pixel(moved)
        elif event.buttons() & Qt.MouseButton.LeftButton and self.scene.is_3d:
            self._pressed = self._point_at(None)
            azimuth, altitude = self.direction
            self.direction = (
                azimuth - _DEGREES_PER_PIXEL * moved.x(),
                min(max(altitude + _DEGREES_PER_PIXEL * moved.y(), _LOWEST_VIEW), 90),
            )
        self.update()

    def _drag_over_storeys(self, first: Panel, y: float) -> None:
        if self.scene.is_elevation:
            camera = self.camera
            column = self._stack.panels if self._stack else [p for p in self.scene.panels if p.place == first.place]
            last = min(column, key=lambda panel: abs(camera.pixels(panel.points)[:, 1].mean() - y))
            low, high = sorted((first.storey, last.storey))
            self.highlighted = [panel for panel in column if low <= panel.storey <= high]

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        bays = self.highlighted if self._pressed else []
        self._pressed = self._dragged_from = None
        self._point_at(event.position())
        if bays:
            self._has_just_added = True
            self.bays_chosen.emit(bays)
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        if not self._pressed:
            self._point_at(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._has_just_added or self.placing:
            return
        # The first click of the two selected the building, but the device to add is the one selected before.
        self.document.select(self._before_click)
        self.double_clicked.emit(*self.hit(event.position()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zooms about the pointer, and never out beyond the whole."""
        zoom = min(max(self._zoom * 1.25 ** (event.angleDelta().y() / 120), 1.0), 50.0)
        pointer = _pixel(event.position())
        self._shift = (pointer - zoom / self._zoom * (pointer - self._shift)) * (zoom > 1)
        self._zoom = zoom
        self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(*self.hit(QPointF(event.pos())), event.globalPos())


def _pixel(point: QPointF) -> np.ndarray:
    return np.array([point.x(), point.y()])


def _moves_view(event: QMouseEvent) -> bool:
    return bool(event.buttons() & Qt.MouseButton.MiddleButton or event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
