"""Buildings whose rigid floors move in x, y and twist. Plan coordinates start at the plan's centre."""

from typing import Annotated, Any, Self

import numpy as np

from damperstudio.language import message
from damperstudio.model.buildings import Building, HasBuildings
from damperstudio.model.fields import ByLevel, Choice, Number, Numbers, PerLevel, spread
from damperstudio.model.hysteresis import Hardening, Hysteretic, Sharpness, StoreyRule
from damperstudio.model.item import Part
from damperstudio.model.option_labels import option_words
from damperstudio.model.part_list import PartList
from damperstudio.model.sections import SectionName, section
from damperstudio.model.shapes import Section
from damperstudio.model.strengths import HingeHardening, PlasticMoments, YieldStrength, check_table
from damperstudio.model.units import FLOOR_LOAD, FORCE, LENGTH, MEMBER_MOMENT, STIFFNESS, STRESS, Dimension, UnitSystem

ROTARY_INERTIA = Dimension(message("a mass times a length squared"), "{M}·m²", mass=1)
_ON_GRID = 1e-3  # m
# Numbers held while a frame is condensed: 8 bytes each.
_MOST_CONDENSATION_ENTRIES = 100_000_000


class RigidFloorBuilding(Building):
    axes = ("x", "y", "twist")

    mass_centre: Annotated[
        tuple[float, float],
        Numbers("Centre of mass", "These are its x and y, from the centre of the plan.", LENGTH, length=2),
    ] = (0.0, 0.0)
    inertia: Annotated[
        PerLevel | None,
        ByLevel(
            "Rotational inertia",
            "This is a floor's mass moment of inertia about its centre of mass. Empty means m(Lx² + Ly²)/12.",
            ROTARY_INERTIA,
            above=0,
            rare=True,
        ),
    ] = None

    @property
    def footprint(self) -> tuple[float, float]:
        raise NotImplementedError

    def inertias(self) -> np.ndarray:
        return (
            self.each("mass") * np.square(self.footprint).sum() / 12 if self.inertia is None else self.each("inertia")
        )

    def lever(self, direction: str, position: float) -> float:
        """How far a point at `position` moves along `direction` in a unit twist."""
        return position - self.mass_centre[0] if direction == "y" else self.mass_centre[1] - position

    def stiffness_centres(self) -> np.ndarray:
        """(storeys, 2): x and y, or NaN where nothing resists."""
        raise NotImplementedError

    def symmetric(self) -> Self:
        """The mass goes to the plan's centre."""
        return self.replace(mass_centre=None)


class Line(Hysteretic, Part):
    title = "Frame or wall"

    storeys: int  # the building's
    direction: Annotated[str, Choice("Direction", "The frame or wall resists along this plan axis.", ("x", "y"))] = "x"
    position: Annotated[
        float, Number("Position in plan", "This is its y if it acts along x, and its x if it acts along y.", LENGTH)
    ]
    stiffness: Annotated[
        PerLevel,
        ByLevel(
            "Stiffness",
            "This is its shear per unit drift. Give zero in a storey where it is absent.",
            STIFFNESS,
            at_least=0,
        ),
    ]
    yield_shear: Annotated[
        PerLevel | None,
        ByLevel("Yield shear", "It yields at this shear. Empty means that it stays elastic.", FORCE, at_least=0),
    ] = None
    hardening: Hardening = 0.0
    rule: StoreyRule = "bilinear"
    sharpness: Sharpness = None

    def summary(self, units: UnitSystem) -> str:
        return message(
            "{direction} at {position}", direction=self.direction, position=units.text(self.position, LENGTH)
        )

    def each(self, key: str) -> np.ndarray:
        return spread(getattr(self, key), self.storeys)

    def check(self) -> None:
        self.check_rule()
        if self.yield_shear is not None and ((self.each("yield_shear") == 0) & (self.each("stiffness") > 0)).any():
            raise ValueError(message("yield_shear must be greater than 0 wherever stiffness is"))


