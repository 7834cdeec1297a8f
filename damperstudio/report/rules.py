"""The rules of a design check, in words and tables."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from damperstudio.language import known, language, local, message, tr
from damperstudio.model.model import Model
from damperstudio.model.option_labels import option_label
from damperstudio.model.result import Tree
from damperstudio.model.units import FORCE, LENGTH, NUMBER, PERCENT, ROTATION, VELOCITY, Dimension, UnitSystem
from damperstudio.report.page import DRIFT, Check, Column, Table

NO_CLAIM = message("This is not a statement of compliance: that is for the engineer who signs.")
RESULT_WORDS = {"pass": message("pass"), "fail": message("FAIL")}


class Rule(NamedTuple):
    """One that is `at_least` has a least value for its limit.

    One that is `of_input` is on the analysis, not its result. `title` is a message.
    """

    title: str
    dimension: Dimension = NUMBER
    at_least: bool = False
    of_input: bool = False


RULES = {
    "drift": Rule(message("Storey drift"), PERCENT),
    "rotation": Rule(message("Plastic rotation"), ROTATION),
    "collapse": Rule(message("Load cases with a collapse")),
    "elastic": Rule(message("Hinges or storeys that yield")),
    "eta": Rule(message("Frame strength factor η")),
    "frame_design": Rule(message("Design of the frame for ηV")),
    "device_force": Rule(message("Damper force"), FORCE),
    "device_stroke": Rule(message("Damper stroke"), LENGTH),
    "device_velocity": Rule(message("Damper velocity"), VELOCITY),
    "connection": Rule(message("Connection force"), FORCE),
    "records": Rule(message("Number of ground motions"), at_least=True, of_input=True),
    "cover": Rule(message("Suite over target"), at_least=True, of_input=True),
    "damping": Rule(message("Inherent damping"), PERCENT, of_input=True),
    "upper_bound": Rule(message("Upper-bound factor"), at_least=True, of_input=True),
    "lower_bound": Rule(message("Lower-bound factor, at most"), of_input=True),
    "spatial": Rule(message("Three-dimensional analysis")),
    "torsion": Rule(message("Accidental torsion")),
    "yielding": Rule(message("Yielding of the frame")),
    "p_delta": Rule(message("P-delta")),
    "redundancy": Rule(message("Redundancy of dampers")),
    "member_strength": Rule(message("Member strength")),
    "ground": Rule(message("Site conditions of the records")),
    "tests": Rule(message("Damper tests")),
    "review": Rule(message("Independent review")),
}
ROTATIONS = {"beam": message("Beam plastic rotation"), "column": message("Column plastic rotation")}
_BOUNDS = {"nominal": message("nominal"), "upper": message("upper bound"), "lower": message("lower bound")}
_HINGE_ENDS = (message("axial"), message("end i"), message("end j"), message("weak axis"))
_NOT_CHECKED = "not checked"  # not shown


def level_title(name: str) -> str:
    """A code's level in the language of the moment. One that the engineer named is as it was."""
    if language() == "en":
        return "MCE" if name == "mce" else name
    return option_label(name)


def _quantity(rule: Mapping[str, Any]) -> str:
    return ROTATIONS.get(rule.get("role", ""), RULES[rule["rule"]].title)


def rule_title(rule: Mapping[str, Any], with_level: bool = True) -> str:
    """Such as "Storey drift, life safety"."""
    title = tr("{rule}, at least", rule=_quantity(rule)) if RULES[rule["rule"]].at_least else local(_quantity(rule))
    return f"{title}, {level_title(rule['level'])}" if with_level and "level" in rule else title


def case_in_words(rule: Mapping[str, Any], model: Model) -> str:
    """Where a rule's demand is largest, and in which load case."""
    parts = [rule["building"]] if "building" in rule and len(model.buildings) > 1 else []
    if "hinge" in rule:
        parts.append(hinge_in_words(rule["hinge"]) if rule["demand"] else tr("no hinge yields"))
    elif "place" in rule:
        parts += [rule["damper"], tr("storey {storey}", storey=rule["storey"])]
    elif "storey" in rule:
        parts.append(tr("storey {storey}", storey=rule["storey"]))
    if "axis" in rule and model.building(rule["building"]).is_spatial:
        parts.append(tr("along {axis}", axis=rule["axis"]))
    if rule.get("demand") and model.dampers and "bound" in rule:
        parts.append(bound_in_words(rule["bound"]))
    if "shift" in rule:
        parts.append(tr("mass shifted {shift}", shift=rule["shift"]))
    return ", ".join(parts)


def hinge_in_words(name: str) -> str:
    """A result has a hinge's or a member's name in English, such as "beam A1–B1 on floor 2, end i"."""
    member, *ends = name.split(", ")
    if found := re.fullmatch(r"column (.+) in storey (\d+)", member):
        member = tr("column {line} in storey {storey}", line=found[1], storey=found[2])
    elif found := re.fullmatch(r"beam (.+) on floor (\d+)", member):
        member = tr("beam {lines} on floor {floor}", lines=found[1], floor=found[2])
    return ", ".join([member, *(known(each) if each in _HINGE_ENDS else each for each in ends)])


