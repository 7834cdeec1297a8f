"""GeoNet V1A and V2A: for each component, 16 text lines, 40 integers, 60 reals, then acceleration in mm/s².

Velocity and displacement follow the acceleration with no line of text between them.
"""

import math

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import MAX_SAMPLES, NUMBER, Source, to_float
from damperstudio.io.records.words import is_vertical, says_uncorrected
from damperstudio.language import message

NAME = "GeoNet"

_TITLE = r"^(?:Un)?corrected accelerogram"
_COUNT = r"^Number of points +(\S+)"
_HEADER_ROWS = 10
_PER_ROW = 10
# Places in the headers, from 1.
_SERIES_COUNTS = slice(33, 36)
_STEP = 26


def recognises(source: Source) -> bool:
    return source.has(rf"{_TITLE}.*(GNS|Nuclear Sciences)") or (
        source.has(_COUNT) and source.has(r"^Component.*\n.*mm/s/s")
    )


def read(source: Source) -> list[Trace]:
    if source.has(r"\A.*spectr"):
        raise source.not_acceleration(message("response spectra"))
    starts = [index for index, _ in source.find_all(_TITLE)]
    if not starts or len(starts) < len(source.find_all(_COUNT)):
        raise source.error(message("is damaged: a component has lost its first line"))
    return [_component(source, *span) for span in zip(starts, [*starts[1:], len(source.lines)], strict=True)]


def _component(source: Source, start: int, stop: int) -> Trace:
    count = round(source.positive(_COUNT, message("the number of points"), start, stop))
    if count > MAX_SAMPLES:
        raise source.too_long()
    dt = source.positive(r"(?:data at|intervals of) +(\S+) +s", message("the time step"), start, stop)
    named, component = source.find(r"^Component +(\S+)(.*)", message("the component"), start, stop)
    first, _ = source.find(r"^(?:\s*-?\d+(?=\s|$)){10}\s*$", message("its table of integers"), named, stop)
    indexes = source.run(first, stop)
    integers, reals = source.numbers(indexes[:4]), source.numbers(indexes[4:_HEADER_ROWS])
    if (len(integers), len(reals)) != (40, 60):
        raise source.error(message("is damaged or cut short: a header does not have 40 integers and 60 reals"))
    rows = math.ceil(count / _PER_ROW)
    values = source.numbers(indexes[_HEADER_ROWS : _HEADER_ROWS + rows])
    # Only the total shows a lost row, which would otherwise let velocity pass for acceleration.
    expected = sum(math.ceil(min(series, MAX_SAMPLES) / _PER_ROW) for series in integers[_SERIES_COUNTS] if series > 0)
    if len(values) != count or len(indexes) - _HEADER_ROWS != max(expected, rows):
        raise source.error(
            message("starts a component that is damaged or cut short: its header gives {count} samples", count=count),
            start,
        )
    # The text rounds the step to three places, and the table to four.
    if reals[_STEP - 1] > 0 and abs(reals[_STEP - 1] - dt) <= 0.00051:
        dt = float(reals[_STEP - 1])
    factor = to_float(source.optional(rf"units of +({NUMBER}) +mm/s/s", start, first) or "1")
    peak = source.optional(rf"^Acceleration: +peak +({NUMBER})", start, first)
    name = f"{source.optional(r'^Site +([^ ]+)', start, first)} {component[1]}".strip()
    vertical, raw = is_vertical(component[0]), says_uncorrected(source.lines[start])
    return Trace(name, values * factor, "mm/s^2", dt, vertical, stated_peak=to_float(peak or "0"), uncorrected=raw)
