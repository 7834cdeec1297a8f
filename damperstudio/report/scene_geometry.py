"""What is worked out once for drawing an imported building: its members by storey, its bays, and its outlines."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from damperstudio.model.imported.bays import ON_LINE, Bay, GridElevation
from damperstudio.model.imported.description import Description

Corner = tuple[float, float]
# A storey, and the joints at the feet and at the heads of the columns round it, anticlockwise.
Ring = tuple[int, list[int], list[int]]


class Pieces(NamedTuple):
    """Members, cut at the floors. Each runs between two `shares` of the way from one of its `joints` to the other."""

    joints: np.ndarray  # (k, 2)
    shares: np.ndarray  # (k, 2)
    storeys: np.ndarray  # (k,)
    is_inside: np.ndarray  # (k,): whether the building's faces hide it from every side

    def ends(self, positions: np.ndarray) -> np.ndarray:
        """(k, 2, 3), with the joints at `positions`."""
        first, second = positions[self.joints[:, :1]], positions[self.joints[:, 1:]]
        return np.asarray(first + self.shares[..., None] * (second - first))


class Wall(NamedTuple):
    joints: list[int]
    storey: int
    is_inside: bool


class Geometry(NamedTuple):
    """`pieces` are by role. `stacks` has each bay, by its two points and then by storey.

    `framed` are those bays of the typical storey that have a beam, a wall or a floor's edge along them.
    """

    pieces: dict[str, Pieces]
    walls: list[Wall]
    levels: np.ndarray  # (joints,)
    stacks: dict[frozenset[str], dict[int, Bay]]
    rings: list[Ring]
    typical_storey: int
    framed: set[frozenset[str]]


_known: WeakKeyDictionary[Description, Geometry] = WeakKeyDictionary()


def geometry_of(description: Description, elevations: Sequence[GridElevation]) -> Geometry:
    if description not in _known:
        _known[description] = _geometry(description, elevations)
    return _known[description]


def _geometry(description: Description, elevations: Sequence[GridElevation]) -> Geometry:
    positions, levels = description.positions, np.array([joint.level for joint in description.joints])
    z = positions[:, 2].tolist()
    members = np.array([member.joints for member in description.members if member.sections], int).reshape(-1, 2)
    is_level = np.ptp(positions[members, 2], axis=1) <= description.tolerance
    floors, walls = list[list[int]](), list[list[int]]()
    for joints in (list(area.joints) for area in description.areas if area.section):
        heights = [z[joint] for joint in joints]
        (floors if max(heights) - min(heights) <= description.tolerance else walls).append(joints)
    edges = _edges(floors) - set(map(tuple, np.sort(members).tolist()))
    floor_edges = np.array(sorted(edges), int).reshape(-1, 2)

    stacks: dict[frozenset[str], dict[int, Bay]] = {}
    for bay in sorted((bay for each in elevations for bay in each.bays), key=lambda bay: bay.storey):
        stacks.setdefault(frozenset(bay.points), {}).setdefault(bay.storey, bay)
    storeys = range(1, len(description.elevations))
    bays = {storey: [each[storey] for each in stacks.values() if storey in each] for storey in storeys}
    ties = np.concatenate([members[is_level], floor_edges, np.array(list(_edges(walls)), int).reshape(-1, 2)])
    tie_levels = levels[ties].min(axis=1)
    tied = {s: _tied(bays[s], positions, positions[ties[tie_levels == s], :2]) for s in storeys}
    rings = [ring for storey in storeys for ring in _rings(bays[storey], tied[storey], positions)]

    def inside(points: np.ndarray, layers: np.ndarray) -> np.ndarray:
        found = np.zeros(len(points), bool)
        for storey, _, heads in rings:
            found[layers == storey] |= _within(points[layers == storey, :2], positions[heads, :2])
        return found

    pieces = {}
    for role, pairs in (("faint", floor_edges), ("beam", members[is_level]), ("column", members[~is_level])):
        cut = _cut(pairs, description)
        middles = cut.ends(positions).mean(axis=1)
        # What lies on a floor is covered by the storey above.
        layers = np.searchsorted(description.elevations, middles[:, 2] + description.tolerance)
        pieces[role] = cut._replace(is_inside=inside(middles, layers))
    tops = np.array([levels[wall].max() for wall in walls], int)
    covered = inside(np.array([positions[wall].mean(axis=0) for wall in walls]).reshape(-1, 3), tops)
    layouts = {storey: frozenset(frozenset(bay.points) for bay in own) for storey, own in bays.items()}
    counts = Counter(layouts.values())
    usual = max(counts, key=lambda layout: (bool(layout), counts[layout]))
    typical = [storey for storey in storeys if layouts[storey] == usual][counts[usual] // 2]
    framed = {frozenset(bay.points) for bay, is_tied in zip(bays[typical], tied[typical], strict=True) if is_tied}
    shown_walls = list(map(Wall, walls, tops.tolist(), covered.tolist()))
    return Geometry(pieces, shown_walls, levels, stacks, rings, typical, framed)


def _edges(areas: list[list[int]]) -> set[tuple[int, int]]:
    return {(a, b) if a < b else (b, a) for joints in areas for a, b in zip(joints, joints[1:] + joints, strict=False)}


def _cut(pairs: np.ndarray, description: Description) -> Pieces:
    floors, near = np.array(description.elevations), description.tolerance
    z = description.positions[pairs, 2]
    last = np.searchsorted(floors, z.max(axis=1) - near).clip(max=len(floors) - 1)
    first = np.minimum(np.searchsorted(floors, z.min(axis=1) + near).clip(min=1), last)
    counts = last - first + 1
    member = np.repeat(np.arange(len(pairs)), counts)
    storeys = first[member] + np.arange(len(member)) - (np.cumsum(counts) - counts)[member]
    shares, is_cut = np.tile([0.0, 1.0], (len(member), 1)), counts[member] > 1
    own = z[member[is_cut]]
    shares[is_cut] = ((floors[storeys[is_cut, None] + [-1, 0]] - own[:, :1]) / np.diff(own)).clip(0, 1)
    return Pieces(pairs[member], shares, storeys, np.zeros(len(member), bool))


def _tied(bays: list[Bay], positions: np.ndarray, ties: np.ndarray) -> np.ndarray:
    """(bays,): which have some of the beams or edges `ties` (k, 2, 2) along them. Under a flat slab, all count."""
    start, end = positions[np.array([bay.corners[:2] for bay in bays], int).reshape(-1, 2).T, :2]
    near = [(_distances(start + share * (end - start), ties) <= ON_LINE).any(axis=1) for share in (0.37, 0.57)]
    found = np.asarray(near[0] & near[1])
    return found | (2 * found.sum() < len(bays))


def _rings(bays: list[Bay], is_tied: np.ndarray, positions: np.ndarray) -> Iterator[Ring]:
    """Round the outermost bays of a storey. One that is not tied spans a court, unless most of the plan is so."""
    if not bays:
        return
    corners = np.array([bay.corners for bay in bays])
    plan = positions[corners[:, :2], :2].round(2)
    spans = [((a[0], a[1]), (b[0], b[1])) for a, b in plan.tolist()]
    joints: dict[Corner, tuple[int, int]] = {}
    for (start, end), (foot, far_foot, far_head, head) in zip(spans, corners.tolist(), strict=True):
        joints |= {start: (foot, head), end: (far_foot, far_head)}
    tied, every = _outlines(frozenset(compress(spans, is_tied))), _outlines(frozenset(spans))
    for outline in tied if sum(map(_area, tied)) > sum(map(_area, every)) / 2 else every:
        yield bays[0].storey, [joints[corner][0] for corner in outline], [joints[corner][1] for corner in outline]


@lru_cache(maxsize=16)
def _outlines(spans: frozenset[tuple[Corner, Corner]]) -> list[list[Corner]]:
    """The outer boundary of each separate part of a network, anticlockwise."""
    around: dict[Corner, set[Corner]] = {}
    for start, end in spans:
        around.setdefault(start, set()).add(end)
        around.setdefault(end, set()).add(start)
    outlines: list[list[Corner]] = []
    while around:
        # An end that leads nowhere encloses nothing.
        dropped = [corner for corner, others in around.items() if len(others) < 2]
        if not dropped:
            walked = _walk(around, min(around))
            corners = list(around)
            is_in = _within(np.array(corners), np.array(walked), clear_by=0)
            dropped = [*{*walked, *(corner for corner, own in zip(corners, is_in, strict=True) if own)}]
            triples = zip(walked[-1:] + walked, walked, walked[1:] + walked, strict=False)
            outline = [here for before, here, after in triples if abs(_area([before, here, after])) > 0.02]
            outlines += [outline] * (_area(outline) > 1)
        for corner in dropped:
            for other in around.pop(corner):
                around.get(other, set()).discard(corner)
    return outlines


def _walk(around: dict[Corner, set[Corner]], start: Corner) -> list[Corner]:
    """From the leftmost corner, always by the way that turns furthest to the right."""
    walked, here, back = list[Corner](), start, math.pi
    for _ in range(2 * len(around)):
        walked.append(here)
        bearings = {other: math.atan2(other[1] - here[1], other[0] - here[0]) for other in around[here]}
        _, here = min(((bearing - back - 1e-6) % math.tau, other) for other, bearing in bearings.items())
        back = bearings[here] + math.pi
        if here == start:
            break
    return walked


def _area(outline: list[Corner]) -> float:
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(outline, outline[1:] + outline, strict=False)) / 2


def _distances(points: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """(points, lines), in plan."""
    x, y = points[:, :1] - lines[:, 0, 0], points[:, 1:] - lines[:, 0, 1]
    dx, dy = (lines[:, 1] - lines[:, 0]).T
    share = ((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-12)).clip(0, 1)
    return np.asarray(np.hypot(x - share * dx, y - share * dy))


def _within(points: np.ndarray, outline: np.ndarray, clear_by: float = ON_LINE) -> np.ndarray:
    """(points,): which are inside the outline, and not next to it."""
    (x, y), after = points.T[..., None], np.concatenate([outline[1:], outline[:1]])
    (x0, y0), (x1, y1) = outline.T, after.T
    crosses = ((y0 > y) != (y1 > y)) & (((x1 - x0) * (y - y0) > (x - x0) * (y1 - y0)) == (y1 > y0))
    found: np.ndarray = crosses.sum(axis=1) % 2 == 1
    if clear_by:
        found[found] = (_distances(points[found], np.stack([outline, after], axis=1)) > clear_by).all(axis=1)
    return found
