"""The weights, loads, masses and distributed springs of an imported building, lumped at its nodes. All in SI."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from damperstudio.engine.elements.mesh import Springs
from damperstudio.engine.structures.imported.meshing import Meshing, to_ground
from damperstudio.engine.structures.imported.panels import Piece, bilinear, triangles, turns
from damperstudio.model.imported.description import LineLoad, member_axes
from damperstudio.model.units import GRAVITY

_SAMPLES = (np.arange(12) + 0.5) / 12  # along each side of a panel, at which its load is taken


def _samples(ring: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points (k, 2) spread over a polygon, and the area that each stands for."""
    corners = ring[np.abs(turns(ring)) > 1e-3]
    is_convex = len(corners) == 4 and turns(corners).min() > 0
    parts = [corners] if is_convex else [part[[0, 1, 2, 2]] for part in triangles(shapely.Polygon(ring), 0)]
    points, areas, edges = [np.zeros((0, 2))], [np.zeros(0)], np.linspace(0, 1, len(_SAMPLES) + 1)
    for part in parts:
        grid = bilinear(part, edges, edges)
        a, b = grid[1:, 1:] - grid[:-1, :-1], grid[:-1, 1:] - grid[1:, :-1]
        points.append(bilinear(part, _SAMPLES, _SAMPLES).reshape(-1, 2))
        areas.append(np.abs(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]).ravel() / 2)
    return np.concatenate(points), np.concatenate(areas)


def _span_effects(shares: np.ndarray) -> np.ndarray:
    """(..., 4), of a unit load at these shares of a simple span: its end reactions, and end rotations over L²/EI."""
    bending = shares * (1 - shares) / 6
    return np.stack([1 - shares, shares, bending * (2 - shares), bending * (1 + shares)], axis=-1)


@lru_cache(maxsize=4096)
def _tributary_areas(vertices: bytes, one_way: bool) -> np.ndarray:
    """(edges, 4) in m²: what each edge of a polygon takes of it, as the sums of `_span_effects`.

    A point's load goes to the nearest edge, or else spans along axis 1 between the two edges beside it.
    """
    ring = np.frombuffer(vertices).reshape(-1, 2)
    (points, areas), spans = _samples(ring), np.roll(ring, -1, axis=0) - ring
    arms = points[:, None] - ring
    along = ((arms * spans).sum(axis=2) / (spans**2).sum(axis=1)).clip(0, 1)
    distances = np.linalg.norm(arms - along[..., None] * spans, axis=2)
    takes = (distances <= distances.min(axis=1, keepdims=True, initial=np.inf) + 1e-9).astype(float)
    if one_way:
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = arms[..., 1] / spans[:, 1]
            reach = np.where((crossing >= 0) & (crossing <= 1), crossing * spans[:, 0] - arms[..., 0], np.nan)
            sides = [np.where(sign * reach > 0, np.abs(reach), np.inf) for sign in (-1, 1)]
        spanning = np.flatnonzero(np.isfinite(sides[0].min(axis=1) + sides[1].min(axis=1)))
        takes[spanning] = 0
        for own, other in (sides, sides[::-1]):
            edge = own[spanning].argmin(axis=1)
            takes[spanning, edge], along[spanning, edge] = other[spanning].min(axis=1), crossing[spanning, edge]
    takes *= (areas / takes.sum(axis=1))[:, None]
    return np.einsum("pe,pek->ek", takes, _span_effects(along))


