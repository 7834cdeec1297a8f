"""What the solid storeys of a 3D view hide from the eye."""

import numpy as np

from damperstudio.paint.camera import Camera
from damperstudio.report.shapes import Scene

_ON_FACE = 0.35  # m: what is this near to a face is on it, and not behind it


class Sight:
    """A scene with no solids hides nothing. `towards` is the direction of the eye, in plan."""

    def __init__(self, scene: Scene, camera: Camera) -> None:
        self.solids, (right, down) = scene.solids, camera.matrix
        self._right = right[:2] / max(np.linalg.norm(right[:2]), 1e-12)
        self.towards = np.array([self._right[1], -self._right[0]])
        self._slope = np.linalg.norm(down[:2]) / max(abs(down[2]), 1e-9)
        counts = np.array([len(solid.head) for solid in self.solids], int)
        feet = np.concatenate([np.zeros((0, 3)), *(solid.foot for solid in self.solids)])
        heads = np.concatenate([np.zeros((0, 3)), *(solid.head for solid in self.solids)])
        following = np.arange(len(feet)) + 1
        following[np.cumsum(counts) - 1] -= counts
        # Every side of every solid: the solid that it is of, and its four corners.
        self.owners = np.repeat(np.arange(len(counts)), counts)
        self.faces = np.stack([feet, feet[following], heads[following], heads], axis=1)
        self._starts = (feet + heads)[:, :2] / 2
        self._runs = self._starts[following] - self._starts
        # How far each is turned to the eye, from 1 down to −1 for one that is turned away.
        self.facing = self._runs @ self._right / np.maximum(np.linalg.norm(self._runs, axis=1), 1e-9)

    def _crossings(self, points: np.ndarray, point: np.ndarray, face: np.ndarray) -> tuple[np.ndarray, ...]:
        """Of these pairs, those in which the way from the point to the eye crosses the face in plan; and how far on."""
        aside = (points[:, :2] @ self._right)[point] - (self._starts @ self._right)[face]
        run = (self._runs @ self._right)[face]
        crosses = (aside < 0) != (aside < run)
        point, face, share = point[crosses], face[crosses], aside[crosses] / run[crosses]
        distance = (self._starts[face] + share[:, None] * self._runs[face] - points[point, :2]) @ self.towards
        clear = distance * np.abs(self.facing[face]) > _ON_FACE
        return point[clear], face[clear], distance[clear]

    def behind(self, points: np.ndarray, layers: np.ndarray, solid_layers: np.ndarray) -> np.ndarray:
        """(k,): which points are behind a face, in plan, of a solid that is in the same layer."""
        order = np.argsort(face_layers := solid_layers[self.owners])
        first, last = np.searchsorted(face_layers[order], [layers, layers + 1])
        point = np.repeat(np.arange(len(points)), last - first)
        face = order[np.arange(len(point)) + (last - np.cumsum(last - first))[point]]
        return np.bincount(self._crossings(points, point, face)[0], minlength=len(points)) > 0

    def hidden(self, points: np.ndarray) -> np.ndarray:
        """(k,): which points cannot be seen."""
        start, end, own = (each @ self._right for each in (self._starts, self._starts + self._runs, points[:, :2]))
        point, face, distance = self._crossings(points, *np.nonzero((start > own[:, None]) != (end > own[:, None])))
        low, high = self.faces[face, 0, 2], self.faces[face, 3, 2]
        z, is_under = points[point, 2] + self._slope * distance, points[point, 2] < high - 0.01
        found = np.bincount(point[is_under & (low <= z) & (z <= high)], minlength=len(points)) > 0
        # A way that passes over a solid's outline an odd number of times has come out through its top.
        over, solids = is_under & (z > high), max(len(self.solids), 1)
        pairs, times = np.unique(point[over] * solids + self.owners[face[over]], return_counts=True)
        found[pairs[times % 2 == 1] // solids] = True
        return found

    def far_to_near(self, buildings: list[str]) -> list[str]:
        """Those with no solid come last."""
        boxes = {}
        for name in buildings:
            if own := [solid.foot[:, :2] * np.sign(self.towards) for solid in self.solids if solid.building == name]:
                boxes[name] = np.concatenate(own).min(axis=0), np.concatenate(own).max(axis=0)

        def rank(name: str) -> tuple[bool, int]:
            passed = (bool((boxes[name][0] >= high - 1e-6).any()) for _, high in boxes.values() if name in boxes)
            return name not in boxes, sum(passed)

        return sorted(buildings, key=rank)
