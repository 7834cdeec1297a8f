"""Finds the floors of a SAP2000 model, which has no storeys."""

import math

import numpy as np

from damperstudio.language import message
from damperstudio.model.imported.description import Description, ModelError

# A floor has this share of the beams and slab edges of the fullest one, or meets this share of the columns beside it.
_LEAST_FLOOR, _LEAST_COLUMNS = 0.1, 0.5
# Of two levels that are nearer than this share of a usual column, only the fuller is a floor.
_LEAST_STOREY = 0.4
# What stands this share of a usual column over the top floor is a storey too.
_LEAST_TOP = 0.75
_FALL = 0.05  # the steepest slope of a floor


def _fullness(ends: np.ndarray, tolerance: float) -> dict[float, float]:
    """By the height of each likely floor, its length of beams and slab edges. `ends` are (edges, 2, 3)."""
    z, lengths = np.sort(ends[..., 2], axis=1), np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    rises = z[:, 1] - z[:, 0]
    (feet, heads), is_flat = z[rises > 0.7 * lengths].T, rises <= np.maximum(tolerance, _FALL * lengths)
    fullness, is_met = {}, {}
    for level in np.unique(heads).tolist():
        fullness[level] = float(lengths[is_flat & (np.abs(z - level).min(axis=1) <= tolerance)].sum())
        beside = heads[(feet < level - tolerance) & (heads >= level - tolerance)]
        is_met[level] = fullness[level] > 0 and np.mean(beside <= level + tolerance) > _LEAST_COLUMNS
    least = _LEAST_FLOOR * max(fullness.values(), default=0)
    return {level: total for level, total in fullness.items() if total > least or is_met[level]}


def set_levels(description: Description) -> None:
    """A floor is a rigid diaphragm, or a level with many beams or slabs that columns or walls reach.

    Where there is neither, as in a stick model, it is a level with added mass. The top of the highest column is one.
    """
    z, tolerance = description.positions[:, 2], description.tolerance
    edges = [member.joints for member in description.members if member.sections]
    edges += [(area.joints[k - 1], joint) for area in description.areas for k, joint in enumerate(area.joints)]
    if not edges:
        raise ModelError(message("has no members, floors or walls"))
    ends = description.positions[np.array(edges)]
    rises, lengths = np.abs(ends[:, 1, 2] - ends[:, 0, 2]), np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    is_upright, fullness = rises > 0.7 * lengths, _fullness(ends, tolerance)
    diaphragms: dict[str, list[float]] = {}
    for joint in description.joints:
        diaphragms.setdefault(joint.diaphragm or "", []).append(joint.position[2])
    fullness |= {float(np.median(levels)): math.inf for name, levels in diaphragms.items() if name}
    fullness = fullness or {
        joint.position[2]: sum(joint.mass[:2]) for joint in description.joints if any(joint.mass[:2])
    }
    is_held = np.array([any(joint.restraints[:3]) or any(joint.springs) for joint in description.joints])
    column = float(np.median(rises[is_upright])) if is_upright.any() else 0
    least, levels = max(_LEAST_STOREY * column, 10 * tolerance), [float(z[is_held if is_held.any() else ...].min())]
    for level in sorted(fullness, key=lambda level: -fullness[level]):
        if level > levels[0] and min(abs(level - other) for other in levels) > least:
            levels.append(level)
    if len(levels) > 1 and (top := ends[is_upright, :, 2].max(initial=-np.inf)) > max(levels) + _LEAST_TOP * column:
        levels.append(float(top))
    if len(levels) == 1 and ends[..., 2].max() <= levels[0] + tolerance:
        raise ModelError(message("has nothing above its supports, so it is no building"))
    description.elevations = sorted(levels) if len(levels) > 1 else [levels[0], float(ends[..., 2].max())]
    description.level_names = [f"z = {level:.5g} m" for level in description.elevations]
    found = np.searchsorted(description.elevations, z - tolerance).clip(max=len(description.elevations) - 1)
    found -= is_held & (z < np.take(description.elevations, found) - least)  # a footing belongs to the level below
    for joint, level in zip(description.joints, found.tolist(), strict=True):
        joint.level = level
