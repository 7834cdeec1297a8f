"""The main window: where the panes sit, and how they are wired together."""

import gc
from pathlib import Path
from typing import cast

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QProgressBar, QStackedWidget, QVBoxLayout, QWidget

from damperstudio.api import PROJECT_SUFFIX
from damperstudio.gui import theme
from damperstudio.gui.autosave import Autosave
from damperstudio.gui.commands import Commands
from damperstudio.gui.document import Document
from damperstudio.gui.editors.panel import PropertiesPanel
from damperstudio.gui.importer import Importer
from damperstudio.gui.manual import Manual
from damperstudio.gui.menus import Menus
from damperstudio.gui.messages import Messages
from damperstudio.gui.runner import Runner
from damperstudio.gui.steps.guide import Guide
from damperstudio.gui.steps.step import Tools
from damperstudio.gui.storage import Storage
from damperstudio.gui.tree import ModelTree
from damperstudio.gui.welcome import Welcome
from damperstudio.gui.widgets import configured, label, show_error
from damperstudio.gui.worker import Worker
from damperstudio.gui.workspace import Workspace
from damperstudio.language import local, message, tr
from damperstudio.model.imported.source import MODEL_ENDINGS
from damperstudio.model.model import Model
from damperstudio.model.units import DEFAULT_UNITS, UNIT_SYSTEMS

_ACTIVITY_MS = 150
Area = Qt.DockWidgetArea
_TREE, _PROPERTIES, _MESSAGES = message("Model"), message("Properties"), message("Messages")
_DOCK_AREAS = {
    _TREE: Area.LeftDockWidgetArea,
    _PROPERTIES: Area.RightDockWidgetArea,
    _MESSAGES: Area.BottomDockWidgetArea,
}


