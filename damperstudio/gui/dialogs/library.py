"""Chooses among the records that ship with the program."""

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from damperstudio.gui.dialogs.buttons import ok_and_cancel
from damperstudio.gui.plots import Plot
from damperstudio.gui.widgets import configured, label
from damperstudio.language import tr
from damperstudio.model import library
from damperstudio.model.item import free_name
from damperstudio.model.model import Model
from damperstudio.model.records import Record
from damperstudio.model.units import ACCELERATION, DEFAULT_UNITS, TIME
from damperstudio.report.record import motion_figure


class LibraryDialog(QDialog):
    def __init__(self, parent: QWidget, model: Model) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Record library"))
        self._taken = model.names("record")
        self.list = configured(
            QTreeWidget(), selectionMode=QTreeWidget.SelectionMode.ExtendedSelection, alternatingRowColors=True
        )
        self.list.setHeaderLabels([tr("Record"), tr("PGA"), tr("Duration"), tr("Time step")])
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.header().setStretchLastSection(False)
        self.rows: dict[library.Entry, QTreeWidgetItem] = {}
        suites: dict[str, QTreeWidgetItem] = {}
        for entry in library.entries():
            if entry.suite not in suites:
                suites[entry.suite] = QTreeWidgetItem(self.list, [entry.suite])
            facts = (entry.peak, ACCELERATION), (entry.dt * (entry.points - 1), TIME), (entry.dt, TIME)
            self.rows[entry] = QTreeWidgetItem(
                suites[entry.suite], [entry.name, *(DEFAULT_UNITS.text(*f) for f in facts)]
            )
        self.list.expandAll()
        self.plot, self.credit = Plot(), label(wrap=True, muted=True)
        self.buttons = ok_and_cancel(self)
        layout = QVBoxLayout(self)
        layout.addWidget(label(tr("Select one or more records, or a heading for its whole suite."), muted=True))
        layout.addWidget(self.list, 3)
        layout.addWidget(self.plot, 2)
        layout.addWidget(self.credit)
        layout.addWidget(self.buttons)
        self.resize(720, 620)
        self.list.itemSelectionChanged.connect(self._show_choice)
        self.list.setCurrentItem(next(iter(self.rows.values())))

    def _chosen(self) -> list[library.Entry]:
        return [entry for entry, row in self.rows.items() if row.isSelected() or row.parent().isSelected()]

    def _show_choice(self) -> None:
        chosen = self._chosen()
        add = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        add.setText(tr("Add {count}", count=len(chosen)))
        add.setEnabled(bool(chosen))
        if chosen:
            entry = next((e for e in chosen if self.rows[e] is self.list.currentItem()), chosen[0])
            self.plot.show_figure(motion_figure(entry.name, library.load(entry.name)), DEFAULT_UNITS)
            self.credit.setText(f"{entry.description}.\n" + tr("Source: {credit}.", credit=entry.credit))

    def records(self) -> list[Record]:
        return [
            Record(name=free_name(entry.name, self._taken), bundled=entry.name, motion=library.load(entry.name))
            for entry in self._chosen()
        ]
