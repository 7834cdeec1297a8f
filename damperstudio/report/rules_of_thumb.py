"""A building's weight, periods and mass participation, beside what is usual. They catch slips; they check nothing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from damperstudio.language import tr
from damperstudio.model.buildings import Building
from damperstudio.model.option_labels import option_label
from damperstudio.model.result import Tree
from damperstudio.model.units import FORCE, GRAVITY, LENGTH, PERCENT, TIME, UnitSystem
from damperstudio.report.imported import present_import
from damperstudio.report.page import Column, Page, Table, View

_MODES_SHOWN = 12
_WEIGHT_PER_AREA = 3e3, 2e4  # N/m², over the rectangle round the plan
_STOREY_HEIGHT = 2.5, 6.5  # m
_LEAST_PARTICIPATION = 0.9
_MOST_DAMPING, _MOST_TWIST = 0.03, 0.2


class _Fact(NamedTuple):
    title: str
    value: str
    usual: str = ""
    is_usual: bool | None = None


def present_building(building: Building, modes: Tree | None, view: View) -> Page:
    """`modes` are the bare building's undamped ones. An imported building has its own, and needs none."""
    units, text = view.units, view.units.text
    if file := building.model_file:
        periods, ratios = file.summary.periods, dict(zip(building.axes, file.summary.mass_ratios, strict=False))
        own = present_import(building, view)
    else:
        assert modes
        periods, ratios = modes["period"], modes["mass_ratio"]
        words = tr(
            "Storeys: {count}. Weight: {weight}. Periods {periods}.",
            count=building.storeys,
            weight=text(GRAVITY * building.each("mass").sum(), FORCE, 4),
            periods=", ".join(text(period, TIME) for period in periods[:3]),
        )
        own = Page([words], tables=[_mode_table(building, periods, ratios)])
    facts = list(_facts(building, periods, ratios, units))
    verdicts = {True: tr("usual"), False: tr("UNUSUAL"), None: ""}
    columns = [
        Column(tr("Quantity"), [fact.title for fact in facts]),
        Column(tr("Model"), [fact.value for fact in facts]),
        Column(tr("Rule of thumb"), [fact.usual for fact in facts]),
        Column("", [verdicts[fact.is_usual] for fact in facts]),
    ]
    note = tr(
        "The usual period runs from 0.6 × 0.0488 h^0.75 to 2 × 0.0724 h^0.8, after the code's formulas for walls and "
        "for steel frames. The list above has the other tables."
    )
    unusual = ", ".join(fact.title for fact in facts if fact.is_usual is False)
    remark = tr("Unusual, so look again: {facts}.", facts=unusual) if unusual else tr("Nothing about it is unusual.")
    headline = [own.headline[0], remark, *own.headline[1:]]
    return Page(headline, tables=[Table(tr("Is the model sensible?"), columns, note), *own.tables])


def _facts(building: Building, periods: np.ndarray, ratios: Tree, units: UnitSystem) -> Iterator[_Fact]:
    text, heights, weights = units.text, building.each("height"), GRAVITY * building.each("mass")

    def between(title: str, value: float, limits: tuple[float, float], shown: Callable[[float], str]) -> _Fact:
        usual = tr("{low} to {high}", low=shown(limits[0]), high=shown(limits[1]))
        return _Fact(title, shown(value), usual, bool(limits[0] <= value <= limits[1]))

    yield _Fact(tr("Seismic weight"), text(weights.sum(), FORCE, 4))
    if building.footprint and (area := float(np.prod(building.footprint))) > 1:
        per_area = float(np.median(weights)) / area
        yield between(tr("Floor weight per area"), per_area, _WEIGHT_PER_AREA, lambda q: _per_area(q, units))
    yield between(tr("Storey height"), float(np.median(heights)), _STOREY_HEIGHT, lambda h: text(h, LENGTH))
    usual = 0.6 * 0.0488 * heights.sum() ** 0.75, 2 * 0.0724 * heights.sum() ** 0.8
    axes = [axis for axis in building.axes[:2] if np.sum(ratios.get(axis, 0))]
    for axis in axes:
        period = float(periods[np.argmax(ratios[axis])])
        yield between(tr("Main period, {axis}", axis=axis), period, usual, lambda t: text(t, TIME, 3))
    for axis in axes:
        share, least = float(np.sum(ratios[axis])), tr("at least {value}", value=text(_LEAST_PARTICIPATION, PERCENT))
        title = tr("Mass participation, {axis}", axis=axis)
        yield _Fact(title, text(share, PERCENT), least, share >= _LEAST_PARTICIPATION)
    if "twist" in ratios:
        twist, most = float(ratios["twist"][0]), tr("at most {value}", value=text(_MOST_TWIST, PERCENT))
        yield _Fact(tr("Twist in the first mode"), text(round(twist, 3), PERCENT), most, twist <= _MOST_TWIST)
    damping = float(np.max(building.damping.ratio))
    most = tr("at most {value}", value=text(_MOST_DAMPING, PERCENT))
    yield _Fact(tr("Inherent damping"), text(damping, PERCENT), most, damping <= _MOST_DAMPING)


def _per_area(pressure: float, units: UnitSystem) -> str:
    """Per square foot beside inches, and otherwise per square metre."""
    area, symbol = (0.3048**2, "ft²") if units.symbol(LENGTH) == "in" else (1.0, "m²")
    return f"{units.text(pressure * area, FORCE, 2)}/{symbol}"


def _mode_table(building: Building, periods: np.ndarray, ratios: Tree) -> Table:
    count = min(len(periods), _MODES_SHOWN)
    columns = [Column(tr("Mode"), range(1, count + 1)), Column(tr("Period"), periods[:count], TIME)]
    for axis, shares in ratios.items():
        columns.append(
            Column(tr("Mass participation, {axis}", axis=option_label(axis)), shares[:count].round(4), PERCENT)
        )
    return Table(tr("{building}: modes", building=building.name), columns)
