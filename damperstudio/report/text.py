"""Pages as plain text for the terminal, and figures as CSV."""

import csv
import io
import textwrap
import unicodedata
from itertools import zip_longest

from damperstudio.language import tr
from damperstudio.model.units import UnitSystem
from damperstudio.report.page import Figure, Page, Table


def page_text(page: Page, units: UnitSystem) -> str:
    return "\n\n".join(["\n".join(page.headline), *(table_text(table, units) for table in page.tables)])


def table_text(table: Table, units: UnitSystem) -> str:
    rows = table.cells(units)
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(" " * (w - _width(cell)) + cell for cell, w in zip(row, widths, strict=True)) for row in rows]
    return "\n".join(
        [table.title, lines[0], "  ".join("-" * width for width in widths), *lines[1:], *textwrap.wrap(table.note, 100)]
    )


def figure_csv(figure: Figure, units: UnitSystem, separator: str = ",") -> str:
    """Every point of every curve, unthinned: two columns for each."""
    columns = [
        [
            as_text(
                units.heading(f"{curve.label or tr('Curve {number}', number=number)}: {axis.label}", axis.dimension)
            ),
            *(f"{value:.7g}" for value in values / units.size(axis.dimension)),
        ]
        for number, curve in enumerate(figure.curves, start=1)
        for axis, values in ((figure.x, curve.x), (figure.y, curve.y))
    ]
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(zip_longest(*columns, fillvalue=""))
    return stream.getvalue()


def as_text(cell: str) -> str:
    """Keeps a spreadsheet from running a user's name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
