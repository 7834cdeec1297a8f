"""The lowest natural modes of a whole mesh."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh

from damperstudio.engine.control import Control

# Up to this many degrees of freedom with mass, every mode is found at once.
_MOST_DENSE = 200
MOST_MODES = 128

Solve = Callable[[np.ndarray], np.ndarray]


class Modes(NamedTuple):
    """By rising size of ω². One that is negative is a way of buckling."""

    squares: np.ndarray  # (modes,) ω², in 1/s²
    shapes: np.ndarray  # (6 · nodes, modes), each with a modal mass of 1

    @property
    def periods(self) -> np.ndarray:
        return np.asarray(2 * np.pi / np.sqrt(self.squares))


def _mass_root(mass: sparse.csr_array) -> sparse.csc_array:
    """L with M = LLᵀ, and as few columns as M has rank. M is diagonal but for a small block for each constraint."""
    _, labels = connected_components(mass != 0, directed=False)
    sizes, diagonal = np.bincount(labels), mass.diagonal()
    alone = np.flatnonzero((sizes[labels] == 1) & (diagonal > 0))
    every = sparse.eye_array(len(labels), format="csc")
    parts = [every[:, alone] @ sparse.diags_array(np.sqrt(diagonal[alone]))] if len(alone) else []
    for label in np.flatnonzero(sizes > 1):
        own = np.flatnonzero(labels == label)
        scale = np.sqrt(diagonal[own])
        values, vectors = np.linalg.eigh(mass[own][:, own].toarray() / np.outer(scale, scale))
        root = (scale[:, None] * vectors * np.sqrt(values.clip(0)))[:, values > 1e-10]
        parts.append(every[:, own] @ sparse.csc_array(root))
    return sparse.hstack(parts, format="csc")


class Eigenproblem:
    """Modes from the eigenvalues of LᵀK⁻¹L. `masses` (6 · nodes,) must have some that can move.

    `transformation` gives all the displacements from the independent ones.
    """

    def __init__(self, transformation: sparse.csr_array, masses: np.ndarray, control: Control) -> None:
        self._transformation, self._control = transformation, control
        self._root = _mass_root((transformation.T @ sparse.diags_array(masses) @ transformation).tocsr())
        self.rank = self._root.shape[1]

    def lowest(self, solve: Solve, count: int, is_enough: Callable[[Modes], bool]) -> Modes:
        """`count` modes, or twice as many as often as it takes to have enough. `solve` applies K⁻¹."""
        root, rank, dense = self._root, self.rank, None

        def product(vector: np.ndarray) -> np.ndarray:
            self._control.check()
            return np.asarray(root.T @ solve(root @ vector))

        while True:
            count = min(count, MOST_MODES)
            if rank <= max(_MOST_DENSE, 3 * count):
                values, vectors = dense = dense or np.linalg.eigh(root.T @ solve(root))
            else:
                start = np.random.default_rng(0).standard_normal(rank)
                values, vectors = eigsh(LinearOperator((rank, rank), product, dtype=float), count, v0=start, tol=1e-8)
            order = np.argsort(-np.abs(values))[:count]
            order = order[np.abs(values[order]) > 1e-14 * np.abs(values).max()]  # the rest is rounding
            modes = Modes(1 / values[order], self._transformation @ solve(root @ vectors[:, order]) / values[order])
            if len(order) < count or count >= min(rank, MOST_MODES) or is_enough(modes):
                return modes
            count *= 2
