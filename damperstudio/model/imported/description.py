"""One plain description of joints, members, areas and links, whichever program wrote the file. Everything is in SI.

Objects name their joints by position in `Description.joints`. Each has the `line` of the file that made it, for
messages. Six values at a joint are along x, y and z, and then about them. Level 0 is the base, and level n is floor n.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from damperstudio.language import message
from damperstudio.model.shapes import Section

Point = tuple[float, float, float]
NO_OFFSET: Point = (0.0, 0.0, 0.0)
# At end i and then end j of a member. Each is the stiffness with which that force or moment is passed on.
END_FORCES = ("PI", "V2I", "V3I", "TI", "M2I", "M3I", "PJ", "V2J", "V3J", "TJ", "M2J", "M3J")
CONTINUOUS = (math.inf,) * 12
# A member that leans less than this, as a sine, is vertical for its local axes.
_VERTICAL = 1e-3


class ModelError(ValueError):
    """What is wrong with an imported model, naming the object and its line."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(message("line {line}: {cause}", line=line, cause=cause) if line else cause)


class Material(NamedTuple):
    name: str
    elastic_modulus: float
    poisson: float
    unit_weight: float  # N/m³
    density: float  # kg/m³
    yield_strength: float = 0.0  # Pa, of a steel: the expected one, if the file has that

    @property
    def shear_modulus(self) -> float:
        return self.elastic_modulus / (2 * (1 + self.poisson))


class FrameSection(NamedTuple):
    """`modifiers` multiply A, the shear areas 2 and 3, J, I22, I33, mass and weight."""

    name: str
    shape: Section
    material: Material
    modifiers: tuple[float, ...] = (1.0,) * 8

    def modified(self, factors: tuple[float, ...]) -> "FrameSection":
        return self._replace(modifiers=tuple(a * b for a, b in zip(self.modifiers, factors, strict=True)))

    @property
    def rigidities(self) -> tuple[float, ...]:
        """EA, GA2, GA3, GJ, EI22 and EI33."""
        shape, young, shear = self.shape, self.material.elastic_modulus, self.material.shear_modulus
        plain = young * shape.area, *(shear * each for each in (*shape.shear_areas, shape.torsion))
        return tuple(
            a * b for a, b in zip((*plain, young * shape.weak, young * shape.strong), self.modifiers, strict=False)
        )

    @property
    def mass(self) -> float:
        """In kg/m."""
        return self.material.density * self.shape.area * self.modifiers[6]

    @property
    def weight(self) -> float:
        """In N/m."""
        return self.material.unit_weight * self.shape.area * self.modifiers[7]


class AreaSection(NamedTuple):
    """`modifiers` multiply f11, f22, f12, m11, m22, m12, v13, v23, mass and weight.

    A thickness of zero means no such stiffness. One that does not bend hands its load to its edges.
    """

    name: str
    material: Material
    membrane_thickness: float
    bending_thickness: float
    weight: float  # N/m², before its modifier
    mass: float  # kg/m², likewise
    is_thick: bool = False  # whether it deforms in transverse shear
    one_way: bool = False  # along local axis 1
    modifiers: tuple[float, ...] = (1.0,) * 10

    def modified(self, factors: tuple[float, ...]) -> "AreaSection":
        return self._replace(modifiers=tuple(a * b for a, b in zip(self.modifiers, factors, strict=True)))


@dataclass
class Joint:
    """`point` is the name by which a damper's `points` know it, and `level` is the first at or above it."""

    point: str
    level: int
    position: Point
    line: int
    restraints: tuple[bool, ...] = (False,) * 6
    springs: tuple[float, ...] = (0.0,) * 6
    mass: tuple[float, ...] = (0.0,) * 6
    diaphragm: str | None = None  # a rigid one
    disconnected: bool = False  # from the diaphragm of any area that it lies on
    loads: list[tuple[str, float]] = field(default_factory=list)  # by pattern: N downwards


class LineLoad(NamedTuple):
    """In N/m downwards, varying linearly between two shares of the member's length."""

    pattern: str
    start: float
    end: float
    at_start: float
    at_end: float

    @classmethod
    def at_a_point(cls, pattern: str, share: float, force_over_length: float) -> "LineLoad":
        """A force, as spread over a millionth of the member."""
        start = min(share, 1 - 1e-6)
        return cls(pattern, start, start + 1e-6, 1e6 * force_over_length, 1e6 * force_over_length)


