"""An independent solver for an elastic building with unbraced friction and power laws, and any tuned masses.

It halves its step wherever an acceleration changes, down to a nanosecond, so it sees spikes that no fixed step does.
"""

import numba
import numpy as np
from scipy.sparse import csr_array

from damperstudio.analysis.shaking import bearings, floor_forces, shakes
from damperstudio.engine.assembly import assemble
from damperstudio.engine.laws import Coulomb, KelvinVoigt

LONGEST, SHORTEST, CHANGE = 1e-4, 1e-9, 0.002  # seconds; and a share of a floor's peak, for one step


def _sparse(matrix):
    packed = csr_array(matrix)
    return packed.indptr, packed.indices, packed.data


@numba.njit(nogil=True, inline="always")
def _row_times(matrix, row, x):
    starts, columns, weights = matrix
    total = 0.0
    for k in range(starts[row], starts[row + 1]):
        total += weights[k] * x[columns[k]]
    return total


@numba.njit(nogil=True)
def _solve_banded(matrix, band, x):
    for i in range(len(x)):
        for below in range(i + 1, min(i + band + 1, len(x))):
            ratio = matrix[below, i] / matrix[i, i]
            x[below] -= ratio * x[i]
            for k in range(i + 1, min(i + band + 1, len(x))):
                matrix[below, k] -= ratio * matrix[i, k]
    for i in range(len(x) - 1, -1, -1):
        for k in range(i + 1, min(i + band + 1, len(x))):
            x[i] -= matrix[i, k] * x[k]
        x[i] /= matrix[i, i]


@numba.njit(nogil=True)
def _settle(force, free, h, devices, matrix, change):
    """Newton's method for the forces at which each law gives the velocity that is left of `free`."""
    mobility, band, size, exponent = devices
    for iteration in range(2000):
        for i in range(len(force)):
            change[i] = free[i]
            for k in range(max(i - band, 0), min(i + band + 1, len(force))):
                matrix[i, k] = h * mobility[i, k]
                change[i] -= matrix[i, k] * force[k]
            if exponent[i]:
                compliance = (abs(force[i]) / size[i]) ** (1 / exponent[i] - 1) / size[i]
                change[i] -= compliance * force[i]
                matrix[i, i] += compliance / exponent[i]
            elif abs(force[i] + change[i] / matrix[i, i]) > size[i]:
                slipping = np.sign(force[i] + change[i] / matrix[i, i]) * size[i]
                matrix[i, i] *= 1e14
                change[i] = (slipping - force[i]) * matrix[i, i]
        _solve_banded(matrix, band, change)
        share, most, largest = 1.0 if iteration < 50 or iteration % 3 else 0.3, 0.0, 1.0
        for i in range(len(force)):
            most, largest = max(most, abs(change[i])), max(largest, abs(force[i]))
            if exponent[i]:
                share = min(share, (exponent[i] * abs(force[i]) + 0.02 * size[i]) / (abs(change[i]) + 1e-300))
        for i in range(len(force)):
            force[i] += share * change[i]
        if most < 1e-6 * largest and share == 1:
            return
    raise ArithmeticError("The reference did not converge")


