"""An editor for a maker's catalogue: it is imported or pasted whole, or cleared."""

from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from damperstudio.gui.editors.fields import Commit, Field
from damperstudio.gui.widgets import button, label
from damperstudio.language import known, tr
from damperstudio.model.fields import Spec


class ProductsField(Field):
    def __init__(self, spec: Spec, optional: bool, commit: Commit) -> None:
        super().__init__(spec, optional, commit)
        self.summary, self.clear = label(muted=True, wrap=True), button(tr("Clear"), lambda: self.choose(None))
        for each in (button(tr("File…"), self._import), button(tr("Paste"), self._paste), self.clear):
            each.setMinimumWidth(40)
            self.row.addWidget(each)
        self.column.insertWidget(1, self.summary)

    def display(self) -> None:
        for each in (self.clear, self.summary):
            each.setVisible(self.value is not None)
        if self.value:
            self.summary.setText(
                tr(
                    "{count} devices, from {first} to {last}",
                    count=len(self.value),
                    first=self.value[0].name,
                    last=self.value[-1].name,
                )
            )

    def _import(self) -> None:
        from damperstudio.io.products import read_products

        if chosen := QFileDialog.getOpenFileName(self, known(self.spec.label))[0]:
            self.offer(lambda: read_products(Path(chosen)))

    def _paste(self) -> None:
        from damperstudio.io.products import pasted_products

        self.offer(lambda: pasted_products(QGuiApplication.clipboard().text()))
