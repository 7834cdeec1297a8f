"""Makes the mesh of an imported building. Everything is in SI."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from damperstudio.engine.elements.beam import Beams
from damperstudio.engine.elements.mesh import Diaphragm, Mesh, Springs
from damperstudio.engine.elements.shell import Shells, plane_stress
from damperstudio.engine.structures.imported.nodes import Nodes
from damperstudio.engine.structures.imported.panels import Panels, Piece, triangles, turns
from damperstudio.language import message
from damperstudio.model.imported.description import (
    CONTINUOUS,
    Area,
    AreaSection,
    Description,
    FrameSection,
    Member,
    ModelError,
    Tie,
)

STEEP = 0.9  # the sine of the least slope of a column
_LEAST_FLEXIBLE = 0.05  # of an element's length, however long its rigid zones
_NEAR_MISS = 0.05  # m
_SAMPLE_SPACING = 1.0  # m, along members, in the search for those that cross


class Meshing:
    """`mesh`, with what ties it to the description.

    `of_joint` (joints,) has each joint's node. `stations` has each member's nodes, with their shares of its length.
    `members` (beams,) and `sections` say which member each element is part of. `pieces` are the polygons of the areas,
    and `shell_areas` has the area of each of the mesh's shells.
    """

    def __init__(self, description: Description) -> None:
        self.description, self._nodes = description, Nodes(description.tolerance)
        self.of_joint = np.array(self._nodes.add(description.positions, description.merges_joints), int)
        self._ends = self.of_joint[np.array([member.joints for member in description.members], int).reshape(-1, 2)]
        for member, (first, second) in zip(description.members, self._ends, strict=True):
            if np.linalg.norm(np.subtract(*self._nodes[[first, second]])) <= description.tolerance:
                raise ModelError(message("{name} has no length", name=member.name), member.line)
        is_real = np.array([bool(member.sections) for member in description.members], bool)
        inner = self._add_along_members(is_real)
        panels = Panels(description, self._nodes, self.of_joint, self._ends[is_real], self._anchors(inner))
        self.planes, self.pieces = panels.planes, panels.with_edge_nodes()
        self.stations = self._stations()
        self._edges = list(self._edges_that_follow_corners())
        self.members, self.sections = np.zeros(0, int), list[FrameSection]()
        beams, self.diaphragms = self._beams(), self._diaphragm_nodes()
        self.shell_areas: list[np.ndarray] = []
        self.mesh = self._mesh(beams, list(self._shells()))

    def _add_along_members(self, is_real: np.ndarray) -> list[int]:
        """Nodes where a section changes, where a column passes a floor, and where members cross."""
        description, ends = self.description, self._nodes.positions[self._ends]
        points = []
        for member, (start, end) in zip(description.members, ends, strict=True):
            shares, span = [share for share, _ in member.sections[:-1]], end - start
            if member.splits_at_joints and abs(span[2]) > STEEP * np.linalg.norm(span):
                shares += [share for z in description.elevations if 0 < (share := (z - start[2]) / span[2]) < 1]
            points += [start + share * span for share in shares]
        crossing = is_real & np.array([member.splits_at_crossings for member in description.members], bool)
        return self._nodes.add(np.array([*points, *_crossings(ends[crossing], description.tolerance)]).reshape(-1, 3))

    def _anchors(self, inner: list[int]) -> np.ndarray:
        description = self.description
        groups = description.members, description.springs, description.dampers
        joints = [joint for group in groups for each in group for joint in each.joints]
        joints += [joint for area in description.areas if area.section for joint in area.joints]
        joints += [k for k, j in enumerate(description.joints) if any((*j.restraints, *j.springs, *j.mass, *j.loads))]
        return np.unique(np.r_[self.of_joint[joints], inner]).astype(int)

    def _stations(self) -> list[list[tuple[float, int]]]:
        inner, stations = self._nodes.between(self._ends), []
        for k, (member, (first, second)) in enumerate(zip(self.description.members, self._ends.tolist(), strict=True)):
            splits = member.splits_at_joints or len(member.sections) != 1
            stations.append([(0.0, first), *(inner.get(k, ()) if splits else ()), (1.0, second)])
        return stations

    def _edges_that_follow_corners(self) -> Iterator[tuple[int, int, list[int]]]:
        """The nodes at the ends of each, and those between that are no joint's."""
        areas = (area for area in self.description.areas if area.section and area.edges_follow_corners)
        pairs = self.of_joint[
            np.array([pair for a in areas for pair in pairwise((*a.joints, a.joints[0]))], int).reshape(-1, 2)
        ]
        pairs, joints = pairs[pairs[:, 0] != pairs[:, 1]], self.of_joint.max()
        for edge, inner in self._nodes.between(pairs).items():
            yield pairs[edge, 0], pairs[edge, 1], [node for _, node in inner if node > joints]

    def _beams(self) -> Beams:
        rows, members = [], []
        for index, (member, stations) in enumerate(zip(self.description.members, self.stations, strict=True)):
            for (start, first), (stop, second) in pairwise(stations if member.sections else ()):
                self.sections.append(next(each for end, each in member.sections if end >= (start + stop) / 2))
                rows.append((first, second, start, stop))
                members.append(index)
        self.members, table = np.array(members, int), np.array(rows).reshape(-1, 4)
        nodes, shares, positions = table[:, :2].astype(int), table[:, 2:], self._nodes.positions
        of: list[Member] = [self.description.members[index] for index in members]
        at_ends = np.array([member.offsets for member in of]).reshape(-1, 2, 3)
        offsets = at_ends[:, :1] + shares[..., None] * (at_ends[:, 1:] - at_ends[:, :1])
        axis = positions[nodes] + offsets
        spans, from_ends = axis[:, 1] - axis[:, 0], np.abs(shares - [0, 1])
        lengths = np.linalg.norm(spans, axis=1, keepdims=True)
        zones = np.array([np.multiply(member.end_offsets, member.rigid_factor) for member in of]).reshape(-1, 2)
        zones = np.maximum(zones - from_ends * lengths / np.diff(shares), 0)
        zones *= np.minimum((1 - _LEAST_FLEXIBLE) * lengths / (zones.sum(axis=1, keepdims=True) + 1e-30), 1)
        releases = np.array([member.releases for member in of]).reshape(-1, 12)
        return Beams(
            nodes,
            spans,
            np.array([member.angle for member in of]),
            np.array([section.rigidities for section in self.sections]).reshape(-1, 6),
            np.where((from_ends == 0).repeat(6, axis=1), releases, CONTINUOUS),
            zones,
            offsets,
        )

    def _diaphragm_nodes(self) -> dict[tuple[str, int], np.ndarray]:
        """By name and level. A joint's own diaphragm overrides that of an area."""
        description, owners = self.description, dict[int, tuple[str, int]]()
        for piece in self.pieces:
            area = description.areas[piece.area]
            if area.diaphragm and abs(self.planes[piece.area].axes[2, 2]) > STEEP:
                level = max(description.joints[joint].level for joint in area.joints)
                owners |= dict.fromkeys(piece.nodes, (area.diaphragm, level))
        for joint, node in zip(description.joints, self.of_joint.tolist(), strict=True):
            if joint.diaphragm:
                owners[node] = joint.diaphragm, joint.level
            elif joint.disconnected:
                owners.pop(node, None)
        for first, second, inner in self._edges:
            if first in owners and owners[first] == owners.get(second):
                owners |= dict.fromkeys(inner, owners[first])
        groups: dict[tuple[str, int], list[int]] = {}
        for node, owner in owners.items():
            groups.setdefault(owner, []).append(node)
        return {owner: np.array(nodes) for owner, nodes in groups.items() if len(nodes) > 1}

    def _elements(self, piece: Piece) -> list[list[int]]:
        flat = self.planes[piece.area].local(self._nodes[piece.nodes])[:, :2]
        if len(flat) <= 4 and turns(flat).min() > self.description.tolerance:
            return [piece.nodes]
        corners = np.array(triangles(shapely.Polygon(flat), self.description.tolerance)).reshape(-1, 3, 1, 2)
        nearest = np.array(piece.nodes)[np.linalg.norm(corners - flat, axis=3).argmin(axis=2)]
        return [nodes for nodes in nearest.tolist() if len(set(nodes)) == 3]

    def _shells(self) -> Iterator[Shells]:
        """A level membrane that lies wholly on one diaphragm cannot strain, and is left out."""
        areas, owner = self.description.areas, np.full(len(self._nodes), -1)
        for number, nodes in enumerate(self.diaphragms.values()):
            owner[nodes] = number
        by_corners: dict[int, list[tuple[int, list[int]]]] = {}
        for piece in self.pieces:
            section, is_level = areas[piece.area].section, abs(self.planes[piece.area].axes[2, 2]) > 1 - 1e-9
            is_rigid = is_level and owner[piece.nodes].min() == owner[piece.nodes].max() >= 0
            if section and (section.bending_thickness or (section.membrane_thickness and not is_rigid)):
                for element in self._elements(piece):
                    by_corners.setdefault(len(element), []).append((piece.area, element))
        rigidities = {section: _rigidities(section) for section in {area.section for area in areas} if section}
        for elements in by_corners.values():
            which, corners = (np.array(each) for each in zip(*elements, strict=True))
            own = [rigidities[section] for k in which if (section := areas[k].section)]
            points, axes = self._nodes.positions[corners], np.array([self.planes[k].axes for k in which])
            self.shell_areas.append(which)
            yield Shells(corners, points, _own_axes(points, axes), *(np.array(each) for each in zip(*own, strict=True)))

    def _mesh(self, beams: Beams, shells: list[Shells]) -> Mesh:
        description, positions = self.description, self._nodes.positions
        count = len(positions)
        masters = np.array([positions[nodes].mean(axis=0) for nodes in self.diaphragms.values()]).reshape(-1, 3)
        restraints, springs = np.zeros((count + len(masters), 6), bool), np.zeros((count + len(masters), 6))
        restraints[count:, 2:5] = True
        np.logical_or.at(restraints, self.of_joint, [joint.restraints for joint in description.joints])
        for first, second, inner in self._edges:
            restraints[inner] |= restraints[first] & restraints[second]
        np.add.at(springs, self.of_joint, [joint.springs for joint in description.joints])
        grounded = np.flatnonzero(springs[:, :3].any(axis=1))
        pairs = self.of_joint[np.array([spring.joints for spring in description.springs], int).reshape(-1, 2)]
        return Mesh(
            np.concatenate([positions, masters]),
            restraints | ~np.array(description.active),
            beams,
            [Diaphragm(count + number, nodes) for number, nodes in enumerate(self.diaphragms.values())],
            shells,
            [
                to_ground(grounded, springs[grounded, :3, None] * np.eye(3)),
                axial_springs(positions, pairs, np.array([spring.stiffness for spring in description.springs])),
            ],
            springs[:, 3:],
            [Tie(tuple(self.of_joint[list(tie.joints)].tolist()), tie.motions) for tie in description.ties],
        )

    @cached_property
    def columns(self) -> np.ndarray:
        """(k, 2): the nodes at the foot and the head of each steep member."""
        ends = self._ends[np.unique(self.members[np.abs(self.mesh.beams.axes[:, 0, 2]) > STEEP])]
        return np.take_along_axis(ends, self.mesh.positions[ends, 2].argsort(axis=1), axis=1)

    def near_misses(self) -> Iterator[str]:
        """A warning of the first column that only just misses a diaphragm."""
        tied = np.concatenate([np.zeros(0, int), *self.diaphragms.values()])
        loose = np.setdiff1d(self.columns[:, 1], tied)
        distances = KDTree(self.mesh.positions[tied]).query(self.mesh.positions[loose])[0]
        if len(near := loose[(distances > 0) & (distances < _NEAR_MISS)]):
            place, line = self.place_in_words(int(near[0]))
            yield message(
                "The head of {place} (line {line}) only just misses a diaphragm, and is not tied to it.",
                place=place,
                line=line,
            )

    def place_in_words(self, node: int) -> tuple[str, int]:
        """For a message: the object that a node belongs to, with where it is; and that object's line."""
        description, position = self.description, self.mesh.positions[node]
        where = "x = {:.5g} m, y = {:.5g} m, z = {:.5g} m".format(*position)
        owners: list[Member | Area] = [
            *(
                m
                for m, stations in zip(description.members, self.stations, strict=True)
                if node in dict(stations).values()
            ),
            *(description.areas[piece.area] for piece in self.pieces if node in piece.nodes),
        ]
        if owners:
            name, line = owners[0].name, owners[0].line
        else:
            joint = int(np.linalg.norm(description.positions - position, axis=1).argmin())
            name, line = description.joint_name(joint), description.joints[joint].line
        return message("{name}, at {where},", name=name, where=where), line


