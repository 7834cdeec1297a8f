"""The hinges' part in a time step, run by run. The equations are in engine/hinges.py, and hinge_layout.py sets it up.

Few hinges turn at once. Every few steps, those near their strength are listed. At each step, the listed ones are
returned to their strength in turn (projected Gauss-Seidel), starting from the last step's rotations. A rotation
reaches the near hinges at once, and the far ones at each listing. Moments are totals, so an error in one step is made
good in the next. The links' forces are those of the last step.
"""

from typing import Any

import numpy as np

from damperstudio.engine.accelerated.compiler import lean_helper
from damperstudio.engine.accelerated.lanes import SINGLES, lane_bits, single_cells_at
from damperstudio.engine.accelerated.stepping.addresses import doubles, floats, integers, words
from damperstudio.engine.accelerated.stepping.preparation import ROTATIONS, SAMPLES, STEPS, SUBSTEPS

# A run's table has numbers, and then addresses. A sparse matrix has three: of its starts, its columns and its values.
(
    COUNT,  # of hinges, in whole cells of SINGLES, as the next two are
    INPUTS,  # [q, −count · f]
    STRIDE,  # of a row of WEIGHTS
    OUTPUTS,
    IS_SINGLE,  # whether the kernel's numbers are
    LISTED,
    YIELDED,
    WEIGHTS,  # (hinges, stride) the effects
    BY_INPUT,  # (inputs, hinges) the same
    REACH,  # (inputs,) the most that a unit of each adds to a moment, over that hinge's strength
    FACTORS,  # (inputs,) on the kernel's numbers
    PLACES,  # (outputs + 1,) among those numbers, of the effects and then of the work
    SOURCES,  # (inputs,) likewise
    NEAR,  # G, by columns
    _,
    _,
    FAR,  # the rest of it, in cells
    _,
    _,
    RUN,  # its row in the table of runs
    NUMBERS,
    TIME_STEP,
    FAILED_AT,
    STATE,  # (hinges, WIDTH)
    HELD,  # (hinges,) m₀ − Gθ
    ROUGH,  # (6, hinges): see `_list_hinges`
    LIST,
    YIELDS,
    VECTORS,  # (3, stride): the inputs, those last used in listing, and this step's change of the effects
    SUMS,  # θ @ effects, and then the work done on the hinges
    COLUMNS,
) = range(31)
# A hinge's state. UP and DOWN are its strengths, and FLOW its rotation in this step. Under Clough's rule it reloads
# from the rotation at which it last turned back, towards the furthest that it has been.
UP, DOWN, HARDENING, STIFFNESS, CLOUGH, ELASTIC, MOMENT, FLOW, ROTATION, UNSENT = range(10)
MOST, LEAST, RISES_FROM, FALLS_FROM, YIELD_TIME, _, WIDTH = range(10, 17)
# The rows of ROUGH, after the first, which is A q − L (count · f).
_, _FAR_PART, ROUGH_HELD, LAST_MOMENT, UPPER, LOWER = range(6)

_LISTING = 8  # steps
MARGIN, _NOTICED = 0.05, 0.008  # of a hinge's strength: how near it is listed, and the least change of an input
_TOLERANCE = 0.1  # in 1/s: times the step, the error left in a moment, as a share of the strength
_MOST_SWEEPS = 200


@lean_helper
def _state(run: Any, hinge: int) -> Any:
    return doubles(run[STATE] + 8 * WIDTH * hinge)


