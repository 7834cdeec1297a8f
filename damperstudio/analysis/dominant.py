"""Response histories by modal truncation, from the dominant complex modes alone.

After Kim, Hong, Lee and Lee, "The Applications of Viscoelastic Dampers for Vibration Control".
"""

from collections.abc import Iterator

import numpy as np

from damperstudio.engine.control import Control
from damperstudio.engine.modal.histories import LinearSolver
from damperstudio.engine.modal.participation import Ranking
from damperstudio.engine.response import Response
from damperstudio.engine.system import Loading, Signal, System
from damperstudio.language import joined, message
from damperstudio.model.result import Tree
from damperstudio.model.studies.history import HistoryStudy

_NOTABLE = 0.05


def truncation_cautions(peaks: Tree, with_all: Tree) -> Iterator[str]:
    """A warning if the peaks from some modes differ notably from those `with_all`.

    The modes left out matter more to forces and accelerations than to displacements.
    """

    def error(ours: list[np.ndarray], wanted: list[np.ndarray]) -> float:
        return float(np.abs(np.subtract(ours, wanted)).max() / (np.max(wanted) or 1))

    errors: dict[str, float] = {}
    for name, axes in with_all["buildings"].items():
        for key in ("drift", "acceleration", "shear"):
            ours, wanted = (
                [tree[a][f"peak_{key}"] for a in axes if a != "twist"] for tree in (peaks["buildings"][name], axes)
            )
            errors[key] = max(errors.get(key, 0.0), error(ours, wanted))
    devices = (
        (peaks["dampers"][name][key], values)
        for name, own in with_all["dampers"].items()
        for key, values in own.items()
    )
    errors["dampers"] = max((error([ours], [wanted]) for ours, wanted in devices), default=0.0)
    if notable := [_change(key, size) for key, size in errors.items() if size > _NOTABLE]:
        yield message("leaving modes out changes {changes}", changes=joined(", ", notable))


def _change(key: str, size: float) -> str:
    return {
        "drift": message("drifts by up to {size:.0%}", size=size),
        "acceleration": message("accelerations by up to {size:.0%}", size=size),
        "shear": message("shears by up to {size:.0%}", size=size),
        "dampers": message("damper results by up to {size:.0%}", size=size),
    }[key]


class DominantModes:
    """Solves a linear system with the modes of largest participation, as many as the study asks for."""

    def __init__(self, system: System, loading: Loading, study: HistoryStudy, keep: bool, control: Control) -> None:
        self._solver = LinearSolver(system, loading, keep, control)
        self._solver.space.modes.require_distinct()
        ranking = Ranking.of(self._solver.space, study.azimuth)
        self._roots = ranking.dominant(study.modes, study.participation)
        self._share = ranking.share[self._roots].sum()
        self._outputs = self._solver.by_some_modes(self._roots)

    def respond(self, signal: Signal) -> Response:
        return self._solver.respond_with(self._outputs, signal)

    def summary(self, peaks: Tree, exact: Tree) -> Tree:
        """How many modes were used, their share of participation, and their error against the `exact` peaks.

        The error is the largest in any displacement or drift, against the largest such peak of its building.
        """
        errors = [0.0]
        for name, axes in exact["buildings"].items():
            for key in ("peak_displacement", "peak_drift"):
                ours, wanted = (
                    np.array([tree[axis][key] for axis in axes if axis != "twist"])
                    for tree in (peaks["buildings"][name], axes)
                )
                if wanted.any():
                    errors.append(np.abs(ours - wanted).max() / wanted.max())
        return {"modes_used": len(self._roots), "participation": self._share, "modal_error": max(errors)}
