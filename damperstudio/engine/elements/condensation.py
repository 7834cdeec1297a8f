"""Static condensation of a mesh to a few coordinates (Chopra, "Dynamics of Structures", section 9.3).

Each coordinate is a weighted sum of displacements, q = Pᵀu, and the force on it is spread by the same weights. Whatever
else the mesh can do has no mass, and is kept exactly: as the stiffness on q, and as the give between a damper's ends.
"""

import threading
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from damperstudio.engine.elements.stiffness import Flexibility

# The members' give is rounding below this share of the flexibility between the same two nodes with no floor held.
_NO_GIVE = 1e-8


def axial_rows(positions: np.ndarray, pairs: np.ndarray) -> sparse.csr_array:
    """(k, 6 · nodes): how far each pair of nodes (k, 2) moves apart."""
    spans = positions[pairs[:, 1]] - positions[pairs[:, 0]]
    along = spans / (np.linalg.norm(spans, axis=1, keepdims=True) + 1e-300)
    columns = (6 * pairs[:, :, None] + np.arange(3)).ravel()
    entries = np.hstack([-along, along]).ravel(), (np.arange(len(pairs)).repeat(6), columns)
    return sparse.csr_array(entries, shape=(len(pairs), 6 * len(positions)))


class Condensation:
    """`weights` is P, (independent, m). `stiffness` is (m, m), on the coordinates. Raises LinAlgError if unstable."""

    def __init__(self, flexibility: Flexibility, weights: sparse.sparray, positions: np.ndarray) -> None:
        self.flexibility, self._positions = flexibility, positions
        self._shapes = flexibility.solve(weights)  # under a unit force on each coordinate
        own = weights.T @ self._shapes
        self.stiffness = cho_solve(cho_factor((own + own.T) / 2), np.eye(len(own)))
        self.stiffness = (self.stiffness + self.stiffness.T) / 2
        self._pairs: dict[tuple[int, int], int] = {}
        self._solved = np.zeros((len(self._shapes), 0))  # under a unit tension between each pair, with no floor held
        self._stretch, self._give = np.zeros((0, len(own))), np.zeros((0, 0))
        self._lock = threading.Lock()

    def motion(self, rows: sparse.sparray) -> np.ndarray:
        """(k, m): quantities that are `rows` (k, 6 · nodes) of the displacements, from the coordinates."""
        return np.asarray((rows @ self.flexibility.transformation) @ self._shapes @ self.stiffness)

    def held(self, loads: np.ndarray | sparse.sparray) -> np.ndarray:
        """As `Flexibility.solve`, with every coordinate held at zero."""
        return np.asarray(self.flexibility.solve(loads) - self._shapes @ (self.stiffness @ (loads.T @ self._shapes).T))

    def under(self, rows: sparse.sparray, loads: sparse.sparray) -> np.ndarray:
        """(k, cases): those quantities under `loads` (cases, 6 · nodes), with every coordinate held at zero."""
        transformation = self.flexibility.transformation
        return np.asarray((rows @ transformation) @ self.held((loads @ transformation).T))

    def _indices(self, pairs: np.ndarray) -> np.ndarray:
        """Where each pair of nodes is among those that have been solved for."""
        wanted = [(first, second) for first, second in pairs.tolist()]
        with self._lock:
            if new := [pair for pair in dict.fromkeys(wanted) if pair not in self._pairs]:
                self._add(new)
        return np.array([self._pairs[pair] for pair in wanted], int)

    def _add(self, new: Sequence[tuple[int, int]]) -> None:
        every = [*self._pairs, *new]
        rows = axial_rows(self._positions, np.array(every)) @ self.flexibility.transformation
        self._solved = np.hstack([self._solved, self.flexibility.solve(rows[len(self._pairs) :].T)])
        free, moved = rows @ self._solved, rows @ self._shapes
        self._stretch = moved @ self.stiffness
        give = free - self._stretch @ moved.T
        gives = give.diagonal() > _NO_GIVE * free.diagonal()
        self._give = (give + give.T) / 2 * np.outer(gives, gives)
        self._pairs = {pair: index for index, pair in enumerate(every)}

    def stretch(self, pairs: np.ndarray) -> np.ndarray:
        """(k, m): how far each pair of nodes (k, 2) moves apart, from the coordinates, with no force between them."""
        indices = self._indices(pairs)
        return self._stretch[indices]

    def give(self, seen: np.ndarray, loaded: np.ndarray) -> np.ndarray:
        """(seen, loaded) in m/N: how far pairs of nodes move apart as others are pushed apart, with q held."""
        indices = np.ix_(self._indices(seen), self._indices(loaded))
        return self._give[indices]

    def local_motion(self, rows: sparse.sparray, loaded: np.ndarray) -> np.ndarray:
        """(k, loaded): the same for the quantities that are `rows` (k, 6 · nodes) of the displacements."""
        indices, rows = self._indices(loaded), rows @ self.flexibility.transformation
        return np.asarray((rows @ self._solved)[:, indices] - (rows @ self._shapes) @ self._stretch[indices].T)
