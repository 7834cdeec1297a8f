"""Ceilings on accelerations, forces and shears within a step in which rigid links stop.

As a link stops it holds its two floors together, however briefly, and they share their accelerations. If another stops
just after, what lay between is a spike that no step shows. The order of the stops is not known, so each is tried as the
first and as the last. A link can change its force by only so much, its REACH, and that bounds the spike too.

Where all the rigid links are friction, what follows a stop lasts, and so is seen, unless another link stops in that
step or the next. Until then its ceilings are only pending.
"""

from damperstudio.engine.kernels.algebra import add_outer, factor, gather, scatter, solve
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.lanes import (
    Cells,
    Lanes,
    Mask,
    any_lane,
    cells,
    copysign,
    lanes,
    larger,
    smaller,
    where,
)
from damperstudio.engine.kernels.laws import (
    COMPLIANCE,
    COULOMB,
    COUNT,
    FORCE,
    MEMORY,
    MOVING_MASS,
    RATE,
    TINY,
    WIDTH,
    resolve,
)
from damperstudio.engine.kernels.march_runs import ACCELERATION, JOLTS, LAST_STOP, STEP, Batch, Layout

HOLDING = 1e-3  # a link is stuck if it would bring its floors to one acceleration within this share of a step
_SLOWED = 0.25
_CHANGE, _MOST = 1, 2  # rows after JOLTS: of acceleration, and the most that the links' reach allows
_STUCK, _REACH = MEMORY + 8, MEMORY + 9  # 1 if it was stuck as the step began; and zero unless it stops
_JOLT = MEMORY + 10  # the change in the force of all its devices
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
    link[_STUCK] = where(stuck, 1.0, 0.0)
    link[_REACH] = where(stops, larger(reach(link[FORCE], rate, link[COMPLIANCE]), 0.0), 0.0)
    return link[_REACH] > 0


@lean_helper
def _held(link: Cells, stopped: bool) -> Lanes:
    held = (link[_STUCK] > 0) | (link[_REACH] > 0) if stopped else link[_STUCK] > 0
    return where(held, _HELD * link[COUNT] * link[MOVING_MASS], 0.0)


@lean_helper
def _clipped(value: Lanes, limit: Lanes) -> Lanes:
    return larger(smaller(value, limit), -limit)


@lean_helper
def _factor_inertia(layout: Layout, links: Cells, matrix: Cells, moving: int) -> None:
    """With the stuck links held, and those that stop too, but for the one in place `moving`. If negative, none has."""
    n, shape = len(layout.mass), layout.shape
    for k in range(shape.origins[n - 1] + n):
        matrix[k] = 0.0
    for j in range(n):
        matrix[shape.origins[j] + j] = layout.mass[j]
    for place, i in enumerate(layout.rigid):
        add_outer(layout.rows, i, _held(links + i * WIDTH, 0 <= moving != place), shape, matrix)
    factor(shape, matrix)


@lean_helper
def _stop_first(layout: Layout, links: Cells, matrix: Cells, work: Cells, first: int) -> None:
    """With the stuck links' inertia factored. Leaves each _CHANGE and _JOLT, and adds to the _MOST."""
    n, rows, link = len(layout.mass), layout.rows, links + first * WIDTH
    change, most, limit = work + _CHANGE * n, work + _MOST * n, link[COUNT] * link[_REACH]
    for j in range(n):
        change[j] = 0.0
    scatter(rows, first, lanes(1.0), change)
    solve(layout.shape, matrix, change, change)
    force = _clipped(gather(rows, first, work) / (TINY - gather(rows, first, change)), limit)
    for j in range(n):
        most[j], change[j] = most[j] + limit * abs(change[j]), force * change[j]
    for i in layout.rigid:
        links[i * WIDTH + _JOLT] = _held(links + i * WIDTH, False) * gather(rows, i, change)
    link[_JOLT] = force


