"""Small helpers that many panes use. Names from the user are always shown as plain text."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QComboBox, QDialog, QFileDialog, QLabel, QLayout, QMessageBox, QPushButton, QWidget

from damperstudio.language import local, tr

Dialog = TypeVar("Dialog", bound=QDialog)
Widget = TypeVar("Widget", bound=QWidget)
_MOST_LINES = 20  # in a question


def configured(widget: Widget, **properties: object) -> Widget:
    """Sets Qt properties by name. Constructors take them too, but their type stubs omit the inherited ones."""
    for name, value in properties.items():
        getattr(widget, f"set{name[0].upper()}{name[1:]}")(value)
    return widget


def label(text: str = "", *, bold: bool = False, scale: float = 1.0, wrap: bool = False, muted: bool = False) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    font = made.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * scale)
    made.setFont(font)
    if muted:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return made


def say(target: QLabel, text: str, colour: str) -> None:
    """Show coloured words in a label, or hide it if there are none."""
    palette = target.palette()
    palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
    target.setPalette(palette)
    target.setText(text)
    target.setVisible(bool(text))


def button(text: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(text.replace("&", "&&"), autoDefault=False)
    made.clicked.connect(lambda: action())
    return made


def combo(characters: int = 6) -> QComboBox:
    """A drop-down list that long names do not widen."""
    made = QComboBox()
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(characters)
    return made


def fill(box: QComboBox, options: Sequence[str], chosen: int) -> None:
    with QSignalBlocker(box):
        if [box.itemText(index) for index in range(box.count())] != list(options):
            box.clear()
            box.addItems(options)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        box.setCurrentIndex(chosen)


def clear(layout: QLayout) -> None:
    while layout.count():
        if (item := layout.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()


def open_dialog(dialog: Dialog, on_accept: Callable[[Dialog], None]) -> None:
    dialog.accepted.connect(lambda: on_accept(dialog))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def show_error(parent: QWidget, title: str, text: str) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.Warning, title, text, QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def ask(parent: QWidget, title: str, text: str, buttons: QMessageBox.StandardButton) -> QMessageBox.StandardButton:
    box = QMessageBox(QMessageBox.Icon.Question, title, text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = QMessageBox.StandardButton(box.exec())
    box.deleteLater()
    return answer


def choose(parent: QWidget, title: str, text: str, options: Sequence[str]) -> str | None:
    """The option pressed, or None for Cancel. The first is the default. Options may be messages."""
    box = QMessageBox(QMessageBox.Icon.Question, title, text, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = {option: box.addButton(local(option), QMessageBox.ButtonRole.AcceptRole) for option in options}
    box.setDefaultButton(buttons[options[0]])
    box.exec()
    box.deleteLater()
    return next((option for option, button in buttons.items() if button is box.clickedButton()), None)


def with_lines(question: str, lines: Sequence[str]) -> str:
    """A question, over as many of these messages as a dialog has room for."""
    more = [tr("… and {count} more.", count=len(lines) - _MOST_LINES)] * (len(lines) > _MOST_LINES)
    return "\n".join([question, "", *map(local, lines[:_MOST_LINES]), *more])


def ask_save_path(parent: QWidget, title: str, start: Path, kind: str) -> Path | None:
    """A path that ends as `start` does."""
    chosen, _ = QFileDialog.getSaveFileName(parent, title, str(start), f"{kind} (*{start.suffix})")
    if not chosen:
        return None
    if Path(chosen).suffix.lower() == start.suffix:
        return Path(chosen)
    path, buttons = Path(chosen + start.suffix), QMessageBox.StandardButton
    if (
        path.exists()
        and ask(parent, title, tr("Replace {name}?", name=path.name), buttons.Yes | buttons.No) != buttons.Yes
    ):
        return None
    return path
