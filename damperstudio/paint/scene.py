"""Paints a scene with any QPainter: on the screen, or into a picture."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from damperstudio.model.errors import Ref
from damperstudio.paint.camera import Camera
from damperstudio.paint.colours import Theme
from damperstudio.paint.symbols import symbol_path
from damperstudio.report.shapes import Device, Label, Scene

# With more members than this, each is a hairline, which is many times quicker to draw.
_MOST_THICK_LINES = 1500
_DEPTH_BANDS = 4


def paint_scene(
    painter: QPainter, scene: Scene, camera: Camera, colours: Theme, devices: QColor, selection: Ref | None = None
) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    storey_pixels = scene.storey_height * abs(camera.matrix[1, 2]) or 100
    weight = min(max(storey_pixels / 22, 0.3), 1.0)
    wall = QColor(colours.muted)
    wall.setAlpha(28)
    looks = {
        "column": (colours.muted, 1.3 * max(weight, 0.6)),
        "floor": (colours.text, 2.2 * weight),
        "beam": (colours.muted, 1.0),
        "ground": (colours.muted, 3),
        "faint": (colours.rule, 0.8),
        "wall": (colours.muted, 0.5 if camera.matrix[1, 2] else 5),
    }
    for member in scene.members:
        colour, width = looks[member.role]
        chosen = selection == Ref("building", member.building) and member.role in ("column", "floor")
        painter.setPen(QPen(QColor(colours.accent if chosen else colour), width))
        painter.setBrush(wall)
        (painter.drawPolygon if member.role == "wall" else painter.drawPolyline)(camera.polygon(member.points))
    _paint_lines(painter, scene, camera, looks, colours)
    for device in scene.devices:
        width = max(weight * (2.2 if device.damper == selection else 1.2), 0.8)
        _paint_device(painter, camera, device, QPen(devices, width))
    dot = QPen(QColor(colours.error), max(7 * weight, 3), c=Qt.PenCapStyle.RoundCap)
    painter.setPen(dot)
    for hinges in scene.hinges:
        painter.drawPoints(camera.polygon(hinges))
    line = painter.fontMetrics().height()
    every = next((step for step in (1, 2, 5, 10, 20) if step * storey_pixels >= line), 50)
    room = int(camera.width // max(sum(label.role == "name" for label in scene.labels), 1))
    names: list[QRectF] = []
    for label in scene.labels:
        x, y = camera.pixels(label.point)
        painter.setPen(QColor(colours.muted))
        if label.role == "name":
            text = painter.fontMetrics().elidedText(label.text, Qt.TextElideMode.ElideRight, room)
            width = painter.fontMetrics().horizontalAdvance(text) + 4
            box = QRectF(x - width / 2, y + 5, width, line)
            while any(map(box.intersects, names)):  # of a building that stands behind another
                box.translate(0, line)
            names.append(box)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        elif label.role in ("level", "point", "grid", "mark", "span"):
            _paint_tag(painter, QPointF(x, y), label, names, colours)
        elif label.role != "storey":
            _paint_centre(painter, QPointF(x, y), label, colours)
        elif int(label.text) % every == 0:
            painter.drawText(QRectF(x - 45, y - line / 2, 40, line), Qt.AlignmentFlag.AlignRight, label.text)
    _paint_key(painter, scene, colours)


def _paint_lines(
    painter: QPainter, scene: Scene, camera: Camera, looks: dict[str, tuple[str, float]], colours: Theme
) -> None:
    """From the back to the front. Those further off fade, so that the near faces can be read."""
    depths = [camera.depths(each.points.mean(axis=1)) for each in scene.lines]
    every = np.concatenate([np.zeros(0), *depths])
    if not len(every):
        return
    is_many, is_oblique = (
        len(every) > _MOST_THICK_LINES,
        0 < abs(camera.matrix[1, 2]) < 0.999 * np.linalg.norm(camera.matrix[1]),
    )
    if is_oblique:  # by depth in plan, or the lower storeys would fade too
        depths = [camera.depths(each.points.mean(axis=1) * [1, 1, 0]) for each in scene.lines]
        every = np.concatenate(depths)
    edges = np.quantile(every, np.linspace(0, 1, _DEPTH_BANDS + 1)[1:-1]) if is_oblique else []
    for band in range(len(edges), -1, -1):
        for lines, depth in zip(scene.lines, depths, strict=True):
            name, width = looks[lines.role]
            own, base = (
                np.array(QColor(each).getRgbF())
                for each in (colours.text if lines.role == "column" else name, colours.base)
            )
            painter.setPen(
                QPen(QColor.fromRgbF(*(own + (base - own) * (0, 0.45, 0.65, 0.8)[band])), 0 if is_many else width)
            )
            ends = camera.pixels(lines.points[np.searchsorted(edges, depth) == band]).reshape(-1, 4)
            painter.drawLines([QLineF(*each) for each in ends.tolist()])


def _paint_tag(painter: QPainter, point: QPointF, label: Label, taken: list[QRectF], colours: Theme) -> None:
    """Unless it would cover one of the boxes that are `taken`."""
    metrics = painter.fontMetrics()
    text = metrics.elidedText(label.text, Qt.TextElideMode.ElideRight, 80)
    box = QRectF(0, 0, max(metrics.horizontalAdvance(text) + 4, metrics.height()), metrics.height())
    box.moveCenter(
        point
        + {
            "level": QPointF(-box.width() / 2 - 4, 0),
            "point": QPointF(0, box.height() / 2 + 3),
            "mark": QPointF(box.width() / 2 + 8, box.height() / 3),
        }.get(label.role, QPointF())
    )
    if not any(map(box.intersects, taken)):
        taken.append(box)
        if label.role == "mark":
            painter.setPen(QColor(colours.text))
        if label.role == "span":
            painter.fillRect(box, QColor(colours.base))
        if label.role == "grid":
            painter.setBrush(QColor(colours.base))
            painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _paint_centre(painter: QPainter, point: QPointF, label: Label, colours: Theme) -> None:
    colour = QColor(colours.text if label.role == "mass" else colours.error)
    painter.setPen(QPen(colour, 1.5))
    if label.role == "mass":
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(point, 4, 4)
    else:
        for arm in (QPointF(4, 4), QPointF(4, -4)):
            painter.drawLine(point - arm, point + arm)


def _paint_key(painter: QPainter, scene: Scene, colours: Theme) -> None:
    marks = {label.role: label for label in scene.labels if label.role in ("mass", "stiffness")}
    for row, label in enumerate(marks.values()):
        y = 12 + row * painter.fontMetrics().height()
        _paint_centre(painter, QPointF(12, y), label, colours)
        painter.setPen(QColor(colours.muted))
        painter.drawText(QRectF(22, y - 20, 300, 40), Qt.AlignmentFlag.AlignVCenter, f"centre of {label.text}")


def _paint_device(painter: QPainter, camera: Camera, device: Device, pen: QPen) -> None:
    start, end = sorted(camera.pixels(device.points).tolist())
    length = math.dist(start, end)
    size = length / 2 if device.symbol == "tuned_mass" else min(length / 5, 13)
    place = QTransform().translate((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    place.rotateRadians(math.atan2(end[1] - start[1], end[0] - start[0]))
    path = QTransform.fromScale(size, size).map(symbol_path(device.symbol))
    for side in (-1, 1):
        path.moveTo(side * size, 0)
        path.lineTo(side * length / 2, 0)
    fill = pen.color()
    fill.setAlpha(110)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    painter.setPen(pen)
    painter.setBrush(fill)
    painter.drawPath(place.map(path))
