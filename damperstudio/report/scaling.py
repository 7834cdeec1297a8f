"""The page of a scaled suite against its target."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.scaling import ScalingStudy
from damperstudio.model.units import ACCELERATION, LENGTH, NUMBER, PERCENT, TIME, VELOCITY
from damperstudio.report.check import suite_figure
from damperstudio.report.design_basis import MEASURE_WORDS
from damperstudio.report.page import GREY, TIME_AXIS, Axis, Column, Curve, Figure, Page, Table, View

_MOTIONS = {"acceleration": ACCELERATION, "velocity": VELOCITY, "displacement": LENGTH}


def present(result: Result, view: View) -> Page:
    study, text, records = cast(ScalingStudy, result.study), view.units.text, result["records"]
    paired, scales = study.components == "pairs", [tree["scale"] for tree in records.values()]
    low, high = (text(end, TIME) for end in result.get("period_range", study.period_range))
    mean = f"mean {MEASURE_WORDS[study.measure]}" if paired else "mean"
    count = f"{len(records) // 2} pairs" if paired else len(records)
    headline = [
        f"From {low} to {high}, the {mean} of {count} is at least {text(result['least_cover'], PERCENT)} of the "
        "target.",
        f"The scales run from {min(scales):.3g} to {max(scales):.3g}.",
    ]
    columns = [
        Column(label, [tree[key] for tree in records.values()], dimension)
        for key, label, dimension in (
            ("scale", "Scale", NUMBER),
            ("pga", "Scaled peak", ACCELERATION),
            ("misfit", "Shape misfit", NUMBER),
        )
    ]
    tabs = {"Spectra": [suite_figure(result, mean, study.period_range)]}
    tables = [Table("Suite", [Column("Record", list(records)), *columns])]
    if study.method != "match":
        return Page(headline, tabs, tables)
    record = view.select("Record", list(records))
    tabs["Before and after"] = list(_motion_figures(result.histories["records"][record.options[record.chosen]]))
    worst = max(own["largest_error"] for own in records.values())
    headline.append(f"Each matched record is within {text(worst, PERCENT, 2)} of the target, before its scale.")
    return Page(headline, tabs, [*tables, _matching_table(records)], [record])


def _motion_figures(motions: Tree) -> Iterator[Figure]:
    time = motions["dt"] * np.arange(len(motions["after"]["acceleration"]))
    for key, dimension in _MOTIONS.items():
        curves = [Curve(when, time, motions[when][key], colour) for when, colour in (("before", GREY), ("after", 0))]
        yield Figure(f"Ground {key}", TIME_AXIS, Axis(key.capitalize(), dimension), curves)


def _matching_table(records: Tree) -> Table:
    columns = [
        Column(f"{label}, {when}", np.round([own[when][key] for own in records.values()], 7), dimension)
        for key, label, dimension in (
            ("pgv", "Peak velocity", VELOCITY),
            ("pgd", "Peak displacement", LENGTH),
            ("final_displacement", "Final displacement", LENGTH),
        )
        for when in ("before", "after")
    ]
    errors = Column("Largest error", [own["largest_error"] for own in records.values()], PERCENT)
    note = "Before is the record as it was, scaled to fit the target as well as it can."
    return Table("Spectral matching", [Column("Record", list(records)), errors, *columns], note)
