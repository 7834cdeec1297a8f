"""Reads a table of numbers from text, CSV or a workbook, for a key such as a measured loop."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from damperstudio.io.cells import is_workbook, read_workbook
from damperstudio.io.files import file_item, read_bytes
from damperstudio.io.records.source import HEADER_LINES, Source, is_blank, is_number
from damperstudio.io.records.table import read_table
from damperstudio.io.text import decode
from damperstudio.language import message
from damperstudio.model.errors import InputError, suggest
from damperstudio.model.fields import Keys
from damperstudio.model.quantities import has_factor, is_unit_of, unit_size
from damperstudio.model.series import Series, SeriesSpec
from damperstudio.model.units import FORCE, LENGTH, TIME, VELOCITY

_MEASURES = TIME, LENGTH, FORCE, VELOCITY
_CAPACITY = re.compile(r"(?<![x×*/^\d(\[])\d+ ?[A-Za-z]{2,}(?=.*[(\[])")  # as in "Load cell 1000 kN (kN)"
_DATE = r"(?<![\d.])(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?(?P<by>[-/.])\d\d?(?P=by)(?:\d{4}|\d\d))(?![\d.])"
_CLOCK, _CLOCK_BETWEEN_COMMAS = (
    re.compile(
        rf"(?:{_DATE}[ T]+)?(?<![\d:])(?:(?P<hours>\d\d?):)?(?P<minutes>\d\d?):(?P<seconds>\d\d(?:[{marks}]\d+)?)"
        r"(?: ?(?P<half>[AaPp])[Mm]|Z|[-+]\d\d:\d\d)?"
    )
    for marks in (".,:", ".:")
)


@dataclass(frozen=True)
class Columns:
    """A file's numbers, (rows, columns), with a heading for each column, which may be empty."""

    values: np.ndarray
    headings: list[str]
    notes: tuple[str, ...] = ()

    def roles(self, spec: SeriesSpec) -> list[str]:
        """For each column, the key that its heading names, or "". A key that several name goes to none."""
        named = [
            [c.key for c in spec.columns if re.search(c.heading, _name_and_unit(h)[0], re.IGNORECASE)]
            for h in self.headings
        ]
        # A "Load point (mm)" is no force.
        dimensions = {column.key: column.dimension for column in spec.columns}
        named = [
            [key for key in keys if is_unit_of(unit, dimensions[key]) or not is_unit_of(unit, *_MEASURES)]
            for keys, unit in zip(named, self.units(), strict=True)
        ]
        return [keys[0] if len(keys) == 1 and named.count(keys) == 1 else "" for keys in named]

    def units(self) -> list[str]:
        """What each heading gives as its unit, or ""."""
        return [_name_and_unit(heading)[1] for heading in self.headings]

    def series(self, spec: SeriesSpec, roles: Sequence[str], units: Sequence[str], notes: Sequence[str] = ()) -> Series:
        """Raises ValueError."""
        dimensions, chosen = {column.key: column.dimension for column in spec.columns}, {}
        for index, (role, unit, stated) in enumerate(zip(roles, units, self.units(), strict=True)):
            if not role:
                continue
            if role not in dimensions:
                raise ValueError(
                    message('has an unknown column "{role}"; {hint}', role=role, hint=suggest(role, dimensions))
                )
            if role in chosen:
                raise ValueError(message("has two columns of {role}", role=role))
            if unit == stated and has_factor(_CAPACITY.sub("", heading := self.headings[index])):
                raise ValueError(
                    message(
                        'has a factor in the heading "{heading}": save {role} in a plain unit',
                        heading=heading,
                        role=role,
                    )
                )
            if not unit:
                raise ValueError(message("does not say the unit of {role}: give its units", role=role))
            size = unit_size(unit, dimensions[role])
            if not np.isclose(size, _size_if_known(stated, dimensions[role]) or size):
                raise ValueError(
                    message("says that {role} is in {stated}, not {unit}", role=role, stated=stated, unit=unit)
                )
            chosen[role] = size * self.values[:, index]
        series: Series = spec.read({**chosen, "notes": (*self.notes, *notes)}, {})
        return series


def _name_and_unit(heading: str) -> tuple[str, str]:
    """Of "Force (kN)", "Force_kN" or "Force/kN"."""
    if match := re.fullmatch(r"([^(\[]*)(?:[(\[].*[)\]] *)?[(\[](.+)[)\]].*", heading):
        return match[1].strip(), match[2].strip()
    if (match := re.fullmatch(r"(.+?)[ _/,:]+([^\W_]+)", heading)) and is_unit_of(match[2], TIME, LENGTH, FORCE):
        return match[1], match[2]
    return heading.strip(), ""


def _size_if_known(unit: str, dimension: Any) -> float | None:
    try:
        return unit_size(unit, dimension) if unit else None
    except ValueError:
        return None


