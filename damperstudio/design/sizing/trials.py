"""Analyses layouts: many at once at a fixed time step, for a search; or one as an ordinary history, for an answer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.analysis.excitation import azimuths, excitations
from damperstudio.analysis.history import peaks_of
from damperstudio.analysis.result_builder import ResultBuilder
from damperstudio.design.sizing.goal import Design
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control
from damperstudio.engine.solve import estimates
from damperstudio.engine.system import Case
from damperstudio.model.dampers import BOUNDS, Damper
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.result import Result, Tree, by_bound, sideways
from damperstudio.model.studies.sizing import MEASURES, SizingStudy

# Layouts in hand at once. It bounds the memory, and the wait after Stop.
_BATCH_SIZE = 16
# What every peak is taken to be in a run that broke down.
_FAILED_PEAK = 1e12


class SearchStopped(Exception):
    """The user has asked the search to end now, with the best design that it has."""


class Trials:
    """The analyses of a sizing study. A layout is an array (places,) of sizes, as shares of the study's `upper`.

    There is a place for each level of a sized entry that has a count. Each of `load_cases` is a bound, and the
    positions in `excitations` over which peaks are averaged. `layouts` counts those that have been analysed.
    """

    def __init__(self, inputs: Model, control: Control) -> None:
        study = self.study = cast(SizingStudy, inputs.studies[0])
        self.inputs, self.control = inputs, control
        self.entries = study.entries_in(inputs)
        self.places = {entry.name: np.flatnonzero(entry.each("count")) for entry in self.entries}
        self.counts = np.concatenate([entry.each("count")[self.places[entry.name]] for entry in self.entries])
        self.excitations = excitations(inputs.records, study.components == "pairs")
        self.bounds = BOUNDS if study.bounds else BOUNDS[:1]
        records = range(len(self.excitations))
        groups = [list(records)] if study.combine == "mean" else [[record] for record in records]
        self.load_cases = [(bound, group) for bound in self.bounds for group in groups]
        self.layouts = 0
        self._verified: dict[bytes, tuple[Design, Result]] = {}
        self.motion_only = not (
            study.acceleration_limit or study.force_limit or study.objective in ("force", "force_sum")
        )

    def total(self, sizes: np.ndarray) -> float:
        """Σ count × size, in the SI unit of the size."""
        return float(self.counts @ sizes * self.study.upper)

    def given(self) -> np.ndarray:
        """The layout that the model has."""
        return np.concatenate([e.each(e.sized[0])[self.places[e.name]] for e in self.entries]) / self.study.upper

    def by_entry(self, sizes: np.ndarray) -> dict[str, np.ndarray]:
        """By damper entry, (levels,): the sizes in SI."""
        spread, start = {}, 0
        for entry in self.entries:
            places = self.places[entry.name]
            spread[entry.name] = np.zeros(len(entry.levels))
            own = self.study.upper * sizes[start : start + len(places)]
            spread[entry.name][places] = [float(f"{size:.13g}") for size in own]  # a catalogue's own figures again
            start += len(places)
        return spread

    def dampers(self, sizes: np.ndarray) -> tuple[Damper, ...]:
        """All the scheme's entries, with the sized ones at this layout."""
        spread = self.by_entry(sizes)
        ratio = self.study.brace_ratio
        return tuple(d.resized(spread[d.name], ratio) if d.name in spread else d for d in self.inputs.dampers)

    def storeys(self) -> np.ndarray | None:
        """For each place, which term of "peak_drift" is its storey's. None if any is a link between buildings."""
        if any(entry.other_building for entry in self.entries):
            return None
        terms = [(b.name, axis, n + 1) for b in self.inputs.buildings for axis in b.axes[:2] for n in range(b.storeys)]
        places = [(e, p) for e in self.entries for p in self.places[e.name].tolist()]
        return np.array([terms.index((e.building, e.direction_at(p, self.inputs), e.levels[p])) for e, p in places])

    def estimate(self, layouts: Sequence[np.ndarray], load_cases: Sequence[int]) -> list[Design]:
        """Each layout's peaks under these load cases, with no check of convergence. Raises SearchStopped."""
        designs: list[Design] = []
        for start in range(0, len(layouts), _BATCH_SIZE):
            designs += self._estimate(
                layouts[start : start + _BATCH_SIZE], [self.load_cases[load_case] for load_case in load_cases]
            )
        return designs

    def _estimate(self, layouts: Sequence[np.ndarray], load_cases: list[tuple[str, list[int]]]) -> list[Design]:
        """One batch of layouts, integrated together."""
        cases, runs = [], []
        for number, sizes in enumerate(layouts):
            nominal = self.dampers(sizes)
            for bound in dict.fromkeys(bound for bound, _ in load_cases):
                dampers = tuple(damper.at_bound(bound) for damper in nominal)
                builder = ResultBuilder(assemble(self.inputs.buildings, dampers), dampers)
                for record in (record for own, records in load_cases if own == bound for record in records):
                    cases.append(Case(builder.system, self.excitations[record].signal))
                    runs.append((number, bound, record, builder))
        loading = cases[0].system.shaking(*azimuths(self.study))
        found: list[dict[tuple[str, int], Tree]] = [{} for _ in layouts]
        for index, response in estimates(cases, loading, self.control, self.motion_only):
            if self.control.finish_early:
                raise SearchStopped
            number, bound, record, builder = runs[index]
            found[number][bound, record] = self._measures(builder.peaks(response, residual=False), for_search=True)
        self.layouts += len(layouts)
        return [self._design(sizes, own, load_cases) for sizes, own in zip(layouts, found, strict=True)]

    def verified(self, sizes: np.ndarray) -> tuple[Design, Result]:
        """The layout under every load case, by an ordinary history study; and that study's result."""
        if (key := sizes.tobytes()) not in self._verified:
            history = peaks_of(self.inputs, self.dampers(sizes), self.control, may_collapse=True)
            found = {
                (bound, record): self._measures(peaks, for_search=False)
                for bound, numbers in by_bound(history).items()
                for record, peaks in enumerate(numbers["records"].values())
            }
            self._verified[key] = self._design(sizes, found, self.load_cases), history
            self.layouts += 1
        return self._verified[key]

    def _design(
        self, sizes: np.ndarray, found: dict[tuple[str, int], Tree], load_cases: list[tuple[str, list[int]]]
    ) -> Design:
        """Averages the measures `found`, by bound and record, into load cases. A failed run makes every peak huge.

        A collapse is not averaged away: its load case takes the largest peaks.
        """

        def combined(name: str, runs: list[Tree]) -> np.ndarray:
            combine = np.max if any(run["collapsed"] for run in runs) else np.mean
            return np.asarray(combine([run[name] for run in runs], axis=0))

        if len(found) < sum(len(records) for _, records in load_cases):
            like = self.verified(0 * sizes)[0].peaks
            peaks = {name: np.full((len(load_cases), like[name].shape[1]), _FAILED_PEAK) for name in MEASURES}
        else:
            peaks = {
                name: np.array([combined(name, [found[bound, r] for r in records]) for bound, records in load_cases])
                for name in MEASURES
            }
        return Design(sizes, self.total(sizes), peaks)

    def _measures(self, peaks: Tree, for_search: bool) -> dict[str, np.ndarray]:
        """By measure, (terms,) in SI: the peaks of one run.

        With `for_search`, an empty place has the stroke of a very small device, so that a gradient sees no jump. That
        is capped under the limit, which an empty place cannot break.
        """
        buildings = peaks["buildings"].values()
        level = [own for _, own in sideways(peaks)]

        def of_devices(key: str) -> np.ndarray:
            return np.concatenate([peaks["dampers"][name][key][places] for name, places in self.places.items()])

        force, stroke = of_devices("peak_force"), of_devices("peak_stroke")
        cap = 0.9 * (self.study.stroke_limit or np.inf)
        gaps = [pair["peak_closing"] for pairs in peaks.get("gaps", {}).values() for pair in pairs.values()]
        return {
            "peak_drift": np.concatenate([own["peak_drift_ratio"] for own in level]),
            "drift_sum": np.array([sum(drift_sum(self.study, axes) for axes in buildings)]),
            "twist_sum": np.array([sum(axes["twist"]["peak_drift"].sum() for axes in buildings if "twist" in axes)]),
            "force_sum": self.counts * force,
            "acceleration": np.concatenate([own["peak_acceleration"] for own in level]),
            "force": force,
            "stroke": np.where(for_search & (force == 0), of_devices("peak_deformation").clip(max=cap), stroke),
            "closing": np.concatenate([[], *gaps]),
            "collapsed": np.array(peaks.get("collapsed", 0)),
        }


def drift_axes(study: SizingStudy) -> str:
    """The axes along which drifts are added: that of the ground motion, or both if that is turned or in pairs."""
    return "xy" if study.angle or study.components == "pairs" else study.direction


def drift_sum(study: SizingStudy, axes: Tree) -> float:
    """The sum of one building's peak storey drifts, in m, from its results by axis."""
    return float(sum(axes[axis]["peak_drift"].sum() for axis in drift_axes(study) if axis in axes))


def symmetric(inputs: Model) -> Model:
    """The model with no eccentricity in any building."""
    try:
        return replace(inputs, buildings=tuple(building.symmetric() for building in inputs.buildings))
    except ValueError as error:
        raise InputError(inputs.studies[0].ref, str(error)) from None
