"""A step's own fields, under a heading."""

from collections.abc import Callable, Collection
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from damperstudio.gui.document import Document
from damperstudio.gui.editors.form import Form
from damperstudio.gui.widgets import label
from damperstudio.language import known
from damperstudio.model.item import Part


class Fields(QWidget):
    def __init__(self, commit: Callable[[str, Any], None]) -> None:
        super().__init__()
        self.title, self.form, self.note = label(bold=True, scale=1.1), Form(commit), label(wrap=True, muted=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 6, 8, 6)
        for widget in (self.title, self.form, self.note):
            layout.addWidget(widget)

    def show_part(self, part: Part | None, document: Document, note: str = "", hidden: Collection[str] = ()) -> None:
        self.title.setVisible(part is not None)
        self.form.setVisible(part is not None)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        if part:
            self.title.setText(known(part.title))
            self.form.show_part(part, document.model, document.units, hidden)
