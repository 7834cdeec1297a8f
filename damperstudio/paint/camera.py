"""From points on the site to pixels."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPolygonF

from damperstudio.report.shapes import Scene

_MARGIN = (14, 8, 30)  # pixels: top, right, bottom


@dataclass(frozen=True)
class Camera:
    """`centre` is the point on the site that it turns about."""

    matrix: np.ndarray  # (2, 3)
    offset: np.ndarray
    width: float
    centre: np.ndarray

    @classmethod
    def fitting(cls, scene: Scene, width: float, height: float) -> "Camera":
        """For a scene at rest, with room for it to sway."""
        parts = [each.points.reshape(-1, 3) for group in (scene.members, scene.lines, scene.devices) for each in group]
        points = np.concatenate([np.zeros((int(not any(map(len, parts))), 3)), *parts])
        flat, sway = points @ scene.projection.T, scene.margin * np.linalg.norm(scene.projection[:, :2], axis=1)
        low, high = flat.min(axis=0) - sway - (0, 0.2 * scene.margin), flat.max(axis=0) + sway
        left, (top, right, bottom) = scene.left_margin, _MARGIN
        room = np.array([width - left - right, height - top - bottom])
        scale = (room / np.maximum(high - low, 1e-9)).min()
        offset = room / 2 + (left, top) - scale * (low + high) / 2
        return cls(scale * scene.projection, offset, width, (points.min(axis=0) + points.max(axis=0)) / 2)

    def turned(self, projection: np.ndarray) -> "Camera":
        """Looking from elsewhere, at the same scale."""
        matrix = np.linalg.norm(self.matrix[0]) * projection
        return replace(self, matrix=matrix, offset=self.pixels(self.centre) - matrix @ self.centre)

    def zoomed(self, factor: float, shift: np.ndarray) -> "Camera":
        """Each pixel goes to `factor` times itself, plus `shift`."""
        return replace(self, matrix=factor * self.matrix, offset=factor * self.offset + shift)

    def pixels(self, points: np.ndarray) -> np.ndarray:
        return points @ self.matrix.T + self.offset

    def depths(self, points: np.ndarray) -> np.ndarray:
        """Greater for points further from the eye."""
        return points @ np.cross(*self.matrix)

    def polygon(self, points: np.ndarray) -> QPolygonF:
        return QPolygonF([QPointF(x, y) for x, y in self.pixels(points).tolist()])
