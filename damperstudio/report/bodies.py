"""How each kind of building is drawn."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np

from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.site import across
from damperstudio.model.spatial import FrameBuilding, PlanBuilding, RigidFloorBuilding
from damperstudio.report.shapes import Device, Label, Lines, Member, Panel, Scene

Plan = tuple[float, float]


class Body:
    """`motion` is (3, storeys + 1): x, y and twist of the ground and each floor, as drawn."""

    half: np.ndarray  # half the plan's size
    pivot: Plan = (0.0, 0.0)

    def __init__(self, building: Building, dampers: list[Damper], motion: np.ndarray) -> None:
        self.name, self.storeys, self.dampers, self.motion = building.name, building.storeys, dampers, motion
        self.centre = np.array(building.origin)
        self.levels = np.r_[0, np.cumsum(building.each("height"))]
        self.storey_height = float(np.median(building.each("height")))
        self.slots = _slots([each for each in dampers if isinstance(each, StoreyDamper) and not each.points])

    def at(self, floor: int | slice, x: float, y: float, above: float = 0.0) -> np.ndarray:
        """Where a point of a floor's plan is drawn; for a slice of floors, a row for each."""
        u, v, twist = self.motion[:, floor]
        moved = x + u - twist * (y - self.pivot[1]), y + v + twist * (x - self.pivot[0])
        return np.array([self.centre[0] + moved[0], self.centre[1] + moved[1], self.levels[floor] + above]).T

    def placed(self, points: np.ndarray) -> np.ndarray:
        """Where points (k, 3) of the building are drawn. They go with the floors, as if those were rigid."""
        x, y, z = points.T
        u, v, twist = (np.interp(z, self.levels, each) for each in self.motion)
        moved = x + u - twist * (y - self.pivot[1]), y + v + twist * (x - self.pivot[0])
        return np.column_stack([self.centre[0] + moved[0], self.centre[1] + moved[1], z])

    def shows(self, points: np.ndarray, view: str) -> np.ndarray:
        """(k,): which of those points a view has. The 3D view has those on the two near faces."""
        near = np.isclose(points[:, 0], self.half[0]) | np.isclose(points[:, 1], -self.half[1])
        return np.asarray(near | (view != "3D"))

    def face(self, storey: int, start: Plan, end: Plan) -> np.ndarray:
        return np.array(
            [self.at(storey, *start), self.at(storey, *end), self.at(storey - 1, *end), self.at(storey - 1, *start)]
        )

    def draw(self, scene: Scene, view: str) -> None:
        raise NotImplementedError

    def span_of(self, damper: Damper) -> tuple[Plan, Plan]:
        """The two ends, in plan, of a device in a storey."""
        raise NotImplementedError

    @classmethod
    def own_views(cls, building: Any) -> list[str]:
        """The names of the views that show a part of this building alone."""
        return []

    def devices(self) -> Iterator[Device]:
        return (device for damper in self.dampers for device in self.devices_of(damper))

    def devices_of(self, damper: Damper) -> Iterator[Device]:
        masses = [each for each in self.dampers if not isinstance(each, StoreyDamper)]
        if damper in masses:
            reach = self.half[1 - across(damper.direction)]
            middle = reach * ((2 * masses.index(damper) + 1) / len(masses) - 1)
            half = min(0.6 * reach, 0.9 * reach / len(masses), 1.5 * self.storey_height)
            start, end = (in_plan(damper.direction, middle + side * half, self.position_of(damper)) for side in (-1, 1))
        else:
            start, end = self.span_of(damper)
        for place in damper.places().tolist():
            level = damper.levels[place]
            if damper in masses:
                ends = [self.at(level, *point, 0.4 * half) for point in (start, end)]
            else:
                ends = [self.at(level - 1, *start), self.at(level, *end)]
            yield Device(damper.ref, level, damper.kind, np.array(ends), place)

    def position_of(self, damper: Damper) -> float:
        return damper.position

    def number_storeys(self, scene: Scene, corner: Plan) -> None:
        middles = (self.at(slice(1, None), *corner) + self.at(slice(0, -1), *corner)) / 2
        scene.labels += [Label(str(storey), "storey", point) for storey, point in enumerate(middles, start=1)]


