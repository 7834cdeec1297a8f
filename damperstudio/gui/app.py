"""Starts the window."""

import gc
import os
import sys
from pathlib import Path

import platformdirs
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from damperstudio import api
from damperstudio.bundle import RESOURCES
from damperstudio.gui.faults import catch_faults
from damperstudio.gui.window import MainWindow
from damperstudio.io.files import file_item, replacing
from damperstudio.language import LANGUAGES, system_language, use_language
from damperstudio.model.errors import InputError
from damperstudio.paint.fonts import start_qt

_COLLECT_EVERY_MS = 500


def create_application() -> QApplication:
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("damperstudio")
    application.setApplicationName("damperstudio")
    application.setApplicationDisplayName("Damper Studio")
    application.setDesktopFileName("damperstudio")
    application.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
    application.setStyle("Fusion")
    start_qt()
    # Painting calls into Python hundreds of times, and each call waits this long for a worker that is busy in Python.
    sys.setswitchinterval(0.0002)
    _collect_garbage_here(application)
    return application


def launch(path: Path | None, screenshot: Path | None, language: str | None = None) -> int:
    project = api.load(path) if path and screenshot else None
    if path and not path.exists():
        raise InputError(file_item(path), "does not exist, and is not a command; see damperstudio --help")
    if not _has_display():
        if not screenshot:
            raise InputError("Window", "there is no display to open it on; damperstudio run works without one")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = create_application()
    settings = QSettings()
    use_language(
        language or (chosen if (chosen := str(settings.value("language"))) in LANGUAGES else system_language())
    )
    window = MainWindow(settings, platformdirs.user_state_path("damperstudio") / "recovery")
    window.show()
    if screenshot:
        window.autosave.close()
        window.showNormal()
        window.resize(1366, 768)
        if project:
            window.document.open(project, path)
        status = _take_screenshot(window, screenshot)
    else:
        catch_faults(window)
        QTimer.singleShot(0, lambda: _begin(window, path))
        status = application.exec()
    if not window.shut_down():
        # A compilation cannot be interrupted, and the interpreter would crash if it ended under one.
        window.settings.sync()
        os._exit(status)
    return status


def _begin(window: MainWindow, path: Path | None) -> None:
    if not window.autosave.offer_recovery() and path:
        window.storage.open_path(path)


def _has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def _collect_garbage_here(application: QApplication) -> None:
    """Python collects cycles on whichever thread is running, and a widget destroyed on the worker's would crash."""
    gc.freeze()
    gc.disable()

    def collect() -> None:
        young, _, old = gc.get_count()
        if young > 20_000:  # an import or a compilation, which makes little garbage and is slow to walk
            gc.freeze()
        elif young > 700:
            gc.collect(2 if old > 20 else 1)

    timer = QTimer(application, interval=_COLLECT_EVERY_MS)
    timer.timeout.connect(collect)
    timer.start()


def _take_screenshot(window: MainWindow, path: Path) -> int:
    loop = QEventLoop()
    window.runner.run(*window.document.project.study_names)
    while window.runner.busy or not window.results.settled:
        QTimer.singleShot(20, loop.quit)
        loop.exec()
    QTimer.singleShot(200, loop.quit)
    loop.exec()
    with replacing(path) as aside:
        if not window.grab().save(str(aside), "PNG"):
            raise OSError("the picture could not be saved")
    for error in window.runner.failures.values():
        raise error
    return 0
