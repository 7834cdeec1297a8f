"""Studies on imported buildings."""

import numpy as np
import pytest
from pytest import approx

import damperstudio
from builders import EL_CENTRO, HISTORY, MODES, building, damper, error_of, first_record, frame, leaves, project
from damperstudio.engine.assembly import assemble
from damperstudio.engine.structures import structure_of
from damperstudio.engine.structures.imported.drifts import drift_rows
from damperstudio.model import edits, starters
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.studies import STUDY_KINDS
from damperstudio.report import present
from damperstudio.report.page import View
from model_files import DAMPING, cantilever, e2k, grid_records, imported_project, office

SHORT = [{**EL_CENTRO, "trim": [0, 6]}]
FLEXIBLE = {"floor": 'SECTION "SHEET" DIAPH "SEMI"', "xs": (0, 12, 24, 36), "ys": (0, 4)}
POWER_LAW = {"exponent": 0.4, "coefficient": 2e5, "brace_stiffness": 1e8}


def test_dampers_between_points_act_as_those_in_our_own_frames_bays(tmp_path):
    sections = (
        'FRAMESECTION "COL" MATERIAL "S" SHAPE "General" AREA 0.004 TORSION 3E-4 I33 5E-4 I22 2E-4',
        'FRAMESECTION "BM" MATERIAL "S" SHAPE "General" AREA 0.01 TORSION 1E-6 I33 4E-4 I22 2E-5',
    )
    members = [{"up_to": 3, "column": "A=0.004, I=5e-4, Iweak=2e-4, J=3e-4", "beam": "A=0.01, I=4e-4, J=1e-6"}]
    keys = {
        "bays_x": [6],
        "bays_y": [8],
        "mass": 19200,
        "inertia": 19200 * 25,
        "mass_centre": [0, 0],
        "members": members,
    }
    law, study = {"storeys": [1, 2, 3], **POWER_LAW}, [{**HISTORY, "angle": 30}]
    level, tuned = (
        damper(name="L", direction="y", coefficient=1e5),
        damper("tuned_mass", "T", floors=[3], mass=500, stiffness=4e4, coefficient=900),
    )
    ours = project(
        frame(**keys, damping=DAMPING),
        [damper(bay=1, position=-4, **law), level | {"position": 1}, tuned | {"position": 2}],
        study,
        SHORT,
    )
    text = e2k(*sections, *grid_records(3, (10, 16), (20, 28)), heights=[3.5] * 3)
    theirs = imported_project(
        tmp_path,
        text,
        [damper(points=[["00", "10"]], **law), level | {"position": 14}, tuned | {"position": 26}],
        study,
        SHORT,
    )
    wanted, got = (dict(leaves(first_record(damperstudio.run(each, "history")))) for each in (ours, theirs))
    assert got.keys() == wanted.keys()
    assert max(error_of(got[path], wanted[path]) for path in wanted if path[-1].startswith("peak_")) < 1e-3


def test_results_list_the_first_pairs_storeys_and_then_the_seconds(tmp_path):
    pairs, law = [["00", "10"], ["11", "21"]], {"storeys": [3, 1], "coefficient": [1e6, 2e6]}
    both, apart = (
        first_record(damperstudio.run(imported_project(tmp_path, office(), entries, records=SHORT), "history"))[
            "dampers"
        ]
        for entries in (
            [damper(points=pairs, **law)],
            [damper(name=name, points=[pair], **law) for name, pair in zip("DE", pairs, strict=True)],
        )
    )
    assert both["D"]["peak_force"] == approx(np.r_[apart["D"]["peak_force"], apart["E"]["peak_force"]])


def test_the_give_at_a_dampers_ends_is_that_of_the_whole_model(tmp_path):
    """A unit force in each damper, with nothing else on the building, stretches them alike in both."""
    entry = damper(storeys=[1, 2, 3], points=[["00", "10"], ["10", "11"]], coefficient=1e6)
    model = imported_project(tmp_path, office(**FLEXIBLE), [entry]).model
    system, structure = assemble(model.buildings, model.dampers), structure_of(model.buildings[0])
    reduced = system.transformation @ np.linalg.solve(system.stiffness, system.transformation.T) + system.flexibility

    from damperstudio.engine.elements.condensation import axial_rows
    from damperstudio.engine.elements.stiffness import Stiffness

    mesh = structure.solution.mesh
    rows = axial_rows(mesh.positions, structure.attachment(model.dampers[0], np.arange(6)).joints).toarray()
    whole = Stiffness(mesh, stabilised=True).factorised()
    assert reduced == approx(rows @ np.column_stack([whole.displacements(row) for row in rows]), rel=1e-5, abs=1e-15)


