"""A linear system's response to stationary random shaking, and to harmonic loads."""

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.modal.statespace import StateSpace
from damperstudio.language import message

_LEAST_DAMPING = 1e-9


def require_damped(space: StateSpace) -> None:
    """Raises SolverError if any mode is undamped, and so has no steady response."""
    roots = space.modes.roots
    if (undamped := -roots.real <= _LEAST_DAMPING * np.abs(roots)).any():
        period = 2 * np.pi / np.abs(roots[undamped]).min()
        raise SolverError(
            message(
                "the mode with a period of {period:.3g} s has no damping, so its response has no bound", period=period
            )
        )


def covariance(
    space: StateSpace, load: np.ndarray, intensity: float, soil: tuple[float, float] | None = None
) -> np.ndarray:
    """(states, states), by the Lyapunov equation, under white noise of two-sided density `intensity` per rad/s.

    `load` (states,) is b. With `soil`, a frequency in rad/s and a damping ratio, the noise first passes through Kanai
    and Tajimi's filter.
    """
    require_damped(space)
    matrix, noise = space.scale[:, None] * space.matrix / space.scale, space.scale * load
    size = np.abs(noise).max()
    noise = noise / size
    if soil:
        omega, ratio = soil
        # The filter's states are ω²x and ωẋ; the ground's acceleration is their sum, weighted by 1 and 2ζ.
        layer = np.concatenate([np.zeros((2, space.size)), omega * np.array([[0, 1], [-1, -2 * ratio]])], axis=1)
        matrix = np.concatenate([np.concatenate([matrix, np.outer(noise, [1, 2 * ratio])], axis=1), layer])
        noise = np.r_[np.zeros(space.size + 1), omega]
    found = solve_continuous_lyapunov(matrix, -2 * np.pi * intensity * np.outer(noise, noise))
    return size**2 * found[: space.size, : space.size] / space.scale / space.scale[:, None]


def root_mean_squares(rows: np.ndarray, states: np.ndarray) -> np.ndarray:
    """(outputs,), from `rows` (outputs, states) and the covariance of the states."""
    return np.sqrt(np.maximum(((rows @ states) * rows).sum(axis=1), 0))


def around_resonances(space: StateSpace) -> np.ndarray:
    """Frequencies in rad/s, dense around each resonance, so that a sharp peak is integrated as well as a broad one."""
    roots = space.modes.roots[space.modes.roots.imag > 0]
    widths = np.maximum(-roots.real, 1e-4 * roots.imag)[:, None] * np.sinh(np.linspace(-5, 5, 100))
    omega = (roots.imag[:, None] + widths).ravel()
    return omega[omega > 0]


def transfer(space: StateSpace, load: np.ndarray, omega: np.ndarray, control: Control) -> np.ndarray:
    """(frequencies, states): the complex amplitude of each state under a unit harmonic load."""
    modes = space.modes
    if modes.condition < 1e6:
        return (1 / (1j * omega[:, None] - modes.roots)) @ modes.residues(load).T
    states = []
    for each in omega:
        control.check()
        states.append(np.linalg.solve(1j * each * np.eye(space.size) - space.matrix, load))
    return np.array(states)
