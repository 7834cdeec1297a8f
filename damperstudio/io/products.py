"""Reads a maker's catalogue from CSV, text or a workbook: headings with their units, then a row a device."""

import re
from itertools import zip_longest
from pathlib import Path

from damperstudio.io.cells import Rows, decimal_marks, is_workbook, read_number, read_workbook
from damperstudio.io.files import file_item, read_bytes
from damperstudio.io.storey_grid import PASTED, is_value, split_text, split_unit
from damperstudio.io.text import decode
from damperstudio.language import message
from damperstudio.model.errors import InputError
from damperstudio.model.products import Product
from damperstudio.model.quantities import has_factor, is_unit_of
from damperstudio.model.units import FORCE, LENGTH

_MOST_BYTES = 5_000_000
# What a heading has in it, by key. They are tried in this order, and a column that matches none is passed over.
_HEADINGS = {
    "exponent": r"exponent|alpha|^α$|지수",
    "size": r"coefficient|^size|^c$|slip|yield (force|load|strength)|relief|계수|크기|마찰력|항복(하중|력|강도)",
    "stroke_capacity": r"stroke|travel|displacement|스트로크|행정|변위",
    "velocity_capacity": r"velocity|speed|속도",
    "force_capacity": r"force|load|capacity|용량|하중|감쇠력",
    "name": r"model|name|product|^type|part|모델|제품|형식|품명",
}
_UNIT = re.compile(r"([^(\[]*)[(\[](.+)[)\]]\s*")
_EACH_WAY = re.compile(r"±|\+ ?/ ?-|\+-|each way")


def read_products(path: Path) -> list[Product]:
    """Raises InputError."""
    data, item = read_bytes(path, _MOST_BYTES), file_item(path)
    if not is_workbook(data):
        return pasted_products(decode(data, item), item)
    sheets = [rows for rows in read_workbook(data, item).values() if _heading_row(rows) is not None]
    if len(sheets) > 1:
        raise InputError(item, message("has several sheets that could be the catalogue: save the right one on its own"))
    return _products(sheets[0] if sheets else [], item, "")


def pasted_products(text: str, item: str = PASTED) -> list[Product]:
    rows, separator = split_text(text.lstrip("\ufeff"), item)
    return _products(rows, item, separator)


def _key_of(heading: str) -> str | None:
    words = _EACH_WAY.sub("", match[1] if (match := _UNIT.fullmatch(heading)) else heading).strip().lower()
    return next((key for key, pattern in _HEADINGS.items() if re.search(pattern, words.replace("_", " "))), None)


def _heading_row(rows: Rows) -> int | None:
    return next(
        (n for n, row in enumerate(rows[:30]) if "size" in (keys := set(map(_key_of, row))) and len(keys - {None}) > 1),
        None,
    )


def _products(rows: Rows, item: str, separator: str) -> list[Product]:
    if (start := _heading_row(rows)) is None:
        raise InputError(
            item,
            message(
                'has no row of headings such as "Model", "Coefficient (kN·(s/m)^0.4)", "Force (kN)" and "Stroke (mm)"'
            ),
        )
    headings, columns = rows[start], dict[str, int]()
    units = [cell.strip("()[]-– ") for cell in next(iter(rows[start + 1 :]), ())]
    if not any(map(is_value, units)) and any(is_unit_of(unit, FORCE, LENGTH) for unit in units):  # a row of units
        headings = [f"{name} ({unit})" if unit else name for name, unit in zip_longest(headings, units, fillvalue="")]
        start += 1
    for index, heading in enumerate(headings):
        if (key := _key_of(heading)) in columns:
            raise InputError(
                item,
                message(
                    'has two columns that could be the same, "{first}" and "{heading}": remove one',
                    first=headings[columns[key]],
                    heading=heading,
                ),
            )
        if key == "stroke_capacity" and re.search(r"(?i)total|full|전체", heading):
            raise InputError(
                item,
                message(
                    'its column "{heading}" must give the stroke each way from rest, which is half the total',
                    heading=heading,
                ),
            )
        if key not in (None, "size") and has_factor(heading):
            raise InputError(
                item,
                message('has a factor in the heading "{heading}": save that column in a plain unit', heading=heading),
            )
        if key:
            columns[key] = index
    body = [(n, row) for n, row in enumerate(rows[start + 1 :], start + 2) if any(row) and row != headings]
    numbers = [
        _number_and_unit(row[i])[0] for _, row in body for key, i in columns.items() if key != "name" and i < len(row)
    ]
    marks = decimal_marks(numbers) or ({"."} if separator == "," else set())
    if len(marks) > 1:
        raise InputError(item, message("has both decimal points and decimal commas"))
    products = []
    for number, row in body:
        try:
            if any(row[len(headings) :]):
                raise ValueError(message("has more cells than there are headings"))
            cells = {key: row[index] for key, index in columns.items() if index < len(row) and row[index]}
            if re.fullmatch(r"(?i)(sub|grand )?totals?:?|sum|합계|소계", cells.get("name", "")):
                continue
            if len(cells) == 1 and not any(map(str.isdigit, cells.get("size", ""))) and sum(map(bool, row)) == 1:
                continue  # a remark, or the title of a range
            keys = {
                key: _quantity(cell, headings[columns[key]], key, marks) for key, cell in cells.items() if key != "name"
            }
            products.append(
                Product.from_keys({"name": cells.get("name", message("row {number}", number=number)), **keys})
            )
        except ValueError as error:
            raise InputError(item, message("row {number}: {error}", number=number, error=str(error))) from None
    if not products:
        raise InputError(item, message("has no device under its headings"))
    return products


def _number_and_unit(cell: str) -> tuple[str, str]:
    return split_unit(_EACH_WAY.sub("", cell).strip() if _EACH_WAY.search(cell) else cell)


def _quantity(cell: str, heading: str, key: str, marks: set[str]) -> str:
    """The cell as a number with its unit. Raises ValueError."""
    text, unit = _number_and_unit(cell)
    readings = {value for mark in marks or ".," if (value := read_number(text, mark)) is not None}
    if len(readings) != 1:
        cause = message(
            '"{cell}" under "{heading}" could have a decimal mark or a thousands mark: write it without grouping'
            if readings
            else '"{cell}" under "{heading}" is not a number',
            cell=cell,
            heading=heading,
        )
        raise ValueError(cause)
    if key != "exponent" and not (
        unit := unit or _EACH_WAY.sub("", match[2] if (match := _UNIT.fullmatch(heading)) else "")
    ):
        raise ValueError(message('the column "{heading}" needs its unit in brackets', heading=heading))
    return f"{readings.pop()!r} {unit}".strip()
