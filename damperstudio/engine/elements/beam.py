"""The elastic 3D beam-column, with shear deformation, end releases, rigid zones and offsets. Everything is in SI.

It is written in its six basic deformations, which leave out rigid-body motion (Filippou and Fenves, "Methods of
Analysis for Earthquake-Resistant Structures"): the extension, the twist, and the end rotations from the chord, about
axis 3 at i and j, and then about axis 2 at i and j.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from damperstudio.model.imported.description import member_axes

# For each of `END_FORCES`: that force from the basic forces. A shear is this over the length.
_END_FORCES = np.array(
    [
        [[1, 0, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1], [0, 1, 0, 0, 0, 0], *np.eye(6)[[4 + end, 2 + end]]]
        for end in (0, 1)
    ],
    float,
).reshape(12, 6)
_SHEARS = (1, 2, 7, 8)


@dataclass(frozen=True)
class Beams:
    """b beam-columns."""

    nodes: np.ndarray  # (b, 2)
    spans: np.ndarray  # (b, 3) from end i to end j of the centroidal axis
    angles: np.ndarray  # (b,) degrees
    rigidities: np.ndarray  # (b, 6) EA, GA2, GA3, GJ, EI22, EI33. A GA of zero means no shear deformation
    releases: np.ndarray | None = None  # (b, 12) the stiffness of each end force's connection, infinite if continuous
    rigid_lengths: np.ndarray | None = None  # (b, 2) rigid in bending and shear only
    offsets: np.ndarray | None = None  # (b, 2, 3) from the nodes to the axis

    @cached_property
    def axes(self) -> np.ndarray:
        return member_axes(self.spans, self.angles)

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.linalg.norm(self.spans, axis=1)

    @cached_property
    def flexible_lengths(self) -> np.ndarray:
        return self.lengths if self.rigid_lengths is None else self.lengths - self.rigid_lengths.sum(axis=1)

    @property
    def dofs(self) -> np.ndarray:
        """(b, 12)"""
        return (6 * self.nodes[:, :, None] + np.arange(6)).reshape(-1, 12)

    @cached_property
    def compatibility(self) -> np.ndarray:
        """(b, 6, 12): the basic deformations, from the displacements of the two nodes."""
        (first, second, third), length = self.axes.transpose(1, 0, 2), self.flexible_lengths[:, None]
        rows = np.zeros((len(self.nodes), 6, 2, 2, 3))  # by end, then translation or rotation
        for end, sign in enumerate((-1, 1)):
            rows[:, 0, end, 0] = rows[:, 1, end, 1] = sign * first
            share = 0 if self.rigid_lengths is None else self.rigid_lengths[:, end, None] / length
            for row, across, about in ((2, second, third), (4, -third, second)):
                rows[:, row : row + 2, end, 0] = (-sign * across / length)[:, None]
                rows[:, row : row + 2, end, 1] = (share * about)[:, None]
                rows[:, row + end, end, 1] += about
        if self.offsets is not None:  # the axis moves by u + θ × r
            rows[:, :, :, 1] += np.cross(self.offsets[:, None], rows[:, :, :, 0])
        return rows.reshape(-1, 6, 12)

    @cached_property
    def basic_stiffness(self) -> np.ndarray:
        """(b, 6, 6), with the releases condensed out."""
        (axial, shear2, shear3, torsion, weak, strong), length = self.rigidities.T, self.flexible_lengths
        stiffness = np.zeros((len(length), 6, 6))
        stiffness[:, 0, 0], stiffness[:, 1, 1] = axial / self.lengths, torsion / self.lengths
        for i, bending, shear in ((2, strong, shear2), (4, weak, shear3)):
            phi = 12 * bending / length**2 / np.where(shear > 0, shear, np.inf)
            stiffness[:, i, i] = stiffness[:, i + 1, i + 1] = bending / length * (4 + phi) / (1 + phi)
            stiffness[:, i, i + 1] = stiffness[:, i + 1, i] = bending / length * (2 - phi) / (1 + phi)
        if self.releases is not None:
            whole = stiffness.copy()
            for force, weights in enumerate(_END_FORCES):
                some = np.flatnonzero(np.isfinite(self.releases[:, force]))
                spring = self.releases[some, force] * (length[some] ** 2 if force in _SHEARS else 1)
                column = stiffness[some] @ weights
                pivot = spring + column @ weights
                # What earlier releases have freed already is left alone.
                pivot[pivot <= 1e-12 * (whole[some] @ weights @ weights)] = np.inf
                stiffness[some] -= column[:, :, None] * column[:, None] / pivot[:, None, None]
            stiffness[np.abs(stiffness) < 1e-12 * np.abs(whole)] = 0
        return stiffness

    def stiffness(self) -> np.ndarray:
        """(b, 12, 12), in global axes."""
        return self.compatibility.transpose(0, 2, 1) @ self.basic_stiffness @ self.compatibility

    def basic_forces(self, displacements: np.ndarray) -> np.ndarray:
        """(b, 6), from all the nodes' displacements (6 · nodes,). The first is the axial force, positive in tension."""
        return (self.basic_stiffness @ (self.compatibility @ displacements[self.dofs][..., None]))[..., 0]
