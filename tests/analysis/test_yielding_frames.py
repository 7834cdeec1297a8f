"""P-delta, hinges and member forces, against closed forms and statics."""

import numpy as np
import pytest
from pytest import approx

import damperstudio
from builders import EL_CENTRO, HISTORY, MODES, building, damper, error_of, first_record, frame, peaks, plan, project
from damperstudio import AnalysisError, InputError
from damperstudio.engine.accelerated.stepping import integrator
from damperstudio.engine.structures import structure_of
from damperstudio.model.sections import section
from damperstudio.model.strengths import pasted_strengths
from damperstudio.model.units import GRAVITY
from damperstudio.report import present
from damperstudio.report.page import HINGES, View
from model_files import cantilever, imported_project, office

MODAL = {"kind": "modal", "ratio": 0.02}
STRONG = {**EL_CENTRO, "scale": 3, "trim": [0, 8]}
PUSH = {"name": "push", "kind": "pushover", "building": "A"}
MEMBERS = {"name": "members", "kind": "members"}
DIAGONALS = damper(storeys=[1, 2, 3], position=-4, bay=1, exponent=0.5, coefficient=3e5, brace_stiffness=1e8)


def steel(storeys=3, strength=2.4e8, **keys):
    members = [{"up_to": storeys, "column": "H350x350x12x19", "beam": "H400x200x8x13", "yield_strength": strength}]
    return frame(storeys, **{"members": members, "damping": MODAL, **keys})


def portal(beam, column=1e7, **keys):
    """Four columns of 3.5 m under 50 t."""
    strengths = {"beam_plastic_moment": beam, "column_plastic_moment": column}
    members = [{"up_to": 1, "column": "BOX400x400x16", "beam": "H500x200x10x16", **strengths}]
    return frame(1, bays_x=[6], mass_centre=None, members=members, damping=MODAL, **keys)


def structure(keys):
    return structure_of(project(keys).model.buildings[0])


def test_p_delta_lengthens_an_oscillator_and_leaves_its_dashpot():
    keys = building(1, mass=1e5, stiffness=2e6, damping=MODAL, p_delta=True)
    modes, omega = damperstudio.run(project(keys), "modes"), (20 - GRAVITY / 3.5) ** 0.5
    assert modes["omega"] == approx([omega]) and modes["damping_ratio"] == approx([0.02 * 20**0.5 / omega])


def test_p_delta_in_twist():
    weight, gyration = 2e5 * GRAVITY, (30**2 + 20**2) / 12
    lost = structure(plan(1, damping=MODAL)).stiffness - structure(plan(1, damping=MODAL, p_delta=True)).stiffness
    assert lost == approx(np.diag([1, 1, gyration]) * weight / 3.5, abs=1e-3)


def test_a_building_that_buckles_is_named():
    with pytest.raises(InputError, match="buckles under its own weight, in storey 2, along x"):
        peaks(building(stiffness=[2e8, 1e6, 2e8, 2e8], p_delta=True))


WEAK = building(2, stiffness=2e7, yield_shear=[1.5e5, 1e6], p_delta=True)
RESCUE = damper("viscoelastic", stiffness=3e7, coefficient=3e6)
RECORDS = [{**EL_CENTRO, "name": "Mild", "scale": 0.05}, {**EL_CENTRO, "name": "Strong", "scale": 2}]


def test_a_collapse_fails_the_study_with_its_storey_record_and_time():
    with pytest.raises(AnalysisError, match=r'"Strong".*collapses in storey 1, along x, at \d+\.\d+ s'):
        peaks(WEAK, records=RECORDS)


