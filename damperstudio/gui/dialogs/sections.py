"""Asks for the shapes of the sections that an imported file does not give."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.widgets import label, say
from damperstudio.model.sections import section


class SectionsDialog(QDialog):
    def __init__(self, parent: QWidget, file: str, names: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sections that are missing")
        self.lines = {name: QLineEdit() for name in names}
        body, self.error = QWidget(), label(wrap=True)
        form = QFormLayout(body)
        for name, line in self.lines.items():
            form.addRow(label(name), line)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(body)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        words = (
            f"{file} does not give the properties of these sections. Type a shape for each, which all its members will "
            "have: W24X55, H400x200x8x13, BOX400x400x16 or RECT600x400 in mm, or A=…, I=…, Iweak=…, J=… with units."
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
                say(self.error, f"{name}: {error if text else 'it needs a shape'}", theme.current().error)
                self.lines[name].setFocus()
                return
        super().accept()
