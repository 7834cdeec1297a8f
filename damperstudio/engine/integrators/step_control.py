"""Chooses the time step: each record is run at two, and then at shorter ones until its peaks have converged."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.integrators.base import Integrator, Outcome, Run, highest_frequency, integrate_all, rigid_links
from damperstudio.engine.integrators.convergence import PROMISED, STILL, ErrorEstimate, jumping_links
from damperstudio.engine.response import Caution, Collapse, Histories, Response, StiffBrace, UnresolvedReversal
from damperstudio.engine.system import COLLAPSE_DRIFT, Case, Loading, Signal, System
from damperstudio.language import message

# The first step, in radians of the highest frequency. Central differences are stable up to 2, at twice this step.
_FIRST_STEP = 0.7
# The share of the promised error that an estimate may reach.
_TOLERANCE = 0.5
# The first step is shortened by these factors: where a link yields; and where a damper's velocity or force jumps.
_YIELDING, _JUMPING = 0.6, 0.35
_SAFETY = 1.25  # on the shortening of the step that an error of second order would need
_BALANCE_TOLERANCE = 0.01
# Where links stop abruptly, each stop is moved to the nearest step. Runs that shared their instants could share that
# error, so the coarser has not quite half the steps.
_UNEVEN_HALF = 0.473
_MOST_REFINEMENT = 64
_MOST_STEPS = 40_000_000
# How many records are in hand at once. It bounds the memory, and the wait for the first answers.
_RECORDS_AT_ONCE, _KEPT_AT_ONCE = 64, 16
# In s/m. A call that is nearer to a reversal than this is the stir of a storey that is stuck, which no step settles.
_STIR = 1e6


def usual_substeps(system: System, omega: float, signal: Signal, index: int, factor: float = 1) -> float:
    """The steps to a sample that are usually enough, for a highest frequency `omega`. `index` names the record."""
    # In a small system even the highest mode carries much of the response, and short steps are cheap.
    substeps = omega * signal.dt / (factor * _FIRST_STEP * min(max(system.size / 12, 0.1), 1))
    if math.ceil(substeps) * len(signal.values) > _MOST_STEPS:
        raise SolverError(
            message(
                "the system has a frequency of {frequency:.3g} Hz, too high to step through {duration:.4g} s; "
                "look for a stiffness or a mass that is far out of scale",
                frequency=omega / 2 / np.pi,
                duration=signal.duration,
            ),
            index,
        )
    return substeps


class _Checks:
    """What step control needs to know of one system."""

    def __init__(self, system: System, motion_only: bool) -> None:
        self.system, rigid = system, rigid_links(system)
        self.highest_frequency = highest_frequency(system, rigid)
        self.estimate = ErrorEstimate(system, rigid, motion_only)
        self.jumping = jumping_links(system, rigid)
        self.on_stiff_braces = self.jumping & (system.braces > 0) & (not motion_only)
        cornered = [group for group in system.groups if not group.material.is_viscous]
        jumps = self.jumping.any() or any(system.flexibility.diagonal()[group.links].any() for group in cornered)
        self.step_factor = 1.0 if motion_only else _JUMPING if jumps else _YIELDING if cornered else 1.0
        # A brief slip of rigid friction can be missed alike at two steps, so a third must agree with them.
        self.needs_three = not motion_only and any(self.jumping[group.links].any() for group in cornered)
        self.minds_reversals = [group for group in system.groups if "near_reversal" in group.material.state_names]

    def unresolved_reversals(self, coarse: Outcome, fine: Outcome) -> dict[UnresolvedReversal, bool]:
        """The dampers that come nearer to a reversal than the two runs can tell; and whether a shorter step could."""
        found = {}
        for group in self.minds_reversals:
            before, now = (each.states["near_reversal"][group.links] * each.run.time_step for each in (coarse, fine))
            if (unresolved := (np.abs(now - before) > before / 2) | (now > _STIR)).any():
                step = fine.states["near_reversal_step"][group.links][np.where(unresolved, now, -1).argmax()]
                found[UnresolvedReversal(group.owner.name, step * fine.run.time_step)] = bool(
                    (now[unresolved] <= _STIR).any()
                )
        return found

    def stiff_braces(self, response: Response) -> Iterator[StiffBrace]:
        slipped = self.on_stiff_braces & (response.velocity > STILL)
        return (StiffBrace(g.owner.name) for g in self.system.groups if g.material.sticks and slipped[g.links].any())


class _Refinement:
    """One record, as its step is shortened."""

    def __init__(self, index: int, first: Run, checks: _Checks) -> None:
        self.index, self.checks = index, checks
        substeps = math.ceil(
            usual_substeps(first.system, checks.highest_frequency, first.signal, index, checks.step_factor)
        )
        self.most = min(_MOST_REFINEMENT * max(substeps, 2), _MOST_STEPS // len(first.signal.values))
        self.uneven = bool(checks.jumping.any())
        self.first_runs = [
            replace(first, substeps=substeps * (_UNEVEN_HALF if self.uneven else 0.5), keep=False),
            replace(first, substeps=substeps),
        ]
        self.outcomes: list[Outcome] = []
        self.error = math.inf  # as last estimated

    def _finer(self, run: Run, factor: float = 2) -> Run:
        substeps = math.ceil(run.substeps * (min(factor, 4) if factor > 1.5 else 1.5)) + self.uneven
        return replace(run, substeps=min(substeps, self.most))

    def judge(self, integrator: Integrator, control: Control) -> Response | Run:
        """From its two outcomes: the answer, or else the next run."""
        coarse, fine = sorted(self.outcomes, key=lambda outcome: outcome.run.substeps)
        self.outcomes, checks = [fine._replace(history=None, rotations=None)], self.checks
        if checks.system.collapses(fine.peaks[2 * checks.system.size :]):
            return _until_collapse(integrator, fine.run, control)
        is_last = 2 * fine.run.substeps > self.most
        if (failed_at := coarse.failed_at if fine.failed_at is None else fine.failed_at) is not None:
            if is_last:
                raise SolverError(message("the solution breaks down at {time:.3f} s", time=failed_at), self.index)
            return self._finer(fine.run)
        errors, reversals = checks.estimate.errors(coarse, fine), checks.unresolved_reversals(coarse, fine)
        converged = errors.max() <= _TOLERANCE
        unconfirmed, self.error = checks.needs_three and self.error > 1, errors.max()
        if not is_last and (not converged or unconfirmed or any(reversals.values())):
            return self._finer(fine.run, 2 if converged else _SAFETY * math.sqrt(errors.max() / _TOLERANCE))
        response = fine.response()
        if not errors[checks.estimate.of_motion].max() <= 1:
            time = _parting_time(*_histories(integrator, [coarse.run, fine.run], control))
            raise SolverError(
                message("the motion does not converge: from {time:.3f} s on, it depends on the step", time=time),
                self.index,
            )
        if not response.energy["error"] <= _BALANCE_TOLERANCE:
            if not is_last:
                return self._finer(fine.run)
            words = message(
                "the energy is off by {error:.1%} at the end, {duration:.4g} s",
                error=response.energy["error"],
                duration=fine.run.signal.duration,
            )
            raise SolverError(words, self.index)
        cautions: list[Caution] = [*reversals, *checks.stiff_braces(response)]
        if not converged:
            histories = response.histories or _histories(integrator, [fine.run], control)[0]
            cautions += checks.estimate.unconverged(coarse, fine, histories, _TOLERANCE)
        return replace(response, cautions=tuple(cautions), acceleration_jumps=bool(checks.jumping.any()))


def converged_responses(
    integrator: Integrator,
    cases: Sequence[Case],
    loading: Loading,
    keep: bool,
    control: Control,
    motion_only: bool = False,
) -> Iterator[tuple[int, Response]]:
    """The response in each case, with its position, as it ends."""
    checks: dict[int, _Checks] = {}
    waiting, owners = list(enumerate(cases)), dict[Run, _Refinement]()
    unsent: list[Run] = []

    def more() -> list[Run]:
        """Runs are held back until the integrator has room, so that as many as can be share a batch."""
        room = (_KEPT_AT_ONCE if keep else _RECORDS_AT_ONCE) - len(set(owners.values()))
        for index, (system, signal) in waiting[:room]:
            if id(system) not in checks:
                checks[id(system)] = _Checks(system, motion_only)
            refinement = _Refinement(index, Run(system, loading, signal, 1, keep), checks[id(system)])
            owners.update(dict.fromkeys(refinement.first_runs, refinement))
            unsent.extend(refinement.first_runs)
        ready = unsent.copy()
        del waiting[:room], unsent[:]
        return ready

    for outcome in integrator.integrate(more, control):
        refinement = owners.pop(outcome.run)
        refinement.outcomes.append(outcome)
        if len(refinement.outcomes) == 2:
            verdict = refinement.judge(integrator, control)
            if isinstance(verdict, Response):
                yield refinement.index, verdict
            else:
                owners[verdict] = refinement
                unsent.append(verdict)


def _histories(integrator: Integrator, runs: list[Run], control: Control) -> list[Histories]:
    kept = [replace(run, substeps=math.ceil(run.substeps), keep=True) for run in runs]
    return [each for outcome in integrate_all(integrator, kept, control) if (each := outcome.response().histories)]


def _until_collapse(integrator: Integrator, run: Run, control: Control) -> Response:
    """The response up to the sample at which a drift first passes the limit."""
    with np.errstate(all="ignore"):
        histories, found = _histories(integrator, [run], control)[0], []
        recorded = np.abs(run.system.recorded(histories.displacement, histories.force, histories.effects, slice(None)))
    for floors in (floors for floors in run.system.floors if floors.can_collapse):
        ratios = np.nan_to_num(floors.worst_drift(recorded) / floors.heights, nan=np.inf)
        sample = int(np.minimum(ratios.max(axis=1), COLLAPSE_DRIFT).argmax())
        found.append((-min(ratios.max(), COLLAPSE_DRIFT), sample, int(ratios[sample].argmax()) + 1, floors))
    _, sample, storey, floors = min(found, key=lambda each: each[:2])
    cut = replace(run, signal=Signal(run.signal.dt, run.signal.values[: sample + 2]), substeps=math.ceil(run.substeps))
    response = integrate_all(integrator, [cut], control)[0].response()
    return replace(response, collapse=Collapse(floors, storey, sample * run.signal.dt))


def _parting_time(first: Histories, second: Histories) -> float:
    """When, in s, two runs first differ by the promised share of the largest displacement."""
    apart = np.nan_to_num(np.abs(first.displacement - second.displacement).max(axis=1), nan=np.inf)
    return float(np.argmax(apart >= min(PROMISED * np.nanmax(np.abs(second.displacement)), apart.max())) * first.dt)
