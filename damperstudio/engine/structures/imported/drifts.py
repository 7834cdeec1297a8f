"""The column lines of an imported building, and the few among them at which each storey's drift can be worst."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from damperstudio.engine.structures.imported.meshing import STEEP
from damperstudio.engine.structures.imported.solution import Solution

# Lines are chosen until, in each of so many random sums of the modes, the worst of them is this near the worst of all.
_TRIALS, _SHORTFALL = 400, 0.002
_MOST_LINES = 16
_SHORTEST = 0.4  # of its storey: a shorter column is a stub


def column_lines(solution: Solution) -> list[np.ndarray]:
    """By storey, (lines, 2): the nodes at the foot and the head of each column, and of each wall's vertical edges."""
    mesh, description = solution.mesh, solution.description
    positions, stands = mesh.positions, np.zeros(len(mesh.positions), bool)
    is_steep = np.abs(mesh.beams.axes[:, 0, 2]) > STEEP
    upright = [mesh.beams.nodes[is_steep], *(s.nodes[np.abs(s.axes[:, 2, 2]) < 0.01] for s in mesh.shells)]
    ends = solution.meshing.columns
    # A whole column runs from a floor or a footing to a floor or a roof, and either may be off its level.
    on_floor = np.isin(ends, np.concatenate(solution.floor_nodes))
    is_last = np.column_stack([~np.isin(ends[:, k], ends[:, 1 - k]) for k in (0, 1)])
    is_carried = np.isin(ends[:, 1], mesh.beams.nodes[~is_steep]) | on_floor[:, 1]
    whole = ends[(on_floor | is_last).all(axis=1) & is_carried]
    z = positions[whole, 2]
    storeys = np.searchsorted(description.elevations[1:-1], z.mean(axis=1))
    shares = (z[:, 1] - z[:, 0]) / np.diff(description.elevations)[storeys]
    storeys[(shares < _SHORTEST) | (shares > 1 / _SHORTEST) | (np.diff(solution.levels[whole])[:, 0] > 1)] = -1
    found = []
    for storey, (below, above) in enumerate(zip(solution.floor_nodes, solution.floor_nodes[1:], strict=False)):
        stands[:] = False
        for nodes in upright:
            middle = positions[nodes, 2].mean(axis=1)
            stands[nodes[(middle > description.elevations[storey]) & (middle < description.elevations[storey + 1])]] = (
                True
            )
        below, above = below[stands[below]], above[stands[above]]
        distances, nearest = KDTree(positions[below, :2]).query(positions[above, :2])
        plumb = distances <= 10 * description.tolerance
        others = whole[storeys == storey]
        found.append(
            np.unique(np.concatenate([np.column_stack([below[nearest[plumb]], above[plumb]]), others]), axis=0)
        )
    return found


def height_factors(solution: Solution, storey: int, pairs: np.ndarray) -> np.ndarray:
    """(k,): the height of a storey, which counts from 0, over that of each of its column lines (k, 2)."""
    height = np.diff(solution.description.elevations)[storey]
    return np.asarray(height / np.diff(solution.mesh.positions[pairs, 2])[:, 0]).round(6)


def drift_rows(pairs: np.ndarray, factors: np.ndarray, dof: int, size: int) -> sparse.csr_array:
    """(k, 6 · nodes): the drift between each pair of nodes (k, 2), times its factor."""
    entries = np.outer(factors, [-1, 1]).ravel(), (np.arange(len(pairs)).repeat(2), 6 * pairs.ravel() + dof)
    return sparse.csr_array(entries, shape=(len(pairs), size))


def governing_lines(drifts: np.ndarray, amplitudes: np.ndarray) -> list[int]:
    """Positions among a storey's lines. `drifts` (lines, modes) are theirs in each mode of the reduced building.

    Between rigid floors these are the two outermost. `amplitudes` (modes,) are the sizes that the modes may reach.
    """
    draws = np.random.default_rng(0).standard_normal((2, len(amplitudes), _TRIALS))
    trials = np.abs(drifts * amplitudes @ (draws[0] * np.exp(draws[1])))
    worst, reached, chosen = trials.max(axis=0), np.zeros(_TRIALS), list[int]()
    while len(chosen) < _MOST_LINES and (not chosen or (reached < (1 - _SHORTFALL) * worst).any()):
        chosen.append(int(trials[:, ((worst - reached) / (worst + 1e-300)).argmax()].argmax()))
        reached = np.maximum(reached, trials[chosen[-1]])
    return chosen
