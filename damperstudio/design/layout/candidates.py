"""The places that may hold a device, the devices on offer, and the rules and prices of a layout.

A place is one storey or floor of a damper entry. A layout is an array (places,) of positions among the devices on
offer, where 0 is no device.
"""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from damperstudio.model.dampers import CAPACITIES, Damper
from damperstudio.model.model import Model
from damperstudio.model.studies.sizing import SizingStudy

# Round sizes, in SI, are these times a power of ten. They reach down to a hundredth of the largest size.
_ROUND = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
_SMALLEST, _MOST_STEPS = 0.01, 40


class Offer(NamedTuple):
    """The devices that can be ordered, by rising size, after one that stands for none. Capacities may be infinite."""

    sizes: np.ndarray  # (devices,) in SI
    capacities: dict[str, np.ndarray]  # (devices,) by "force", "stroke" and "velocity"
    names: list[str]  # the maker's, or else empty

    @classmethod
    def of(cls, study: SizingStudy, model: Model) -> "Offer":
        if study.products:
            listed = sorted(study.products_in(model), key=lambda entry: entry[0])
            capacities = {
                demand: np.array([np.inf, *(getattr(product, key) or np.inf for _, product in listed)])
                for demand, key in CAPACITIES.items()
            }
            return cls(
                np.array([0, *(size for size, _ in listed)]), capacities, ["", *(each.name for _, each in listed)]
            )
        if study.catalogue:
            sizes = np.array(study.catalogue)
        elif study.size_step:
            most = int(study.upper / study.size_step * (1 + 1e-9))
            sizes = study.size_step * np.geomspace(max(_SMALLEST * most, 1), most, 2 * _MOST_STEPS).round()
        else:
            sizes = np.outer(10.0 ** (np.floor(np.log10(study.upper)) - np.arange(3)), _ROUND).ravel()
            sizes = sizes[sizes >= _SMALLEST * study.upper]
        sizes = np.unique([0, *(float(f"{size:.12g}") for size in sizes if size <= study.upper * (1 + 1e-9))])
        return cls(sizes, dict.fromkeys(CAPACITIES, np.full(len(sizes), np.inf)), [""] * len(sizes))


