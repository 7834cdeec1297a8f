"""Elevations of the frames that hold dampers, with a mark on each device."""

from collections.abc import Callable, Iterator

from damperstudio.language import local, tr
from damperstudio.model.dampers import Damper
from damperstudio.model.model import Model
from damperstudio.model.units import LENGTH, UnitSystem
from damperstudio.report.scene import build_scene, part_views
from damperstudio.report.shapes import Label, Scene


def damper_elevations(model: Model, mark: Callable[[str, int], str], units: UnitSystem) -> Iterator[tuple[str, Scene]]:
    """Each with its title. `mark` gives the text for an entry's name and one of its places."""
    buildings = model.buildings
    dampers, drawn = [damper for damper in model.dampers if damper.present().any()], set[object]()
    for view in (view for view, (_, own) in part_views(buildings).items() if own.startswith("Elevation")):  # not shown
        scene = build_scene(buildings, dampers, view, units=units)
        if new := {(device.damper, device.place) for device in scene.devices} - drawn:
            drawn |= new
            yield local(view), marked(scene, mark)
    lines: dict[tuple[str, str, float], list[Damper]] = {}
    for damper in dampers:
        if any((damper.ref, place) not in drawn for place in damper.places().tolist()):
            lines.setdefault((damper.building, damper.direction_at(0, model), damper.position), []).append(damper)
    for (name, direction, position), own in lines.items():
        shown = [each for each in buildings if any(each.name in (d.building, d.other_building) for d in own)]
        title = f"{name}: " * (len(buildings) > 1) + ", ".join(damper.name for damper in own)
        if shown[0].is_spatial and not getattr(own[0], "points", None):
            axis = "y" if direction == "x" else "x"
            title = tr(
                "{dampers}, at {axis} = {position}", dampers=title, axis=axis, position=units.text(position, LENGTH, 5)
            )
        scene = build_scene(shown, own, f"Elevation {direction}", units=units)  # not shown
        yield title, marked(scene, mark)


def marked(scene: Scene, mark: Callable[[str, int], str]) -> Scene:
    scene.labels += [Label(mark(d.damper.name, d.place), "mark", d.points.mean(axis=0)) for d in scene.devices]
    return scene
