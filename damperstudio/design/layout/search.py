"""The search for the cheapest layout: histories of one, then a choice of the next, in ever smaller steps."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np

from damperstudio.analysis.load_cases import LoadCase
from damperstudio.design.layout.requirements import Limited, Requirements
from damperstudio.design.layout.selection import Step, selected
from damperstudio.design.layout.sensitivity import Sensitivity
from damperstudio.model.dampers import CAPACITIES
from damperstudio.model.result import Tree

# How much of the total size may be moved in each step, from a uniform layout and from one that is already good.
FROM_UNIFORM, FROM_A_DESIGN = (0.5, 0.5, 0.45, 0.4, 0.3, 0.25, 0.2, 0.12, 0.1), (0.3, 0.2, 0.12)
# A step aims this far inside the limits. One that mends a layout aims further in, at each try.
_MARGIN, _MENDING_MARGINS = 0.003, (0.006, 0.015, 0.04, 0.1)
# A step that finds nothing new is tried again, this far outside the limits: the stand-in may be too cautious.
_BOLDER = (0, 0.08, 0.2, 0.45)
_MOST_DEVICES = 12  # to choose among in one step
_SMALL_STEP = 0.22  # under this, only the sizes in use and their neighbours are on offer
_REACH = 3.0  # a device gives way only to one within this factor of its size, or to none


class Trial(NamedTuple):
    """A layout under the governing load cases. `objective` is its total size or its cost."""

    layout: np.ndarray
    values: dict[LoadCase, Tree]
    utilisation: float
    objective: float


class Search:
    """`tried` has every layout that was run under the present `load_cases`. A utilisation up to `limit` passes."""

    def __init__(self, requirements: Requirements, listener: Callable[[], None]) -> None:
        self.requirements, self.candidates, self._listener = requirements, requirements.candidates, listener
        self.load_cases: list[LoadCase] = []
        self.tried: dict[bytes, Trial] = {}
        self.limit, self.layouts = 1.0, 0
        self._sensitivities: dict[tuple[Limited, ...], Sensitivity] = {}
        self._gain = 1.0  # the histories' response to a step, over the linear stand-in's

    def search_under(self, load_cases: Iterable[LoadCase]) -> None:
        """Adds to the governing load cases, and forgets what was tried under fewer."""
        if new := set(load_cases) - set(self.load_cases):
            self.load_cases, self.tried = sorted({*self.load_cases, *new}), {}

    def judged(self, layout: np.ndarray, values: dict[LoadCase, Tree]) -> Trial:
        candidates, requirements = self.candidates, self.requirements
        by_cost = candidates.study.minimise == "cost"
        objective = candidates.cost(layout, requirements.forces(values)) if by_cost else candidates.total(layout)
        return Trial(layout, values, requirements.utilisation(layout, values), objective)

    def run(self, layout: np.ndarray) -> Trial:
        if (key := layout.tobytes()) not in self.tried:
            values = self.requirements.analyses.estimated(self.candidates.dampers(layout), self.load_cases)
            self.tried[key] = self.judged(layout, values) if values else Trial(layout, {}, np.inf, np.inf)
            self.layouts += 1
            self._listener()
        return self.tried[key]

    def rank(self, trial: Trial) -> tuple[float, float]:
        return max(trial.utilisation - self.limit, 0), trial.objective

    def best(self, rules: Collection[str]) -> Trial | None:
        """Of those tried that obey these rules."""
        obeying = (each for each in self.tried.values() if each.values and self.candidates.obeys(each.layout, rules))
        return min(obeying, key=self.rank, default=None)

    def uniform(self) -> Trial:
        """The smallest device that serves if it is everywhere; or else the one that comes nearest."""
        sizes, ones = self.candidates.offer.sizes, np.ones(len(self.candidates.places), int)
        # More is not always better, so the sizes are climbed before the step between two is halved.
        rungs = np.unique(np.searchsorted(sizes, np.geomspace(sizes[1], sizes[-1], 6) * (1 - 1e-9))).tolist()
        low, found = 0, []
        for high in rungs:
            found.append(self.run(high * ones))
            if found[-1].utilisation <= self.limit:
                break
            low = high
        while high - low > 1:
            found.append(self.run((middle := (low + high) // 2) * ones))
            low, high = (low, middle) if found[-1].utilisation <= self.limit else (middle, high)
        return min(found, key=self.rank)

    def improve(self, here: Trial, rules: Collection[str], radii: Iterable[float]) -> None:
        """Steps from a layout; then, while the last one misses a limit, adds to it."""
        stalls = 0
        for radius in radii:
            known = len(self.tried)
            here = self._stepped(here, rules, radius if not stalls else 0.5, _MARGIN - _BOLDER[stalls], only_up=False)
            if (stalls := stalls + 1 if len(self.tried) == known else 0) == len(_BOLDER):
                break
        for margin in _MENDING_MARGINS:
            best = self.best(rules)
            if here.utilisation <= self.limit or (best and self.rank(best) <= (0, here.objective)):
                break
            here = self._stepped(here, rules, 0.5, margin, only_up=True)

    def _stepped(self, here: Trial, rules: Collection[str], radius: float, margin: float, only_up: bool) -> Trial:
        if self.requirements.control.finish_early or not here.values:
            return here
        step, watched = self._step(here, rules, radius, self.limit * (1 - margin), only_up)
        layout = selected(self.candidates, step, rules)
        if layout is None:
            layout = selected(self.candidates, step._replace(moves=0 * step.moves, allowed=step.allowed | True), rules)
        if layout is None or not (there := self.run(layout)).values:
            return here
        self._learn(here, there, step, watched)
        has_fallen = any(each.get("collapsed") for each in there.values.values())
        return here if has_fallen and there.utilisation > here.utilisation else there

    def _devices(self, layout: np.ndarray, radius: float) -> np.ndarray:
        """The positions in the offer to choose among: none, those in use, and others near them."""
        sizes, used = self.candidates.offer.sizes, np.unique(layout[layout > 0])
        if len(sizes) <= _MOST_DEVICES + 1 or not len(used):
            return np.unique([0, *np.linspace(1, len(sizes) - 1, _MOST_DEVICES).round().astype(int)])
        spread = 1 + 3 * radius
        wanted = np.geomspace(sizes[used[0]] / spread, sizes[used[-1]] * spread, _MOST_DEVICES - min(len(used), 4))
        near = 1 + np.abs(np.log(sizes[1:] / wanted[:, None])).argmin(axis=1)
        return np.unique(
            [0, *used, *(near if radius > _SMALL_STEP else np.r_[used - 1, used + 1, near[0]].clip(1, len(sizes) - 1))]
        )

    def _step(
        self, here: Trial, rules: Collection[str], radius: float, limit: float, only_up: bool
    ) -> tuple[Step, list[tuple[LoadCase, Limited, np.ndarray, np.ndarray]]]:
        """The choice to make, and each drift's predicted gains with the storey of each."""
        candidates, requirements, study = self.candidates, self.requirements, self.candidates.study
        groups, devices = candidates.groups(rules), self._devices(here.layout, radius)
        sizes, now = candidates.offer.sizes[devices], candidates.offer.sizes[here.layout]
        in_group = np.array([np.isin(np.arange(len(now)), group) for group in groups])
        gains, wanted, watched, forces = [], [], [], np.zeros((len(devices), len(now)))
        for case, values in here.values.items():
            used = requirements.utilisations(0 * here.layout + devices[-1], case, values)
            changes = self._sensitivity(tuple(used)).changes(here.layout, case, values, groups, devices)
            forces = np.maximum(forces, changes.forces)
            for key, utilisation in used.items():
                own = self._gain * changes.gains[key]
                if key[0] == "device":
                    # What a place must gain depends on the device that it is given.
                    needs = (self._of_devices(case, values, devices, changes.forces) / limit) ** 2
                    gains.append(own - in_group.T[:, :, None] * needs.T[:, None])
                    wanted.append(np.full(len(own), -1.0))
                    continue
                gains.append(own)
                wanted.append((utilisation[changes.terms[key]] * changes.shares[key] / limit) ** 2 - 1)
                worst = changes.shares[key] == 1
                watched += [(case, key, changes.terms[key][worst], changes.gains[key][worst])] * (key[0] == "drift")

        counts = in_group * candidates.counts
        prices = counts.sum(axis=1)[:, None] * sizes
        if study.minimise == "cost":
            rated = candidates.offer.capacities["force"][devices, None]
            paid = np.where(np.isfinite(rated), rated, forces.max(axis=1, keepdims=True) + 0 * forces)
            prices = (
                study.price_per_bay * in_group.sum(axis=1)[:, None] + study.price_per_kn * counts @ paid.T / 1e3
            ) * (sizes > 0)
            prices = prices + 1e-3 * here.objective * counts.sum(axis=1)[:, None] * sizes / (
                candidates.total(here.layout) or sizes[-1]
            )
        present = np.array([now[list(group)].max() for group in groups])[:, None]
        allowed = (sizes == 0) | (present == 0) | ((sizes <= _REACH * present) & (_REACH * sizes >= present))
        if only_up:
            allowed &= sizes >= present
        # A small layout can still take or lose its smallest devices.
        room = max(radius * candidates.total(here.layout), 2 * counts.sum(axis=1).max() * sizes[1])
        moves, price = counts @ np.abs(now[:, None] - sizes) / room, here.objective or prices.max() or 1
        type_price = study.price_per_type / price * (study.minimise == "cost")
        kept = np.isin(devices, here.layout) & (radius < _SMALL_STEP or only_up)
        step = Step(
            groups,
            devices,
            kept,
            allowed,
            prices / price,
            type_price,
            np.concatenate(gains),
            np.concatenate(wanted),
            moves,
        )
        return step, watched

    def _of_devices(self, case: LoadCase, values: Tree, devices: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """(devices, places): the utilisation that each device would have, if its place moved as it does now."""
        candidates = self.candidates
        peaks = {key: candidates.gathered(values["dampers"], f"peak_{key}") for key in (*CAPACITIES, "deformation")}
        moving = peaks["stroke"] > 0
        rate = np.median(peaks["velocity"][moving] / peaks["stroke"][moving]) if moving.any() else 0
        stroke = np.where(peaks["force"] > 0, peaks["stroke"], peaks["deformation"])
        demands = {"stroke": stroke, "velocity": np.where(peaks["force"] > 0, peaks["velocity"], rate * stroke)}
        found = (
            self.requirements.of_devices(np.full(len(stroke), device), case, values, demands | {"force": force})
            for device, force in zip(devices, forces, strict=True)
        )
        return np.array([0 * stroke if each is None else each for each in found])

    def _sensitivity(self, limited: tuple[Limited, ...]) -> Sensitivity:
        if limited not in self._sensitivities:
            basis, shaking = self.requirements.basis, self.requirements.analyses.shaking
            at_edges = basis is None or basis.drift_at == "edges"
            self._sensitivities[limited] = Sensitivity(self.candidates, shaking, limited, at_edges)
        return self._sensitivities[limited]

    def _learn(
        self, here: Trial, there: Trial, step: Step, watched: list[tuple[LoadCase, Limited, np.ndarray, np.ndarray]]
    ) -> None:
        """Moves the gain towards what this step has shown, by least squares over the storeys' drifts."""
        chosen = np.searchsorted(step.devices, [there.layout[group[0]] for group in step.groups])
        predicted, found = [], []
        for case, (_, building, axis), storeys, gains in watched:
            before, after = (
                each.values[case]["buildings"][building][axis]["peak_drift_ratio"] for each in (here, there)
            )
            predicted.append(gains[:, np.arange(len(chosen)), chosen].sum(axis=1))
            found.append((before[storeys] / np.maximum(after[storeys], 1e-12)) ** 2 - 1)
        x, y = (np.concatenate(each).clip(-0.7, 1.5) for each in (predicted, found))
        if x @ x > 1e-3:
            self._gain = float(np.sqrt(self._gain * np.clip(x @ y / (x @ x), 0.4, 2.5)))