@numba.njit(nogil=True)
def _march(mass, stiffness, damping, rows, columns, probes, devices, pattern, ground, dt, signal, scale):
    n, links = len(mass), len(devices[2])
    u, v, push, coasting, absolute, last, peak, when = np.zeros((8, n))
    held, free, change, peak_force = np.zeros((4, links))
    state, peak_probe = np.zeros(n + links), np.zeros(len(probes[0]) - 1)
    middle, force = state[:n], state[n:]
    matrix, time, h = np.zeros((links, links)), 0.0, SHORTEST
    while time + h < dt * (len(signal) - 1):
        sample, past = divmod((time + h / 2) / dt, 1)
        load, jump = signal[int(sample)] * (1 - past) + signal[int(sample) + 1] * past, 0.0
        for j in range(n):
            middle[j] = u[j] + h / 2 * v[j]
        for j in range(n):
            push[j] = pattern[j] * load - _row_times(stiffness, j, middle) - _row_times(damping, j, v)
            coasting[j] = v[j] + h * push[j] / mass[j]
        for i in range(links):
            force[i], free[i] = held[i], _row_times(rows, i, coasting)
        _settle(force, free, h, devices, matrix, change)
        for j in range(n):
            absolute[j] = (push[j] - _row_times(columns, j, force)) / mass[j] + ground[j] * load
            jump = max(jump, abs(absolute[j] - last[j]) / scale[j])
        if jump > CHANGE and h > SHORTEST:
            h /= 2
            continue
        for j in range(n):
            v[j] += h * (absolute[j] - ground[j] * load)
            u[j], last[j] = middle[j] + h / 2 * v[j], absolute[j]
            if abs(absolute[j]) > peak[j]:
                peak[j], when[j] = abs(absolute[j]), time
        for i in range(links):
            held[i], peak_force[i] = force[i], max(peak_force[i], abs(force[i]))
        for p in range(len(peak_probe)):
            peak_probe[p] = max(peak_probe[p], abs(_row_times(probes, p, state)))
        time += h
        if jump < CHANGE / 2:
            h = min(2 * h, LONGEST)
    return peak, when, peak_probe, peak_force


def _devices(system):
    """Stiffness and damping with the linear links in them; and the others, by storey, with their size and exponent."""
    stiffness, damping, found = system.stiffness.copy(), system.damping.copy(), []
    for family in system.families:
        rows, law, links = system.rows[family.links], family.law, range(family.links.start, family.links.stop)
        if isinstance(law, KelvinVoigt):
            stiffness += rows.T * (system.count[family.links] * law.stiffness) @ rows
            damping += rows.T * (system.count[family.links] * law.coefficient) @ rows
        else:
            keys = (law.slip_force, 0 * law.slip_force) if isinstance(law, Coulomb) else (law.coefficient, law.exponent)
            found += zip(family.places, links, *keys, strict=True)
    _, links, size, exponent = map(np.array, zip(*sorted(found), strict=True))
    return stiffness, damping, links, size * system.count[links], exponent


def adaptive_peaks(model, roughly):
    """Peaks in a model's first study and record, by their paths in a result, with the `time` of each acceleration's.

    `roughly` is our own result for that record, which only sets the tolerance.
    """
    system, study = assemble(model.buildings, model.dampers), model.studies[0]
    if study.forces:
        signal = floor_forces(study.forces, None).signal
        loading = system.pushing("A", study.direction, study.loaded_floors)
    else:
        signal, loading = shakes(model.records)[0].signal, system.shaking(*bearings(study))
    n, (stiffness, damping, links, size, exponent) = system.size, _devices(system)
    rows, scale = system.rows[links], np.full(n, np.inf)
    for floors in system.floors:
        ours = roughly["buildings"]["A"][floors.axis]["peak_acceleration"]
        scale[floors.motions] = np.maximum(ours, max(ours.max() / 5, 1e-3))
    mobility = rows / system.mass @ rows.T
    probes = np.hstack([system.probes[:, :n], system.probes[:, n + links] / system.count[links]])
    acceleration, time, probed, force = _march(
        system.mass,
        *map(_sparse, (stiffness, damping, rows, rows.T, probes)),
        (mobility, np.abs(np.subtract(*mobility.nonzero())).max(), size, exponent),
        *(loading.forces[0], loading.ground[0], signal.dt, signal.values[:, 0].copy(), scale),
    )
    peaks, forces = {}, np.zeros(len(system.count))
    forces[links] = force / system.count[links]
    for floors in system.floors:
        own = {"peak_acceleration": acceleration[floors.motions], "time": time[floors.motions]}
        own |= {f"peak_{name}": probed[floors.probes[name]] for name in ("drift", "shear")}
        peaks |= {("buildings", "A", floors.axis, key): values for key, values in own.items()}
    for family in system.families:
        if not isinstance(family.law, KelvinVoigt):
            peaks["dampers", family.owner.name, "peak_force"] = forces[family.links]
    return peaks
