"""Values that are allowed but that no building has, each with its likely slip. docs/models.md lists the limits.

The limits are wide: they catch a factor of 100 or 1000, and let laboratory models and isolated buildings pass.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import ClassVar, Protocol

import numpy as np

from damperstudio.language import message
from damperstudio.model.damping import Damping
from damperstudio.model.fields import level_in_words
from damperstudio.model.units import GRAVITY, format_number

_LOWEST_STOREY, _TALLEST_STOREY, _TALLEST_ONLY_STOREY = 0.05, 30.0, 100.0  # m
_MODEL_STOREY, _FULL_STOREY = 1.5, 2.4  # m: under the first is a scale model, and over the second a building
_HEAVIEST_MODEL_FLOOR, _LIGHTEST_FLOOR, _HEAVIEST_FLOOR = 2e4, 1e3, 2e8  # kg
_FLOOR_LOADS = 10.0, 2e4  # kg/m²
_MOST_UNEVEN = {"height": 20, "mass": 300, "stiffness": 300}  # from one storey to the next
LEAST_DAMPING, _MOST_DAMPING = 0.002, 0.3
_SHORTEST_PERIOD, _LONGEST_PERIOD = 1 / 8, 5  # as multiples of the usual one
_ISOLATED_PERIOD = 6.0  # s
_LEAST_STRENGTH = 0.002  # of the weight above


class Storeys(Protocol):
    """What these checks need of a building. `Building` describes each member."""

    stiffness_source: ClassVar[str]
    axes: ClassVar[tuple[str, ...]]

    @property
    def is_spatial(self) -> bool: ...

    @property
    def damping(self) -> Damping: ...

    @property
    def footprint(self) -> tuple[float, float] | None: ...

    def each(self, key: str) -> np.ndarray: ...

    def storey_stiffness(self, direction: str) -> np.ndarray: ...

    def storey_strength(self, direction: str) -> np.ndarray | None: ...

    def rough_first_mode(self, direction: str, softest: float = 1.0) -> tuple[float, float]: ...


def _figure(value: float) -> str:
    return format_number(value, 3)


@lru_cache(maxsize=64)
def building_slips(building: Storeys) -> tuple[str, ...]:
    """One slip makes several values unlikely, so of height, mass and period only the first is named."""
    height, mass = building.each("height").tolist(), building.each("mass").tolist()
    axes = building.axes[:2]
    slip = _height_slip(height, mass) or _mass_slip(building, height, mass)
    for axis in axes:
        slip = slip or _stiffness_slip(building, axis, sum(height)) or _strength_slip(building, axis)
    return *damping_slips(building.damping.ratio), *([slip] if slip else [])


def damping_slips(ratios: float | tuple[float, ...]) -> Iterator[str]:
    """Exactly zero is taken as meant."""
    given = [ratio for ratio in (ratios if isinstance(ratios, tuple) else (ratios,)) if ratio]
    if (ratio := max(given, default=0)) > _MOST_DAMPING:
        yield message(
            "its damping ratio of {ratio:g} means {percent:g} % of critical; 5 % is written 0.05",
            ratio=ratio,
            percent=100 * ratio,
        )
    elif given and (ratio := min(given)) < LEAST_DAMPING:
        yield in_percent_slip(message("damping"), ratio)


def in_percent_slip(noun: str, ratio: float) -> str:
    return message(
        "its {noun} is only {percent:g} %; if {meant:g} % was meant, "
        "type {meant:g} in a field of percent, or {percent:g} in a model file",
        noun=noun,
        percent=100 * ratio,
        meant=1e4 * ratio,
    )


def _uneven(key: str, values: list[float], unit: str) -> str | None:
    noun = "floor" if key == "mass" else "storey"
    for level in range(1, len(values)):
        lower, upper = values[level - 1 : level + 1]
        if max(lower, upper) > _MOST_UNEVEN[key] * min(lower, upper):
            return message(
                "its {quantity} jumps from {lower} {unit} at {below} to {upper} {unit} at {above}; "
                "is one of them in another unit?",
                quantity=key,
                lower=_figure(lower),
                upper=_figure(upper),
                unit=unit,
                below=level_in_words(noun, level),
                above=level_in_words(noun, level + 1),
            )
    return None


def _height_slip(height: list[float], mass: list[float]) -> str | None:
    low, high = min(height), max(height)
    if low < _LOWEST_STOREY:
        return message(
            "storey {level} has a height of {height} mm; were metres typed as mm or cm?",
            level=height.index(low) + 1,
            height=_figure(1000.0 * low),
        )
    if high > (_TALLEST_STOREY if len(height) > 1 else _TALLEST_ONLY_STOREY):
        return message(
            "storey {level} has a height of {height} m; were mm, cm or inches typed as metres, "
            "or elevations as heights?",
            level=height.index(high) + 1,
            height=_figure(high),
        )
    if high < _MODEL_STOREY and max(mass) > _HEAVIEST_MODEL_FLOOR:
        return message(
            "its storeys have a height of {height} m or less, under a floor of {mass} t; "
            "is the height in the wrong unit?",
            height=_figure(high),
            mass=_figure(max(mass) / 1000.0),
        )
    return _uneven(message("height"), height, "m")


def _mass_slip(building: Storeys, height: list[float], mass: list[float]) -> str | None:
    heaviest = max(mass)
    if heaviest > _HEAVIEST_FLOOR:
        return message(
            "floor {level} has a mass of {mass} t; were kg typed as tonnes?",
            level=mass.index(heaviest) + 1,
            mass=_figure(heaviest / 1000.0),
        )
    if max(height) >= _FULL_STOREY and heaviest < _LIGHTEST_FLOOR:
        period = 2 * math.pi / building.rough_first_mode("x")[0]
        return message(
            "its floors have a mass of {mass} kg or less, on storeys of {height} m, "
            "and its period is about {period:.2g} s; were tonnes meant? (a bare number in a model file is in kg)"
            if period < 1
            else "its floors have a mass of {mass} kg or less, on storeys of {height} m; "
            "were tonnes meant? (a bare number in a model file is in kg)",
            mass=_figure(heaviest),
            height=_figure(max(height)),
            period=period,
        )
    area = math.prod(building.footprint or (0,))
    if area and max(height) >= _FULL_STOREY and not _FLOOR_LOADS[0] < heaviest / area < _FLOOR_LOADS[1]:
        return message(
            "its heaviest floor has a mass of {mass} kg/m², over a plan of {area} m²; "
            "is the mass or the plan in the wrong unit? (a bare number in a model file is in kg)",
            mass=_figure(heaviest / area),
            area=_figure(area),
        )
    return _uneven(message("mass"), mass, "kg")


def _stiffness_slip(building: Storeys, axis: str, total_height: float) -> str | None:
    stiffness = building.storey_stiffness(axis).tolist()
    if not min(stiffness) > 0:
        return None  # it is unstable, and a run says so
    period = 2 * math.pi / building.rough_first_mode(axis, 0)[0]
    usual = 0.075 * total_height**0.75  # the codes' estimate for a concrete frame
    key = building.stiffness_source
    if period < _SHORTEST_PERIOD * usual:
        slip = message("is the mass in kg for t, or the {key} too large?", key=key)
    elif period > max(_LONGEST_PERIOD * usual, _ISOLATED_PERIOD):
        slip = message("is the {key} in too small a unit, or the mass in t for kg?", key=key)
    else:
        return _uneven(message("stiffness"), [each / 1e6 for each in stiffness], "kN/mm")
    return message(
        "its period along {axis} is about {period} s, where a building {height} m tall has about {usual:.2g} s; "
        "{question} (a bare number in a model file is in SI)"
        if building.is_spatial
        else "its period is about {period} s, where a building {height} m tall has about {usual:.2g} s; "
        "{question} (a bare number in a model file is in SI)",
        axis=axis,
        period=format_number(period, 2),
        height=_figure(total_height),
        usual=usual,
        question=slip,
    )


def _strength_slip(building: Storeys, axis: str) -> str | None:
    strength = building.storey_strength(axis)
    if strength is None or not strength.all():
        return None
    share = strength / (GRAVITY * np.cumsum(building.each("mass")[::-1])[::-1])
    if share.min() >= _LEAST_STRENGTH:
        return None
    return message(
        "storey {level} has a yield shear of {percent:.2g} % of the weight above it; "
        "were kN meant? (a bare number in a model file is in N)",
        level=share.argmin() + 1,
        percent=100 * share.min(),
    )
