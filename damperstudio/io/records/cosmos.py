"""COSMOS 1.20: for each channel, text lines, integer and real headers that announce their own sizes, then samples."""

import numpy as np

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import Source
from damperstudio.io.records.words import is_vertical, says_uncorrected, unit_name
from damperstudio.language import message

NAME = "COSMOS"

_FIRST_LINE = r"^(.*)\(Format v\d+\.\d+ with +\d+ text lines\)"
_INTEGERS = r"^\s*(\d+) +Integer.header values"
_REALS = r"^\s*(\d+) +Real.header values"
# Places in the headers, from 1.
_AZIMUTH = 54
_STEP_IN_MS = 62
_PEAK = 64
_VERTICAL_AZIMUTHS = (400, 401, 402)
_UNIT_CODES = {2: "g", 4: "cm/s^2"}


def recognises(source: Source) -> bool:
    return source.has(f"{_FIRST_LINE}|{_INTEGERS}")


def read(source: Source) -> list[Trace]:
    starts = source.find_all(_FIRST_LINE)
    if len(starts) < len(source.find_all(_INTEGERS)):
        raise source.error(message("is damaged: a channel has lost its first line"))
    stops = [index for index, _ in starts[1:]] + [len(source.lines)]
    traces = [
        _channel(source, start, stop)
        for (start, title), stop in zip(starts, stops, strict=True)
        if "acc" in title[1].lower() and "spectr" not in title[1].lower()
    ]
    if not traces:
        raise source.not_acceleration(starts[0][1][1].strip().lower()[:40] or message("something unnamed"))
    return traces


def _channel(source: Source, start: int, stop: int) -> Trace:
    integers, reals = _header(source, _INTEGERS, start, stop), _header(source, _REALS, start, stop)
    index, line = source.find(
        r"^\s*(\d+) +[a-z. ]*pts\b.*units *= *([^(,]*)(?:\( *(\d+)\))?", message("its size"), start, stop
    )
    if "count" in line[2].lower():
        raise source.error(
            message("holds raw counts (V0), not acceleration in physical units: choose the V1 or V2 file")
        )
    units = unit_name(line[2]) or _UNIT_CODES.get(int(line[3] or 0))
    values = source.samples(index + 1, float(line[1]))
    step = float(reals[_STEP_IN_MS - 1])
    unknown = source.optional(r"unknown/unspecified:.*,\s*(-?[\d]+)", start, stop) or "-999"
    peak = float(reals[_PEAK - 1])
    direction = source.optional(r"^Sta Chan?[^:]*:([^(]*)", start, stop)
    code = source.optional(r"<SCNL>\s*\w+\.(\w{3})\.", start, stop)
    vertical = integers[_AZIMUTH - 1] in _VERTICAL_AZIMUTHS or is_vertical(direction) or code.endswith("Z")
    name = " ".join(filter(None, (source.optional(r"\bCode: *(\S+)", start, stop), code or direction))) or message(
        "Record"
    )
    dt = step / 1000 if step > 0 else None
    stated, raw = None if peak == float(unknown) else peak, says_uncorrected(source.lines[start])
    return Trace(name, values, units, dt, bool(vertical), stated_peak=stated, uncorrected=raw)


def _header(source: Source, pattern: str, start: int, stop: int) -> np.ndarray:
    index, match = source.find(pattern, message("its tables of values"), start, stop)
    values = source.numbers(source.run(index + 1, stop))
    if len(values) != float(match[1]) or len(values) < _PEAK:
        raise source.error(
            message("announces {stated} header values, and {held} follow", stated=match[1], held=len(values)), index
        )
    return values
