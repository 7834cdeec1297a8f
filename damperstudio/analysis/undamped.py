"""Undamped periods and effective modal masses (Chopra, Dynamics of Structures, chapter 13)."""

import numpy as np

from damperstudio.analysis.equivalent import linearised
from damperstudio.engine.assembly import assemble
from damperstudio.engine.system import System
from damperstudio.model.buildings import Building
from damperstudio.model.result import Tree

# Modes whose frequencies differ by less than this share are one repeated mode.
_COINCIDENT = 1e-7


def undamped_modes(system: System) -> Tree:
    """Of a linear system with its springs and without its dashpots, longest period first.

    `mass_ratio` has, for each axis, (φᵀMr)² / (φᵀMφ · rᵀMr) by mode, r being a unit rigid motion along that axis.
    With several buildings, `building` names the one that has most of each mode's kinetic energy.
    """
    root_mass = np.sqrt(system.mass)
    squares, shapes = np.linalg.eigh(static_stiffness(system) / root_mass / root_mass[:, None])
    omega, influences = np.sqrt(np.maximum(squares, np.finfo(float).tiny)), _influence_vectors(system)
    directions = np.column_stack(
        [root_mass * influence / np.linalg.norm(root_mass * influence) for influence in influences.values()]
    )
    # Any mix of a repeated mode's shapes is a mode. These are the mixes that go along x, then y, then in twist.
    for group in np.split(np.arange(len(omega)), np.flatnonzero(np.diff(omega) > _COINCIDENT * omega[1:]) + 1):
        factors = shapes[:, group].T @ directions
        excited = np.linalg.norm(factors, axis=0) > 1e-8
        if len(group) > 1 and excited.any():
            shapes[:, group] = shapes[:, group] @ np.linalg.qr(factors[:, excited], mode="complete")[0]
    ratios = dict(zip(influences, (directions.T @ shapes) ** 2, strict=True))
    numbers: Tree = {
        "period": 2 * np.pi / omega,
        "mass_ratio": ratios,
        "cumulative_mass_ratio": {axis: np.cumsum(each) for axis, each in ratios.items()},
    }
    energies: dict[str, np.ndarray] = {}
    for floors in system.floors:
        energies[floors.building] = energies.get(floors.building, 0) + (shapes[floors.dofs] ** 2).sum(axis=0)
    if len(energies) > 1:
        numbers["building"] = np.array(list(energies))[np.argmax(list(energies.values()), axis=0)].tolist()
    return numbers


def bare_modes(building: Building) -> Tree:
    """`undamped_modes` of one building with no dampers, before it yields."""
    return undamped_modes(linearised(assemble((building,), ()), 1, 1, elastic_storeys=True))


def static_links(system: System) -> np.ndarray:
    """(l, l) in N/m: from the links' deformations to the forces of their springs, with what is in series."""
    springs = np.zeros(len(system.count))
    for group in system.groups:
        springs[group.links] = group.material.static_stiffness(0 * group.brace)
    return np.linalg.solve(np.eye(len(springs)) + springs[:, None] * system.flexibility, np.diag(springs))


def static_stiffness(system: System) -> np.ndarray:
    """(n, n): that of the members and the links together."""
    return system.stiffness + (system.transformation.T * system.count) @ static_links(system) @ system.transformation


def _influence_vectors(system: System) -> dict[str, np.ndarray]:
    """(n,) by axis, for the axes that any building has. Each building twists about its own mass centre."""
    influences = {axis: influence for axis, influence in system.influence.items() if influence.any()}
    twist = np.zeros(system.size)
    for floors in system.floors:
        twist[floors.dofs] = floors.axis == "twist"
    if twist.any():
        # A tuned mass goes with its floor, so that its link does not stretch.
        masses = system.tuned_masses
        twist[masses] = -system.transformation[:, masses].T @ (system.transformation @ twist)
        influences["twist"] = twist
    return influences
