"""Design to a basis, and sizing under rules of layout."""

from itertools import product

import numpy as np
import pytest

import damperstudio
from builders import CHECK, HISTORY, PAIRS, building, damper, plan, project, with_basis
from damperstudio.analysis import run_study
from damperstudio.engine.control import Control

SOFT = building(4, stiffness=[5e7, 4.5e7, 3.5e7, 2.5e7])
CANDIDATES = damper(storeys=[1, 2, 3, 4], coefficient=1e6)
DESIGN = {"name": "design", "kind": "sizing", "dampers": ["D"], "upper": 2e7}
FACES = [
    damper(name=name, storeys=[1, 2, 3], direction=way, position=at, exponent=0.5, coefficient=5e5, brace_stiffness=3e8)
    for name, way, at in (("S", "x", -10), ("N", "x", 10), ("W", "y", -15), ("E", "y", 15))
]
KINDS = {
    "oil": ({"coefficient": 5e6, "relief_force": 3e5, "post_relief_ratio": 0.05, "brace_stiffness": 3e8}, 2e6),
    "friction": ({"slip_force": 2e5, "brace_stiffness": 2e8}, 2e6),
    "steel": ({"stiffness": 6e7, "yield_force": 2e5, "hardening": 0.02}, 2e6),
    "viscoelastic": ({"stiffness": 1e7, "coefficient": 2e6}, 1e8),
}


def designed(buildings=SOFT, dampers=(CANDIDATES,), basis=None, folder=".", **keys):
    """The result, and an ordinary check of the scheme that it proposes."""
    opened = with_basis(
        buildings, dampers, [DESIGN | keys, CHECK], folder=folder, **{"life_safety_drift": 0.008} | (basis or {})
    )
    result = damperstudio.run(opened, "design")
    damperstudio.adopt(opened, "design")
    assert not opened.is_stale("design") and opened.model.basis.scheme == "design"
    return result, damperstudio.run(opened, "check")


def largest_ratio(check):
    return max(rule.get("ratio", 0) for rule in check["rules"].values() if "level" in rule and rule["rule"] != "eta")


def test_the_design_is_as_cheap_as_the_best_of_all_layouts():
    sizes, records = [0, 2e6, 5e6, 1e7], [record | {"pga": 3} for record in PAIRS[:4:2]]
    keys = {
        "catalogue": sizes[1:],
        "drift_limit": 0.009,
        "minimise": "cost",
        "price_per_bay": 5,
        "price_per_type": 8,
        "price_per_kn": 0.01,
    }
    result, costs = damperstudio.run(project(SOFT, [CANDIDATES], [DESIGN | keys], records), "design"), []
    for layout in product(sizes, repeat=4):
        opened = project(SOFT, [CANDIDATES | {"coefficient": layout}], [HISTORY | {"keep": "peaks"}], records)
        peaks, layout = damperstudio.run(opened, "history")["envelope"], np.array(layout)
        if peaks["buildings"]["A"]["x"]["peak_drift_ratio"].max() <= 0.009:
            types = [peaks["dampers"]["D"]["peak_force"][layout == size] for size in set(layout) - {0}]
            costs.append(sum(8 + len(own) * (5 + own.max() / 1e5) for own in types))
    assert result["met"] and min(costs) * (1 - 1e-9) <= result["cost"] <= 1.05 * min(costs) < result["uniform"]["cost"]


def test_a_design_passes_an_ordinary_check_with_its_reserve():
    result, check = designed(reserve=0.08, distinct_sizes=2, size_step=5e5)
    sizes = result["dampers"]["D"]["size"]
    assert result["met"] and check["passed"] and not result["without"]["met"] and 0.87 < largest_ratio(check) <= 0.92
    assert len(set(sizes) - {0}) <= 2 and not (sizes % 5e5).any() and result["total"] < result["uniform"]["total"]
    assert result["other_records"]["count"] == 31 and 0.5 < result["other_records"]["ratio"] < 1.5


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_device_is_designed(kind):
    keys, upper = KINDS[kind]
    result, check = designed(dampers=[damper(kind, storeys=[1, 2, 3, 4], **keys)], upper=upper, distinct_sizes=3)
    assert result["met"] and check["passed"] and 0.85 < largest_ratio(check) <= 1


