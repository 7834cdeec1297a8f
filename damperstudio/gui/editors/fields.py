"""One editor for each kind of spec. Register a new one in `field_for`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.editors.values import from_text, to_text, unit_symbol
from damperstudio.gui.widgets import combo, configured, fill, label, say
from damperstudio.language import known, language, local, tr
from damperstudio.model.errors import InputError
from damperstudio.model.fields import ByLevel, Choice, Flag, Keys, Option, Reference, References, Spec
from damperstudio.model.model import Model
from damperstudio.model.option_labels import option_label
from damperstudio.model.units import UnitSystem

# Takes a key's new value. Raises ValueError or InputError to refuse it.
Commit = Callable[[Any], None]


@dataclass(frozen=True)
class Context:
    """What a field needs beside its own value: the other keys of its item, the model, and the units.

    `default_records` are those that a study runs if it names none.
    """

    keys: Keys
    model: Model
    units: UnitSystem
    default_records: tuple[str, ...] = ()


def cause_of(error: ValueError | InputError, own_name: object = None) -> str:
    """The reason, naming the item only if it is another than the one being edited."""
    own = isinstance(error, InputError) and getattr(error.item, "name", None) == own_name
    return as_sentence(error.cause if isinstance(error, InputError) and own else error)


def as_sentence(words: object) -> str:
    """A message that stands alone. Only English takes a capital: Korean may start with a key or a symbol."""
    text = local(words)
    return text[:1].upper() + text[1:] if language() == "en" else text


@dataclass(frozen=True)
class NamedChoice(Choice):
    """A dialog's own choice, which is no key of a model. `names` has a label for each option."""

    names: tuple[str, ...]


class Field(QWidget):
    """An input with room under it for the reason that a value was refused."""

    def __init__(self, spec: Spec, optional: bool, commit: Commit) -> None:
        super().__init__(toolTip=known(spec.help))
        self.spec, self.optional, self._commit = spec, optional, commit
        self.value: Any = None
        self.context: Context
        self.error = label(wrap=True)
        self.error.hide()
        self.row = QHBoxLayout()
        self.row.setSpacing(4)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(2)
        self.column.addLayout(self.row)
        self.column.addWidget(self.error)

    def show_value(self, value: Any, context: Context) -> None:
        self.value, self.context = value, context
        self.error.hide()
        self.display()

    def display(self) -> None:
        raise NotImplementedError

    def offer(self, read: Callable[[], Any]) -> bool:
        """Commit what `read` returns, or show why not."""
        try:
            self._commit(read())
        except (ValueError, InputError) as error:
            say(self.error, cause_of(error, self.context.keys.get("name")), theme.current().error)
            return False
        self.error.hide()
        return True

    def choose(self, value: Any) -> None:
        """Commit a value picked from a list, which goes back to the old one if it is refused."""
        self.offer(lambda: value)
        self.display()


class _Line(QLineEdit):
    """Escape takes back what was typed. Until something is typed, undo is the project's."""

    def __init__(self, revert: Callable[[], None]) -> None:
        super().__init__()
        self.setMinimumWidth(50)
        self._revert = revert

    def event(self, event: Any) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == event.Type.ShortcutOverride and not self.isModified():
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isModified():
            self._revert()
        else:
            super().keyPressEvent(event)


