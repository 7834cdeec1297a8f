"""A building's beams, columns and braces: their forces under gravity and in motion, and their hinges. All in SI.

Basic forces are as in elements/beam.py: the axial force, the torque, and the end moments about axes 3 and 2.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from damperstudio.engine.elements.condensation import Condensation
from damperstudio.engine.elements.mesh import Mesh
from damperstudio.engine.hinges import HingeSet
from damperstudio.language import joined, message
from damperstudio.model.strengths import Strength

BEAM, COLUMN, BRACE = "beam", "column", "brace"
# For each basic force, the words for a hinge that it turns. They are part of its name in results.
_HINGE_NAMES = ("axial", "", "end i", "end j", "end i, weak axis", "end j, weak axis")  # not shown in Korean
# Two hinges do not feel each other under this share of their own stiffness.
_FAINT_COUPLING = 1e-5
_AT_ONCE, _MOST_HINGES = 256, 30_000


class GravityLoad(NamedTuple):
    """`nodal` has all of the load, with each element simply supported. The rest is what that leaves out."""

    nodal: np.ndarray  # (nodes,) N downwards
    span_shears: np.ndarray  # (b, 2) N: the part of that which each element's ends take, against its axis 2
    end_rotations: np.ndarray  # (b, 2) N·m²: EI times those of the simply supported element, about axis 3


@dataclass(frozen=True, eq=False)
class Framework:
    """b elements, which are parts of the members that `names` lists."""

    mesh: Mesh
    condensation: Condensation
    free: np.ndarray  # the building's degrees of freedom that `condensation` has
    size: int  # m, how many there are in all
    names: list[str]
    members: np.ndarray  # (b,)
    roles: np.ndarray  # (b,) BEAM, COLUMN or BRACE
    storeys: np.ndarray  # (b,) from 1
    supports: dict[str, int]  # by name, their nodes
    load: GravityLoad

    @cached_property
    def _compatibility(self) -> sparse.csr_array:
        """(6b, 6 · nodes)"""
        beams = self.mesh.beams
        element, row, column = np.nonzero(beams.compatibility)
        entries = beams.compatibility[element, row, column], (6 * element + row, beams.dofs[element, column])
        return sparse.csr_array(entries, shape=(6 * len(beams.nodes), self.mesh.size))

    @cached_property
    def basic_stiffness(self) -> sparse.csr_array:
        """(6b, 6b)"""
        count = len(self.members)
        whole = sparse.bsr_array((self.mesh.beams.basic_stiffness, np.arange(count), np.arange(count + 1))).tocsr()
        whole.eliminate_zeros()
        return whole

    @cached_property
    def force_rows(self) -> sparse.csr_array:
        """(6b, 6 · nodes): the basic forces, from the displacements."""
        return self.basic_stiffness @ self._compatibility

    @cached_property
    def _fixed_end_forces(self) -> np.ndarray:
        beams, deformations = self.mesh.beams, np.zeros((len(self.members), 6))
        deformations[:, 2:4] = self.load.end_rotations / (beams.rigidities[:, 5:] + 1e-30)
        return np.asarray(-self.basic_stiffness @ deformations.ravel())

    @cached_property
    def gravity_loads(self) -> np.ndarray:
        """(6 · nodes,) on the nodes, with the fixed-end moments."""
        loads = -(self._compatibility.T @ self._fixed_end_forces)
        loads[2::6] -= self.load.nodal
        return np.asarray(loads)

    @cached_property
    def gravity_displacements(self) -> np.ndarray:
        return self.condensation.flexibility.displacements(self.gravity_loads)

    @cached_property
    def gravity_forces(self) -> np.ndarray:
        """(b, 6) basic forces."""
        return np.asarray(self._fixed_end_forces + self.force_rows @ self.gravity_displacements).reshape(-1, 6)

    def motion(self, rows: sparse.sparray) -> np.ndarray:
        """(k, m): quantities that are `rows` (k, 6 · nodes) of the displacements, from the degrees of freedom."""
        whole = np.zeros((rows.shape[0], self.size))
        whole[:, self.free] = self.condensation.motion(rows)
        return whole


class FrameHinges:
    """The hinges of a framework whose elements have the strengths that `strength_of` gives. Raises ValueError.

    `at_ends` (b, 2) marks the ends that may have one. Each hinge has one of `elements`, and turns with one of its
    `forces`. `selection` (h, 6b) gives the hinges' moments from the basic forces, and `rows` from the displacements.
    """

    def __init__(
        self, framework: Framework, strength_of: Callable[[int], Strength], at_ends: np.ndarray, hardening: float
    ) -> None:
        self.framework, beams, count = framework, framework.mesh.beams, len(framework.members)
        sagging, hogging, weak, tension, compression, peak_oriented = (
            np.array([self._strength(strength_of, element) for element in range(count)]).reshape(-1, 6).T
        )
        # A positive moment hogs at end i, and sags at end j.
        pairs = (tension, compression), (0 * weak,) * 2, (hogging, sagging), (sagging, hogging), *[(weak, weak)] * 2
        strength = np.array(pairs).transpose(2, 0, 1)
        resists = np.einsum("bkk->bk", beams.basic_stiffness) > 0
        may = np.column_stack([at_ends[:, 0], at_ends[:, 0], at_ends, at_ends])
        self.elements, self.forces = np.nonzero((strength[..., 0] > 0) & resists & may)
        if (total := len(self.elements)) > _MOST_HINGES:
            raise ValueError(message("has {count} hinges, and the limit is {most}", count=total, most=_MOST_HINGES))
        own, is_axial = (self.elements, self.forces), self.forces == 0
        spans = np.cumsum(at_ends[:, 0])  # the elements from one hinge to the next
        length = np.bincount(spans, beams.flexible_lengths)[spans][self.elements]
        scale, rigidity = (
            np.where(is_axial, length, 1),
            beams.rigidities[self.elements, np.take([0, 3, 5, 5, 4, 4], self.forces)],
        )
        entries = scale, (np.arange(total), 6 * self.elements + self.forces)
        self.selection = sparse.csr_array(entries, shape=(total, 6 * count))
        self.rows = self.selection @ framework.force_rows
        # A slender brace that gravity would buckle starts at its buckling load.
        gravity = np.maximum(framework.gravity_forces[own], np.where(is_axial, -0.999 * strength[own][:, 1], -np.inf))
        self.set = HingeSet(
            strength=strength[own] * scale[:, None],
            hardening=hardening / (1 - hardening) * rigidity * np.where(is_axial, length, 6 / length),
            peak_oriented=peak_oriented[self.elements] > 0,
            gravity=gravity * scale,
            moments=framework.motion(self.rows),
            find_coupling=self._coupling,
        )
        self._require_elastic_at_rest()
        is_bent = resists[:, 2:4].any(axis=1) | (framework.roles == BRACE)
        elastic = np.setdiff1d(framework.members[is_bent], framework.members[self.elements])
        self.elastic_members = [framework.names[member] for member in elastic]

    def _strength(self, strength_of: Callable[[int], Strength], element: int) -> Strength:
        try:
            return strength_of(element)
        except ValueError as error:
            raise ValueError(joined(" ", (self.framework.names[self.framework.members[element]], str(error)))) from None

    def _require_elastic_at_rest(self) -> None:
        ratios = (self.set.gravity[:, None] / (self.set.strength * [1, -1])).max(axis=1)
        if ratios.max(initial=0) >= 1:
            more = int(np.count_nonzero(ratios >= 1)) - 1
            cause = message(
                "{hinge}, yields under gravity alone, at {ratio:.3g} times its strength, and so do {more} more hinges; "
                "check the strengths and their units, and the loads"
                if more
                else "{hinge}, yields under gravity alone, at {ratio:.3g} times its strength; "
                "check the strengths and their units, and the loads",
                hinge=self.names[ratios.argmax()],
                ratio=float(ratios.max()),
                more=more,
            )
            raise ValueError(cause)

    @cached_property
    def names(self) -> list[str]:
        members = self.framework.members[self.elements]
        return [f"{self.framework.names[m]}, {_HINGE_NAMES[k]}" for m, k in zip(members, self.forces, strict=True)]

    @property
    def positions(self) -> np.ndarray:
        """(h, 3): where to draw each: a little way along its member, and over the lowest node."""
        mesh = self.framework.mesh
        start, end = mesh.positions[mesh.beams.nodes[self.elements]].transpose(1, 0, 2)
        inset = np.minimum(0.5 / np.linalg.norm(end - start, axis=1), 0.3)
        shares = np.where(self.forces == 0, 0.5, np.where(self.forces % 2, 1 - inset, inset))
        return np.asarray(start + shares[:, None] * (end - start))

    def _coupling(self) -> sparse.csr_array:
        own = (self.selection @ self.framework.basic_stiffness @ self.selection.T).tocsr()
        root, blocks = np.sqrt(own.diagonal()), []
        for start in range(0, len(root), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            block = own[part].toarray() - self.framework.condensation.under(self.rows, self.rows[part]).T
            block[np.abs(block) < _FAINT_COUPLING * root[part, None] * root] = 0
            blocks.append(sparse.csr_array(block))
        return sparse.vstack(blocks, "csr")
