"""An editor for a list of parts, such as a building's lines: one at a time."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QGuiApplication

from damperstudio.gui.editors.fields import Commit, Field
from damperstudio.gui.editors.level_table import LevelTable
from damperstudio.gui.widgets import button, combo, fill
from damperstudio.language import local, tr
from damperstudio.model.fields import ByLevel
from damperstudio.model.part_list import PartList
from damperstudio.model.starters import with_another


class PartListField(Field):
    """`new_form` makes the form of one part, given the function that commits its keys."""

    def __init__(
        self, spec: PartList, optional: bool, commit: Commit, new_form: Callable[[Callable[[str, Any], None]], Any]
    ) -> None:
        super().__init__(spec, optional, commit)
        self._index, self._with_next = 0, spec.with_next
        self.box = combo()
        self.box.activated.connect(self._show)
        self.add, self.remove = button(tr("Add"), self._add), button(tr("Remove"), self._remove)
        self.form = new_form(lambda key, value: self._change({key: value}))
        self.table = LevelTable(self._change)
        self.row.addWidget(self.box, 1)
        self.paste, self._pasted = button(tr("Paste"), self._paste), spec.pasted
        self.paste.setToolTip(
            tr("Takes the whole table from a spreadsheet's cells, copied with their headings and units.")
        )
        for each in (self.add, self.paste, self.remove):
            each.setMaximumWidth(each.fontMetrics().horizontalAdvance(each.text()) + 20)
            self.row.addWidget(each)
        self.paste.setVisible(spec.pasted is not None)
        self.column.addWidget(self.form)
        self.column.addWidget(self.table)

    def display(self) -> None:
        for each in (self.box, self.remove, self.form, self.table):
            each.setVisible(self.value is not None)
        if self.value is None:
            return
        self._index = min(self._index, len(self.value) - 1)
        part, units = self.value[self._index], self.context.units
        fill(
            self.box, [f"{n}: {local(each.summary(units))}" for n, each in enumerate(self.value, start=1)], self._index
        )
        self.remove.setEnabled(len(self.value) > 1 or self.optional)
        self.form.show_part(part, self.context.model, units)
        columns = [(key, spec) for key, spec in part.specs().items() if isinstance(spec, ByLevel)]
        self.table.setVisible(bool(columns))
        if columns:
            self.table.show_keys(vars(part), columns, units)

    def _show(self, index: int) -> None:
        self._index = index
        self.display()

    def _change(self, changes: dict[str, Any]) -> None:
        parts = list(self.value)
        parts[self._index] = parts[self._index].replace(**changes)
        self._commit(parts)

    def _add(self) -> None:
        index = self._index
        if with_next := self._with_next:
            if self.offer(lambda: with_next(self.value or (), self.context.keys)):
                self._show(len(self.value or ()))
        elif self.offer(lambda: with_another(self.value, index)):
            self._show(index + 1)

    def _paste(self) -> None:
        self.offer(lambda: self._pasted and self._pasted(QGuiApplication.clipboard().text()))

    def _remove(self) -> None:
        self.offer(lambda: [part for index, part in enumerate(self.value) if index != self._index] or None)
