"""Figures and tables by storey, for the linear studies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from damperstudio.model.model import Model
from damperstudio.model.result import Tree, largest, sideways
from damperstudio.model.units import ACCELERATION, FORCE, LENGTH, PERCENT, UnitSystem, along
from damperstudio.report.axes import axis_labels, building_axes
from damperstudio.report.page import INK, Axis, Check, Column, Curve, Figure, Style, Table, points_column, verdict

QUANTITIES = {
    "drift_ratio": ("Drift ratio", PERCENT),
    "drift": ("Drift", LENGTH),
    "displacement": ("Displacement", LENGTH),
    "acceleration": ("Acceleration", ACCELERATION),
    "shear": ("Storey shear", FORCE),
}
_MEASURES = {"peak_": "Peak", "rms_": "RMS"}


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
    return ratio, f"in storey {storey}" + f" of {name}" * (len(tree["buildings"]) > 1)


def comfort_checks(scheme: str, tree: Tree, prefix: str, limit: float | None, basis: str) -> list[Check]:
    if limit is None:
        return []
    worst = largest(tree, f"{prefix}acceleration")
    quantity = "Floor acceleration" if prefix == "peak_" else "RMS floor acceleration"
    return [Check(scheme, quantity, worst, limit, ACCELERATION, worst <= limit, basis)]


def comfort_in_words(tree: Tree, prefix: str, limit: float | None, units: UnitSystem) -> list[str]:
    """The largest floor acceleration against a limit, if there is one."""
    if limit is None:
        return []
    worst = largest(tree, f"{prefix}acceleration")
    against = f"{verdict(worst, limit)} the comfort limit of {units.text(limit, ACCELERATION)}"
    return [f"{_MEASURES[prefix]} floor acceleration {units.text(worst, ACCELERATION)}; {against}."]


def profile_figures(layers: Sequence[Layer], prefix: str, building: str, axis: str) -> list[Figure]:
    figures = []
    for key in ("drift" if axis == "twist" else "drift_ratio", "displacement", "acceleration", "shear"):
        (label, dimension), curves = QUANTITIES[key], []
        for layer in layers:
            values = layer.tree["buildings"][building][axis][prefix + key]
            curves.append(Curve(layer.label, values, np.arange(1, len(values) + 1), layer.colour, layer.style))
        level = Axis("Floor" if key in ("displacement", "acceleration") else "Storey", whole=True)
        figures.append(
            Figure(
                f"{_MEASURES[prefix]} {label.lower()}",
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
                Column(label, own[prefix + key][::-1], along(axis, dimension))
                for key, (label, dimension) in QUANTITIES.items()
                if prefix + key in own
            ]
            storeys = Column("Storey", range(len(columns[0].values), 0, -1))
            yield Table(f"{_MEASURES[prefix]} values of {name}: {layer.label}", [storeys, *columns])
        for name, own in layer.tree["dampers"].items():
            damper = model.damper(name)
            columns = [Column("Force", own[prefix + "force"], FORCE), Column("Stroke", own[prefix + "stroke"], LENGTH)]
            levels = Column(damper.level_noun.capitalize(), damper.levels)
            points = points_column([(damper, place) for place in range(len(damper.levels))])
            yield Table(
                f"{_MEASURES[prefix]} values of one device of {name}: {layer.label}", [levels, *points, *columns]
            )


def limit_line(profile: Figure, limit: float) -> Figure:
    """A figure by storey, with the limit drawn on it."""
    ends = np.array([0.7, max(curve.y.max() for curve in profile.curves) + 0.3])
    return replace(profile, curves=[*profile.curves, Curve("limit", np.full(2, limit), ends, INK, "dashed")])
