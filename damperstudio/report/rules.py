"""The rules of a design check, in words and tables."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from damperstudio.model.model import Model
from damperstudio.model.result import Tree
from damperstudio.model.units import FORCE, LENGTH, NUMBER, PERCENT, ROTATION, VELOCITY, Dimension, UnitSystem
from damperstudio.report.page import DRIFT, Check, Column, Table

NO_CLAIM = "This is not a statement of compliance: that is for the engineer who signs."
RESULT_WORDS = {"pass": "pass", "fail": "FAIL", "not checked": "not checked"}


class Rule(NamedTuple):
    """One that is `at_least` has a least value for its limit.

    One that is `of_input` is on the analysis, not its result.
    """

    title: str
    dimension: Dimension = NUMBER
    at_least: bool = False
    of_input: bool = False


RULES = {
    "drift": Rule("Storey drift", PERCENT),
    "rotation": Rule("Plastic rotation", ROTATION),
    "collapse": Rule("Load cases with a collapse"),
    "elastic": Rule("Hinges or storeys that yield"),
    "eta": Rule("Frame strength factor η"),
    "frame_design": Rule("Design of the frame for ηV"),
    "device_force": Rule("Damper force", FORCE),
    "device_stroke": Rule("Damper stroke", LENGTH),
    "device_velocity": Rule("Damper velocity", VELOCITY),
    "connection": Rule("Connection force", FORCE),
    "records": Rule("Ground motions, at least", at_least=True, of_input=True),
    "cover": Rule("Suite over target, at least", at_least=True, of_input=True),
    "damping": Rule("Inherent damping", PERCENT, of_input=True),
    "upper_bound": Rule("Upper-bound factor, at least", at_least=True, of_input=True),
    "lower_bound": Rule("Lower-bound factor, at most", of_input=True),
    "spatial": Rule("Three-dimensional analysis"),
    "torsion": Rule("Accidental torsion"),
    "yielding": Rule("Yielding of the frame"),
    "p_delta": Rule("P-delta"),
    "redundancy": Rule("Redundancy of dampers"),
    "member_strength": Rule("Member strength"),
    "ground": Rule("Ground of the records"),
    "tests": Rule("Damper tests"),
    "review": Rule("Independent review"),
}
_ROTATIONS = {"beam": "Beam plastic rotation", "column": "Column plastic rotation"}


def level_title(name: str) -> str:
    return "MCE" if name == "mce" else name


def rule_title(rule: Mapping[str, Any], with_level: bool = True) -> str:
    """Such as "Storey drift, life safety"."""
    title = _ROTATIONS.get(rule.get("role", ""), RULES[rule["rule"]].title)
    return f"{title}, {level_title(rule['level'])}" if with_level and "level" in rule else title


def case_in_words(rule: Mapping[str, Any], model: Model) -> str:
    """Where a rule's demand is largest, and in which load case."""
    parts = [rule["building"]] if "building" in rule and len(model.buildings) > 1 else []
    if "hinge" in rule:
        parts.append(rule["hinge"] if rule["demand"] else "no hinge yields")
    elif "place" in rule:
        parts += [rule["damper"], f"storey {rule['storey']}"]
    elif "storey" in rule:
        parts.append(f"storey {rule['storey']}")
    if "axis" in rule and model.building(rule["building"]).is_spatial:
        parts.append(f"along {rule['axis']}")
    if rule.get("demand") and model.dampers and "bound" in rule:
        parts.append(bound_in_words(rule["bound"]))
    if "shift" in rule:
        parts.append(f"mass shifted {rule['shift']}")
    return ", ".join(parts)


def bound_in_words(bound: str) -> str:
    return {"nominal": "nominal", "upper": "upper bound", "lower": "lower bound"}[bound]


def ranked(check: Mapping[str, Any]) -> list[Tree]:
    """The rules that were checked, the worst first. Those on the analysis itself come last, unless they fail."""
    checked = (rule for rule in check["rules"].values() if rule["status"] != "not checked")
    return sorted(
        checked,
        key=lambda r: (r["status"] != "fail", RULES[r["rule"]].of_input, -r.get("ratio", np.inf if r["demand"] else 0)),
    )


def unchecked(check: Mapping[str, Any]) -> list[Tree]:
    return [rule for rule in check["rules"].values() if rule["status"] == "not checked"]