@lean_helper
def _stop_last(layout: Layout, links: Cells, matrix: Cells, work: Cells, last: int) -> None:
    """All have stopped, but for any in place `last`. Leaves each _CHANGE and _JOLT."""
    n, rows = len(layout.mass), layout.rows
    change, most = work + _CHANGE * n, work + _MOST * n
    _factor_inertia(layout, links, matrix, last)
    for j in range(n):
        change[j] = 0.0
    for place, i in enumerate(layout.rigid):
        link = links + i * WIDTH
        link[_JOLT] = (_held(link, place != last) - _held(link, False)) * gather(rows, i, work)
        scatter(rows, i, link[_JOLT], change)
    solve(layout.shape, matrix, change, change)
    for place, i in enumerate(layout.rigid):
        links[i * WIDTH + _JOLT] += _held(links + i * WIDTH, place != last) * gather(rows, i, change)
    for j in range(n):
        change[j] = _clipped(change[j], most[j])


@lean_helper
def _note_forces(layout: Layout, batch: Batch, pending: Cells, tried: Mask) -> None:
    """Raises the probes' and then the links' ceilings. A stuck link may give way under its jolt."""
    links, state, n, probes = cells(batch.links), cells(batch.state), len(layout.mass), len(batch.probe_peaks)
    for i in layout.rigid:
        link = links + i * WIDTH
        jolt = link[_JOLT] / link[COUNT]
        force = link[FORCE] + _clipped(jolt, link[_REACH])
        if any_lane(tried & (link[_STUCK] > 0)):
            impedance = link[MOVING_MASS] / cells(batch.totals)[STEP]
            force = where(link[_STUCK] > 0, resolve(layout.laws[i], link, impedance, link[FORCE] + jolt)[0], force)
        state[n + i] = force
        pending[probes + i] = larger(pending[probes + i], where(tried, abs(force), 0.0))
    for p in range(probes):
        pending[p] = larger(pending[p], where(tried, abs(gather(layout.probes, p, state)), 0.0))


@lean_helper
def _try_orders(layout: Layout, batch: Batch, matrix: Cells, pending: Cells, several: Mask) -> None:
    """Each link as the first to stop; each as the last; and then all."""
    n, count, links, motions = len(layout.mass), len(layout.rigid), cells(batch.links), cells(batch.motions)
    work, absolute = motions + JOLTS * n, motions + ACCELERATION * n
    for j in range(n):
        work[_MOST * n + j] = 0.0
    _factor_inertia(layout, links, matrix, -1)
    for order in range(2 * count + 1):
        stops = links[layout.rigid[order % count] * WIDTH + _REACH] > 0
        tried = stops if order < count else several & stops if order < 2 * count else several
        if not any_lane(tried):
            continue
        if order < count:
            _stop_first(layout, links, matrix, work, layout.rigid[order])
        else:
            _stop_last(layout, links, matrix, work, order - count)
        for j in range(n):
            pending[j] = larger(pending[j], where(tried, abs(absolute[j] + work[_CHANGE * n + j]), 0.0))
        _note_forces(layout, batch, pending + n, tried)


@lean_helper
def note_jolts(layout: Layout, batch: Batch, matrix: Cells, step: int) -> None:
    """From the last step's accelerations, which the row JOLTS must have relative to the ground.

    It leaves nonsense in `matrix`, and in the rigid links' forces in the state.
    """
    links, stops, lasts = cells(batch.links), lanes(0.0), True
    for i in layout.rigid:
        stops, lasts = stops + where(links[i * WIDTH + _REACH] > 0, 1.0, 0.0), lasts and layout.laws[i] == COULOMB
    totals, ceilings, count = cells(batch.totals), cells(batch.ceilings), batch.ceilings.shape[1]
    pending, follows = ceilings + count, totals[LAST_STOP] > step - 1.5
    totals[LAST_STOP] = where(stops > 0, step, totals[LAST_STOP])
    for k in range(count):
        pending[k] = where(follows, pending[k], 0.0)
    _try_orders(layout, batch, matrix, pending, stops > 1)
    counts = stops > where(follows, 0.0, 1.0 if lasts else 0.0)
    for k in range(count):
        ceilings[k] = larger(ceilings[k], where(counts, pending[k], 0.0))
