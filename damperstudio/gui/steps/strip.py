"""The strip of steps, and under it the line that says what to do now."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.steps.step import Button, State
from damperstudio.gui.widgets import configured, label
from damperstudio.language import local, tr

_MOST_LESSER_BUTTONS = 4


class Strip(QWidget):
    chosen = Signal(object)  # a step's number, from 1, or None to explore

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self._names, self._looks = names, dict[QToolButton, object]()
        self.steps = [self._tab(number) for number in range(1, len(names) + 1)]
        self.explore = self._tab(None)
        self.explore.setText(tr("Explore"))
        self.explore.setToolTip(tr("The model tree, with every item and every kind of study."))
        self.words, self._advice = label(wrap=True), QWidget()
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.others = [QPushButton(autoDefault=False) for _ in range(_MOST_LESSER_BUTTONS)]
        self.button = configured(QPushButton(autoDefault=False), objectName="main")
        self._actions: dict[QPushButton, Button] = {}
        top, bottom = QHBoxLayout(), QHBoxLayout(self._advice)
        for tab in self.steps:
            top.addWidget(tab, 1)
        top.addSpacing(14)
        top.addWidget(self.explore)
        top.setSpacing(3)
        bottom.setContentsMargins(6, 4, 0, 2)
        bottom.addWidget(self.words, 1)
        for each in (*self.others, self.button):
            each.clicked.connect(lambda _=False, each=each: self._press(each))
            bottom.addWidget(each)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self._advice)
        self.show_theme()

    def _tab(self, number: int | None) -> QToolButton:
        tab = configured(QToolButton(), checkable=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        tab.setIconSize(QSize(18, 18))
        tab.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        tab.clicked.connect(lambda: self.chosen.emit(number))
        return tab

    def show_theme(self) -> None:
        colours = theme.current()
        self.setStyleSheet(
            _STYLE.format(base=colours.base, rule=colours.rule, accent=colours.accent, text=colours.text)
        )

    def show_states(self, states: Sequence[State], current: int | None) -> None:
        colours = theme.current()
        looks = {
            State.TO_DO: ("circle-dot", colours.muted),
            State.RUNNING: ("hourglass-half", colours.accent),
            State.DONE: ("circle-check", colours.good),
            State.STALE: ("triangle-exclamation", colours.warning),
            State.FAILED: ("square-xmark", colours.error),
        }
        for number, (tab, name, state) in enumerate(zip(self.steps, self._names, states, strict=True), start=1):
            tab.setChecked(number == current)
            if self._looks.get(tab) != looks[state]:
                self._looks[tab] = looks[state]
                tab.setIcon(theme.icon(*looks[state]))
                tab.setText(f" {number}  {local(name)}\n {local(state.value)}")
        self.explore.setChecked(current is None)
        self._advice.setVisible(current is not None)

    def show_advice(self, words: str, main: Button, others: Sequence[Button]) -> None:
        self.words.setText(words)
        self._actions = {self.button: main, **dict(zip(self.others, others, strict=False))}
        for widget in (*self.others, self.button):
            widget.setVisible(widget in self._actions)
            if button := self._actions.get(widget):
                widget.setText(button.text.replace("&", "&&"))
                widget.setEnabled(button.action is not None)

    def _press(self, widget: QPushButton) -> None:
        widget.setFocus()  # commits a field that is being typed in
        if (button := self._actions.get(widget)) and button.action:
            button.action()


_STYLE = (
    "QToolButton{{border:1px solid {rule};border-bottom:3px solid {rule};"  # not shown
    "border-radius:4px;padding:1px 8px;color:{text}}}"  # not shown
    "QToolButton:hover{{background:{base}}}"
    "QToolButton:checked{{background:{base};border-color:{accent};font-weight:bold}}"
    "QPushButton#main{{background:{accent};color:white;font-weight:bold;"
    "border:none;border-radius:4px;padding:6px 20px}}"
    "QPushButton#main:disabled{{background:{rule};color:{base}}}"
)
