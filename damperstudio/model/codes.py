"""The numbers of a seismic code, read from resources/codes. No rule's value is written in the program itself."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from damperstudio.bundle import RESOURCES


class DeviceTests(NamedTuple):
    """The prototype and production tests of a device. Each step is so many cycles at a share of the MCE stroke."""

    source: str
    prototypes: int  # full-size units of each type
    wind_cycles: int  # at the building's first period
    period_factor: float  # the seismic cycles are at this many times that period
    seismic: Sequence[tuple[int, float]]
    production: tuple[int, float]
    tolerance: float  # of each cycle from the mean, and of the mean from the target


@dataclass(frozen=True)
class Code:
    """A value of None means that the code, as we have it, sets none."""

    title: str
    confirmed: bool  # false for starting values that were not taken from the code's text
    measure: str  # how the spectra of a pair's two components are made one
    cover: Mapping[str, float]  # the least mean spectrum over the target, for "pairs" and "single" components
    period_factors: Sequence[float]  # on the short and the long fundamental period, for the range of scaling
    matched_cover: Mapping[str, float] | None = None  # for spectrally matched records
    least_records: int | None = None
    worst_of_few: bool = False  # whether fewer than seven records are judged by the worst, and not by the mean
    covers_ground_peak: bool = False  # whether the mean peak ground acceleration must reach the target's
    damping_limit: float | None = None  # on inherent damping
    bounds: Sequence[float] | None = None  # the least upper factor, and the largest lower one
    bounds_scale_stiffness: bool = False  # of a steel damper
    least_eta: float | None = None
    connection_factor: float = 1.0  # on the mean force, for force-controlled actions
    redundancy: bool = False  # whether it asks more of a storey with few devices
    clauses: Mapping[str, str] = field(default_factory=dict)  # by rule
    levels: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)  # by grade, or "any"
    tests: Mapping[str, Any] | None = None


@cache
def code_named(name: str) -> Code:
    return Code(**tomllib.loads((RESOURCES / "codes" / f"{name}.toml").read_text(encoding="utf-8")))


def device_tests(code: Code) -> DeviceTests:
    """Those of KDS stand in for a code that has none here."""
    return DeviceTests(**(code.tests or code_named("kds").tests or {}))
