"""The steady response of a system to a harmonic load, with nonlinear links replaced by equivalent linear ones."""

from typing import NamedTuple

import numpy as np

from damperstudio.engine.control import SolverError
from damperstudio.engine.system import System
from damperstudio.language import message

_TOLERANCE = 1e-7
_MOST_ITERATIONS = 4000


class SteadyState(NamedTuple):
    """Complex amplitudes, in m and N."""

    displacement: np.ndarray  # (n,)
    force: np.ndarray  # (l,)
    deformation: np.ndarray  # (l,) of each device with its brace

    @property
    def cycle_energy(self) -> np.ndarray:
        """(l,) in J: what one device of each link dissipates in a cycle."""
        return np.pi * (self.force * self.deformation.conj()).imag


def steady_state(system: System, load: np.ndarray, omega: float) -> SteadyState:
    """Under forces of amplitude `load` (n,) in N, at `omega` in rad/s.

    It is exact for a linear system. Otherwise each link's amplitude is iterated on, with relaxation.
    """
    bare = system.stiffness + 1j * omega * system.damping - omega**2 * np.diag(system.mass)
    joints, spread = system.joint_flexibility, system.transformation.T * system.count

    def respond(amplitude: np.ndarray) -> SteadyState:
        parts = [
            group.material.complex_stiffness(amplitude[group.links], omega, group.brace) for group in system.groups
        ]
        stiffness = np.concatenate([[], *parts])
        forces = stiffness[:, None] * system.transformation
        if joints.any():
            forces = np.linalg.solve(np.eye(len(stiffness)) + stiffness[:, None] * joints, forces)
        try:
            u = np.linalg.solve(bare + spread @ forces, load)
        except np.linalg.LinAlgError:
            raise SolverError(
                message("nothing damps the resonance at {frequency:.4g} Hz", frequency=omega / 2 / np.pi)
            ) from None
        return SteadyState(u, forces @ u, system.transformation @ u - joints @ (forces @ u))

    logarithm = np.log(np.concatenate([[], *(1e-5 * group.per_drift_ratio for group in system.groups)]))
    relaxation, last = np.full(len(logarithm), 0.5), 0 * logarithm
    for _ in range(_MOST_ITERATIONS):
        steady = respond(np.exp(logarithm))
        # A stuck link's amplitude would shrink for ever, so it stops at one that nothing could notice.
        found = np.maximum(np.abs(steady.deformation), 1e-9 * np.abs(load).max() / system.mass.sum() / omega**2)
        change = np.log(found) - logarithm
        if system.is_linear or np.abs(change).max() < _TOLERANCE:
            return steady
        relaxation = np.clip(np.where(change * last < 0, 0.5, 1.15) * relaxation, 0.003, 1)
        logarithm, last = logarithm + relaxation * change, change
    raise SolverError(
        message("the equivalent linear amplitudes do not settle at {frequency:.4g} Hz", frequency=omega / 2 / np.pi)
    )
