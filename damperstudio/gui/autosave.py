"""Keeps a copy of unsaved work, and offers it back after a crash."""

import json
import secrets
import threading
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from damperstudio import api
from damperstudio.gui.document import Document
from damperstudio.gui.widgets import choose, show_error
from damperstudio.gui.worker import Job, Outcome, Worker
from damperstudio.io.files import write_text
from damperstudio.language import local, message, tr
from damperstudio.model.errors import InputError
from damperstudio.model.project import Project, Stamp

_AFTER_MS = 5000
_RECOVER, _DISCARD = message("Recover"), message("Discard")


class Autosave(QObject):
    """Each window has a copy, a note of where its project came from, and a lock that it holds while it lives."""

    failed = Signal(str)

    def __init__(self, window: QWidget, document: Document, worker: Worker, folder: Path) -> None:
        super().__init__(window)
        self.window, self.document, self.worker, self.folder = window, document, worker, folder
        self.copy = folder / f"{secrets.token_hex(8)}{api.PROJECT_SUFFIX}"
        self._lock = _lock_of(self.copy)
        self._writing, self._closed = threading.Lock(), False
        self.timer = QTimer(self, singleShot=True, interval=_AFTER_MS)
        self.timer.timeout.connect(self.save)
        for signal in (document.model_changed, document.results_changed):
            signal.connect(self._soon)
        for signal in (document.saved, document.opened):
            signal.connect(self.save)

    def _soon(self) -> None:
        if not self.timer.isActive():
            self.timer.start()

    def save(self) -> None:
        """Brings the copy up to date; with no unsaved work, that removes it."""
        self.timer.stop()
        project, source = self.document.project, self.document.path
        if self.document.modified:
            self.worker.submit(lambda _: self._write(project, source), self._on_end)
        else:
            self.worker.submit(lambda _: _remove(self.copy), self._on_end)

    def _write(self, project: Project, source: Path | None) -> None:
        # Not `api.save`, which would name an untitled project after the copy.
        from damperstudio.io.project_file import write_project

        # Histories are large, and quick to compute again.
        results = {name: result for name, result in project.results.items() if not result.histories}
        with self._writing:
            if not self._closed:
                self.folder.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
                note = {"name": project.name, "source": source and str(source.resolve()), "origin": project.origin}
                write_text(self.copy.with_suffix(".json"), json.dumps(note))
                write_project(Project(project.model, results), self.copy)

    def _on_end(self, _: Job, outcome: Outcome) -> None:
        if outcome.error:
            self.failed.emit(tr("Autosave failed: {error}", error=outcome.error))

    def close(self) -> None:
        """The window is closing in good order, so there is nothing to recover."""
        self.timer.stop()
        with self._writing:
            self._closed = True
            _remove(self.copy)
            self._lock.unlock()

    def offer_recovery(self) -> bool:
        """Asks about each copy whose window is gone, the newest first. Returns whether one was opened."""
        for copy in sorted(self.folder.glob(f"*{api.PROJECT_SUFFIX}"), key=_changed, reverse=True):
            if (lock := _lock_of(copy)).tryLock(0):
                try:
                    if copy.exists() and self._offer(copy):
                        return True
                finally:
                    lock.unlock()
        return False

    def _offer(self, copy: Path) -> bool:
        note = {}
        with suppress(OSError, ValueError):
            note = json.loads(copy.with_suffix(".json").read_text(encoding="utf-8"))
        when = datetime.fromtimestamp(_changed(copy)).isoformat(" ", "minutes")
        question = tr(
            'Damper Studio did not close properly. It has unsaved work on "{name}", from {when}.\n\n'
            "Cancel asks again next time.",
            name=note.get("name", "?"),
            when=when,
        )
        answer = choose(self.window, tr("Recover unsaved work"), question, (_RECOVER, _DISCARD))
        if answer == _RECOVER:
            try:
                project = api.load(copy)
                project.origin = Stamp(*note["origin"]) if note.get("origin") else None
                source = Path(note["source"]) if note.get("source") else None
                self._write(project, source)
            except (InputError, OSError) as error:
                show_error(self.window, tr("Cannot recover"), local(error))
                return False
            self.document.open(project, source, unsaved=True)
        if answer:
            _remove(copy)
        return answer == _RECOVER


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone
    return lock


def _changed(copy: Path) -> float:
    try:
        return copy.stat().st_mtime
    except OSError:
        return 0.0


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".json")):
        with suppress(OSError):
            path.unlink()
