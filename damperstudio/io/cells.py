"""Cells as spreadsheets hold them: the sheets of a workbook, and numbers written the local way."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any

from damperstudio.language import message
from damperstudio.model.errors import InputError

MAX_UNZIPPED_BYTES = 100_000_000
MAX_CELLS = 5_000_000

UNSAVED = message("a formula with no saved value: open the workbook in a spreadsheet program, and save it again")

Rows = list[list[str]]

_PLAIN = str.maketrans(
    {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {"’": "'", "㎏": "kg", "㎜": "mm", "㎝": "cm", "㎨": "m/s²"}
)
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eEdD][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


class Exact(str):
    """A workbook's numeric cell. Its point is a decimal point, however the text cells around it are written."""


class Unsaved(str):
    """A workbook's formula that was saved without its value, as scripts write them."""


def plain_characters(text: str) -> str:
    """With ASCII in place of typographic minus signs, no-break spaces and full-width digits."""
    return text if text.isascii() else text.translate(_PLAIN)


def read_number(text: str, decimal: str) -> float | None:
    """None unless `text` is a finite number with this decimal mark. Thousands may be grouped."""
    match = _WRITTEN["." if isinstance(text, Exact) else decimal].fullmatch(text)
    if not match:
        return None
    digits = text.replace(match["gap"], "") if match["gap"] else text
    value = float(digits.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell proves to be decimal. "1,234" proves nothing; "0,234" and "1,23" do."""
    marks = set()
    for cell in cells:
        if not isinstance(cell, Exact):
            fitting = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(cell)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, item: str, max_cells: int = MAX_CELLS, keep_unsaved: bool = False) -> dict[str, Rows]:
    """The visible sheets that hold anything, by name. Formulas give the values that were saved with them.

    One that has none is `Unsaved`. Unless `keep_unsaved`, it is refused, or is empty if its row starts with a word.
    """
    if not data.startswith(b"PK"):
        raise InputError(item, message("is an old .xls workbook, or has a password: save it as plain .xlsx or CSV"))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            names = archive.namelist()
            if size > MAX_UNZIPPED_BYTES:
                limit = MAX_UNZIPPED_BYTES / 1e6
                raise InputError(
                    item,
                    message("unzips to {size:.0f} MB, and the limit is {limit:.0f} MB", size=size / 1e6, limit=limit),
                )
            has_formulas = any(_FORMULA.search(archive.read(name)) for name in names if "worksheets/" in name)
        if not any(name.startswith("xl/") and name.endswith(".xml") for name in names):
            raise InputError(
                item, message("is a zip archive but not an .xlsx workbook: unzip it, or save it as .xlsx or CSV")
            )
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(data, item, max_cells, has_formulas)
        return sheets if keep_unsaved or not has_formulas else _without_unsaved(sheets, item)
    except InputError:
        raise
    except Exception:  # zip, XML and openpyxl each raise many kinds
        raise InputError(item, message("is a workbook that is damaged or cut short")) from None


def _sheets(data: bytes, item: str, max_cells: int, has_formulas: bool) -> dict[str, Rows]:
    import openpyxl

    def load(values: bool) -> Any:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs store a wrong extent, which would hide rows
        return book

    written = load(False) if has_formulas else None
    sheets, count = {}, 0
    for sheet in load(True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        rows = []
        for values in sheet.iter_rows(values_only=True):
            count += max(len(values), 1)
            if count > max_cells:
                raise InputError(item, message("has more than the limit of {limit:,} cells", limit=max_cells))
            rows.append([_cell(value) for value in values])
        if written:
            for row, saved, formulas in zip(rows, sheet.iter_rows(), written[sheet.title].iter_rows(), strict=True):
                for column, (cell, formula) in enumerate(zip(saved, formulas, strict=True)):
                    # The type "str" is that of a formula whose saved value is empty text.
                    if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                        row[column] = Unsaved(formula.value if isinstance(formula.value, str) else "=")
        if any(map(any, rows)):
            sheets[sheet.title] = rows
    if not sheets:
        raise InputError(item, message("is empty"))
    return sheets


def _without_unsaved(sheets: dict[str, Rows], item: str) -> dict[str, Rows]:
    for name, rows in sheets.items():
        for number, row in enumerate(rows, 1):
            if any(isinstance(cell, Unsaved) for cell in row):
                if not next(filter(None, row))[0].isalpha():
                    raise InputError(
                        item,
                        message(
                            'row {number} of sheet "{name}" has {formula}', number=number, name=name, formula=UNSAVED
                        ),
                    )
                row[:] = ["" if isinstance(cell, Unsaved) else cell for cell in row]
    return sheets


def _cell(value: Any) -> str:
    if type(value) in (int, float):
        return Exact(repr(value))
    return "" if value is None else " ".join(plain_characters(str(value)).split())
