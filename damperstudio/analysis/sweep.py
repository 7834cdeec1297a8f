"""Steady response to a rotating-mass exciter, by response history and by equivalent linearisation.

The force is m₀r·ω²·sin ωt. After Lee, "A Study on Forced Vibration Tests on a Structure with Stud Type of Vibration
Control Damper".
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from damperstudio.analysis.equivalent import without_hinges
from damperstudio.analysis.result_builder import ResultBuilder
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.modal.harmonic import steady_state
from damperstudio.engine.response import Histories
from damperstudio.engine.solve import responses
from damperstudio.engine.system import Case, Signal
from damperstudio.language import message
from damperstudio.model.dampers import Damper
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.sweep import SweepStudy

_SAMPLES = 96  # to a cycle
_CYCLES = (45, 150, 600, 2400)
# The motion is steady when its amplitudes vary by less than this over the last third of the cycles.
_STEADY = 0.003
_MOST_NUMBERS = 30_000_000  # of histories held at once


class _SteadyState(NamedTuple):
    """The amplitudes in m, each (storeys,), and the energy in J that each link takes in a cycle, at one frequency."""

    displacement: np.ndarray  # by floor
    drift: np.ndarray
    energy: np.ndarray  # by link, in a cycle


def run(inputs: Model, control: Control) -> Result:
    """Answers a sweep, for the scheme and the bare building.

    A nonlinear history gets the linearised curve beside it.
    """
    study = cast(SweepStudy, inputs.studies[0])
    layouts = [inputs.dampers, *([()] if inputs.dampers else [])]
    done = iter(range(1, len(layouts) * len(study.frequencies) + 1))
    sweeps = [
        _Sweep(inputs, dampers, control, lambda: control.report(next(done), len(layouts) * len(study.frequencies)))
        for dampers in layouts
    ]
    method = _Sweep.by_history if study.method == "history" else _Sweep.linearised
    numbers: Tree = {"frequencies": np.array(study.frequencies), "force": sweeps[0].force, **method(sweeps[0])}
    if len(sweeps) > 1:
        numbers["bare"] = method(sweeps[1])
    notices = [notice for sweep in sweeps for notice in sweep.notices]
    if study.method == "history" and not sweeps[0].system.is_linear:
        try:
            numbers["equivalent_linear"] = _Sweep(inputs, inputs.dampers, control, control.check).linearised()
        except SolverError as error:
            notices.append(
                Notice(
                    inputs.building(study.building).ref,
                    message("has no linearised curve, because {cause}", cause=str(error)),
                )
            )
    return Result(inputs, numbers, notices=tuple(dict.fromkeys(notices)))


class _Sweep:
    """One layout of dampers, at every frequency. `omega` (rad/s) and `force` (N) are (frequencies,)."""

    def __init__(
        self, inputs: Model, dampers: tuple[Damper, ...], control: Control, after_each: Callable[[], None]
    ) -> None:
        study = self.study = cast(SweepStudy, inputs.studies[0])
        self.dampers, self.control, self.after_each, self.owner = (
            dampers,
            control,
            after_each,
            inputs.building(study.building).ref,
        )
        self.system, elastic = without_hinges(assemble(inputs.buildings, dampers))
        self.floors = next(f for f in self.system.floors if (f.building, f.axis) == (study.building, study.direction))
        self.loading = self.system.pushing(study.building, study.direction, [study.floor])
        self.omega = 2 * np.pi * np.array(study.frequencies)
        self.force = study.mass_moment * self.omega**2
        self.notices = list(elastic)

    def _drifts(self, displacement: np.ndarray) -> np.ndarray:
        """(..., storeys) in m, along the exciter's direction, from displacements (..., n)."""
        return displacement @ self.system.recorders[self.floors.recorders["drift"], : self.system.size].T

    def _tree(self, points: list[_SteadyState]) -> Tree:
        """The results, each with a first axis over the frequencies."""
        displacement, drift, energy = (np.array(values) for values in zip(*points, strict=True))
        return {
            "drift_amplitude": drift,
            "displacement_amplitude": displacement,
            "amplitude_per_force": displacement / self.force[:, None],
            "dampers": ResultBuilder(self.system, self.dampers).by_damper({"cycle_energy": np.maximum(energy, 0)}),
        }

    def linearised(self) -> Tree:
        """The steady states, with each link's equivalent linear properties iterated on its own amplitude."""
        points = []
        for omega, force in zip(self.omega, self.force, strict=True):
            steady = steady_state(self.system, force * self.loading.forces[0], omega)
            u = steady.displacement
            points.append(_SteadyState(np.abs(u[self.floors.dofs]), np.abs(self._drifts(u)), steady.cycle_energy))
            self.after_each()
        return self._tree(points)

    def by_history(self) -> Tree:
        """Each frequency is run from rest, for longer and longer until its motion is steady."""
        if self.system.is_linear:
            return self.linearised()
        points: dict[int, _SteadyState] = {}
        width = 2 * (2 * self.system.size + len(self.system.count) + 5)
        lengths = [c for c in _CYCLES if c * _SAMPLES * width <= _MOST_NUMBERS] or [_CYCLES[0]]
        for cycles in lengths:
            waiting = [index for index in range(len(self.omega)) if index not in points]
            at_once = max(_MOST_NUMBERS // (cycles * _SAMPLES * width), 1)
            for first in range(0, len(waiting), at_once):
                self._run(waiting[first : first + at_once], cycles, cycles == lengths[-1], points)
        return self._tree([points[index] for index in sorted(points)])

    def _run(self, indices: list[int], cycles: int, last: bool, points: dict[int, _SteadyState]) -> None:
        """Runs the frequencies at `indices` for so many cycles, and adds to `points` those that are steady.

        On the `last` try the others are added too, with a warning.
        """
        # Straight lines between samples lose a little of a sine wave, which this factor gives back.
        wave = np.sin(2 * np.pi / _SAMPLES * np.arange(cycles * _SAMPLES + 1))[:, None] / np.sinc(1 / _SAMPLES) ** 2
        cases = [Case(self.system, Signal(2 * np.pi / self.omega[i] / _SAMPLES, self.force[i] * wave)) for i in indices]
        try:
            for position, response in responses(cases, self.loading, True, self.control):
                assert response.histories
                point, unsteadiness = self._last_cycle(response.histories, cycles)
                if unsteadiness > _STEADY and last:
                    words = message(
                        "at {frequency:g} Hz, its amplitude still varies by {change:.1%} after {cycles} cycles"
                        if self.dampers
                        else "at {frequency:g} Hz, bare, its amplitude still varies by {change:.1%} "
                        "after {cycles} cycles",
                        frequency=self.study.frequencies[indices[position]],
                        change=unsteadiness,
                        cycles=cycles,
                    )
                    self.notices.append(Notice(self.owner, words))
                if unsteadiness <= _STEADY or last:
                    points[indices[position]] = point
                    self.after_each()
        except SolverError as error:
            raise SolverError(
                message(
                    "at {frequency:g} Hz, {cause}",
                    frequency=self.study.frequencies[indices[error.run or 0]],
                    cause=str(error),
                )
            ) from None

    def _last_cycle(self, histories: Histories, cycles: int) -> tuple[_SteadyState, float]:
        """The last cycle, and the relative variation of drift amplitude over the last third.

        An amplitude is half the range.
        """
        tail = slice(-(cycles // 3) * _SAMPLES, None)
        u, force = histories.displacement[tail], histories.force[-_SAMPLES - 1 :]
        displacement, drift = (
            np.ptp(v.reshape(cycles // 3, _SAMPLES, -1), axis=1) / 2 for v in (u[:, self.floors.dofs], self._drifts(u))
        )
        stroke = u[-_SAMPLES - 1 :] @ self.system.transformation.T - force @ self.system.flexibility.T
        energy = np.trapezoid(force, stroke, axis=0)
        energy[energy < 1e-3 * np.ptp(force, axis=0) * np.ptp(stroke, axis=0)] = 0  # an elastic loop that barely closes
        point = _SteadyState(displacement[-1], drift[-1], energy)
        return point, float((np.ptp(drift, axis=0) / np.maximum(drift[-1], 0.2 * drift[-1].max() + 1e-7)).max())
