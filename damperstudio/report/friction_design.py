"""The page of a friction design."""

from typing import cast

import numpy as np

from damperstudio.language import joined, known, local, message, tr
from damperstudio.model.result import Result
from damperstudio.model.studies.friction_design import FrictionDesignStudy
from damperstudio.model.units import FORCE, LENGTH, NUMBER, PERCENT, TIME
from damperstudio.report.page import GREY, INK, Axis, Column, Curve, Figure, Page, Table, View, steps_table
from damperstudio.report.pushover import CAPACITY_STEPS, capacity_figure

_STEPS = (
    ("elastic_displacement", message("1. Mean elastic peak"), LENGTH),
    ("bare_displacement", message("1. Mean peak of the bare building"), LENGTH),
    ("target", message("2. Target"), LENGTH),
    *((key, joined(". ", (3, label)), dimension) for key, label, dimension in CAPACITY_STEPS),
    ("ductility", message("4. Ductility"), NUMBER),
    ("equivalent_period", message("4. Equivalent period"), TIME),
    ("hysteretic_damping", message("4. Hysteretic damping"), PERCENT),
    ("required_damping", message("5. Damping that meets the target"), PERCENT),
    ("formula_force", message("6. Slip force by the formula"), FORCE),
    ("correction", message("6. Correction"), NUMBER),
    ("corrected_force", message("6. Corrected slip force"), FORCE),
    ("exact_force", message("7. Slip force by nonlinear histories"), FORCE),
)
_DESIGNS = {"exact": message("exact"), "corrected": message("corrected"), "formula": message("formula")}


def present(result: Result, view: View) -> Page:
    target, text = cast(FrictionDesignStudy, result.study).target_displacement, view.units.text
    forces = {name: result[f"{name}_force"] for name in result.proposals}
    names = {name: local(_DESIGNS[name]) for name in forces}
    headline = [known(result["statement"])] if "statement" in result else []
    if forces:
        listed = ", ".join(f"{names[name]} {text(force, FORCE)}" for name, force in forces.items())
        headline.insert(
            0,
            tr(
                "Slip force for {target}: {forces}."
                if result.inputs.buildings[0].storeys == 1
                else "Slip force in storey 1 for {target}: {forces}.",
                target=text(target, LENGTH),
                forces=listed,
            ),
        )
        if "exact" not in forces:
            headline.append(tr("From a design spectrum, so not verified by histories."))
    figures, tables = (
        [capacity_figure(result, view)],
        [steps_table(tr("Steps"), {**result, "target": target}, _STEPS)],
    )
    if curve := result.get("curve"):
        x, y = curve["slip_force"], curve["displacement"]
        curves = [
            Curve(tr("histories"), x, y, GREY, "marked"),
            Curve(tr("target"), x[[0, -1]], np.full(2, target), INK, "dashed"),
        ]
        curves += [
            Curve(names[name], np.array([force]), y[x == force], n, "points")
            for n, (name, force) in enumerate(forces.items())
        ]
        reached = [f"{names[name]} {text(y[x == force][0], LENGTH)}" for name, force in forces.items() if force in x]
        headline += [tr("Mean peak by histories with each: {peaks}.", peaks=", ".join(reached))] * bool(reached)
        axes = Axis(tr("Slip force"), FORCE, from_zero=True), Axis(tr("Mean peak displacement"), LENGTH, from_zero=True)
        figures.insert(0, Figure(tr("Displacement against slip force"), *axes, curves))
    if forces:
        columns = [
            Column(names[name].capitalize(), model.dampers[0].each("slip_force")[::-1], FORCE)
            for name, model in result.proposals.items()
        ]
        tables.append(
            Table(tr("Slip forces by storey"), [Column(tr("Storey"), range(len(columns[0].values), 0, -1)), *columns])
        )
    design = view.select(message("Design"), list(names.values()), keys=list(names))
    return Page(headline, {message("Plots"): figures}, tables, [design], proposal=design.key if forces else None)
