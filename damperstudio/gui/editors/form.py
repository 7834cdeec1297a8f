"""A form with a field for each key of a part."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QWidget

from damperstudio.gui.editors.fields import Commit, Context, Field, field_for
from damperstudio.gui.editors.part_list import PartListField
from damperstudio.gui.editors.products import ProductsField
from damperstudio.gui.editors.series import SeriesField
from damperstudio.gui.widgets import clear, combo, fill, label
from damperstudio.model.item import Nested, Part
from damperstudio.model.model import Model
from damperstudio.model.part_list import PartList
from damperstudio.model.products import Products
from damperstudio.model.series import SeriesSpec
from damperstudio.model.starters import as_kind
from damperstudio.model.studies import Study
from damperstudio.model.units import UnitSystem


class Form(QWidget):
    """`commit` takes a key and its new value. The fields are rebuilt only when the part's class changes."""

    def __init__(self, commit: Callable[[str, Any], None]) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._commit = commit
        self._class: type[Part] | None = None
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(4)
        self._layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def show_part(self, part: Part, model: Model, units: UnitSystem, hidden: Collection[str] = ()) -> None:
        if type(part) is not self._class:
            self._build(type(part))
        records = part.default_records(model) if isinstance(part, Study) else replace(model, basis=None).suite
        context = Context(part.keys_in(model), model, units, tuple(record.name for record in records))
        for key, field in self.fields.items():
            value = getattr(part, key)
            field.show_value(value, context)
            self._layout.setRowVisible(field, key not in hidden and (field.spec.editable or value is not None))

    def _build(self, cls: type[Part]) -> None:
        clear(self._layout)
        while self._layout.rowCount():
            self._layout.removeRow(0)
        self._class, self.fields = cls, {}
        for key, spec in cls.specs().items():
            optional, commit = cls.model_fields[key].default is None, partial(self._commit_for, cls, key)
            if isinstance(spec, PartList):
                field: Field = PartListField(spec, optional, commit, Form)
                field.column.insertWidget(0, label(spec.label, bold=True))
                self._layout.addRow(field)
            else:
                editors: dict[type, Any] = {Nested: NestedField, SeriesSpec: SeriesField, Products: ProductsField}
                field = editors.get(type(spec), field_for)(spec, optional, commit)
                self._layout.addRow(spec.label, field)
                self._layout.labelForField(field).setToolTip(spec.help)
            self.fields[key] = field

    def _commit_for(self, cls: type[Part], key: str, value: Any) -> None:
        if cls is self._class:  # a field that is being taken down still reports the loss of its focus
            self._commit(key, value)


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
        titles = [kind.title if kind else "(none)" for kind in self.kinds]
        fill(self.box, titles, self.kinds.index(None if self.value is None else type(self.value)))
        self.form.setVisible(self.value is not None)
        if self.value is not None:
            self.form.show_part(self.value, self.context.model, self.context.units)

    def _on_kind(self, index: int) -> None:
        kind = self.kinds[index]
        self.offer(lambda: kind and as_kind(kind, self.value, self.context.keys, self.context.model))
        self.display()
