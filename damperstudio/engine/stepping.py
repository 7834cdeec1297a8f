"""Runs a few histories at fixed steps, as one call of the kernel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import cast

import numpy as np

from damperstudio.engine.chain import Chain, run_chains
from damperstudio.engine.energy import stepped_energies
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.crests import RECENT
from damperstudio.engine.kernels.dates import TIME
from damperstudio.engine.kernels.lanes import LANES, new_cells
from damperstudio.engine.kernels.march import march
from damperstudio.engine.kernels.march_runs import ENERGIES, LINK_RESULTS, MOTION_ROWS, STEP, TOTALS, Batch, Layout
from damperstudio.engine.packing import Packed
from damperstudio.engine.system import Histories, Response, Signal


@dataclass(frozen=True, eq=False)
class Trial:
    """One run at one step: `parts` steps to a sample. Histories can be kept only where that is a whole number."""

    packed: Packed
    signal: Signal
    parts: float
    keep: bool
    dated: bool = False  # whether to find when each peak came

    @cached_property
    def steps(self) -> int:
        return math.floor((len(self.signal.values) - 1) * self.parts)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The kernel's result, laid out as `Batch.results`, `Batch.risks` and `Batch.dates` say."""

    trial: Trial
    row: np.ndarray
    risks: np.ndarray
    history: np.ndarray | None
    dates: np.ndarray

    @property
    def failed_at(self) -> float | None:
        """When an iteration failed or the motion ran away."""
        return float(self.row[-1]) if self.row[-1] >= 0 else None

    def time_of(self, entry: int) -> float:
        """When that entry of `row` reached its size. The trial must be dated."""
        return float(self.dates[TIME, entry])

    def time_of_risk(self, risk: int) -> float:
        return self.time_of(len(self.row) + risk)

    def response(self) -> Response:
        packed = self.trial.packed
        system = packed.system
        n, links = system.size, len(system.count)
        end = 2 * n + len(system.probes)
        by_link = self.row[end : end + len(LINK_RESULTS) * links].reshape(len(LINK_RESULTS), links)
        force, deformation, stroke, velocity, work, plastic = by_link
        last = self.row[end + by_link.size : -2]
        return Response(
            displacement=self.row[:n],
            acceleration=self.row[n : 2 * n],
            probes=self.row[2 * n : end],
            force=force,
            deformation=deformation,
            stroke=stroke,
            velocity=velocity,
            work=work,
            plastic=plastic / packed.plastic_units,
            last=last[: n + links],
            energy=stepped_energies(system, last, peak_input=self.row[-2]),
            histories=self._histories(),
        )

    def _histories(self) -> Histories | None:
        if self.history is None:
            return None
        system = self.trial.packed.system
        n, links = system.size, len(system.count)
        displacement, force, acceleration, _ = np.split(self.history, [n, n + links, 2 * n + links], axis=1)
        return Histories(
            self.trial.signal.dt, displacement, acceleration, force, stepped_energies(system, self.history)
        )


def run_batch(trials: Sequence[Trial], stop: np.ndarray) -> list[Outcome]:
    """The trials must have layouts of one kind."""
    system, layout = trials[0].packed.system, trials[0].packed.layout
    n, links = system.size, len(system.count)
    instant = 2 * n + links + len(ENERGIES)
    kept = [len(trial.signal.values) * trial.keep for trial in trials]
    starts = [end - count if count else -1 for end, count in zip(accumulate(kept), kept, strict=True)]
    results = np.zeros((len(trials), 2 * n + len(system.probes) + len(LINK_RESULTS) * links + instant + 2))
    risks, history = np.zeros((len(trials), n + len(system.probes) + 2 * links)), np.zeros((sum(kept), instant))
    dates = np.zeros((len(trials), 2, (results.shape[1] + risks.shape[1]) * any(trial.dated for trial in trials)))
    if isinstance(layout, Chain):
        run_chains(
            [cast(Chain, trial.packed.layout) for trial in trials],
            [trial.signal for trial in trials],
            np.array([trial.parts for trial in trials], float),
            np.array([trial.steps for trial in trials]),
            np.array(starts),
            results,
            risks,
            dates,
            history,
            stop,
        )
    else:
        march(layout, _batch(layout, trials, starts, results, risks, dates, history), stop)
    outcomes = [
        Outcome(trial, row, risk, history[start : start + count] if count else None, date)
        for trial, row, risk, date, start, count in zip(trials, results, risks, dates, starts, kept, strict=True)
    ]
    if (packed := trials[0].packed).first_order and laws.COULOMB not in packed.laws:
        for outcome in outcomes:
            _start_at_rest(outcome)
    return outcomes


def _start_at_rest(outcome: Outcome) -> None:
    """A kernel gives a rigid dashpot, at time zero, its force over the first half step. At that instant it has none."""
    loading, mass = outcome.trial.packed.loading, outcome.trial.packed.system.mass
    n, acceleration = len(mass), outcome.trial.signal.values[0] @ ((loading.forces + mass * loading.ground) / mass)
    outcome.row[n : 2 * n] = np.maximum(outcome.row[n : 2 * n], np.abs(acceleration))
    if outcome.history is not None:
        outcome.history[0] = 0
        outcome.history[0, -len(ENERGIES) - n : -len(ENERGIES)] = acceleration


def _batch(
    layout: Layout,
    trials: Sequence[Trial],
    starts: list[int],
    results: np.ndarray,
    risks: np.ndarray,
    dates: np.ndarray,
    history: np.ndarray,
) -> Batch:
    """Idle lanes repeat the first trial's properties, and get no load."""
    n, links, coupled = len(layout.mass), len(layout.laws), len(layout.coupled)
    idle = LANES - len(trials)
    filled = [*trials, *[trials[0]] * idle]
    batch = Batch(
        signals=tuple(trial.signal.for_kernel() for trial in filled),
        parts=np.array([float(trial.parts) for trial in filled]),
        last_steps=np.array([trial.steps for trial in trials] + [-1] * idle),
        history_starts=np.array(starts + [-1] * idle),
        links=new_cells(links, laws.WIDTH),
        motions=new_cells(MOTION_ROWS, n),
        recent_accelerations=new_cells(n, RECENT),
        state=new_cells(n + links),
        probe_peaks=new_cells(len(layout.probes.starts) - 1),
        ceilings=new_cells(2, risks.shape[1] - links),
        totals=new_cells(TOTALS + len(layout.forces)),
        matrices=new_cells(2, len(layout.damping)),
        coupled_work=new_cells(coupled * (coupled + 3) // 2 + 1),
        results=results,
        risks=risks,
        dates=dates,
        history=history,
    )
    for lane, trial in enumerate(filled):
        batch.links[:, :, lane] = trial.packed.links
        batch.totals[STEP, lane] = trial.signal.dt / trial.parts
    return batch
