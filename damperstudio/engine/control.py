"""How a caller follows and stops a run. Light to import, so the window can make one before the engine loads."""

from collections.abc import Callable

import numpy as np

from damperstudio.language import message
from damperstudio.model.errors import Stopped
from damperstudio.model.result import Result

Partial = Callable[[], Result]
Listener = Callable[[int, int, Partial | None], None]


class Control:
    """`listener` is told (done, total, partial) on the running thread; calling `partial` gives the result so far.

    `announcer` is given words to show, on any thread, when the run has to wait for something.
    """

    def __init__(self, listener: Listener | None = None, announcer: Callable[[str], None] | None = None) -> None:
        self.flag = np.zeros(1, dtype=np.uint8)  # compiled kernels poll this
        self.compiled = False
        self.finish_early = False  # a search is to end now, with the best that it has
        self._listener = listener
        self._announcer = announcer

    def stop(self) -> None:
        self.flag[0] = 1

    def quiet(self) -> "Control":
        """For a part of the run: it stops with the whole, but reports no progress of its own."""
        part = Control(announcer=lambda _: self.note_compiling())
        part.flag = self.flag
        return part

    def check(self) -> None:
        if self.flag[0]:
            raise Stopped

    def announce(self, words: str) -> None:
        if self._announcer:
            self._announcer(words)

    def note_compiling(self) -> None:
        if not self.compiled:
            self.announce(message("Compiling a solver for this computer. This happens only once."))
        self.compiled = True

    def report(self, done: int, total: int, partial: Partial | None = None) -> None:
        """A `total` of zero is unknown."""
        self.check()
        if self._listener:
            self._listener(done, total, partial)
        self.check()


class SolverError(Exception):
    """No trustworthy answer. `run` is the position of the case at fault among those given to the solver."""

    def __init__(self, cause: str, run: int | None = None) -> None:
        super().__init__(cause)
        self.run = run
