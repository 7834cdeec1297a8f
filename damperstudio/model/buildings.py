"""Kinds of building. Storey n lies under floor n, and both count from 1."""

from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any, ClassVar, Protocol, Self

import numpy as np

from damperstudio.language import message
from damperstudio.model.damping import DAMPING_KINDS, Damping
from damperstudio.model.fields import (
    MAX_STOREYS,
    ByLevel,
    Flag,
    Keys,
    Number,
    Numbers,
    PerLevel,
    Text,
    level_in_words,
    spread,
)
from damperstudio.model.hysteresis import Hardening, Hysteretic, Sharpness, StoreyRule
from damperstudio.model.imported.source import ModelFile
from damperstudio.model.item import Item, Nested
from damperstudio.model.plausibility import building_slips
from damperstudio.model.shapes import Section
from damperstudio.model.units import FORCE, LENGTH, MASS, STIFFNESS

# Reads an imported building's file, given the building's name, its `file` and its `sections`.
FileReader = Callable[[str, str, dict[str, str]], ModelFile]

StoreyStiffness = Annotated[
    PerLevel, ByLevel("Stiffness", "This is the storey shear per unit drift.", STIFFNESS, above=0)
]
YieldShear = Annotated[
    PerLevel | None,
    ByLevel("Yield shear", "The storey yields at this shear. Empty means that it stays elastic.", FORCE, above=0),
]


class Building(Item):
    """What every kind has. Other code asks these members, and never which kind a building is.

    `axes` are the degrees of freedom of each floor.
    One that `has_bays` takes dampers on their diagonals, by the key `bay`.
    One that `has_points` takes them between its joints, by the key `points`.
    One that `has_flexible_joints` has members that give under a damper's force, so that condensation matters.
    One that `has_members` has beams and columns, and yields by hinges in them.
    `stiffness_source` is what a warning calls the input that sets its stiffness.
    """

    table = "building"
    axes: ClassVar[tuple[str, ...]]
    has_bays: ClassVar[bool] = False
    has_points: ClassVar[bool] = False
    has_flexible_joints: ClassVar[bool] = False
    has_members: ClassVar[bool] = False
    stiffness_source: ClassVar[str] = message("stiffness")
    last_keys = ("table_notes",)

    storeys: Annotated[
        int,
        Number(
            "Number of storeys",
            "This is the number of storeys above the base.",
            at_least=1,
            at_most=MAX_STOREYS,
            whole=True,
        ),
    ]
    height: Annotated[
        PerLevel, ByLevel("Storey height", "This is the floor-to-floor height of the storey.", LENGTH, above=0)
    ]
    mass: Annotated[
        PerLevel, ByLevel("Mass", "This is the seismic mass of the floor on top of the storey.", MASS, above=0)
    ]
    damping: Annotated[
        Damping,
        Nested(
            "Inherent damping",
            "This is the damping of the elastic building with no dampers, usually 2 to 5 %.",
            DAMPING_KINDS,
        ),
    ]
    p_delta: Annotated[
        bool, Flag("P-delta", "The weight above each storey softens it. An imported file's own P-delta always acts.")
    ] = False
    origin: Annotated[
        tuple[float, float],
        Numbers(
            "Position on site", "These are the x and y of its plan centre on the site.", LENGTH, length=2, rare=True
        ),
    ] = (0.0, 0.0)
    table_notes: Annotated[
        str | None,
        Text("Table notes", "This was assumed in reading its storey table. Clear it once you have checked it."),
    ] = None

    @property
    def is_spatial(self) -> bool:
        """Whether it moves along more than one axis, so that direction and position in plan matter."""
        return len(self.axes) > 1

    @property
    def yields(self) -> bool:
        return False

    @property
    def footprint(self) -> tuple[float, float] | None:
        """The size of its plan along x and y, if known."""
        return None

    @property
    def plan_centre(self) -> tuple[float, float]:
        """On the site."""
        return self.origin

    @property
    def degrees_of_freedom(self) -> int:
        return self.storeys * len(self.axes)

    @property
    def model_file(self) -> ModelFile | None:
        """The ETABS or SAP2000 file that it was read from, if any."""
        return None

    @property
    def sections_in_use(self) -> dict[str, Section]:
        """Those of its members, by name."""
        return {}

    def with_file_read(self, read: FileReader) -> Self:
        """With whatever it takes from such a file."""
        return self

    def with_links_taken(self, names: set[str]) -> tuple[Self, Sequence[Item]]:
        """The dampers that its file holds, if they have not been taken yet. They get names other than these."""
        return self, []

    def storey_stiffness(self, direction: str) -> np.ndarray:
        raise NotImplementedError

    def storey_strength(self, direction: str) -> np.ndarray | None:
        """The shear at which each storey has yielded throughout, or None if some part of it never does."""
        return None

    def rough_first_mode(self, direction: str, softest: float = 1.0) -> tuple[float, float]:
        """Its circular frequency, and its mass with the roof at 1, from the shape under its own weight sideways.

        No storey counts as less stiff than `softest` (1/s²) times its floor's mass, even if it is unstable as yet.
        """
        mass = self.each("mass")
        stiffness = np.maximum(self.storey_stiffness(direction), softest * mass)
        shape = np.cumsum(np.cumsum(mass[::-1])[::-1] / stiffness)
        return float(np.sqrt(mass @ shape / (mass @ shape**2))), float(mass @ shape**2 / shape[-1] ** 2)

    def check_place(self, noun: str, level: int, direction: str) -> None:
        """Raise ValueError unless it has this storey or floor, and moves that way."""
        if level > self.storeys:
            raise ValueError(
                message(
                    '{place} is not there: building "{name}" has {count}',
                    place=level_in_words(noun, level),
                    name=self.name,
                    count=self.storeys,
                )
            )
        if direction not in self.axes:
            raise ValueError(
                message(
                    'direction cannot be "{direction}": building "{name}" moves along x only',
                    direction=direction,
                    name=self.name,
                )
            )

    def check_bay(self, bay: int, direction: str, position: float) -> None:
        """Raise ValueError unless it has this bay, in a frame along `direction` at `position`."""
        raise ValueError(message('bay is for a frame, and building "{name}" is not one', name=self.name))

    def check_points(self, ends: list[tuple[str, int]]) -> None:
        """Raise ValueError unless it has a joint at both ends of a device, each given as a point and a floor."""
        raise ValueError(
            message('points are for an imported building, and building "{name}" is not one', name=self.name)
        )

    def check_rigid(self, floors: set[int]) -> None:
        """Raise ValueError unless these floors, of which 0 is the base, are rigid in their planes."""

    def point_position(self, point: str) -> tuple[float, float]:
        """The plan coordinates of one of its points."""
        return 0.0, 0.0

    def direction_between(self, first: str, second: str) -> str:
        """The axis along which a device between two of its points mainly acts."""
        return "x"

    def default_place(self, direction: str) -> dict[str, Any]:
        """The keys that place a new damper along `direction`."""
        return {}

    def outer_bays(self, direction: str, count: int) -> list[tuple[dict[str, Any], list[int]]]:
        """Up to `count` bays on each face that runs along `direction`: the keys that place each, and its storeys."""
        storeys = list(range(1, self.storeys + 1))
        if self.footprint is None:
            return [({"direction": direction}, storeys)]
        edge = self.footprint[direction == "x"] / 2
        return [({"direction": direction, "position": side * edge}, storeys) for side in (-1, 1)]

    def bay_span(self, direction: str, bay: int | None) -> float | None:
        """In m, if it has such a bay."""
        return None

    def symmetric(self) -> Self:
        """The same building with no eccentricity in plan."""
        return self

    def at_places(self, places: list[int]) -> dict[str, Any]:
        """With its damping, and any parts, fitted to the new number of storeys."""
        return super().at_places(places) | {"damping": self.damping.for_modes(len(places) * len(self.axes))}

    def keys_in(self, model: "HasBuildings") -> Keys:
        return {**vars(self), "axes": self.axes, "sections_in_use": self.sections_in_use}

    def instability(self) -> str | None:
        """Why it cannot stand. That is no fault while it is being built, so it is asked only for a run."""
        return None

    def check(self) -> None:
        self.damping.check_modes(self.degrees_of_freedom)

    def cautions(self) -> Iterator[str]:
        yield from building_slips(self)
        if self.table_notes:
            yield message("from its storey table: {notes}", notes=self.table_notes.removesuffix("."))

    def irrelevant_in(self, model: "HasBuildings") -> tuple[str, ...]:
        return ("table_notes",) * (self.table_notes is None)

    def each(self, key: str) -> np.ndarray:
        """A per-storey key as an array, lowest storey first."""
        return spread(getattr(self, key), self.storeys)


