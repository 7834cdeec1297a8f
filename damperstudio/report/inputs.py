"""The model itself in words and tables, for the report and the workbook."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper
from damperstudio.model.fields import ByLevel, Choice, Levels, Number, Pairs, Spec, levels_of, spread
from damperstudio.model.item import Item, Part
from damperstudio.model.model import Model
from damperstudio.model.part_list import PartList
from damperstudio.model.products import Products
from damperstudio.model.series import Series
from damperstudio.model.units import ACCELERATION, NUMBER, TIME, UnitSystem
from damperstudio.report.imported import import_tables
from damperstudio.report.page import Column, Table, points_column

_MOST_LISTED = 12


def in_words(part: Part, model: Model, units: UnitSystem) -> str:
    """Every key that has an effect, other than those that `level_tables` gives."""
    hidden = ("name", *part.irrelevant_in(model)) if isinstance(part, Item) else ()
    return "; ".join(
        f"{_label(spec)}: {_text(spec, value, part, model, units)}"
        for key, spec in part.specs().items()
        if (value := getattr(part, key)) is not None
        and key not in hidden
        and not isinstance(spec, ByLevel | Levels | PartList)
    )


def _label(spec: Spec) -> str:
    words = spec.label.removeprefix("Or ")
    return words[0].upper() + words[1:]


def _text(spec: Spec, value: Any, part: Part, model: Model, units: UnitSystem) -> str:
    if isinstance(value, Part):
        return f"{value.title} ({in_words(value, model, units)})"
    if isinstance(spec, Products):
        return f"{len(value)} devices"
    if isinstance(value, Series):
        return f"a table of {value.rows} rows"
    if isinstance(spec, Pairs):
        return ", ".join(" → ".join(pair) for pair in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    values = value if isinstance(value, tuple) else (value,)
    if not isinstance(spec, Number):
        return value.replace("_", " ") if isinstance(spec, Choice) else ", ".join(map(str, values))
    dimension = spec.dimension_at(part.keys_in(model))
    numbers = [units.number(each, dimension, 6) for each in values]
    listed = (
        ", ".join(numbers) if len(numbers) <= _MOST_LISTED else f"{len(numbers)} from {numbers[0]} to {numbers[-1]}"
    )
    return f"{listed} {units.symbol(dimension)}".rstrip()


def level_tables(item: Item, model: Model, units: UnitSystem) -> Iterator[Table]:
    """An item's keys by storey, top first; and the same for each of its parts."""
    if isinstance(item, Building) and item.model_file:
        yield from import_tables(item)
    else:
        yield _by_level(item, f"{item.title} {item.name}", item.irrelevant_in(model))
    for key, spec in item.specs().items():
        if not isinstance(spec, PartList) or not (parts := getattr(item, key)):
            continue
        if by_level := {name: inner for name, inner in spec.part.specs().items() if isinstance(inner, ByLevel)}:
            for name, inner in by_level.items():
                having = [part for part in parts if name == "stiffness" or part.yield_shear is not None]
                columns = [
                    Column(f"Along {p.summary(units)}", p.each(name)[::-1], inner.dimension_at({})) for p in having
                ]
                if columns:
                    storeys = Column("Storey", range(len(columns[0].values), 0, -1))
                    yield Table(
                        f"{item.name}: {inner.label.lower()} of each {spec.part.title.lower()}", [storeys, *columns]
                    )
        else:
            columns = [
                _of_parts(inner, values)
                for name, inner in spec.part.specs().items()
                if any(values := [getattr(part, name) for part in parts])
            ]
            yield Table(f"{item.name}: {spec.label.lower()}", columns)


def _of_parts(spec: Spec, values: list[Any]) -> Column:
    if isinstance(spec, Number) and not spec.whole:
        return Column(spec.label, np.array(values, float), spec.dimension_at({}))
    return Column(spec.label, [each.replace("_", " ") if isinstance(spec, Choice) else each for each in values])


def _by_level(part: Part, title: str, hidden: tuple[str, ...]) -> Table:
    keys = vars(part)
    levels = levels_of(keys)
    order = np.argsort(levels)[::-1]
    columns = [
        Column(spec.label, spread(keys[key], len(levels))[order], [spec.dimension_at(keys, place) for place in order])
        for key, spec in part.specs().items()
        if isinstance(spec, ByLevel) and keys[key] is not None and key not in hidden
    ]
    points = points_column([(part, place) for place in order.tolist()]) if isinstance(part, Damper) else []
    return Table(
        title, [Column("Floor" if keys.get("floors") else "Storey", np.array(levels)[order]), *points, *columns]
    )


def record_table(model: Model) -> Table:
    records = model.records

    def processing(record: Any) -> str:
        steps = {
            "trimmed to {:g}–{:g} s".format(*record.trim or (0, 0)): record.trim,
            f"{record.baseline} baseline": record.baseline != "none",
            f"high pass {record.high_pass} Hz": record.high_pass,
            f"low pass {record.low_pass} Hz": record.low_pass,
        }
        return ", ".join(words for words, done in steps.items() if done) or "none"

    sources = [
        f"bundled: {r.bundled}" if r.bundled else str(r.file).replace("\\", "/").rpartition("/")[2] for r in records
    ]
    columns = [
        Column("Record", [record.name for record in records]),
        Column(
            "Source", ["bundled" if r.bundled == r.name else source for r, source in zip(records, sources, strict=True)]
        ),
        Column("Step", [record.samples.dt for record in records], TIME),
        Column("Duration", [record.processed.duration for record in records], TIME),
        Column("Peak as read", [record.samples.peak for record in records], ACCELERATION),
        Column("Scale", [record.factor for record in records], NUMBER),
        Column("Peak as used", [abs(record.factor) * record.processed.peak for record in records], ACCELERATION),
        Column("Processing", [processing(record) for record in records]),
    ]
    if len(model.suite) < len(records):
        columns.append(Column("In the suite", ["yes" if record.in_suite else "no" for record in records]))
    return Table("Records", columns)
