"""Asks which of a file's columns is which, and in what unit."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.dialogs.buttons import ok_and_cancel
from damperstudio.gui.editors.fields import as_sentence
from damperstudio.gui.plots import Plot
from damperstudio.gui.widgets import combo, fill, label, say
from damperstudio.io.series import Columns
from damperstudio.language import known, local, tr
from damperstudio.model.series import Series, SeriesSpec
from damperstudio.model.units import UnitSystem
from damperstudio.report.page import Axis, Curve, Figure

_MOST_COLUMNS = 320


class SeriesDialog(QDialog):
    def __init__(self, parent: QWidget, spec: SeriesSpec, table: Columns, units: UnitSystem) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Import: {label}", label=known(spec.label)))
        self._spec, self._table, self._units = spec, table, units
        self.series: Series | None = None
        self._keys = ["", *(column.key for column in spec.columns)]
        self.roles = [combo(10) for _ in table.headings[:_MOST_COLUMNS]]
        self.units = [QLineEdit(unit, placeholderText=tr("such as mm or kN")) for unit in table.units()[:_MOST_COLUMNS]]
        grid = QGridLayout()
        for column, title in enumerate((tr("Column in the file"), tr("Range of values"), tr("Read as"), tr("Unit"))):
            grid.addWidget(label(title, bold=True), 0, column)
        for index, (box, unit, role) in enumerate(zip(self.roles, self.units, table.roles(spec), strict=False)):
            values = table.values[:, index]
            fill(box, [_name_of(key) for key in self._keys], self._keys.index(role))
            texts = (
                local(table.headings[index])[:30] or str(index + 1),
                tr("{least:.4g} to {most:.4g}", least=values.min(), most=values.max()),
            )
            for column, widget in enumerate((*map(label, texts), box, unit)):
                grid.addWidget(widget, index + 1, column)
            box.currentIndexChanged.connect(self._try)
            unit.textChanged.connect(self._try)
        self.problem, self.plot = label(wrap=True), Plot()
        self.buttons = ok_and_cancel(self)
        layout = QVBoxLayout(self)
        rows = QScrollArea(widgetResizable=True)
        rows.setWidget(QWidget())
        rows.widget().setLayout(grid)  # type: ignore[union-attr]
        rows.setFixedHeight(min(grid.sizeHint().height() + 6, 260))
        layout.addWidget(rows)
        self.notes = label(wrap=True)
        layout.addWidget(self.notes)
        say(self.notes, "\n".join(map(as_sentence, table.notes)), theme.current().warning)
        layout.addWidget(self.problem)
        layout.addWidget(self.plot, 100)
        layout.addStretch(1)
        layout.addWidget(self.buttons)
        self.resize(620, 520)
        self._try()

    def _try(self) -> None:
        rest = [""] * (len(self._table.headings) - len(self.roles))
        roles, units = [self._keys[box.currentIndex()] for box in self.roles], [u.text().strip() for u in self.units]
        try:
            self.series, problem = self._table.series(self._spec, roles + rest, units + rest), ""
        except ValueError as error:
            has_subject = str(error).startswith(('"', "the"))
            self.series, problem = None, local(error) if has_subject else tr("The file {cause}", cause=error)
        say(self.problem, problem, theme.current().error)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(self.series is not None)
        self.plot.setVisible(self.series is not None)
        if self.series is not None:
            x, y = [column for column in self._spec.columns if column.key in self.series][-2:]
            if self._spec.columns[0].required:
                x = self._spec.columns[0]
            axes = (Axis(as_sentence(_name_of(column.key)), column.dimension) for column in (x, y))
            curve = Curve("", self.series[x.key], self.series[y.key], 0)
            self.plot.show_figure(
                Figure(tr("{count} rows", count=self.series.rows), next(axes), next(axes), [curve]), self._units
            )


def _name_of(key: str) -> str:
    """What a column with that key holds."""
    if key.startswith("floor_"):
        return tr("force on floor {floor}", floor=key.removeprefix("floor_"))
    return {"": tr("(skip)"), "time": tr("time"), "deformation": tr("deformation"), "force": tr("force")}.get(key, key)
