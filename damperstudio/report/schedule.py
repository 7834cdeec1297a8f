"""The page of a damper schedule."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.model.result import Result
from damperstudio.model.studies.schedule import ScheduleStudy
from damperstudio.model.units import NUMBER, PERCENT, UnitSystem
from damperstudio.report.check import DEMANDS
from damperstudio.report.links import RIGID_SHARE, link_properties
from damperstudio.report.page import Axis, Column, Curve, Figure, Page, Table, View
from damperstudio.report.rules import level_title
from damperstudio.report.specification import Place, demand_table, law_table, test_tables


def present(result: Result, view: View) -> Page:
    study, types, text = cast(ScheduleStudy, result.study), result["types"], view.units.text
    places = _places(result)
    examples = type_examples(result)
    count, records = sum(group["count"] for group in types.values()), study.records_in_words(result.inputs)
    largest = (text(max(t[f"design_{key}"] for t in types.values()), dim) for key, dim in DEMANDS.items())
    parts = [
        f"the {'largest' if study.combine == 'max' else 'mean'} of {records}"
        if records
        else f"{' + '.join(result.inputs.names('record'))} alone",
        *["along x and y in turn"] * (len(study.turns_in(result.inputs)) > 1 and not study.angle),
        *["in two directions at right angles"] * (len(study.turns_in(result.inputs)) > 1 and bool(study.angle)),
        "at the worst bound" if study.bounds else "at nominal properties",
    ]
    if "level" in result:
        parts = [f"the design values at {level_title(result['level'])}", "at the worst bound"]
    basis = f"Peaks are from {', '.join(parts)}, with a margin of {text(study.margin, PERCENT)} for design."
    headline = [
        f"{count} device{'s' * (count > 1)} of {len(types)} type{'s' * (len(types) > 1)}, "
        + "for up to {}, ±{} and {}.".format(*largest),
        basis,
    ]
    if "level" in result:
        tables = [
            law_table(result, examples, view.units),
            demand_table(result, examples),
            *test_tables(result, examples, view.units),
        ]
    else:
        tables = list(_type_tables(result, examples, basis))
    tables += [_device_table(result, places, basis, view.units), link_table(result)]
    return Page(headline, {"Demands": [_figure(result, key, view) for key in DEMANDS]}, tables)


def _places(result: Result) -> list[Place]:
    """Those that have a device, each entry's from the top down."""
    return [(d, int(p)) for d in result.inputs.dampers for p in np.argsort(d.levels)[::-1] if d.present()[p]]


def type_examples(result: Result) -> dict[str, Place]:
    """One place of each type."""
    examples = {_type(result, place): place for place in _places(result)}
    return {name: examples[name] for name in result["types"]}


def _type(result: Result, place: Place) -> str:
    return f"T{result['dampers'][place[0].name]['type'][place[1]]}"


def _figure(result: Result, demand: str, view: View) -> Figure:
    first, curves = view.colour(result.scheme), []
    for index, damper in enumerate(result.inputs.dampers):
        values = result["dampers"][damper.name][f"design_{demand}"][damper.present()]
        curves.append(Curve(damper.name, values, np.array(damper.levels)[damper.present()], first + index, "points"))
    axes = Axis(demand.capitalize(), DEMANDS[demand], from_zero=True), Axis("Storey or floor", whole=True)
    return Figure(f"Design {demand} of one device", *axes, curves)


def _type_tables(result: Result, examples: dict[str, Place], basis: str) -> Iterator[Table]:
    """One for each set of properties, which is about one for each kind."""
    kinds: dict[tuple[str, ...], dict[str, Place]] = {}
    for name, (damper, place) in examples.items():
        title = damper.title + {"skeleton_shift": ", skeleton shift", "wen": ", Wen's law"}.get(damper.law, "")
        kinds.setdefault((title, *damper.properties(place)), {})[name] = damper, place
    for (title, *keys), group in kinds.items():
        properties = [damper.properties(place) for damper, place in group.values()]
        dampers = [damper for damper, _ in group.values()]
        columns = [Column("Type", list(group)), Column("Count", [result["types"][name]["count"] for name in group])]
        columns += [
            Column(
                dampers[0].specs()[key].label, [own[key][0] for own in properties], [own[key][1] for own in properties]
            )
            for key in keys
        ]
        columns += [
            Column(f"Design {key}", [result["types"][name][f"design_{key}"] for name in group], dimension)
            for key, dimension in DEMANDS.items()
        ]
        columns += [
            Column(f"{bound.capitalize()} bound", [getattr(damper, f"{bound}_factor") for damper in dampers], NUMBER)
            for bound in ("upper", "lower")
        ]
        note = f"Nominal properties of one device along its axis. The stroke is each way from rest. {basis}"
        yield Table(f"Types {', '.join(group)}: {title.lower()}", columns, note)


def _device_table(result: Result, places: list[Place], basis: str, units: UnitSystem) -> Table:
    columns = [
        Column("Damper", [damper.name for damper, _ in places]),
        Column("Place", [damper.place_in_words(place, result.inputs, units) for damper, place in places]),
        Column("Count", [int(damper.each("count")[place]) for damper, place in places]),
        Column("Type", [_type(result, place) for place in places]),
    ]
    columns += [
        Column(f"{stage.capitalize()} {key}", [result["dampers"][d.name][f"{stage}_{key}"][p] for d, p in places], dim)
        for stage in ("peak", "design")
        for key, dim in DEMANDS.items()
    ]
    return Table("Devices", columns, basis)


def link_table(result: Result) -> Table:
    """A type that stands on several braces has a link for each."""
    examples = {(_type(result, each), each[0].brace_flexibility()[each[1]]): each for each in _places(result)}
    rows = [
        (name, *row)
        for (name, _), place in sorted(examples.items(), key=lambda entry: (int(entry[0][0][1:]), entry[0][1]))
        for row in link_properties(*place, *(result["types"][name][f"design_{key}"] for key in DEMANDS))
    ]
    types, links, names, values, dimensions = zip(*rows, strict=True)
    dampers = [damper for damper, _ in examples.values()]
    note = "Nominal, for one device with its brace, in the link's U1 direction."
    if any(not link.startswith("Linear") for link in links):
        note += (
            " Linear and modal cases use only the effective stiffness and damping, which hold at the design stroke and"
            " velocity. Never enter a damper's nonlinear stiffness as its effective one: it would act as a brace. The "
            "period at which they hold is 2π times that stroke over that velocity."
        )
    if np.isnan(values).any():
        note += " An empty value is that of a device that does not move under these records."
    if any(damper.kind == "viscous" and not damper.is_linear for damper in dampers):
        note += " A power law's damping holds only in the units shown."
    if any("rigid" in name for name in names):
        note += f" For a rigid brace, the spring stretches by {RIGID_SHARE:.1%} of the stroke."
    if any(damper.law == "skeleton_shift" for damper in dampers):
        note += " No link has the skeleton-shift rule, and Plastic (Wen) stands in for it."
    columns = [
        Column("Type", types),
        Column("Link", links),
        Column("Property", names),
        Column("Value", values, dimensions),
    ]
    return Table("Link properties for ETABS or SAP2000", columns, note)
