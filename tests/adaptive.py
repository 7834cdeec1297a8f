"""An independent solver for an elastic shear building with an unbraced device in every storey.

It halves its step wherever an acceleration changes, down to a nanosecond, so it sees spikes that no fixed step does.
"""

import numba
import numpy as np

LONGEST, SHORTEST, CHANGE = 1e-4, 1e-9, 0.002  # seconds; and a share of a floor's peak, for one step


@numba.njit(nogil=True)
def _tridiagonal(side, middle, x):
    """Solves in place. Row i has side[i] before its diagonal, and side[i + 1] after."""
    for i in range(1, len(x)):
        ratio = side[i] / middle[i - 1]
        middle[i] -= ratio * side[i]
        x[i] -= ratio * x[i - 1]
    x[-1] /= middle[-1]
    for i in range(len(x) - 2, -1, -1):
        x[i] = (x[i] - side[i + 1] * x[i + 1]) / middle[i]


@numba.njit(nogil=True)
def _forces(force, free, give, size, exponent, work):
    """Newton's method for the forces at which each device's law gives the velocity that its storey is left with.

    `give` is each floor's change of velocity for a unit force, after the ground's; an exponent of zero is friction.
    """
    n, (side, middle, change) = len(force), work
    for _ in range(500):
        for i in range(n):
            side[i], middle[i] = -give[i], give[i] + give[i + 1]
            change[i] = free[i] - middle[i] * force[i]
            change[i] += give[i] * force[i - 1] + (give[i + 1] * force[i + 1] if i + 1 < n else 0.0)
            if exponent:
                compliance = (abs(force[i]) / size[i]) ** (1 / exponent - 1) / size[i]
                change[i] -= compliance * force[i]
                middle[i] += compliance / exponent
            elif abs(force[i] + change[i] / middle[i]) > size[i]:
                slipping = np.sign(force[i] + change[i] / middle[i]) * size[i]
                middle[i] *= 1e14
                change[i] = (slipping - force[i]) * middle[i]
        _tridiagonal(side, middle, change)
        largest = np.abs(force).max() + 1
        share = 1.0
        for i in range(n if exponent else 0):
            share = min(share, (exponent * abs(force[i]) + 0.02 * size[i]) / (abs(change[i]) + 1e-300))
        for i in range(n):
            force[i] += share * change[i]
        if np.abs(change).max() < 1e-6 * largest:
            return
    raise ArithmeticError("The reference did not converge")


@numba.njit(nogil=True)
def _march(mass, stiffness, damping, size, exponent, pattern, ground, dt, signal, scale):
    n = len(mass)
    u, v, device, last, peak, when = np.zeros((6, n))
    middle, push, free, force, absolute = np.zeros((5, n))
    give, work, time, h = np.zeros(n + 1), np.zeros((3, n)), 0.0, SHORTEST
    while time + h < dt * (len(signal) - 1):
        sample, past = divmod((time + h / 2) / dt, 1)
        load = signal[int(sample)] * (1 - past) + signal[int(sample) + 1] * past
        for j in range(n):
            middle[j], give[j + 1], force[j] = u[j] + h / 2 * v[j], h / mass[j], device[j]
        for j in range(n):
            push[j] = pattern[j] * load
            for k in range(max(j - 1, 0), min(j + 2, n)):
                push[j] -= stiffness[j, k] * middle[k] + damping[j, k] * v[k]
            free[j] = v[j] + give[j + 1] * push[j] - (v[j - 1] + give[j] * push[j - 1] if j else 0.0)
        _forces(force, free, give, size, exponent, work)
        change = 0.0
        for j in range(n):
            absolute[j] = (push[j] - force[j] + (force[j + 1] if j + 1 < n else 0.0)) / mass[j] + ground * load
            change = max(change, abs(absolute[j] - last[j]) / scale[j])
        if change > CHANGE and h > SHORTEST:
            h /= 2
            continue
        for j in range(n):
            v[j] += h * (absolute[j] - ground * load)
            u[j], device[j], last[j] = middle[j] + h / 2 * v[j], force[j], absolute[j]
            if abs(absolute[j]) > peak[j]:
                peak[j], when[j] = abs(absolute[j]), time
        time += h
        if change < CHANGE / 2:
            h = min(2 * h, LONGEST)
    return peak, when


def peak_accelerations(system, loading, signal, device, roughly):
    """Of each floor, with their times. `device` is as a model file has it, and `roughly` only sets the tolerance."""
    size = np.full(system.size, 1.0) * device.get("slip_force", device.get("coefficient"))
    law, load = (size, float(device.get("exponent", 0))), (loading.forces[0], loading.ground[0, 0], signal.dt)
    scale = np.maximum(roughly, 0.2 * roughly.max())
    return _march(system.mass, system.stiffness, system.damping, *law, *load, signal.values[:, 0].copy(), scale)
