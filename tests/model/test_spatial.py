import numpy as np
import pytest
from pytest import approx

import damperstudio
from builders import HISTORY, MODES, building, damper, frame, model_keys, peaks, plan, project, storeys
from damperstudio import InputError
from damperstudio.model import edits
from damperstudio.model.errors import Ref
from damperstudio.model.sections import section

V = damper(coefficient=1e6)
X, Y = ({"direction": direction, "position": 0, "stiffness": 1e8} for direction in "xy")


def test_sections():
    # The first is a rolled shape whose tables, less its fillets, give these figures in cm.
    assert section("H400x400x13x21")[:4] == approx((214.54e-4, 65362e-8, 22407e-8, 273.2e-8), rel=1e-3)
    assert section("box 300×300×10")[:4] == approx((0.3**2 - 0.28**2, *[(0.3**4 - 0.28**4) / 12] * 2, 0.29**3 * 0.01))
    assert section("RECT600x300")[:4] == approx((0.18, 0.0054, 0.00135, 0.229 * 0.6 * 0.3**3), rel=2e-3)
    members = [{"up_to": 3, "column": {"A": "200 cm^2", "I": 6e-4, "J": 1e-6}, "beam": "A=1, I=2, Iweak=3, J=4"}]
    built = project(frame(members=members)).model.buildings[0]
    assert (*built.sections("column")[0], *built.sections("beam")[0]) == approx((0.02, 6e-4, 6e-4, 1e-6, 1, 2, 3, 4))


@pytest.mark.parametrize(
    ("buildings", "dampers", "words"),
    [
        (plan(line=[{**X, "stiffness": [1, 2]}]), [], "line number 1: stiffness is a list of 2, for 4 storeys"),
        (frame(members=[{"up_to": 2, "column": "RECT400x400", "beam": "RECT400x400"}]), [], "reach up to storey 2"),
        (frame(members=[{"up_to": 3, "column": "W14x91", "beam": "RECT400x400"}]), [], '"W14x91" is not a section'),
        (frame(members=[{"up_to": 3, "column": "H13x21x400x400", "beam": "RECT400x400"}]), [], "too thick"),
        (frame(200, bays_x=[5] * 30, bays_y=[5] * 30), [], "too large to condense"),
        (frame(), [{**V, "bay": 1, "position": 1}], "on no frame"),
        (frame(), [{**V, "bay": 3, "position": 4}], "bay 3 is not there"),
        (plan(), [{**V, "bay": 1}], "bay is for a frame"),
        (
            [building(), building(2, name="B")],
            [damper(to_building="B", floors=[3], coefficient=1)],
            'building "B" has 2',
        ),
        ([building(), building(name="B")], [{**V, "to_building": "B"}], "needs floors"),
        (building(), [damper("viscoelastic", stiffness=1, coefficient=1, area=1)], "choose one"),
        (building(), [damper("viscoelastic", storage_modulus=1e6)], "loss_modulus is missing"),
    ],
)
def test_bad_input(buildings, dampers, words):
    with pytest.raises(InputError, match=words):
        damperstudio.create(model_keys(buildings, dampers))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([Y, {**Y, "position": 5}], "x in storey 1"),
        ([X, Y], "twist"),
        ([X, {**Y, "stiffness": [1, 1, 0, 1]}], "y in storey 3"),
    ],
)
def test_an_unstable_building_is_named_and_not_solved(lines, cause):
    with pytest.raises(InputError, match=f'Building "A": is unstable: nothing resists {cause}'):
        peaks(plan(line=lines))


