"""Holds a scheme against the design basis: every level, both orientations, and each bound. See docs/design-check.md."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from damperstudio.analysis.basis_suite import ScaledSuite, scaled_suite
from damperstudio.analysis.history import combined, hinge_tables
from damperstudio.analysis.linear_comparison import linear_comparison
from damperstudio.analysis.load_cases import Analyses, LoadCase, effective_stiffness
from damperstudio.analysis.rules import FAIL, NOT_CHECKED, Rules, judged_drift
from damperstudio.analysis.springs import as_springs, is_displacement_dependent
from damperstudio.engine.control import Control
from damperstudio.language import message
from damperstudio.model.basis import BASIS, Level
from damperstudio.model.dampers import Damper
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree, largest

# The rules that decide whether a level is met.
_OF_A_LEVEL = ("drift", "rotation", "collapse", "elastic")
_BY_BOUND = ("peak_drift_ratio", "peak_displacement", "peak_acceleration", "peak_shear", "peak_frame_shear")


class Checked(NamedTuple):
    """A check's results and warnings, with what a design needs of it: the suite, and each load case's design values."""

    numbers: Tree
    notices: tuple[Notice, ...]
    suite: ScaledSuite
    values: dict[LoadCase, Tree]


def run(inputs: Model, control: Control) -> Result:
    """Answers a check study."""
    checked = check_scheme(inputs, inputs.dampers, control)
    return Result(inputs, checked.numbers, notices=checked.notices)


def check_scheme(model: Model, dampers: Sequence[Damper], control: Control) -> Checked:
    """Of the model's buildings with these dampers, under its unscaled records. Raises SolverError."""
    suite = scaled_suite(model, dampers, control)
    basis, analyses = suite.basis, suite.analyses(model, control)
    load_cases = list(dict.fromkeys(each for level in basis.all_levels for each in suite.load_cases(level, dampers)))
    by_run = analyses.peaks(dampers, load_cases, _counter(control, len(load_cases) * len(analyses.shaking.runs)))
    values = {load_case: analyses.shaking.design_values(peaks) for load_case, peaks in by_run.items()}
    notices = [*suite.notices(), *_without_repeats(analyses.notices)]

    hinges, frame = hinge_tables(model.buildings), _frame_shears(model, dampers, suite, values, control, notices)
    rules = Rules(model, dampers, suite, values, hinges).table(frame)
    for rule in rules.values():
        if rule["rule"] in ("drift", "device_force", "device_stroke", "device_velocity"):
            rule["by_run"] = _in_each_run(model, suite, rule, by_run)
    levels = {level.name: _level(model, suite, level, dampers, values, by_run, rules) for level in basis.all_levels}
    numbers = {
        "passed": not any(rule["status"] == FAIL for rule in rules.values()),
        "not_checked": [name for name, rule in rules.items() if rule["status"] == NOT_CHECKED],
        "rules": rules,
        "scales": {record.name: record.factor for record in suite.records},
        "suite": suite.numbers,
        "runs": [each.name for each in analyses.shaking.runs],
        "governing": _governing(suite, analyses, rules, by_run),
        "levels": levels,
        "linear": linear_comparison(model, basis.design_spectrum, basis.design_level.factor),
    }
    numbers |= {key: tree for key, tree in (("frame", frame), ("hinges", hinges)) if tree}
    return Checked(numbers, tuple(notices), suite, values)


def _counter(control: Control, total: int) -> Callable[[], None]:
    done = iter(range(1, total + 1))
    control.report(0, total)
    return lambda: control.report(next(done), total)


def _without_repeats(notices: Mapping[Notice, None]) -> list[Notice]:
    """Of the warnings of one kind under one record, the first, with how many others there are."""
    alike: dict[tuple[object, ...], list[Notice]] = {}
    for notice in sorted(notices):
        alike.setdefault((notice.item, *notice.text.split()[:3]), []).append(notice)
    return [
        first._replace(text=message("{text} (and {count} more of the kind)", text=first.text, count=len(rest)))
        if rest
        else first
        for first, *rest in alike.values()
    ]


