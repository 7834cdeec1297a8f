"""Estimates the error of a run's peaks from a second run at a longer time step (Richardson's estimate)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from damperstudio.engine.integrators.base import Outcome
from damperstudio.engine.response import Histories, Unconverged
from damperstudio.engine.system import EDGE, Floors, Gap, LinkGroup, System

# The error that is promised in a peak, and in one of acceleration.
PROMISED, _PROMISED_IN_ACCELERATION = 0.01, 0.03
# A peak under this share of the largest of its kind is allowed the absolute error of one that large.
_SMALL = 0.2
_MOTION = ("displacement", "drift", "closing distance")  # not shown
_OF_LINKS = ("force", "deformation", "stroke", "velocity", "energy")
STILL = 1e-4  # m/s
# Hinges are solved to a tolerance, which stirs a symmetric frame across its shaking. Its negligible peaks are so much
# larger.
_WITH_HINGES = 100


class _Kind(NamedTuple):
    """Peaks of one kind and owner: `part` of the array that starts at `offset` in `Outcome.peaks`."""

    name: str
    owner: Floors | Gap | LinkGroup
    offset: int
    part: slice
    promised: float
    ratio: float  # the difference from a run at twice the step, as a multiple of the error


class ErrorEstimate:
    """For one system. Errors are given as shares of the error that is promised, so 1 is the limit.

    `rigid` (l,) marks its rigidly mounted links. With `motion_only`, only displacements and drifts are looked at.
    """

    def __init__(self, system: System, rigid: np.ndarray, motion_only: bool) -> None:
        self.system = system
        self.kinds = [kind for kind in _kinds(system, rigid) if kind.name in _MOTION or not motion_only]
        self.of_motion = np.array([kind.name in _MOTION for kind in self.kinds])
        self._sizes = np.array([kind.part.stop - kind.part.start for kind in self.kinds])
        self._starts = self._sizes.cumsum() - self._sizes
        shifts = np.array([kind.offset + kind.part.start for kind in self.kinds]) - self._starts
        self._entries = np.arange(self._sizes.sum()) + shifts.repeat(self._sizes)
        self._allowed = np.array([kind.ratio * kind.promised for kind in self.kinds]).repeat(self._sizes)
        # Where a building is stuck fast, peaks are mere rounding. The bounds are a micrometre, and 10⁻⁴ g on a floor.
        force = 1e-3 * system.mass.min()
        least = {"shear": force, "force": force, "energy": 1e-3 * force, "acceleration": 1e-3, "velocity": STILL}
        self._negligible = np.array([least.get(kind.name.split()[-1], 1e-6) for kind in self.kinds])
        if system.hinges:
            is_of_floors = [isinstance(kind.owner, Floors) for kind in self.kinds]
            self._negligible[is_of_floors] *= np.where(self._negligible[is_of_floors] == force, 10, 1) * _WITH_HINGES

    def errors(self, coarse: Outcome, fine: Outcome) -> np.ndarray:
        """(kinds,): the largest error that is likely among the finer run's peaks of each kind."""
        return np.maximum.reduceat(self._by_peak(coarse, fine), self._starts)

    def _by_peak(self, coarse: Outcome, fine: Outcome) -> np.ndarray:
        peaks = fine.peaks[self._entries]
        sizes = np.abs(peaks)
        least = np.maximum(_SMALL * np.maximum.reduceat(sizes, self._starts), self._negligible)
        # For other ratios of the steps, this lies between what errors of first and of second order would give.
        apart = (fine.run.steps / coarse.run.steps - 1) ** 1.3
        return np.abs(peaks - coarse.peaks[self._entries]) / (
            apart * self._allowed * np.maximum(sizes, least.repeat(self._sizes))
        )

    def unconverged(self, coarse: Outcome, fine: Outcome, histories: Histories, limit: float) -> Iterator[Unconverged]:
        """For each kind of peak whose error is over `limit`: its largest relative error, and the time of that peak."""
        errors = self._by_peak(coarse, fine)
        for kind, start, size in zip(self.kinds, self._starts, self._sizes, strict=True):
            place = int(errors[start : start + size].argmax())
            if (error := float(errors[start + place])) > limit:
                time = float(np.abs(self._history(kind, place, histories)).argmax() * histories.dt)
                yield Unconverged(kind.owner, kind.name, place, time, error * kind.promised)

    def _history(self, kind: _Kind, place: int, histories: Histories) -> np.ndarray:
        """(t,) of one quantity, to a factor. For a damper's energy it is the power."""
        system, u, f, index = self.system, histories.displacement, histories.force, kind.part.start + place
        if kind.name in ("displacement", "acceleration"):
            return np.asarray(getattr(histories, kind.name)[:, index])
        if not isinstance(kind.owner, LinkGroup):
            return system.recorded(u, f, histories.effects, slice(index, index + 1))[:, 0]
        stroke = u @ system.transformation[index] - f @ system.flexibility[index]
        rate, force = np.gradient(stroke), f[:, index]
        series = force, stroke + system.braces[index] * force, stroke, rate, force * rate
        return series[_OF_LINKS.index(kind.name.split()[-1])]


def jumping_links(system: System, rigid: np.ndarray) -> np.ndarray:
    """(l,): the rigidly mounted links whose force jumps as they stop, which makes the accelerations jump."""
    return rigid & np.concatenate([np.zeros(0, bool), *(group.material.stops_abruptly() for group in system.groups)])


def _kinds(system: System, rigid: np.ndarray) -> Iterator[_Kind]:
    """The method is of second order, so the ratio is 3 for a smooth response. It is less where that order is lost.

    Where accelerations jump, so do the storeys' shears with their devices, and nothing is promised of either.
    """
    n, links = system.size, len(system.count)
    jumps = jumping_links(system, rigid).any()
    rigid_nonlinear = any(rigid[group.links].any() and not group.material.is_linear for group in system.groups)
    usual = 1.5 if rigid_nonlinear else 2.5
    for floors in system.floors:
        yield _Kind("displacement", floors, 0, floors.dofs, PROMISED, usual)
        if not jumps:
            yield _Kind("acceleration", floors, n, floors.dofs, _PROMISED_IN_ACCELERATION, 2.0)
        for name, rows in floors.recorders.items():
            if not (jumps and name == "shear"):
                yield _Kind(
                    "drift" if name.startswith(EDGE) else name.replace("_", " "), floors, 2 * n, rows, PROMISED, usual
                )
    for gap in system.gaps:
        yield from (_Kind("closing distance", gap, 2 * n, rows, PROMISED, usual) for rows in gap.recorders)  # not shown
    for group in system.groups:
        # As a link yields or slips, the velocities of those that it is coupled to jump too, for part of a step.
        abrupt = not group.material.is_viscous and (jumps or system.is_coupled[group.links].any())
        of_velocity = 1 if abrupt else min(usual, 2)
        for place, name in enumerate(_OF_LINKS if group.owner.table == "damper" else ()):
            offset = 2 * n + len(system.recorders) + place * links
            ratio = of_velocity if name == "velocity" else usual
            yield _Kind(f"damper {name}", group, offset, group.links, PROMISED, ratio)  # not shown
