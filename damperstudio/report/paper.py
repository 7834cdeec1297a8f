"""All of a result at once, for the report and the workbook, which have no selectors."""

from dataclasses import replace

import numpy as np

from damperstudio.language import message
from damperstudio.model.result import Result
from damperstudio.model.units import Dimension
from damperstudio.report import present
from damperstudio.report.page import Figure, Page, Table, View, is_rounding

_BUILDING, _RECORD, _ENVELOPE = message("Building"), message("Record"), message("All: envelope")


def whole_page(result: Result, view: View) -> Page:
    """The usual page, with the figures and tables of every building and axis, and the envelope's tables too."""
    first = present(result, view)
    selectors = {selector.label: selector for selector in first.selectors}
    pages = {"": first}
    if (building := selectors.get(_BUILDING)) and len(building.options) > 1:
        order = sorted(range(len(building.options)), key=lambda number: number != building.chosen)
        pages = {
            building.options[n]: present(result, replace(view, choices={_BUILDING: building.keys[n]})) for n in order
        }
    if _RECORD in selectors and _ENVELOPE in selectors[_RECORD].keys:
        first = replace(
            first, tables=[*first.tables, *present(result, replace(view, choices={_RECORD: _ENVELOPE})).tables]
        )
    figures: dict[object, tuple[Figure, set[str]]] = {}
    for option, page in pages.items():
        for figure in (figure for tab in page.tabs.values() for figure in tab if _moves(figure)):
            mark = figure.title, *(np.asarray(values).tobytes() for c in figure.curves for values in (c.x, c.y))
            figures.setdefault(mark, (figure, set()))[1].add(option)
    named = [
        replace(figure, title=f"{figure.title} ({min(options)})") if len(options) == 1 < len(pages) else figure
        for figure, options in figures.values()
    ]
    # Tables are the same only if their cells are: two may share a title.
    tables = {
        (table.title, repr(table.rows(view.units))): table for page in (first, *pages.values()) for table in page.tables
    }
    return replace(first, tabs={"": named}, tables=list(tables.values()))


def has_motion(table: Table) -> bool:
    """Whether it holds more than rounding."""
    numbers = [(c.values, c.dimension) for c in table.columns[1:] if isinstance(c.dimension, Dimension)]
    return not numbers or not all(is_rounding(np.asarray(values), dimension) for values, dimension in numbers)


def _moves(figure: Figure) -> bool:
    curves = [curve for curve in figure.curves if curve.style != "limit"]
    return not all(is_rounding(curve.x, figure.x.dimension) for curve in curves) and not all(
        is_rounding(curve.y, figure.y.dimension) for curve in curves
    )
