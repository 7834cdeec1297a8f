"""How quickly the window starts and follows an edit, and how long its event loop ever stalls.

    python tests/benchmarks/bench_window.py              starting, and a shear building
    python tests/benchmarks/bench_window.py office       dragging a damper's slider in the office frame
    python tests/benchmarks/bench_window.py MODEL.e2k    the seven steps, with that model open

It uses the current display; set QT_QPA_PLATFORM=offscreen if there is none.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

from timing import machine

# Each prints when its window has first been painted.
WHEN_PAINTED = """
from PySide6.QtCore import QEvent, QObject, QTimer
class Watch(QObject):
    def eventFilter(self, target, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(time.time(), flush=True), os._exit(0)))
        return False
watch = Watch(); painted.installEventFilter(watch); window.show(); app.exec()
"""
EMPTY = """import os, time, pyqtgraph
app = pyqtgraph.mkQApp(); window = pyqtgraph.PlotWidget(); window.resize(1366, 768); painted = window.viewport()
"""
OURS = """import os, time, damperstudio.cli
from PySide6.QtCore import QSettings
from damperstudio.gui.app import MainWindow, create_application
from pathlib import Path
app = create_application()
painted = window = MainWindow(QSettings("none.ini", QSettings.Format.IniFormat), Path("none"))
"""


def start_up():
    warm = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # or every start would compile our Python again

    def seconds(script):
        start = time.time()
        done = subprocess.run([sys.executable, "-c", script + WHEN_PAINTED], env=warm, capture_output=True)
        return float(done.stdout) - start

    empty, ours = (min(times) for times in zip(*((seconds(EMPTY), seconds(OURS)) for _ in range(9)), strict=True))
    print(f"Start: {ours:.2f} s, {ours / empty:.2f} times an empty pyqtgraph window ({empty:.2f} s)")


class Watched:
    """A window, with a timer that notes each turn of its event loop."""

    def __init__(self):
        from PySide6.QtCore import QSettings, Qt, QTimer

        from damperstudio.gui.app import MainWindow, create_application

        self.app, self.ticks, folder = create_application(), [], Path(tempfile.mkdtemp())
        self.window = MainWindow(QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat), folder)
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.heartbeat = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        self.heartbeat.timeout.connect(lambda: self.ticks.append(time.perf_counter()))
        self.heartbeat.start()

    def until(self, done):
        from PySide6.QtCore import QEventLoop

        while not done():
            self.app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def wait(self, seconds):
        end = time.perf_counter() + seconds
        self.until(lambda: time.perf_counter() > end)

    def stall(self, action, done=None):
        """The longest, in ms, from the action until all that it starts has ended and been painted."""
        self.ticks[:] = [time.perf_counter()]
        action()
        self.wait(0.05)
        self.until(done or (lambda: self.window.settled))
        self.wait(0.3)
        return 1e3 * max(b - a for a, b in pairwise(self.ticks))


def office_slider():
    """A drag of five seconds, in which the slider moves 30 times a second."""
    from offices import PAIRS, office

    from builders import HISTORY

    watched, updates = Watched(), []
    window = watched.window
    window.document.open(office(study=HISTORY | {"components": "pairs"}, records=PAIRS[:2]), None)
    watched.stall(lambda: window.runner.run("history"))
    window.results.page_changed.connect(lambda: updates.append(time.perf_counter()))
    slider, start = window.properties.slider.slider, time.perf_counter()
    slider.setSliderDown(True)
    watched.ticks.clear()
    while (elapsed := time.perf_counter() - start) < 5:
        slider.setValue(slider.maximum() - abs(round(30 * elapsed) % (2 * slider.maximum()) - slider.maximum()))
        watched.wait(1 / 60)
    longest = 1e3 * max(b - a for a, b in pairwise(watched.ticks))
    print(f"The office under one pair: {len(updates) / elapsed:.1f} updates a second; longest stall {longest:.0f} ms")


def steps_with(path):
    """Each step is opened and run. The design and the check are stopped after 8 s, and the report is on no dampers."""
    from damperstudio.model.errors import Ref

    watched = Watched()
    window, guide = watched.window, watched.window.guide
    watched.wait(2)
    press, stalls = guide.strip.button.click, {}

    def for_a_while():
        return not window.runner.busy or time.perf_counter() > start + 8

    def stop():
        window.runner.stop()
        window.runner.stop()

    for name, action, done in (
        ("import", lambda: window.storage.open_path(path), None),
        ("earthquake", press, None),
        ("use the suite", press, None),
        ("bare building", press, None),
        ("dampers", press, None),
        ("fill the bays", press, None),
        ("an elevation", lambda: window.drawing.chooser.activated.emit(1), None),
        ("3D", lambda: window.drawing.chooser.activated.emit(0), None),
        ("open the design", press, None),
        ("design", press, for_a_while),
        ("stop", stop, None),
        ("open the check", lambda: guide.go(6), None),
        ("check", press, for_a_while),
        ("stop again", stop, None),
        ("explore", lambda: guide.go(None), None),
        ("leave out member forces", lambda: window.document.update(Ref("project", ""), member_forces=False), None),
        ("clear the bays", lambda: guide.go(4) or guide.strip.others[0].click(), None),
        ("report", lambda: guide.go(7), None),
    ):
        start = time.perf_counter()
        stalls[name] = watched.stall(action, done)
        print(f"{name}: {stalls[name]:.0f} ms, in {time.perf_counter() - start:.1f} s", flush=True)
    print(f"Longest stall with {path.name}: {max(stalls.values()):.0f} ms")


def in_the_window(label):
    from builders import building, damper, project
    from damperstudio.model import library

    watched = Watched()
    app, window, until = watched.app, watched.window, watched.until

    def shown():
        return window.settled and window.document.is_current("history")

    def longest_stall(opened):
        window.document.open(opened, None)
        app.processEvents()
        return watched.stall(lambda: None, shown)

    levels = list(range(1, 21))
    linear = project(building(20, stiffness=8e8), [damper(storeys=levels, coefficient=2e7, brace_stiffness=1e9)])
    records = [{"name": entry.name, "bundled": entry.name} for entry in library.entries()[1:]]
    device = damper(storeys=levels, coefficient=2e6, exponent=0.35, brace_stiffness=1e9)
    suite = project(building(20, stiffness=8e8, yield_shear=6e6, hardening=0.05), [device], records=records)
    first, long = longest_stall(linear), longest_stall(suite)
    print(f"Longest stall, {label}: {first:.0f} ms in the first run, {long:.0f} ms in a nonlinear suite of 44")

    longest_stall(linear)
    delays = []
    for step in range(1, 31):
        start = time.perf_counter()
        window.properties.slider.slider.setValue(step)
        until(shown)
        app.processEvents()  # paints
        delays.append(1e3 * (time.perf_counter() - start))
        app.processEvents()
    print(f"Edit to plots, 20 storeys: median {median(delays):.0f} ms, worst {max(delays):.0f} ms")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        what = sys.argv[1]
        office_slider() if what == "office" else steps_with(Path(what)) if "." in what else in_the_window(what)
        sys.stdout.flush()
        os._exit(0)
    print(machine())
    start_up()
    with tempfile.TemporaryDirectory() as cache:
        for state in ("compiling", "warm caches"):
            subprocess.run([sys.executable, __file__, state], env=os.environ | {"XDG_CACHE_HOME": cache}, check=True)
