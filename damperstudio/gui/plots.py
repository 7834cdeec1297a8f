"""Draws one `Figure` with pyqtgraph."""

import html
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QColor, QFontMetrics, QGuiApplication
from PySide6.QtWidgets import QSizePolicy

from damperstudio.gui import theme
from damperstudio.gui.widgets import ask_save_path, show_error
from damperstudio.io.files import replacing, write_text
from damperstudio.language import local, message, tr
from damperstudio.model.errors import InputError
from damperstudio.model.units import DEFAULT_UNITS, UnitSystem, format_number
from damperstudio.report.page import TIME_AXIS, Axis, Curve, Figure
from damperstudio.report.scales import MOST_MARKERS, MOST_POINTS, logarithmic_ticks, shown, span, thinned, tick_spacing
from damperstudio.report.text import figure_csv

_REACH = 14  # pixels within which a click takes a point
_LONGEST_LABEL = 28
_EXPORT_WIDTH = 1600
_FORMATS = {".png": message("PNG picture"), ".svg": message("SVG drawing"), ".csv": message("CSV table")}


class _Axis(pg.AxisItem):
    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.whole = False
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=4, hideOverlappingLabels=False)

    def boundingRect(self) -> Any:
        """With room for a label at the very end, such as zero, which would be dropped otherwise."""
        return super().boundingRect().adjusted(-8, -8, 8, 8)

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        if high <= low or size <= 0:
            return []
        return [(tick_spacing(high - low, size / (24 if self.orientation == "left" else 48), self.whole), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            return [format_number(10**value, 3) for value in values]
        return [format_number(round(value / spacing) * spacing, 6) for value in values]

    def logTickValues(self, low: float, high: float, size: float, standard: Any) -> list[tuple[float, list[float]]]:
        return [(1.0, logarithmic_ticks(low, high, size))]


class Plot(pg.PlotWidget):
    """Curves are reused from one figure to the next, which keeps a redraw fast enough to follow a slider."""

    hovered = Signal(str)
    time_picked = Signal(float)
    picked = Signal(str, str)  # a selector and a key of it

    def __init__(self) -> None:
        super().__init__(axisItems={side: _Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setBackground(theme.current().base)
        self.figure: Figure | None = None
        self.units = DEFAULT_UNITS
        self._items: list[Any] = []
        self._look: object = None
        self._title = ""
        self._zoomed = False
        self._fitted_to = 0
        plot = self.getPlotItem()
        plot.hideButtons()
        plot.showGrid(x=True, y=True, alpha=0.12)
        plot.layout.setContentsMargins(4, 2, 12, 2)
        self._legend = pg.LegendItem(colCount=4, horSpacing=2, verSpacing=0)
        self._legend.layout.setContentsMargins(0, 0, 0, 0)
        self._legend.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Maximum)
        self._legend.updateSize = lambda: None  # the plot's layout places it
        self._legend.mouseDragEvent = lambda event: event.ignore()
        plot.layout.addItem(self._legend, 4, 0, 1, 2, Qt.AlignmentFlag.AlignHCenter)
        self._cursor = pg.InfiniteLine(movable=True)
        self._cursor.sigDragged.connect(lambda line: self.time_picked.emit(line.value()))
        self._cursor.hide()
        plot.addItem(self._cursor, ignoreBounds=True)
        plot.vb.sigRangeChangedManually.connect(self._on_zoom)
        self.scene().sigMouseMoved.connect(self._on_mouse)
        self.scene().sigMouseClicked.connect(self._on_click)
        self._resized = QTimer(self, singleShot=True, interval=60)
        self._resized.timeout.connect(self._fit)
        self.sigDeviceRangeChanged.connect(lambda: self._resized.start())
        self.setMinimumSize(170, 130)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._add_actions()

    def _add_actions(self) -> None:
        entries = [
            (tr("Reset zoom"), self.reset_zoom),
            (tr("Copy picture"), self.copy_picture),
            (tr("Copy numbers"), self.copy_numbers),
        ]
        entries += [(tr("Save as {format}…", format=s[1:].upper()), partial(self._ask_to_save, s)) for s in _FORMATS]
        for text, slot in entries:
            action = QAction(text, self)
            action.triggered.connect(lambda _=False, slot=slot: slot())
            self.addAction(action)

    def show_figure(self, figure: Figure, units: UnitSystem) -> None:
        if self.figure is None or (figure.x, figure.y, units) != (self.figure.x, self.figure.y, self.units):
            self._zoomed = False
        figure = replace(figure, curves=_with_faint_joined(figure.curves))
        self.figure, self.units = figure, units
        styles = [(c.label, c.colour, c.style, len(c.x) > MOST_MARKERS) for c in figure.curves]
        look = (figure.x, figure.y, units, styles, theme.current(), self._legend_columns(figure))
        title = self._fitted(figure.title)
        if (look, title) != (self._look, self._title):
            if look != self._look:
                self._restyle(figure)
            self._look, self._title = look, title
            self.getPlotItem().setTitle(
                html.escape(title), color=theme.current().text, size=f"{self._points()}pt", bold=True
            )
            self.resizeEvent(None)  # a longer title or legend before this one may have stretched the plot past its pane
        self._set_data()
        if not self._zoomed:
            self.reset_zoom()

    def _fitted(self, title: str) -> str:
        """Measured as it is drawn. A title that is too wide would push the plot past its pane."""
        font = self.font()
        font.setBold(True)
        font.setPointSizeF(self._points())
        return QFontMetrics(font).elidedText(title, Qt.TextElideMode.ElideRight, max(self.width() - 90, 150))

    def _legend_columns(self, figure: Figure) -> int:
        """As many as fit. A legend that is too wide would push the plot past its pane."""
        widths = [self.fontMetrics().horizontalAdvance(c.label[:_LONGEST_LABEL]) + 31 for c in figure.curves if c.label]
        counts = range(min(len(widths), 7), 1, -1)
        return next((n for n in counts if sum(max(widths[i::n]) for i in range(n)) <= self.width() - 16), 1)

    def _fit(self) -> None:
        if self.figure and self._fitted_to != self.width():
            self._fitted_to = self.width()
            self.show_figure(self.figure, self.units)

    def _points(self) -> float:
        return round(self.font().pointSizeF())

    def _restyle(self, figure: Figure) -> None:
        colours, plot = theme.current(), self.getPlotItem()
        self.setBackground(colours.base)
        for side, axis in (("bottom", figure.x), ("left", figure.y)):
            drawn = plot.getAxis(side)
            drawn.whole = axis.whole
            drawn.logMode = axis.logarithmic
            drawn.setPen(colours.muted)
            drawn.setTextPen(colours.muted)
            drawn.setLabel(html.escape(self.units.heading(axis.label, axis.dimension)), color=colours.text)
            drawn.resizeEvent()  # which centres the label
        self._cursor.setPen(pg.mkPen(colours.warning))
        self._legend.clear()
        self._legend.setLabelTextColor(colours.text)
        for item in self._items:
            plot.vb.removeItem(item)
        self._items = [_item_for(curve, colours.colour(curve.colour)) for curve in figure.curves]
        labels = [html.escape(curve.label[:_LONGEST_LABEL]) for curve in figure.curves]
        self._legend.setColumnCount(self._legend_columns(figure))
        for item, text in zip(self._items, labels, strict=True):
            plot.vb.addItem(item)
            if text:
                self._legend.addItem(item, text)
        self._legend.layout.activate()  # or its entries lie on each other, in a plot that was hidden

    def _shown(self, values: np.ndarray, axis: Axis) -> np.ndarray:
        return shown(values, axis, self.units)

    def _set_data(self) -> None:
        assert self.figure
        low, high = self.getPlotItem().vb.viewRange()[0]
        for item, curve in zip(self._items, self.figure.curves, strict=True):
            x, y = self._shown(curve.x, self.figure.x), self._shown(curve.y, self.figure.y)
            if curve.style == "bars":
                item.setOpts(x=x, height=y)
                continue
            if self.figure.x == TIME_AXIS and self._zoomed:
                start, stop = np.searchsorted(x, (low, high))
                x, y = (values[max(start - 1, 0) : stop + 1] for values in (x, y))
            x, y = thinned(x, y, MOST_POINTS * (1 if self.figure.x == TIME_AXIS else 8))
            if not all(map(np.array_equal, (x, y), item.getData())):  # the bare building's curves seldom change
                item.setData(x, y, connect="finite")

    def reset_zoom(self) -> None:
        if self.figure is None:
            return
        if self._zoomed:
            self._zoomed = False
            self._set_data()
        curves = self.figure.curves
        across = span([self._shown(c.x, self.figure.x) for c in curves], self.figure.x)
        up = span([self._shown(c.y, self.figure.y) for c in curves], self.figure.y)
        if (box := self.getPlotItem().vb).viewRange() != [list(across), list(up)]:
            box.setRange(xRange=across, yRange=up, padding=0)

    def show_time(self, time: float | None) -> None:
        timed = time is not None and self.figure is not None and self.figure.x == TIME_AXIS
        self._cursor.setVisible(timed)
        if timed:
            self._cursor.setValue(time)

    def _on_zoom(self) -> None:
        self._zoomed = True
        if self.figure:
            self._set_data()

    def _nearest(self, position: QPointF, picking: bool = False) -> tuple[float, Curve, int] | None:
        """The nearest point of any curve, and how many pixels away it is."""
        box, figure = self.getPlotItem().vb, self.figure
        if figure is None or not box.sceneBoundingRect().contains(position):
            return None
        point, (across, up) = box.mapSceneToView(position), box.viewPixelSize()
        nearest = []
        for curve in (curve for curve in figure.curves if len(curve.picks if picking else curve.x)):
            x, y = self._shown(curve.x, figure.x), self._shown(curve.y, figure.y)
            distance = np.nan_to_num(np.hypot((x - point.x()) / across, (y - point.y()) / up), nan=np.inf)
            nearest.append((distance.min(), curve, int(distance.argmin())))
        return min(nearest, key=lambda found: found[0], default=None)

    def _on_click(self, event: Any) -> None:
        if event.double():
            self.reset_zoom()
        elif (found := self._nearest(event.scenePos(), picking=True)) and found[0] < _REACH:
            self.picked.emit(*found[1].picks[found[2]])

    def _on_mouse(self, position: QPointF) -> None:
        if (figure := self.figure) and (found := self._nearest(position)):
            _, curve, index = found
            x_text, y_text = (
                f"{axis.label} {self.units.text(float(values[index]), axis.dimension, 4)}"
                for axis, values in ((figure.x, curve.x), (figure.y, curve.y))
            )
            self.hovered.emit(f"{curve.label or figure.title}:  {x_text},  {y_text}")

    def copy_picture(self) -> None:
        QGuiApplication.clipboard().setImage(self._picture())

    def copy_numbers(self) -> None:
        if self.figure:
            QGuiApplication.clipboard().setText(figure_csv(self.figure, self.units, separator="\t"))

    def _picture(self) -> Any:
        from pyqtgraph.exporters import ImageExporter

        exporter = ImageExporter(self.getPlotItem())
        exporter.parameters()["width"] = _EXPORT_WIDTH
        return exporter.export(toBytes=True)

    def save(self, path: Path) -> None:
        from pyqtgraph.exporters import SVGExporter

        assert self.figure
        if path.suffix.lower() == ".csv":
            write_text(path, "\ufeff" + figure_csv(self.figure, self.units))  # the mark makes Excel read UTF-8
            return
        with replacing(path) as aside:
            if path.suffix.lower() == ".svg":
                aside.write_bytes(SVGExporter(self.getPlotItem()).export(toBytes=True))
            elif not self._picture().save(str(aside), "PNG"):
                raise OSError(message("the picture could not be saved"))

    def _ask_to_save(self, suffix: str) -> None:
        if path := ask_save_path(self, tr("Save plot"), Path(f"plot{suffix}"), local(_FORMATS[suffix])):
            try:
                self.save(path)
            except InputError as error:
                show_error(self, tr("Cannot save the plot"), local(error))


def _with_faint_joined(curves: Sequence[Curve]) -> list[Curve]:
    """The faint curves of a suite become one, with gaps, which is drawn many times faster."""
    faint = [curve for curve in curves if curve.style == "faint"]
    if len(faint) < 2:
        return list(curves)
    x, y = (np.concatenate([np.r_[getattr(curve, axis), np.nan] for curve in faint]) for axis in "xy")
    return [replace(faint[0], x=x, y=y), *(curve for curve in curves if curve.style != "faint")]


def _item_for(curve: Curve, colour: QColor) -> Any:
    if curve.style == "bars":
        return pg.BarGraphItem(x=[0], height=[0], width=0.7, brush=colour, pen=None)
    few = len(curve.x) <= MOST_MARKERS
    if curve.style == "faint":
        colour.setAlpha(60)
    # Qt strokes a long line many times faster when it is one pixel wide.
    width = 2 if curve.look == "marked" else 1.5 if len(curve.x) < 400 and curve.style != "faint" else 1
    pen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if curve.look == "dashed" else Qt.PenStyle.SolidLine)
    if curve.style == "points":
        return pg.PlotDataItem(
            pen=None, symbol="o", symbolSize=8 if few else 5, symbolBrush=colour, symbolPen=None, antialias=True
        )
    if few and curve.look == "marked":
        return pg.PlotDataItem(pen=pen, antialias=True, symbol="o", symbolSize=6, symbolBrush=colour, symbolPen=None)
    return pg.PlotCurveItem(pen=pen, antialias=True)
