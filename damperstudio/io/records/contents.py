"""What a record file holds, before and after its units and time step are known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from damperstudio.io.records.times import same_step
from damperstudio.io.records.words import acceleration_size
from damperstudio.language import Message, message
from damperstudio.model.errors import InputError
from damperstudio.model.records import UNCORRECTED, Motion
from damperstudio.model.units import GRAVITY

COLUMNS = "columns"
WRAPPED = "wrapped"


@dataclass(frozen=True)
class Channel:
    name: str
    motion: Motion
    vertical: bool


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel in the file's own numbers. `units` and `dt` are None where the file does not say.

    `stated_peak` is the header's figure, to check the samples against. `stated_pga`, in m/s², and
    `stated_duration` are a free header's, to check the units and the time step against.
    `tick` is the step of a time column whose unit is unknown. `uncorrected` is what the file says of itself.
    """

    name: str
    values: np.ndarray
    units: str | None
    dt: float | None
    vertical: bool = False
    notes: tuple[str, ...] = ()
    stated_peak: float | None = None
    tick: float | None = None
    uncorrected: bool = False
    stated_pga: float | None = None
    stated_duration: float | None = None


def without_offset(trace: Trace) -> Trace:
    """For formats that hold the sensor's offset. One that is over 1 % of the peak is noted."""
    offset = float(trace.values.mean())
    values = trace.values - offset
    mean = f"{offset:.3g} {trace.units or ''}".rstrip()
    note = message("its mean of {mean} was taken out, as the sensor's offset", mean=mean)
    return replace(trace, values=values, notes=trace.notes + (note,) * bool(abs(offset) > 0.01 * np.abs(values).max()))


def default_channel(channels: Sequence[Channel | Trace]) -> int:
    """The index of the first channel that is not vertical, or 0 if all are."""
    return next((index for index, channel in enumerate(channels) if not channel.vertical), 0)


@dataclass(frozen=True, eq=False)
class RecordFile:
    """A parsed file.

    Unlabelled columns may be one channel each (COLUMNS), or one channel that runs along the rows (WRAPPED).
    Then `layouts` holds both readings, and `layout` is the one that the numbers show, or None if they do not.
    """

    item: str
    format: str
    traces: tuple[Trace, ...]
    layouts: Mapping[str, tuple[Trace, ...]] = field(default_factory=dict)
    layout: str | None = None

    @property
    def units(self) -> str | None:
        """As the file states them for the default channel. None if any channel lacks them."""
        return self._default.units if all(trace.units for trace in self.traces) else None

    @property
    def dt(self) -> float | None:
        return self._default.dt if all(trace.dt for trace in self.traces) else None

    @property
    def preview(self) -> np.ndarray:
        """The default channel, in the file's units."""
        return self._default.values

    @property
    def needs_layout(self) -> bool:
        return bool(self.layouts) and self.layout is None

    @property
    def _default(self) -> Trace:
        return self.traces[default_channel(self.traces)]

    def with_layout(self, layout: str) -> "RecordFile":
        if layout not in self.layouts:
            raise InputError(self.item, message('cannot be read with the layout "{layout}"', layout=layout))
        return replace(self, traces=self.layouts[layout], layout=layout)

    def with_notes(self, notes: tuple[str, ...]) -> "RecordFile":
        """On every channel, however the columns are read."""

        def noted(traces: tuple[Trace, ...]) -> tuple[Trace, ...]:
            return tuple(replace(trace, notes=trace.notes + notes) for trace in traces)

        return replace(self, traces=noted(self.traces), layouts={key: noted(t) for key, t in self.layouts.items()})

    def channels(self, units: str | None = None, dt: float | None = None) -> list[Channel]:
        """Every channel in SI, in the file's order. `units` and `dt` supply what the file does not say."""
        self._require(units, dt)
        size = self._size(units) if units else math.nan
        if dt is not None:
            self._check_step(dt)
        channels = []
        for trace in self.traces:
            acceleration = trace.values * (acceleration_size(trace.units) if trace.units else size)
            try:
                motion = Motion(trace.dt or dt or math.nan, acceleration, trace.notes + _cautions(trace, dt))
            except ValueError as error:
                raise InputError(self.item, str(error)) from None
            motion = replace(motion, notes=motion.notes + _disagreements(trace, motion))
            channels.append(Channel(trace.name, motion, trace.vertical))
        return channels

    def _require(self, units: str | None, dt: float | None) -> None:
        lacks_units, lacks_step = not (units or self.units), dt is None and self.dt is None
        if lacks_units or lacks_step:
            cause = message(
                "does not state its units or its time step: give units (such as g, m/s^2 or cm/s^2) and dt (in seconds)"
                if lacks_units and lacks_step
                else "does not state its units: give units (such as g, m/s^2 or cm/s^2)"
                if lacks_units
                else "does not state its time step: give dt (in seconds)"
            )
            for number, doubt in enumerate(_doubts(self._default.notes)):
                cause = message(
                    "{cause}, and {doubt}" if number else "{cause}, since {doubt}", cause=cause, doubt=doubt
                )
            raise InputError(self.item, cause)
        if self.needs_layout:
            raise InputError(
                self.item,
                message(
                    "has {count} columns that may be separate channels, or one record that runs along the rows: "
                    "give channel or add a row of headings if they are separate, or else save it as one column",
                    count=len(self.traces),
                ),
            )

    def _size(self, units: str) -> float:
        try:
            size = acceleration_size(units)
        except ValueError as error:
            raise InputError(self.item, str(error)) from None
        stated = [acceleration_size(trace.units) for trace in self.traces if trace.units]
        if self.units and not any(math.isclose(size, other) for other in stated):
            raise InputError(
                self.item,
                message(
                    "states that its units are {stated}, not {units}: leave units out", stated=self.units, units=units
                ),
            )
        return size

    def _check_step(self, dt: float) -> None:
        if not 0 < dt < math.inf:
            raise InputError(self.item, message("dt must be greater than 0, not {dt:g}", dt=dt))
        if self.dt and not any(same_step(dt, trace.dt) for trace in self.traces if trace.dt):
            raise InputError(
                self.item, message("has a time step of {stated:g} s, not {dt:g} s: leave dt out", stated=self.dt, dt=dt)
            )
        for tick in {trace.tick for trace in self.traces if trace.tick}:
            if not any(same_step(dt, tick * unit) for unit in (1, 1e-2, 1e-3, 1e-6)):
                raise InputError(
                    self.item,
                    message("has times that rise by {tick:g}, which does not fit a dt of {dt:g} s", tick=tick, dt=dt),
                )


