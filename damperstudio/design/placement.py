"""Sequential placement: adds a damper where drift is largest, and analyses again.

After Kim, Hong, Lee and Lee, "The Applications of Viscoelastic Dampers for Vibration Control". The method "index" is
that of Cheng and Pantelides. docs/placement.md describes all four.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, cast

import numpy as np

from damperstudio.analysis.equivalent import linear_system, without_period
from damperstudio.analysis.history import peaks_of
from damperstudio.analysis.random import rms_response
from damperstudio.analysis.spectrum import ModalPeaks, spectra_of
from damperstudio.engine.control import Control
from damperstudio.engine.modal.statespace import StateSpace
from damperstudio.language import message
from damperstudio.model import edits
from damperstudio.model.dampers import Damper
from damperstudio.model.model import Model
from damperstudio.model.psd import KanaiTajimi
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.placement import METHODS, PlacementStudy

Order = tuple[int, ...]
# The exact method tries adding in this many of the storeys that drift most, and swapping into them.
_SHORTLIST = 3


class _Estimate(NamedTuple):
    """One layout's drift ratios (storeys,), and its roof displacement in m.

    `modal` has the columns of the paper's table, where the estimate is by spectrum.
    """

    drift_ratio: np.ndarray
    roof: float
    modal: dict[str, float]


Estimator = Callable[[Order], _Estimate]


def run(inputs: Model, control: Control) -> Result:
    """Answers a placement study with the order of the storeys, and the response after each is added."""
    return _Placement(inputs, control).result()


class _Placement:
    """One placement study. An `Order` lists the storeys chosen so far, which count from 1."""

    def __init__(self, inputs: Model, control: Control) -> None:
        self.inputs, self.control, self.study = inputs, control, cast(PlacementStudy, inputs.studies[0])
        self.building = inputs.building(inputs.damper(self.study.dampers[0]).building)
        self.candidates = self.study.candidates(inputs)
        self.most = self.study.number or self.study.repeat * len(self.candidates)
        self.notices: dict[Notice, None] = {}
        spectrum, random, self.exact = (
            _cached(each) for each in (self._by_spectrum, self._by_random, self._by_history)
        )
        self.estimators = {"spectrum": spectrum, "random": random, "index": spectrum, "history": self.exact}

    def layout(self, order: Sequence[int]) -> tuple[Damper, ...]:
        """The scheme with the study's entries in these storeys only, once for each time that a storey is listed."""
        times = Counter(order)
        placed = (edits.repeated(d, times) if d.name in self.study.dampers else d for d in self.inputs.dampers)
        return tuple(damper for damper in placed if damper)

    def _space(self, dampers: tuple[Damper, ...]) -> StateSpace:
        """The linearised system with these dampers. Its warnings are kept for the result."""
        self.control.check()
        system, notices = linear_system(self.inputs, dampers)
        self.notices |= dict.fromkeys(map(without_period, notices))
        return StateSpace(system)

    def _estimate(self, tree: Tree, prefix: str, modal: dict[str, float], by_difference: bool) -> _Estimate:
        """From an analysis's results. With `by_difference`, drift is the difference of combined displacements."""
        axes = tree["buildings"][self.building.name]
        displacement = axes.get(self.study.direction, axes["x"])[prefix + "displacement"]
        ratio = np.max([own[prefix + "drift_ratio"] for axis, own in axes.items() if axis != "twist"], axis=0)
        if by_difference:
            ratio = np.abs(np.diff(displacement, prepend=0)) / self.building.each("height")
        return _Estimate(ratio, float(displacement[-1]), modal)

    def _by_spectrum(self, order: Order) -> _Estimate:
        """The mean peaks of a response spectrum analysis."""
        dampers = self.layout(order)
        modes = ModalPeaks(self._space(dampers), dampers, self.study)
        mean = modes.estimate(spectra_of(self.inputs, self.control))["mean"]
        leading = {key: values[0] for key, values in modes.table().items() if key != "participation"}
        modal = {"modes_used": len(modes.roots), **leading, "spectral_displacement": mean["spectral_displacement"][0]}
        return self._estimate(mean, "peak_", modal, self.study.drift_from == "displacements")

    def _by_random(self, order: Order) -> _Estimate:
        """Root mean squares under stationary ground motion, by default Kanai-Tajimi."""
        dampers, psd = (
            self.layout(order),
            self.study.psd or KanaiTajimi.from_keys(KanaiTajimi.starter_keys(self.inputs)),
        )
        tree = rms_response(self._space(dampers), dampers, psd, self.study.azimuth)
        return self._estimate(tree, "rms_", {}, self.study.drift_from == "displacements")

    def _by_history(self, order: Order) -> _Estimate:
        """The mean peaks of response histories, with nothing linearised."""
        return self._estimate(peaks_of(self.inputs, self.layout(order), self.control)["mean"], "peak_", {}, False)

    def _available_storeys(self, order: Order, ratio: np.ndarray) -> list[int]:
        """The storeys that have room, the one that drifts most first."""
        storeys = (storey for storey in self.candidates if order.count(storey) < self.study.repeat)
        return sorted(storeys, key=lambda storey: -ratio[storey - 1])

    def _peak_drift_ratio(self, order: Order) -> float:
        return float(self.exact(order).drift_ratio.max())

    def _next(self, method: str, order: Order) -> int:
        """The storey that this method adds next."""
        if method == "index":
            return min(self._available_storeys(order, self.estimators[method](()).drift_ratio), key=order.count)
        storeys = self._available_storeys(order, self.estimators[method](order).drift_ratio)
        return (
            min(storeys[:_SHORTLIST], key=lambda storey: self._peak_drift_ratio((*order, storey)))
            if method == "history"
            else storeys[0]
        )

    def _meets_limit(self, method: str, order: Order) -> bool:
        limit = self.study.drift_limit
        return limit is not None and bool(self.estimators[method](order).drift_ratio.max() <= limit)

    def _place(self, method: str, count: int | None = None) -> Order:
        """Places `count` dampers. With no count, it goes on until the study's number or limit, reporting each step."""
        order: Order = ()
        while len(order) < (self.most if count is None else count):
            if count is None and self._meets_limit(method, order):
                break
            order = (*order, self._next(method, order))
            if count is None:
                self.control.report(len(order), self.most + self.study.scored, partial(self._result, {method: order}))
        return order

    def _swapped(self, order: Order) -> Order:
        """Moves one damper at a time, for as long as any move lowers the peak drift."""
        while order:
            moves = [
                (*order[:index], storey, *order[index + 1 :])
                for storey in self._available_storeys(order, self.exact(order).drift_ratio)[:_SHORTLIST]
                for index in reversed(range(len(order)))
            ]
            better = next(
                (move for move in moves if self._peak_drift_ratio(move) < self._peak_drift_ratio(order) * (1 - 1e-6)),
                None,
            )
            if better is None:
                break
            order = better
        return order

    def result(self) -> Result:
        """Places by the study's method; and by the others too, where they are to be compared."""
        own = self.study.method
        orders = {own: self._place(own)}
        if self.study.scored:
            orders |= {method: self._place(method, len(orders[own])) for method in METHODS[:3] if method != own}
        if own == "history":
            orders[own] = self._swapped(min(orders.values(), key=self._peak_drift_ratio))
        if self.study.drift_limit and not self._meets_limit(own, orders[own]):
            words = message("the drift limit is not met, even with {count} placed", count=len(orders[own]))
            self.notices[Notice(self.building.ref, words)] = None
        return self._result(orders)

    def _result(self, orders: dict[str, Order]) -> Result:
        """From each method's order, the study's own first. The control index is 100·(1 − roof / bare roof)."""
        method, order = next(iter(orders.items()))
        steps = [self.estimators[method](order[:count]) for count in range(len(order) + 1)]
        roof = np.array([step.roof for step in steps])
        numbers: Tree = {
            "order": np.array(order, int),
            "roof_displacement": roof,
            "control_index": 100 * (1 - roof / roof[0]) if roof[0] else 0 * roof,
            "drift_ratio": np.array([step.drift_ratio for step in steps]),
            **{key: np.array([step.modal[key] for step in steps]) for key in steps[0].modal},
        }
        if len(orders) > 1:
            numbers["exact"] = {
                name: {
                    "order": np.array(each, int),
                    "roof_displacement": self.exact(each).roof,
                    "drift_ratio": self.exact(each).drift_ratio,
                }
                for name, each in {"none": (), **orders}.items()
            }
        proposals = {
            name: replace(self.inputs, dampers=self.layout(each), studies=()) for name, each in orders.items() if each
        }
        return Result(self.inputs, numbers, notices=tuple(self.notices), proposals=proposals)


def _cached(estimator: Estimator) -> Estimator:
    """The estimator with a cache. A layout is the same in whatever order it was reached."""
    remembered = cache(estimator)
    return lambda order: remembered(tuple(sorted(order)))
