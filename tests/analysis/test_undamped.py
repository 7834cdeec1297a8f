"""Undamped periods and effective mass ratios, against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import damperstudio
from builders import MODES, building, damper, frame, oscillator, plan, project
from damperstudio.model.units import DEFAULT_UNITS
from damperstudio.report import present
from damperstudio.report.page import View


def modes(buildings, dampers=(), **keys):
    return damperstudio.run(project(buildings, dampers, [{**MODES, **keys}]), "modes")


def uniform(storeys, mass, stiffness):
    """The periods and mass ratios of a uniform shear building, whose shapes are sines."""
    angles = (2 * np.arange(1, storeys + 1) - 1) * np.pi / (2 * storeys + 1)
    periods = np.pi / (np.sqrt(stiffness / mass) * np.sin(angles / 2))
    return periods, 1 / (np.tan(angles / 2) ** 2 * storeys * (2 * storeys + 1))


def square_plan(storeys, **keys):
    line = [{"direction": axis, "position": at, "stiffness": 1e8} for axis in "xy" for at in (-10, 10)]
    return plan(storeys, **{"size": [20, 20], "mass_centre": [0, 0], "line": line, **keys})


@pytest.mark.parametrize(
    ("keys", "devices"),
    [
        ({}, []),
        ({"yield_shear": 1e5}, []),
        ({}, [damper(storeys=[1, 2], coefficient=4e7, brace_stiffness=1e8)]),
        ({}, [damper(storeys=[1, 2], coefficient=2e6, exponent=0.3)]),
    ],
    ids=["bare", "yielding", "braced dashpots", "power law"],
)
def test_a_uniform_shear_building(keys, devices):
    undamped, (periods, ratios) = modes(building(5, **keys), devices)["undamped"], uniform(5, 2e5, 2e8)
    assert undamped["period"] == approx(periods) and list(undamped["mass_ratio"]) == ["x"]
    assert undamped["mass_ratio"]["x"] == approx(ratios)
    assert undamped["cumulative_mass_ratio"]["x"] == approx(np.cumsum(ratios))


def test_a_device_s_spring_counts_with_its_brace_and_its_slope():
    keys = {"stiffness": 3e8, "coefficient": 1e7, "brace_stiffness": 6e8, "count": 2, "angle": 60}
    result = modes(building(3), [damper("viscoelastic", storeys=[1, 2, 3], **keys)])
    assert result["undamped"]["period"] == approx(uniform(3, 2e5, 2e8 + 2 * 0.25 * 2e8)[0])
    assert result["bare"]["undamped"]["period"] == approx(uniform(3, 2e5, 2e8)[0])


def test_a_tuned_mass_splits_the_mode():
    mass = damper("tuned_mass", floors=[1], mass=50, stiffness=50 * (2 * np.pi) ** 2, coefficient=60)
    undamped = modes(oscillator(1, 0.02), [mass])["undamped"]
    squares = np.sort(np.roots([1, -2.05, 1]))
    swing = 1 / (1 - squares)
    assert undamped["period"] == approx(squares**-0.5)
    assert undamped["mass_ratio"]["x"] == approx((1 + 0.05 * swing) ** 2 / (1 + 0.05 * swing**2) / 1.05)


def test_equal_periods_along_x_and_y_are_one_mode_each():
    undamped, (periods, ratios) = modes(square_plan(3))["undamped"], uniform(3, 2e5, 2e8)
    twisting = uniform(3, 2e5 * 800 / 12, 4e10)[0]
    for axis, wanted in (("x", periods), ("y", periods), ("twist", twisting)):
        own = undamped["mass_ratio"][axis] > 1e-9
        assert undamped["period"][own] == approx(wanted) and undamped["mass_ratio"][axis][own] == approx(ratios)
    assert sum(each > 1e-9 for each in undamped["mass_ratio"].values()).tolist() == [1] * 9


def test_an_eccentric_storey_shares_its_mass_between_sway_and_twist():
    undamped = modes(square_plan(1, mass_centre=[3, 0]))["undamped"]
    inertia = 2e5 * 800 / 12
    sway, twist, coupling = 2e8 / 2e5, (4e10 + 2e8 * 9) / inertia, 2e8 * 3 / np.sqrt(2e5 * inertia)
    angle = np.arctan(2 * coupling / (twist - sway)) / 2
    assert undamped["period"][0] == approx(2 * np.pi / np.sqrt(sway - coupling * np.tan(angle)))
    assert undamped["mass_ratio"]["y"] == approx([np.cos(angle) ** 2, 0, np.sin(angle) ** 2])
    assert undamped["mass_ratio"]["twist"] == approx([np.sin(angle) ** 2, 0, np.cos(angle) ** 2])


@pytest.mark.parametrize("condensation", ["exact", "static"])
def test_a_frame_with_springs_and_a_tuned_mass_has_the_roots_of_its_state_space(condensation):
    devices = [
        damper("viscoelastic", storeys=[1, 2], bay=1, position=4, count=2, stiffness=5e7, coefficient=0),
        damper("tuned_mass", "T", floors=[3], direction="y", position=4, mass=3e3, stiffness=2e5, coefficient=0),
    ]
    result = modes(frame(damping={"kind": "modal", "ratio": 0}), devices, condensation=condensation)
    assert result["undamped"]["period"] == approx(result["period"])
    assert [each[-1] for each in result["undamped"]["cumulative_mass_ratio"].values()] == approx([1, 1, 1])


def test_several_buildings_share_the_total_mass_and_are_saved(tmp_path):
    opened = project([building(1), building(1, name="B", mass=6e5)], studies=[MODES])
    undamped = damperstudio.run(opened, "modes")["undamped"]
    assert undamped["building"] == ["B", "A"] and undamped["mass_ratio"]["x"] == approx([0.75, 0.25])
    damperstudio.save(opened, tmp_path / "p.damper")
    assert damperstudio.load(tmp_path / "p.damper") == opened


def test_mass_ratios_come_first_and_the_paper_s_measure_is_not_called_participation():
    result, (periods, ratios) = modes(building(8, damping={"kind": "modal", "ratio": 0.02})), uniform(8, 2e5, 2e8)
    assert result["participation"] == approx(ratios * periods / (ratios @ periods))
    page = present(result, View())
    headings, first, *_ = page.tables[0].rows(DEFAULT_UNITS)
    assert dict(zip(headings, first, strict=True))["Mass participation, x (%)"] == approx(100 * ratios[0], abs=1e-4)
    assert f"{100 * ratios[0]:.3g} % of the mass along x" in page.headline[0]
    assert "Residue share (%)" in page.tables[1].rows(DEFAULT_UNITS)[0] and "not a mass ratio" in page.tables[1].note


def test_a_result_stored_without_them_still_shows():
    old = damperstudio.load(Path(__file__).parents[1] / "io" / "format-1.damper").results["Modes"]
    page = present(old, View())
    assert "undamped" not in old and "run the study again" in page.headline[-1]
    assert page.tables[0].title.startswith("Modes") and page.tabs["Plots"]


def test_a_mode_is_drawn_beside_the_bare_mode_of_its_own_building():
    result = modes([building(3), building(3, name="B", mass=6e5)], [damper(coefficient=1e5)])
    for mode in ("1", "2"):
        assert present(result, View(choices={"Mode": mode})).tabs["Plots"][0].curves[0].label == f"bare mode {mode}"
