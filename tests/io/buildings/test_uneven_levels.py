"""Buildings whose joints are not all on their levels."""

from itertools import pairwise

import pytest
from pytest import approx

import damperstudio
from builders import damper, first_record
from damperstudio import InputError
from model_files import imported, imported_project, office, periods, s2k


def plane_frame(columns, **tables):
    """In SAP2000. `columns` has, by x, the heights of its joints. Beams join neighbours' joints that count alike."""
    joints = {(x, n): z for x, heights in columns.items() for n, z in enumerate(heights)}
    bars = [((x, n - 1), (x, n), "COL") for x, n in joints if n]
    bars += [((a, n), (b, n), '"THE BEAM"') for a, b in pairwise(columns) for n in range(1, 9) if (b, n) in joints]
    rows = {
        "JOINT_COORDINATES": [f"Joint={x}-{n} XorR={x} Y=0 Z={z}" for (x, n), z in joints.items()],
        "CONNECTIVITY__FRAME": [
            "Frame={} JointI={}-{} JointJ={}-{}".format(k, *a, *b) for k, (a, b, _) in enumerate(bars)
        ],
        "FRAME_SECTION_ASSIGNMENTS": [f"Frame={k} AnalSect={section}" for k, (*_, section) in enumerate(bars)],
        "JOINT_RESTRAINT_ASSIGNMENTS": [f"Joint={x}-0 U1=Yes U3=Yes R2=Yes" for x in columns],
        "JOINT_ADDED_MASS_ASSIGNMENTS": [f"Joint={x}-{n} Mass1=20000" for x, n in joints if n],
    }
    return s2k(**rows, **tables)


def test_a_slim_tower_on_a_wide_podium_keeps_its_storeys(tmp_path):
    columns = {6 * k: [0, 3, 6, 9] if k < 2 else [0, 3] for k in range(14)}
    assert imported(tmp_path, plane_frame(columns)).height == (3, 3, 3)


def test_a_roof_with_a_fall_is_a_floor(tmp_path):
    assert imported(tmp_path, plane_frame({0: [0, 3, 6], 6: [0, 3, 5.9], 12: [0, 3, 5.8]})).storeys == 2


def test_a_short_column_counts_by_its_own_height_and_takes_a_damper(tmp_path):
    text = plane_frame({0: [-1.5, 3], 6: [0, 3], 12: [0, 3]})
    dampers = [damper(storeys=[1], points=[["6-0", "12-0"]], coefficient=1e4)]
    opened = imported_project(tmp_path, text, dampers, damping={"kind": "modal", "ratio": 0.02})
    peaks = first_record(damperstudio.run(opened, "history"))["buildings"]["A"]["x"]
    assert peaks["peak_drift_ratio"] == approx(peaks["peak_displacement"] / 3, rel=1e-3)


def test_one_diaphragm_on_two_floors_is_refused(tmp_path):
    tables = {
        "CONSTRAINT_DEFINITIONS__DIAPHRAGM": ["Name=D Axis=Z MultiLevel=No"],
        "JOINT_CONSTRAINT_ASSIGNMENTS": [f"Joint={x}-{n} Constraint=D" for x in (0, 6) for n in (1, 2)],
    }
    with pytest.raises(InputError, match="several floors"):
        imported(tmp_path, plane_frame({0: [0, 3, 6], 6: [0, 3, 6]}, **tables))


def test_a_dropped_roof_keeps_its_mass_centre(tmp_path):
    text = office(storeys=1).replace('ISDEFAULT "Yes"', 'ISDEFAULT "Yes" LUMPATSTORIES "Yes"')
    for name, x, y in (("10", 6, 0), ("20", 14, 0), ("01", 0, 7), ("11", 6, 7), ("21", 14, 7)):
        text = text.replace(f'POINT "{name}" {x} {y}', f'POINT "{name}" {x} {y} 0.05')
    assert imported(tmp_path, text).imported.summary.mass_centres[-1] == approx([7, 3.5], abs=0.01)


def test_a_wall_through_two_storeys_is_joined_to_the_floor_between(tmp_path):
    common = (
        'POINT "a" 1 3',
        'POINT "b" 4 3',
        *(f'POINTASSIGN "{p}" "Base" RESTRAINT "UX UY UZ RX RY RZ"' for p in "ab"),
    )

    def with_wall(down, levels):
        wall = f'AREA "W" PANEL 4 "a" "b" "b" "a" {down} {down} 0 0'
        assigned = (f'AREAASSIGN "W" "L{n}" SECTION "WALL"' for n in levels)
        return periods(tmp_path, office(*common, wall, *assigned, storeys=2))

    assert with_wall(2, [2]) == approx(with_wall(1, [1, 2]), rel=1e-6)
