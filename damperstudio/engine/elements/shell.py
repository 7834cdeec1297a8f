"""Flat shells of three or four nodes. Everything is in SI.

The membrane has drilling rotations: Allman's interpolation with a bubble, after Ibrahimbegovic, Taylor and Wilson, "A
Robust Quadrilateral Membrane Finite Element with Drilling Degrees of Freedom". The plate is Katili's, from "A New
Discrete Kirchhoff-Mindlin Element Based on Mindlin-Reissner Plate Theory and Assumed Shear Strain Fields". With no
transverse shear deformation it is the discrete Kirchhoff element, DKT or DKQ.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

_CORNERS = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
_CHUNK = 4000  # elements at once, which bounds the memory


class _Point(NamedTuple):
    """An integration point of an element with c corners. Side k leads from corner k to the next."""

    weight: float
    linear: np.ndarray  # (c,) the corners' shape functions
    slopes: np.ndarray  # (2, 2c + 1) along the natural axes: of those, of each side's quadratic, and of the bubble
    shear: np.ndarray  # (2, c) the natural shear strains, from each side's shear strain times its length


def _quadrilateral(order: int) -> Iterator[_Point]:
    places, weights = np.polynomial.legendre.leggauss(order)
    a, b = _CORNERS.T
    for x, first in zip(places, weights, strict=True):
        for y, second in zip(places, weights, strict=True):
            along_x = [*(a * (1 + b * y) / 4), -x * (1 - y), (1 - y * y) / 2, -x * (1 + y), (y * y - 1) / 2]
            along_y = [*(b * (1 + a * x) / 4), (x * x - 1) / 2, -y * (1 + x), (1 - x * x) / 2, -y * (1 - x)]
            slopes = np.array([[*along_x, -2 * x * (1 - y * y)], [*along_y, -2 * y * (1 - x * x)]])
            shear = np.array([[1 - y, 0, -1 - y, 0], [0, 1 + x, 0, x - 1]]) / 4
            yield _Point(first * second, (1 + a * x) * (1 + b * y) / 4, slopes, shear)


def _triangle(order: int) -> Iterator[_Point]:
    """At its centre, or at three points. It has no bubble."""
    places = [(1 / 3, 1 / 3)] if order == 1 else [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
    for x, y in places:
        z = 1 - x - y
        slopes = np.array([[-1, 1, 0, 4 * (z - x), 4 * y, -4 * y, 0], [-1, 0, 1, -4 * x, 4 * x, 4 * (z - y), 0]])
        shear = np.array([[1 - y, -y, -y], [x, x, x - 1]])
        yield _Point(0.5 / len(places), np.array([z, x, y]), slopes, shear)


def _points(corners: int, order: int) -> Iterator[_Point]:
    return _quadrilateral(order) if corners == 4 else _triangle(order)


def _strains(along_x: np.ndarray, along_y: np.ndarray) -> np.ndarray:
    """(s, 3, d): the symmetric gradient of a plane field, from its two components' gradients, each (s, 2, d)."""
    return np.stack([along_x[:, 0], along_y[:, 1], along_x[:, 1] + along_y[:, 0]], axis=1)


def plane_stress(young: float, poisson: float, modifiers: tuple[float, ...]) -> np.ndarray:
    """(3, 3) in Pa, with a factor on the stiffness along axis 1, along axis 2, and in shear."""
    matrix = young / (1 - poisson**2) * np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]])
    return matrix * np.sqrt(np.outer(modifiers, modifiers))