@dataclass
class Member:
    """`sections` has each section with the share of the length at which it ends. A line with none only carries load.

    `end_offsets` are the lengths that lie within the joints, of which the share `rigid_factor` is rigid. `offsets` lead
    from the joints to the ends of its centroidal axis.
    """

    name: str
    line: int
    joints: tuple[int, int]
    sections: tuple[tuple[float, FrameSection], ...] = ()
    angle: float = 0.0  # degrees, from axis 2 towards axis 3
    releases: tuple[float, ...] = CONTINUOUS  # as END_FORCES
    end_offsets: tuple[float, float] = (0.0, 0.0)
    rigid_factor: float = 0.0
    offsets: tuple[Point, Point] = (NO_OFFSET, NO_OFFSET)
    weighs_clear_length: bool = False
    splits_at_joints: bool = True
    splits_at_crossings: bool = False
    added_mass: float = 0.0  # kg/m
    springs: Point = NO_OFFSET  # N/m², along its local axes
    loads: list[LineLoad] = field(default_factory=list)


@dataclass
class Area:
    """One with no section is an opening, or only carries load.

    It is always cut at the members, walls and joints that lie on it. Beyond that, `mesh_size` is the longest side of
    an element, and `divisions` are the numbers of elements along its first and second edges. Where its
    `edges_follow_corners`, the nodes on an edge take the supports and the diaphragm that both its ends have.
    """

    name: str
    line: int
    joints: tuple[int, ...]
    section: AreaSection | None = None
    is_opening: bool = False
    angle: float = 0.0  # degrees, from axis 1 towards axis 2
    diaphragm: str | None = None
    mesh_size: float = math.inf
    divisions: tuple[int, int] | None = None
    edges_follow_corners: bool = True
    added_mass: float = 0.0  # kg/m²
    springs: Point = NO_OFFSET  # N/m³, along its local axes
    loads: list[tuple[str, float]] = field(default_factory=list)  # by pattern: N/m² downwards


class Spring(NamedTuple):
    """A linear link along the line between two joints, in N/m."""

    joints: tuple[int, int]
    stiffness: float


class Device(NamedTuple):
    """One damper, as the keys of a model file have it: its kind, and its properties in SI."""

    kind: str
    properties: Mapping[str, float | str]


class DamperLink(NamedTuple):
    """`entry` names the damper entry that it joins.

    `effective_stiffness` is what the file's modal case sees, in N/m.
    """

    name: str
    line: int
    joints: tuple[int, int]
    entry: str
    device: Device
    effective_stiffness: float


class Tie(NamedTuple):
    """Joints that share the `motions` marked, or that move as one rigid body if there are none."""

    joints: tuple[int, ...]
    motions: tuple[bool, ...] | None


class GridLine(NamedTuple):
    label: str
    start: tuple[float, float]
    direction: tuple[float, float]  # a unit vector


@dataclass
class MassSource:
    """`patterns` has the factor on each load pattern that counts as mass."""

    elements: bool = True
    added: bool = True
    patterns: dict[str, float] = field(default_factory=dict)
    vertical: bool = True
    lateral: bool = True
    lumped_at_levels: bool = False


