"""Storey tables, pasted or from a file. docs/storey-tables.md says what is read.

Reading gives the cells and a proposed mapping. Nothing becomes a number until `apply_mapping`.
"""

from dataclasses import replace
from pathlib import Path

from damperstudio.io.cells import is_workbook, read_workbook
from damperstudio.io.files import file_item, read_bytes
from damperstudio.io.storey_columns import proposed_columns, proposed_decimal, unused_columns
from damperstudio.io.storey_grid import MAX_CELLS, PASTED, Grid, find_grid, heading_score, is_value, split_text
from damperstudio.io.storey_mapping import ROLES, Column, StoreyTable, TableMapping, apply_mapping
from damperstudio.io.storey_rows import with_rows
from damperstudio.io.text import decode
from damperstudio.io.wording import sheet_item
from damperstudio.language import message
from damperstudio.model.errors import InputError, suggest

__all__ = ["ROLES", "Column", "StoreyTable", "TableMapping", "apply_mapping", "paste_table", "read_table"]  # not shown

MAX_TABLE_BYTES = 20_000_000
MAX_TEXT_CHARACTERS = 1_000_000


def paste_table(text: str, item: str = PASTED) -> StoreyTable:
    if len(text) > MAX_TEXT_CHARACTERS:
        raise InputError(
            item, message("is past the limit of {limit:,} characters for a storey table", limit=MAX_TEXT_CHARACTERS)
        )
    rows, separator = split_text(text, item)
    grid = find_grid(rows, item, separator)
    # Where commas separate cells and are in none, a point can only be decimal.
    points = separator == "," and not any("," in cell and is_value(cell) for row in grid.rows for cell in row)
    return _proposed(item, grid, "." if points else None, [])


def read_table(path: Path, sheet: str | None = None) -> StoreyTable:
    """Of a workbook, `sheet`, or else the first sheet with the most known headings."""
    data, item = read_bytes(path, MAX_TABLE_BYTES), file_item(path)
    if not is_workbook(data):
        return paste_table(decode(data, item), item)
    sheets = read_workbook(data, item, 5 * MAX_CELLS, keep_unsaved=True)
    notes: list[str] = []
    if sheet is None:
        sheet = max(sheets, key=lambda name: heading_score(sheets[name]))
        if others := [f'"{name}"' for name in sheets if name != sheet and heading_score(sheets[name]) > 1]:
            notes.append(message('Sheet "{sheet}" is read, and not {others}.', sheet=sheet, others=", ".join(others)))
    if sheet not in sheets:
        raise InputError(item, message('has no sheet "{sheet}"; {hint}', sheet=sheet, hint=suggest(sheet, sheets)))
    item = sheet_item(item, sheet)
    return replace(_proposed(item, find_grid(sheets[sheet], item), None, notes), sheet=sheet, sheets=tuple(sheets))


def _proposed(item: str, grid: Grid, decimal: str | None, notes: list[str]) -> StoreyTable:
    columns = proposed_columns(grid, notes)
    mapping = with_rows(grid, TableMapping(columns, decimal=proposed_decimal(grid, columns, decimal, notes)), notes)
    unused_columns(grid, mapping, notes)
    return StoreyTable(item, grid.headings, grid.rows, grid.places, mapping, tuple(notes))
