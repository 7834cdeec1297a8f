"""Accidental eccentricity: a system with every floor's mass moved in plan. Shapes are as in system.py."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from damperstudio.engine.system import System


def with_mass_shifted(system: System, shifts: Mapping[str, tuple[float, float]]) -> System:
    """`shifts` has, by building, how far its mass moves along x and y, in m. Each floor keeps its own inertia.

    The degrees of freedom move to the new mass centres, so the mass matrix stays as it is, and the rest is transformed.
    Drifts are still recorded where they were, and gravity and inherent damping still act there.
    """
    n, dofs = system.size, {(floors.building, floors.axis): np.r_[floors.dofs] for floors in system.floors}
    to_old = np.eye(n)
    for name, (along_x, along_y) in shifts.items():
        if (name, "twist") in dofs:
            to_old[dofs[name, "x"], dofs[name, "twist"]] = along_y
            to_old[dofs[name, "y"], dofs[name, "twist"]] = -along_x

    def moved(rows: np.ndarray, by: np.ndarray) -> np.ndarray:
        return np.hstack([rows[:, :n] @ by, rows[:, n:]])

    hinges = system.hinges and replace(
        system.hinges,
        effects=moved(system.hinges.effects, to_old),
        recorders=moved(system.hinges.recorders, np.linalg.inv(to_old).T),
    )
    return replace(
        system,
        stiffness=to_old.T @ system.stiffness @ to_old,
        damping=to_old.T @ system.damping @ to_old,
        transformation=system.transformation @ to_old,
        recorders=moved(system.recorders, to_old),
        hinges=hinges,
    )