def test_a_collapse_of_the_bare_building_is_told_beside_the_scheme_and_fails_any_mean():
    compare = {"name": "compare", "kind": "compare", "combine": "mean", "drift_limit": 0.08}
    opened = project(WEAK, [RESCUE], [HISTORY, compare], RECORDS)
    history, schemes = damperstudio.run(opened, "history"), damperstudio.run(opened, "compare")["schemes"]
    assert (history["mean"]["collapsed"], history["bare"]["mean"]["collapsed"]) == (0, 0.5)
    assert "bare, it COLLAPSES" in present(history, View()).headline[0] and "collapses in" in history.warnings[-1]
    assert schemes["bare"]["peak_drift_ratio"]["value"] < 0.08
    assert [each["passed"] for each in schemes.values()] == [False, True]
    assert "bare COLLAPSES" in present(opened.results["compare"], View()).headline[0]


def test_sizing_rescues_a_building_that_collapses():
    sizing = {"name": "S", "kind": "sizing", "dampers": ["D"], "upper": 2e7, "drift_limit": 0.03, "combine": "mean"}
    result = damperstudio.run(project(WEAK, [damper(coefficient=1e6)], [sizing], RECORDS), "S")
    assert result["met"] and result["verified"]["collapsed"] == 0 and result["without"]["verified"]["collapsed"] > 0


@pytest.mark.parametrize("p_delta", [False, True])
def test_a_portal_reaches_its_collapse_load(p_delta):
    opened = project(
        portal(3e5, 5e5, hinge_hardening=0, p_delta=p_delta), studies=[{**PUSH, "target_displacement": 0.15}]
    )
    wanted = (4 * (3e5 + 5e5) - p_delta * 5e4 * GRAVITY * 0.15) / 3.5
    assert damperstudio.run(opened, "push")["base_shear"][-1] == approx(wanted, rel=1e-4)


def test_a_storey_under_p_delta_gives_way():
    keys = building(1, mass=1e5, stiffness=1e7, yield_shear=5e4, damping=MODAL, p_delta=True)
    result = damperstudio.run(project(keys, studies=[{**PUSH, "target_displacement": 0.3}]), "push")
    assert result["roof_displacement"][-1] == approx(5e4 * 3.5 / (1e5 * GRAVITY), rel=1e-3)
    assert result["hardening"] < 0 and "gives way" in result.warnings[0]


def test_a_cantilever_with_a_hinge_is_a_bilinear_oscillator(tmp_path):
    table = [{"section": "COL", "moment": 6e3, "rule": "kinematic"}]
    opened = imported_project(tmp_path, cantilever(), records=[STRONG], damping=MODAL, plastic_moments=table)
    stiffness, hinge = 3 * 4e7 / 27, 0.03 / 0.97 * 6 * 4e7 / 3 / 9
    keys = {"stiffness": stiffness, "yield_shear": 2e3, "hardening": hinge / (stiffness + hinge)}
    ours = first_record(damperstudio.run(opened, "history"))
    wanted = peaks(building(1, mass=1000, damping=MODAL, **keys), records=[STRONG])
    for key in ("peak_drift", "peak_shear", "residual_drift"):
        assert ours["buildings"]["A"]["x"][key] == approx(wanted["buildings"]["A"]["x"][key], rel=0.01, abs=2e-6)
    assert ours["energy"]["yielding"] == approx(wanted["energy"]["yielding"], rel=0.02)


def test_hinges_start_from_gravity_and_columns_lose_strength_to_it():
    hinges = structure(steel(1, bays_x=[8], floor_load=4e3, mass=2e5)).hinges
    column, beam = section("H350x350x12x19"), section("H400x200x8x13")
    share, at = 2e5 * GRAVITY / 4 / (column.area * 2.4e8), hinges.names.index
    assert hinges.set.strength[at("column A1 in storey 1, end i, weak axis")] == approx(
        2.4e8 * column.plastic_moduli[1] * (1 - share / 2), rel=1e-3
    )
    # By moment distribution, with a triangular load. The beams across take next to no torsion.
    of_column, of_beam = 4 * column.strong / 3.5, 2 * beam.strong / 8
    wanted = 5 * 4e3 * 4 * 8**2 / 96 * of_column / (of_column + of_beam)
    assert hinges.set.gravity[at("beam A1–B1 on floor 1, end i")] == approx(wanted, rel=1e-3)


