"""The page of a damper schedule."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.language import known, local, message, tr
from damperstudio.model.result import Result
from damperstudio.model.studies.schedule import ScheduleStudy
from damperstudio.model.units import NUMBER, PERCENT, UnitSystem
from damperstudio.report.check import DEMAND_LABELS, DEMANDS, PEAK_LABELS
from damperstudio.report.inputs import in_sentence
from damperstudio.report.links import LINEAR_LINKS, RIGID_SHARE, RIGID_SPRING, link_properties
from damperstudio.report.page import Axis, Column, Curve, Figure, Page, Table, View
from damperstudio.report.rules import level_title
from damperstudio.report.specification import Place, demand_table, law_table, test_tables

_DESIGN_LABELS = {
    "force": message("Design force"),
    "stroke": message("Design stroke"),
    "velocity": message("Design velocity"),
}
_FIGURE_TITLES = {
    "force": message("Design force of one device"),
    "stroke": message("Design stroke of one device"),
    "velocity": message("Design velocity of one device"),
}
_LAWS = {"skeleton_shift": message("skeleton shift"), "wen": message("Wen's law")}


def present(result: Result, view: View) -> Page:
    study, types, text = cast(ScheduleStudy, result.study), result["types"], view.units.text
    places = _places(result)
    examples = type_examples(result)
    count, records = sum(group["count"] for group in types.values()), study.records_in_words(result.inputs)
    force, stroke, velocity = (
        text(max(t[f"design_{key}"] for t in types.values()), dim) for key, dim in DEMANDS.items()
    )
    turns = len(study.turns_in(result.inputs)) > 1
    parts = [
        tr("the largest of {records}" if study.combine == "max" else "the mean of {records}", records=records)
        if records
        else tr("{record} alone", record=" + ".join(result.inputs.names("record"))),
        *[tr("in two directions at right angles" if study.angle else "along x and y in turn")] * turns,
        tr("at the worst bound") if study.bounds else tr("at nominal properties"),
    ]
    if "level" in result:
        parts = [tr("the design values at {level}", level=level_title(result["level"])), tr("at the worst bound")]
    basis = tr(
        "Peaks are from {source}, with a margin of {margin} for design.",
        source=", ".join(parts),
        margin=text(study.margin, PERCENT),
    )
    headline = [
        tr(
            "1 device of 1 type, for up to {force}, ±{stroke} and {velocity}."
            if count == 1
            else "{count} devices of 1 type, for up to {force}, ±{stroke} and {velocity}."
            if len(types) == 1
            else "{count} devices of {types} types, for up to {force}, ±{stroke} and {velocity}.",
            count=count,
            types=len(types),
            force=force,
            stroke=stroke,
            velocity=velocity,
        ),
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
    return Page(headline, {message("Demands"): [_figure(result, key, view) for key in DEMANDS]}, tables)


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
    axes = Axis(local(DEMAND_LABELS[demand]), DEMANDS[demand], from_zero=True), Axis(tr("Storey or floor"), whole=True)
    return Figure(local(_FIGURE_TITLES[demand]), *axes, curves)


def _type_tables(result: Result, examples: dict[str, Place], basis: str) -> Iterator[Table]:
    """One for each set of properties, which is about one for each kind."""
    kinds: dict[tuple[str, ...], dict[str, Place]] = {}
    for name, (damper, place) in examples.items():
        title = ", ".join(in_sentence(each) for each in (damper.title, _LAWS.get(damper.law)) if each)
        kinds.setdefault((title, *damper.properties(place)), {})[name] = damper, place
    for (title, *keys), group in kinds.items():
        properties = [damper.properties(place) for damper, place in group.values()]
        dampers = [damper for damper, _ in group.values()]
        columns = [
            Column(tr("Type"), list(group)),
            Column(tr("Count"), [result["types"][name]["count"] for name in group]),
        ]
        columns += [
            Column(
                known(dampers[0].specs()[key].label),
                [own[key][0] for own in properties],
                [own[key][1] for own in properties],
            )
            for key in keys
        ]
        columns += [
            Column(local(_DESIGN_LABELS[key]), [result["types"][name][f"design_{key}"] for name in group], dimension)
            for key, dimension in DEMANDS.items()
        ]
        columns += [
            Column(label, [getattr(damper, f"{bound}_factor") for damper in dampers], NUMBER)
            for bound, label in (("upper", tr("Upper bound")), ("lower", tr("Lower bound")))
        ]
        note = tr("Nominal properties of one device along its axis. The stroke is each way from rest.") + f" {basis}"
        yield Table(tr("Types {types}: {kind}", types=", ".join(group), kind=title), columns, note)


def _device_table(result: Result, places: list[Place], basis: str, units: UnitSystem) -> Table:
    columns = [
        Column(tr("Damper"), [damper.name for damper, _ in places]),
        Column(tr("Place"), [local(damper.place_in_words(place, result.inputs, units)) for damper, place in places]),
        Column(tr("Count"), [int(damper.each("count")[place]) for damper, place in places]),
        Column(tr("Type"), [_type(result, place) for place in places]),
    ]
    columns += [
        Column(local(labels[key]), [result["dampers"][d.name][f"{stage}_{key}"][p] for d, p in places], dim)
        for stage, labels in (("peak", PEAK_LABELS), ("design", _DESIGN_LABELS))
        for key, dim in DEMANDS.items()
    ]
    return Table(tr("Devices"), columns, basis)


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
    note = tr("Nominal, for one device with its brace, in the link's U1 direction.")
    if any(link not in LINEAR_LINKS for link in links):
        note += " " + (
            tr(
                "Linear and modal cases use only the effective stiffness and damping, which hold at the design stroke "
                "and velocity. Never enter a damper's nonlinear stiffness as its effective one: it would act as a "
                "brace. The period at which they hold is 2π times that stroke over that velocity."
            )
        )
    if len(examples) > len(result["types"]):
        note += " " + tr("A type is listed once for each stiffness of brace that it stands on.")
    if np.isnan(values).any():
        note += " " + tr("An empty value is that of a device that does not move under these records.")
    if any(damper.kind == "viscous" and not damper.is_linear for damper in dampers):
        note += " " + tr("A power law's damping holds only in the units shown.")
    if RIGID_SPRING in names:
        note += " " + tr(
            "For a rigid brace, the spring stretches by {rigid_share:.1%} of the stroke.", rigid_share=RIGID_SHARE
        )
    if any(damper.law == "skeleton_shift" for damper in dampers):
        note += " " + tr("No link has the skeleton-shift rule, and Plastic (Wen) stands in for it.")
    columns = [
        Column(tr("Type"), types),
        Column(tr("Link"), [local(link) for link in links]),
        Column(tr("Property"), [local(name) for name in names]),
        Column(tr("Value"), values, dimensions),
    ]
    return Table(tr("Link properties for ETABS or SAP2000"), columns, note)
