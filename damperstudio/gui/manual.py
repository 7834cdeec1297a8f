"""Shows the manual that ships with the program."""

import re
from itertools import product, starmap

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QTextBrowser, QVBoxLayout, QWidget

from damperstudio.bundle import MANUAL
from damperstudio.gui import theme
from damperstudio.gui.widgets import button
from damperstudio.language import language, tr

_CONTENTS = "README.md"
_PICTURE, _PICTURE_WIDTH = "\ufffc", 900  # the character that stands for one; pixels


def anchor(heading: str) -> str:
    """As links to a heading spell it."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


class Manual(QWidget):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self.setWindowTitle(tr("Manual"))
        self.resize(990, min(700, window.height()))
        self._trail: list[str] = []
        self.browser = QTextBrowser(openLinks=False, searchPaths=[str(MANUAL)])
        self.browser.document().setDocumentMargin(18)
        self.browser.anchorClicked.connect(self._follow)
        self.search = QLineEdit(placeholderText=tr("Search the manual"))
        self.search.returnPressed.connect(self._find)
        top = QHBoxLayout()
        for widget in (
            button(tr("Back"), self._back),
            button(tr("Contents"), lambda: self.show_page(_CONTENTS)),
            self.search,
        ):
            top.addWidget(widget)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.browser)

    @property
    def page(self) -> str:
        return self._trail[-1].partition("#")[0]

    def show_page(self, target: str) -> None:
        """Such as "studies.md#history". A page is in the window's language, if it has been translated."""
        if (MANUAL / (translated := target.replace(".md", f".{language()}.md"))).is_file():
            target = translated
        self._trail.append(target)
        self.browser.setMarkdown((MANUAL / self.page).read_text(encoding="utf-8"))
        self._style_tables()
        self._fit_pictures()
        self.show()
        self.raise_()
        block, wanted = self.browser.document().begin(), target.partition("#")[2]
        while block.isValid():
            if block.blockFormat().headingLevel():
                cursor, spacing = QTextCursor(block), block.blockFormat()
                spacing.setTopMargin(14 * bool(block.blockNumber()))
                spacing.setBottomMargin(6)
                cursor.setBlockFormat(spacing)
                if anchor(block.text()) == wanted:
                    self.browser.moveCursor(QTextCursor.MoveOperation.End)  # so that it comes in at the top
                    self.browser.setTextCursor(cursor)
            block = block.next()

    def _style_tables(self) -> None:
        for table in self.browser.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(4)
                look.setBorderCollapse(True)
                look.setBorder(0)
                look.setBottomMargin(8)
                table.setFormat(look)
                for cell in starmap(table.cellAt, product(range(table.rows()), range(table.columns()))):
                    ruled = cell.format().toTableCellFormat()
                    ruled.setBottomBorder(1)
                    ruled.setBottomBorderStyle(look.BorderStyle.BorderStyle_Solid)
                    ruled.setBottomBorderBrush(QColor(theme.current().rule))
                    cell.setFormat(ruled)

    def _fit_pictures(self) -> None:
        document = self.browser.document()
        cursor = document.find(_PICTURE)
        while not cursor.isNull():
            if (look := cursor.charFormat().toImageFormat()).isValid():
                picture = QImage(str(MANUAL / look.name()))
                picture = picture.scaledToWidth(
                    round(_PICTURE_WIDTH * self.devicePixelRatioF()), Qt.TransformationMode.SmoothTransformation
                )
                document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(look.name()), picture)
                look.setWidth(_PICTURE_WIDTH)
                cursor.setCharFormat(look)
            cursor = document.find(_PICTURE, cursor)

    def _follow(self, link: QUrl) -> None:
        name = link.path() or self.page
        if link.isRelative() and name.endswith(".md") and (MANUAL / name).is_file():
            self.show_page(f"{name}#{link.fragment()}")

    def _back(self) -> None:
        if len(self._trail) > 1:
            self._trail.pop()
            self.show_page(self._trail.pop())

    def _find(self) -> None:
        """The next place on this page, or else the first on the next page that has one."""
        if not (words := self.search.text().strip()) or self.browser.find(words):
            return
        pages = sorted(MANUAL.glob("*.md"), key=lambda path: (path.name <= self.page, path.name))
        if found := next((path for path in pages if words.lower() in path.read_text(encoding="utf-8").lower()), None):
            self.show_page(found.name)
            self.browser.find(words)
