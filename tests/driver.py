"""Works the window as a user does, through its widgets."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractButton, QDialog, QMessageBox

LEFT = Qt.MouseButton.LeftButton
# Only a guard against a hang: the first run may have to compile several solvers, on a busy machine.
PATIENCE = 900  # s


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.document = qtbot, window, window.document

    @property
    def model(self):
        return self.document.model

    @property
    def headline(self):
        results = self.window.results
        return "\n".join(filter(None, (results.headline.text(), results.details.text()))).replace("\u00a0", " ")

    def open(self, project):
        self.document.open(project, None)
        self.settle()

    def wait_until(self, condition):
        self.qtbot.waitUntil(condition, timeout=1000 * PATIENCE)

    def settle(self):
        self.wait_until(lambda: self.window.settled)
        self.qtbot.wait(1)

    def menu(self, name):
        action = self.window.menus.actions[name]
        assert action.isEnabled(), name
        action.trigger()

    def click(self, text, within=None):
        buttons = (within or self.window).findChildren(QAbstractButton)
        (button,) = (b for b in buttons if b.isVisible() and b.text().replace("&", "").startswith(text))
        self.qtbot.mouseClick(button, LEFT)

    def explore(self):
        if self.window.guide.number:
            self.qtbot.mouseClick(self.window.guide.strip.explore, LEFT)

    def select(self, table, name):
        tree = self.window.tree
        self.explore()
        tree.scrollToItem(tree.rows[table, name])
        self.qtbot.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(tree.rows[table, name]).center())
        assert self.document.selection == (table, name)

    def field(self, key, form=None):
        form = form or self.window.properties.form
        for step in key.split("."):
            field = form.fields[step]
            if field.spec.rare and field.isHidden():
                form.show_more(True)
            form = getattr(field, "form", None)
        assert field.isVisibleTo(field.window()), key
        return field

    def type(self, key, text, form=None):
        field = self.field(key, form)
        field.line.selectAll()
        self.qtbot.keyClick(field.line, Qt.Key.Key_Backspace)
        self.qtbot.keyClicks(field.line, text)
        field.line.editingFinished.emit() if form else self.qtbot.keyClick(field.line, Qt.Key.Key_Return)
        return field

    def choose(self, box, text):
        wanted = box.findText(text)
        assert wanted >= 0, text
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(wanted, 0))
        self.qtbot.keyClick(box.view(), Qt.Key.Key_Return)

    def dialog(self):
        (dialog,) = (d for d in self.window.findChildren(QDialog) if d.isVisible())
        return dialog

    def error(self):
        """The text of the error box, which is then closed."""
        (box,) = (d for d in self.window.findChildren(QMessageBox) if d.isVisible())
        box.accept()
        return box.text()

    def tab(self, name):
        tabs = self.window.results.tabs
        index = [tabs.tabText(i) for i in range(tabs.count())].index(name)
        self.qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(index).center())
        self.settle()

    def plots(self):
        self.wait_until(lambda: self.window.results.settled)
        return {plot.figure.title: plot for plot in self.window.results.plots if plot.isVisible()}

    def drawn(self, title):
        """The (x, y) of each curve as the plot holds them, in display units, by label."""
        plot = self.plots()[title]
        return {curve.label: item.getData() for curve, item in zip(plot.figure.curves, plot._items, strict=True)}

    def point_on_drawing(self, points):
        return QPoint(*self.window.drawing.camera.pixels(points).mean(axis=0).round().astype(int).tolist())
