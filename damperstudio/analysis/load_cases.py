"""Runs a layout of dampers under load cases, and combines each case's runs into design values.

A load case is the whole suite at one strength, with the dampers at one bound and the mass in one position.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from damperstudio.analysis.cautions import AT_BOUND, cautions, under_record
from damperstudio.analysis.excitation import Excitation
from damperstudio.analysis.history import combined
from damperstudio.analysis.result_builder import ResultBuilder
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.mass_shift import with_mass_shifted
from damperstudio.engine.response import Response
from damperstudio.engine.solve import estimates, resampled, responses
from damperstudio.engine.system import Case, Signal
from damperstudio.language import joined, message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper
from damperstudio.model.result import Notice, Tree

# Which way the mass is moved, as shares of the shift along x and y.
SHIFTS = {"": (0, 0), "+x": (1, 0), "-x": (-1, 0), "+y": (0, 1), "-y": (0, -1)}


class LoadCase(NamedTuple):
    factor: float  # on the suite
    bound: str = "nominal"
    shift: str = ""

    def in_words(self) -> str:
        """To follow a warning."""
        times = message(", times {factor:g}", factor=self.factor) if self.factor != 1 else ""
        shifted = message(", mass shifted {shift}", shift=self.shift) if self.shift else ""
        return joined("", [times, AT_BOUND[self.bound], shifted])


class Shaking(NamedTuple):
    """A suite's runs, the direction of each channel in degrees from x, and how the runs' peaks are combined.

    `combine` is "mean", "max", or "worse_orientation": the larger of the means over each half of the runs.
    """

    runs: Sequence[Excitation]
    azimuths: tuple[float, ...]
    combine: str

    def design_values(self, peaks: list[Tree]) -> Tree:
        """From the peaks of each run. `collapsed` is 1 if any run ended so."""
        mean, envelope = combined(peaks)
        if self.combine == "worse_orientation":
            mean = combined([combined(half)[0] for half in (peaks[: len(peaks) // 2], peaks[len(peaks) // 2 :])])[1]
        values = envelope if self.combine == "max" else mean
        return values | ({"collapsed": envelope["collapsed"]} if "collapsed" in envelope else {})


class Analyses:
    """`mass_shift` is a share of each plan's width. `notices` gathers the warnings of the runs that were checked."""

    def __init__(self, buildings: Sequence[Building], shaking: Shaking, mass_shift: float, control: Control) -> None:
        self.buildings, self.shaking, self.mass_shift, self.control = buildings, shaking, mass_shift, control
        self.notices: dict[Notice, None] = {}

    def peaks(
        self, dampers: Sequence[Damper], load_cases: Sequence[LoadCase], after_each: Callable[[], None] = lambda: None
    ) -> dict[LoadCase, list[Tree]]:
        """Each run's peaks, as in a history study. A run that collapses has those up to then. Raises SolverError."""
        found: dict[LoadCase, list[Tree]] = {each: [{}] * len(self.shaking.runs) for each in load_cases}
        for load_case, run, builder, response in self.responses(dampers, list(found), keep=False):
            found[load_case][run] = builder.peaks(response, residual=False)
            after_each()
        return found

    def responses(
        self, dampers: Sequence[Damper], load_cases: Sequence[LoadCase], keep: bool
    ) -> Iterator[tuple[LoadCase, int, ResultBuilder, Response]]:
        """Each run as it ends, with its position in the suite. With `keep`, it has its histories."""
        cases, owners = self._cases(dampers, load_cases)
        cases = [Case(system, resampled(signal, system)) for system, signal in cases]
        loading, runs = cases[0].system.shaking(*self.shaking.azimuths), self.shaking.runs
        try:
            for index, response in responses(cases, loading, keep, self.control, may_collapse=True):
                load_case, run, builder = owners[index]
                for words in cautions(builder.system, response, load_case.in_words()):
                    self.notices[Notice(runs[run].source, words)] = None
                yield load_case, run, builder, response
        except SolverError as error:
            if error.run is None:
                raise
            load_case, run, _ = owners[error.run]
            raise under_record(runs[run].name, load_case.in_words(), error) from None

    def estimated(self, dampers: Sequence[Damper], load_cases: Sequence[LoadCase]) -> dict[LoadCase, Tree] | None:
        """Design values for a search to steer by, from one unchecked run each. None if a run broke down."""
        cases, owners = self._cases(dampers, load_cases)
        found: dict[LoadCase, list[Tree]] = {each: [{}] * len(self.shaking.runs) for each in load_cases}
        for index, response in estimates(cases, cases[0].system.shaking(*self.shaking.azimuths), self.control, False):
            load_case, run, builder = owners[index]
            found[load_case][run] = builder.peaks(response, residual=False)
        if not all(map(all, found.values())):
            return None
        return {load_case: self.shaking.design_values(peaks) for load_case, peaks in found.items()}

    def _cases(
        self, dampers: Sequence[Damper], load_cases: Sequence[LoadCase]
    ) -> tuple[list[Case], list[tuple[LoadCase, int, ResultBuilder]]]:
        builders: dict[tuple[str, str], ResultBuilder] = {}
        for bound in dict.fromkeys(each.bound for each in load_cases):
            bounded = tuple(damper.at_bound(bound) for damper in dampers)
            system = assemble(self.buildings, bounded)
            for shift in {each.shift for each in load_cases if each.bound == bound}:
                moved = with_mass_shifted(system, self._distances(shift)) if shift else system
                builders[bound, shift] = ResultBuilder(moved, bounded)
        signals = {
            factor: [Signal(run.signal.dt, factor * run.signal.values) for run in self.shaking.runs]
            for factor in {each.factor for each in load_cases}
        }
        owners = [
            (each, run, builders[each.bound, each.shift])
            for each in load_cases
            for run in range(len(self.shaking.runs))
        ]
        return [Case(builder.system, signals[each.factor][run]) for each, run, builder in owners], owners

    def _distances(self, shift: str) -> dict[str, tuple[float, float]]:
        """By building, in m along x and y."""
        return {
            building.name: tuple(self.mass_shift * np.multiply(SHIFTS[shift], building.footprint or 0))
            for building in self.buildings
            if building.is_spatial
        }


def effective_stiffness(
    analyses: Analyses, dampers: Sequence[Damper], load_case: LoadCase, both_peaks: bool
) -> dict[str, np.ndarray]:
    """By entry, (levels,) in N/m: the secant stiffness of one device with its brace, as the mean over the runs.

    With `both_peaks` it is (|F⁺| + |F⁻|) / (|Δ⁺| + |Δ⁻|), the forces being those at the peak deformations each way.
    Otherwise it is the peak force over the peak deformation.
    """
    found = []
    for *_, builder, response in analyses.responses(dampers, [load_case], keep=both_peaks):
        own = builder.histories(response.histories) if response.histories else builder.peaks(response, residual=False)
        found.append({name: _secant(tree) for name, tree in own["dampers"].items()})
    return combined(found)[0]


def _secant(damper: Tree) -> np.ndarray:
    """(levels,) from one entry's histories, or from its peaks. It is zero where nothing moves."""
    if "force" in damper:
        peaks = np.array([damper["deformation"].argmax(axis=0), damper["deformation"].argmin(axis=0)])
        force, travel = (
            np.abs(np.take_along_axis(damper[key], peaks, 0)).sum(axis=0) for key in ("force", "deformation")
        )
    else:
        force, travel = damper["peak_force"], damper["peak_deformation"]
    return np.asarray(np.divide(force, travel, out=np.zeros(len(force)), where=travel > 0))
