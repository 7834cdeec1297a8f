"""A ceiling on accelerations within a step in which rigid links stop.

As a link stops it holds its two floors together, however briefly, and they share their accelerations. If another stops
just after, what lay between is a spike that no step shows. The order of the stops is not known, so each is tried as the
first and as the last. A link can change its force by only so much, its REACH, and that bounds the spike too.

What follows a stop of friction lasts, and so is seen, unless another link stops in that step or the next. Until then
its ceiling is only pending.
"""

import numpy as np

from damperstudio.engine.kernels.algebra import Skyline, Sparse, add_outer, factor, gather, scatter, solve
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.lanes import Cells, Lanes, Mask, any_lane, copysign, lanes, larger, smaller, where
from damperstudio.engine.kernels.laws import COMPLIANCE, COULOMB, COUNT, FORCE, MEMORY, MOVING_MASS, RATE, TINY, WIDTH

HOLDING = 1e-3  # a link is stuck if it would bring its floors to one acceleration within this share of a step
_SLOWED = 0.25
_PENDING, _LAST_STOP, ROWS = 3, 4, 5  # rows of `work`, each with a cell for every motion
_STUCK, _REACH = MEMORY + 8, MEMORY + 9  # 1 if it was stuck as the step began; and zero unless it stops
_HELD = 1e7  # the inertia that stands for a link held fast, in multiples of its moving mass


@lean_helper
def reach(force: Lanes, velocity: Lanes, compliance: Lanes) -> Lanes:
    """The part of a reversal of force that comes suddenly: all of friction's, and none of a linear dashpot's."""
    return 2 * (abs(force) - abs(velocity) / (compliance + TINY))


@lean_helper
def halts(law: int, velocity: Lanes, next_velocity: Lanes) -> Mask:
    """Within a step. A dashpot's force falls away before it is quite at rest."""
    return copysign(1.0, velocity) * next_velocity <= (0.0 if law == COULOMB else _SLOWED) * abs(velocity)


@lean_helper
def note_stop(law: int, link: Cells, next_rate: Lanes, next_compliance: Lanes, h: Lanes) -> Mask:
    """Whether it stops in this step. Its cells must still be those of the last."""
    rate, loose = link[RATE], HOLDING * h / link[MOVING_MASS]
    stuck = link[COMPLIANCE] < loose
    stops = ~stuck & (halts(law, rate, next_rate) | ((next_compliance < loose) if law == COULOMB else h < 0))
    link[_STUCK], link[_REACH] = where(stuck, 1.0, 0.0), where(stops, reach(link[FORCE], rate, link[COMPLIANCE]), 0.0)
    return link[_REACH] > 0


@lean_helper
def _held(link: Cells, stopped: bool) -> Lanes:
    held = (link[_STUCK] > 0) | (link[_REACH] > 0) if stopped else link[_STUCK] > 0
    return where(held, _HELD * link[COUNT] * link[MOVING_MASS], 0.0)


@lean_helper
def _factor_inertia(
    mass: np.ndarray, links: Cells, rigid: np.ndarray, rows: Sparse, shape: Skyline, matrix: Cells, moving: int
) -> None:
    """With the stuck links held, and those that stop too, but for the one in place `moving`. If negative, none has."""
    n = len(mass)
    for k in range(shape.origins[n - 1] + n):
        matrix[k] = 0.0
    for j in range(n):
        matrix[shape.origins[j] + j] = mass[j]
    for place, i in enumerate(rigid):
        add_outer(rows, i, _held(links + i * WIDTH, 0 <= moving != place), shape, matrix)
    factor(shape, matrix)


@lean_helper
def _try_orders(
    mass: np.ndarray,
    links: Cells,
    rigid: np.ndarray,
    rows: Sparse,
    shape: Skyline,
    matrix: Cells,
    work: Cells,
    absolute: Cells,
    several: Mask,
) -> None:
    n = len(mass)
    relative, change, most, pending = work, work + n, work + 2 * n, work + _PENDING * n
    for j in range(n):
        most[j] = 0.0
    _factor_inertia(mass, links, rigid, rows, shape, matrix, -1)
    for i in rigid:
        link = links + i * WIDTH
        if any_lane(link[_REACH] > 0):
            for j in range(n):
                change[j] = 0.0
            scatter(rows, i, lanes(1.0), change)
            solve(shape, matrix, change, change)
            limit = link[COUNT] * larger(link[_REACH], 0.0)
            force = larger(smaller(gather(rows, i, relative) / (TINY - gather(rows, i, change)), limit), -limit)
            for j in range(n):
                most[j] += limit * abs(change[j])
                pending[j] = larger(pending[j], where(limit > 0, abs(absolute[j] + force * change[j]), 0.0))

    for last in range(len(rigid) + 1):
        # After each link in turn has been the last to stop, all have.
        if not any_lane(several & (links[rigid[last] * WIDTH + _REACH] > 0) if last < len(rigid) else several):
            continue
        _factor_inertia(mass, links, rigid, rows, shape, matrix, last)
        for j in range(n):
            change[j] = 0.0
        for place, i in enumerate(rigid):
            link = links + i * WIDTH
            scatter(rows, i, (_held(link, place != last) - _held(link, False)) * gather(rows, i, relative), change)
        solve(shape, matrix, change, change)
        for j in range(n):
            spike = abs(absolute[j] + larger(smaller(change[j], most[j]), -most[j]))
            pending[j] = larger(pending[j], where(several, spike, 0.0))


@lean_helper
def note_jolts(
    mass: np.ndarray,
    laws: np.ndarray,
    links: Cells,
    rigid: np.ndarray,
    rows: Sparse,
    shape: Skyline,
    matrix: Cells,
    work: Cells,
    absolute: Cells,
    ceiling: Cells,
    step: int,
) -> None:
    """From the last step's accelerations. The first row of `work` must have them relative to the ground."""
    n, stops, of_friction = len(mass), lanes(0.0), lanes(0.0)
    for i in rigid:
        stop = where(links[i * WIDTH + _REACH] > 0, 1.0, 0.0)
        stops, of_friction = stops + stop, of_friction + stop * (1.0 if laws[i] == COULOMB else 0.0)
    pending, follows = work + _PENDING * n, work[_LAST_STOP * n] > step - 1.5
    work[_LAST_STOP * n] = where(stops > 0, step, work[_LAST_STOP * n])
    for j in range(n):
        pending[j] = where(follows, pending[j], 0.0)
    _try_orders(mass, links, rigid, rows, shape, matrix, work, absolute, stops > 1)
    counts = (stops > of_friction) | (stops > where(follows, 0.0, 1.0))
    for j in range(n):
        ceiling[j] = larger(ceiling[j], where(counts, pending[j], 0.0))
