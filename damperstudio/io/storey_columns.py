"""Proposes what each column of a storey table is, and its unit. Whatever is assumed goes into `notes`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from damperstudio.io import storey_words as words
from damperstudio.io.cells import decimal_marks, read_number
from damperstudio.io.storey_grid import Grid, is_value, split_unit
from damperstudio.io.storey_mapping import ADDED, ROLE_NAMES, Column, TableMapping, glance
from damperstudio.language import joined, message
from damperstudio.model.quantities import force_over_g, is_unit_of, unit_size
from damperstudio.model.units import FORCE, LENGTH, MASS, STIFFNESS, STRESS

# What no building passes, in SI. A reading of 3.600 or 3,600 that falls outside is not the one meant.
_POSSIBLE = {"height": (0.05, 100), "elevation": (0.05, 100), "mass": (0, 1e8), "weight": (0, 1e8)}
_REAL_FLOORS = 1e3, 2e7  # kg


def proposed_columns(grid: Grid, notes: list[str]) -> tuple[Column, ...]:
    """Where several columns have one role and nothing tells them apart, all keep it, and applying is refused."""
    cells = list(zip(*grid.rows, strict=True))
    columns = [_column(*pair) for pair in zip(grid.headings, cells, strict=True)]
    over_g = {index: unit for index in range(len(columns)) if (unit := _over_g(index, columns[index], grid))}
    columns = [Column("mass", over_g[index]) if index in over_g else column for index, column in enumerate(columns)]

    def having(*roles: str) -> list[int]:
        return [index for index, column in enumerate(columns) if column.role in roles]

    labels = having("label")
    kept = sorted(labels, key=lambda index: -_storeys_named(cells[index]))[:1]
    kept += _yield_shears(having("yield_shear"), grid, notes)
    for role in ("height", "elevation", "stiffness"):
        kept += _best(having(role), role, grid, notes)
    kept += _masses(having("mass", "weight"), columns, grid, notes)
    for index in kept:
        heading, role = grid.headings[index], columns[index].role or ""
        if role in ("mass", "stiffness") and not words.heading_role(heading) and not _is_noted(heading, notes):
            notes.append(
                message('"{heading}" is taken as {role}, by its unit.', heading=heading, role=ROLE_NAMES[role])
            )
        if index in over_g:
            notes.append(
                message(
                    '"{heading}" is read as {unit}, with g in the table\'s unit of length.',
                    heading=heading,
                    unit=over_g[index],
                )
            )
        factor, unit = words.split_factor(columns[index].unit or "")
        if factor != 1:
            notes.append(
                message(
                    '1 under "{heading}" is read as {factor:,.0f} {unit}.', heading=heading, factor=factor, unit=unit
                )
            )
        if role in ("mass", "weight") and _is_running_total(cells[index]):
            notes.append(
                message(
                    '"{heading}" grows as a running total does, but is taken as each floor\'s own: check it.',
                    heading=heading,
                )
            )
        if role.endswith("weight") and words.heading_role(heading) == "mass":
            notes.append(message('"{heading}" is in a unit of force, so it is taken as a weight.', heading=heading))
    return tuple(column if index in kept else Column(None, column.unit) for index, column in enumerate(columns))


def _is_noted(heading: str, notes: list[str]) -> bool:
    return any(f'"{heading}"' in note for note in notes)


def _is_running_total(cells: Sequence[str]) -> bool:
    """Whether every step from row to row is about a floor's worth, which the least of them is."""
    values = [value for cell in cells if (value := glance(cell, TableMapping(())))]
    steps = [one - other for one, other in pairwise(values)]
    return len(steps) > 2 and min(steps) * max(steps) > 0 and min(map(abs, steps)) > 0.7 * min(values)


def _storeys_named(cells: Sequence[str]) -> int:
    return len({cell for cell in cells if words.level_of(cell) is not None or words.is_base(cell)})


