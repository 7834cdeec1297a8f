"""The coordinates that an imported building's mass is kept on. Everything is in SI.

The first are each floor's mean motion, weighted by mass: along x, along y, and in twist about its mass centre. Where
all the mass is on rigid floors, these are exact. Otherwise, further coordinates are the low modes with the floors held,
as in Craig and Bampton's method, and whatever is still lacking of a mode that matters. All are orthogonal in the mass,
so that the mass matrix stays diagonal.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

AXES = ("x", "y", "twist")
# A mode gets a coordinate of its own if the others miss this share of its kinetic energy. Its period would otherwise be
# short by about half of that.
_MISSED = 1e-3


class Coordinate(NamedTuple):
    """q = weights · u[dofs]. With no `dofs`, it is held by the supports."""

    dofs: np.ndarray
    weights: np.ndarray
    mass: float  # kg, or kg·m² in twist


def mass_centre(positions: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """(2,) from masses (k, 6): that of the mass that moves along y gives x, and the other way round."""
    weights = [
        next(w for w in (masses[:, 1 - axis], masses[:, axis], np.ones(len(masses))) if w.any()) for axis in (0, 1)
    ]
    return np.array([np.average(positions[:, axis], weights=weights[axis]) for axis in (0, 1)])


def rigid_pattern(positions: np.ndarray, axis: str, centre: np.ndarray) -> np.ndarray:
    """(k, 6): the motion of nodes in a unit rigid motion along or about `axis`."""
    pattern = np.zeros((len(positions), 6))
    if axis == "twist":
        pattern[:, 0], pattern[:, 1], pattern[:, 5] = centre[1] - positions[:, 1], positions[:, 0] - centre[0], 1
    else:
        pattern[:, AXES.index(axis)] = 1
    return pattern


def mean_motion(nodes: np.ndarray, pattern: np.ndarray, masses: np.ndarray) -> Coordinate:
    """The amount of the rigid motion `pattern` (k, 6) in the motion of `nodes`, weighted by `masses` (k, 6)."""
    weights, dofs = (masses * pattern).ravel(), (6 * nodes[:, None] + np.arange(6)).ravel()
    mass = float(weights @ pattern.ravel())
    if mass <= 1e-9 * masses.sum():  # as the twist of a single point
        return Coordinate(dofs[:0], weights[:0], 0.0)
    return Coordinate(dofs[weights != 0], weights[weights != 0] / mass, mass)


def as_matrix(coordinates: list[Coordinate], size: int) -> sparse.csc_array:
    """(6 · nodes, coordinates) of their weights."""
    starts = np.cumsum([0, *(len(each.dofs) for each in coordinates)])
    weights, dofs = np.concatenate([c.weights for c in coordinates]), np.concatenate([c.dofs for c in coordinates])
    return sparse.csc_array((weights, dofs, starts), shape=(size, len(coordinates)))


def further_coordinates(known: list[Coordinate], masses: np.ndarray, shapes: np.ndarray) -> list[Coordinate]:
    """What the `known` ones lack of each shape (6 · nodes, modes), which has a modal mass of 1.

    Each is scaled to have the mass of a usual floor, so that it is about as large as a displacement.
    """
    dofs, known = np.flatnonzero(masses), [each for each in known if each.mass]
    root, scale = np.sqrt(masses[dofs]), np.sqrt([each.mass for each in known])
    basis = sparse.diags_array(1 / root) @ as_matrix(known, len(masses)).tocsr()[dofs] @ sparse.diags_array(scale)
    missed = root[:, None] * shapes[dofs]
    missed -= basis @ (basis.T @ missed)
    usual, found = float(masses[0::6].sum() + masses[1::6].sum()) / len(known), []
    for mode in range(missed.shape[1]):
        if (size := np.linalg.norm(missed[:, mode])) ** 2 > _MISSED:
            unit = missed[:, mode] / size
            missed -= np.outer(unit, unit @ missed)
            found.append(Coordinate(dofs, root * unit / np.sqrt(usual), usual))
    return found
