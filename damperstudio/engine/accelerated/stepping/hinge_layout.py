"""Lays a system's hinges out as hinges.py wants them, for either kernel that takes them."""

import threading
from functools import cache, lru_cache
from typing import Any

import numba
import numpy as np
from scipy import sparse

from damperstudio.engine.accelerated.compiler import callback
from damperstudio.engine.accelerated.lanes import SINGLES, new_cells
from damperstudio.engine.accelerated.stepping import hinges as at
from damperstudio.engine.accelerated.stepping.addresses import address_of
from damperstudio.engine.accelerated.stepping.preparation import FAILED_AT, STEP, cleaned
from damperstudio.engine.hinges import HingeSet
from damperstudio.engine.system import System

_NEAR_COUPLING = 0.01  # of the two hinges' own stiffness
_LOCKED = 1e9  # in 1/rad: the stiffness of a hinge that is all but locked, over its strength
# What a kernel is given where there are no hinges, in place of `HingeRuns.call`.
NO_HINGES = np.zeros(0, np.int64)


@cache
def _compiled() -> Any:
    return callback(at.step_hinges, numba.int64, numba.int64, numba.int64)


def _padded(count: int, cells: int = 1) -> int:
    return -(-count // (cells * SINGLES)) * cells * SINGLES


def _aligned(values: np.ndarray, width: int) -> np.ndarray:
    """(rows, width) in single precision, with zeros added to each row."""
    whole = new_cells(len(values), width // SINGLES, width=SINGLES).reshape(len(values), width)
    whole[:, : values.shape[1]] = values
    return whole


@lru_cache(maxsize=2)
def _coupling(sets: tuple[HingeSet, ...]) -> list[np.ndarray]:
    return _split(sparse.block_diag([each.coupling for each in sets], "csr") if sets[1:] else sets[0].coupling)


def _split(coupling: sparse.csr_array) -> list[np.ndarray]:
    """The diagonal of G, and then the starts, columns and values of its near part and of its far part."""
    diagonal, count = np.maximum(coupling.diagonal(), 0), coupling.shape[0]
    root = np.sqrt(diagonal)
    is_near = np.abs(coupling.data) >= _NEAR_COUPLING * root.repeat(np.diff(coupling.indptr)) * root[coupling.indices]
    starts = np.r_[0, np.cumsum(is_near)][coupling.indptr]
    rest = sparse.csr_array(
        ((coupling.data * ~is_near).astype(np.float32), coupling.indices, coupling.indptr), (count, _padded(count))
    )
    far = rest.tobsr((1, SINGLES))
    indices = [each.astype(np.int32) for each in (starts, coupling.indices[is_near], far.indptr, far.indices)]
    return [diagonal, *indices[:2], coupling.data[is_near], *indices[2:], _aligned(far.data[:, 0], SINGLES)]


class HingeMatrices:
    """What the runs of a system share, in a kernel whose coordinates q have this `basis` and `inverse`, each (n, n).

    `sources` (n + l,) are where q and f are among a run's numbers, and `places` where each of the effects is to go, and
    then the hinges' work. `recorders` (r, effects) are the weights on those effects.
    """

    def __init__(
        self, system: System, basis: np.ndarray, inverse: np.ndarray, sources: np.ndarray, places: np.ndarray
    ) -> None:
        assert system.hinges
        hinges, n, links = system.hinges, system.size, len(system.count)
        effects = np.hstack([hinges.effects[:, :n] @ basis, hinges.effects[:, n:]])
        self.recorders = np.hstack([cleaned(hinges.recorders[:, :n] @ inverse.T), hinges.recorders[:, n:]])
        (self.hinges, outputs), strength = effects.shape, hinges.joined("strength")
        count, inputs, stride = _padded(self.hinges), _padded(n + links, 2), _padded(outputs, 2)
        self._sets, self._lock = tuple(hinges.sets.values()), threading.Lock()
        self.is_coupled = all(each.has_coupling for each in self._sets)
        self.coupling = (
            _coupling(self._sets) if self.is_coupled else _split(sparse.diags_array(_LOCKED * strength[:, 0]).tocsr())
        )
        reach = np.abs(effects[:, : n + links] / strength.min(axis=1, keepdims=True)).max(axis=0)
        reach, factors, sources = (
            np.pad(each, (0, inputs - n - links)) for each in (reach, np.r_[np.ones(n), -system.count], sources)
        )
        self.routine, self.sizes = _compiled().address, [count, inputs, stride, outputs]
        self.arrays = [_aligned(effects, stride), _aligned(effects[:, : n + links].T, count), reach, factors]
        self.arrays += [places.astype(np.int32), sources.astype(np.int32)]

        self.state, self.held = (
            np.zeros((self.hinges, at.WIDTH)),
            np.pad(hinges.joined("gravity"), (0, count - self.hinges)),
        )
        self.state[:, [at.UP, at.DOWN]], self.state[:, at.CLOUGH] = strength, hinges.joined("peak_oriented")
        self.state[:, at.HARDENING], self.state[:, at.YIELD_TIME] = hinges.joined("hardening"), -1
        self.rough = np.zeros((6, count))
        self.rough[[at.ROUGH_HELD, at.LAST_MOMENT]] = self.held
        self.rough[[at.UPPER, at.LOWER], : self.hinges] = (1 - at.MARGIN) * (strength * [1, -1]).T

    def couple(self) -> None:
        """G is slow to find, so until a hinge yields they are all but locked. That run must then be repeated."""
        with self._lock:
            self.coupling = _coupling(self._sets)
            self.is_coupled = True


class HingeRuns:
    """The hinges of a batch. `call` has the address of `step_hinges`, that of the runs' tables, and how many there are.

    Each run has a row of the kernel's `table`, of its working `numbers`, and of the `sums` that preparation.py names.
    """

    def __init__(self, shared: HingeMatrices, table: np.ndarray, numbers: np.ndarray, sums: np.ndarray) -> None:
        (count, _, stride, outputs), rows, self._memory = shared.sizes, [], []
        self._diagonal, *self._coupling = shared.coupling
        for run, own, totals in zip(table, numbers, sums, strict=False):
            lists, vectors = np.zeros((2, count + 1), np.int32), _aligned(np.zeros((3, 0)), stride)
            memory = (
                shared.state.copy(),
                shared.held.copy(),
                _aligned(shared.rough, count),
                *lists,
                vectors,
                np.zeros(outputs + 1),
            )
            # A hinge that only a floor's inertia can load has no stiffness with the floors held.
            memory[0][:, at.STIFFNESS] = np.maximum(self._diagonal, 1e-3 * shared.state[:, at.UP])
            arrays = *shared.arrays, *self._coupling, run, own, totals[STEP:], totals[FAILED_AT:], *memory
            rows.append([*shared.sizes, numbers.dtype == np.float32, 0, 0, *map(address_of, arrays)])
            self._memory.append(memory)
        self._tables = np.array(rows, np.int64)
        self.call = np.array([shared.routine, address_of(self._tables), len(table)], np.int64)

    def ends(self) -> np.ndarray:
        """(runs, 3h): the first three fields of `Rotations`."""
        states = (memory[0].T for memory in self._memory)
        return np.array([np.r_[np.maximum(s[at.MOST], -s[at.LEAST]), s[at.ROTATION], s[at.YIELD_TIME]] for s in states])
