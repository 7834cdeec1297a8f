"""The per-storey keys of an item as a table, top storey first, that pastes from and copies to a spreadsheet."""

import textwrap
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QTableView, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.editors.fields import cause_of
from damperstudio.gui.editors.values import level_texts, read_number, unit_symbol
from damperstudio.gui.tables import Index
from damperstudio.gui.widgets import configured, label, say
from damperstudio.language import known, tr
from damperstudio.model.errors import InputError
from damperstudio.model.fields import ByLevel, Keys, levels_of
from damperstudio.model.units import DEFAULT_UNITS, UnitSystem

Cell = tuple[int, int]
_ROOT = QModelIndex()
_COPIED_DIGITS, _HEADING_LETTERS = 12, 8
# Looked up once, because Qt asks for every role of every cell on each repaint.
_TEXT_ROLES = (int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.EditRole))
_STYLE = {int(Qt.ItemDataRole.TextAlignmentRole): int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)}
_EDITABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


def _lines(heading: str) -> list[str]:
    """Narrow enough for several columns to fit the pane."""
    return textwrap.wrap(heading, _HEADING_LETTERS, break_long_words=False)


class _Cells(QAbstractTableModel):
    def __init__(self, enter: Callable[[dict[Cell, str]], bool]) -> None:
        super().__init__()
        self._enter = enter
        self.keys: Keys = {}
        self.units = DEFAULT_UNITS
        self.columns: list[tuple[str, ByLevel]] = []
        self.places: list[int] = []  # for each row, its position in the item's lists
        self.levels: tuple[int, ...] = ()
        self._texts: list[list[str]] = []
        self._headings: list[str] = []

    def show_keys(self, keys: Keys, columns: list[tuple[str, ByLevel]], units: UnitSystem) -> bool:
        """Returns whether the columns may need other widths."""
        levels, headings = (
            levels_of(keys),
            ["\n".join([*_lines(known(spec.label)), unit_symbol(spec, keys, units)]) for _, spec in columns],
        )
        old, texts = self._texts, [level_texts(spec, keys[key], keys, units) for key, spec in columns]
        reshaped = (levels, headings, keys.get("points")) != (self.levels, self._headings, self.keys.get("points"))
        # A key that comes into play adds a column. A reset would close the cell that is being typed in.
        grown = levels == self.levels and headings[: len(old)] == self._headings and 0 < len(old) < len(headings)
        if grown:
            self.beginInsertColumns(_ROOT, len(old), len(headings) - 1)
        elif reshaped:
            self.beginResetModel()
        self.keys, self.columns, self.units, self.levels = keys, columns, units, levels
        self.places, self._texts, self._headings = (
            sorted(range(len(levels)), key=lambda place: -levels[place]),
            texts,
            headings,
        )
        if reshaped:
            self.endInsertColumns() if grown else self.endResetModel()
            self.dataChanged.emit(self.index(0, 0), self.index(len(levels) - 1, len(columns) - 1))
            return True
        changed = [column for column in range(len(columns)) if texts[column] != old[column]]
        for column in changed:
            self.dataChanged.emit(self.index(0, column), self.index(len(levels) - 1, column))
        return any(max(map(len, texts[c])) > max(map(len, old[c])) for c in changed)

    def values(self, column: int) -> list[float | None]:
        value = self.keys[self.columns[column][0]]
        return list(value) if isinstance(value, tuple) else [value] * len(self.levels)

    def text(self, row: int, column: int) -> str:
        return self._texts[column][self.places[row]]

    def exact_texts(self, column: int) -> list[str]:
        """By row, with the digits that a copy needs."""
        key, spec = self.columns[column]
        texts = level_texts(spec, self.keys[key], self.keys, self.units, _COPIED_DIGITS)
        return [texts[place] for place in self.places]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.levels)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        return self.text(index.row(), index.column()) if role in _TEXT_ROLES else _STYLE.get(role)

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        cell = index.row(), index.column()
        return value == self.text(*cell) or self._enter({cell: value})

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            place, pairs = self.places[section], self.keys.get("points") or ()
            points = "  " + "–".join(pairs[place * len(pairs) // len(self.levels)]) if len(pairs) > 1 else ""
            return f"{self.levels[place]}{points}" if role == Qt.ItemDataRole.DisplayRole else None
        spec = self.columns[section][1]
        if role == Qt.ItemDataRole.DisplayRole:
            return self._headings[section]
        return known(spec.help) if role == Qt.ItemDataRole.ToolTipRole else None


class _Sheet(QTableView):
    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes on to the cell below, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        here = self.currentIndex()
        below = here.siblingAtRow(here.row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():
            self.setCurrentIndex(below)


class LevelTable(QWidget):
    """`commit` takes the changed keys. A paste is one edit, and is refused whole if any cell is bad."""

    def __init__(self, commit: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self._commit = commit
        self.cells = _Cells(self.enter)
        self.view = configured(_Sheet(), alternatingRowColors=True, minimumHeight=130)
        self.view.setModel(self.cells)
        self.view.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.view.horizontalHeader().setResizeContentsPrecision(0)
        self.view.horizontalHeader().setStretchLastSection(True)
        small = self.font()
        small.setPointSizeF(0.85 * small.pointSizeF())
        self.view.horizontalHeader().setFont(small)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, shortcut, slot in (
            (tr("Copy"), QKeySequence(QKeySequence.StandardKey.Copy), self.copy),
            (tr("Paste"), QKeySequence(QKeySequence.StandardKey.Paste), self.paste),
            (tr("Fill down"), QKeySequence("Ctrl+D"), self.fill_down),  # not shown
        ):
            action = QAction(text, self.view, shortcut=shortcut, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(slot)
            self.view.addAction(action)
        self.error = label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.error)
        layout.addWidget(self.view)

    def show_keys(self, keys: Keys, columns: list[tuple[str, ByLevel]], units: UnitSystem) -> None:
        self.error.hide()
        if self.cells.show_keys(keys, columns, units):
            self.view.resizeColumnsToContents()

    def enter(self, texts: dict[Cell, str]) -> bool:
        try:
            self._commit(self._changes(texts))
        except (ValueError, InputError) as error:
            say(self.error, cause_of(error, self.cells.keys.get("name")), theme.current().error)
            return False
        self.error.hide()
        return True

    def _changes(self, texts: dict[Cell, str]) -> dict[str, Any]:
        cells = self.cells
        changes: dict[str, Any] = {}
        for column in sorted({column for _, column in texts}):
            key, spec = cells.columns[column]
            values = cells.values(column)
            was_empty = values[0] is None
            for (row, where), text in texts.items():
                place = cells.places[row]
                if where == column:
                    try:
                        keys = {**cells.keys, **changes}
                        values[place] = read_number(spec, text, keys, place, cells.units) if text.strip() else None
                    except ValueError as error:
                        raise ValueError(
                            tr("Level {level}, {cause}", level=cells.levels[place], cause=str(error))
                        ) from None
            given = {value for value in values if value is not None}
            if None in values and given and not (was_empty and len(given) == 1):
                raise ValueError(tr("{label} needs a value at every level", label=known(spec.label)))
            changes[key] = tuple(values) if len(given) > 1 else next(iter(given), None)
        return changes

    def _selected(self) -> tuple[list[int], list[int]]:
        chosen = self.view.selectedIndexes()
        return sorted({index.row() for index in chosen}), sorted({index.column() for index in chosen})

    def copy(self) -> None:
        rows, columns = self._selected()
        lines = ("\t".join(self.cells.exact_texts(column)[row] for column in columns) for row in rows)
        QGuiApplication.clipboard().setText("\n".join(lines) + "\n")

    def paste(self) -> None:
        """One copied cell fills the selection; a block goes in from the selection's first cell."""
        rows, columns = self._selected()
        block = [line.split("\t") for line in QGuiApplication.clipboard().text().strip("\r\n").splitlines()]
        if not rows or not block:
            return
        height, width = len(block), max(map(len, block))
        if height == width == 1:
            self.enter({(row, column): block[0][0] for row in rows for column in columns})
        elif rows[0] + height > self.cells.rowCount() or columns[0] + width > self.cells.columnCount():
            say(
                self.error,
                tr("The copied cells, {rows} by {columns}, do not fit from here", rows=height, columns=width),
                theme.current().error,
            )
        else:
            self.enter(
                {(rows[0] + r, columns[0] + c): text for r, line in enumerate(block) for c, text in enumerate(line)}
            )

    def fill_down(self) -> None:
        """Copy the first selected row over the rest of the selection, or with one row selected, to the bottom."""
        rows, columns = self._selected()
        if rows:
            below = rows if len(rows) > 1 else range(rows[0], self.cells.rowCount())
            self.enter({(row, c): self.cells.exact_texts(c)[rows[0]] for row in below for c in columns})
