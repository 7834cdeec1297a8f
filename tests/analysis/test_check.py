"""The design basis, and the check against it."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lsim

import damperstudio
from builders import CHECK, HISTORY, PAIRS, building, damper, frame, oscillator, plan, project, with_basis
from damperstudio.model import edits
from damperstudio.model.basis import BASIS
from damperstudio.model.errors import Ref

PEAKS = HISTORY | {"keep": "peaks"}
ALL = [1, 2, 3]
STEEL = {"storeys": ALL, "stiffness": 1.5e8, "yield_force": 3e5, "hardening": 0.03, "brace_stiffness": 6e8}
BOTH_WAYS = [
    damper(name=name, storeys=ALL, direction=way, position=at, exponent=0.5, coefficient=8e5, brace_stiffness=3e8)
    for name, way, at in (("X", "x", -10), ("Y", "y", 15))
]


def check(*arguments, **keys):
    return damperstudio.run(with_basis(*arguments, **keys), "check")


def scaled(result, factor, records, both_ways=False):
    """The suite as a history study takes it."""
    own = [record | {"scale": factor * result["scales"][record["name"]]} for record in records]
    return own + [own[k ^ 1] | {"name": f"again {k}"} for k in range(len(own) * both_ways)]


def test_the_kds_spectrum_and_levels_are_the_published_ones():
    basis = with_basis(building()).model.basis
    assert np.array(basis.design_spectrum.ordinates()) / 9.80665 == approx([0.499, 0.287], abs=5e-4)
    for grade, wanted in (
        ("I", [(0.43, 0.005), (1.2, 0.015), (1.5, 0.025)]),
        ("II", [(0.3, 0.005), (1.0, 0.02), (1.5, 0.03)]),
        ("special", [(1.0, 0.01), (1.5, 0.01), (1.5, 0.02)]),
    ):
        assert [level[1:3] for level in basis.replace(grade=grade).all_levels] == wanted


def test_an_oscillator_against_scipy():
    mass, period, added = 1000, 1.0, 0.15
    omega = 2 * np.pi / period
    opened = with_basis(oscillator(period, 0.02), [damper(coefficient=2 * added * mass * omega)])
    result = damperstudio.run(opened, "check")

    def mean_peak(omega, ratio, factor):
        peaks = []
        for record in opened.model.records:
            motion = record.processed
            system = [1], [1, 2 * ratio * omega, omega**2]
            peaks.append(
                result["scales"][record.name] * np.abs(lsim(system, motion.acceleration, motion.time)[1]).max()
            )
        return factor * np.mean(peaks)

    assert result["suite"]["period_range"] == approx([0.2, 1.5], abs=0.011)
    suite = result["suite"]
    tightest = np.where(
        (suite["periods"] >= 0.2) & (suite["periods"] <= 1.5), suite["mean"] / suite["target"], 9
    ).argmin()
    rate = 2 * np.pi / suite["periods"][tightest]
    assert rate**2 * mean_peak(rate, 0.05, 1) == approx(0.9 * suite["target"][tightest], rel=0.01)
    assert result["levels"]["mce"]["dampers"]["D"]["peak_stroke"] == approx(
        mean_peak(omega, 0.02 + 0.85 * added, 1.5), rel=0.005
    )
    rule = result["rules"]["drift: life safety"]
    vh, vhe = mean_peak(omega, 0.02 + 0.85 * added, 1.2), mean_peak(omega, 0.02, 1.2)
    assert (rule["ratio"], rule["bound"], rule["clause"]) == (
        approx(vh / 3.5 / 0.015, rel=0.005),
        "lower",
        "15.4, 17.4.1",
    )
    own = result["frame"]["A"]["x"]
    assert [own["vh"], own["vhe"]] == approx(mass * omega**2 * np.array([vh, vhe]), rel=0.005)
    assert own["eta"] == max(0.75, own["ratio"]) and result["rules"]["eta: life safety"]["status"] == "not checked"
    linear = result["linear"]["buildings"]["A"]["x"]["peak_shear"]
    assert linear == approx(mass * 1.2 * 0.287 * 9.80665 / period, rel=0.002)


def test_pairs_are_run_both_ways_and_either_mean_can_be_taken():
    result = check(plan(3), BOTH_WAYS)
    history = damperstudio.run(
        project(
            plan(3), BOTH_WAYS, [PEAKS | {"components": "pairs", "bounds": True}], scaled(result, 1.2, PAIRS, True)
        ),
        "history",
    )
    worst = history["bounds"]["worst"]["mean"]
    level = result["levels"]["life safety"]
    assert level["buildings"]["A"]["y"]["peak_drift_ratio"] == approx(worst["buildings"]["A"]["y"]["peak_drift_ratio"])
    assert (
        level["dampers"]["X"]["peak_force"] == approx(worst["dampers"]["X"]["peak_force"]) and len(result["runs"]) == 14
    )

    runs = np.array(
        [run["buildings"]["A"]["y"]["peak_drift_ratio"] for run in history["bounds"]["lower"]["records"].values()]
    )
    worse = check(plan(3), BOTH_WAYS, mean_over="worse_orientation")["levels"]["life safety"]["bounds"]["lower"]
    assert worse["buildings"]["A"]["y"]["peak_drift_ratio"] == approx(runs.reshape(2, 7, 3).mean(axis=1).max(axis=0))
    centre = check(plan(3), BOTH_WAYS, drift_at="mass_centre")["rules"]["drift: life safety"]["demand"]
    assert centre == approx(max(worst["buildings"]["A"][axis]["peak_drift"].max() for axis in "xy") / 3.5)


@pytest.mark.parametrize("hinged", [False, True])
def test_a_shifted_mass_is_a_building_with_its_mass_centre_moved(hinged):
    members = [{"up_to": 2, "column": "H400x400x13x21", "beam": "H400x200x8x13", "yield_strength": 1e8}]
    undamped = {"damping": {"kind": "modal", "ratio": 0}}
    own = frame(2, members=members, **undamped) if hinged else plan(2, **undamped)
    dampers = [each | {"storeys": [1, 2], "position": 0, "coefficient": 2e5} for each in BOTH_WAYS]
    keys = {
        "code": "custom",
        "grade": None,
        "levels": [{"name": "one", "factor": 2}],
        "upper_factor": 1,
        "lower_factor": 1,
    }
    result = check(own, dampers, records=PAIRS[:2], mass_shift=0.05, **keys)
    size, found = (11, 8) if hinged else own["size"], []
    for shift in ([0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]):
        moved = own | {"mass_centre": own["mass_centre"] + 0.05 * np.multiply(shift, size)}
        found.append(
            damperstudio.run(
                project(moved, dampers, [PEAKS | {"components": "pairs"}], scaled(result, 2, PAIRS[:2], True)),
                "history",
            )["mean"]
        )
    ours = result["levels"]["one"]
    for axis in "xy":
        drifts = np.array([each["buildings"]["A"][axis]["peak_drift_ratio"] for each in found])
        assert ours["buildings"]["A"][axis]["peak_drift_ratio"] == approx(drifts.max(axis=0), rel=0.01)
    assert (drifts.max(axis=0) > 1.01 * drifts[0]).any() and "torsion" not in result["rules"]
    if hinged:
        turned = np.max([each["hinges"]["A"]["peak_rotation"] for each in found], axis=0)
        assert ours["hinges"]["A"]["peak_rotation"] == approx(turned, abs=0.02 * turned.max()) and turned.max() > 1e-3


def test_under_kds_a_bound_scales_a_steel_damper_s_stiffness_too():
    result = check(building(3), [damper("steel", **STEEL)])
    lower = damper("steel", **STEEL | {"stiffness": 0.85 * 1.5e8, "yield_force": 0.85 * 3e5})
    history = damperstudio.run(project(building(3), [lower], [PEAKS], scaled(result, 0.43, PAIRS[::2])), "history")
    ours = result["levels"]["operational"]["bounds"]["lower"]["buildings"]["A"]["x"]["peak_drift_ratio"]
    assert ours == approx(history["mean"]["buildings"]["A"]["x"]["peak_drift_ratio"])


def test_the_range_of_periods_runs_from_the_initial_to_the_effective_stiffness():
    steel = damper("steel", stiffness=1.2e5, yield_force=1500)
    result = check(oscillator(1.0, 0.02), [steel])
    frame_stiffness, periods = 1000 * (2 * np.pi) ** 2, result["suite"]["fundamental"]
    assert periods["short"] == approx(2 * np.pi * np.sqrt(1000 / (frame_stiffness + 1.2e5)))
    # With no hardening, the secant is the yield force over the stroke, which is smaller one way than the other.
    secant = 1000 * (2 * np.pi / periods["long"]) ** 2 - frame_stiffness
    stroke = result["levels"]["mce"]["bounds"]["nominal"]["buildings"]["A"]["x"]["peak_displacement"][0]
    assert 1500 / stroke * 0.9 < secant < 1500 / stroke * 1.6
    assert result["suite"]["period_range"] == approx([0.2 * periods["short"], 1.5 * periods["long"]], abs=0.011)


def test_devices_and_connections_are_held_against_their_capacities():
    def rules(**capacities):
        result = check(building(3), [damper(storeys=ALL, coefficient=4e6, **capacities)])
        return result["passed"], result["rules"], result["levels"]["mce"]["dampers"]["D"]

    passed, unrated, peaks = rules()
    assert passed and {unrated[f"device_{key}: mce"]["status"] for key in ("force", "stroke", "velocity")} == {
        "not checked"
    }
    assert unrated["connection: mce"]["demand"] == approx(1.2 * peaks["peak_force"].max())
    strokes = peaks["peak_stroke"] * [1.1, 0.8, 1.1]
    passed, rated, _ = rules(stroke_capacity=strokes, force_capacity=2 * peaks["peak_force"].max())
    stroke, force = rated["device_stroke: mce"], rated["device_force: mce"]
    assert not passed and (stroke["ratio"], stroke["storey"], stroke["bound"]) == (approx(1.25), 2, "lower")
    assert (force["status"], force["ratio"], force["bound"]) == ("pass", approx(0.5), "upper")
    some = [damper(coefficient=4e6, force_capacity=1e9), damper(name="E", storeys=[2], coefficient=4e6)]
    assert check(building(3), some)["rules"]["device_force: mce"]["status"] == "not checked"


@pytest.mark.parametrize(
    ("rule", "keys"),
    [
        ("records", {"records": PAIRS[:12:2]}),
        ("damping", {"buildings": building(3, damping={"kind": "modal", "ratio": 0.05})}),
        ("damping", {"buildings": building(3, damping={"kind": "rayleigh", "ratio": 0.03, "periods": [0.2, 0.1]})}),
        ("upper_bound", {"upper_factor": 1.1}),
        ("lower_bound", {"lower_factor": 0.9}),
        ("cover", {"cover": 0.8}),
        ("eta: life safety", {"frame_strength": 0.7}),
        ("elastic: mce", {"buildings": building(3, yield_shear=[2.5e6, 9e6, 9e6]), "frame_may_yield": False}),
    ],
)
def test_one_rule_fails_the_check(rule, keys):
    result = check(**{"buildings": building(3), "dampers": [damper(storeys=ALL, coefficient=4e6)], **keys})
    failed = [name for name, own in result["rules"].items() if own["status"] == "fail"]
    assert (
        not result["passed"]
        and failed[-1] == rule
        and {name.partition(":")[0] for name in failed} == {rule.partition(":")[0]}
    )


def test_what_the_model_cannot_show_is_not_checked():
    result = check(building(3))
    assert result["passed"] and {"spatial", "yielding", "p_delta", "member_strength"} <= set(result["not_checked"])
    assert all(result["rules"][name]["reason"] for name in result["not_checked"])


def test_a_range_of_periods_that_misses_the_code_s_is_not_passed():
    statuses = [check(building(3), period_range=own)["rules"]["cover"]["status"] for own in ([0.05, 2], [0.2, 2])]
    assert statuses == ["pass", "not checked"]


def test_a_collapse_fails_its_level_whatever_the_mean():
    weak = building(2, stiffness=2e7, yield_shear=6e4, p_delta=True)
    result = check(weak, code="custom", grade=None, levels=[{"name": "rare", "factor": 4, "drift_limit": 0.5}])
    assert (
        result["rules"]["drift: rare"]["status"] == "not checked"
        and result["rules"]["collapse: rare"]["status"] == "fail"
    )
    assert not result["levels"]["rare"]["passed"] and any("collapses" in words for words in result.warnings)


def test_starting_values_say_that_they_are_not_the_code_s_and_eurocode_takes_the_worst_of_few():
    spectrum = {"kind": "ec8", "ag": "0.2 g", "ground": "C"}
    result = check(
        building(3), records=PAIRS[:6:2], code="custom", grade=None, starting_values="ec8", design_spectrum=spectrum
    )
    assert any("not taken from the code's text" in words for words in result.warnings)
    level = result["levels"]["design"]
    assert (
        level["buildings"]["A"]["x"]["peak_drift_ratio"].max()
        == level["bounds"]["nominal"]["by_run"]["peak_drift_ratio"].max()
    )
    assert np.mean([own["pga"] for own in result["suite"]["records"].values()]) >= 0.2 * 9.80665 * 1.15 * (1 - 1e-9)


def test_studies_inherit_from_the_basis():
    dampers = [damper(coefficient=9e6, scheme="First"), damper(name="E", storeys=ALL, coefficient=4e6, scheme="Second")]
    studies = [
        CHECK,
        PEAKS,
        PEAKS | {"name": "rare", "level": "mce", "bounds": True},
        {"name": "order", "kind": "schedule"},
    ]
    names = [record["name"] for record in PAIRS[1::2]]
    opened = with_basis(building(3), dampers, studies, PAIRS, scheme="Second")
    opened.model = edits.update(opened.model, BASIS, records=names)
    checked, plain, rare, order = (damperstudio.run(opened, name) for name in opened.study_names)
    assert (
        list(plain["records"]) == names and list(plain["mean"]["dampers"]) == ["E"] and plain.study.drift_limit == 0.015
    )
    assert any("not scaled to that level" in words for words in plain.warnings) and not rare.warnings
    stroke = checked["levels"]["mce"]["dampers"]["E"]["peak_stroke"]
    assert (
        rare["bounds"]["worst"]["mean"]["dampers"]["E"]["peak_stroke"] == approx(stroke)
        and rare.study.drift_limit == 0.025
    )
    assert order["types"]["T1"]["peak_stroke"] == approx(stroke.max())

    opened.model = edits.rename(
        edits.update(opened.model, Ref("record", names[0]), scale=3), Ref("scheme", "Second"), "New"
    )
    assert opened.model.basis.scheme == "New"
    opened.model = edits.rename(opened.model, Ref("scheme", "New"), "Second")
    assert [opened.is_stale(name) for name in opened.study_names] == [False, True, False, False]
    opened.model = edits.update(opened.model, BASIS, grade="II")
    assert all(map(opened.is_stale, opened.study_names))


def test_a_basis_is_saved_and_written_as_text(tmp_path):
    levels = [{"name": "mce", "beam_rotation_limit": 0.02}, {"name": "wind", "factor": 0.1}]
    opened = with_basis(plan(3), BOTH_WAYS, levels=levels, mass_shift=0.05, records=PAIRS[:2])
    opened.model = edits.with_job(opened.model, client="서울 병원", revision="B")
    damperstudio.run(opened, "check")
    damperstudio.save(opened, tmp_path / "p.damper")
    damperstudio.export(opened, tmp_path / "p.toml")
    again = damperstudio.load(tmp_path / "p.damper")
    assert (
        again == opened and not again.is_stale("check") and damperstudio.load(tmp_path / "p.toml").model == opened.model
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"grade": None}, "The design basis: grade is missing"),
        ({"grade": "1"}, 'grade cannot be "1"'),
        ({"code": "custom"}, "levels is missing"),
        ({"scheme": "Damper"}, 'scheme names "Damper", but there is no such scheme'),
        ({"levels": [{"name": "MCE", "drift_limit": 0.02}]}, 'level "MCE" needs its factor'),
        ({"period_range": [2, 1]}, "period_range must rise"),
        ({"studies": [HISTORY | {"level": "rare"}]}, 'has no level "rare"'),
        ({"records": PAIRS[:3]}, "needs an even number of records"),
    ],
)
def test_a_bad_basis_is_refused(keys, words):
    with pytest.raises(damperstudio.InputError, match=words):
        check(plan(2), **keys)
