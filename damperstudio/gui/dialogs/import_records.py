"""Imports record files, a row for each. What a file does not say is asked for, and never guessed."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from damperstudio.gui import theme
from damperstudio.gui.dialogs.buttons import ok_and_cancel
from damperstudio.gui.plots import Plot
from damperstudio.gui.widgets import button, combo, configured, fill, label, say
from damperstudio.gui.worker import Job, Outcome, Worker
from damperstudio.io.records import COLUMNS, WRAPPED, RecordFile, default_channel, scan
from damperstudio.language import local, message, tr
from damperstudio.model.errors import InputError
from damperstudio.model.item import free_name
from damperstudio.model.model import Model
from damperstudio.model.records import LOWEST_LIKELY_PEAK, Record
from damperstudio.model.units import ACCELERATION, DEFAULT_UNITS, GRAVITY
from damperstudio.report.page import Axis, Curve, Figure
from damperstudio.report.record import motion_figure

UNITS = ("g", "m/s^2", "cm/s^2", "mm/s^2", "in/s^2", "ft/s^2")
_HEADINGS = (
    message("File"),
    message("Format"),
    message("Channel"),
    message("Units"),
    message("Time step (s)"),
    message("PGA"),
    message("Status"),
)
_FILE, _FORMAT, _CHANNEL, _UNITS, _STEP, _PEAK, _STATE = range(len(_HEADINGS))
_MOST_FILES = 1000
# Real records are often this weak, but so is a strong one whose units were taken a hundred times too small.
_WEAK = 0.02 * GRAVITY


class Row(QTreeWidgetItem):
    """One file. `record` is what it would add, or None while `problem` says why not."""

    def __init__(self, tree: QTreeWidget, path: Path) -> None:
        super().__init__(tree, [path.name])
        self.path = path
        self.file: RecordFile | None = None
        self.record: Record | None = None
        self.problem = tr("reading…")
        self.cautions: list[str] = []
        self.channel: QComboBox | None = None
        self.units: QComboBox | None = None
        self.step: QLineEdit | None = None
        self._readings: list[tuple[RecordFile, int]] = []
        self.setToolTip(_FILE, str(path))
        self.setCheckState(_FILE, Qt.CheckState.Checked)

    def offer(self, file: RecordFile, changed: Callable[[], None]) -> None:
        """Put an input in each column where there is something to choose."""
        self.file = file
        self.setText(_FORMAT, local(file.format))
        readings = [file.with_layout(layout) for layout in (WRAPPED, COLUMNS)] if file.layouts else [file]
        self._readings = [(reading, index) for reading in readings for index in range(len(reading.traces))]
        names = [
            tr("one record, read across the rows") if r.layout == WRAPPED else local(r.traces[i].name)
            for r, i in self._readings
        ]
        usual = (file.layout, default_channel(file.traces))
        chosen = next((n for n, (reading, index) in enumerate(self._readings) if (reading.layout, index) == usual), -1)
        if len(names) > 1:
            self.channel = self._choice(_CHANNEL, names, chosen, changed)
        else:
            self.setText(_CHANNEL, names[0])
        if file.units:
            self.setText(_UNITS, file.units)
        else:
            self.units = self._choice(_UNITS, UNITS, -1, changed)
        if file.dt:
            self.setText(_STEP, f"{file.dt:g}")
        else:
            self.step = QLineEdit(placeholderText=tr("required"))
            self.step.textChanged.connect(lambda: changed())
            self.treeWidget().setItemWidget(self, _STEP, self.step)

    def _choice(self, column: int, options: Sequence[str], chosen: int, changed: Callable[[], None]) -> QComboBox:
        box = combo()
        box.setPlaceholderText(tr("choose"))
        fill(box, options, chosen)
        box.currentIndexChanged.connect(lambda: changed())
        self.treeWidget().setItemWidget(self, column, box)
        return box

    def evaluate(self) -> None:
        if self.file:
            try:
                self.record, self.problem = self._read(), ""
            except (InputError, ValueError) as error:
                self.record, self.problem = None, local(getattr(error, "cause", error))
        self.cautions = list(map(local, self.record.cautions())) if self.record else []
        peak = self.record.samples.peak if self.record and self.units else _WEAK
        if peak < _WEAK and not 0 < peak < LOWEST_LIKELY_PEAK:  # under that, the record itself warns
            self.cautions.append(tr("its peak is implausibly low for a strong motion; check the units"))
        colours = theme.current()
        self.setText(_PEAK, DEFAULT_UNITS.text(self.record.samples.peak, ACCELERATION) if self.record else "")
        self.setText(_STATE, self.problem or "; ".join(self.cautions) or tr("ready"))
        tint = colours.error if self.problem else colours.warning if self.cautions else colours.good
        self.setForeground(_STATE, QColor(tint))

    def _read(self) -> Record:
        choice = self.channel.currentIndex() if self.channel else 0
        units = self.units.currentText() if self.units else None
        step = self.step.text().strip() if self.step else None
        asked = ((tr("channel"), choice < 0), (tr("units"), units == ""), (tr("time step"), step == ""))
        if missing := [what for what, is_missing in asked if is_missing]:
            listed = reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), missing)
            raise ValueError(tr("the file does not state its {missing}; fill in this row", missing=listed))
        record = Record.from_keys({"name": self.path.stem, "file": str(self.path), "units": units, "dt": step})
        reading, index = self._readings[choice]
        channels = reading.channels(units, record.dt)
        return record.replace(channel=index + 1 if len(channels) > 1 else None, motion=channels[index].motion)

    def figure(self) -> Figure | None:
        if self.record:
            return motion_figure(self.path.name, self.record.samples)
        if self.file:
            values = self.file.preview
            curve = Curve("", np.arange(1, len(values) + 1), values, 0)
            return Figure(self.path.name, Axis(tr("Sample number")), Axis(tr("Value in the file")), [curve])
        return None


class ImportRecordsDialog(QDialog):
    def __init__(self, parent: QWidget, paths: Sequence[Path], model: Model) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Import records"))
        self._taken = model.names("record")
        self.list = configured(QTreeWidget(), rootIsDecorated=False, alternatingRowColors=True)
        self.list.setHeaderLabels([local(heading) for heading in _HEADINGS])
        self.list.setStyleSheet("QTreeView::item { height: 24px; }")
        for column, width in enumerate((190, 110, 140, 90, 100, 75)):
            self.list.header().resizeSection(column, width)
        self.list.header().setSectionResizeMode(_STATE, QHeaderView.ResizeMode.Stretch)
        files = _files_in(paths)
        self.rows = [Row(self.list, path) for path in files[:_MOST_FILES]]
        self.plot, self.detail = Plot(), label(wrap=True)
        self.share = button(tr("Copy this row's units and time step to rows that have none"), self._share)
        self.buttons = ok_and_cancel(self)
        self.buttons.addButton(self.share, QDialogButtonBox.ButtonRole.ResetRole)
        layout = QVBoxLayout(self)
        if not files:
            layout.addWidget(label(tr("No files were found."), bold=True))
        elif len(files) > _MOST_FILES:
            words = tr("There are {count} files; only the first {most} are read.", count=len(files), most=_MOST_FILES)
            layout.addWidget(label(words, bold=True))
        layout.addWidget(self.list, 3)
        layout.addWidget(self.detail)
        layout.addWidget(self.plot, 2)
        layout.addWidget(self.buttons)
        self.resize(980, 600)

        self._worker = Worker(self)
        self._unread = len(self.rows)
        for row in self.rows:
            row.evaluate()
            self._worker.submit(partial(_scan, row.path), partial(self._on_scanned, row))
        self.list.currentItemChanged.connect(self._show_state)
        self.list.itemClicked.connect(self._show_state)
        self.list.setCurrentItem(self.list.topLevelItem(0))  # type: ignore[arg-type]
        self._show_state()

    @property
    def reading(self) -> bool:
        return self._unread > 0

    def done(self, result: int) -> None:
        self._worker.shut_down(patience=0.1)
        super().done(result)

    def _on_scanned(self, row: Row, job: Job, outcome: Outcome) -> None:
        self._unread -= 1
        if outcome.error:
            row.problem = local(getattr(outcome.error, "cause", outcome.error))
        else:
            row.offer(outcome.value, partial(self._on_answer, row))
        row.evaluate()
        self._show_state()

    def _on_answer(self, row: Row) -> None:
        row.evaluate()
        self._show_state()

    def _share(self) -> None:
        source = self.list.currentItem()
        assert isinstance(source, Row)
        for row in self.rows:
            if source.units and row.units and row.units.currentIndex() < 0:
                row.units.setCurrentIndex(source.units.currentIndex())
            if source.step and row.step and not row.step.text():
                row.step.setText(source.step.text())

    def _show_state(self) -> None:
        count, confirm = len(self._ready()), self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        confirm.setText(tr("Import {count} of {total}", count=count, total=len(self.rows)))
        confirm.setEnabled(count > 0 and not self.reading)
        row, colours = self.list.currentItem(), theme.current()
        figure = row.figure() if isinstance(row, Row) else None
        self.share.setVisible(isinstance(row, Row) and len(self.rows) > 1 and bool(row.units or row.step))
        self.plot.setVisible(figure is not None)
        if figure:
            self.plot.show_figure(figure, DEFAULT_UNITS)
        if isinstance(row, Row):
            words = row.problem or "; ".join(row.cautions)
            say(self.detail, words and f"{row.path.name}: {words}", colours.error if row.problem else colours.warning)

    def _ready(self) -> list[Record]:
        return [row.record for row in self.rows if row.record and row.checkState(_FILE) == Qt.CheckState.Checked]

    def records(self) -> list[Record]:
        records: list[Record] = []
        for record in self._ready():
            records.append(record.replace(name=free_name(record.name, [*self._taken, *(r.name for r in records)])))
        return records


def _scan(path: Path, _: object) -> RecordFile:
    return scan(path)


def _files_in(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for the files in it and in its subfolders, hidden ones aside."""
    files: list[Path] = []
    for path in paths:
        inside = (p for p in path.rglob("*") if not any(s.startswith(".") for s in p.relative_to(path).parts))
        files += sorted(filter(Path.is_file, inside)) if path.is_dir() else [path]
    return files