def _column(heading: str, cells: Sequence[str]) -> Column:
    role, units = words.heading_role(heading), words.heading_units(heading)
    in_cells = {split_unit(cell)[1] for cell in cells if is_value(cell)}
    if role in (None, "label"):
        named = sum(words.level_of(cell) is not None and not cell.replace(".", "").isdigit() for cell in cells)
        if 2 * named > len(cells):
            return Column("label")
        # ETABS heads its masses "UX", over a row of units.
        for likely in ("mass", "stiffness") if role is None else ("elevation",) * words.is_level(heading):
            if re.search(r"[(\[]", heading) and any(
                words.fits(unit, likely) or (likely == "mass" and force_over_g(unit)) for unit in units
            ):
                role = likely
    if role == "label" and any(is_unit_of(unit, LENGTH, MASS, FORCE, STIFFNESS) for unit in units):
        return Column()  # such as "Storey shear (kN)"
    if not role or role == "label":
        return Column(role or None)
    if any(cells) and not in_cells and not any(words.fits(unit, role) for unit in units):
        return Column()  # words, as under "Mass irregularity"
    if len(in_cells) == 1 and "" not in in_cells:
        units += in_cells
    for unit in units:
        if words.fits(unit, role):
            return Column(role, unit)
        if role == "mass" and words.fits(unit, "weight"):
            return Column("weight", unit)
        if role == "yield_shear" and is_unit_of(unit, STRESS):
            return Column()  # the strength of a material
    return Column(role)


