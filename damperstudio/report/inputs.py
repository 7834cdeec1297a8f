"""The model itself in words and tables, for the report and the workbook."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from damperstudio.language import known, language, tr
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper
from damperstudio.model.fields import ByLevel, Choice, Levels, Number, Option, Pairs, Reference, Spec, levels_of, spread
from damperstudio.model.item import Item, Part
from damperstudio.model.model import Model
from damperstudio.model.option_labels import option_label
from damperstudio.model.part_list import PartList
from damperstudio.model.products import Products
from damperstudio.model.series import Series
from damperstudio.model.units import ACCELERATION, NUMBER, TIME, UnitSystem
from damperstudio.report.imported import import_tables
from damperstudio.report.page import Column, Table, points_column, scheme_label
from damperstudio.report.rules import level_title

_MOST_LISTED = 12


def in_words(part: Part, model: Model, units: UnitSystem) -> str:
    """Every key that has an effect, other than those that `level_tables` gives."""
    hidden = ("name", *part.irrelevant_in(model)) if isinstance(part, Item) else ()
    return "; ".join(
        f"{known(spec.label)}: {_text(spec, value, part, model, units)}"
        for key, spec in part.specs().items()
        if (value := getattr(part, key)) is not None
        and key not in hidden
        and not isinstance(spec, ByLevel | Levels | PartList)
    )


def in_sentence(label: str) -> str:
    """A key's label or a part's title, to stand inside a sentence. Only English loses its capitals there."""
    return label.lower() if language() == "en" else known(label)


def choice_in_words(value: str) -> str:
    """English has the word of the model file, by which a reader can find it there."""
    return value.replace("_", " ") if language() == "en" else option_label(value)


def _text(spec: Spec, value: Any, part: Part, model: Model, units: UnitSystem) -> str:
    if isinstance(value, Part):
        return f"{known(value.title)} ({in_words(value, model, units)})"
    if isinstance(spec, Products):
        return tr("{count} devices", count=len(value))
    if isinstance(value, Series):
        return tr("a table of {rows} rows", rows=value.rows)
    if isinstance(spec, Pairs):
        return ", ".join(" → ".join(pair) for pair in value)
    if isinstance(value, bool):
        return tr("yes" if value else "no")
    values = value if isinstance(value, tuple) else (value,)
    if isinstance(spec, Reference) and spec.table == "scheme":
        return ", ".join(map(scheme_label, values))
    if isinstance(spec, Option):
        return level_title(value)
    if not isinstance(spec, Number):
        return choice_in_words(value) if isinstance(spec, Choice) else ", ".join(map(str, values))
    dimension = spec.dimension_at(part.keys_in(model))
    numbers = [units.number(each, dimension, 6) for each in values]
    listed = (
        ", ".join(numbers)
        if len(numbers) <= _MOST_LISTED
        else tr("{count} from {first} to {last}", count=len(numbers), first=numbers[0], last=numbers[-1])
    )
    return f"{listed} {units.symbol(dimension)}".rstrip()


def level_tables(item: Item, model: Model, units: UnitSystem) -> Iterator[Table]:
    """An item's keys by storey, top first; and the same for each of its parts."""
    if isinstance(item, Building) and item.model_file:
        yield from import_tables(item)
    else:
        yield _by_level(item, f"{known(item.title)} {item.name}", item.irrelevant_in(model))
    for key, spec in item.specs().items():
        if not isinstance(spec, PartList) or not (parts := getattr(item, key)):
            continue
        if by_level := {name: inner for name, inner in spec.part.specs().items() if isinstance(inner, ByLevel)}:
            for name, inner in by_level.items():
                having = [part for part in parts if name == "stiffness" or part.yield_shear is not None]
                columns = [
                    Column(tr("Along {line}", line=p.summary(units)), p.each(name)[::-1], inner.dimension_at({}))
                    for p in having
                ]
                if columns:
                    storeys = Column(tr("Storey"), range(len(columns[0].values), 0, -1))
                    title = tr(
                        "{name}: {quantity} of each {part}",
                        name=item.name,
                        quantity=in_sentence(inner.label),
                        part=in_sentence(spec.part.title),
                    )
                    yield Table(title, [storeys, *columns])
        else:
            columns = [
                _of_parts(inner, values)
                for name, inner in spec.part.specs().items()
                if any(values := [getattr(part, name) for part in parts])
            ]
            yield Table(f"{item.name}: {in_sentence(spec.label)}", columns)


def _of_parts(spec: Spec, values: list[Any]) -> Column:
    if isinstance(spec, Number) and not spec.whole:
        return Column(known(spec.label), np.array(values, float), spec.dimension_at({}))
    return Column(known(spec.label), [choice_in_words(each) if isinstance(spec, Choice) else each for each in values])


def _by_level(part: Part, title: str, hidden: tuple[str, ...]) -> Table:
    keys = vars(part)
    levels = levels_of(keys)
    order = np.argsort(levels)[::-1]
    columns = [
        Column(
            known(spec.label),
            spread(keys[key], len(levels))[order],
            [spec.dimension_at(keys, place) for place in order],
        )
        for key, spec in part.specs().items()
        if isinstance(spec, ByLevel) and keys[key] is not None and key not in hidden
    ]
    points = points_column([(part, place) for place in order.tolist()]) if isinstance(part, Damper) else []
    return Table(
        title, [Column(tr("Floor") if keys.get("floors") else tr("Storey"), np.array(levels)[order]), *points, *columns]
    )


def record_table(model: Model) -> Table:
    records = model.records

    def processing(record: Any) -> str:
        start, end = record.trim or (0, 0)
        steps = (
            record.trim and tr("trimmed to {start:g}–{end:g} s", start=start, end=end),
            record.baseline != "none" and tr("{kind} baseline", kind=choice_in_words(record.baseline)),
            record.high_pass and tr("high pass {frequency} Hz", frequency=record.high_pass),
            record.low_pass and tr("low pass {frequency} Hz", frequency=record.low_pass),
        )
        return ", ".join(filter(None, steps)) or tr("none")

    sources = [
        tr("bundled: {name}", name=r.bundled) if r.bundled else str(r.file).replace("\\", "/").rpartition("/")[2]
        for r in records
    ]
    columns = [
        Column(tr("Record"), [record.name for record in records]),
        Column(
            tr("Source"),
            [tr("bundled") if r.bundled == r.name else source for r, source in zip(records, sources, strict=True)],
        ),
        Column(tr("Step"), [record.samples.dt for record in records], TIME),
        Column(tr("Duration"), [record.processed.duration for record in records], TIME),
        Column(tr("Peak as read"), [record.samples.peak for record in records], ACCELERATION),
        Column(tr("Scale"), [record.factor for record in records], NUMBER),
        Column(tr("Peak as used"), [abs(record.factor) * record.processed.peak for record in records], ACCELERATION),
        Column(tr("Processing"), [processing(record) for record in records]),
    ]
    if len(model.suite) < len(records):
        columns.append(Column(tr("In the suite"), [tr("yes" if record.in_suite else "no") for record in records]))
    return Table(tr("Records"), columns)
