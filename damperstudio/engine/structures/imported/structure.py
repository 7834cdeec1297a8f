"""An imported building, as the engine sees it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from damperstudio.engine.structures.base import Attachment, Structure, joints_of
from damperstudio.engine.structures.damping import mode_shapes, natural_frequencies
from damperstudio.engine.structures.framework import FrameHinges, Framework
from damperstudio.engine.structures.imported.coordinates import as_matrix
from damperstudio.engine.structures.imported.drifts import column_lines, drift_rows, governing_lines, height_factors
from damperstudio.engine.structures.imported.members import framework_of, hinges_of
from damperstudio.engine.structures.imported.solution import FIRST_MODES, Solution, solution_of
from damperstudio.language import message
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.errors import InputError
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.imported.description import ModelError
from damperstudio.model.imported.source import Summary
from damperstudio.model.site import across

# A damper's end is loose if it gives this many times as much as the storey does.
_LOOSE = 1e4


def _lever(direction: str, position: np.ndarray | float, centres: np.ndarray) -> np.ndarray:
    """How far a point at `position` moves along `direction`, in a unit twist about each of `centres` (k, 2)."""
    return np.asarray(position - centres[:, 0] if direction == "y" else centres[:, 1] - position)


class ImportedStructure(Structure):
    """Each floor's degrees of freedom are its mean motion, at its own mass centre. See coordinates.py."""

    building: ImportedBuilding
    solution: Solution

    def __init__(self, building: ImportedBuilding) -> None:
        super().__init__(building)
        solution = self.solution = solution_of(building.imported.description)
        self.mass, self.stiffness = solution.mass, solution.stiffness
        self.geometric_stiffness = solution.stiffness - solution.elastic_stiffness
        self.mass_centre = tuple(solution.centres[-1])
        self._floors = np.zeros((len(building.axes), building.storeys + 1, len(self.mass)))
        self._floors[:, 0] = self._motion(as_matrix(solution.base, solution.mesh.size).T)
        is_free = np.diag(np.isin(np.arange(len(self.mass)), solution.free))
        self._floors[:, 1:] = [is_free[self.dofs(axis)] for axis in building.axes]
        self.frame_shear = self.storey_shears(self.stiffness)

    @cached_property
    def framework(self) -> Framework:
        try:
            return framework_of(self.solution)
        except ModelError as error:
            raise InputError(self.building.ref, str(error)) from None

    @cached_property
    def hinges(self) -> FrameHinges | None:
        return hinges_of(self.building, self.solution, self.framework) if self.building.yields else None

    def _motion(self, rows: sparse.sparray) -> np.ndarray:
        return self.solution.widened(self.solution.condensation.motion(rows))

    def influence(self, axis: str) -> np.ndarray:
        return self.solution.influence[axis]

    def _at(self, direction: str, levels: np.ndarray, positions: np.ndarray | float) -> np.ndarray:
        """(k, m): how these levels move along `direction`, as rigid floors would, at `positions` across it."""
        motion = self._floors[self.building.axes.index(direction), levels]
        if direction == "twist" or not self.building.is_spatial:
            return np.asarray(motion)
        return np.asarray(
            motion + _lever(direction, positions, self.solution.centres[levels])[:, None] * self._floors[2, levels]
        )

    def floor_motion(self, direction: str, position: float) -> np.ndarray:
        return self._at(direction, np.arange(self.building.storeys + 1), position)

    def _drift_at(self, direction: str, storeys: np.ndarray, positions: np.ndarray) -> np.ndarray:
        return np.asarray(self._at(direction, storeys, positions) - self._at(direction, storeys - 1, positions))

    def centre_drift(self, axis: str) -> np.ndarray:
        """Plumb under the mass centre of each storey's upper floor."""
        return self._drift_at(axis, np.arange(1, self.building.storeys + 1), self.solution.centres[1:, across(axis)])

    @cached_property
    def column_lines(self) -> list[np.ndarray]:
        return column_lines(self.solution)

    @cached_property
    def _edge_rows(self) -> dict[str, list[sparse.csr_array]]:
        """By axis, each (storeys, 6 · nodes): the drifts at the governing column lines. A row with none is empty."""
        size, found = self.solution.mesh.size, {}
        # Those of a flat spectrum of velocity, with any mode a little excited, as it may be by the dampers.
        factors = [np.abs(self.mass * self.influence(axis) @ self.mode_shapes) for axis in self.solution.influence]
        amplitudes = (
            np.max(factors, axis=0) + 0.3 * np.max(factors) * self.frequencies[0] / self.frequencies
        ) / self.frequencies
        for dof, axis in enumerate(self.building.axes[:2]):
            chosen = []
            for storey, pairs in enumerate(self.column_lines):
                scales = height_factors(self.solution, storey, pairs)
                rows = drift_rows(pairs, scales, dof, size) if len(pairs) else sparse.csr_array((1, size))
                chosen.append(rows[governing_lines(self._motion(rows) @ self.mode_shapes, amplitudes)])
            count = max(rows.shape[0] for rows in chosen)
            found[axis] = [sparse.vstack([rows[[k % rows.shape[0]]] for rows in chosen], "csr") for k in range(count)]
        return found

    @cached_property
    def _edge_drifts(self) -> dict[str, list[np.ndarray]]:
        return {axis: [self._motion(each) for each in rows] for axis, rows in self._edge_rows.items()}

    def edge_drifts(self, axis: str) -> list[np.ndarray]:
        return self._edge_drifts.get(axis, [])

    def edge_give(self, axis: str, loaded: Sequence[Attachment]) -> list[np.ndarray]:
        return [
            self.solution.condensation.local_motion(rows, joints_of(loaded)) for rows in self._edge_rows.get(axis, [])
        ]

    @cached_property
    def _edge_flow(self) -> dict[str, list[np.ndarray]]:
        assert self.hinges
        under, hinges = self.solution.condensation.under, self.hinges.rows
        return {axis: [under(hinges, each).T for each in rows] for axis, rows in self._edge_rows.items()}

    def edge_flow(self, axis: str) -> list[np.ndarray]:
        return self._edge_flow.get(axis, [])

    def storey_shears(self, forces: np.ndarray) -> np.ndarray:
        """Each torque is about the mass centre of the storey's upper floor."""
        shears, centres = super().storey_shears(forces), self.solution.centres[1:]
        for direction in "xy" if self.building.is_spatial else "":
            levers = -np.array([_lever(direction, own[across(direction)], centres) for own in centres])
            shears[self.dofs("twist")] += np.triu(levers) @ forces[self.dofs(direction)]
        return shears

    def attachment(self, damper: StoreyDamper, places: np.ndarray) -> Attachment:
        if not damper.points:
            return super().attachment(damper, places)
        solution, storeys = self.solution, np.array(damper.levels)[places]
        joints = [self.building.damper_joints(damper, place) for place in places.tolist()]
        # A place whose joints are not there holds no device, and joins a node to itself.
        pairs = solution.meshing.of_joint[np.array([each or (0, 0) for each in joints])]
        ends = solution.mesh.positions[pairs]
        along = (ends[:, 1] - ends[:, 0]) / np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True).clip(1e-9)
        transformation = solution.widened(solution.condensation.stretch(pairs))
        direct = sum(
            along[:, k, None] * self._drift_at(axis, storeys, ends[..., across(axis)].mean(axis=1))
            for k, axis in enumerate(self.building.axes[:2])
        )
        self._require_held(damper, places, pairs)
        per_drift_ratio = np.maximum(np.hypot(along[:, 0], along[:, 1]), 0.05) * self.heights[storeys - 1]
        return Attachment(transformation, per_drift_ratio, transformation - direct, pairs)

    def _require_held(self, damper: StoreyDamper, places: np.ndarray, pairs: np.ndarray) -> None:
        give = self.solution.condensation.give(pairs, pairs).diagonal()
        for place in places[give * self.building.storey_stiffness("x").min() > _LOOSE][:1].tolist():
            raise InputError(
                damper.ref,
                message(
                    "cannot work in storey {storey}, {points}: one of its joints is on no member that could take "
                    "its force",
                    storey=damper.levels[place],
                    points=damper.points_in_words(place),
                ),
            )

    def member_flexibility(self, seen: Sequence[Attachment], loaded: Sequence[Attachment]) -> np.ndarray:
        return self.solution.condensation.give(joints_of(seen), joints_of(loaded))