class Loads:
    """Each object's load goes to its nodes by the lever rule. A shell's goes by its elements' shape functions."""

    def __init__(self, meshing: Meshing) -> None:
        self._meshing, self._description, self._count = meshing, meshing.description, len(meshing.mesh.positions)
        description = self._description
        ends = description.positions[np.array([member.joints for member in description.members], int).reshape(-1, 2)]
        self._spans = ends[:, 1] - ends[:, 0]
        self._lengths = np.linalg.norm(self._spans, axis=1)
        nodes, areas, shares = (np.concatenate(each) for each in zip(*self._area_shares(), strict=True))
        self._of_areas = sparse.csr_array((shares, (nodes, areas)), shape=(self._count, len(description.areas)))
        halves = [
            (node, index, (stop - start) * self._lengths[index] / 2)
            for index, stations in enumerate(meshing.stations)
            for (start, first), (stop, second) in pairwise(stations)
            for node in (first, second)
        ]
        nodes, members, shares = np.array(halves).reshape(-1, 3).T
        self._of_members = sparse.csr_array(
            (shares, (nodes.astype(int), members.astype(int))), (self._count, len(ends))
        )

    def _area_shares(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Nodes, their areas, and the m² that each takes."""
        meshing, areas = self._meshing, self._description.areas
        bends = np.array([bool(area.section and area.section.bending_thickness) for area in areas], bool)
        yield np.zeros(0, int), np.zeros(0, int), np.zeros(0)
        for shells, which in zip(meshing.mesh.shells, meshing.shell_areas, strict=True):
            own = bends[which]
            yield (
                shells.nodes[own].ravel(),
                which[own].repeat(shells.nodes.shape[1]),
                shells.tributary_areas()[own].ravel(),
            )
        for (index, nodes), by_edge in self._membranes():
            yield np.array(nodes), np.full(len(nodes), index), by_edge[:, 0] + np.roll(by_edge[:, 1], 1)

    def _membranes(self) -> Iterator[tuple[Piece, np.ndarray]]:
        """Each piece of an area that does not bend, with what its edges take."""
        meshing = self._meshing
        for piece in meshing.pieces:
            if not (section := self._description.areas[piece.area].section) or not section.bending_thickness:
                ring = meshing.planes[piece.area].local(meshing.mesh.positions[piece.nodes])[:, :2]
                yield piece, _tributary_areas((ring - ring[0]).round(7).tobytes(), bool(section and section.one_way))

    def on_spans(self) -> tuple[np.ndarray, np.ndarray]:
        """The last two fields of a `GravityLoad`, under the file's P-delta load, or else the weight of the mass."""
        description, meshing, beams = self._description, self._meshing, self._meshing.mesh.beams
        source, by_mass = description.mass_source, GRAVITY * (not description.p_delta)
        factors = description.p_delta or source.patterns
        own_weight = sum(factors.get(pattern, 0) * each for pattern, each in description.self_weight.items())
        own_mass, added = by_mass * source.elements, by_mass * source.added
        effects, elements = (
            np.zeros((len(beams.nodes), 4)),
            {(i, j): k for k, (i, j) in enumerate(beams.nodes.tolist())},
        )
        for (index, nodes), by_edge in self._membranes():
            area = description.areas[index]
            load = added * area.added_mass + sum(factors.get(pattern, 0) * each for pattern, each in area.loads)
            if own := area.section:
                load += own_weight * own.weight * own.modifiers[9] + own_mass * own.mass * own.modifiers[8]
            for edge, taken in zip(pairwise([*nodes, nodes[0]]), load * by_edge, strict=True):
                if edge in elements:
                    effects[elements[edge]] += taken
                elif edge[::-1] in elements:
                    effects[elements[edge[::-1]]] += taken[[1, 0, 3, 2]]
        points, weights = np.polynomial.legendre.leggauss(3)
        for k, (index, section) in enumerate(zip(meshing.members.tolist(), meshing.sections, strict=True)):
            member, shares = description.members[index], {node: share for share, node in meshing.stations[index]}
            (start, stop), length = (shares[node] for node in beams.nodes[k]), self._lengths[index]
            uniform = own_weight * section.weight + own_mass * section.mass + added * member.added_mass
            effects[k] += uniform * length * (stop - start) * np.array([1 / 2, 1 / 2, 1 / 24, 1 / 24])
            for line in member.loads:
                if (factor := factors.get(line.pattern)) and (high := min(stop, line.end)) > (
                    low := max(start, line.start)
                ):
                    at = low + (high - low) * (points + 1) / 2
                    forces = (
                        np.interp(at, (line.start, line.end), (line.at_start, line.at_end)) * weights * (high - low) / 2
                    )
                    effects[k] += factor * length * forces @ _span_effects((at - start) / (stop - start))
        # What lies across the member, and on its flexible part.
        effects *= (beams.axes[:, 1, 2] * beams.flexible_lengths / beams.lengths)[:, None]
        return effects[:, :2], effects[:, 2:] * [-1, 1] * beams.flexible_lengths[:, None] ** 2

    def _own(self, quantity: str) -> np.ndarray:
        """(nodes,): the elements' own "weight" in N, or "mass" in kg."""
        meshing, members = self._meshing, self._description.members
        of_areas = [
            getattr(area.section, quantity) * area.section.modifiers[8 + (quantity == "weight")] if area.section else 0
            for area in self._description.areas
        ]
        clear = (
            1 - np.array([sum(member.end_offsets) * member.weighs_clear_length for member in members]) / self._lengths
        )
        ends = meshing.mesh.positions[meshing.mesh.beams.nodes]
        of_beams = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) * clear.clip(0)[meshing.members]
        of_beams *= [getattr(section, quantity) for section in meshing.sections]
        at_ends = np.bincount(meshing.mesh.beams.nodes.ravel(), of_beams.repeat(2) / 2, self._count)
        return np.asarray(self._of_areas @ np.array(of_areas, float) + at_ends)

    def downward(self, factors: Mapping[str, float]) -> np.ndarray:
        """(nodes,) in N, under these load patterns, each times its factor."""
        description, meshing = self._description, self._meshing

        def total(loads: list[tuple[str, float]]) -> float:
            return sum(factors.get(pattern, 0) * load for pattern, load in loads)

        forces = total(list(description.self_weight.items())) * self._own("weight")
        forces += self._of_areas @ np.array([total(area.loads) for area in description.areas], float)
        np.add.at(forces, meshing.of_joint, [total(joint.loads) for joint in description.joints])
        for member, stations, length in zip(description.members, meshing.stations, self._lengths, strict=True):
            for load in member.loads:
                if factor := factors.get(load.pattern):
                    for node, force in _reactions(load, stations):
                        forces[node] += factor * length * force
        return forces

    def masses(self) -> np.ndarray:
        """(nodes, 6) in kg and kg·m², from the file's mass source."""
        description, source = self._description, self._description.mass_source
        along = self.downward(source.patterns).clip(0) / GRAVITY + source.elements * self._own("mass")
        masses = np.zeros((self._count, 6))
        if source.added:
            along += self._of_areas @ np.array([area.added_mass for area in description.areas], float)
            along += self._of_members @ np.array([member.added_mass for member in description.members], float)
            np.add.at(masses, self._meshing.of_joint, [joint.mass for joint in description.joints])
        masses[:, :3] += along[:, None]
        return masses * np.array([source.lateral, source.vertical])[[0, 0, 1, 1, 1, 0]]

    def foundation_springs(self) -> Springs:
        """Those under members and areas."""
        description = self._description
        axes = member_axes(self._spans, np.array([member.angle for member in description.members]))
        stiffness = np.zeros((self._count, 9))
        for shares, objects, local in (
            (self._of_members, description.members, axes),
            (self._of_areas, description.areas, np.array([plane.axes for plane in self._meshing.planes])),
        ):
            springs, local = np.array([each.springs for each in objects]).reshape(-1, 3), local.reshape(-1, 3, 3)
            stiffness += shares @ np.einsum("ka,kai,kaj->kij", springs, local, local).reshape(-1, 9)
        nodes = np.flatnonzero(stiffness.any(axis=1))
        return to_ground(nodes, stiffness[nodes].reshape(-1, 3, 3))


