"""Kinds of building. Storey n lies under floor n, and both count from 1."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np

from damperstudio.model.damping import DAMPING_KINDS, Damping
from damperstudio.model.fields import MAX_STOREYS, ByLevel, Number, Numbers, PerLevel, spread
from damperstudio.model.item import Item, Nested
from damperstudio.model.units import FORCE, LENGTH, MASS, PERCENT, STIFFNESS

if TYPE_CHECKING:
    from damperstudio.model.project import Model

_HIGHEST_LIKELY_DAMPING = 0.3

StoreyStiffness = Annotated[PerLevel, ByLevel("Stiffness", "Storey shear per unit drift.", STIFFNESS, above=0)]
YieldShear = Annotated[
    PerLevel | None,
    ByLevel("Yield shear", "Where the storey yields. Empty means that it stays elastic.", FORCE, above=0),
]
Hardening = Annotated[
    PerLevel, ByLevel("Hardening", "Stiffness after yield, as a share of that before.", PERCENT, at_least=0, below=1)
]


class Building(Item):
    """`axes` are the motions of each floor."""

    table = "building"
    axes: ClassVar[tuple[str, ...]]

    storeys: Annotated[int, Number("Storeys", "How many storeys.", at_least=1, at_most=MAX_STOREYS, whole=True)]
    height: Annotated[PerLevel, ByLevel("Height", "Floor-to-floor height of the storey.", LENGTH, above=0)]
    mass: Annotated[PerLevel, ByLevel("Mass", "Seismic mass of the floor on top of the storey.", MASS, above=0)]
    damping: Annotated[Damping, Nested("Damping", "Inherent damping of the bare elastic building.", DAMPING_KINDS)]
    origin: Annotated[
        tuple[float, float], Numbers("Origin", "x and y of its plan centre on the site.", LENGTH, length=2)
    ] = (0.0, 0.0)

    @property
    def yields(self) -> bool:
        return False

    @property
    def footprint(self) -> tuple[float, float] | None:
        """The size of its plan along x and y, if known."""
        return None

    def storey_stiffness(self, direction: str) -> np.ndarray:
        raise NotImplementedError

    def rough_first_mode(self, direction: str) -> tuple[float, float]:
        """Its circular frequency, and its mass with the roof at 1, from the shape under its own weight sideways."""
        mass = self.each("mass")
        stiffness = np.maximum(self.storey_stiffness(direction), mass)  # even if it is unstable as yet
        shape = np.cumsum(np.cumsum(mass[::-1])[::-1] / stiffness)
        return float(np.sqrt(mass @ shape / (mass @ shape**2))), float(mass @ shape**2 / shape[-1] ** 2)

    def check_place(self, noun: str, level: int, direction: str) -> None:
        """Raise ValueError unless it has this storey or floor, and moves that way."""
        if level > self.storeys:
            raise ValueError(f'{noun} {level} is not there: building "{self.name}" has {self.storeys}')
        if direction not in self.axes:
            raise ValueError(f'direction cannot be "{direction}": building "{self.name}" moves along x only')

    def instability(self) -> str | None:
        """Why it cannot stand. That is no fault while it is being built, so it is asked only for a run."""
        return None

    def check(self) -> None:
        self.damping.check_modes(self.storeys * len(self.axes))

    def cautions(self) -> Iterator[str]:
        ratio = max(self.damping.ratio) if isinstance(self.damping.ratio, tuple) else self.damping.ratio
        if ratio > _HIGHEST_LIKELY_DAMPING:
            yield f"its damping ratio of {ratio:g} means {100 * ratio:g} % of critical; 5 % is written 0.05"

    def each(self, key: str) -> np.ndarray:
        """A per-storey key as an array, lowest storey first."""
        return spread(getattr(self, key), self.storeys)


class ShearBuilding(Building):
    kind = "shear"
    title = "Shear building"
    axes = ("x",)

    stiffness: StoreyStiffness
    yield_shear: YieldShear = None
    hardening: Hardening = 0.0
    width: Annotated[
        float | None,
        Number("Width", "Its length along x. With the origin, it gives the gap to a neighbour.", LENGTH, above=0),
    ] = None

    @property
    def footprint(self) -> tuple[float, float] | None:
        return None if self.width is None else (self.width, 0.0)

    def storey_stiffness(self, direction: str) -> np.ndarray:
        return self.each("stiffness")

    @property
    def yields(self) -> bool:
        return self.yield_shear is not None

    def irrelevant_in(self, model: "Model") -> tuple[str, ...]:
        return ("origin", "width") * (len(model.buildings) == 1) + ("hardening",) * (not self.yields)
