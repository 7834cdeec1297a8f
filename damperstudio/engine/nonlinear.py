"""Time histories of a nonlinear system, each repeated at shorter steps until its peaks have converged."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from damperstudio.engine.batching import batches
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.laws import Relief, SkeletonShift
from damperstudio.engine.packing import Packed, pack
from damperstudio.engine.pool import as_finished
from damperstudio.engine.stepping import Outcome, Trial, run_batch
from damperstudio.engine.system import EDGES, Case, Loading, Response, Signal, System

# The error allowed in any peak, as estimated from two steps. Half of the promised 1 %, since it is only an estimate.
_TOLERANCE = 0.005
# A peak under this share of the largest of its kind is allowed the absolute error of one that large.
_SMALL = 0.2
_ESSENTIAL = ("displacement", "drift")
_BALANCE_TOLERANCE = 0.01
# In radians of the highest frequency to a step. Central differences are stable up to 2.
_FIRST_STEP = 0.42
_MOST_REFINEMENT = 64
_MOST_STEPS = 40_000_000
# How many runs are in hand at once. It bounds the memory, and the wait for the first answers.
_RUNS_AT_ONCE = 64


@dataclass(frozen=True)
class _Yardstick:
    """Which of a system's peaks must converge, in groups of a kind. `essential` ones must, or the run fails."""

    entries: np.ndarray
    starts: np.ndarray
    sizes: np.ndarray
    names: list[str]
    essential: np.ndarray
    negligible: np.ndarray
    slow: np.ndarray  # those whose error falls only in proportion to the step

    @classmethod
    def of(cls, system: System, motion_only: bool) -> "_Yardstick":
        n, links = system.size, len(system.count)
        groups: list[tuple[str, int, slice]] = []
        for floors in system.floors:
            groups += [("displacement", 0, floors.motions), ("acceleration", n, floors.motions)]
            groups += [
                ("drift" if name in EDGES else name.replace("_", " "), 2 * n, rows)
                for name, rows in floors.probes.items()
            ]
        groups += [("closing distance", 2 * n, rows) for gap in system.gaps for rows in gap.probes]
        slow = []
        for family in system.families:
            if family.owner.table == "damper":
                for place, name in enumerate(("force", "deformation", "stroke", "velocity", "energy")):
                    groups.append((f"damper {name}", 2 * n + len(system.probes) + place * links, family.links))
                if isinstance(family.law, Relief | SkeletonShift):
                    slow.append(len(groups) - 2)  # the velocity, which all but jumps where a valve opens
        if motion_only:
            groups, slow = [group for group in groups if group[0] in _ESSENTIAL], []
        sizes = np.array([part.stop - part.start for _, _, part in groups])
        starts = np.cumsum(sizes) - sizes
        shifts = np.array([offset + part.start for _, offset, part in groups]) - starts
        names = [name for name, _, _ in groups]
        essential = np.array([name in _ESSENTIAL for name in names])
        # Where a building is stuck fast, peaks are mere rounding. The bounds are a micrometre, and 10⁻⁴ g on a floor.
        force = 1e-3 * system.mass.min()
        by_kind = {"shear": force, "force": force, "energy": 1e-3 * force, "acceleration": 1e-3, "velocity": 1e-4}
        negligible = np.array([by_kind.get(name.split()[-1], 1e-6) for name in names])
        return cls(
            np.arange(sizes.sum()) + np.repeat(shifts, sizes),
            starts,
            sizes,
            names,
            essential,
            negligible,
            np.array(slow, int),
        )

    def differences(self, coarse: Outcome, fine: Outcome) -> np.ndarray:
        """The largest relative difference in each group."""
        rough, exact = coarse.row[self.entries], fine.row[self.entries]
        floor = np.repeat(_SMALL * np.maximum.reduceat(np.abs(exact), self.starts) + self.negligible, self.sizes)
        return np.maximum.reduceat(np.abs(exact - rough) / np.maximum(np.abs(exact), floor), self.starts)


def _usual_parts(packed: Packed, signal: Signal, index: int) -> int:
    """The steps to a sample that are usually enough."""
    # In a small system even the highest mode carries much of the response, and short steps are cheap.
    step = _FIRST_STEP * min(packed.system.size / 7, 1)
    parts = math.ceil(packed.highest_omega * signal.dt / step)
    if parts > _MOST_STEPS // len(signal.values):
        raise SolverError(
            f"the system has a frequency of {packed.highest_omega / 2 / np.pi:.3g} Hz, too high to step "
            f"through {signal.duration:.4g} s; look for a stiffness or a mass that is far out of scale",
            index,
        )
    return parts


