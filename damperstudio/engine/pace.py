"""How long a system's first step may be, and how many steps must agree."""

from dataclasses import dataclass

import numpy as np

from damperstudio.engine.chain import Chain
from damperstudio.engine.laws import Coulomb, KelvinVoigt, Law, PowerLaw, Relief, SkeletonShift
from damperstudio.engine.packing import Packed
from damperstudio.engine.sticking import sticks
from damperstudio.engine.system import Family

_WIDE_OPEN = 0.02  # an oil damper's share of its coefficient after relief
_SHARP_EXPONENT = 0.5


@dataclass(frozen=True)
class Pace:
    """The first step to try is the usual one times `stretch`, or half of that if `halved`.

    A `fickle` system's peaks can hang on a brief event that two steps both miss: a slip of rigid friction, a jolt, a
    valve that opens wide, or a slight reversal, which starts a new branch of the skeleton-shift rule.
    """

    stretch: float
    fickle: bool
    halved: bool


def pace_of(packed: Packed, motion_only: bool) -> Pace:
    families = packed.system.families
    fickle = any(_abrupt(family.law) for family in families)
    if motion_only or not packed.first_order:
        return Pace(_stretch(packed), fickle, fickle and not motion_only)
    fickle |= any(sticks(family.law) or _jolting(packed, family).any() for family in families)
    return Pace(_stretch(packed), fickle, fickle or any(_unbraced_valve(packed, family) for family in families))


def can_spike(packed: Packed) -> bool:
    """Whether an acceleration could peak for less than a step: between two jolts, or as a very stiff brace rings."""
    if not packed.first_order:
        return False
    jolting = np.concatenate([_jolting(packed, family) for family in packed.system.families])
    return bool(jolting.sum() > 1 or packed.system.flexibility.diagonal()[jolting].any())


def _stretch(packed: Packed) -> float:
    """With no corners in its laws, little excites a tall building's highest modes."""
    n, laws = packed.system.size, [family.law for family in packed.system.families]
    smooth = all(isinstance(law, KelvinVoigt | PowerLaw) for law in laws)
    if packed.first_order:
        gentle = smooth and isinstance(packed.layout, Chain) and not any(map(sticks, laws))
        return min(max(n / 25, 1), 2) if gentle else 1
    # With corners, a step that is too long at first costs more in repeats than it saves.
    return min(max(n / 14, 1), 2) if smooth else min(max(n / 80, 0.5), 0.6)


def _abrupt(law: Law) -> bool:
    return isinstance(law, SkeletonShift) or (isinstance(law, Relief) and bool(law.ratio.min() < _WIDE_OPEN))


def _jolting(packed: Packed, family: Family) -> np.ndarray:
    """Which of its links are rigid, with a force that jumps, or all but jumps, as their motion reverses."""
    law = family.law
    sharp = law.exponent <= _SHARP_EXPONENT if isinstance(law, PowerLaw) else isinstance(law, Coulomb)
    return packed.rigid[family.links] & sharp


def _unbraced_valve(packed: Packed, family: Family) -> bool:
    return isinstance(family.law, Relief) and bool(packed.rigid[family.links].any())
