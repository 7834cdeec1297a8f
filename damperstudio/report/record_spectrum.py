"""The page of record spectra."""

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.result import Result
from damperstudio.model.units import ACCELERATION, LENGTH, PERCENT, TIME, VELOCITY
from damperstudio.report.design_basis import MEASURE_WORDS
from damperstudio.report.page import INK, Axis, Column, Curve, Figure, Page, Table, View
from damperstudio.report.record import measure_columns

_KINDS = {
    "pseudo_acceleration": (message("Pseudo-acceleration"), ACCELERATION),
    "displacement": (message("Displacement"), LENGTH),
    "pseudo_velocity": (message("Pseudo-velocity"), VELOCITY),
}


def present(result: Result, view: View) -> Page:
    text, order, records = view.units.text, np.argsort(result["periods"]), result["records"]
    periods, ratios = result["periods"][order], [text(ratio, PERCENT) for ratio in result["damping_ratios"]]
    record = view.select_among(
        message("Record"), [message("All: mean"), *records] if len(records) > 1 else list(records)
    )
    is_mean = len(records) > 1 and not record.chosen
    name = record.options[record.chosen]
    shown = list(records.values()) if is_mean else [records[name]]
    means = {key: np.mean([tree[key] for tree in shown], axis=0)[:, order] for key in _KINDS}
    figures = []
    for key, (label, dimension) in _KINDS.items():
        curves = [Curve("", periods, tree[key][0, order], 0, "faint") for tree in shown if is_mean]
        curves += [Curve(ratio, periods, means[key][n], n, "marked") for n, ratio in enumerate(ratios)]
        if "target" in result and key == "pseudo_acceleration":
            curves.append(
                Curve(tr("target, {damping}", damping=ratios[0]), periods, result["target"][0, order], INK, "dashed")
            )
        figures.append(
            Figure(
                local(label),
                Axis(tr("Period"), TIME, logarithmic=periods[0] > 0),
                Axis(label, dimension, from_zero=True),
                curves,
            )
        )
    highest = means["pseudo_acceleration"][0]
    peak = text(highest.max(), ACCELERATION)
    words = tr(
        "{name}: at {damping} damping, the spectrum peaks at {peak}, at {period}.",
        name=tr("The mean") if is_mean else name,
        damping=ratios[0],
        peak=peak,
        period=text(periods[highest.argmax()], TIME),
    )
    tables = [Table(tr("Measures"), [Column(tr("Record"), list(records)), *measure_columns(list(records.values()))])]
    for n, ratio in enumerate(ratios):
        columns = [Column(label, means[key][n], dimension) for key, (label, dimension) in _KINDS.items()]
        tables.append(
            Table(
                tr("Spectrum at {damping}: {name}", damping=ratio, name=name),
                [Column(tr("Period"), periods, TIME), *columns],
            )
        )
    tabs: dict[str, list[Figure]] = {message("Spectra"): figures}
    selectors = [record]
    if pairs := result.get("pairs"):
        selectors.append(pair := view.select(message("Pair"), list(pairs)))
        shown_pair, axes = pairs[pair.options[pair.chosen]], (figures[0].x, figures[0].y)
        curves = [
            Curve(title, periods, shown_pair[key][order], n, "marked")
            for n, (key, title) in enumerate(MEASURE_WORDS.items())
        ]
        tabs[message("Pairs")] = [Figure(tr("{pair}, at {damping}", pair=pair.key, damping=ratios[0]), *axes, curves)]
        for title, own in pairs.items():
            columns = [Column(label, own[key][order], ACCELERATION) for key, label in MEASURE_WORDS.items()]
            tables.append(
                Table(
                    tr("Spectra at {damping}: {name}", damping=ratios[0], name=title),
                    [Column(tr("Period"), periods, TIME), *columns],
                )
            )
    return Page([words], tabs, tables, selectors)