@dataclass(frozen=True)
class Shells:
    """s shells of c corners each, which run anticlockwise about axis 3. A warped one is flattened, on rigid offsets."""

    nodes: np.ndarray  # (s, c)
    corners: np.ndarray  # (s, c, 3)
    axes: np.ndarray  # (s, 3, 3) local axes as rows
    membrane: np.ndarray  # (s, 3, 3) N/m: forces from strains
    bending: np.ndarray  # (s, 3, 3) N·m: moments from curvatures
    shear: np.ndarray  # (s,) N/m: the transverse shear stiffness, infinite in a thin plate

    def chunks(self) -> Iterator["Shells"]:
        for start in range(0, len(self.nodes), _CHUNK):
            own = slice(start, start + _CHUNK)
            yield Shells(
                *(a[own] for a in (self.nodes, self.corners, self.axes, self.membrane, self.bending, self.shear))
            )

    @property
    def dofs(self) -> np.ndarray:
        """(s, 6c)"""
        return (6 * self.nodes[:, :, None] + np.arange(6)).reshape(len(self.nodes), -1)

    @cached_property
    def _local(self) -> np.ndarray:
        return (self.corners - self.corners.mean(axis=1, keepdims=True)) @ self.axes.transpose(0, 2, 1)

    @cached_property
    def _sides(self) -> np.ndarray:
        """(s, c, 2)"""
        return np.roll(self._local[..., :2], -1, axis=1) - self._local[..., :2]

    def _at(self, order: int) -> Iterator[tuple[_Point, np.ndarray, np.ndarray, np.ndarray]]:
        """Each point, the area that it stands for (s,), its slopes along axes 1 and 2, and the inverse Jacobian."""
        count = self.nodes.shape[1]
        for point in _points(count, order):
            jacobian = point.slopes[:, :count] @ self._local[..., :2]
            inverse = np.linalg.inv(jacobian)
            yield point, point.weight * np.linalg.det(jacobian), inverse @ point.slopes, inverse

    def tributary_areas(self) -> np.ndarray:
        """(s, c) in m²."""
        return np.sum([area[:, None] * point.linear for point, area, _, _ in self._at(2)], axis=0)

    def _membrane_gradients(self, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of u and of v, each (s, 2, 3c + 2): on the corners' u, their v, their rotations, and the bubble's u and v."""
        c = self.nodes.shape[1]
        gradients = np.zeros((2, len(self.nodes), 2, 3 * c + 2))
        for axis, outward in enumerate((self._sides[..., 1], -self._sides[..., 0])):
            bulge = slopes[..., c : 2 * c] * outward[:, None] / 8
            gradients[axis, ..., axis * c : (axis + 1) * c] = slopes[..., :c]
            gradients[axis, ..., 2 * c : 3 * c] = np.roll(bulge, 1, axis=2) - bulge
            gradients[axis, ..., 3 * c + axis] = slopes[..., -1]
        return gradients[0], gradients[1]

    def _membrane_stiffness(self) -> np.ndarray:
        """(s, 3c, 3c)"""
        c = self.nodes.shape[1]
        stiffness, rigidity = np.zeros((len(self.nodes), 3 * c + 2, 3 * c + 2)), self.membrane[:, 2, 2]
        mismatches, areas = [], []
        for point, area, slopes, _ in self._at(3):
            u, v = self._membrane_gradients(slopes)
            strains = _strains(u, v)
            stiffness += strains.transpose(0, 2, 1) @ (area[:, None, None] * self.membrane) @ strains
            mismatch = (v[:, 0] - u[:, 1]) / 2  # between the material's rotation and the nodes'
            mismatch[:, 2 * c : 3 * c] -= point.linear
            mismatches.append(mismatch)
            areas.append(area)
        rows, weights = np.stack(mismatches, axis=1), np.stack(areas, axis=1)[..., None]
        mean = (weights * rows).sum(axis=1) / weights.sum(axis=1)
        stiffness += (rigidity * weights.sum(axis=(1, 2)))[:, None, None] * mean[:, :, None] * mean[:, None]
        # A trace of the same, point by point, holds the one mode that the mean leaves free.
        stiffness += 1e-5 * rigidity[:, None, None] * (rows.transpose(0, 2, 1) @ (weights * rows))
        own, coupling, bubble = stiffness[:, :-2, :-2], stiffness[:, -2:, :-2], stiffness[:, -2:, -2:]
        return own - coupling.transpose(0, 2, 1) @ np.linalg.pinv(bubble, hermitian=True) @ coupling

    def _plate_stiffness(self) -> np.ndarray:
        """(s, 3c, 3c), on the corners' w, and their rotations about axes 1 and 2."""
        count, c = self.nodes.shape
        length = np.linalg.norm(self._sides, axis=2)
        cosine, sine = (self._sides / length[..., None]).transpose(2, 0, 1)
        phi = 12 * (self.bending[:, 0, 0] / self.shear)[:, None] / length**2
        # Each side's extra rotation at its middle. The normal turns towards axis 1 by θ2, and towards axis 2 by −θ1.
        ends, rise = np.eye(c) + np.roll(np.eye(c), 1, axis=1), np.roll(np.eye(c), 1, axis=1) - np.eye(c)
        parts = rise / length[..., None], -sine[..., None] * ends / 2, cosine[..., None] * ends / 2
        extra = -1.5 / (1 + phi[..., None]) * np.concatenate(parts, axis=2)
        side_shear = -2 / 3 * (phi * length)[..., None] * extra
        shear = np.where(np.isfinite(self.shear), self.shear, 0)
        stiffness = np.zeros((count, 3 * c, 3 * c))
        for point, area, slopes, inverse in self._at(2):
            first, second = ((slopes[..., c : 2 * c] * each[:, None]) @ extra for each in (cosine, sine))
            first[..., 2 * c :] += slopes[..., :c]
            second[..., c : 2 * c] -= slopes[..., :c]
            curvatures, strains = _strains(first, second), inverse @ point.shear @ side_shear
            stiffness += curvatures.transpose(0, 2, 1) @ (area[:, None, None] * self.bending) @ curvatures
            stiffness += (area * shear)[:, None, None] * (strains.transpose(0, 2, 1) @ strains)
        return stiffness

    @cached_property
    def _to_local(self) -> np.ndarray:
        """(s, 6c, 6c): from the nodes' displacements to the corners' u, then their v, θ3, w, θ1 and θ2."""
        count, c = self.nodes.shape
        rows, axes = np.zeros((count, 6, c, c, 6)), self.axes
        for corner in range(c):
            own, height = rows[:, :, corner, corner], self._local[:, corner, 2, None]
            own[:, [0, 1, 3], :3], own[:, [4, 5, 2], 3:] = axes, axes
            own[:, 0, 3:], own[:, 1, 3:] = -height * axes[:, 1], height * axes[:, 0]
        return rows.reshape(count, 6 * c, 6 * c)

    def stiffness(self) -> np.ndarray:
        """(s, 6c, 6c), in global axes."""
        in_plane, across = np.split(self._to_local, 2, axis=1)
        stiffness = in_plane.transpose(0, 2, 1) @ self._membrane_stiffness() @ in_plane
        if self.bending.any():
            stiffness += across.transpose(0, 2, 1) @ self._plate_stiffness() @ across
        return stiffness

    def membrane_forces(self, displacements: np.ndarray) -> np.ndarray:
        """(s, 3) in N/m: the mean of N11, N22 and N12 over each, from all the nodes' displacements (6 · nodes,)."""
        in_plane = np.split(self._to_local, 2, axis=1)[0] @ displacements[self.dofs][..., None]
        parts = [(area, _strains(*self._membrane_gradients(slopes))[..., :-2]) for _, area, slopes, _ in self._at(2)]
        areas, strains = (np.array(each) for each in zip(*parts, strict=True))
        mean = np.einsum("ps,psij->sij", areas / areas.sum(axis=0), strains)
        return (self.membrane @ mean @ in_plane)[..., 0]

    def geometric_stiffness(self, displacements: np.ndarray) -> np.ndarray:
        """(s, c, c) in N/m: ∫∇Nᵀσ∇N under its mean membrane forces, the same along every axis."""
        forces, c = self.membrane_forces(displacements)[:, [[0, 2], [2, 1]]], self.nodes.shape[1]
        parts = [
            s[..., :c].transpose(0, 2, 1) @ (area[:, None, None] * forces) @ s[..., :c] for _, area, s, _ in self._at(2)
        ]
        return np.sum(parts, axis=0)
