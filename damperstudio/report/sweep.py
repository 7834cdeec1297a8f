"""The page of an exciter sweep."""

from collections.abc import Callable
from typing import cast

import numpy as np

from damperstudio.language import message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.sweep import SweepStudy
from damperstudio.model.units import ENERGY, FORCE, FREQUENCY, LENGTH, PERCENT, RECEPTANCE
from damperstudio.report.page import Axis, Column, Curve, Figure, Page, Style, Table, View, scheme_label


def present(result: Result, view: View) -> Page:
    study, text, order = cast(SweepStudy, result.study), view.units.text, np.argsort(result["frequencies"])
    frequencies, floor, colour = result["frequencies"][order], study.floor - 1, view.colour(result.scheme)
    storey = view.select(message("Storey"), [str(number + 1) for number in range(result["drift_amplitude"].shape[1])])
    own = tr("{scheme}" if study.method == "history" else "{scheme}, linearised", scheme=scheme_label(result.scheme))
    every: list[tuple[str, Tree | None, int, Style]] = [
        (scheme_label(BARE), result.get("bare"), view.colour(BARE), "marked"),
        (own, result.numbers, colour, "marked"),
        (tr("linearised"), result.get("equivalent_linear"), colour + 1, "dashed"),
    ]
    runs = [(name, tree, tint, style) for name, tree, tint, style in every if tree]

    def figure(title: str, axis: Axis, pick: Callable[[Tree], np.ndarray]) -> Figure:
        curves = [Curve(name, frequencies, pick(tree)[order], tint, style) for name, tree, tint, style in runs]
        return Figure(title, Axis(tr("Frequency"), FREQUENCY), axis, [curve for curve in curves if curve.y.any()])

    def energy(tree: Tree) -> np.ndarray:
        dampers = [damper for damper in result.inputs.dampers if damper.name in tree["dampers"]]
        return sum((tree["dampers"][d.name]["cycle_energy"] @ d.each("count") for d in dampers), np.zeros(len(order)))

    amplitude = Axis(tr("Amplitude"), LENGTH, logarithmic=True)
    figures = [
        figure(
            tr("Floor {floor} amplitude", floor=study.floor),
            amplitude,
            lambda tree: tree["displacement_amplitude"][:, floor],
        ),
        figure(
            tr("Amplitude per unit force"),
            Axis(tr("Amplitude / force"), RECEPTANCE, logarithmic=True),
            lambda tree: tree["amplitude_per_force"][:, floor],
        ),
        figure(
            tr("Storey {storey} drift", storey=storey.chosen + 1),
            amplitude,
            lambda tree: tree["drift_amplitude"][:, storey.chosen],
        ),
        figure(tr("Energy per cycle in all devices"), Axis(tr("Energy"), ENERGY, from_zero=True), energy),
    ]

    def highest(tree: Tree) -> str:
        curve = tree["amplitude_per_force"][:, floor]
        frequency = text(result["frequencies"][curve.argmax()], FREQUENCY)
        return tr("{response} at {value}", response=text(curve.max(), RECEPTANCE), value=frequency)

    words = tr("Highest response {peak}", peak=highest(result.numbers))
    if "bare" in result:
        words += "; " + tr("bare {value}", value=highest(result["bare"]))
    headline = [words + ". " + tr("A peak between the frequencies tried can be higher.")]
    if "equivalent_linear" in result:
        exact = result["drift_amplitude"]
        apart = np.abs(result["equivalent_linear"]["drift_amplitude"] - exact) / np.maximum(exact, exact.max() / 100)
        where, level = np.unravel_index(apart.argmax(), apart.shape)
        headline.append(
            tr(
                "Linearised drifts differ from the histories by up to {error}, in storey {storey} at {frequency}.",
                error=text(apart.max(), PERCENT, 2),
                storey=level + 1,
                frequency=text(result["frequencies"][where], FREQUENCY),
            )
        )
    first = [Column(tr("Frequency"), frequencies, FREQUENCY), Column(tr("Force"), result["force"][order], FORCE)]
    tables = [
        Table(
            tr("Steady amplitudes: {name}", name=name),
            [
                *first,
                Column(tr("Floor {floor}", floor=study.floor), tree["displacement_amplitude"][order, floor], LENGTH),
                *(
                    Column(tr("Drift {storey}", storey=n), drift, LENGTH)
                    for n, drift in enumerate(tree["drift_amplitude"][order].T, start=1)
                ),
                Column(tr("Energy per cycle"), energy(tree)[order], ENERGY),
            ],
        )
        for name, tree, _, _ in sorted(runs, key=lambda run: run[0] != own)
    ]
    return Page(headline, {message("Plots"): figures}, tables, [storey])