def read_columns(path: Path) -> Columns:
    data, item = read_bytes(path), file_item(path)
    if is_workbook(data):
        sheets = read_workbook(data, item)
        if len(filled := [rows for rows in sheets.values() if len(rows) > 9] or list(sheets.values())) > 1:
            raise InputError(
                item, message("has several sheets that could hold the numbers: save the right one on its own")
            )
        source = Source("\n".join("\t".join(row) for row in filled[0]), item, "row")
    else:
        source = Source(decode(data, item), item)
    _join_units_row(source.lines)
    seconds = _clock_to_seconds(source.lines)
    as_written = list(source.lines)
    table = read_table(source)
    # A column of remarks is passed over, but not one such as "3 kN", which may be a load.
    pairs = (
        (set(re.split("[\t;,]", old)), set(re.split("[\t;,]", new)))
        for old, new in zip(as_written, source.lines, strict=True)
        if old != new
    )
    if (
        sum(any(re.match(r' *"?[-+]?\d[\d.]* *[A-Za-z%]', cell) for cell in old - new) for old, new in pairs)
        > len(table.values) / 2
    ):
        raise InputError(
            item, message("has a column of text that starts with numbers: take the units out of its cells")
        )
    headings, notes = list(table.headings) or [""] * table.values.shape[1], list(table.notes)
    for index, values in enumerate(table.values.T):
        if len(seconds) >= len(values) and np.allclose(values, seconds[-len(values) :], rtol=0, atol=1e-6):
            headings[index] = message("Time (s)")
            notes.append(message("its clock times are read as seconds from the first"))
            break
    return Columns(table.values, headings, tuple(notes))


def _join_units_row(lines: list[str]) -> None:
    """Moves a row of units, such as "s,mm,kN", into the headings above it."""
    filled = [index for index, line in enumerate(lines[:HEADER_LINES]) if not is_blank(line)]
    for above, index in pairwise(filled):
        mark = next((mark for mark in "\t;," if mark in lines[index].strip()), None)
        units = [cell.strip(' "#()[]-') for cell in lines[index].split(mark)]
        given = [unit for unit in units[:20] if unit]
        known = sum(is_unit_of(unit, *_MEASURES) for unit in given)
        if len(units) < 2 or any(map(is_number, units)) or not 0 < len(given) <= 2 * known:
            continue
        names = lines[above].split(mark)
        if mark is None and len(names) != len(units):
            names = re.split(r"\s{2,}", lines[above].strip())
        if len(names) == len(units) or (mark and len(names) > len(units)):
            pairs = zip_longest((name.strip(' "#') for name in names), units)
            headings = (f"{name} ({unit})" if unit else name for name, unit in pairs)
            lines[above], lines[index] = "", (mark or "\t").join(headings)
        return


def _clock_to_seconds(lines: list[str]) -> np.ndarray:
    """Puts seconds in place of a column such as 10:14:58.500, with or without its date, and returns them."""
    if 2 * sum(":" in line for line in lines) < sum(not is_blank(line) for line in lines):
        return np.empty(0)
    rows = [
        (index, match)
        for index, line in enumerate(lines)
        if (match := (_CLOCK if re.search(r"[;\t]", line) or "," not in line else _CLOCK_BETWEEN_COMMAS).search(line))
        and len(re.findall(r"\d+", line[: match.start()] + " " + line[match.end() :])) > 1
    ]
    if not rows:
        return np.empty(0)
    times = []
    for _, match in rows:
        hours = int(match["hours"] or 0)
        if half := match["half"]:
            hours = hours % 12 + 12 * (half.lower() == "p")
        times.append(3600 * hours + 60 * int(match["minutes"]) + float(re.sub("[,:]", ".", match["seconds"])))
    seconds = np.unwrap(times, period=86400 if rows[-1][1]["hours"] else 3600)  # past midnight, or the hour
    seconds -= seconds[0]
    mark = "," if re.search(r"[;\t]", line := rows[-1][1].string) and re.search(r"\d,\d", line) else "."
    for (index, match), time in zip(rows, seconds, strict=True):
        before = re.sub(_DATE, "date", match.string[: match.start()])  # in a column of its own, it is now a remark
        lines[index] = before + f"{time:.6f}".replace(".", mark) + re.sub(_DATE, "date", match.string[match.end() :])
    return seconds


def read_series(spec: SeriesSpec, keys: Keys, folder: Path) -> Series:
    """From `file`, and from `columns` and `units`, a word for each column, where its headings do not say."""
    for key in keys.keys() - {"file", "columns", "units"}:
        raise ValueError(
            message('unknown key "{key}" beside file; {hint}', key=key, hint=suggest(key, ("columns", "units")))
        )
    path = folder / str(keys["file"]).replace("\\", "/")
    table = read_columns(path)
    words = {"columns": table.roles(spec), "units": table.units()}
    for key in words.keys() & keys.keys():
        given, count = keys[key], len(table.headings)
        if (
            not isinstance(given, list | tuple)
            or len(given) != count
            or not all(isinstance(word, str) for word in given)
        ):
            raise ValueError(
                message(
                    '{key} must be a list of {count} words, one for each column; "" skips one', key=key, count=count
                )
            )
        words[key] = list(given)
    try:
        unknown = [index for index, role in enumerate(words["columns"]) if not role and "columns" not in keys]
        notes = [message('its column "{heading}" is left out', heading=table.headings[index]) for index in unknown]
        series = table.series(spec, words["columns"], words["units"], notes)
        for index in unknown:
            # It may be one that is wanted, unless its unit, or having them all, shows otherwise.
            unit = words["units"][index]
            if is_unit_of(unit, *{column.dimension for column in spec.columns}) or not (
                unit or len(series) == len(spec.columns)
            ):
                raise ValueError(message("has no known heading over column {number}, or two alike", number=index + 1))
        return series
    except ValueError as error:
        cause = str(error)
        if cause.startswith(("has no column", "has no known")):  # not shown
            found = ", ".join(f'"{heading[:40]}"' for heading in table.headings[:8] if heading)
            seen = (
                message("its numbers stand under {found}", found=found)
                if found
                else message("no row of headings matches its numbers")
            )
            cause = message("{cause} ({seen}); name the file's columns with columns = […]", cause=cause, seen=seen)
        raise InputError(file_item(path), cause) from None