class MainWindow(QMainWindow):
    """While a step is current, it decides which panes are up. Otherwise all are, for exploring."""

    language_chosen = Signal(str)

    def __init__(self, settings: QSettings, recovery_folder: Path) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.settings = settings
        self.theme_choice = str(settings.value("theme", theme.SYSTEM))
        theme.apply(self.theme_choice)
        document = self.document = Document(self)
        document.units = UNIT_SYSTEMS.get(str(settings.value("units")), DEFAULT_UNITS)
        runner = self.runner = Runner(document)
        runner.live = bool(settings.value("live", True, bool))
        self.commands = Commands(self, document)
        self.storage = Storage(self, document, settings)
        self.importer = Importer(self, document, self.storage)
        self.autosave = Autosave(self, document, self.storage.worker, recovery_folder)
        self.manual: Manual | None = None
        self.welcome = Welcome()
        self.tree = ModelTree(document, runner)
        self.properties = PropertiesPanel(document)
        self.messages = Messages(document, runner)
        self.side_worker = Worker(self)
        self.guide = Guide(Tools(self.commands, runner, self.storage, self.importer, self.side_worker))
        self.workspace = Workspace(self.commands, runner, self.guide)
        self.drawing, self.player, self.results = self.workspace.drawing, self.workspace.player, self.workspace.results
        self.activity, self.progress = label(), configured(QProgressBar(), maximumWidth=180, format="%v / %m")
        self._prepared = self._is_handed_over = False
        self._explored: QByteArray | None = None  # the docks as they were left, while a step is current
        self._lay_out()
        self.menus = Menus(self, runner, self.storage, self.commands, self.tree, self.docks.values(), self.theme_choice)
        self._add_strip()
        self._connect()
        self._show_recent()
        self._show_activity()
        room = self.screen().availableSize()
        self.resize(room.boundedTo(QSize(1366, 768)))
        # On a small screen, the title bar would push the status bar off the bottom.
        if not self.restoreGeometry(self._stored("geometry")) and room.height() < self.height() + 40:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _stored(self, key: str) -> QByteArray:
        return cast(QByteArray, self.settings.value(key, QByteArray(), QByteArray))

    def _lay_out(self) -> None:
        self.pages = QStackedWidget()
        for page in (self.welcome, self.workspace, self.guide.report.preview):
            self.pages.addWidget(page)
        right = QWidget()
        column = QVBoxLayout(right)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.properties, 100)
        for panel in filter(None, (step.panel for step in self.guide.steps)):
            column.addWidget(panel)
            panel.hide()
        column.addStretch(1)
        self.setCentralWidget(self.pages)
        self.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self.docks = {}
        for title, pane in zip(_DOCK_AREAS, (self.tree, right, self.messages), strict=True):
            dock = self.docks[title] = configured(QDockWidget(local(title), self), objectName=title)
            dock.setWidget(pane)
            self.addDockWidget(_DOCK_AREAS[title], dock)
            dock.hide()
        self.messages.setMinimumHeight(40)
        self.statusBar().addPermanentWidget(self.activity)
        self.statusBar().addPermanentWidget(self.progress)
        self.progress.setMaximumHeight(self.fontMetrics().height() + 2)

    def _add_strip(self) -> None:
        self.addToolBarBreak()
        bar = self.strip_bar = configured(self.addToolBar(""), objectName="steps", movable=False)
        bar.toggleViewAction().setVisible(False)
        bar.addWidget(self.guide.strip)
        bar.hide()
        self.menus.toolbar.hide()

    def _connect(self) -> None:
        document = self.document
        self.welcome.new_wanted.connect(self.storage.new)
        self.welcome.open_wanted.connect(self.storage.open)
        self.welcome.import_wanted.connect(self.importer.choose_file)
        self.menus.import_wanted.connect(self.importer.choose_file)
        self.menus.folder_wanted.connect(self.importer.choose_folder)
        self.storage.import_wanted.connect(self.importer.import_path)
        self.welcome.table_wanted.connect(self.storage.new_from_table)
        self.welcome.language_chosen.connect(self.language_chosen)
        self.menus.language_chosen.connect(self.language_chosen)
        self.guide.step_changing.connect(self._choose_fields)
        self.guide.step_changed.connect(self._show_step)
        self.welcome.tutorial_wanted.connect(lambda: self.show_manual("tutorial.md"))
        self.welcome.path_chosen.connect(self.storage.open_path)
        self.menus.export_wanted.connect(lambda suffix: self.storage.export(suffix, self.results.page.record))
        self.menus.theme_chosen.connect(self.set_theme)
        self.menus.layout_reset_wanted.connect(self.reset_layout)
        self.menus.manual_wanted.connect(self.show_manual)
        self.storage.recent_changed.connect(self._show_recent)
        self.storage.exported.connect(lambda path: self.statusBar().showMessage(tr("Wrote {path}", path=path), 8000))
        self.autosave.failed.connect(self.statusBar().showMessage)
        document.announced.connect(lambda text: self.statusBar().showMessage(text, 15000))
        document.opened.connect(self._show_workspace)
        for signal in (
            document.model_changed,
            document.results_changed,
            document.saved,
            document.undo_stack.cleanChanged,
        ):
            signal.connect(self._show_title)
        # Not at once: a progress bar repaints the window there and then, and a live run is over sooner than this.
        self._activity_timer = QTimer(self, singleShot=True, interval=_ACTIVITY_MS)
        self._activity_timer.timeout.connect(self._show_activity)
        self.runner.state_changed.connect(self._note_activity)
        self.runner.progressed.connect(self._note_activity)
        self.messages.counted.connect(self._show_messages)
        self.results.hovered.connect(lambda text: self.statusBar().showMessage(text, 4000))

    def reset_layout(self) -> None:
        for title, dock in self.docks.items():
            dock.setFloating(False)
            self.addDockWidget(_DOCK_AREAS[title], dock)
            dock.setVisible(title != _MESSAGES or self.messages.count() > 0)
        self.resizeDocks([self.docks[_TREE], self.docks[_PROPERTIES]], [205, 315], Qt.Orientation.Horizontal)
        self._explored = None
        self.workspace.reset_layout()
        self._show_step()

    def set_theme(self, choice: str) -> None:
        self.theme_choice = choice
        theme.apply(choice)
        self.menus.show_icons()
        self.document.appearance_changed.emit()

    def show_manual(self, page: str) -> None:
        self.manual = self.manual or Manual(self)
        self.manual.show_page(page)

    @property
    def settled(self) -> bool:
        """Whether nothing is being computed or drawn."""
        panes = self.guide, self.drawing, self.results, self.properties.slider
        return not self.runner.busy and all(each.settled for each in panes)

    def shut_down(self, patience: float = 2.0) -> bool:
        """Returns whether every worker has ended."""
        ended = [each.shut_down(patience) for each in (self.runner, self.storage.worker, self.side_worker)]
        return all(ended)

    def hand_over(self, successor: "MainWindow") -> None:
        """Closes, and leaves the project open in another window. Its steps of undo are lost."""
        document, self._is_handed_over = self.document, True
        if document.is_open:
            successor.document.open(document.project, document.source, document.modified)
            successor.guide.go(self.guide.number)
        self.close()

    def _show_workspace(self) -> None:
        """A new project, or one with a basis, opens on its first step that is not done. Any other opens to explore."""
        self.guide.leave()
        if self.pages.currentWidget() is self.welcome:
            self._prepare()
            self.pages.setCurrentWidget(self.workspace)
            self.reset_layout()
            self.restoreState(self._stored("docks"))
            self.workspace.reset_layout(cast(float, self.settings.value("drawing", 0, float)))
            self.menus.toolbar.show()
            self.strip_bar.show()
            self._show_messages(self.messages.count())
        self.guide.begin()

    def _choose_fields(self) -> None:
        self.properties.form.show_first(step.main_keys if (step := self.guide.step) else None)

    def _show_step(self) -> None:
        step, docks = self.guide.step, self.docks
        if self.guide.number and self._explored is None:
            self._explored = self.saveState()
        elif not self.guide.number and self._explored is not None:
            self.restoreState(self._explored)
            self._explored = None
            self._show_messages(self.messages.count())
        if self.guide.number:
            docks[_TREE].hide()
            docks[_PROPERTIES].setVisible(bool(step and (step.shows_properties or step.panel)))
        self.properties.setVisible(step is None or step.shows_properties)
        for each in self.guide.steps:
            if each.panel:
                each.panel.setVisible(each is step)
        self.pages.setCurrentWidget(self.guide.report.preview if step is self.guide.report else self.workspace)

    def _show_messages(self, count: int) -> None:
        """The pane takes room from the plots only while there is something in it."""
        dock = self.docks[_MESSAGES]
        if count and dock.isHidden():
            dock.show()
            self.resizeDocks([dock], [84], Qt.Orientation.Vertical)
        elif not count:
            dock.hide()

    def _show_recent(self) -> None:
        self.welcome.show_recent(self.storage.recent())

    def _show_title(self) -> None:
        path, name = self.document.path, self.document.model.name
        self.setWindowTitle(f"{path.name if path else tr('Untitled') if name == Model.name else name}[*]")
        self.setWindowModified(self.document.modified)

    def _note_activity(self) -> None:
        if not self.runner.busy:
            self._activity_timer.stop()
            self._show_activity()
        elif not self._activity_timer.isActive():
            self._activity_timer.start()

    def _show_activity(self) -> None:
        run = self.runner.current
        self.activity.setText(
            (local(run.note) or tr("Running {study}", study=run.study)) if run else self.runner.preparation.words
        )
        self.progress.setVisible(run is not None)
        if run:
            self.progress.setRange(0, run.total)
            self.progress.setValue(run.done)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._prepared:
            QTimer.singleShot(20, self, self._prepare)

    def _prepare(self) -> None:
        """Loads what the first page does not need, while that is being read."""
        if not self._prepared:
            self._prepared = True
            self.menus.show_icons()
            for _ in range(4):
                self.results.add_plot()
            gc.freeze()  # or the next collection would walk all that was loaded
            self.runner.warm_up()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        if len(paths) == 1 and paths[0].suffix.lower() in (PROJECT_SUFFIX, ".toml", *MODEL_ENDINGS, ".edb", ".sdb"):
            self.storage.open_path(paths[0])
        elif self.document.is_open:
            self.commands.import_records(paths)
        else:
            show_error(self, tr("Import records"), tr("Open or create a project first, then drop the records on it."))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._is_handed_over or self.storage.may_discard()):
            event.ignore()
            return
        self.player.button.setChecked(False)
        self.autosave.close()
        self.shut_down(patience=0)
        self.save_settings()
        self.document.undo_stack.blockSignals(True)  # it would report its own destruction to a window that is gone
        event.accept()

    def save_settings(self) -> None:
        state = {"geometry": self.saveGeometry(), "theme": self.theme_choice, "live": self.runner.live}
        if self.document.is_open:
            state |= {"docks": self._explored or self.saveState(), "drawing": self.workspace.explored_share}
        for key, value in (state | {"units": self.document.units.name}).items():
            self.settings.setValue(key, value)
