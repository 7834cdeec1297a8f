"""Runs a task, such as a save, on a worker's thread, while the window waits for it without freezing."""

from collections.abc import Callable

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QVBoxLayout, QWidget

from damperstudio.engine.control import Control
from damperstudio.gui.widgets import button, label
from damperstudio.gui.worker import Job, Outcome, Worker
from damperstudio.language import local, tr

# Most tasks end sooner than this, with no dialog.
_QUIET_MS = 400


def run_in_background(
    window: QWidget, worker: Worker, title: str, work: Callable[[Control], object], stoppable: bool
) -> Outcome:
    dialog = _Progress(window, title, stoppable)
    worker.progressed.connect(dialog.on_progress)
    worker.announced.connect(dialog.on_note)
    dialog.job = worker.submit(work, dialog.on_end)
    QTimer.singleShot(_QUIET_MS, dialog.loop, dialog.loop.quit)
    dialog.loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    while dialog.outcome is None:
        dialog.show()
        dialog.loop.exec()
    dialog.hide()
    dialog.deleteLater()
    return dialog.outcome


class _Progress(QDialog):
    """It stays until the work has ended, even when that is cancelled."""

    def __init__(self, window: QWidget, title: str, stoppable: bool) -> None:
        super().__init__(window)
        self.setWindowTitle(title)
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.setMinimumWidth(380)
        self.job: Job | None = None
        self.outcome: Outcome | None = None
        self.loop, self._stoppable = QEventLoop(self), stoppable
        self.words, self.bar = label(f"{title}…", wrap=True), QProgressBar(maximum=0, textVisible=False)
        layout = QVBoxLayout(self)
        layout.addWidget(self.words)
        layout.addWidget(self.bar)
        if stoppable:
            layout.addWidget(button(tr("Cancel"), self.reject), alignment=Qt.AlignmentFlag.AlignRight)

    def reject(self) -> None:
        if self._stoppable and self.job:
            self.job.control.stop()
            self.words.setText(tr("Stopping…"))

    def on_progress(self, job: Job, done: int, total: int, _: object) -> None:
        if job is self.job:
            self.bar.setRange(0, total if total > 1 else 0)
            self.bar.setValue(done)

    def on_note(self, job: Job, note: str) -> None:
        if job is self.job:
            self.words.setText(local(note))

    def on_end(self, _: Job, outcome: Outcome) -> None:
        self.outcome = outcome
        self.loop.quit()
