"""What the cells of a storey table are taken to mean, and the numbers that follow from that."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from damperstudio.io import storey_words as words
from damperstudio.io.cells import UNSAVED, Unsaved, read_number
from damperstudio.io.storey_grid import is_value, split_unit
from damperstudio.io.wording import all_of, said_of
from damperstudio.language import joined, message
from damperstudio.model.errors import InputError
from damperstudio.model.fields import LARGEST_NUMBER, MAX_STOREYS
from damperstudio.model.quantities import has_factor

ROLES = ("label", *words.DIMENSIONS)
# Any number of columns may have these, which are added to the mass.
ADDED = ("added_mass", "added_weight")
# What a storey has and a floor has not. ETABS gives the base a mass.
OF_STOREYS = ("height", "stiffness", "yield_shear")
MODEL_KEYS = {"elevation": "height", **dict.fromkeys(("weight", *ADDED), "mass")}
ROLE_NAMES = {
    "label": message("the label"),
    "height": message("the height"),
    "elevation": message("the elevation"),
    "mass": message("the mass"),
    "stiffness": message("the stiffness"),
    "yield_shear": message("the yield shear"),
}

Cells = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Column:
    """`role` is one of ROLES, or None for a column that is not used. `unit` is None until it is known."""

    role: str | None = None
    unit: str | None = None


@dataclass(frozen=True)
class TableMapping:
    """How to read a table. None stands for what the table does not show.

    `decimal` is "." or ",", and is needed only for numbers such as 1,234. `skipped` holds indexes of rows.
    `base_elevation` is in the elevation column's unit, and is needed only if no skipped row gives it.
    """

    columns: tuple[Column, ...]
    top_first: bool | None = None
    decimal: str | None = None
    skipped: frozenset[int] = frozenset()
    base_elevation: float | None = None

    def with_column(self, index: int, role: str | None, unit: str | None = None) -> "TableMapping":
        return replace(self, columns=(*self.columns[:index], Column(role, unit), *self.columns[index + 1 :]))

    def column_of(self, role: str) -> int | None:
        return next((index for index, column in enumerate(self.columns) if column.role == role), None)


@dataclass(frozen=True)
class StoreyTable:
    """`rows` are in the file's order, and `places` says where each was. `notes` explain the proposal."""

    item: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    places: tuple[str, ...]
    proposal: TableMapping
    notes: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()


def glance(cell: str, mapping: TableMapping) -> float | None:
    """A cell's number, well enough for a proposal."""
    number = split_unit(cell)[0]
    readings = (read_number(number, mark) for mark in (mapping.decimal or ".", ",", "."))
    return next((value for value in readings if value is not None), None)


def label_of(row: Sequence[str], mapping: TableMapping) -> str:
    column = mapping.column_of("label")
    return "" if column is None else row[column]


def levels_of(rows: Cells, mapping: TableMapping) -> list[tuple[int, int]]:
    """The index and the storey number of each row that is used and has one."""
    levels = [(index, words.level_of(label_of(row, mapping))) for index, row in enumerate(rows)]
    return [(index, level) for index, level in levels if level is not None and index not in mapping.skipped]


def rough(rows: Cells, mapping: TableMapping, role: str) -> list[float]:
    """A column's numbers in the rows that are used, or nothing unless all have one."""
    column = mapping.column_of(role)
    if column is None:
        return []
    values = [glance(row[column], mapping) for index, row in enumerate(rows) if index not in mapping.skipped]
    return [] if None in values else [value for value in values if value is not None]


def used_rows(rows: Cells, mapping: TableMapping) -> list[int]:
    """Their indexes, lowest first."""
    return [index for index in range(len(rows)) if index not in mapping.skipped][:: -1 if mapping.top_first else 1]


def has_any(row: Sequence[str], mapping: TableMapping, roles: Sequence[str]) -> bool:
    """Whether it has anything but blanks, dashes and zeros under these roles."""
    cells = (cell for cell, column in zip(row, mapping.columns, strict=True) if column.role in roles)
    return any(cell.strip("-—") and glance(cell, mapping) != 0 for cell in cells)


