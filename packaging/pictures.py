"""Remakes the tutorial's pictures, by working through its steps in the window, in each language.

python packaging/pictures.py            into docs/pictures
python packaging/pictures.py FOLDER     light and dark, to look over; QT_SCALE_FACTOR=2 makes them at 200 %
"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from damperstudio.bundle import EXAMPLES, MANUAL
from damperstudio.gui.app import create_application, speak
from damperstudio.gui.window import MainWindow
from damperstudio.language import LANGUAGES
from damperstudio.model.basis import BASIS


def settle(window: MainWindow) -> None:
    """Until all has been computed and drawn, and has stayed so for a moment."""
    calm_since = time.monotonic()
    while time.monotonic() - calm_since < 0.4:
        QApplication.processEvents()
        time.sleep(0.005)
        calm_since = calm_since if window.settled else time.monotonic()


def work_through(code: str, folder: Path, themes: tuple[str, ...], scratch: Path) -> None:
    speak(code)
    window = MainWindow(QSettings(str(scratch / f"{code}.ini"), QSettings.Format.IniFormat), scratch)
    window.showNormal()
    window.resize(1366, 768)

    def press(times: int = 1) -> None:
        for _ in range(times):
            window.guide.strip.button.click()
            settle(window)

    def picture() -> None:
        for theme in themes:
            window.set_theme(theme)
            settle(window)
            name = f"{window.guide.number}-{code}" + f"-{theme.lower()}" * (len(themes) > 1)
            window.grab().save(str(folder / f"{name}.png"), quality=0)

    window.storage.open_path(EXAMPLES / "12-steel-office.e2k")
    picture()
    press()
    basis = window.document.model.basis
    assert basis
    window.document.update(BASIS, grade="special", design_spectrum=basis.design_spectrum.replace(site="S5"))
    for presses in (0, 2, 2, 2, 2, 1):
        press(presses)
        picture()
    window.autosave.close()
    window.shut_down()
    window.hide()


if __name__ == "__main__":
    application = create_application()
    out = Path(sys.argv[1]) if len(sys.argv) > 1 else MANUAL / "pictures"
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        for language in LANGUAGES:
            work_through(language, out, ("Light", "Dark")[: len(sys.argv[:2])], Path(temporary))
    os._exit(0)
