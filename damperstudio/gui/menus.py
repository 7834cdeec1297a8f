"""The menus and the toolbar."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QCheckBox, QDockWidget, QMainWindow, QMenu, QMessageBox

from damperstudio.bundle import examples
from damperstudio.gui import theme
from damperstudio.gui.commands import Commands
from damperstudio.gui.questions import QUESTIONS
from damperstudio.gui.runner import Runner
from damperstudio.gui.storage import EXPORTS, Storage
from damperstudio.gui.tree import ModelTree
from damperstudio.gui.widgets import combo, configured, fill, label
from damperstudio.language import LANGUAGES, known, language, local, message, tr
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.studies import STUDY_KINDS
from damperstudio.model.units import UNIT_SYSTEMS
from damperstudio.report.page import scheme_label
from damperstudio.version import __version__

Key = QKeySequence.StandardKey
_RUN, _RUN_ALL, _STOP, _LIVE = "Run", "Run all", "Stop", "Live"  # not shown
# The toolbar's words and icons.
_TOOLS = {
    message("Open"): "folder-open",
    message("Save"): "floppy-disk",
    message("Undo"): "rotate-left",
    message("Redo"): "rotate-right",
    message("Run"): "play",
    message("Stop"): "stop",
}


class Menus(QObject):
    """`actions` holds each by its English text, without marks: "Save as". What only the window can do is a signal."""

    export_wanted = Signal(str)  # the file's ending
    import_wanted = Signal()
    folder_wanted = Signal()
    theme_chosen = Signal(str)
    language_chosen = Signal(str)
    layout_reset_wanted = Signal()
    manual_wanted = Signal(str)  # the page

    def __init__(
        self,
        window: QMainWindow,
        runner: Runner,
        storage: Storage,
        commands: Commands,
        tree: ModelTree,
        docks: Iterable[QDockWidget],
        theme_choice: str,
    ) -> None:
        super().__init__(window)
        self.window, self.document, self.runner = window, commands.document, runner
        self.storage, self.commands, self.tree = storage, commands, tree
        self.actions: dict[str, QAction] = {}
        self._need_project: list[QAction] = []
        bar = window.menuBar()
        self._file_menu(bar.addMenu(tr("&File")))
        self._edit_menu(bar.addMenu(tr("&Edit")))
        self._add_menu(bar.addMenu(tr("&Add")))
        self._run_menu(bar.addMenu(tr("&Run")))
        self._view_menu(bar.addMenu(tr("&View")), docks, theme_choice)
        self._help_menu(bar.addMenu(tr("&Help")))
        self._toolbar()
        for signal in (self.document.model_changed, self.document.selection_changed, runner.state_changed):
            signal.connect(self.refresh)
        self.refresh()

    def _action(
        self, menu: QMenu, text: str, slot: Callable[[], object], shortcut: Key | str = "", always: bool = False
    ) -> QAction:
        action = self.actions[text.replace("&", "").rstrip("…")] = menu.addAction(local(text))
        action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda: slot())
        if not always:
            self._need_project.append(action)
        return action

    def _file_menu(self, menu: QMenu) -> None:
        storage = self.storage
        self._action(menu, message("&New…"), storage.new, Key.New, always=True)
        self._action(menu, message("New from a storey &table…"), storage.new_from_table, always=True)
        self._action(menu, message("&Open…"), storage.open, Key.Open, always=True)
        recent, offered = menu.addMenu(tr("Open &recent")), menu.addMenu(tr("Open e&xample"))
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        for example in examples():
            self._action(offered, message(example.name), partial(storage.open_path, example.path), always=True)
        self._action(
            menu, message("&Import ETABS or SAP2000 model…"), self.import_wanted.emit, "Ctrl+Shift+I", always=True
        )
        menu.addSeparator()
        self._action(menu, message("&Save"), storage.save, Key.Save)
        self._action(menu, message("Save &as…"), storage.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        for suffix, (text, _) in EXPORTS.items():
            self._action(menu, text, partial(self.export_wanted.emit, suffix), "Ctrl+P" * (suffix == ".pdf"))
        menu.addSeparator()
        self._action(menu, message("&Quit"), self.window.close, "Ctrl+Q", always=True)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self.storage.recent():
            menu.addAction(str(path).replace("&", "&&"), partial(self.storage.open_path, path))
        if menu.isEmpty():
            menu.addAction(tr("None yet")).setEnabled(False)

    def _edit_menu(self, menu: QMenu) -> None:
        window, stack = self.window, self.document.undo_stack
        for name, action, key in (
            (message("Undo"), stack.createUndoAction(window), Key.Undo),
            (message("Redo"), stack.createRedoAction(window), Key.Redo),
        ):
            action.setShortcuts(key)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        on_selection = [
            self._action(menu, message("Re&name"), self.tree.rename_selected, "F2"),
            self._action(menu, message("Du&plicate"), self.commands.duplicate, "Ctrl+D"),
            self._action(menu, message("&Delete"), self.commands.delete, Key.Delete),
        ]
        # Only in the tree: in a storey table these keys mean other things.
        for action in on_selection:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.tree.addActions(on_selection)

    def _add_menu(self, menu: QMenu) -> None:
        commands = self.commands
        self._action(menu, message("&Building…"), commands.add_building)
        self._action(menu, message("Store&y table…"), commands.import_storeys)
        menu.addSeparator()
        for kind in DAMPER_KINDS:
            self._action(menu, message(kind.title), partial(commands.add_damper, kind))
        schemes = menu.addMenu(tr("New &scheme"))
        for kind in DAMPER_KINDS:
            text = message("With {kind}", kind=known(kind.title).lower())
            self._action(schemes, text, partial(commands.add_damper, kind, new_scheme=True))
        menu.addSeparator()
        self._action(menu, message("Records from the &library…"), commands.add_bundled_records)
        self._action(menu, message("Records from &files…"), commands.import_records, "Ctrl+I")
        self._action(menu, message("&Pairs of records from a folder…"), self.folder_wanted.emit)
        self._action(menu, message("&Design basis"), commands.add_basis)
        menu.addSeparator()
        kinds = {kind.kind: kind for kind in STUDY_KINDS}
        for question, answers in QUESTIONS.items():
            studies = menu.addMenu(local(question))
            for name, answer in answers.items():
                action = self._action(studies, message(kinds[name].title), partial(commands.add_study, kinds[name]))
                action.setText(f"{known(kinds[name].title)}\t{local(answer)}")
        self.tree.addAction(menu.menuAction())

    def _run_menu(self, menu: QMenu) -> None:
        document, runner = self.document, self.runner
        self._action(menu, message("&Run"), lambda: runner.run(document.study) if document.study else None, "F5")
        self._action(menu, message("Run &all"), lambda: runner.run(*document.model.names("study")), "Ctrl+F5")
        self._action(
            menu,
            message("&Design to the basis"),
            lambda: runner.run(*filter(None, [self.commands.design_to_basis()])),
            "Ctrl+Shift+D",
        )
        self._action(menu, message("&Stop"), runner.stop, "Shift+F5")
        live = self._action(menu, message("&Live"), lambda: None, always=True)
        live.setCheckable(True)
        live.setChecked(runner.live)
        live.toggled.connect(runner.set_live)

    def _view_menu(self, menu: QMenu, docks: Iterable[QDockWidget], theme_choice: str) -> None:
        group = QActionGroup(menu)
        for choice, text in theme.THEME_CHOICES.items():
            action = self._action(menu, text, partial(self.theme_chosen.emit, choice), always=True)
            action.setCheckable(True)
            action.setChecked(choice == theme_choice)
            group.addAction(action)
        menu.addSeparator()
        group = QActionGroup(menu)
        for code, name in LANGUAGES.items():
            action = self._action(menu, name, partial(self.language_chosen.emit, code), always=True)
            action.setCheckable(True)
            action.setChecked(code == language())
            group.addAction(action)
        menu.addSeparator()
        for dock in docks:
            menu.addAction(dock.toggleViewAction())
            self._need_project.append(dock.toggleViewAction())
        self._action(menu, message("&Reset layout"), self.layout_reset_wanted.emit)

    def _help_menu(self, menu: QMenu) -> None:
        self._action(
            menu, message("&Manual"), partial(self.manual_wanted.emit, "README.md"), Key.HelpContents, always=True
        )
        self._action(menu, message("&Tutorial"), partial(self.manual_wanted.emit, "tutorial.md"), always=True)
        self._action(menu, message("&About"), self._about, always=True)

    def _toolbar(self) -> None:
        window, document = self.window, self.document
        bar = self.toolbar = window.addToolBar("")
        bar.setObjectName("toolbar")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.setIconSize(bar.iconSize() * 0.62)
        for name in _TOOLS:
            self.actions[name].setIconText(local(name))
            bar.addAction(self.actions[name])
        bar.insertSeparator(self.actions[_RUN])
        self.live = configured(
            QCheckBox(tr("Live")), checked=self.runner.live, toolTip=tr("Rerun the shown study after every edit.")
        )
        self.live.toggled.connect(self.actions[_LIVE].setChecked)
        self.actions[_LIVE].toggled.connect(self.live.setChecked)
        self.scheme, self.units = combo(14), combo(7)
        self.scheme.setToolTip(tr("The current scheme: the one that the studies and the report are about."))
        self.scheme.activated.connect(lambda index: document.make_current(document.model.names("scheme")[index]))
        self.units.setToolTip(tr("The units in which numbers are shown and typed. They never change the model."))
        fill(self.units, list(UNIT_SYSTEMS), list(UNIT_SYSTEMS).index(document.units.name))
        self.units.currentTextChanged.connect(lambda name: document.set_units(UNIT_SYSTEMS[name]))
        bar.addWidget(self.live)
        bar.addSeparator()
        for widget in (label(f"  {tr('Scheme')} "), self.scheme, label(f"    {tr('Units')} "), self.units):
            bar.addWidget(widget)

    def show_icons(self) -> None:
        colours = theme.current()
        for name, picture in _TOOLS.items():
            self.actions[name].setIcon(theme.icon(picture, {_RUN: colours.good, _STOP: colours.error}.get(name)))

    def refresh(self) -> None:
        document = self.document
        enabled = dict.fromkeys(self._need_project, document.is_open)
        enabled[self.actions[_STOP]] = self.runner.busy
        enabled[self.actions[_RUN]] = document.study is not None
        enabled[self.actions[_RUN_ALL]] = bool(document.model.studies)
        for action, state in enabled.items():
            action.setEnabled(state)
        schemes = document.model.names("scheme")
        fill(self.scheme, [scheme_label(each) for each in schemes], schemes.index(document.current_scheme))
        self.scheme.setEnabled(document.study_runs_scheme or document.model.basis is not None)

    def _about(self) -> None:
        QMessageBox.about(
            self.window,
            tr("About"),
            tr(
                "Damper Studio {version}\n\nThe bundled records are credited in Add > Records from the library.",
                version=__version__,
            ),
        )
