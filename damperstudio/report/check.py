"""The page of a design check. Its figures and tables also go into the calculation package."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.basis import Basis, Level, takes_pairs
from damperstudio.model.model import Model
from damperstudio.model.result import Result, Tree
from damperstudio.model.units import ACCELERATION, FORCE, LENGTH, NUMBER, PERCENT, ROTATION, TIME, VELOCITY
from damperstudio.report.design_basis import MEASURE_WORDS
from damperstudio.report.page import GREY, INK, Axis, Column, Curve, Figure, Page, Table, View
from damperstudio.report.profiles import limit_line
from damperstudio.report.rules import (
    NO_CLAIM,
    ROTATIONS,
    RULES,
    as_checks,
    bound_in_words,
    case_in_words,
    level_title,
    outcome_in_words,
    rule_title,
    rules_tables,
    unchecked_table,
)
from damperstudio.report.shortfall import shortfall_in_words

DEMANDS = {"force": FORCE, "stroke": LENGTH, "velocity": VELOCITY}
DEMAND_LABELS = {"force": message("Force"), "stroke": message("Stroke"), "velocity": message("Velocity")}
PEAK_LABELS = {"force": message("Peak force"), "stroke": message("Peak stroke"), "velocity": message("Peak velocity")}


def storey_axis() -> Axis:
    return Axis(tr("Storey"), whole=True)


def present(result: Result, view: View) -> Page:
    building = view.select(message("Building"), result.inputs.names("building"))
    parts, name = CheckParts(result, result.inputs, view), building.options[building.chosen]
    tabs: dict[str, list[Figure]] = {
        message("Drift"): list(parts.drift_figures(name))[-4:],
        message("Hinges"): list(parts.rotation_figures(name)),
        message("Dampers"): list(parts.device_figures()),
        message("Suite"): [parts.suite_figure(), parts.cover_figure()],
    }
    tables = [*rules_tables(result, result.inputs), unchecked_table(result, view.units), *parts.tables()]
    headline = [*outcome_in_words(result, result.inputs, view.units), local(NO_CLAIM)]
    if not result.inputs.dampers and (shortfall := " ".join(shortfall_in_words(result, view.units))):
        headline.insert(1, shortfall)
    return Page(
        headline,
        {title: figures for title, figures in tabs.items() if figures},
        tables,
        [building],
        checks=list(as_checks(result, result.scheme)),
    )


@dataclass(frozen=True)
class CheckParts:
    """`check` has a check's results, and `model` its buildings, dampers and basis.

    `bare` may have the bare building's.
    """

    check: Mapping[str, Any]
    model: Model
    view: View
    bare: Mapping[str, Any] | None = None

    @property
    def basis(self) -> Basis:
        assert self.model.basis
        return self.model.basis

    def tables(self) -> Iterator[Table]:
        yield from map(self.drift_table, self.model.names("building"))
        yield self.bound_table()
        yield from [self.frame_table()] if "frame" in self.check else ()
        yield from [self.device_table()] if self.model.dampers else ()
        yield self.suite_table()
        yield from self.run_tables()

    def drifts(self, level: str, building: str, axis: str, check: Mapping[str, Any] | None = None) -> np.ndarray:
        """(storeys,): the design values that are held against the limit, at the worst bound."""
        bounds = (check or self.check)["levels"][level]["bounds"].values()
        return np.asarray(np.max([each["buildings"][building][axis]["judged_drift_ratio"] for each in bounds], axis=0))

    def _axes(self, building: str) -> tuple[str, ...]:
        return self.model.building(building).axes[:2]

    def _titled(self, title: str, building: str) -> str:
        return f"{title} ({building})" if len(self.model.buildings) > 1 else title

    def drift_figures(self, building: str) -> Iterator[Figure]:
        storeys = np.arange(1, self.model.building(building).storeys + 1)
        for words, level in self._distinct_levels():
            curves = []
            for colour, axis in enumerate(self._axes(building)):
                if self.bare:
                    bare = self.drifts(level.name, building, axis, self.bare)
                    curves.append(Curve(f"{tr('no dampers')}, {axis}", bare, storeys, GREY, ("marked", "line")[colour]))
                curves.append(
                    Curve(
                        tr("along {axis}", axis=axis),
                        self.drifts(level.name, building, axis),
                        storeys,
                        colour,
                        "marked",
                    )
                )
            title = self._titled(tr("Storey drift, {level}", level=words), building)
            figure = Figure(title, Axis(tr("Drift ratio"), PERCENT, from_zero=True), storey_axis(), curves)
            yield limit_line(figure, level.drift_limit) if level.drift_limit else figure

    def drift_table(self, building: str) -> Table:
        columns = [
            Column(
                tr("{level}, along {axis}", level=words, axis=axis),
                self.drifts(level.name, building, axis)[::-1],
                PERCENT,
            )
            for words, level in self._distinct_levels()
            for axis in self._axes(building)
        ]
        storeys = Column(tr("Storey"), range(self.model.building(building).storeys, 0, -1))
        note = tr("Design values, at the worst bound.") if self.model.dampers else tr("Design values.")
        return Table(self._titled(tr("Storey drift at each level"), building), [storeys, *columns], note, digits=3)

    def bound_table(self) -> Table:
        titles = {level: words for words, level in self._distinct_levels()}
        rows = [
            (level, bound_in_words(bound) if self.model.dampers else tr("no dampers"), own)
            for level in titles
            for bound, own in self.check["levels"][level.name]["bounds"].items()
        ]
        if self.bare:
            rows += [
                (level, tr("no dampers"), self.bare["levels"][level.name]["bounds"]["nominal"]) for level in titles
            ]
        rows.sort(key=lambda row: self.basis.all_levels.index(row[0]))

        def largest(key: str, storeys: slice = slice(None)) -> list[float]:
            return [
                max(e[key][storeys].max() for axes in own["buildings"].values() for e in axes.values())
                for *_, own in rows
            ]

        columns = [
            Column(tr("Level"), [titles[level] for level, *_ in rows]),
            Column(tr("Dampers"), [words for _, words, _ in rows]),
            Column(tr("Drift ratio"), largest("judged_drift_ratio"), PERCENT),
            Column(tr("Allowable"), np.array([level.drift_limit for level, *_ in rows], float), PERCENT),
            Column(tr("Roof displacement"), largest("peak_displacement", slice(-1, None)), LENGTH),
            Column(tr("Floor acceleration"), largest("peak_acceleration"), ACCELERATION),
            Column(tr("Base shear"), largest("peak_shear", slice(1)), FORCE),
        ]
        return Table(
            tr("Response at each level and bound"),
            columns,
            tr("Each is the design value in the worst storey and direction."),
            digits=3,
        )

    def rotation_figures(self, building: str) -> Iterator[Figure]:
        table, storeys = self.check.get("hinges", {}).get(building), self.model.building(building).storeys
        for role in ("beam", "column") if table else ():
            if (own := np.array(table["role"]) == role).any():
                curves = []
                for colour, (words, level) in enumerate(self._distinct_levels()):
                    worst, turned = np.zeros(storeys), self.check["levels"][level.name]["hinges"][building]
                    np.maximum.at(worst, table["storey"][own] - 1, turned["peak_rotation"][own])
                    curves.append(Curve(words, worst, np.arange(1, storeys + 1), colour, "marked"))
                title = self._titled(local(ROTATIONS[role]), building)
                yield Figure(title, Axis(tr("Largest in the storey"), ROTATION, from_zero=True), storey_axis(), curves)

    def _distinct_levels(self) -> list[tuple[str, Level]]:
        """Levels of one strength have the same response, and so go together, under the least allowable drift."""
        alike: dict[float, list[Level]] = {}
        for level in self.basis.all_levels:
            alike.setdefault(level.factor, []).append(level)
        return [
            (", ".join(level_title(each.name) for each in levels), min(levels, key=lambda each: each.drift_limit or 1))
            for levels in alike.values()
        ]

    def frame_table(self) -> Table:
        rows = [(name, axis, own) for name, axes in self.check["frame"].items() for axis, own in axes.items()]
        columns = [
            Column(tr("Direction"), [self._titled(axis, name) for name, axis, _ in rows]),
            Column("Vh", [own["vh"] for *_, own in rows], FORCE),
            Column("Vhe", [own["vhe"] for *_, own in rows], FORCE),  # not shown: a symbol
            Column("Vh / Vhe", [own["ratio"] for *_, own in rows], NUMBER),
            Column(tr("Least η"), [own["eta"] for *_, own in rows], NUMBER),
            Column(tr("Governing"), [bound_in_words(own["bound"]) for *_, own in rows]),
        ]
        note = tr(
            "Vh is the frame's own base shear at the life-safety level. Vhe is the same in a rerun in which the "
            "dampers keep only their effective stiffness. η is their ratio, and at least {least_eta:g}.",
            least_eta=self.basis.rules.least_eta,
        )
        return Table(tr("The frame's base shear with and without added damping"), columns, note, digits=3)

    def device_figures(self) -> Iterator[Figure]:
        level = self.basis.rare_level.name
        for demand, dimension in DEMANDS.items() if self.model.dampers else ():
            curves = [
                Curve(d.name, peaks[f"peak_{demand}"][d.present()], np.array(d.levels)[d.present()], colour, "points")
                for colour, d in enumerate(self.model.dampers)
                for peaks in [self.check["levels"][level]["dampers"][d.name]]
            ]
            axis = Axis(local(DEMAND_LABELS[demand]), dimension, from_zero=True)
            yield Figure(rule_title({"rule": f"device_{demand}", "level": level}), axis, storey_axis(), curves)

    def device_table(self, types: Tree | None = None) -> Table:
        """`types` may have each entry's `type`, as a schedule gives it."""
        basis, units = self.basis, self.view.units
        places = [(d, int(p)) for d in self.model.dampers for p in np.argsort(d.levels)[::-1] if d.present()[p]]
        rare, joints = (
            self.check["levels"][each.name]["dampers"] for each in (basis.rare_level, basis.level_for_connections)
        )
        factor = basis.rules.connection_factor
        columns = [
            Column(tr("Damper"), [damper.name for damper, _ in places]),
            Column(tr("Place"), [local(damper.place_in_words(place, self.model, units)) for damper, place in places]),
            *([Column(tr("Type"), [f"T{types[d.name]['type'][p]}" for d, p in places])] if types else []),
            *[Column(tr("Count"), [int(d.each("count")[p]) for d, p in places])]
            * any(int(d.each("count")[p]) > 1 for d, p in places),
            *(
                Column(local(DEMAND_LABELS[demand]), [rare[d.name][f"peak_{demand}"][p] for d, p in places], dimension)
                for demand, dimension in DEMANDS.items()
            ),
            Column(tr("Connection force"), [factor * joints[d.name]["peak_force"][p] for d, p in places], FORCE),
        ]
        note = tr(
            "Of one device along its axis, each at its own worst bound: as a rule, the upper for force and the lower "
            "for stroke and velocity. The stroke is each way from rest. Its brace and connections must stay elastic "
            "under the last column: {factor:g} times the force at {level}.",
            factor=factor,
            level=level_title(basis.level_for_connections.name),
        )
        return Table(
            tr("Demands on each damper, {level}", level=level_title(basis.rare_level.name)), columns, note, digits=3
        )

    def suite_figure(self) -> Figure:
        suite = self.check["suite"]
        measure = (
            tr("mean {measure}", measure=MEASURE_WORDS[self.basis.pair_measure]) if takes_pairs(self.model) else None
        )
        return replace(suite_figure(suite, measure), title=tr("The scaled suite against the design spectrum"))

    def cover_figure(self) -> Figure:
        suite = self.check["suite"]
        periods, (low, high) = suite["periods"], suite["period_range"]
        inside = (periods >= low) & (periods <= high)
        periods, ratios = periods[inside], (suite["mean"] / suite["target"])[inside]
        curves = [
            Curve(tr("the suite"), periods, ratios, 0),
            Curve(tr("the least allowed"), periods[[0, -1]], np.full(2, suite["cover"]), INK, "dashed"),
            Curve(
                tr("lowest, at {period:.2f} s", period=periods[ratios.argmin()]),
                periods[[ratios.argmin()]],
                ratios.min(keepdims=True),
                1,
                "points",
            ),
        ]
        return Figure(
            tr("Mean spectrum over the design spectrum"),
            Axis(tr("Period"), TIME),
            Axis(tr("Ratio"), from_zero=True),
            curves,
        )

    def suite_table(self) -> Table:
        records = self.check["suite"]["records"]
        scales = np.array([own["scale"] for own in records.values()])
        columns = [
            Column(tr("Pair") if takes_pairs(self.model) else tr("Record"), list(records)),
            Column(tr("Scale to the design spectrum"), scales, NUMBER),
            *(
                Column(tr("Scale at {level}", level=words), level.factor * scales, NUMBER)
                for words, level in self._distinct_levels()
                if level.factor != 1
            ),
            Column(tr("Peak at the design spectrum"), [own["pga"] for own in records.values()], ACCELERATION),
        ]
        return Table(tr("Ground motions and their scale factors"), columns, digits=3)

    def run_tables(self) -> Iterator[Table]:
        """The peaks that each governing design value comes from, and each run's own worst drift."""
        runs, seen = self.check["runs"], dict[bytes, Tree]()
        for rule in (rule for rule in self.check["rules"].values() if "by_run" in rule):
            seen.setdefault(rule["by_run"].tobytes(), rule)
        columns = [
            Column(rule_title(rule), [*rule["by_run"], rule["demand"]], RULES[rule["rule"]].dimension)
            for rule in seen.values()
        ]
        places = [f"{rule_title(rule)}: {case_in_words(rule, self.model)}." for rule in seen.values()]
        places += [tr("The first record of a run acts along x, and the second along y.")] * takes_pairs(self.model)
        yield Table(
            tr("Each run's peak in the governing storey or damper"),
            [Column(tr("Run name"), [*runs, tr("Design value")]), *columns],
            " ".join(places),
            3,
        )
        columns = [
            Column(
                f"{words}, {bound_in_words(bound)}" if self.model.dampers else words,
                own["by_run"]["peak_drift_ratio"],
                PERCENT,
            )
            for words, level in self._distinct_levels()
            for bound, own in self.check["levels"][level.name]["bounds"].items()
        ]
        note = tr(
            "The worst storey and direction differ from run to run, so the mean of a column is more than the design "
            "value."
        )
        yield Table(
            tr("Each run's largest drift, in any storey and direction"),
            [Column(tr("Run name"), runs), *columns],
            note,
            3,
        )


def suite_figure(suite: Mapping[str, Any], mean: str | None = None, period_range: Any = None) -> Figure:
    """From a scaling's results, or a check's under `suite`. `mean` is the label of the mean."""
    periods, cover = suite["periods"], float(suite.get("cover", 1))
    curves = [Curve("", periods, own["pseudo_acceleration"], 0, "faint") for own in suite["records"].values()]
    height = np.array([0, max(curve.y.max() for curve in curves)])
    ends = zip((tr("range"), ""), suite.get("period_range", period_range), strict=True)
    curves += [Curve(name, np.full(2, end), height, GREY, "dashed") for name, end in ends]
    curves += [
        Curve(mean or tr("mean"), periods, suite["mean"], 0, "mean"),
        Curve(tr("target"), periods, suite["target"], INK, "marked"),
    ]
    curves += [Curve(tr("{cover:g} × target", cover=cover), periods, cover * suite["target"], 1, "dashed")] * (
        cover != 1
    )
    axes = Axis(tr("Period"), TIME, logarithmic=True), Axis(tr("Pseudo-acceleration"), ACCELERATION, from_zero=True)
    return Figure(tr("Suite against target, 5 % damping"), *axes, curves)
