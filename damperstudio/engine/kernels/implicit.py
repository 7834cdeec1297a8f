"""The links that must be solved for together within a step."""

import numpy as np

from damperstudio.engine.kernels.algebra import Skyline, Sparse, add_outer, factor, gather, scatter, solve
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.jolts import note_stop
from damperstudio.engine.kernels.lanes import Cells, Lanes, Mask, any_lane, lanes, larger, smaller, where
from damperstudio.engine.kernels.laws import (
    COMPLIANCE,
    COULOMB,
    COUNT,
    FLEXIBILITY,
    FORCE,
    LINEAR,
    MEMORY,
    MOVING_MASS,
    OIL,
    P0,
    P1,
    PEAK_FORCE,
    POWER,
    RATE,
    SEEN_NEXT,
    TINY,
    WIDTH,
    advance,
    resolve,
)

# A rigid link's memory: the point and slope of its linearised law, then the same for the next iteration.
POINT_FORCE, _POINT_SPEED, _SLOPE, NEXT_FORCE, _NEXT_SPEED, _NEXT_SLOPE, _THETA, _BEFORE = range(MEMORY, MEMORY + 8)
# A coupled link's memory, clear of what the laws use.
_STRETCH, MOVED, _TRIAL_FORCE = range(MEMORY + 10, MEMORY + 13)

_TOLERANCE = 1e-4
_FAINT = 1e-10  # m/s². A force that gives less than this need not converge
_STUCK = 1e6  # the slope of a stuck link, in multiples of its impedance
_NEWTON_ITERATIONS, _MOST_ITERATIONS = 30, 3000


@lean_helper
def start_rigid(links: Cells, rigid: np.ndarray, h: Lanes) -> None:
    for i in rigid:
        link = links + i * WIDTH
        link[_SLOPE] = _STUCK * link[MOVING_MASS] / h


@lean_helper
def solve_rigid(
    laws: np.ndarray,
    links: Cells,
    rigid: np.ndarray,
    rows: Sparse,
    shape: Skyline,
    constant: Cells,
    matrix: Cells,
    load: Cells,
    scratch: Cells,
    before: Cells,
    velocity: Cells,
    h: Lanes,
    shaken: Lanes,
) -> tuple[Mask, Mask]:
    """Find `velocity` at this instant, and each rigid link's NEXT_FORCE.

    Returns the lanes that did not converge, and those in which a link stops. `shaken` is the peak acceleration so far,
    which sets the tolerance where great forces all but balance.

    This is Newton's method on forces and velocities together: solve with each law linearised, then return to the law
    along a line of the link's impedance. Friction then sticks exactly, whatever its neighbours do. `before` is the
    velocity half a step ago. A link sees the velocity θ of the way from there to half a step on: the middle where
    that cannot ring, and otherwise the end.
    """
    n = len(shape.firsts)
    for i in rigid:
        link = links + i * WIDTH
        link[_BEFORE] = gather(rows, i, before)
        link[_THETA] = 1.0
        if laws[i] != COULOMB:
            margin = 0.25 + 0.75 / larger(link[P1], 1.0) if laws[i] == POWER else lanes(1.0)
            soft = h * abs(link[FORCE]) < margin * link[MOVING_MASS] * abs(link[_BEFORE])
            if laws[i] == OIL:  # or each turn of its velocity could change θ, and jolt the floors
                soft = soft | (h * link[P0] < link[MOVING_MASS])
            link[_THETA] = where(soft & (link[FLEXIBILITY] <= 0), 0.5, 1.0)

    unsettled = h < 0
    for iteration in range(_MOST_ITERATIONS):
        for k in range(shape.origins[n - 1] + n):
            matrix[k] = constant[k]
        for j in range(n):
            scratch[j] = load[j]
        for i in rigid:
            link = links + i * WIDTH
            add_outer(rows, i, 2 * link[_THETA] * link[_SLOPE] * link[COUNT], shape, matrix)
            known = (1 - 2 * link[_THETA]) * link[_BEFORE] - link[_POINT_SPEED]
            scatter(rows, i, link[COUNT] * (link[POINT_FORCE] + link[_SLOPE] * known), scratch)
        factor(shape, matrix)
        solve(shape, matrix, scratch, velocity)

        unsettled = h < 0
        for i in rigid:
            link = links + i * WIDTH
            speed = link[_BEFORE] + 2 * link[_THETA] * (gather(rows, i, velocity) - link[_BEFORE])
            linear = link[POINT_FORCE] + link[_SLOPE] * (speed - link[_POINT_SPEED])
            r, give = 0.25 * link[MOVING_MASS] / h, link[FLEXIBILITY] / h
            trial, softening = linear + r * speed, 1 / (1 + r * give)
            force, compliance = resolve(laws[i], link, r * softening, (trial + r * give * link[FORCE]) * softening)
            link[NEXT_FORCE], link[_NEXT_SPEED] = force, (trial - force) / r
            link[_NEXT_SLOPE] = smaller(1 / (compliance + give + TINY), _STUCK * r)
            size = abs(force) + 0.1 * link[PEAK_FORCE]
            size = smaller(size, larger(link[MOVING_MASS] * shaken, 0.02 * size))
            allowed = _TOLERANCE * size + 1e-9 * r * abs(link[_BEFORE])
            allowed += _FAINT * link[MOVING_MASS]
            unsettled = unsettled | (abs(force - linear) > allowed)
        if not any_lane(unsettled):
            break
        # A settled lane keeps its linearisation, so that further passes give it the very same answer. Should Newton's
        # method cycle, a fixed slope converges more slowly but surely.
        for i in rigid:
            link = links + i * WIDTH
            newton = iteration < _NEWTON_ITERATIONS or iteration % 100 < 10
            slope = link[_NEXT_SLOPE] if newton else 0.25 * link[MOVING_MASS] / h
            link[POINT_FORCE] = where(unsettled, link[NEXT_FORCE], link[POINT_FORCE])
            link[_POINT_SPEED] = where(unsettled, link[_NEXT_SPEED], link[_POINT_SPEED])
            link[_SLOPE] = where(unsettled, slope, link[_SLOPE])

    stops = h < 0
    for i in rigid:
        link = links + i * WIDTH
        give = link[FLEXIBILITY] / h
        rate = link[_NEXT_SPEED] - give * (link[NEXT_FORCE] - link[FORCE])
        compliance = larger(1 / link[_NEXT_SLOPE] - give, 0.0)
        if laws[i] != LINEAR:
            stops = stops | note_stop(laws[i], link, rate, compliance, h)
        # Should its force stay as it is, its brace will not move.
        link[POINT_FORCE], link[_POINT_SPEED], link[_SLOPE] = link[NEXT_FORCE], rate, link[_NEXT_SLOPE]
        link[RATE], link[COMPLIANCE] = rate, compliance
    return unsettled, stops