def test_the_rules_of_layout_hold_and_their_costs_are_given():
    keys = {
        "dampers": FACES,
        "upper": 4e6,
        "equal_faces": True,
        "no_gaps": True,
        "least_per_storey": 2,
        "negligible": 0.2,
    }
    opened = with_basis(plan(3), FACES, [DESIGN | keys | {"dampers": list("SNWE")}], life_safety_drift=0.0035)
    result = damperstudio.run(opened, "design")
    sizes = {name: own["size"] for name, own in result["dampers"].items()}
    assert result["met"] and (sizes["S"] == sizes["N"]).all() and (sizes["W"] == sizes["E"]).all()
    assert np.min(list(sizes.values())) >= 0.2 * np.max(list(sizes.values())) > 0
    assert list(result["rule_costs"]) == ["equal_faces", "least_per_storey", "no_gaps"]
    assert result["rule_costs"]["least_per_storey"]["added"] > 0.02


def test_no_gaps_fills_the_storeys_under_a_soft_one():
    soft_top = building(4, stiffness=[3e8, 3e8, 3e8, 1.2e7])
    free, stacked = (designed(soft_top, no_gaps=asked)[0]["dampers"]["D"]["size"] for asked in (False, True))
    assert (free > 0).tolist() == [False, False, False, True] and stacked.all()


def test_a_catalogue_s_capacities_are_kept_and_checked(tmp_path):
    rows = [
        "Model,Coefficient (kN·s/m),Rated force (kN),Stroke (±mm)",
        "A,3000,900,12",
        "B,3000,900,60",
        "C,6000,500,60",
        "D,9000,2500,60",
    ]
    (tmp_path / "maker.csv").write_text("\n".join(rows), encoding="utf-8")
    result, check = designed(folder=tmp_path, products={"file": "maker.csv"})
    assert result["met"] and {own["product"] for own in result["types"].values()} <= {"B", "D"}
    assert [check["rules"][f"device_{key}: mce"]["status"] for key in ("force", "stroke", "velocity")] == [
        "pass",
        "pass",
        "not checked",
    ]


def test_an_entry_s_own_capacity_holds_where_the_catalogue_gives_none():
    products = [{"name": f"P{size}", "size": size * 1e6, "force_capacity": 9e6} for size in (4, 8, 14, 20)]
    result, check = designed(dampers=[CANDIDATES | {"stroke_capacity": 0.02}], products=products)
    assert result["met"] and check["rules"]["device_stroke: mce"]["status"] == "pass"


def test_the_frame_s_strength_can_govern():
    result, check = designed(basis={"life_safety_drift": 0.015, "frame_strength": 0.75}, reserve=0.1)
    assert result["met"] and 0.6 < check["frame"]["A"]["x"]["ratio"] <= 0.75 * 0.9


def test_a_design_that_cannot_pass_says_so():
    result, check = designed(upper=2e5)
    assert (
        not result["met"] and not check["passed"] and any("no layout was found" in words for words in result.warnings)
    )


def test_a_building_that_passes_bare_gets_no_damper():
    result = damperstudio.run(with_basis(building(4), [CANDIDATES], [DESIGN]), "design")
    assert result["met"] and result["total"] == 0 and not result.proposals


def test_a_design_that_is_stopped_is_still_verified():
    control = Control(lambda done, *_: setattr(control, "finish_early", done > 4))
    result = run_study(with_basis(SOFT, [CANDIDATES], [DESIGN], life_safety_drift=0.008).model, "design", control)
    assert result["stopped"] and result["check"]["passed"] and "other_records" not in result


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"minimise": "cost"}, "needs a price"),
        ({"minimise": "peak_drift", "no_gaps": True}, 'needs minimise = "total" or "cost"'),
        ({"catalogue": [1e6], "size_step": 1e6}, "just one of"),
        ({"products": [{"name": "F", "size": "300 kN"}]}, 'product "F": size .* wrong dimension'),
    ],
)
def test_a_design_that_makes_no_sense_is_refused(keys, words):
    with pytest.raises(damperstudio.InputError, match=words):
        designed(**keys)