def to_ground(nodes: np.ndarray, stiffness: np.ndarray) -> Springs:
    return Springs(np.column_stack([np.full(len(nodes), -1), nodes]), stiffness)


def axial_springs(positions: np.ndarray, pairs: np.ndarray, stiffness: np.ndarray) -> Springs:
    """Along the line between each pair of nodes (k, 2), with `stiffness` (k,) in N/m."""
    spans = positions[pairs[:, 1]] - positions[pairs[:, 0]]
    return Springs(pairs, (stiffness / (spans**2).sum(axis=1))[:, None, None] * spans[:, :, None] * spans[:, None])


def _rigidities(section: AreaSection) -> tuple[np.ndarray, np.ndarray, float]:
    """As `Shells` has them: of the membrane, in bending and in transverse shear."""
    material, factors, thickness = section.material, section.modifiers, section.bending_thickness
    membrane, bending = (plane_stress(material.elastic_modulus, material.poisson, factors[k : k + 3]) for k in (0, 3))
    shear = 5 / 6 * material.shear_modulus * thickness * (factors[6] + factors[7]) / 2 * section.is_thick
    return section.membrane_thickness * membrane, thickness**3 / 12 * bending, shear or np.inf


def _own_axes(corners: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """The area's axes (s, 3, 3), tilted into each element's own plane, which differs where the area is warped."""
    normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    second = np.cross(normal, axes[:, 0])
    second /= np.linalg.norm(second, axis=1, keepdims=True)
    return np.stack([np.cross(second, normal), second, normal], axis=1)


def _crossings(ends: np.ndarray, tolerance: float) -> np.ndarray:
    """(k, 3): the points at which lines (lines, 2, 3) cross, away from the ends of both."""
    starts, spans = ends[:, 0], ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    counts = np.ceil(lengths / _SAMPLE_SPACING).astype(int).clip(max=1000)
    line = np.arange(len(ends)).repeat(counts)
    shares = (np.arange(len(line)) - (counts.cumsum() - counts)[line] + 0.5) / counts[line]
    near = KDTree(starts[line] + shares[:, None] * spans[line]).query_pairs(_SAMPLE_SPACING, output_type="ndarray")
    a, b = np.divmod(np.unique(line[near] @ [len(ends), 1]), max(len(ends), 1))
    normal = np.cross(spans[a], spans[b])
    square = (normal**2).sum(axis=1)
    skew = square > (0.01 * lengths[a] * lengths[b]) ** 2
    a, b, normal, square = a[skew], b[skew], normal[skew], square[skew]
    apart = starts[b] - starts[a]
    along = [(np.cross(apart, spans[other]) * normal).sum(axis=1) / square for other in (b, a)]
    meet = np.abs((apart * normal).sum(axis=1)) <= tolerance * np.sqrt(square)
    for share, own in zip(along, (a, b), strict=True):
        meet &= np.minimum(share, 1 - share) * lengths[own] > 2 * tolerance
    return np.asarray((starts[a] + along[0][:, None] * spans[a])[meet])
