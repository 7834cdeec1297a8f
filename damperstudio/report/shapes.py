"""What a drawing is made of. Points are rows of x, y and z on the site, in metres."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from damperstudio.model.errors import Ref


@dataclass(frozen=True)
class Member:
    """A line through `points`. `role` is "column", "floor", "ground", "faint", or "wall", which is filled."""

    building: str
    role: str
    points: np.ndarray


@dataclass(frozen=True)
class Lines:
    """Many straight members at once: `points` is (lines, 2, 3). `role` is "column", "beam" or "faint"."""

    building: str
    role: str
    points: np.ndarray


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
class Label:
    """`role` is "storey", drawn left of its point; "name", under it; or "mass" or "stiffness", which mark a centre.

    A "level" is drawn left of its point, a "point" under it, and a "grid" in a bubble, each only where there is room.
    A "mark" is drawn beside the device at its point, and a "span" on its dimension line.
    """

    text: str
    role: str
    point: np.ndarray


@dataclass
class Scene:
    """`margin` is the room that an animation needs on each side, and `left_margin` the pixels that labels do.

    The rows of `projection` (2, 3) give the page's rightward and downward coordinates.
    """

    margin: float = 0.0
    projection: np.ndarray = field(default_factory=lambda: np.eye(2, 3))
    storey_height: float = 1.0  # the least
    left_margin: int = 26
    lines: list[Lines] = field(default_factory=list)
    members: list[Member] = field(default_factory=list)
    devices: list[Device] = field(default_factory=list)
    hinges: list[np.ndarray] = field(default_factory=list)  # each (k, 3)
    panels: list[Panel] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
