"""The properties of whatever is selected."""

from typing import Annotated, Any

from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from damperstudio.gui.document import PROJECT, Document
from damperstudio.gui.editors.exponent_note import ExponentNote
from damperstudio.gui.editors.form import Form
from damperstudio.gui.editors.level_table import LevelTable
from damperstudio.gui.editors.size_slider import SizeSlider
from damperstudio.gui.widgets import button, label
from damperstudio.language import known, tr
from damperstudio.model.dampers import Damper
from damperstudio.model.fields import ByLevel, Text, levels_of
from damperstudio.model.item import Item
from damperstudio.model.job import Job

# A device's own properties come before these, which are the ones to scroll to in a narrow pane.
_PLACING = ("count", "angle", "brace_stiffness")


class _Named(Item):
    """Stands in for a scheme, which has only a name."""

    title = "Scheme"


class _Project(Job, Item):
    title = "Project"
    last_keys = tuple(Job.specs())

    author: Annotated[str | None, Text("Author", "Who the report says it is by.")] = None


class PropertiesPanel(QScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self.setMinimumWidth(250)
        self.document = document
        self._ref = PROJECT
        self.title = label(bold=True, scale=1.1, wrap=True)
        self.show_scheme = button(tr("Show this scheme's results"), lambda: document.show_results_of(document.scheme))
        self.form = Form(lambda key, value: self._commit({key: value}))
        self.exponent_note = ExponentNote(document)
        self.convert = button("", self._convert)
        self.slider = SizeSlider(document)
        self.table = LevelTable(self._commit)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(8, 6, 8, 6)
        for widget in (self.title, self.show_scheme, self.form, self.exponent_note, self.convert, self.slider):
            layout.addWidget(widget)
        layout.addWidget(self.table, 100)
        layout.addStretch(1)
        self.setWidget(body)
        self.setFrameShape(self.Shape.NoFrame)
        for signal in (document.model_changed, document.selection_changed, document.appearance_changed):
            signal.connect(self.refresh)

    def _commit(self, changes: dict[str, Any]) -> None:
        ref, before = self._ref, self.document.model
        self.document.update(ref, **changes)
        if "exponent" in changes and "coefficient" not in changes:
            self.exponent_note.show_change(ref, before)

    def _convert(self) -> None:
        changes, *_ = self.document.model.damper(self._ref.name).conversions().values()
        self.document.update(self._ref, **changes)

    def refresh(self) -> None:
        document, model = self.document, self.document.model
        if not document.is_open:
            return
        ref = self._ref = document.selection
        if ref == PROJECT:
            item: Item = _Project.from_keys({"name": model.name, "author": model.author, **dict(model.job or ())})
        elif ref.table == "scheme":
            item = _Named(name=ref.name)
        else:
            item = model.find(ref)
        hidden = item.irrelevant_in(model)
        self.title.setText(known(item.title or ref.table.capitalize()))
        study = document.study_for_schemes
        elsewhere = study is not None and (study != document.study or document.scheme != document.study_scheme)
        self.show_scheme.setVisible(ref.table in ("scheme", "damper") and elsewhere)
        self.form.show_part(item, model, document.units, hidden)
        self.slider.setVisible(isinstance(item, Damper))
        conversions = item.conversions() if isinstance(item, Damper) else {}
        self.convert.setVisible(bool(conversions))
        self.convert.setText(known(next(iter(conversions), "")))
        if isinstance(item, Damper):
            self.slider.show_damper(item)
        columns = [(key, spec) for key, spec in item.specs().items() if isinstance(spec, ByLevel) and key not in hidden]
        columns = [(key, spec) for key, spec in columns if not (spec.rare and getattr(item, key) is None)]
        columns.sort(key=lambda column: column[0] in _PLACING)
        self.table.setVisible(bool(columns) and len(levels_of(vars(item))) > 1)
        if columns:
            self.table.show_keys(vars(item), columns, document.units)
