"""What every kind of building gives the engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from damperstudio.engine.materials.bilinear import Bilinear
from damperstudio.engine.structures.damping import damping_matrix, mode_shapes, natural_frequencies
from damperstudio.engine.structures.framework import FrameHinges, Framework
from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.site import across
from damperstudio.model.units import GRAVITY

if TYPE_CHECKING:
    from damperstudio.engine.structures.imported.solution import Solution


@dataclass(frozen=True)
class SpringLine:
    """A frame or wall, as a spring in each storey that has one. `storeys` count from 0."""

    direction: str
    position: float  # m, across the direction
    storeys: np.ndarray  # (springs,)
    stiffness: np.ndarray  # (springs,) N/m, elastic
    transformation: np.ndarray  # (springs, m) from the degrees of freedom to their drifts
    material: Bilinear | None  # None if they stay elastic


class MemberGrid(NamedTuple):
    """A regular frame, for programs that want its members. Sections are (storeys, 4): A, strong I, weak I and J."""

    x: np.ndarray  # m, of each row of columns, from the plan's centre
    y: np.ndarray
    elastic_modulus: float  # Pa
    shear_modulus: float
    column_web: str
    columns: np.ndarray
    beams: np.ndarray


class Attachment(NamedTuple):
    """Where k devices act in a structure of m degrees of freedom.

    A device that ends on joints which were condensed away also has the last two.
    """

    transformation: np.ndarray  # (k, m) their rows of B
    per_drift_ratio: np.ndarray  # (k,) m: the deformation of each at a drift ratio of 1
    through_members: np.ndarray | None = (
        None  # (k, m) the part of `transformation` that the storey's drift does not give
    )
    joints: np.ndarray | None = None  # (k, 2) the nodes at its foot and head


def joints_of(attachments: Sequence[Attachment]) -> np.ndarray:
    """(devices, 2), of attachments that have joints."""
    return np.concatenate([each.joints for each in attachments if each.joints is not None])


class Structure:
    """A bare building, with m degrees of freedom: floor by floor along its first axis, then along the next.

    Displacements are in m, and twists in rad, at each floor's mass centre. Where floors are not rigid, further degrees
    of freedom follow those.
    """

    building: Building
    mass: np.ndarray  # (m,) the diagonal of M: kg, or kg·m² in twist
    stiffness: np.ndarray  # (m, m) of the members that stay elastic
    geometric_stiffness: np.ndarray | None = None  # (m, m) the part of `stiffness` that is P-delta
    frame_shear: np.ndarray  # (m, m) from the degrees of freedom to each storey's shear in those members
    p_delta_springs: dict[str, np.ndarray] | None = None  # by axis, (storeys,): see `add_p_delta`
    lines: tuple[SpringLine, ...] = ()
    members: MemberGrid | None = None
    solution: "Solution | None" = None  # an imported building's mesh and masses
    mass_centre: tuple[float, float] = (0.0, 0.0)  # m, from the plan's centre

    def __init__(self, building: Building) -> None:
        self.building, self.heights = building, building.each("height")

    @property
    def yielding(self) -> list[SpringLine]:
        return [line for line in self.lines if line.material]

    @cached_property
    def framework(self) -> Framework:
        """Of a building that `has_members`."""
        raise NotImplementedError

    @cached_property
    def hinges(self) -> FrameHinges | None:
        """None if no member was given a strength. Raises ValueError."""
        return None

    @property
    def has_p_delta(self) -> bool:
        return self.geometric_stiffness is not None and bool(self.geometric_stiffness.any())

    def add_p_delta(self) -> None:
        """A spring of −P/h in each storey, where P is the weight above it; and in twist, of −P·r²/h."""
        self.p_delta_springs, geometric = {}, np.zeros(self.stiffness.shape)
        for axis in self.building.axes:
            masses = self.mass[self.dofs(axis)] if axis == "twist" else self.building.each("mass")
            springs = self.p_delta_springs[axis] = -GRAVITY * np.cumsum(masses[::-1])[::-1] / self.heights
            geometric += (self.centre_drift(axis).T * springs) @ self.centre_drift(axis)
        self.geometric_stiffness, self.stiffness = geometric, self.stiffness + geometric
        self.frame_shear = self.frame_shear + self.storey_shears(geometric)

    def buckling(self) -> str | None:
        """Where it buckles at rest, in words, if it does so and would stand without P-delta."""
        if self.frequencies[0] > 0 or not self.without_p_delta[1][0] > 0:
            return None
        drifts = np.array([self.centre_drift(axis) @ self.mode_shapes[:, 0] for axis in self.building.axes])
        sizes = drifts**2 * np.array([self.mass[self.dofs(axis)].mean() for axis in self.building.axes])[:, None]
        axis, storey = np.unravel_index(sizes.argmax(), sizes.shape)
        if axis == 2:
            return message("in storey {storey}, in twist", storey=int(storey) + 1)
        return message("in storey {storey}, along {axis}", storey=int(storey) + 1, axis="xy"[axis])

    @cached_property
    def initial_stiffness(self) -> np.ndarray:
        """(m, m), with the yielding springs elastic."""
        parts = ((line.transformation.T * line.stiffness) @ line.transformation for line in self.yielding)
        return sum(parts, self.stiffness)

    @cached_property
    def frequencies(self) -> np.ndarray:
        """(m,) undamped, in rad/s, rising."""
        return natural_frequencies(self.mass, self.initial_stiffness)

    @cached_property
    def mode_shapes(self) -> np.ndarray:
        """(m, m) undamped, one to a column, in the order of `frequencies`, and each with a modal mass of 1."""
        return mode_shapes(self.mass, self.initial_stiffness)

    @cached_property
    def damping(self) -> np.ndarray:
        """(m, m) the inherent damping matrix, which owes nothing to P-delta."""
        return damping_matrix(self.building.damping, self.mass, *self.without_p_delta)

    @cached_property
    def without_p_delta(self) -> tuple[np.ndarray, np.ndarray]:
        """The initial stiffness and the frequencies that it would have if it were weightless."""
        if self.geometric_stiffness is None or not self.has_p_delta:
            return self.initial_stiffness, self.frequencies
        stiffness = self.initial_stiffness - self.geometric_stiffness
        return stiffness, natural_frequencies(self.mass, stiffness)

    def influence(self, axis: str) -> np.ndarray:
        """(m,): the displacements under a unit displacement of the ground along `axis`."""
        influence = np.zeros(len(self.mass))
        influence[self.dofs(axis)] = 1
        return influence

    def dofs(self, axis: str) -> slice:
        first = self.building.axes.index(axis) * self.building.storeys
        return slice(first, first + self.building.storeys)

    def floor_motion(self, direction: str, position: float) -> np.ndarray:
        """(storeys + 1, m): how the ground, then each floor, moves along `direction` at `position` across it."""
        storeys, size = self.building.storeys, len(self.mass)
        motion = np.zeros((storeys + 1, size))
        motion.ravel()[size + self.dofs(direction).start :: size + 1] = 1
        return motion

    def drift(self, direction: str, position: float) -> np.ndarray:
        """(storeys, m): each storey's drift along `direction` at `position`."""
        floors = self.floor_motion(direction, position)
        return floors[1:] - floors[:-1]

    def centre_drift(self, axis: str) -> np.ndarray:
        """(storeys, m): each storey's drift at the mass centre."""
        return self.drift(axis, self.mass_centre[across(axis)])

    def edge_drifts(self, axis: str) -> list[np.ndarray]:
        """Each (storeys, m): the drifts along `axis` at the edges or column lines where they can be worst."""
        return []

    def edge_give(self, axis: str, loaded: Sequence[Attachment]) -> list[np.ndarray]:
        """Each (storeys, loaded) in m/N: how those drifts change as devices push their joints apart, with floors held.

        It is empty where they cannot.
        """
        return []

    def edge_flow(self, axis: str) -> list[np.ndarray]:
        """Each (storeys, hinges) in m/rad: how those drifts change as hinges turn, with floors held.

        It may be empty.
        """
        return []

    def storey_shears(self, forces: np.ndarray) -> np.ndarray:
        """Sums forces on the degrees of freedom, (m, k), from the roof down."""
        floors, shears = len(self.building.axes) * self.building.storeys, np.zeros(forces.shape)
        by_axis = forces[:floors].reshape(len(self.building.axes), self.building.storeys, -1)
        shears[:floors] = np.add.accumulate(by_axis[:, ::-1], axis=1)[:, ::-1].reshape(floors, -1)
        return shears

    def attachment(self, damper: StoreyDamper, places: np.ndarray) -> Attachment:
        """Of an entry's devices in storeys. `places` are positions in its list of storeys."""
        storeys = np.array(damper.levels)[places] - 1
        drift, heights = self.drift(damper.direction, damper.position)[storeys], self.heights[storeys]
        if not damper.angle:
            return Attachment(drift, heights)
        cosine = np.cos(np.radians(damper.each("angle")[places]))
        return Attachment(cosine[:, None] * drift, cosine * heights)

    def member_flexibility(self, seen: Sequence[Attachment], loaded: Sequence[Attachment]) -> np.ndarray:
        """(seen, loaded) in m/N: how the members give at some devices' ends under a unit force in others.

        The floors are held. It is asked only of attachments that have joints.
        """
        raise NotImplementedError
