"""Work that a pane needs for itself, and that is no study of the project."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from damperstudio import log
from damperstudio.engine.control import Control
from damperstudio.gui.worker import Job, Outcome, Worker
from damperstudio.language import local
from damperstudio.model.errors import StudioError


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
            self._job = self.worker.submit(work, self._on_end)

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