class Candidates:
    """`places` has each one's entry and its position in that entry's lists, and `counts` its number of devices.

    `rules` are the keys of those that the study asks for. `storeys` has the places of each storey and direction, and
    `stacks` each place with those under it in the same bay.
    """

    def __init__(self, study: SizingStudy, model: Model) -> None:
        self.study, self.model, self.entries = study, model, study.entries_in(model)
        self.offer = Offer.of(study, model)
        self.places = [
            (entry, place) for entry in self.entries for place in np.flatnonzero(entry.each("count")).tolist()
        ]
        self.counts = np.array([entry.each("count")[place] for entry, place in self.places])
        storeys: dict[object, list[int]] = {}
        bays: dict[object, list[tuple[int, int]]] = {}
        for index, (entry, place) in enumerate(self.places):
            level, direction = entry.levels[place], entry.direction_at(place, model)
            bay = entry.position, getattr(entry, "bay", None), frozenset(entry.points_in_words(place).split())
            storeys.setdefault((entry.building, entry.other_building, level, direction), []).append(index)
            bays.setdefault((entry.building, entry.other_building, direction, *bay), []).append((level, index))
        self.storeys = list(storeys.values())
        self.stacks = [
            (above, [index for own, index in places if own == lower])
            for places in bays.values()
            for lower, upper in pairwise(sorted({level for level, _ in places}))
            for level, above in places
            if level == upper
        ]
        self.opposites = [pair for storey in self.storeys for pair in self._opposites(storey)]
        asked = ("equal_faces", "least_per_storey", "no_gaps", "distinct_sizes")
        self.rules = [rule for rule in asked if getattr(study, rule) and (rule != "equal_faces" or self.opposites)]

    def _opposites(self, storey: list[int]) -> list[tuple[int, int]]:
        """Its places on the two sides of the plan's centre, paired from the outside in."""
        offsets = {index: self.places[index][0].offset_at(self.places[index][1], self.model) for index in storey}
        low, high = (
            sorted((index for index in storey if side * offsets[index] > 0), key=lambda index: -abs(offsets[index]))
            for side in (-1, 1)
        )
        return list(zip(low, high, strict=False))

    def groups(self, rules: Collection[str]) -> list[list[int]]:
        """The places that must have the same device."""
        pairs = self.opposites if "equal_faces" in rules else []
        alone = set(range(len(self.places))).difference(*pairs)
        return [*map(list, pairs), *([index] for index in sorted(alone))]

    def least_in(self, storey: list[int]) -> float:
        """The fewest devices that it may have: as asked, or as many as it has room for."""
        return min(self.study.least_per_storey or 0, float(self.counts[storey].sum()))

    def obeys(self, layout: np.ndarray, rules: Collection[str]) -> bool:
        """Whether it keeps these rules and the budget, and has no device that is negligible beside its largest."""
        there = layout > 0
        holds = {
            "equal_faces": all(layout[first] == layout[second] for first, second in self.opposites),
            "least_per_storey": all(self.counts[own] @ there[own] >= self.least_in(own) for own in self.storeys),
            "no_gaps": all(there[below].any() or not there[above] for above, below in self.stacks),
            "distinct_sizes": len(set(layout[there].tolist())) <= (self.study.distinct_sizes or np.inf),
        }
        sizes = self.offer.sizes[layout[there]]
        if (sizes < self.study.negligible * sizes.max(initial=0)).any():
            return False
        return all(holds[rule] for rule in rules) and self.total(layout) <= (self.study.total_limit or np.inf) * (
            1 + 1e-9
        )

    def total(self, layout: np.ndarray) -> float:
        """Σ count × size, in the SI unit of the size."""
        return float(self.counts @ self.offer.sizes[layout])

    def type_forces(self, layout: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """(places,) in N: the capacity that is paid for. It is the maker's, or else the largest force in its type."""
        largest = np.zeros(len(self.offer.sizes))
        np.maximum.at(largest, layout, forces)
        rated = self.offer.capacities["force"]
        return np.asarray(np.where(np.isfinite(rated), rated, largest)[layout] * (layout > 0))

    def cost(self, layout: np.ndarray, forces: np.ndarray) -> float:
        """At the study's prices. `forces` (places,) are those of one device, in N."""
        study, there = self.study, layout > 0
        capacity = self.counts @ self.type_forces(layout, forces) / 1e3
        types = len(set(layout[there].tolist()))
        return float(study.price_per_bay * there.sum() + study.price_per_type * types + study.price_per_kn * capacity)

    def by_entry(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """From (places,) to (levels,) for each entry, with zero where it has no place."""
        spread = {entry.name: np.zeros(len(entry.levels), values.dtype) for entry in self.entries}
        for (entry, place), value in zip(self.places, values, strict=True):
            spread[entry.name][place] = value
        return spread

    def gathered(self, dampers: dict[str, dict[str, np.ndarray]], key: str) -> np.ndarray:
        """(places,) of one of the dampers' results."""
        return np.array([dampers[entry.name][key][place] for entry, place in self.places])

    def dampers(self, layout: np.ndarray) -> tuple[Damper, ...]:
        """All the scheme's entries, with the sized ones at this layout, and with their maker's capacities."""
        chosen = self.by_entry(layout)
        return tuple(
            self._fitted(each, chosen[each.name]) if each.name in chosen else each for each in self.model.dampers
        )

    def _fitted(self, entry: Damper, devices: np.ndarray) -> Damper:
        rated: dict[str, object] = {}
        for demand, key in CAPACITIES.items() if self.study.products else ():
            # An empty place needs some capacity too.
            values = self.offer.capacities[demand][np.where(devices > 0, devices, devices.max())]
            values = np.minimum(values, entry.capacity(key))
            rated[key] = tuple(values.tolist()) if np.isfinite(values).all() else None
        return entry.resized(self.offer.sizes[devices], self.study.brace_ratio).model_copy(update=rated)
