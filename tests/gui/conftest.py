import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings
from PySide6.QtWidgets import QFileDialog, QMessageBox

from builders import building, damper, project
from damperstudio.gui import commands, storage
from damperstudio.gui.window import MainWindow
from driver import PATIENCE, Driver


@pytest.fixture
def answers(monkeypatch):
    """What the user will say to questions and file dialogs."""
    said = {"question": QMessageBox.StandardButton.Discard, "path": "", "asked": [], "delete": "Delete"}
    monkeypatch.setattr(storage, "ask", lambda _, title, *rest: said["asked"].append(title) or said["question"])
    monkeypatch.setattr(storage, "choose", lambda _, title, *rest: said["asked"].append(title) or said["choice"])
    monkeypatch.setattr(
        commands, "choose", lambda _, title, text, options: said["asked"].append(text) or said["delete"]
    )
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(said["path"]), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path) for path in said["path"]], ""))
    return said


@pytest.fixture
def new_window(qtbot, tmp_path, answers):
    """Opens windows that share their settings, and checks at the end that none has left a thread behind."""
    windows = []

    def make(guided=False):
        settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
        windows.append(window := MainWindow(settings, tmp_path / "recovery"))
        window.showNormal()
        window.resize(1366, 768)
        qtbot.waitExposed(window)
        if not guided:  # most tests are of the tree, which is a click away from the first step of a new project
            window.document.opened.connect(window.guide.strip.explore.click)
        return Driver(qtbot, window)

    gc.disable()  # as in the program: a widget must not be collected on the worker's thread
    yield make
    answers["question"] = QMessageBox.StandardButton.Discard
    for window in windows:
        assert window.close()
        window.shut_down(patience=PATIENCE)
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
    assert not [thread for thread in threading.enumerate() if thread.name == "damperstudio-worker"]


@pytest.fixture
def ui(new_window):
    return new_window()


@pytest.fixture
def damped(ui):
    """Four storeys with viscous dampers in three, already run."""
    ui.open(project(building(), [damper(storeys=[1, 2, 3], coefficient=[4e6, 3e6, 2e6])]))
    return ui