class TextField(Field):
    def __init__(self, spec: Spec, optional: bool, commit: Commit) -> None:
        super().__init__(spec, optional, commit)
        self.line = _Line(lambda: self.show_value(self.value, self.context))
        self.line.setReadOnly(not spec.editable)
        self.line.setFrame(spec.editable)
        self.line.editingFinished.connect(self._on_finished)
        self.unit = label(muted=True)
        self._shown = ""
        self.row.addWidget(self.line, 1)
        self.row.addWidget(self.unit)

    def display(self) -> None:
        self._shown = to_text(self.spec, self.value, self.context.keys, self.context.units)
        self.line.setText(self._shown)
        self.line.setCursorPosition(0)
        self.line.setPlaceholderText(tr("varies") if isinstance(self.spec, ByLevel) and self.value is not None else "")
        self.unit.setText(unit_symbol(self.spec, self.context.keys, self.context.units))
        self.unit.setVisible(bool(self.unit.text()))

    def _on_finished(self) -> None:
        # Text that was not changed is not read again, which would round the value to the digits shown.
        text, context = self.line.text(), self.context
        if text == self._shown or self.offer(lambda: from_text(self.spec, text, context.keys, context.units)):
            self.show_value(self.value, self.context)


class ChoiceField(Field):
    """A fixed choice, or the name of another item."""

    def __init__(self, spec: Spec, optional: bool, commit: Commit) -> None:
        super().__init__(spec, optional, commit)
        self.box = combo()
        self.box.activated.connect(lambda index: self.choose(self._options()[index]))
        self.row.addWidget(self.box)

    def _options(self) -> list[str | None]:
        spec = self.spec
        names = self.context.model.names(spec.table) if isinstance(spec, Reference) else getattr(spec, "options", ())
        if isinstance(spec, Option):
            names = tuple(dict.fromkeys(filter(None, [*self.context.keys["options"], self.value])))
        return [*([None] if self.optional else []), *names]

    def display(self) -> None:
        options = self._options()
        fill(self.box, [self._text_of(option) for option in options], options.index(self.value))
        for index, option in enumerate(options):
            self.box.setItemData(index, option)

    def _text_of(self, option: str | None) -> str:
        spec = self.spec
        if option is None:
            return known(spec.empty) if isinstance(spec, Reference) else tr("(default)")
        if isinstance(spec, NamedChoice):
            return known(spec.names[spec.options.index(option)])
        return option_label(option) if isinstance(spec, Choice) else local(option)


class FlagField(Field):
    def __init__(self, spec: Spec, optional: bool, commit: Commit) -> None:
        super().__init__(spec, optional, commit)
        self.box = QCheckBox()
        self.box.clicked.connect(self.choose)
        self.row.addWidget(self.box)

    def display(self) -> None:
        self.box.setChecked(bool(self.value))


class NamesField(Field):
    """A tick for each item of a table. An optional key is left empty while just its default ones are ticked."""

    _MOST_ROWS = 8

    def __init__(self, spec: References, optional: bool, commit: Commit) -> None:
        super().__init__(spec, optional, commit)
        self.table = spec.table
        self.list = configured(QListWidget(), minimumWidth=50)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemChanged.connect(self._on_tick)
        self.row.addWidget(self.list)

    def _rows(self) -> list[QListWidgetItem]:
        return [self.list.item(index) for index in range(self.list.count())]

    def _default(self) -> tuple[str, ...]:
        return self.context.default_records if self.table == "record" else self.context.model.names(self.table)

    def display(self) -> None:
        names = self.context.model.names(self.table)
        with QSignalBlocker(self.list):
            if tuple(row.text() for row in self._rows()) != names:
                self.list.clear()
                self.list.addItems(names)
            for row in self._rows():
                ticked = row.text() in (self.value or self._default())
                row.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self.list.setFixedHeight(min(max(len(names), 1), self._MOST_ROWS) * max(self.list.sizeHintForRow(0), 18) + 6)

    def _on_tick(self) -> None:
        names = [row.text() for row in self._rows() if row.checkState() == Qt.CheckState.Checked]
        self.choose(None if self.optional and set(names) == set(self._default()) else names)


def field_for(spec: Spec, optional: bool, commit: Commit) -> Field:
    if isinstance(spec, References):
        return NamesField(spec, optional, commit)
    if isinstance(spec, Choice | Option | Reference):
        return ChoiceField(spec, optional, commit)
    return (FlagField if isinstance(spec, Flag) else TextField)(spec, optional, commit)
