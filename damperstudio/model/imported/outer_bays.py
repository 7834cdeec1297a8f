"""The bays on the faces of an imported building in which a diagonal damper would fit."""

from collections import Counter

import numpy as np

from damperstudio.model.imported.bays import Bay, GridElevation
from damperstudio.model.imported.description import Description

_ALONG = 0.7  # the least cosine between a bay and the axis that it serves
_WIDE_ENOUGH = 0.8  # of the storey's height; a steeper diagonal takes little of the drift
_SAME_FACE = 1.5  # m


def outer_bays(
    description: Description, elevations: list[GridElevation], axis: int, count: int
) -> dict[tuple[str, str], list[int]]:
    """By their points, the storeys of up to `count` bays on each of the two faces that run along a plan axis.

    A bay with a wall in it is passed over. On a face, those that run through the most storeys come first, and then
    those nearest its middle.
    """
    walls = {frozenset(area.joints) for area in description.areas if area.section}
    plan, heights = description.positions[:, :2], np.diff(description.elevations)
    bays = [
        bay
        for elevation in elevations
        for bay in elevation.bays
        if abs(elevation.line.direction[axis]) > _ALONG and frozenset(bay.corners) not in walls
    ]
    wide = [b for b in bays if np.ptp(plan[list(b.corners[:2]), axis]) > _WIDE_ENOUGH * heights[b.storey - 1]]
    storeys_of = Counter(bay.points for bay in bays)
    found: dict[tuple[str, str], list[int]] = {}
    for storey in range(1, len(description.elevations)):
        own: list[Bay] = [b for b in wide if b.storey == storey] or [b for b in bays if b.storey == storey]
        middles = np.array([plan[list(bay.corners[:2])].mean(axis=0) for bay in own]).reshape(-1, 2)
        for side in (-1, 1) if own else ():
            across = side * middles[:, 1 - axis]
            face = np.flatnonzero(across >= across.max() - _SAME_FACE)
            off_middle = np.abs(middles[:, axis] - middles[face, axis].mean()).round(2)
            for index in sorted(face, key=lambda k: (-storeys_of[own[k].points], off_middle[k]))[:count]:
                if storey not in found.setdefault(own[index].points, []):
                    found[own[index].points].append(storey)
    return found