class Stick(Body):
    """A shear building has no plan, so it is drawn as one bay for each damper entry that shares a storey."""

    def __init__(self, building: Building, dampers: list[Damper], motion: np.ndarray) -> None:
        super().__init__(building, dampers, motion)
        bays = max(self.slots.values(), default=0) + 1
        width = building.footprint[0] if building.footprint else self.storey_height * max(2.4, 1.6 * bays)
        self.half, self.columns = np.array([width / 2, 0]), np.linspace(-width / 2, width / 2, bays + 1)

    def position_of(self, damper: Damper) -> float:
        return 0.0

    def span_of(self, damper: Damper) -> tuple[Plan, Plan]:
        return (self.columns[self.slots[damper.name]], 0), (self.columns[self.slots[damper.name] + 1], 0)

    def draw(self, scene: Scene, view: str) -> None:
        left, right = self.columns[[0, -1]]
        scene.members += [Member(self.name, "column", self.at(slice(None), x, 0)) for x in self.columns]
        scene.members.append(
            Member(self.name, "ground", np.array([self.at(0, 1.2 * left, 0), self.at(0, 1.2 * right, 0)]))
        )
        for storey in range(1, self.storeys + 1):
            corners = self.face(storey, (left, 0), (right, 0))
            scene.members.append(Member(self.name, "floor", corners[:2]))
            scene.panels.append(Panel(self.name, storey, corners))
        scene.labels.append(Label(self.name, "name", self.at(0, 0, 0)))
        if view != "Plan":
            self.number_storeys(scene, (left, 0))
        scene.devices += self.devices()


class Block(Body):
    """A building with rigid floors, seen from the side of low y, or of high x, or both."""

    def __init__(self, building: RigidFloorBuilding, dampers: list[Damper], motion: np.ndarray) -> None:
        super().__init__(building, dampers, motion)
        self.building, self.half, self.pivot = building, np.array(building.footprint) / 2, building.mass_centre

    def span_of(self, damper: Damper) -> tuple[Plan, Plan]:
        start, end = self._extent(damper)
        return in_plan(damper.direction, start, damper.position), in_plan(damper.direction, end, damper.position)

    def _extent(self, damper: Damper) -> tuple[float, float]:
        """The plan coordinates, along its direction, between which a device is drawn."""
        count = max(self.slots.values()) + 1
        width = min(2 * self.half[1 - across(damper.direction)] / count, 2.5 * self.storey_height)
        start = (self.slots[damper.name] - count / 2) * width
        return start, start + width

    def draw(self, scene: Scene, view: str) -> None:
        x, y = self.half
        outline = [(-x, -y), (x, -y), (x, y), (-x, y), (-x, -y)]
        slabs = np.stack([self.at(slice(None), *corner) for corner in outline], axis=1)
        scene.members.append(Member(self.name, "ground", slabs[0]))
        scene.members += self._structure(view)
        if view == "Plan":
            scene.members.append(Member(self.name, "floor", slabs[-1]))
        else:
            scene.members += [Member(self.name, "faint", slab[2:]) for slab in slabs[1:-1]]
            scene.members += [Member(self.name, "floor", slab[:3]) for slab in slabs[1:-1]]
            scene.members.append(Member(self.name, "floor", slabs[-1]))
            self.number_storeys(scene, (-x, -y))
        scene.labels.append(
            Label(
                self.name,
                "name",
                self.at(0, *{"3D": (x, -y), "Elevation y": (0, 0)}.get(view, (0, 0.9 * y if view == "Plan" else -y))),
            )
        )
        if view in ("Plan", "3D"):
            scene.labels.append(Label("mass", "mass", self.at(self.storeys, *self.pivot)))
            centres = self.building.stiffness_centres()
            for centre in np.unique(centres.round(3), axis=0) if view == "Plan" else centres[-1:]:
                if np.isfinite(centre).all():
                    scene.labels.append(Label("stiffness", "stiffness", self.at(self.storeys, *centre)))
        scene.panels += self._panels(view, slabs[-1])
        scene.devices += self.devices()

    def _structure(self, view: str) -> Iterator[Member]:
        """Its columns, beams and walls."""
        raise NotImplementedError

    def _bays(self, direction: str) -> list[tuple[tuple[float, float], dict[str, int]]]:
        """The parts of a face that can be clicked: the ends of each, and the keys that put a damper there."""
        reach = self.half[1 - across(direction)]
        return [((-reach, reach), {})]

    def _panels(self, view: str, roof: np.ndarray) -> Iterator[Panel]:
        if view == "Plan":
            yield Panel(self.name, self.storeys, roof)
            return
        for direction, position in (("x", -self.half[1]), ("y", self.half[0])):
            for edges, keys in self._bays(direction):
                start, end = (in_plan(direction, edge, position) for edge in edges)
                place = {"direction": direction, "position": float(position), **keys}
                yield from (Panel(self.name, s, self.face(s, start, end), place) for s in range(1, self.storeys + 1))


