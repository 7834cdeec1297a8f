"""The damper schedule: each device's design force, stroke and velocity, with like devices grouped into types."""

from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.analysis.basis_suite import scaled_suite
from damperstudio.analysis.history import combined, peaks_of, worst_bound
from damperstudio.engine.control import Control, SolverError
from damperstudio.language import message
from damperstudio.model.dampers import CAPACITIES, Damper, StoreyDamper
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.schedule import ScheduleStudy

_ACROSS = 0.5  # the sine of the angle between a device and the shaking, past which it is not put to the test
# A brace that was modelled as rigid must stretch by no more than this share of the stroke, at the peak force.
_RIGID_ENOUGH = 0.05


def run(inputs: Model, control: Control) -> Result:
    """Answers a schedule study. A design value, (levels,) in SI, is the peak at the worst bound, plus the margin."""
    study = cast(ScheduleStudy, inputs.studies[0])
    peaks, notices, extras = _at_the_rare_level(inputs, control) if inputs.basis else _under_records(inputs, control)
    dampers: Tree = {}
    numbers: dict[object, int] = {}
    types: Tree = {}
    for damper in inputs.dampers:
        own = dampers[damper.name] = {"type": np.zeros(len(damper.levels), int)}
        for demand in CAPACITIES:
            own[f"peak_{demand}"] = peaks[damper.name][f"peak_{demand}"]
            own[f"design_{demand}"] = (1 + study.margin) * own[f"peak_{demand}"]
        for place in sorted(damper.places().tolist(), key=lambda place: damper.levels[place]):
            own["type"][place] = number = numbers.setdefault(
                _type_of(damper, place, not inputs.basis), len(numbers) + 1
            )
            group = types.setdefault(f"T{number}", {"count": 0})
            group["count"] += int(damper.each("count")[place])
            needs = {key: float(values[place]) for key, values in own.items() if key != "type"}
            needs["least_brace_stiffness"] = _least_brace(damper, place, needs["peak_force"], needs["peak_stroke"])
            group |= {key: max(group.get(key, 0.0), value) for key, value in needs.items()}
    return Result(inputs, {"dampers": dampers, "types": types, **extras}, notices=tuple(dict.fromkeys(notices)))


def _type_of(damper: Damper, place: int, with_brace: bool) -> tuple[object, ...]:
    """What devices of one type have in common."""
    properties = damper.properties(place).items()
    numbers = (f"{key} {value:.6g}" for key, (value, _) in properties if with_brace or key != "brace_stiffness")
    rated = (damper.capacity(key)[place] for key in CAPACITIES.values())
    return damper.kind, getattr(damper, "rule", ""), damper.upper_factor, damper.lower_factor, *numbers, *rated


def _least_brace(damper: Damper, place: int, force: float, stroke: float) -> float:
    """In N/m: that of the analysis, or one that is as good as rigid."""
    if damper.brace_stiffness is not None:
        return float(damper.each("brace_stiffness")[place])
    return force / (_RIGID_ENOUGH * max(stroke, 1e-3)) if isinstance(damper, StoreyDamper) else 0.0


def _at_the_rare_level(inputs: Model, control: Control) -> tuple[Tree, list[Notice], Tree]:
    """The devices' design values as a check finds them; warnings; and the level and the first period."""
    suite = scaled_suite(inputs, inputs.dampers, control)
    analyses, level = suite.analyses(inputs, control), suite.basis.rare_level
    found = analyses.peaks(inputs.dampers, suite.load_cases(level, inputs.dampers))
    worst = combined([analyses.shaking.design_values(peaks) for peaks in found.values()])[1]
    if worst.get("collapsed"):
        raise SolverError(
            message('the building collapses at level "{level}", so no device can be specified for it', level=level.name)
        )
    extras = {"level": level.name, "period": suite.numbers["fundamental"]["long"]}
    return worst["dampers"], [*suite.notices(), *analyses.notices], extras


def _under_records(inputs: Model, control: Control) -> tuple[Tree, list[Notice], Tree]:
    study = cast(ScheduleStudy, inputs.studies[0])
    histories = [
        peaks_of(replace(inputs, studies=(study.replace(angle=angle),)), inputs.dampers, control)
        for angle in study.turns_in(inputs)
    ]
    peaks = combined([worst_bound(history)[study.combination]["dampers"] for history in histories])[1]
    notices = [notice for history in histories for notice in history.notices]
    if len(histories) == 1 and study.components == "single":
        across = {"x": np.sin, "y": np.cos}
        notices += [
            Notice(
                damper.ref,
                message(
                    "acts along {direction}, across the shaking, so its demands here are too small",
                    direction=damper.direction,
                ),
            )
            for damper in inputs.dampers
            if abs(across[damper.direction](np.radians(study.azimuth))) > _ACROSS
        ]
    return peaks, notices, {}
