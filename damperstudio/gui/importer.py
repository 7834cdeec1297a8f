"""File > Import: an ETABS or SAP2000 model, as a new project, a further building, or the revision of one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QWidget

from damperstudio.engine.control import Control
from damperstudio.gui.document import Document
from damperstudio.gui.storage import Storage
from damperstudio.gui.widgets import choose, open_dialog, show_error, with_lines
from damperstudio.language import local, message, tr
from damperstudio.model import edits
from damperstudio.model.errors import InputError, MissingSections, Ref
from damperstudio.model.imported.source import MODEL_ENDINGS
from damperstudio.model.item import free_name
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.records import Record
from damperstudio.report.scene import prepare_scenes

_NEW, _ADD = message("Start a new project"), message("Add as a building")


class Importer:
    def __init__(self, window: QWidget, document: Document, storage: Storage) -> None:
        self.window, self.document, self.storage = window, document, storage

    def choose_file(self) -> None:
        patterns = " ".join(f"*{ending}" for ending in MODEL_ENDINGS)
        kinds = tr("ETABS and SAP2000 text models ({patterns});;All files (*)", patterns=patterns)
        if chosen := QFileDialog.getOpenFileName(self.window, tr("Import"), str(self.storage.folder()), kinds)[0]:
            self.import_path(Path(chosen))

    def choose_folder(self, select: Ref | None = None) -> bool:
        """Adds every pair of records in a folder, for a scaling to choose from. Returns whether it did."""
        if chosen := QFileDialog.getExistingDirectory(self.window, tr("Pairs of records"), str(self.storage.folder())):
            model = self.document.model
            if records := self.storage.attempt("read", Path(chosen), partial(_pairs, Path(chosen), model)).value:
                try:
                    self.document.edit(tr("Import records"), edits.add(model, *records), select or records[0].ref)
                except InputError as error:
                    show_error(self.window, tr("Import records"), local(error))
                else:
                    return True
        return False

    def import_path(self, path: Path) -> None:
        document, model = self.document, self.document.model
        imported = [building for building in model.buildings if building.model_file]
        revised = next((each for each in imported if each.ref == document.selection), next(iter(imported), None))
        answer: str | None = _NEW
        if document.is_open:
            options = (*([message('Revise "{name}"', name=revised.name)] if revised else []), _NEW, _ADD)
            words = [tr("What is {name} for?", name=path.name)]
            words += [tr("A revision keeps the dampers whose points are still there.")] * bool(revised)
            answer = choose(self.window, tr("Import"), "\n\n".join(words), options)
        if answer == _NEW and self.storage.may_discard():
            self._read(path, partial(_as_project, path), self._open, {})
        elif answer == _ADD:
            name = free_name(path.stem.strip() or tr("Building"), model.names("building"))
            self._read(
                path,
                partial(_added, model, name, path),
                partial(self._edit, tr("Import building"), Ref("building", name)),
                {},
            )
        elif answer not in (None, _NEW) and revised:
            self._read(
                path,
                partial(_revised, model, revised.name, path),
                partial(self._edit, tr("Revise building"), revised.ref),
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
        if changes and not choose(self.window, text, with_lines(tr("With this file:"), changes), (message("Go on"),)):
            return
        self.document.edit(text, model, building)


# The readers load on the worker's thread, so that the window does not wait for them.


def _pairs(folder: Path, model: Model, control: Control) -> list[Record]:
    from damperstudio.io.records.folder import read_pairs

    return read_pairs(folder, taken=model.names("record")).noted()


def _as_project(path: Path, sections: dict[str, str], control: Control) -> Model:
    from damperstudio.io.buildings.importing import imported_model

    model = imported_model(path, sections, control)
    prepare_scenes(model.buildings)
    return model


def _added(model: Model, name: str, path: Path, sections: dict[str, str], control: Control) -> tuple[Model, list[str]]:
    from damperstudio.io.buildings.importing import new_building, with_building

    building = new_building(path, name, sections, control)
    prepare_scenes([building])
    return with_building(model, building), []


def _revised(
    model: Model, name: str, path: Path, sections: dict[str, str], control: Control
) -> tuple[Model, list[str]]:
    from damperstudio.io.buildings.importing import reimported

    revised, changes = reimported(model, name, path, sections, control)
    prepare_scenes(revised.buildings)
    return revised, changes
