"""Cuts floors and walls into pieces that meet their neighbours node for node.

A floor is cut at the beams and walls that lie in it, and through the columns that stand in it. A shell is then divided
as its file says. A wall is cut wherever a neighbour has a node on its edge, in place of the vendor's edge constraints.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from damperstudio.engine.structures.imported.nodes import Nodes
from damperstudio.language import joined, message
from damperstudio.model.imported.description import Area, Description, ModelError, area_axes

# A cut that is not essential keeps this share of an element's side away from the others.
_CLEARANCE = 0.1
_MOST_WALL_PASSES = 200


class Piece(NamedTuple):
    """A polygon of an area, by its nodes, anticlockwise about the area's axis 3."""

    area: int
    nodes: list[int]


class Plane(NamedTuple):
    origin: np.ndarray
    axes: np.ndarray  # (3, 3) the area's local axes

    @property
    def is_wall(self) -> bool:
        return bool(abs(self.axes[2, 2]) < 0.01)

    def local(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((points - self.origin) @ self.axes.T)

    def in_space(self, flat: np.ndarray) -> np.ndarray:
        return np.asarray(self.origin + flat @ self.axes[:2])


def turns(ring: np.ndarray) -> np.ndarray:
    """(k,): how far each vertex of a polygon (k, 2) stands out from the line between its neighbours, in m."""
    back, on = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
    return np.asarray((back[:, 0] * on[:, 1] - back[:, 1] * on[:, 0]) / (np.linalg.norm(back + on, axis=1) + 1e-30))


def triangles(polygon: shapely.Polygon, least: float) -> list[np.ndarray]:
    """On its own vertices, each (3, 2) and anticlockwise. Slivers thinner than `least` are left out."""
    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.make_valid(polygon)))
    return [_ring(part) for part in parts if 4 * part.area > least * part.length]


