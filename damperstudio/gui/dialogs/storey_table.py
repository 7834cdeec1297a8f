"""Shows how a storey table is understood, and lets that be put right, before it is applied."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from damperstudio.gui import theme
from damperstudio.gui.dialogs.buttons import ok_and_cancel
from damperstudio.gui.editors.fields import as_sentence
from damperstudio.gui.tables import Tables
from damperstudio.gui.widgets import button, combo, fill, label, say
from damperstudio.io.storey_table import (
    ROLES,
    Column,
    StoreyTable,
    TableMapping,
    apply_mapping,
    paste_table,
    read_table,
)
from damperstudio.language import known, local, message, tr
from damperstudio.model import edits
from damperstudio.model.buildings import ShearBuilding
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.fields import ByLevel
from damperstudio.model.model import Model
from damperstudio.model.plausibility import building_slips
from damperstudio.model.units import UnitSystem
from damperstudio.report import page

_ORDERS = {True: message("top storey first"), False: message("lowest storey first")}
_DECIMALS = {".": message("point (1.5)"), ",": message("comma (1,5)")}
_ROLES = {
    None: message("(skip)"),
    "label": message("storey name"),
    "height": message("storey height"),
    "elevation": message("floor elevation"),
    "mass": message("mass"),
    "weight": message("weight"),
    "added_mass": message("added mass"),
    "added_weight": message("added weight"),
    "stiffness": message("stiffness"),
    "yield_shear": message("yield shear"),
}
_INPUT_ROWS = 2


class StoreyTableDialog(QDialog):
    """`outcome` is the model with the table applied, and the building, or None while something is wrong."""

    def __init__(self, parent: QWidget, model: Model, building: str | None, units: UnitSystem) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Storey table"))
        self._model, self._units = model, units
        self._path: Path | None = None
        self._table: StoreyTable | None = None
        self.outcome: tuple[Model, Ref] | None = None
        self.roles: list[QComboBox] = []
        self.units: list[QLineEdit] = []
        self.sheet, self.order, self.decimal, self.target = combo(8), combo(14), combo(9), combo(12)
        self.base = QLineEdit(placeholderText=tr("base elevation"))
        self.base.setMaximumWidth(110)
        names = model.names("building")
        fill(self.target, [*names, tr("(a new building)")], names.index(building) if building else len(names))
        self.grid, self.preview = QTableWidget(), Tables()
        self.notes, self.problem = (
            label(
                tr(
                    "Copy a table of storeys with its headings, from ETABS, MIDAS or a spreadsheet, and press Paste. "
                    "Or open a file."
                ),
                wrap=True,
            ),
            label(wrap=True),
        )
        self.buttons = ok_and_cancel(self)
        self._lay_out()
        self.sheet.textActivated.connect(lambda sheet: self.open_file(self._path, sheet))
        for box in (self.order, self.decimal, self.target):
            box.setPlaceholderText(tr("choose"))
            box.activated.connect(self._try)
        self.base.textEdited.connect(self._try)
        self.grid.itemChanged.connect(self._try)
        self._try()

    def _lay_out(self) -> None:
        paste = button(tr("Paste"), self.paste)
        paste.setShortcut(QKeySequence(QKeySequence.StandardKey.Paste))
        top = QHBoxLayout()
        widget: QWidget
        for widget in (paste, button(tr("Open file…"), self._ask_for_file), self.sheet):
            top.addWidget(widget)
        top.addStretch()
        for widget in (
            self.base,
            label(tr("Row order")),
            self.order,
            label(tr("Decimal mark")),
            self.decimal,
            label(tr("Apply to")),
            self.target,
        ):
            top.addWidget(widget)
        self.sheet.hide()
        middle = QHBoxLayout()
        middle.addWidget(self.grid, 3)
        middle.addWidget(self.preview, 2)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addLayout(middle, 1)
        for each in (self.notes, self.problem, self.buttons):
            layout.addWidget(each)
        self.resize(1040, 560)

    def paste(self) -> None:
        try:
            self._show(paste_table(QGuiApplication.clipboard().text()))
        except InputError as error:
            say(self.problem, local(error), theme.current().error)

    def _ask_for_file(self) -> None:
        if chosen := QFileDialog.getOpenFileName(self, tr("Storey table"))[0]:
            self.open_file(Path(chosen))

    def open_file(self, path: Path | None, sheet: str | None = None) -> None:
        assert path
        try:
            self._show(read_table(path, sheet))
            self._path = path
        except InputError as error:
            say(self.problem, local(error), theme.current().error)

    def _show(self, table: StoreyTable) -> None:
        self._table, proposal = None, table.proposal
        fill(self.sheet, table.sheets, table.sheets.index(table.sheet) if table.sheet in table.sheets else -1)
        self.sheet.setVisible(len(table.sheets) > 1)
        _offer(self.order, _ORDERS, proposal.top_first)
        _offer(self.decimal, _DECIMALS, proposal.decimal)
        self.base.setText("" if proposal.base_elevation is None else f"{proposal.base_elevation:g}")
        self.grid.clear()
        self.grid.setColumnCount(len(table.headings))
        self.grid.setRowCount(_INPUT_ROWS + len(table.rows))
        self.grid.setHorizontalHeaderLabels([local(heading) for heading in table.headings])
        self.grid.setVerticalHeaderLabels([tr("Read as"), tr("Unit"), *map(local, table.places)])
        self.roles, self.units = (
            [combo(11) for _ in table.headings],
            [QLineEdit(c.unit or "") for c in proposal.columns],
        )
        for index, (box, unit, column) in enumerate(zip(self.roles, self.units, proposal.columns, strict=True)):
            fill(box, [local(_ROLES[role]) for role in (None, *ROLES)], (None, *ROLES).index(column.role))
            box.activated.connect(self._try)
            unit.textEdited.connect(self._try)
            self.grid.setCellWidget(0, index, box)
            self.grid.setCellWidget(1, index, unit)
        for number, row in enumerate(table.rows):
            for index, text in enumerate(row):
                cell = QTableWidgetItem(str(text))
                cell.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
                if not index:
                    cell.setCheckState(Qt.CheckState.Unchecked if number in proposal.skipped else Qt.CheckState.Checked)
                self.grid.setItem(_INPUT_ROWS + number, index, cell)
        self.grid.resizeColumnsToContents()
        self._table = table
        self._try()

    def _mapping(self, table: StoreyTable) -> TableMapping:
        columns = (
            Column((None, *ROLES)[box.currentIndex()], unit.text().strip() or None)
            for box, unit in zip(self.roles, self.units, strict=True)
        )
        cells = (self.grid.item(_INPUT_ROWS + number, 0) for number in range(len(table.rows)))
        mapping = TableMapping(
            tuple(columns),
            self.order.currentData(),
            self.decimal.currentData(),
            frozenset(
                number for number, cell in enumerate(cells) if cell and cell.checkState() != Qt.CheckState.Checked
            ),
        )
        self.base.setVisible(mapping.column_of("elevation") is not None)
        try:
            return replace(mapping, base_elevation=float(self.base.text())) if self.base.text().strip() else mapping
        except ValueError:
            raise InputError(
                message("The base elevation"), message("must be a plain number, in its column's unit")
            ) from None

    def _try(self) -> None:
        self.outcome, problem, tables = None, "", []
        if table := self._table:
            notes = list(table.notes)
            try:
                values = apply_mapping(table, self._mapping(table))
                tables = [_as_table(values)]
                names, index = self._model.names("building"), self.target.currentIndex()
                self.outcome = edits.with_storeys(self._model, names[index] if index < len(names) else None, values)
                notes += building_slips(self.outcome[0].building(self.outcome[1].name))
            except InputError as error:
                problem = local(error)
            say(self.notes, "\n".join(map(as_sentence, notes)), theme.current().warning)
        self.base.setVisible(self.base.isVisibleTo(self) and table is not None)
        self.preview.show_tables(tables, self._units)
        say(self.problem, problem, theme.current().error)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(self.outcome is not None)


def _offer(box: QComboBox, names: Mapping[Any, str], value: object) -> None:
    """Each option has its value as its data. With a `value` of None, nothing is chosen."""
    fill(box, [local(name) for name in names.values()], -1 if value is None else list(names).index(value))
    for index, option in enumerate(names):
        box.setItemData(index, option)


def _as_table(values: dict[str, tuple[float, ...]]) -> page.Table:
    specs = {key: spec for key, spec in ShearBuilding.specs().items() if key in values and isinstance(spec, ByLevel)}
    columns = [page.Column(known(spec.label), values[key][::-1], spec.dimension_at({})) for key, spec in specs.items()]
    return page.Table(
        tr("Values to be applied"), [page.Column(tr("Storey"), range(len(columns[0].values), 0, -1)), *columns]
    )
