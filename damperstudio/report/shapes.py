"""What a drawing is made of. Points are rows of x, y and z on the site, in metres."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from damperstudio.model.errors import Ref
from damperstudio.model.units import DEFAULT_UNITS, UnitSystem

# Rightward and downward on the page, in lines of text.
Offset = tuple[float, float]


@dataclass(frozen=True)
class Member:
    """A line through `points`. `role` is "ground", "faint", or "wall", which is filled."""

    building: str
    role: str
    points: np.ndarray
    storey: int = 0


@dataclass(frozen=True)
class Lines:
    """Many straight members at once. `role` is "column", "floor", "beam", "wall" or "faint".

    `points` is (lines, 2, 3). `storeys` has the storey of each, or 0 for none. A floor belongs to the storey under it.
    """

    building: str
    role: str
    points: np.ndarray
    storeys: np.ndarray


@dataclass(frozen=True)
class Solid:
    """A storey that hides what is behind it. `foot` and `head` are (corners, 3), anticlockwise from above."""

    building: str
    storey: int
    foot: np.ndarray
    head: np.ndarray


@dataclass(frozen=True)
class Device:
    """A symbol, named by the damper's kind, between two points. `place` is its position in the entry's lists."""

    damper: Ref
    level: int
    symbol: str
    points: np.ndarray
    place: int


@dataclass(frozen=True)
class Panel:
    """The outline of one storey, for clicks. `place` has the keys that put a new damper there."""

    building: str
    storey: int
    points: np.ndarray
    place: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Stack:
    """One bay in every storey that has it, from the ground up. A plan shows it as a strip along `line` (2, 3)."""

    panels: list[Panel]
    line: np.ndarray


@dataclass(frozen=True)
class Label:
    """`role` is "storey", drawn left of its point; "name", under it; or "mass" or "stiffness", which mark a centre.

    A "level" is drawn left of its point, a "point" under it, and a "grid" in a bubble, each only where there is room.
    A "mark" is drawn beside the device at its point, and a "span" on its dimension line.
    """

    text: str
    role: str
    point: np.ndarray
    offset: Offset = (0.0, 0.0)


@dataclass(frozen=True)
class Grid:
    """A grid line between `ends` (2, 3). Its bubble is `reach` lines of text beyond the first, or in 3D the nearer."""

    name: str
    ends: np.ndarray
    reach: float = 1.5


@dataclass(frozen=True)
class Chain:
    """The dimensions between `points` (k, 3), which lie in a row, drawn at `offset` from them."""

    points: np.ndarray
    offset: Offset


@dataclass
class Scene:
    """`margin` is the room that an animation needs on each side, in metres.

    `borders` are the lines of text that labels need at the left, top, right and bottom. The rows of `projection`
    (2, 3) give the page's rightward and downward coordinates. `notes` go in the key.
    """

    margin: float = 0.0
    projection: np.ndarray = field(default_factory=lambda: np.eye(2, 3))
    storey_height: float = 1.0  # the least
    units: UnitSystem = DEFAULT_UNITS
    borders: np.ndarray = field(default_factory=lambda: np.array([2.0, 0.8, 0.8, 2.0]))
    lines: list[Lines] = field(default_factory=list)
    members: list[Member] = field(default_factory=list)
    solids: list[Solid] = field(default_factory=list)
    devices: list[Device] = field(default_factory=list)
    hinges: list[np.ndarray] = field(default_factory=list)  # each (k, 3)
    panels: list[Panel] = field(default_factory=list)
    stacks: list[Stack] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    chains: list[Chain] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_plan(self) -> bool:
        return not self.projection[1, 2]

    @property
    def is_elevation(self) -> bool:
        return not self.projection[1, :2].any()

    @property
    def is_3d(self) -> bool:
        return not (self.is_plan or self.is_elevation)

    def leave_room(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> None:
        self.borders = np.maximum(self.borders, [left, top, right, bottom])
