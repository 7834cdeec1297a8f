"""The single-precision kernel for chains of floors, against the general one and against closed forms."""

import numpy as np
import pytest
from pytest import approx

import damperstudio
from builders import HISTORY, building, damper, error_of, first_record, leaves, project, storeys, tapered
from damperstudio.engine import nonlinear, packing, stepping
from damperstudio.model import library
from random_models import KINDS, random_device, random_model

RAYLEIGH, MODAL = {"kind": "rayleigh", "ratio": 0.02, "modes": [1, 3]}, {"kind": "modal", "ratio": 0.03}


def run(frame, dampers, motions, keep="peaks"):
    study = {**HISTORY, "baseline": "none", "keep": keep}
    return damperstudio.run(project(frame, dampers, [study], motions=motions), "history")


@pytest.fixture
def chains(monkeypatch):
    found, as_chain = [], packing.as_chain
    monkeypatch.setattr(packing, "as_chain", lambda *given: found.append(as_chain(*given)) or found[-1])
    return found


@pytest.mark.parametrize("damping", [RAYLEIGH, MODAL], ids=["rayleigh", "modal"])
@pytest.mark.parametrize("braced", [True, False], ids=["braced", "rigid"])
@pytest.mark.parametrize("kind", KINDS[:-1])
def test_the_two_kernels_agree(kind, braced, damping, chains, monkeypatch):
    motions = {"R": random_model(1, seconds=3)[2]["R0"]}
    frame = building(7, yield_shear=5e5, hardening=0.05, damping=damping)
    dampers = [random_device(np.random.default_rng(3), kind, "D", 7, 2e8, braced)]
    monkeypatch.setattr(nonlinear, "_FIRST_STEP", 0.05)
    with monkeypatch.context() as only_chains:
        only_chains.setattr(stepping, "march", None)
        by_chain = first_record(run(frame, dampers, motions))
    assert chains[0]
    monkeypatch.setattr(packing, "as_chain", lambda *_: None)
    wanted, got = first_record(run(frame, dampers, motions)), dict(leaves(by_chain))
    for path, values in leaves(wanted):
        if path[0] != "energy":
            assert error_of(got[path], values) < 0.003, path
        elif path[1] != "error":
            assert got[path] == approx(values, abs=0.003 * wanted["energy"]["input"]), path


@pytest.mark.parametrize(("count", "damping"), [(3, RAYLEIGH), (11, MODAL), (21, RAYLEIGH), (37, RAYLEIGH)])
@pytest.mark.parametrize("braced", [True, False], ids=["braced", "rigid"])
def test_no_result_depends_on_how_runs_share_the_lanes(count, damping, braced, chains):
    rng = np.random.default_rng(count)
    frame = building(count, stiffness=6e8, yield_shear=3e6, hardening=0.05, damping=damping)
    dampers = [random_device(rng, "power law", "P", count, 6e8, braced), random_device(rng, "steel", "S", count, 6e8)]
    motions = {f"{seed} {k}": motion for seed in range(4) for k, motion in random_model(seed, seconds=2)[2].items()}
    together = run(frame, dampers, motions, "histories").to_dict()["records"]
    assert chains[0]
    for name, motion in motions.items():
        assert run(frame, dampers, {name: motion}).to_dict()["records"][name] == together[name]


def test_entries_of_one_law_share_a_layer_and_answer_as_one_entry(chains):
    motions, keys = {"R": random_model(2, seconds=3)[2]["R0"]}, {"exponent": 0.4, "coefficient": 1e6}
    apart = [damper(name="L", storeys=[1, 2], **keys), damper(name="U", storeys=[3, 4], **keys)]
    split = first_record(run(building(4), apart, motions))
    whole = first_record(run(building(4), [damper(storeys=[1, 2, 3, 4], **keys)], motions))
    assert len(chains[0].laws) == 1
    assert storeys(split)["peak_drift"] == approx(storeys(whole)["peak_drift"], rel=0.003)


