"""The page of a tuned mass design."""

from typing import cast

import numpy as np

from damperstudio.language import known, local, message, tr
from damperstudio.model.result import Result
from damperstudio.model.studies.tuning import TuningStudy
from damperstudio.model.units import DAMPING, FREQUENCY, LENGTH, MASS, NUMBER, PERCENT, STIFFNESS, TIME
from damperstudio.report.modes import linearisation_in_words
from damperstudio.report.page import GREY, INK, Axis, Curve, Figure, Page, View, steps_table

_STEPS = (
    ("period", message("Period of the mode"), TIME),
    ("modal_mass", message("Modal mass at the damper"), MASS),
    ("structural_damping", message("Damping ratio of the mode"), PERCENT),
    ("frequency_ratio", message("Frequency ratio"), NUMBER),
    ("damping_ratio", message("Damping ratio"), PERCENT),
    ("mass", message("Mass"), MASS),
    ("stiffness", message("Stiffness"), STIFFNESS),
    ("coefficient", message("Coefficient"), DAMPING),
    ("response_ratio", message("Response, with over without"), NUMBER),
    ("added_damping", message("Added damping"), PERCENT),
    ("stroke_ratio", message("Stroke over displacement"), NUMBER),
    ("displacement", message("Displacement under the input"), LENGTH),
    ("stroke", message("Stroke under the input"), LENGTH),
)
_CHARTS = {
    "frequency_ratio": (message("Best frequency ratio, by damping"), message("Frequency ratio"), NUMBER),
    "damping_ratio": (message("Best damping ratio, by damping"), message("Damping ratio"), PERCENT),
    "response_ratio": (message("Best response ratio, by damping"), message("Response ratio"), NUMBER),
}


def present(result: Result, view: View) -> Page:
    if "statement" in result:
        return Page([known(result["statement"])])
    study = cast(TuningStudy, result.study)
    said = {key: view.units.text(result[key], dimension) for key, _, dimension in _STEPS if key in result}
    if study.criterion == "harmonic":
        measure = tr("peak displacement" if study.objective == "displacement" else "peak acceleration")
        load = tr("harmonic force" if study.excitation == "force" else "harmonic ground motion")
    else:
        measure = tr("RMS displacement" if study.objective == "displacement" else "RMS acceleration")
        load = tr("white-noise force" if study.excitation == "force" else "white-noise ground motion")
    effect = tr(
        "Under {load}, the {measure} falls to {ratio} of itself"
        if result["response_ratio"]
        else "It bounds an undamped response",
        load=load,
        measure=measure,
        ratio=said["response_ratio"],
    )
    stroke = tr(
        "the stroke is {stroke}" if "stroke" in said else "the stroke is {stroke_ratio} times the floor's motion",
        **said,
    )
    headline = [
        tr("A mass of {mass} on {stiffness} and {coefficient} adds {added_damping} damping.", **said),
        f"{effect}; {stroke}.",
        *linearisation_in_words(result, view),
    ]
    curve, chart, detuning = result["curve"], result["chart"], result["detuning"]
    with_and_without = [
        Curve(tr("without the mass"), curve["frequencies"], curve["bare_amplification"], GREY),
        Curve(tr("with the mass"), curve["frequencies"], curve["amplification"], 0),
    ]
    design = [
        Figure(
            tr("Frequency response"),
            Axis(tr("Frequency"), FREQUENCY),
            Axis(tr("Amplification"), logarithmic=True),
            with_and_without,
        )
    ]
    if result["response_ratio"]:
        off = Curve("", detuning["shifts"], detuning["response_ratio"], 0, "marked")
        design.append(
            Figure(
                tr("If the frequency is off"),
                Axis(tr("Change of frequency"), PERCENT),
                Axis(tr("Response ratio"), from_zero=True),
                [off],
            )
        )
    charts = []
    for key, (title, label, dimension) in _CHARTS.items():
        rows = zip(chart["structural_damping"], chart[key], strict=True)
        curves = [
            Curve(view.units.text(z, PERCENT), chart["mass_ratios"], row, n, "marked")
            for n, (z, row) in enumerate(rows)
            if row.any()
        ]
        curves.append(Curve(tr("this design"), np.array([study.mass_ratio]), np.array([result[key]]), INK, "points"))
        charts.append(
            Figure(
                local(title),
                Axis(tr("Mass ratio"), PERCENT, logarithmic=True),
                Axis(label, dimension),
                curves,
            )
        )
    return Page(
        headline,
        {message("Design"): design, message("Charts"): charts},
        [steps_table(tr("The design"), result, _STEPS)],
    )
