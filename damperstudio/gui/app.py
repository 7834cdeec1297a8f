"""Starts the window."""

import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import cast

import platformdirs
from PySide6.QtCore import QEventLoop, QLibraryInfo, QSettings, QTimer, QTranslator
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from damperstudio import api
from damperstudio.bundle import RESOURCES
from damperstudio.gui.faults import catch_faults
from damperstudio.gui.window import MainWindow
from damperstudio.io.files import file_item, replacing
from damperstudio.language import LANGUAGES, language, message, system_language, use_language
from damperstudio.model.errors import InputError
from damperstudio.paint.fonts import FAMILIES, start_qt

_COLLECT_EVERY_MS = 500


def create_application() -> QApplication:
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("damperstudio")
    application.setApplicationName("damperstudio")
    application.setApplicationDisplayName("Damper Studio")  # not shown
    application.setDesktopFileName("damperstudio")
    application.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
    application.setStyle("Fusion")  # not shown
    start_qt()
    if sys.platform == "win32":  # or a minus sign among Hangul may be sought only in NanumGothic, which has none
        font = application.font()
        font.setFamilies([font.family(), *FAMILIES])
        application.setFont(font)
    # Painting calls into Python hundreds of times, and each call waits this long for a worker that is busy in Python.
    sys.setswitchinterval(0.0002)
    _collect_garbage_here(application)
    return application


def launch(path: Path | None, screenshot: Path | None, code: str | None = None) -> int:
    project = api.load(path) if path and screenshot else None
    if path and not path.exists():
        raise InputError(file_item(path), "does not exist, and is not a command; see damperstudio --help")  # not shown
    if not _has_display():
        if not screenshot:
            cause = "there is no display to open it on; damperstudio run works without one"  # not shown
            raise InputError("Window", cause)  # not shown
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = create_application()
    settings = QSettings()
    speak(code or (chosen if (chosen := str(settings.value("language"))) in LANGUAGES else system_language()))
    windows = Windows(settings, platformdirs.user_state_path("damperstudio") / "recovery")
    window = windows.current
    if screenshot:
        window.autosave.close()
        window.showNormal()
        window.resize(1366, 768)
        if project:
            window.document.open(project, path)
        status = _take_screenshot(window, screenshot)
    else:
        catch_faults(window)
        windows.on_change = catch_faults
        QTimer.singleShot(0, lambda: _begin(window, path))
        status = application.exec()
    ended = [each.shut_down() for each in windows.opened]
    if not all(ended):
        # A compilation cannot be interrupted, and the interpreter would crash if it ended under one.
        window.settings.sync()
        os._exit(status)
    return status


def speak(code: str) -> None:
    """Sets the language of the program, and of Qt's own buttons and dialogs."""
    use_language(code)
    application = cast(QApplication, QApplication.instance())
    for old in application.findChildren(QTranslator):
        application.removeTranslator(old)
    translator = QTranslator(application)
    if translator.load(f"qtbase_{code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)


class Windows:
    """The window is built in one language, so a change of language opens another in its place."""

    def __init__(self, settings: QSettings, recovery_folder: Path) -> None:
        self.settings, self.recovery_folder = settings, recovery_folder
        self.opened: list[MainWindow] = []
        self.on_change: Callable[[MainWindow], object] = lambda _: None
        self._open()

    @property
    def current(self) -> MainWindow:
        return self.opened[-1]

    def _open(self) -> None:
        self.opened.append(window := MainWindow(self.settings, self.recovery_folder))
        window.language_chosen.connect(self._change_language)
        window.show()

    def _change_language(self, code: str) -> None:
        self.settings.setValue("language", code)
        if code != language():
            old = self.current
            old.save_settings()
            speak(code)
            self._open()
            old.hand_over(self.current)
            self.on_change(self.current)


def _begin(window: MainWindow, path: Path | None) -> None:
    window.runner.preparation.start()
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
    while not window.settled:
        QTimer.singleShot(20, loop.quit)
        loop.exec()
    QTimer.singleShot(200, loop.quit)
    loop.exec()
    with replacing(path) as aside:
        if not window.grab().save(str(aside), "PNG"):
            raise OSError(message("the picture could not be saved"))
    for error in window.runner.failures.values():
        raise error
    return 0
