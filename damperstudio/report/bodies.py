"""How each kind of building is drawn."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.site import across
from damperstudio.model.spatial import FrameBuilding, PlanBuilding, RigidFloorBuilding
from damperstudio.report.shapes import Chain, Device, Grid, Label, Lines, Member, Panel, Scene, Solid, Stack

Plan = tuple[float, float]
_ON_LINE = 1e-3  # m


class Body:
    """`motion` is (3, storeys + 1): x, y and twist of the ground and each floor, as drawn."""

    half: np.ndarray  # half the plan's size
    pivot: Plan = (0.0, 0.0)

    def __init__(self, building: Building, dampers: list[Damper], motion: np.ndarray) -> None:
        self.name, self.storeys, self.dampers, self.motion = building.name, building.storeys, dampers, motion
        self.centre = np.array(building.origin)
        self.free_sides: set[tuple[int, int]] = set()  # the directions on the page in which dimensions have room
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
        """(k,): which of those points a view has."""
        return np.ones(len(points), bool)

    def face(self, storey: int, start: Plan, end: Plan) -> np.ndarray:
        return np.array(
            [self.at(storey, *start), self.at(storey, *end), self.at(storey - 1, *end), self.at(storey - 1, *start)]
        )

    def draw(self, scene: Scene, view: str) -> None:
        raise NotImplementedError

    def stacks(self, view: str) -> list[Stack]:
        """The bays that a view offers for dampers."""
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

    def _stack(self, start: Plan, end: Plan, place: dict[str, Any]) -> Stack:
        panels = [Panel(self.name, s, self.face(s, start, end), place) for s in range(1, self.storeys + 1)]
        return Stack(panels, panels[-1].points[:2])

    def _columns(self, points: Sequence[Plan], role: str = "column") -> Lines:
        joints = np.array([self.at(slice(None), *point) for point in points])
        ends = np.stack([joints[:, :-1], joints[:, 1:]], axis=2).reshape(-1, 2, 3)
        return Lines(self.name, role, ends, np.tile(np.arange(1, self.storeys + 1), len(points)))

    def _floors(self, start: Plan, end: Plan) -> Lines:
        ends = np.stack([self.at(slice(1, None), *point) for point in (start, end)], axis=1)
        return Lines(self.name, "floor", ends, np.arange(1, self.storeys + 1))

    def _number_storeys(self, scene: Scene, corner: Plan) -> None:
        middles = (self.at(slice(1, None), *corner) + self.at(slice(0, -1), *corner)) / 2
        scene.labels += [Label(str(storey), "storey", point) for storey, point in enumerate(middles, start=1)]

    def _dimension_elevation(self, scene: Scene, feet: np.ndarray, spans: np.ndarray, drop: float = 1.3) -> None:
        """The ground and the storeys' heights, at the two `feet`; and `drop` lines under it, the chain of `spans`."""
        beyond = 0.015 * (feet[1] - feet[0])
        scene.members.append(Member(self.name, "ground", np.array([feet[0] - beyond, feet[1] + beyond])))
        for side, foot, offset in ((1, feet[1], 1.5), (-1, feet[0], -2.6)):
            if (side, 0) in self.free_sides:
                scene.chains.append(Chain(foot + np.outer(self.levels, [0, 0, 1]), (offset, 0)))
                scene.leave_room(left=0.8 - offset, right=offset + 0.8)
                break
        if len(spans):
            scene.chains.append(Chain(spans, (0, drop)))
            scene.leave_room(bottom=drop + 0.8)

    def _stand_grids(self, scene: Scene, feet: Sequence[tuple[str, np.ndarray]], drop: float = 2.8) -> None:
        scene.grids += [Grid(name, foot + np.outer(self.levels[[0, -1]], [0, 0, 1]), drop) for name, foot in feet]
        scene.leave_room(bottom=drop + 0.8 if feet else 0)

    def _dimension_plan(self, scene: Scene, xs: np.ndarray, ys: np.ndarray) -> None:
        """Between rising coordinates from the plan's centre, under it and to its right if those sides are free."""
        if side := next((side for side in (1, -1) if (0, side) in self.free_sides), 0):
            scene.chains.append(Chain(np.array([self.at(0, x, ys[-(side < 0)]) for x in xs]), (0, 1.8 * side)))
        if side := next((side for side in (1, -1) if (side, 0) in self.free_sides), 0):
            scene.chains.append(Chain(np.array([self.at(0, xs[-(side > 0)], y) for y in ys]), (1.5 * side, 0)))
        scene.leave_room(2.6, 2.6, 4.2, 2.6)

    def _name(self, scene: Scene, drop: float) -> None:
        """`drop` lines under the building. In a plan with no room there, it is inside."""
        y = -self.half[1] * scene.is_plan
        if scene.is_plan and (0, 1) not in self.free_sides:
            y, drop = -y, 0.5
        scene.labels.append(Label(self.name, "name", self.at(0, 0, y), (0, drop)))
        scene.leave_room(bottom=drop + 1.6)


