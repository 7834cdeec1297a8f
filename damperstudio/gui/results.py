"""The results pane: the answer in words, then plots, then tables."""

import re
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QLabel, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.document import Document
from damperstudio.gui.rules_view import RulesView, status_look
from damperstudio.gui.runner import Runner
from damperstudio.gui.tables import Tables
from damperstudio.gui.widgets import button, combo, fill, label, say
from damperstudio.language import known, local, message, tr
from damperstudio.model.basis import BASIS, Basis
from damperstudio.model.dampers import BARE
from damperstudio.model.errors import InputError
from damperstudio.model.result import Result
from damperstudio.report import present
from damperstudio.report.design_basis import present_basis
from damperstudio.report.imported import present_import
from damperstudio.report.outcome import meets_limits
from damperstudio.report.page import Figure, Page, View, scheme_label
from damperstudio.report.record import present_record

if TYPE_CHECKING:
    from damperstudio.gui.plots import Plot

_DRAWING_BUDGET_S, _NEXT_TURN_MS = 0.025, 8
_TABLES, _RULES = message("Tables"), message("Rules")
_MOST_HEADLINES = 4


class Shown(NamedTuple):
    """A page, which `make` is asked for anew only when `subject` is another object; or with none, just `words`.

    `badge` is a word on its state.
    """

    title: str
    subject: object = None
    make: Callable[[View], Page] | None = None
    words: str = ""
    badge: str = ""
    is_stale: bool = False
    has_failed: bool = False


