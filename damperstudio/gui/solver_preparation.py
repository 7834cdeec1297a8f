"""Compiles, in another process, any solver that did not come with the program."""

import sys

from PySide6.QtCore import QObject, QProcess, Signal

from damperstudio.language import tr


class SolverPreparation(QObject):
    """`words` say how far it is, and are empty unless it is compiling."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.words = ""
        self._process = QProcess(self)
        self._process.readyReadStandardOutput.connect(self._read)
        self._process.finished.connect(lambda: self._say(""))

    def start(self) -> None:
        """A frozen program has them all, and no Python to start."""
        if not getattr(sys, "frozen", False):
            self._process.start(sys.executable, ["-m", "damperstudio.precompile"])

    def stop(self) -> None:
        """What it has compiled so far is kept."""
        self._process.kill()
        self._process.waitForFinished(2000)

    def _read(self) -> None:
        while self._process.canReadLine():
            if len(counts := bytes(self._process.readLine().data()).decode(errors="ignore").split()) == 2:
                self._say(tr("Preparing the solvers, once only: {done} of {total}", done=counts[0], total=counts[1]))

    def _say(self, words: str) -> None:
        self.words = words
        self.changed.emit()