class HasBuildings(Protocol):
    """What a building or a damper needs of the model that holds it."""

    @property
    def buildings(self) -> tuple[Building, ...]: ...

    def building(self, name: str) -> Building: ...


class ShearBuilding(Hysteretic, Building):
    kind = "shear"
    title = "Shear building"
    axes = ("x",)

    stiffness: StoreyStiffness
    yield_shear: YieldShear = None
    hardening: Hardening = 0.0
    rule: StoreyRule = "bilinear"
    sharpness: Sharpness = None
    width: Annotated[
        float | None,
        Number(
            "Width along x",
            "With its position on the site, this gives the gap to a neighbour. Empty leaves the gap unknown.",
            LENGTH,
            above=0,
            rare=True,
        ),
    ] = None

    @property
    def footprint(self) -> tuple[float, float] | None:
        return None if self.width is None else (self.width, 0.0)

    def storey_stiffness(self, direction: str) -> np.ndarray:
        return self.each("stiffness")

    def storey_strength(self, direction: str) -> np.ndarray | None:
        return self.each("yield_shear") if self.yields else None

    def check(self) -> None:
        super().check()
        self.check_rule()

    @property
    def yields(self) -> bool:
        return self.yield_shear is not None

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        alone = len(model.buildings) == 1
        of_yielding = self.keys_of_other_rules() if self.yields else ("hardening", "rule", "sharpness")
        return super().irrelevant_in(model) + ("origin", "width") * alone + of_yielding
