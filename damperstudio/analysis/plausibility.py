"""Warnings on a study as a whole: drifts that no building survives, slips in its keys, and its tables' notes."""

from collections.abc import Iterator, Mapping

import numpy as np

from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import Ref
from damperstudio.model.plausibility import LEAST_DAMPING, in_percent_slip
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.series import Series
from damperstudio.model.studies import Study
from damperstudio.model.units import GRAVITY, format_number

_MOST_DRIFT = 0.1
# Under these, a ratio was probably typed as a fraction in a field of percent.
_LEAST_RATIOS = {
    "damping_ratios": (message("damping ratio"), LEAST_DAMPING),
    "least_added_damping": (message("least added damping"), LEAST_DAMPING),
    "drift_limit": (message("drift limit"), 3e-4),
}
_LEAST_BRACE = 2e-3  # of the softest storey's stiffness
_LEAST_FORCE = 1e-3  # of the lightest floor's weight
_USUAL_VELOCITY = 0.3  # m/s
_AT_ROOF = ("roof_displacement", "elastic_displacement", "bare_displacement")


def study_notices(study: Study, result: Result) -> Iterator[Notice]:
    """The notes on the study's tables, ratios that look mistyped, and buildings that drift beyond belief."""
    keys = vars(study)
    for key, value in keys.items():
        if isinstance(value, Series):
            yield from (
                Notice(study.ref, message("from the file of {key}: {note}", key=key, note=note)) for note in value.notes
            )
    for key, (noun, least) in _LEAST_RATIOS.items():
        given = keys.get(key)
        if slips := [ratio for ratio in (given if isinstance(given, tuple) else (given,)) if ratio and ratio < least]:
            yield Notice(study.ref, in_percent_slip(noun, slips[0]))
    if study.kind == "history":  # a design study may start from any size
        for damper in result.inputs.dampers:
            building = result.inputs.building(damper.building)
            yield from (Notice(damper.ref, words) for words in _damper_slips(damper, building))
    worst: dict[str, float] = {}
    for name, ratio in _drift_ratios(study, result):
        worst[name] = max(ratio, worst.get(name, 0))
    for name, ratio in worst.items():
        if ratio > _MOST_DRIFT:
            yield Notice(
                Ref("building", name),
                message(
                    "its drift reaches {drift} % of the height, which no building survives, so these results mean "
                    "nothing; check the units and scale of the loading, and the units of height, mass and stiffness",
                    drift=format_number(100 * ratio, 3),
                ),
            )


def _damper_slips(damper: Damper, building: Building) -> Iterator[str]:
    """Devices in storeys that are all too small, or on braces too soft, to do anything."""
    if damper.level_key != "storeys" or not damper.present().any():
        return
    count, size = damper.each("count"), damper.sized[0]
    if damper.kind == "viscous" or size.endswith("_force"):
        force = damper.each(size) * (_USUAL_VELOCITY ** damper.each("exponent") if damper.kind == "viscous" else 1)
        if (count * force).max() < _LEAST_FORCE * GRAVITY * building.each("mass").min():
            yield message(
                "its force at {velocity} m/s is only {force} kN, which does next to nothing in this building; "
                "is its {key} in too small a unit? (a bare number in a model file is in SI)"
                if damper.kind == "viscous"
                else "its force is only {force} kN, which does next to nothing in this building; "
                "is its {key} in too small a unit? (a bare number in a model file is in SI)",
                velocity=_USUAL_VELOCITY,
                force=format_number(force.max() / 1e3, 3),
                key=size,
            )
    if damper.brace_stiffness is not None:
        brace = damper.each("brace_stiffness")
        if (count * brace).max() < _LEAST_BRACE * building.storey_stiffness(damper.direction).min():
            yield (
                message(
                    "its brace of {stiffness} kN/mm is too soft to work the device; is it in too small a unit? (a "
                    "bare number in a model file is in N/m)",
                    stiffness=format_number(brace.max() / 1000000.0, 3),
                )
            )


def _drift_ratios(study: Study, result: Result) -> Iterator[tuple[str, float]]:
    """A building's name and a drift ratio, from whatever this kind of study gives."""
    model, numbers = result.inputs, result.numbers
    yield from _by_building(numbers)
    if study.kind == "placement":
        yield model.dampers[0].building, np.max(numbers["drift_ratio"])
    elif study.kind == "schedule":
        for damper in model.dampers:
            if damper.level_key == "storeys" and damper.name in numbers["dampers"]:
                height = model.building(damper.building).each("height")[np.array(damper.levels) - 1]
                yield damper.building, np.max(numbers["dampers"][damper.name]["peak_stroke"] / height)
    elif name := getattr(study, "building", None):
        height = model.building(name).each("height")
        if "drift_amplitude" in numbers:
            yield name, np.max(numbers["drift_amplitude"] / height)
        yield from ((name, np.max(numbers[key]) / height.sum()) for key in _AT_ROOF if key in numbers)


def _by_building(tree: Tree) -> Iterator[tuple[str, float]]:
    """A building's name and largest drift ratio, from every level of a tree of results."""
    has_collapsed = np.any(tree.get("collapsed", 0))  # which has a warning of its own
    for name, axes in () if has_collapsed else tree.get("buildings", {}).items():
        for own in axes.values() if isinstance(axes, Mapping) else ():
            for key in ("peak_drift_ratio", "rms_drift_ratio"):
                if isinstance(own, Mapping) and key in own:
                    yield name, own[key].max()
    # An envelope holds the worst of its records.
    passed = ("buildings", "dampers", *(("records", "mean") if "envelope" in tree else ()))
    for key, node in tree.items():
        if isinstance(node, dict) and key not in passed:
            yield from _by_building(node)
