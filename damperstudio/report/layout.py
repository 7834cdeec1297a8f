"""The page of a sizing among devices that can be ordered."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.dampers import CAPACITIES
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.sizing import SizingStudy
from damperstudio.model.units import NUMBER, PERCENT
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.basis import shaking_in_words
from damperstudio.report.check import DEMANDS, PEAK_LABELS, CheckParts
from damperstudio.report.page import (
    DRIFT,
    GREY,
    INK,
    Axis,
    Check,
    Column,
    Curve,
    Figure,
    Page,
    Table,
    View,
    level_heading,
    points_column,
)
from damperstudio.report.profiles import Layer, limit_line, profile_figures
from damperstudio.report.rules import (
    as_checks,
    bound_in_words,
    level_title,
    outcome_in_words,
    ranked,
    rules_tables,
    unchecked_table,
)

_RULES = {
    "equal_faces": message("Equal sizes on opposite faces"),
    "least_per_storey": message("A least number in each storey and direction"),
    "no_gaps": message("No gaps from the base up"),
    "distinct_sizes": message("A limit on the number of types"),
}
_NAMES = {"design": message("design"), "uniform": message("uniform"), "none": message("none")}
_CAPACITY_LABELS = {
    "force": message("Force capacity"),
    "stroke": message("Stroke capacity"),
    "velocity": message("Velocity capacity"),
}


def _title(layout: str) -> str:
    return local(_NAMES[layout])


class LayoutPage:
    """Its tables also go into the calculation package."""

    def __init__(self, result: Result, view: View) -> None:
        self.result, self.view, self.study = result, view, cast(SizingStudy, result.study)
        self.layouts: dict[str, Tree] = {"design": result.numbers} | {k: result[k] for k in ("uniform",) if k in result}
        self.selector = view.select(message("Layout"), [_title(name) for name in self.layouts], keys=list(self.layouts))
        self.name = list(self.layouts)[self.selector.chosen]
        self.shown, self.size = self.layouts[self.name], self.study.dimension_of("total", result.inputs)
        self.check = result.get("check") if self.name == "design" else None
        self.aim = tr("Cost") if self.study.minimise == "cost" else tr("Total size")
        self.aim_dimension = self.study.dimension_of(self.study.minimise, result.inputs)

    def page(self) -> Page:
        result, model = self.result, self.result.inputs
        design, selectors = [self._sizes(), self._progress()], [self.selector]
        tabs: dict[str, list[Figure]] = {message("Design"): design}
        tables = [self.type_table(), self._size_table()]
        if "verified" in self.shown:
            selectors.append(building := select_axis(self.view, model, self._governing_azimuth()))
            beside = {
                "none": (result["without"], GREY),
                **{name: (own, int(name == "uniform")) for name, own in self.layouts.items()},
            }
            layers = [Layer(_title(name), own["verified"], colour) for name, (own, colour) in beside.items()]
            profiles = profile_figures(layers, "peak_", *building_axes(model)[building.chosen])
            limit = model.basis.design_level.drift_limit if model.basis else self.study.drift_limit
            if limit and profiles[0].x.dimension == PERCENT:
                profiles[0] = limit_line(profiles[0], limit)
            tabs |= {message("Storeys"): profiles, message("Convergence"): [design.pop()]}
            design.append(profiles[0])
            tables = [self.summary_table(), *tables, *self.rule_tables()]
        if self.check:
            designed = replace(
                model, dampers=result.proposals["design"].dampers if "design" in result.proposals else ()
            )
            parts = CheckParts(self.check, designed, self.view)
            tabs[message("Levels")] = list(parts.drift_figures(building_axes(model)[selectors[-1].chosen][0]))[-4:]
            tables += [*rules_tables(self.check, model), unchecked_table(self.check, self.view.units)]
        if self.check and "other_records" in result:
            tabs[message("Other records")] = [self._other_records_figure()]
            tables.append(self.other_records_table())
        return Page(list(self._words()), tabs, tables, selectors, proposal=self.name, checks=list(self._checks()))

    def _governing_azimuth(self) -> float:
        """Of the drift that is nearest to its limit."""
        drifts = [rule for rule in ranked(self.check) if rule["rule"] == "drift"] if self.check else []
        return 90.0 * (drifts[0]["axis"] == "y") if drifts else self.study.azimuth

    def _checks(self) -> Iterator[Check]:
        if self.check:
            yield from as_checks(self.check, None)
        elif "verified" in self.shown and not self.result.inputs.basis:
            basis, drift = shaking_in_words(self.result, self.study.combination), self.shown["peak_drift_ratio"]
            if limit := self.study.drift_limit:
                yield Check(None, DRIFT, drift, limit, PERCENT, drift <= limit * (1 + 1e-9), basis)
            if set(self.study.limits()) - {"peak_drift"} or self.study.products:
                ratio = self.shown["ratio"]
                yield Check(None, message("Largest demand over limit"), ratio, 1.0, NUMBER, ratio <= 1 + 1e-9, basis)

    def _words(self) -> Iterator[str]:
        shown, text = self.shown, self.view.units.text
        said = tr(
            "Devices: {devices}, in {bays} bays. Types: {types}. {aim}: {amount}.",
            devices=shown["devices"],
            bays=shown["bays"],
            types=len(shown["types"]),
            aim=self.aim,
            amount=text(shown["objective"], self.aim_dimension),
        )
        if "verified" not in shown:
            yield tr("Best so far, not yet verified.") + f" {said}"
            return
        if not shown["met"]:
            yield tr("LIMITS NOT MET.") + f" {said}"
        elif not shown["devices"]:
            yield tr("No damper is needed: the limits are met without.")
        else:
            yield tr("Stopped early.") + f" {said}" if self.result["stopped"] else said
        if self.check:
            yield outcome_in_words(self.check, self.result.inputs, self.view.units)[0]
        else:
            yield (
                tr(
                    "Verified: the largest demand is {ratio:.3f} of its limit, and the peak drift {peak_drift_ratio}.",
                    ratio=shown["ratio"],
                    peak_drift_ratio=text(shown["peak_drift_ratio"], PERCENT),
                )
            )
        if self.name == "design" and shown["devices"]:
            yield " ".join(self.comparisons())
        if self.check:
            yield from outcome_in_words(self.check, self.result.inputs, self.view.units)[1:]

    def comparisons(self) -> Iterator[str]:
        """With no dampers, with one size everywhere, and under other records."""
        result, text = self.result, self.view.units.text
        yield tr(
            "Without these dampers, the largest demand is {ratio:.2f} times its limit.",
            ratio=result["without"]["ratio"],
        )
        if (uniform := result.get("uniform")) and uniform["met"] and result["met"]:
            saving = text(1 - result["objective"] / (uniform["objective"] or 1), PERCENT, 2)
            yield (
                tr("The design costs {saving} less than one size in every bay.", saving=saving)
                if self.study.minimise == "cost"
                else tr("Its total size is {saving} less than that of one size in every bay.", saving=saving)
            )
        if (others := result.get("other_records")) and "ratio" in others:
            yield (
                tr(
                    "Under {count} ground motions that it was not sized for, scaled to be as strong, its drift at "
                    "{level} is {ratio:.2f} times the limit.",
                    count=others["count"],
                    level=level_title(others["level"]),
                    ratio=others["ratio"],
                )
            )
            if others["ratio"] > 1 - self.study.reserve:
                yield (
                    tr("So under other records it may not keep its reserve.")
                    if others["ratio"] <= 1
                    else tr("So under other records it may fail.")
                )
        if others and others["collapses"]:
            yield tr("It COLLAPSES in {collapses} of those runs.", collapses=others["collapses"])

    def _sizes(self) -> Figure:
        entries, curves = self.study.entries_in(self.result.inputs), []
        if self.name == "design" and "uniform" in self.layouts:
            size, levels = max(own["size"] for own in self.layouts["uniform"]["types"].values()), entries[0].levels
            curves.append(
                Curve(_title("uniform"), np.full(2, size), np.array([min(levels), max(levels)]), GREY, "dashed")
            )
        alike: dict[object, list[str]] = {}
        for entry in entries:
            alike.setdefault((entry.levels, tuple(self.shown["dampers"][entry.name]["size"])), []).append(entry.name)
        for colour, names in enumerate(alike.values()):
            own = np.array(self.result.inputs.damper(names[0]).levels)
            order, sizes = np.argsort(own), self.shown["dampers"][names[0]]["size"]
            curves.append(
                Curve(
                    ", ".join(names),
                    sizes[order],
                    own[order],
                    colour,
                    "marked" if len(set(own)) == len(own) else "points",
                )
            )
        axes = Axis(tr("Size"), self.size, from_zero=True), Axis(level_heading(entries[0]), whole=True)
        return Figure(tr("Size of one device"), *axes, curves)

    def _progress(self) -> Figure:
        progress = self.result["progress"]
        curves = [
            Curve(label, progress["layouts"][chosen], progress["objective"][chosen], colour, "marked")
            for label, chosen, colour in (
                (tr("over a limit"), progress["excess"] > 0, GREY),
                (tr("best so far"), progress["excess"] == 0, 0),
            )
            if chosen.any()
        ]
        if "verified" in self.result:
            curves.append(
                Curve(
                    tr("as verified"),
                    np.array([self.result["layouts"]]),
                    np.array([self.result["objective"]]),
                    INK,
                    "points",
                )
            )
        return Figure(
            tr("Convergence"), Axis(tr("Layouts tried"), from_zero=True), Axis(self.aim, self.aim_dimension), curves
        )

    def _other_records_figure(self) -> Figure:
        others = self.result["other_records"]
        own = self.result["check"]["levels"][others["level"]]["bounds"][others["bound"]]
        curves = [
            Curve(label, np.sort(drifts), np.arange(1, len(drifts) + 1) / len(drifts), colour, "marked")
            for colour, (label, tree) in enumerate(((tr("the suite"), own), (tr("other records"), others)))
            for drifts in [tree["by_run"]["peak_drift_ratio"]]
        ]
        axes = (
            Axis(tr("Peak drift in a run"), PERCENT, from_zero=True),
            Axis(tr("Share of runs with less"), PERCENT, from_zero=True),
        )
        return Figure(
            tr("Runs at {level}, {bound}", level=level_title(others["level"]), bound=bound_in_words(others["bound"])),
            *axes,
            curves,
        )

    def other_records_table(self) -> Table:
        others = self.result["other_records"]
        columns = [
            Column(tr("Run name"), others["runs"]),
            Column(tr("Largest drift"), others["by_run"]["peak_drift_ratio"], PERCENT),
        ]
        note = tr(
            "The design value is {drift}: the mean of these runs in the worst storey. Each run's largest drift may be "
            "in another storey, so their own mean is more.",
            drift=self.view.units.text(others["peak_drift_ratio"], PERCENT),
        )
        return Table(tr("Runs under records that the design was not sized for"), columns, note)

    def summary_table(self) -> Table:
        layouts = {"none": self.result["without"], **self.layouts}
        columns = [
            Column(tr("Layout"), [_title(name) for name in layouts]),
            Column(tr("Devices"), [own["devices"] for own in layouts.values()]),
            Column(tr("Types"), [len(own["types"]) for own in layouts.values()]),
            Column(tr("Total size"), [own["total"] for own in layouts.values()], self.size),
            *([Column(tr("Cost"), [own["cost"] for own in layouts.values()], NUMBER)] if "cost" in self.shown else []),
            Column(tr("Peak drift"), [own["peak_drift_ratio"] for own in layouts.values()], PERCENT),
            Column(tr("Largest demand over limit"), [own["ratio"] for own in layouts.values()], NUMBER),
            Column(tr("Result"), [tr("met" if own["met"] else "NOT MET") for own in layouts.values()]),
        ]
        note = tr(
            "To be met, the limits must leave a reserve of {reserve}.",
            reserve=self.view.units.text(self.study.reserve, PERCENT),
        )
        return Table(tr("Layouts, each verified by histories"), columns, note * bool(self.study.reserve))

    def type_table(self) -> Table:
        types = self.shown["types"].values()
        columns = [
            Column(tr("Type"), list(self.shown["types"])),
            *([Column(tr("Product"), [own["product"] for own in types])] if self.study.products else []),
            Column(tr("Size"), [own["size"] for own in types], self.size),
            Column(tr("Count"), [own["count"] for own in types]),
        ]
        for demand, dimension in DEMANDS.items():
            columns.append(Column(local(PEAK_LABELS[demand]), [own[f"peak_{demand}"] for own in types], dimension))
            if any(rated := [own.get(CAPACITIES[demand]) for own in types]):
                columns.append(Column(local(_CAPACITY_LABELS[demand]), np.array(rated, float), dimension))
        return Table(tr("Types to order: {layout}", layout=_title(self.name)), columns)

    def _size_table(self) -> Table:
        entries, sizes = self.study.entries_in(self.result.inputs), self.shown["dampers"]
        places = [(entry, place) for entry in entries for place in np.argsort(entry.levels)[::-1]]
        columns = [
            Column(tr("Damper"), [entry.name for entry, _ in places]),
            Column(level_heading(entries[0]), [entry.levels[place] for entry, place in places]),
            *points_column(places),
            Column(
                tr("Type"), [f"T{number}" if (number := sizes[e.name]["type"][p]) else tr("none") for e, p in places]
            ),
            Column(tr("Size"), [sizes[entry.name]["size"][place] for entry, place in places], self.size),
        ]
        return Table(tr("Sizes of one device: {layout}", layout=_title(self.name)), columns)

    def rule_tables(self) -> Iterator[Table]:
        if costs := self.result.get("rule_costs"):
            columns = [
                Column(tr("Rule of layout"), [local(_RULES[rule]) for rule in costs]),
                Column(
                    tr("{aim} without it", aim=self.aim),
                    [own["objective"] for own in costs.values()],
                    self.aim_dimension,
                ),
                Column(tr("It adds"), [round(own["added"], 3) for own in costs.values()], PERCENT),
            ]
            note = tr("From a short search with that one rule dropped, so a rule may cost a little more than this.")
            yield Table(tr("What each rule of layout costs"), columns, note)
