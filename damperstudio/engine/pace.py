"""How long a system's first step may be, and how many steps must agree."""

from dataclasses import dataclass

from damperstudio.engine.laws import KelvinVoigt, Law, PowerLaw, Relief, SkeletonShift
from damperstudio.engine.packing import Packed
from damperstudio.engine.sticking import sticks
from damperstudio.engine.system import Family
from damperstudio.model.devices import SHARP_EXPONENT

_WIDE_OPEN = 0.02  # an oil damper's share of its coefficient after relief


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
    fickle |= any(sticks(family.law) or _jolts(packed, family) for family in families)
    return Pace(_stretch(packed), fickle, fickle or any(_unbraced_valve(packed, family) for family in families))


def _stretch(packed: Packed) -> float:
    n = packed.system.size
    if packed.first_order:
        return 1
    if all(isinstance(family.law, KelvinVoigt | PowerLaw) for family in packed.system.families):
        return min(max(n / 14, 1), 2)  # with no corners in its laws, little excites a tall building's highest modes
    return min(max(n / 80, 0.5), 0.6)  # with corners, a step that is too long costs more in repeats than it saves


def _abrupt(law: Law) -> bool:
    return isinstance(law, SkeletonShift) or (isinstance(law, Relief) and bool(law.ratio.min() < _WIDE_OPEN))


def _jolts(packed: Packed, family: Family) -> bool:
    """An unbraced power law that turns so sharply that two of them, reversing together, give their floor a spike."""
    law = family.law
    return isinstance(law, PowerLaw) and bool((packed.rigid[family.links] & (law.exponent <= SHARP_EXPONENT)).any())


def _unbraced_valve(packed: Packed, family: Family) -> bool:
    return isinstance(family.law, Relief) and bool(packed.rigid[family.links].any())
