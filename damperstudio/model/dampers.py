"""What every damper entry has: a family of devices, with their places, sizes and bounds."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, cast

import numpy as np

from damperstudio.language import joined, message
from damperstudio.model.buildings import Building, HasBuildings
from damperstudio.model.damper_keys import (
    BraceStiffness,
    ConnectionCapacity,
    Count,
    ForceCapacity,
    StrokeCapacity,
    VelocityCapacity,
)
from damperstudio.model.fields import (
    ByLevel,
    Choice,
    Levels,
    Number,
    Numbers,
    Pairs,
    PerLevel,
    Reference,
    Text,
    level_in_words,
    levels_of,
    spread,
)
from damperstudio.model.imported.description import Device
from damperstudio.model.item import Item
from damperstudio.model.units import (
    ANGLE,
    LENGTH,
    Dimension,
    UnitSystem,
)

BARE = "bare"
DEFAULT_SCHEME = "Dampers"  # not shown
BOUNDS = ("nominal", "upper", "lower")

# What a device can take, by the demand that each is held against.
CAPACITIES = {"force": "force_capacity", "stroke": "stroke_capacity", "velocity": "velocity_capacity"}
CAPACITY_KEYS = (*CAPACITIES.values(), "connection_capacity")


class Damper(Item):
    """`size_keys` are the keys that grow with the device. The first is its size, and zero there means no device."""

    table = "damper"
    size_keys: ClassVar[tuple[str, ...]]
    last_keys = ("upper_factor", "lower_factor", *CAPACITY_KEYS)

    scheme: Annotated[str, Text("Scheme", "The damper belongs to this scheme. A new name starts a new scheme.")] = (
        DEFAULT_SCHEME
    )
    building: Annotated[str, Reference("Building", "The damper is in this building.", "building")]
    direction: Annotated[str, Choice("Direction", "The damper acts along this plan axis.", ("x", "y"))] = "x"
    position: Annotated[
        float, Number("Position in plan", "This is its y if it acts along x, and its x if it acts along y.", LENGTH)
    ] = 0.0
    upper_factor: Annotated[
        float,
        Number(
            "Upper-bound factor",
            "λmax raises its properties for ageing, temperature, loading rate and tolerance. "
            "It is usually 1.2 or more.",
            at_least=1,
            at_most=10,
            rare=True,
        ),
    ] = 1.2
    lower_factor: Annotated[
        float,
        Number(
            "Lower-bound factor",
            "λmin lowers its properties for ageing, temperature, loading rate and tolerance. "
            "It is usually 0.85 or less.",
            above=0,
            at_most=1,
            rare=True,
        ),
    ] = 0.85

    if TYPE_CHECKING:  # declared by each subclass after its levels, which a per-storey key needs to be read
        count: PerLevel
        brace_stiffness: PerLevel | None

    @property
    def sized(self) -> tuple[str, ...]:
        return self.size_keys

    @property
    def bounded_keys(self) -> tuple[str, ...]:
        """Those that the upper and lower factors multiply."""
        return self.sized

    @property
    def other_building(self) -> str | None:
        """The one at the far end of a link between buildings."""
        return None

    @property
    def level_key(self) -> str:
        """The key that lists its places."""
        return "floors" if vars(self).get("floors") else "storeys"

    @property
    def levels(self) -> tuple[int, ...]:
        return levels_of(vars(self))

    @property
    def level_noun(self) -> str:
        return message("floor" if self.level_key == "floors" else "storey")

    @property
    def law(self) -> str:
        """The name of its force law, among the engine's materials."""
        return self.kind

    @property
    def is_linear(self) -> bool:
        return self.law == "linear"

    def law_property(self, key: str) -> np.ndarray:
        """A property that its law asks for, in SI, in the order of `levels`."""
        return self.each(key)

    def brace_flexibility(self) -> np.ndarray:
        """In m/N, in the order of `levels`. It is zero for a rigid brace."""
        return np.zeros(len(self.levels)) if self.brace_stiffness is None else 1 / self.each("brace_stiffness")

    def each(self, key: str) -> np.ndarray:
        """A per-storey key as an array, in the order of `levels`."""
        return spread(getattr(self, key), len(self.levels))

    def capacity(self, key: str) -> np.ndarray:
        """One of `CAPACITY_KEYS`, in SI, in the order of `levels`. It is infinite if it is not given."""
        return np.full(len(self.levels), np.inf) if getattr(self, key) is None else self.each(key)

    def present(self) -> np.ndarray:
        """For each level, whether there is a device."""
        return np.minimum(self.each(self.sized[0]), self.each("count")) > 0

    def places(self) -> np.ndarray:
        """The positions in `levels` that have a device."""
        size, count = getattr(self, self.sized[0]), self.count
        if (all(size) if isinstance(size, tuple) else size) and (all(count) if isinstance(count, tuple) else count):
            return np.arange(len(self.levels))
        return self.present().nonzero()[0]

    def scaled(self, factor: float) -> Self:
        """The same devices at `factor` times the size."""
        values = {key: getattr(self, key) for key in self.sized}
        return self.replace(**{key: (factor * np.asarray(value)).tolist() for key, value in values.items()})

    def resized(self, sizes: np.ndarray, brace_ratio: float | None = None) -> Self:
        """With these sizes, unchecked. Where it has no size now, the nearest level's proportions hold.

        With a `brace_ratio`, each brace's stiffness is that times its device's size.
        """
        size, *others = self.sized
        changes = {size: tuple(sizes.tolist())}
        if brace_ratio and sizes.any():  # an empty place needs some stiffness too
            changes["brace_stiffness"] = tuple((brace_ratio * np.where(sizes > 0, sizes, sizes.max())).tolist())
        if others:
            known = np.flatnonzero(self.each(size))
            nearest = known[np.abs(np.subtract.outer(self.levels, np.array(self.levels)[known])).argmin(axis=1)]
            shares = sizes / self.each(size)[nearest]
            changes |= {key: tuple((shares * self.each(key)[nearest]).tolist()) for key in others}
        return self.model_copy(update=changes)

    def size_dimension(self, place: int = 0) -> Dimension:
        return cast(Number, self.specs()[self.sized[0]]).dimension_at(vars(self), place)

    def properties(self, place: int) -> dict[str, tuple[float, Dimension]]:
        """Those of one device that are given, by key, with its brace last."""
        specs = {key: spec for key, spec in self.specs().items() if isinstance(spec, ByLevel)}
        keys = sorted(
            specs.keys() - {"count", "angle", *CAPACITY_KEYS},
            key=lambda key: (key == "brace_stiffness", list(specs).index(key)),
        )
        return {
            key: (float(self.each(key)[place]), specs[key].dimension_at(vars(self), place))
            for key in keys
            if getattr(self, key) is not None
        }

    def device(self, place: int) -> Device:
        """One of its devices, apart from where it is."""
        properties: dict[str, float | str] = {key: value for key, (value, _) in self.properties(place).items()}
        return Device(self.kind, properties | {key: getattr(self, key) for key in self.specs().keys() & {"rule"}})

    def place_in_words(self, place: int, model: HasBuildings, units: UnitSystem) -> str:
        words = []
        if len(model.buildings) > 1:
            other = self.other_building
            words.append(message("{first} to {second}", first=self.building, second=other) if other else self.building)
        words.append(level_in_words(self.level_noun, self.levels[place]))
        if getattr(self, "points", None):
            words.append(self.points_in_words(place))
        elif model.building(self.building).is_spatial:
            words.append(
                message(
                    "along {direction} at {position}",
                    direction=self.direction,
                    position=units.text(self.position, LENGTH, 5),
                )
            )
        if bay := getattr(self, "bay", None):
            words.append(message("bay {bay}", bay=bay))
        if hasattr(self, "angle") and (angle := self.each("angle")[place]):
            words.append(message("at {angle:.3g}°", angle=angle))
        return joined(", ", words)

    def direction_at(self, place: int, model: HasBuildings) -> str:
        """The axis along which one of its devices mainly acts."""
        return self.direction

    def offset_at(self, place: int, model: HasBuildings) -> float:
        """In m: how far one of its devices lies from the centre of the plan, across its direction."""
        building, axis = model.building(self.building), int(self.direction_at(place, model) == "x")
        centre = building.plan_centre[axis] - building.origin[axis]
        return round(self._position_at(place, building, axis) - centre, 6) if building.is_spatial else 0.0

    def _position_at(self, place: int, building: Building, axis: int) -> float:
        return self.position

    def points_in_words(self, place: int) -> str:
        """Empty, unless it lies between two points of an imported building."""
        return ""

    def place_label(self, place: int) -> str:
        """What tells one of its places from the others, such as "storey 3"."""
        return level_in_words(self.level_noun, self.levels[place])

    def at_bound(self, bound: str) -> Self:
        """With its properties at one of `BOUNDS`."""
        if bound == "nominal":
            return self
        factor = self.upper_factor if bound == "upper" else self.lower_factor
        return self.model_copy(update={key: tuple((factor * self.each(key)).tolist()) for key in self.bounded_keys})

    def check(self) -> None:
        if self.scheme == BARE:
            raise ValueError(message('scheme cannot be "{bare}", which is the one with no devices', bare=BARE))

    def check_in(self, model: HasBuildings) -> None:
        for building in map(model.building, filter(None, (self.building, self.other_building))):
            building.check_place(self.level_noun, max(self.levels), self.direction)

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        flat = () if model.building(self.building).is_spatial else ("direction", "position")
        unrated = () if getattr(model, "basis", None) else tuple(k for k in CAPACITY_KEYS if getattr(self, k) is None)
        return flat + unrated + (("building",) if len(model.buildings) == 1 else ())

    def conversions(self) -> dict[str, dict[str, Any]]:
        """Other ways to give the same device: the changes of keys that lead there, by the text of a button."""
        return {}

    def _need_with_size(self, key: str) -> None:
        if (self.present() & (self.each(key) == 0)).any():
            raise ValueError(
                message("{key} must be greater than 0 wherever {size_key} is", key=key, size_key=self.sized[0])
            )


