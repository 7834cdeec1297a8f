"""Where a bare building fails its check, and roughly how much damping would mend that."""

import math
from collections.abc import Iterator

import numpy as np

from damperstudio.language import tr
from damperstudio.model.fields import consecutive
from damperstudio.model.result import Result
from damperstudio.model.units import PERCENT, UnitSystem
from damperstudio.report.rules import level_title

_MOST_USUAL = 0.35  # added damping


def added_damping_needed(ratio: float, inherent: float) -> float:
    """What would divide the response by `ratio`, if it goes as 1/B with B = 4 / (5.6 − ln ξ%) (FEMA 440, 6-17)."""
    inherent = max(inherent, 0.01)
    return math.exp(5.6 - (5.6 - math.log(100 * inherent)) / ratio) / 100 - inherent


def shortfall_in_words(check: Result, units: UnitSystem) -> Iterator[str]:
    """Of a check with no dampers. It says nothing if no drift fails."""
    model, places = check.inputs, []
    failed = [rule for rule in check["rules"].values() if rule["rule"] == "drift" and rule["status"] == "fail"]
    for rule in failed:
        peaks = check["levels"][rule["level"]]["bounds"]["nominal"]["buildings"][rule["building"]]
        drifts = np.max([own["judged_drift_ratio"] for own in peaks.values()], axis=0)
        places.append(
            tr(
                "{level}, storeys {storeys}, by up to {excess}",
                level=level_title(rule["level"]),
                storeys=_ranges((np.flatnonzero(drifts > rule["limit"]) + 1).tolist()),
                excess=units.text(rule["ratio"] - 1, PERCENT, 2),
            )
        )
    if not failed:
        return
    worst = max(failed, key=lambda rule: rule["ratio"])
    needed = added_damping_needed(worst["ratio"], float(np.max(model.building(worst["building"]).damping.ratio)))
    yield tr("Over the allowable drift: {places}.", places="; ".join(places))
    if needed > _MOST_USUAL:
        yield tr("That is more than damping alone usually mends. The frame may need stiffening too.")
    else:
        yield tr(
            "Roughly {damping} of added damping would be needed, by FEMA 440's factor. The design finds the real need.",
            damping=units.text(max(round(needed, 2), 0.01), PERCENT, 2),
        )


def _ranges(numbers: list[int]) -> str:
    """Such as "2–5, 7"."""
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in consecutive(numbers))
