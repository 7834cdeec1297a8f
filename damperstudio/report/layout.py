"""The page of a sizing among devices that can be ordered."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.model.dampers import CAPACITIES
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.sizing import SizingStudy
from damperstudio.model.units import NUMBER, PERCENT
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.basis import shaking_in_words
from damperstudio.report.check import DEMANDS, CheckParts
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
    points_column,
)
from damperstudio.report.profiles import Layer, limit_line, profile_figures
from damperstudio.report.rules import (
    as_checks,
    bound_in_words,
    level_title,
    outcome_in_words,
    rules_tables,
    unchecked_table,
)

_RULES = {
    "equal_faces": "Equal sizes on opposite faces",
    "least_per_storey": "A least number in each storey and direction",
    "no_gaps": "No gaps from the base up",
    "distinct_sizes": "A limit on the number of types",
}


class LayoutPage:
    """Its tables also go into the calculation package."""

    def __init__(self, result: Result, view: View) -> None:
        self.result, self.view, self.study = result, view, cast(SizingStudy, result.study)
        self.layouts: dict[str, Tree] = {"design": result.numbers} | {k: result[k] for k in ("uniform",) if k in result}
        self.selector = view.select("Layout", list(self.layouts))
        self.name = self.selector.options[self.selector.chosen]
        self.shown, self.size = self.layouts[self.name], self.study.dimension_of("total", result.inputs)
        self.check = result.get("check") if self.name == "design" else None
        self.aim = "Cost" if self.study.minimise == "cost" else "Total size"
        self.aim_dimension = self.study.dimension_of(self.study.minimise, result.inputs)

    def page(self) -> Page:
        result, model = self.result, self.result.inputs
        tabs, selectors = {"Design": [self._sizes(), self._progress()]}, [self.selector]
        tables = [self.type_table(), self._size_table()]
        if "verified" in self.shown:
            selectors.append(building := select_axis(self.view, model, self.study.azimuth))
            beside = {
                "none": (result["without"], GREY),
                **{name: (own, int(name == "uniform")) for name, own in self.layouts.items()},
            }
            layers = [Layer(name, own["verified"], colour) for name, (own, colour) in beside.items()]
            profiles = profile_figures(layers, "peak_", *building_axes(model)[building.chosen])
            limit = model.basis.design_level.drift_limit if model.basis else self.study.drift_limit
            if limit and profiles[0].x.dimension == PERCENT:
                profiles[0] = limit_line(profiles[0], limit)
            tabs["Design"].insert(1, profiles[0])
            tabs["Storeys"] = profiles
            tables = [self.summary_table(), *tables, *self.rule_tables()]
        if self.check:
            designed = replace(
                model, dampers=result.proposals["design"].dampers if "design" in result.proposals else ()
            )
            parts = CheckParts(self.check, designed, self.view)
            tabs["Levels"] = list(parts.drift_figures(building_axes(model)[selectors[-1].chosen][0]))[-4:]
            tables += [*rules_tables(self.check, model), unchecked_table(self.check, self.view.units)]
        if self.check and "other_records" in result:
            tabs["Other records"] = [self._other_records_figure()]
            tables.append(self.other_records_table())
        return Page(list(self._words()), tabs, tables, selectors, proposal=self.name, checks=list(self._checks()))

    def _checks(self) -> Iterator[Check]:
        if self.check:
            yield from as_checks(self.check, None)
        elif "verified" in self.shown and not self.result.inputs.basis:
            basis, drift = shaking_in_words(self.result, self.study.combination), self.shown["peak_drift_ratio"]
            if limit := self.study.drift_limit:
                yield Check(None, DRIFT, drift, limit, PERCENT, drift <= limit * (1 + 1e-9), basis)
            if set(self.study.limits()) - {"peak_drift"} or self.study.products:
                ratio = self.shown["ratio"]
                yield Check(None, "Largest demand over limit", ratio, 1.0, NUMBER, ratio <= 1 + 1e-9, basis)

    def _words(self) -> Iterator[str]:
        shown, text = self.shown, self.view.units.text
        said = (
            f"Devices: {shown['devices']}, in {shown['bays']} bays. Types: {len(shown['types'])}. "
            f"{self.aim}: {text(shown['objective'], self.aim_dimension)}."
        )
        if "verified" not in shown:
            yield f"Best so far, not yet verified. {said}"
            return
        if not shown["met"]:
            yield f"LIMITS NOT MET. {said}"
        elif not shown["devices"]:
            yield "No damper is needed: the limits are met without."
        else:
            yield f"Stopped early. {said}" if self.result["stopped"] else said
        if self.check:
            yield outcome_in_words(self.check, self.result.inputs, self.view.units)[0]
        else:
            yield (
                f"Verified: the largest demand is {shown['ratio']:.3f} of its limit, and the peak drift "
                f"{text(shown['peak_drift_ratio'], PERCENT)}."
            )
        if self.name == "design" and shown["devices"]:
            yield " ".join(self.comparisons())
        if self.check:
            yield from outcome_in_words(self.check, self.result.inputs, self.view.units)[1:]

    def comparisons(self) -> Iterator[str]:
        """With no dampers, with one size everywhere, and under other records."""
        result, text = self.result, self.view.units.text
        yield f"Without these dampers, the largest demand is {result['without']['ratio']:.2f} times its limit."
        if (uniform := result.get("uniform")) and uniform["met"] and result["met"]:
            saving = text(1 - result["objective"] / (uniform["objective"] or 1), PERCENT, 2)
            yield (
                f"The design costs {saving} less than one size in every bay."
                if self.study.minimise == "cost"
                else f"Its total size is {saving} less than that of one size in every bay."
            )
        if (others := result.get("other_records")) and "ratio" in others:
            yield (
                f"Under {others['count']} ground motions that it was not sized for, scaled to be as strong, its drift "
                f"at {level_title(others['level'])} is {others['ratio']:.2f} times the limit."
            )
            if others["ratio"] > 1 - self.study.reserve:
                yield (
                    "So under other records it may not keep its reserve."
                    if others["ratio"] <= 1
                    else "So under other records it may fail."
                )
        if others and others["collapses"]:
            yield f"It COLLAPSES in {others['collapses']} of those runs."

    def _sizes(self) -> Figure:
        entries, curves = self.study.entries_in(self.result.inputs), []
        if self.name == "design" and "uniform" in self.layouts:
            size, levels = max(own["size"] for own in self.layouts["uniform"]["types"].values()), entries[0].levels
            curves.append(Curve("uniform", np.full(2, size), np.array([min(levels), max(levels)]), GREY, "dashed"))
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
        axes = Axis("Size", self.size, from_zero=True), Axis(entries[0].level_noun.capitalize(), whole=True)
        return Figure("Size of one device", *axes, curves)

    def _progress(self) -> Figure:
        progress = self.result["progress"]
        curves = [
            Curve(label, progress["layouts"][chosen], progress["objective"][chosen], colour, "marked")
            for label, chosen, colour in (
                ("over a limit", progress["excess"] > 0, GREY),
                ("best so far", progress["excess"] == 0, 0),
            )
            if chosen.any()
        ]
        if "verified" in self.result:
            curves.append(
                Curve(
                    "as verified",
                    np.array([self.result["layouts"]]),
                    np.array([self.result["objective"]]),
                    INK,
                    "points",
                )
            )
        return Figure("Convergence", Axis("Layouts tried", from_zero=True), Axis(self.aim, self.aim_dimension), curves)

    def _other_records_figure(self) -> Figure:
        others = self.result["other_records"]
        own = self.result["check"]["levels"][others["level"]]["bounds"][others["bound"]]
        curves = [
            Curve(label, np.sort(drifts), np.arange(1, len(drifts) + 1) / len(drifts), colour, "marked")
            for colour, (label, tree) in enumerate((("the suite", own), ("other records", others)))
            for drifts in [tree["by_run"]["peak_drift_ratio"]]
        ]
        axes = (
            Axis("Peak drift in a run", PERCENT, from_zero=True),
            Axis("Share of runs with less", PERCENT, from_zero=True),
        )
        return Figure(f"Runs at {level_title(others['level'])}, {bound_in_words(others['bound'])}", *axes, curves)

    def other_records_table(self) -> Table:
        others = self.result["other_records"]
        columns = [
            Column("Run", others["runs"]),
            Column("Largest drift", others["by_run"]["peak_drift_ratio"], PERCENT),
        ]
        return Table("Runs under records that the design was not sized for", columns)

    def summary_table(self) -> Table:
        layouts = {"none": self.result["without"], **self.layouts}
        columns = [
            Column("Layout", list(layouts)),
            Column("Devices", [own["devices"] for own in layouts.values()]),
            Column("Types", [len(own["types"]) for own in layouts.values()]),
            Column("Total size", [own["total"] for own in layouts.values()], self.size),
            *([Column("Cost", [own["cost"] for own in layouts.values()], NUMBER)] if "cost" in self.shown else []),
            Column("Peak drift", [own["peak_drift_ratio"] for own in layouts.values()], PERCENT),
            Column("Largest demand over limit", [own["ratio"] for own in layouts.values()], NUMBER),
            Column("Limits", ["met" if own["met"] else "NOT MET" for own in layouts.values()]),
        ]
        note = f"To be met, the limits must leave a reserve of {self.view.units.text(self.study.reserve, PERCENT)}."
        return Table("Layouts, each verified by histories", columns, note * bool(self.study.reserve))

    def type_table(self) -> Table:
        types = self.shown["types"].values()
        columns = [
            Column("Type", list(self.shown["types"])),
            *([Column("Product", [own["product"] for own in types])] if self.study.products else []),
            Column("Size", [own["size"] for own in types], self.size),
            Column("Count", [own["count"] for own in types]),
        ]
        for demand, dimension in DEMANDS.items():
            columns.append(Column(f"Peak {demand}", [own[f"peak_{demand}"] for own in types], dimension))
            if any(rated := [own.get(CAPACITIES[demand]) for own in types]):
                columns.append(Column(f"{demand.capitalize()} capacity", np.array(rated, float), dimension))
        return Table(f"Types to order: {self.name}", columns)

    def _size_table(self) -> Table:
        entries, sizes = self.study.entries_in(self.result.inputs), self.shown["dampers"]
        places = [(entry, place) for entry in entries for place in np.argsort(entry.levels)[::-1]]
        columns = [
            Column("Damper", [entry.name for entry, _ in places]),
            Column(entries[0].level_noun.capitalize(), [entry.levels[place] for entry, place in places]),
            *points_column(places),
            Column("Type", [f"T{number}" if (number := sizes[e.name]["type"][p]) else "none" for e, p in places]),
            Column("Size", [sizes[entry.name]["size"][place] for entry, place in places], self.size),
        ]
        return Table(f"Sizes of one device: {self.name}", columns)

    def rule_tables(self) -> Iterator[Table]:
        if costs := self.result.get("rule_costs"):
            columns = [
                Column("Rule of layout", [_RULES[rule] for rule in costs]),
                Column(f"{self.aim} without it", [own["objective"] for own in costs.values()], self.aim_dimension),
                Column("It adds", [round(own["added"], 3) for own in costs.values()], PERCENT),
            ]
            note = "From a short search with that one rule dropped, so a rule may cost a little more than this."
            yield Table("What each rule of layout costs", columns, note)