def _reactions(load: LineLoad, stations: list[tuple[float, int]]) -> Iterator[tuple[int, float]]:
    """At the nodes of a member of unit length, with each element simply supported."""
    for (start, first), (stop, second) in pairwise(stations):
        low, high = max(start, load.start), min(stop, load.end)
        if high > low:
            slope = (load.at_end - load.at_start) / (load.end - load.start)
            near, far = (load.at_start + slope * (share - load.start) for share in (low, high))
            force = (near + far) / 2 * (high - low)
            moment = force * (low - start) + (near + 2 * far) / 6 * (high - low) ** 2
            yield from ((first, force - moment / (stop - start)), (second, moment / (stop - start)))


def moved_to(values: np.ndarray, positions: np.ndarray, takers: np.ndarray, givers: np.ndarray) -> np.ndarray:
    """`values` (nodes, …), with those of the `givers` added to the nearest of the `takers`. Both are masks."""
    givers, moved = np.flatnonzero(givers & ~takers), values.copy()
    if len(givers) and takers.any():
        distances, nearest = KDTree(positions[takers]).query(positions[givers], k=[1, 2, 3, 4])
        ties = distances <= distances[:, :1] + 1e-6  # shared equally, so that a symmetric building stays so
        giver, rank = np.nonzero(ties)
        shares = (values[givers].T / ties.sum(axis=1)).T
        moved[givers] = 0
        np.add.at(moved, np.flatnonzero(takers)[nearest[giver, rank]], shares[giver])
    return moved
