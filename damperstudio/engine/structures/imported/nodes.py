"""The nodes of a mesh that is being made. Positions are in m."""

from itertools import product

import numpy as np
from scipy.spatial import KDTree

from damperstudio.language import message
from damperstudio.model.imported.description import ModelError

MOST_NODES = 150_000
_CELL = 0.5  # m, of the grid in which near points are looked for
_SHIFT = 0.137  # m, which keeps round coordinates off that grid's lines


class Nodes:
    """Points within `tolerance` of each other are one node."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self._points: list[list[float]] = []
        self._cells: dict[tuple[int, ...], list[int]] = {}
        self._positions, self._tree = np.zeros((0, 3)), KDTree(np.zeros((0, 3)))

    def __len__(self) -> int:
        return len(self._points)

    def __getitem__(self, nodes: list[int]) -> np.ndarray:
        return np.array([self._points[node] for node in nodes])

    @property
    def positions(self) -> np.ndarray:
        """(nodes, 3)"""
        if len(self._positions) < len(self):
            self._positions = np.array(self._points)
            self._tree = KDTree(self._positions)
        return self._positions

    def add(self, points: np.ndarray, merge: bool = True) -> list[int]:
        """The node at each of these points (k, 3)."""
        tolerance, found = self.tolerance, []
        cells = (np.floor((points + _SHIFT + side * tolerance) / _CELL).astype(int).tolist() for side in (-1, 0, 1))
        for point, low, own, high in zip(points.tolist(), *cells, strict=True):
            near = [tuple(own)] if low == high else product(*(range(a, b + 1) for a, b in zip(low, high, strict=True)))
            node = self._among([n for cell in near for n in self._cells.get(cell, ())], point) if merge else None
            if node is None:
                node = len(self)
                self._cells.setdefault(tuple(own), []).append(node)
                self._points.append(point)
            found.append(node)
        self.require_room(0)
        return found

    def require_room(self, more: float) -> None:
        if len(self) + more > MOST_NODES:
            raise ModelError(
                message(
                    "its mesh has over {most} nodes, which is the limit; mesh its floors more coarsely", most=MOST_NODES
                )
            )

    def _among(self, nodes: list[int], point: list[float]) -> int | None:
        x, y, z = point
        for node in nodes:
            a, b, c = self._points[node]
            if (a - x) ** 2 + (b - y) ** 2 + (c - z) ** 2 <= self.tolerance**2:
                return node
        return None

    def between(self, pairs: np.ndarray) -> dict[int, list[tuple[float, int]]]:
        """For each pair of nodes (k, 2) with others on the line between: those, with their shares of the way."""
        positions, tolerance = self.positions, self.tolerance
        starts, spans = positions[pairs[:, 0]], positions[pairs[:, 1]] - positions[pairs[:, 0]]
        lengths = np.linalg.norm(spans, axis=1)
        near = self._tree.query_ball_point(starts + spans / 2, np.maximum(lengths / 2 - tolerance, 0))
        pair = np.arange(len(pairs)).repeat([len(each) for each in near])
        node = np.concatenate([[], *near]).astype(int)
        arms = positions[node] - starts[pair]
        shares = (arms * spans[pair]).sum(axis=1) / lengths[pair] ** 2
        on = np.linalg.norm(arms - shares[:, None] * spans[pair], axis=1) <= tolerance
        found: dict[int, list[tuple[float, int]]] = {}
        for k, share, each in sorted(zip(pair[on].tolist(), shares[on].tolist(), node[on].tolist(), strict=True)):
            if k not in found or (share - found[k][-1][0]) * lengths[k] > tolerance / 2:
                found.setdefault(k, []).append((share, each))
        return found