class Stick(Body):
    """A shear building has no plan, so it is drawn as one bay for each damper entry that shares a storey."""

    def __init__(self, building: Building, dampers: list[Damper], motion: np.ndarray) -> None:
        super().__init__(building, dampers, motion)
        bays = max(self.slots.values(), default=0) + 1
        width = building.footprint[0] if building.footprint else self.storey_height * max(2.4, 1.6 * bays)
        self.has_width = bool(building.footprint)
        self.half, self.columns = np.array([width / 2, 0]), np.linspace(-width / 2, width / 2, bays + 1)

    def position_of(self, damper: Damper) -> float:
        return 0.0

    def span_of(self, damper: Damper) -> tuple[Plan, Plan]:
        return (self.columns[self.slots[damper.name]], 0), (self.columns[self.slots[damper.name] + 1], 0)

    def draw(self, scene: Scene, view: str) -> None:
        left, right = ((x, 0.0) for x in self.columns[[0, -1]])
        feet = np.array([self.at(0, *left), self.at(0, *right)])
        scene.lines += [self._columns([(x, 0) for x in self.columns]), self._floors(left, right)]
        scene.panels += self._stack(left, right, {}).panels
        if view == message("Elevation x"):
            self._dimension_elevation(scene, feet, feet[: 2 * self.has_width])
        else:
            scene.members.append(Member(self.name, "ground", feet))
        if not scene.is_plan:
            self._number_storeys(scene, left)
        self._name(scene, 1.6 * self.has_width * scene.is_elevation)
        scene.devices += self.devices()

    def stacks(self, view: str) -> list[Stack]:
        return [self._stack((self.columns[0], 0), (self.columns[-1], 0), {})]


class Block(Body):
    """A building with rigid floors. Its elevations are seen from the side of low y, or of high x."""

    has_grid = False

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
        if line := self._line_of(view):
            self._draw_elevation(scene, *line)
        else:
            self._draw_from_above(scene)
        if view not in self.own_views(self.building):
            self._name(scene, self.has_grid if scene.is_3d else 2 + 1.2 * self.has_grid * scene.is_elevation)
            scene.devices += self.devices()
        elif line:
            own = (d for d in self.dampers if d.direction == line[0] and abs(d.position - line[1]) <= _ON_LINE)
            scene.devices += (device for damper in own for device in self.devices_of(damper))

    def stacks(self, view: str) -> list[Stack]:
        line = self._line_of(view)
        lines = [line] if line else self._edges() if view == "3D" else self._frames()
        return [stack for each in lines for stack in self._stacks_on(*each)]

    def _line_of(self, view: str) -> tuple[str, float] | None:
        """The direction and position of the frame that a view shows, if it is an elevation."""
        names: list[str] = [message("Elevation x"), message("Elevation y")]
        return self._edges()[names.index(view)] if view in names else None

    def _edges(self) -> list[tuple[str, float]]:
        x, y = self.half.tolist()
        return [("x", -y), ("y", x), ("x", y), ("y", -x)]

    def _frames(self) -> list[tuple[str, float]]:
        """The direction and position of each line that has bays."""
        return self._edges()

    def _rows(self, axis: str) -> np.ndarray:
        """The coordinates along `axis` at which columns are drawn."""
        return self.half[1 - across(axis)] * np.array([-1.0, 1.0])

    def _stations(self, axis: str) -> np.ndarray:
        """Those between which its plan has dimensions."""
        return self._rows(axis)

    def _bay_keys(self, bay: int) -> dict[str, int]:
        return {}

    def _stacks_on(self, direction: str, position: float) -> Iterator[Stack]:
        for bay, edges in enumerate(pairwise(self._rows(direction)), start=1):
            start, end = (in_plan(direction, edge, position) for edge in edges)
            yield self._stack(start, end, {"direction": direction, "position": position, **self._bay_keys(bay)})

    def _draw_elevation(self, scene: Scene, direction: str, position: float) -> None:
        scene.projection = np.array([[*in_plan(direction, 1.0, 0.0), 0], [0, 0, -1.0]])
        points = [in_plan(direction, each, position) for each in self._rows(direction)]
        feet = np.array([self.at(0, *point) for point in points])
        scene.lines += [self._columns(points), self._floors(points[0], points[-1])]
        scene.panels += (panel for stack in self._stacks_on(direction, position) for panel in stack.panels)
        self._number_storeys(scene, points[0])
        self._dimension_elevation(scene, feet[[0, -1]], feet)

    def _draw_from_above(self, scene: Scene) -> None:
        (x, y), centres = self.half, self.building.stiffness_centres()
        corners = [(-x, -y), (x, -y), (x, y), (-x, y)]
        slabs, sides = np.stack([self.at(slice(None), *c) for c in corners], axis=1), pairwise([*corners, corners[0]])
        if scene.is_plan:
            self._on_roof(scene, "floor", list(sides))
            scene.panels.append(Panel(self.name, self.storeys, slabs[-1]))
            self._dimension_plan(scene, self._stations("x"), self._stations("y"))
        else:
            outer = [p for p in product(self._rows("x"), self._rows("y")) if np.isclose(np.abs(p), self.half).any()]
            scene.lines += [self._columns(outer), *(self._floors(*side) for side in sides)]
            scene.members.append(Member(self.name, "ground", slabs[0, [0, 1, 2, 3, 0]]))
            scene.solids += [Solid(self.name, s, slabs[s - 1], slabs[s]) for s in range(1, self.storeys + 1)]
            scene.panels += (panel for stack in self.stacks("3D") for panel in stack.panels)
        scene.labels.append(Label("mass", "mass", self.at(self.storeys, *self.pivot)))
        for centre in np.unique(centres.round(3), axis=0) if scene.is_plan else centres[-1:]:
            if np.isfinite(centre).all():
                scene.labels.append(Label("stiffness", "stiffness", self.at(self.storeys, *centre)))

    def _on_roof(self, scene: Scene, role: str, spans: Sequence[Sequence[Plan]]) -> None:
        ends = np.array([[self.at(self.storeys, *end) for end in span] for span in spans]).reshape(-1, 2, 3)
        scene.lines.append(Lines(self.name, role, ends, np.full(len(ends), self.storeys * scene.is_3d)))


