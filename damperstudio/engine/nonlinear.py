"""Time histories of a nonlinear system, each repeated at shorter steps until its peaks have converged."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from damperstudio.engine.batching import batches
from damperstudio.engine.chain import Chain
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.packing import Packed, pack
from damperstudio.engine.pool import as_finished
from damperstudio.engine.stepping import Outcome, Trial, run_batch
from damperstudio.engine.system import Case, Loading, Response, Reversal, Signal, System
from damperstudio.engine.yardstick import Yardstick

_PROMISED = 0.01  # the error in any peak
# What is allowed of that, as estimated from two steps. An estimate that counts on second order is the less sure.
_TOLERANCE, _SECOND_ORDER_TOLERANCE = 0.005, 0.0033
_BALANCE_TOLERANCE = 0.01
# In radians of the highest frequency to a step. Central differences are stable up to 2.
_FIRST_STEP = 0.42
# Where links can stick, an event is moved to the nearest step. Runs that shared their instants could share that error,
# so one has not quite half the steps of the next.
_UNEVEN_HALF = 0.473
_MOST_REFINEMENT = 64
# Past these, the fault may be rounding, which a shorter step makes worse. A load held for long can bring it out.
_SINGLE_REFINEMENT, _SINGLE_BALANCE = 16, 0.002
_FAINT_ROUNDING = 0.001  # of accelerations. Below it, once the motion has converged, refinement goes on past that
_MOST_STEPS = 40_000_000
# How many runs are in hand at once. It bounds the memory, and the wait for the first answers.
_RUNS_AT_ONCE = 64


def _usual_parts(packed: Packed, signal: Signal, index: int, stretch: float = 1) -> int:
    """The steps to a sample that are usually enough, or else at a step longer by `stretch`."""
    # In a small system even the highest mode carries much of the response, and short steps are cheap.
    step = _FIRST_STEP * min(packed.system.size / 7, 1) * stretch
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
    """It starts in single precision if it can, and starts again in double if rounding could be at fault."""

    index: int
    prepare: Callable[[bool], tuple[Packed, Yardstick]]  # given whether double precision is needed
    signal: Signal
    keep: bool
    outcomes: list[Outcome] = field(default_factory=list)

    def start(self, double: bool = False, reached: float = 0) -> list[Trial]:
        """A step that is usually short enough, and twice that, to check it against. If fickle, half of it too.

        They go at least as far as the parts already `reached`, or they could settle on missing what those had found.
        """
        self.packed, self.yardstick = self.prepare(double)
        self.outcomes, self.error, self.single = [], math.inf, isinstance(self.packed.layout, Chain)
        usual, most = _usual_parts(self.packed, self.signal, self.index), _MOST_STEPS // len(self.signal.values)
        self.finest = min(_MOST_REFINEMENT * max(usual, 2), most)
        self.safest = min(_SINGLE_REFINEMENT * max(usual, 2), self.finest) if self.single else self.finest
        parts = _usual_parts(self.packed, self.signal, self.index, self.yardstick.pace.stretch)
        if self.yardstick.pace.halved and 2 * parts <= self.finest:
            parts *= 2
        parts = max(parts, int(min(reached, self.finest)) // (1 + self.yardstick.pace.fickle))
        fewer = parts * (_UNEVEN_HALF if self.packed.first_order else 0.5)
        ladder = [fewer, parts]
        if self.yardstick.pace.fickle and 2 * parts <= self.finest:
            ladder.append(2 * parts + self.packed.first_order)
        self.awaited = len(ladder)
        return [self._trial(each, self.keep and each == ladder[-1]) for each in ladder]

    def _trial(self, parts: float, keep: bool) -> Trial:
        """Dates slow the chain kernel, whose runs can end in doubt only with the last two steps."""
        return Trial(self.packed, self.signal, parts, keep, dated=not self.single or 5 * parts > self.finest)

    def judge(self, control: Control) -> Response | list[Trial]:
        """The answer, or else more trials."""
        *coarser, coarse, fine = sorted(self.outcomes, key=lambda outcome: outcome.trial.parts)
        self.outcomes, self.awaited = [replace(fine, history=None)], 2
        if coarser and coarser[0].failed_at is None and coarse.failed_at is None:
            self.error = self.yardstick.errors(coarser[0], coarse).max()
        if fine.failed_at is not None or coarse.failed_at is not None:
            if 2 * fine.trial.parts <= self.safest:
                return self._finer(fine)
            if self.single:
                return self.start(double=True, reached=coarse.trial.parts * (coarse.failed_at is None))
            if fine.failed_at is not None:
                raise SolverError(f"the solution breaks down at {fine.failed_at:.3f} s", self.index)
        return self._compare(coarse, fine, control)

    def _finer(self, fine: Outcome) -> list[Trial]:
        return [self._trial(2 * fine.trial.parts + self.packed.first_order, self.keep)]

    def _compare(self, coarse: Outcome, fine: Outcome, control: Control) -> Response | list[Trial]:
        if (rounding := self.yardstick.rounding(fine) if self.single else 0.0) > _TOLERANCE:
            return self.start(double=True)
        errors = self.yardstick.errors(coarse, fine)
        earlier, self.error = self.error, errors.max()
        calls = self.yardstick.close_calls(coarse, fine)
        allowed = _TOLERANCE if self.packed.first_order else _SECOND_ORDER_TOLERANCE
        settled = self.error <= allowed and not any(call.resolvable for call in calls.values())
        settled &= earlier + self.error <= _PROMISED or not self.yardstick.pace.fickle
        of_motion = errors[self.yardstick.essential].max()
        sound = settled or (rounding < _FAINT_ROUNDING and not calls and of_motion <= allowed)
        last = 2 * fine.trial.parts > (self.finest if sound else self.safest)
        if not settled and not last:
            return self._finer(fine)
        response = fine.response()
        if self.single:
            creeping = not settled and earlier <= self.error <= _PROMISED  # as rounding would
            if calls or creeping or not (sound and response.energy["error"] <= _SINGLE_BALANCE):
                return self.start(double=True, reached=fine.trial.parts)
        if not of_motion <= _PROMISED:
            time = _parting_time(coarse.trial, fine.trial, control)
            raise SolverError(f"the motion does not converge: from {time:.3f} s on, it depends on the step", self.index)
        if not response.energy["error"] <= _BALANCE_TOLERANCE:
            if not last:
                return self._finer(fine)
            words = f"the energy is off by {response.energy['error']:.1%} at the end, {self.signal.duration:.4g} s"
            raise SolverError(words, self.index)
        doubts = (
            *(() if settled else self.yardstick.unconverged(coarse, fine, _TOLERANCE)),
            *(Reversal(name, fine.time_of_risk(call.risk)) for name, call in calls.items()),
            *self.yardstick.ringing(fine),
        )
        return replace(response, doubts=doubts, can_spike=self.yardstick.can_spike)


def nonlinear_responses(
    cases: Sequence[Case], loading: Loading, keep: bool, control: Control, motion_only: bool = False
) -> Iterator[tuple[int, Response]]:
    """The response in each case, with its position, as it ends. No answer depends on what else is run with it."""
    prepared: dict[tuple[int, bool], tuple[Packed, Yardstick]] = {}

    def prepare(system: System, double: bool) -> tuple[Packed, Yardstick]:
        if (key := (id(system), double)) not in prepared:
            prepared[key] = (packed := pack(system, loading, double)), Yardstick(packed, motion_only)
        return prepared[key]

    waiting = [_Run(index, partial(prepare, case.system), case.signal, keep) for index, case in enumerate(cases)]
    owners: dict[Trial, _Run] = {}
    unsent: list[Trial] = []

    def ask(run: _Run, trials: list[Trial]) -> None:
        owners.update(dict.fromkeys(trials, run))
        unsent.extend(trials)

    def more() -> list[list[Trial]]:
        """Trials are held back until a core is free, so that as many as can be share a batch."""
        room = max(_RUNS_AT_ONCE - len(owners), 0)
        for run in waiting[:room]:
            ask(run, run.start())
        ready = batches(unsent)
        del waiting[:room], unsent[:]
        return ready

    for _, outcomes in as_finished(partial(run_batch, stop=control.flag), (), more, 2 if keep else _RUNS_AT_ONCE):
        control.check()
        for outcome in outcomes:
            run = owners.pop(outcome.trial)
            run.outcomes.append(outcome)
            if len(run.outcomes) == run.awaited:
                verdict = run.judge(control)
                if isinstance(verdict, Response):
                    yield run.index, verdict
                else:
                    ask(run, verdict)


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
    for _, outcomes in as_finished(partial(run_batch, stop=control.flag), batches(owners), ahead=_RUNS_AT_ONCE):
        control.check()
        yield from ((owners[each.trial], each.response()) for each in outcomes if each.failed_at is None)


def _parting_time(coarse: Trial, fine: Trial, control: Control) -> float:
    """When two trials first differ by 1 % of the largest displacement."""
    kept = [replace(trial, parts=math.ceil(trial.parts), keep=True) for trial in (coarse, fine)]
    first, second = (outcome.history[:, : fine.packed.system.size] for outcome in run_batch(kept, control.flag))  # type: ignore[index]
    control.check()
    apart = np.nan_to_num(np.abs(first - second).max(axis=1), nan=np.inf)
    return float(np.argmax(apart >= min(0.01 * np.nanmax(np.abs(second)), apart.max())) * fine.signal.dt)
