"""Devices that stick: friction, and a power law whose exponent is so small that it all but does."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from damperstudio.engine.kernels.laws import STICKY_EXPONENT
from damperstudio.engine.laws import Coulomb, Law, PowerLaw
from damperstudio.engine.system import System

_STUCK = 1e-3  # m/s


def sticks(law: Law) -> bool:
    return isinstance(law, Coulomb) or (isinstance(law, PowerLaw) and bool(law.exponent.min() <= STICKY_EXPONENT))


def stuck_together(system: System, peak_velocity: np.ndarray) -> Iterator[tuple[str, str]]:
    """The names of entries whose unbraced devices hold one motion fast, so that nothing says how they share it."""
    for first, second in combinations([family for family in system.families if sticks(family.law)], 2):
        stuck = (peak_velocity < _STUCK) & (system.flexibility.diagonal() == 0)
        one, other = (system.rows[family.links][stuck[family.links]] for family in (first, second))
        lengths = np.outer(np.linalg.norm(one, axis=1), np.linalg.norm(other, axis=1))
        if (np.abs(one @ other.T) > (1 - 1e-9) * lengths).any():
            yield first.owner.name, second.owner.name
