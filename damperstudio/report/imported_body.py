"""How an imported building is drawn: whole, in elevation along a grid line, or as one storey's plan."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.imported.bays import ON_LINE, Bay, GridElevation, line_coordinates
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.imported.description import Description
from damperstudio.model.item import free_name
from damperstudio.report.bodies import Body, Plan, in_plan
from damperstudio.report.shapes import Device, Label, Lines, Member, Panel, Scene

_BAY_WIDTH = 0.12  # in plan, of the strip that takes a click, as a share of the storey's height
_LEFT_MARGIN = 84  # pixels, for the storeys' names


class _Geometry(NamedTuple):
    """Joints, by position in the description."""

    members: np.ndarray  # (k, 2)
    is_level: np.ndarray  # (k,)
    floor_edges: np.ndarray  # (k, 2)
    walls: list[list[int]]
    levels: np.ndarray  # (joints,)


@lru_cache(maxsize=4)
def _geometry(description: Description) -> _Geometry:
    z = description.positions[:, 2]
    members = np.array([member.joints for member in description.members if member.sections], int).reshape(-1, 2)
    areas = [list(area.joints) for area in description.areas if area.section]
    floors = [joints for joints in areas if np.ptp(z[joints]) <= description.tolerance]
    edges = {tuple(sorted((joints[k - 1], joint))) for joints in floors for k, joint in enumerate(joints)}
    edges -= set(map(tuple, np.sort(members).tolist()))
    return _Geometry(
        members,
        np.ptp(z[members], axis=1) <= description.tolerance,
        np.array(sorted(edges), int).reshape(-1, 2),
        [joints for joints in areas if np.ptp(z[joints]) > description.tolerance],
        np.array([joint.level for joint in description.joints]),
    )


class ImportedBody(Body):
    def __init__(self, building: ImportedBuilding, dampers: list[Damper], motion: np.ndarray) -> None:
        super().__init__(building, dampers, motion)
        self.building, self.description = building, building.imported.description
        self.half, self.centre = np.array(building.footprint) / 2, np.array(building.plan_centre)
        self._middle = self.centre - building.origin  # in the file's coordinates
        self.pivot = tuple(building.imported.summary.mass_centres.mean(axis=0) - self._middle)
        self._geometry = _geometry(self.description)

    @staticmethod
    def _views(building: ImportedBuilding) -> dict[str, GridElevation | int]:
        names = building.imported.description.level_names
        views: dict[str, GridElevation | int] = {}
        for elevation in building.imported.elevations:
            views[free_name(f"Elevation on {elevation.line.label}", views)] = elevation
        return views | {
            f"Plan of storey {n}: {names[n]}": n for n in range(building.storeys, 0, -1) if building.is_spatial
        }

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
        geometry, joints, own = (
            self._geometry,
            self.placed(self.description.positions),
            self._views(self.building).get(view),
        )
        shown = np.ones(len(joints), bool)
        if isinstance(own, GridElevation):
            shown = np.abs(line_coordinates(own.line, self.description.positions)[1]) <= ON_LINE
            self._draw_elevation(scene, own, joints)
        elif own:
            shown = np.isin(geometry.levels, (own - 1, own))
            self._draw_plan(scene, own, joints)
        elif view != "Plan":
            self.number_storeys(scene, (-self.half[0], -self.half[1]))
        if own is None:
            scene.labels.append(Label(self.name, "name", self.at(0, 0, -self.half[1])))

        def seen(groups: np.ndarray) -> np.ndarray:
            """In a plan, what lies wholly on the floor below is left out."""
            is_own = geometry.levels[groups].max(axis=-1) == own if isinstance(own, int) else True
            return np.asarray(shown[groups].all(axis=-1) & is_own)

        scene.members += [Member(self.name, "wall", joints[wall]) for wall in geometry.walls if seen(np.array(wall))]
        for role, pairs in (
            ("faint", geometry.floor_edges),
            ("beam", geometry.members[geometry.is_level]),
            ("column", geometry.members[~geometry.is_level]),
        ):
            scene.lines.append(Lines(self.name, role, joints[pairs[seen(pairs)]]))
        for damper in self.dampers:
            if isinstance(damper, StoreyDamper) and damper.points:
                for place in damper.places().tolist():
                    if seen(ends := np.array(self.building.damper_joints(damper, place))):
                        scene.devices.append(Device(damper.ref, damper.levels[place], damper.kind, joints[ends], place))
            elif not isinstance(own, GridElevation):
                scene.devices += [device for device in self.devices_of(damper) if own in (None, device.level)]

    def _panel(self, bay: Bay, outline: np.ndarray) -> Panel:
        direction = self.building.direction_between(*bay.points)
        return Panel(self.name, bay.storey, outline, {"points": [bay.points], "direction": direction})

    def _draw_elevation(self, scene: Scene, elevation: GridElevation, joints: np.ndarray) -> None:
        scene.projection, scene.left_margin = np.array([[*elevation.line.direction, 0], [0, 0, -1.0]]), _LEFT_MARGIN
        scene.panels += [self._panel(bay, joints[list(bay.corners)]) for bay in elevation.bays]
        on = joints[np.abs(line_coordinates(elevation.line, self.description.positions)[1]) <= ON_LINE]
        left, right = on[np.argsort(on[:, :2] @ elevation.line.direction)[[0, -1]]] * [1, 1, 0]
        scene.members.append(Member(self.name, "ground", np.array([left, right])))
        for level, (name, z) in enumerate(zip(self.description.level_names, self.levels, strict=True)):
            scene.labels.append(Label(f"{level}  {name}" if level else name, "level", np.array([*left[:2], z])))
        feet = {point: joint for bay in elevation.bays for point, joint in zip(bay.points, bay.corners, strict=False)}
        scene.labels += [Label(point, "point", joints[joint] * [1, 1, 0]) for point, joint in feet.items()]

    def _draw_plan(self, scene: Scene, storey: int, joints: np.ndarray) -> None:
        scene.projection, scene.margin = np.array([[1.0, 0, 0], [0, -1.0, 0]]), scene.margin / 4
        columns: dict[str, np.ndarray] = {}
        for bay in (bay for each in self.building.imported.elevations for bay in each.bays if bay.storey == storey):
            far, near = joints[list(bay.corners[2:])]
            side = np.cross(far - near, [0, 0, _BAY_WIDTH * self.storey_height]) / np.linalg.norm(far - near)
            scene.panels.append(self._panel(bay, np.array([near + side, far + side, far - side, near - side])))
            columns |= dict(zip(bay.points, (near, far), strict=True))
        scene.labels += list(self._grid_labels(scene, storey))
        scene.labels += [Label(point, "point", position) for point, position in columns.items()]
        centre = self.building.imported.summary.mass_centres[storey - 1] - self._middle
        scene.labels.append(Label("mass", "mass", self.at(storey, *centre)))

    def _grid_labels(self, scene: Scene, storey: int) -> Iterator[Label]:
        """It also draws the grid lines."""
        ends, z = [], self.description.elevations[storey]
        for line in self.description.grid_lines:
            along, off = line_coordinates(line, self.description.positions)
            if off.min() - ON_LINE <= 0 <= off.max() + ON_LINE:
                reach = np.array([along.min(), along.max()]) + np.array([-1, 1]) * 0.1 * self.half.max()
                ends.append(self.placed(np.column_stack([line.start + np.outer(reach, line.direction), [z, z]])))
                yield Label(line.label, "grid", ends[-1][int(abs(line.direction[1]) > 0.7)])
        scene.lines.append(Lines(self.name, "faint", np.array(ends).reshape(-1, 2, 3)))
