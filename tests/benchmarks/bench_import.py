"""A large real model: importing it beside OpenSeesPy's eigen solution, eleven pairs on it, and drawing it.

python tests/benchmarks/bench_import.py MODEL.e2k
"""

import os
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openseespy.opensees as ops
from bench_speed import peer_time
from offices import PAIRS, PEAKS
from timing import best_time, freshly, machine

import damperstudio
from builders import damper
from model_files import imported_project

MODES, STOREYS = 12, range(2, 17)


def eigen_time(opened, folder, count):
    """The model is built first, and that is not timed."""
    damperstudio.export(opened, folder / "bare.py")
    runpy.run_path(str(folder / "bare.py"))["build"]()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("UmfPack")
    return best_time(lambda: ops.eigen(count), 1)


def four_bays(building):
    """The outermost two along each axis, among those that run through all the damped storeys."""
    by_axis = {}
    for elevation in building.imported.elevations:
        for points in {bay.points for bay in elevation.bays}:
            if set(STOREYS) <= {bay.storey for bay in elevation.bays if bay.points == points}:
                axis, ends = (
                    building.direction_between(*points),
                    [building.imported.description.plan_position(p) for p in points],
                )
                by_axis.setdefault(axis, []).append((sum(end[int(axis == "x")] for end in ends), points))
    return [pick(own)[1] for own in by_axis.values() for pick in (min, max)]


def drawing_rate(opened):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from damperstudio.gui.document import Document
    from damperstudio.gui.drawing import Drawing

    application = QApplication([])
    drawing = Drawing(document := Document(application))
    document.open(opened, None)
    drawing.resize(800, 700)
    drawing.show_view("")  # at once, for no event loop runs here
    members = sum(len(lines.points) for lines in drawing.scene.lines)
    return members, 1 / best_time(drawing.grab, 20)


if __name__ == "__main__":
    path = Path(sys.argv[1]).resolve()
    print(machine())
    command = best_time(
        lambda: subprocess.run([sys.executable, "-m", "damperstudio", "import", path], capture_output=True, check=True),
        2,
    )
    start = time.perf_counter()
    bare = imported_project(
        None, path, studies=[PEAKS], records=PAIRS, damping={"kind": "rayleigh", "ratio": 0.02, "modes": [1, 9]}
    )
    ours, (building,) = time.perf_counter() - start, bare.model.buildings
    law = {"storeys": list(STOREYS), "exponent": 0.3, "coefficient": 2.5e6, "brace_stiffness": 4e8}
    opened = damperstudio.create({**bare.to_dict(), "damper": [damper(points=four_bays(building), **law)]})
    history = best_time(freshly(opened), 3)
    print(
        f"We held at most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB",
        *opened.results["history"].warnings,
    )
    print("{} lines are drawn {:.0f} times a second".format(*drawing_rate(opened)))
    with tempfile.TemporaryDirectory() as temporary:
        ops.logFile(str(Path(temporary) / "log"), "-noEcho")
        count = len(building.imported.summary.periods)
        few, same = (eigen_time(bare, Path(temporary), modes) for modes in (MODES, count))
        print(f"Import with {count} modes: {ours:.1f} s, or {command:.1f} s as a command")
        print(f"OpenSeesPy's eigen solution: {same:.1f} s for as many, and {few:.1f} s for {MODES}", flush=True)
        theirs = peer_time(opened, Path(temporary), steps=10, solvers=("BandSPD", "ProfileSPD", "UmfPack"))
        devices = len(opened.model.dampers[0].levels)
        print(f"11 pairs with {devices} dampers: {history:.1f} s; OpenSeesPy {theirs:.0f} s: {theirs / history:.0f}×")
