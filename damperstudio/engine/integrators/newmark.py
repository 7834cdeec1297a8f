"""Newmark's implicit method with Newton's iteration, in plain numpy: the reference for every fast path.

It follows Chopra, "Dynamics of Structures", tables 16.2.2 and 16.3.3, and shapes and units are as in system.py. Only
the links are nonlinear, so the iteration is on their forces alone, and the effective stiffness is inverted once.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from damperstudio.engine.control import Control
from damperstudio.engine.integrators.base import Outcome, Run, rigid_links
from damperstudio.engine.materials.base import Arrays

_TOLERANCE = 1e-6  # of the largest link force so far
_NEWTON_ITERATIONS, _MOST_ITERATIONS = 30, 3000


class Newmark:
    def integrate(self, more: Callable[[], Sequence[Run]], control: Control) -> Iterator[Outcome]:
        while runs := more():
            yield from (newmark(run, control) for run in runs)


def newmark(run: Run, control: Control) -> Outcome:
    """By constant average acceleration.

    That would ring for ever on a rigid link that sticks. With a nonlinear one, γ = 3/2 and β = 1, which damp the
    ringing out in two steps, but make the error fall only in proportion to the step.
    """
    system, dt = run.system, run.time_step
    assert not system.hinges, "hinges are checked against OpenSees, and are not stepped here"
    m, c, k, b = np.diag(system.mass), system.damping, system.stiffness, system.transformation
    rigid = rigid_links(system)
    can_stick = any(rigid[group.links].any() and not group.material.is_linear for group in system.groups)
    gamma, beta = (1.5, 1.0) if can_stick else (0.5, 0.25)
    signal = run.signal.at(dt * np.arange(run.steps + 1))
    p = signal @ run.loading.forces

    a1 = m / (beta * dt**2) + gamma / (beta * dt) * c
    a2 = m / (beta * dt) + (gamma / beta - 1) * c
    a3 = (1 / (2 * beta) - 1) * m + dt * (gamma / (2 * beta) - 1) * c
    k_hat_inverse = np.linalg.inv(k + a1)
    u_per_force = k_hat_inverse @ (b.T * system.count)
    links = _Links(run, system.flexibility + b @ u_per_force, theta=1.0 if can_stick else 0.5)

    u, v = np.zeros(system.size), np.zeros(system.size)
    a = np.zeros(system.size) if can_stick else p[0] / system.mass
    rows = [(u, v, p[0] / system.mass, links.force, links.stroke)]
    for i in range(1, run.steps + 1):
        control.check()
        u_free = k_hat_inverse @ (p[i] + a1 @ u + a2 @ v + a3 @ a)
        imposed = 0 if run.loading.deformations is None else signal[i] @ run.loading.deformations
        if not links.step(i, b @ u_free + imposed):
            break
        u_next = u_free - u_per_force @ links.force
        a_next = (u_next - u) / (beta * dt**2) - v / (beta * dt) - (1 / (2 * beta) - 1) * a
        u, v, a = u_next, v + dt * ((1 - gamma) * a + gamma * a_next), a_next
        rows.append((u, v, a, links.force, links.stroke))
    return _outcome(run, signal[: len(rows)], links.states(), *map(np.array, zip(*rows, strict=True)))


class _Links:
    """Solves d = free − G f together with the materials, where G (l, l) is the flexibility within one step.

    A viscous device's stroke changes by dt·((1 − θ)·ḋ at the start + θ·ḋ at the end).
    """

    def __init__(self, run: Run, flexibility: np.ndarray, theta: float) -> None:
        self.run, self.groups, self.flexibility = run, run.system.groups, flexibility
        self.own = flexibility.diagonal()
        self.parameters = [group.material.parameters(self.own[group.links]) for group in self.groups]
        self.state: list[Arrays] = [(np.zeros(len(g.places)),) * len(g.material.state_names) for g in self.groups]
        self.theta = np.concatenate(
            [[], *([theta if g.material.is_viscous else 1] * len(g.places) for g in self.groups)]
        )
        self.force, self.stroke, self.velocity = np.zeros((3, len(self.own)))
        self.compliance, self.peak = self.own.copy(), 0.0

    def step(self, number: int, free: np.ndarray) -> bool:
        """Finds and commits the forces at the end of a step. Returns whether they converged."""
        dt, own = self.run.time_step, self.own
        start, span = self.stroke + (1 - self.theta) * dt * self.velocity, self.theta * dt
        force, stroke, compliance = self.force, self.stroke + dt * self.velocity, self.compliance
        for iteration in range(_MOST_ITERATIONS):
            # Should Newton's method cycle, half steps at a fixed slope converge more slowly but surely.
            newton = iteration < _NEWTON_ITERATIONS or iteration % 100 < 10
            slope, share = (compliance, 1.0) if newton else (own, 0.5)
            linear = np.linalg.solve(self.flexibility + np.diag(slope), free - stroke + slope * force)
            # Back to each material's own law, along the line of its own flexibility.
            deformation = share * (free - self.flexibility @ linear + own * linear) + (1 - share) * (
                stroke + own * force
            )
            force, stiffness, damping, state = self._update(
                number, deformation, (deformation - start) / own, span / own
            )
            stroke = deformation - own * force
            compliance = 1 / np.clip(stiffness + damping / span, 1e-6 / own, 1e6 / own)
            peak = np.abs(force).max(initial=self.peak)
            if np.abs(force - linear).max(initial=0) <= _TOLERANCE * peak:
                self.force, self.stroke, self.velocity = force, stroke, (stroke - start) / span
                self.state, self.compliance, self.peak = state, compliance, peak
                return True
        return False

    def _update(self, number: int, *step: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[Arrays]]:
        answers, states = np.zeros((3, len(self.own))), []
        for group, parameters, state in zip(self.groups, self.parameters, self.state, strict=True):
            if self.run.varying is not None:
                given = tuple(self.run.varying[number, group.links].T)
                parameters = given + parameters[len(given) :]
            *answers[:, group.links], new = group.material.update(parameters, state, *(x[group.links] for x in step))
            states.append(new)
        return answers[0], answers[1], answers[2], states

    def states(self) -> dict[str, np.ndarray]:
        found: dict[str, np.ndarray] = {}
        for group, state in zip(self.groups, self.state, strict=True):
            for name, values in zip(group.material.state_names, state, strict=True):
                found.setdefault(name, np.zeros(len(self.own)))[group.links] = values
        return found


def _outcome(run: Run, signal: np.ndarray, states: dict[str, np.ndarray], *histories: np.ndarray) -> Outcome:
    """Peaks and energies, from u, u̇, ü, f and d at every step."""
    system, dt, (u, v, a, f, d) = run.system, run.time_step, histories

    def work(force: np.ndarray, displacement: np.ndarray) -> np.ndarray:
        steps = (force[1:] + force[:-1]) / 2 * np.diff(displacement, axis=0)
        return np.cumsum(np.concatenate([0 * force[:1], steps]), axis=0)

    absolute, deformation = a + signal @ run.loading.ground, d + f * system.braces
    on_links, storeys = work(f, deformation), system.storey_links
    sums = [
        work(signal @ run.loading.forces, u).sum(axis=1),
        work(v @ system.damping, u).sum(axis=1),
        v**2 @ system.mass / 2,
        on_links[:, :storeys].sum(axis=1),
        on_links[:, storeys:] @ system.count[storeys:],
    ]
    series = u, absolute, np.hstack([u, f]) @ system.recorders.T, f, deformation, d, np.diff(d, axis=0) / dt
    plastic = states.get("cumulative_plastic", np.zeros(len(system.count)))
    peaks = np.concatenate([*(np.abs(each).max(axis=0, initial=0) for each in series), on_links[-1], plastic])
    whole = np.column_stack([u, f, *sums, absolute])
    kept = whole[:: int(run.substeps)] if run.keep else None
    failed_at = None if len(u) > run.steps else len(u) * dt
    return Outcome(run, peaks, whole[-1, : -system.size], float(sums[0].max()), states, kept, failed_at)