def test_an_imported_frame_has_the_gravity_moments_of_our_own(tmp_path):
    loads = (f'AREALOAD "F{k}0" "L1" TYPE "UNIFF" DIR "GRAV" LC "Dead" FVAL 5000' for k in "01")
    general = 'FRAMESECTION "G" MATERIAL "S" SHAPE "General" AREA 0.02 TORSION 1E-6 I33 3E-4 I22 3E-4'
    text = office(
        general, *loads, 'PDELTA METHOD "ITERATIVE"', 'PDELTA LOAD "Dead" FACTOR 1', storeys=1, column="G", beam="G"
    )
    theirs = structure_of(imported_project(tmp_path, text).model.buildings[0]).framework
    members = [{"up_to": 1, "column": "A=0.02, I=3e-4, J=1e-6", "beam": "A=0.02, I=3e-4, J=1e-6"}]
    ours = structure(frame(1, bays_x=[6, 8], bays_y=[7], members=members, floor_load=5000, mass=1e3)).framework
    sizes = (np.sort(np.abs(each.gravity_forces[each.roles == "beam", 2:4]).ravel()) for each in (theirs, ours))
    assert error_of(*sizes) < 0.02


@pytest.mark.parametrize(
    "keys, words",
    [
        (portal(2e4, floor_load=2e4), r"beam A1–A2 on floor 1, end ., yields under gravity alone"),
        (steel(mass=2e6), "column .* yields under gravity alone, with .* times its squash load"),
        (frame(plastic_moments=[{"section": "RECT300x400", "moment": 1e5}]), 'did you mean "RECT300x40"'),
    ],
)
def test_wrong_strengths_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        peaks(keys)


def test_the_two_kernels_agree(monkeypatch):
    def run():
        return peaks(steel(p_delta=True, floor_load=4e3), [DIAGONALS], [{**HISTORY, "angle": 30}], [STRONG])

    single = run()
    monkeypatch.setattr(integrator, "_MOST_SINGLE_STEPS", 0)
    double = run()
    assert single["hinges"]["A"]["peak_rotation"].max() > 0.005
    assert error_of(single["hinges"]["A"]["peak_rotation"], double["hinges"]["A"]["peak_rotation"]) < 0.01
    for key in ("peak_drift", "peak_shear", "peak_frame_shear", "residual_drift"):
        assert error_of(single["buildings"]["A"]["x"][key], double["buildings"]["A"]["x"][key]) < 0.01


def test_the_base_shear_of_a_yielding_frame_balances_its_inertia():
    result = damperstudio.run(
        project(steel(p_delta=True, damping={**MODAL, "ratio": 0}), [DIAGONALS], records=[STRONG]), "history"
    )
    series = result.histories["records"]["EC"]["buildings"]["A"]["x"]
    assert error_of(series["shear"][:, 0], -5e4 * series["acceleration"].sum(axis=1)) < 1e-3
    energy = result.histories["records"]["EC"]["energy"]
    parts = sum(energy[key] for key in ("kinetic", "strain", "inherent", "yielding", "dampers"))
    assert np.abs(parts - energy["input"]).max() < 0.005 * energy["input"].max() < energy["yielding"][-1]


@pytest.mark.parametrize("dampers", [[], [DIAGONALS]])
def test_a_frame_that_stays_elastic_is_the_elastic_frame(dampers):
    strong, elastic = (peaks(steel(strength=each), dampers) for each in (2e9, None))
    assert not strong["hinges"]["A"]["peak_rotation"].any()
    assert strong["buildings"]["A"]["x"]["peak_drift"] == approx(
        elastic["buildings"]["A"]["x"]["peak_drift"], rel=0.003
    )