def _over_g(index: int, column: Column, grid: Grid) -> str | None:
    """What MIDAS's kN/g stands for, if the table's lengths are in one unit, and that gives floors that could be."""
    force = next(filter(None, map(force_over_g, words.heading_units(grid.headings[index]))), None)
    if not force or column.role not in ("mass", "weight") or column.unit:
        return None
    units = (unit for heading in grid.headings for unit in words.heading_units(heading) if is_unit_of(unit, LENGTH))
    lengths = {unit_size(unit, LENGTH): unit for unit in units}
    if len(lengths) != 1 or not is_unit_of(unit := f"{force}·s²/{lengths.popitem()[1]}", MASS):
        return None
    masses = sorted(glance(row[index], TableMapping(())) or 0 for row in grid.rows)
    return unit if _REAL_FLOORS[0] < unit_size(unit, MASS) * masses[len(masses) // 2] < _REAL_FLOORS[1] else None


def _names(indexes: Sequence[int], grid: Grid) -> str:
    return ", ".join(f'"{grid.headings[index]}"' for index in indexes)


def _best(rivals: list[int], role: str, grid: Grid, notes: list[str]) -> list[int]:
    """Those that are named before those known by their unit, and x before y."""
    chosen = [index for index in rivals if words.heading_role(grid.headings[index])] or rivals
    chosen = [index for index in chosen if words.axis_of(grid.headings[index]) == "x"] or chosen
    if len(chosen) == 1 < len(rivals):
        others = _names([index for index in rivals if index not in chosen], grid)
        notes.append(
            message(
                "{names} is taken as {role}, and not {others}.",
                names=_names(chosen, grid),
                role=ROLE_NAMES[role],
                others=others,
            )
        )
    return chosen


def _yield_shears(rivals: list[int], grid: Grid, notes: list[str]) -> list[int]:
    """Vy is a yield shear, unless a force along x stands beside it."""
    symbols = [
        index
        for index in rivals
        if re.fullmatch(r"(?i)[vqf][ _-]?y(?: ?[(\[][^xy]*|[ ,][^xy]*)?", grid.headings[index])
    ]
    along_x = [
        index
        for index, heading in enumerate(grid.headings)
        if index not in rivals
        and (
            re.match(r"(?i)[vqf][ _-]?[xz](?![a-z])", heading)
            or (
                words.axis_of(heading) == "x"
                and words.heading_role(heading) in (None, "label")
                and any(is_unit_of(unit, FORCE) for unit in words.heading_units(heading))
            )
        )
    ]
    if symbols and along_x:
        notes.append(
            message(
                "{names} beside {other} is a force along y, not a yield shear.",
                names=_names(symbols, grid),
                other=_names(along_x[:1], grid),
            )
        )
    named = [index for index in rivals if index not in symbols]
    if symbols and not along_x and not named:
        notes.append(
            message("{names} is taken as the yield shear, not as a force along y.", names=_names(symbols, grid))
        )
    return _best(named if named or along_x else symbols, "yield_shear", grid, notes)


def _masses(rivals: list[int], columns: list[Column], grid: Grid, notes: list[str]) -> list[int]:
    """Mass before weight, and the whole before its parts. Parts that are to be added get their role in `columns`."""
    shares: dict[str | None, list[int]] = {}
    for index in rivals:
        shares.setdefault(words.share_of(grid.headings[index]), []).append(index)

    def best(share: str | None) -> list[int]:
        own = shares.get(share, [])
        masses = [index for index in own if columns[index].role == "mass" and words.heading_role(grid.headings[index])]
        return _best(masses or own, "mass", grid, notes)

    if "whole" in shares or (None in shares and "dead" in shares):
        return best("whole" if "whole" in shares else None)
    main, live, added = best("dead") or best(None), best("live"), shares.get("added", [])
    if len(live) > 1:
        return main + live
    parts = live + ([index for index in added if words.axis_of(grid.headings[index]) != "y"])
    if len(main) == 1 and parts and (total := _total(main[0], parts, columns, grid)):
        notes.append(message("{names} is taken as the mass, and not its parts.", names=_names(total, grid)))
        return total
    for index in parts:
        columns[index] = replace(columns[index], role=f"added_{columns[index].role}")
    if main and parts:
        summed = message("The mass is the sum of {names}.", names=_names(main + parts, grid))
        in_full = message("The live part counts in full, so it must be the seismic share already.")
        notes.append(joined(" ", (summed, in_full)) if live else summed)
    elif "dead" in shares:
        notes.append(message("The mass is {names} alone, with no live load.", names=_names(main, grid)))
    return main + parts


def _total(main: int, parts: list[int], columns: list[Column], grid: Grid) -> list[int]:
    """A column headed "total" that lies between the dead mass and the sum of all parts, and so is not cumulative."""

    def masses(index: int, column: Column) -> list[float]:
        size = words.size_in_si(column.unit, column.role) if column.unit and column.role else 0
        return [size * (glance(row[index], TableMapping(())) or 0) for row in grid.rows]

    least = masses(main, columns[main])
    most = [sum(own) for own in zip(least, *(masses(index, columns[index]) for index in parts), strict=True)]
    for index, heading in enumerate(grid.headings):
        column = _column(re.sub(r"(?i)total|합계", "", heading), ())
        if not columns[index].role and column.role in ("mass", "weight") and column.unit:
            ranges = zip(least, masses(index, column), most, strict=True)
            if all(0.99 * low <= own <= 1.01 * high for low, own, high in ranges):
                columns[index] = column
                return [index]
    return []


def proposed_decimal(grid: Grid, columns: Sequence[Column], usual: str | None, notes: list[str]) -> str | None:
    """The mark that some cell proves; or else `usual`; or else the only one that gives a possible building."""
    numbers = [[split_unit(cell)[0] for cell in own] for own in zip(*grid.rows, strict=True)]
    marks = decimal_marks(
        cell for column, own in zip(columns, numbers, strict=True) if column.role != "label" for cell in own
    )
    if marks or usual:
        return marks.pop() if len(marks) == 1 else None if marks else usual
    for heading, column, cells in zip(grid.headings, columns, numbers, strict=True):
        if column.role in _POSSIBLE and column.unit:
            size, (low, high), possible = words.size_in_si(column.unit, column.role), _POSSIBLE[column.role], []
            for mark in ".,":
                values = [size * value for cell in cells if (value := read_number(cell, mark)) is not None] or [0]
                step = (max(values) - min(values)) / max(len(set(values)) - 1, 1)
                possible += [mark] * (low < (step if column.role == "elevation" else max(values)) < high)
            if len(possible) == 1:
                cell = next(cell for cell in cells if read_number(cell, ".") != read_number(cell, ","))
                value = read_number(cell, possible[0])
                notes.append(
                    message(
                        '{cell} in "{heading}" is read as {value:g}, as no building has the other reading.',
                        cell=cell,
                        heading=heading,
                        value=value,
                    )
                )
                return possible[0]
    return None


def unused_columns(grid: Grid, mapping: TableMapping, notes: list[str]) -> None:
    """Names those that hold numbers, and that no note names yet."""
    names = [
        f'"{heading}"' if heading else message("column {number}", number=index + 1)
        for index, (heading, column) in enumerate(zip(grid.headings, mapping.columns, strict=True))
        if not column.role
        and any(is_value(row[index]) and glance(row[index], mapping) != 0 for row in grid.rows)
        and not _is_noted(heading, notes)
    ]
    if names and any(column.role not in (None, "label", *ADDED) for column in mapping.columns):
        listed = joined(", ", names[:12])
        notes.append(
            message("The numbers under {listed} and {count} more are not used.", listed=listed, count=len(names) - 12)
            if len(names) > 12
            else message("The numbers under {listed} are not used.", listed=listed)
        )
