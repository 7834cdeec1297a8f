"""The one system of equations that every model becomes, and what a solver returns for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from damperstudio.engine.laws import KelvinVoigt, Law
from damperstudio.model.errors import Ref

# The probes of drift at the two edges of a plan.
EDGES = ("edge_drift_a", "edge_drift_b")


@dataclass(frozen=True)
class Family:
    """The links of one damper entry, or the yielding storeys of a building. `places` are positions in its levels."""

    owner: Ref
    law: Law
    links: slice
    places: np.ndarray
    brace: np.ndarray  # the part of S that is each link's own brace
    reach: np.ndarray  # each link's deformation at a drift ratio of 1


@dataclass(frozen=True)
class Floors:
    """One building along one axis: its motions, and its rows of `System.probes` by name."""

    building: str
    axis: str
    motions: slice
    heights: np.ndarray
    probes: dict[str, slice]

    def worst_drift(self, by_probe: np.ndarray) -> np.ndarray:
        """The largest of the drifts at the centre and at any edges, from sizes with probes along their last axis."""
        if EDGES[0] not in self.probes:
            return by_probe[..., self.probes["drift"]]
        return reduce(np.maximum, [by_probe[..., self.probes[key]] for key in ("drift", *EDGES)])


@dataclass(frozen=True)
class Gap:
    """Two neighbours, and the probes of how far they close, by floor, at each end of the faces that could meet."""

    first: str
    second: str
    width: float | None
    probes: tuple[slice, ...]

    def closing(self, by_probe: np.ndarray) -> np.ndarray:
        return np.maximum.reduce([by_probe[..., rows] for rows in self.probes])


@dataclass(frozen=True)
class System:
    """n motions and l links. A link is `count` equal devices, and its force f is that of one of them.

    Yielding storeys are the first links.
    """

    mass: np.ndarray  # (n,) the diagonal of M
    damping: np.ndarray  # (n, n) C, inherent only
    stiffness: np.ndarray  # (n, n) K, without the links
    rows: np.ndarray  # (l, n) B
    flexibility: np.ndarray  # (l, l) S
    count: np.ndarray  # (l,)
    families: tuple[Family, ...]
    floors: tuple[Floors, ...]
    gaps: tuple[Gap, ...]
    vacancies: dict[
        str, tuple[np.ndarray, slice]
    ]  # by damper: its places with no device, and probes of their deformation
    probes: np.ndarray  # (p, n + l) quantities whose peaks are wanted, as weights on [u, f]
    influence: dict[str, np.ndarray]  # (n,) the motions under a unit ground displacement along each axis
    highest_fundamental: float  # rad/s, the first frequency of the stiffest bare building

    @property
    def size(self) -> int:
        return len(self.mass)

    @cached_property
    def storey_stiffness(self) -> np.ndarray:
        """The elastic stiffness of each link that is a yielding storey."""
        storeys = [family for family in self.families if family.owner.table == "building"]
        return np.concatenate([[], *(family.law.locked(np.zeros(len(family.places))) for family in storeys)])

    @cached_property
    def braces(self) -> np.ndarray:
        return np.concatenate([[], *(family.brace for family in self.families)])

    @cached_property
    def joint_flexibility(self) -> np.ndarray:
        """The part of S that comes from a frame's members, and so belongs to the building."""
        return self.flexibility - np.diag(self.braces)

    def strain_energy(self, u: np.ndarray, f: np.ndarray) -> np.ndarray:
        """In the elastic members, for one instant or a history."""
        return (np.vecdot(u @ self.stiffness, u) + np.vecdot((f * self.count) @ self.joint_flexibility, f)) / 2

    @property
    def storey_links(self) -> int:
        return len(self.storey_stiffness)

    def along(self, bearing: float) -> np.ndarray:
        """The motions under a unit ground displacement at `bearing` degrees anticlockwise from x."""
        if bearing == 0:
            return self.influence["x"].copy()
        cosine, sine = (round(turn(math.radians(bearing)), 15) for turn in (math.cos, math.sin))
        return cosine * self.influence["x"] + sine * self.influence["y"]

    def shaking(self, *bearings: float) -> "Loading":
        """Ground acceleration, with a channel along each bearing."""
        if bearings == (0,):
            return Loading(-self.mass[None] * (along := self.influence["x"][None]), along)
        ground = np.array([self.along(bearing) for bearing in bearings])
        return Loading(-self.mass * ground, ground)

    def pushing(self, building: str, axis: str, floors: Sequence[int]) -> "Loading":
        """Forces at the mass centres of a building's floors, with a channel for each."""
        first = next(f.motions.start for f in self.floors if (f.building, f.axis) == (building, axis))
        forces = np.eye(self.size)[first + np.array(floors) - 1]
        return Loading(forces, np.zeros_like(forces))

    @property
    def is_linear(self) -> bool:
        return {type(family.law) for family in self.families} <= {KelvinVoigt}


@dataclass(frozen=True)
class Loading:
    """p(t) = signal(t) @ forces, while the ground's acceleration under each motion is signal(t) @ ground."""

    forces: np.ndarray  # (channels, n)
    ground: np.ndarray  # (channels, n)


@dataclass(frozen=True)
class Signal:
    """Sampled every `dt` seconds from time zero, and linear between samples."""

    dt: float
    values: np.ndarray  # (samples, channels)

    def for_kernel(self) -> np.ndarray:
        """The values, uncopied if possible, and always of one type, so that a kernel is compiled only once."""
        values = np.ascontiguousarray(self.values, dtype=float).view()
        values.flags.writeable = False
        return values

    @property
    def duration(self) -> float:
        return self.dt * (len(self.values) - 1)


class Case(NamedTuple):
    system: System
    signal: Signal


@dataclass(frozen=True)
class Histories:
    """Arrays with time along the first axis, every `dt` seconds."""

    dt: float
    displacement: np.ndarray  # (t, n)
    acceleration: np.ndarray  # (t, n) absolute
    force: np.ndarray  # (t, l)
    energy: dict[str, np.ndarray]  # (t,) as `energy.py` names them


class Unconverged(NamedTuple):
    """The worst of an owner's peaks of one kind, by its place among them, with its likely error."""

    owner: Floors | Gap | Family
    kind: str
    place: int
    time: float
    error: float


class Reversal(NamedTuple):
    """A damper comes too near one to tell, under a rule that minds it."""

    damper: str
    time: float


class Ringing(NamedTuple):
    """A damper slips on a brace that is too stiff to be followed as it rings. The time is that of its fastest slip."""

    damper: str
    time: float


@dataclass(frozen=True)
class Response:
    """The peaks of one run, those between samples included."""

    displacement: np.ndarray  # (n,)
    acceleration: np.ndarray  # (n,) absolute
    probes: np.ndarray  # (p,)
    force: np.ndarray  # (l,)
    deformation: np.ndarray  # (l,) of the device with its brace
    stroke: np.ndarray  # (l,) d: the device alone
    velocity: np.ndarray  # (l,) ḋ
    work: np.ndarray  # (l,) done on one device with its brace, by the end
    plastic: np.ndarray  # (l,) cumulative plastic deformation
    last: np.ndarray  # (n + l,) u and f at the end
    energy: dict[str, float]  # at the end, as `energy.py` names them
    histories: Histories | None
    doubts: tuple[Unconverged | Reversal | Ringing, ...] = ()
    can_spike: bool = False  # whether an acceleration can peak for less than a step
