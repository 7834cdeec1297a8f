"""From a column of times to one time step."""

import numpy as np

from damperstudio.io.records.source import MAX_SAMPLES, Source
from damperstudio.language import message


def same_step(one: float, other: float) -> bool:
    """Close enough to be one step, written to different numbers of digits."""
    return abs(one - other) <= 2e-3 * max(one, other)


def even_step(times: np.ndarray) -> float | None:
    """The simplest step that gives these rising times, to the accuracy with which they were written."""
    counts = np.arange(len(times))
    if np.array_equal(times, times[1] * counts):
        return float(times[1])
    step = float(times[-1] - times[0]) / (len(times) - 1)
    deviation = float(np.abs(times - times[0] - step * counts).max())
    rounding = _last_place(times)
    allowed = max(0.02 * step, 1.001 * rounding if rounding <= step / 2 and len(times) > 20 else 0)
    single_precision = min(2.4e-7 * float(np.abs(times).max()), step / 4)
    if deviation > max(allowed, single_precision):
        return None
    slack = 2 * deviation / (len(times) - 1) + 1e-12 * step
    rounded = [float(f"{step:.{digits}g}") for digits in range(1, 16)]
    candidates = [*rounded[:3], 1 / max(round(1 / step), 1), *rounded[3:]]
    return next((candidate for candidate in candidates if abs(candidate - step) <= slack), step)


def _last_place(times: np.ndarray) -> float:
    for places in range(9):
        scaled = times * 10**places
        if np.abs(scaled - scaled.round()).max() < 1e-5:
            return 10.0**-places
    return 0.0


def is_digitised(times: np.ndarray, backwards: bool) -> bool:
    """Whether times rise but for the few repeats that tracing a film leaves, or with `backwards` its small retreats."""
    gaps = np.diff(times)
    if len(gaps) < 2 or not np.median(gaps) > 0:
        return bool((gaps > 0).all())
    retreat = 2 * np.median(gaps) if backwards else 0
    return bool(gaps.min() >= -retreat and (gaps <= 0).mean() <= (0.1 if backwards else 0.02))


def from_film(source: Source, times: np.ndarray, values: np.ndarray) -> tuple[float, np.ndarray, tuple[str, ...]]:
    """`on_even_times` for an agency's pairs of time and acceleration."""
    if len(times) < 2 or not is_digitised(times, backwards=True):
        raise source.error(message("lists times that do not rise, or is cut short"))
    return on_even_times(source, times, values)


def on_even_times(
    source: Source, times: np.ndarray, values: np.ndarray, unit: str = "s"
) -> tuple[float, np.ndarray, tuple[str, ...]]:
    """The step, the samples at that step, and a note if they had to be resampled. `times` must mostly rise."""
    notes: tuple[str, ...] = ()
    if faults := int((np.diff(times) <= 0).sum()):
        times, places = np.unique(times, return_inverse=True)
        values = np.bincount(places, values) / np.bincount(places)
        notes = (
            message(
                "{faults} of its times did not rise: they were put in order, and samples at one time averaged",
                faults=faults,
            ),
        )
    if step := even_step(times):
        return step, values, notes
    gaps = np.diff(times)
    step = float(f"{max(gaps.min(), np.median(gaps) / 4):.2g}")
    count = (times[-1] - times[0]) / step + 1 + 1e-6
    if count > MAX_SAMPLES:
        raise source.error(
            message("has uneven times, which would resample to more than {limit:,} samples", limit=MAX_SAMPLES)
        )
    resampled = np.interp(times[0] + step * np.arange(int(count)), times, values)
    note = message(
        "its times are uneven (steps of {least:.3g} to {most:.3g} {unit}), so it was resampled at {step:g} {unit}",
        least=gaps.min(),
        most=gaps.max(),
        unit=unit,
        step=step,
    )
    peak, kept = np.abs(values).max(), np.abs(resampled).max()
    if kept < 0.995 * peak:
        note = message("{note}, which lowers its peak by {share:.1%}", note=note, share=1 - kept / peak)
    return step, resampled, (note, *notes)
