"""The menus and the toolbar."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QCheckBox, QDockWidget, QMainWindow, QMenu, QMessageBox

from damperstudio.bundle import examples
from damperstudio.gui import theme
from damperstudio.gui.commands import Commands
from damperstudio.gui.runner import Runner
from damperstudio.gui.storage import EXPORTS, Storage
from damperstudio.gui.tree import ModelTree
from damperstudio.gui.widgets import combo, configured, fill, label
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.studies import STUDY_KINDS
from damperstudio.model.units import UNIT_SYSTEMS
from damperstudio.version import __version__

Key = QKeySequence.StandardKey


class Menus(QObject):
    """`actions` holds each action by its text, without marks: "Save as". What only the window can do is a signal."""

    export_wanted = Signal(str)  # the file's ending
    import_wanted = Signal()
    folder_wanted = Signal()
    theme_chosen = Signal(str)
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
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._add_menu(bar.addMenu("&Add"))
        self._run_menu(bar.addMenu("&Run"))
        self._view_menu(bar.addMenu("&View"), docks, theme_choice)
        self._help_menu(bar.addMenu("&Help"))
        self._toolbar()
        for signal in (self.document.model_changed, self.document.selection_changed, runner.state_changed):
            signal.connect(self.refresh)
        self.refresh()

    def _action(
        self, menu: QMenu, text: str, slot: Callable[[], object], shortcut: Key | str = "", always: bool = False
    ) -> QAction:
        action = self.actions[text.replace("&", "").rstrip("…")] = menu.addAction(text)
        action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda: slot())
        if not always:
            self._need_project.append(action)
        return action

    def _file_menu(self, menu: QMenu) -> None:
        storage = self.storage
        self._action(menu, "&New…", storage.new, Key.New, always=True)
        self._action(menu, "&Open…", storage.open, Key.Open, always=True)
        recent, offered = menu.addMenu("Open &recent"), menu.addMenu("Open e&xample")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        for example in examples():
            self._action(offered, example.name, partial(storage.open_path, example.path), always=True)
        self._action(menu, "&Import ETABS or SAP2000 model…", self.import_wanted.emit, "Ctrl+Shift+I", always=True)
        menu.addSeparator()
        self._action(menu, "&Save", storage.save, Key.Save)
        self._action(menu, "Save &as…", storage.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        for suffix, (text, _) in EXPORTS.items():
            self._action(menu, text, partial(self.export_wanted.emit, suffix), "Ctrl+P" * (suffix == ".pdf"))
        menu.addSeparator()
        self._action(menu, "&Quit", self.window.close, "Ctrl+Q", always=True)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self.storage.recent():
            menu.addAction(str(path).replace("&", "&&"), partial(self.storage.open_path, path))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _edit_menu(self, menu: QMenu) -> None:
        window, stack = self.window, self.document.undo_stack
        for name, action, key in (
            ("Undo", stack.createUndoAction(window), Key.Undo),
            ("Redo", stack.createRedoAction(window), Key.Redo),
        ):
            action.setShortcuts(key)
            action.setIconText(name)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        on_selection = [
            self._action(menu, "Re&name", self.tree.rename_selected, "F2"),
            self._action(menu, "Du&plicate", self.commands.duplicate, "Ctrl+D"),
            self._action(menu, "&Delete", self.commands.delete, Key.Delete),
        ]
        # Only in the tree: in a storey table these keys mean other things.
        for action in on_selection:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.tree.addActions(on_selection)

    def _add_menu(self, menu: QMenu) -> None:
        commands = self.commands
        self._action(menu, "&Building…", commands.add_building)
        self._action(menu, "Store&y table…", commands.import_storeys)
        menu.addSeparator()
        for kind in DAMPER_KINDS:
            self._action(menu, kind.title, partial(commands.add_damper, kind))
        schemes = menu.addMenu("New &scheme")
        for kind in DAMPER_KINDS:
            self._action(schemes, f"With {kind.title.lower()}", partial(commands.add_damper, kind, new_scheme=True))
        menu.addSeparator()
        self._action(menu, "Records from the &library…", commands.add_bundled_records)
        self._action(menu, "Records from &files…", commands.import_records, "Ctrl+I")
        self._action(menu, "&Pairs of records from a folder…", self.folder_wanted.emit)
        self._action(menu, "&Design basis", commands.add_basis)
        menu.addSeparator()
        studies = menu.addMenu("S&tudy")
        for _, kinds in groupby(STUDY_KINDS, lambda kind: kind.package):
            studies.addSeparator()
            for study in kinds:
                self._action(studies, study.title, partial(commands.add_study, study))
        self.tree.addAction(menu.menuAction())

    def _run_menu(self, menu: QMenu) -> None:
        document, runner = self.document, self.runner
        self._action(menu, "&Run", lambda: runner.run(document.study) if document.study else None, "F5")
        self._action(menu, "Run &all", lambda: runner.run(*document.model.names("study")), "Ctrl+F5")
        self._action(
            menu,
            "&Design to the basis",
            lambda: runner.run(*filter(None, [self.commands.design_to_basis()])),
            "Ctrl+Shift+D",
        )
        self._action(menu, "&Stop", runner.stop, "Shift+F5")
        live = self._action(menu, "&Live", lambda: None, always=True)
        live.setCheckable(True)
        live.setChecked(runner.live)
        live.toggled.connect(runner.set_live)

    def _view_menu(self, menu: QMenu, docks: Iterable[QDockWidget], theme_choice: str) -> None:
        group = QActionGroup(menu)
        for choice in theme.THEME_CHOICES:
            action = self._action(menu, f"{choice} theme", partial(self.theme_chosen.emit, choice), always=True)
            action.setCheckable(True)
            action.setChecked(choice == theme_choice)
            group.addAction(action)
        menu.addSeparator()
        for dock in docks:
            menu.addAction(dock.toggleViewAction())
            self._need_project.append(dock.toggleViewAction())
        self._action(menu, "&Reset layout", self.layout_reset_wanted.emit)

    def _help_menu(self, menu: QMenu) -> None:
        self._action(menu, "&Manual", partial(self.manual_wanted.emit, "README.md"), Key.HelpContents, always=True)
        self._action(menu, "&Tutorial", partial(self.manual_wanted.emit, "tutorial.md"), always=True)
        self._action(menu, "&About", self._about, always=True)

    def _toolbar(self) -> None:
        window, document = self.window, self.document
        bar = self.toolbar = window.addToolBar("Toolbar")
        bar.setObjectName("toolbar")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.setIconSize(bar.iconSize() * 0.62)
        bar.addActions([self.actions[name] for name in ("Open", "Save", "Undo", "Redo")])
        bar.addSeparator()
        bar.addActions([self.actions["Run"], self.actions["Stop"]])
        self.live = configured(
            QCheckBox("Live"), checked=self.runner.live, toolTip="Rerun the shown study after every edit."
        )
        self.live.toggled.connect(self.actions["Live"].setChecked)
        self.actions["Live"].toggled.connect(self.live.setChecked)
        self.scheme, self.units = combo(14), combo(7)
        self.scheme.setToolTip("The current scheme: the one that the shown study runs, and that a new study takes.")
        self.scheme.textActivated.connect(document.show_scheme)
        self.units.setToolTip("The units in which numbers are shown and typed. They never change the model.")
        fill(self.units, list(UNIT_SYSTEMS), list(UNIT_SYSTEMS).index(document.units.name))
        self.units.currentTextChanged.connect(lambda name: document.set_units(UNIT_SYSTEMS[name]))
        bar.addWidget(self.live)
        bar.addSeparator()
        for widget in (label("  Scheme "), self.scheme, label("    Units "), self.units):
            bar.addWidget(widget)

    def show_icons(self) -> None:
        colours = theme.current()
        for name, picture, colour in (
            ("Open", "folder-open", None),
            ("Save", "floppy-disk", None),
            ("Undo", "rotate-left", None),
            ("Redo", "rotate-right", None),
            ("Run", "play", colours.good),
            ("Stop", "stop", colours.error),
        ):
            self.actions[name].setIcon(theme.icon(picture, colour))

    def refresh(self) -> None:
        document = self.document
        enabled = dict.fromkeys(self._need_project, document.is_open)
        enabled[self.actions["Stop"]] = self.runner.busy
        enabled[self.actions["Run"]] = enabled[self.actions["Run all"]] = document.study is not None
        for action, state in enabled.items():
            action.setEnabled(state)
        schemes = document.model.names("scheme")
        fill(self.scheme, schemes, schemes.index(document.study_scheme))
        self.scheme.setEnabled(document.study_runs_scheme or document.model.basis is not None)

    def _about(self) -> None:
        QMessageBox.about(
            self.window,
            "About",
            f"Damper Studio {__version__}\n\nThe bundled records are credited in Add > Records from the library.",
        )
