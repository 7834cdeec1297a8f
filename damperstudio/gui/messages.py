"""Errors and warnings about the project as it stands. A click on one selects the item that it names."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from damperstudio.gui import theme
from damperstudio.gui.document import Document
from damperstudio.gui.runner import Runner
from damperstudio.language import local, message
from damperstudio.model.dampers import BARE
from damperstudio.model.errors import Ref


class Messages(QListWidget):
    counted = Signal(int)

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.document, self.runner = document, runner
        self._shown: list[tuple[Ref | str, str, bool]] = []
        self._theme = theme.current()
        self.itemClicked.connect(self._go_to)
        for signal in (document.model_changed, document.appearance_changed, runner.state_changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        document = self.document
        messages = [(error.item, error.cause, True) for error in self.runner.failures.values()]
        messages += [(item.ref, text, False) for item in document.model.all_items() for text in item.cautions()]
        for name, result in document.project.results.items():
            if result.notices and document.is_current(name):
                is_bare = document.model.basis and result.scheme == BARE != document.current_scheme
                messages += [
                    (item, message("with no dampers: {warning}", warning=text) if is_bare else text, False)
                    for item, text in result.notices
                ]
        messages = list(dict.fromkeys(messages))
        if messages == self._shown and self._theme is theme.current():
            return
        self._shown, self._theme = messages, theme.current()
        self.clear()
        for item, text, failed in messages:
            look = ("circle-xmark", self._theme.error) if failed else ("triangle-exclamation", self._theme.warning)
            self.addItem(QListWidgetItem(theme.icon(*look), f"{local(item)}: {local(text)}"))
        self.counted.emit(len(messages))

    def _go_to(self, row: QListWidgetItem) -> None:
        if isinstance(item := self._shown[self.row(row)][0], Ref):
            self.document.select(item)
