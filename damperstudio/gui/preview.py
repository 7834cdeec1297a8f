"""Shows a report's pages, one under another, as they will print."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPicture, QResizeEvent
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.widgets import label

_A4 = QSize(794, 1123)  # pixels of 1/96 inch
_GAP, _MOST_ZOOM = 14, 1.15


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.note, self.sheets = label(bold=True, wrap=True), _Sheets()
        self.note.setContentsMargins(10, 8, 10, 8)
        self.area = QScrollArea(widgetResizable=True)
        self.area.setFrameShape(QScrollArea.Shape.NoFrame)
        self.area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.area.setWidget(self.sheets)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.note)
        layout.addWidget(self.area, 1)

    def show_pages(self, pages: Sequence[QPicture], note: str) -> None:
        """With a note, they are out of date, and are dimmed."""
        self.note.setText(note)
        self.note.setVisible(bool(note))
        if (pages, bool(note)) != (self.sheets.pages, self.sheets.is_dimmed):
            self.sheets.pages, self.sheets.is_dimmed = pages, bool(note)
            self.sheets.fit()


class _Sheets(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pages: Sequence[QPicture] = []
        self.is_dimmed = False

    @property
    def _zoom(self) -> float:
        return min((self.width() - 2 * _GAP) / _A4.width(), _MOST_ZOOM)

    def _box(self, number: int) -> QRectF:
        width, height = self._zoom * _A4.width(), self._zoom * _A4.height()
        return QRectF((self.width() - width) / 2, _GAP + number * (height + _GAP), width, height)

    def fit(self) -> None:
        self.setMinimumHeight(round(self._box(len(self.pages)).top()))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme.current().rule))
            for number, page in enumerate(self.pages):
                if (box := self._box(number)).intersects(QRectF(event.rect())):
                    painter.fillRect(box, Qt.GlobalColor.white)
                    painter.save()
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    painter.translate(box.topLeft())
                    painter.scale(self._zoom, self._zoom)
                    painter.drawPicture(0, 0, page)
                    painter.restore()
                    if self.is_dimmed:
                        painter.fillRect(box, QColor(255, 255, 255, 150))
