"""Paints a `Figure` as lines and text, for paper."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF

from damperstudio.language import local
from damperstudio.model.units import UnitSystem, format_number
from damperstudio.paint.colours import LIGHT
from damperstudio.report.page import TIME_AXIS, Axis, Curve, Figure
from damperstudio.report.scales import MOST_MARKERS, MOST_POINTS, logarithmic_ticks, shown, span, thinned, tick_spacing

Align = Qt.AlignmentFlag
_SAMPLE = 22  # the width of a legend's sample of a curve
_MOST_LEGEND_ROWS = 4
_MARKED, _DASHED = ("marked", "mean"), ("dashed", "limit")


def paint_figure(painter: QPainter, box: QRectF, figure: Figure, units: UnitSystem, font: QFont) -> None:
    metrics = QFontMetricsF(font)
    line = metrics.height()
    legend = _legend_rows(figure, metrics, box.width())
    points = [(shown(curve.x, figure.x, units), shown(curve.y, figure.y, units)) for curve in figure.curves]
    across, up = span([x for x, _ in points], figure.x), span([y for _, y in points], figure.y)
    top = _paint_title(painter, box, figure.title, font)
    bottom = box.bottom() - line * (len(legend) + 2.6)
    y_ticks = _ticks(figure.y, *up, bottom - top, 26)
    left = box.left() + line + 9 + max((metrics.horizontalAdvance(text) for _, text in y_ticks), default=0)
    frame = QRectF(QPointF(left, top), QPointF(box.right() - 14, bottom))

    def place(x: np.ndarray | float, y: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        return (
            frame.left() + frame.width() * (np.asarray(x) - across[0]) / (across[1] - across[0]),
            frame.bottom() - frame.height() * (np.asarray(y) - up[0]) / (up[1] - up[0]),
        )

    painter.setFont(font)
    grid, ink = QPen(QColor(LIGHT.rule), 0.6), QPen(QColor(LIGHT.text), 0.9)
    for value, text in _ticks(figure.x, *across, frame.width(), 52):
        x = float(place(value, 0)[0])
        painter.setPen(grid)
        painter.drawLine(QPointF(x, top), QPointF(x, bottom))
        painter.setPen(ink)
        painter.drawText(QRectF(x - 50, bottom + 2, 100, line), Align.AlignCenter, text)
    for value, text in y_ticks:
        y = float(place(0, value)[1])
        painter.setPen(grid)
        painter.drawLine(QPointF(left, y), QPointF(frame.right(), y))
        painter.setPen(ink)
        painter.drawText(QRectF(left - 104, y - line / 2, 100, line), Align.AlignRight | Align.AlignVCenter, text)
    painter.setPen(ink)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(frame)
    _paint_axis_title(painter, QPointF(frame.center().x(), bottom + 1.7 * line), 0, box.width() - 20, figure.x, units)
    _paint_axis_title(
        painter, QPointF(box.left() + line / 2, frame.center().y()), -90, frame.height() + 50, figure.y, units
    )

    painter.save()
    painter.setClipRect(frame.adjusted(-3, -3, 3, 3))
    for curve, (xs, ys) in zip(figure.curves, points, strict=True):
        pixels = place(*thinned(xs, ys, MOST_POINTS * (1 if figure.x == TIME_AXIS else 4)))
        _paint_curve(painter, curve, *pixels, float(place(0, 0)[1]), 0.7 * frame.width() / (across[1] - across[0]))
    painter.restore()
    for number, row in enumerate(legend):
        _paint_legend_row(painter, row, box.center().x(), bottom + line * (number + 2.9), metrics)


def _paint_title(painter: QPainter, box: QRectF, title: str, font: QFont) -> float:
    """In up to two lines. Returns where the plot may start."""
    bold = QFont(font)
    bold.setBold(True)
    metrics = QFontMetricsF(bold)
    room = QRectF(box.left() + 8, box.top(), box.width() - 16, 2 * metrics.height())
    painter.setFont(bold)
    painter.setPen(QColor(LIGHT.text))
    text = metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, 1.7 * room.width())
    painter.drawText(room, Align.AlignHCenter | Align.AlignBottom | Qt.TextFlag.TextWordWrap, text)
    return room.bottom() + 3


def _paint_axis_title(
    painter: QPainter, middle: QPointF, angle: float, room: float, axis: Axis, units: UnitSystem
) -> None:
    """One that is too long loses its middle, and never its unit."""
    text = QFontMetricsF(painter.font()).elidedText(
        units.heading(local(axis.label), axis.dimension), Qt.TextElideMode.ElideMiddle, room
    )
    painter.save()
    painter.translate(middle)
    painter.rotate(angle if len(text) > 1 else 0)  # a Korean word of one syllable stays upright
    painter.drawText(QRectF(-room, -20, 2 * room, 40), Align.AlignCenter, text)
    painter.restore()


def _ticks(axis: Axis, low: float, high: float, pixels: float, apart: float) -> list[tuple[float, str]]:
    if axis.logarithmic:
        return [(value, format_number(10**value, 3)) for value in logarithmic_ticks(low, high, pixels)]
    step = tick_spacing(high - low, pixels / apart, axis.whole)
    return [(n * step, format_number(n * step, 6)) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _paint_curve(painter: QPainter, curve: Curve, x: np.ndarray, y: np.ndarray, zero: float, unit: float) -> None:
    colour = LIGHT.colour(curve.colour)
    if curve.style == "faint":
        colour.setAlpha(95)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    finite = np.isfinite(x) & np.isfinite(y)
    if curve.style == "bars":
        for left, top in zip(x[finite] - unit / 2, y[finite], strict=True):
            painter.drawRect(QRectF(left, top, unit, zero - top))
        return
    few = len(curve.x) <= MOST_MARKERS
    if curve.style == "points" or (few and curve.style in _MARKED):
        radius = 1.8 if not few else 3 if curve.style == "points" else 2.2
        for point in map(QPointF, x[finite], y[finite]):
            painter.drawEllipse(point, radius, radius)
    if curve.style != "points":
        width = 1.6 if curve.style in _MARKED else 0.8 if curve.style == "faint" or len(curve.x) > 400 else 1.3
        style = Qt.PenStyle.DashLine if curve.style in _DASHED else Qt.PenStyle.SolidLine
        painter.setPen(QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin))
        for stretch in np.split(np.arange(len(x)), np.flatnonzero(~finite)):
            kept = stretch[finite[stretch]]
            painter.drawPolyline(QPolygonF(list(map(QPointF, x[kept], y[kept]))))


def _legend_rows(figure: Figure, metrics: QFontMetricsF, width: float) -> list[list[tuple[Curve, str]]]:
    rows: list[list[tuple[Curve, str]]] = []
    used = math.inf
    for curve in (curve for curve in figure.curves if curve.label):
        text = metrics.elidedText(curve.label, Qt.TextElideMode.ElideMiddle, width / 2 - _SAMPLE - 14)
        if (used := used + (own := metrics.horizontalAdvance(text) + _SAMPLE + 12)) > width:
            rows.append([])
            used = own
        rows[-1].append((curve, text))
    return rows if len(rows) <= _MOST_LEGEND_ROWS else [row for row in rows if any(c.style == "mean" for c, _ in row)]


def _paint_legend_row(
    painter: QPainter, row: list[tuple[Curve, str]], middle: float, y: float, metrics: QFontMetricsF
) -> None:
    widths = [metrics.horizontalAdvance(text) + _SAMPLE + 12 for _, text in row]
    x = middle - sum(widths) / 2
    for (curve, text), width in zip(row, widths, strict=True):
        ends = np.array([x + _SAMPLE / 2] if curve.style in ("points", "bars") else [x + 2, x + _SAMPLE - 3])
        _paint_curve(painter, curve, ends, np.full(len(ends), y - 3 * (curve.style == "bars")), y + 3, 10)
        painter.setPen(QColor(LIGHT.text))
        painter.drawText(QRectF(x + _SAMPLE + 2, y - 20, width, 40), Align.AlignVCenter, text)
        x += width