@dataclass(eq=False)
class Description:
    """`ignored` has a sentence for all that the file has and this does not, and `cautions` for likely slips."""

    program: str
    level_names: list[str] = field(default_factory=list)
    elevations: list[float] = field(default_factory=list)
    joints: list[Joint] = field(default_factory=list)
    members: list[Member] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    springs: list[Spring] = field(default_factory=list)
    dampers: list[DamperLink] = field(default_factory=list)
    ties: list[Tie] = field(default_factory=list)
    grid_lines: list[GridLine] = field(default_factory=list)
    active: tuple[bool, ...] = (True,) * 6
    tolerance: float = 1e-3  # m, within which two points are one
    merges_joints: bool = True  # or else two joints at one place stay apart
    self_weight: dict[str, float] = field(default_factory=dict)  # its factor in each load pattern
    mass_source: MassSource = field(default_factory=MassSource)
    p_delta: dict[str, float] = field(default_factory=dict)  # the factor on each pattern in the P-delta load
    p_delta_from_mass: bool = False  # or else that load is the weight of the mass
    modes: int = 12
    ignored: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @cached_property
    def positions(self) -> np.ndarray:
        """(joints, 3). It and the look-ups below are asked for only once all the joints are in."""
        return np.array([joint.position for joint in self.joints]).reshape(-1, 3)

    @cached_property
    def _by_point(self) -> dict[str, dict[int, int]]:
        found: dict[str, dict[int, int]] = {}
        for index, joint in enumerate(self.joints):
            found.setdefault(joint.point, {})[joint.level] = index
        return found

    @cached_property
    def frame_sections(self) -> dict[str, Section]:
        """Those in use, by name."""
        return {section.name: section.shape for member in self.members for _, section in member.sections}

    def plan_position(self, point: str) -> np.ndarray | None:
        """(2,), or None if no joint has that point."""
        joints = self._by_point.get(point)
        return self.positions[next(iter(joints.values())), :2] if joints else None

    def joint_at(self, point: str, level: int) -> int | None:
        """The point's own joint at that level, or else the one that stands plumb with it on or near that floor."""
        if (plan := self.plan_position(point)) is None or not 0 <= level < len(self.elevations):
            return None
        if level in self._by_point[point]:
            return self._by_point[point][level]
        plumb = np.flatnonzero(np.abs(self.positions[:, :2] - plan).max(axis=1) <= self.tolerance)
        nearest = plumb[np.abs(self.positions[plumb, 2] - self.elevations[level]).argmin()]
        distances = np.abs(self.positions[nearest, 2] - self.elevations)
        return int(nearest) if 1.2 * distances[level] < np.delete(distances, level).min() else None

    def column_point(self, joint: Joint) -> str:
        """A name for a joint that serves on every floor: that of the lowest one plumb under it, if that finds it."""
        index = self._by_point[joint.point][joint.level]
        plumb = np.flatnonzero(np.abs(self.positions[:, :2] - joint.position[:2]).max(axis=1) <= self.tolerance)
        lowest = self.joints[plumb[self.positions[plumb, 2].argmin()]].point
        return (
            lowest
            if len(self._by_point[joint.point]) == 1 and self.joint_at(lowest, joint.level) == index
            else joint.point
        )

    def length_of(self, member: Member) -> float:
        return math.dist(*(self.joints[joint].position for joint in member.joints))

    def joint_name(self, index: int) -> str:
        joint = self.joints[index]
        return f'point "{joint.point}" at {self.level_names[joint.level]}'  # not shown in Korean: a name in results


def member_axes(spans: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """(members, 3, 3): local axes 1, 2 and 3 as rows, from the vectors i to j (members, 3) and `angles` in degrees.

    Before it is turned, axis 2 points upwards, or along +x in a vertical member.
    """
    first = spans / np.linalg.norm(spans, axis=1, keepdims=True)
    toward = np.where(np.hypot(first[:, :1], first[:, 1:2]) < _VERTICAL, [1.0, 0, 0], [0, 0, 1.0])
    third = np.cross(first, toward)
    third /= np.linalg.norm(third, axis=1, keepdims=True)
    second, cosine, sine = (
        np.cross(third, first),
        np.cos(np.radians(angles))[:, None],
        np.sin(np.radians(angles))[:, None],
    )
    return np.stack([first, cosine * second + sine * third, cosine * third - sine * second], axis=1)


def area_axes(corners: np.ndarray, angle: float = 0.0) -> np.ndarray:
    """(3, 3): local axes as rows. Axis 3 is the normal; 2 points upwards, or along +y in a level area.

    Raises ValueError if the corners (corners, 3) enclose nothing.
    """
    arms = corners - corners[0]
    normal = np.cross(arms[:-1], arms[1:]).sum(axis=0)
    if not (size := np.linalg.norm(normal)) > 1e-9:
        raise ValueError(message("has no area"))
    third = normal / size
    toward = np.array([0, 1.0, 0] if math.hypot(*third[:2]) < _VERTICAL else [0, 0, 1.0])
    second = toward - (toward @ third) * third
    second /= np.linalg.norm(second)
    first, cosine, sine = np.cross(second, third), math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return np.array([cosine * first + sine * second, cosine * second - sine * first, third])
