"""The first page: examples, recent projects, and New."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QCommandLinkButton, QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from damperstudio.bundle import examples
from damperstudio.gui.widgets import clear, label

_MOST_RECENT = 4


class Welcome(QScrollArea):
    new_wanted = Signal()
    open_wanted = Signal()
    import_wanted = Signal()
    tutorial_wanted = Signal()
    path_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(self.Shape.NoFrame)
        start, self._recent = QVBoxLayout(), QVBoxLayout()
        start.addWidget(label("Start", bold=True, scale=1.2))
        start.addWidget(_link("Import", "Your ETABS or SAP2000 model.", self.import_wanted.emit))
        start.addWidget(_link("New project", "A building that already runs.", self.new_wanted.emit))
        start.addWidget(_link("Open", "A .damper project or a .toml model.", self.open_wanted.emit))
        start.addWidget(_link("Tutorial", "From a bare building to its report.", self.tutorial_wanted.emit))
        start.addLayout(self._recent)
        start.addStretch()

        cards, listed = QGridLayout(), examples()
        columns = 1 + (len(listed) > 5)
        for index, example in enumerate(listed):
            cards.addWidget(self._file_link(example.name, example.summary, example.path), *divmod(index, columns))
        offered = QVBoxLayout()
        offered.addWidget(label("Examples", bold=True, scale=1.2))
        offered.addLayout(cards)
        offered.addStretch()

        body = QHBoxLayout()
        body.setSpacing(32)
        body.addLayout(start, 2)
        body.addLayout(offered, 5)
        page = QWidget(maximumWidth=1120)
        column = QVBoxLayout(page)
        column.setContentsMargins(40, 36, 40, 20)
        column.addWidget(label("Damper Studio", bold=True, scale=2.4))
        column.addWidget(
            label("Model a building, add dampers, and shake it with real earthquakes.", scale=1.1, muted=True)
        )
        column.addSpacing(24)
        column.addLayout(body)
        for layout in (start, offered, cards, self._recent):
            layout.setSpacing(4)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.setWidget(page)

    def show_recent(self, paths: list[Path]) -> None:
        clear(self._recent)
        if paths:
            self._recent.addWidget(label("\nRecent", bold=True, scale=1.2))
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
