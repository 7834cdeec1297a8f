"""The open project, with its undo history and what is selected."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from damperstudio.api import PROJECT_SUFFIX
from damperstudio.language import tr
from damperstudio.model import edits
from damperstudio.model.basis import BASIS
from damperstudio.model.current_scheme import current_scheme, runs_scheme
from damperstudio.model.dampers import BARE
from damperstudio.model.errors import Ref
from damperstudio.model.exponents import with_exponent
from damperstudio.model.item import Item
from damperstudio.model.model import Model
from damperstudio.model.project import Project, Stamp
from damperstudio.model.result import Result
from damperstudio.model.units import DEFAULT_UNITS, UnitSystem

# The selection when it is the project itself.
PROJECT = Ref("project", "")


class Document(QObject):
    """`study` is the one whose result is shown, if any. It stays while a damper or a building is selected."""

    opened = Signal()
    model_changed = Signal()
    results_changed = Signal()
    selection_changed = Signal()
    appearance_changed = Signal()
    saved = Signal()
    announced = Signal(str)  # what an edit did beyond the obvious

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.model = Model()
        self.source: Path | None = None
        self.origin: Stamp | None = None
        self.selection = PROJECT
        self.study: str | None = None
        self.units = DEFAULT_UNITS
        self.is_open = False
        # Results outlive the deletion of their study, so that undo brings them back.
        self._results: dict[str, Result] = {}
        self._unsaved = False

    def open(self, project: Project, source: Path | None, unsaved: bool = False) -> None:
        self.model, self._results, self.source = project.model, dict(project.results), source
        self.is_open, self._unsaved, self.origin = True, unsaved, project.origin
        self.study = next(iter(project.study_names), None)
        study = self.model.study(self.study) if self.study else None
        # A damper's size is the first thing to try, unless the study is one that sets it.
        first: tuple[Item, ...] = (
            (study,) if study and study.package == "design" else study.dampers_in(self.model) if study else ()
        )
        self.selection = next((item.ref for item in first + self.model.buildings), PROJECT)
        self.undo_stack.clear()
        self.opened.emit()
        self.model_changed.emit()

    @property
    def project(self) -> Project:
        """The model with the results that belong to its studies."""
        results = {study.name: self.result(study.name) for study in self.model.studies}
        return Project(
            self.model, {name: result for name, result in results.items() if result is not None}, self.origin
        )

    @property
    def path(self) -> Path | None:
        """Where Save writes. A model opened from text has no such place yet."""
        return self.source if self.source and self.source.suffix.lower() == PROJECT_SUFFIX else None

    @property
    def modified(self) -> bool:
        return self._unsaved or not self.undo_stack.isClean()

    @property
    def scheme(self) -> str:
        """The scheme to draw and to add to: that of the selection, or else that of the shown study."""
        if self.selection.table == "scheme":
            return self.selection.name
        if self.selection.table == "damper":
            return self.model.damper(self.selection.name).scheme
        return self.study_scheme

    @property
    def study_scheme(self) -> str:
        """That which the shown study runs; or the current scheme, while a study designs or compares schemes."""
        if self.study and self.study_runs_scheme:
            return self.model.study(self.study).scheme_in(self.model)
        return current_scheme(self.model)

    @property
    def current_scheme(self) -> str:
        """The one in the toolbar: the proposed scheme, or with no basis that of the shown study."""
        return current_scheme(self.model) if self.model.basis else self.study_scheme

    @property
    def study_runs_scheme(self) -> bool:
        return self.study is not None and runs_scheme(self.model.study(self.study))

    @property
    def study_takes_scheme(self) -> bool:
        return self.study is not None and "scheme" not in self.model.study(self.study).unused

    def result(self, study: str) -> Result | None:
        result = self._results.get(study)
        return result if result is not None and result.study.kind == self.model.study(study).kind else None

    def is_current(self, study: str) -> bool:
        result = self.result(study)
        return result is not None and result.inputs == self.model.inputs_of(study)

    def set_result(self, study: str, result: Result) -> None:
        self._results[study] = result
        self._unsaved |= self.path is not None or result.study.keeps_best
        self.results_changed.emit()

    def mark_saved(self, path: Path, saved: Project) -> None:
        """A run may have ended during the save, and the save may have named the project."""
        self.rename(PROJECT, saved.name)
        self.source, self.origin = path, saved.origin
        self._unsaved = any(result is not saved.results.get(name) for name, result in self.project.results.items())
        self.undo_stack.setClean()
        self.saved.emit()

    def set_units(self, units: UnitSystem) -> None:
        self.units = units
        self.appearance_changed.emit()

    def select(self, ref: Ref) -> None:
        if ref != self.selection and self._exists(ref):
            self._place_selection(ref)
            self.selection_changed.emit()

    def show(self, selection: Ref, study: str | None) -> None:
        """Selects an item, and shows this study or none."""
        selection = PROJECT if selection.table == "study" and selection.name != study else selection
        self.selection, self.study = selection, study
        self.selection_changed.emit()

    def edit(self, text: str, model: Model, select: Ref | None = None, gesture: object = None) -> None:
        """Make `model` the model, as one step of undo. Edits in a row with the same `gesture` are one step."""
        if model != self.model:
            self.undo_stack.push(_Edit(self, text, model, select or self.selection, gesture))

    def update(self, ref: Ref, gesture: object = None, **changes: Any) -> None:
        """Change keys of one item. Raises InputError, and then changes nothing.

        When an exponent changes, the numbers whose unit depends on it stay as they are shown.
        """
        if "name" in changes:
            self.rename(ref, changes["name"])
        elif ref == PROJECT:
            self.edit(tr("Edit project"), edits.with_job(self.model, **changes))
        elif "exponent" in changes:
            self.edit(
                tr("Edit {name}", name=ref.name), with_exponent(self.model, ref, changes, self.units), gesture=gesture
            )
        else:
            text = tr("Edit {name}", name=ref.name) if ref.name else tr("Edit basis")
            self.edit(text, edits.update(self.model, ref, **changes), gesture=gesture)

    def rename(self, ref: Ref, name: str) -> None:
        if ref == PROJECT:
            self.edit(tr("Rename project"), self.model.edited(name=name))
            return
        model = edits.rename(self.model, ref, name)
        if ref.table == "study" and ref.name in self._results:
            self._results[name] = self._results[ref.name]
        self.edit(tr("Rename {name}", name=ref.name), model, Ref(ref.table, name))

    @property
    def study_for_schemes(self) -> str | None:
        """The one in which to look at a scheme: that shown, unless it designs or takes no scheme; else a history."""
        if self.study_runs_scheme:
            return self.study
        histories = [study for study in self.model.studies if study.kind == "history"]
        # One that already runs the scheme is the best, and one that is kept for the bare building the last.
        histories.sort(key=lambda study: (study.scheme_in(self.model) != self.scheme, study.scheme == BARE))
        return histories[0].name if histories else None

    def show_results_of(self, scheme: str) -> None:
        if study := self.study_for_schemes:
            self.study = study
            self.show_scheme(scheme)
            self.selection_changed.emit()

    def show_scheme(self, scheme: str) -> None:
        """Have the shown study run this scheme. One that follows the basis does so by making it the proposed one."""
        follows = not (self.study and self.study_runs_scheme and self.model.study(self.study).scheme)
        if self.model.basis and follows:
            self.make_current(scheme)
        elif self.study and self.study_runs_scheme and scheme != self.study_scheme:
            model = edits.update(self.model, Ref("study", self.study), scheme=scheme)
            elsewhere = self.selection.table in ("scheme", "damper") and self.scheme != scheme
            dampers = model.study(self.study).dampers_in(model)
            follow = dampers[0].ref if dampers else Ref("study", self.study)
            self.edit(tr("Show {name}", name=scheme), model, follow if elsewhere else None)

    def make_current(self, scheme: str) -> None:
        """What the toolbar's list does."""
        if not self.model.basis:
            self.show_scheme(scheme)
        elif scheme != self.current_scheme:
            self.edit(tr("Propose {name}", name=scheme), edits.update(self.model, BASIS, scheme=scheme))

    def restore(self, model: Model, selection: Ref) -> None:
        """For undo commands."""
        shows_none = self.study is None and bool(self.model.studies)
        self.model = model
        self._place_selection(selection if self._exists(selection) else PROJECT)
        if self.study not in model.names("study") and not shows_none:
            self.study = next(iter(model.names("study")), None)
        self.model_changed.emit()

    def _exists(self, ref: Ref) -> bool:
        return ref == PROJECT or ref.name in self.model.names(ref.table)

    def _place_selection(self, ref: Ref) -> None:
        self.selection = ref
        if ref.table == "study":
            self.study = ref.name


class _Edit(QUndoCommand):
    """Models are frozen and share their items, so a step of undo is the model before and the model after."""

    def __init__(self, document: Document, text: str, model: Model, selection: Ref, gesture: object) -> None:
        super().__init__(text.replace("&", "&&"))
        self.document, self.gesture = document, gesture
        self.before, self.after = (document.model, document.selection), (model, selection)

    def redo(self) -> None:
        self.document.restore(*self.after)

    def undo(self) -> None:
        self.document.restore(*self.before)

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other.gesture is not self.gesture:
            return False
        self.after = other.after
        return True
