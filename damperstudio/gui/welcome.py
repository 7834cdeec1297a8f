"""The first page: the ways to start, recent projects, and examples."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QCommandLinkButton, QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from damperstudio.bundle import examples
from damperstudio.gui.widgets import button, clear, label
from damperstudio.language import LANGUAGES, known, language, tr

_MOST_RECENT = 3
_FRAMED = (
    "QCommandLinkButton{border:1px solid palette(highlight);border-radius:5px;background:palette(base)}"  # not shown
)


class Welcome(QScrollArea):
    new_wanted = Signal()
    open_wanted = Signal()
    import_wanted = Signal()
    table_wanted = Signal()
    language_chosen = Signal(str)
    tutorial_wanted = Signal()
    path_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(self.Shape.NoFrame)
        start, self._recent = QVBoxLayout(), QVBoxLayout()
        start.addWidget(label(tr("Start"), bold=True, scale=1.2))
        for title, summary, signal in (
            (tr("Import a model"), tr("The text file of an ETABS or SAP2000 model."), self.import_wanted),
            (tr("Paste a storey table"), tr("Heights, masses and stiffnesses from a spreadsheet."), self.table_wanted),
            (tr("New project"), tr("Describe a regular building in a few numbers."), self.new_wanted),
            (tr("Open"), tr("A .damper project or a .toml model."), self.open_wanted),
            (tr("Tutorial"), tr("The seven steps, with pictures."), self.tutorial_wanted),
        ):
            start.addWidget(link := _link(title, summary, signal.emit))
            link.setStyleSheet(_FRAMED)
        start.addLayout(self._recent)
        start.addStretch()

        cards, listed = QGridLayout(), examples()
        columns = 1 + (len(listed) > 5)
        for index, example in enumerate(listed):
            cards.addWidget(
                self._file_link(known(example.name), known(example.summary), example.path), *divmod(index, columns)
            )
        offered = QVBoxLayout()
        offered.addWidget(label(tr("Examples"), bold=True, scale=1.2))
        offered.addLayout(cards)
        offered.addStretch()

        body = QHBoxLayout()
        body.setSpacing(32)
        body.addLayout(start, 2)
        body.addLayout(offered, 5)
        page = QWidget(maximumWidth=1120)
        column = QVBoxLayout(page)
        column.setContentsMargins(40, 24, 40, 12)
        top = QHBoxLayout()
        top.addWidget(label("Damper Studio", bold=True, scale=2.4), 1)  # not shown
        for code in LANGUAGES.keys() - {language()}:
            top.addWidget(button(LANGUAGES[code], partial(self.language_chosen.emit, code)))
        column.addLayout(top)
        column.addWidget(
            label(
                tr("Your building goes in. A checked damper design and its calculation package come out."),
                scale=1.1,
                muted=True,
            )
        )
        column.addSpacing(14)
        column.addLayout(body)
        for layout in (start, offered, cards, self._recent):
            layout.setSpacing(4)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.setWidget(page)

    def show_recent(self, paths: list[Path]) -> None:
        clear(self._recent)
        if paths:
            self._recent.addWidget(label("\n" + tr("Recent"), bold=True, scale=1.2))
        for path in paths[:_MOST_RECENT]:
            self._recent.addWidget(self._file_link(path.name, str(path.parent), path))

    def _file_link(self, title: str, summary: str, path: Path) -> QCommandLinkButton:
        return _link(title, summary, lambda: self.path_chosen.emit(path))


def _link(title: str, summary: str, action: Callable[[], None]) -> QCommandLinkButton:
    link = QCommandLinkButton(title.replace("&", "&&"), summary)
    link.setIcon(QIcon())
    link.setMinimumWidth(200)
    link.setCursor(Qt.CursorShape.PointingHandCursor)
    link.clicked.connect(lambda: action())
    return link
