"""What a reader must know before trusting one run's peaks, in words."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from damperstudio.engine.response import Response, Unconverged, UnresolvedReversal
from damperstudio.engine.system import Gap, LinkGroup, System

_AT_FLOORS = ("displacement", "acceleration")
_STUCK = 1e-3  # m/s


def cautions(system: System, response: Response, which: str) -> Iterator[str]:
    """Warnings of peaks that did not converge, of indeterminate forces, and of pounding.

    `which` says what was run, if it was not the scheme as given.
    """
    if response.collapse:
        yield f"{response.collapse}{which}; its peaks are those up to then, and a mean of them is too small"
    for caution in response.cautions:
        if isinstance(caution, Unconverged):
            when, size = f"near {caution.time:.1f} s{which}", f"about {max(caution.error, 0.01):.0%}"
            yield f"peak {caution.kind} did not converge {when}, and may be off by {size} {_where(caution)}"
        elif isinstance(caution, UnresolvedReversal):
            yield (
                f'"{caution.damper}" comes too near a reversal to tell whether it makes one '
                f"near {caution.time:.1f} s{which}; "
                "under the skeleton-shift rule, that can change peaks by a few percent"
            )
        else:
            yield (
                f'"{caution.damper}" slips{which} on a brace so stiff that it counts as rigid, so peak accelerations '
                "leave out the brace's ringing; for a rigid brace, leave its stiffness out"
            )
    for first, second in _stuck_together(system, response.velocity):
        yield f'"{first}" and "{second}" stay stuck side by side{which}, so either may carry all the force'
    for gap in system.gaps:
        if gap.width is not None and gap.closing(response.recorded).max() > gap.width:
            yield f'"{gap.first}" and "{gap.second}" close their gap{which}; pounding is not modelled'


def _where(peak: Unconverged) -> str:
    """The damper, gap, floor or storey that has this peak, in words."""
    owner = peak.owner
    if isinstance(owner, LinkGroup):
        return f'in "{owner.owner.name}"'
    if isinstance(owner, Gap):
        return f'between "{owner.first}" and "{owner.second}"'
    level = "at floor" if peak.kind in _AT_FLOORS else "in storey"
    return f'{level} {peak.place + 1} of "{owner.building}", in {owner.axis}'


def _stuck_together(system: System, peak_velocity: np.ndarray) -> Iterator[tuple[str, str]]:
    """Pairs of entries whose unbraced devices lock the same drift, so that their forces are indeterminate.

    `peak_velocity` is (l,), in m/s.
    """
    if not (stuck := (peak_velocity < _STUCK) & (system.flexibility.diagonal() == 0)).any():
        return
    for first, second in combinations([group for group in system.groups if group.material.sticks], 2):
        one, other = (system.transformation[group.links][stuck[group.links]] for group in (first, second))
        lengths = np.outer(np.linalg.norm(one, axis=1), np.linalg.norm(other, axis=1))
        if (np.abs(one @ other.T) > (1 - 1e-9) * lengths).any():
            yield first.owner.name, second.owner.name
