"""The ground motion that a record or a design spectrum stands for."""

from collections.abc import Iterator

import numpy as np

from damperstudio.language import message
from damperstudio.model.design_spectra import DesignSpectrum, EurocodeSpectrum
from damperstudio.model.errors import InputError
from damperstudio.model.records import Motion, Record
from damperstudio.model.units import GRAVITY


def ground_motion(record: Record) -> Motion:
    """The record's samples, processed and then scaled."""
    motion, factor = record.processed, record.factor
    return motion if factor == 1 else Motion(motion.dt, factor * motion.acceleration)


def target_acceleration(spectrum: DesignSpectrum, periods: np.ndarray, ratio: np.ndarray | float = 0.05) -> np.ndarray:
    """The design spectrum's pseudo-acceleration in m/s², at `periods` in s and a damping ratio. Raises InputError."""
    try:
        return spectrum.acceleration(periods, ratio)
    except ValueError as error:
        raise InputError(message("The design spectrum"), str(error)) from None


def low_mean_peak(spectrum: DesignSpectrum, peaks: np.ndarray) -> Iterator[str]:
    """A warning if the mean of a suite's peak ground accelerations, (records,) in m/s², is under ag·S.

    The rule is EN 1998-1, 3.2.3.1.2(4).
    """
    if isinstance(spectrum, EurocodeSpectrum):
        mean, least = peaks.mean() / GRAVITY, spectrum.acceleration(np.zeros(1))[0] / GRAVITY
        if 0 < mean < least * (1 - 1e-9):
            yield (
                message(
                    "the mean peak ground acceleration of its records, {mean:.3g} g, is under the ag·S of {least:.3g}"
                    " g that Eurocode 8 asks for; they need a further factor of {factor:g}",
                    mean=mean,
                    least=least,
                    factor=np.ceil(1000 * least / mean) / 1000,
                )
            )
