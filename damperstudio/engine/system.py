"""The one system of equations that every model becomes, and the loads on it.

    M ü + C u̇ + K u + Bᵀ (count · f) = p(t)        d = B u − S f        f = material(d, ḋ, state)

Shapes are given with n degrees of freedom, l links and r recorders. Everything is in SI. In twist, read rad for m,
N·m for N, and kg·m² for kg.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from damperstudio.engine.hinges import Hinges
from damperstudio.engine.materials.base import Material
from damperstudio.model.errors import Ref

# The recorders of drift at the edges of a plan, or at its column lines, are named this and a number.
EDGE = "edge_drift"
# A building that yields under P-delta has collapsed past this drift ratio.
COLLAPSE_DRIFT = 0.1


@dataclass(frozen=True)
class LinkGroup:
    """The k links of one damper entry, or the yielding storeys of one line of a building."""

    owner: Ref
    material: Material
    links: slice  # among the system's
    places: np.ndarray  # (k,) positions in the owner's list of storeys or floors
    brace: np.ndarray  # (k,) m/N: the part of S that is each link's own brace
    per_drift_ratio: np.ndarray  # (k,) m: each link's deformation at a drift ratio of 1


@dataclass(frozen=True)
class Floors:
    """One building along one axis: its degrees of freedom, and its rows of `System.recorders` by name."""

    building: str
    axis: str
    dofs: slice
    heights: np.ndarray  # (storeys,) m
    recorders: dict[str, slice]
    can_collapse: bool = False  # whether it yields under P-delta, and this is a plan axis

    @property
    def drifts(self) -> list[slice]:
        """The recorders of drift: at the mass centre, and then at any edges."""
        return [rows for key, rows in self.recorders.items() if key == "drift" or key.startswith(EDGE)]

    def worst_drift(self, recorded: np.ndarray) -> np.ndarray:
        """(..., storeys): the largest drift at the centre or an edge, from sizes (..., r)."""
        return reduce(np.maximum, [recorded[..., rows] for rows in self.drifts])


@dataclass(frozen=True)
class Gap:
    """Two neighbours, and the recorders of how far they close, by floor, at each end of the faces that could meet."""

    first: str
    second: str
    width: float | None  # m
    recorders: tuple[slice, ...]

    def closing(self, recorded: np.ndarray) -> np.ndarray:
        """(..., floors) in m, from sizes (..., r)."""
        return np.maximum.reduce([recorded[..., rows] for rows in self.recorders])


@dataclass(frozen=True)
class System:
    """All that a solver sees.

    A link is `count` equal devices, and its force f is that of one of them. Yielding storeys are the first links.
    """

    mass: np.ndarray  # (n,) kg: the diagonal of M
    damping: np.ndarray  # (n, n) N·s/m: C, inherent only
    stiffness: np.ndarray  # (n, n) N/m: K, without the links
    transformation: np.ndarray  # (l, n) B, from displacements to the links' deformations
    flexibility: np.ndarray  # (l, l) m/N: S, of the braces and of the members at the links' ends
    count: np.ndarray  # (l,)
    groups: tuple[LinkGroup, ...]
    floors: tuple[Floors, ...]
    gaps: tuple[Gap, ...]
    # By damper: its places with no device, and the recorders of the deformation that one would have there.
    empty_places: dict[str, tuple[np.ndarray, slice]]
    recorders: np.ndarray  # (r, n + l) the further quantities whose peaks are wanted, as weights on [u, f]
    influence: dict[str, np.ndarray]  # (n,) by axis: the displacements under a unit displacement of the ground
    highest_fundamental: float  # rad/s: the first frequency of the stiffest bare building
    tuned_masses: slice  # their degrees of freedom, which follow the buildings'
    hinges: Hinges | None = None

    @property
    def size(self) -> int:
        """n"""
        return len(self.mass)

    @cached_property
    def storey_stiffness(self) -> np.ndarray:
        """The elastic stiffness, in N/m, of each link that is a yielding storey."""
        storeys = (group.material.initial_stiffness() for group in self.groups if group.owner.table == "building")
        return np.concatenate([[], *storeys])

    @property
    def storey_links(self) -> int:
        """How many links are yielding storeys."""
        return len(self.storey_stiffness)

    @cached_property
    def braces(self) -> np.ndarray:
        """(l,) m/N: the flexibility of each link's own brace."""
        return np.concatenate([[], *(group.brace for group in self.groups)])

    @cached_property
    def joint_flexibility(self) -> np.ndarray:
        """(l, l): the part of S that comes from a frame's members, and so belongs to the building."""
        return self.flexibility - np.diag(self.braces)

    @cached_property
    def is_coupled(self) -> np.ndarray:
        """(l,): whether each link ends on members that give, and so may take up others' deformation."""
        return self.flexibility.diagonal() != self.braces

    @cached_property
    def is_linear(self) -> bool:
        return not self.hinges and all(group.material.is_linear for group in self.groups)

    def collapses(self, recorded: np.ndarray) -> bool:
        """From the recorders' peaks (r,)."""
        at_risk = (floors for floors in self.floors if floors.can_collapse)
        return any(not (each.worst_drift(recorded) <= COLLAPSE_DRIFT * each.heights).all() for each in at_risk)

    def recorded(self, u: np.ndarray, f: np.ndarray, effects: np.ndarray | None, rows: slice) -> np.ndarray:
        """(t, rows): some recorders' histories, from those of u, f and what any hinges add."""
        elastic = u @ self.recorders[rows, : self.size].T + f @ self.recorders[rows, self.size :].T
        return elastic + effects @ self.hinges.recorders[rows].T if self.hinges and effects is not None else elastic

    def strain_energy(self, u: np.ndarray, f: np.ndarray) -> np.ndarray:
        """In J, in the elastic members, from displacements (..., n) and link forces (..., l)."""
        return (np.vecdot(u @ self.stiffness, u) + np.vecdot((f * self.count) @ self.joint_flexibility, f)) / 2

    def along(self, azimuth: float) -> np.ndarray:
        """(n,): the influence vector of ground motion at `azimuth` degrees anticlockwise from x."""
        if azimuth == 0:
            return self.influence["x"].copy()
        cosine, sine = (round(turn(math.radians(azimuth)), 15) for turn in (math.cos, math.sin))
        return cosine * self.influence["x"] + sine * self.influence["y"]

    def shaking(self, *azimuths: float) -> "Loading":
        """Ground acceleration, with a channel along each azimuth."""
        ground = np.array([self.along(azimuth) for azimuth in azimuths])
        return Loading(-self.mass * ground, ground)

    def pushing(self, building: str, axis: str, floors: Sequence[int]) -> "Loading":
        """Forces at the mass centres of a building's floors, which count from 1, with a channel for each."""
        first = next(f.dofs.start for f in self.floors if (f.building, f.axis) == (building, axis))
        forces = np.eye(self.size)[first + np.array(floors) - 1]
        return Loading(forces, np.zeros_like(forces))


@dataclass(frozen=True)
class Loading:
    """p(t) = signal(t) @ forces, while the ground's acceleration under each degree of freedom is signal(t) @ ground.

    `deformations`, times the signal, is added to B u. Only an adjoint run has any.
    """

    forces: np.ndarray  # (channels, n)
    ground: np.ndarray  # (channels, n)
    deformations: np.ndarray | None = None  # (channels, l)

    @cached_property
    def is_ground_motion(self) -> bool:
        return bool(self.ground.any())


@dataclass(frozen=True)
class Signal:
    """Sampled every `dt` seconds from time zero, and linear between samples. It is in m/s² or N."""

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

    def at(self, time: np.ndarray) -> np.ndarray:
        """(times, channels). The last value holds after the end."""
        samples = self.dt * np.arange(len(self.values))
        return np.column_stack([np.interp(time, samples, column) for column in self.values.T])


class Case(NamedTuple):
    """A system, and the record or force history to run it under."""

    system: System
    signal: Signal
