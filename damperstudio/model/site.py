"""Which buildings stand next to each other, and how far apart."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper


class Neighbours(NamedTuple):
    """Two buildings that could meet along `direction`, at site coordinates `ends` across it.

    `gap` is None where the model does not say.
    """

    first: Building
    second: Building
    direction: str
    ends: tuple[float, ...]
    gap: float | None


def across(direction: str) -> int:
    """The index, in a pair of x and y, of the coordinate that gives a position for `direction`."""
    return 1 if direction == "x" else 0


def neighbours(buildings: Sequence[Building], dampers: Sequence[Damper]) -> Iterator[Neighbours]:
    """The pairs whose plans face each other, and those that dampers join."""
    links = {frozenset((d.building, d.other_building)): d for d in dampers if d.other_building}
    for first, second in combinations(buildings, 2):
        if facing := _facing(first, second):
            yield facing
        elif link := links.get(frozenset((first.name, second.name))):
            owner = first if link.building == first.name else second
            yield Neighbours(
                first, second, link.direction, (owner.origin[across(link.direction)] + link.position,), None
            )


def _facing(first: Building, second: Building) -> Neighbours | None:
    if first.footprint is None or second.footprint is None:
        return None
    centres, halves = (
        np.array([first.plan_centre, second.plan_centre]),
        np.array([first.footprint, second.footprint]) / 2,
    )
    low, high = (centres - halves).max(axis=0), (centres + halves).min(axis=0)
    for along, direction in enumerate("xy"):
        other = across(direction)
        if low[along] >= high[along] and low[other] <= high[other] and direction in set(first.axes) & set(second.axes):
            return Neighbours(first, second, direction, (low[other], high[other]), float(low[along] - high[along]))
    return None
