"""Finds the floors of a SAP2000 model, which has no storeys."""

import math

import numpy as np

from damperstudio.model.imported.description import Description, ModelError

# A floor has at least this share of the beams and slab edges of the fullest one.
_LEAST_FLOOR = 0.1
# Of two levels that are nearer than this share of a usual column, only the fuller is a floor.
_LEAST_STOREY = 0.4


def set_levels(description: Description) -> None:
    """A floor is a rigid diaphragm, or a level with many beams or slabs that columns or walls reach.

    Where there is neither, as in a stick model, it is a level with added mass; or failing that, the top.
    """
    z, tolerance = description.positions[:, 2], description.tolerance
    edges = [member.joints for member in description.members if member.sections]
    edges += [(area.joints[k - 1], joint) for area in description.areas for k, joint in enumerate(area.joints)]
    if not edges:
        raise ModelError("has no members, floors or walls")
    ends = description.positions[np.array(edges)]
    rises, lengths = np.abs(ends[:, 1, 2] - ends[:, 0, 2]), np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    is_upright, is_level = rises > 0.7 * lengths, rises <= tolerance
    heads = ends[is_upright, :, 2].max(axis=1)
    fullness = {
        level: float(lengths[is_level & (np.abs(ends[:, 0, 2] - level) <= tolerance)].sum())
        for level in np.unique(heads).tolist()
    }
    fullness = {level: total for level, total in fullness.items() if total > _LEAST_FLOOR * max(fullness.values())}
    diaphragms: dict[str, list[float]] = {}
    for joint in description.joints:
        diaphragms.setdefault(joint.diaphragm or "", []).append(joint.position[2])
    fullness |= {float(np.median(levels)): math.inf for name, levels in diaphragms.items() if name}
    fullness = fullness or {
        joint.position[2]: sum(joint.mass[:2]) for joint in description.joints if any(joint.mass[:2])
    }
    supports = [joint.position[2] for joint in description.joints if any(joint.restraints[:3]) or any(joint.springs)]
    least = max(_LEAST_STOREY * float(np.median(rises[is_upright])) if is_upright.any() else 0, 10 * tolerance)
    levels = [min(supports, default=float(z.min()))]
    for level in sorted(fullness, key=lambda level: -fullness[level]):
        if level > levels[0] and min(abs(level - other) for other in levels) > least:
            levels.append(level)
    if len(levels) == 1 and ends[..., 2].max() <= levels[0] + tolerance:
        raise ModelError("has nothing above its supports, so it is no building")
    description.elevations = sorted(levels) if len(levels) > 1 else [levels[0], float(ends[..., 2].max())]
    description.level_names = [f"z = {level:.5g} m" for level in description.elevations]
    found = np.searchsorted(description.elevations, z - tolerance).clip(max=len(description.elevations) - 1)
    for joint, level in zip(description.joints, found.tolist(), strict=True):
        joint.level = level
