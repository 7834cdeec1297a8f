"""A 3D moment frame with rigid floors, condensed to three degrees of freedom a floor.

Each joint also rises and turns about x and y. Those degrees of freedom have no mass, so they are condensed statically.
What remains of them is the flexibility at a diagonal's ends.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from damperstudio.engine.elements.beam import Beams
from damperstudio.engine.elements.condensation import Condensation
from damperstudio.engine.elements.constraints import IN_PLANE
from damperstudio.engine.elements.mesh import Diaphragm, Mesh
from damperstudio.engine.elements.stiffness import Stiffness
from damperstudio.engine.structures.base import Attachment, MemberGrid, joints_of
from damperstudio.engine.structures.framework import BEAM, COLUMN, FrameHinges, Framework, GravityLoad
from damperstudio.engine.structures.rigid_floors import RigidFloors
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.sections import section
from damperstudio.model.spatial import FrameBuilding
from damperstudio.model.strengths import Strength, by_section, steel_strength, tabled_strength
from damperstudio.model.units import GRAVITY


class FrameStructure(RigidFloors):
    """Beams and columns on their centre lines, with no shear deformation. `joints` (floors, x, y) are their nodes."""

    building: FrameBuilding

    def __init__(self, building: FrameBuilding) -> None:
        super().__init__(building)
        x, y, levels = building.grid("x"), building.grid("y"), np.r_[0, np.cumsum(self.heights)]
        moduli = building.elastic_modulus, building.shear_modulus
        self.members = MemberGrid(
            x, y, *moduli, building.column_web, building.sections("column"), building.sections("beam")
        )
        self.joints = np.arange(len(levels) * len(x) * len(y)).reshape(len(levels), len(x), len(y))
        grid = np.stack(np.meshgrid(levels, x, y, indexing="ij"), axis=-1).reshape(-1, 3)[:, [1, 2, 0]]
        positions = np.concatenate([grid, [[*self.mass_centre, z] for z in levels[1:]]])
        masters = self.joints.size + np.arange(building.storeys)
        restraints = np.zeros((len(positions), 6), bool)
        restraints[self.joints[0]] = restraints[masters, 2:5] = True
        diaphragms = [
            Diaphragm(master, floor.ravel()) for master, floor in zip(masters.tolist(), self.joints[1:], strict=True)
        ]
        self.mesh = Mesh(positions, restraints, self._beams(self.members, positions), diaphragms)
        stiffness = Stiffness(self.mesh)
        floors = stiffness.transformation[np.add.outer(IN_PLANE, 6 * masters).ravel()].T
        self._condensation = Condensation(stiffness.factorised(), floors, positions)
        self.stiffness = self._condensation.stiffness
        self.frame_shear = self.storey_shears(self.stiffness)

    def _beams(self, members: MemberGrid, positions: np.ndarray) -> Beams:
        """The columns, and then the beams along x and along y. A beam's floor keeps it straight in plan."""
        joints = self.joints
        ends = [(joints[:-1], joints[1:]), (joints[1:, :-1], joints[1:, 1:]), (joints[1:, :, :-1], joints[1:, :, 1:])]
        nodes = np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in ends])
        is_column, storeys = np.arange(len(nodes)) < joints[1:].size, nodes[:, 1] // joints[0].size - 1
        area, strong, weak, torsion = np.where(is_column[:, None], members.columns[storeys], members.beams[storeys]).T
        young, none = members.elastic_modulus, 0 * area
        rigidities = young * area * is_column, none, none, members.shear_modulus * torsion, young * weak * is_column
        angles = 90.0 * (is_column & (members.column_web == "y"))
        spans = positions[nodes[:, 1]] - positions[nodes[:, 0]]
        return Beams(nodes, spans, angles, np.column_stack([*rigidities, young * strong]))

    def _line(self, node: int) -> str:
        """Its column line, as "B3" for the second along x and the third along y."""
        i, j = divmod(node % self.joints[0].size, self.joints.shape[2])
        return self.building.grid_name("x", i) + self.building.grid_name("y", j)

    def _gravity_load(self) -> GravityLoad:
        """A panel's load goes to its nearest beam. The rest of a floor's weight goes straight to the columns."""
        building, nodes = self.building, self.mesh.beams.nodes
        bays, (x, y) = (np.array(building.bays_x), np.array(building.bays_y)), self.joints.shape[1:]
        by_beam = [np.zeros((self.joints[1:].size, 2))]
        for spans, widths in (bays, bays[::-1]):
            length, reach = spans[:, None], np.minimum.outer(spans, np.pad(widths, 1)) / 2  # of each trapezoid
            share, load = reach / length, building.floor_load * reach
            sides = np.stack([load * (length - reach) / 2, load * length**3 / 24 * (1 - 2 * share**2 + share**3)], -1)
            both = sides[:, 1:] + sides[:, :-1]
            by_beam.append(
                np.tile((both if spans is bays[0] else both.swapaxes(0, 1)).reshape(-1, 2), (building.storeys, 1))
            )
        shears, rotations = np.concatenate(by_beam).T
        nodal = np.bincount(nodes.ravel(), shears.repeat(2), len(self.mesh.positions))
        areas = np.outer(*(np.convolve(each, [0.5, 0.5]) for each in bays))
        rest = (GRAVITY * building.each("mass") / areas.sum() - building.floor_load).clip(0)
        nodal[x * y : self.joints.size] += np.outer(rest, areas).ravel()
        return GravityLoad(nodal, np.outer(shears, [1, 1]), np.outer(rotations, [-1, 1]))

    @cached_property
    def framework(self) -> Framework:
        nodes, size = self.mesh.beams.nodes, len(self.mass)
        is_column, storeys = np.arange(len(nodes)) < self.joints[1:].size, nodes[:, 1] // self.joints[0].size
        names = [
            f"column {self._line(i)} in storey {n}"  # not shown in Korean: a name in results
            if upright
            else f"beam {self._line(i)}–{self._line(j)} on floor {n}"  # not shown in Korean
            for (i, j), n, upright in zip(nodes.tolist(), storeys.tolist(), is_column, strict=True)
        ]
        return Framework(
            mesh=self.mesh,
            condensation=self._condensation,
            free=np.arange(size),
            size=size,
            names=names,
            members=np.arange(len(nodes)),
            roles=np.where(is_column, COLUMN, BEAM),
            storeys=storeys,
            supports={self._line(node): node for node in self.joints[0].ravel().tolist()},
            load=self._gravity_load(),
        )

    @cached_property
    def hinges(self) -> FrameHinges | None:
        if not self.building.yields:
            return None
        framework, table = self.framework, by_section(self.building.plastic_moments)

        def strength_of(element: int) -> Strength:
            group, role = self.building.members_of(framework.storeys[element]), framework.roles[element]
            name, strength = getattr(group, role), Strength()
            if row := table.get(name.upper()):
                strength = tabled_strength(row, role == COLUMN)
            elif group.yield_strength:
                axial = framework.gravity_forces[element, 0] if role == COLUMN else None
                strength = steel_strength(section(name), group.yield_strength, axial)
            moment = getattr(group, f"{role}_plastic_moment")
            return strength._replace(sagging=moment, hogging=moment) if moment else strength

        return FrameHinges(
            framework, strength_of, np.ones((len(framework.members), 2), bool), self.building.hinge_hardening
        )

    def attachment(self, damper: StoreyDamper, places: np.ndarray) -> Attachment:
        """A diagonal also lengthens as the joint at its head rises past the one at its foot."""
        level = super().attachment(damper, places)
        if not damper.bay:
            return level
        storeys, line = np.array(damper.levels)[places], self.building.line_index(damper.direction, damper.position)
        in_frame = self.joints[:, :, line] if damper.direction == "x" else self.joints[:, line]
        joints = np.column_stack([in_frame[storeys - 1, damper.bay - 1], in_frame[storeys, damper.bay]])
        span = np.diff(self.building.grid(damper.direction))[damper.bay - 1]
        cosine, transformation = span / np.hypot(span, self.heights[storeys - 1]), self._condensation.stretch(joints)
        rising = transformation - cosine[:, None] * level.transformation
        return Attachment(transformation, cosine * level.per_drift_ratio, rising, joints)

    def member_flexibility(self, seen: Sequence[Attachment], loaded: Sequence[Attachment]) -> np.ndarray:
        return self._condensation.give(joints_of(seen), joints_of(loaded))