@lean_helper
def _add(total: int, row: int, factor: float, length: int) -> None:
    """Adds a multiple of one array of single precision to another, given their addresses."""
    to, of = single_cells_at(total), single_cells_at(row)
    for k in range(length // SINGLES):
        to[k] += factor * of[k]


@lean_helper
def _spread(run: Any, hinge: int, rotation: float) -> None:
    """Takes a rotation off the near hinges' moments."""
    starts, columns, values, held = words(run[NEAR]), words(run[NEAR + 1]), doubles(run[NEAR + 2]), doubles(run[HELD])
    for k in range(starts[hinge], starts[hinge + 1]):
        held[columns[k]] -= values[k] * rotation


@lean_helper
def _spread_far(run: Any) -> None:
    """Each rotation is sent half a listing ahead, so that on the whole it is not late."""
    listed, starts, columns = words(run[LIST]), words(run[FAR]), words(run[FAR + 1])
    values, far = single_cells_at(run[FAR + 2]), single_cells_at(run[ROUGH] + 4 * _FAR_PART * run[COUNT])
    for k in range(run[LISTED]):
        hinge, state = listed[k], _state(run, listed[k])
        rotation = state[UNSENT] + 0.5 * (_LISTING + 1) * state[FLOW]
        if rotation:
            state[UNSENT] -= rotation
            for cell in range(starts[hinge], starts[hinge + 1]):
                far[columns[cell]] += rotation * values[cell]
        back, limits = state[HARDENING] * state[ROTATION], floats(run[ROUGH] + 4 * hinge)
        limits[UPPER * run[COUNT]] = back + (1 - MARGIN) * state[UP]
        limits[LOWER * run[COUNT]] = back - (1 - MARGIN) * state[DOWN]
        if state[FLOW] != 0 or (state[CLOUGH] != 0 and state[YIELD_TIME] >= 0):
            limits[UPPER * run[COUNT]] = -1e30  # so that it stays listed


@lean_helper
def _list_hinges(run: Any) -> None:
    """By rough moments, which follow an input only once it has changed enough to matter."""
    count, vector, used = run[COUNT], floats(run[VECTORS]), floats(run[VECTORS] + 4 * run[STRIDE])
    for j in range(run[INPUTS]):
        if abs(vector[j] - used[j]) * doubles(run[REACH])[j] > _NOTICED:
            _add(run[ROUGH], run[BY_INPUT] + 4 * count * j, vector[j] - used[j], count)
            used[j] = vector[j]
    rough, held, listed, length = floats(run[ROUGH]), doubles(run[HELD]), words(run[LIST]), 0
    for hinge in range(count if run[LISTED] else 0):
        held[hinge] -= rough[_FAR_PART * count + hinge]
        rough[_FAR_PART * count + hinge], rough[ROUGH_HELD * count + hinge] = 0, held[hinge]
    cells = count // SINGLES
    for cell in range(cells):
        own = single_cells_at(run[ROUGH]) + cell
        moment = own[0] + own[ROUGH_HELD * cells]
        change, own[LAST_MOMENT * cells] = moment - own[LAST_MOMENT * cells], moment
        likely, doubt = moment + 0.7 * change, abs(change)
        bits = lane_bits((likely + doubt > own[UPPER * cells]) | (likely - doubt < own[LOWER * cells]))
        for lane in range(SINGLES if bits else 0):
            listed[length] = SINGLES * cell + lane
            length += (bits >> lane) & 1
    run[LISTED] = length


@lean_helper
def _flow(state: Any, moment: float, sign: float) -> float:
    """How far a trial moment turns the hinge in the direction `sign`, or less than zero if it does not."""
    strength, hardening, rotation = state[UP if sign > 0 else DOWN], state[HARDENING], sign * state[ROTATION]
    flow = (sign * moment - strength - hardening * rotation) / (state[STIFFNESS] + hardening)
    if state[CLOUGH]:
        peak, start = (state[MOST], state[RISES_FROM]) if sign > 0 else (-state[LEAST], -state[FALLS_FROM])
        if peak > start + 1e-12:
            slope = (strength + hardening * peak) / (peak - start)
            flow = max(flow, (sign * moment - slope * (rotation - start)) / (state[STIFFNESS] + slope))
    return float(flow)


@lean_helper
def _return_to_strength(run: Any, tolerance: float) -> None:
    listed, held, vector = words(run[LIST]), doubles(run[HELD]), floats(run[VECTORS])
    for k in range(run[LISTED]):
        state, row, moment = _state(run, listed[k]), floats(run[WEIGHTS] + 4 * run[STRIDE] * listed[k]), np.float32(0)
        for j in range(run[INPUTS]):
            moment += row[j] * vector[j]
        state[ELASTIC] = moment
        if state[FLOW]:
            _spread(run, listed[k], state[FLOW])
    for _ in range(_MOST_SWEEPS):
        is_settled = True
        for k in range(run[LISTED]):
            state = _state(run, listed[k])
            trial = state[ELASTIC] + held[listed[k]] + state[STIFFNESS] * state[FLOW]
            relative = trial - (1 - state[CLOUGH]) * state[HARDENING] * state[ROTATION]
            if state[FLOW] == 0 and state[CLOUGH] == 0 and -state[DOWN] < relative < state[UP]:
                continue
            sign = 1.0 if relative > 0 else -1.0
            flow = sign * max(_flow(state, trial, sign), 0.0)
            error = abs(flow - state[FLOW]) * state[STIFFNESS]
            if error > 0.3 * tolerance * state[UP] or (flow == 0 and error > 0):
                _spread(run, listed[k], flow - state[FLOW])
                state[FLOW], is_settled = flow, is_settled and error < tolerance * state[UP]
        if is_settled:
            break


@lean_helper
def _commit(run: Any, time: float) -> None:
    """Takes this step's rotations as the hinges' own, and hands their effects to the kernel."""
    listed, sums, outputs, change = words(run[LIST]), doubles(run[SUMS]), run[OUTPUTS], run[VECTORS] + 8 * run[STRIDE]
    for k in range(run[LISTED]):
        state, moment = _state(run, listed[k]), 0.0
        flow = state[FLOW]
        if flow:
            moment = state[ELASTIC] + doubles(run[HELD])[listed[k]]
            state[ROTATION] = rotation = state[ROTATION] + flow
            state[UNSENT] += flow
            state[MOST], state[LEAST] = max(state[MOST], rotation), min(state[LEAST], rotation)
            state[FALLS_FROM if flow > 0 else RISES_FROM] = rotation
            if state[YIELD_TIME] < 0:
                state[YIELD_TIME], words(run[YIELDS])[run[YIELDED]] = time, listed[k]
                run[YIELDED] += 1
            _add(change, run[WEIGHTS] + 4 * run[STRIDE] * listed[k], flow, run[STRIDE])
            sums[outputs] += 0.5 * (moment + (state[MOMENT] or moment)) * flow
        state[MOMENT] = moment
    for j in range(outputs):
        sums[j] += floats(change)[j]
        floats(change)[j] = 0
    for j in range(outputs + 1):
        if run[IS_SINGLE]:
            floats(run[NUMBERS])[words(run[PLACES])[j]] = sums[j]
        else:
            doubles(run[NUMBERS])[words(run[PLACES])[j]] = sums[j]


def step_hinges(tables: int, runs: int, step: int) -> None:
    """Of so many runs, whose tables start at this address."""
    for number in range(runs):
        run = integers(tables + 8 * COLUMNS * number)
        given, h = integers(run[RUN]), doubles(run[TIME_STEP])[0]
        if step > given[STEPS] or doubles(run[FAILED_AT])[0] >= 0:
            continue
        is_listing = step % _LISTING == 0
        for j in range(run[INPUTS] if is_listing or run[LISTED] else 0):
            at = words(run[SOURCES])[j]
            value = floats(run[NUMBERS])[at] if run[IS_SINGLE] else doubles(run[NUMBERS])[at]
            floats(run[VECTORS])[j] = doubles(run[FACTORS])[j] * value
        if is_listing:
            _spread_far(run)
            _list_hinges(run)
        if run[LISTED]:
            _return_to_strength(run, _TOLERANCE * h)
            _commit(run, step * h)
        if given[ROTATIONS] and step % given[SUBSTEPS] == 0:
            history, yielded = floats(given[ROTATIONS] + 4 * (step // given[SUBSTEPS])), words(run[YIELDS])
            for k in range(run[YIELDED]):
                history[yielded[k] * given[SAMPLES]] = _state(run, yielded[k])[ROTATION]
