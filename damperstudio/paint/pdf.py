"""Writes the report as a PDF."""

from itertools import zip_longest
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPageSize, QPainter, QPdfWriter

from damperstudio.engine.control import Control
from damperstudio.io.files import replacing
from damperstudio.model.units import UnitSystem
from damperstudio.paint.colours import LIGHT
from damperstudio.paint.fonts import font, start_qt, unprintable
from damperstudio.paint.sheets import BOTTOM, LEFT, WIDTH, Sheets, write
from damperstudio.report.blocks import Document, Text
from damperstudio.version import __version__

Align = Qt.AlignmentFlag


def write_pdf(document: Document, path: Path, units: UnitSystem, control: Control) -> list[str]:
    """Returns any warnings about the file."""
    start_qt()
    control.announce("Writing the report")
    # Made in memory, because Qt does not report a write that fails.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(96)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(document.title)
    writer.setAuthor(document.author)
    writer.setCreator(f"Damper Studio {__version__}")
    with QPainter(writer) as painter:
        # The first layout finds the headings, the second their pages under the contents, and the third lists those.
        sheets = Sheets(painter, units, [])
        for _ in range(3):
            sheets = Sheets(painter, units, sheets.headings)
            for block, following in zip_longest(document.blocks, document.blocks[1:]):
                control.check()
                sheets.add(block, following)
        warnings = []
        if missing := unprintable(sheets.characters):
            codes = " ".join(f"U+{ord(character):04X}" for character in missing[:8])
            warnings.append(
                f"This computer has no font for {len(missing)} of the report's characters, such as {codes}."
            )
            sheets.add(Text(warnings[0], "bad"))
        for number, page in enumerate(sheets.pages, start=1):
            control.report(number, len(sheets.pages) + 1)
            if number > 1:
                writer.newPage()
            for paint in page:
                paint()
            _paint_footer(painter, document.title, f"Page {number} of {len(sheets.pages)}")
    with replacing(path) as aside:
        aside.write_bytes(buffer.data().data())
    return warnings


def _paint_footer(painter: QPainter, title: str, page: str) -> None:
    face, box = font(9), QRectF(LEFT, BOTTOM + 18, WIDTH, 14)
    title = QFontMetricsF(face).elidedText(title, Qt.TextElideMode.ElideRight, WIDTH / 2)
    write(painter, f"{title} · Damper Studio {__version__}", face, box, LIGHT.muted, Align.AlignLeft)
    write(painter, page, face, box, LIGHT.muted, Align.AlignRight)
