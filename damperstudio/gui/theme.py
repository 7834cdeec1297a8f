"""Applies the light or dark colours to the window, and makes its icons."""

from functools import cache
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from damperstudio.language import message
from damperstudio.paint.colours import DARK, LIGHT, Theme

SYSTEM, _LIGHT, _DARK = "System", "Light", "Dark"  # not shown: the settings keep these
THEME_CHOICES = {SYSTEM: message("System theme"), _LIGHT: message("Light theme"), _DARK: message("Dark theme")}


def current() -> Theme:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def apply(choice: str) -> None:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if choice == _DARK or (choice == SYSTEM and system_is_dark) else LIGHT
    palette, role = QPalette(QColor(theme.window), QColor(theme.window)), QPalette.ColorRole
    for colour, roles in (
        (theme.base, (role.Base, role.ToolTipBase)),
        (theme.stripe, (role.AlternateBase,)),
        (theme.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.rule, (role.Mid,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        ("#ffffff", (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#8b949e"))
    QApplication.setPalette(palette)
    for widget in QApplication.allWidgets():
        if sheet := widget.styleSheet():  # it has kept the old colours
            widget.setStyleSheet(sheet)


@cache
def _icon_font() -> Any:
    """qtawesome's own entry point loads eight fonts, which takes several times as long as the one that is used."""
    import qtawesome

    return qtawesome.IconicFont(*(font for font in qtawesome._BUNDLED_FONTS if font[0] == "fa6s"))


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Font Awesome icon, by default in the colour of muted text."""
    made: QIcon = _icon_font().icon(f"fa6s.{name}", color=colour or current().muted, color_selected="#ffffff")
    return made
