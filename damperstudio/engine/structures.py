"""What each kind of building adds to the system, in its own motions. Register a new kind with `structure`."""

from dataclasses import dataclass
from functools import singledispatch

import numpy as np

from damperstudio.engine.frame import CondensedFrame, condensed
from damperstudio.engine.laws import Bilinear
from damperstudio.model.buildings import Building, ShearBuilding
from damperstudio.model.spatial import FrameBuilding, Line, PlanBuilding, RigidFloorBuilding


@dataclass(frozen=True)
class Springs:
    """A yielding spring in each of some storeys, counted from 0."""

    places: np.ndarray
    rows: np.ndarray  # (springs, m) their deformations
    law: Bilinear


@dataclass(frozen=True)
class Structure:
    """Motions run floor by floor along the first of the building's axes, then along the next."""

    building: Building
    mass: np.ndarray  # (m,)
    stiffness: np.ndarray  # (m, m) of the members that stay elastic
    frame_shear: np.ndarray  # (m, m) each storey's shear in those members
    yielding: tuple[Springs, ...] = ()
    frame: CondensedFrame | None = None

    @property
    def initial_stiffness(self) -> np.ndarray:
        return sum(((s.rows.T * s.law.stiffness) @ s.rows for s in self.yielding), self.stiffness)


def floor_rows(building: Building, direction: str, position: float) -> np.ndarray:
    """(storeys + 1, m): how the ground, then each floor, moves along `direction` at `position`."""
    storeys, motions = building.storeys, building.storeys * len(building.axes)
    rows = np.zeros((storeys + 1) * motions)
    rows[motions + building.axes.index(direction) * storeys :: motions + 1] = 1
    if isinstance(building, RigidFloorBuilding) and direction != "twist":
        rows[motions + 2 * storeys :: motions + 1] = building.lever(direction, position)
    return rows.reshape(storeys + 1, motions)


def drift_rows(building: Building, direction: str, position: float) -> np.ndarray:
    rows = floor_rows(building, direction, position)
    return rows[1:] - rows[:-1]


def storey_shears(building: Building, forces: np.ndarray) -> np.ndarray:
    """Sums forces on the floors, (m, k), from the roof down."""
    by_axis = forces.reshape(len(building.axes), building.storeys, -1)
    return np.add.accumulate(by_axis[:, ::-1], axis=1)[:, ::-1].reshape(forces.shape)


@singledispatch
def structure(building: Building) -> Structure:
    raise NotImplementedError(building.kind)


@structure.register
def _shear(building: ShearBuilding) -> Structure:
    return _of_springs(building, building.each("mass"), [(building, drift_rows(building, "x", 0))])


@structure.register
def _plan(building: PlanBuilding) -> Structure:
    lines = [(line, drift_rows(building, line.direction, line.position)) for line in building.line]
    return _of_springs(building, _rigid_floor_mass(building), lines)


@structure.register
def _frame(building: FrameBuilding) -> Structure:
    frame = condensed(building)
    return Structure(
        building, _rigid_floor_mass(building), frame.stiffness, storey_shears(building, frame.stiffness), frame=frame
    )


def _rigid_floor_mass(building: RigidFloorBuilding) -> np.ndarray:
    return np.concatenate([building.each("mass"), building.each("mass"), building.inertias()])


def _of_springs(
    building: Building, mass: np.ndarray, lines: list[tuple[ShearBuilding, np.ndarray]] | list[tuple[Line, np.ndarray]]
) -> Structure:
    stiffness, shear, yielding = np.zeros((len(mass), len(mass))), np.zeros((len(mass), len(mass))), []
    for line, rows in lines:
        springs = line.each("stiffness")
        if line.yield_shear is None:
            forces = springs[:, None] * rows
            stiffness += rows.T @ forces
            shear += storey_shears(building, rows.T) @ forces
        elif len(places := np.flatnonzero(springs)):
            law = Bilinear(springs[places], line.each("yield_shear")[places], line.each("hardening")[places])
            yielding.append(Springs(places, rows[places], law))
    return Structure(building, mass, stiffness, shear, tuple(yielding))