class ResultsPane(QWidget):
    """Shows what `instead` gives; or else the selected record, or else the document's study."""

    page_changed = Signal()
    adoption_wanted = Signal(object)  # the proposal's label, or None for the first
    hovered = Signal(str)
    time_picked = Signal(float)

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self.document, self.runner = document, runner
        self.page = Page([])
        self.subject: object = None
        self.instead: Callable[[], Shown | None] = lambda: None
        self.offers_adoption = True
        self.plots: list[Plot] = []
        self.selectors: dict[str, tuple[QLabel, QComboBox]] = {}
        self._choices: dict[str, str] = {}
        self._drawn: object = None
        self._tab = ""
        self._tab_names: list[str] = []
        self._selector_keys: dict[str, list[str]] = {}
        self._undrawn: list[tuple[int, Figure]] = []
        self._time: float | None = None

        self.title, self.badge = label(muted=True), label(bold=True)
        self.title.setMinimumWidth(60)
        self.verdict_icon, self.verdict = QLabel(), label(bold=True, scale=1.15)
        self.adopt = button("", lambda: self.adoption_wanted.emit(self.page.proposal))
        self.adopt.hide()
        self.headline, self.details = label(bold=True, scale=1.1, wrap=True), label(wrap=True)
        for words in (self.headline, self.details):
            words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.tabs.currentChanged.connect(self._on_tab)
        self.tables, self._grid, self._stack = Tables(), QGridLayout(), QStackedWidget()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(2)
        self._stack.addWidget(QWidget())
        self._stack.widget(0).setLayout(self._grid)  # type: ignore[union-attr]
        self._stack.addWidget(self.tables)
        self._stack.addWidget(rules := RulesView())
        self.rules = rules
        self._selector_row = QHBoxLayout()
        self._selector_row.addStretch()
        top = QHBoxLayout()
        top.addWidget(self.verdict_icon)
        top.addWidget(self.verdict)
        top.addWidget(self.title, 1)
        top.addWidget(self.badge)
        top.addWidget(self.adopt)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 4, 4)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self.headline)
        layout.addWidget(self.details)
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
        document.opened.connect(self.forget_choices)

    def refresh_soon(self) -> None:
        self._soon.start()

    def forget_choices(self) -> None:
        self._choices, self._tab = {}, ""

    def refresh(self) -> None:
        if not self.document.is_open:
            return
        shown, colours = self.instead() or self._what_to_show(), theme.current()
        self.subject = shown.subject
        result = self.result
        self.title.setText(shown.title)
        badge = shown.badge or tr("Updating…") * shown.is_stale
        say(self.badge, badge, colours.error if shown.has_failed else colours.warning)
        self._show_verdict(meets_limits(result) if result and not badge else None)
        self.adopt.setVisible(self.offers_adoption and bool(result and result.proposals))
        self.adopt.setEnabled(not badge)
        self.adopt.setText(known(result.study.adoption) if result else "")
        view = View(self.document.units, self.document.model.schemes, dict(self._choices))
        follows_model = shown.make and not isinstance(self.subject, Result) and self.document.model.basis
        drawn = (id(self.subject), follows_model and self.document.model, shown.words, view, colours)
        if drawn == self._drawn:
            return
        self._drawn = drawn
        try:
            self.page = shown.make(view) if shown.make else Page([shown.words])
        except InputError as error:  # a stored history that can no longer be read
            self.page = Page([local(error)])
        self._show_page()
        self.page_changed.emit()

    @property
    def result(self) -> Result | None:
        return self.subject if isinstance(self.subject, Result) else None

    def _show_verdict(self, met: bool | None) -> None:
        word, icon, colour = status_look("pass" if met else "fail")
        say(self.verdict, word.upper() * (met is not None), colour)
        self.verdict_icon.setVisible(met is not None)
        if met is not None:
            self.verdict_icon.setPixmap(theme.icon(icon, colour).pixmap(20, 20))

    def _what_to_show(self) -> Shown:
        document, model, (table, name) = self.document, self.document.model, self.document.selection
        if table == "record":
            record = model.record(name)
            return Shown(tr("Record: {name}", name=name), record, partial(present_record, record))
        if table == "building" and (building := model.building(name)).model_file:
            return Shown(tr("Imported: {name}", name=name), building, partial(present_import, building))
        if document.selection == BASIS and model.basis:
            return Shown(known(Basis.title), model.basis, partial(present_basis, model.basis, model))
        if document.study is None:
            return Shown(tr("Results"), words=tr("Add a study from the Add menu to see results."))
        return self._study(document.study)

    def _study(self, name: str) -> Shown:
        document, run = self.document, self.runner.current
        status, result = self.runner.status(name), document.result(name)
        if status == "failed":
            return Shown(name, words=local(self.runner.failures[name]), badge=tr("Failed"), has_failed=True)
        if run and run.study == name and run.partial is not None:
            badge = tr("Partial: {done} of {total}", done=run.done, total=run.total) if run.total else tr("So far")
            return Shown(self._title(name, run.partial), run.partial, partial(present, run.partial), badge=badge)
        if result is None:
            if run and status == "running":
                return Shown(name, words=self._waiting(local(run.note) or tr("Running…")))
            lack = document.model.study(name).lacks(document.model)
            return Shown(name, words=tr("It {lack}.", lack=lack) if lack else tr("Press Run (F5)."))
        stale = tr("Stale: running…") if status == "running" else tr("Stale: press Run (F5)")
        badge = "" if document.is_current(name) else stale
        return Shown(self._title(name, result), result, partial(present, result), badge=badge)

    def _waiting(self, words: str) -> str:
        return "\n".join(filter(None, (words, self.runner.preparation.words)))

    def _title(self, study: str, result: Result) -> str:
        if "scheme" in result.study.unused:
            return study
        if result.scheme in (self.document.current_scheme, BARE) or result.study.package == "design":
            return f"{study}: {scheme_label(result.scheme)}"
        return tr("{study}: {scheme}, which is not the current scheme", study=study, scheme=result.scheme)

    def _show_page(self) -> None:
        page, result = self.page, self.result
        words = "\n".join(page.headline[:_MOST_HEADLINES])
        if (more := len(page.headline) - _MOST_HEADLINES) > 0:
            words += " " + tr("(and {count} more)", count=more)
        # A number stays on one line with its unit.
        first, _, rest = re.sub(r"(?<=\d) ", "\u00a0", words).partition("\n")
        self.headline.setText(first)
        self.details.setText(rest)
        self.details.setVisible(bool(rest))
        names = [*page.tabs, *([_TABLES] if page.tables else [])]
        if result and "rules" in result:
            names.insert(0 if result.inputs.dampers else 1, _RULES)
        with QSignalBlocker(self.tabs):
            if self._tab_names != names:
                self._tab_names = names
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for name in names:
                    self.tabs.addTab(local(name))
                self.tabs.updateGeometry()
            self.tabs.setCurrentIndex(names.index(self._tab) if self._tab in names else 0)
        self.tabs.setVisible(names != [_TABLES])
        self._show_selectors()
        self._show_tab()

    def _show_selectors(self) -> None:
        wanted = {selector.label: selector for selector in self.page.selectors if len(selector.options) > 1}
        for name, selector in wanted.items():
            if name not in self.selectors:
                self._add_selector(name)
            self._selector_keys[name] = list(selector.keys or selector.options)
            fill(self.selectors[name][1], selector.options, selector.chosen)
        for name, widgets in self.selectors.items():
            for widget in widgets:
                widget.setVisible(name in wanted)

    def _add_selector(self, name: str) -> None:
        caption, box = self.selectors[name] = label(local(name), muted=True), combo(3)
        box.setMaximumWidth(240)
        box.currentIndexChanged.connect(lambda index: self._choose(name, self._selector_keys[name][index]))
        self._selector_row.addWidget(caption)
        self._selector_row.addWidget(box, 1 if name in (message("Floor"), message("Mode")) else 3)

    def _choose(self, name: str, option: str) -> None:
        self._choices[name] = option
        self.refresh()

    def _on_tab(self, index: int) -> None:
        self._tab = self._tab_names[index]
        self._show_tab()

    def _show_tab(self) -> None:
        name = self._tab_names[self.tabs.currentIndex()] if self._tab_names else ""
        if name == _RULES and (result := self.result):
            self._undrawn = []
            self._stack.setCurrentWidget(self.rules)
            self.rules.show_check(result, result.inputs, self.document.units)
            return
        self._stack.setCurrentIndex(name == _TABLES)
        if name == _TABLES:
            self._undrawn = []
            self.tables.show_tables(self.page.tables, self.document.units)
            return
        self._undrawn = list(enumerate(self.page.tabs.get(name, ())))
        self._arrange(len(self._undrawn))
        if self._undrawn and self.plots and self.plots[0].isVisible():
            self._draw_plots()
        elif self._undrawn:
            QTimer.singleShot(_NEXT_TURN_MS, self, self._draw_plots)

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
                if self.plots[index].isHidden():  # its first painting is slow too
                    self.plots[index].show()
                    break
        if self._undrawn:
            QTimer.singleShot(_NEXT_TURN_MS, self, self._draw_plots)

    def add_plot(self) -> None:
        """pyqtgraph loads here, once the window is up. Loading it on the worker's thread crashes."""
        from damperstudio.gui.plots import Plot

        self.plots.append(plot := Plot())
        plot.hovered.connect(self.hovered)
        plot.picked.connect(self._choose)
        plot.time_picked.connect(self.time_picked)
        plot.setParent(self._stack.widget(0))
        policy = plot.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        plot.setSizePolicy(policy)
        plot.hide()

    def _arrange(self, count: int) -> None:
        """Two plots to a row; an odd one out takes a whole row."""
        if self._grid.count() == count:
            return
        for index, plot in enumerate(self.plots):
            self._grid.removeWidget(plot)
            if index < count:
                row, column = divmod(index, 2)
                self._grid.addWidget(plot, row, column, 1, 2 if index == count - 1 and not column else 1)
            else:
                plot.hide()
        for line in range(2):
            self._grid.setColumnStretch(line, 1)
            self._grid.setRowStretch(line, int(count > 2 * line))
        self._grid.activate()

    def show_time(self, seconds: float | None) -> None:
        self._time = seconds
        for plot in self.plots:
            plot.show_time(seconds)
