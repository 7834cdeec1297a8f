"""Time histories of a linear system: by the modes that the load excites, by all of them, or by the exponential."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from damperstudio.engine.accelerated.modal.balance import BRACE, COEFFICIENT, COUNT, STIFFNESS, balance, distinct_rows
from damperstudio.engine.accelerated.modal.excited import MOST_STATES, excited_modes
from damperstudio.engine.accelerated.modal.superposition import step_modes
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.materials.kelvin_voigt import KelvinVoigt
from damperstudio.engine.modal.exponential import step_exactly
from damperstudio.engine.modal.statespace import StateSpace
from damperstudio.engine.pool import as_finished
from damperstudio.engine.response import ENERGY_PARTS, Histories, Response, balanced
from damperstudio.engine.system import Case, Loading, Signal, System
from damperstudio.language import message

_WORST_CONDITION = 1e4
_BALANCE_TOLERANCE = 1e-3
_ENERGIES = ("input", *ENERGY_PARTS)
_UNIT_GAINS = np.ones((1, MOST_STATES), complex)


def linear_responses(
    cases: Sequence[Case], loading: Loading, keep: bool, control: Control
) -> Iterator[tuple[int, Response]]:
    """The response in each case, with its position, as it ends."""
    if len(cases) == 1:
        return iter([(0, LinearSolver(cases[0].system, loading, keep, control).respond(cases[0].signal, 0))])
    systems = {id(case.system): case.system for case in cases}
    solvers = dict(as_finished(lambda key: LinearSolver(systems[key], loading, keep, control), list(systems)))
    return as_finished(lambda i: solvers[id(cases[i].system)].respond(cases[i].signal, i), range(len(cases)))


class Outputs:
    """The output matrix of one method of solution: `rows` are weights on its states and then the signal.

    They give u, the absolute accelerations, the recorders; the links' forces, deformations, strokes and velocities; and
    last u̇, whose peaks are not wanted. `step` is given the distinct rows, the signal, and room for any states to keep.
    """

    def __init__(self, rows: np.ndarray, dofs: int, step: Callable[..., tuple[np.ndarray, np.ndarray]]) -> None:
        self.rows, self.step = rows, step
        self.distinct, self.repeats, self.sizes = distinct_rows(rows[:-dofs])


class LinearSolver:
    """Response histories of one linear system, exact for a signal that is linear between samples."""

    def __init__(self, system: System, loading: Loading, keep: bool, control: Control) -> None:
        self.system, self.loading, self.keep, self.control = system, loading, keep, control
        self.links = np.empty((4, len(system.count)))
        for group in system.groups:
            assert isinstance(group.material, KelvinVoigt)
            own = self.links[:, group.links]
            own[STIFFNESS], own[COEFFICIENT], own[BRACE] = (
                group.material.stiffness,
                group.material.coefficient,
                group.brace,
            )
        self.links[COUNT] = system.count
        self._space: StateSpace | None = None
        self._outputs = {0: self._by_excited_modes()}
        if not self._outputs[0]:
            next(self._methods())

    @property
    def space(self) -> StateSpace:
        if self._space is None:
            self._space = StateSpace(self.system)
        return self._space

    def respond(self, signal: Signal, index: int) -> Response:
        """By the fastest method whose energy balances. Raises SolverError, with `index` as its run."""
        for outputs in self._methods():
            response = self.respond_with(outputs, signal)
            if response.energy["error"] <= _BALANCE_TOLERANCE:
                return response
        raise SolverError(
            message(
                "the energy is off by {error:.1%} at the end, {duration:.4g} s; look for a stiffness, mass or "
                "coefficient that is far out of scale",
                error=response.energy["error"],
                duration=signal.duration,
            ),
            index,
        )

    def _methods(self) -> Iterator[Outputs]:
        """The methods that suit the system, the fastest first. Each is prepared when it is first needed."""
        for number, method in enumerate((self._by_excited_modes, self._by_all_modes, self._by_exponential)):
            if number not in self._outputs:
                self._outputs[number] = method()
            if outputs := self._outputs[number]:
                yield outputs

    def _by_excited_modes(self) -> Outputs | None:
        """By a Krylov reduction, which needs a load of one channel."""
        system, forces = self.system, self.loading.forces
        if len(forces) > 1:
            return None
        matrices = (
            system.mass,
            system.damping,
            system.stiffness,
            system.transformation,
            system.flexibility,
            system.recorders,
        )
        roots, pairs, rows = excited_modes(
            *matrices, self.links, forces, self.loading.ground, system.highest_fundamental
        )
        return self._by_modes(roots, pairs, _UNIT_GAINS[:, : len(roots)], rows) if len(roots) else None

    def _by_all_modes(self) -> Outputs | None:
        """By every complex mode, unless roots are nearly repeated."""
        return self.by_some_modes(np.arange(self.space.size)) if self.space.modes.condition < _WORST_CONDITION else None

    def by_some_modes(self, used: np.ndarray) -> Outputs:
        """By modal truncation.

        `used` are positions in `space.modes.roots`; a complex pair is named by its upper root.
        """
        modes, size, rows = self.space.modes, self.space.size, self._state_rows()
        used = np.sort(used)
        upper, real = used[modes.roots[used].imag > 0], used[modes.roots[used].imag == 0]
        chosen, pairs = np.concatenate([upper, real]), len(upper)
        gains = np.ascontiguousarray((modes.left[chosen] @ self.space.inputs(self.loading)).T, dtype=complex)
        gains[:, pairs:] = gains[:, pairs:].real
        shapes = np.hstack([2 * modes.right[:, upper].real, modes.right[:, real].real, -2 * modes.right[:, upper].imag])
        rows = np.hstack([rows[:, :size] @ shapes, rows[:, size:]])
        return self._by_modes(modes.roots[chosen], pairs, gains, rows)

    def _by_modes(self, roots: np.ndarray, pairs: int, gains: np.ndarray, rows: np.ndarray) -> Outputs:
        flag = self.control.flag

        def step(weights: np.ndarray, signal: Signal, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return step_modes(roots, pairs, gains, weights, signal.for_kernel(), signal.dt, kept, flag)

        return Outputs(rows, self.system.size, step)

    def _by_exponential(self) -> Outputs:
        step = partial(step_exactly, self.space, self.space.inputs(self.loading), control=self.control)
        return Outputs(self._state_rows(), self.system.size, step)

    def _state_rows(self) -> np.ndarray:
        """(outputs, states + channels): the rows of `Outputs`, on the states of `space`."""
        space, n = self.space, self.system.size
        links = space.force, space.deformation, space.stroke, space.velocity
        rows = np.vstack([np.eye(n, space.size), space.matrix[space.v], space.recorders, *links, space.matrix[space.u]])
        direct = np.zeros((len(rows), len(self.loading.forces)))
        direct[space.v] = space.direct_acceleration(self.loading)
        return np.hstack([rows, direct])

    def respond_with(self, outputs: Outputs, signal: Signal) -> Response:
        """The response by one method, unchecked: where modes are left out, the energy need not balance."""
        system, n, count = self.system, self.system.size, len(self.system.count)
        kept = np.empty((len(signal.values) * self.keep, outputs.rows.shape[1] - len(self.loading.forces)))
        peaks, moments = outputs.step(outputs.distinct, signal, kept)
        self.control.check()
        matrices = system.mass, system.damping, system.stiffness, system.flexibility
        found, energies = balance(
            outputs.rows, moments, peaks, outputs.repeats, outputs.sizes, *matrices, self.links, self.loading.forces
        )
        at = 2 * n + len(system.recorders)
        return Response(
            displacement=found[:n],
            acceleration=found[n : 2 * n],
            recorded=found[2 * n : at],
            force=found[at : at + count],
            deformation=found[at + count : at + 2 * count],
            stroke=found[at + 2 * count : at + 3 * count],
            velocity=found[at + 3 * count : at + 4 * count],
            work=found[at + 4 * count : at + 5 * count],
            plastic=found[at + 5 * count : at + 6 * count],
            last=found[at + 6 * count :],
            energy=balanced(dict(zip(_ENERGIES, energies, strict=False)), energies[-1]),
            histories=self._histories(outputs.rows, kept, signal) if self.keep else None,
        )

    def _histories(self, rows: np.ndarray, states: np.ndarray, signal: Signal) -> Histories:
        """From `states` (samples, states).

        Energies are sums over the samples, for plotting; the response's are exact.
        """
        system, n, count = self.system, self.system.size, len(self.system.count)
        known, ends = np.hstack([states, signal.values]), len(rows) - n - count * np.arange(4, -1, -1)
        u, acceleration, _, *others = np.split(rows, [n, 2 * n, *ends])
        u, acceleration, force, deformation, stroke, rate, v = (known @ each.T for each in (u, acceleration, *others))

        def accumulated(power: np.ndarray) -> np.ndarray:
            return (np.cumsum(power) - (power + power[0]) / 2) * signal.dt

        stored = (self.links[STIFFNESS] * stroke**2 + force * (deformation - stroke)) @ system.count / 2
        energy = {
            "input": accumulated(((signal.values @ self.loading.forces) * v).sum(axis=1)),
            "kinetic": v**2 @ system.mass / 2,
            "strain": system.strain_energy(u, force),
            "inherent": accumulated(((v @ system.damping) * v).sum(axis=1)),
            "yielding": np.zeros(len(u)),
            "dampers": stored + accumulated(rate**2 @ (system.count * self.links[COEFFICIENT])),
        }
        return Histories(signal.dt, u, acceleration, force, energy)
