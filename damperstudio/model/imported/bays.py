"""The grid lines of an imported building, and the bays along each: where a diagonal damper can go."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from damperstudio.language import message
from damperstudio.model.imported.description import Description, GridLine

ON_LINE = 0.3  # m: a column this near a grid line is on it
_NARROWEST_BAY = 0.1  # of the storey's height


class Bay(NamedTuple):
    """Between two neighbouring columns. `corners` are joints: the two feet, and then the second and the first head."""

    storey: int
    points: tuple[str, str]
    corners: tuple[int, int, int, int]


class GridElevation(NamedTuple):
    line: GridLine
    bays: list[Bay]


def line_coordinates(line: GridLine, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far points (…, 2 or 3) lie along the line, and to its left, in m."""
    arms, (x, y) = positions[..., :2] - line.start, line.direction
    return arms @ [x, y], arms @ [-y, x]


def _columns(description: Description) -> list[tuple[int, int, int]]:
    """The storey, and the joints at the foot and the head, of every plumb column and end of a wall."""
    edges = [member.joints for member in description.members if member.sections]
    edges += [pair for area in description.areas if area.section for pair in pairwise((*area.joints, area.joints[0]))]
    pairs = np.array(edges, int).reshape(-1, 2)
    ends, found = description.positions[pairs], dict[tuple[int, int, int], None]()
    is_plumb = np.abs(ends[:, 1, :2] - ends[:, 0, :2]).max(axis=1) <= description.tolerance
    for pair, z in zip(pairs[is_plumb].tolist(), ends[is_plumb, :, 2], strict=True):
        point = description.joints[pair[int(z.argmin())]].point
        first, last = np.searchsorted(description.elevations, np.sort(z) + np.array([1, -1]) * description.tolerance)
        for storey in range(max(first, 1), min(last + 1, len(description.elevations))):
            foot, head = description.joint_at(point, storey - 1), description.joint_at(point, storey)
            if foot is not None and head is not None and foot != head:
                found[storey, foot, head] = None
    return list(found)


def grid_elevations(description: Description) -> list[GridElevation]:
    """The file's grid lines that have a bay; and a line for each row of columns that is on none of them."""
    columns = np.array(_columns(description), int).reshape(-1, 3)
    plan, heights = description.positions[columns[:, 1], :2], np.diff(description.elevations)
    # Each place in plan keeps one name all the way up.
    names: dict[tuple[float, ...], str] = {}
    for storey in np.argsort(columns[:, 0], kind="stable"):
        names.setdefault(tuple(plan[storey].round(3)), description.joints[columns[storey, 1]].point)
    lines, found, seen = list(description.grid_lines), [], set[object]()
    for axis, direction in ((1, (1.0, 0.0)), (0, (0.0, 1.0))):
        for value in np.unique(plan[:, axis].round(2)).tolist():
            lines.append(
                GridLine(f"{'xy'[axis]} = {value:g} m", (value, 0.0) if axis == 0 else (0.0, value), direction)
            )
    # Then along any beam between two columns, which finds the faces that are askew.
    heads = dict(zip(columns[:, 2].tolist(), map(tuple, plan.round(3)), strict=True))
    spans = {
        tuple(sorted(heads[joint] for joint in each.joints))
        for each in description.members
        if set(each.joints) <= heads.keys()
    }
    for start, end in sorted(span for span in spans if span[0] != span[1]):
        x, y = np.subtract(end, start) / math.dist(start, end)
        lines.append(
            GridLine(
                message("points {first} to {second}", first=names[start], second=names[end]),
                (start[0], start[1]),
                (x, y),
            )
        )
    for line in lines:
        (along, off), bays = line_coordinates(line, plan), []
        on = np.flatnonzero(np.abs(off) <= ON_LINE)
        for a, b in pairwise(on[np.lexsort((along[on], columns[on, 0]))].tolist()):
            (storey, foot, head), (other, far_foot, far_head) = columns[a].tolist(), columns[b].tolist()
            if storey == other and along[b] - along[a] > _NARROWEST_BAY * heights[storey - 1]:
                points = names[tuple(plan[a].round(3))], names[tuple(plan[b].round(3))]
                bays.append(Bay(storey, points, (foot, far_foot, far_head, head)))
        if new := {(bay.storey, frozenset(bay.points)) for bay in bays} - seen:
            found.append(GridElevation(line, bays))
            seen |= new
    return found