@pytest.mark.parametrize("scale", [1e-6, 1e4])
def test_single_precision_holds_for_a_model_of_any_weight(scale, chains):
    def drifts(scale):
        sizes = {"mass": 2e5 * scale, "stiffness": 2e8 * scale, "yield_shear": 1e6 * scale}
        devices = [
            damper(name="B", storeys=[1, 2], exponent=0.3, coefficient=1e6 * scale, brace_stiffness=4e8 * scale),
            damper("friction", "R", storeys=[2, 3], slip_force=2e5 * scale),
        ]
        found = run(building(4, hardening=0.05, **sizes), devices, {"R": random_model(2, seconds=3)[2]["R0"]})
        return storeys(first_record(found))["peak_drift"]

    assert drifts(scale) == approx(drifts(1), rel=1e-3)
    assert all(chains)


def test_rounding_does_not_build_up_over_a_million_steps(chains, monkeypatch):
    """Storeys that never yield must answer as a linear building does."""
    motions = {"R": random_model(1)[2]["R0"]}
    wanted = storeys(first_record(run(building(10, damping=RAYLEIGH), [], motions)))
    monkeypatch.setattr(nonlinear, "_FIRST_STEP", 5e-4)
    monkeypatch.setattr(stepping, "march", None)
    got = storeys(first_record(run(building(10, damping=RAYLEIGH, yield_shear=1e12), [], motions)))
    assert chains[0]
    for key in ("peak_displacement", "peak_drift", "peak_acceleration"):
        assert error_of(got[key], wanted[key]) < 1e-3
    assert got["residual_drift"].max() < 1e-9


def test_a_stuck_building_follows_a_record_that_starts_abruptly(either_kernel):
    ground = 3.0 * np.cos(np.arange(200) / 10)
    stuck = [damper("friction", storeys=[1, 2, 3], slip_force=1e7)]
    found = storeys(first_record(run(building(3), stuck, {"R": (0.01, ground)})))
    assert found["peak_acceleration"] == approx([3.0] * 3, rel=1e-3)
    assert found["peak_drift"].max() < 1e-8


@pytest.mark.parametrize("count", [32, 33])
@pytest.mark.parametrize("lightest", [2e5, 2e3])
def test_a_tall_stuck_building_of_uneven_floors_puts_its_inertia_in_the_dampers(count, lightest):
    mass = np.where(np.arange(count) % 2, lightest, 2e5)
    stuck = [damper("friction", storeys=list(range(1, count + 1)), slip_force=1e8)]
    ground = 3.0 * np.sin(np.pi * np.arange(41) / 40)
    found = first_record(run(building(count, mass=mass), stuck, {"R": (0.01, ground)}))
    assert found["dampers"]["D"]["peak_force"] == approx(3 * mass[::-1].cumsum()[::-1], rel=0.005)


def test_a_crest_of_acceleration_between_steps_is_found(either_kernel, monkeypatch):
    """In this model, a step and twice that step both pass 1.7 % under one crest."""
    frame, dampers, motions = random_model(441, seconds=4)
    got = storeys(first_record(run(frame, dampers, {"R": motions["R0"]})))
    monkeypatch.setattr(nonlinear, "_FIRST_STEP", nonlinear._FIRST_STEP / 16)
    wanted = storeys(first_record(run(frame, dampers, {"R": motions["R0"]})))
    assert error_of(got["peak_acceleration"], wanted["peak_acceleration"]) < 0.01


def pushed(frame, dampers, time, force, keep="peaks"):
    forces = {"time": time.tolist(), f"floor_{frame['storeys']}": force.tolist()}
    study = {**HISTORY, "baseline": "none", "keep": keep, "forces": forces}
    return damperstudio.run(project(frame, dampers, [study]), "history")


@pytest.mark.parametrize(
    ("device", "carried"),
    [(damper(coefficient=1e6, exponent=0.4), 0), (damper("friction", slip_force=3e5), 3e5)],
    ids=["power law", "friction"],
)
def test_a_slow_push_that_is_held_gives_the_static_drift(device, carried):
    time = 0.1 * np.arange(2000)
    result = pushed(building(1, stiffness=2e8), [device], time, 1e6 * np.minimum(time / 100, 1))
    assert storeys(first_record(result))["peak_drift"] == approx([(1e6 - carried) / 2e8], rel=0.005)
    assert first_record(result)["energy"]["error"] < 0.002