def outcome_in_words(check: Mapping[str, Any], model: Model, units: UnitSystem) -> list[str]:
    """The verdict, the rule that comes nearest or is worst, and what was not checked."""
    rules = ranked(check)
    failed = [rule for rule in rules if rule["status"] == "fail"]
    if failed:
        words = [f"FAILS {len(failed)} of the {len(rules)} rules that were checked."]
    elif all(RULES[rule["rule"]].of_input for rule in rules):
        words, rules = ["NOTHING OF THE RESPONSE WAS CHECKED: the basis sets no limit on it."], []
    else:
        words = [f"Passes all {len(rules)} rules that were checked."]
    if rules:
        worst, dimension = rules[0], RULES[rules[0]["rule"]].dimension
        demand, limit = (units.text(worst[key], dimension) for key in ("demand", "limit"))
        where = f" ({case})" if (case := case_in_words(worst, model)) else ""
        words[0] += (
            f" {'The worst' if failed else 'The nearest'}: {rule_title(worst)}, {demand} against {limit}{where}."
        )
    if titles := dict.fromkeys(rule_title(rule, with_level=False) for rule in unchecked(check)):
        words.append(f"Not checked: {'; '.join(titles)}.")
    return words


def rules_tables(check: Mapping[str, Any], model: Model) -> Iterator[Table]:
    """Of the rules that were checked: those on the response, and those on the analysis itself."""
    of_response, of_input = ([r for r in ranked(check) if RULES[r["rule"]].of_input == kind] for kind in (False, True))
    note = "A ratio over 1 fails."
    if any(rule["rule"] in ("rotation", "eta") for rule in of_response):
        note += " A limit on rotation or on η is the engineer's own: the clause asks for the check, and gives no value."
    if of_response:
        cases = Column("Governing case", [case_in_words(rule, model) for rule in of_response])
        yield Table(
            "Checks of the response, the worst first", [*_columns(of_response, "Demand"), cases], note, digits=3
        )
    if of_input:
        note = "Where the limit is a least value, the ratio is the limit over the value."
        yield Table("Conditions on the analysis", _columns(of_input, "Value"), note, digits=3)


def _columns(rules: list[Tree], demand: str) -> list[Column]:
    dimensions = [RULES[rule["rule"]].dimension for rule in rules]
    return [
        Column("Rule", [rule_title(rule) for rule in rules]),
        Column(demand, [rule["demand"] for rule in rules], dimensions, says_units=False),
        Column("Limit", [rule["limit"] for rule in rules], dimensions),
        Column("Ratio", [ratio_text(rule) for rule in rules]),
        Column("Result", [RESULT_WORDS[rule["status"]] for rule in rules]),
        *[Column("Clause", [rule["clause"] for rule in rules])] * any(rule["clause"] for rule in rules),
    ]


def ratio_text(rule: Mapping[str, Any]) -> str:
    """To two places, but never 1.00 for one that fails."""
    if "ratio" not in rule:
        return ""
    return (
        f"{max(rule['ratio'], 1.001):.3f}"
        if rule["status"] == "fail" and rule["ratio"] < 1.01
        else f"{rule['ratio']:.2f}"
    )


def unchecked_table(check: Mapping[str, Any], units: UnitSystem) -> Table:
    rules = unchecked(check)
    demands = [units.text(rule["demand"], RULES[rule["rule"]].dimension) if "demand" in rule else "" for rule in rules]
    columns = [
        Column("Rule", [rule_title(rule) for rule in rules]),
        *[Column("Demand", demands)] * any(demands),
        *[Column("Clause", [rule["clause"] for rule in rules])] * any(rule["clause"] for rule in rules),
        Column("Why it is not checked", [rule["reason"] for rule in rules]),
    ]
    return Table("Rules that were not checked", columns)


def as_checks(check: Mapping[str, Any], scheme: str | None) -> Iterator[Check]:
    """For a verdict among other studies' checks."""
    for rule in ranked(check):
        kind, level = RULES[rule["rule"]], level_title(rule.get("level", "the design basis"))
        quantity = DRIFT if rule["rule"] == "drift" else rule_title(rule, with_level=False).removesuffix(", at least")
        yield Check(
            scheme,
            quantity,
            rule["demand"],
            rule["limit"],
            kind.dimension,
            rule["status"] == "pass",
            level,
            "",
            kind.at_least,
        )
