"""Figures and tables by storey, for the linear studies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.model import Model
from damperstudio.model.result import Tree, largest, sideways
from damperstudio.model.units import ACCELERATION, FORCE, LENGTH, PERCENT, UnitSystem, along
from damperstudio.report.axes import axis_labels, building_axes
from damperstudio.report.page import (
    INK,
    Axis,
    Check,
    Column,
    Curve,
    Figure,
    Style,
    Table,
    level_heading,
    points_column,
)

QUANTITIES = {
    "drift_ratio": (message("Drift ratio"), PERCENT),
    "drift": (message("Drift"), LENGTH),
    "displacement": (message("Displacement"), LENGTH),
    "acceleration": (message("Acceleration"), ACCELERATION),
    "shear": (message("Storey shear"), FORCE),
}
# The title of each quantity's figure.
TITLES = {
    "peak_drift_ratio": message("Peak drift ratio"),
    "peak_drift": message("Peak storey drift"),
    "peak_displacement": message("Peak displacement"),
    "peak_acceleration": message("Peak acceleration"),
    "peak_shear": message("Peak storey shear"),
    "rms_drift_ratio": message("RMS drift ratio"),
    "rms_drift": message("RMS storey drift"),
    "rms_displacement": message("RMS displacement"),
    "rms_acceleration": message("RMS acceleration"),
    "rms_shear": message("RMS storey shear"),
}


class Layer(NamedTuple):
    """One set of results to draw: a tree with `buildings`."""

    label: str
    tree: Tree
    colour: int
    style: Style = "marked"


def worst_drift(tree: Tree, prefix: str) -> tuple[float, str]:
    """The largest drift ratio, and in words where it is."""
    ratio, storey, name = max(
        (own[f"{prefix}drift_ratio"].max(), own[f"{prefix}drift_ratio"].argmax() + 1, name)
        for name, own in sideways(tree)
    )
    several = len(tree["buildings"]) > 1
    return ratio, tr(
        "in storey {storey} of {building}" if several else "in storey {storey}", storey=storey, building=name
    )


def comfort_checks(scheme: str, tree: Tree, prefix: str, limit: float | None, basis: str) -> list[Check]:
    if limit is None:
        return []
    worst = largest(tree, f"{prefix}acceleration")
    quantity = message("Floor acceleration") if prefix == "peak_" else message("RMS floor acceleration")
    return [Check(scheme, quantity, worst, limit, ACCELERATION, worst <= limit, basis)]


def comfort_in_words(tree: Tree, prefix: str, limit: float | None, units: UnitSystem) -> list[str]:
    """The largest floor acceleration against a limit, if there is one."""
    if limit is None:
        return []
    worst = largest(tree, f"{prefix}acceleration")
    reached = tr(
        "Peak floor acceleration {value}" if prefix == "peak_" else "RMS floor acceleration {value}",
        value=units.text(worst, ACCELERATION),
    )
    against = tr(
        "within the comfort limit of {limit}" if worst <= limit else "OVER the comfort limit of {limit}",
        limit=units.text(limit, ACCELERATION),
    )
    return [f"{reached}; {against}."]


def profile_figures(layers: Sequence[Layer], prefix: str, building: str, axis: str) -> list[Figure]:
    figures = []
    for key in ("drift" if axis == "twist" else "drift_ratio", "displacement", "acceleration", "shear"):
        (label, dimension), curves = QUANTITIES[key], []
        for layer in layers:
            values = layer.tree["buildings"][building][axis][prefix + key]
            curves.append(Curve(layer.label, values, np.arange(1, len(values) + 1), layer.colour, layer.style))
        level = Axis(tr("Floor" if key in ("displacement", "acceleration") else "Storey"), whole=True)
        figures.append(
            Figure(
                local(TITLES[prefix + key]),
                Axis(label, along(axis, dimension), from_zero=True),
                level,
                curves,
            )
        )
    return figures


def profile_tables(layers: Sequence[Layer], prefix: str, model: Model) -> Iterator[Table]:
    for layer in layers:
        for (building, axis), name in zip(building_axes(model), axis_labels(model), strict=True):
            own = layer.tree["buildings"][building][axis]
            columns = [
                Column(local(label), own[prefix + key][::-1], along(axis, dimension))
                for key, (label, dimension) in QUANTITIES.items()
                if prefix + key in own
            ]
            storeys = Column(tr("Storey"), range(len(columns[0].values), 0, -1))
            yield Table(
                tr(
                    "Peak values of {name}: {case}" if prefix == "peak_" else "RMS values of {name}: {case}",
                    name=name,
                    case=layer.label,
                ),
                [storeys, *columns],
            )
        for name, own in layer.tree["dampers"].items():
            damper = model.damper(name)
            columns = [
                Column(tr("Force"), own[prefix + "force"], FORCE),
                Column(tr("Stroke"), own[prefix + "stroke"], LENGTH),
            ]
            levels = Column(level_heading(damper), damper.levels)
            points = points_column([(damper, place) for place in range(len(damper.levels))])
            yield Table(
                tr(
                    "Peak values of one device of {name}: {case}"
                    if prefix == "peak_"
                    else "RMS values of one device of {name}: {case}",
                    name=name,
                    case=layer.label,
                ),
                [levels, *points, *columns],
            )


def limit_line(profile: Figure, limit: float) -> Figure:
    """A figure by storey, with the limit drawn on it."""
    ends = np.array([0.7, max(curve.y.max() for curve in profile.curves) + 0.3])
    return replace(profile, curves=[*profile.curves, Curve(tr("limit"), np.full(2, limit), ends, INK, "limit")])
