"""What a reader must know before trusting one run's peaks, in words."""

from collections.abc import Iterator

from damperstudio.engine.sticking import stuck_together
from damperstudio.engine.system import Family, Gap, Response, Reversal, System, Unconverged

_AT_FLOORS = ("displacement", "acceleration")


def cautions(system: System, response: Response, which: str) -> Iterator[str]:
    """`which` says what was run, if it was not the scheme as given."""
    for doubt in response.doubts:
        when = f"near {doubt.time:.1f} s{which}"
        if isinstance(doubt, Unconverged):
            size = f"about {max(doubt.error, 0.01):.0%}"
            yield f"peak {doubt.kind} did not converge {when}, and may be off by {size} {_where(doubt)}"
        elif isinstance(doubt, Reversal):
            yield (
                f'"{doubt.damper}" comes too near a reversal to tell whether it makes one {when}; '
                "under the skeleton-shift rule, that can change peaks by a few percent"
            )
        else:
            yield (
                f'"{doubt.damper}" slips fastest {when}, and as it stops its brace would ring too fast to follow, so '
                "peak accelerations may be low by 10% or more; for a rigid brace, leave its stiffness out"
            )
    for first, second in stuck_together(system, response.velocity):
        yield f'"{first}" and "{second}" stay stuck side by side{which}, so either may carry all the force'
    for gap in system.gaps:
        if gap.width is not None and gap.closing(response.probes).max() > gap.width:
            yield f'"{gap.first}" and "{gap.second}" close their gap{which}; pounding is not modelled'


def _where(doubt: Unconverged) -> str:
    owner = doubt.owner
    if isinstance(owner, Family):
        return f'in "{owner.owner.name}"'
    if isinstance(owner, Gap):
        return f'between "{owner.first}" and "{owner.second}"'
    level = "at floor" if doubt.kind in _AT_FLOORS else "in storey"
    return f'{level} {doubt.place + 1} of "{owner.building}", in {owner.axis}'
