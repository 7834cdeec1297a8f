"""Spikes of acceleration that are briefer than a step, against a solver that steps into every jump."""

import re

import numpy as np
import pytest
from adaptive import adaptive_peaks
from pytest import approx

import damperstudio
from builders import EL_CENTRO, HISTORY, building, damper, error_of, leaves, plan, project, storeys, tapered
from damperstudio.engine import nonlinear, packing
from damperstudio.model import library
from damperstudio.report.history import present
from damperstudio.report.page import View
from random_models import random_jolting_project, random_model

PEAKS = {**HISTORY, "keep": "peaks", "baseline": "none"}
WARNING = r'acceleration did not converge near (\S+) s, and may be off by about (\d+)% at floor (\d+) of "A", in (\w+)'


def pushed(frame, dampers, force, dt):
    forces = {"time": (dt * np.arange(len(force))).tolist(), f"floor_{frame['storeys']}": list(force)}
    return project(frame, dampers, [{**PEAKS, "forces": forces}])


def check_warning(opened):
    """It names the floor that is most off, the time of its true peak, and an error that is no smaller."""
    result = damperstudio.run(opened, "history")
    wanted = adaptive_peaks(opened.model, result["mean"])
    time, percent, floor, axis = re.search(WARNING, " ".join(result.warnings)).groups()
    got = storeys(result["mean"], axis=axis)["peak_acceleration"]
    errors = (wanted["buildings", "A", axis, "peak_acceleration"] - got) / np.maximum(got, got.max() / 5)
    assert int(floor) == errors.argmax() + 1
    assert 0.015 < errors.max() < int(percent) / 100 + 0.005
    assert float(time) == approx(wanted["buildings", "A", axis, "time"][errors.argmax()], abs=0.1)
    return errors.max(), int(percent) / 100


def test_the_reference_gives_the_closed_form_of_a_sliding_oscillator():
    """A force of three times the slip force swings it to twice the static drift of what is left."""
    frame = building(1, damping={"kind": "modal", "ratio": 0})
    opened = pushed(frame, [damper("friction", slip_force=1e5)], [3e5] * 5, 0.05)
    peaks = adaptive_peaks(opened.model, damperstudio.run(opened, "history")["mean"])
    assert peaks["buildings", "A", "x", "peak_drift"] == approx([4e5 / 2e8], rel=1e-4)
    assert peaks["buildings", "A", "x", "peak_acceleration"] == approx([2e5 / 2e5], rel=1e-3)
    assert peaks["buildings", "A", "x", "peak_shear"] == approx([5e5], rel=1e-3)


@pytest.mark.parametrize("seed", [1003, 1006, 1009, 1011, 1012, 1014, 1020, 1031])
def test_a_run_with_no_warning_is_within_one_percent(seed):
    opened = random_jolting_project(seed)
    result = damperstudio.run(opened, "history")
    assert not result.warnings
    got = dict(leaves(result["mean"]))
    for path, wanted in adaptive_peaks(opened.model, result["mean"]).items():
        if path[-1] != "time":
            assert error_of(got[path], wanted) < 0.01, path


def test_a_spike_between_two_stops_of_friction_is_warned_of_with_its_size(either_kernel):
    """Floor 1 sticks to floor 2, and to the ground within the shortest step."""
    device = damper("friction", storeys=[1, 2], slip_force=[1e5, 9.1e4])
    error, said = check_warning(pushed(building(2), [device], [0, 3e5, 3e5], 0.17))
    assert said == approx(error, abs=0.01)


def test_so_is_one_in_a_plan_that_twists():
    device = damper("friction", storeys=[1, 2], slip_force=[1e5, 9.8e4], direction="x", position=6)
    error, said = check_warning(pushed(plan(2), [device], [0, 2e5, 2e5], 0.53))
    assert said == approx(error, abs=0.01)


@pytest.mark.parametrize("seed", [1217, 1273], ids=["power laws", "a power law and friction"])
def test_a_spike_among_several_stops_is_warned_of(seed):
    check_warning(random_jolting_project(seed))


def test_a_spike_in_the_force_of_a_stuck_device_is_warned_of():
    """It holds the plan's twist between the stops of two devices across it, and no acceleration is near its peak."""
    opened = random_jolting_project(10787)
    result = damperstudio.run(opened, "history")
    (warning,) = result.warnings
    percent = re.search(r'damper force did not converge near 11.2 s, .* about (\d+)% in "D2"', warning)[1]
    wanted = adaptive_peaks(opened.model, result["mean"])["dampers", "D2", "peak_force"]
    assert int(percent) / 100 == approx((wanted / result["mean"]["dampers"]["D2"]["peak_force"]).max() - 1, abs=0.01)


