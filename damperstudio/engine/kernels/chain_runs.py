"""Puts a run into the chain kernel's lanes, and reads it out again, in SI and double precision."""

import math

import numpy as np

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import Chains
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.lanes import LANES, SINGLES, Mask, any_lane, single_cells

_HUGE = 1e30


@lean_helper
def place(chains: Chains, run: int, storey: int) -> tuple[int, int]:
    """Its cell and lane. A run has a group of lanes, the first of which holds its lowest storeys."""
    lane, cell = divmod(np.uint32(storey), np.uint32(len(chains.storey_cells)))
    return int(cell), int(run * (SINGLES // len(chains.parts)) + lane)


@lean_helper
def lanes_of(chains: Chains, run: int) -> Mask:
    return abs(single_cells(chains.owners)[0] - run) < 0.5


@lean_helper
def whole_runs(chains: Chains, lanes: Mask) -> Mask:
    """Every lane of the runs that have any of these."""
    runs = lanes
    for run in range(len(chains.parts)):
        own = lanes_of(chains, run)
        if any_lane(own & lanes):
            runs = runs | own
    return runs


@lean_helper
def load_floors(chains: Chains, run: int) -> None:
    h, cells = chains.steps[run], chains.storey_cells
    for storey in range(chains.floors.shape[1]):
        (b, lane), floor = place(chains, run, storey), chains.floors[run, storey]
        direct = (floor[c.LOAD] + floor[c.MASS] * floor[c.GROUND]) / floor[c.MASS]
        cells[b, c.STIFFNESS, lane], cells[b, c.PER_MASS, lane] = floor[c.STOREY_STIFFNESS], h * h / floor[c.MASS]
        cells[b, c.DAMPING, lane], cells[b, c.DRAG, lane] = floor[c.STOREY_DAMPING] / h, floor[c.GROUND_DAMPING] / h
        cells[b, c.DIRECT, lane], cells[b, c.SHAKEN, lane] = h * h * direct, h * h * floor[c.GROUND]
        for other in range(len(chains.damping_cells)):
            chains.damping_cells[other, b, lane], cells[b, c.DRAG, lane] = chains.damping[run, storey, other] / h, 1.0


@lean_helper
def _flexibility(chains: Chains, run: int, i: int) -> float:
    """Of its brace. A rigid link is scaled as if it had one, of its impedance."""
    if chains.layers[i] == chains.rigid:
        return float(4 * chains.steps[run] ** 2 / chains.links[run, i, laws.MOVING_MASS])
    return float(chains.links[run, i, laws.FLEXIBILITY])


@lean_helper
def load_link(chains: Chains, run: int, i: int) -> None:
    layer, given, cosine = chains.layers[i], chains.links[run, i], chains.cosines[run, i]
    (b, lane), law, h = (
        place(chains, run, chains.storeys[i]),
        chains.laws[layer],
        chains.steps[run],
    )
    p0, p1, p2, flexibility = given[laws.P0], given[laws.P1], given[laws.P2], _flexibility(chains, run, i)
    weight, first, second, third = given[laws.COUNT] * cosine, 0.0, 0.0, 0.0
    if law in (c.STOREY, laws.BILINEAR):
        chains.storey_cells[b, c.STIFFNESS, lane] += weight * cosine * p1
        weight *= cosine * (p0 - p1)
        first = min(p2 / ((p0 - p1) * cosine), _HUGE)
        second = ((1 - flexibility * p0) / (1 - flexibility * p1)) ** 2
    elif law == c.UNBRACED:
        first, second = cosine * p0, cosine * p1 / h
    elif law == laws.POWER:
        weight *= cosine / flexibility
        first, second = p1, (p1 * (math.log(cosine / flexibility) - p0) + math.log(h / cosine)) / math.log(2)
    elif law == laws.OIL:
        weight *= cosine / flexibility
        first, second, third = p0 * flexibility / h, p2 * flexibility / h, p1 / p0 * h / cosine
    elif law == laws.COULOMB:
        weight *= cosine / flexibility
        first = p0 * flexibility / cosine
    else:
        wide = chains.wide_cells[layer, b, lane // LANES]
        for cell in range(laws.WIDTH):
            wide[cell, lane % LANES] = given[cell]
        wide[laws.WIDTH + c.COSINE, lane % LANES] = cosine
        wide[laws.WIDTH + c.STEP, lane % LANES], wide[laws.WIDTH + c.PER_STEP, lane % LANES] = h, 1 / h
    if layer == chains.rigid:
        rigid, storey = chains.rigid_cells[b], chains.storeys[i]
        rigid[c.PRESENT, lane], rigid[c.GIVE, lane] = 1.0, 1 / weight
        rigid[c.PER_MASS_BELOW, lane] = h * h / chains.floors[run, storey - 1, c.MASS] if storey else 0.0
        rigid[c.MARGIN, lane] = 1 + 3 / max(first, 1.0) if law == laws.POWER else 4.0 * (law == laws.OIL)
    cells = chains.link_cells[layer, b]
    cells[c.WEIGHT, lane], cells[c.FIRST, lane], cells[c.SECOND, lane], cells[c.THIRD, lane] = (
        weight,
        first,
        second,
        third,
    )


@lean_helper
def _sum(cells: np.ndarray, cell: int, lane: int) -> float:
    return float(np.float64(cells[cell, lane]) + np.float64(cells[cell + 1, lane]))


@lean_helper
def _floor_velocity(chains: Chains, run: int, storey: int) -> float:
    """At this instant, as the distance in a step."""
    if storey < 0:
        return 0.0
    b, lane = place(chains, run, storey)
    return float(2 * np.float64(chains.storey_cells[b, c.MOVE, lane]) - chains.storey_cells[b, c.GUESS, lane])


@lean_helper
def _drift_velocity(chains: Chains, run: int, i: int) -> float:
    return _floor_velocity(chains, run, chains.storeys[i]) - _floor_velocity(chains, run, chains.storeys[i] - 1)


@lean_helper
def _link_results(chains: Chains, run: int, i: int) -> tuple[float, float, float, float, float, float]:
    """Its force, its peaks of force, stroke and velocity, the work done on it with its brace, and PLASTIC."""
    layer, given, cosine = chains.layers[i], chains.links[run, i], chains.cosines[run, i]
    (b, lane), law, h = (
        place(chains, run, chains.storeys[i]),
        chains.laws[layer],
        chains.steps[run],
    )
    p0, p1, flexibility = given[laws.P0], given[laws.P1], _flexibility(chains, run, i)
    storey, cells = chains.storey_cells[b], chains.link_cells[layer, b]
    seen, reach = cosine * storey[c.DRIFT, lane], cosine * storey[c.PEAK_DRIFT, lane]
    stretch, speed = cosine * cells[c.STRETCH, lane], cosine * cells[c.PEAK_SPEED, lane] / h
    if law in (c.STOREY, laws.BILINEAR):
        limit, plastic = cosine * cells[c.FIRST, lane], (p0 - p1) * cosine * _sum(cells, c.SUM, lane)
        work = plastic * limit + ((p0 - p1) * stretch**2 + p1 * seen**2) / 2
        stroke = max(1 - flexibility * p0, 0.0) * reach + flexibility * (p0 - p1) * max(reach - limit, 0.0)
        peak = p1 * reach + (p0 - p1) * min(reach, limit)
        speed = math.sqrt(cells[c.PEAK_SPEED, lane])
        if abs(stretch) >= limit:  # it slides, and a run may end while it still gathers speed
            speed = max(speed, abs(_drift_velocity(chains, run, i)))
        speed *= (1 - flexibility * p1) * cosine / h
        return p1 * seen + (p0 - p1) * stretch, peak, stroke, speed, work, plastic
    if law == c.UNBRACED:
        work = p1 * cosine**2 * (_sum(cells, c.SUM, lane) - storey[c.CHANGE, lane] ** 2 / 2) / h + p0 * seen**2 / 2
        return np.float64(cells[c.STRETCH, lane]), np.float64(cells[c.PEAK_STRETCH, lane]), reach, speed, work, 0.0
    if law in (laws.POWER, laws.OIL, laws.COULOMB):
        work = (cosine**2 * _sum(cells, c.SUM, lane) + stretch**2 * (layer != chains.rigid)) / flexibility / 2
        peak = cosine * cells[c.PEAK_STRETCH, lane] / flexibility
        if law == laws.POWER and layer != chains.rigid:
            # A run may end while it still gathers speed. With no lag, its FLOW is that of half a step ago.
            since = (1 - 2 * cells[c.LAG, lane]) * (_drift_velocity(chains, run, i) - storey[c.CHANGE, lane])
            speed = max(speed, cosine * abs(cells[c.FLOW, lane] + since * (abs(cells[c.FLOW, lane]) > abs(since))) / h)
        stroke = reach if layer == chains.rigid else cosine * cells[c.PEAK_STROKE, lane]
        return stretch / flexibility, peak, stroke, speed, work, 0.0
    wide, lane = chains.wide_cells[layer, b, lane // LANES], lane % LANES
    work = wide[laws.WORK, lane] + flexibility * wide[laws.FORCE, lane] ** 2 / 2
    peak, stroke, speed = wide[laws.PEAK_FORCE, lane], wide[laws.PEAK_STROKE, lane], wide[laws.PEAK_VELOCITY, lane]
    return wide[laws.FORCE, lane], peak, stroke, speed, work, wide[laws.PLASTIC, lane]


@lean_helper
def _risk(chains: Chains, run: int, i: int) -> float:
    layer, (b, lane) = chains.layers[i], place(chains, run, chains.storeys[i])
    if chains.laws[layer] == laws.SKELETON:
        return float(chains.wide_cells[layer, b, lane // LANES, laws.RISK, lane % LANES])
    return float(chains.cosines[run, i] * chains.link_cells[layer, b, c.SPEED_CEILING, lane] / chains.steps[run])


@lean_helper
def supplied_so_far(chains: Chains, run: int) -> float:
    """Counting the last instant in full."""
    energy = 0.0
    for storey in range(chains.floors.shape[1]):
        b, lane = place(chains, run, storey)
        energy += chains.floors[run, storey, c.LOAD] * _sum(chains.storey_cells[b], c.SUPPLIED, lane)
    return energy


@lean_helper
def write_state(chains: Chains, run: int, load: float, out: np.ndarray, with_peaks: bool) -> None:
    """An instant, as `march_runs.Batch.history` has it; or with peaks, all but the last two of its `results`."""
    n, links, h = chains.floors.shape[1], len(chains.layers), chains.steps[run]
    by_link = 5 * n + len(chains.storeys) - links
    now = by_link + 6 * links if with_peaks else 0
    displacement = supplied = inherent = kinetic = storeys = dampers = 0.0
    for storey in range(n):
        (b, lane), floor = place(chains, run, storey), chains.floors[run, storey]
        cells = chains.storey_cells[b]
        move, guess = np.float64(cells[c.MOVE, lane]), np.float64(cells[c.GUESS, lane])
        velocity = 2 * move - guess
        displacement += cells[c.DRIFT, lane]
        out[now + storey] = displacement
        out[now + n + links + storey] = 2 * (guess - move) / (h * h) + floor[c.GROUND] * load
        kinetic += floor[c.MASS] * (velocity / h) ** 2 / 2
        # The sums are trapezoidal, so this instant counts for half.
        supplied += floor[c.LOAD] * (_sum(cells, c.SUPPLIED, lane) - load * velocity / 2)
        latest = floor[c.GROUND_DAMPING] * velocity**2 + floor[c.STOREY_DAMPING] * cells[c.CHANGE, lane] ** 2
        inherent += _sum(cells, c.LOST, lane) - latest / h / 2
        if with_peaks:
            crest = cells[c.PEAK_ACCELERATION, lane]
            for cell in range(c.ACCELERATIONS, c.STOREY_WIDTH):
                crest = max(crest, abs(cells[cell, lane]))
            out[storey], out[n + storey] = cells[c.PEAK_DISPLACEMENT, lane], crest / (h * h)
            chains.risks[run, links + storey] = cells[c.CEILING, lane] / (h * h)
            out[2 * n + storey], out[4 * n + storey] = cells[c.PEAK_DRIFT, lane], cells[c.PEAK_SHEAR, lane]
            out[3 * n + storey] = floor[c.STOREY_STIFFNESS] * cells[c.PEAK_DRIFT, lane]
    for i in range(links):
        out[now + n + i], peak, stroke, speed, work, plastic = _link_results(chains, run, i)
        if chains.laws[chains.layers[i]] == c.STOREY:
            storeys += work
            if with_peaks:
                out[3 * n + chains.storeys[i]] = peak
        else:
            dampers += chains.links[run, i, laws.COUNT] * work
        if with_peaks:
            deformation = chains.cosines[run, i] * out[2 * n + chains.storeys[i]]
            for row, value in enumerate((peak, deformation, stroke, speed, work, plastic)):
                out[by_link + row * links + i] = value
            chains.risks[run, i] = _risk(chains, run, i)
    for row, value in enumerate((supplied, inherent, kinetic, storeys, dampers)):
        out[now + 2 * n + links + row] = value
    if with_peaks:
        for i in range(links, len(chains.storeys)):
            out[5 * n + i - links] = chains.cosines[run, i] * out[2 * n + chains.storeys[i]]
