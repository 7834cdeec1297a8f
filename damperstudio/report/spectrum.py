"""The page of a response spectrum study."""

from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.spectrum import SpectrumStudy
from damperstudio.model.units import LENGTH, PERCENT, TIME
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.modes import RESIDUE_NOTE, RESIDUE_SHARE, linearisation_in_words
from damperstudio.report.page import Column, Page, Table, View, change
from damperstudio.report.profiles import Layer, profile_figures, profile_tables, worst_drift


def present(result: Result, view: View) -> Page:
    rule, text, names = cast(SpectrumStudy, result.study).combination.upper(), view.units.text, list(result["records"])
    record = view.select_among(message("Record"), [message("All: mean"), *names] if len(names) > 1 else names)

    def chosen(numbers: Tree) -> Tree:
        tree: Tree = numbers["records"][record.options[record.chosen]] if record.chosen else numbers["mean"]
        return tree

    colour = view.colour(result.scheme)
    layers = [Layer(rule, chosen(result.numbers), colour)]
    ratio, where = worst_drift(layers[0].tree, "peak_")
    words = tr("Peak drift by {rule} {drift} {where}", rule=rule, drift=text(ratio, PERCENT), where=where)
    if "exact" in result:
        layers.append(Layer(tr("exact history"), chosen(result["exact"]), colour + 1, "dashed"))
        exact = worst_drift(layers[1].tree, "peak_")[0]
        words += "; " + tr(
            "exact history {drift} (error of the estimate: {error})",
            drift=text(exact, PERCENT),
            error=change(ratio, exact),
        )
    share = text(result["participation"].sum(), PERCENT)
    used = tr(
        "From {count} of the modes, with a residue share of {share}, which is not a mass ratio.",
        count=len(result["omega"]),
        share=share,
    )
    building = select_axis(view, result.inputs, result.study.azimuth)
    figures = profile_figures(layers, "peak_", *building_axes(result.inputs)[building.chosen])
    modes = [
        Column(tr("Period"), 2 * np.pi / result["omega"], TIME),
        Column(tr("Damping ratio"), result["damping_ratio"], PERCENT),
        Column(RESIDUE_SHARE, result["participation"], PERCENT),
        Column(tr("Sd"), layers[0].tree["spectral_displacement"], LENGTH),
    ]
    tables = [
        *profile_tables(layers, "peak_", result.inputs),
        Table(tr("Modes used, the largest residue share first"), modes, local(RESIDUE_NOTE)),
    ]
    return Page(
        [words + ".", used, *linearisation_in_words(result, view)],
        {message("Storeys"): figures},
        tables,
        [record, building],
    )