def _doubts(notes: Sequence[str]) -> list[str]:
    """The notes on the header. Of one that has a `doubt` among its values, only that."""
    own = [note for note in notes if note.startswith("its header")]  # not shown
    return [note.values.get("doubt", note) if isinstance(note, Message) else note for note in own]


def _disagreements(trace: Trace, motion: Motion) -> tuple[str, ...]:
    """Only noted, since a header may describe the record as it was before it was scaled or cut."""
    notes = []
    if (pga := trace.stated_pga) and not math.isclose(pga, motion.peak, rel_tol=0.3):
        notes.append(
            message(
                "its header gives a peak of {stated:.3g} g, but its samples {found:.3g} g: check its units",
                stated=pga / GRAVITY,
                found=motion.peak / GRAVITY,
            )
        )
    if (duration := trace.stated_duration) and not math.isclose(duration, motion.duration, rel_tol=0.1):
        notes.append(
            message(
                "its header gives a duration of {duration:g} s, but its samples {found:g} s: "
                "check its time step, and that it is whole",
                duration=duration,
                found=motion.duration,
            )
        )
    return tuple(notes)


def _cautions(trace: Trace, dt: float | None) -> tuple[str, ...]:
    notes: list[str] = []
    peak = float(np.abs(trace.values).max())
    if trace.vertical:
        notes.append(message('its channel "{name}" is vertical', name=trace.name))
    if trace.uncorrected:
        notes.append(UNCORRECTED)
    if trace.dt is None and trace.values[0] == dt:
        notes.append(
            message("its first number equals the time step, and was read as a sample: remove it if it is none")
        )
    # Headers round a small peak to a digit or two.
    if trace.stated_peak and abs(peak - abs(trace.stated_peak)) > 0.05 * peak + 0.05:
        notes.append(
            message(
                "its header gives a peak of {stated:g} {units}, but its samples {peak:g}",
                stated=abs(trace.stated_peak),
                units=trace.units,
                peak=peak,
            )
        )
    if len(trace.values) >= 100 and abs(mean := float(trace.values.mean())) > 0.2 * peak:
        notes.append(
            message(
                "its mean is {share:.0%} of its peak: it has an offset, or is not ground acceleration",
                share=abs(mean) / peak,
            )
        )
    return tuple(notes)
