"""A building as finite elements. Everything is in SI."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from damperstudio.engine.elements.beam import Beams
from damperstudio.engine.elements.shell import Shells
from damperstudio.model.imported.description import Tie


class Diaphragm(NamedTuple):
    """Nodes that follow the node `master` along x and y, and about z."""

    master: int
    nodes: np.ndarray


class Springs(NamedTuple):
    """k springs between the translations of two nodes, or from a node to the ground, which is node −1."""

    nodes: np.ndarray  # (k, 2)
    stiffness: np.ndarray  # (k, 3, 3) N/m


@dataclass(frozen=True)
class Mesh:
    positions: np.ndarray  # (nodes, 3)
    restraints: np.ndarray  # (nodes, 6) whether each degree of freedom is held
    beams: Beams
    diaphragms: list[Diaphragm] = field(default_factory=list)
    shells: list[Shells] = field(default_factory=list)
    springs: list[Springs] = field(default_factory=list)
    rotational_springs: np.ndarray | None = None  # (nodes, 3) N·m/rad, to the ground
    ties: list[Tie] = field(default_factory=list)

    @property
    def size(self) -> int:
        """How many degrees of freedom it has, held or not."""
        return 6 * len(self.positions)


def rigid_motion(arms: np.ndarray) -> np.ndarray:
    """(k, 6, 6): the motion of points at `arms` (k, 3) from a point of a rigid body, given the motion of that point."""
    motion = np.tile(np.eye(6), (len(arms), 1, 1))
    motion[:, :3, 3:] = np.cross(arms[:, None], np.eye(3))
    return motion
