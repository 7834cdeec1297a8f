"""What a reader must know before trusting one run's peaks, in words."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from damperstudio.engine.control import SolverError
from damperstudio.engine.response import Response, Unconverged, UnresolvedReversal
from damperstudio.engine.system import Gap, LinkGroup, System
from damperstudio.language import Message, joined, message

_AT_FLOORS = ("displacement", "acceleration")
_STUCK = 1e-3  # m/s
_UNCONVERGED = {
    "displacement": message("peak displacement did not converge"),
    "acceleration": message("peak acceleration did not converge"),
    "drift": message("peak drift did not converge"),
    "shear": message("peak shear did not converge"),
    "frame_shear": message("peak frame shear did not converge"),
    "closing_distance": message("peak closing distance did not converge"),
    "damper_force": message("peak damper force did not converge"),
    "damper_deformation": message("peak damper deformation did not converge"),
    "damper_stroke": message("peak damper stroke did not converge"),
    "damper_velocity": message("peak damper velocity did not converge"),
    "damper_energy": message("peak damper energy did not converge"),
}
# Each follows a warning, to say what was run.
WITH_NO_DAMPERS = message(", with no dampers")
AT_BOUND = {"nominal": "", "upper": message(", at the upper bound"), "lower": message(", at the lower bound")}


def cautions(system: System, response: Response, which: str) -> Iterator[str]:
    """Warnings of peaks that did not converge, of indeterminate forces, and of pounding.

    `which` says what was run, if it was not the scheme as given.
    """
    if response.collapse:
        fall = joined("", [str(response.collapse), which])
        yield message("{fall}; its peaks are those up to then, and a mean of them is too small", fall=fall)
    for caution in response.cautions:
        if isinstance(caution, Unconverged):
            yield message(
                "{failure} near {time:.1f} s{which}, and may be off by about {error:.0%} {where}",
                failure=_UNCONVERGED[caution.kind.replace(" ", "_")],
                time=caution.time,
                which=which,
                error=max(caution.error, 0.01),
                where=_where(caution),
            )
        elif isinstance(caution, UnresolvedReversal):
            yield (
                message(
                    '"{damper}" comes too near a reversal to tell whether it makes one near {time:.1f} s{which}; '
                    "under the skeleton-shift rule, that can change peaks by a few percent",
                    damper=caution.damper,
                    time=caution.time,
                    which=which,
                )
            )
        else:
            yield (
                message(
                    '"{damper}" slips{which} on a brace so stiff that it counts as rigid, so peak accelerations leave'
                    " out the brace's ringing; for a rigid brace, leave its stiffness out",
                    damper=caution.damper,
                    which=which,
                )
            )
    for first, second in _stuck_together(system, response.velocity):
        yield message(
            '"{first}" and "{second}" stay stuck side by side{which}, so either may carry all the force',
            first=first,
            second=second,
            which=which,
        )
    for gap in system.gaps:
        if gap.width is not None and gap.closing(response.recorded).max() > gap.width:
            yield message(
                '"{first}" and "{second}" close their gap{which}; pounding is not modelled',
                first=gap.first,
                second=gap.second,
                which=which,
            )


def fall_in(caution: str) -> str | None:
    """Where and when a building collapses, if that is what one of `cautions` warns of."""
    return caution.values.get("fall") if isinstance(caution, Message) else None


def under_record(name: str, which: str, error: SolverError) -> SolverError:
    """The error, saying which run it is of."""
    return SolverError(message('under record "{name}"{which}, {cause}', name=name, which=which, cause=str(error)))


def _where(peak: Unconverged) -> str:
    """The damper, gap, floor or storey that has this peak, in words."""
    owner = peak.owner
    if isinstance(owner, LinkGroup):
        return message('in "{damper}"', damper=owner.owner.name)
    if isinstance(owner, Gap):
        return message('between "{first}" and "{second}"', first=owner.first, second=owner.second)
    return message(
        'at floor {level} of "{building}", in {axis}'
        if peak.kind in _AT_FLOORS
        else 'in storey {level} of "{building}", in {axis}',
        level=peak.place + 1,
        building=owner.building,
        axis=owner.axis,
    )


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