def lists_storeys_above(rows: Cells, mapping: TableMapping) -> bool:
    """Whether each row has the storey above its floor, as MIDAS lists them, and not the one under it."""
    used, height, elevation = used_rows(rows, mapping), mapping.column_of("height"), mapping.column_of("elevation")
    if height is None or len(used) < 2 or mapping.top_first is None:
        return False
    heights = [glance(rows[index][height], mapping) or 0 for index in used]
    bare_top = not has_any(rows[used[-1]], mapping, OF_STOREYS)
    if elevation is None:
        masses = {"mass", "weight"} & {column.role for column in mapping.columns}
        massless_base = bool(masses) and not has_any(rows[used[0]], mapping, list(masses))
        is_roof = words.level_of(label_of(rows[used[-1]], mapping)) == words.ROOF
        return bare_top and (massless_base or (is_roof and is_value(rows[used[-1]][height])))
    units = mapping.columns[elevation].unit or "", mapping.columns[height].unit or ""
    floors = rough(rows, mapping, "elevation")[:: -1 if mapping.top_first else 1]
    if not floors or not all(unit and words.fits(unit, "height") for unit in units):
        return False
    scale = words.size_in_si(units[0], "height") / words.size_in_si(units[1], "height")
    steps = [scale * (upper - lower) for lower, upper in pairwise(floors)]
    above, under = (
        all(math.isclose(step, own, rel_tol=0.02) for step, own in zip(steps, stated, strict=True))
        for stated in (heights[:-1], heights[1:])
    )
    return above and not under


def apply_mapping(table: StoreyTable, mapping: TableMapping) -> dict[str, tuple[float, ...]]:
    """SI values, lowest storey first, under those of height, mass, stiffness and yield_shear that the table gives."""
    used = used_rows(table.rows, mapping)
    _check_columns(table, mapping)
    _check_labels(table, mapping, sorted(used))
    if mapping.top_first is None and len(used) > 1:
        raise InputError(
            table.item, message("does not show which way is up: say whether its first row is the top storey")
        )
    storeys = floors = used
    if above := lists_storeys_above(table.rows, mapping):
        storeys, floors = used if has_any(table.rows[used[-1]], mapping, OF_STOREYS) else used[:-1], used[1:]
    if not 1 <= len(storeys) <= MAX_STOREYS:
        raise InputError(
            table.item,
            message("has {count} storeys, and a building has from 1 to {limit}", count=len(storeys), limit=MAX_STOREYS),
        )
    values: dict[str, tuple[float, ...]] = {}
    for column, meaning in enumerate(mapping.columns):
        if meaning.role and meaning.role not in ("label", "elevation"):
            key, rows = MODEL_KEYS.get(meaning.role, meaning.role), storeys if meaning.role in OF_STOREYS else floors
            if len(rows) < len(storeys):
                cause = message(
                    "gives the height of the storey above each floor, but has no row for the roof and its mass"
                )
                raise InputError(table.item, cause)
            before = values.get(key, (0.0,) * len(rows))
            values[key] = tuple(own + _value(table, mapping, i, column) for own, i in zip(before, rows, strict=True))
    if (elevation := mapping.column_of("elevation")) is not None and not above:
        values["height"] = _heights(table, mapping, used, elevation, values.get("height"))
    return values


def _title(table: StoreyTable, column: int) -> str:
    heading = table.headings[column]
    return message('column "{heading}"', heading=heading) if heading else message("column {number}", number=column + 1)


def _fault(table: StoreyTable, mapping: TableMapping, index: int, cause: str) -> InputError:
    label = label_of(table.rows[index], mapping)
    place = message("{place} ({label})", place=table.places[index], label=label[:40]) if label else table.places[index]
    return InputError(table.item, said_of(place, cause))


def _check_columns(table: StoreyTable, mapping: TableMapping) -> None:
    roles = ["mass" if column.role == "weight" else column.role for column in mapping.columns]
    if len(roles) != len(table.headings) or not set(roles) <= {None, *ROLES}:
        raise InputError(table.item, message("the mapping does not fit its columns"))
    if not set(roles) - {None, "label"}:
        raise InputError(
            table.item, message("no column is known as a height, elevation, mass, weight, stiffness or yield shear")
        )
    for role in roles:
        if role and role not in ADDED and roles.count(role) > 1:
            titles = all_of([_title(table, column) for column, own in enumerate(roles) if own == role])
            raise InputError(
                table.item,
                message("more than one column gives {role}, {titles}: keep one", role=ROLE_NAMES[role], titles=titles),
            )
        if role in ADDED and "mass" not in roles:
            title = _title(table, roles.index(role))
            raise InputError(
                table.item, message("{title} is only a part of the mass, and no column gives the rest", title=title)
            )