class PlanBuilding(RigidFloorBuilding):
    kind = "plan"
    title = "Plan building"

    size: Annotated[
        tuple[float, float],
        Numbers("Plan size", "These are the plan's lengths along x and y.", LENGTH, above=0, length=2),
    ]
    line: Annotated[
        tuple[Line, ...], PartList("Frames and walls", "Each resists lateral load along one line in plan.", Line)
    ]

    @property
    def footprint(self) -> tuple[float, float]:
        return self.size

    @property
    def yields(self) -> bool:
        return any(line.yield_shear is not None for line in self.line)

    def _sum(self, direction: str, power: int) -> np.ndarray:
        terms = (line.each("stiffness") * line.position**power for line in self.line if line.direction == direction)
        return sum(terms, np.zeros(self.storeys))

    def storey_stiffness(self, direction: str) -> np.ndarray:
        return self._sum(direction, 0)

    def storey_strength(self, direction: str) -> np.ndarray | None:
        lines = [line for line in self.line if line.direction == direction]
        if any(line.yield_shear is None for line in lines):
            return None
        return sum((line.each("yield_shear") for line in lines), np.zeros(self.storeys))

    def stiffness_centres(self) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return np.column_stack([self._sum(across, 1) / self._sum(across, 0) for across in "yx"])

    def symmetric(self) -> Self:
        """Half of each frame or wall also goes to its mirror image."""
        lines = [
            line.replace(
                position=side * line.position,
                stiffness=line.each("stiffness") / 2,
                yield_shear=None if line.yield_shear is None else line.each("yield_shear") / 2,
            )
            for line in self.line
            for side in (-1, 1)
        ]
        return super().symmetric().replace(line=lines)

    def at_places(self, places: list[int]) -> dict[str, Any]:
        lines = [line.replace(storeys=len(places), **line.at_places(places)) for line in self.line]
        return super().at_places(places) | {"line": lines}

    def instability(self) -> str | None:
        for direction in "xy":
            if (free := self._sum(direction, 0) == 0).any():
                return message(
                    "nothing resists {direction} in storey {level}", direction=direction, level=free.argmax() + 1
                )
        torsion = sum(self._sum(d, 2) - self._sum(d, 1) ** 2 / self._sum(d, 0) for d in "xy")
        if (free := torsion <= 1e-10 * (self._sum("x", 0) + self._sum("y", 0)) * max(self.size) ** 2).any():
            return message(
                "nothing resists twist in storey {level}, whose lines all pass through one point",
                level=free.argmax() + 1,
            )
        return None


