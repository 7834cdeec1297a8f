"""The spectra of records and of pairs of them, and the scales that bring a suite up to a target."""

from collections.abc import Sequence

import numpy as np

from damperstudio.analysis.excitation import Excitation
from damperstudio.engine.control import Control
from damperstudio.engine.modal.spectra import spectral_displacement
from damperstudio.engine.system import Signal
from damperstudio.language import message
from damperstudio.model.design_spectra import DesignSpectrum, TableSpectrum
from damperstudio.model.errors import InputError
from damperstudio.model.records import Motion

_IN_RANGE, _AROUND = 150, 25  # periods


def component_spectra(signal: Signal, periods: np.ndarray, control: Control, ratio: float = 0.05) -> np.ndarray:
    """(channels, periods): pseudo-acceleration in m/s². At a period of zero it is the ground's own."""
    omega, motions = 2 * np.pi / np.maximum(periods, 1e-30), [Motion(signal.dt, each) for each in signal.values.T]
    return np.array(
        [np.where(periods > 0, omega**2 * spectral_displacement(m, omega, ratio, control), m.peak) for m in motions]
    )


def pair_spectra(
    pair: Signal, periods: np.ndarray, measures: Sequence[str], control: Control, ratio: float = 0.05
) -> dict[str, np.ndarray]:
    """By measure, (periods,) in m/s².

    "srss" is the root of the sum of the two components' squares. "rotd50" and "rotd100" are the median and the largest
    over every direction in plan.
    """
    found = {}
    if "srss" in measures:
        found["srss"] = np.linalg.norm(component_spectra(pair, periods, control, ratio), axis=0)
    if set(measures) - {"srss"}:
        from damperstudio.engine.modal.rotated import rotated_accelerations  # scipy.signal is slow to load

        rotated = rotated_accelerations(pair, periods, ratio, control)
        found |= {"rotd50": np.median(rotated, axis=1), "rotd100": rotated.max(axis=1)}
    return {measure: found[measure] for measure in measures}


def suite_spectrum(excitation: Excitation, periods: np.ndarray, measure: str, control: Control) -> np.ndarray:
    """(periods,) in m/s² at 5 % damping: of a lone record, or a pair's `measure`. Raises InputError if it is still."""
    if not excitation.signal.values.any():
        raise InputError(excitation.source, message("cannot be scaled, because every sample is zero"))
    if excitation.signal.values.shape[1] == 1:
        return np.asarray(component_spectra(excitation.signal, periods, control)[0])
    return pair_spectra(excitation.signal, periods, [measure], control)[measure]


def periods_over(period_range: Sequence[float], spectrum: DesignSpectrum, also: float | None = None) -> np.ndarray:
    """Rising periods in s: close together in the range, with a few on each side for a plot."""
    low, high = period_range
    around = np.r_[
        np.geomspace(low / 4, low, _AROUND, endpoint=False), np.geomspace(2 * high, high, _AROUND, endpoint=False)
    ]
    if isinstance(spectrum, TableSpectrum):
        around = np.r_[around, spectrum.periods[1:]]
        around = around[(around >= spectrum.periods[0]) & (around <= min(spectrum.periods[-1], 2 * high))]
    return np.unique(np.r_[np.geomspace(low, high, _IN_RANGE), around, also or low])


def range_scales(spectra: np.ndarray, target: np.ndarray, cover: float) -> np.ndarray:
    """(records,) from `spectra` (records, periods) and `target` (periods,), over the range alone.

    Each record is fitted to the target in logarithms. Then all are scaled alike, until their mean is nowhere below
    `cover` times the target.
    """
    scales = np.exp(np.log(target / spectra).mean(axis=1))
    return np.asarray(scales * cover * (target / (scales @ spectra / len(spectra))).max())
