"""A design check at a glance: each rule's demand over its limit, the worst first."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableWidget, QTableWidgetItem

from damperstudio.gui import theme
from damperstudio.gui.widgets import configured
from damperstudio.language import known, tr
from damperstudio.model.model import Model
from damperstudio.model.units import UnitSystem
from damperstudio.report.rules import RULES, case_in_words, ranked, ratio_text, rule_title, unchecked

_BAR, _LAST = 2, 5  # columns
_FULL_SCALE = 1.5  # the ratio at the end of a bar
_RATIO = Qt.ItemDataRole.UserRole


def status_look(status: str) -> tuple[str, str, str]:
    """The word, the icon and the colour of "pass", "fail" or "not checked"."""
    colours = theme.current()
    looks = {"pass": (tr("pass"), "circle-check", colours.good), "fail": (tr("FAIL"), "square-xmark", colours.error)}
    return looks.get(status) or (tr("not checked"), "circle-question", colours.muted)


class RulesView(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, _LAST + 1)
        configured(self, showGrid=False, alternatingRowColors=True, wordWrap=True)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setHorizontalHeaderLabels(
            [tr("Result"), tr("Rule"), tr("Demand / limit"), tr("Demand"), tr("Limit"), tr("Governing case")]
        )
        self.setItemDelegateForColumn(_BAR, _Bar(self))
        across, modes = self.horizontalHeader(), QHeaderView.ResizeMode
        across.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        across.setSectionResizeMode(modes.ResizeToContents)
        across.setSectionResizeMode(_LAST, modes.Stretch)
        across.sectionResized.connect(self.resizeRowsToContents)
        self.verticalHeader().hide()

    def show_check(self, check: Mapping[str, Any], model: Model, units: UnitSystem) -> None:
        rules = [*ranked(check), *unchecked(check)]
        self.setRowCount(len(rules))
        for row, rule in enumerate(rules):
            (word, icon, colour), dimension = status_look(rule["status"]), RULES[rule["rule"]].dimension
            demand, limit = (units.text(rule[key], dimension) if key in rule else "" for key in ("demand", "limit"))
            remark = known(rule["reason"]) if "reason" in rule else case_in_words(rule, model)
            cells = [
                QTableWidgetItem(each) for each in (word, rule_title(rule), ratio_text(rule), demand, limit, remark)
            ]
            cells[0].setIcon(theme.icon(icon, colour))
            cells[0].setForeground(QColor(colour))
            cells[1].setToolTip(tr("Clause {clause}", clause=rule["clause"]) * bool(rule["clause"]))
            cells[_BAR].setData(_RATIO, (float(rule["ratio"]), colour) if "ratio" in rule else None)
            for column, cell in enumerate(cells):
                self.setItem(row, column, cell)
        self.resizeRowsToContents()


class _Bar(QStyledItemDelegate):
    """The ratio as a number and a bar, with a mark at 1."""

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        if data := index.data(_RATIO):
            ratio, colour = data
            cell = QRectF(option.rect)
            track = QRectF(cell.left() + 42, cell.center().y() - 4, cell.width() - 48, 8)
            painter.fillRect(track, QColor(theme.current().rule))
            painter.fillRect(
                track.adjusted(0, 0, -track.width() * (1 - min(ratio / _FULL_SCALE, 1)), 0), QColor(colour)
            )
            mark = QRectF(track.left() + track.width() / _FULL_SCALE - 0.5, track.top() - 3, 1.5, track.height() + 6)
            painter.fillRect(mark, QColor(theme.current().text))

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> Any:
        size = super().sizeHint(option, index)
        size.setWidth(130)
        return size
