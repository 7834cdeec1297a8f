"""New, Open, Save and Export. A failure leaves the open project as it was."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import cast

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from damperstudio import api, log
from damperstudio.bundle import EXAMPLES
from damperstudio.engine.control import Control
from damperstudio.gui.background_task import run_in_background
from damperstudio.gui.document import Document
from damperstudio.gui.widgets import ask, ask_save_path, choose, open_dialog, show_error
from damperstudio.gui.worker import Outcome, Worker
from damperstudio.language import local, message, tr
from damperstudio.model import edits, starters
from damperstudio.model.buildings import Building
from damperstudio.model.errors import ChangedElsewhere, StudioError
from damperstudio.model.imported.source import MODEL_ENDINGS
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.report.scene import prepare_scenes

_MOST_RECENT = 8
# For each ending: its entry in the File menu, and the kind of file.
EXPORTS = {
    ".pdf": (message("Write re&port…"), message("Report")),
    ".docx": (message("Write report for Word…"), message("Word document")),
    ".xlsx": (message("Export &workbook…"), message("Workbook")),
    ".csv": (message("Export &history as CSV…"), message("CSV table")),
    ".toml": (message("&Export model as text…"), message("Model as text")),
    ".e2k": (message("Export to ETABS or SAP2000, with the dampers…"), message("Model with links")),
    ".py": (message("Export to OpenSees…"), message("OpenSeesPy script")),
}
_SAVE_AS, _OVERWRITE = message("Save as…"), message("Overwrite")


class Storage(QObject):
    recent_changed = Signal()
    exported = Signal(object)  # the path
    import_wanted = Signal(object)  # the path of an ETABS or SAP2000 model

    def __init__(self, window: QWidget, document: Document, settings: QSettings) -> None:
        super().__init__(window)
        self.window, self.document, self.settings = window, document, settings
        self._export_folder: Path | None = None
        self.worker = Worker(self)  # its own, so that a save never waits for a study

    def recent(self) -> list[Path]:
        return [Path(name) for name in cast(list[str], self.settings.value("recent", [], list))]

    def may_discard(self) -> bool:
        """Offers to save any changes. False if the user would rather stay."""
        self._commit_typing()
        if not self.document.modified:
            return True
        buttons = QMessageBox.StandardButton
        question = tr('Save the changes to "{name}"?', name=self.document.model.name)
        answer = ask(self.window, tr("Unsaved changes"), question, buttons.Save | buttons.Discard | buttons.Cancel)
        return self.save() if answer == buttons.Save else answer == buttons.Discard

    def new(self) -> None:
        from damperstudio.gui.dialogs.building import BuildingDialog

        dialog = BuildingDialog(self.window, tr("New project"), Model(), self.document.units)
        open_dialog(dialog, lambda done: self._start_with(done.building()))

    def new_from_table(self) -> None:
        from damperstudio.gui.dialogs.storey_table import StoreyTableDialog

        dialog = StoreyTableDialog(self.window, Model(), None, self.document.units)
        if "\t" in QGuiApplication.clipboard().text():
            dialog.paste()
        open_dialog(dialog, lambda done: self._start_with(done.outcome[0].buildings[0]) if done.outcome else None)

    def _start_with(self, building: Building) -> None:
        if self.may_discard():
            self.document.open(Project(edits.add(starters.first_model(), building)), None, unsaved=True)

    def open(self) -> None:
        kinds = tr("Projects and models (*.damper *.toml);;All files (*)")
        if chosen := QFileDialog.getOpenFileName(self.window, tr("Open"), str(self.folder()), kinds)[0]:
            self.open_path(Path(chosen))

    def open_path(self, path: Path) -> None:
        if path.suffix.lower() in (*MODEL_ENDINGS, ".edb", ".sdb"):
            self.import_wanted.emit(path)
        elif self.may_discard() and (project := self.attempt("open", path, partial(_opened, path)).value):
            self.document.open(project, path)
            self._remember(path)

    def save(self) -> bool:
        return self._save_to(self.document.path) if self.document.path else self.save_as()

    def save_as(self) -> bool:
        path = ask_save_path(
            self.window, tr("Save project"), self._suggestion(api.PROJECT_SUFFIX), tr("Damper Studio project")
        )
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path, overwrite: bool = False) -> bool:
        self._commit_typing()
        project = self.document.project
        error = self.attempt("save", path, lambda _: api.save(project, path, overwrite=overwrite)).error
        if isinstance(error, ChangedElsewhere):
            question = tr("{error}.\n\nSave your work under another name, or overwrite their changes?", error=error)
            answer = choose(self.window, tr("The file has changed"), question, (_SAVE_AS, _OVERWRITE))
            return self._save_to(path, True) if answer == _OVERWRITE else answer is not None and self.save_as()
        if error:
            return False
        self.document.mark_saved(path, project)
        self._remember(path)
        return True

    def export(self, suffix: str, record: str | None = None) -> None:
        """Any results that the export has to compute are kept."""
        from damperstudio import exports

        self._commit_typing()
        kind, suggestion = local(EXPORTS[suffix][1]), self._suggestion(suffix)
        if suffix == ".e2k":  # not under the name of the file that it came from
            suffix = next((b.model_file.ending for b in self.document.model.buildings if b.model_file), suffix)
            suggestion = suggestion.with_name(tr("{name} with dampers", name=suggestion.stem) + suffix)
        if not (path := ask_save_path(self.window, tr("Export"), suggestion, kind)):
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
            show_error(self.window, tr("Wrote {path}", path=path.name), "\n\n".join(map(local, outcome.value)))
        if outcome.value is not None:
            self._export_folder = path.parent
            self.exported.emit(path)

    def _commit_typing(self) -> None:
        """A value still being typed counts, though a shortcut does not take the focus from its field."""
        if field := self.window.focusWidget():
            field.clearFocus()

    def attempt(
        self, verb: str, path: Path, work: Callable[[Control], object], expected: type[Exception] = ChangedElsewhere
    ) -> Outcome:
        """In the background. An error is shown, unless it is the `expected` one, which the caller deals with."""
        name = path.name
        title, refusal = {
            "open": (tr("Open {name}", name=name), tr("Cannot open {name}", name=name)),
            "read": (tr("Read {name}", name=name), tr("Cannot read {name}", name=name)),
            "import": (tr("Import {name}", name=name), tr("Cannot import {name}", name=name)),
            "save": (tr("Save {name}", name=name), tr("Cannot save {name}", name=name)),
            "export": (tr("Export {name}", name=name), tr("Cannot export {name}", name=name)),
        }[verb]
        outcome = run_in_background(self.window, self.worker, title, work, stoppable=verb != "save")
        if outcome.error and not isinstance(outcome.error, expected):
            words = outcome.error if isinstance(outcome.error, StudioError) else log.record(outcome.error)
            show_error(self.window, refusal, local(words))
        return outcome

    def folder(self) -> Path:
        return self._export_folder or next((path.parent for path in self.recent()), Path.home())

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


def _opened(path: Path, control: Control) -> Project:
    project = api.opened(path, control)
    prepare_scenes(project.model.buildings)
    return project
