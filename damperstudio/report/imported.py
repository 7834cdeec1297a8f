"""What an engineer checks after an import: weight, masses, periods, mass ratios, and all that was ignored."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from damperstudio.language import local, tr
from damperstudio.model.buildings import Building
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.option_labels import option_label
from damperstudio.model.units import FORCE, GRAVITY, LENGTH, MASS, PERCENT, TIME
from damperstudio.report.page import Column, Page, Table, View, change


def import_numbers(building: ImportedBuilding) -> dict[str, Any]:
    """What `damperstudio import --json` prints, in SI."""
    source = building.imported
    summary, description = source.summary, source.description
    return {
        "storeys": building.storeys,
        "periods": summary.periods.tolist(),
        "storey_mass": list(summary.storey_mass),
        "dampers": len(description.dampers),
        "ignored": description.ignored,
        "warnings": list(source.cautions),
        "storey_names": description.level_names[1:],
        "storey_height": building.each("height").tolist(),
        "weight": GRAVITY * sum(summary.storey_mass),
        "mass_ratio": {axis: ratios.tolist() for axis, ratios in zip(building.axes, summary.mass_ratios, strict=False)},
    }


def import_tables(any_building: Building) -> Iterator[Table]:
    """None, for a building that was not imported."""
    if not any_building.model_file:
        return
    building = cast(ImportedBuilding, any_building)
    summary, description, count = (
        building.imported.summary,
        building.imported.description,
        len(building.imported.summary.periods),
    )
    modes = [Column(tr("Mode"), range(1, count + 1)), Column(tr("Period"), summary.periods, TIME)]
    if building.vendor_periods:
        theirs, apart = (
            np.r_[each, np.full(count, np.nan)][:count]
            for each in (building.vendor_periods, building.period_differences())
        )
        modes += [Column(description.program, theirs, TIME), Column(tr("Difference"), apart.round(4), PERCENT)]
    for axis, ratios in zip(building.axes, summary.mass_ratios, strict=False):
        modes.append(Column(tr("Mass participation, {axis}", axis=option_label(axis)), ratios.round(4), PERCENT))
    note = tr(
        "As the file's modal case would find them, with P-delta."
        if description.p_delta or description.p_delta_from_mass
        else "As the file's modal case would find them, without P-delta."
    )
    yield Table(tr("{building}: modes", building=building.name), modes, note)
    storeys = [
        Column(tr("Storey"), range(building.storeys, 0, -1)),
        Column(tr("Name"), description.level_names[:0:-1]),
        Column(tr("Height"), building.each("height")[::-1], LENGTH),
        Column(tr("Mass"), summary.storey_mass[::-1], MASS),
        Column(tr("Weight"), GRAVITY * np.array(summary.storey_mass[::-1]), FORCE),
        *(
            Column(tr("Mass centre, {axis}", axis=axis), summary.mass_centres[::-1, k].round(4), LENGTH)
            for k, axis in enumerate("xy")
        ),
        Column(tr("Diaphragm"), [tr("rigid" if each else "flexible") for each in summary.rigid_levels[:0:-1]]),
    ]
    yield Table(tr("{building}: storeys", building=building.name), storeys)
    if sentences := [*building.imported.cautions, *description.ignored]:
        ignored = Column(tr("What the file has, and the building does not"), [local(each) for each in sentences])
        yield Table(tr("{building}: ignored", building=building.name), [ignored])


def present_import(any_building: Building, view: View) -> Page:
    building, text = cast(ImportedBuilding, any_building), view.units.text
    summary, description = building.imported.summary, building.imported.description
    members = sum(bool(member.sections) for member in description.members)
    periods = [text(period, TIME) for period in summary.periods[:3]]
    for mode, theirs in enumerate((building.vendor_periods or ())[: len(periods)]):
        periods[mode] += f" ({change(summary.periods[mode], theirs, '0 %')})"
    weight = text(GRAVITY * sum(summary.storey_mass), FORCE, 4)
    size = tr(
        "1 storey, weighing {weight}." if building.storeys == 1 else "{count} storeys, weighing {weight}.",
        count=building.storeys,
        weight=weight,
    )
    modes = tr(
        "Periods {periods}, against those of {program}." if building.vendor_periods else "Periods {periods}.",
        periods=", ".join(periods),
        program=description.program,
    )
    parts = tr(
        "{members} members, {areas} floors and walls, and {links} damper links. The tables list what was ignored.",
        members=members,
        areas=sum(bool(area.section) for area in description.areas),
        links=len(description.dampers),
    )
    headline = [f"{size} {modes}", parts, *map(local, building.imported.cautions)]
    return Page(headline, tables=list(import_tables(building)))