class PlanBlock(Block):
    """Corner columns, and a panel for each frame or wall."""

    building: PlanBuilding

    def _stations(self, axis: str) -> np.ndarray:
        return np.unique([*self._rows(axis), *(line.position for line in self.building.line if line.direction != axis)])

    def draw(self, scene: Scene, view: str) -> None:
        super().draw(scene, view)
        for line in self.building.line:
            reach, standing = 0.8 * self.half[1 - across(line.direction)], np.flatnonzero(line.each("stiffness")) + 1
            ends = [in_plan(line.direction, side * reach, line.position) for side in (-1, 1)]
            if not scene.is_plan:
                scene.members += [Member(self.name, "wall", self.face(s, *ends), s) for s in standing.tolist()]
            if len(standing) if scene.is_plan else scene.is_3d and self.storeys in standing:
                self._on_roof(scene, "wall", [ends])


class FrameBlock(Block):
    """Columns and beams on named grid lines, with devices on the diagonals of their bays."""

    building: FrameBuilding
    has_grid = True

    @staticmethod
    def _named_frames(building: FrameBuilding) -> dict[str, tuple[str, float]]:
        return {
            building.grid_name(axis, k): (direction, position)
            for axis, direction in ("xy", "yx")
            for k, position in enumerate(building.grid(axis).tolist())
        }

    @classmethod
    def own_views(cls, building: FrameBuilding) -> list[str]:
        return [elevation_on(name) for name in cls._named_frames(building)]

    def shows(self, points: np.ndarray, view: str) -> np.ndarray:
        if view in self.own_views(self.building) and (line := self._line_of(view)):
            return np.asarray(np.abs(points[:, across(line[0])] - line[1]) <= _ON_LINE)
        return super().shows(points, view)

    def _line_of(self, view: str) -> tuple[str, float] | None:
        return dict(zip(self.own_views(self.building), self._frames(), strict=True)).get(view) or super()._line_of(view)

    def _frames(self) -> list[tuple[str, float]]:
        return list(self._named_frames(self.building).values())

    def _rows(self, axis: str) -> np.ndarray:
        return self.building.grid(axis)

    def _bay_keys(self, bay: int) -> dict[str, int]:
        return {"bay": bay}

    def _draw_elevation(self, scene: Scene, direction: str, position: float) -> None:
        super()._draw_elevation(scene, direction, position)
        feet = [self.at(0, *in_plan(direction, each, position)) for each in self._rows(direction)]
        self._stand_grids(scene, [(self.building.grid_name(direction, k), foot) for k, foot in enumerate(feet)])

    def _draw_from_above(self, scene: Scene) -> None:
        super()._draw_from_above(scene)
        spans = []
        for name, (direction, position) in self._named_frames(self.building).items():
            start = self._rows(direction)[0 if direction == "x" else -1]
            spans.append([in_plan(direction, along, position) for along in (start, -start)])
            scene.grids.append(Grid(name, np.array([self.at(0, *end) for end in spans[-1]])))
        self._on_roof(scene, "beam", spans)
        if scene.is_plan:
            self._on_roof(scene, "column", [(point, point) for point in product(self._rows("x"), self._rows("y"))])

    def _extent(self, damper: Damper) -> tuple[float, float]:
        if isinstance(damper, StoreyDamper) and damper.bay:
            start, end = self._rows(damper.direction)[damper.bay - 1 : damper.bay + 1]
            return start, end
        return super()._extent(damper)


def elevation_on(line: str) -> str:
    return message("Elevation on {line}", line=line)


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
