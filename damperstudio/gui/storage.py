"""New, Open, Save and Export. A failure leaves the open project as it was."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import cast

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from damperstudio import api, log
from damperstudio.bundle import EXAMPLES
from damperstudio.engine.control import Control
from damperstudio.gui.background_task import run_in_background
from damperstudio.gui.document import Document
from damperstudio.gui.widgets import ask, ask_save_path, choose, open_dialog, show_error
from damperstudio.gui.worker import Outcome, Worker
from damperstudio.model import edits, starters
from damperstudio.model.buildings import Building
from damperstudio.model.errors import ChangedElsewhere, StudioError
from damperstudio.model.imported.source import MODEL_ENDINGS
from damperstudio.model.model import Model
from damperstudio.model.project import Project

_MOST_RECENT = 8
# For each ending: its entry in the File menu, and the kind of file.
EXPORTS = {
    ".pdf": ("Write re&port…", "Report"),
    ".docx": ("Write report for Word…", "Word document"),
    ".xlsx": ("Export &workbook…", "Workbook"),
    ".csv": ("Export &history as CSV…", "CSV table"),
    ".toml": ("&Export model as text…", "Model as text"),
    ".e2k": ("Export to ETABS or SAP2000, with the dampers…", "Model with links"),
    ".py": ("Export to OpenSees…", "OpenSeesPy script"),
}


class Storage(QObject):
    recent_changed = Signal()
    exported = Signal(str)
    import_wanted = Signal(object)  # the path of an ETABS or SAP2000 model

    def __init__(self, window: QWidget, document: Document, settings: QSettings) -> None:
        super().__init__(window)
        self.window, self.document, self.settings = window, document, settings
        self.worker = Worker(self)  # its own, so that a save never waits for a study

    def recent(self) -> list[Path]:
        return [Path(name) for name in cast(list[str], self.settings.value("recent", [], list))]

    def may_discard(self) -> bool:
        """Offers to save any changes. False if the user would rather stay."""
        self._commit_typing()
        if not self.document.modified:
            return True
        buttons = QMessageBox.StandardButton
        question = f'Save the changes to "{self.document.model.name}"?'
        answer = ask(self.window, "Unsaved changes", question, buttons.Save | buttons.Discard | buttons.Cancel)
        return self.save() if answer == buttons.Save else answer == buttons.Discard

    def new(self) -> None:
        from damperstudio.gui.dialogs.building import BuildingDialog

        dialog = BuildingDialog(self.window, "New project", Model(), self.document.units)
        open_dialog(dialog, lambda done: self._start_with(done.building()))

    def _start_with(self, building: Building) -> None:
        if self.may_discard():
            self.document.open(Project(edits.add(starters.first_model(), building)), None, unsaved=True)

    def open(self) -> None:
        kinds = "Projects and models (*.damper *.toml);;All files (*)"
        if chosen := QFileDialog.getOpenFileName(self.window, "Open", str(self.folder()), kinds)[0]:
            self.open_path(Path(chosen))

    def open_path(self, path: Path) -> None:
        if path.suffix.lower() in (*MODEL_ENDINGS, ".edb", ".sdb"):
            self.import_wanted.emit(path)
        elif self.may_discard() and (project := self.attempt("open", path, partial(api.opened, path)).value):
            self.document.open(project, path)
            self._remember(path)

    def save(self) -> bool:
        return self._save_to(self.document.path) if self.document.path else self.save_as()

    def save_as(self) -> bool:
        path = ask_save_path(self.window, "Save project", self._suggestion(api.PROJECT_SUFFIX), "Damper Studio project")
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path, overwrite: bool = False) -> bool:
        self._commit_typing()
        project = self.document.project
        error = self.attempt("save", path, lambda _: api.save(project, path, overwrite=overwrite)).error
        if isinstance(error, ChangedElsewhere):
            question = f"{error}.\n\nSave your work under another name, or overwrite their changes?"
            answer = choose(self.window, "The file has changed", question, ("Save as…", "Overwrite"))
            return self._save_to(path, True) if answer == "Overwrite" else answer is not None and self.save_as()
        if error:
            return False
        self.document.mark_saved(path, project)
        self._remember(path)
        return True

    def export(self, suffix: str, record: str | None = None) -> None:
        """Any results that the export has to compute are kept."""
        from damperstudio import exports

        self._commit_typing()
        kind, suggestion = EXPORTS[suffix][1], self._suggestion(suffix)
        if suffix == ".e2k":  # not under the name of the file that it came from
            suffix = next((b.model_file.ending for b in self.document.model.buildings if b.model_file), suffix)
            suggestion = suggestion.with_name(f"{suggestion.stem} with dampers{suffix}")
        if not (path := ask_save_path(self.window, "Export", suggestion, kind)):
            return
        project, units = self.document.project, self.document.units
        study = self.document.study if suffix in exports.FOR_ONE_STUDY else None
        study = None if suffix in MODEL_ENDINGS and not self.document.study_runs_scheme else study
        record = record if suffix == ".csv" else None
        before = dict(project.results)
        outcome = self.attempt("export", path, partial(exports.write, project, path, study, record, units))
        for name, result in dict(project.results).items():
            if result is not before.get(name):
                self.document.set_result(name, result)
        if outcome.value:
            show_error(self.window, path.name, "\n".join(outcome.value))
        elif outcome.value is not None:
            self.exported.emit(f"Wrote {path}")

    def _commit_typing(self) -> None:
        """A value still being typed counts, though a shortcut does not take the focus from its field."""
        if field := self.window.focusWidget():
            field.clearFocus()

    def attempt(
        self, verb: str, path: Path, work: Callable[[Control], object], expected: type[Exception] = ChangedElsewhere
    ) -> Outcome:
        """In the background. An error is shown, unless it is the `expected` one, which the caller deals with."""
        title = f"{verb.capitalize()} {path.name}"
        outcome = run_in_background(self.window, self.worker, title, work, stoppable=verb != "save")
        if outcome.error and not isinstance(outcome.error, expected):
            words = str(outcome.error) if isinstance(outcome.error, StudioError) else log.record(outcome.error)
            show_error(self.window, f"Cannot {verb} {path.name}", words)
        return outcome

    def folder(self) -> Path:
        return next((path.parent for path in self.recent()), Path.home())

    def _suggestion(self, suffix: str) -> Path:
        source = self.document.source
        if source and source.parent != EXAMPLES:
            return source.with_suffix(suffix)
        return self.folder() / (re.sub(r'[<>:"/\\|?*]', "-", self.document.model.name) + suffix)

    def _remember(self, path: Path) -> None:
        if path.parent != EXAMPLES:
            paths = dict.fromkeys([path.resolve(), *self.recent()])
            self.settings.setValue("recent", [str(each) for each in paths][:_MOST_RECENT])
            self.recent_changed.emit()
