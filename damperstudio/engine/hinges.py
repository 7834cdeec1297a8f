"""Rigid-plastic hinges in frames that are otherwise elastic, and so stay condensed. Shapes are as in system.py.

With h hinges of plastic rotation θ, the equations there become

    M ü + C u̇ + K u − Aᵀθ + Bᵀ (count · f) = p(t)        d = B u + Lᵀθ − S f
    m = m₀ + A u − G θ − L (count · f)

where m are the hinges' moments. For a brace that yields, θ is its plastic strain, and m its force times its length.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse


@dataclass(frozen=True, eq=False)
class HingeSet:
    """The hinges of one building, which has m degrees of freedom."""

    strength: np.ndarray  # (h, 2) N·m: against a positive rotation, and a negative one. Both are positive
    hardening: np.ndarray  # (h,) N·m/rad
    peak_oriented: np.ndarray  # (h,) whether each follows Clough's rule, and not kinematic hardening
    gravity: np.ndarray  # (h,) N·m: m₀
    moments: np.ndarray  # (h, m) A
    find_coupling: Callable[[], sparse.csr_array]

    @cached_property
    def coupling(self) -> sparse.csr_array:
        """(h, h) N·m/rad: G. It takes a solution for each hinge, so it waits until one may yield."""
        return self.find_coupling()

    @property
    def has_coupling(self) -> bool:
        """Whether that has been found yet."""
        return "coupling" in vars(self)


class Rotations(NamedTuple):
    """What the hinges did in one run, in rad."""

    peak: np.ndarray  # (h,)
    last: np.ndarray  # (h,)
    yield_time: np.ndarray  # (h,) s: when each first turned, or −1
    history: np.ndarray | None  # (samples, yielded), of those that turned

    @property
    def yielded(self) -> np.ndarray:
        return np.flatnonzero(self.yield_time >= 0)


@dataclass(frozen=True, eq=False)
class Hinges:
    """All those of a system, building by building.

    θ @ `effects` gives Aᵀθ, Lᵀθ, and then k changes of drift at column lines where the floors are not rigid.
    """

    sets: dict[str, HingeSet]
    effects: np.ndarray  # (h, n + l + k)
    recorders: np.ndarray  # (r, n + l + k) the weights of the system's recorders on those effects

    def joined(self, name: str) -> np.ndarray:
        """A field of `HingeSet` that has a row for each hinge."""
        return np.concatenate([getattr(each, name) for each in self.sets.values()])

    @cached_property
    def coupling(self) -> sparse.csr_array:
        parts = [each.coupling for each in self.sets.values()]
        return sparse.block_diag(parts, "csr") if parts[1:] else parts[0]

    @cached_property
    def slices(self) -> dict[str, slice]:
        ends = np.cumsum([0, *(len(each.gravity) for each in self.sets.values())]).tolist()
        return dict(zip(self.sets, map(slice, ends, ends[1:]), strict=True))

    def at_rest(self, samples: int | None) -> Rotations:
        """Those of a run in which none yields."""
        none = np.zeros(len(self.effects))
        return Rotations(none, none, none - 1, None if samples is None else np.zeros((samples, 0), np.float32))

    def strain_energy(self, u: np.ndarray, theta: np.ndarray, which: np.ndarray) -> np.ndarray:
        """In J: what rotations (..., k) of the hinges `which` add to the members', with gravity's work taken off."""
        free = self.joined("gravity")[which] + u @ self.effects[which, : u.shape[-1]].T
        return np.asarray(np.vecdot(theta, theta @ self.coupling[which][:, which] / 2 - free))