@lean_helper
def solve_coupled(
    laws: np.ndarray,
    links: Cells,
    coupled: np.ndarray,
    coupling: np.ndarray,
    rows: Sparse,
    shape: Skyline,
    matrix: Cells,
    residual: Cells,
    displacement: Cells,
    h: Lanes,
) -> Mask:
    """Find SEEN_NEXT of the links that take up each other's deformation, through `coupling`: S off its diagonal.

    Newton's method on their forces. Returns the lanes that did not converge.
    """
    for i in coupled:
        link = links + i * WIDTH
        stretch = gather(rows, i, displacement)
        link[_TRIAL_FORCE], link[MOVED], link[_STRETCH] = link[FORCE], stretch - link[_STRETCH], stretch
    unsettled = h < 0
    for iteration in range(_MOST_ITERATIONS):
        unsettled = h < 0
        for a, i in enumerate(coupled):
            link, row = links + i * WIDTH, matrix + shape.origins[a]
            seen = link[_STRETCH]
            for b, j in enumerate(coupled):
                seen -= coupling[a, b] * links[j * WIDTH + _TRIAL_FORCE]
            link[SEEN_NEXT] = seen
            force, tangent = advance(laws[i], link, seen, link[MOVED], h, False)
            error = force - link[_TRIAL_FORCE]
            unsettled = unsettled | (abs(error) > 0.01 * _TOLERANCE * (abs(force) + link[PEAK_FORCE]) + 1e-12)
            # Each equation is multiplied by its link's count, which makes the matrix symmetric.
            row[a] = (1 + 1e-6) * link[COUNT] / larger(tangent, 1e-9 / link[FLEXIBILITY])
            residual[a] = error * row[a]
            for b in range(a):
                row[b] = coupling[a, b] * link[COUNT]
        if not any_lane(unsettled):
            break
        factor(shape, matrix)
        solve(shape, matrix, residual, residual)
        share = 1.0 if iteration < 8 else 1 / (2 + iteration % 7)  # shorter steps, of varying length, break a cycle
        for a, i in enumerate(coupled):
            links[i * WIDTH + _TRIAL_FORCE] += where(unsettled, share * residual[a], 0.0)
    return unsettled
