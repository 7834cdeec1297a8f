"""What the Add and Edit menus, and clicks on the drawing, do to the document."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from damperstudio.gui.document import PROJECT, Document
from damperstudio.gui.widgets import choose, open_dialog, show_error, with_lines
from damperstudio.language import known, local, message, tr
from damperstudio.model import edits, starters
from damperstudio.model.basis import BASIS
from damperstudio.model.buildings import Building
from damperstudio.model.current_scheme import made_current, runs_scheme
from damperstudio.model.dampers import BARE, DEFAULT_SCHEME, Damper, StoreyDamper
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.errors import InputError, Ref, table_noun
from damperstudio.model.item import Item, free_name
from damperstudio.model.model import Model
from damperstudio.model.removal import consequences
from damperstudio.model.studies import Study
from damperstudio.report.shapes import Device, Panel


class Commands:
    def __init__(self, window: QWidget, document: Document) -> None:
        self.window, self.document = window, document

    def apply(self, text: str, change: Callable[[Model], tuple[Model, Ref | None]]) -> None:
        """`change` returns the new model and what to select. If it is refused, the reason is shown."""
        try:
            self.document.edit(text, *change(self.document.model))
        except InputError as error:
            show_error(self.window, text, local(error))

    def _remove(self, text: str, ref: Ref, change: Callable[[Model], tuple[Model, Ref | None]]) -> None:
        """As `apply`, but asks first if anything goes or changes beside `ref` itself."""

        def confirmed(model: Model) -> tuple[Model, Ref | None]:
            after, selection = change(model)
            if lines := consequences(self.document.project, after, ref):
                asked = (
                    tr("Delete the design basis?")
                    if ref == BASIS
                    else tr('Delete {noun} "{name}"?', noun=table_noun(ref.table), name=ref.name)
                )
                if not choose(self.window, text, with_lines(asked, lines), (message("Delete"),)):
                    return model, None
            return after, selection

        self.apply(text, confirmed)

    def _add(self, text: str, items: Sequence[Item]) -> None:
        if items:
            self.apply(text, lambda model: (edits.add(model, *items), items[0].ref))

    def _building(self, title: str) -> Building | None:
        """The one that the selection belongs to, or else the first."""
        model, selection = self.document.model, self.document.selection
        if selection.table == "damper":
            return model.building(model.damper(selection.name).building)
        if not model.buildings:
            show_error(self.window, title, tr("Add a building first."))
            return None
        return model.building(selection.name) if selection.table == "building" else model.buildings[0]

    def add_building(self) -> None:
        from damperstudio.gui.dialogs.building import BuildingDialog

        dialog = BuildingDialog(self.window, tr("Add building"), self.document.model, self.document.units)
        open_dialog(dialog, lambda done: self._add(tr("Add building"), [done.building()]))

    def import_storeys(self) -> None:
        from damperstudio.gui.dialogs.storey_table import StoreyTableDialog

        model, selection = self.document.model, self.document.selection
        building = selection.name if selection.table == "building" else next(iter(model.names("building")), None)
        dialog = StoreyTableDialog(self.window, model, building, self.document.units)
        open_dialog(
            dialog, lambda done: self.document.edit(tr("Import storey table"), *done.outcome) if done.outcome else None
        )

    def add_damper(
        self, kind: type[Damper], panel: Panel | None = None, new_scheme: bool = False, storeys: Sequence[int] = ()
    ) -> None:
        """At a panel, in its storey or in these `storeys`; or else all the way up."""
        document = self.document
        building = document.model.building(panel.building) if panel else self._building(tr("Add damper"))
        if building is None:
            return
        scheme, place = document.scheme, panel.place if panel else {}
        if (
            not panel
            and document.study
            and (direction := document.model.study(document.study).direction) in building.axes
        ):
            place = {"direction": direction}
        if new_scheme or scheme == BARE:
            wanted = kind.title.removesuffix(" damper") if new_scheme else DEFAULT_SCHEME
            scheme = free_name(wanted, document.model.schemes)

        def change(model: Model) -> tuple[Model, Ref]:
            damper = starters.new_damper(kind, model, building, scheme, panel.storey if panel else None, **place)
            model = edits.add(model, damper.replace(storeys=storeys) if storeys else damper)
            if (
                document.study
                and document.study_takes_scheme
                and not (model.basis and model.study(document.study).scheme == BARE)
                and model.study(document.study).scheme_in(model) != scheme
            ):
                model = edits.update(model, Ref("study", document.study), scheme=scheme)
            return model, damper.ref

        self.apply(_adding(kind), change)

    def fill_bays(self, panels: Sequence[Panel]) -> None:
        """One bay, in several storeys: as more of the entry that it has, or like the selected one, or else viscous."""
        document, first, storeys = self.document, panels[0], sorted(panel.storey for panel in panels)
        own = [
            d
            for d in document.model.dampers
            if isinstance(d, StoreyDamper) and d.points and (d.scheme, d.building) == (document.scheme, first.building)
        ]
        own.sort(key=lambda damper: damper.ref != document.selection)
        points = tuple(first.place["points"])
        if there := next(
            (d for d in own if d.points in (points, (points[0][::-1],)) and d.storeys_down == (1, 0)), None
        ):
            levels = sorted({*there.levels, *storeys})
            self.apply(tr("Add devices"), lambda model: (edits.update(model, there.ref, storeys=levels), there.ref))
        elif own and own[0].ref == document.selection:
            self._add(tr("Add devices"), [starters.like_damper(own[0], document.model, storeys=storeys, **first.place)])
        else:
            self.add_damper(DAMPER_KINDS[0], first, storeys=storeys)

    def add_study(self, kind: type[Study]) -> None:
        def change(model: Model) -> tuple[Model, Ref]:
            model = starters.with_basis(model) if kind.kind == "check" else model
            scheme = self.document.scheme if model.schemes else None
            study = starters.new_study(kind, model, scheme)
            return edits.add(model, study), study.ref

        self.apply(_adding(kind), change)

    def add_basis(self) -> None:
        self.apply(tr("Add design basis"), lambda model: (starters.with_basis(model), BASIS))
        self.document.select(BASIS)

    def design_to_basis(self) -> str | None:
        """Shows the study that does so, adding it if there is none. Returns its name."""
        document = self.document
        self.apply(tr("Design to the basis"), lambda model: starters.with_design(model, document.scheme))
        if name := starters.design_of(document.model, document.scheme):
            document.select(Ref("study", name))
        return name

    def add_bundled_records(self) -> None:
        from damperstudio.gui.dialogs.library import LibraryDialog

        open_dialog(
            LibraryDialog(self.window, self.document.model), lambda done: self._add(tr("Add records"), done.records())
        )

    def import_records(self, paths: Sequence[Path] = ()) -> None:
        from damperstudio.gui.dialogs.import_records import ImportRecordsDialog

        paths = paths or [Path(name) for name in QFileDialog.getOpenFileNames(self.window, tr("Import records"))[0]]
        if paths:
            dialog = ImportRecordsDialog(self.window, paths, self.document.model)
            open_dialog(dialog, lambda done: self._add(tr("Import records"), done.records()))

    def adopt(self, proposal: str | None) -> None:
        """Takes in a proposal of the shown study. One that makes a new scheme makes it the current one."""
        document = self.document
        if not document.study:
            return
        study = document.model.study(document.study)

        def change(before: Model) -> tuple[Model, Ref]:
            model, added = edits.adopt(document.project, study.name, proposal)
            if added.table == "scheme":
                model = made_current(model, added.name, next((d.scheme for d in study.dampers_in(before)), BARE))
                running = [s.name for s in model.studies if s.scheme_in(model) == added.name and runs_scheme(s)]
                words = tr(
                    '"{scheme}" is now the current scheme, run by {studies}.'
                    if running
                    else '"{scheme}" is now the current scheme.',
                    scheme=added.name,
                    studies=", ".join(running),
                )
                document.announced.emit(words)
            return model, added

        self.apply(known(study.adoption), change)

    def duplicate(self) -> None:
        if (ref := self.document.selection) not in (PROJECT, BASIS):
            self.apply(tr("Duplicate {name}", name=ref.name), lambda model: edits.duplicate(model, ref))

    def delete(self) -> None:
        if (ref := self.document.selection) != PROJECT:
            self._remove(tr("Delete {name}", name=ref.name), ref, lambda model: (edits.remove(model, ref), None))

    def toggle_device(self, panel: Panel | None, device: Device | None) -> None:
        """Remove the device, or else extend the selected damper to the storey, or else put a new one there."""
        document = self.document
        selected = document.model.damper(document.selection.name) if document.selection.table == "damper" else None
        if device:
            ref = device.damper
            self._remove(
                tr("Remove device"), ref, lambda model: (edits.without_device(model, ref.name, device.place), ref)
            )
        elif panel and "points" in panel.place:
            self.fill_bays([panel])
        elif panel and selected and selected.building == panel.building:
            if panel.storey not in selected.levels:
                self.apply(
                    tr("Add device"),
                    lambda model: (edits.toggle_level(model, selected.name, panel.storey), selected.ref),
                )
        elif panel:
            self.add_damper(DAMPER_KINDS[0], panel)

    def show_drawing_menu(self, panel: Panel | None, device: Device | None, where: QPoint) -> None:
        menu = QMenu(self.window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if device:
            menu.addAction(tr("Remove this device"), partial(self.toggle_device, None, device))
        for kind in DAMPER_KINDS if panel else ():
            menu.addAction(tr("Add {kind} here", kind=known(kind.title).lower()), partial(self.add_damper, kind, panel))
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(where)


def _adding(kind: type[Item]) -> str:
    return tr("Add {kind}", kind=known(kind.title).lower())
