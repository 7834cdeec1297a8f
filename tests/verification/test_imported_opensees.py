"""Imported buildings against OpenSeesPy: by our export, and a core wall by a model that is written here."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from test_opensees import needs_peer, run_script

import damperstudio
from builders import EL_CENTRO, HISTORY, damper, error_of, first_record
from model_files import SECTIONS, e2k, imported_project, office, periods

pytestmark = needs_peer

# A channel with lips, 6 × 3 m in plan.
CORE = [(1.5, 3), (0, 3), (0, 0), (6, 0), (6, 3), (4.5, 3)]
STOREYS, HEIGHT, CORNER_MASS = 8, 3.0, 2e4


def core_periods(folder, mesh):
    records = [f'POINT "{k}" {x} {y}' for k, (x, y) in enumerate(CORE)]
    records += [f'AREA "W{k}" PANEL 4 "{k}" "{k + 1}" "{k + 1}" "{k}" 1 1 0 0' for k in range(len(CORE) - 1)]
    records += [f'POINTASSIGN "{k}" "Base" RESTRAINT "UX UY UZ RX RY RZ"' for k in range(len(CORE))]
    for n in range(1, STOREYS + 1):
        records += [f'AREAASSIGN "W{k}" "L{n}" SECTION "WALL" {mesh}' for k in range(len(CORE) - 1)]
        records += [f'POINTASSIGN "{k}" "L{n}" DIAPH "D1" MASSUXUY {CORNER_MASS}' for k in range(len(CORE))]
    return periods(folder, e2k(*SECTIONS, *records, heights=[HEIGHT] * STOREYS))[:3]


def core_periods_in_opensees(size=0.5):
    """With ASDShellQ4, which is another element than ours or our export's."""
    import openseespy.opensees as ops

    ring = [
        each
        for a, b in pairwise(CORE)
        for each in np.linspace(a, b, round(np.hypot(*np.subtract(b, a)) / size) + 1)[:-1].tolist()
    ]
    ring, rows = [*ring, list(CORE[-1])], round(HEIGHT / size)
    tags = 1 + np.arange((STOREYS * rows + 1) * len(ring)).reshape(-1, len(ring))
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.section("ElasticMembranePlateSection", 1, 2.5e10, 0.2, 0.2, 0.0)
    for row, own in enumerate(tags.tolist()):
        for tag, (x, y) in zip(own, ring, strict=True):
            ops.node(tag, float(x), float(y), row * size)
            if row == 0:
                ops.fix(tag, *[1] * 6)
            elif row % rows == 0 and (x, y) in CORE:
                ops.mass(tag, CORNER_MASS, CORNER_MASS, 0.0, 0.0, 0.0, 0.0)
        if row and row % rows == 0:
            ops.node(master := 10**6 + row, 3.0, 1.0, row * size)
            ops.fix(master, 0, 0, 1, 1, 1, 0)
            ops.rigidDiaphragm(3, master, *own)
    for tag, corners in enumerate(
        np.stack([tags[:-1, :-1], tags[:-1, 1:], tags[1:, 1:], tags[1:, :-1]], axis=2).reshape(-1, 4).tolist(), start=1
    ):
        ops.element("ASDShellQ4", tag, *corners, 1)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    squares = ops.eigen(3)
    ops.wipe()
    return 2 * np.pi / np.sqrt(squares)


MESHES = {"0.5 m": 'OBJMESHTYPE "AUTOMESH" MAXMESHSIZE 0.5', "One element a storey": ""}


def test_a_core_wall(tmp_path):
    wanted = core_periods_in_opensees()
    fine, coarse = (core_periods(tmp_path, mesh) for mesh in MESHES.values())
    assert fine == approx(wanted, rel=0.01) and coarse == approx(wanted, rel=0.05)


WEIGHT = (
    *(f'AREALOAD "F{k}0" "L{n}" TYPE "UNIFF" DIR "GRAV" LC "Dead" FVAL 2E+04' for k in "01" for n in "12"),
    'PDELTA METHOD "ITERATIVE"',
    'PDELTA LOAD "Dead" FACTOR 1',
)
DETAILS = (
    'LINEASSIGN "B0010" "L1" RELEASE "M3I M3J TI"',
    'LINEASSIGN "B2021" "L1" RELEASE "M3J" M3JSPRING 2E+07',
    'LINEASSIGN "C11" "L1" ANG 30',
    'POINTSPRING "SOIL" UZ 3E+08 RX 1E+07 RY 1E+07',
    'POINTASSIGN "20" "Base" RESTRAINT "UX UY RZ" SPRINGPROP "SOIL"',
)
DIAGONALS = damper(
    storeys=[1, 2], points=[["00", "10"], ["20", "21"]], exponent=0.4, coefficient=1.5e5, brace_stiffness=1e8
)
CASES = {
    "Rigid floors, P-delta, releases, rigid zones, offsets and springs": (
        office(*WEIGHT, *DETAILS, storeys=2, beam_keys='RIGIDZONE 0.5 CARDINALPT 8 TRANSFORMSTIFF "Yes"'),
        [
            DIAGONALS,
            damper(name="L", position=7, coefficient=2e5),
            damper("tuned_mass", "T", floors=[2], mass=800, stiffness=1e5, coefficient=2e3),
        ],
        {"damping": {"kind": "modal", "ratio": 0.03}},
    ),
    "Flexible floors": (office(storeys=2, floor='SECTION "SHEET"', xs=(0, 14, 28), ys=(0, 4)), [DIAGONALS], {}),
}


def differences(folder, model, dampers, **keys):
    """The largest of a drift at the mass centre, of one at the worst column line, and of a device's force."""
    record, study = {**EL_CENTRO, "trim": [1, 3.5]}, {**HISTORY, "angle": 35, "keep": "peaks"}
    opened = imported_project(folder, model, dampers, [study], [record], **keys)
    ours, theirs = first_record(damperstudio.run(opened, "history")), run_script(opened, folder / "model.py")["EC"]
    drifts = (
        max(error_of(ours["buildings"]["A"][axis][key], values) for axis, values in theirs[key]["A"].items())
        for key in ("peak_drift", "peak_edge_drift")
    )
    return *drifts, max(
        error_of(ours["dampers"][name]["peak_force"], values) for name, values in theirs["peak_force"].items()
    )


@pytest.mark.parametrize("case", CASES)
def test_a_history_with_dampers(tmp_path, case):
    text, dampers, keys = CASES[case]
    assert max(differences(tmp_path, text, dampers, **keys)) < 0.02
