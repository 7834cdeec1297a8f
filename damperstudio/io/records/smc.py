"""USGS SMC: 11 text lines, 48 integers, 50 reals, comments, then samples in cm/s²."""

import numpy as np

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import Source, is_blank
from damperstudio.io.records.times import from_film
from damperstudio.io.records.words import is_vertical
from damperstudio.language import message

NAME = "USGS SMC"

_TITLE = r"^\s*\d +((?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER AMPL.*|UNKNOWN)\s*$"
_MISSING_INTEGER = -32768
_MISSING_REAL = 1e38  # written as 1.7E+38
# Places in the headers, from 1.
_ANGLE_FROM_UP = 13
_COUNT = 17
_RATE = 2


def recognises(source: Source) -> bool:
    return bool(source.find_all(_TITLE, 0, 3)) or (source.has(r"\s-32768\s") and source.has(r"0\.1700000E\+39"))


def read(source: Source) -> list[Trace]:
    first, title = source.find(_TITLE, message("what it holds"), 0, 3)
    if not title[1].upper().endswith("ACCELEROGRAM"):
        raise source.not_acceleration(
            message("data of unknown kind") if title[1].upper() == "UNKNOWN" else title[1].lower()
        )
    start, _ = source.find(r"^(?:\s*-?\d+(?=\s|$)){8}\s*$", message("its table of integers"), first + 11)
    header = [index for index in range(start, min(start + 40, len(source.lines))) if not is_blank(source.lines[index])]
    header = header[:16]
    integers, reals = source.numbers(header[:6]), source.numbers(header[6:])
    if (len(integers), len(reals)) != (48, 50):
        raise source.error(message("is damaged or cut short: its header does not have 48 integers and 50 reals"))
    data = header[-1] + 1
    while data < len(source.lines) and (source.lines[data].startswith("|") or is_blank(source.lines[data])):
        data += 1
    count, rate = integers[_COUNT - 1], reals[_RATE - 1]
    if count < 2:
        raise source.error(message("is damaged: its header does not give the number of samples"))
    dt: float | None = 1 / float(rate) if 0 < rate < _MISSING_REAL else None
    values = source.samples(data, count, spare=0 if dt else int(count))
    source.require_end(source.run(data)[-1] + 1)
    if len(missing := np.flatnonzero(np.abs(values) >= _MISSING_REAL)):
        raise source.error(message("marks sample {number} as missing (1.7E+38)", number=missing[0] + 1))
    notes: tuple[str, ...] = ()
    # With no rate, a digitised film record lists a time before each sample.
    if (
        dt is None
        and len(values) in (count, 2 * count)
        and len(values) % 2 == 0
        and len(values) > 4
        and (np.diff(values[::2]) > 0).mean() > 0.9
    ):
        dt, values, notes = from_film(source, values[::2], values[1::2])
    elif dt is None and (len(values) != count or (np.diff(values[::2]) >= 0).mean() > 0.9):
        raise source.error(message("lists times that do not rise, or is cut short"))
    component = source.optional(r"component *=(.*)", first, start)
    name = f"{source.optional('station *=(.*?)(?:component|$)', first, start)} {component}".strip() or message("Record")
    angle = integers[_ANGLE_FROM_UP - 1]
    vertical = is_vertical(component) or (angle != _MISSING_INTEGER and angle % 180 == 0)
    return [Trace(name, values, "cm/s^2", dt, bool(vertical), notes, uncorrected=title[1].upper().startswith("UN"))]
