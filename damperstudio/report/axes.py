"""Choosing which building, which of its axes and which floor a page shows."""

import math

from damperstudio.language import joined, local, message
from damperstudio.model.model import Model
from damperstudio.report.page import Selector, View

_AXES = {"twist": message("twist")}


def building_axes(model: Model) -> list[tuple[str, str]]:
    return [(building.name, axis) for building in model.buildings for axis in building.axes]


def axis_keys(model: Model) -> list[str]:
    """Messages, or the name of a building that has one axis."""
    return [
        joined(", ", (name, _AXES.get(axis, axis))) if model.building(name).is_spatial else name
        for name, axis in building_axes(model)
    ]


def axis_labels(model: Model) -> list[str]:
    return [local(key) for key in axis_keys(model)]


def select_axis(view: View, model: Model, azimuth: float) -> Selector:
    """By default, the first building's axis that is nearest to the shaking."""
    nearest = "y" if 45 < azimuth % 180 < 135 else "x"
    default = next((index for index, (_, axis) in enumerate(building_axes(model)) if axis == nearest), 0)
    return view.select_among(message("Building"), axis_keys(model), default)


def select_floor(view: View, storeys: int) -> Selector:
    """From the roof down."""
    return view.select_among(message("Floor"), [message("Roof"), *(str(floor) for floor in range(storeys - 1, 0, -1))])


def radius(model: Model, building: str, axis: str) -> float:
    """How far a corner of the plan moves in a unit motion along `axis`."""
    return math.hypot(*model.building(building).footprint or ()) / 2 if axis == "twist" else 1.0
