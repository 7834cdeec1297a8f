"""Puts buildings and dampers together as one `System`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from damperstudio.engine.control import SolverError
from damperstudio.engine.damping import damping_matrix, natural_frequencies
from damperstudio.engine.devices import brace_flexibility, device_law
from damperstudio.engine.structures import Structure, drift_rows, floor_rows, storey_shears, structure
from damperstudio.engine.system import EDGES, Family, Floors, Gap, System
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.devices import TunedMass
from damperstudio.model.errors import InputError
from damperstudio.model.site import Neighbours, across, neighbours
from damperstudio.model.spatial import RigidFloorBuilding

# Past this ratio of a building's highest frequency to its lowest, rounding swamps the lowest.
WIDEST_SPREAD = 1e6
# Diagonals that join the same two joints would make S singular, so each gets this share more of its own.
_SLACK = 1e-6
_MOST_MOTIONS, MOST_LINKS = 2000, 4000


def assemble(buildings: Sequence[Building], dampers: Sequence[Damper], condensation: str = "exact") -> System:
    """Motions are the buildings' in turn, then the tuned masses'. Devices of zero size are left out."""
    _check_size(buildings, dampers)
    builder = _Builder(buildings, dampers)
    for pair in neighbours(buildings, dampers):
        builder.add_gap(pair)
    system = builder.system()
    return statically_condensed(system) if condensation == "static" else system


def _check_size(buildings: Sequence[Building], dampers: Sequence[Damper]) -> None:
    """The matrices are dense."""
    motions = sum(b.storeys * len(b.axes) for b in buildings)
    motions += sum(len(d.levels) for d in dampers if isinstance(d, TunedMass))
    links = sum(b.storeys * len(getattr(b, "line", "x")) for b in buildings if b.yields)
    links += sum(len(d.levels) for d in dampers)
    for count, most, noun in (
        (motions, _MOST_MOTIONS, "motions"),
        (links, MOST_LINKS, "devices and yielding springs"),
    ):
        if count > most:
            raise InputError("Model", f"has {count} {noun} in one scheme, and the limit is {most}")


def statically_condensed(system: System) -> System:
    """With a frame's joints moving as they would if its dashpots carried no force. For a linear system."""
    joints = system.joint_flexibility
    if not joints.any():
        return system
    if not system.is_linear:
        raise SolverError('static condensation needs linear dampers; use condensation = "exact"')
    springs = np.concatenate([family.law.locked(family.brace) for family in system.families])
    rows = np.linalg.solve(np.eye(len(springs)) + joints * springs, system.rows)
    forces = springs[:, None] * rows
    return replace(
        system,
        rows=rows,
        flexibility=np.diag(system.braces),
        stiffness=system.stiffness + (forces.T * system.count) @ joints @ forces,
    )


@lru_cache(maxsize=16)
def bare_building(building: Building) -> tuple[Structure, np.ndarray, np.ndarray]:
    """A building's structure, damping matrix and frequencies. Kept, since design tries many dampers in one."""
    if cause := building.instability():
        raise InputError(building.ref, f"is unstable: {cause}")
    try:
        part = structure(building)
        omega = natural_frequencies(part.mass, initial := part.initial_stiffness)
    except np.linalg.LinAlgError:
        omega = np.zeros(1)
    if not omega[0] * WIDEST_SPREAD > omega[-1]:
        raise SolverError(
            f'building "{building.name}" is unstable, or its stiffnesses or masses differ too widely to solve'
        )
    return part, damping_matrix(building.damping, part.mass, initial, omega), omega


class _Geometry(NamedTuple):
    """Of devices in storeys or between buildings. The last three are for a frame's diagonals."""

    rows: np.ndarray  # of B
    reach: np.ndarray
    rising: np.ndarray | None = None  # the part of `rows` that comes from the joints' rise
    sines: np.ndarray | None = None
    joints: np.ndarray | None = None


