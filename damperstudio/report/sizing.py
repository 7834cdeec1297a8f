"""The page of a sizing."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.sizing import COSTS, SEARCH_TOLERANCE, SizingStudy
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
    level_heading,
    points_column,
)
from damperstudio.report.profiles import Layer, limit_line, profile_figures

_LAYOUT = message("Layout")
_HEADINGS = {
    "total": message("Total size"),
    "peak_drift": message("Peak drift"),
    "drift_sum": message("Sum of drifts"),
    "twist_sum": message("Sum of twists"),
    "force_sum": message("Sum of device forces"),
    "acceleration": message("Floor acceleration"),
    "force": message("Device force"),
    "stroke": message("Device stroke"),
    "closing": message("Closing distance"),
}
_LAYOUTS = {"design": message("design"), "uniform": message("uniform"), "none": message("none")}


def present(result: Result, view: View) -> Page:
    return (LayoutPage if "types" in result else _SizingPage)(result, view).page()


class _SizingPage:
    def __init__(self, result: Result, view: View) -> None:
        self.result, self.view, self.study = result, view, cast(SizingStudy, result.study)
        self.layouts: dict[str, Tree] = {"design": result.numbers}
        self.layouts |= {"uniform": result["uniform"]} if "uniform" in result else {}
        self.layouts |= result.get("front", {})
        self.selector = view.select(_LAYOUT, [_layout_label(name) for name in self.layouts], keys=list(self.layouts))
        self.name = self.selector.key
        self.shown = self.layouts[self.name]
        self.limits = self.study.limits()
        # What the layout that is shown stands beside.
        self.beside = {"none": result["without"]} if "without" in result else {}
        self.beside |= {name: self.layouts[name] for name in ("uniform", self.name) if name in self.layouts}

    def page(self) -> Page:
        design = [self._sizes(), self._progress()]
        tabs: dict[str, list[Figure]] = {message("Design"): design}
        selectors, tables = [self.selector], [self._size_table()]
        if "verified" in self.shown:
            selectors.append(building := select_axis(self.view, self.result.inputs, self.study.azimuth))
            layers = [
                Layer(_layout_label(name), tree["verified"], self._colour(name)) for name, tree in self.beside.items()
            ]
            profiles = profile_figures(layers, "peak_", *building_axes(self.result.inputs)[building.chosen])
            if self.study.drift_limit and profiles[0].x.dimension == PERCENT:
                profiles[0] = limit_line(profiles[0], self.study.drift_limit)
            design.insert(1, profiles[0])
            design += [self._front()] if "front" in self.result else []
            tabs |= {message("Storeys"): profiles, message("Records"): [self._reductions()]}
            tables = [self._summary(), *tables, self._record_table()]
        checks = list(self._checks()) if "verified" in self.shown else []
        return Page(list(self._words()), tabs, tables, selectors, proposal=self.name, checks=checks)

    def _checks(self) -> Iterator[Check]:
        basis = shaking_in_words(self.result, self.study.combination)
        budget = {"total": self.study.total_limit} if self.study.total_limit else {}
        for name, limit in (self.limits | budget).items():
            quantity, value = DRIFT if name == "peak_drift" else _HEADINGS[name], _value(self.shown, name)
            yield Check(None, quantity, value, limit, self._dimension(name), value <= limit * (1 + 1e-9), basis)

    def _colour(self, name: str) -> int:
        return {"none": GREY, "uniform": 1}.get(name, 0)

    def _dimension(self, measure: str) -> Dimension:
        return self.study.dimension_of(measure, self.result.inputs)

    def _axis(self, measure: str, from_zero: bool = False) -> Axis:
        return Axis(_HEADINGS[measure], self._dimension(measure), from_zero=from_zero)

    def _text(self, measure: str, value: float, digits: int = 3) -> str:
        return self.view.units.text(value, self._dimension(measure), digits)

    def _measured(self, measure: str, value: float, digits: int = 3) -> str:
        """Such as "peak drift 1.2 %"."""
        return f"{local(_HEADINGS[measure]).lower()} {self._text(measure, value, digits)}"

    def _words(self) -> Iterator[str]:
        shown, aim = self.shown, self.study.objective
        devices = sum(
            int(entry.each("count") @ (shown["dampers"][entry.name]["size"] > 0))
            for entry in self.study.entries_in(self.result.inputs)
        )
        total = self._text("total", shown["total"])
        said = tr(
            "1 device, {total} in all" if devices == 1 else "{count} devices, {total} in all",
            count=devices,
            total=total,
        )
        if aim not in ("total", "peak_drift"):
            said += "; " + self._measured(aim, shown["objective"])
        if "verified" not in shown:
            drift = self._measured("peak_drift", shown["peak_drift_ratio"])
            yield tr("Best so far, not yet verified: {layout}.", layout=f"{said}; {drift}")
            return
        name = _layout_label(self.name).capitalize()
        if not shown["met"]:
            yield tr(
                "LIMITS NOT MET. {name}: {layout}.",
                name=tr("The nearest found") if self.name == "design" else name,
                layout=said,
            )
        elif not devices and self.name == "design":
            yield tr(
                "No damper is needed: the limits are met without." if aim in COSTS else "No damper was found to help."
            )
        else:
            yield f"{tr('Stopped early') if self.result['stopped'] else name}: {said}."
        parts = "; ".join(self._against_limit(name) for name in dict.fromkeys(["peak_drift", *self.limits]))
        yield tr("Verified: {measures}.", measures=parts) + local(self.study.loading_in_words(self.result.inputs))
        if devices:
            yield self._without()
        if (uniform := self.layouts.get("uniform")) and self.name == "design" and devices and shown["met"]:
            yield self._against_uniform(uniform)

    def _against_uniform(self, uniform: Tree) -> str:
        if not uniform["met"]:
            return tr("No uniform size was found that meets the limits.")
        aim = self.study.objective
        return tr(
            "Uniform sizes: {measure}; the design has {saving:.3g} % less."
            if aim == "total"
            else "Uniform sizes: {measure} with {total} in all; the design gives {saving:.3g} % less.",
            measure=self._measured(aim, uniform["objective"]),
            total=self._text("total", uniform["total"]),
            saving=100 * (1 - self.shown["objective"] / (uniform["objective"] or 1)),
        )

    def _without(self) -> str:
        """What the layout gains over none, and any building that it makes worse."""
        measures = dict.fromkeys(["peak_drift", *[self.study.objective] * (self.study.objective not in COSTS)])
        parts = (self._measured(name, _value(self.result["without"], name)) for name in measures)
        reductions = np.mean([record["reduction"] for record in self.shown["by_record"].values()], axis=0)
        worse = [
            tr(
                "The layout raises the sum of drifts of {building} by {growth}.",
                building=name,
                growth=self.view.units.text(-reduction, PERCENT, 2),
            )
            for name, reduction in zip(self.result.inputs.names("building"), reductions, strict=False)
            if reduction < -SEARCH_TOLERANCE
        ]
        return " ".join([tr("Without these dampers: {measures}.", measures="; ".join(parts)), *worse])

    def _against_limit(self, name: str) -> str:
        value = self.shown["measures"][name]
        words = self._measured(name, value, 4)
        if name in self.limits:
            over = value > self.limits[name] * (1 + 1e-9)
            words += ", " + tr(
                "OVER {limit}" if over else "within {limit}", limit=self._text(name, self.limits[name], 4)
            )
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
                    curves.append(
                        Curve("" if index else _layout_label(name), sizes, levels, self._colour(name), "dashed")
                    )
        size = Axis(tr("Size"), self._dimension("total"), from_zero=True)
        return Figure(tr("Size of one device"), size, Axis(level_heading(entries[0]), whole=True), curves)

    def _progress(self) -> Figure:
        progress, curves = self.result["progress"], []
        for label, chosen, colour in (
            (tr("over a limit"), progress["excess"] > SEARCH_TOLERANCE, GREY),
            (tr("best so far"), progress["excess"] <= SEARCH_TOLERANCE, 0),
        ):
            if chosen.any():
                curves.append(
                    Curve(label, progress["layouts"][chosen], progress["objective"][chosen], colour, "marked")
                )
        if "verified" in self.result:
            last = np.array([progress["layouts"].max(initial=0)]), np.array([self.result["objective"]])
            curves.append(Curve(tr("as verified"), *last, INK, "points"))
        return Figure(
            tr("Convergence"), Axis(tr("Layouts tried"), from_zero=True), self._axis(self.study.objective), curves
        )

    def _front(self) -> Figure:
        measures = ("total", "peak_drift") if self.study.front == "size" else ("twist_sum", "drift_sum")

        def curve(label: str, names: list[str], colour: int) -> Curve:
            x, y = (np.array([_value(self.layouts[name], measure) for name in names]) for measure in measures)
            style: Style = "marked" if len(names) > 1 else "points"
            return Curve(label, x, y, colour, style, [(_LAYOUT, name) for name in names])

        curves = [curve(tr("best"), list(self.result["front"]), 0)]
        curves += [curve(tr("uniform"), ["uniform"], 1)] if "uniform" in self.layouts else []
        curves.append(curve(tr("shown"), [self.name], INK))
        across, up = (self._axis(each, self.study.front == "size") for each in measures)
        return Figure(tr("Trade-off"), across, up, curves)

    def _reduction_labels(self) -> list[str]:
        names = list(self.result.inputs.names("building"))
        return [*names, tr("Together")] if len(names) > 1 else names

    def _reductions(self) -> Figure:
        rows = np.array([record["reduction"] for record in self.shown["by_record"].values()])
        records = np.arange(1, len(rows) + 1)
        curves = [Curve(name, records, rows[:, n], n, "points") for n, name in enumerate(self._reduction_labels())]
        curves.append(Curve("", records[[0, -1]] + [-0.3, 0.3], np.zeros(2), GREY, "dashed"))
        return Figure(
            tr("Reduction in the sum of drifts"), Axis(tr("Record"), whole=True), Axis(tr("Reduction"), PERCENT), curves
        )

    def _summary(self) -> Table:
        layouts = {"none": self.result["without"], **self.layouts}
        measures = dict.fromkeys(["total", "peak_drift", self.study.objective, *self.limits, "force_sum"])
        measures |= dict.fromkeys(["drift_sum", "twist_sum"] * (self.study.front == "twist"))
        columns = [
            Column(local(_HEADINGS[name]), [_value(tree, name) for tree in layouts.values()], self._dimension(name))
            for name in measures
        ]
        if self.limits:
            columns.append(Column(tr("Limits"), [tr("met" if tree["met"] else "NOT MET") for tree in layouts.values()]))
        return Table(
            tr("Layouts, each verified by histories"),
            [Column(tr("Layout"), list(map(_layout_label, layouts))), *columns],
        )

    def _size_table(self) -> Table:
        places = [
            (entry, place)
            for entry in self.study.entries_in(self.result.inputs)
            for place in np.argsort(entry.levels)[::-1]
        ]
        columns = [
            Column(tr("Damper"), [entry.name for entry, _ in places]),
            Column(level_heading(places[0][0]), [entry.levels[place] for entry, place in places]),
            *points_column(places),
            Column(tr("Count"), [int(entry.each("count")[place]) for entry, place in places]),
            Column(tr("Size"), [self.shown["dampers"][e.name]["size"][p] for e, p in places], self._dimension("total")),
        ]
        if peaks := self.shown.get("verified"):
            columns += [
                Column(label, [peaks["dampers"][entry.name][key][place] for entry, place in places], dimension)
                for key, label, dimension in (
                    ("peak_force", tr("Peak force"), FORCE),
                    ("peak_stroke", tr("Peak stroke"), LENGTH),
                )
            ]
        return Table(tr("Sizes of one device: {layout}", layout=_layout_label(self.name)), columns)

    def _record_table(self) -> Table:
        records, without = self.shown["by_record"], self.result["without"]["by_record"]

        def with_mean(values: list[float]) -> list[float]:
            return [*values, float(np.mean(values))]

        columns = [
            Column(tr("Record"), [*(f"{number}. {name}" for number, name in enumerate(records, start=1)), tr("Mean")]),
            Column(tr("Peak drift"), with_mean([each["peak_drift_ratio"] for each in records.values()]), PERCENT),
            Column(tr("With none"), with_mean([each["peak_drift_ratio"] for each in without.values()]), PERCENT),
            *(
                Column(
                    tr("Reduction, {building}", building=name),
                    with_mean([each["reduction"][n] for each in records.values()]),
                    PERCENT,
                )
                for n, name in enumerate(self._reduction_labels())
            ),
        ]
        note = tr(
            "A reduction is in the sum of the storeys' peak drifts, at nominal properties. Below zero, it is a loss."
        )
        if self.study.combine == "mean":
            note += " " + tr(
                "This mean drift is of each record's worst storey."
                " The design is judged on the worst storey's mean, which can be lower."
            )
        return Table(tr("By record: {layout}", layout=_layout_label(self.name)), columns, note)


def _layout_label(name: str) -> str:
    """Any but the usual ones is a point of the trade-off, such as "point 1"."""
    return local(_LAYOUTS[name]) if name in _LAYOUTS else tr("point {number}", number=name.split()[-1])


def _value(layout: Tree, measure: str) -> float:
    return float(layout["total"] if measure == "total" else layout["measures"][measure])
