"""The page of a placement."""

from typing import cast

import numpy as np

from damperstudio.language import message, tr
from damperstudio.model.option_labels import option_label
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.placement import METHODS, PlacementStudy
from damperstudio.model.units import CIRCULAR_FREQUENCY, LENGTH, PERCENT
from damperstudio.report.basis import shaking_in_words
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
    against_limit,
)

_MODAL = (
    ("omega", message("Circular frequency"), CIRCULAR_FREQUENCY),
    ("damping_ratio", message("Damping ratio"), PERCENT),
    ("spectral_displacement", message("Sd"), LENGTH),
)
_DRIFT_AXES = Axis(DRIFT, PERCENT, from_zero=True), Axis(message("Storey"), whole=True)


def present(result: Result, view: View) -> Page:
    study, text, ratios, order = (
        cast(PlacementStudy, result.study),
        view.units.text,
        result["drift_ratio"],
        result["order"],
    )
    measure = tr(
        "RMS drift" if study.method == "random" else "Peak drift" if study.method == "history" else "Estimated drift"
    )
    method = option_label(study.method)
    colour, counts, storeys = METHODS.index(study.method), np.arange(len(ratios)), np.arange(1, ratios.shape[1] + 1)
    words = tr(
        "{measure} {drift}, from {before}; control index {index:.0f} %",
        measure=measure,
        drift=text(ratios[-1].max(), PERCENT),
        before=text(ratios[0].max(), PERCENT),
        index=result["control_index"][-1],
    )
    limit = []
    if study.drift_limit:
        words += "; " + against_limit(ratios[-1].max(), study.drift_limit, PERCENT, view.units)
        limit = [Curve(tr("limit"), np.full(2, study.drift_limit), storeys[[0, -1]], INK, "limit")]
    placed = tr(
        "By {method}: storeys {storeys}." if len(order) else "No damper is needed.",
        method=method,
        storeys=_listed(order),
    )
    headline = [placed, words + "."]

    profiles = [
        Curve(tr("none"), ratios[0], storeys, GREY, "marked"),
        Curve(tr("{count} placed", count=len(order)), ratios[-1], storeys, colour, "marked"),
    ]
    index = Curve("", counts, result["control_index"] / 100, colour, "marked")
    figures = [
        Figure(
            tr("Control index"),
            Axis(tr("Number placed"), whole=True),
            Axis(tr("Reduction at the roof"), PERCENT, from_zero=True),
            [index],
        ),
        Figure(measure, *_DRIFT_AXES, [*profiles, *limit]),
    ]
    columns = [Column(tr("Number placed"), counts), Column(tr("Storey"), ["", *order])]
    if "modes_used" in result:
        columns += [
            Column(tr("Modes used"), result["modes_used"]),
            *(Column(label, result[key], dimension) for key, label, dimension in _MODAL),
        ]
    columns += [
        Column(tr("Roof displacement"), result["roof_displacement"], LENGTH),
        Column(tr("Drift ratio"), ratios.max(axis=1), PERCENT),
        Column(tr("Control index"), result["control_index"] / 100, PERCENT),
    ]
    tables = [Table(tr("Step by step"), columns)]
    if exact := result.get("exact"):
        curves = [
            Curve(
                option_label(name),
                run["drift_ratio"],
                storeys,
                METHODS.index(name) if name in METHODS else GREY,
                "marked",
            )
            for name, run in exact.items()
        ]
        figures.append(Figure(tr("The methods under exact histories"), *_DRIFT_AXES, [*curves, *limit]))
        tables.append(_side_by_side(exact))
        peaks = (f"{option_label(name)} {text(run['drift_ratio'].max(), PERCENT)}" for name, run in exact.items())
        headline.append(tr("Exact peak drift: {drifts}.", drifts=", ".join(peaks)))
        if study.drift_limit and study.method in exact:
            within = exact[study.method]["drift_ratio"].max() <= study.drift_limit
            headline[-1] += " " + tr(
                "By exact histories, the layout by {method} is within the limit."
                if within
                else "By exact histories, the layout by {method} is OVER the limit.",
                method=method,
            )
    layout = view.select(
        message("Layout"), [option_label(name) for name in result.proposals], keys=list(result.proposals)
    )
    proposal = layout.key if layout.options else None
    return Page(
        headline, {message("Plots"): figures}, tables, [layout], proposal=proposal, checks=_checks(result, proposal)
    )


def _checks(result: Result, proposal: str | None) -> list[Check]:
    """Only exact histories check a layout: the other methods' drifts are estimates, or RMS values."""
    study, exact = cast(PlacementStudy, result.study), result.get("exact", {})
    if not study.drift_limit or (proposal not in exact and not proposal == study.method == "history"):
        return []
    drift = float((exact[proposal]["drift_ratio"] if proposal in exact else result["drift_ratio"][-1]).max())
    basis = shaking_in_words(result, "mean")
    return [Check(None, DRIFT, drift, study.drift_limit, PERCENT, drift <= study.drift_limit, basis)]


def _listed(order: np.ndarray) -> str:
    return ", ".join(map(str, order))


def _side_by_side(exact: Tree) -> Table:
    roofs = np.array([run["roof_displacement"] for run in exact.values()])
    columns = [
        Column(tr("Method"), [option_label(name) for name in exact]),
        Column(tr("Storeys"), [_listed(run["order"]) for run in exact.values()]),
        Column(tr("Drift ratio"), [run["drift_ratio"].max() for run in exact.values()], PERCENT),
        Column(tr("Roof displacement"), roofs, LENGTH),
        Column(tr("Control index"), 1 - roofs / (roofs[0] or 1), PERCENT),
    ]
    return Table(tr("The methods under exact histories"), columns)
