"""Time histories of any system: chooses the solver."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from damperstudio.engine.accelerated.stepping.integrator import CentralDifference
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.first_yield import ElasticCheck
from damperstudio.engine.integrators.base import Run, highest_frequency, integrate_all, rigid_links
from damperstudio.engine.integrators.step_control import converged_responses, usual_substeps
from damperstudio.engine.modal.histories import linear_responses
from damperstudio.engine.response import Response
from damperstudio.engine.system import Case, Loading, Signal, System

Solver = Callable[[Sequence[Case]], Iterator[tuple[int, Response]]]

_RADIANS_PER_SAMPLE = 0.3
_MOST_SUBSAMPLES = 8

# glibc gives free memory back to the system once it has twice the largest block yet freed. Faulting it in again for the
# next run can take a quarter of that run, so a block of 4 MB is freed here, untouched.
np.empty(4_000_000, np.uint8)


def subsamples(signal: Signal, system: System) -> int:
    return min(math.ceil(system.highest_fundamental * signal.dt / _RADIANS_PER_SAMPLE), _MOST_SUBSAMPLES)


def resampled(signal: Signal, system: System) -> Signal:
    """The same signal, with samples added on its straight lines where a stiff building needs them to be drawn."""
    parts = subsamples(signal, system)
    if parts == 1:
        return signal
    return Signal(signal.dt / parts, signal.at(signal.dt / parts * np.arange((len(signal.values) - 1) * parts + 1)))


def responses(
    cases: Sequence[Case],
    loading: Loading,
    keep: bool,
    control: Control,
    motion_only: bool = False,
    may_collapse: bool = False,
) -> Iterator[tuple[int, Response]]:
    """The response in each case, with its position in `cases`, as it ends.

    The cases may have different systems, such as one building with dampers of several sizes, if `loading` fits them
    all. With `keep`, histories are kept at each signal's samples. With `motion_only`, only displacements and drifts
    are made to converge, which is much quicker where friction sticks. A collapse is an error, unless `may_collapse`.
    """
    integrator = CentralDifference(motion_only)
    linear = partial(linear_responses, loading=loading, keep=keep, control=control)
    stepped = partial(
        converged_responses, integrator, loading=loading, keep=keep, control=control, motion_only=motion_only
    )
    left = set(range(len(cases)))
    for index, response in _while_elastic(cases, linear):
        left.remove(index)
        yield index, response
    for index, response in _solved(cases, linear, stepped, sorted(left)):
        if response.collapse and not may_collapse:
            raise SolverError(str(response.collapse), index)
        yield index, response


def _while_elastic(cases: Sequence[Case], linear: Solver) -> Iterator[tuple[int, Response]]:
    """The cases that are linear but for their hinges, and can be shown to stay elastic. They need no stepping."""
    systems = {id(case.system): case.system for case in cases if case.system.hinges}
    checks = {key: check for key, system in systems.items() if (check := ElasticCheck(system)).elastic.is_linear}
    chosen = {index: checks[id(case.system)] for index, case in enumerate(cases) if id(case.system) in checks}
    elastic = [Case(chosen[k].elastic, case.signal) if k in chosen else case for k, case in enumerate(cases)]
    for index, response in _solved(elastic, linear, linear, chosen):
        if chosen[index].holds(response):
            yield index, chosen[index].with_hinges_at_rest(response)


def estimates(
    cases: Sequence[Case], loading: Loading, control: Control, motion_only: bool
) -> Iterator[tuple[int, Response]]:
    """Peaks for a search to steer by: exact for a linear system, and otherwise from one unchecked run.

    Every case gets the step that the stiffest needs, so that two differ by their properties alone. One that breaks
    down is left out.
    """

    def stepped(cases: Sequence[Case]) -> Iterator[tuple[int, Response]]:
        outcomes = integrate_all(CentralDifference(motion_only), search_runs(cases, loading, motion_only), control)
        return ((index, each.response()) for index, each in enumerate(outcomes) if each.failed_at is None)

    return _solved(
        cases, partial(linear_responses, loading=loading, keep=False, control=control), stepped, range(len(cases))
    )


def search_runs(cases: Sequence[Case], loading: Loading, motion_only: bool) -> list[Run]:
    """At the usual step of the stiffest system. Drifts are good enough at twice that step, and other peaks are not."""
    systems = {id(case.system): case.system for case in cases}.values()
    omega = max(highest_frequency(system, rigid_links(system)) for system in systems)
    return [
        Run(system, loading, signal, usual_substeps(system, omega, signal, index) / (1 + motion_only))
        for index, (system, signal) in enumerate(cases)
    ]


def _solved(
    cases: Sequence[Case], linear: Solver, stepped: Solver, chosen: Iterable[int]
) -> Iterator[tuple[int, Response]]:
    by_linearity: tuple[list[int], list[int]] = [], []
    for index in chosen:
        by_linearity[cases[index].system.is_linear].append(index)
    for solver, indices in ((linear, by_linearity[True]), (stepped, by_linearity[False])):
        if indices:
            try:
                for position, response in solver([cases[index] for index in indices]):
                    yield indices[position], response
            except SolverError as error:
                raise SolverError(str(error), None if error.run is None else indices[error.run]) from None