def _check_labels(table: StoreyTable, mapping: TableMapping, used: list[int]) -> None:
    labels = [label_of(table.rows[index], mapping) for index in used]
    for place, (index, label) in enumerate(zip(used, labels, strict=True)):
        if label and label in labels[:place]:
            cells = zip(table.headings, table.rows[used[labels.index(label)]], table.rows[index], strict=True)
            other = next((name for name, old, new in cells if name and old != new), None)
            fix = message("keep one row for each, such as those of one load case or one tower")
            cause = (
                message('repeats a storey with another "{other}": {fix}', other=other, fix=fix)
                if other
                else message("repeats a storey: {fix}", fix=fix)
            )
            raise _fault(table, mapping, index, cause)
        if isinstance(label, Unsaved):
            raise _fault(table, mapping, index, message("has {formula}", formula=UNSAVED))
        if not label and any(labels):
            raise _fault(table, mapping, index, message("has no label: name it, or leave it out if it is a total"))
    levels = levels_of(table.rows, mapping)
    for (_, before), (index, level) in pairwise(levels):
        if (level > before) != (levels[1][1] > levels[0][1]):
            raise _fault(
                table, mapping, index, message("is out of order: list the storeys from top to bottom, or bottom to top")
            )


def _size(table: StoreyTable, mapping: TableMapping, column: int, unit: str | None) -> float:
    heading, role = table.headings[column], mapping.columns[column].role or ""
    try:
        if unit:
            return words.size_in_si(unit, role)
        for written in words.heading_units(heading)[:1] if re.search(r"[(\[]", heading) else ():
            words.size_in_si(written, role)  # to say what is wrong with it
    except ValueError as error:
        raise InputError(table.item, joined(": ", (_title(table, column), str(error)))) from None
    if has_factor(heading):
        cause = message(
            "{title} has a factor that may multiply or divide its numbers: "
            "give its unit with the factor, as in (10^3 kN)",
            title=_title(table, column),
        )
        raise InputError(table.item, cause)
    raise InputError(
        table.item, message("{title} has no unit, or one that is in doubt: give its unit", title=_title(table, column))
    )


def _value(table: StoreyTable, mapping: TableMapping, index: int, column: int) -> float:
    cell, meaning, title = table.rows[index][column], mapping.columns[column], _title(table, column)
    if not cell:
        raise _fault(table, mapping, index, message("has no value in {title}", title=title))
    if isinstance(cell, Unsaved):
        raise _fault(table, mapping, index, message("has, in {title}, {formula}", title=title, formula=UNSAVED))
    number, unit = split_unit(cell)
    readings = {read_number(number, mark) for mark in mapping.decimal or ".,"}
    values = [value for value in readings if value is not None]
    cell = cell[:40]
    if not values or (unit and not words.fits(unit, meaning.role or "")):
        raise _fault(
            table, mapping, index, message('has "{cell}" in {title}, which is not a number', cell=cell, title=title)
        )
    if len(values) > 1:
        less, more = sorted(values)
        raise _fault(
            table,
            mapping,
            index,
            message(
                'has "{cell}" in {title}, which may be {less:g} or {more:g}: '
                "choose the decimal mark, or write it with other than three decimals",
                cell=cell,
                title=title,
                less=less,
                more=more,
            ),
        )
    if meaning.role in ADDED and not values[0]:
        return 0.0
    value = values[0] * _size(table, mapping, column, unit or meaning.unit)
    if abs(value) > LARGEST_NUMBER or (value <= 0 and meaning.role != "elevation"):
        cause = message(
            'has "{cell}" in {title}, which must be greater than 0'
            if value <= 0
            else 'has "{cell}" in {title}, which is too large',
            cell=cell,
            title=title,
        )
        raise _fault(table, mapping, index, cause)
    return float(f"{value:.15g}")


def _heights(
    table: StoreyTable, mapping: TableMapping, used: list[int], column: int, stated: tuple[float, ...] | None
) -> tuple[float, ...]:
    """From the elevation of the floor on top of each storey. Heights that are also stated must agree."""
    floors = [_value(table, mapping, index, column) for index in used]
    below = used[0] + (1 if mapping.top_first else -1)
    if stated:
        base = floors[0] - stated[0]
    elif mapping.base_elevation is not None:
        base = mapping.base_elevation * _size(table, mapping, column, mapping.columns[column].unit)
    elif 0 <= below < len(table.rows) and table.rows[below][column]:
        base = _value(table, mapping, below, column)
    else:
        raise InputError(
            table.item, message("gives elevations, but not that of the base: give it, to fix the lowest height")
        )
    heights = tuple(round(upper - lower, 9) for lower, upper in pairwise([base, *floors]))
    for place, (index, height) in enumerate(zip(used, heights, strict=True)):
        if not height > 0:
            raise _fault(
                table, mapping, index, message("is not above the floor below it: check which way is up, and the base")
            )
        if stated and not math.isclose(height, stated[place], rel_tol=0.02):
            cause = message(
                "has a height of {stated:g} m, but is {height:g} m above the floor below it: "
                "a storey's height is that under its floor",
                stated=stated[place],
                height=height,
            )
            raise _fault(table, mapping, index, cause)
    return stated or heights
