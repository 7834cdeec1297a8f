"""Solves an imported building: its masses, P-delta and modes, and then its condensation. Everything is in SI."""

import threading
from dataclasses import replace

import numpy as np

from damperstudio.engine.control import Control
from damperstudio.engine.elements.condensation import Condensation
from damperstudio.engine.elements.mesh import Springs
from damperstudio.engine.elements.stiffness import Flexibility, Stiffness, geometric_springs
from damperstudio.engine.structures.damping import natural_frequencies
from damperstudio.engine.structures.imported.coordinates import (
    AXES,
    Coordinate,
    as_matrix,
    further_coordinates,
    mass_centre,
    mean_motion,
    rigid_pattern,
)
from damperstudio.engine.structures.imported.loads import Loads, moved_to
from damperstudio.engine.structures.imported.meshing import Meshing, axial_springs
from damperstudio.engine.structures.imported.modes import Eigenproblem, Modes
from damperstudio.language import Message, message
from damperstudio.model.imported.description import Description, ModelError
from damperstudio.model.units import GRAVITY

# Modes are found until they have this share of the mass that can move along each axis, or reach this frequency in
# rad/s.
_ENOUGH_MASS, _RIGID_FREQUENCY = 0.9, 2 * np.pi * 33
# With the floors held, the modes under this frequency in rad/s are kept too, since a damper's force can excite them.
_LOCAL_FREQUENCY = 2 * np.pi * 20
# The first modes matter, and so does any later one with this share of the mass.
FIRST_MODES, _TELLING_MASS = 12, 1e-3
# A motion is a mechanism if the springs that stabilise the mesh take this share of its strain energy.
_MECHANISM = 0.01
# A floor with no mass is given enough to vibrate at this frequency in rad/s, or higher, with the others held.
_MASSLESS_FREQUENCY = 1000.0
_RIGID_SHARE = 0.75  # of a floor's mass, on one diaphragm, that makes it rigid
_DROPPED = 0.15  # of a storey: a joint this near a level is on its floor
_PERIOD_TOLERANCE = 0.005
_KEPT = 3

_solved: dict[Description, "Solution"] = {}
_solving = threading.Lock()


def solution_of(description: Description, control: Control | None = None) -> "Solution":
    """The last few are kept. Raises ModelError, or Stopped."""
    with _solving:
        solution = _solved.pop(description) if description in _solved else Solution(description, control or Control())
        _solved[description] = solution
        while len(_solved) > _KEPT:
            del _solved[next(iter(_solved))]
    return solution