class Members(Part):
    title = "Members"

    up_to: Annotated[
        int, Number("Up to storey", "This is the last storey with these sections.", at_least=1, whole=True)
    ]
    column: Annotated[
        str,
        SectionName(
            "Column section", "Write H400x400x13x21, BOX400x400x16 or RECT600x400 in mm, W24X55, or A=…, I=…, J=…."
        ),
    ]
    beam: Annotated[
        str, SectionName("Beam section", "Write it as a column's section is written. Its depth is vertical.")
    ]
    yield_strength: YieldStrength = None
    column_plastic_moment: Annotated[
        float | None,
        Number(
            "Column Mp",
            "This plastic moment is about the strong axis, whatever the axial force. "
            "Empty finds it from the yield strength, if there is one.",
            MEMBER_MOMENT,
            above=0,
        ),
    ] = None
    beam_plastic_moment: Annotated[
        float | None,
        Number(
            "Beam Mp",
            "This is the beam's plastic moment. With neither this nor a yield strength, the beam stays elastic.",
            MEMBER_MOMENT,
            above=0,
        ),
    ] = None

    def check(self) -> None:
        for role in ("column", "beam") if self.yield_strength else ():
            if not section(getattr(self, role)).plastic_moduli[0] and not getattr(self, f"{role}_plastic_moment"):
                raise ValueError(
                    message(
                        "yield_strength needs the {role}'s shape; for one given by A, I and J, give {key}",
                        role=option_words(role),
                        key=f"{role}_plastic_moment",
                    )
                )

    def summary(self, units: UnitSystem) -> str:
        return message("up to {storey}", storey=self.up_to)

    def doubled(self, previous: Self | None) -> tuple[Self, Self]:
        """Its storeys are split in two."""
        below = previous.up_to if previous else 0
        if self.up_to - below < 2:
            raise ValueError(message("these members are in one storey only, so they cannot be split"))
        return self.replace(up_to=(below + self.up_to) // 2), self


class FrameBuilding(RigidFloorBuilding):
    kind = "frame"
    title = "Moment frame"
    rare_keys = ("mass_centre", "plastic_moments")
    has_bays = True
    has_flexible_joints = True
    has_members = True
    stiffness_source = message("elastic modulus")

    bays_x: Annotated[
        tuple[float, ...], Numbers("Bays along x", "List the span of each bay, in order.", LENGTH, above=0)
    ]
    bays_y: Annotated[
        tuple[float, ...], Numbers("Bays along y", "List the span of each bay, in order.", LENGTH, above=0)
    ]
    elastic_modulus: Annotated[
        float,
        Number("Elastic modulus, E", "This holds for every member. It is about 205 GPa for steel.", STRESS, above=0),
    ]
    shear_modulus: Annotated[
        float,
        Number(
            "Shear modulus, G",
            "This holds for the torsion of every member. It is about 79 GPa for steel.",
            STRESS,
            above=0,
        ),
    ]
    column_web: Annotated[
        str,
        Choice(
            "Column webs along",
            "The columns' webs lie along this axis, so they are strong in that direction.",
            ("x", "y"),
            rare=True,
        ),
    ] = "x"
    members: Annotated[
        tuple[Members, ...], PartList("Member sections", "List the sections from the ground up.", Members)
    ]
    floor_load: Annotated[
        float,
        Number(
            "Floor load", "This gravity load spans two ways to each floor's beams.", FLOOR_LOAD, at_least=0, rare=True
        ),
    ] = 0.0
    hinge_hardening: HingeHardening = 0.03
    plastic_moments: PlasticMoments = None

    @property
    def yields(self) -> bool:
        given = (g.yield_strength or g.column_plastic_moment or g.beam_plastic_moment for g in self.members)
        return any(given) or bool(self.plastic_moments)

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        return super().irrelevant_in(model) + ("hinge_hardening",) * (not self.yields)

    @property
    def sections_in_use(self) -> dict[str, Section]:
        return {name: section(name) for group in self.members for name in (group.beam, group.column)}

    def members_of(self, storey: int) -> Members:
        return next(group for group in self.members if group.up_to >= storey)

    @property
    def footprint(self) -> tuple[float, float]:
        return sum(self.bays_x), sum(self.bays_y)

    def check(self) -> None:
        super().check()
        tops = [group.up_to for group in self.members]
        if tops != sorted(set(tops)):
            raise ValueError(message("members must have rising values of up_to, not {tops}", tops=tops))
        if tops[-1] < self.storeys:
            raise ValueError(
                message("members reach up to storey {top}, but there are {storeys}", top=tops[-1], storeys=self.storeys)
            )
        check_table(self.plastic_moments, self.sections_in_use)
        joints = (len(self.bays_x) + 1) * (len(self.bays_y) + 1)
        if 9 * joints * self.storeys * (joints + 3 * self.storeys) > _MOST_CONDENSATION_ENTRIES:
            raise ValueError(
                message(
                    "is too large to condense, with {joints} columns in each of {storeys} storeys",
                    joints=joints,
                    storeys=self.storeys,
                )
            )

    def grid(self, axis: str) -> np.ndarray:
        """The coordinate of each row of columns along `axis`."""
        edges = np.r_[0, np.cumsum(self.bays_x if axis == "x" else self.bays_y)]
        return edges - edges[-1] / 2

    def grid_name(self, axis: str, index: int) -> str:
        """Of a row of columns: A, B and so on along x, and 1, 2 along y."""
        return str(index + 1) if axis == "y" else f"{'' if index < 26 else chr(64 + index // 26)}{chr(65 + index % 26)}"

    def line_index(self, direction: str, position: float) -> int:
        """Which of the frames that run along `direction` is at `position`. Raises ValueError."""
        across = self.grid("y" if direction == "x" else "x")
        if np.abs(across - position).min() > _ON_GRID:
            lines = ", ".join(f"{value:g}" for value in across)
            raise ValueError(
                message(
                    'position {position:g} m is on no frame of building "{name}"; they are at {lines} m',
                    position=position,
                    name=self.name,
                    lines=lines,
                )
            )
        return int(np.abs(across - position).argmin())

    def check_bay(self, bay: int, direction: str, position: float) -> None:
        self.line_index(direction, position)
        if bay > (bays := len(self.grid(direction)) - 1):
            raise ValueError(
                message(
                    'bay {bay} is not there: building "{name}" has {bays} along {direction}',
                    bay=bay,
                    name=self.name,
                    bays=bays,
                    direction=direction,
                )
            )

    def default_place(self, direction: str) -> dict[str, Any]:
        """In the frame nearest the middle, where a lone device makes the least twist."""
        return {"bay": 1, "position": min(self.grid("y" if direction == "x" else "x"), key=abs)}

    def outer_bays(self, direction: str, count: int) -> list[tuple[dict[str, Any], list[int]]]:
        """Those nearest the middle."""
        edges = self.grid(direction)
        bays = sorted(np.argsort(np.abs(edges[:-1] + edges[1:]).round(6), kind="stable")[:count].tolist())
        return [
            (face | {"bay": bay + 1}, storeys) for face, storeys in super().outer_bays(direction, 1) for bay in bays
        ]

    def bay_span(self, direction: str, bay: int | None) -> float | None:
        return float(np.diff(self.grid(direction))[bay - 1]) if bay else None

    def at_places(self, places: list[int]) -> dict[str, Any]:
        *lower, top = self.members
        taller = {"members": [*lower, top.replace(up_to=len(places))]} if top.up_to < len(places) else {}
        return super().at_places(places) | taller

    def sections(self, role: str) -> np.ndarray:
        """(storeys, 4): A, strong I, weak I and J of each storey's "column" or "beam"."""
        groups = map(self.members_of, range(1, self.storeys + 1))
        return np.array([section(getattr(group, role))[:4] for group in groups])

    def storey_stiffness(self, direction: str) -> np.ndarray:
        """Roughly, with every member bent about its middle."""
        along, across = (self.bays_x, self.bays_y) if direction == "x" else (self.bays_y, self.bays_x)
        height = self.each("height")
        columns = (len(along) + 1) * self.sections("column")[:, 1 if direction == self.column_web else 2] / height
        beams = self.sections("beam")[:, 1] * np.sum(1 / np.array(along))
        return (len(across) + 1) * 12 * self.elastic_modulus / height**2 / (1 / columns + 1 / beams)

    def stiffness_centres(self) -> np.ndarray:
        """Roughly: parallel frames are alike, so it lies at their mean position."""
        return np.tile([self.grid("x").mean(), self.grid("y").mean()], (self.storeys, 1))
