"""Undamped periods and effective mass ratios, in words, as a table and as a figure."""

import numpy as np

from damperstudio.language import tr
from damperstudio.model.model import Model
from damperstudio.model.option_labels import option_label
from damperstudio.model.result import Tree
from damperstudio.model.units import FREQUENCY, PERCENT, TIME, UnitSystem
from damperstudio.report.page import Axis, Column, Curve, Figure, Table, scheme_label

_DECIMALS = 6  # of a ratio: below this it is rounding, or of no interest


def undamped_in_words(name: str, modes: Tree, units: UnitSystem) -> str:
    """For each axis, the mode with the largest effective mass."""
    parts: list[str] = []
    for axis, ratios in modes["mass_ratio"].items():
        main = int(np.argmax(ratios))
        mode = (
            tr("mode {mode} ({building})", mode=main + 1, building=modes["building"][main])
            if "building" in modes
            else tr("mode {mode}", mode=main + 1)
        )
        period, ratio = units.text(modes["period"][main], TIME), units.text(ratios[main], PERCENT)
        direction = tr("in twist" if axis == "twist" else "along {axis}", axis=axis)
        parts.append(
            tr(
                "{mode}, {period}, has {ratio} {direction}"
                if parts
                else "{mode}, {period}, has {ratio} of the mass {direction}",
                mode=mode,
                period=period,
                ratio=ratio,
                direction=direction,
            )
        )
    return tr(
        "{name}, undamped: {modes}, of all the buildings together."
        if "building" in modes
        else "{name}, undamped: {modes}.",
        name=name,
        modes="; ".join(parts),
    )


def undamped_table(scheme: str, modes: Tree, model: Model, has_devices: bool) -> Table:
    columns = [
        Column(tr("Mode"), range(1, len(modes["period"]) + 1)),
        *([Column(tr("Mainly in"), modes["building"])] if "building" in modes else []),
        Column(tr("Period"), modes["period"], TIME),
        Column(tr("Frequency"), 1 / modes["period"], FREQUENCY),
    ]
    for key in ("mass_ratio", "cumulative_mass_ratio"):
        for axis, ratios in modes[key].items():
            label = tr(
                "Mass participation, {axis}" if key == "mass_ratio" else "Cumulative, {axis}", axis=option_label(axis)
            )
            columns.append(Column(label, ratios.round(_DECIMALS), PERCENT))
    notes = [
        tr(
            "Mass participation is the effective modal mass over the total mass of all the buildings together."
            if len(model.buildings) > 1
            else "Mass participation is the effective modal mass over the total mass."
        )
    ]
    if "twist" in modes["mass_ratio"]:
        notes.append(tr("In twist, it is of the inertia about the mass centre."))
    if has_devices:
        notes.append(tr("The devices' springs and masses are included, and their dashpots are not."))
    return Table(
        tr("Undamped periods and mass ratios: {scheme}", scheme=scheme_label(scheme)), columns, " ".join(notes)
    )


def mass_figure(modes: Tree) -> Figure:
    numbers = np.arange(1, len(modes["period"]) + 1)
    curves = [
        Curve(option_label(axis), numbers, ratios, colour, "marked")
        for colour, (axis, ratios) in enumerate(modes["cumulative_mass_ratio"].items())
    ]
    axes = Axis(tr("Undamped mode"), whole=True), Axis(tr("Mass participation"), PERCENT, from_zero=True)
    return Figure(tr("Cumulative effective mass"), *axes, curves)
