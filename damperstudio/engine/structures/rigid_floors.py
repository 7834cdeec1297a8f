"""Floors that move in x, y and twist."""

import numpy as np

from damperstudio.engine.structures.base import Structure
from damperstudio.model.site import across
from damperstudio.model.spatial import RigidFloorBuilding


class RigidFloors(Structure):
    """Each floor is a rigid diaphragm."""

    building: RigidFloorBuilding

    def __init__(self, building: RigidFloorBuilding) -> None:
        super().__init__(building)
        self.mass = np.concatenate([building.each("mass"), building.each("mass"), building.inertias()])
        self.mass_centre = building.mass_centre

    def floor_motion(self, direction: str, position: float) -> np.ndarray:
        motion = super().floor_motion(direction, position)
        if direction != "twist":
            np.fill_diagonal(motion[1:, self.dofs("twist")], self.building.lever(direction, position))
        return motion

    def edge_drifts(self, axis: str) -> list[np.ndarray]:
        half = self.building.footprint[across(axis)] / 2
        return [] if axis == "twist" else [self.drift(axis, edge) for edge in (-half, half)]
