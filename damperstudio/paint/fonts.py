"""The fonts of the report, and whether they have the characters that it needs."""

import sys
from functools import cache

from PySide6.QtGui import QFont, QFontDatabase, QTextLayout
from PySide6.QtWidgets import QApplication

from damperstudio.bundle import RESOURCES

FAMILIES = ["Segoe UI", "Helvetica Neue", "DejaVu Sans", "Malgun Gothic", "NanumGothic"]  # not shown


@cache
def start_qt() -> object:
    """Fonts need an application. Without a window, it needs no display either."""
    platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
    application = QApplication.instance() or QApplication(["damperstudio", *platform])
    # The installer brings some, for a machine that has none for Korean.
    for path in sorted((RESOURCES / "fonts").glob("*.ttf")):
        # By its name, FreeType on Windows cannot open one in a folder named in Hangul.
        QFontDatabase.addApplicationFontFromData(path.read_bytes())
    return application


def font(pixels: int, bold: bool = False) -> QFont:
    made = QFont(FAMILIES)
    made.setPixelSize(pixels)
    made.setBold(bold)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    made.setFeature(QFont.Tag.fromString("liga"), 0)  # or a search of the PDF would miss "office"
    return made


def unprintable(characters: set[str]) -> str:
    """Those that no font on this machine has."""
    missing = ""
    for character in sorted(each for each in characters if not each.isascii() and each.isprintable()):
        layout = QTextLayout(character, font(12))
        layout.beginLayout()
        layout.createLine()
        layout.endLayout()
        missing += character * any(0 in run.glyphIndexes() for run in layout.glyphRuns())
    return missing
