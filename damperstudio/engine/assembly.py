"""Puts buildings and dampers together as one `System`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from damperstudio.engine.control import SolverError
from damperstudio.engine.hinges import Hinges
from damperstudio.engine.materials import material_of
from damperstudio.engine.structures import structure_of
from damperstudio.engine.structures.base import Attachment, Structure, joints_of
from damperstudio.engine.structures.framework import FrameHinges
from damperstudio.engine.system import EDGE, Floors, Gap, LinkGroup, System
from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.errors import InputError
from damperstudio.model.site import Neighbours, across, neighbours

# Diagonals that join the same two joints would make S singular, so each gets this share more of its own flexibility.
_SLACK = 1e-6
# A hinge that changes a drift ratio by less than this share of its rotation, with the floors held, is taken not to.
_FAINT_DRIFT = 1e-4
# The matrices are dense.
_MOST_DOFS, _MOST_LINKS = 2000, 4000


def assemble(buildings: Sequence[Building], dampers: Sequence[Damper], condensation: str = "exact") -> System:
    """The degrees of freedom are the buildings' in turn, then the tuned masses'. Devices of zero size are left out."""
    system = _Assembly(buildings, dampers).system()
    return statically_condensed(system) if condensation == "static" else system


def statically_condensed(system: System) -> System:
    """A linear system with a frame's joints moving as they would if its dashpots carried no force."""
    joints = system.joint_flexibility
    if not joints.any():
        return system
    if not system.is_linear:
        raise SolverError(
            message('static condensation needs linear dampers and an elastic building; use condensation = "exact"')
        )
    springs = np.concatenate([group.material.static_stiffness(group.brace) for group in system.groups])
    transformation = np.linalg.solve(np.eye(len(springs)) + joints * springs, system.transformation)
    forces = springs[:, None] * transformation
    return replace(
        system,
        transformation=transformation,
        flexibility=np.diag(system.braces),
        stiffness=system.stiffness + (forces.T * system.count) @ joints @ forces,
    )


def _within_limit(count: int, most: int, noun: str) -> int:
    if count > most:
        raise InputError(
            message("Model"),
            message("has {count} {things} in one scheme, and the limit is {most}", count=count, things=noun, most=most),
        )
    return count


