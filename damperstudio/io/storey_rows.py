"""Proposes which rows of a storey table are storeys, and which way is up. Whatever is assumed goes into `notes`."""

import math
from dataclasses import replace
from itertools import pairwise
from statistics import median

from damperstudio.io import storey_words as words
from damperstudio.io.storey_grid import Grid, heading_score, is_value
from damperstudio.io.storey_mapping import (
    OF_STOREYS,
    TableMapping,
    glance,
    has_any,
    label_of,
    levels_of,
    lists_storeys_above,
    rough,
    used_rows,
)
from damperstudio.io.wording import with_initial
from damperstudio.language import message

_CASES_AGREE = 0.05


def with_rows(grid: Grid, mapping: TableMapping, notes: list[str]) -> TableMapping:
    for find in (_totals_and_text, _other_cases, _base):
        mapping = replace(mapping, skipped=mapping.skipped | find(grid, mapping, notes))
    mapping = _with_running_heights(grid, mapping, notes)
    mapping = replace(mapping, top_first=_direction(grid, mapping, notes))
    if lists_storeys_above(grid.rows, mapping):
        lowest = used_rows(grid.rows, mapping)[0]
        notes.append(
            message(
                "Each row gives the storey above its floor, so {place} is the base, and its mass is left out."
                if has_any(grid.rows[lowest], mapping, ("mass", "weight"))
                else "Each row gives the storey above its floor, so {place} is the base.",
                place=_place(grid, mapping, lowest),
            )
        )
    elevations = sorted(rough(grid.rows, mapping, "elevation"))
    if len(elevations) > 1 and mapping.column_of("height") is None and not _has_base_elevation(grid, mapping):
        usual = median(upper - lower for lower, upper in pairwise(elevations))
        if usual / 2 <= elevations[0] <= 2.5 * usual:
            mapping = replace(mapping, base_elevation=0.0)
            notes.append(message("No row gives the elevation of the base, so it is taken as 0."))
    return mapping


def _place(grid: Grid, mapping: TableMapping, index: int) -> str:
    label = label_of(grid.rows[index], mapping) or next(filter(None, grid.rows[index]), "")
    return message("{place} ({label})", place=grid.places[index], label=label[:40])


def _left_out(grid: Grid, mapping: TableMapping, reasons: dict[int, str], notes: list[str]) -> set[int]:
    """Each reason is "total", "text" or "base"."""
    for index, reason in sorted(reasons.items()):
        place = with_initial(str.upper, _place(grid, mapping, index))
        sentences = {
            "total": message("{place} is left out, as a total.", place=place),
            "text": message("{place} is left out, as it has no numbers.", place=place),
            "base": message("{place} is left out, as the base.", place=place),
        }
        notes.append(sentences[reason])
    return set(reasons)


def _totals_and_text(grid: Grid, mapping: TableMapping, notes: list[str]) -> set[int]:
    """Totals, remarks under the table, and repeated headings."""
    reasons = {}
    last = max(index for index, row in enumerate(grid.rows) if any(map(is_value, row)) or not index)
    for index, row in enumerate(grid.rows):
        filled = [cell for cell in row if cell] or [""]
        remark = index > last and len(filled) == 1 and words.level_of(filled[0]) is None
        if words.is_total(filled[0]):
            reasons[index] = "total"
        elif (remark and not words.is_base(filled[0])) or (
            heading_score([list(row)]) > 1 and not any(map(is_value, row))
        ):
            reasons[index] = "text"
    return _left_out(grid, mapping, reasons, notes)


