"""Keeps the current step, the strip and the selection in step with each other."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from damperstudio.gui.results import Shown
from damperstudio.gui.steps.analyses import BareStep, CheckStep, DesignStep
from damperstudio.gui.steps.building import BuildingStep
from damperstudio.gui.steps.dampers import DampersStep
from damperstudio.gui.steps.earthquake import EarthquakeStep
from damperstudio.gui.steps.report import ReportStep
from damperstudio.gui.steps.step import Button, State, Step, Tools
from damperstudio.gui.steps.strip import Strip
from damperstudio.language import local, tr


class Guide(QObject):
    """`number` is the chosen step's, from 1, or None while the tree is being explored.

    `step` is the one whose panes are up. It is None too while the chosen step waits for an earlier one.
    """

    step_changing = Signal()  # before the new step selects its item
    step_changed = Signal()
    refreshed = Signal()

    def __init__(self, tools: Tools) -> None:
        super().__init__(tools.commands.document)
        self.document, self.runner = tools.commands.document, tools.runner
        self.dampers, self.design, self.check = DampersStep(tools), DesignStep(tools), CheckStep(tools)
        earlier = [BuildingStep(tools), EarthquakeStep(tools), BareStep(tools), self.dampers, self.design, self.check]
        self.report = ReportStep(tools, earlier)
        self.steps = [*earlier, self.report]
        self.strip = Strip([step.name for step in self.steps])
        self.number: int | None = None
        self.step: Step | None = None
        self._is_moving = False
        self.strip.chosen.connect(self.go)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.refresh)
        document = self.document
        for signal in (document.model_changed, document.selection_changed):
            signal.connect(self._follow_selection)
        document.appearance_changed.connect(self.strip.show_theme)
        for signal in (
            document.appearance_changed,
            document.results_changed,
            document.saved,
            self.runner.state_changed,
        ):
            signal.connect(self._soon.start)
        for number, step in enumerate(self.steps, start=1):
            step.changed.connect(self._soon.start)
            step.finished.connect(partial(self.go, number + 1))
            step.other_wanted.connect(self.go)

    @property
    def settled(self) -> bool:
        return not (self._soon.isActive() or any(step.side_job.busy for step in self.steps))

    def go(self, number: int | None) -> None:
        if self.step:
            self.step.side_job.stop()
        step = self.steps[number - 1] if number else None
        self.number, self.step, self._is_moving = number, step if step and not step.needs() else None, True
        self.step_changing.emit()
        try:
            if self.step:
                self.step.enter()
            elif step:
                self.document.show(self.document.selection, None)
            else:
                self.document.show(self.document.selection, self._study_to_explore())
        finally:
            self._is_moving = False
        self.step_changed.emit()
        self.refresh()

    def leave(self) -> None:
        """For another project, which may have nothing that the step was showing."""
        self.number = self.step = None

    def begin(self) -> None:
        """On a project that has just been opened, which this never changes. The report waits to be asked for."""
        document, number = self.document, None
        if document.model.basis:
            for each, step in enumerate(self.steps[:-1], start=1):
                if step.needs() or not step.has_subject():
                    break
                number = each
                if step.state() is not State.DONE:
                    break
        elif document.source is None and document.modified:
            number = 1
        self.go(number)

    def _study_to_explore(self) -> str | None:
        """The one that is shown; or else that of the furthest step, or else the first."""
        furthest = (step.study for step in reversed(self.steps))
        return self.document.study or next(filter(None, (*furthest, *self.document.model.names("study"))), None)

    def _follow_selection(self) -> None:
        """An undo, a message or the Add menu may select what belongs to another step, or to none."""
        selection, step = self.document.selection, self.step
        if step and not self._is_moving and (step.needs() or not step.owns(selection)):
            # Of two that could show it, the nearer.
            owners = [n for n, each in enumerate(self.steps, start=1) if not each.needs() and each.owns(selection)]
            self.go(min(owners, key=lambda number: abs(number - (self.number or 0)), default=None))
        self._soon.start()

    def refresh(self) -> None:
        self._soon.stop()
        if not self.document.is_open:
            return
        if self.number and not self.step:
            if (first := self.steps[self.number - 1].needs()) is None:
                self.go(self.number)
                return
            name = local(self.steps[first - 1].name)
            words = tr("This step needs step {number}, {name}, first.", number=first, name=name)
            self.strip.show_advice(words, Button(tr("Go to: {name}", name=name), partial(self.go, first)), ())
        elif self.number and self.step:
            self.step.refresh()
            advice = self.step.advice()
            self.strip.show_advice(advice.words, advice.button or self._next(self.number), advice.others)
        self.strip.show_states([step.state() for step in self.steps], self.number)
        self.refreshed.emit()

    def _next(self, number: int) -> Button:
        return Button(tr("Next: {name}", name=local(self.steps[number].name)), partial(self.go, number + 1))

    def shown(self) -> Shown | None:
        """For the results pane."""
        return self.step.shown() if self.step else Shown("") if self.number else None