def test_flexible_floors_keep_their_periods_their_mass_and_their_worst_column_line(tmp_path):
    opened = imported_project(
        tmp_path, office(**FLEXIBLE), studies=[MODES, {**HISTORY, "direction": "y"}], records=SHORT
    )
    (imported,), modes = opened.model.buildings, damperstudio.run(opened, "modes")["undamped"]
    assert len(modes["period"]) > 9 and modes["period"][:12] == approx(imported.imported.summary.periods, rel=0.005)
    assert modes["cumulative_mass_ratio"]["y"][-1] == approx(1)

    from damperstudio.engine.control import Control
    from damperstudio.engine.solve import responses
    from damperstudio.engine.system import Case, Signal

    system, structure, motion = assemble([imported], ()), structure_of(imported), opened.model.records[0].processed
    ((_, response),) = responses(
        [Case(system, Signal(motion.dt, motion.acceleration[:, None]))], system.shaking(90), True, Control()
    )
    every = (
        structure.solution.condensation.motion(drift_rows(pairs, np.ones(len(pairs)), 1, structure.solution.mesh.size))
        for pairs in structure.column_lines
    )
    worst = [np.abs(response.histories.displacement @ rows.T).max() for rows in every]
    peaks = first_record(damperstudio.run(opened, "history"))["buildings"]["A"]["y"]
    assert (
        peaks["peak_edge_drift"] == approx(worst, rel=0.01)
        and (peaks["peak_edge_drift"] > 1.05 * peaks["peak_drift"]).any()
    )


def test_a_storey_with_no_mass_and_one_that_is_held(tmp_path):
    """The column of 3 m stands on a held storey, and passes a level with no mass."""
    lower = [
        'LINEASSIGN "C1" "L2" SECTION "COL"',
        'LINEASSIGN "C1" "L3" SECTION "COL"',
        'POINTASSIGN "1" "L3" MASSUXUY 1E+05',
    ]
    held = 'POINTASSIGN "1" "L1" RESTRAINT "UX UY UZ RX RY RZ"'
    tall, plain = cantilever(*lower, held, heights=[2, 1.5, 1.5]), cantilever('POINTASSIGN "1" "L1" MASSUXUY 1E+05')
    damping = {"kind": "modal", "ratio": 0.02}
    got, wanted = (
        first_record(damperstudio.run(imported_project(tmp_path, text, records=SHORT, damping=damping), "history"))[
            "buildings"
        ]["A"]["x"]
        for text in (tall, plain)
    )
    assert got["peak_drift"] == approx(np.array([0, 5 / 16, 11 / 16]) * wanted["peak_drift"], rel=0.01, abs=1e-9)
    assert got["peak_acceleration"][0] == approx(0.319 * 9.80665, rel=0.02)


@pytest.mark.parametrize("keys", [{}, FLEXIBLE], ids=["rigid", "flexible"])
@pytest.mark.parametrize("kind", STUDY_KINDS, ids=lambda kind: kind.kind)
def test_every_study_runs(tmp_path, kind, keys):
    entry = damper(storeys=[1, 2, 3], points=[["00", "10"], ["11", "21"]], coefficient=5e5, brace_stiffness=1e8)
    opened = imported_project(tmp_path, office(**keys), [entry], [], SHORT)
    if kind.kind == "check":
        opened.model = starters.with_basis(opened.model)
    study = starters.new_study(kind, opened.model, "Dampers")
    opened.model = edits.add(opened.model, study.replace(direction="y", position=7) if kind.kind == "tuning" else study)
    if keys and kind.kind == "friction_design":
        with pytest.raises(damperstudio.InputError, match="needs rigid floors"):
            damperstudio.run(opened, study.name)
        return
    result = damperstudio.run(opened, study.name)
    assert present(result, View()).headline
    assert all(
        np.isfinite(values).all() for _, values in leaves(result.numbers) if np.asarray(values).dtype.kind == "f"
    )