class PlanBlock(Block):
    """Corner columns, and a panel for each frame or wall."""

    building: PlanBuilding

    def _structure(self, view: str) -> Iterator[Member]:
        building, (x, y) = self.building, self.half
        for corner in product((-x, x), (-y, y)):
            yield Member(self.name, "faint" if corner == (-x, y) else "column", self.at(slice(None), *corner))
        for line in building.line:
            reach, standing = 0.8 * self.half[1 - across(line.direction)], np.flatnonzero(line.each("stiffness"))
            if len(standing):
                floors = slice(self.storeys, None) if view == "Plan" else slice(standing[0], standing[-1] + 2)
                up, down = (self.at(floors, *in_plan(line.direction, side * reach, line.position)) for side in (-1, 1))
                yield Member(self.name, "wall", np.concatenate([up, down[::-1]]))


class FrameBlock(Block):
    """Every column and the roof's beams, with devices on the diagonals of their bays."""

    building: FrameBuilding

    def _structure(self, view: str) -> Iterator[Member]:
        building, (x, y) = self.building, self.half
        for point in product(building.grid("x"), building.grid("y")):
            near = np.isclose(point[0], x) or np.isclose(point[1], -y)
            yield Member(self.name, "column" if near else "faint", self.at(slice(None), *point))
        beams = [((each, -y), (each, y)) for each in building.grid("x")] + [
            ((-x, each), (x, each)) for each in building.grid("y")
        ]
        for ends in beams:
            yield Member(self.name, "column", np.array([self.at(self.storeys, *end) for end in ends]))

    def draw(self, scene: Scene, view: str) -> None:
        """With its grid lines' names, as its members have them, and the spans between."""
        super().draw(scene, view)
        scene.labels = [
            label for label in scene.labels if label.role != "name" or label.text != self.name or view == "3D"
        ]
        reach = 0.12 * self.half.max()
        for axis in {"Plan": "xy", "Elevation x": "x", "Elevation y": "y"}.get(view, ""):
            edge = -self.half[across(axis)] - reach if view == "Plan" else 0.0
            points = np.array([self.at(0, *in_plan(axis, each, edge)) for each in self.building.grid(axis)])
            role = "grid" if view == "Plan" else "point"
            scene.labels += [Label(self.building.grid_name(axis, k), role, point) for k, point in enumerate(points)]
            spans = (
                Label(f"{np.linalg.norm(b - a):.4g} m", "span" if view == "Plan" else "point", (a + b) / 2)
                for a, b in pairwise(points)
            )
            scene.labels += spans
            scene.lines.append(Lines(self.name, "faint", points[None, [0, -1]]))

    def _extent(self, damper: Damper) -> tuple[float, float]:
        if isinstance(damper, StoreyDamper) and damper.bay:
            return self._bays(damper.direction)[damper.bay - 1][0]
        return super()._extent(damper)

    def _bays(self, direction: str) -> list[tuple[tuple[float, float], dict[str, int]]]:
        return [(edges, {"bay": bay}) for bay, edges in enumerate(pairwise(self.building.grid(direction)), start=1)]


def in_plan(direction: str, along: float, position: float) -> Plan:
    return (along, position) if direction == "x" else (position, along)


def _slots(dampers: list[StoreyDamper]) -> dict[str, int]:
    """For each entry, the first place side by side on its line in which its storeys are all free."""
    taken: set[tuple[object, ...]] = set()
    slots = {}
    for damper in dampers:
        for slot in range(len(dampers)):
            wanted = {(damper.direction, damper.position, slot, level) for level in damper.levels}
            if not wanted & taken:
                break
        taken |= wanted
        slots[damper.name] = slot
    return slots