class StoreyDamper(Damper):
    """A device that works on a storey's drift, or on the distance between two buildings' floors."""

    to_building: Annotated[
        str | None,
        Reference(
            "Linked to building",
            "Name the other building if the damper is a link between two.",
            "building",
            message("(none)"),
        ),
    ] = None
    storeys: Annotated[
        tuple[int, ...] | None, Levels("In storeys", "List the storeys that have devices, such as 1-3, 5.")
    ] = None
    floors: Annotated[tuple[int, ...] | None, Levels("Floors", "List the floors that are linked, such as 1-3, 5.")] = (
        None
    )
    bay: Annotated[
        int | None,
        Number(
            "Bay",
            "The device lies on this bay's diagonal, rising from the end with the lower coordinate. "
            "Empty means that it acts between the floors.",
            at_least=1,
            whole=True,
        ),
    ] = None
    points: Annotated[
        tuple[tuple[str, str], ...] | None,
        Pairs("End points", "Each diagonal rises from its first point to its second. Write several as 1, 2; 5, 6."),
    ] = None
    storeys_down: Annotated[
        tuple[int, int],
        Numbers(
            "Ends, floors below top",
            "Each end lies this many floors under the top of the storey. It is 1, 0 for a diagonal, and 0, "
            "0 on a chevron.",
            at_least=0,
            whole=True,
            length=2,
            rare=True,
        ),
    ] = (1, 0)
    count: Count = 1
    angle: Annotated[
        PerLevel,
        ByLevel("Slope", "This is the slope of its axis from the horizontal.", ANGLE, above=-90, below=90),
    ] = 0.0
    brace_stiffness: BraceStiffness = None
    force_capacity: ForceCapacity = None
    stroke_capacity: StrokeCapacity = None
    velocity_capacity: VelocityCapacity = None
    connection_capacity: ConnectionCapacity = None

    @property
    def other_building(self) -> str | None:
        return self.to_building

    @property
    def floors_joined(self) -> set[int]:
        """Those that its devices act on, of which 0 is the base."""
        return {*self.levels, *(storey - 1 for storey in self.storeys or ())}

    def ends_at(self, place: int) -> list[tuple[str, int]]:
        """For one with `points`: the point and the floor at each end of a place."""
        assert self.points and self.storeys
        pair, storey = divmod(place, len(self.storeys))
        return [
            (point, self.storeys[storey] - down)
            for point, down in zip(self.points[pair], self.storeys_down, strict=True)
        ]

    def direction_at(self, place: int, model: HasBuildings) -> str:
        if not self.points:
            return self.direction
        return model.building(self.building).direction_between(*(point for point, _ in self.ends_at(place)))

    def _position_at(self, place: int, building: Building, axis: int) -> float:
        if not self.points:
            return self.position
        return sum(building.point_position(point)[axis] for point, _ in self.ends_at(place)) / 2

    def points_in_words(self, place: int) -> str:
        if not self.points:
            return ""
        (first, _), (second, _) = self.ends_at(place)
        return message("from point {first} to {second}", first=first, second=second)

    def place_label(self, place: int) -> str:
        level = super().place_label(place)
        return joined(" ", (level, self.points_in_words(place))) if len(self.points or ()) > 1 else level

    def replace(self, **changes: Any) -> Self:
        """Its storeys become floors when it is joined to another building, and back when it is not."""
        if "to_building" in changes and bool(changes["to_building"]) != bool(self.to_building):
            key = "floors" if changes["to_building"] else "storeys"
            changes = {"storeys": None, "floors": None, "bay": None, key: self.storeys or self.floors} | changes
        return super().replace(**changes)

    def check(self) -> None:
        if self.to_building and (self.storeys or not self.floors or self.bay):
            raise ValueError(message("joins two buildings, so it needs floors, and neither storeys nor bay"))
        if not self.to_building and (self.floors or not self.storeys):
            if self.floors:
                raise ValueError(message("needs storeys; floors are for a link, with to_building"))
            raise ValueError(message("{key} is missing", key="storeys"))
        if self.to_building == self.building:
            raise ValueError(message("to_building must be another building"))
        if self.points and (self.to_building or self.bay or self.position or self.each("angle").any()):
            raise ValueError(message("has points, which place it, so it takes no bay, angle, position or to_building"))
        if not self.points and self.storeys_down != (1, 0):
            raise ValueError(message("has storeys_down, which is for a damper with points"))
        if self.bay and self.each("angle").any():
            raise ValueError(message("has both bay and angle: a diagonal's slope comes from its bay"))
        super().check()

    def check_in(self, model: HasBuildings) -> None:
        super().check_in(model)
        building = model.building(self.building)
        if self.points:
            for place in np.flatnonzero(self.each("count")).tolist():
                building.check_points(self.ends_at(place))
        elif self.bay:
            building.check_bay(self.bay, self.direction, self.position)
        else:
            for name in filter(None, (self.building, self.to_building)):
                model.building(name).check_rigid(self.floors_joined)

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        hidden = {
            "storeys" if self.to_building else "floors": True,
            "to_building": len(model.buildings) == 1,
            "bay": bool(self.to_building) or not model.building(self.building).has_bays,
            "points": bool(self.to_building) or not model.building(self.building).has_points,
            "storeys_down": not self.points,
            "angle": bool(self.bay or self.points),
            **dict.fromkeys(("direction", "position"), bool(self.points)),
        }
        return super().irrelevant_in(model) + tuple(key for key, is_hidden in hidden.items() if is_hidden)
