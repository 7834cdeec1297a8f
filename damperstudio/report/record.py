"""The page of a record."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from damperstudio.analysis.ground import ground_motion
from damperstudio.language import local, message, tr
from damperstudio.model.processing import Measures
from damperstudio.model.records import Motion, Record
from damperstudio.model.units import ACCELERATION, FREQUENCY, LENGTH, TIME, VELOCITY, Dimension
from damperstudio.report.page import GREY, TIME_AXIS, Axis, Column, Curve, Figure, Page, Table, View

_ARIAS = Dimension(message("an Arias intensity"), "m/s")
_MEASURES = {
    "pga": ("PGA", ACCELERATION),
    "pgv": ("PGV", VELOCITY),
    "pgd": ("PGD", LENGTH),
    "arias_intensity": (message("Arias intensity"), _ARIAS),
    "significant_duration": (message("Duration 5–95 %"), TIME),
    "dominant_frequency": (message("Dominant frequency"), FREQUENCY),
}


def measure_columns(rows: list[Mapping[str, Any]]) -> list[Column]:
    return [
        Column(local(label), [row[key] for row in rows], dimension) for key, (label, dimension) in _MEASURES.items()
    ]


def summary(motion: Motion) -> dict[str, float]:
    return {"pga": motion.peak, **Measures.of(motion.acceleration, motion.dt).summary()}


def present_record(record: Record, view: View) -> Page:
    """Where it is processed, the original is drawn behind it at the same scale."""
    motion, text = ground_motion(record), view.units.text
    versions = [(tr("as used"), motion, record.first_sample * motion.dt - record.lead_time, 0)]
    if record.processed is not record.samples:
        versions.insert(0, (tr("original"), Motion(motion.dt, record.factor * record.samples.acceleration), 0.0, GREY))
    measures = [Measures.of(version.acceleration, version.dt) for _, version, _, _ in versions]
    rows = [
        {"pga": version[1].peak, **measured.summary()} for version, measured in zip(versions, measures, strict=True)
    ]

    def against_time(title: str, dimension: Dimension, series: list[np.ndarray]) -> Figure:
        pairs = zip(versions, series, strict=True)
        curves = [Curve(name, start + each.time, values, colour) for (name, each, start, colour), values in pairs]
        return Figure(title, TIME_AXIS, Axis(title, dimension), curves)

    fourier = [Curve(v[0], m.frequencies, m.fourier, v[3]) for v, m in zip(versions, measures, strict=True)]
    tabs: dict[str, list[Figure]] = {
        message("Motion"): [
            against_time(tr("Acceleration"), ACCELERATION, [version[1].acceleration for version in versions]),
            against_time(tr("Velocity"), VELOCITY, [measured.velocity for measured in measures]),
            against_time(tr("Displacement"), LENGTH, [measured.displacement for measured in measures]),
        ],
        message("Content"): [
            against_time(tr("Arias intensity"), _ARIAS, [measured.arias for measured in measures]),
            Figure(
                tr("Fourier spectrum"),
                Axis(tr("Frequency"), FREQUENCY, logarithmic=True),
                Axis(tr("Amplitude"), VELOCITY, from_zero=True),
                fourier,
            ),
        ],
    }
    said = {key: text(rows[-1][key], dimension) for key, (_, dimension) in _MEASURES.items()}
    headline = [
        tr(
            "Peak {pga}; {count} samples at {step}, lasting {duration}.",
            pga=said["pga"],
            count=len(motion.acceleration),
            step=text(motion.dt, TIME),
            duration=text(motion.duration, TIME),
        ),
        tr(
            "Arias intensity {arias_intensity}, strong for {significant_duration}, dominant at {dominant_frequency}.",
            **said,
        ),
    ]
    if record.lead_time:
        headline.append(tr("The high-pass filter starts it {time} early.", time=text(record.lead_time, TIME)))
    return Page(
        headline,
        tabs,
        [Table(tr("Measures"), [Column(tr("Record"), [v[0] for v in versions]), *measure_columns(list(rows))])],
    )


def motion_figure(title: str, motion: Motion) -> Figure:
    return Figure(
        title, TIME_AXIS, Axis(tr("Acceleration"), ACCELERATION), [Curve("", motion.time, motion.acceleration, 0)]
    )
