"""The hinges' part in a time step, run by run. The equations are in engine/hinges.py.

Few hinges turn at once. Every few steps all the moments are found, and those near their strength are listed. At each
step, the listed ones are returned to their strength in turn (projected Gauss-Seidel), starting from the last step's
rotations. A rotation reaches the near hinges at once, and the far ones at the next listing. Moments are totals, so an
error in one step is made good in the next. The links' forces are those of the last step.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from scipy import sparse

from damperstudio.engine.accelerated.compiler import callback, lean_helper
from damperstudio.engine.accelerated.lanes import RUNS
from damperstudio.engine.accelerated.stepping.addresses import doubles, floats, integers, words
from damperstudio.engine.accelerated.stepping.preparation import FAILED_AT, ROTATIONS, SAMPLES, STEP, STEPS, SUBSTEPS
from damperstudio.engine.hinges import Hinges

# A run's table. From _WEIGHTS on they are addresses, and a sparse matrix has three: its starts, columns and values.
(_COUNT, _DOFS, _INPUTS, _OUTPUTS, _STRIDE, _LISTED, _YIELDED, _WEIGHTS, _NEAR, _, _, _FAR, _, _, _FACTORS) = range(15)
_RUN, _CELLS, _COORDINATES, _EFFECTS, _STATE, _HELD, _LIST, _YIELDS, _VECTOR, _SUMS, _COLUMNS = range(15, 26)
# A hinge's state. _UP and _DOWN are its strengths, and _FLOW its rotation in this step. Under Clough's rule it reloads
# from the rotation at which it last turned back, towards the furthest that it has been.
(_UP, _DOWN, _HARDENING, _STIFFNESS, _CLOUGH, _ELASTIC, _MOMENT, _FLOW, _ROTATION, _UNSENT, _LISTED_AT) = range(11)
_MOST, _LEAST, _RISES_FROM, _FALLS_FROM, _YIELD_TIME, _WIDTH = range(11, 17)

_LISTING = 8  # steps
_NEAR_COUPLING = 1e-3  # of the two hinges' own stiffness
_TOLERANCE, _MARGIN = 3e-4, 0.03  # of a hinge's strength
_MOST_SWEEPS = 200


@lean_helper
def _product(row: Any, vector: Any, length: int) -> float:
    total = np.float32(0)
    for k in range(length):
        total += row[k] * vector[k]
    return float(total)


@lean_helper
def _spread(run: Any, matrix: int, hinge: int, rotation: float) -> None:
    """Takes a rotation off the moments that one of the two parts of G reaches."""
    starts, columns, values = words(run[matrix]), words(run[matrix + 1]), doubles(run[matrix + 2])
    held = doubles(run[_HELD])
    for k in range(starts[hinge], starts[hinge + 1]):
        held[columns[k]] -= values[k] * rotation


@lean_helper
def _flow(state: Any, moment: float, sign: float) -> float:
    """How far a trial moment turns the hinge in the direction `sign`, or less than zero if it does not."""
    strength, hardening, rotation = state[_UP if sign > 0 else _DOWN], state[_HARDENING], sign * state[_ROTATION]
    flow = (sign * moment - strength - hardening * rotation) / (state[_STIFFNESS] + hardening)
    if state[_CLOUGH]:
        peak, start = (state[_MOST], state[_RISES_FROM]) if sign > 0 else (-state[_LEAST], -state[_FALLS_FROM])
        if peak > start + 1e-12:
            slope = (strength + hardening * peak) / (peak - start)
            flow = max(flow, (sign * moment - slope * (rotation - start)) / (state[_STIFFNESS] + slope))
    return float(flow)


@lean_helper
def _list_hinges(run: Any) -> None:
    listed, held, vector = words(run[_LIST]), doubles(run[_HELD]), floats(run[_VECTOR])
    for k in range(run[_LISTED]):
        state = doubles(run[_STATE] + 8 * _WIDTH * listed[k])
        if state[_UNSENT]:
            _spread(run, _FAR, listed[k], state[_UNSENT])
            state[_UNSENT] = 0.0
    count = 0
    for hinge in range(run[_COUNT]):
        state = doubles(run[_STATE] + 8 * _WIDTH * hinge)
        moment = held[hinge] + _product(floats(run[_WEIGHTS] + 4 * run[_STRIDE] * hinge), vector, run[_INPUTS])
        change, state[_LISTED_AT] = moment - state[_LISTED_AT], moment
        likely, doubt = moment + 0.8 * change, abs(change) + _MARGIN * state[_UP]
        back = state[_HARDENING] * state[_ROTATION]
        is_near = likely + doubt - back > state[_UP] or back - likely + doubt > state[_DOWN]
        if is_near or state[_FLOW] != 0 or (state[_CLOUGH] != 0 and state[_YIELD_TIME] >= 0):
            listed[count], count = hinge, count + 1
        if state[_FLOW] == 0:
            state[_MOMENT] = moment
    run[_LISTED] = count


@lean_helper
def _return_to_strength(run: Any) -> None:
    listed, held, vector = words(run[_LIST]), doubles(run[_HELD]), floats(run[_VECTOR])
    for k in range(run[_LISTED]):
        state = doubles(run[_STATE] + 8 * _WIDTH * listed[k])
        state[_ELASTIC] = _product(floats(run[_WEIGHTS] + 4 * run[_STRIDE] * listed[k]), vector, run[_INPUTS])
        if state[_FLOW]:
            _spread(run, _NEAR, listed[k], state[_FLOW])
    for _ in range(_MOST_SWEEPS):
        is_settled = True
        for k in range(run[_LISTED]):
            state = doubles(run[_STATE] + 8 * _WIDTH * listed[k])
            trial = state[_ELASTIC] + held[listed[k]] + state[_STIFFNESS] * state[_FLOW]
            sign = 1.0 if trial > (1 - state[_CLOUGH]) * state[_HARDENING] * state[_ROTATION] else -1.0
            flow = sign * max(_flow(state, trial, sign), 0.0)
            error = abs(flow - state[_FLOW]) * state[_STIFFNESS]
            if error > 0.3 * _TOLERANCE * state[_UP] or (flow == 0 and error > 0):
                _spread(run, _NEAR, listed[k], flow - state[_FLOW])
                state[_FLOW], is_settled = flow, is_settled and error < _TOLERANCE * state[_UP]
        if is_settled:
            break


@lean_helper
def _commit(run: Any, time: float) -> None:
    """The sums are θ @ effects, and then the work done on the hinges."""
    listed, held, sums, outputs = words(run[_LIST]), doubles(run[_HELD]), doubles(run[_SUMS]), run[_OUTPUTS]
    for k in range(run[_LISTED]):
        state = doubles(run[_STATE] + 8 * _WIDTH * listed[k])
        moment, flow = state[_ELASTIC] + held[listed[k]], state[_FLOW]
        if flow:
            state[_ROTATION] = rotation = state[_ROTATION] + flow
            state[_UNSENT] += flow
            state[_MOST], state[_LEAST] = max(state[_MOST], rotation), min(state[_LEAST], rotation)
            state[_FALLS_FROM if flow > 0 else _RISES_FROM] = rotation
            if state[_YIELD_TIME] < 0:
                state[_YIELD_TIME], words(run[_YIELDS])[run[_YIELDED]] = time, listed[k]
                run[_YIELDED] += 1
            row = floats(run[_WEIGHTS] + 4 * run[_STRIDE] * listed[k])
            for j in range(outputs):
                sums[j] += flow * row[j]
            sums[outputs] += 0.5 * (moment + state[_MOMENT]) * flow
        state[_MOMENT] = moment


def _step_hinges(tables: int, runs: int, step: int) -> None:
    for lane in range(runs):
        run = integers(tables + 8 * _COLUMNS * lane)
        given, cells = integers(run[_RUN]), doubles(run[_CELLS])
        if step > given[STEPS] or cells[RUNS * FAILED_AT] >= 0:
            continue
        vector, state, factors = floats(run[_VECTOR]), doubles(run[_COORDINATES]), doubles(run[_FACTORS])
        for j in range(run[_INPUTS]):
            vector[j] = factors[j] * state[RUNS * j] if factors[j] else 0.0
        if step % _LISTING == 0:
            _list_hinges(run)
        if run[_LISTED]:
            _return_to_strength(run)
            _commit(run, step * cells[RUNS * STEP])
            effects, sums = doubles(run[_EFFECTS]), doubles(run[_SUMS])
            for j in range(run[_OUTPUTS] + 1):
                effects[RUNS * j] = sums[j]
        if given[ROTATIONS] and step % given[SUBSTEPS] == 0:
            history, yielded = floats(given[ROTATIONS] + 4 * (step // given[SUBSTEPS])), words(run[_YIELDS])
            for k in range(run[_YIELDED]):
                history[yielded[k] * given[SAMPLES]] = doubles(run[_STATE])[_WIDTH * yielded[k] + _ROTATION]


@cache
def _compiled() -> Any:
    return callback(_step_hinges, numba.int64, numba.int64, numba.int64)


def _address(array: np.ndarray) -> int:
    return int(array.ctypes.data)


def _parts(matrix: sparse.csr_array, kept: np.ndarray) -> list[np.ndarray]:
    """The starts, columns and values of the entries that are `kept`."""
    starts = np.r_[0, np.cumsum(kept)][matrix.indptr]
    return [starts.astype(np.int32), matrix.indices[kept].astype(np.int32), matrix.data[kept]]


class HingeMatrices:
    """What the runs of a system share. `effects` are as in `Hinges`, in the kernel's coordinates and order of links."""

    def __init__(self, hinges: Hinges, effects: np.ndarray, dofs: int, counts: np.ndarray) -> None:
        (count, self.outputs), coupling = effects.shape, hinges.coupling
        weights = np.zeros((count, -(-self.outputs // 16) * 16), np.float32)
        weights[:, : self.outputs] = effects
        # The product with [q, f] runs on into the padding, where it is quicker to add zeros than to stop.
        factors = np.zeros(-(-(dofs + len(counts)) // 16) * 16)
        factors[: dofs + len(counts)] = np.r_[np.ones(dofs), -counts]
        root = np.sqrt(np.maximum(coupling.diagonal(), 0))
        own = root.repeat(np.diff(coupling.indptr)) * root[coupling.indices]
        is_near = np.abs(coupling.data) >= _NEAR_COUPLING * own
        self.arrays = [weights, *_parts(coupling, is_near), *_parts(coupling, ~is_near), factors]
        self.sizes = [count, dofs, len(factors), self.outputs, weights.shape[1], 0, 0]
        self.gravity, self.state = hinges.joined("gravity"), np.zeros((count, _WIDTH))
        self.state[:, [_UP, _DOWN]], self.state[:, _CLOUGH] = hinges.joined("strength"), hinges.joined("peak_oriented")
        self.state[:, _HARDENING], self.state[:, _YIELD_TIME] = hinges.joined("hardening"), -1
        # A hinge that only a floor's inertia can load has no stiffness with the floors held.
        self.state[:, _STIFFNESS] = np.maximum(root**2, 1e-3 * self.state[:, _UP])
        self.state[:, _LISTED_AT] = self.state[:, _MOMENT] = self.gravity


class HingeRuns:
    """The hinges of a batch. `call` has the routine's address and its first two arguments, for the general kernel.

    `work` are that kernel's cells, in which [q, f] start at `coordinates`, and the sums of `_commit` at `effects`.
    """

    def __init__(
        self, shared: HingeMatrices, table: np.ndarray, work: np.ndarray, coordinates: int, effects: int
    ) -> None:
        count, rows = len(shared.state), []
        self._memory = [
            [
                *(shared.state.copy(), shared.gravity.copy(), np.zeros(count, np.int32), np.zeros(count, np.int32)),
                *(np.zeros(shared.sizes[_INPUTS], np.float32), np.zeros(shared.outputs + 1)),
            ]
            for _ in table
        ]
        for lane, memory in enumerate(self._memory):
            cells = (work[start:, lane] for start in (0, coordinates, effects))
            rows.append([*shared.sizes, *map(_address, (*shared.arrays, table[lane], *cells, *memory))])
        self._tables = np.array(rows, np.int64)
        self.call = np.array([_compiled().address, _address(self._tables), len(table)], np.int64)

    def ends(self) -> np.ndarray:
        """(runs, 3h): the first three fields of `Rotations`."""
        states = (memory[0].T for memory in self._memory)
        return np.array([np.r_[np.maximum(s[_MOST], -s[_LEAST]), s[_ROTATION], s[_YIELD_TIME]] for s in states])