def test_the_page_holds_hinges_against_their_limit_and_draws_them_and_is_saved(tmp_path):
    members = [{"up_to": 3, "column": "H350x350x12x19", "beam": "H400x200x8x13", "beam_plastic_moment": 2e5}]
    studies = [{**HISTORY, "beam_rotation_limit": "1 mrad"}, MODES, MEMBERS, {"name": "spectrum", "kind": "spectrum"}]
    opened = project(steel(members=members), [DIAGONALS], studies, [STRONG])
    results = {name: damperstudio.run(opened, name) for name in ("history", "modes", "members", "spectrum")}
    page = present(results["history"], View())
    assert [(check.quantity, check.met) for check in page.checks] == [("Beam hinge rotation", False)]
    assert (
        "18 members have no strength" in " ".join(page.headline) and "taken as elastic" in results["modes"].warnings[0]
    )
    formed = [len(page.animation.pose(time)["A", HINGES]) for time in (0, 8)]
    assert formed == [0, np.count_nonzero(results["history"]["mean"]["hinges"]["A"]["peak_rotation"])]
    damperstudio.save(opened, tmp_path / "p.damper")
    assert damperstudio.load(tmp_path / "p.damper").results == results


def test_sizing_a_yielding_frame():
    keys, studies = steel(p_delta=True), [{**HISTORY, "keep": "peaks"}]
    limit = 0.7 * peaks(keys, [], studies, [STRONG])["buildings"]["A"]["x"]["peak_drift_ratio"].max()
    sizing = {"name": "S", "kind": "sizing", "dampers": ["D"], "upper": 3e6, "drift_limit": limit}
    result = damperstudio.run(project(keys, [DIAGONALS], [sizing], [STRONG]), "S")
    again = peaks(keys, [DIAGONALS | {"coefficient": result["dampers"]["D"]["size"].tolist()}], studies, [STRONG])
    assert result["met"] and again["hinges"]["A"]["peak_rotation"].any()
    assert 0.97 * limit < max(again["buildings"]["A"][axis]["peak_drift_ratio"].max() for axis in "xy") <= limit


def test_reactions_at_rest_carry_the_weight():
    result = damperstudio.run(project(steel(floor_load=3e3), [], [MEMBERS], [{**STRONG, "scale": 1e-6}]), "members")
    assert result["buildings"]["A"]["reactions"]["downward"].sum() == approx(3 * 5e4 * GRAVITY, rel=1e-5)


def test_dampers_load_the_columns_beside_them():
    result = damperstudio.run(project(steel(), [DIAGONALS], [MEMBERS], [STRONG]), "members")
    own, connection = result["buildings"]["A"], result["connections"]["D"]
    first = own["members"]["name"][own["most_grown"]["member"][0]]
    assert first.startswith(("column A1", "column B1")) and own["most_grown"]["force"][0] in ("compression", "tension")
    assert connection["vertical"] == approx(connection["axial"] * 3.5 / np.hypot(6, 3.5))
    assert first in present(result, View()).headline[0]


def test_a_pasted_table_of_moments():
    beam, column = pasted_strengths(
        "Section\tM+ (kN·m)\tM- [tonf*m]\tWeak (kN*m)\r\nG1\t180\t-30\t\r\nC1\t450\t\t380\r\n"
    )
    assert (beam.moment, beam.negative_moment, beam.weak_moment) == (1.8e5, approx(3e4 * GRAVITY), None)
    assert (column.section, column.negative_moment, column.weak_moment) == ("C1", None, 3.8e5)


@pytest.mark.parametrize(
    "text, words",
    [
        ("Section\tMoment\nG1\t180", "needs its unit"),
        ("G1\t180", "with their headings"),
        ("Section\tMoment (kN)\nG1\t180", 'section "G1"'),
        ("Section\tMoment (kN*m)\nG1\t1,800", 'section "G1"'),
        ("Section\tShear (kN)\nG1\t180", "must be one of"),
    ],
)
def test_a_pasted_table_is_never_guessed_at(text, words):
    with pytest.raises(ValueError, match=words):
        pasted_strengths(text)
