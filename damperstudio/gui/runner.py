"""Decides which study runs when, and keeps what became of each."""

import sys
from dataclasses import dataclass
from importlib import import_module

from PySide6.QtCore import QObject, QTimer, Signal

from damperstudio import log
from damperstudio.analysis import run_study
from damperstudio.bundle import EXAMPLES
from damperstudio.engine.control import Control
from damperstudio.gui.document import Document
from damperstudio.gui.solver_preparation import SolverPreparation
from damperstudio.gui.worker import Job, Outcome, Worker
from damperstudio.language import message
from damperstudio.model.errors import AnalysisError, Ref, StudioError
from damperstudio.model.model import Model
from damperstudio.model.quantities import registry
from damperstudio.model.result import Result

# A study that last took longer than this waits for Run.
_LONGEST_LIVE_S = 1.5
# An overtaken run gets this long to end, or thrice its usual time up to a limit.
# Stopping it at once would starve the plots during a drag.
_GRACE_MS, _LONGEST_GRACE_MS = 250, 600
NOT_RUN = message("not run")


@dataclass
class Run:
    """The run in progress. `partial` is its result so far."""

    study: str
    inputs: Model
    job: Job
    asked_for: bool
    done: int = 0
    total: int = 0
    note: str = ""
    partial: Result | None = None


class Runner(QObject):
    state_changed = Signal()
    progressed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.worker = Worker(self)
        self.preparation = SolverPreparation(self)
        self.preparation.changed.connect(self.progressed)
        self.live = True
        self.current: Run | None = None
        self._waiting: list[str] = []
        self._failures: dict[str, tuple[Model, StudioError]] = {}
        self._seconds: dict[str, float] = {}
        self._grace = QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._grace.timeout.connect(self._drop_if_overtaken)
        self.worker.progressed.connect(self._on_progress)
        self.worker.announced.connect(self._on_note)
        document.opened.connect(self._on_opened)
        document.model_changed.connect(self._follow)
        document.selection_changed.connect(self._on_selection)
        self._followed: str | None = None

    @property
    def busy(self) -> bool:
        return self.current is not None

    @property
    def failures(self) -> dict[str, StudioError]:
        """The studies that failed on the model as it is now."""
        return {name: error for name, (inputs, error) in self._failures.items() if self._unchanged(name, inputs)}

    def status(self, study: str) -> str:
        if self.current and self.current.study == study:
            return "running"
        if study in self.failures:
            return "failed"
        if self.document.result(study) is None:
            return NOT_RUN
        return "ok" if self.document.is_current(study) else "stale"

    def waits_for_run(self, study: str) -> bool:
        return not self.document.model.study(study).live or self._seconds.get(study, 0) > _LONGEST_LIVE_S

    def warm_up(self) -> None:
        """Load the engine in the background, so that the first run does not wait for it."""
        self.worker.submit(_load_engine, lambda *_: None)

    def set_live(self, live: bool) -> None:
        self.live = live
        self._follow()

    def run(self, *studies: str) -> None:
        run = self.current
        if run and run.study in studies and self._unchanged(run.study, run.inputs):
            run.asked_for = True
            studies = tuple(study for study in studies if study != run.study)
        elif run and (run.study in studies or not run.asked_for):
            self._abandon()
        self._waiting += [study for study in studies if study not in self._waiting]
        self._start_next()

    def stop(self) -> None:
        """A search first gets the time to verify the best that it has. A second Stop gives that up too."""
        self._waiting.clear()
        run = self.current
        if run and run.inputs.studies[0].keeps_best and run.done and not run.job.control.finish_early:
            run.job.control.finish_early, run.note = True, message("Verifying the best design so far")
        else:
            self._abandon()
        self.state_changed.emit()

    def shut_down(self, patience: float = 2.0) -> bool:
        self.preparation.stop()
        self._grace.stop()
        self._waiting.clear()
        self._abandon()
        return self.worker.shut_down(patience)

    def _unchanged(self, study: str, inputs: Model) -> bool:
        model = self.document.model
        return study in model.names("study") and model.inputs_of(study) == inputs

    def _abandon(self) -> None:
        if self.current:
            self.current.job.control.stop()
            self.current = None

    def _on_opened(self) -> None:
        self._failures.clear()
        self._seconds.clear()
        self._abandon()
        self.stop()
        source, study = self.document.source, self.document.study
        if study and source and source.parent == EXAMPLES:
            self.run(study)

    def _on_selection(self) -> None:
        if self.document.study != self._followed:
            self._follow()

    def _follow(self) -> None:
        self._followed = self.document.study
        if not self.current:
            self._start_next()
        elif not self._grace.isActive():
            usual = self._seconds.get(self.current.study, 0)
            self._grace.start(round(min(max(_GRACE_MS, 3000 * usual), _LONGEST_GRACE_MS)))

    def _drop_if_overtaken(self) -> None:
        """A run that was asked for goes on to its end, and its result is then marked stale."""
        run = self.current
        if (
            run
            and not run.asked_for
            and not (run.study == self.document.study and self._unchanged(run.study, run.inputs))
        ):
            self._abandon()
            self._start_next()

    def _wanted_live(self) -> str | None:
        study, model = self.document.study, self.document.model
        if not self.live or study is None or self.waits_for_run(study) or model.study(study).lacks(model):
            return None
        return study if self.status(study) in (NOT_RUN, "stale") else None

    def _start_next(self) -> None:
        model = self.document.model
        self._waiting = [study for study in self._waiting if study in model.names("study")]
        asked_for = bool(self._waiting)
        if not self.current and (study := self._waiting.pop(0) if asked_for else self._wanted_live()):
            job = self.worker.submit(lambda control: _timed_run(model, study, control), self._on_end)
            self.current = Run(study, model.inputs_of(study), job, asked_for)
            self._grace.stop()
        self.state_changed.emit()

    def _on_progress(self, job: Job, done: int, total: int, partial: Result | None) -> None:
        if (run := self.current) and run.job is job:
            run.done, run.total, run.note = done, total, ""
            if partial is not None:
                run.partial = partial
            self.progressed.emit()

    def _on_note(self, job: Job, note: str) -> None:
        if self.current:
            self.current.note = note
            self.progressed.emit()

    def _on_end(self, job: Job, outcome: Outcome) -> None:
        run = self.current
        if run is None or run.job is not job:
            return
        self.current = None
        self._failures.pop(run.study, None)
        if outcome.error:
            self._failures[run.study] = run.inputs, _explained(outcome.error, run.study)
        elif outcome.value is not None:
            result, was_warm = outcome.value
            self._seconds[run.study] = outcome.seconds if was_warm and not job.control.compiled else 0
            self.document.set_result(run.study, result)
        self._start_next()


def _timed_run(model: Model, study: str, control: Control) -> tuple[Result, bool]:
    """The result, and whether its time says anything about the study: not so if modules had to load first."""
    modules = len(sys.modules)
    return run_study(model, study, control), len(sys.modules) == modules


def _load_engine(control: Control) -> None:
    for module in ("analysis.history", "report.history"):
        import_module(f"damperstudio.{module}")
        control.check()
    registry()


def _explained(error: Exception, study: str) -> StudioError:
    if isinstance(error, StudioError):
        return error
    return AnalysisError(Ref("study", study), log.record(error))
