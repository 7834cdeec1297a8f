"""An exception that nothing caught is logged and shown, and the window stays open."""

import sys
import threading
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from damperstudio import log
from damperstudio.gui.widgets import show_error
from damperstudio.language import tr

if TYPE_CHECKING:
    from damperstudio.gui.window import MainWindow


class _Catcher(QObject):
    caught = Signal(object)

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window, self._showing = window, False
        self._seen: set[str] = set()
        self.caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def catch(self, kind: type[BaseException], error: BaseException | None, _: TracebackType | None) -> None:
        """A fault in painting comes again with every repaint, so each is told only once."""
        if error and not isinstance(error, KeyboardInterrupt) and (mark := repr(error)) not in self._seen:
            self._seen.add(mark)
            self.caught.emit(log.record(error))

    def _show(self, words: str) -> None:
        if not self._showing:
            self._showing = True
            text = tr(
                "There was {fault}\n\nYour project is still open. Save it, under a new name to be safe.", fault=words
            )
            show_error(self.window, tr("Unexpected error"), text).finished.connect(self._on_closed)
        if self.window.document.is_open:
            self.window.autosave.save()

    def _on_closed(self) -> None:
        self._showing = False


def catch_faults(window: "MainWindow") -> None:
    catcher = _Catcher(window)
    sys.excepthook = catcher.catch
    threading.excepthook = lambda fault: catcher.catch(fault.exc_type, fault.exc_value, fault.exc_traceback)
