import numpy as np

from damperstudio.gui.plots import Plot
from damperstudio.model.units import DEFAULT_UNITS
from damperstudio.report.page import TIME_AXIS, Axis, Curve, Figure


def test_a_long_title_leaves_the_plot_inside_its_pane(ui):
    plot = Plot()
    plot.setParent(ui.window)  # so that it is destroyed with the window, not by the collector
    plot.resize(600, 300)
    plot.show()
    curve = Curve("", np.arange(3.0), 1500 * np.arange(3.0), 0)
    plot.show_figure(Figure("Superstition Hills 1987 " * 9, TIME_AXIS, Axis("Count"), [curve]), DEFAULT_UNITS)
    assert plot.getPlotItem().size().width() <= plot.width()