@dataclass(eq=False)
class _Run:
    index: int
    packed: Packed
    yardstick: _Yardstick
    signal: Signal
    keep: bool
    finest: float = 0
    outcomes: list[Outcome] = field(default_factory=list)

    def first_trials(self) -> list[Trial]:
        """A step that is usually short enough, and twice that, to check it against."""
        parts = _usual_parts(self.packed, self.signal, self.index)
        self.finest = min(_MOST_REFINEMENT * max(parts, 2), _MOST_STEPS // len(self.signal.values))
        return [Trial(self.packed, self.signal, parts / 2, False), Trial(self.packed, self.signal, parts, self.keep)]

    def judge(self, control: Control) -> Response | Trial:
        """The answer, or else a trial at a shorter step."""
        coarse, fine = sorted(self.outcomes, key=lambda outcome: outcome.trial.parts)
        self.outcomes = [replace(fine, history=None)]
        parts, order = fine.trial.parts, 1 if self.packed.first_order else 2
        last = 2 * parts > self.finest
        if fine.failed_at is not None and last:
            raise SolverError(f"the solution breaks down at {fine.failed_at:.3f} s", self.index)
        if fine.failed_at is not None or (coarse.failed_at is not None and not last):
            return Trial(self.packed, self.signal, 2 * parts, self.keep)
        errors = self.yardstick.differences(coarse, fine) / (2**order - 1)
        errors[self.yardstick.slow] *= 2**order - 1
        if not errors.max() <= _TOLERANCE and not last:
            return Trial(self.packed, self.signal, 2 * parts, self.keep)
        if not errors[self.yardstick.essential].max() <= 2 * _TOLERANCE:
            time = _parting_time(coarse.trial, fine.trial, control)
            raise SolverError(f"the motion does not converge: from {time:.3f} s on, it depends on the step", self.index)
        response = fine.response()
        if not response.energy["error"] <= _BALANCE_TOLERANCE:
            if not last:
                return Trial(self.packed, self.signal, 2 * parts, self.keep)
            words = f"the energy is off by {response.energy['error']:.1%} at the end, {self.signal.duration:.4g} s"
            raise SolverError(words, self.index)
        doubts = {
            name: float(error)
            for name, error in zip(self.yardstick.names, errors, strict=True)
            if error > 2 * _TOLERANCE
        }
        return replace(response, doubts=doubts) if doubts else response


def nonlinear_responses(
    cases: Sequence[Case], loading: Loading, keep: bool, control: Control, motion_only: bool = False
) -> Iterator[tuple[int, Response]]:
    """The response in each case, with its position, as it ends. No answer depends on what else is run with it."""
    prepared: dict[int, tuple[Packed, _Yardstick]] = {}
    for case in cases:
        if id(case.system) not in prepared:
            prepared[id(case.system)] = pack(case.system, loading), _Yardstick.of(case.system, motion_only)
    waiting = [_Run(index, *prepared[id(case.system)], case.signal, keep) for index, case in enumerate(cases)]
    owners: dict[Trial, _Run] = {}
    while waiting or owners:
        room = _RUNS_AT_ONCE - len(owners)
        owners |= {trial: run for run in waiting[:room] for trial in run.first_trials()}
        del waiting[:room]
        for _, outcomes in as_finished(lambda trials: run_batch(trials, control.flag), batches(owners)):
            control.check()
            for outcome in outcomes:
                run = owners.pop(outcome.trial)
                run.outcomes.append(outcome)
                if len(run.outcomes) == 2:
                    verdict = run.judge(control)
                    if isinstance(verdict, Trial):
                        owners[verdict] = run
                    else:
                        yield run.index, verdict


def rough_responses(
    cases: Sequence[Case], loading: Loading, control: Control, share: float
) -> Iterator[tuple[int, Response]]:
    """Unchecked peaks, for a search to steer by, at `share` of the usual number of steps.

    Every case gets the step that the stiffest needs, so that two differ by their properties alone. One that breaks
    down is left out.
    """
    systems = {id(case.system): case.system for case in cases}
    packs = {key: pack(system, loading) for key, system in systems.items()}
    stiffest = max(packs.values(), key=lambda packed: packed.highest_omega)
    owners = {
        Trial(packs[id(system)], signal, share * _usual_parts(stiffest, signal, index), False): index
        for index, (system, signal) in enumerate(cases)
    }
    for _, outcomes in as_finished(lambda trials: run_batch(trials, control.flag), batches(owners)):
        control.check()
        yield from ((owners[each.trial], each.response()) for each in outcomes if each.failed_at is None)


def _parting_time(coarse: Trial, fine: Trial, control: Control) -> float:
    """When two trials first differ by 1 % of the largest displacement."""
    kept = [replace(trial, parts=math.ceil(trial.parts), keep=True) for trial in (coarse, fine)]
    first, second = (outcome.history[:, : fine.packed.system.size] for outcome in run_batch(kept, control.flag))  # type: ignore[index]
    control.check()
    apart = np.nan_to_num(np.abs(first - second).max(axis=1), nan=np.inf)
    return float(np.argmax(apart >= min(0.01 * np.nanmax(np.abs(second)), apart.max())) * fine.signal.dt)
