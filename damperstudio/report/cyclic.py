"""The page of a cyclic test."""

from typing import cast

import numpy as np

from damperstudio.language import known, local, message, tr
from damperstudio.model.dampers import Damper
from damperstudio.model.fields import ByLevel
from damperstudio.model.result import Result
from damperstudio.model.studies.cyclic import CyclicStudy
from damperstudio.model.units import DAMPING, ENERGY, FORCE, LENGTH, PERCENT, STIFFNESS
from damperstudio.report.page import GREY, Axis, Column, Curve, Figure, Page, Table, View

_BY_CYCLE = {
    "amplitude": (message("Amplitude"), LENGTH),
    "peak_force": (message("Peak force"), FORCE),
    "cycle_energy": (message("Energy"), ENERGY),
    "secant_stiffness": (message("Secant stiffness"), STIFFNESS),
    "damping_ratio": (message("Equivalent damping"), PERCENT),
    "equivalent_coefficient": (message("Equivalent coefficient"), DAMPING),
}
_FIGURES = {
    "cycle_energy": message("Energy by cycle"),
    "secant_stiffness": message("Secant stiffness by cycle"),
    "damping_ratio": message("Equivalent damping by cycle"),
}
_LOOP_AXES = Axis(message("Deformation"), LENGTH), Axis(message("Force"), FORCE)


def present(result: Result, view: View) -> Page:
    study, (damper,), text = cast(CyclicStudy, result.study), result.inputs.dampers, view.units.text
    cycles, colour, largest = result["cycles"], view.colour(damper.scheme), int(np.argmax(result["amplitude"]))
    numbers = np.arange(1, len(cycles["amplitude"]) + 1)
    at = {key: text(result[key][largest], dimension) for key, (_, dimension) in _BY_CYCLE.items()}
    headline = [
        tr(
            "{name} at ±{amplitude}: peak force {peak_force}, {cycle_energy} a cycle, "
            "equivalent damping {damping_ratio}.",
            name=damper.name,
            **at,
        )
    ]
    figures = [
        Figure(
            tr("Loops"), *_LOOP_AXES, [Curve("", result.histories["deformation"], result.histories["force"], colour)]
        )
    ]
    for key, title in _FIGURES.items():
        axes = Axis(tr("Cycle"), whole=True), Axis(*_BY_CYCLE[key], from_zero=True)
        figures.append(Figure(local(title), *axes, [Curve("", numbers, cycles[key], colour, "bars")]))
    tabs: dict[str, list[Figure]] = {message("Cycles"): figures}
    columns = [Column(local(label), cycles[key], dimension) for key, (label, dimension) in _BY_CYCLE.items()]
    tables = [Table(tr("Cycles of {name}", name=damper.name), [Column(tr("Cycle"), numbers), *columns])]
    if study.measured:
        deformation, computed = study.measured["deformation"], result.histories["measured"]
        sign = result.get("force_sign", 1)
        curves = [
            Curve(
                tr("measured, sign reversed" if sign < 0 else "measured"),
                deformation,
                sign * study.measured["force"],
                GREY,
            ),
            Curve(tr("as given"), deformation, computed["force"], colour),
        ]
        misfit = text(result["misfit"], PERCENT, 2)
        words = tr("It misses the measured force by {misfit} of its peak.", misfit=misfit)
        if "fitted_misfit" in result:
            curves.append(Curve(tr("fitted"), deformation, computed["fitted_force"], colour + 1))
            words = tr(
                "It misses the measured force by {misfit} of its peak, and by {fitted} once fitted.",
                misfit=misfit,
                fitted=text(result["fitted_misfit"], PERCENT, 2),
            )
            tables.insert(
                0, _fitted(damper, result.proposals["fitted"].dampers[0], study.place_in(result.inputs) or 0, view)
            )
        headline.append(words)
        tabs = {message("Measured"): [Figure(tr("Measured loop"), *_LOOP_AXES, curves)], **tabs}
    return Page(headline, tabs, tables)


def _fitted(given: Damper, fitted: Damper, place: int, view: View) -> Table:
    specs = {
        k: s for k, s in given.specs().items() if isinstance(s, ByLevel) and getattr(given, k) != getattr(fitted, k)
    }
    columns = [
        Column(
            name,
            [view.units.text(d.each(key)[place], spec.dimension_at(vars(d), place), 4) for key, spec in specs.items()],
        )
        for name, d in ((tr("As given"), given), (tr("Fitted"), fitted))
    ]
    return Table(
        tr("Fitted properties"), [Column(tr("Property"), [known(spec.label) for spec in specs.values()]), *columns]
    )