def bilinear(corners: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """(first, second, ·): points of a quadrilateral, at shares along its first edge and its second."""
    s, t = first[:, None, None], second[None, :, None]
    return np.asarray((1 - t) * ((1 - s) * corners[0] + s * corners[1]) + t * ((1 - s) * corners[3] + s * corners[2]))


def _ring(polygon: shapely.Polygon) -> np.ndarray:
    ring = shapely.get_coordinates(polygon.exterior)[:-1]
    return np.asarray(ring if polygon.exterior.is_ccw else ring[::-1])


def _spaced(essential: list[float], wanted: list[float], clearance: float) -> list[float]:
    cuts = list(essential)
    for cut in wanted:
        if min(abs(cut - other) for other in cuts) > clearance:
            cuts.append(cut)
    return sorted(cuts)


class Panels:
    """`pieces` cover every area but the openings. `of_joint` (joints,) has each joint's node.

    `lines` (k, 2) are the nodes at the members' ends, and `anchors` the nodes that a floor must be joined to.
    """

    def __init__(
        self, description: Description, nodes: Nodes, of_joint: np.ndarray, lines: np.ndarray, anchors: np.ndarray
    ) -> None:
        self._description, self._nodes, self._tolerance = description, nodes, nodes.tolerance
        areas = description.areas
        self._corners = [list(dict.fromkeys(of_joint[list(area.joints)].tolist())) for area in areas]
        self.planes = [self._plane(area, corners) for area, corners in zip(areas, self._corners, strict=True)]
        walls = [k for k, area in enumerate(areas) if area.section and self.planes[k].is_wall]
        edges = [pair for k in walls for pair in pairwise([*self._corners[k], self._corners[k][0]])]
        on_floors = [pair for k in walls for pair in self._at_floors(self._corners[k])]
        edges, anchors = edges + on_floors, np.union1d(anchors, np.array(on_floors, int))
        self._lines = nodes.positions[np.concatenate([lines, np.array(edges, int).reshape(-1, 2)])]
        self._anchors = nodes.positions[anchors, None]
        self._in_planes: dict[bytes, list[np.ndarray]] = {}
        self._openings = [nodes[self._corners[k]] for k, area in enumerate(areas) if area.is_opening]
        self.pieces = [piece for k, area in enumerate(areas) if not area.is_opening for piece in self._pieces(k, area)]
        self._cut_walls(set(walls))

    def _at_floors(self, corners: list[int]) -> Iterator[tuple[int, int]]:
        """New nodes at the two ends of each line along which a wall passes through a floor's level."""
        start = self._nodes[corners]
        end, z = np.roll(start, -1, axis=0), start[:, 2]
        for level in self._description.elevations:
            crosses = (z > level) != (end[:, 2] > level)
            if z.min() + self._tolerance < level < z.max() - self._tolerance and crosses.sum() == 2:
                shares = (level - z[crosses]) / (end[crosses, 2] - z[crosses])
                first, second = self._nodes.add(start[crosses] + shares[:, None] * (end - start)[crosses])
                yield first, second

    def _plane(self, area: Area, corners: list[int]) -> Plane:
        try:
            return Plane(self._nodes[corners][0], area_axes(self._nodes[corners], area.angle))
        except ValueError as error:
            raise ModelError(joined(" ", (area.name, str(error))), area.line) from None

    def _pieces(self, index: int, area: Area) -> Iterator[Piece]:
        plane, corners, tolerance = self.planes[index], self._corners[index], self._tolerance
        local = plane.local(self._nodes[corners])
        outline = shapely.Polygon(local[:, :2])
        if not outline.is_valid and abs(outline.area - shapely.make_valid(outline).area) > tolerance * outline.length:
            raise ModelError(message("{name} has an outline that crosses itself", name=area.name), area.line)
        self._nodes.require_room(outline.area / area.mesh_size**2)
        if np.abs(local[:, 2]).max() > tolerance:  # warped, so that nothing can lie in it
            rings = self._divided(area, self._nodes[corners]) if len(corners) == 4 else [corners]
        else:
            lines, anchors = self._lying_in(plane, outline)
            cells = self._cells(plane, shapely.make_valid(outline), lines[:0] if plane.is_wall else lines)
            rings = [ring for cell in cells for ring in self._rings(area, plane, cell, anchors[:, 0], local[:, :2])]
        # Where two joints stay apart at one place, it keeps its own.
        own = dict(zip(self._nodes.add(self._nodes[corners]), corners, strict=True))
        for ring in rings:
            if len(nodes := list(dict.fromkeys(own.get(node, node) for node in ring))) > 2:
                yield Piece(index, nodes)

    def _lying_in(self, plane: Plane, outline: shapely.Polygon) -> list[np.ndarray]:
        """The lines (k, 2, 2) and the anchors (k, 1, 2) that lie in a plane, within an outline's bounds."""
        normal = plane.axes[2]
        if (key := np.r_[normal, normal @ plane.origin].round(7).tobytes()) not in self._in_planes:
            near = (
                np.abs((each - plane.origin) @ normal).max(axis=1) <= self._tolerance
                for each in (self._lines, self._anchors)
            )
            self._in_planes[key] = [each[own] for each, own in zip((self._lines, self._anchors), near, strict=True)]
        low, high = np.reshape(outline.bounds, (2, 2)) + np.array([[1], [-1]]) * self._tolerance
        flat = (plane.local(each)[..., :2] for each in self._in_planes[key])
        return [each[((each.max(axis=1) > low) & (each.min(axis=1) < high)).all(axis=1)] for each in flat]

    def _cells(self, plane: Plane, outline: shapely.Polygon, lines: np.ndarray) -> list[shapely.Polygon]:
        """What is left of it between openings, beams and walls."""
        tolerance, whole = self._tolerance, outline
        for opening in (plane.local(corners) for corners in self._openings):
            if np.abs(opening[:, 2]).max() <= tolerance:
                whole = whole.difference(shapely.make_valid(shapely.Polygon(opening[:, :2])))
        if len(lines):
            lines = lines[shapely.intersects(whole.buffer(-2 * tolerance), shapely.linestrings(lines))]
        along = lines[:, 1] - lines[:, 0]
        along *= 3 * tolerance / np.linalg.norm(along, axis=1, keepdims=True)  # so that each reaches what it meets
        return self._split(whole, lines + np.stack([-along, along], axis=1))

    def _split(self, polygon: shapely.Polygon, lines: np.ndarray) -> list[shapely.Polygon]:
        parts = shapely.get_parts(polygon)
        if len(lines):
            edges = shapely.union_all([*shapely.boundary(parts), *shapely.linestrings(lines)])
            parts = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
            parts = parts[shapely.contains(polygon, shapely.point_on_surface(parts))]
        return list(parts[2 * shapely.area(parts) > self._tolerance * shapely.length(parts)])

    def _vertices(self, polygon: shapely.Polygon) -> np.ndarray:
        """Without those that lie on a straight edge."""
        ring = _ring(polygon)
        while len(ring) > 3 and np.abs(bends := turns(ring)).min() <= self._tolerance:
            ring = np.delete(ring, np.abs(bends).argmin(), axis=0)
        return ring

    def _rings(
        self, area: Area, plane: Plane, cell: shapely.Polygon, anchors: np.ndarray, outline: np.ndarray
    ) -> Iterator[list[int]]:
        ring = self._vertices(cell)
        if len(anchors):
            anchors = anchors[shapely.contains_xy(cell.buffer(-2 * self._tolerance), *anchors.T)]
        is_plain = not len(anchors) and not cell.interiors
        if is_plain and len(ring) == 4 and turns(ring).min() > 0:
            ring = np.roll(ring, -int(np.linalg.norm(ring - outline[0], axis=1).argmin()), axis=0)
            yield from self._divided(area, plane.in_space(ring))
            return
        size = np.ptp(ring, axis=0) / area.divisions if area.divisions else np.full(2, area.mesh_size)
        parts = [cell]
        if not is_plain or (np.ptp(ring, axis=0) > size).any() or (plane.is_wall and len(ring) > 4):
            parts = self._split(cell, self._grid(cell, anchors, size, outline, plane.is_wall))
        for part in parts:
            for flat in triangles(part, self._tolerance) if part.interiors else [self._vertices(part)]:
                yield self._nodes.add(plane.in_space(flat))
        self._nodes.add(plane.in_space(anchors))

    def _grid(
        self, cell: shapely.Polygon, anchors: np.ndarray, size: np.ndarray, outline: np.ndarray, is_wall: bool
    ) -> np.ndarray:
        """(lines, 2, 2): through the anchors and the cell's vertices, and then no more than `size` apart.

        A floor's grid follows its longest edge.
        """
        edges = np.roll(outline, -1, axis=0) - outline
        x, y = (1.0, 0.0) if is_wall else edges[np.linalg.norm(edges, axis=1).argmax()]
        turn = np.array([[x, y], [-y, x]]) / math.hypot(x, y)
        vertices, anchors = shapely.get_coordinates(cell) @ turn.T, anchors @ turn.T
        low, high, lines = vertices.min(axis=0), vertices.max(axis=0), []
        for axis in range(2):
            cuts = _spaced([low[axis], high[axis]], anchors[:, axis].tolist(), self._tolerance / 2)
            cuts = _spaced(cuts, vertices[:, axis].tolist(), _CLEARANCE * min(size[axis], 1.0))
            for start, stop in pairwise(cuts):
                for cut in np.linspace(start, stop, max(math.ceil((stop - start) / size[axis] - 1e-3), 1) + 1)[1:]:
                    lines.append(np.array([low - 1, high + 1]))
                    lines[-1][:, axis] = cut
            lines.pop()
        return np.array(lines).reshape(-1, 2, 2) @ turn

    def _divided(self, area: Area, corners: np.ndarray) -> list[list[int]]:
        """A quadrilateral (4, 3), into equal parts."""
        sides = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1).reshape(2, 2).max(axis=0)
        counts = area.divisions or np.maximum(np.ceil(sides / area.mesh_size - 1e-3), 1).astype(int)
        self._nodes.require_room(counts[0] * counts[1])
        return self._quadrilaterals(corners, *(np.linspace(0, 1, count + 1) for count in counts))

    def _quadrilaterals(self, corners: np.ndarray, first: np.ndarray, second: np.ndarray) -> list[list[int]]:
        grid = np.reshape(self._nodes.add(bilinear(corners, first, second).reshape(-1, 3)), (len(first), -1))
        rings = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
        return list(rings.reshape(-1, 4).tolist())

    def _cut_walls(self, walls: set[int]) -> None:
        """Right across, at every node on an edge. A cut puts a node on the next wall's edge, so this is repeated."""
        waiting = [piece for piece in self.pieces if piece.area in walls and len(piece.nodes) == 4]
        others = [piece for piece in self.pieces if piece.area not in walls or len(piece.nodes) != 4]
        for _ in range(_MOST_WALL_PASSES if waiting else 0):
            rings = np.array([piece.nodes for piece in waiting])
            hanging = self._nodes.between(np.stack([rings, np.roll(rings, -1, axis=1)], axis=2).reshape(-1, 2))
            cut = []
            for k, piece in enumerate(waiting):
                on = [[share for share, _ in hanging.get(4 * k + side, ())] for side in range(4)]
                cut += self._cut_wall(piece, on) if any(on) else [piece]
            if len(cut) == len(waiting):
                break
            waiting = cut
        self.pieces = others + waiting

    def _cut_wall(self, piece: Piece, on_sides: list[list[float]]) -> list[Piece]:
        corners = self._nodes[piece.nodes]
        sides = np.linalg.norm(corners[1:3] - corners[:2], axis=1)
        cuts = [
            _spaced([0, 1], on_sides[k] + [1 - share for share in on_sides[k + 2]], _CLEARANCE * min(sides) / sides[k])
            for k in range(2)
        ]
        if len(cuts[0]) + len(cuts[1]) == 4:
            return [piece]
        rings = self._quadrilaterals(corners, *map(np.array, cuts))
        return [Piece(piece.area, ring) for ring in rings if len(set(ring)) == 4]

    def with_edge_nodes(self) -> list[Piece]:
        """The pieces, each with every node that lies on its edges. It is asked once all the nodes are in."""
        edges = [pair for piece in self.pieces for pair in pairwise([*piece.nodes, piece.nodes[0]])]
        hanging, whole, edge = self._nodes.between(np.array(edges, int).reshape(-1, 2)), [], 0
        for piece in self.pieces:
            ring = []
            for node in piece.nodes:
                ring += [node, *(each for _, each in hanging.get(edge, ()))]
                edge += 1
            whole.append(Piece(piece.area, list(dict.fromkeys(ring))))
        return whole
