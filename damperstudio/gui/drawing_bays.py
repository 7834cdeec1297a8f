"""Finds the bay under the pointer, while dampers are being placed."""

import math
from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QLineF, QPoint, Qt
from PySide6.QtGui import QPainter, QPen

from damperstudio.paint.camera import Camera, distances
from damperstudio.paint.colours import Theme
from damperstudio.paint.scene_looks import faded
from damperstudio.paint.scene_sight import Sight
from damperstudio.report.shapes import Panel, Scene, Stack

_STRIP = 8  # pixels on each side of a bay in a plan
_LEAST_AREA = 2  # square pixels: a smaller face is seen edge on
_SHARES = (0.5, 0.25, 0.75)  # along a bay, where a point to click is looked for


def faces_under(point: np.ndarray, faces: np.ndarray, camera: Camera, sight: Sight) -> np.ndarray:
    """Which of the upright faces (k, 4, 3) can be seen at a pixel, the nearest first."""
    pixels = camera.pixels(faces)
    (x, y), first, second = (point - pixels[:, 0]).T, (pixels[:, 1] - pixels[:, 0]).T, (pixels[:, 3] - pixels[:, 0]).T
    area = first[0] * second[1] - first[1] * second[0]
    area[np.abs(area) < _LEAST_AREA] = np.nan
    shares = np.array([x * second[1] - y * second[0], y * first[0] - x * first[1]]).T / area[:, None]
    found = np.flatnonzero(((shares >= 0) & (shares <= 1)).all(axis=1))
    spots = faces[found, 0] + (shares[found, :, None] * (faces[found][:, [1, 3]] - faces[found, :1])).sum(axis=1)
    order = np.argsort(camera.depths(spots), kind="stable")
    return np.asarray(found[order][~sight.hidden(spots[order])])


class Bays:
    """Those of a scene's `stacks`."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._panels = [(stack, panel) for stack in scene.stacks for panel in stack.panels]
        self._faces = np.array([panel.points for _, panel in self._panels]).reshape(-1, 4, 3)
        self._lines = np.array([stack.line for stack in scene.stacks]).reshape(-1, 2, 3)

    def at(self, point: np.ndarray, camera: Camera, sight: Sight) -> tuple[Stack, Panel] | None:
        """The bay at a pixel, and its storey there. In a plan that is its lowest."""
        if not self.scene.is_plan:
            found = faces_under(point, self._faces, camera, sight)
            return self._panels[found[0]] if len(found) else None
        apart = distances(point, camera.pixels(self._lines))
        if apart.min(initial=np.inf) > _STRIP:
            return None
        stack = self.scene.stacks[apart.argmin()]
        return stack, stack.panels[0]

    def points(self, camera: Camera) -> Iterator[tuple[QPoint, Panel]]:
        """A pixel for each bay that can be clicked, and the panel that is there."""
        sight = Sight(self.scene, camera)
        for stack in self.scene.stacks:
            for point in self._likely_points(stack, camera, sight):
                if (found := self.at(point, camera, sight)) and found[0] is stack:
                    yield QPoint(*point.astype(int).tolist()), found[1]
                    break

    def _likely_points(self, stack: Stack, camera: Camera, sight: Sight) -> np.ndarray:
        faces = np.array([panel.points for panel in stack.panels])
        lines = stack.line[None] if self.scene.is_plan else (faces[:, :2] + faces[:, :1:-1]) / 2
        lines = lines[np.unique(np.linspace(0, len(lines) - 1, 5).round().astype(int))]
        points = np.concatenate([lines[:, 0] + share * (lines[:, 1] - lines[:, 0]) for share in _SHARES])
        pixels = camera.pixels(points[~sight.hidden(points)]).round()
        return np.asarray(pixels[((pixels > 0) & (pixels < (camera.width, camera.height))).all(axis=1)])

    def paint(
        self, painter: QPainter, camera: Camera, sight: Sight, colours: Theme, stack: Stack | None, panels: list[Panel]
    ) -> None:
        """In a plan, every strip, with that of `stack` stronger. Elsewhere, the `panels` that can be seen."""
        if self.scene.is_plan:
            for each, (start, end) in zip(self.scene.stacks, camera.pixels(self._lines), strict=True):
                gap = (end - start) * min(6 / max(math.dist(start, end), 1e-9), 0.3)
                colour, width = (faded(colours.accent, 150), 14) if each is stack else (faded(colours.accent, 55), 10)
                painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.FlatCap))
                painter.drawLine(QLineF(*(start + gap), *(end - gap)))
            if self.scene.stacks:
                return
        painter.setPen(QPen(faded(colours.accent, 255), 1))
        painter.setBrush(faded(colours.accent, 80))
        hidden = sight.hidden(np.array([panel.points.mean(axis=0) for panel in panels]).reshape(-1, 3))
        for panel in (panel for panel, is_hidden in zip(panels, hidden, strict=True) if not is_hidden):
            painter.drawPolygon(camera.polygon(panel.points))
