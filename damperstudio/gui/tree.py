"""The model tree."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from damperstudio.gui import theme
from damperstudio.gui.document import PROJECT, Document
from damperstudio.gui.rules_view import status_look
from damperstudio.gui.runner import NOT_RUN, Runner
from damperstudio.gui.widgets import configured, show_error
from damperstudio.language import known, local, message, tr
from damperstudio.model.basis import BASIS
from damperstudio.model.errors import InputError, Ref
from damperstudio.report.outcome import meets_limits

_GROUPS = {
    "building": message("Buildings"),
    "scheme": message("Schemes"),
    "record": message("Records"),
    "study": message("Studies"),
}
_ICONS = {
    "project": "folder-open",
    "basis": "scale-balanced",
    "building": "building",
    "scheme": "layer-group",
    "damper": "grip-lines",
    "record": "wave-square",
    "study": "chart-line",
}


class _Row(QTreeWidgetItem):
    def __init__(self, parent: QTreeWidget | QTreeWidgetItem, ref: Ref, text: str, colour: str | None = None) -> None:
        super().__init__(parent, [text])
        self.ref = ref
        if ref != BASIS:
            self.setFlags(self.flags() | Qt.ItemFlag.ItemIsEditable)
        self.setIcon(0, theme.icon(_ICONS[ref.table], colour))
        self.setExpanded(True)


class ModelTree(QTreeWidget):
    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(columnCount=2)
        configured(self, headerHidden=True, indentation=12, uniformRowHeights=True)
        self.document, self.runner = document, runner
        self.rows: dict[Ref, _Row] = {}
        self._groups: dict[str, QTreeWidgetItem] = {}
        self._outline: object = None
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.currentItemChanged.connect(self._on_current)
        self.itemDoubleClicked.connect(self.rename_selected)
        self.itemChanged.connect(self._on_renamed)
        for signal in (document.model_changed, document.selection_changed, document.appearance_changed):
            signal.connect(self.refresh)
        runner.state_changed.connect(self._show_statuses)

    def rename_selected(self) -> None:
        if isinstance(row := self.currentItem(), _Row) and row.ref != BASIS:
            self.editItem(row, 0)

    def refresh(self) -> None:
        if not self.document.is_open:
            return
        model = self.document.model
        outline = (model.name, [(i.ref, getattr(i, "scheme", 0)) for i in model.all_items()], theme.current())
        with QSignalBlocker(self):
            if outline != self._outline:
                self._outline = outline
                self._rebuild()
            if (row := self.rows.get(self.document.selection)) and row is not self.currentItem():
                self.setCurrentItem(row)
        self._show_statuses()

    def _rebuild(self) -> None:
        model, scroll = self.document.model, self.verticalScrollBar().value()
        closed = {table for table, group in self._groups.items() if not group.isExpanded()}
        self.clear()
        self.rows = {PROJECT: _Row(self, PROJECT, model.name)}
        if model.basis:
            self.rows[BASIS] = _Row(self, BASIS, known(model.basis.title))
        for table, title in _GROUPS.items():
            names = model.schemes if table == "scheme" else model.names(table)
            group = self._groups[table] = QTreeWidgetItem(
                self, [f"{local(title)} ({len(names)})" if len(names) > 3 else local(title)]
            )
            font = group.font(0)
            font.setBold(True)
            group.setFont(0, font)
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setExpanded(table not in closed)
            for index, name in enumerate(names):
                colour = theme.current().colour(index).name() if table == "scheme" else None
                row = self.rows[Ref(table, name)] = _Row(group, Ref(table, name), name, colour)
                for damper in model.dampers if table == "scheme" else ():
                    if damper.scheme == name:
                        self.rows[damper.ref] = _Row(row, damper.ref, damper.name, colour)
        self.verticalScrollBar().setValue(scroll)

    def _show_statuses(self) -> None:
        in_suite = tr("Studies that name no records run the suite")
        with QSignalBlocker(self):
            for record in self.document.model.records:
                if row := self.rows.get(record.ref):
                    row.setText(1, tr("suite") * record.in_suite)
                    row.setToolTip(1, in_suite * record.in_suite)
                    row.setForeground(1, QColor(theme.current().muted))
            for study in self.document.model.studies:
                if row := self.rows.get(study.ref):
                    self._show_status(row, study.name)

    def _show_status(self, row: _Row, study: str) -> None:
        """Of a current result: that it fails its limits, or else that it has warnings, or else that it passes."""
        colours, status, icon = theme.current(), self.runner.status(study), ""
        word, colour = {
            "ok": (tr("ok"), colours.muted),
            "stale": (tr("stale"), colours.warning),
            "failed": (tr("failed"), colours.error),
            "running": (tr("running"), colours.muted),
            NOT_RUN: (local(NOT_RUN), colours.muted),
        }[status]
        result = self.document.result(study) if status == "ok" else None
        notices = result.notices if result else ()
        if result and (met := meets_limits(result)) is not None:
            word, icon, colour = status_look("pass" if met else "fail")
        if notices and (not icon or met):
            word, icon, colour = tr("warning"), "", colours.warning
        row.setText(1, word)
        row.setIcon(1, theme.icon(icon, colour) if icon else QIcon())
        row.setToolTip(1, "\n".join(f"{local(notice.item)}: {local(notice.text)}" for notice in notices[:5]))
        row.setForeground(1, QColor(colour))
        font = row.font(0)
        font.setUnderline(study == self.document.study)
        row.setFont(0, font)

    def _on_current(self, row: QTreeWidgetItem | None) -> None:
        if isinstance(row, _Row):
            self.document.select(row.ref)

    def _on_renamed(self, row: QTreeWidgetItem) -> None:
        if isinstance(row, _Row):
            ref, name = row.ref, row.text(0).strip()
            # The rename rebuilds the tree, which must not happen inside the row's own signal.
            QTimer.singleShot(0, self, lambda: self._rename(ref, name))

    def _rename(self, ref: Ref, name: str) -> None:
        self._outline = None
        try:
            self.document.rename(ref, name)
        except InputError as error:
            show_error(self, tr("Cannot rename"), local(error))
        self.refresh()