class Solution:
    """The reduced building has m coordinates: the floors' along each of `axes` in turn, and then any further ones.

    `masses` (nodes, 6) are all of them, and `moving` those that the supports leave free. `levels` (nodes,) has the
    level nearest each node. `mass` (m,), `stiffness` and `elastic_stiffness` (m, m) are of the reduced building, the
    last without P-delta. `free` are the coordinates that `condensation` has; the others are held by supports.
    """

    def __init__(self, description: Description, control: Control) -> None:
        self.description, self.notes = description, list[str]()
        self.axes = AXES if description.active[1] else AXES[:1]
        control.announce(message("Meshing the floors and members"))
        control.report(0, 4)
        self.meshing = Meshing(description)
        self.notes += self.meshing.near_misses()
        self.loads = Loads(self.meshing)
        mesh = self.meshing.mesh
        self.mesh = replace(mesh, springs=[*mesh.springs, self.loads.foundation_springs()])
        control.announce(message("Assembling the stiffness"))
        control.report(1, 4)
        self._stiffness = Stiffness(self.mesh, stabilised=True)
        self._place_masses()
        elastic = self._stiffness.factorised()
        self.geometric = self._p_delta(elastic)
        flexibility = self._stiffness.factorised(self.geometric) if self.geometric else elastic
        control.announce(message("Finding the modes"))
        control.report(2, 4)
        self._eigenproblem = Eigenproblem(flexibility.transformation, self.moving.ravel(), control)
        self.modes = self._stable_modes(flexibility, max(description.modes, 2 * FIRST_MODES))
        self.file_modes = self._with_links() or self.modes
        control.announce(message("Condensing to the floors"))
        control.report(3, 4)
        self._reduce(flexibility, elastic)

    def _place_masses(self) -> None:
        """Mass on a node that nothing holds, as on a line with no section, goes to the nearest that is held."""
        description, mesh, positions = self.description, self.mesh, self.mesh.positions
        elevations, count = np.array(description.elevations), len(positions)
        self.levels = np.abs(positions[:, 2, None] - elevations - 1e-9).argmin(axis=1)
        self._carries, tied, in_membrane_wall = np.zeros((3, count), bool)
        self._carries[mesh.beams.nodes] = True
        for shells in mesh.shells:
            bends, is_wall = shells.bending.any(axis=(1, 2)), np.abs(shells.axes[:, 2, 2]) < 0.01
            self._carries[shells.nodes[bends]] = tied[shells.nodes[~is_wall]] = in_membrane_wall[
                shells.nodes[is_wall]
            ] = True
        for nodes in (*(each.nodes for each in mesh.diaphragms), *(np.array(tie.joints) for tie in mesh.ties)):
            tied[nodes] = True
        for springs in mesh.springs:
            self._carries[springs.nodes[springs.nodes >= 0]] = True
        self._carries |= (mesh.restraints & description.active)[:, 2]
        tied |= self._carries
        self._carries |= in_membrane_wall
        in_membrane_wall &= ~tied
        tied |= in_membrane_wall
        on_level = np.abs(positions[:, 2] - elevations[self.levels]) <= description.tolerance
        self.floor_nodes = [np.flatnonzero(tied & on_level & (self.levels == n)) for n in range(len(elevations))]

        masses = self.loads.masses()
        if (loose := masses[~tied, :2].sum()) > 1e-3 * masses[:, :2].sum():
            share = f"{100 * loose / masses[:, :2].sum():.2g} %"
            self.notes.append(
                message(
                    "{share} of the mass is on points that no member holds, and went to the nearest joints.",
                    share=share,
                )
            )
        # Nothing holds the inner nodes of a membrane wall across it.
        tied &= ~in_membrane_wall | (np.arange(count) <= self.meshing.of_joint.max())
        masses = moved_to(masses, positions, tied, ~tied)
        # Where a floor is dropped or slopes, its mass stays where it is in plan: at the heads of its columns.
        feet, heads = self.meshing.columns.T
        near = np.abs(positions[:, 2] - elevations[self.levels]) < _DROPPED * np.diff(elevations).min()
        takes = on_level.copy()
        takes[heads[(near[heads] | ~np.isin(heads, feet)) & ~np.isin(heads, feet[on_level[heads]])]] = True
        for level in range(len(elevations)) if description.mass_source.lumped_at_levels else ():
            own = self.levels == level
            masses = moved_to(masses, positions, own & tied & takes, own)
        masses[:, 2:5] = moved_to(masses[:, 2:5], positions, self._carries, tied)
        self._is_free = (np.diff(self._stiffness.transformation.indptr) > 0).reshape(-1, 6)
        self.masses, self.moving = masses, masses * self._is_free
        if not self.moving[self.levels > 0, :2].any():
            raise ModelError(
                message("has no mass that can move sideways above its base; check its mass source and supports")
            )

    def _refuse_motion(self, displacements: np.ndarray, words: Message) -> ModelError:
        """`words` may have the placeholders `place` and `way`."""
        moving = np.abs(displacements).reshape(-1, 6)[: len(self.mesh.positions) - len(self.mesh.diaphragms)]
        felt = np.where(self.masses[: len(moving)].any(axis=1, keepdims=True), moving, 1e-3 * moving) * [
            1,
            1,
            1,
            0.01,
            0.01,
            0.01,
        ]
        node, dof = np.unravel_index(felt.argmax(), felt.shape)
        place, line = self.meshing.place_in_words(int(node))
        way = message("along {axis}" if dof < 3 else "about {axis}", axis="xyz"[dof % 3])
        return ModelError(message(words.template, place=place, way=way), line)

    def weights(self, flexibility: Flexibility | None = None) -> np.ndarray:
        """(nodes,) in N: the file's P-delta load, or else the weight of the mass.

        Raises ModelError if it would fall.
        """
        factors, loads = self.description.p_delta, np.zeros(self.masses.shape)
        weights = self.loads.downward(factors) if factors else GRAVITY * self.masses[:, :2].max(axis=1)
        loads[:, 2] = -moved_to(weights, self.mesh.positions, self._carries, ~self._carries)
        displacements = (flexibility or self.condensation.flexibility).displacements(loads.ravel())
        if abs((self._stiffness.stabilising * displacements)[2::6].sum()) > 1e-3 * np.abs(loads).sum():
            words = message(
                "{place} is part of a mechanism: nothing carries its P-delta load"
                if flexibility
                else "{place} is part of a mechanism: nothing carries its weight"
            )
            raise self._refuse_motion(displacements, words)
        return -loads[:, 2]

    def _p_delta(self, elastic: Flexibility) -> list[Springs]:
        if not self.description.p_delta and not self.description.p_delta_from_mass:
            return []
        loads = np.outer(-self.weights(elastic), np.arange(6) == 2)
        return [geometric_springs(self.mesh, elastic.displacements(loads.ravel()))]

    def _stable_modes(self, flexibility: Flexibility, count: int) -> Modes:
        modes = self._eigenproblem.lowest(flexibility.solve, count, self._has_enough_mass)
        stabilised = self._stiffness.stabilising @ modes.shapes**2 > _MECHANISM * np.abs(modes.squares)
        if stabilised.any():
            words = message(
                "{place} is part of a mechanism: nothing holds it {way}. Check the releases and supports around it"
            )
            raise self._refuse_motion(modes.shapes[:, stabilised.argmax()], words)
        if modes.squares.min() <= 0:
            words = message("the building buckles under its P-delta load; {place} moves the most, {way}")
            raise self._refuse_motion(modes.shapes[:, modes.squares.argmin()], words)
        return modes

    def mass_ratios(self, modes: Modes) -> np.ndarray:
        """(3, modes): each one's share of the mass that can move, along x, along y and in twist."""
        centre, ratios = mass_centre(self.mesh.positions, self.moving), []
        for axis in AXES:
            whole = mean_motion(
                np.arange(len(self.moving)), rigid_pattern(self.mesh.positions, axis, centre), self.moving
            )
            ratios.append(whole.mass * (whole.weights @ modes.shapes[whole.dofs]) ** 2 * (axis in self.axes))
        return np.array(ratios)

    def _has_enough_mass(self, modes: Modes) -> bool:
        shares = self.mass_ratios(modes)[:2].sum(axis=1)[self.moving[:, :2].any(axis=0)]
        return bool(shares.min() >= _ENOUGH_MASS or modes.squares[-1] > _RIGID_FREQUENCY**2)

    def _with_links(self) -> Modes | None:
        """The modes as the file's modal case has them, if its dampers have an effective stiffness there."""
        links = self.description.dampers
        if not any(link.effective_stiffness for link in links):
            return None
        pairs = self.meshing.of_joint[np.array([link.joints for link in links])]
        springs = axial_springs(self.mesh.positions, pairs, np.array([link.effective_stiffness for link in links]))
        return self._stable_modes(self._stiffness.factorised([*self.geometric, springs]), len(self.modes.squares))

    def _floor(self, level: int) -> tuple[np.ndarray, list[Coordinate], bool]:
        """A level's mass centre, its coordinates along `axes`, and whether it is rigid.

        Where it has no mass, its joints count alike.
        """
        positions, nodes, joints = self.mesh.positions, np.flatnonzero(self.levels == level), self.floor_nodes[level]
        alike = self._is_free[joints] * [1, 1, 0, 0, 0, 1e-3]
        own, weights = (nodes, self.moving[nodes]) if self.moving[nodes, :2].any() else (joints, alike)
        centre = mass_centre(positions[own], weights) if len(own) else positions[:, :2].mean(axis=0)
        coordinates = []
        for axis in self.axes:
            found = mean_motion(nodes, rigid_pattern(positions[nodes], axis, centre), self.moving[nodes])
            if not found.mass:
                found = mean_motion(joints, rigid_pattern(positions[joints], axis, centre), alike)._replace(mass=0.0)
            coordinates.append(found)
        sideways = weights[:, :2].sum(axis=1)
        on_diaphragm = max((sideways[np.isin(own, each.nodes)].sum() for each in self.mesh.diaphragms), default=0)
        is_one_point = np.count_nonzero(sideways) == 1 and len(joints) == 1
        return centre, coordinates, bool(on_diaphragm >= _RIGID_SHARE * sideways.sum() or is_one_point)

    def _condensed(self, flexibility: Flexibility, coordinates: list[Coordinate]) -> tuple[np.ndarray, Condensation]:
        """Which of the coordinates the supports leave free, and the mesh condensed to those."""
        weights = (flexibility.transformation.T @ as_matrix(coordinates, self.mesh.size)).tocsc()
        free = _independent_columns((weights.T @ weights).toarray())
        try:
            return free, Condensation(flexibility, weights[:, free], self.mesh.positions)
        except np.linalg.LinAlgError:
            raise ModelError(message("is unstable, or its stiffnesses differ too widely to solve")) from None

    def _reduce(self, flexibility: Flexibility, elastic: Flexibility) -> None:
        centres, by_level, rigid = zip(*map(self._floor, range(len(self.floor_nodes))), strict=True)
        self.centres, self.is_rigid, self.base = np.array(centres), rigid, by_level[0]
        coordinates = [floor[k] for k in range(len(self.axes)) for floor in by_level[1:]]
        floors = len(coordinates)
        coordinates += [each for each in self.base if each.mass]
        self.matters = self.mass_ratios(self.modes).max(axis=0) >= _TELLING_MASS
        self.matters[:FIRST_MODES] = True
        self.matters &= self.modes.squares <= max(_RIGID_FREQUENCY**2, self.modes.squares[0])
        self.free, self.condensation = self._condensed(flexibility, coordinates)
        shapes = [self.modes.shapes[:, self.matters]]
        if self._eigenproblem.rank > sum(coordinates[k].mass > 0 for k in self.free):
            local = self._eigenproblem.lowest(
                self.condensation.held, 4, lambda modes: modes.squares[-1] > _LOCAL_FREQUENCY**2
            )
            shapes.insert(0, local.shapes[:, np.abs(local.squares) < _LOCAL_FREQUENCY**2])
        if further := further_coordinates(coordinates, self.moving.ravel(), np.hstack(shapes)):
            coordinates += further
            self.free, self.condensation = self._condensed(flexibility, coordinates)
        plain = self._condensed(elastic, coordinates)[1] if self.geometric else self.condensation
        self.coordinates, weights = coordinates, as_matrix(coordinates, self.mesh.size)

        own, count = np.ix_(self.free, self.free), len(coordinates)
        self.mass, self.stiffness = np.array([each.mass for each in coordinates]), np.zeros((count, count))
        self.stiffness[own] = self.condensation.stiffness
        self._add_token_masses(held=~np.isin(np.arange(count), self.free))
        self.elastic_stiffness = self.stiffness.copy()
        self.elastic_stiffness[own] = plain.stiffness
        self.influence = {}
        for k, axis in enumerate(self.axes[:2]):
            self.influence[axis] = weights.T @ (np.arange(self.mesh.size) % 6 == k)
            self.influence[axis][:floors] = np.arange(floors) // (floors // len(self.axes)) == k

    def _add_token_masses(self, held: np.ndarray) -> None:
        """To the floors that have none, as large as leaves the periods true. It also sets `period_error`.

        A floor that is `held` (m,) goes with the ground, on a stiff spring of its own.
        """
        massless = (self.mass == 0) & ~held
        self.mass[held] = 1e-6 * self.mass.max()
        self.stiffness[held, held] = self.mass[held] * _MASSLESS_FREQUENCY**2
        wanted = np.sqrt(self.modes.squares[self.matters, None])
        for frequency in _MASSLESS_FREQUENCY * 2.0 ** np.arange(8):
            self.mass[massless] = self.stiffness.diagonal()[massless] / frequency**2
            errors = np.abs(wanted / natural_frequencies(self.mass, self.stiffness) - 1).min(axis=1)
            self.period_error = float(errors.max())
            if self.period_error <= _PERIOD_TOLERANCE / 2 or not massless.any():
                break
        if self.period_error > _PERIOD_TOLERANCE:
            apart = f"{100 * self.period_error:.2g} %"
            self.notes.append(
                message("A period of the reduced building is {apart} from that of the whole model.", apart=apart)
            )

    def widened(self, rows: np.ndarray) -> np.ndarray:
        """(…, m), from rows on the coordinates that are free."""
        whole = np.zeros((*rows.shape[:-1], len(self.mass)))
        whole[..., self.free] = rows
        return whole


def _independent_columns(gram: np.ndarray) -> np.ndarray:
    """From the products of some columns with each other: those that no earlier ones add up to."""
    left, kept = gram.copy(), []
    for k in range(len(gram)):
        if left[k, k] > 1e-10 * gram[k, k] > 0:
            kept.append(k)
            left[k:, k:] -= np.outer(left[k:, k], left[k, k:]) / left[k, k]
    return np.array(kept)