def _level(
    model: Model,
    suite: ScaledSuite,
    level: Level,
    dampers: Sequence[Damper],
    values: Mapping[LoadCase, Tree],
    by_run: Mapping[LoadCase, list[Tree]],
    rules: Tree,
) -> Tree:
    """The design values in its worst load case; and by bound, the storeys' values and each run's drift."""
    cases, bounds = suite.load_cases(level, dampers), {}
    for bound in dict.fromkeys(each.bound for each in cases):
        own = [each for each in cases if each.bound == bound]
        worst = combined([values[each] for each in own])[1]
        bounds[bound] = {
            "buildings": {
                building.name: {
                    axis: {key: peaks[key] for key in _BY_BOUND}
                    | {"judged_drift_ratio": judged_drift(suite.basis, building, peaks)}
                    for axis in building.axes[:2]
                    for peaks in [worst["buildings"][building.name][axis]]
                }
                for building in model.buildings
            },
            "by_run": {
                "peak_drift_ratio": np.max([[largest(run, "peak_drift_ratio") for run in by_run[c]] for c in own], 0)
            },
        }
    failed = (r["status"] == FAIL for r in rules.values() if r["rule"] in _OF_A_LEVEL and r.get("level") == level.name)
    worst = combined([values[each] for each in cases])[1]
    return {"passed": not any(failed), "factor": level.factor, **worst, "bounds": bounds}


def _frame_shears(
    model: Model,
    dampers: Sequence[Damper],
    suite: ScaledSuite,
    values: Mapping[LoadCase, Tree],
    control: Control,
    notices: list[Notice],
) -> Tree:
    """By building and axis, at the bound where their ratio is largest: Vh, Vhe and η (KDS 41 17 00, 17.4.3).

    Vh is the frame's own base shear at the design level. Vhe is the same when the dampers lose their velocity terms,
    and keep their effective stiffness.
    """
    basis, analyses = suite.basis, suite.analyses(model, control)
    present = [damper for damper in dampers if damper.present().any()]
    if basis.rules.least_eta is None or not present:
        return {}
    frame: Tree = {}
    reruns: dict[tuple[Damper, ...], Tree] = {}
    yielding = [damper.name for damper in present if is_displacement_dependent(damper)]
    for case in (each for each in suite.load_cases(basis.design_level, present) if not each.shift):
        secants = (
            effective_stiffness(analyses, present, case, basis.effective_stiffness == "both_peaks") if yielding else {}
        )
        springs = as_springs(
            [d.at_bound(case.bound) for d in present], model, {name: secants[name] for name in yielding}
        )
        if springs not in reruns:
            (peaks,) = analyses.peaks(springs, [LoadCase(case.factor)]).values()
            reruns[springs] = analyses.shaking.design_values(peaks)
        for building in model.buildings:
            for axis in building.axes[:2]:
                vh, vhe = (
                    float(each["buildings"][building.name][axis]["peak_frame_shear"][0])
                    for each in (values[case], reruns[springs])
                )
                own, ratio = frame.setdefault(building.name, {}), vh / vhe if vhe else 1.0
                if axis not in own or ratio > own[axis]["ratio"]:
                    eta = max(basis.rules.least_eta, ratio)
                    own[axis] = {"vh": vh, "vhe": vhe, "ratio": ratio, "eta": eta, "bound": case.bound}
    if any(each.get("collapsed") for each in reruns.values()):
        notices.append(
            Notice(BASIS, message("the building collapses in a rerun without damping, so Vhe is the shear up to then"))
        )
    return frame


def _runs_of(suite: ScaledSuite, rule: Tree, by_run: Mapping[LoadCase, list[Tree]]) -> list[Tree]:
    """The peaks of each run in a rule's governing load case."""
    return by_run[LoadCase(suite.basis.level(rule["level"]).factor, rule["bound"], rule.get("shift", ""))]


def _in_each_run(model: Model, suite: ScaledSuite, rule: Tree, by_run: Mapping[LoadCase, list[Tree]]) -> np.ndarray:
    """(runs,): the peaks, in a rule's governing storey or device, from which its demand is the design value."""
    runs = _runs_of(suite, rule, by_run)
    if "damper" in rule:
        key = rule["rule"].replace("device", "peak")
        return np.array([run["dampers"][rule["damper"]][key][rule["place"]] for run in runs])
    building = model.building(rule["building"])
    drifts = [judged_drift(suite.basis, building, run["buildings"][building.name][rule["axis"]]) for run in runs]
    return np.array(drifts)[:, rule["storey"] - 1]


def _governing(suite: ScaledSuite, analyses: Analyses, rules: Tree, by_run: Mapping[LoadCase, list[Tree]]) -> Tree:
    """The run that adds most to the drift that is nearest to its limit, with its peaks."""
    drifts = [rule for rule in rules.values() if rule["rule"] == "drift"]
    rule = max(drifts, key=lambda rule: (rule.get("ratio", 0), rule["demand"]))
    peaks, run = _runs_of(suite, rule, by_run), int(rule["by_run"].argmax())
    return {
        **{key: rule[key] for key in ("level", "bound", "shift") if key in rule},
        "run": analyses.shaking.runs[run].name,
        **{key: peaks[run][key] for key in ("buildings", "dampers")},
    }
