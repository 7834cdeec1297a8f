"""An editor for a table of numbers: it is imported whole, or cleared."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from damperstudio.gui import theme
from damperstudio.gui.editors.fields import Commit, Field
from damperstudio.gui.widgets import button, label, open_dialog, say
from damperstudio.language import known, local, tr
from damperstudio.model.errors import InputError
from damperstudio.model.series import SeriesSpec


class SeriesField(Field):
    def __init__(self, spec: SeriesSpec, optional: bool, commit: Commit) -> None:
        super().__init__(spec, optional, commit)
        self._spec = spec
        self.summary, self.clear = label(muted=True), button(tr("Clear"), lambda: self.choose(None))
        self.row.addWidget(button(tr("Import…"), self._import))
        self.row.addWidget(self.clear)
        self.column.insertWidget(1, self.summary)

    def display(self) -> None:
        self.clear.setVisible(self.optional and self.value is not None)
        self.summary.setVisible(self.value is not None)
        self.summary.setText("" if self.value is None else tr("{count} rows", count=self.value.rows))

    def _import(self) -> None:
        from damperstudio.gui.dialogs.series import SeriesDialog
        from damperstudio.io.series import read_columns

        if chosen := QFileDialog.getOpenFileName(self, tr("Import: {label}", label=known(self.spec.label)))[0]:
            try:
                table = read_columns(Path(chosen))
            except InputError as error:
                say(self.error, local(error), theme.current().error)
                return
            open_dialog(
                SeriesDialog(self.window(), self._spec, table, self.context.units),
                lambda done: self.choose(done.series),
            )