def test_sizing_meets_its_limit_with_a_size_for_every_pair_and_storey(tmp_path):
    entry = damper(storeys=[1, 2, 3], points=[["00", "01"], ["20", "21"]], **POWER_LAW)
    studies = [{**HISTORY, "direction": "y", "scheme": "bare"}]
    bare = first_record(damperstudio.run(imported_project(tmp_path, office(), [], studies, SHORT), "history"))
    limit = 0.5 * bare["buildings"]["A"]["y"]["peak_drift_ratio"].max()
    sizing = {"name": "S", "kind": "sizing", "dampers": ["D"], "direction": "y", "upper": 1e6, "drift_limit": limit}
    opened = imported_project(tmp_path, office(), [entry], [sizing], SHORT)
    result = damperstudio.run(opened, "S")
    assert result["peak_drift_ratio"] == approx(limit, rel=0.01) and len(result["dampers"]["D"]["size"]) == 6
    damperstudio.adopt(opened, "S")
    damperstudio.export(opened, tmp_path / "o.e2k")
    read = damperstudio.import_model(tmp_path / "o.e2k").model.dampers
    assert sum(each.each("coefficient").sum() for each in read) == approx(result["total"])


@pytest.mark.parametrize("kind", DAMPER_KINDS, ids=lambda kind: kind.kind)
def test_a_new_damper_of_each_kind_lessens_the_drift(tmp_path, kind):
    opened = imported_project(tmp_path, office(**FLEXIBLE), records=[EL_CENTRO])
    opened.model = edits.add(opened.model, starters.new_damper(kind, opened.model, opened.model.buildings[0], "S"))
    result = damperstudio.run(opened, "history")
    assert (
        result["mean"]["buildings"]["A"]["x"]["peak_drift"].max()
        < result["bare"]["mean"]["buildings"]["A"]["x"]["peak_drift"].max()
    )


def test_a_link_to_another_building_closes_the_gap_less(tmp_path):
    keys = imported_project(tmp_path, office(), records=SHORT).to_dict()
    keys["building"].append(building(3, name="B", origin=[20, 3.5], width=10, mass=4e4, stiffness=1e8))
    keys["damper"] = [damper(floors=[3], to_building="B", position=3.5, coefficient=3e5)]
    result = damperstudio.run(damperstudio.create(keys), "history")
    linked, bare = (each["mean"]["gaps"]["A"]["B"] for each in (result, result["bare"]))
    assert linked["gap"] == approx(1) and linked["peak_closing"].max() < 0.8 * bare["peak_closing"].max()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"points": [["00", "99"]]}, 'point "99" is not in building "A"'),
        ({"points": [["00", "x"]], "storeys": [1, 2]}, r'point "x" has no joint on floor 2 \(L2\)'),
        ({"points": [["00", "00"]], "storeys_down": [0, 0]}, "has no length"),
        ({"points": [["00", "10"]], "position": 2}, "has points, which place it"),
        ({"points": ["00", "10"]}, "pairs of names"),
        ({"points": [["00", "x"]]}, "on no member"),
        ({}, r"needs rigid floors, and floor 1 \(L1\)"),
    ],
)
def test_a_damper_that_cannot_be_placed_is_refused(tmp_path, keys, words):
    text = office('POINT "x" 40 0', 'POINTASSIGN "x" "L1" USERJOINT "Yes"', **FLEXIBLE)
    with pytest.raises(damperstudio.InputError, match=f'Damper "D".*{words}'):
        damperstudio.run(imported_project(tmp_path, text, [damper(coefficient=1e6, **keys)]), "modes")


def test_keys_that_come_from_the_file_cannot_be_given(tmp_path):
    with pytest.raises(damperstudio.InputError, match="storeys comes from its file"):
        imported_project(tmp_path, office(), storeys=3)
    with pytest.raises(damperstudio.InputError, match="points are for an imported building"):
        project(frame(), [damper(points=[["1", "2"]], coefficient=1e6)])
