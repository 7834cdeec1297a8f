"""Writes a report for Word, from the same blocks as the PDF. Words and tables are text, and figures pictures."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QPainter

from damperstudio.engine.control import Control
from damperstudio.io.files import replacing
from damperstudio.language import language, message, tr
from damperstudio.model.units import UnitSystem
from damperstudio.paint.colours import LIGHT
from damperstudio.paint.fonts import start_qt
from damperstudio.paint.sheets import STYLES, WIDTH, cell_colour, column_groups, continued, paint_picture, table_texts
from damperstudio.report.blocks import PROGRAM, Contents, Document, Drawing, NewPage, Pictures, Text
from damperstudio.report.page import Figure, Table

_POINTS, _MILLIMETRES = 0.75, 25.4 / 96  # in a pixel of the PDF's layout
_ROWS_TOGETHER = 14  # a table of so many stays on one page
_SHARPNESS = 3  # a picture's pixels, to one of those
_HEADINGS = {"title": "Title", "chapter": "Heading 1", "section": "Heading 2"}  # not shown
_NORMAL, _CAPTION, _GRID = "Normal", "Caption", "Table Grid"  # not shown
_FONT, _KOREAN_FONT = "Calibri", "Malgun Gothic"  # not shown


def write_docx(document: Document, path: Path, units: UnitSystem, control: Control) -> list[str]:
    """Returns any warnings about the file."""
    start_qt()
    control.announce(message("Writing the report"))
    word = _blank(document)
    for number, block in enumerate(document.blocks):
        control.report(number, len(document.blocks))
        if isinstance(block, Text):
            _add_text(word, block)
        elif isinstance(block, Table):
            _add_table(word, block, units)
        elif isinstance(block, Pictures):
            _add_pictures(word, block, units)
        elif isinstance(block, Contents):
            _add_contents(
                word,
                [each for each in document.blocks if isinstance(each, Text) and each.style in ("chapter", "section")],
            )
        elif isinstance(block, NewPage):
            word.add_page_break()
    with replacing(path) as aside:
        word.save(str(aside))
    return []


def _blank(document: Document) -> Any:
    word = docx.Document()
    properties, section = word.core_properties, word.sections[0]
    properties.title, properties.author = document.title[:255], document.author[:255]
    properties.comments = properties.last_modified_by = ""
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm((210 - WIDTH * _MILLIMETRES) / 2 - 0.5)
    section.top_margin = section.bottom_margin = Mm(18)
    normal = word.styles[_NORMAL]
    normal.font.name, normal.font.size = _FONT, Pt(10)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(3), 1
    normal.element.get_or_add_rPr().get_or_add_rFonts().set(qn("w:eastAsia"), _KOREAN_FONT)
    if language() == "ko":
        # Word then breaks lines, checks spelling and picks the headings' font as for Korean.
        for tag in word.styles.element.iter(qn("w:lang")):
            tag.set(qn("w:eastAsia"), "ko-KR")
        for tag in word.settings.element.iter(qn("w:themeFontLang")):
            tag.set(qn("w:eastAsia"), "ko-KR")
    footer = section.footer.paragraphs[0]
    footer.add_run(f"{document.title} · {PROGRAM} · ")
    for field, after in (("PAGE", " / "), ("NUMPAGES", "")):
        _field_mark(footer, "begin", field)
        _field_mark(footer, "end")
        footer.add_run(after)
    # Word then fills in the pages of the contents as it opens the file.
    word.settings.element.find(qn("w:compat")).addprevious(OxmlElement("w:updateFields", {qn("w:val"): "true"}))
    return word


def _field_mark(paragraph: Any, kind: str, instruction: str = "") -> None:
    """The start or the end of a field, such as a page number, that Word keeps up to date."""
    for each in ("begin", "separate") if kind == "begin" else ("end",):
        paragraph.add_run().element.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): each}))
        if each == "begin":
            paragraph.add_run().element.append(code := OxmlElement("w:instrText"))
            code.text = instruction


def _add_text(word: Any, text: Text) -> None:
    if text.style in _HEADINGS:
        word.add_paragraph(text.words, _HEADINGS[text.style])
        return
    size, bold, colour, above, room = STYLES[text.style]
    paragraph = word.add_paragraph()
    paragraph.paragraph_format.space_before, paragraph.paragraph_format.keep_with_next = Pt(_POINTS * above), bool(room)
    _add_run(paragraph, text.words, size - 1, bold, colour)


def _add_run(paragraph: Any, words: str, points: float, bold: bool, colour: str) -> None:
    font = paragraph.add_run(words).font
    font.size, font.bold, font.color.rgb = Pt(points), bold, RGBColor.from_string(colour.removeprefix("#"))


def _add_contents(word: Any, headings: Sequence[Text]) -> None:
    """A table of contents that lists the headings now, and gains their pages when Word updates it."""
    _add_text(word, Text(tr("Contents"), "label"))
    for number, heading in enumerate(headings):
        paragraph = word.add_paragraph()
        paragraph.paragraph_format.left_indent = Mm(6 * (heading.style == "section"))
        if not number:
            _field_mark(paragraph, "begin", r'TOC \o "1-2" \h')
        paragraph.add_run(heading.words)
    _field_mark(paragraph, "end")


def _add_table(word: Any, table: Table, units: UnitSystem) -> None:
    texts, worded = table_texts(table, units)
    for number, widths in enumerate(column_groups(texts)):
        if table.title:
            caption = word.add_paragraph(continued(table) if number else table.title, _CAPTION).paragraph_format
            caption.keep_with_next, caption.space_before, caption.space_after = True, Pt(8), Pt(2)
        grid = word.add_table(len(texts), len(widths), _GRID)
        grid.autofit = False
        grid._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins := OxmlElement("w:tblCellMar"))
        margins.extend(OxmlElement(f"w:{side}", {qn("w:w"): "30", qn("w:type"): "dxa"}) for side in ("left", "right"))
        grid.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for column, width in zip(grid.columns, widths.values(), strict=True):
            column.width = Mm(width * _MILLIMETRES)
        for index, (row, own) in enumerate(zip(grid.rows, texts, strict=True)):
            row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
            for cell, (place, width) in zip(row.cells, widths.items(), strict=True):
                cell.width, paragraph = Mm(width * _MILLIMETRES), cell.paragraphs[0]
                paragraph.paragraph_format.space_after, paragraph.paragraph_format.keep_with_next = (
                    0,
                    index < min(len(texts) - 1, _ROWS_TOGETHER),
                )
                paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if worded[place] else WD_ALIGN_PARAGRAPH.RIGHT
                _add_run(paragraph, own[place], 7, not index, cell_colour(own[place]))
    _add_text(word, Text(table.note, "small"))


def _add_pictures(word: Any, block: Pictures, units: UnitSystem) -> None:
    """A row of pictures is a table with no lines, with each one's title above it as text."""
    across = min(block.across, len(block.items)) if block.items else 1
    width = WIDTH / (across if isinstance(block.items[:1] and block.items[0], Drawing) else block.across) - 16
    for start in range(0, len(block.items), across):
        items = block.items[start : start + across]
        row = word.add_table(1, across).rows[0]
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        for cell, item in zip(row.cells, items, strict=False):
            _add_run(cell.paragraphs[0], item.title, 8, True, LIGHT.text)
            picture = (
                cell.add_paragraph()
                .add_run()
                .add_picture(_picture(item, width, block.height, units), Mm(width * _MILLIMETRES))
            )
            picture._inline.docPr.set("descr", item.title)


def _picture(item: Figure | Drawing, width: float, height: float, units: UnitSystem) -> io.BytesIO:
    """A PNG, without the band at its top where a title would be."""
    band = 0 if isinstance(item, Drawing) else 20
    image = QImage(round(_SHARPNESS * width), round(_SHARPNESS * (height - band)), QImage.Format.Format_RGB32)
    image.fill(LIGHT.base)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(_SHARPNESS, _SHARPNESS)
        paint_picture(painter, QRectF(0, -band, width, height), item, units, titled=False)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return io.BytesIO(buffer.data().data())
