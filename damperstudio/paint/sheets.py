"""Lays a report's blocks out on A4 pages, as lists of things to paint. Lengths are pixels of 1/96 inch."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QTextOption

from damperstudio.language import local, message, tr
from damperstudio.model.units import UnitSystem
from damperstudio.paint.camera import Camera
from damperstudio.paint.colours import LIGHT
from damperstudio.paint.figure import paint_figure
from damperstudio.paint.fonts import font
from damperstudio.paint.scene import paint_scene
from damperstudio.report.blocks import Block, Contents, Drawing, NewPage, Pictures, Text
from damperstudio.report.page import Figure, Table

Align = Qt.AlignmentFlag
LEFT, TOP, WIDTH, BOTTOM = 66.0, 60.0, 664.0, 1056.0
# For each style of text: its size, whether it is bold, its colour, the space above it, and the room that must follow.
STYLES = {
    "title": (26, True, LIGHT.text, 0, 0),
    "chapter": (18, True, LIGHT.accent, 26, 330),
    "section": (14, True, LIGHT.text, 20, 290),
    "label": (11, True, LIGHT.text, 10, 45),
    "body": (11, False, LIGHT.text, 4, 0),
    "strong": (11, True, LIGHT.text, 4, 0),
    "good": (12, True, LIGHT.good, 6, 0),
    "bad": (12, True, LIGHT.error, 6, 0),
    "caution": (11, True, LIGHT.warning, 4, 0),
    "small": (10, False, "#414b56", 4, 0),
}
_PADDING = 5.0
# A column of words is narrowed through these widths before its table is cut in two.
_WIDEST_WORDS = (215.0, 170.0, 135.0)
_RESULT_COLOURS = {message("FAIL"): LIGHT.error, message("NOT MET"): LIGHT.error, message("pass"): LIGHT.good}
_LONGEST_PARAGRAPH = 2500  # characters: well under a page


class Sheets:
    """`headings` are those of an earlier layout, each with its style and page, for the contents."""

    def __init__(self, painter: QPainter, units: UnitSystem, headings: list[tuple[Text, int]]) -> None:
        self.painter, self.units, self._listed = painter, units, headings
        self.pages: list[list[Callable[[], None]]] = [[]]
        self.headings: list[tuple[Text, int]] = []
        self.characters: set[str] = set()
        self._y = TOP

    def add(self, block: Block, following: Block | None = None) -> None:
        if isinstance(block, Text):
            # A heading needs less room under it if plain words follow.
            self._text(block, 130 * (block.style == "chapter" and getattr(following, "style", "") == "body"))
        elif isinstance(block, Table):
            self._table(block)
        elif isinstance(block, Pictures):
            self._pictures(block)
        elif isinstance(block, Contents):
            self._contents()
        elif isinstance(block, NewPage):
            self._make_room(BOTTOM)

    def _make_room(self, height: float) -> bool:
        """Returns whether that took a new page."""
        if full := self._y + height > BOTTOM and self._y > TOP:
            self.pages.append([])
            self._y = TOP
        return full

    def _height(self, words: str, face: QFont, width: float) -> float:
        self.painter.setFont(face)
        return self.painter.boundingRect(QRectF(0, 0, width, 1e5), words or " ", _wrapping(Align.AlignLeft)).height()

    def _write(
        self, words: str, face: QFont, box: QRectF, colour: str = LIGHT.text, align: Align = Align.AlignLeft
    ) -> None:
        self.characters.update(words)
        self.pages[-1].append(partial(write, self.painter, words, face, box, colour, align))

    def _rule(self, left: float, width: float, colour: str, weight: float) -> None:
        ends = QPointF(left, self._y), QPointF(left + width, self._y)

        def paint() -> None:
            self.painter.setPen(QPen(QColor(colour), weight))
            self.painter.drawLine(*ends)

        self.pages[-1].append(paint)

    def _text(self, text: Text, followed_by: float = 0) -> None:
        size, bold, colour, above, room = STYLES[text.style]
        for start in range(0, len(text.words), _LONGEST_PARAGRAPH):
            words, face = text.words[start : start + _LONGEST_PARAGRAPH], font(size, bold)
            height = self._height(words, face, WIDTH)
            self._make_room(above + height + (followed_by or room))
            self._y += above * (self._y > TOP)
            self._write(words, face, QRectF(LEFT, self._y, WIDTH, height), colour)
            self._y += height
        if text.style in ("chapter", "section"):
            self.headings.append((text, len(self.pages)))

    def _contents(self) -> None:
        self._text(Text(tr("Contents"), "label"))
        for heading, page in self._listed:
            face, indent = font(11, heading.style == "chapter"), 16 * (heading.style == "section")
            height = self._height(heading.words, face, WIDTH / 1.5) + 2
            self._make_room(height)
            self._write(heading.words, face, QRectF(LEFT + indent, self._y + 2, WIDTH / 1.5, height))
            self._write(str(page), face, QRectF(LEFT, self._y + 2, WIDTH / 1.3, height), align=Align.AlignRight)
            self._y += height

    def _pictures(self, block: Pictures) -> None:
        items, height = block.items, block.height
        across = min(len(items), block.across) if items and isinstance(items[0], Drawing) else block.across
        for start in range(0, len(items), across):
            self._make_room(height + 6)
            for column, item in enumerate(items[start : start + across]):
                box = QRectF(LEFT + column * WIDTH / across, self._y + 6, WIDTH / across, height)
                self.characters.update(item.title)
                self.pages[-1].append(partial(paint_picture, self.painter, box, item, self.units))
            self._y += height + 6

    def _table(self, table: Table) -> None:
        """One that is too wide is cut into several, each with the first column. Its headings repeat on each page."""
        texts, worded = table_texts(table, self.units)
        for number, widths in enumerate(column_groups(texts)):
            aligns = [Align.AlignLeft if worded[column] else Align.AlignRight for column in widths]
            heading, *body = ([row[column] for column in widths] for row in texts)
            title = continued(table) if number else table.title
            sizes = list(widths.values())
            self._text(Text(title, "label"), followed_by=40 + 16 * min(len(body), 13))
            self._y += 8 * (not title)
            self._row(heading, sizes, aligns, bold=True)
            for row in body:
                if self._make_room(self._row_height(row, sizes, font(9))):
                    self._text(Text(continued(table), "label"))
                    self._row(heading, sizes, aligns, bold=True)
                self._row(row, sizes, aligns)
        if table.note:
            self._text(Text(table.note, "small"))

    def _row_height(self, row: list[str], widths: list[float], face: QFont) -> float:
        metrics = QFontMetricsF(face)
        rooms = [(text, width - 2 * _PADDING) for text, width in zip(row, widths, strict=True)]
        long = [(text, room) for text, room in rooms if "\n" in text or metrics.horizontalAdvance(text) > room - 1]
        return max([metrics.height(), *(self._height(text, face, width) for text, width in long)]) + 4

    def _row(self, row: list[str], widths: list[float], aligns: list[Align], bold: bool = False) -> None:
        face, x = font(9, bold), LEFT
        height = self._row_height(row, widths, face)
        self._y += 2 * bold
        for text, width, align in zip(row, widths, aligns, strict=True):
            box = QRectF(x + _PADDING, self._y + 2, width - 2 * _PADDING, height - 4)
            colour = cell_colour(text)
            self._write(text, face, box, colour, align | (Align.AlignBottom if bold else Align.AlignTop))
            x += width
        self._y += height
        self._rule(LEFT, sum(widths), LIGHT.text if bold else LIGHT.rule, 0.9 if bold else 0.6)


def cell_colour(text: str) -> str:
    """A cell that gives a result stands out."""
    return next((colour for words, colour in _RESULT_COLOURS.items() if local(words) == text), LIGHT.text)


def continued(table: Table) -> str:
    return tr("{title} (continued)", title=table.title)


def table_texts(table: Table, units: UnitSystem) -> tuple[list[list[str]], list[bool]]:
    """Its cells, with the headings first; and for each column, whether it holds words."""
    texts, rows = table.cells(units), table.rows(units)
    texts[0] = [heading.replace(" (", "\n(", 1) for heading in texts[0]]
    return texts, [any(isinstance(cell, str) and cell for cell in column[1:]) for column in zip(*rows, strict=True)]


def paint_picture(
    painter: QPainter, box: QRectF, item: Figure | Drawing, units: UnitSystem, titled: bool = True
) -> None:
    item = item if titled else replace(item, title="")
    if isinstance(item, Figure):
        paint_figure(painter, box, item, units, font(9))
        return
    write(painter, item.title, font(9, True), box, LIGHT.text, Align.AlignHCenter)
    painter.save()
    painter.setFont(font(9))
    painter.translate(box.left(), box.top() + 10)
    paint_scene(
        painter,
        item.scene,
        Camera.fitting(item.scene, box.width(), box.height() - 10),
        LIGHT,
        LIGHT.colour(item.colour),
    )
    painter.restore()


def write(painter: QPainter, words: str, face: QFont, box: QRectF, colour: str, align: Align) -> None:
    painter.setFont(face)
    painter.setPen(QColor(colour))
    option = _wrapping(align)
    # The box only places the text. A line in a taller fallback font must not be cut off by it.
    grown = box.adjusted(0, -30, 0, 0) if align & Align.AlignBottom else box.adjusted(0, 0, 0, 30)
    painter.drawText(grown, words, option)


def _wrapping(align: Align) -> QTextOption:
    option = QTextOption(align)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    return option


def column_groups(texts: list[list[str]]) -> Iterator[dict[int, float]]:
    """The width of each column, by its number, in groups that each fit the page."""
    body, head = QFontMetricsF(font(9)), QFontMetricsF(font(9, True))
    least, wanted, words = [], [], []
    for heading, *cells in zip(*texts, strict=True):
        widest = max(map(body.horizontalAdvance, cells), default=0)
        longest_word = max(map(head.horizontalAdvance, heading.split()), default=0)
        words.append(max(widest, longest_word))
        wanted.append(max(widest, *map(head.horizontalAdvance, heading.split("\n"))) + 2 * _PADDING + 2)
    for most in _WIDEST_WORDS:
        if sum(least := [min(each, most) + 2 * _PADDING + 2 for each in words]) <= WIDTH:
            break
    groups = [[0]]
    for column in range(1, len(least)):
        # A column of units stays with its numbers.
        follower = least[column + 1] if texts[0][column + 1 : column + 2] == [tr("Unit")] else 0
        if sum(least[each] for each in groups[-1]) + least[column] + follower > WIDTH and len(groups[-1]) > 1:
            groups.append([0])
        groups[-1].append(column)
    for group in groups:
        spare, wish = WIDTH - sum(least[each] for each in group), sum(wanted[each] - least[each] for each in group)
        share = min(max(spare / wish, 0), 1) if wish else 0
        yield {each: least[each] + share * (wanted[each] - least[each]) for each in group}
