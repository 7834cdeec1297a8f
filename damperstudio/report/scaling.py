"""The page of a scaled suite against its target."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.scaling import ScalingStudy
from damperstudio.model.units import ACCELERATION, LENGTH, NUMBER, PERCENT, TIME, VELOCITY
from damperstudio.report.check import suite_figure
from damperstudio.report.design_basis import MEASURE_WORDS
from damperstudio.report.page import GREY, TIME_AXIS, Axis, Column, Curve, Figure, Page, Table, View

_MOTIONS = {
    "acceleration": (message("Ground acceleration"), message("Acceleration"), ACCELERATION),
    "velocity": (message("Ground velocity"), message("Velocity"), VELOCITY),
    "displacement": (message("Ground displacement"), message("Displacement"), LENGTH),
}


def present(result: Result, view: View) -> Page:
    study, text, records = cast(ScalingStudy, result.study), view.units.text, result["records"]
    paired, scales = study.components == "pairs", [tree["scale"] for tree in records.values()]
    low, high = (text(end, TIME) for end in result.get("period_range", study.period_range))
    mean = tr("mean {measure}", measure=MEASURE_WORDS[study.measure]) if paired else tr("mean")
    headline = [
        tr(
            "From {low} to {high}, the {mean} of {count} pairs is at least {cover} of the target."
            if paired
            else "From {low} to {high}, the {mean} of {count} is at least {cover} of the target.",
            low=low,
            high=high,
            mean=mean,
            count=len(records) // (1 + paired),
            cover=text(result["least_cover"], PERCENT),
        ),
        tr("The scales run from {least:.3g} to {most:.3g}.", least=min(scales), most=max(scales)),
    ]
    columns = [
        Column(label, [tree[key] for tree in records.values()], dimension)
        for key, label, dimension in (
            ("scale", tr("Scale"), NUMBER),
            ("pga", tr("Scaled PGA"), ACCELERATION),
            ("misfit", tr("Shape misfit"), NUMBER),
        )
    ]
    tabs: dict[str, list[Figure]] = {message("Spectra"): [suite_figure(result, mean, study.period_range)]}
    tables = [Table(tr("Suite"), [Column(tr("Record"), list(records)), *columns])]
    if study.method != "match":
        return Page(headline, tabs, tables)
    record = view.select(message("Record"), list(records))
    tabs[message("Before and after")] = list(
        _motion_figures(result.histories["records"][record.options[record.chosen]])
    )
    worst = max(own["largest_error"] for own in records.values())
    headline.append(
        tr("Each matched record is within {error} of the target, before its scale.", error=text(worst, PERCENT, 2))
    )
    return Page(headline, tabs, [*tables, _matching_table(records)], [record])


def _motion_figures(motions: Tree) -> Iterator[Figure]:
    time = motions["dt"] * np.arange(len(motions["after"]["acceleration"]))
    for key, (title, label, dimension) in _MOTIONS.items():
        curves = [
            Curve(tr("before matching"), time, motions["before"][key], GREY),
            Curve(tr("after matching"), time, motions["after"][key], 0),
        ]
        yield Figure(local(title), TIME_AXIS, Axis(label, dimension), curves)


def _matching_table(records: Tree) -> Table:
    columns = [
        Column(
            tr("{quantity}, before" if when == "before" else "{quantity}, after", quantity=label),
            np.round([own[when][key] for own in records.values()], 7),
            dimension,
        )
        for key, label, dimension in (
            ("pgv", tr("Peak velocity"), VELOCITY),
            ("pgd", tr("Peak displacement"), LENGTH),
            ("final_displacement", tr("Final displacement"), LENGTH),
        )
        for when in ("before", "after")
    ]
    errors = Column(tr("Largest error"), [own["largest_error"] for own in records.values()], PERCENT)
    note = tr("Before is the record as it was, scaled to fit the target as well as it can.")
    return Table(tr("Spectral matching"), [Column(tr("Record"), list(records)), errors, *columns], note)
