"""Estimates the error in a run's peaks, from another run at twice its step."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from damperstudio.engine.chain import Chain
from damperstudio.engine.kernels.laws import BILINEAR, STICKY_EXPONENT
from damperstudio.engine.laws import KelvinVoigt, PowerLaw, SkeletonShift
from damperstudio.engine.pace import Pace, can_spike, pace_of
from damperstudio.engine.packing import Packed
from damperstudio.engine.stepping import Outcome
from damperstudio.engine.sticking import sticks
from damperstudio.engine.system import EDGES, Family, Floors, Gap, Ringing, Unconverged

# A peak under this share of the largest of its kind is allowed the absolute error of one that large.
_SMALL = 0.2
_ESSENTIAL = ("displacement", "drift")
# A ceiling is a bound, where the other errors are estimates, so only this share of it counts.
_OF_CEILING = 2 / 3
# In s/m. A call that is nearer than this is the stir of a storey that is stuck, which no step will settle.
_STIR = 1e6
_STILL = 1e-4  # m/s


class _Group(NamedTuple):
    """Peaks of one kind and owner. They are the `part` of a run's row that starts at `offset`."""

    name: str
    offset: int
    part: slice
    ratio: int  # the difference between two runs, as a multiple of the finer one's error
    owner: Floors | Gap | Family


class CloseCall(NamedTuple):
    risk: int  # the place of the nearest among a run's risks
    resolvable: bool  # whether a shorter step could help


def _jumping(packed: Packed, family: Family) -> np.ndarray:
    """Which of a family that sticks have a ceiling on their velocity. Braced friction's is found exactly."""
    law = family.law
    return law.exponent <= STICKY_EXPONENT if isinstance(law, PowerLaw) else packed.rigid[family.links]


def _velocity_ratio(packed: Packed, family: Family) -> int:
    """A device's velocity jumps at the corners of its law, and all but jumps where a valve opens."""
    law = family.law
    if packed.laws[family.links.start] != BILINEAR and (not isinstance(law, PowerLaw) or sticks(law)):
        return 2 if isinstance(law, KelvinVoigt | PowerLaw) else 1
    return 3 if isinstance(packed.layout, Chain) else 2  # only that kernel has it to second order at a run's end


def _groups(packed: Packed, pace: Pace) -> list[_Group]:
    system = packed.system
    n, links = system.size, len(system.count)
    groups: list[_Group] = []
    sticky = packed.first_order and any(sticks(family.law) for family in system.families)
    usual, of_acceleration = (1 if sticky else 2, 1) if packed.first_order else (3, 3)
    for floors in system.floors:
        groups.append(_Group("displacement", 0, floors.motions, usual, floors))
        groups.append(_Group("acceleration", n, floors.motions, of_acceleration, floors))
        groups += [
            _Group("drift" if name in EDGES else name.replace("_", " "), 2 * n, rows, usual, floors)
            for name, rows in floors.probes.items()
        ]
    groups += [_Group("closing distance", 2 * n, rows, usual, gap) for gap in system.gaps for rows in gap.probes]
    for family in system.families:
        if family.owner.table == "damper":
            velocity = 1 if packed.first_order else min(_velocity_ratio(packed, family), 3 - (pace.stretch > 1))
            for place, name in enumerate(("force", "deformation", "stroke", "velocity", "energy")):
                offset, ratio = 2 * n + len(system.probes) + place * links, velocity if name == "velocity" else usual
                groups.append(_Group(f"damper {name}", offset, family.links, ratio, family))
    return groups


