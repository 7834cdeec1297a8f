"""Ground motions: the samples as read, and the record that names and scales them."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated

import numpy as np

from damperstudio.language import message
from damperstudio.model.fields import Choice, Flag, Number, Numbers, Text
from damperstudio.model.item import Item
from damperstudio.model.processing import BASELINES, filtered, lead_in, without_baseline
from damperstudio.model.units import ACCELERATION, FREQUENCY, GRAVITY, TIME

LOWEST_LIKELY_PEAK, _HIGHEST_LIKELY_PEAK = 0.001 * GRAVITY, 3 * GRAVITY
_STRONG_MOTION = 1.0, 2.0  # Hz: a band that no filter is meant to take out
UNCORRECTED = message(
    "it is uncorrected, so its velocity, displacement and long periods may be far off: "
    "give it a high_pass, or use the corrected record"
)


@dataclass(frozen=True, eq=False)
class Motion:
    """Acceleration in m/s², sampled every `dt` seconds from time zero, and linear between samples.

    `notes` say what the reader did that the engineer should know of, such as resampling.
    """

    dt: float
    acceleration: np.ndarray
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        samples = np.array(self.acceleration, dtype=np.float64)
        if samples.ndim != 1 or len(samples) < 2:
            raise ValueError(message("a motion needs at least two samples"))
        if not (np.isfinite(samples).all() and 0 < self.dt < np.inf):
            raise ValueError(message("a motion needs finite samples and a time step greater than 0"))
        samples.flags.writeable = False
        object.__setattr__(self, "acceleration", samples)
        object.__setattr__(self, "dt", float(self.dt))

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr(self.dt).encode() + self.acceleration.astype("<f8").tobytes()).hexdigest()[:32]

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.acceleration).max())

    @property
    def duration(self) -> float:
        return self.dt * (len(self.acceleration) - 1)

    @property
    def time(self) -> np.ndarray:
        return self.dt * np.arange(len(self.acceleration))

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Motion) and self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)


class Record(Item):
    """`motion` holds the samples as they were read: never processed or scaled, so a scale cannot be applied twice."""

    table = "record"
    title = "Record"
    alternatives = ("scale", "pga")

    file: Annotated[str | None, Text("File", "The record was read from this file.", editable=False)] = None
    bundled: Annotated[
        str | None, Text("Library name", "This is its name in the program's library.", editable=False)
    ] = None
    units: Annotated[str | None, Text("File units", "The numbers in the file are in this unit.", editable=False)] = None
    dt: Annotated[
        float | None, Number("Time step", "This is the time between samples.", TIME, above=0, editable=False)
    ] = None
    channel: Annotated[
        int | None, Number("Channel", "This channel of the file was read.", at_least=1, whole=True, editable=False)
    ] = None
    earthquake: Annotated[
        str | None,
        Text("Earthquake", "Naming the earthquake lets a suite be held to a few records of each.", rare=True),
    ] = None
    matched_from: Annotated[
        str | None, Text("Matched from", "This record was made by spectral matching of the one named here.", rare=True)
    ] = None
    in_suite: Annotated[
        bool, Flag("In the suite", "Studies that name no records run those ticked here, or all if none is.")
    ] = False
    scale: Annotated[float | None, Number("Scale factor", "Every sample is multiplied by this. Empty means 1.")] = None
    pga: Annotated[
        float | None,
        Number(
            "Scale to PGA",
            "The record is scaled to this peak ground acceleration. Giving it clears the scale factor.",
            ACCELERATION,
            above=0,
        ),
    ] = None
    trim: Annotated[
        tuple[float, float] | None,
        Numbers(
            "Time range",
            "These are the first and last times to keep. Empty keeps the whole record.",
            TIME,
            at_least=0,
            length=2,
            rare=True,
        ),
    ] = None
    baseline: Annotated[
        str, Choice("Baseline correction", "This trend is taken out of the acceleration.", BASELINES, rare=True)
    ] = "none"
    high_pass: Annotated[
        float | None,
        Number(
            "High-pass corner",
            "Lower frequencies are filtered out, usually below about 0.1 Hz. Empty means no filter.",
            FREQUENCY,
            above=0,
            rare=True,
        ),
    ] = None
    low_pass: Annotated[
        float | None,
        Number(
            "Low-pass corner",
            "Higher frequencies are filtered out, usually above about 25 Hz. Empty means no filter.",
            FREQUENCY,
            above=0,
            rare=True,
        ),
    ] = None
    motion: Motion | None = None

    def check(self) -> None:
        if (self.file is None) == (self.bundled is None):
            raise ValueError(message("needs either file or bundled, and not both"))
        if self.high_pass and self.low_pass and self.high_pass >= self.low_pass:
            raise ValueError(message("high_pass must be below low_pass"))

    def check_in(self, model: object) -> None:
        dt, duration = self.samples.dt, self.samples.duration
        if self.trim and not self.trim[0] + 2 * dt <= min(self.trim[1], duration):
            raise ValueError(message("trim leaves too little of a record that lasts {duration:g} s", duration=duration))
        if max(self.high_pass or 0, self.low_pass or 0) >= 0.5 / dt:
            raise ValueError(
                message("a filter's corner must be below half the sampling rate, {frequency:g} Hz", frequency=0.5 / dt)
            )
        if self.pga is not None and self.processed.peak == 0:
            raise ValueError(message("cannot be scaled to a pga, because every sample is zero"))

    def cautions(self) -> Iterator[str]:
        yield from (note for note in self.samples.notes if not (note == UNCORRECTED and self.high_pass))
        peak = abs(self.factor) * self.processed.peak
        if peak > _HIGHEST_LIKELY_PEAK:
            yield message(
                "its peak of {peak:.3g} g is implausibly high; check its units and scale", peak=peak / GRAVITY
            )
        elif 0 < peak < LOWEST_LIKELY_PEAK:
            yield message(
                "its peak of {peak:.3g} g is too low to be felt; check its units and scale", peak=peak / GRAVITY
            )
        if self.high_pass and self.high_pass > _STRONG_MOTION[1]:
            yield message(
                "its high_pass of {high_pass:g} Hz takes out the strong motion; was a period or low_pass meant?",
                high_pass=self.high_pass,
            )
        if self.low_pass and self.low_pass < _STRONG_MOTION[0]:
            yield message(
                "its low_pass of {low_pass:g} Hz takes out the strong motion; was a period or high_pass meant?",
                low_pass=self.low_pass,
            )

    @property
    def samples(self) -> Motion:
        if self.motion is None:
            raise ValueError(message("its samples have not been read"))
        return self.motion

    @property
    def first_sample(self) -> int:
        return round(self.trim[0] / self.samples.dt) if self.trim else 0

    @property
    def lead_time(self) -> float:
        """How long before `first_sample` the processed motion starts, in seconds."""
        return lead_in(self.samples.dt, self.high_pass) * self.samples.dt

    @property
    def processed(self) -> Motion:
        """Trimmed, corrected and filtered, in that order, but not scaled."""
        if not (self.trim or self.high_pass or self.low_pass or self.baseline != "none"):
            return self.samples
        stop = round(self.trim[1] / self.samples.dt) + 1 if self.trim else None
        return _processed(self.samples, self.first_sample, stop, self.baseline, self.high_pass, self.low_pass)

    @property
    def factor(self) -> float:
        """What `scale` or `pga` multiplies the processed samples by."""
        if self.pga is not None:
            return self.pga / self.processed.peak
        return 1.0 if self.scale is None else self.scale


@lru_cache(maxsize=256)
def _processed(
    motion: Motion, start: int, stop: int | None, baseline: str, high_pass: float | None, low_pass: float | None
) -> Motion:
    return Motion(
        motion.dt, filtered(without_baseline(motion.acceleration[start:stop], baseline), motion.dt, high_pass, low_pass)
    )
