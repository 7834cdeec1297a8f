"""From points on the site to pixels."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPolygonF

from damperstudio.report.shapes import Scene

_MOST_BORDER = 0.5  # of the width or the height


@dataclass(frozen=True)
class Camera:
    """`centre` is the point on the site that it turns about."""

    matrix: np.ndarray  # (2, 3)
    offset: np.ndarray
    width: float
    height: float
    centre: np.ndarray

    @classmethod
    def fitting(cls, scene: Scene, width: float, height: float, line: float = 12, key_rows: int = 0) -> "Camera":
        """For a scene at rest, with room for it to sway, for labels `line` pixels high, and for a key above."""
        parts = [each.points.reshape(-1, 3) for group in (scene.members, scene.lines, scene.devices) for each in group]
        parts += [grid.ends for grid in scene.grids]
        points = np.concatenate([np.zeros((int(not any(map(len, parts))), 3)), *parts])
        flat, sway = points @ scene.projection.T, scene.margin * np.linalg.norm(scene.projection[:, :2], axis=1)
        low, high = flat.min(axis=0) - sway, flat.max(axis=0) + sway
        key_rows = max(key_rows, any(label.role == "mass" for label in scene.labels))
        size, borders = np.array([width, height]), line * np.add(scene.borders, [0, 1.2 * key_rows, 0, 0]).reshape(2, 2)
        borders *= np.minimum(_MOST_BORDER * size / borders.sum(axis=0), 1)
        room = size - borders.sum(axis=0)
        scale = (room / np.maximum(high - low, 1e-9)).min()
        offset = room / 2 + borders[0] - scale * (low + high) / 2
        return cls(scale * scene.projection, offset, width, height, (points.min(axis=0) + points.max(axis=0)) / 2)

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

    def sees(self, pixels: np.ndarray) -> np.ndarray:
        """(k,): which of the shapes (k, corners, 2) may reach into the picture."""
        size = self.width, self.height
        return np.asarray(((pixels.max(axis=1) > -20) & (pixels.min(axis=1) < np.add(size, 20))).all(axis=1))

    def polygon(self, points: np.ndarray) -> QPolygonF:
        return polygon(self.pixels(points).tolist())


def polygon(pixels: list[list[float]]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in pixels])


def distances(point: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """(k,): from a pixel to each of the lines (k, 2, 2)."""
    offset, along = point - lines[:, 0], lines[:, 1] - lines[:, 0]
    share = np.clip((offset * along).sum(axis=1) / np.maximum((along * along).sum(axis=1), 1e-9), 0, 1)
    return np.asarray(np.linalg.norm(offset - share[:, None] * along, axis=1))
