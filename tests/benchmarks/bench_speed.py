"""The speed targets, each as a ratio in one run. docs/performance.md gives the method.

python tests/benchmarks/bench_speed.py [office] [hinges] [sizing] [basis] [unbraced] [shear]
"""

import resource
import runpy
import sys
import tempfile
from pathlib import Path

import bench_opensees as peer
import numpy as np
import openseespy.opensees as ops
from offices import EDGES, PAIRS, PEAKS, RAYLEIGH, at_edges, office
from timing import best_time, freshly, machine

import damperstudio
from builders import plan, project
from damperstudio.model import library
from damperstudio.model.result import largest

PEER_STEP = 0.01


def peer_time(opened, folder, steps=200, solvers=("BandSPD", "ProfileSPD", "BandGeneral", "UmfPack")):
    """OpenSeesPy on the full frame, with one factorisation and no iteration, extrapolated to every pair."""
    damperstudio.export(opened, folder / "office.py")
    script, per_step = runpy.run_path(str(folder / "office.py")), []
    for solver in solvers:
        script["build"]()
        dt, components = next(iter(script["RECORDS"].values()))
        for dof, (_, samples) in enumerate(components, start=1):
            ops.timeSeries("Path", 10**6 + dof, "-dt", dt, "-values", *samples)
            ops.pattern("UniformExcitation", 10**6 + dof, dof, "-accel", 10**6 + dof)
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system(solver)
        ops.algorithm("Linear", "-factorOnce")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        if ops.analyze(1, PEER_STEP) == 0:
            per_step.append(best_time(lambda: ops.analyze(steps, PEER_STEP), 1) / steps)
    duration = sum(dt * (len(components[0][1]) - 1) for dt, components in script["RECORDS"].values())
    return min(per_step) * duration / PEER_STEP


def frames(folder):
    twelve, theirs = best_time(freshly(office()), 20), peer_time(office(), folder)
    print(f"The office: {twelve:.3f} s; OpenSeesPy {theirs:.0f} s: {theirs / twelve:.0f}×")
    for label, opened in {
        "24 storeys": office(24),
        "An exponent of 0.15": office(exponent=0.15, coefficient=1.8e6),
        "An exponent of 0.6": office(exponent=0.6, coefficient=4e6),
        "Braces five times as stiff": office(brace_stiffness=2e9),
        "No braces but the frame's own members": office(brace_stiffness=None),
    }.items():
        ours = best_time(freshly(opened), 6)
        print(f"{label}: {ours:.3f} s, {ours / twelve:.1f} times as long", *opened.results["history"].warnings)


def hinges(folder):
    theirs = peer_time(office(), folder)
    for factor in (0.3, 1.2, 2.6):
        records = [record | {"pga": factor * record["pga"]} for record in PAIRS]
        opened, elastic = office(records=records, strength=3.3e8), best_time(freshly(office(records=records)), 6)
        ours, result = best_time(freshly(opened), 6), opened.results["history"]
        drifts = " and ".join(f"{largest(result[key], 'peak_drift_ratio'):.1%}" for key in ("mean", "envelope"))
        turned = np.count_nonzero(result["envelope"]["hinges"]["A"]["peak_rotation"])
        times = f"{ours:.2f} s, {ours / elastic:.1f} of elastic; OpenSeesPy {theirs:.0f} s: {theirs / ours:.0f}×"
        print(f"Mean and worst drifts of {drifts}, {turned} hinges yield: {times}", *result.warnings)


def sizing(folder):
    keys = {"dampers": list(EDGES), "upper": 8e6, "drift_limit": 0.00913, "combine": "mean", "components": "pairs"}
    opened = office(study={"name": "sizing", "kind": "sizing", **keys})
    freshly(office())()
    ours, theirs, result = (
        best_time(freshly(opened, "sizing"), 2),
        peer_time(office(), folder),
        opened.results["sizing"],
    )
    words = f"total {result['total']:.4g}, met {result['met']}"
    print(f"Sizing the office: {ours:.1f} s, {ours / theirs:.3f} peer runs; {words}")


def basis(folder):
    keys = office(study={"name": "check", "kind": "check"}, records=PAIRS[:14]).to_dict()
    rules = {"distinct_sizes": 4, "equal_faces": True, "reserve": 0.05, "negligible": 0.2}
    keys["study"].append({"name": "design", "kind": "sizing", "dampers": list(EDGES), "upper": 8e6, **rules})
    keys["basis"] = {
        "grade": "I",
        "design_spectrum": {"kind": "kds", "s": "0.3 g", "site": "S5"},
        "life_safety_drift": 0.012,
    }
    opened = damperstudio.create(keys)
    checking, designing = best_time(freshly(opened, "check"), 4), best_time(freshly(opened, "design"), 2)
    theirs, design = peer_time(office(), folder), opened.results["design"]
    print(f"The check, 126 runs: {checking:.2f} s, 1/{theirs / checking:.0f} of OpenSeesPy's {theirs:.0f} s")
    words = (
        f"met {design['met']}, {design['total'] / design['uniform']['total']:.0%} of uniform, {design['rule_costs']}"
    )
    print(f"The design: {designing:.1f} s, {designing / theirs:.2f} peer runs; {words}")


def unbraced(_):
    structure = plan(12, mass=7e5, height=3.9, size=[40, 24], damping=RAYLEIGH)
    structure["line"] = [line | {"stiffness": 5 * line["stiffness"]} for line in structure["line"]]
    times = []
    for brace in (4e8, None):
        opened = project(structure, at_edges(12, brace_stiffness=brace), [PEAKS], PAIRS)
        times.append(best_time(freshly(opened), 3))
    warnings = len(opened.results["history"].warnings)
    print(f"A plan: {times[0]:.2f} s braced, {times[1]:.2f} s unbraced: {times[1] / times[0]:.1f}; {warnings} warnings")


def shear(folder):
    def every_20_ms(record):
        motion = library.load(record["bundled"])
        return 0.02, np.interp(
            np.arange(0, motion.duration, 0.02), motion.time, motion.acceleration * 3.9 / motion.peak
        )

    for work, records in (("friction", peer.SUITE), ("linear", peer.ONE)):
        keys = peer.model(12, work, records).to_dict()
        motions = {record["name"]: every_20_ms(record) for record in records}
        opened = project(keys["building"], keys["damper"], keys["study"], motions=motions)
        ours, theirs = peer.compare(opened, folder, ["drift"])
        times = f"{1e3 * ours:.2f} ms; OpenSeesPy {1e3 * theirs['drift']:.0f} ms"
        print(f"12 storeys, {work}, {len(records)}: {times}: {theirs['drift'] / ours:.0f}×")


if __name__ == "__main__":
    print(machine())
    parts = {"office": frames, "hinges": hinges, "sizing": sizing, "basis": basis, "unbraced": unbraced, "shear": shear}
    with tempfile.TemporaryDirectory() as temporary:
        ops.logFile(str(Path(temporary) / "log"), "-noEcho")
        for name in sys.argv[1:] or parts:
            parts[name](Path(temporary))
    print(f"The most memory that the process held: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")
