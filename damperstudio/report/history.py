"""The page of a history study."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.language import joined, known, local, message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree, by_bound
from damperstudio.model.studies.history import HistoryStudy
from damperstudio.model.units import ACCELERATION, ENERGY, FORCE, LENGTH, NUMBER, PERCENT, VELOCITY, Dimension, along
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.basis import shaking_in_words
from damperstudio.report.gaps import gap_checks, gap_figures, gap_tables, gaps_in_words
from damperstudio.report.hinges import HingeReport
from damperstudio.report.history_series import ENERGY_PARTS, Series
from damperstudio.report.page import (
    DRIFT,
    Axis,
    Check,
    Column,
    Curve,
    Figure,
    Page,
    Selector,
    Table,
    View,
    against_bare,
    against_limit,
    level_heading,
    points_column,
    scheme_label,
)
from damperstudio.report.profiles import TITLES, comfort_checks, comfort_in_words, limit_line

# Each result by storey: its label, its dimension, and whether it belongs to the storey or to the floor above.
BY_STOREY: dict[str, tuple[str, Dimension, str]] = {
    "peak_drift_ratio": (message("Drift ratio"), PERCENT, message("Storey")),
    "peak_drift": (message("Drift"), LENGTH, message("Storey")),
    "peak_edge_drift": (message("Edge drift"), LENGTH, message("Storey")),
    "peak_displacement": (message("Displacement"), LENGTH, message("Floor")),
    "peak_acceleration": (message("Acceleration"), ACCELERATION, message("Floor")),
    "peak_shear": (message("Storey shear"), FORCE, message("Storey")),
    "peak_frame_shear": (message("Frame shear"), FORCE, message("Storey")),
    "residual_drift": (message("Residual drift"), LENGTH, message("Storey")),
    "ductility": (message("Ductility"), NUMBER, message("Storey")),
}
BY_DEVICE: dict[str, tuple[str, Dimension]] = {
    "peak_force": (message("Force"), FORCE),
    "peak_deformation": (message("Deformation"), LENGTH),
    "peak_stroke": (message("Stroke"), LENGTH),
    "peak_velocity": (message("Velocity"), VELOCITY),
    "energy": (message("Energy"), ENERGY),
    "ductility": (message("Ductility"), NUMBER),
    "plastic_deformation": (message("Cumulative plastic deformation"), LENGTH),
}
_COMBINED: dict[str, str] = {message("All: mean"): "mean", message("All: envelope"): "envelope"}
_BOUNDS: dict[str, str] = {
    message("Worst bound"): "worst",
    message("Nominal"): "nominal",
    message("Upper bound"): "upper",
    message("Lower bound"): "lower",
}
_BOUND_WORDS = {
    "nominal": message("nominal"),
    "upper": message("upper"),
    "lower": message("lower"),
    "worst": message("worst"),
}


def present(result: Result, view: View) -> Page:
    return _HistoryPage(result, view).page()


class _HistoryPage:
    def __init__(self, result: Result, view: View) -> None:
        self.result, self.view = result, view
        self.limit = cast(HistoryStudy, result.study).drift_limit
        self.records = list(result["records"])
        combined: list[str] = list(_COMBINED) if len(self.records) > 1 else []
        self.record = view.select_among(message("Record"), combined + self.records)
        self.combination = _COMBINED[combined[self.record.chosen]] if self.record.chosen < len(combined) else None
        self.record_name = self.record.options[self.record.chosen]
        self.axes = building_axes(result.inputs)
        self.building = select_axis(view, result.inputs, result.study.azimuth)
        self.shown = self.axes[self.building.chosen]
        self.bound = view.select_among(message("Bound"), list(_BOUNDS) if "bounds" in result else [message("Nominal")])
        self.bound_name = self.bound.options[self.bound.chosen]
        self.numbers = result.get("bounds", {}).get(_BOUNDS[self.bound.key], result.numbers)
        self.caption = self.record_name + f", {self.bound_name.lower()}" * ("bounds" in result)
        self.peaks = self._chosen(self.numbers)
        self._balances = "all_modes" not in result  # some of the modes alone have no energy balance
        self.bare = self._chosen(result["bare"]) if "bare" in result else None
        self.hinges = [HingeReport(result, name, self.peaks, self.bare, view) for name in result.get("hinges", ())]

    def _chosen(self, numbers: Tree) -> Tree:
        tree: Tree = numbers[self.combination] if self.combination else numbers["records"][self.record_name]
        return tree

    def _storeys(self, peaks: Tree, where: tuple[str, str] | None = None) -> Tree:
        building, axis = where or self.shown
        tree: Tree = peaks["buildings"][building][axis]
        return tree

    def _worst(self, peaks: Tree, building: str) -> tuple[float, int, str]:
        """A building's largest drift ratio, with its storey and axis."""
        axes = {
            axis: tree["peak_drift_ratio"] for axis, tree in peaks["buildings"][building].items() if axis != "twist"
        }
        return max((ratios.max(), int(ratios.argmax()) + 1, axis) for axis, ratios in axes.items())

    def page(self) -> Page:
        drift = "peak_drift" if self.shown[1] == "twist" else "peak_drift_ratio"
        profiles = [self._profile(k) for k in (drift, "peak_displacement", "peak_acceleration", "peak_shear")]
        tabs: dict[str, list[Figure]] = {message("Storeys"): profiles}
        selectors: list[Selector] = [self.record, self.building, self.bound]
        devices = [self._device_profile(key) for key in ("peak_force", "peak_stroke")] if self.peaks["dampers"] else []
        yielding = [self._profile(key) for key in ("ductility", "residual_drift") if key in self._storeys(self.peaks)]
        hinges = [figure for own in self.hinges if own.building == self.shown[0] for figure in own.figures()]
        energy, animation = [], None
        if self.result.histories:
            series = Series(self.result, self.view, self._shown_record(), *self.shown)
            histories, loops = series.histories(), series.device_figures()
            overview = [profiles[0], histories[0], profiles[2], loops[0] if loops else profiles[3]]
            tabs = {message("Overview"): overview, **tabs, message("Histories"): histories}
            devices += loops
            yielding += series.storey_loops() if yielding else []
            energy = [series.energy()] if self._balances else []
            selectors += series.selectors
            animation = series.animation()
        tabs |= {
            name: figures
            for name, figures in (
                (message("Dampers"), devices),
                (message("Hinges"), hinges),
                (message("Yielding"), yielding),
                (message("Gaps"), gap_figures(self.result.scheme, self.peaks, self.bare, self.view)),
                (message("Energy"), energy),
            )
            if figures
        }
        headline = [*map(self._in_words, self.peaks["buildings"]), *gaps_in_words(self.peaks, self.view)]
        headline += [words for hinges in self.hinges for words in hinges.in_words()]
        comfort = cast(HistoryStudy, self.result.study).acceleration_limit
        headline += comfort_in_words(self.peaks, "peak_", comfort, self.view.units)
        checks = list(self._checks(comfort))
        if "modal_error" in self.peaks:
            share, error = (
                self.view.units.text(self.peaks[key], PERCENT, 2) for key in ("participation", "modal_error")
            )
            headline.append(
                tr(
                    "From {count:.0f} of the modes, with a residue share of {share} (not a mass ratio): "
                    "displacements and drifts differ from all modes by up to {error}.",
                    count=self.peaks["modes_used"],
                    share=share,
                    error=error,
                )
            )
        if "note" in self.result:
            headline.append(known(self.result["note"]))
        return Page(
            headline, tabs, list(self._tables()), selectors, animation, record=self._shown_record(), checks=checks
        )

    def _checks(self, comfort: float | None) -> Iterator[Check]:
        scheme, buildings = self.result.scheme, self.peaks["buildings"]
        basis = shaking_in_words(self.result, self.combination, self.record_name)
        if "modal_error" in self.peaks:
            basis = joined(", ", (basis, message("dominant modes only")))
        if self.limit:
            for name in buildings:
                drift, where = float(self._worst(self.peaks, name)[0]), name * (len(buildings) > 1)
                yield Check(scheme, DRIFT, drift, self.limit, PERCENT, drift <= self.limit, basis, where)
        yield from (check for hinges in self.hinges for check in hinges.checks(basis))
        yield from gap_checks(scheme, self.peaks, basis)
        yield from comfort_checks(scheme, self.peaks, "peak_", comfort, basis)

    def _shown_record(self) -> str:
        """A mean has no history, so the record with the largest drift stands in."""
        if not self.combination:
            return self.record_name
        return max(self.records, key=lambda name: self._worst(self.result["records"][name], self.shown[0]))

    def _in_words(self, building: str) -> str:
        units = self.view.units
        worst, storey, axis = self._worst(self.peaks, building)
        digits = 4 if self.limit and abs(worst / self.limit - 1) < 0.01 else 3
        at_edge = len(self.peaks["buildings"][building]) > 1
        where = tr(
            "in storey {storey} along {axis} at the edge" if at_edge else "in storey {storey}", storey=storey, axis=axis
        )
        words = tr(
            "{building}: peak drift {drift} {where}"
            if len(self.peaks["buildings"]) > 1
            else "Peak drift {drift} {where}",
            building=building,
            drift=units.text(worst, PERCENT, digits),
            where=where,
        )
        if self.bare and self.bare.get("collapsed"):
            words += "; " + tr("bare, it COLLAPSES")
        elif self.bare:
            words += ", " + against_bare(worst, self._worst(self.bare, building)[0], PERCENT, units)
        if self.limit:
            words += "; " + against_limit(worst, self.limit, PERCENT, units)
        if self.combination == "mean":
            envelope = units.text(self._worst(self.numbers["envelope"], building)[0], PERCENT)
            words += ". " + tr(
                "Mean of {count} records; the worst gives {drift}", count=len(self.records), drift=envelope
            )
        elif self.combination:
            words += ". " + tr("Envelope of {count} records", count=len(self.records))
        elif self.result.inputs.records:
            words += ". " + tr("Under {record} alone", record=self.record_name)
        return words + f". {self.bound_name}" * ("bounds" in self.result) + "."

    def _profile(self, key: str) -> Figure:
        label, dimension, noun = BY_STOREY[key]
        title = TITLES.get(key, label)
        values, colour = self._storeys(self.peaks)[key], self.view.colour(self.result.scheme)
        levels = np.arange(1, len(values) + 1)
        curves = []
        if _BOUNDS[self.bound.key] == "worst":
            for offset, (name, numbers) in enumerate(by_bound(self.result).items(), start=1):
                own = self._storeys(self._chosen(numbers))[key]
                curves.append(Curve(local(_BOUND_WORDS[name]), own, levels, colour + offset, "dashed"))
        elif self.combination:
            each = (self._storeys(peaks)[key] for peaks in self.numbers["records"].values())
            curves += [Curve("", one, levels, colour, "faint") for one in each]
        if self.bare and key in self._storeys(self.bare):
            curves.append(
                Curve(scheme_label(BARE), self._storeys(self.bare)[key], levels, self.view.colour(BARE), "marked")
            )
        curves.append(Curve(scheme_label(self.result.scheme), values, levels, colour, "marked"))
        if key == "peak_drift_ratio" and "peak_edge_drift" in (peaks := self._storeys(self.peaks)):
            heights = self.result.inputs.building(self.shown[0]).each("height")
            curves.append(Curve(tr("at centre"), peaks["peak_drift"] / heights, levels, colour, "dashed"))
            label, title = message("Edge drift ratio"), message("Peak edge drift ratio")
        if "all_modes" in self.result:
            exact = self._storeys(self._chosen(self.result["all_modes"]))[key]
            curves.append(Curve(tr("all modes"), exact, levels, colour + 1, "dashed"))
        across = Axis(label, along(self.shown[1], dimension), from_zero=True)
        figure = Figure(local(title), across, Axis(noun, whole=True), curves)
        return limit_line(figure, self.limit) if self.limit and key == "peak_drift_ratio" else figure

    def _device_profile(self, key: str) -> Figure:
        label, dimension = BY_DEVICE[key]
        first = self.view.colour(self.result.scheme)
        curves = [
            Curve(d.name, self.peaks["dampers"][d.name][key], np.array(d.levels), first + index, "points")
            for index, d in enumerate(self.result.inputs.dampers)
        ]
        axes = Axis(label, dimension, from_zero=True), Axis(tr("Storey or floor"), whole=True)
        return Figure(
            tr("Peak force of one device" if key == "peak_force" else "Peak stroke of one device"), *axes, curves
        )

    def _tables(self) -> Iterator[Table]:
        for where, building in zip(self.axes, self.building.options, strict=True):
            for scheme, peaks in ((self.result.scheme, self.peaks), (BARE, self.bare)):
                if peaks:
                    storeys = self._storeys(peaks, where)
                    columns = [
                        Column(label, storeys[key][::-1], along(where[1], dim))
                        for key, (label, dim, _) in BY_STOREY.items()
                        if key in storeys
                    ]
                    levels = Column(tr("Storey"), range(len(storeys["peak_drift"]), 0, -1))
                    yield Table(
                        tr(
                            "Peaks of {building}: {scheme}, {case}",
                            building=building,
                            scheme=scheme_label(scheme),
                            case=self.record_name if scheme == BARE else self.caption,
                        ),
                        [levels, *columns],
                    )
        for damper in self.result.inputs.dampers:
            peaks, order = self.peaks["dampers"][damper.name], np.argsort(damper.levels)[::-1]
            columns = [
                Column(label, peaks[key][order], dimension)
                for key, (label, dimension) in BY_DEVICE.items()
                if key in peaks
            ]
            levels = Column(level_heading(damper), np.array(damper.levels)[order])
            points = points_column([(damper, place) for place in order.tolist()])
            title = tr("Peaks of one device of {name}: {case}", name=damper.name, case=self.caption)
            yield Table(title, [levels, *points, *columns])
        yield from (table for hinges in self.hinges for table in hinges.tables(self.caption))
        if len(self.records) > 1:
            yield from (self._by_record(where) for where in self.axes if where[1] != "twist")
        yield from gap_tables(self.peaks, self.bare, self.caption)
        if "bounds" in self.result:
            yield self._by_bound()
        if self._balances:
            yield self._energy_table()

    def _by_bound(self) -> Table:
        trees = [self._chosen(numbers) for numbers in (*by_bound(self.result).values(), self.result["bounds"]["worst"])]
        columns = [
            Column(label, [self._storeys(tree)[key].max() for tree in trees], along(self.shown[1], dimension))
            for key, (label, dimension, _) in BY_STOREY.items()
            if key in ("peak_drift_ratio", "peak_acceleration", "peak_shear") and key in self._storeys(trees[0])
        ]
        columns += [
            Column(label, [max(own[key].max() for own in t["dampers"].values()) for t in trees], BY_DEVICE[key][1])
            for key, label in (("peak_force", tr("Device force")), ("peak_stroke", tr("Device stroke")))
        ]
        building = self.building.options[self.building.chosen]
        title = tr("Largest peaks of {building} by bound: {case}", building=building, case=self.record_name)
        return Table(title, [Column(tr("Bound"), list(_BOUND_WORDS.values())), *columns])

    def _energy_table(self) -> Table:
        runs = [self.result["records"][name]["energy"] for name in self.records]
        supplied = np.array([run["input"] for run in runs])
        shares = [
            Column(
                label, (np.array([run[key] for run in runs]) / np.where(supplied > 0, supplied, 1)).round(5), PERCENT
            )
            for key, label in ENERGY_PARTS.items()
        ]
        error = Column(tr("Balance error"), [run["error"] for run in runs], PERCENT)
        columns = [Column(tr("Record"), self.records), Column(tr("Input energy"), supplied, ENERGY), *shares, error]
        return Table(tr("Energy at the end"), columns, tr("Nominal properties.") * ("bounds" in self.result))

    def _by_record(self, where: tuple[str, str]) -> Table:
        def worst(numbers: Tree, key: str) -> list[float]:
            return [self._storeys(numbers["records"][name], where)[key].max() for name in self.records]

        columns = [
            Column(BY_STOREY[key][0], worst(self.numbers, key), BY_STOREY[key][1])
            for key in ("peak_drift_ratio", "peak_displacement", "peak_acceleration", "peak_shear")
        ]
        if self.bare:
            columns.insert(1, Column(tr("Bare drift ratio"), worst(self.result["bare"], "peak_drift_ratio"), PERCENT))
        building = self.building.options[self.axes.index(where)]
        note = f"{self.bound_name}." * ("bounds" in self.result)
        title = tr("Largest peaks of {building} by record", building=building)
        return Table(title, [Column(tr("Record"), self.records), *columns], note)
