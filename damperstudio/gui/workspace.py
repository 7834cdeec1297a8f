"""The middle of the window: the drawing beside the results, and how each follows the other."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.commands import Commands
from damperstudio.gui.drawing import Drawing
from damperstudio.gui.player import Player
from damperstudio.gui.results import ResultsPane
from damperstudio.gui.runner import Runner
from damperstudio.gui.steps.guide import Guide
from damperstudio.gui.widgets import label, say
from damperstudio.language import tr
from damperstudio.model.candidates import bay_is_used
from damperstudio.model.dampers import BARE
from damperstudio.report.shapes import Panel

_USUAL_SHARE = 0.36


class Workspace(QSplitter):
    """`explored_share` is the drawing's share of the width while no step is current."""

    def __init__(self, commands: Commands, runner: Runner, guide: Guide) -> None:
        super().__init__(childrenCollapsible=False)
        self.commands, self.document, self.guide = commands, commands.document, guide
        self.drawing, self.player, self.results = Drawing(self.document), Player(), ResultsPane(self.document, runner)
        self.caption = label(wrap=True)
        self.caption.setContentsMargins(6, 2, 4, 2)
        self.explored_share = _USUAL_SHARE
        self._left = QWidget()
        column, top = QVBoxLayout(self._left), QHBoxLayout()
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        top.addWidget(self.drawing.chooser)
        top.addWidget(self.caption, 1)
        self.drawing.chooser.setMinimumContentsLength(12)
        column.addLayout(top)
        column.addWidget(self.drawing, 1)
        column.addWidget(self.player)
        self.addWidget(self._left)
        self.addWidget(self.results)
        self._connect()

    def _connect(self) -> None:
        drawing, results, player, commands = self.drawing, self.results, self.player, self.commands
        drawing.bays_chosen.connect(self._on_bays)
        drawing.double_clicked.connect(lambda *hit: None if self.guide.number else commands.toggle_device(*hit))
        drawing.menu_wanted.connect(lambda *hit: None if self.guide.number else commands.show_drawing_menu(*hit))
        drawing.is_in_use = lambda panel: bay_is_used(self.document.model, panel.building, panel.place)
        results.instead = self.guide.shown
        results.page_changed.connect(self._follow_page)
        results.adoption_wanted.connect(commands.adopt)
        results.time_picked.connect(player.seek)
        player.posed.connect(drawing.set_pose)
        player.time_changed.connect(results.show_time)
        self.guide.step_changed.connect(self._follow_step)
        self.guide.refreshed.connect(self._on_refresh)
        for step in self.guide.steps:
            step.last_table_wanted.connect(lambda: results.tables.chooser.setCurrentIndex(len(results.page.tables) - 1))
        self.splitterMoved.connect(self._on_moved)

    def reset_layout(self, share: float = 0.0) -> None:
        self.explored_share = share or _USUAL_SHARE
        self._follow_step()

    def _on_moved(self) -> None:
        if not self.guide.number:
            self.explored_share = self.sizes()[0] / sum(self.sizes())

    def _on_bays(self, panels: Sequence[Panel]) -> None:
        if self.guide.step is self.guide.dampers:
            self.guide.dampers.toggle(panels)
        elif not self.guide.number:
            self.commands.fill_bays(panels)

    def _follow_step(self) -> None:
        step = self.guide.step
        share = step.drawing_share if step else 1.0 if self.guide.number else self.explored_share
        self._left.setVisible(share > 0)
        self.results.setVisible(share < 1)
        self.player.setVisible(not self.guide.number)
        self.drawing.set_placing(step is self.guide.dampers)
        self.results.offers_adoption = not self.guide.number
        self.results.forget_choices()
        # Once the docks have taken their room.
        QTimer.singleShot(0, self, lambda: self.setSizes([round(1e4 * share), round(1e4 * (1 - share))]))

    def _on_refresh(self) -> None:
        if self.guide.number:
            self.results.refresh_soon()
        self._show_caption()

    def _follow_page(self) -> None:
        page, result = self.results.page, self.results.result
        proposals = result.proposals if result else {}
        self.drawing.set_proposal(proposals.get(page.proposal or next(iter(proposals), "")))
        self.player.set_animation(page.animation)
        self._show_caption()

    def _show_caption(self) -> None:
        """It says which scheme is drawn. Members are coloured only by a current result of that scheme."""
        document, colours, result = self.document, theme.current(), self.results.result
        scheme, colour = document.scheme, colours.muted
        step, is_proposal = self.guide.step, self.drawing.shows_proposal
        are_candidates = step is self.guide.dampers or (step is self.guide.design and not is_proposal)
        # A candidate's size is only where the design starts; and beside the check's ratios there is no room.
        self.drawing.shows_sizes = not are_candidates and step is not self.guide.check
        if is_proposal:
            words = " "  # the drawing says so itself
        elif are_candidates:
            words = tr("Candidates for the design")
        elif scheme == BARE:
            words = tr("No dampers")
        elif scheme == document.current_scheme:
            words = tr("Scheme: {name}", name=scheme)
        else:
            words, colour = tr("{name}, which is not the current scheme", name=scheme), colours.warning
        say(self.caption, words, colour)
        is_current = result and document.study and document.result(document.study) is result
        is_drawn = is_current and result and result.scheme == scheme and document.is_current(document.study or "")
        self.drawing.show_demands(result if is_drawn and not is_proposal else None)
