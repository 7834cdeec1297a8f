"""Work that a pane needs for itself, and that is no study of the project."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from damperstudio import log
from damperstudio.engine.control import Control
from damperstudio.gui.worker import Job, Outcome, Worker
from damperstudio.language import local
from damperstudio.model.errors import StudioError

# The window first has the interpreter to itself, to show the edit or the step that called for the work.
_PAUSE_S = 0.2


class SideJob(QObject):
    """Keeps the newest answer. `note` is what the work last said that it was doing."""

    changed = Signal()

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.worker, self.note = worker, ""
        self.value: Any = None
        self.problem = ""
        self._inputs: object = None
        self._job: Job | None = None
        worker.announced.connect(self._on_note)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def want(self, inputs: object, work: Callable[[Control], Any]) -> None:
        """Starts the work, unless it has been started for equal `inputs`. The old `value` stays until it ends."""
        if inputs != self._inputs:
            self.stop()
            self._inputs, self.note, self.problem = inputs, "", ""

            def after_a_pause(control: Control) -> Any:
                time.sleep(_PAUSE_S)
                control.check()
                return work(control)

            self._job = self.worker.submit(after_a_pause, self._on_end)

    def stop(self) -> None:
        if self._job:
            self._job.control.stop()
            self._job = self._inputs = None

    def forget(self) -> None:
        self.stop()
        self.value = self._inputs = None

    def _on_note(self, job: Job, note: str) -> None:
        if job is self._job:
            self.note = local(note)
            self.changed.emit()

    def _on_end(self, job: Job, outcome: Outcome) -> None:
        if job is self._job:
            self._job, self.value = None, outcome.value
            if error := outcome.error:
                self.problem = local(error if isinstance(error, StudioError) else log.record(error))
            self.changed.emit()
