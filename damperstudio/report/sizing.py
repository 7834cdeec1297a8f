"""The page of a sizing."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.sizing import COSTS, MEASURES, SEARCH_TOLERANCE, SizingStudy
from damperstudio.model.units import FORCE, LENGTH, PERCENT, Dimension
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.basis import shaking_in_words
from damperstudio.report.layout import LayoutPage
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
    Style,
    Table,
    View,
    points_column,
)
from damperstudio.report.profiles import Layer, limit_line, profile_figures

_LAYOUT = "Layout"
_WORDS = {"total": "total size", **{name: words for name, (words, _, _) in MEASURES.items()}}


def present(result: Result, view: View) -> Page:
    return (LayoutPage if "types" in result else _SizingPage)(result, view).page()


class _SizingPage:
    def __init__(self, result: Result, view: View) -> None:
        self.result, self.view, self.study = result, view, cast(SizingStudy, result.study)
        self.layouts: dict[str, Tree] = {"design": result.numbers}
        self.layouts |= {"uniform": result["uniform"]} if "uniform" in result else {}
        self.layouts |= result.get("front", {})
        self.selector = view.select(_LAYOUT, list(self.layouts))
        self.name = self.selector.options[self.selector.chosen]
        self.shown = self.layouts[self.name]
        self.limits = self.study.limits()
        # What the layout that is shown stands beside.
        self.beside = {"none": result["without"]} if "without" in result else {}
        self.beside |= {name: self.layouts[name] for name in ("uniform", self.name) if name in self.layouts}

    def page(self) -> Page:
        tabs, selectors, tables = {"Design": [self._sizes(), self._progress()]}, [self.selector], [self._size_table()]
        if "verified" in self.shown:
            selectors.append(building := select_axis(self.view, self.result.inputs, self.study.azimuth))
            layers = [Layer(name, tree["verified"], self._colour(name)) for name, tree in self.beside.items()]
            profiles = profile_figures(layers, "peak_", *building_axes(self.result.inputs)[building.chosen])
            if self.study.drift_limit and profiles[0].x.dimension == PERCENT:
                profiles[0] = limit_line(profiles[0], self.study.drift_limit)
            tabs["Design"].insert(1, profiles[0])
            tabs["Design"] += [self._front()] if "front" in self.result else []
            tabs |= {"Storeys": profiles, "Records": [self._reductions()]}
            tables = [self._summary(), *tables, self._record_table()]
        checks = list(self._checks()) if "verified" in self.shown else []
        return Page(list(self._words()), tabs, tables, selectors, proposal=self.name, checks=checks)

    def _checks(self) -> Iterator[Check]:
        basis = shaking_in_words(self.result, self.study.combination)
        budget = {"total": self.study.total_limit} if self.study.total_limit else {}
        for name, limit in (self.limits | budget).items():
            quantity, value = DRIFT if name == "peak_drift" else _WORDS[name].capitalize(), _value(self.shown, name)
            yield Check(None, quantity, value, limit, self._dimension(name), value <= limit * (1 + 1e-9), basis)

    def _colour(self, name: str) -> int:
        return {"none": GREY, "uniform": 1}.get(name, 0)

    def _dimension(self, measure: str) -> Dimension:
        return self.study.dimension_of(measure, self.result.inputs)

    def _axis(self, measure: str, from_zero: bool = False) -> Axis:
        return Axis(_WORDS[measure].capitalize(), self._dimension(measure), from_zero=from_zero)

    def _text(self, measure: str, value: float, digits: int = 3) -> str:
        return self.view.units.text(value, self._dimension(measure), digits)

    def _words(self) -> Iterator[str]:
        shown, aim = self.shown, self.study.objective
        devices = sum(
            int(entry.each("count") @ (shown["dampers"][entry.name]["size"] > 0))
            for entry in self.study.entries_in(self.result.inputs)
        )
        said = f"{devices} device{'s' * (devices != 1)}, {self._text('total', shown['total'])} in all"
        if aim not in ("total", "peak_drift"):
            said += f"; {_WORDS[aim]} {self._text(aim, shown['objective'])}"
        if "verified" not in shown:
            drift = self._text("peak_drift", shown["peak_drift_ratio"])
            yield f"Best so far, not yet verified: {said}; peak drift {drift}."
            return
        if not shown["met"]:
            yield f"LIMITS NOT MET. {'The nearest found' if self.name == 'design' else self.name.capitalize()}: {said}."
        elif not devices and self.name == "design":
            yield "No damper is needed: the limits are met without." if aim in COSTS else "No damper was found to help."
        else:
            yield f"{'Stopped early' if self.result['stopped'] else self.name.capitalize()}: {said}."
        parts = [self._against_limit(name) for name in dict.fromkeys(["peak_drift", *self.limits])]
        yield f"Verified: {'; '.join(parts)}.{self.study.loading_in_words(self.result.inputs)}"
        if devices:
            yield self._without()
        if (uniform := self.layouts.get("uniform")) and self.name == "design" and devices:
            if uniform["met"] and shown["met"]:
                saving = f"{100 * (1 - shown['objective'] / (uniform['objective'] or 1)):.3g} % less"
                size = f" with {self._text('total', uniform['total'])} in all" * (aim != "total")
                value = f"{_WORDS[aim]} {self._text(aim, uniform['objective'])}{size}"
                yield f"Uniform sizes: {value}; the design {'has' if aim == 'total' else 'gives'} {saving}."
            elif shown["met"]:
                yield "No uniform size was found that meets the limits."

    def _without(self) -> str:
        """What the layout gains over none, and any building that it makes worse."""
        measures = dict.fromkeys(["peak_drift", *[self.study.objective] * (self.study.objective not in COSTS)])
        parts = (f"{_WORDS[name]} {self._text(name, _value(self.result['without'], name))}" for name in measures)
        reductions = np.mean([record["reduction"] for record in self.shown["by_record"].values()], axis=0)
        worse = [
            f" The layout raises the sum of drifts of {name} by {self.view.units.text(-reduction, PERCENT, 2)}."
            for name, reduction in zip(self.result.inputs.names("building"), reductions, strict=False)
            if reduction < -SEARCH_TOLERANCE
        ]
        return f"Without these dampers: {'; '.join(parts)}.{''.join(worse)}"

    def _against_limit(self, name: str) -> str:
        value = self.shown["measures"][name]
        words = f"{_WORDS[name]} {self._text(name, value, 4)}"
        if name in self.limits:
            over = value > self.limits[name] * (1 + 1e-9)
            words += f", {'OVER' if over else 'within'} {self._text(name, self.limits[name], 4)}"
        return words

    def _sizes(self) -> Figure:
        entries, curves = self.study.entries_in(self.result.inputs), []
        for name in dict.fromkeys(name for name in ("uniform", self.name) if name in self.layouts):
            for index, entry in enumerate(entries):
                order = np.argsort(entry.levels)
                sizes, levels = self.layouts[name]["dampers"][entry.name]["size"][order], np.array(entry.levels)[order]
                if name == self.name:
                    style: Style = "marked" if len(set(levels)) == len(levels) else "points"
                    curves.append(Curve(entry.name, sizes, levels, 2 * index or self._colour(name), style))
                else:
                    curves.append(Curve("" if index else name, sizes, levels, self._colour(name), "dashed"))
        size = Axis("Size", self._dimension("total"), from_zero=True)
        return Figure("Size of one device", size, Axis(entries[0].level_noun.capitalize(), whole=True), curves)

    def _progress(self) -> Figure:
        progress, curves = self.result["progress"], []
        for label, chosen, colour in (
            ("over a limit", progress["excess"] > SEARCH_TOLERANCE, GREY),
            ("best so far", progress["excess"] <= SEARCH_TOLERANCE, 0),
        ):
            if chosen.any():
                curves.append(
                    Curve(label, progress["layouts"][chosen], progress["objective"][chosen], colour, "marked")
                )
        if "verified" in self.result:
            last = np.array([progress["layouts"].max(initial=0)]), np.array([self.result["objective"]])
            curves.append(Curve("as verified", *last, INK, "points"))
        return Figure("Convergence", Axis("Layouts tried", from_zero=True), self._axis(self.study.objective), curves)

    def _front(self) -> Figure:
        measures = ("total", "peak_drift") if self.study.front == "size" else ("twist_sum", "drift_sum")

        def curve(label: str, names: list[str], colour: int) -> Curve:
            x, y = (np.array([_value(self.layouts[name], measure) for name in names]) for measure in measures)
            style = "marked" if len(names) > 1 else "points"
            return Curve(label, x, y, colour, style, [(_LAYOUT, name) for name in names])  # type: ignore[arg-type]

        curves = [curve("best", list(self.result["front"]), 0)]
        curves += [curve("uniform", ["uniform"], 1)] if "uniform" in self.layouts else []
        curves.append(curve("shown", [self.name], INK))
        return Figure("Trade-off", *(self._axis(each, self.study.front == "size") for each in measures), curves)  # type: ignore[call-arg, arg-type]

    def _reduction_labels(self) -> list[str]:
        names = list(self.result.inputs.names("building"))
        return [*names, "Together"] if len(names) > 1 else names

    def _reductions(self) -> Figure:
        rows = np.array([record["reduction"] for record in self.shown["by_record"].values()])
        records = np.arange(1, len(rows) + 1)
        curves = [Curve(name, records, rows[:, n], n, "points") for n, name in enumerate(self._reduction_labels())]
        curves.append(Curve("", records[[0, -1]] + [-0.3, 0.3], np.zeros(2), GREY, "dashed"))
        return Figure("Reduction in the sum of drifts", Axis("Record", whole=True), Axis("Reduction", PERCENT), curves)

    def _summary(self) -> Table:
        layouts = {"none": self.result["without"], **self.layouts}
        measures = dict.fromkeys(["total", "peak_drift", self.study.objective, *self.limits, "force_sum"])
        measures |= dict.fromkeys(["drift_sum", "twist_sum"] * (self.study.front == "twist"))
        columns = [
            Column(_WORDS[name].capitalize(), [_value(tree, name) for tree in layouts.values()], self._dimension(name))
            for name in measures
        ]
        if self.limits:
            columns.append(Column("Limits", ["met" if tree["met"] else "NOT MET" for tree in layouts.values()]))
        return Table("Layouts, each verified by histories", [Column("Layout", list(layouts)), *columns])

    def _size_table(self) -> Table:
        places = [
            (entry, place)
            for entry in self.study.entries_in(self.result.inputs)
            for place in np.argsort(entry.levels)[::-1]
        ]
        columns = [
            Column("Damper", [entry.name for entry, _ in places]),
            Column(places[0][0].level_noun.capitalize(), [entry.levels[place] for entry, place in places]),
            *points_column(places),
            Column("Count", [int(entry.each("count")[place]) for entry, place in places]),
            Column("Size", [self.shown["dampers"][e.name]["size"][p] for e, p in places], self._dimension("total")),
        ]
        if peaks := self.shown.get("verified"):
            columns += [
                Column(label, [peaks["dampers"][entry.name][key][place] for entry, place in places], dimension)
                for key, label, dimension in (
                    ("peak_force", "Peak force", FORCE),
                    ("peak_stroke", "Peak stroke", LENGTH),
                )
            ]
        return Table(f"Sizes of one device: {self.name}", columns)

    def _record_table(self) -> Table:
        records, without = self.shown["by_record"], self.result["without"]["by_record"]

        def with_mean(values: list[float]) -> list[float]:
            return [*values, float(np.mean(values))]

        columns = [
            Column("Record", [*(f"{number}. {name}" for number, name in enumerate(records, start=1)), "Mean"]),
            Column("Peak drift", with_mean([each["peak_drift_ratio"] for each in records.values()]), PERCENT),
            Column("With none", with_mean([each["peak_drift_ratio"] for each in without.values()]), PERCENT),
            *(
                Column(f"Reduction, {name}", with_mean([each["reduction"][n] for each in records.values()]), PERCENT)
                for n, name in enumerate(self._reduction_labels())
            ),
        ]
        note = "A reduction is in the sum of the storeys' peak drifts, at nominal properties. Below zero, it is a loss."
        if self.study.combine == "mean":
            note += (
                " This mean drift is of each record's worst storey."
                " The design is judged on the worst storey's mean, which can be lower."
            )
        return Table(f"By record: {self.name}", columns, note)


def _value(layout: Tree, measure: str) -> float:
    return float(layout["total"] if measure == "total" else layout["measures"][measure])
