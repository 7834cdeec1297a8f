"""Response spectra of a pair of components, resolved along every direction in plan.

After Boore, "Orientation-Independent, Nongeometric-Mean Measures of Seismic Intensity from Two Horizontal Components of
Motion".
"""

import numpy as np
from scipy.linalg import expm
from scipy.signal import lfilter

from damperstudio.engine.control import Control
from damperstudio.engine.system import Signal

_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
# A peak between steps of 0.1 rad is missed by 0.13 % at most. An oscillator that needs more steps moves with the
# ground.
_RADIANS_PER_STEP, _MOST_SUBSTEPS = 0.1, 32
_RIGID = 400.0  # radians in one sample


def rotated_accelerations(pair: Signal, periods: np.ndarray, ratio: float, control: Control) -> np.ndarray:
    """(periods, 180): the pseudo-acceleration in m/s² along each whole degree. `pair` has two channels, in m/s²."""
    peaks, finer = np.empty((len(periods), len(_ANGLES))), {1: pair.values}
    for row, period in enumerate(periods):
        control.check()
        if period * _RIGID <= 2 * np.pi * pair.dt:
            peaks[row] = _resolved_peaks(pair.values)
            continue
        turn = 2 * np.pi * pair.dt / period
        parts = min(2 ** int(np.ceil(np.log2(max(turn / _RADIANS_PER_STEP, 1)))), _MOST_SUBSTEPS)
        if parts not in finer:
            finer[parts] = pair.at(pair.dt / parts * np.arange((len(pair.values) - 1) * parts + 1))
        peaks[row] = _resolved_peaks(oscillator_history(finer[parts], turn / parts, ratio))
    return peaks


def oscillator_history(ground: np.ndarray, turn: float, ratio: float) -> np.ndarray:
    """ω²u at each sample of `ground` (samples, channels), from rest, exactly for acceleration linear between samples.

    `turn` is ω times the time step. The sign is that of the ground's acceleration.
    """
    # The state is ω²u, ωu̇, the load, and the load's change in one step.
    step = expm(np.array([[0, turn, 0, 0], [-turn, -2 * ratio * turn, turn, 0], [0, 0, 0, 1.0], [0, 0, 0, 0]]))
    (uu, uv), (vu, vv) = step[:2, :2]
    loads = np.zeros((2, len(ground), ground.shape[1]))
    loads[:, 1:] = np.multiply.outer(step[:2, 2] - step[:2, 3], ground[:-1]) + np.multiply.outer(
        step[:2, 3], ground[1:]
    )
    loads[0, 1:] += uv * loads[1, :-1] - vv * loads[0, :-1]
    return np.asarray(lfilter([1.0], [1.0, -uu - vv, uu * vv - uv * vu], loads[0], axis=0))


def _resolved_peaks(orbit: np.ndarray) -> np.ndarray:
    """(180,) from (samples, 2). A point nearer the origin than the least of some rough peaks can be no peak."""
    corners = orbit[np.abs(orbit @ _DIRECTIONS[:, ::30]).argmax(axis=0)]
    least = np.abs(corners @ _DIRECTIONS).max(axis=0).min()
    outer = orbit[np.hypot(*orbit.T) > least]
    return np.asarray(np.abs(np.vstack([corners, outer]) @ _DIRECTIONS).max(axis=0))