def _other_cases(grid: Grid, mapping: TableMapping, notes: list[str]) -> set[int]:
    """Where the storeys are listed for several load cases, all but the earthquake along the stiffness's axis.

    Nothing, if several such cases disagree or it lacks a storey: the table is then refused for repeating storeys.
    """
    used = used_rows(grid.rows, mapping)
    labels = [label_of(grid.rows[index], mapping) for index in used]
    naming = [
        column
        for column, (heading, meaning) in enumerate(zip(grid.headings, mapping.columns, strict=True))
        if not meaning.role
        and len({grid.rows[index][column] for index in used}) > 1
        and (words.is_case(heading) or {"x", "y"} <= {words.case_axis(grid.rows[index][column]) for index in used})
    ]
    cases: dict[str, list[int]] = {}
    name = ""
    for index in used:
        name = " ".join(filter(None, (grid.rows[index][column] for column in naming))) or name  # cells may be merged
        cases.setdefault(name, []).append(index)
    if len(cases) < 2 or len(set(labels)) == len(labels):
        return set()
    columns = [column for column, meaning in enumerate(mapping.columns) if meaning.role not in (None, "label")]
    values = {
        name: [glance(grid.rows[index][column], mapping) or 0 for index in rows for column in columns]
        for name, rows in cases.items()
    }
    axis = next(
        (own for c in columns if mapping.columns[c].role == "stiffness" and (own := words.axis_of(grid.headings[c]))),
        "x",
    )
    names = [name for name in cases if any(values[name])] or list(cases)
    names = [name for name in names if words.case_axis(name) == axis] or names
    fullest = max(sum(map(bool, values[name])) for name in names)
    names = [name for name in names if sum(map(bool, values[name])) == fullest]
    first, *others = [name for name in names if not words.is_wind(name)] or names
    pairs = (pair for name in others for pair in zip(values[first], values[name], strict=False))
    missing = set(labels) - {label_of(grid.rows[index], mapping) for index in cases[first]}
    if not all(math.isclose(*pair, rel_tol=_CASES_AGREE) for pair in pairs) or not all(map(words.is_base, missing)):
        return set()
    rest = ", ".join(f'"{name}"' for name in cases if name != first)
    notes.append(
        message('The rows of load case "{first}" are used, and those of {rest} are left out.', first=first, rest=rest)
    )
    return set(used) - set(cases[first])


def _base(grid: Grid, mapping: TableMapping, notes: list[str]) -> set[int]:
    """An end row with no storey's values: named as the base, or the lowest and either at 0 or with no mass."""
    used, reasons = used_rows(grid.rows, mapping), {}
    ranks = rough(grid.rows, mapping, "elevation")
    at_zero = bool(ranks) and min(ranks) == 0
    ranks = ranks or [level for _, level in levels_of(grid.rows, mapping)]
    weighed = any(column.role in ("mass", "weight") for column in mapping.columns)
    for end in (0, -1) if len(used) > 1 else ():
        row = grid.rows[used[end]]
        massless = weighed and any(map(is_value, row[1:])) and not has_any(row, mapping, ("mass", "weight"))
        lowest = len(ranks) == len(used) and ranks[end] == min(ranks) and (at_zero or massless)
        if (lowest or words.is_base(label_of(row, mapping))) and not has_any(row, mapping, OF_STOREYS):
            reasons[used[end]] = "base"
    return _left_out(grid, mapping, reasons, notes)


def _with_running_heights(grid: Grid, mapping: TableMapping, notes: list[str]) -> TableMapping:
    """A column headed "height" often holds the height above ground."""
    column, heights = mapping.column_of("height"), rough(grid.rows, mapping, "height")
    if column is None or len(heights) < 3 or mapping.column_of("elevation") is not None:
        return mapping
    steps = [upper - lower for lower, upper in pairwise(heights)]
    if min(steps) * max(steps) <= 0 or min(map(abs, steps)) < 0.35 * min(heights):
        return mapping
    notes.append(
        message(
            '"{heading}" grows from floor to floor, so it is taken as the elevation.', heading=grid.headings[column]
        )
    )
    return mapping.with_column(column, "elevation", mapping.columns[column].unit)


def _has_base_elevation(grid: Grid, mapping: TableMapping) -> bool:
    column = mapping.column_of("elevation")
    return column is not None and any(is_value(grid.rows[index][column]) for index in mapping.skipped)


def _direction(grid: Grid, mapping: TableMapping, notes: list[str]) -> bool | None:
    levels = [level for _, level in levels_of(grid.rows, mapping)]
    votes = {
        one > other for series in (levels, rough(grid.rows, mapping, "elevation")) for one, other in pairwise(series)
    }
    labels = [label for row in grid.rows if (label := label_of(row, mapping)) and not words.is_total(label)]
    if len(labels) > 1:
        for label, is_first in ((labels[0], True), (labels[-1], False)):
            if words.is_base(label) and not votes:
                votes.add(not is_first)
            elif words.level_of(label) == words.ROOF:
                votes.add(is_first)
    if len(levels) == len(grid.rows) - len(mapping.skipped):
        for lower, upper in pairwise(sorted(levels)):
            if upper - lower > 1 and lower > 0 and upper != words.ROOF:
                notes.append(
                    message(
                        "The labels jump from {lower} to {upper}: check that no storey is missing.",
                        lower=lower,
                        upper=upper,
                    )
                )
    return votes.pop() if len(votes) == 1 else None
