"""Pushes a building with hinges by steps of its roof, so that its capacity may fall.

See hinges.py for the equations.
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from damperstudio.engine.control import Control
from damperstudio.engine.hinges import HingeSet

_STEPS, _MOST_HALVINGS, _MOST_ITERATIONS = 60, 8, 40
# A hinge with no hardening keeps this share of its stiffness, so that a mechanism can still be solved.
_LEAST_HARDENING = 1e-7


def push_by_steps(
    stiffness: np.ndarray, hinges: HingeSet, forces: np.ndarray, roof: int, target: float, control: Control
) -> np.ndarray:
    """(points, 2): the displacement of the degree of freedom `roof`, and the factor on `forces` (m,).

    The second point is the first yield. It ends short of `target` where the capacity is gone, or snaps back.
    """
    elastic = np.linalg.solve(stiffness, forces)
    rates = hinges.moments @ elastic / elastic[roof]
    room = np.where(rates > 0, hinges.strength[:, 0] - hinges.gravity, hinges.strength[:, 1] + hinges.gravity)
    reached = min(float((room / (np.abs(rates) + 1e-30)).min()), target)
    points, rotations = [(0.0, 0.0), (reached, reached / elastic[roof])], np.zeros(len(rates))
    signs, longest = np.zeros(len(rates)), min((target - reached) / _STEPS, target / _STEPS)
    step = longest
    while reached < (1 - 1e-12) * target and step > longest / 2**_MOST_HALVINGS:
        control.report(round(100 * reached / target), 100)
        ahead = min(reached + step, target)
        found = _equilibrium(stiffness, hinges, forces, roof, ahead, rotations, signs)
        if found is None or found[0] < 0:
            step /= 2
            continue
        factor, rotations, signs = found
        points.append((ahead, factor))
        reached, step = ahead, min(2 * step, longest)
    return np.array(points)


def _equilibrium(
    stiffness: np.ndarray,
    hinges: HingeSet,
    forces: np.ndarray,
    roof: int,
    displacement: float,
    rotations: np.ndarray,
    signs: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray] | None:
    """The load factor, the rotations, and the way that each hinge turns, from a guess at those `signs`.

    Hinges past their strength are set turning, and those that turn backwards are locked, until neither is left.
    """
    coupling, size = hinges.coupling, len(forces)
    hardening = np.maximum(hinges.hardening, _LEAST_HARDENING * coupling.diagonal())
    at_start = hinges.gravity - coupling @ rotations - hardening * rotations  # each moment, less its back moment
    for _ in range(_MOST_ITERATIONS):
        turning = np.flatnonzero(signs)
        excess = (at_start - np.where(signs > 0, hinges.strength[:, 0], -hinges.strength[:, 1]))[turning]
        moments = hinges.moments[turning]
        try:
            own = cho_factor(coupling[turning][:, turning].toarray() + np.diag(hardening[turning]))
            flows = cho_solve(own, np.column_stack([moments, excess]))
            matrix = np.block([[stiffness - moments.T @ flows[:, :-1], -forces[:, None]], [np.eye(size + 1)[roof]]])
            solved = np.linalg.solve(matrix, np.r_[rotations @ hinges.moments + flows[:, -1] @ moments, displacement])
        except LinAlgError:
            return None
        flow = np.zeros(len(signs))
        flow[turning] = flows @ np.r_[solved[:-1], 1]
        relative = at_start + hinges.moments @ solved[:-1] - coupling @ flow - hardening * flow
        beyond = np.where(relative > 0, relative / hinges.strength[:, 0], -relative / hinges.strength[:, 1])
        starts, stops = (signs == 0) & (beyond > 1 + 1e-7), signs * flow < -1e-12
        if not starts.any() and not stops.any():
            return float(solved[-1]), rotations + flow, signs
        signs = np.where(starts, np.sign(relative), signs * ~stops)
    return None