def bound_in_words(bound: str) -> str:
    return local(_BOUNDS[bound])


def ranked(check: Mapping[str, Any]) -> list[Tree]:
    """The rules that were checked, the worst first. Those on the analysis itself come last, unless they fail."""
    checked = (rule for rule in check["rules"].values() if rule["status"] != _NOT_CHECKED)
    return sorted(
        checked,
        key=lambda r: (r["status"] != "fail", RULES[r["rule"]].of_input, -r.get("ratio", np.inf if r["demand"] else 0)),
    )


def unchecked(check: Mapping[str, Any]) -> list[Tree]:
    return [rule for rule in check["rules"].values() if rule["status"] == _NOT_CHECKED]


def outcome_in_words(check: Mapping[str, Any], model: Model, units: UnitSystem) -> list[str]:
    """The verdict, the rule that comes nearest or is worst, and what was not checked."""
    rules = ranked(check)
    failed = [rule for rule in rules if rule["status"] == "fail"]
    if failed:
        words = [tr("FAILS {failed} of the {count} rules that were checked.", failed=len(failed), count=len(rules))]
    elif all(RULES[rule["rule"]].of_input for rule in rules):
        words, rules = [tr("NOTHING OF THE RESPONSE WAS CHECKED: the basis sets no limit on it.")], []
    else:
        words = [tr("Passes all {count} rules that were checked.", count=len(rules))]
    if rules:
        worst, dimension = rules[0], RULES[rules[0]["rule"]].dimension
        demand, limit = (units.text(worst[key], dimension) for key in ("demand", "limit"))
        where = f" ({case})" if (case := case_in_words(worst, model)) else ""
        words[0] += " " + tr(
            "The worst: {rule}, {demand} against {limit}{where}."
            if failed
            else "The nearest: {rule}, {demand} against {limit}{where}.",
            rule=rule_title(worst),
            demand=demand,
            limit=limit,
            where=where,
        )
    if titles := dict.fromkeys(rule_title(rule, with_level=False) for rule in unchecked(check)):
        words.append(tr("Not checked: {rules}.", rules="; ".join(titles)))
    return words


def rules_tables(check: Mapping[str, Any], model: Model) -> Iterator[Table]:
    """Of the rules that were checked: those on the response, and those on the analysis itself."""
    of_response, of_input = ([r for r in ranked(check) if RULES[r["rule"]].of_input == kind] for kind in (False, True))
    note = tr("A ratio over 1 fails.")
    if any(rule["rule"] in ("rotation", "eta") for rule in of_response):
        note += " " + tr(
            "A limit on rotation or on η is the engineer's own: the clause asks for the check, and gives no value."
        )
    if of_response:
        cases = Column(tr("Governing case"), [case_in_words(rule, model) for rule in of_response])
        yield Table(
            tr("Checks of the response, the worst first"), [*_columns(of_response, tr("Demand")), cases], note, digits=3
        )
    if of_input:
        note = tr("Where the limit is a least value, the ratio is the limit over the value.")
        yield Table(tr("Conditions on the analysis"), _columns(of_input, tr("Value")), note, digits=3)


def _columns(rules: list[Tree], demand: str) -> list[Column]:
    dimensions = [RULES[rule["rule"]].dimension for rule in rules]
    return [
        Column(tr("Rule"), [rule_title(rule) for rule in rules]),
        Column(demand, [rule["demand"] for rule in rules], dimensions, says_units=False),
        Column(tr("Limit"), [rule["limit"] for rule in rules], dimensions),
        Column(tr("Ratio"), [ratio_text(rule) for rule in rules]),
        Column(tr("Result"), [local(RESULT_WORDS[rule["status"]]) for rule in rules]),
        *[Column(tr("Clause"), [rule["clause"] for rule in rules])] * any(rule["clause"] for rule in rules),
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
        Column(tr("Rule"), [rule_title(rule) for rule in rules]),
        *[Column(tr("Demand"), demands)] * any(demands),
        *[Column(tr("Clause"), [rule["clause"] for rule in rules])] * any(rule["clause"] for rule in rules),
        Column(tr("Why it is not checked"), [known(rule["reason"]) for rule in rules]),
    ]
    return Table(tr("Rules that were not checked"), columns)


def as_checks(check: Mapping[str, Any], scheme: str | None) -> Iterator[Check]:
    """For a verdict among other studies' checks."""
    for rule in ranked(check):
        kind, level = RULES[rule["rule"]], level_title(rule["level"]) if "level" in rule else tr("the design basis")
        quantity = DRIFT if rule["rule"] == "drift" else _quantity(rule)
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