class _Assembly:
    """The matrices of a `System`, as they are filled in."""

    def __init__(self, buildings: Sequence[Building], dampers: Sequence[Damper]) -> None:
        entries = [(damper, damper.places()) for damper in dampers]
        size = self._building_dofs = sum(building.degrees_of_freedom for building in buildings)
        size += sum(len(places) for damper, places in entries if not isinstance(damper, StoreyDamper))
        self.size = _within_limit(size, _MOST_DOFS, message("degrees of freedom"))
        self.structures = {building.name: structure_of(building) for building in buildings}
        links = sum(len(line.storeys) for structure in self.structures.values() for line in structure.yielding)
        links = _within_limit(
            links + sum(len(p) for _, p in entries), _MOST_LINKS, message("devices and yielding springs")
        )

        self.mass, self.count = np.zeros(size), np.ones(links)
        self.damping, self.stiffness = np.zeros((size, size)), np.zeros((size, size))
        self.transformation, self.flexibility = np.zeros((links, size)), np.zeros((links, links))
        self.influence = {"x": np.zeros(size), "y": np.zeros(size)}
        self.groups: list[LinkGroup] = []
        self.floors: list[Floors] = []
        self.empty_places: dict[str, tuple[np.ndarray, slice]] = {}
        self._recorders: list[np.ndarray] = []
        self._edges: dict[int, np.ndarray] = {}  # the recorders of drift at each edge, by their first row
        self._used = {"dofs": 0, "links": 0, "recorders": 0}
        self._dofs: dict[str, slice] = {}
        # By building, each (m, n + l): the shear in each storey's members, and that together with its devices.
        self._shears: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        # By building: the links that end on its joints, and their attachments.
        self._on_joints: dict[str, tuple[list[int], list[Attachment]]] = {}

        for structure in self.structures.values():
            self._add_building(structure)
        for damper, places in entries:
            if len(places):
                self._add_damper(damper, places)
        for name, (among, attachments) in self._on_joints.items():
            own = self.structures[name].member_flexibility(attachments, attachments) * self.count[among]
            self.flexibility[np.ix_(among, among)] += own + _SLACK * np.diag(np.diagonal(own))
            for floors in (floors for floors in self.floors if floors.building == name):
                for rows, give in zip(
                    floors.drifts[1:], self.structures[name].edge_give(floors.axis, attachments), strict=False
                ):
                    self._edges[rows.start][:, self.size + np.array(among)] = -give * self.count[among]
        for damper, places in entries:
            if isinstance(damper, StoreyDamper) and len(places) < len(damper.levels):
                self._add_empty_places(damper, (~damper.present()).nonzero()[0])
        self.gaps = [self._gap(pair) for pair in neighbours(buildings, dampers)] if len(buildings) > 1 else []

    def system(self) -> System:
        system = System(
            mass=self.mass,
            damping=self.damping,
            stiffness=self.stiffness,
            transformation=self.transformation,
            flexibility=self.flexibility,
            count=self.count,
            groups=tuple(self.groups),
            floors=tuple(self.floors),
            gaps=tuple(self.gaps),
            empty_places=self.empty_places,
            recorders=np.concatenate(self._recorders),
            influence=self.influence,
            highest_fundamental=max(float(structure.frequencies[0]) for structure in self.structures.values()),
            tuned_masses=slice(self._building_dofs, self.size),
        )
        framed = {name: each.hinges for name, each in self.structures.items() if each.hinges}
        return replace(system, hinges=self._hinges(framed, system.is_coupled)) if framed else system

    def _hinges(self, framed: dict[str, FrameHinges], is_coupled: np.ndarray) -> Hinges:
        width, blocks, edges = self.size + len(self.count), list[np.ndarray](), list[tuple[int, int, np.ndarray]]()
        recorders = np.zeros((self._used["recorders"], width))
        for name, hinges in framed.items():
            structure, own, first = self.structures[name], self._dofs[name], sum(map(len, blocks))
            blocks.append(np.zeros((len(hinges.elements), width)))
            blocks[-1][:, own] = hinges.set.moments
            if name in self._on_joints:
                among, attachments = self._on_joints[name]
                give = hinges.framework.condensation.local_motion(hinges.rows, joints_of(attachments))
                blocks[-1][:, self.size + np.array(among)] = give * is_coupled[among]
            shears = -structure.storey_shears(np.eye(len(structure.mass)))
            for floors in (floors for floors in self.floors if floors.building == name):
                for key in ("frame_shear", "shear"):
                    recorders[floors.recorders[key], own] = shears[structure.dofs(floors.axis)]
                for rows, flow in zip(floors.drifts[1:], structure.edge_flow(floors.axis), strict=False):
                    felt = np.flatnonzero(np.abs(flow).max(axis=1) > _FAINT_DRIFT * floors.heights)
                    edges += [(rows.start + storey, first, flow[storey]) for storey in felt.tolist()]
        effects, recorders = (np.pad(each, ((0, 0), (0, len(edges)))) for each in (np.concatenate(blocks), recorders))
        for column, (row, first, flow) in enumerate(edges, start=width):
            effects[first : first + len(flow), column], recorders[row, column] = flow, 1
        return Hinges({name: hinges.set for name, hinges in framed.items()}, effects, recorders)

    def _take(self, what: str, count: int) -> slice:
        self._used[what] += count
        return slice(self._used[what] - count, self._used[what])

    def _record(self, columns: slice, weights: np.ndarray) -> slice:
        """New recorders, which are zero outside `columns` of [u, f]."""
        self._recorders.append(np.zeros((len(weights), self.size + len(self.count))))
        self._recorders[-1][:, columns] = weights
        return self._take("recorders", len(weights))

    def _forces(self, links: slice) -> slice:
        """The columns of these links' forces in [u, f]."""
        return slice(self.size + links.start, self.size + links.stop)

    def _add_building(self, structure: Structure) -> None:
        building = structure.building
        own = self._dofs[building.name] = self._take("dofs", len(structure.mass))
        self.mass[own] = structure.mass
        self.stiffness[own, own], self.damping[own, own] = structure.stiffness, structure.damping
        shear = np.zeros((len(structure.mass), self.size + len(self.count)))
        shear[:, own] = structure.frame_shear
        for line in structure.yielding:
            assert line.material
            links, heights = self._take("links", len(line.storeys)), structure.heights[line.storeys]
            self.transformation[links, own] = line.transformation
            shear[:, self._forces(links)] = structure.storey_shears(line.transformation.T)
            self.groups.append(LinkGroup(building.ref, line.material, links, line.storeys, 0 * heights, heights))
        self._shears[building.name] = shear, shear.copy()

        for axis in building.axes:
            local = structure.dofs(axis)
            dofs = slice(own.start + local.start, own.start + local.stop)
            recorders = {"drift": self._record(own, structure.centre_drift(axis))}
            for name, weights in zip(("frame_shear", "shear"), self._shears[building.name], strict=True):
                recorders[name] = self._take("recorders", building.storeys)
                self._recorders.append(weights[local])  # a view, which the dampers still add to
            for number, drifts in enumerate(structure.edge_drifts(axis)):
                rows = recorders[f"{EDGE}_{number}"] = self._record(own, drifts)
                self._edges[rows.start] = self._recorders[-1]
            if axis in self.influence:
                self.influence[axis][own] = structure.influence(axis)
            can_collapse = axis != "twist" and building.yields and structure.has_p_delta
            self.floors.append(Floors(building.name, axis, dofs, structure.heights, recorders, can_collapse))

    def _add_damper(self, damper: Damper, places: np.ndarray) -> None:
        links = self._take("links", len(places))
        self.count[links] = damper.each("count")[places]
        if not isinstance(damper, StoreyDamper):
            per_drift_ratio = self._add_tuned_masses(damper, places, links)
        elif damper.to_building:
            self.transformation[links], per_drift_ratio = self._between_buildings(damper, places)
        else:
            per_drift_ratio = self._add_in_storeys(damper, places, links)
        brace = damper.brace_flexibility()[places]
        self.flexibility[links, links].flat[:: len(places) + 1] = brace
        self.groups.append(LinkGroup(damper.ref, material_of(damper, places), links, places, brace, per_drift_ratio))

    def _add_tuned_masses(self, damper: Damper, places: np.ndarray, links: slice) -> np.ndarray:
        structure, floors = self.structures[damper.building], np.array(damper.levels)[places]
        masses = self._take("dofs", len(places))
        self.mass[masses] = self.count[links] * damper.each("mass")[places]
        self.influence[damper.direction][masses] = 1
        self.transformation[links, masses] = np.eye(len(places))
        mounting = structure.floor_motion(damper.direction, damper.position)[floors]
        self.transformation[links, self._dofs[damper.building]] = -mounting
        return structure.heights[floors - 1]

    def _add_in_storeys(self, damper: StoreyDamper, places: np.ndarray, links: slice) -> np.ndarray:
        structure = self.structures[damper.building]
        attachment, (frame_shear, shear) = structure.attachment(damper, places), self._shears[damper.building]
        self.transformation[links, self._dofs[damper.building]] = attachment.transformation
        shear[:, self._forces(links)] = structure.storey_shears(attachment.transformation.T) * self.count[links]
        if attachment.through_members is not None:
            in_members = structure.storey_shears(attachment.through_members.T)
            frame_shear[:, self._forces(links)] = in_members * self.count[links]
            among, attachments = self._on_joints.setdefault(damper.building, ([], []))
            among += range(links.start, links.stop)
            attachments.append(attachment)
        return attachment.per_drift_ratio

    def _between_buildings(self, damper: StoreyDamper, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The links' rows of B, (k, n), and their deformations at a drift ratio of 1."""
        assert damper.to_building
        structure, floors = self.structures[damper.building], np.array(damper.levels)[places]
        coordinate = structure.building.origin[across(damper.direction)] + damper.position
        near, far = (self._motion(name, damper.direction, coordinate) for name in (damper.building, damper.to_building))
        cosine = np.cos(np.radians(damper.each("angle")[places]))
        return cosine[:, None] * (far[floors] - near[floors]), cosine * np.cumsum(structure.heights)[floors - 1]

    def _motion(self, name: str, direction: str, coordinate: float) -> np.ndarray:
        """(storeys + 1, n): how a building's ground and floors move, at a site coordinate across `direction`."""
        structure = self.structures[name]
        motion = np.zeros((structure.building.storeys + 1, self.size))
        position = coordinate - structure.building.origin[across(direction)]
        motion[:, self._dofs[name]] = structure.floor_motion(direction, position)
        return motion

    def _add_empty_places(self, damper: StoreyDamper, places: np.ndarray) -> None:
        weights = np.zeros((len(places), self.size + len(self.count)))
        if damper.to_building:
            weights[:, : self.size] = self._between_buildings(damper, places)[0]
        else:
            structure = self.structures[damper.building]
            attachment = structure.attachment(damper, places)
            weights[:, self._dofs[damper.building]] = attachment.transformation
            if attachment.joints is not None and damper.building in self._on_joints:
                among, loaded = self._on_joints[damper.building]
                give = structure.member_flexibility([attachment], loaded) * self.count[among]
                weights[:, self.size + np.array(among)] = -give
        self.empty_places[damper.name] = places, self._record(slice(None), weights)

    def _gap(self, pair: Neighbours) -> Gap:
        """Records the distance between two buildings, at each floor of the lower one."""
        levels = {b.name: np.r_[0, np.cumsum(b.each("height"))] for b in (pair.first, pair.second)}
        low, high = sorted(levels, key=lambda name: levels[name][-1])
        beside = np.array([np.interp(levels[low][1:], levels[high], unit) for unit in np.eye(len(levels[high]))]).T
        distances = (
            self._motion(low, pair.direction, end)[1:] - beside @ self._motion(high, pair.direction, end)
            for end in pair.ends
        )
        recorders = tuple(self._record(slice(0, self.size), distance) for distance in distances)
        return Gap(pair.first.name, pair.second.name, pair.gap, recorders)