def summary_of(solution: Solution) -> Summary:
    """What the model and the engineer are told of it."""
    description, modes, storeys = solution.description, solution.file_modes, len(solution.floor_nodes) - 1
    count = max(description.modes, FIRST_MODES)
    by_level = np.bincount(solution.levels, solution.masses[:, :2].max(axis=1), storeys + 1)
    reduced = natural_frequencies(solution.mass, solution.stiffness)
    stiffness, shapes = {}, mode_shapes(solution.mass, solution.stiffness)
    first_modes = {}
    for k, (axis, influence) in enumerate(solution.influence.items()):
        own, forces = slice(k * storeys, (k + 1) * storeys), solution.mass * influence
        drifts = np.abs(np.diff(np.linalg.solve(solution.stiffness, forces)[own], prepend=0))
        stiffness[axis] = tuple(np.cumsum(forces[own][::-1])[::-1] / np.maximum(drifts, 0.05 * drifts.mean()))
        main = np.abs(forces @ shapes).argmax()
        first_modes[axis] = float(reduced[main]), float(1 / np.abs(shapes[own, main]).max() ** 2)
    return Summary(
        base_mass=float(by_level[0]),
        storey_mass=tuple(by_level[1:].tolist()),
        mass_centres=solution.centres[1:],
        rigid_levels=solution.is_rigid,
        storey_stiffness=stiffness,
        first_modes=first_modes,
        periods=modes.periods[:count],
        mass_ratios=solution.mass_ratios(modes)[:, :count],
        nodes=len(solution.mesh.positions),
        elements=len(solution.mesh.beams.nodes) + sum(len(shells.nodes) for shells in solution.mesh.shells),
        coordinates=len(solution.mass),
        period_error=solution.period_error,
        cautions=tuple(solution.notes),
    )
