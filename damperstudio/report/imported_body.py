"""How an imported building is drawn: whole, in elevation along a grid line, or as one storey's plan."""

import numpy as np

from damperstudio.language import joined, message
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.imported.bays import ON_LINE, Bay, GridElevation, line_coordinates
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.imported.description import GridLine
from damperstudio.report.bodies import Body, Plan, elevation_on, in_plan
from damperstudio.report.scene_geometry import geometry_of
from damperstudio.report.shapes import Device, Grid, Label, Lines, Member, Panel, Scene, Solid, Stack

_BAY_WIDTH = 0.12  # in plan, of the strip that takes a click, as a share of the storey's height
_ROOM_FOR_NAMES = 5.6  # lines of text, left of an elevation


class ImportedBody(Body):
    def __init__(self, building: ImportedBuilding, dampers: list[Damper], motion: np.ndarray) -> None:
        super().__init__(building, dampers, motion)
        self.building, self.description = building, building.imported.description
        self.half, self.centre = np.array(building.footprint) / 2, np.array(building.plan_centre)
        self._middle = self.centre - building.origin  # in the file's coordinates
        self.pivot = tuple(building.imported.summary.mass_centres.mean(axis=0) - self._middle)
        self._geometry = geometry_of(self.description, building.imported.elevations)

    @staticmethod
    def _views(building: ImportedBuilding) -> dict[str, GridElevation | int]:
        names = building.imported.description.level_names
        views: dict[str, GridElevation | int] = {}
        for elevation in building.imported.elevations:
            name, number = elevation_on(elevation.line.label), 1
            while name in views:
                name = joined(" ", [elevation_on(elevation.line.label), number := number + 1])
            views[name] = elevation
        for storey in range(building.storeys * building.is_spatial, 0, -1):
            views[message("Plan of storey {storey}: {name}", storey=storey, name=names[storey])] = storey
        return views

    @classmethod
    def own_views(cls, building: ImportedBuilding) -> list[str]:
        return list(cls._views(building))

    def placed(self, points: np.ndarray) -> np.ndarray:
        """From the file's coordinates."""
        return super().placed(points - [*self._middle, self.description.elevations[0]])

    def shows(self, points: np.ndarray, view: str) -> np.ndarray:
        own = self._views(self.building).get(view)
        if isinstance(own, GridElevation):
            return np.asarray(np.abs(line_coordinates(own.line, points)[1]) <= ON_LINE)
        levels = np.searchsorted(self.description.elevations, points[:, 2] - self.description.tolerance)
        return np.asarray((levels == own) | (own is None))

    def position_of(self, damper: Damper) -> float:
        return damper.position - float(self._middle[int(damper.direction == "x")]) if self.building.is_spatial else 0.0

    def span_of(self, damper: Damper) -> tuple[Plan, Plan]:
        start = (2 * self.slots[damper.name] - 1) * self.storey_height
        first, second = (
            in_plan(damper.direction, start + k * self.storey_height, self.position_of(damper)) for k in (0, 2)
        )
        return first, second

    def draw(self, scene: Scene, view: str) -> None:
        geometry, joints = self._geometry, self.placed(self.description.positions)
        own = self._views(self.building).get(view)
        shown, storey = np.ones(len(joints), bool), None
        if isinstance(own, GridElevation):
            shown = np.abs(line_coordinates(own.line, self.description.positions)[1]) <= ON_LINE
            scene.panels += [self._panel(bay, joints[list(bay.corners)]) for bay in own.bays]
            self._draw_elevation(scene, own.line, shown, own.bays)
        elif own or scene.is_plan:
            storey = own or geometry.typical_storey
            self._draw_plan(scene, storey, joints, is_whole=not own)
        elif scene.is_elevation:
            line = GridLine("", tuple(self._middle), tuple(scene.projection[0, :2]))
            self._draw_elevation(scene, line, shown, [])
            self._name(scene, 3.2 if scene.grids else 2)
        else:
            scene.solids += [Solid(self.name, s, joints[feet], joints[heads]) for s, feet, heads in geometry.rings]
            self._draw_grids(scene, self.description.positions, 0)
            bases = (joints[[*feet, feet[0]]] for s, feet, _ in geometry.rings if s == 1)
            scene.members += [Member(self.name, "ground", base) for base in bases]
            self._name(scene, bool(scene.grids))
        self._draw_members(scene, joints, shown, storey, outside_only=own is None and storey is None)
        for damper in self.dampers:
            if isinstance(damper, StoreyDamper) and damper.points:
                for place in damper.places().tolist():
                    ends = np.array(self.building.damper_joints(damper, place))
                    if geometry.levels[ends].max() == own if isinstance(own, int) else shown[ends].all():
                        scene.devices.append(Device(damper.ref, damper.levels[place], damper.kind, joints[ends], place))
            elif not isinstance(own, GridElevation):
                scene.devices += [device for device in self.devices_of(damper) if own in (None, device.level)]

    def stacks(self, view: str) -> list[Stack]:
        own, joints = self._views(self.building).get(view), self.placed(self.description.positions)
        stacks = self._geometry.stacks
        if isinstance(own, GridElevation):
            stacks = {key: stacks[key] for key in (frozenset(bay.points) for bay in own.bays)}
        elif own:
            stacks = {key: bays for key, bays in stacks.items() if own in bays}
        elif view == message("Plan"):
            stacks = {key: bays for key, bays in stacks.items() if key in self._geometry.framed}
        made = []
        for bays in (list(each.values()) for each in stacks.values()):
            place, faces = self._panel(bays[0], joints).place, joints[np.array([bay.corners for bay in bays])]
            panels = [Panel(self.name, bay.storey, face, place) for bay, face in zip(bays, faces, strict=True)]
            made.append(Stack(panels, faces[0, :2]))
        return made

    def _panel(self, bay: Bay, outline: np.ndarray) -> Panel:
        direction = self.building.direction_between(*bay.points)
        return Panel(self.name, bay.storey, outline, {"points": [bay.points], "direction": direction})

    def _draw_members(
        self, scene: Scene, joints: np.ndarray, shown: np.ndarray, storey: int | None, outside_only: bool
    ) -> None:
        """Those between joints that are `shown`, in one storey or in all."""
        for wall in self._geometry.walls:
            if shown[wall.joints].all() and storey in (None, wall.storey) and not (outside_only and wall.is_inside):
                scene.members.append(Member(self.name, "wall", joints[wall.joints], wall.storey))
        for role, pieces in self._geometry.pieces.items():
            seen = shown[pieces.joints].all(axis=1) & ~(pieces.is_inside & outside_only)
            seen &= pieces.storeys == storey if storey else True
            scene.lines.append(Lines(self.name, role, pieces.ends(joints)[seen], pieces.storeys[seen]))

    def _draw_elevation(self, scene: Scene, line: GridLine, shown: np.ndarray, bays: list[Bay]) -> None:
        scene.projection = np.array([[*line.direction, 0], [0, 0, -1.0]])
        scene.leave_room(left=_ROOM_FOR_NAMES)
        along = line_coordinates(line, self.description.positions)[0]
        low, high = along[shown].min(), along[shown].max()

        def on_ground(*distances: float) -> np.ndarray:
            plan = line.start + np.outer(distances, line.direction)
            return self.placed(np.column_stack([plan, np.full(len(plan), self.description.elevations[0])]))

        grids = {}
        for other in self.description.grid_lines:
            first, second = line_coordinates(other, line.start + np.outer([0, 1], line.direction))[1]
            # With no bays it is the whole building, on which only the lines that run straight back have a place.
            if abs(first - second) > (0.2 if bays else 0.999):
                grids[other.label] = first / (first - second)
        grids = {name: at for name, at in grids.items() if low - ON_LINE <= at <= high + ON_LINE}
        fullest = np.bincount([bay.storey for bay in bays], minlength=1).argmax()
        stations = [along[joint] for bay in bays if bay.storey == fullest for joint in bay.corners[:2]]
        feet, drop = on_ground(low, high), 1.3 + 0.8 * bool(bays)
        spans = on_ground(*_apart(stations or [*grids.values(), low, high]))
        self._dimension_elevation(scene, feet, spans, drop)
        self._stand_grids(scene, [(name, on_ground(at)[0]) for name, at in grids.items()], drop + 1.5)
        for level, (name, z) in enumerate(zip(self.description.level_names, self.levels, strict=True)):
            scene.labels.append(Label(f"{level}  {name}" if level else name, "level", feet[0] + [0, 0, z], (-0.4, 0)))
        points = {point: joint for bay in bays for point, joint in zip(bay.points, bay.corners, strict=False)}
        scene.labels += [Label(point, "point", on_ground(along[joint])[0]) for point, joint in points.items()]

    def _draw_plan(self, scene: Scene, storey: int, joints: np.ndarray, is_whole: bool) -> None:
        """The whole building's plan is that of its typical storey, with the outlines of the others."""
        scene.projection = np.array([[1.0, 0, 0], [0, -1.0, 0]])
        positions, geometry = self.description.positions, self._geometry
        if is_whole:
            name = self.description.level_names[storey]
            scene.notes.append(message("Typical storey {storey}: {name}", storey=storey, name=name))
            outlines = {positions[heads, :2].round(2).tobytes(): heads for _, _, heads in geometry.rings}
            scene.members += [Member(self.name, "faint", joints[[*ring, ring[0]]]) for ring in outlines.values()]
            self._name(scene, 2)
        else:
            columns: dict[str, np.ndarray] = {}
            for bay in (each[storey] for each in geometry.stacks.values() if storey in each):
                far, near = joints[list(bay.corners[2:])]
                side = (far - near)[[1, 0, 2]] * [1, -1, 0] * _BAY_WIDTH * self.storey_height
                side /= np.linalg.norm(far - near)
                scene.panels.append(self._panel(bay, np.array([near + side, far + side, far - side, near - side])))
                columns |= dict(zip(bay.points, (near, far), strict=True))
            scene.labels += [Label(point, "point", position) for point, position in columns.items()]
            positions = positions[geometry.levels == storey] if (geometry.levels == storey).any() else positions
        lines = self._draw_grids(scene, positions, storey)
        xs, ys = (
            _apart([*(each.start[k] for each in lines if abs(each.direction[k]) < 1e-3), *np.sort(along)[[0, -1]]])
            for k, along in enumerate(positions[:, :2].T)
        )
        self._dimension_plan(scene, xs - self._middle[0], ys - self._middle[1])
        centre = self.building.imported.summary.mass_centres[storey - 1] - self._middle
        scene.labels.append(Label("mass", "mass", self.at(storey, *centre)))

    def _draw_grids(self, scene: Scene, positions: np.ndarray, level: int) -> list[GridLine]:
        """Returns those that it draws, which are those that pass among `positions`."""
        drawn, z = [], self.description.elevations[level]
        for line in self.description.grid_lines:
            along, off = line_coordinates(line, positions)
            if off.min() - ON_LINE <= 0 <= off.max() + ON_LINE:
                plan = line.start + np.outer([along.min(), along.max()], line.direction)
                plan = plan[np.argsort(-plan[:, 1] if abs(line.direction[1]) > 0.7 else plan[:, 0])]
                scene.grids.append(Grid(line.label, self.placed(np.column_stack([plan, [z, z]]))))
                drawn.append(line)
        return drawn


def _apart(values: list[float]) -> np.ndarray:
    """In order, without any that is next to one earlier in the list."""
    kept: list[float] = []
    for value in values:
        if all(abs(value - other) > ON_LINE for other in kept):
            kept.append(value)
    return np.sort(kept)
