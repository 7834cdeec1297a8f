"""The forces in a building's members and at its supports, from the histories of one run. Everything is in SI."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from damperstudio.engine.elements.condensation import axial_rows
from damperstudio.engine.elements.stiffness import elastic_stiffness
from damperstudio.engine.structures.framework import FrameHinges, Framework

_SAMPLES_AT_ONCE, _HINGES_AT_ONCE = 256, 256
# From the basic forces: the axial force, the moments about axis 3 at i and j, those about 2, and the two shears times
# L.
_END_FORCES = np.array([*np.eye(6)[[0, 2, 3, 4, 5]], [0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1]])


class Envelopes(NamedTuple):
    """With gravity. Each is at least zero."""

    members: np.ndarray  # (6, members) compression, tension, shear, weak shear, moment and weak moment, at the ends
    reactions: np.ndarray  # (6, supports) downward, uplift, along x and y, and about x and y


class MemberForces:
    """`pairs` (k, 2) are the nodes at the ends of the devices that lie between joints."""

    def __init__(self, framework: Framework, hinges: FrameHinges | None, pairs: np.ndarray) -> None:
        self._framework, self._hinges, mesh = framework, hinges, framework.mesh
        count, scale = len(framework.members), np.ones((len(framework.members), 7))
        scale[:, 5:] = 1 / mesh.beams.flexible_lengths[:, None]
        self._ends = (sparse.diags_array(scale.ravel()) @ sparse.kron(sparse.eye_array(count), _END_FORCES)).tocsr()
        nodes = np.array(list(framework.supports.values()), int)
        self._dofs = (6 * nodes[:, None] + np.arange(5)).ravel()
        # Springs to the ground are supports, so their forces are part of the reactions.
        between = [each._replace(stiffness=each.stiffness * (each.nodes[:, :1, None] >= 0)) for each in mesh.springs]
        whole = elastic_stiffness(replace(mesh, springs=between, rotational_springs=None))
        self._rows = sparse.vstack([self._ends @ framework.force_rows, whole[self._dofs]], "csr")
        supported = whole[self._dofs] @ framework.gravity_displacements - framework.gravity_loads[self._dofs]
        self._gravity = np.r_[self._ends @ framework.gravity_forces.ravel(), supported]
        by_force = np.zeros((self._rows.shape[0], len(pairs)))
        if len(pairs):
            by_force = -framework.condensation.local_motion(self._rows, pairs)
            by_force[7 * count :] += axial_rows(mesh.positions, pairs)[:, self._dofs].T.toarray()
        self._elastic = np.hstack([framework.motion(self._rows), by_force]).astype(np.float32)

    def _by_rotation(self, yielded: np.ndarray) -> np.ndarray:
        """(quantities, yielded)"""
        found = np.empty((self._rows.shape[0], len(yielded)), np.float32)
        for start in range(0, len(yielded), _HINGES_AT_ONCE):
            assert self._hinges
            part = slice(start, start + _HINGES_AT_ONCE)
            loads, own = self._hinges.rows[yielded[part]], self._hinges.selection[yielded[part]]
            direct = sparse.vstack([self._ends @ self._framework.basic_stiffness @ own.T, loads[:, self._dofs].T])
            found[:, part] = self._framework.condensation.under(self._rows, loads) - direct.toarray()
        return found

    def envelopes(self, u: np.ndarray, forces: np.ndarray, yielded: np.ndarray, rotations: np.ndarray) -> Envelopes:
        """From the building's u (t, m), the whole force between each pair (t, k), and rotations (t, yielded)."""
        framework, count = self._framework, len(self._framework.members)
        weights, states = np.hstack([self._elastic, self._by_rotation(yielded)]), np.hstack([u, forces, rotations])
        least, most = np.zeros((2, len(weights)))
        for start in range(0, len(states), _SAMPLES_AT_ONCE):
            values = states[start : start + _SAMPLES_AT_ONCE].astype(np.float32) @ weights.T
            least, most = np.minimum(least, values.min(axis=0)), np.maximum(most, values.max(axis=0))
        extremes = np.array([least, most]) + self._gravity
        ends, supports = extremes[:, : 7 * count].reshape(2, count, 7), extremes[:, 7 * count :].reshape(2, -1, 5)
        sizes, shears = np.abs(ends).max(axis=0), np.abs(ends[..., 5:6] + framework.load.span_shears * [1, -1])
        axial = -ends[0, :, 0], ends[1, :, 0]
        by_element = *axial, shears.max(axis=(0, 2)), sizes[:, 6], sizes[:, 1:3].max(axis=1), sizes[:, 3:5].max(axis=1)
        members = np.zeros((len(framework.names), 6))
        np.maximum.at(members, framework.members, np.transpose(by_element))
        reactions = supports[1, :, 2], -supports[0, :, 2], *np.abs(supports).max(axis=0).T[[0, 1, 3, 4]]
        return Envelopes(members.T, np.maximum(reactions, 0))
