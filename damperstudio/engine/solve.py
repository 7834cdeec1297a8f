"""Time histories of any system: chooses the solver."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.linear import linear_responses
from damperstudio.engine.nonlinear import nonlinear_responses, rough_responses
from damperstudio.engine.system import Case, Loading, Response, Signal, System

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
    samples = np.arange(len(signal.values))
    finer = np.arange(samples[-1] * parts + 1) / parts
    return Signal(signal.dt / parts, np.column_stack([np.interp(finer, samples, column) for column in signal.values.T]))


def responses(
    cases: Sequence[Case], loading: Loading, keep: bool, control: Control, motion_only: bool = False
) -> Iterator[tuple[int, Response]]:
    """The response in each case, with its position in `cases`, as it ends.

    The cases may have different systems, such as one building with dampers of several sizes, if `loading` fits them
    all. With `keep`, histories are kept at each signal's samples. With `motion_only`, only displacements and drifts
    are made to converge, which is much quicker where friction sticks.
    """
    stepped = partial(nonlinear_responses, loading=loading, keep=keep, control=control, motion_only=motion_only)
    return _solved(cases, partial(linear_responses, loading=loading, keep=keep, control=control), stepped)


def estimates(
    cases: Sequence[Case], loading: Loading, control: Control, share: float
) -> Iterator[tuple[int, Response]]:
    """Peaks for a search: exact for a linear system, and otherwise as `rough_responses` gives them."""
    stepped = partial(rough_responses, loading=loading, control=control, share=share)
    return _solved(cases, partial(linear_responses, loading=loading, keep=False, control=control), stepped)


def _solved(cases: Sequence[Case], linear: Solver, stepped: Solver) -> Iterator[tuple[int, Response]]:
    by_linearity: tuple[list[int], list[int]] = [], []
    for index, case in enumerate(cases):
        by_linearity[case.system.is_linear].append(index)
    for solver, indices in ((linear, by_linearity[True]), (stepped, by_linearity[False])):
        if indices:
            try:
                for position, response in solver([cases[index] for index in indices]):
                    yield indices[position], response
            except SolverError as error:
                raise SolverError(str(error), None if error.run is None else indices[error.run]) from None
