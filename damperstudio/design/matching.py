"""Spectral matching: reshapes a record until its spectrum follows a target, and leaves no drift in it.

Each Fourier component is first scaled by the spectrum's misfit at its period, which keeps the phases. Wavelets then
correct what is left, each at the time of an oscillator's peak: the method of Lilhanand and Tseng, with the tapered
cosine of Al Atik and Abrahamson, "An Improved Method for Nonstationary Spectral Matching".
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.signal import find_peaks

from damperstudio.analysis.suite_spectra import component_spectra
from damperstudio.engine.control import Control
from damperstudio.engine.modal.rotated import oscillator_history
from damperstudio.engine.system import Signal
from damperstudio.model.processing import Measures
from damperstudio.model.records import Motion

_RATIO = 0.05
_FOURIER_PASSES, _WAVELET_PASSES, _GOOD_ENOUGH = 3, 30, 0.04
_PERIODS_PER_DECADE = 100
# Outside the range, the Fourier scaling fades to none over this factor on the period.
_FADE = 1.6
_FIRST_REGULARISATION, _LEAST_REGULARISATION, _MOST_REGULARISATION = 1.0, 0.03, 8.0
_PEAKS_OF_ONE = 4
_BASELINE_TERMS = 6


class Matched(NamedTuple):
    motion: Motion
    largest_error: float  # of its spectrum, as a share of the target, over the range


def matched(motion: Motion, periods: np.ndarray, target: np.ndarray, control: Control) -> Matched:
    """`target` is the 5 %-damped pseudo-acceleration in m/s² at `periods`, which rise over the range to match.

    The matched record is longer by one longest period at each end, which gives long wavelets room to die away.
    """
    dt, logarithms = motion.dt, np.log(periods)
    room = int(np.ceil(periods[-1] / dt))
    samples = np.pad(motion.acceleration, room)
    taper = (
        np.sin(np.pi / 2 * np.minimum(np.minimum(np.r_[: len(samples)], np.r_[len(samples) - 1 : -1 : -1]) / room, 1))
        ** 2
    )

    def misfit(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.log(target / component_spectra(Signal(dt, values[:, None]), periods, control)[0]))

    samples *= np.exp(misfit(samples).mean())
    size = next_fast_len(2 * len(samples))
    own_periods = -np.log(np.maximum(rfftfreq(size, dt), 1e-9))
    edges = np.r_[logarithms[0] - np.log(_FADE), logarithms, logarithms[-1] + np.log(_FADE)]
    for _ in range(_FOURIER_PASSES):
        gain = np.exp(np.interp(own_periods, edges, np.pad(misfit(samples), 1)))
        samples = _without_drift(taper * irfft(gain * rfft(samples, size), size)[: len(samples)], dt)

    count = max(int(_PERIODS_PER_DECADE * np.log10(periods[-1] / periods[0])), 3)
    chosen = np.geomspace(periods[0], periods[-1], count)
    wanted = np.exp(np.interp(np.log(chosen), logarithms, np.log(target)))
    errors = np.expm1(-misfit(samples))
    regularisation = _FIRST_REGULARISATION
    for _ in range(_WAVELET_PASSES):
        if np.abs(errors).max() < _GOOD_ENOUGH or regularisation > _MOST_REGULARISATION:
            break
        trial = _without_drift(samples + _wavelets(samples, dt, chosen, wanted, taper, regularisation), dt)
        # As in Levenberg and Marquardt's method, a step that fails is tried again, shorter.
        if np.linalg.norm(found := np.expm1(-misfit(trial)), 4) < np.linalg.norm(errors, 4):
            samples, errors, regularisation = trial, found, max(regularisation / 1.5, _LEAST_REGULARISATION)
        else:
            regularisation *= 2
    return Matched(Motion(dt, samples), float(np.abs(errors).max()))


def _wavelets(
    samples: np.ndarray, dt: float, periods: np.ndarray, target: np.ndarray, taper: np.ndarray, regularisation: float
) -> np.ndarray:
    """What to add to the samples, for the oscillators' peaks to move to their targets: a damped least-squares step.

    The peaks are each oscillator's largest, and a few others that pass its target.
    """
    rows, instants, peaks = [], [], []
    for row, period in enumerate(periods):
        history = oscillator_history(samples[:, None], 2 * np.pi * dt / period, _RATIO)[:, 0]
        crests = find_peaks(np.abs(history))[0]
        crests = crests[np.argsort(-np.abs(history[crests]))[:_PEAKS_OF_ONE]]
        crests = crests[(np.abs(history[crests]) > target[row]) | (np.arange(len(crests)) == 0)]
        rows += [row] * len(crests)
        instants += crests.tolist()
        peaks += (history[crests] / target[row]).tolist()
    period, before = periods[rows, None], dt * np.subtract.outer(instants, np.arange(len(samples))).astype(np.float32)
    omega = (2 * np.pi / period).astype(np.float32)
    damped = omega * np.float32(np.sqrt(1 - _RATIO**2))
    # A short wavelet leads each peak by about a quarter of a cycle. A long one, earlier, can fill a narrow valley.
    shapes = []
    for cycles, width in ((0, 1.178 * period**0.93), (3, 4 * period)):
        centred = np.float32(np.arccos(_RATIO) + 2 * np.pi * cycles) / damped - before
        shapes.append(np.cos(damped * centred) * np.exp(-((centred / width.astype(np.float32)) ** 2).clip(max=30)))
    wavelets = taper.astype(np.float32) * np.concatenate(shapes)
    before = before.clip(0)
    impulses = dt * omega**2 / damped * np.exp(-(_RATIO * omega * before).clip(max=30)) * np.sin(damped * before)
    effects = (np.sign(peaks) / target[rows])[:, None] * (impulses @ wavelets.T)
    norms = np.linalg.norm(effects, axis=0)
    effects /= norms
    normal = effects @ effects.T + regularisation**2 * np.eye(len(rows))
    return np.asarray(np.linalg.solve(normal, 1 - np.abs(peaks)) @ effects / norms @ wavelets)


def _without_drift(samples: np.ndarray, dt: float) -> np.ndarray:
    """With the slow sine waves added that bring the ground to rest where it began, at the least mean displacement."""
    waves = np.sin(np.pi * np.outer(np.arange(1, _BASELINE_TERMS + 1), np.linspace(0, 1, len(samples))))
    own, *others = (Measures.of(each, dt) for each in (samples, *waves))
    paths = np.array([each.displacement for each in others])
    ends = np.array([[each.velocity[-1], each.displacement[-1]] for each in others])
    matrix = np.block([[paths @ paths.T / len(samples), ends], [ends.T, np.zeros((2, 2))]])
    wanted = -np.r_[paths @ own.displacement / len(samples), own.velocity[-1], own.displacement[-1]]
    return np.asarray(samples + np.linalg.solve(matrix, wanted)[:_BASELINE_TERMS] @ waves)
