"""The results pane: the answer in words, then plots, then tables."""

import re
import time
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QLabel, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.document import Document
from damperstudio.gui.runner import Runner
from damperstudio.gui.tables import Tables
from damperstudio.gui.widgets import button, combo, fill, label, say
from damperstudio.model.basis import BASIS, Basis
from damperstudio.model.buildings import Building
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.records import Record
from damperstudio.model.result import Result
from damperstudio.report import present
from damperstudio.report.design_basis import present_basis
from damperstudio.report.imported import present_import
from damperstudio.report.page import Figure, Page, View
from damperstudio.report.record import present_record

if TYPE_CHECKING:
    from damperstudio.gui.plots import Plot

_DRAWING_BUDGET_S = 0.025
_TABLES = "Tables"
_MOST_HEADLINES = 4
Subject = Result | Record | Building | Basis


class ResultsPane(QWidget):
    """Shows the selected record, or else the document's study."""

    page_changed = Signal()
    adoption_wanted = Signal(object)  # the proposal's label, or None for the first
    hovered = Signal(str)
    time_picked = Signal(float)

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self.document, self.runner = document, runner
        self.page = Page([])
        self.subject: Subject | None = None
        self.plots: list[Plot] = []
        self.selectors: dict[str, tuple[QLabel, QComboBox]] = {}
        self._choices: dict[str, str] = {}
        self._drawn: object = None
        self._tab = ""
        self._undrawn: list[tuple[int, Figure]] = []
        self._time: float | None = None

        self.title, self.badge = label(muted=True), label(bold=True)
        self.title.setMinimumWidth(60)
        self.adopt = button("", lambda: self.adoption_wanted.emit(self.page.proposal))
        self.adopt.hide()
        self.headline = label(bold=True, scale=1.1, wrap=True)
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.tabs.currentChanged.connect(self._on_tab)
        self.tables, self._grid, self._stack = Tables(), QGridLayout(), QStackedWidget()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(2)
        self._stack.addWidget(QWidget())
        self._stack.widget(0).setLayout(self._grid)  # type: ignore[union-attr]
        self._stack.addWidget(self.tables)
        self._selector_row = QHBoxLayout()
        self._selector_row.addStretch()
        top = QHBoxLayout()
        top.addWidget(self.title, 1)
        top.addWidget(self.badge)
        top.addWidget(self.adopt)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 4, 4)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self.headline)
        layout.addWidget(self.tabs)
        layout.addWidget(self._stack, 1)
        layout.addLayout(self._selector_row)

        # Several signals follow one edit; they are answered by one redraw.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.refresh)
        for signal in (
            *(
                document.model_changed,
                document.results_changed,
                document.selection_changed,
                document.appearance_changed,
            ),
            *(runner.state_changed, runner.progressed),
        ):
            signal.connect(self._soon.start)
        document.opened.connect(self._forget_choices)

    def _forget_choices(self) -> None:
        self._choices, self._tab = {}, ""

    def refresh(self) -> None:
        if not self.document.is_open:
            return
        self.subject, title, badge, words = self._what_to_show()
        colours = theme.current()
        self.title.setText(title)
        say(self.badge, badge, colours.error if badge.startswith("Failed") else colours.warning)
        offers = isinstance(self.subject, Result) and bool(self.subject.proposals)
        self.adopt.setVisible(offers)
        self.adopt.setEnabled(not badge)
        self.adopt.setText(self.subject.study.adoption if isinstance(self.subject, Result) else "")
        view = View(self.document.units, self.document.model.schemes, dict(self._choices))
        drawn = (
            id(self.subject),
            isinstance(self.subject, Basis) and self.document.model,
            self.subject is None and words,
            view,
            colours,
        )
        if drawn == self._drawn:
            return
        self._drawn = drawn
        if self.subject is None:
            self.page = Page([words])
        else:
            try:
                subject = self.subject
                self.page = _page_of(subject, self.document.model, view)
            except InputError as error:  # a stored history that can no longer be read
                self.page = Page([str(error)])
        self._show_page()
        self.page_changed.emit()

    def _what_to_show(self) -> tuple[Subject | None, str, str, str]:
        """The subject, its title, a word on its state, and what to say if there is no subject."""
        document, name, run = self.document, self.document.study, self.runner.current
        if document.selection.table == "record":
            return document.model.record(document.selection.name), f"Record: {document.selection.name}", "", ""
        if (
            document.selection.table == "building"
            and (building := document.model.building(document.selection.name)).model_file
        ):
            return building, f"Imported: {building.name}", "", ""
        if document.selection == BASIS and document.model.basis:
            return document.model.basis, Basis.title, "", ""
        if name is None:
            return None, "Results", "", "Add a study from the Add menu to see results."
        status, result = self.runner.status(name), document.result(name)
        if status == "failed":
            return None, name, "Failed", str(self.runner.failures[name])
        if run and run.study == name and run.partial is not None:
            return (
                run.partial,
                _title(name, run.partial),
                f"Partial: {run.done} of {run.total}" if run.total else "So far",
                "",
            )
        if result is None:
            lack = document.model.study(name).lacks(document.model)
            return None, name, "", "Running…" if status == "running" else f"It {lack}." if lack else "Press Run (F5)."
        badge = (
            "" if document.is_current(name) else "Stale: running…" if status == "running" else "Stale: press Run (F5)"
        )
        return result, _title(name, result), badge, ""

    def _show_page(self) -> None:
        page = self.page
        more = len(page.headline) - _MOST_HEADLINES
        words = "\n".join(page.headline[:_MOST_HEADLINES]) + (f" (and {more} more)" if more > 0 else "")
        self.headline.setText(re.sub(r"(?<=\d) ", "\u00a0", words))  # a number stays on one line with its unit
        names = [*page.tabs, *([_TABLES] if page.tables else [])]
        with QSignalBlocker(self.tabs):
            if [self.tabs.tabText(index) for index in range(self.tabs.count())] != names:
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for name in names:
                    self.tabs.addTab(name)
                self.tabs.updateGeometry()
            self.tabs.setCurrentIndex(names.index(self._tab) if self._tab in names else 0)
        self._show_selectors()
        self._show_tab()

    def _show_selectors(self) -> None:
        wanted = {selector.label: selector for selector in self.page.selectors if len(selector.options) > 1}
        for name, selector in wanted.items():
            if name not in self.selectors:
                self._add_selector(name)
            fill(self.selectors[name][1], selector.options, selector.chosen)
        for name, widgets in self.selectors.items():
            for widget in widgets:
                widget.setVisible(name in wanted)

    def _add_selector(self, name: str) -> None:
        caption, box = self.selectors[name] = label(name, muted=True), combo(3)
        box.setMaximumWidth(240)
        box.currentTextChanged.connect(lambda option: self._choose(name, option))
        self._selector_row.addWidget(caption)
        self._selector_row.addWidget(box, 1 if name in ("Level", "Mode") else 3)

    def _choose(self, name: str, option: str) -> None:
        self._choices[name] = option
        self.refresh()

    def _on_tab(self, index: int) -> None:
        self._tab = self.tabs.tabText(index)
        self._show_tab()

    def _show_tab(self) -> None:
        name = self.tabs.tabText(self.tabs.currentIndex())
        self._stack.setCurrentIndex(name == _TABLES)
        if name == _TABLES:
            self._undrawn = []
            self.tables.show_tables(self.page.tables, self.document.units)
            return
        self._undrawn = list(enumerate(self.page.tabs.get(name, ())))
        self._arrange(len(self._undrawn))
        if self._undrawn:
            self._draw_plots()

    @property
    def settled(self) -> bool:
        return not (self._undrawn or self._soon.isActive())

    def _draw_plots(self) -> None:
        """New plots are slow to make and to style, so the rest wait a turn of the event loop once time is up."""
        deadline = time.monotonic() + _DRAWING_BUDGET_S
        while self._undrawn and time.monotonic() < deadline:
            if self._undrawn[0][0] == len(self.plots):
                self.add_plot()
                self._arrange(self._undrawn[-1][0] + 1)
            else:
                index, figure = self._undrawn.pop(0)
                self.plots[index].show_figure(figure, self.document.units)
                self.plots[index].show_time(self._time)
        if self._undrawn:
            QTimer.singleShot(1, self, self._draw_plots)

    def add_plot(self) -> None:
        """pyqtgraph loads here, once the window is up. Loading it on the worker's thread crashes."""
        from damperstudio.gui.plots import Plot

        self.plots.append(plot := Plot())
        plot.hovered.connect(self.hovered)
        plot.picked.connect(self._choose)
        plot.time_picked.connect(self.time_picked)
        plot.setParent(self._stack.widget(0))

    def _arrange(self, count: int) -> None:
        """Two plots to a row; an odd one out takes a whole row."""
        if self._grid.count() == count:
            return
        for index, plot in enumerate(self.plots):
            self._grid.removeWidget(plot)
            if index < count:
                row, column = divmod(index, 2)
                self._grid.addWidget(plot, row, column, 1, 2 if index == count - 1 and not column else 1)
            plot.setVisible(index < count)
        for line in range(2):
            self._grid.setColumnStretch(line, 1)
            self._grid.setRowStretch(line, int(count > 2 * line))
        self._grid.activate()

    def show_time(self, seconds: float | None) -> None:
        self._time = seconds
        for plot in self.plots:
            plot.show_time(seconds)


def _page_of(subject: Subject, model: Model, view: View) -> Page:
    if isinstance(subject, Basis):
        return present_basis(subject, model, view)
    if isinstance(subject, Result):
        return present(subject, view)
    return present_record(subject, view) if isinstance(subject, Record) else present_import(subject, view)


def _title(study: str, result: Result) -> str:
    return study if "scheme" in result.study.unused else f"{study}: {result.scheme}"
