"""The page of a pushover."""

import numpy as np

from damperstudio.language import message, tr
from damperstudio.model.result import Result
from damperstudio.model.units import FORCE, LENGTH, MASS, NUMBER, PERCENT, TIME
from damperstudio.report.page import INK, Axis, Column, Curve, Figure, Page, Table, View, steps_table

CAPACITY_STEPS = (
    ("period", message("Period"), TIME),
    ("damping_ratio", message("Inherent damping"), PERCENT),
    ("participation_factor", message("Participation factor at the roof"), NUMBER),
    ("effective_mass", message("Effective mass"), MASS),
    ("yield_displacement", message("Yield displacement"), LENGTH),
    ("yield_shear", message("Yield shear"), FORCE),
    ("hardening", message("Post-yield stiffness ratio"), PERCENT),
)


def present(result: Result, view: View) -> Page:
    text = view.units.text
    end = {"roof": text(result["roof_displacement"][-1], LENGTH), "shear": text(result["base_shear"][-1], FORCE)}
    if "hardening" in result:
        words = tr(
            "At {roof} the base shear is {shear}. As a bilinear, it yields at {displacement} and {force}, "
            "with {hardening} hardening.",
            displacement=text(result["yield_displacement"], LENGTH),
            force=text(result["yield_shear"], FORCE),
            hardening=text(result["hardening"], PERCENT),
            **end,
        )
    else:
        words = tr("At {roof} the base shear is {shear}, and it is still elastic.", **end)
    curve = [
        Column(tr("Roof displacement"), result["roof_displacement"], LENGTH),
        Column(tr("Base shear"), result["base_shear"], FORCE),
    ]
    tables = [steps_table(tr("Equivalent oscillator"), result, CAPACITY_STEPS), Table(tr("Capacity curve"), curve)]
    return Page([words], {message("Plots"): [capacity_figure(result, view)]}, tables)


def capacity_figure(result: Result, view: View) -> Figure:
    """The demand spectra are turned into roof displacement and base shear through the main mode."""
    roof, shear, curves = result["roof_displacement"], result["base_shear"], []
    if demand := result.get("demand"):
        for number, (ratio, spectrum) in enumerate(zip(demand["damping_ratios"], demand["displacement"], strict=True)):
            force = result["effective_mass"] * (2 * np.pi / demand["periods"]) ** 2 * spectrum
            curves.append(
                Curve(
                    tr("demand at {damping}", damping=view.units.text(ratio, PERCENT)),
                    result["participation_factor"] * spectrum,
                    force,
                    number + 1,
                )
            )
    curves.append(Curve(tr("capacity curve"), roof, shear, 0, "marked"))
    if "hardening" in result:
        corners = np.array([0, result["yield_displacement"], roof[-1]]), np.array([0, result["yield_shear"], shear[-1]])
        curves.append(Curve(tr("bilinear"), *corners, INK, "dashed"))
    axes = Axis(tr("Roof displacement"), LENGTH, from_zero=True), Axis(tr("Base shear"), FORCE, from_zero=True)
    return Figure(tr("Capacity and demand"), *axes, curves)
