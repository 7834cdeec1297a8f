"""A report's pages as pictures for the screen, laid out as the PDF is."""

from PySide6.QtGui import QPainter, QPicture

from damperstudio.engine.control import Control
from damperstudio.model.units import UnitSystem
from damperstudio.paint.pdf import laid_out, paint_page
from damperstudio.report.blocks import Document


def page_pictures(document: Document, units: UnitSystem, control: Control) -> list[QPicture]:
    """Each is an A4 page, in pixels of 1/96 inch."""
    scratch, painter, pictures = QPicture(), QPainter(), []
    painter.begin(scratch)
    try:
        sheets = laid_out(document, painter, units, control)
        for number in range(len(sheets.pages)):
            control.check()
            painter.end()
            pictures.append(picture := QPicture())
            painter.begin(picture)
            paint_page(sheets, number, document.title)
    finally:
        painter.end()
    return pictures
