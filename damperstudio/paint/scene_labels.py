"""The words on a drawing: its key, grid bubbles, dimensions, names and sizes. Each gives way to those before it."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from damperstudio.language import local, tr
from damperstudio.model.errors import Ref
from damperstudio.model.units import format_number
from damperstudio.paint.camera import Camera
from damperstudio.paint.colours import Theme
from damperstudio.paint.scene_looks import band_colour, faded, hatch, is_over, mixed, paint_symbol, symbol_size
from damperstudio.paint.scene_sight import Sight
from damperstudio.report.scene_values import Demands, Sizes
from damperstudio.report.shapes import Chain, Grid, Label, Scene

_WIDEST_TAG = 6  # lines of text
_CENTRES = ("mass", "stiffness")


class Spot(NamedTuple):
    """A symbol between two pixels, and the entry and place of each device that it stands for."""

    kind: str
    ends: list[list[float]]
    places: list[tuple[Ref, int]]


class Lettering:
    def __init__(self, painter: QPainter, scene: Scene, camera: Camera, colours: Theme) -> None:
        self.painter, self.scene, self.camera, self.colours = painter, scene, camera, colours
        self.metrics = painter.fontMetrics()
        self.line = self.metrics.height()
        self._frame = QRectF(-1, -1, camera.width + 2, camera.height + 2)
        self._taken: list[QRectF] = []
        self._cursor = QPointF(6, 3)  # where the key goes on
        self._storey_pixels = math.inf if scene.is_plan else scene.storey_height * abs(camera.matrix[1, 2])

    def grid_lines(self) -> None:
        """These go under the structure."""
        self.painter.setPen(QPen(mixed(self.colours.rule, self.colours.muted, 0.35), 0.8, Qt.PenStyle.DashDotLine))
        self.painter.drawLines([self._grid_line(grid) for grid in self.scene.grids])

    def key(self, sizes: Sizes, devices: QColor, demands: Demands | None) -> None:
        painter, scene = self.painter, self.scene
        if demands:
            self._entry(local(demands.title), 0, self.colours.text)
            for band, text in enumerate(
                [*(f"≤ {step:g}" for step in demands.steps), "> 1" if demands.has_limit else "≤ 1"]
            ):
                swatch = self._entry(text, 1.2).adjusted(0, 2, 0, -2)
                painter.fillRect(swatch, band_colour(demands, band, self.colours))
                if is_over(demands, band):
                    hatch(painter, swatch, QColor(self.colours.base))
            self._cursor = QPointF(6, self._cursor.y() + 1.15 * self.line)
        for kind in dict.fromkeys(device.symbol for device in scene.devices if device.symbol in sizes.key):
            box = self._entry(local(sizes.key[kind]), 1.6)
            ends = [[x, box.center().y()] for x in (box.left(), box.right())]
            paint_symbol(painter, kind, ends, QPen(devices, 1), 0.55 * self.line)
        for role in dict.fromkeys(label.role for label in scene.labels if label.role in _CENTRES):
            box = self._entry(tr("centre of mass" if role == "mass" else "centre of stiffness"), 0.8)
            self._centre(box.center(), role)
        for note in scene.notes:
            self._entry(local(note), 0)

    def labels(
        self, sight: Sight, spots: list[Spot], sizes: Sizes, demands: Demands | None, selection: Ref | None
    ) -> None:
        scene = self.scene
        hidden = sight.hidden(np.array([label.point for label in scene.labels]).reshape(-1, 3))
        for label, is_hidden in zip(scene.labels, hidden, strict=True):
            if label.role in _CENTRES and not is_hidden:
                self._centre(self._at(label), label.role)
        for label in (label for label in scene.labels if label.role == "mark"):
            self._tag(label.text, label.role, self._at(label))
        for grid in scene.grids:
            if (line := self._grid_line(grid)).length() > self.line:
                self._tag(grid.name, "grid", line.p1())
        self._storeys(sight)
        for label in (label for label in scene.labels if label.role in ("level", "grid", "span")):
            self._tag(label.text, label.role, self._at(label))
        for chain in scene.chains:
            self._chain(chain)
        self._names(selection)
        self._axes()
        if demands and not scene.is_plan:
            self._ratios(demands)
        self._sizes(spots, sizes)
        for label in (label for label in scene.labels if label.role == "point"):
            self._tag(label.text, label.role, self._at(label))

    def _at(self, label: Label) -> QPointF:
        return QPointF(*(self.camera.pixels(label.point) + np.multiply(label.offset, self.line)))

    def _box(self, text: str, centre: QPointF) -> QRectF:
        box = QRectF(0, 0, max(self.metrics.horizontalAdvance(text) + 4, self.line), self.line - 2)
        box.moveCenter(centre)
        return box

    def _claim(self, box: QRectF) -> bool:
        """Takes the room, if it is in the picture and free."""
        if is_free := self._frame.contains(box) and not any(map(box.intersects, self._taken)):
            self._taken.append(box)
        return is_free

    def _write(self, box: QRectF, text: str, colour: QColor | str = "", backing: int = 0) -> None:
        if backing:
            self.painter.fillRect(box, faded(self.colours.base, backing))
        self.painter.setPen(QColor(colour or self.colours.muted))
        self.painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)

    def _entry(self, text: str, sample: float, colour: str = "") -> QRectF:
        """Writes the next words of the key, and returns the room before them for a sample, `sample` lines wide."""
        room, cursor = sample * self.line, self._cursor
        text = self.metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(self.camera.width - room - 16))
        width = room + self.metrics.horizontalAdvance(text) + 6
        if cursor.x() > 6 and cursor.x() + width > self.camera.width:
            cursor = QPointF(6, cursor.y() + 1.15 * self.line)
        box = QRectF(cursor.x(), cursor.y(), width, self.line)
        self.painter.fillRect(box.adjusted(-3, -1, 3, 1), faded(self.colours.base, 225))
        self._write(box.adjusted(room, 0, 0, 0), text, colour)
        self._taken.append(box)
        self._cursor = box.topRight() + QPointF(0.5 * self.line, 0)
        return QRectF(box.left(), box.top(), room, self.line)

    def _centre(self, point: QPointF, role: str) -> None:
        painter = self.painter
        painter.setPen(QPen(QColor(self.colours.text if role == "mass" else self.colours.error), 1.5))
        if role == "mass":
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(point, 4, 4)
        else:
            for arm in (QPointF(4, 4), QPointF(4, -4)):
                painter.drawLine(point - arm, point + arm)

    def _tag(self, words: str, role: str, point: QPointF) -> None:
        text = self.metrics.elidedText(local(words), Qt.TextElideMode.ElideRight, _WIDEST_TAG * self.line)
        box = self._box(text, point)
        x, y = box.width() / 2, box.height() / 2
        left = -x - 4, 0
        box.translate(*{"level": left, "storey": left, "point": (0, y + 4), "mark": (x + 8, 0.7 * y)}.get(role, (0, 0)))
        if role == "grid":
            box.adjust(-1.5, -2.5, 1.5, 2.5)
        if self._claim(box):
            if role == "grid":
                self.painter.setPen(QPen(QColor(self.colours.muted), 1))
                self.painter.setBrush(QColor(self.colours.base))
                self.painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
            backing = {"span": 255, "storey": 200, "mark": 190}.get(role, 0)
            self._write(box, text, self.colours.text if role in ("mark", "grid") else "", backing)

    def _grid_line(self, grid: Grid) -> QLineF:
        """From the middle of its bubble."""
        start, end = self.camera.pixels(grid.ends)
        if self.scene.is_3d and start[1] < end[1]:
            start, end = end, start
        outwards = (start - end) / max(math.dist(start, end), 1e-9)
        return QLineF(*(start + grid.reach * self.line * outwards), *end)

    def _storeys(self, sight: Sight) -> None:
        """Every one, or every second or fifth. In 3D they stand at the left of each storey, as it is now seen."""
        labels = [(int(each.text), each.point) for each in self.scene.labels if each.role == "storey"]
        leftmost: dict[tuple[str, int], np.ndarray] = {}
        for solid in self.scene.solids:
            points = (solid.foot + solid.head) / 2
            points = np.vstack([points, leftmost.get((solid.building, solid.storey), points[0])])
            leftmost[solid.building, solid.storey] = points[(points @ self.camera.matrix[0]).argmin()]
        labels += [(storey, point) for (_, storey), point in leftmost.items()]
        if not labels:
            return
        every = next((step for step in (1, 2, 5, 10, 20) if step * self._storey_pixels >= self.line - 2), 50)
        points = np.array([point for _, point in labels])
        aside = points - 0.5 * self.camera.matrix[0] / np.linalg.norm(self.camera.matrix[0])
        pixels, numbers = self.camera.pixels(points), [number for number, _ in labels]
        longest = self.metrics.horizontalAdvance(tr("Storey {n}", n=max(numbers)))
        in_words = len(set(numbers)) == len(numbers) and pixels[:, 0].min() > longest + 8
        for number, pixel, is_hidden in zip(numbers, pixels.tolist(), sight.hidden(aside), strict=True):
            if number % every == 0 and not is_hidden:
                self._tag(tr("Storey {n}", n=number) if in_words else str(number), "storey", QPointF(*pixel))

    def _chain(self, chain: Chain) -> None:
        """Where there is no room for each dimension, equal ones in a row are given together."""
        unit, size = self.scene.units.span
        ticks = [QPointF(*each) for each in self.camera.pixels(chain.points) + np.multiply(chain.offset, self.line)]
        lengths = np.linalg.norm(np.diff(chain.points, axis=0), axis=1) / size
        spans = [
            (f"{format_number(round(n, 6))} {unit}", QLineF(*ends))
            for n, ends in zip(lengths, pairwise(ticks), strict=True)
        ]
        if not spans:
            return
        self.painter.setPen(QPen(QColor(self.colours.muted), 0.7))
        self.painter.drawLines(
            [QLineF(ticks[0], ticks[-1]), *(QLineF(t + QPointF(-2.5, 2.5), t - QPointF(-2.5, 2.5)) for t in ticks)]
        )
        for text, run in groupby(spans, key=lambda span: span[0]):
            lines = [line for _, line in run]
            width, side = self.metrics.horizontalAdvance(text), int(np.sign(chain.offset[0]))
            fits_beside = side and 0 < ticks[0].x() + side * (width + 7) < self.camera.width
            needed = 1.4 * self.line if fits_beside else width + 8
            if len(lines) > 1 and lines[0].length() < needed:
                text, lines = f"{len(lines)} × {text}", [QLineF(lines[0].p1(), lines[-1].p2())]
            for line in lines:
                self._dimension(text, line, side)

    def _dimension(self, text: str, line: QLineF, side: int) -> None:
        """On a level line. On an upright one it is to that `side`, or else it runs along it."""
        box = self._box(text, line.center())
        beside = box.translated(side * (box.width() / 2 + 3), 0)
        if side and self._claim(beside):
            self._write(beside, text)
        elif line.length() > box.width() + 2:
            room = box.transposed() if side else QRectF(box)
            room.moveCenter(line.center())
            if self._claim(room):
                self.painter.save()
                self.painter.translate(line.center())
                self.painter.rotate(-90 * abs(side))
                self._write(box.translated(-line.center()), text, backing=255)
                self.painter.restore()

    def _names(self, selection: Ref | None) -> None:
        names = [label for label in self.scene.labels if label.role == "name"]
        for label in names:
            text = self.metrics.elidedText(
                label.text, Qt.TextElideMode.ElideRight, int(self.camera.width / len(names)) - 8
            )
            point = self._at(label)
            if feet := [each.foot for each in self.scene.solids if each.building == label.text]:
                point = QPointF(*max(self.camera.pixels(np.concatenate(feet)).tolist(), key=lambda pixel: pixel[1]))
            colour = self.colours.accent if selection == Ref("building", label.text) else ""
            boxes = (self._box(text, point + QPointF(0, (row + 0.9) * self.line)) for row in range(3))
            if box := next(filter(self._claim, boxes), None):
                self._write(box, text, colour)

    def _axes(self) -> None:
        """In the lower left corner. One that points at the eye is left out."""
        arm, painter = 1.3 * self.line, self.painter
        directions = self.camera.matrix.T / max(np.linalg.norm(self.camera.matrix[0]), 1e-12)
        if self.scene.is_elevation and np.abs(directions[:2, 0]).min() > 0.05:  # askew, so neither lies in the page
            return
        arms = {n: QPointF(*d) for n, d in zip("xyz", directions, strict=True) if np.linalg.norm(d) > 0.2}
        box = QRectF(-3, -3, 6, 6)
        units = {name: direction * (1 / math.hypot(direction.x(), direction.y())) for name, direction in arms.items()}
        for name, direction in arms.items():
            box |= self._box(name, direction * arm + units[name] * 0.6 * self.line)
        origin = QPointF(4, self.camera.height - 4) - box.bottomLeft()
        if self._claim(box.translated(origin)):
            for name, unit in units.items():
                tip, wing = origin + arms[name] * arm, QPointF(unit.y(), -unit.x()) * 2.2
                painter.setPen(QPen(QColor(self.colours.muted), 1))
                painter.drawLines([QLineF(end, tip) for end in (origin, tip - unit * 5 + wing, tip - unit * 5 - wing)])
                self._write(self._box(name, tip + unit * 0.6 * self.line), name)

    def _ratios(self, demands: Demands) -> None:
        """At the right of each storey, the largest first."""
        for building, ratios in demands.ratios.items():
            columns = [each for each in self.scene.lines if each.building == building and each.role == "column"]
            if not columns:
                continue
            storeys = np.concatenate([each.storeys for each in columns])
            middles = self.camera.pixels(np.concatenate([each.points for each in columns]).mean(axis=1))
            bands = demands.bands(building, np.arange(len(ratios)) + 1).tolist()
            for index in np.argsort(-ratios).tolist():
                if len(own := middles[storeys == index + 1]):
                    fails = is_over(demands, bands[index])
                    text = f"{max(ratios[index], 1.01 * fails):.2f}"
                    box = self._box(text, QPointF(*own[own[:, 0].argmax()]))
                    box.translate(box.width() / 2 + 2.2 * self.line if self.scene.is_3d else -box.width() / 2 - 4, 0)
                    if self._claim(box):
                        colour = band_colour(demands, bands[index], self.colours)
                        self.painter.setPen(QPen(colour, 1))
                        self.painter.setBrush(colour if fails else QColor(self.colours.base))
                        self.painter.drawRoundedRect(box, 3, 3)
                        self._write(box, text, self.colours.base if fails else self.colours.text)

    def _sizes(self, spots: list[Spot], sizes: Sizes) -> None:
        """Each is beside its symbol, clear of the brace and of the other symbols."""
        placed = []
        for spot in spots if sizes.by_place else ():
            start, end = sorted(spot.ends)
            line = QLineF(*start, *end)
            half = 0.62 * symbol_size(spot.kind, line.length())
            self._taken.append(QRectF(-0.7 * half, -0.7 * half, 1.4 * half, 1.4 * half).translated(line.center()))
            if line.length() >= 1.5 * self.line and self._storey_pixels >= self.line:
                placed.append((sizes.text(spot.places), line, half))
        for text, line, half in placed:
            box = self._box(text, line.center())
            if found := next(filter(self._claim, map(box.translated, self._ways_aside(box, line, half))), None):
                self._write(found, text, self.colours.text, 190)

    def _ways_aside(self, box: QRectF, brace: QLineF, half: float) -> list[QPointF]:
        """From the middle of a symbol that is 2 `half` thick, the best first."""
        x, y = brace.dx() / brace.length(), brace.dy() / brace.length()
        across = QPointF(-y, x) * (half + abs(y) * box.width() / 2 + abs(x) * box.height() / 2)
        level = QPointF(box.width() / 2 + 1.6 * half, 0)
        if self.scene.is_plan or abs(y) < 0.2:
            return [across, -across, level - across, -level - across]
        # Level with the symbol, it stays within a storey that is low.
        level.setY(-math.copysign(0.25 * min(self.line, abs(brace.dy()) - self.line), y))
        return [level, -level] if abs(brace.dy()) < 3 * self.line or abs(y) > 0.8 else [across, -across, level, -level]
