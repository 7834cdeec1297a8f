"""A form with a field for each key of a part."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFormLayout, QLabel, QToolButton, QWidget

from damperstudio.gui.editors.fields import Commit, Context, Field, field_for
from damperstudio.gui.editors.part_list import PartListField
from damperstudio.gui.editors.products import ProductsField
from damperstudio.gui.editors.series import SeriesField
from damperstudio.gui.widgets import clear, combo, configured, fill, label
from damperstudio.language import known, tr
from damperstudio.model.fields import Spec
from damperstudio.model.item import Nested, Part
from damperstudio.model.model import Model
from damperstudio.model.part_list import PartList
from damperstudio.model.products import Products
from damperstudio.model.series import SeriesSpec
from damperstudio.model.starters import as_kind
from damperstudio.model.studies import Study
from damperstudio.model.units import UnitSystem

_WIDEST_LABEL = 120  # pixels, which leaves room for a number and its unit in a narrow pane


class Form(QWidget):
    """`commit` takes a key and its new value. The fields are rebuilt only when the part's class changes.

    Rare keys come last, under `more`. While that is folded, only those that are not at their defaults are shown.
    """

    def __init__(self, commit: Callable[[str, Any], None]) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._commit = commit
        self._class: type[Part] | None = None
        self._foldable: list[Field] = []
        self._first: Collection[str] | None = None
        self.more = configured(QToolButton(self), text=tr("More"), checkable=True, autoRaise=True, visible=False)
        self.more.setToolTip(tr("Settings that are seldom changed."))
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setStyleSheet("QToolButton { border: none; } QToolButton:focus { text-decoration: underline; }")
        self.more.setIconSize(QSize(10, 10))
        self.more.toggled.connect(self._fold)
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(4)
        self._layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)

    def show_part(self, part: Part, model: Model, units: UnitSystem, hidden: Collection[str] = ()) -> None:
        if type(part) is not self._class:
            self._build(type(part))
        records = part.default_records(model) if isinstance(part, Study) else replace(model, basis=None).suite
        context = Context(part.keys_in(model), model, units, tuple(record.name for record in records))
        self._foldable = []
        for key, field in self.fields.items():
            value = getattr(part, key)
            field.show_value(value, context)
            applies = key not in hidden and (field.spec.editable or value is not None)
            is_usual = self._first is not None or value == type(part).model_fields[key].default
            if applies and self._is_rare(key, field.spec) and is_usual:
                self._foldable.append(field)
            else:
                self._layout.setRowVisible(field, applies)
        self._layout.setRowVisible(self.more, bool(self._foldable))
        self.more.setVisible(bool(self._foldable))
        self._fold()

    def show_first(self, keys: Collection[str] | None) -> None:
        """Takes all other keys as rare, and folds them whatever their values. It holds from the next `show_part`."""
        if keys != self._first:
            self._first, self._class = keys, None
            self.show_more(False)

    def _is_rare(self, key: str, spec: Spec) -> bool:
        return spec.rare if self._first is None else key not in self._first

    def show_more(self, shown: bool) -> None:
        """Unfold or fold the rare keys, as a click on `more` does. A nested form has its own."""
        self.more.setChecked(shown)

    def _fold(self) -> None:
        shown = self.more.isChecked()
        self.more.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        for field in self._foldable:
            self._layout.setRowVisible(field, shown)

    def _build(self, cls: type[Part]) -> None:
        self._layout.removeWidget(self.more)
        self.more.setParent(None)  # so that it takes its new place in the order of tabbing
        clear(self._layout)
        while self._layout.rowCount():
            self._layout.removeRow(0)
        self._class, self._foldable, specs = cls, [], cls.specs()
        first = [key for key in self._first or specs if key in specs and not self._is_rare(key, specs[key])]
        made = {key: self._add_row(cls, key, specs[key]) for key in first}
        self._layout.addRow(self.more)
        made |= {key: self._add_row(cls, key, spec) for key, spec in specs.items() if key not in first}
        self.fields = {key: made[key] for key in specs}

    def _add_row(self, cls: type[Part], key: str, spec: Spec) -> Field:
        optional, commit = cls.model_fields[key].default is None, partial(self._commit_for, cls, key)
        if isinstance(spec, PartList):
            field: Field = PartListField(spec, optional, commit, Form)
            field.column.insertWidget(0, label(known(spec.label), bold=True, wrap=True))
            self._layout.addRow(field)
        else:
            editors: dict[type, Any] = {Nested: NestedField, SeriesSpec: SeriesField, Products: ProductsField}
            field = editors.get(type(spec), field_for)(spec, optional, commit)
            self._layout.addRow(_label_of(spec), field)
        return field

    def _commit_for(self, cls: type[Part], key: str, value: Any) -> None:
        if cls is self._class:  # a field that is being taken down still reports the loss of its focus
            self._commit(key, value)


def _label_of(spec: Spec) -> QLabel:
    """Broken into lines at spaces. Qt's own wrapping would split Korean words."""
    made, (first, *words) = label(), known(spec.label).split(" ")
    lines = [first]
    for word in words:
        if made.fontMetrics().horizontalAdvance(longer := f"{lines[-1]} {word}") > _WIDEST_LABEL:
            lines.append(word)
        else:
            lines[-1] = longer
    return configured(made, text="\n".join(lines), toolTip=known(spec.help))


class NestedField(Field):
    """A choice of kind, over the form of that kind."""

    def __init__(self, spec: Nested, optional: bool, commit: Commit) -> None:
        super().__init__(spec, optional, commit)
        self.kinds: list[type[Part] | None] = [*([None] if optional else []), *spec.kinds]
        self.box = combo()
        self.box.activated.connect(self._on_kind)
        self.form = Form(lambda key, value: commit(self.value.replace(**{key: value})))
        self.row.addWidget(self.box)
        self.column.addWidget(self.form)

    def display(self) -> None:
        titles = [known(kind.title) if kind else tr("(none)") for kind in self.kinds]
        fill(self.box, titles, self.kinds.index(None if self.value is None else type(self.value)))
        self.form.setVisible(self.value is not None)
        if self.value is not None:
            self.form.show_part(self.value, self.context.model, self.context.units)

    def _on_kind(self, index: int) -> None:
        kind = self.kinds[index]
        self.offer(lambda: kind and as_kind(kind, self.value, self.context.keys, self.context.model))
        self.display()