class Yardstick:
    """Which of a system's peaks must converge, in groups of a kind. `essential` ones must, or the run fails."""

    def __init__(self, packed: Packed, motion_only: bool) -> None:
        system = packed.system
        n, links = system.size, len(system.count)
        self.pace, self.can_spike = pace_of(packed, motion_only), can_spike(packed)
        groups = [group for group in _groups(packed, self.pace) if group.name in _ESSENTIAL or not motion_only]
        self.names, self._owners = [group.name for group in groups], [group.owner for group in groups]
        self.essential = np.array([name in _ESSENTIAL for name in self.names])
        # Which of the risks are ceilings, and the entries of their peaks.
        covered = n if isinstance(packed.layout, Chain) else n + len(system.probes) + links
        ceilings = [(links + k, n + k) for k in range(covered * packed.first_order)]
        self._velocities_on_stiff_braces: dict[str, np.ndarray] = {}
        for family in system.families:
            if sticks(family.law):
                own = family.links.start + _jumping(packed, family).nonzero()[0]
                velocities = 2 * n + len(system.probes) + 3 * links + own
                ceilings += zip(own, velocities, strict=True)
                if not motion_only and (stiff := packed.rigid[own] & (system.braces[own] > 0)).any():
                    self._velocities_on_stiff_braces[family.owner.name] = velocities[stiff]
        self._ceilings = np.array(ceilings, int).reshape(-1, 2).T
        self._skeletons = [family for family in system.families if isinstance(family.law, SkeletonShift)]
        self._sizes = np.array([group.part.stop - group.part.start for group in groups])
        self._starts = self._sizes.cumsum() - self._sizes
        shifts = np.array([group.offset + group.part.start for group in groups]) - self._starts
        self._entries = np.arange(self._sizes.sum()) + shifts.repeat(self._sizes)
        self._ratios = np.array([group.ratio for group in groups]).repeat(self._sizes)
        # Where a building is stuck fast, peaks are mere rounding. The bounds are a micrometre, and 10⁻⁴ g on a floor.
        self._lightest = system.mass.min()
        force = 1e-3 * self._lightest
        by_kind = {"shear": force, "force": force, "energy": 1e-3 * force, "acceleration": 1e-3, "velocity": _STILL}
        self._negligible = np.array([by_kind.get(name.split()[-1], 1e-6) for name in self.names])

    def rounding(self, outcome: Outcome) -> float:
        """The relative error that single precision could leave in accelerations, where great forces all but balance."""
        if "acceleration" not in self.names:
            return 0.0
        packed, n = outcome.trial.packed, outcome.trial.packed.system.size
        system, accelerations, start = packed.system, outcome.row[n : 2 * n], 2 * n + len(packed.system.probes)
        noise = 1e-6 * outcome.row[4 * n : 5 * n].max()  # of the storeys' shears
        if packed.first_order:
            noise += 1e-4 * (outcome.row[start : start + len(system.count)] * system.count)[packed.rigid].max()
        return float(noise / self._lightest / max(accelerations.min(), _SMALL * accelerations.max(), 1e-3))

    def errors(self, coarse: Outcome, fine: Outcome) -> np.ndarray:
        """The largest relative error that is likely in each group of the finer run."""
        return np.maximum.reduceat(np.maximum(*self._shortfalls(coarse, fine)), self._starts)

    def _shortfalls(self, coarse: Outcome, fine: Outcome) -> tuple[np.ndarray, np.ndarray | float]:
        """Each entry's relative error, from the difference between the runs, and from its ceiling."""
        peaks = fine.row[self._entries]
        sizes = np.abs(peaks)
        floors = np.maximum(_SMALL * np.maximum.reduceat(sizes, self._starts), self._negligible)
        sizes = np.maximum(sizes, floors.repeat(self._sizes))
        errors = np.abs(peaks - coarse.row[self._entries]) / self._ratios / sizes
        if not self._ceilings.size:
            return errors, 0.0
        (risks, entries), hidden = self._ceilings, np.zeros(len(fine.row))
        hidden[entries] = _OF_CEILING * (fine.risks[risks] - fine.row[entries])
        return errors, hidden[self._entries] / sizes

    def unconverged(self, coarse: Outcome, fine: Outcome, allowed: float) -> Iterator[Unconverged]:
        """The worst peak of each group whose error is over that `allowed`. It came when it, or its ceiling, did."""
        differences, hidden = self._shortfalls(coarse, fine)
        errors, (risks, entries) = np.maximum(differences, hidden), self._ceilings
        for name, owner, start, size in zip(self.names, self._owners, self._starts, self._sizes, strict=True):
            place = int(errors[start : start + size].argmax())
            error, entry = float(errors[start + place]), self._entries[start + place]
            if error <= allowed:
                continue
            if error > differences[start + place]:
                time, error = fine.time_of_risk(risks[entries == entry][0]), error / _OF_CEILING
            else:
                time = (coarse if coarse.trial.dated and coarse.row[entry] > fine.row[entry] else fine).time_of(entry)
            yield Unconverged(owner, name, place, time, error)

    def close_calls(self, coarse: Outcome, fine: Outcome) -> dict[str, CloseCall]:
        """The entries that come nearer to a reversal than the runs can tell."""
        found = {}
        for family in self._skeletons:
            before, now = coarse.risks[family.links], fine.risks[family.links]
            if (open_ := (np.abs(now - before) > before / 2) | (now > _STIR)).any():
                nearest = family.links.start + int(np.where(open_, now, -1).argmax())
                found[family.owner.name] = CloseCall(nearest, bool((now[open_] <= _STIR).any()))
        return found

    def ringing(self, fine: Outcome) -> Iterator[Ringing]:
        """The entries that slip, and so would set their braces ringing."""
        for name, entries in self._velocities_on_stiff_braces.items():
            if fine.row[fastest := entries[fine.row[entries].argmax()]] > _STILL:
                yield Ringing(name, fine.time_of(fastest))
