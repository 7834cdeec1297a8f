"""Runs each scheme, and the bare building, under one suite, and holds each against the limits."""

from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np

from damperstudio.analysis.equivalent import linearised
from damperstudio.analysis.history import peaks_of, worst_bound
from damperstudio.analysis.modes import modal_numbers
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control, SolverError
from damperstudio.language import message
from damperstudio.model.dampers import BARE, Damper
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree, by_bound, largest, sideways
from damperstudio.model.studies.compare import CRITERIA, CompareStudy
from damperstudio.model.studies.suite import size_dimension

# Below this inherent damping, a ratio of energies says nothing of the added damping.
_LEAST_INHERENT = 1e-4


def run(inputs: Model, control: Control) -> Result:
    """Answers a comparison: the criteria of the bare building, and then of each scheme."""
    names, inherent = (BARE, *inputs.schemes), _inherent_damping(inputs)
    schemes: Tree = {}
    notices: list[Notice] = []

    def result() -> Result:
        return Result(inputs, {"schemes": dict(schemes)}, notices=tuple(notices))

    for name in names:
        control.report(len(schemes), len(names), result if schemes else None)
        dampers = [damper for damper in inputs.dampers if damper.scheme == name]
        try:
            history = peaks_of(inputs, dampers, control, may_collapse=True)
        except SolverError as error:
            raise SolverError(message('in scheme "{name}", {cause}', name=name, cause=str(error))) from None
        notices += [
            Notice(item, message('{text}, in scheme "{name}"', text=text, name=name) if dampers else text)
            for item, text in history.notices
        ]
        schemes[name] = _scheme(inputs, dampers, history, inherent)
    return result()


def _inherent_damping(inputs: Model) -> float:
    """The damping ratio of the bare elastic mode that the ground excites most."""
    modes = modal_numbers(linearised(assemble(inputs.buildings, ()), 1.0, 1.0, True), inputs.studies[0].azimuth)
    return float(modes["damping_ratio"][modes["participation"].argmax()]) if len(modes["omega"]) else 0.0


def _scheme(inputs: Model, dampers: list[Damper], history: Result, inherent: float) -> Tree:
    """One scheme's criteria in SI, each with its governing record and whether it meets its limit.

    The added damping is the `inherent` damping ratio, times the dampers' energy over that of inherent damping.
    """
    study, worst = cast(CompareStudy, inputs.studies[0]), worst_bound(history)
    peaks = worst[study.combination]

    def residual(tree: Tree) -> float:
        left = (own.get("residual_drift", 0) / inputs.building(name).each("height") for name, own in sideways(tree))
        return float(max(ratios.max() for ratios in left))

    def force_sum(tree: Tree) -> float:
        return float(sum(damper.each("count") @ tree["dampers"][damper.name]["peak_force"] for damper in dampers))

    by_peaks: dict[str, Callable[[Tree], float]] = {
        "peak_drift_ratio": partial(largest, key="peak_drift_ratio"),
        "peak_acceleration": partial(largest, key="peak_acceleration"),
        "base_shear": lambda tree: float(max(own["peak_shear"][0] for _, own in sideways(tree))),
        "residual_drift_ratio": residual,
        **({"force_sum": force_sum} if dampers else {}),
    }
    criteria: Tree = {
        key: {"value": measure(peaks), "record": max(worst["records"], key=lambda r: measure(worst["records"][r]))}
        for key, measure in by_peaks.items()
    }
    if dampers:
        criteria["energy_share"] = _energy_ratio(study, history, "input", 1.0)
        if inherent >= _LEAST_INHERENT:
            criteria["added_damping"] = _energy_ratio(study, history, "inherent", inherent)
        criteria["devices"] = {"value": float(sum(d.each("count") @ d.present() for d in dampers))}
        if size_dimension(dampers):
            criteria["total"] = {"value": float(sum(d.each("count") @ d.each(d.sized[0]) for d in dampers))}
    verdicts = []
    for key, criterion in CRITERIA.items():
        if (limit := getattr(study, criterion.limit_key)) is None:
            continue
        if key in criteria:
            value = criteria[key]["value"]
            criteria[key]["passed"] = bool(value >= limit if criterion.at_least else value <= limit * (1 + 1e-9))
        # What cannot be shown to reach a least value does not pass it.
        verdicts.append(criteria[key]["passed"] if key in criteria else not criterion.at_least)
    if worst["envelope"].get("collapsed"):  # its peaks are only those up to the collapse
        criteria = {key: own | {"passed": False} if "passed" in own else own for key, own in criteria.items()}
        verdicts.append(False)
    passed = {"passed": all(verdicts)} if verdicts else {}
    return {**{key: criteria[key] for key in CRITERIA if key in criteria}, **passed, "peaks": peaks}


def _energy_ratio(study: CompareStudy, history: Result, over: str, factor: float) -> Tree:
    """`factor` times the dampers' energy over the energy named `over`, at the least favourable bound.

    It is the least over the records, or their mean, as the study combines them.
    """
    energies = [[peaks["energy"] for peaks in bound["records"].values()] for bound in by_bound(history).values()]
    ratios = factor * np.array([[e["dampers"] / e[over] if e[over] > 0 else 0 for e in row] for row in energies])
    value = ratios.min() if study.combine == "max" else ratios.mean(axis=1).min()
    return {"value": float(value), "record": list(history["records"])[ratios.min(axis=0).argmin()]}