class _Builder:
    def __init__(self, buildings: Sequence[Building], dampers: Sequence[Damper]) -> None:
        bare = [bare_building(building) for building in buildings]
        self.parts = {part.building.name: part for part, _, _ in bare}
        present = [(damper, damper.places()) for damper in dampers]
        placed = [(damper, places) for damper, places in present if len(places)]
        size = sum(len(part.mass) for part in self.parts.values())
        size = self.size = size + sum(len(places) for damper, places in placed if isinstance(damper, TunedMass))
        links = sum(len(places) for _, places in placed)
        links += sum(len(springs.places) for part in self.parts.values() for springs in part.yielding)

        self.mass = np.zeros(size)
        self.damping, self.stiffness = np.zeros((size, size)), np.zeros((size, size))
        self.influence = {"x": np.zeros(size), "y": np.zeros(size)}
        self.rows, self.flexibility, self.count = np.zeros((links, size)), np.zeros((links, links)), np.empty(links)
        self.families: list[Family] = []
        self.floors: list[Floors] = []
        self.gaps: list[Gap] = []
        self.highest_fundamental = max(float(omega[0]) for _, _, omega in bare)
        self.vacancies: dict[str, tuple[np.ndarray, slice]] = {}
        self._probes: list[np.ndarray] = []
        self._used = {"motions": 0, "links": 0, "probes": 0}
        self._motions: dict[str, slice] = {}
        # For each building, (m, n + l): the shear in each storey's members, and that with its devices.
        self._shears: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        # For each frame: its diagonals' links, sines and joints.
        self._diagonals: dict[str, list[tuple[np.ndarray, np.ndarray, np.ndarray]]] = {}
        for part, damping, _ in bare:
            self._add_building(part, damping)
        for damper, places in placed:
            self._add_damper(damper, places)
        for name, diagonals in self._diagonals.items():
            among, sines, joints = map(np.concatenate, zip(*diagonals, strict=True))
            own = self._joint_flexibility(name, sines, joints)[:, among]
            self.flexibility[np.ix_(among, among)] += own + _SLACK * np.diag(np.diagonal(own))
        for damper, places in present:
            if isinstance(damper, StoreyDamper) and len(places) < len(damper.levels):
                self._add_vacancies(damper, (~damper.present()).nonzero()[0])

    def _take(self, what: str, count: int) -> slice:
        self._used[what] += count
        return slice(self._used[what] - count, self._used[what])

    def _probe(self, columns: slice, weights: np.ndarray) -> slice:
        """New probes, which are zero outside `columns`."""
        self._probes.append(np.zeros((len(weights), self.size + len(self.count))))
        self._probes[-1][:, columns] = weights
        return self._take("probes", len(weights))

    def _forces(self, links: slice) -> slice:
        """The columns of these links' forces, among the probes' [u, f]."""
        return slice(self.size + links.start, self.size + links.stop)

    def _add_building(self, part: Structure, damping: np.ndarray) -> None:
        building = part.building
        own = self._motions[building.name] = self._take("motions", len(part.mass))
        self.mass[own], self.stiffness[own, own], self.damping[own, own] = part.mass, part.stiffness, damping
        shear = np.zeros((len(part.mass), self.size + len(self.count)))
        shear[:, own] = part.frame_shear
        for springs in part.yielding:
            links, reach = self._take("links", len(springs.places)), building.each("height")[springs.places]
            self.rows[links, own], self.count[links] = springs.rows, 1
            shear[:, self._forces(links)] = storey_shears(building, springs.rows.T)
            self.families.append(Family(building.ref, springs.law, links, springs.places, 0 * reach, reach))
        self._shears[building.name] = shear, shear.copy()

        for index, axis in enumerate(building.axes):
            local = slice(index * building.storeys, (index + 1) * building.storeys)
            motions = slice(own.start + local.start, own.start + local.stop)
            centre = building.mass_centre[across(axis)] if isinstance(building, RigidFloorBuilding) else 0.0
            probes = {"drift": self._probe(own, drift_rows(building, axis, centre))}
            for name, rows in zip(("frame_shear", "shear"), self._shears[building.name], strict=True):
                probes[name] = self._take("probes", building.storeys)
                self._probes.append(rows[local])  # a view, which the dampers still add to
            if axis != "twist":
                self.influence[axis][motions] = 1
                if isinstance(building, RigidFloorBuilding):
                    half = building.footprint[across(axis)] / 2
                    for name, edge in zip(EDGES, (-half, half), strict=True):
                        probes[name] = self._probe(own, drift_rows(building, axis, edge))
            self.floors.append(Floors(building.name, axis, motions, building.each("height"), probes))

    def _site_rows(self, name: str, direction: str, coordinate: float) -> np.ndarray:
        """(storeys + 1, n): how a building's ground and floors move, at a site coordinate across `direction`."""
        building = self.parts[name].building
        rows = np.zeros((building.storeys + 1, self.size))
        rows[:, self._motions[name]] = floor_rows(building, direction, coordinate - building.origin[across(direction)])
        return rows

    def _geometry(self, damper: StoreyDamper, places: np.ndarray) -> _Geometry:
        part, own = self.parts[damper.building], self._motions[damper.building]
        building, levels = part.building, np.array(damper.levels)[places]
        floors, heights = floor_rows(building, damper.direction, damper.position), building.each("height")
        level, below = np.zeros((len(places), self.size)), levels - 1
        if damper.to_building:
            coordinate = building.origin[across(damper.direction)] + damper.position
            level = self._site_rows(damper.to_building, damper.direction, coordinate)[levels]
            level[:, own], heights = -floors[levels], np.cumsum(heights)
        else:
            level[:, own] = (floors[1:] - floors[:-1]).take(below, axis=0)
        if part.frame and damper.bay:
            cosine, sine, joints = part.frame.diagonals(damper.direction, damper.position, damper.bay, levels)
            rising = np.zeros_like(level)
            rising[:, own] = sine[:, None] * part.frame.rise_rows(joints)
            return _Geometry(cosine[:, None] * level + rising, cosine * heights[below], rising, sine, joints)
        if not damper.angle:
            return _Geometry(level, heights[below])
        cosine = np.cos(np.radians(damper.each("angle")[places]))
        return _Geometry(cosine[:, None] * level, cosine * heights[below])

    def _add_damper(self, damper: Damper, places: np.ndarray) -> None:
        links = self._take("links", len(places))
        self.count[links] = damper.each("count")[places]
        add = self._add_devices if isinstance(damper, StoreyDamper) else self._add_tuned_masses
        reach, brace = add(damper, places, links), brace_flexibility(damper, places)  # type: ignore[arg-type]
        self.flexibility[links, links].flat[:: len(places) + 1] = brace
        self.families.append(Family(damper.ref, device_law(damper, places), links, places, brace, reach))

    def _add_tuned_masses(self, damper: Damper, places: np.ndarray, links: slice) -> np.ndarray:
        building, levels = self.parts[damper.building].building, np.array(damper.levels)[places]
        masses = self._take("motions", len(places))
        self.mass[masses] = self.count[links] * damper.each("mass")[places]
        self.influence[damper.direction][masses] = 1
        self.rows[links, masses] = np.eye(len(places))
        self.rows[links, self._motions[building.name]] = -floor_rows(building, damper.direction, damper.position)[
            levels
        ]
        return building.each("height")[levels - 1]

    def _add_devices(self, damper: StoreyDamper, places: np.ndarray, links: slice) -> np.ndarray:
        building, own = self.parts[damper.building].building, self._motions[damper.building]
        geometry = self._geometry(damper, places)
        self.rows[links] = geometry.rows
        if not damper.to_building:
            frame_shear, shear = self._shears[building.name]
            shear[:, self._forces(links)] = storey_shears(building, geometry.rows[:, own].T) * self.count[links]
            if geometry.rising is not None and geometry.sines is not None and geometry.joints is not None:
                frame_shear[:, self._forces(links)] = (
                    storey_shears(building, geometry.rising[:, own].T) * self.count[links]
                )
                diagonals = np.arange(links.start, links.stop), geometry.sines, geometry.joints
                self._diagonals.setdefault(building.name, []).append(diagonals)
        return geometry.reach

    def _add_vacancies(self, damper: StoreyDamper, places: np.ndarray) -> None:
        geometry = self._geometry(damper, places)
        forces = np.zeros((len(places), len(self.count)))
        if geometry.sines is not None and geometry.joints is not None and damper.building in self._diagonals:
            forces = -self._joint_flexibility(damper.building, geometry.sines, geometry.joints)
        self.vacancies[damper.name] = places, self._probe(slice(None), np.concatenate([geometry.rows, forces], axis=1))

    def _joint_flexibility(self, name: str, sines: np.ndarray, joints: np.ndarray) -> np.ndarray:
        """(diagonals, l): how much these diagonals of a frame shorten under a unit force in each link."""
        frame = self.parts[name].frame
        assert frame
        links, loaded_sines, loaded = map(np.concatenate, zip(*self._diagonals[name], strict=True))
        flexibility = np.zeros((len(sines), len(self.count)))
        flexibility[:, links] = (
            sines[:, None] * frame.rise_flexibility(joints, loaded) * (loaded_sines * self.count[links])
        )
        return flexibility

    def add_gap(self, pair: Neighbours) -> None:
        """Probes of the distance between two buildings, at each floor of the lower one."""
        levels = {b.name: np.r_[0, np.cumsum(b.each("height"))] for b in (pair.first, pair.second)}
        low, high = sorted(levels, key=lambda name: levels[name][-1])
        beside = np.array([np.interp(levels[low][1:], levels[high], unit) for unit in np.eye(len(levels[high]))]).T
        probes = [
            self._probe(
                slice(0, self.size),
                self._site_rows(low, pair.direction, end)[1:] - beside @ self._site_rows(high, pair.direction, end),
            )
            for end in pair.ends
        ]
        self.gaps.append(Gap(pair.first.name, pair.second.name, pair.gap, tuple(probes)))

    def system(self) -> System:
        return System(
            mass=self.mass,
            damping=self.damping,
            stiffness=self.stiffness,
            rows=self.rows,
            flexibility=self.flexibility,
            count=self.count,
            families=tuple(self.families),
            floors=tuple(self.floors),
            gaps=tuple(self.gaps),
            vacancies=self.vacancies,
            probes=np.concatenate(self._probes),
            influence=self.influence,
            highest_fundamental=self.highest_fundamental,
        )
