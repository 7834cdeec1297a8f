"""A thread that does slow work, one job at a time, and answers on the window's thread."""

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from damperstudio.engine.control import Control, Partial
from damperstudio.model.errors import Stopped

_PARTIAL_EVERY_S = 0.25


@dataclass(frozen=True)
class Outcome:
    """A job that was stopped has neither value nor error."""

    value: Any = None
    error: Exception | None = None
    seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class Job:
    work: Callable[[Control], Any]
    on_end: Callable[["Job", Outcome], None]
    control: Control


class Worker(QObject):
    progressed = Signal(object, int, int, object)  # job, done, total, the result so far or None
    announced = Signal(object, object)  # job, a message
    _ended = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._queue: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._open: set[Job] = set()
        self._thread: threading.Thread | None = None
        self._closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(self, work: Callable[[Control], Any], on_end: Callable[[Job, Outcome], None]) -> Job:
        last_partial = time.monotonic()

        def listen(done: int, total: int, partial: Partial | None) -> None:
            nonlocal last_partial
            result = None
            if partial and done != total and time.monotonic() - last_partial > _PARTIAL_EVERY_S:
                result, last_partial = partial(), time.monotonic()
            self._emit("progressed", job, done, total, result)

        job = Job(work, on_end, Control(listen, lambda text: self._emit("announced", job, text)))
        self._open.add(job)
        self._queue.put(job)
        if self._thread is None:
            self._thread = threading.Thread(target=self._serve, name="damperstudio-worker", daemon=True)
            self._thread.start()
        return job

    def shut_down(self, patience: float = 2.0) -> bool:
        """Stop every job. Returns whether the thread has ended; a compilation can keep it for longer."""
        self._closed = True
        for job in self._open:
            job.control.stop()
        self._queue.put(None)
        if self._thread:
            self._thread.join(patience)
        return not (self._thread and self._thread.is_alive())

    def _emit(self, signal: str, *arguments: object) -> None:
        if not self._closed:
            getattr(self, signal).emit(*arguments)

    def _serve(self) -> None:
        while job := self._queue.get():
            self._emit("_ended", job, self._attempt(job))

    @staticmethod
    def _attempt(job: Job) -> Outcome:
        start = time.perf_counter()
        try:
            job.control.check()
            return Outcome(job.work(job.control), seconds=time.perf_counter() - start)
        except Stopped:
            return Outcome(seconds=time.perf_counter() - start)
        except Exception as error:
            return Outcome(error=error)

    def _deliver(self, job: Job, outcome: Outcome) -> None:
        self._open.discard(job)
        if not self._closed:
            job.on_end(job, outcome)