def test_faint_gusts_on_a_great_mean_force_are_not_left_to_single_precision(monkeypatch):
    time = 0.05 * np.arange(1000)
    force = 1e6 * np.minimum(time / 30, 1) * (1 + 0.01 * np.sin(2 * time))
    model = building(10), [damper("friction", storeys=list(range(1, 11)), slip_force=3e5)]
    got = storeys(first_record(pushed(*model, time, force)))
    monkeypatch.setattr(packing, "as_chain", lambda *_: None)
    wanted = storeys(first_record(pushed(*model, time, force)))
    assert error_of(got["peak_acceleration"], wanted["peak_acceleration"]) < 0.005


def test_a_dashpot_has_no_force_at_the_instant_that_a_load_comes_on(either_kernel):
    device = damper(storeys=[1, 2, 3, 4], coefficient=1e6, exponent=0.3)
    result = pushed(building(4, mass=2e5), [device], 0.02 * np.arange(101), np.full(101, 1e6), "histories")
    history = result.histories["records"]["forces"]
    assert not history["dampers"]["D"]["force"][0].any()
    assert storeys(history)["acceleration"][0] == approx([0, 0, 0, 5])
    assert storeys(first_record(result))["peak_acceleration"][-1] == approx(5)


def test_a_velocity_that_still_grows_when_the_record_ends_is_found_to_second_order(monkeypatch):
    """A feeble dashpot follows its storey, which moves at (a/ω)·sin ωt under a sudden ground acceleration."""
    monkeypatch.setattr(nonlinear, "_SECOND_ORDER_TOLERANCE", 1.0)
    frame = building(1, mass=2e5, stiffness=2e6, damping={"kind": "stiffness", "ratio": 0})
    device = damper(coefficient=10.0, exponent=0.5, brace_stiffness=2e7)
    result = first_record(run(frame, [device], {"R": (0.01, np.full(21, 2.0))}))
    omega = np.sqrt(10)
    assert result["dampers"]["D"]["peak_velocity"] == approx([2 / omega * np.sin(0.2 * omega)], rel=0.002)


@pytest.mark.parametrize("balance", [nonlinear._SINGLE_BALANCE, 0], ids=["single", "started again"])
def test_a_spike_that_a_short_step_found_is_kept(balance, monkeypatch):
    """Floor 47 has one of 0.1 ms, at 7.94 s, which three longer steps in a row all miss."""
    motion = library.load("Northridge 1994 LOS000")
    motions = {"R": (motion.dt, motion.acceleration[:800] * 0.4 * 9.80665 / motion.peak)}
    monkeypatch.setattr(nonlinear, "_SINGLE_BALANCE", balance)
    got = storeys(first_record(run(*tapered(50, 0.35), motions)))
    monkeypatch.setattr(nonlinear, "_FIRST_STEP", nonlinear._FIRST_STEP / 32)
    monkeypatch.setattr(nonlinear, "_SINGLE_BALANCE", 1)
    wanted = storeys(first_record(run(*tapered(50, 0.35), motions)))
    assert error_of(got["peak_acceleration"], wanted["peak_acceleration"]) < 0.01


def test_a_slow_peak_of_acceleration_is_followed_in_single_precision(monkeypatch):
    """It lies on a cusp, and needs over sixteen times the usual steps."""
    motion = library.load("Northridge 1994 MUL009")
    motions = {"R": (motion.dt, motion.acceleration[:1200] * 0.4 * 9.80665 / motion.peak)}
    with monkeypatch.context() as only_chains:
        only_chains.setattr(stepping, "march", None)
        got = storeys(first_record(run(*tapered(10, 0.35), motions)))
    monkeypatch.setattr(packing, "as_chain", lambda *_: None)
    wanted = storeys(first_record(run(*tapered(10, 0.35), motions)))
    assert error_of(got["peak_acceleration"], wanted["peak_acceleration"]) < 0.002
