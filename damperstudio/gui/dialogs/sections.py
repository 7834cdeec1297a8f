"""Asks for the shapes of the sections that an imported file does not give."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.dialogs.buttons import ok_and_cancel
from damperstudio.gui.widgets import label, say
from damperstudio.language import local, tr
from damperstudio.model.sections import section


class SectionsDialog(QDialog):
    def __init__(self, parent: QWidget, file: str, names: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Missing section properties"))
        self.lines = {name: QLineEdit() for name in names}
        body, self.error = QWidget(), label(wrap=True)
        form = QFormLayout(body)
        for name, line in self.lines.items():
            form.addRow(label(name), line)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(body)
        buttons = ok_and_cancel(self)
        words = tr(
            "{file} does not give the properties of these frame sections. Type a shape for each; every member"
            " with that section will use it. Examples: W24X55; H400x200x8x13, BOX400x400x16 or RECT600x400, "
            "in mm; or A=…, I=…, Iweak=…, J=…, each with its unit.",
            file=file,
        )
        layout = QVBoxLayout(self)
        for widget in (label(words, wrap=True), scroll, self.error, buttons):
            layout.addWidget(widget)
        self.resize(520, min(200 + 34 * len(names), 600))

    def sections(self) -> dict[str, str]:
        return {name: line.text().strip() for name, line in self.lines.items()}

    def accept(self) -> None:
        for name, text in self.sections().items():
            try:
                section(text)
            except ValueError as error:
                cause = local(error) if text else tr("it needs a shape")
                say(self.error, f"{name}: {cause}", theme.current().error)
                self.lines[name].setFocus()
                return
        super().accept()
