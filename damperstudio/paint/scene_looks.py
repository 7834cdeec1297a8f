"""The colours of a drawing's demands, and its devices' symbols."""

import math
from functools import lru_cache

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF, QTransform

from damperstudio.paint.colours import Theme
from damperstudio.paint.symbols import symbol_path
from damperstudio.report.scene_values import Demands

# From blue through yellow to red, which stay apart under colour blindness. The last, over the limit, is hatched too.
_AGAINST_LIMIT = {
    "light": ("#3f6fb5", "#62b0d9", "#e0a800", "#c8102e"),
    "dark": ("#5b84d6", "#9fd8f0", "#f0d442", "#ff5252"),
}
# These differ in lightness alone, and the strongest is the largest.
_OF_LARGEST = {
    "light": ("#c3bfdd", "#9c8fcb", "#7349ad", "#3f007d"),
    "dark": ("#514b78", "#7d6fb8", "#b39ceb", "#f0e2ff"),
}
_LAST_BAND = 3
_SHORTEST_SYMBOL = 12  # pixels


def mixed(colour: QColor | str, other: QColor | str, share: float) -> QColor:
    """With `share` of the other."""
    return QColor.fromRgba(_mixed(QColor(colour).rgba(), QColor(other).rgba(), share))


@lru_cache(maxsize=512)
def _mixed(first: int, second: int, share: float) -> int:
    pairs = zip(first.to_bytes(4, "big"), second.to_bytes(4, "big"), strict=True)
    return int.from_bytes(bytes(round(a + share * (b - a)) for a, b in pairs), "big")


def faded(colour: QColor | str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


def is_dark(colours: Theme) -> bool:
    return QColor(colours.base).lightness() < 128


def band_colour(demands: Demands, band: int, colours: Theme) -> QColor:
    return QColor((_AGAINST_LIMIT if demands.has_limit else _OF_LARGEST)["dark" if is_dark(colours) else "light"][band])


def is_over(demands: Demands | None, band: int) -> bool:
    return demands is not None and demands.has_limit and band == _LAST_BAND


def hatch(painter: QPainter, shape: QPolygonF | QRectF, colour: QColor) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QBrush(colour, Qt.BrushStyle.FDiagPattern))
    painter.drawPolygon(QPolygonF(shape))


def symbol_size(kind: str, length: float) -> float:
    """Half its length, in pixels."""
    return length / 2 if kind == "tuned_mass" else min(length / 5, 13)


def paint_symbol(painter: QPainter, kind: str, ends: list[list[float]], pen: QPen, size: float | None = None) -> None:
    """Between two pixels. Where those are very near each other, it is a plain line."""
    start, end = sorted(ends)
    length = math.dist(start, end)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    painter.setPen(pen)
    if length < _SHORTEST_SYMBOL:
        painter.drawLine(QLineF(*start, *end))
        return
    size = size or symbol_size(kind, length)
    place = QTransform().translate((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    place.rotateRadians(math.atan2(end[1] - start[1], end[0] - start[0]))
    path = QTransform.fromScale(size, size).map(symbol_path(kind))
    for side in (-1, 1):
        path.moveTo(side * size, 0)
        path.lineTo(side * length / 2, 0)
    painter.setBrush(faded(pen.color(), pen.color().alpha() * 2 // 5))
    painter.drawPath(place.map(path))
