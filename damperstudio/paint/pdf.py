"""Writes the report as a PDF."""

from itertools import zip_longest
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPageSize, QPainter, QPdfWriter

from damperstudio.engine.control import Control
from damperstudio.io.files import replacing
from damperstudio.language import local, message, tr
from damperstudio.model.units import UnitSystem
from damperstudio.paint.colours import LIGHT
from damperstudio.paint.fonts import font, start_qt, unprintable
from damperstudio.paint.sheets import BOTTOM, LEFT, WIDTH, Sheets, write
from damperstudio.report.blocks import PROGRAM, Document, Text

Align = Qt.AlignmentFlag


def write_pdf(document: Document, path: Path, units: UnitSystem, control: Control) -> list[str]:
    """Returns any warnings about the file."""
    start_qt()
    control.announce(message("Writing the report"))
    # Made in memory, because Qt does not report a write that fails.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(96)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(document.title)
    writer.setAuthor(document.author)
    writer.setCreator(PROGRAM)
    with QPainter(writer) as painter:
        sheets = laid_out(document, painter, units, control)
        warnings: list[str] = []
        if missing := unprintable(sheets.characters):
            codes = " ".join(f"U+{ord(character):04X}" for character in missing[:8])
            warnings.append(
                message(
                    "This computer has no font for {count} of the report's characters, such as {codes}.",
                    count=len(missing),
                    codes=codes,
                )
            )
            sheets.add(Text(local(warnings[0]), "bad"))
        for number in range(len(sheets.pages)):
            control.report(number + 1, len(sheets.pages) + 1)
            if number:
                writer.newPage()
            paint_page(sheets, number, document.title)
    with replacing(path) as aside:
        aside.write_bytes(buffer.data().data())
    return warnings


def laid_out(document: Document, painter: QPainter, units: UnitSystem, control: Control) -> Sheets:
    """The first layout finds the headings, the second their pages under the contents, and the third lists those."""
    sheets = Sheets(painter, units, [])
    for _ in range(3):
        sheets = Sheets(painter, units, sheets.headings)
        for block, following in zip_longest(document.blocks, document.blocks[1:]):
            control.check()
            sheets.add(block, following)
    return sheets


def paint_page(sheets: Sheets, number: int, title: str) -> None:
    """With its footer. `number` is from 0."""
    for paint in sheets.pages[number]:
        paint()
    painter, page = sheets.painter, tr("Page {number} of {count}", number=number + 1, count=len(sheets.pages))
    face, box = font(9), QRectF(LEFT, BOTTOM + 18, WIDTH, 14)
    title = QFontMetricsF(face).elidedText(title, Qt.TextElideMode.ElideRight, WIDTH / 2)
    write(painter, f"{title} · {PROGRAM}", face, box, LIGHT.muted, Align.AlignLeft)
    write(painter, page, face, box, LIGHT.muted, Align.AlignRight)
