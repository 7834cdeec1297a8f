"""What every step has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from damperstudio.gui.commands import Commands
from damperstudio.gui.importer import Importer
from damperstudio.gui.results import Shown
from damperstudio.gui.runner import Runner
from damperstudio.gui.side_job import SideJob
from damperstudio.gui.storage import Storage
from damperstudio.gui.worker import Worker
from damperstudio.language import message
from damperstudio.model.basis import takes_pairs
from damperstudio.model.errors import Ref


class State(Enum):
    TO_DO = message("to do")
    RUNNING = message("running")
    DONE = message("done")
    STALE = message("stale")
    FAILED = message("failed")


class Button(NamedTuple):
    """With no action, it is disabled."""

    text: str
    action: Callable[[], object] | None


class Advice(NamedTuple):
    """What to do now, the button that does it, and any lesser buttons. With no `button`, the next step is offered."""

    words: str
    button: Button | None = None
    others: Sequence[Button] = ()


@dataclass(frozen=True)
class Tools:
    """The parts of the window that steps work with. `worker` is for their own side jobs."""

    commands: Commands
    runner: Runner
    storage: Storage
    importer: Importer
    worker: Worker


class Step(QObject):
    """`drawing_share` is how much of the results' width the drawing takes. `panel` has any fields of its own."""

    changed = Signal()
    finished = Signal()  # it has done what was left, and the next step is wanted
    last_table_wanted = Signal()  # of its page
    other_wanted = Signal(int)  # by its number, from 1

    name: ClassVar[str]
    drawing_share: ClassVar[float]
    shows_properties: ClassVar[bool] = True
    main_keys: ClassVar[tuple[str, ...] | None] = None  # of the selected item; its others go under More

    def __init__(self, tools: Tools) -> None:
        super().__init__(tools.commands.document)
        self.tools, self.document, self.runner = tools, tools.commands.document, tools.runner
        self.side_job = SideJob(tools.worker)
        self.side_job.changed.connect(self.changed)
        self.panel: QWidget | None = None
        self.document.opened.connect(self.forget)

    def forget(self) -> None:
        """Another project has been opened."""
        self.side_job.forget()

    @property
    def study(self) -> str | None:
        """The one that it runs, if any."""
        return None

    def state(self) -> State:
        raise NotImplementedError

    def needs(self) -> int | None:
        """The number of an earlier step that must be done first."""
        return None if self.document.model.buildings else 1

    def has_subject(self) -> bool:
        """Whether `enter` would leave the project as it is."""
        return True

    def enter(self) -> None:
        """Adds what the step works on, if the project lacks it, and selects that."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Called after every change while this is the current step, before `advice` and `shown`."""

    def owns(self, ref: Ref) -> bool:
        """Whether this item can be selected without leaving the step."""
        raise NotImplementedError

    def advice(self) -> Advice:
        raise NotImplementedError

    def shown(self) -> Shown | None:
        """What the results pane shows in place of a study."""
        return None


class StepWithSuite(Step):
    """One that needs the design basis and its records."""

    def needs(self) -> int | None:
        model = self.document.model
        return super().needs() or (None if model.basis and len(model.suite) > takes_pairs(model) else 2)
