"""File > Import: an ETABS or SAP2000 model, as a new project, a further building, or the revision of one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QWidget

from damperstudio.engine.control import Control
from damperstudio.gui.document import Document
from damperstudio.gui.storage import Storage
from damperstudio.gui.widgets import choose, open_dialog, show_error
from damperstudio.model import edits
from damperstudio.model.errors import InputError, MissingSections, Ref
from damperstudio.model.imported.source import MODEL_ENDINGS
from damperstudio.model.item import free_name
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.records import Record

_NEW, _ADD = "Start a new project", "Add as a building"
_MOST_LINES = 25


class Importer:
    def __init__(self, window: QWidget, document: Document, storage: Storage) -> None:
        self.window, self.document, self.storage = window, document, storage

    def choose_file(self) -> None:
        patterns = " ".join(f"*{ending}" for ending in MODEL_ENDINGS)
        kinds = f"ETABS and SAP2000 text models ({patterns});;All files (*)"
        if chosen := QFileDialog.getOpenFileName(self.window, "Import", str(self.storage.folder()), kinds)[0]:
            self.import_path(Path(chosen))

    def choose_folder(self) -> None:
        """Adds every pair of records in a folder, for a scaling to choose from."""
        if chosen := QFileDialog.getExistingDirectory(self.window, "Pairs of records", str(self.storage.folder())):
            model = self.document.model
            if records := self.storage.attempt("read", Path(chosen), partial(_pairs, Path(chosen), model)).value:
                try:
                    self.document.edit("Import records", edits.add(model, *records), records[0].ref)
                except InputError as error:
                    show_error(self.window, "Import records", str(error))

    def import_path(self, path: Path) -> None:
        document, model = self.document, self.document.model
        imported = [building for building in model.buildings if building.model_file]
        revised = next((each for each in imported if each.ref == document.selection), next(iter(imported), None))
        answer: str | None = _NEW
        if document.is_open:
            options = (*([f'Revise "{revised.name}"'] if revised else []), _NEW, _ADD)
            words = (
                f"What is {path.name} for?"
                + "\n\nA revision keeps the dampers whose points are still there." * bool(revised)
            )
            answer = choose(self.window, "Import", words, options)
        if answer == _NEW and self.storage.may_discard():
            self._read(path, partial(_as_project, path), self._open, {})
        elif answer == _ADD:
            name = free_name(path.stem.strip() or "Building", model.names("building"))
            self._read(
                path,
                partial(_added, model, name, path),
                partial(self._edit, "Import building", Ref("building", name)),
                {},
            )
        elif answer not in (None, _NEW) and revised:
            self._read(
                path,
                partial(_revised, model, revised.name, path),
                partial(self._edit, "Revise building", revised.ref),
                {},
            )

    def _read(
        self,
        path: Path,
        work: Callable[[dict[str, str], Control], Any],
        then: Callable[[Any], None],
        sections: dict[str, str],
    ) -> None:
        """If sections are missing, it asks for them and reads the file again."""
        outcome = self.storage.attempt("import", path, partial(work, sections), MissingSections)
        if isinstance(outcome.error, MissingSections):
            from damperstudio.gui.dialogs.sections import SectionsDialog

            dialog = SectionsDialog(self.window, path.name, outcome.error.names)
            open_dialog(dialog, lambda done: self._read(path, work, then, sections | done.sections()))
        elif outcome.value is not None:
            then(outcome.value)

    def _open(self, model: Model) -> None:
        self.document.open(Project(model), None, unsaved=True)
        self.document.select(model.buildings[0].ref)

    def _edit(self, text: str, building: Ref, outcome: tuple[Model, list[str]]) -> None:
        model, changes = outcome
        if changes:
            lines = [
                *changes[:_MOST_LINES],
                *[f"… and {len(changes) - _MOST_LINES} more."] * (len(changes) > _MOST_LINES),
            ]
            if not choose(self.window, text, "\n".join(["With this file:", "", *lines]), ("Go on",)):
                return
        self.document.edit(text, model, building)


# The readers load on the worker's thread, so that the window does not wait for them.


def _pairs(folder: Path, model: Model, control: Control) -> list[Record]:
    from damperstudio.io.records.folder import read_pairs

    return read_pairs(folder, taken=model.names("record")).noted()


def _as_project(path: Path, sections: dict[str, str], control: Control) -> Model:
    from damperstudio.io.buildings.importing import imported_model

    return imported_model(path, sections, control)


def _added(model: Model, name: str, path: Path, sections: dict[str, str], control: Control) -> tuple[Model, list[str]]:
    from damperstudio.io.buildings.importing import new_building, with_building

    return with_building(model, new_building(path, name, sections, control)), []


def _revised(
    model: Model, name: str, path: Path, sections: dict[str, str], control: Control
) -> tuple[Model, list[str]]:
    from damperstudio.io.buildings.importing import reimported

    return reimported(model, name, path, sections, control)
