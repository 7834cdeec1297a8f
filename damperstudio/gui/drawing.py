"""The drawing of the model. A click selects; a double click adds or removes a device.

In an imported building a click on a bay puts a damper there, and a drag fills a range of storeys.
"""

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from damperstudio.gui import theme
from damperstudio.gui.document import Document
from damperstudio.gui.widgets import combo, fill
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import Ref
from damperstudio.model.model import Model
from damperstudio.paint.camera import Camera
from damperstudio.paint.scene import paint_scene
from damperstudio.report.page import Pose, View
from damperstudio.report.scene import ALTITUDE, AZIMUTH, build_scene, orbit, part_views, views_of
from damperstudio.report.shapes import Device, Panel, Scene

_REACH = 9  # pixels within which a click takes a device
_DEGREES_PER_PIXEL = 0.5
_HELP = "Click to select. Double-click a storey to add a device, or a device to remove it."
_HELP_WITH_BAYS = "Click a bay to put a damper there, or drag over its storeys. Double-click a device to remove it."
_HELP_WITH_VIEW = "\nThe wheel zooms, and a drag with Shift moves the view. A drag turns the 3D view."


class Drawing(QWidget):
    """`chooser` picks the view; the window gives it a place."""

    double_clicked = Signal(object, object)  # the Panel and the Device under the pointer; either may be None
    menu_wanted = Signal(object, object, object)  # the same, and where on the screen
    bays_chosen = Signal(object)  # the Panels of one bay, in each storey that was dragged over

    def __init__(self, document: Document) -> None:
        super().__init__(minimumWidth=140)
        self.document = document
        self.pose: Pose | None = None
        self.scene = self._at_rest = Scene()
        self.chooser = combo()
        self.chooser.setMaxVisibleItems(24)
        self.chooser.activated.connect(lambda index: self.show_view(self.chooser.itemText(index)))
        self.direction, self._zoom, self._shift = (AZIMUTH, ALTITUDE), 1.0, np.zeros(2)
        self._dragged_from: QPointF | None = None
        self._bays: list[Panel] = []  # under a drag, the first one first
        self._has_just_added = False
        self._proposal: Model | None = None
        self._reach = 1.0
        self._before_click = document.selection
        self._built_for: object = None
        document.opened.connect(lambda: self.show_view(""))
        for signal in (document.model_changed, document.selection_changed, document.appearance_changed):
            signal.connect(self._rebuild)

    @property
    def camera(self) -> Camera:
        camera = Camera.fitting(self._at_rest, self.width(), self.height())
        if self.chooser.currentText() == "3D":
            camera = camera.turned(orbit(*self.direction))
        return camera.zoomed(self._zoom, self._shift)

    def show_view(self, name: str) -> None:
        """Whole, and from its usual side. With no such name, the first view."""
        self.direction, self._zoom, self._shift = (AZIMUTH, ALTITUDE), 1.0, np.zeros(2)
        self.chooser.setCurrentIndex(max(self.chooser.findText(name), 0))
        self._rebuild()
        self.update()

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
            self.scene = self._scene(pose) if pose else self._at_rest
            self.update()

    def _dampers(self) -> tuple[Damper, ...]:
        if self._proposal and self.shows_proposal:
            return self._proposal.dampers
        return tuple(damper for damper in self.document.model.dampers if damper.scheme == self.document.scheme)

    def _scene(self, pose: Pose | None) -> Scene:
        return build_scene(
            self.document.model.buildings, self._dampers(), self.chooser.currentText(), pose, self._reach
        )

    def _rebuild(self) -> None:
        buildings = self.document.model.buildings
        views, view = [*views_of(buildings), *part_views(buildings)], self.chooser.currentText()
        fill(self.chooser, views, views.index(view) if view in views and self.chooser.count() > 1 else 0)
        self.chooser.setVisible(len(views) > 1)
        # A change of size alone, as during a drag, changes nothing here.
        places = [
            ({k: v for k, v in vars(d).items() if k not in d.sized}, d.kind, d.present().tolist())
            for d in self._dampers()
        ]
        shown = (
            buildings,
            places,
            self.shows_proposal,
            self.chooser.currentText(),
            self.document.selection,
            self.document.model.schemes,
            theme.current(),
        )
        if shown != self._built_for:
            self._built_for = shown
            self.scene = self._at_rest = self._scene(None)
            has_bays = any("points" in panel.place for panel in self.scene.panels)
            self.setToolTip((_HELP_WITH_BAYS if has_bays else _HELP) + _HELP_WITH_VIEW)
            self.set_pose(self.pose, self._reach)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, document = theme.current(), self.document
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.base))
            painter.setPen(QColor(colours.muted))
            if not document.model.buildings:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Add a building\nfrom the Add menu.")
                return
            if self.shows_proposal:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight, "Proposed ")
            colour = View(schemes=document.model.schemes).colour("" if self.shows_proposal else document.scheme)
            camera, shade = self.camera, QColor(colours.accent)
            shade.setAlpha(70)
            for panel in self._bays:
                painter.setBrush(shade)
                painter.drawPolygon(camera.polygon(panel.points))
            paint_scene(painter, self.scene, camera, colours, colours.colour(colour), document.selection)

    def hit(self, point: QPointF) -> tuple[Panel | None, Device | None]:
        camera = self.camera

        def distance(device: Device) -> float:
            start, end = camera.pixels(device.points)
            offset, along = np.array([point.x(), point.y()]) - start, end - start
            return float(np.linalg.norm(offset - np.clip(offset @ along / max(along @ along, 1e-9), 0, 1) * along))

        inside = (
            p for p in self.scene.panels if camera.polygon(p.points).containsPoint(point, Qt.FillRule.OddEvenFill)
        )
        device = min([] if self.shows_proposal else self.scene.devices, key=distance, default=None)
        return next(inside, None), device if device and distance(device) < _REACH else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        panel, device = self.hit(event.position())
        self._before_click, self._dragged_from, self._has_just_added = self.document.selection, event.position(), False
        if event.button() != Qt.MouseButton.LeftButton or _moves_view(event):
            return
        if device:
            self.document.select(device.damper)
        elif panel and "points" in panel.place and not self.shows_proposal:
            self._bays = [panel]
            self.update()
        elif panel:
            self.document.select(Ref("building", panel.building))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged_from is None:
            return
        moved, self._dragged_from = event.position() - self._dragged_from, event.position()
        if self._bays:
            first, camera = self._bays[0], self.camera
            column = [panel for panel in self.scene.panels if panel.place == first.place]
            last = min(column, key=lambda panel: abs(camera.pixels(panel.points)[:, 1].mean() - event.position().y()))
            low, high = sorted((first.storey, last.storey))
            self._bays = [
                first,
                *(each for each in column if low <= each.storey <= high and each.storey != first.storey),
            ]
        elif _moves_view(event):
            self._shift = self._shift + np.array([moved.x(), moved.y()])
        elif event.buttons() & Qt.MouseButton.LeftButton and self.chooser.currentText() == "3D":
            azimuth, altitude = self.direction
            self.direction = (
                azimuth - _DEGREES_PER_PIXEL * moved.x(),
                min(max(altitude + _DEGREES_PER_PIXEL * moved.y(), 0), 90),
            )
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        bays, self._bays, self._dragged_from = self._bays, [], None
        if bays:
            self._has_just_added = True
            self.bays_chosen.emit(bays)
            self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._has_just_added:
            return
        # The first click of the two selected the building, but the device to add is the one selected before.
        self.document.select(self._before_click)
        self.double_clicked.emit(*self.hit(event.position()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zooms about the pointer, and never out beyond the whole."""
        zoom = min(max(self._zoom * 1.25 ** (event.angleDelta().y() / 120), 1.0), 50.0)
        pointer = np.array([event.position().x(), event.position().y()])
        self._shift = (pointer - zoom / self._zoom * (pointer - self._shift)) * (zoom > 1)
        self._zoom = zoom
        self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(*self.hit(QPointF(event.pos())), event.globalPos())


def _moves_view(event: QMouseEvent) -> bool:
    return bool(event.buttons() & Qt.MouseButton.MiddleButton or event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
