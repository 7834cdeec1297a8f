"""Every table of a project as an .xlsx workbook."""

import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from damperstudio.engine.control import Control
from damperstudio.io.files import replacing
from damperstudio.language import local, tr
from damperstudio.model.project import Project
from damperstudio.model.units import UnitSystem
from damperstudio.report.blocks import PROGRAM
from damperstudio.report.document import DISCLAIMER
from damperstudio.report.inputs import level_tables, record_table
from damperstudio.report.page import Cell, Table, View, cell_text
from damperstudio.report.paper import whole_page
from damperstudio.report.summary import study_label, study_summary
from damperstudio.report.verdict import verdicts
from damperstudio.report.warnings import warnings

_LONGEST_TITLE = 31
_LINK_STYLE = "Hyperlink"  # not shown


def write_workbook(project: Project, path: Path, units: UnitSystem, control: Control) -> None:
    """The first sheet has the answers, and lists the others. On each, row 1 is the title and row 2 the headings."""
    model = project.model
    pages = {name: whole_page(project.results[name], View(units, model.schemes)) for name in project.study_names}
    tables = [(name, table) for name, page in pages.items() for table in page.tables]
    tables += [
        (tr("Model"), t) for item in (*model.buildings, *model.dampers) for t in level_tables(item, model, units)
    ]
    tables += [(tr("Model"), record_table(model))] if model.records else []
    book = Workbook()
    book.properties.creator, book.properties.title = model.author or "", model.name
    contents = book.active
    contents.title = tr("Contents")
    _append(contents, [model.name], bold=True)
    for words in (model.author, tr("{program}, in {units}", program=PROGRAM, units=units.name), local(DISCLAIMER)):
        _append(contents, [words])
    for verdict in verdicts(project, View(units, model.schemes)):
        _append(contents, [verdict.words], bold=verdict.style != "body")
    for name, page in pages.items():
        for words in study_summary(project, name, page):
            _append(contents, [study_label(project, name), words])
    for words in warnings(project):
        _append(contents, [tr("Warning"), words])
    contents.append([])
    _append(contents, [tr("Study"), tr("Table"), tr("Sheet")], bold=True)
    for number, (owner, table) in enumerate(tables, start=1):
        control.report(number, len(tables) + 1)
        sheet = book.create_sheet(_sheet_name(number, table.title))
        _fill(sheet, owner, table, units)
        link = _append(contents, [owner, table.title, sheet.title])[-1]
        link.hyperlink, link.style = Hyperlink(link.coordinate, location=f"'{sheet.title}'!A1"), _LINK_STYLE
    for letter, width in zip("ABC", (28, 70, 34), strict=True):
        contents.column_dimensions[letter].width = width
    with replacing(path) as aside:
        book.save(aside)


def _sheet_name(number: int, title: str) -> str:
    """Excel allows few characters, and counts those past U+FFFF twice."""
    name = " ".join(re.sub(r"[\[\]:*?/\\'\U00010000-\U0010ffff]", " ", f"{number} {title}").split())
    return name[:_LONGEST_TITLE].rstrip()


def _append(sheet: Any, row: Sequence[Cell], bold: bool = False) -> list[Any]:
    sheet.append([None if v == "" or (isinstance(v, float) and not math.isfinite(v)) else v for v in row])
    cells = [sheet.cell(sheet._current_row, column) for column in range(1, len(row) + 1)]
    for cell in cells:
        if isinstance(cell.value, str):  # never a formula or an error code, nor one when it is edited
            cell.data_type, cell.quotePrefix = "s", cell.value.startswith(("=", "+", "-", "@", "#"))
        if bold:
            cell.font = Font(bold=True)
    return cells


def _fill(sheet: Any, owner: str, table: Table, units: UnitSystem) -> None:
    headings, *rows = table.rows(units)
    _append(sheet, [f"{owner}: {table.title}"], bold=True)
    for cell in _append(sheet, headings, bold=True):
        cell.alignment = Alignment(wrap_text=True, vertical="bottom")
    for row in rows:
        _append(sheet, row)
    if table.note:
        sheet.append([])
        _append(sheet, [table.note])
    sheet.freeze_panes = "A3"
    for number, column in enumerate(zip(*rows, strict=True), start=1):
        sheet.column_dimensions[get_column_letter(number)].width = min(max(13, *map(_width, column)), 60)


def _width(cell: Cell) -> int:
    """In Excel's characters, with a margin. A Korean one takes two."""
    return 2 + sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in cell_text(cell))
