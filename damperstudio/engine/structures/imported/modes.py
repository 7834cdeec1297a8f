"""The lowest natural modes of a whole mesh."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh

from damperstudio.engine.control import Control
from damperstudio.engine.elements.stiffness import Flexibility

# Up to this many degrees of freedom with mass, every mode is found at once.
_MOST_DENSE = 400


class Modes(NamedTuple):
    """By rising size of ω². One that is negative is a way of buckling."""

    squares: np.ndarray  # (modes,) ω², in 1/s²
    shapes: np.ndarray  # (6 · nodes, modes), each with a modal mass of 1
    are_all: bool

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


def lowest_modes(flexibility: Flexibility, masses: np.ndarray, count: int, control: Control) -> Modes:
    """Up to `count` modes, from the eigenvalues of LᵀK⁻¹L. `masses` (6 · nodes,) must have some that can move."""
    transformation = flexibility.transformation
    root = _mass_root((transformation.T @ sparse.diags_array(masses) @ transformation).tocsr())
    rank = root.shape[1]

    def product(vector: np.ndarray) -> np.ndarray:
        control.check()
        return np.asarray(root.T @ flexibility.solve(root @ vector))

    if rank <= max(_MOST_DENSE, 2 * count):
        matrix = root.T @ flexibility.solve(root)
        values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
    else:
        start = np.random.default_rng(0).standard_normal(rank)
        values, vectors = eigsh(LinearOperator((rank, rank), product, dtype=float), count, v0=start, tol=1e-8)
    order = np.argsort(-np.abs(values))[:count]
    order = order[np.abs(values[order]) > 1e-14 * np.abs(values).max()]  # the rest is rounding
    shapes = transformation @ flexibility.solve(root @ vectors[:, order]) / values[order]
    return Modes(1 / values[order], shapes, len(order) < count or count >= rank)