def test_a_lone_stop_of_friction_whose_jolt_a_power_law_soon_drains_is_not_missed():
    opened = random_jolting_project(20669)
    result = damperstudio.run(opened, "history")
    wanted = adaptive_peaks(opened.model, result["mean"])["buildings", "A", "x", "peak_acceleration"]
    said = any("acceleration did not converge near 9.5 s" in warning for warning in result.warnings)
    assert said or error_of(storeys(result["mean"])["peak_acceleration"], wanted) < 0.01


def test_a_lone_stop_of_friction_that_jolts_others_loose_is_no_cause_for_doubt(either_kernel, monkeypatch):
    monkeypatch.setattr(nonlinear, "_MOST_REFINEMENT", 16)
    motion = library.load("Hector Mine 1999 HEC000")
    motions = {"R": (motion.dt, motion.acceleration[:900] * 0.4 * 9.80665 / motion.peak)}
    assert not damperstudio.run(project(*tapered(10, None), [PEAKS], motions=motions), "history").warnings


def test_warnings_are_the_same_in_a_batch(either_kernel, monkeypatch):
    monkeypatch.setattr(nonlinear, "_TOLERANCE", 5e-4)
    motions = {f"{seed} {k}": motion for seed in range(3) for k, motion in random_model(seed, seconds=3)[2].items()}

    def warnings(motions):
        return damperstudio.run(project(*tapered(5, 0.15), [PEAKS], motions=motions), "history").warnings

    together = warnings(motions)
    assert together
    assert together == [warning for name, motion in motions.items() for warning in warnings({name: motion})]


@pytest.mark.parametrize(("brace", "warns"), [(5e12, True), (5e10, False)])
def test_a_slip_on_a_brace_too_stiff_to_follow_is_warned_of(brace, warns, monkeypatch):
    device = damper("friction", storeys=[1, 2, 3, 4], slip_force=3e5, brace_stiffness=brace)
    opened = project(building(4), [device], [PEAKS], motions={"R": random_model(2, seconds=4)[2]["R0"]})
    result = damperstudio.run(opened, "history")
    assert bool(re.search(r'Record "R": "D" slips fastest near \d\.\d s, .* ring', " ".join(result.warnings))) == warns
    monkeypatch.setattr(packing, "_FASTEST_BRACE", 1e9)
    rung = damperstudio.run(opened, "history")
    assert (error_of(*(storeys(each["mean"])["peak_acceleration"] for each in (result, rung))) > 0.01) == warns


def test_a_building_stuck_on_such_braces_drifts_by_their_stretch():
    device = damper("friction", storeys=[1, 2, 3, 4], slip_force=3e8, brace_stiffness=1e14)
    result = damperstudio.run(project(building(4), [device], [PEAKS]), "history")
    inertia = 2e5 * library.load(EL_CENTRO["bundled"]).peak * np.array([4, 3, 2, 1])
    assert storeys(result["mean"])["peak_drift"] == approx(inertia / 1e14, rel=0.001)
    assert not any("ring" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("device", "said"),
    [
        (damper("friction", storeys=[1, 2], slip_force=1e5), True),
        (damper("friction", storeys=[1], slip_force=1e5), False),
        (damper("friction", storeys=[1, 2], slip_force=1e5, brace_stiffness=4e8), False),
        (damper("friction", storeys=[1], slip_force=1e5, brace_stiffness=1e14), True),
        (damper(storeys=[1, 2], coefficient=1e5, exponent=0.4), True),
        (damper(storeys=[1, 2], coefficient=1e5, exponent=0.7), False),
    ],
)
def test_the_result_and_its_page_say_where_a_peak_can_be_a_spike(device, said):
    result = damperstudio.run(
        project(building(2), [device], motions={"R": random_model(1, seconds=3)[2]["R0"]}), "history"
    )
    assert ("brief spike" in result.to_dict().get("note", "")) == said
    assert any("brief spike" in line for line in present(result, View()).headline) == said


def test_the_note_on_spikes_is_saved_with_the_project(tmp_path):
    opened = project(building(2), [damper("friction", storeys=[1, 2], slip_force=1e5)], [{**HISTORY, "keep": "peaks"}])
    note = damperstudio.run(opened, "history")["note"]
    damperstudio.save(opened, tmp_path / "spikes.damper")
    assert damperstudio.load(tmp_path / "spikes.damper").results["history"]["note"] == note
