"""The drawing of a model, as points on the site (x, y, z in metres), apart from any toolkit."""

from collections.abc import Sequence

import numpy as np

from damperstudio.language import joined, message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.site import across
from damperstudio.model.units import DEFAULT_UNITS, UnitSystem
from damperstudio.report.bodies import Body, FrameBlock, PlanBlock, Stick
from damperstudio.report.imported_body import ImportedBody
from damperstudio.report.page import HINGES, Pose
from damperstudio.report.shapes import Device, Scene

# The largest motion of an animation is drawn at this share of the tallest building's height.
_SWAY = 0.07

# By the building's `kind`.
BODIES: dict[str, type[Body]] = {"shear": Stick, "plan": PlanBlock, "frame": FrameBlock, "imported": ImportedBody}
# Where the 3D view looks from at first, in degrees: round from the side of low y, and above the level.
AZIMUTH, ALTITUDE = 30.0, 23.6


def orbit(azimuth: float, altitude: float) -> np.ndarray:
    """The projection of the 3D view, as `Scene` has it."""
    (sine, rise), (cosine, level) = (turn(np.radians([azimuth, altitude])) for turn in (np.sin, np.cos))
    return np.array([[cosine, sine, 0], [sine * rise, -cosine * rise, -level]])


VIEWS: dict[str, np.ndarray] = {
    message("3D"): orbit(AZIMUTH, ALTITUDE),
    message("Elevation x"): np.array([[1.0, 0, 0], [0, 0, -1.0]]),
    message("Elevation y"): np.array([[0, 1.0, 0], [0, 0, -1.0]]),
    message("Plan"): np.array([[1.0, 0, 0], [0, -1.0, 0]]),
}


def views_of(buildings: Sequence[Building]) -> list[str]:
    """Those that show the whole model."""
    return list(VIEWS) if any(building.is_spatial for building in buildings) else [message("Elevation x")]


def part_views(buildings: Sequence[Building]) -> dict[str, tuple[Building, str]]:
    """Those that show a part of one building: by title, that building and its own name for the view."""
    return {
        joined(": ", [building.name, name]) if len(buildings) > 1 else name: (building, name)
        for building in buildings
        for name in BODIES[building.kind].own_views(building)
    }


def prepare_scenes(buildings: Sequence[Building]) -> None:
    """Does, on any thread, the slow work that the first drawing of a large imported building would have to do."""
    build_scene(buildings, [], message("3D"))


def build_scene(
    buildings: Sequence[Building],
    dampers: Sequence[Damper],
    view: str,
    pose: Pose | None = None,
    reach: float = 1.0,
    units: UnitSystem = DEFAULT_UNITS,
    placing: bool = False,
) -> Scene:
    """`pose` bends the buildings, scaled so that a motion of `reach` is a large, visible sway.

    The dimensions are in `units`. Only a scene for `placing` has its `stacks`.
    """
    scene = Scene(_SWAY * max((float(building.each("height").sum()) for building in buildings), default=0), units=units)
    scene.storey_height = min((float(building.each("height").min()) for building in buildings), default=1.0)
    if view in VIEWS:
        scene.projection = VIEWS[view]
    elif part := part_views(buildings).get(view):
        buildings, view = [part[0]], part[1]
    bodies: dict[str, Body] = {}
    for building in buildings:
        own = [damper for damper in dampers if damper.building == building.name and not damper.other_building]
        motion = np.zeros((3, building.storeys + 1))
        for index, axis in enumerate(building.axes):
            values = (pose or {}).get((building.name, axis), ())
            if len(values) == building.storeys and reach:
                motion[index, 1:] = np.multiply(values, scene.margin / reach)
        body = bodies[building.name] = BODIES[building.kind](building, own, motion)
        _make_room(body, [other for other in bodies.values() if other is not body], scene.margin)
    for name, body in bodies.items():
        body.free_sides = _free_sides(body, list(bodies.values()), scene)
        body.draw(scene, view)
        scene.stacks += body.stacks(view) if placing else []
        if len(hinges := (pose or {}).get((name, HINGES), np.zeros((0, 3)))):
            scene.hinges.append(body.placed(hinges[body.shows(hinges, view)]))
    for damper in dampers:
        if isinstance(damper, StoreyDamper) and damper.to_building in bodies and damper.building in bodies:
            scene.devices += _links(damper, bodies[damper.building], bodies[damper.to_building])
    if scene.is_plan:
        scene.margin /= 4
    return scene


def _free_sides(body: Body, bodies: list[Body], scene: Scene) -> set[tuple[int, int]]:
    """The directions on the page in which it has no neighbour. Of two that end together, the taller has the side."""

    def reach(each: Body, side: tuple[int, int]) -> float:
        towards = side @ scene.projection[:, :2]
        return round(float(towards @ each.centre + np.abs(towards) @ each.half), 3)

    def blocks(other: Body, side: tuple[int, int]) -> bool:
        one, opposite = (side[1], side[0]), (-side[1], -side[0])
        apart = min(reach(body, one) + reach(other, opposite), reach(body, opposite) + reach(other, one)) < 0
        mine, theirs = ((reach(each, side), each.levels[-1], each.name) for each in (body, other))
        return theirs > mine and not apart

    return {side for side in ((1, 0), (-1, 0), (0, 1), (0, -1)) if not any(blocks(other, side) for other in bodies)}


def _make_room(body: Body, others: list[Body], margin: float) -> None:
    """A building whose origin would put it on top of another is drawn to the right of them all."""
    if any((np.abs(body.centre - other.centre) < body.half + other.half + [0, 1e-9] - 1e-10).all() for other in others):
        body.centre[0] = max(other.centre[0] + other.half[0] for other in others) + 2 * margin + 1.8 * body.half[0]


def _links(damper: Damper, first: Body, second: Body) -> list[Device]:
    """From the edge of one floor to that of the other; further in where the gap is too narrow for a symbol."""
    other = across(damper.direction)
    along = 1 - other
    side = np.sign(second.centre[along] - first.centre[along]) or 1
    gap = abs(second.centre[along] - first.centre[along]) - first.half[along] - second.half[along]
    inset = max(2 * first.storey_height - gap, 0) / 2
    ends = np.zeros((2, 2))
    ends[:, along] = side * (first.half[along] - inset), -side * (second.half[along] - inset)
    ends[:, other] = first.position_of(damper) + np.array([0, first.centre[other] - second.centre[other]])
    return [
        Device(damper.ref, level, damper.kind, np.array([first.at(level, *ends[0]), second.at(level, *ends[1])]), place)
        for place, level in enumerate(damper.levels)
        if damper.present()[place]
    ]