def test_an_eccentric_storey_has_the_frequencies_of_its_quadratic():
    lines = [
        {**X, "position": 10},
        {**X, "position": -10},
        {**Y, "position": 15, "stiffness": 2e8},
        {**Y, "position": -15},
    ]
    result = damperstudio.run(project(plan(1, line=lines, mass_centre=[0, 0]), studies=[MODES]), "modes")
    mass, inertia = 2e5, 2e5 * 1300 / 12
    sway, twist, coupling = 3e8 / mass, (2e10 + 3e8 * 225) / inertia, 1.5e9**2 / mass / inertia
    assert result["omega"] ** 2 == approx(sorted([2e8 / mass, *np.roots([1, -sway - twist, sway * twist - coupling])]))


def test_the_drift_ratio_is_that_of_the_worst_edge():
    result = damperstudio.run(project(plan(), studies=[{**HISTORY, "direction": "y"}]), "history")
    history = result.histories["records"]["EC"]["buildings"]["A"]
    edges = [np.abs(history["y"]["drift"] + (x + 1) * history["twist"]["drift"]).max(axis=0) for x in (-15, 15)]
    assert storeys(result["mean"], axis="y")["peak_drift_ratio"] == approx(np.maximum(*edges) / 3.5, rel=0.01)


def test_closing_is_held_against_the_gap():
    pair = [building(width=10), building(2, name="B", width=10, origin=[10.02, 0], height=5.25)]
    result = damperstudio.run(project(pair), "history")
    gap, history = result["mean"]["gaps"]["A"]["B"], result.histories["records"]["EC"]["buildings"]
    tall, low = history["A"]["x"]["displacement"], history["B"]["x"]["displacement"]
    beside = np.column_stack([tall[:, :2].mean(axis=1), tall[:, 2]])
    assert gap["gap"] == approx(0.02) and gap["peak_closing"] == approx(np.abs(low - beside).max(axis=0), rel=0.01)
    assert "pounding is not modelled" in result.warnings[0]


def test_a_pad_by_material_is_its_spring_and_dashpot():
    pad = {
        "storage_modulus": "1.5 MPa",
        "loss_modulus": "1.2 MPa",
        "area": 0.1,
        "thickness": "20 mm",
        "layers": 2,
        "period": 0.8,
    }
    same = damper("viscoelastic", stiffness=1.5e7, coefficient=1.2e7 * 0.8 / (2 * np.pi))
    assert peaks(dampers=[damper("viscoelastic", **pad)])["dampers"]["D"]["peak_force"] == approx(
        peaks(dampers=[same])["dampers"]["D"]["peak_force"]
    )


def test_static_condensation_is_exact_for_springs_and_stiffer_for_dashpots():
    def drifts(coefficient):
        pads = damper("viscoelastic", storeys=[1, 2, 3], position=4, bay=1, stiffness=5e7, coefficient=coefficient)
        return [
            storeys(peaks(frame(), [pads], [{**HISTORY, "condensation": way}]))["peak_drift"]
            for way in ("exact", "static")
        ]

    exact, static = drifts(0)
    assert static == approx(exact, rel=1e-6)
    exact, static = drifts(5e7)
    assert static[-1] < exact[-1] and static != approx(exact, rel=1e-3)


def test_an_empty_diagonal_moves_as_one_with_a_tiny_device():
    def deformation(size):
        return peaks(frame(), [damper(storeys=[1, 2, 3], position=4, bay=1, coefficient=[2e7, size, 2e7])])["dampers"][
            "D"
        ]

    assert deformation(0)["peak_deformation"] == approx(deformation(1)["peak_deformation"], rel=1e-3)


def test_lines_and_members_follow_a_change_of_storeys_and_survive_export(tmp_path):
    opened = project([plan(line=[{**X, "stiffness": [4, 3, 2, 1]}]), frame(name="B")])
    for name in "AB":
        opened.model = edits.update(opened.model, Ref("building", name), storeys=5)
    assert (opened.model.buildings[0].line[0].stiffness, opened.model.buildings[1].members[-1].up_to) == (
        (4, 3, 2, 1, 1),
        5,
    )
    damperstudio.export(opened, tmp_path / "m.toml")
    assert damperstudio.load(tmp_path / "m.toml").model == opened.model
