"""Shows a page's tables, one at a time, and copies them for a spreadsheet."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QTableView, QVBoxLayout, QWidget

from damperstudio.gui.widgets import button, combo, configured, fill, label
from damperstudio.language import tr
from damperstudio.model.units import DEFAULT_UNITS, UnitSystem
from damperstudio.report.page import Table, cell_text
from damperstudio.report.text import as_text

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class TextCells(QAbstractTableModel):
    """Rows of text, the first being the headings."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = [[]]

    def set_rows(self, rows: list[list[str]]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    @property
    def are_sentences(self) -> bool:
        """A table of one column is a list of them, and they wrap."""
        return len(self.rows[0]) == 1

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows) - 1

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows[0])

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignLeft if self.are_sentences else Qt.AlignmentFlag.AlignRight
            return side | Qt.AlignmentFlag.AlignVCenter
        return self.rows[index.row() + 1][index.column()] if role == Qt.ItemDataRole.DisplayRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return self.rows[0][section].replace(" (", "\n(")
        return None


class Tables(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._tables: Sequence[Table] = ()
        self._units = DEFAULT_UNITS
        self.chooser, self.cells = combo(20), TextCells()
        self.note = label(muted=True, wrap=True)
        self.view = configured(QTableView(), alternatingRowColors=True)
        self.view.setModel(self.cells)
        self.view.verticalHeader().hide()
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.view.horizontalHeader().setResizeContentsPrecision(30)
        self.view.keyPressEvent = self._on_key  # type: ignore[method-assign]
        self.chooser.currentIndexChanged.connect(self._show_chosen)
        top = QHBoxLayout()
        top.addWidget(self.chooser, 1)
        top.addWidget(button(tr("Copy table"), self.copy_all))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addLayout(top)
        layout.addWidget(self.view)
        layout.addWidget(self.note)

    def show_tables(self, tables: Sequence[Table], units: UnitSystem) -> None:
        self._tables, self._units = tables, units
        fill(self.chooser, [table.title for table in tables], min(max(self.chooser.currentIndex(), 0), len(tables) - 1))
        self._show_chosen()

    def _show_chosen(self) -> None:
        table = self._tables[self.chooser.currentIndex()] if self._tables else None
        self.cells.set_rows(table.cells(self._units) if table else [[]])
        self.note.setText(table.note if table else "")
        self.note.setVisible(bool(self.note.text()))
        modes, wraps = QHeaderView.ResizeMode, self.cells.are_sentences
        self.view.horizontalHeader().setSectionResizeMode(modes.Stretch if wraps else modes.Interactive)
        self.view.verticalHeader().setSectionResizeMode(modes.ResizeToContents if wraps else modes.Interactive)
        if not wraps:
            self.view.resizeColumnsToContents()

    def copy_all(self) -> None:
        self._copy(range(self.cells.rowCount() + 1), range(self.cells.columnCount()))

    def _copy(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        if not self._tables:
            return
        cells = self._tables[self.chooser.currentIndex()].rows(self._units)
        texts = [[as_text(cell) if isinstance(cell, str) else cell_text(cell, 7) for cell in row] for row in cells]
        lines = ("\t".join(texts[row][column] for column in columns) for row in rows)
        QGuiApplication.clipboard().setText("\n".join(lines) + "\n")

    def _on_key(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            chosen = self.view.selectedIndexes()
            self._copy(sorted({i.row() + 1 for i in chosen}), sorted({i.column() for i in chosen}))
        else:
            QTableView.keyPressEvent(self.view, event)
