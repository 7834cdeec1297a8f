"""The excitations of a study: its records, singly or in pairs at right angles, or its floor forces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from damperstudio.analysis.ground import ground_motion
from damperstudio.engine.system import Signal
from damperstudio.language import message
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.records import Record
from damperstudio.model.series import Series
from damperstudio.model.studies.history import HistoryStudy
from damperstudio.model.studies.suite import SuiteStudy


class Excitation(NamedTuple):
    """The input of one run: ground acceleration in m/s², or forces in N. `source` is what a warning points to."""

    name: str
    source: Ref
    signal: Signal


def excitations(records: Sequence[Record], in_pairs: bool = False) -> list[Excitation]:
    """The scaled records: each with one channel, or each two together with two."""
    if in_pairs:
        return [_pair(first, second) for first, second in zip(records[::2], records[1::2], strict=True)]
    return [_single(record) for record in records]


def azimuths(study: HistoryStudy | SuiteStudy) -> tuple[float, ...]:
    """The direction of each channel of the study's ground motion, in degrees anticlockwise from x."""
    return (study.azimuth, study.azimuth + 90) if study.components == "pairs" else (study.azimuth,)


def floor_forces(forces: Series, building: Ref) -> Excitation:
    """An evenly sampled table of forces in N, with a channel for each loaded floor."""
    time = forces["time"]
    values = np.column_stack([values for key, values in forces.items() if key != "time"])
    return Excitation("forces", building, Signal(float(np.ptp(time)) / (len(time) - 1), values))


def _single(record: Record) -> Excitation:
    """One record, as `ground_motion` gives it, without checking the samples again."""
    motion, factor = record.processed, record.factor
    samples = motion.acceleration if factor == 1 else factor * motion.acceleration
    return Excitation(record.name, record.ref, Signal(motion.dt, samples[:, None]))


def _pair(first: Record, second: Record) -> Excitation:
    """Two horizontal components, interpolated to the finer time step. The shorter is padded with zeros."""
    motions = ground_motion(first), ground_motion(second)
    dt = min(motion.dt for motion in motions)
    if any(abs(motion.dt / dt - round(motion.dt / dt)) > 1e-6 for motion in motions):
        words = message(
            'cannot pair with "{name}": their time steps, {own:g} s and {other:g} s, do not fit each other',
            name=first.name,
            own=motions[1].dt,
            other=motions[0].dt,
        )
        raise InputError(second.ref, words)
    # A high-pass filter starts its record early, so the other waits for it.
    starts = [max(first.lead_time, second.lead_time) - record.lead_time for record in (first, second)]
    time = dt * np.arange(round(max(s + motion.duration for s, motion in zip(starts, motions, strict=True)) / dt) + 1)
    columns = [
        np.interp(time - start, each.dt * np.arange(-1, len(each.acceleration) + 1), np.pad(each.acceleration, 1))
        for start, each in zip(starts, motions, strict=True)
    ]
    return Excitation(f"{first.name} + {second.name}", first.ref, Signal(dt, np.column_stack(columns)))
