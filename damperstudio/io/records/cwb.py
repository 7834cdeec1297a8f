"""Taiwan's Central Weather Bureau: "#Key: value" lines, then time and three components, the vertical first."""

import re

import numpy as np

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import Source
from damperstudio.io.records.words import is_vertical, other_quantity, unit_name
from damperstudio.language import message

NAME: str = message("Taiwan CWB")


def recognises(source: Source) -> bool:
    return (
        sum(map(source.has, (r"^# ?SampleRate\(Hz\)", r"^# ?AmplitudeUnit", r"^# ?DataSequence", r"^# ?StationCode")))
        >= 2
    )


def read(source: Source) -> list[Trace]:
    rate = source.positive(r"^# ?SampleRate\(Hz\) *:(.*)", message("the sample rate"))
    unit = source.find(r"^# ?AmplitudeUnit *: *(\S+)", message("the unit"))[1][1].rstrip(".,")
    if kind := other_quantity(unit):
        raise source.not_acceleration(kind)
    index, sequence = source.find(r"^# ?DataSequence *: *Time(.*)", message("the order of the columns"))
    names = re.findall(r"[A-Za-z]\w*", sequence[1])
    start, _ = source.find(r"^\s*[^#\s]", message("any samples after it"), index)
    table = source.columns(start, 1 + len(names))
    if len(faults := np.flatnonzero(np.abs(np.diff(table[:, 0]) * rate - 1) > 0.5)):
        raise source.error(
            message("has a time that does not fit {rate:g} samples a second", rate=rate),
            source.run(start)[faults[0] + 1],
        )
    if abs((table[-1, 0] - table[0, 0]) * rate - (len(table) - 1)) > 1:
        raise source.error(message("has times that do not fit the {rate:g} samples a second in its header", rate=rate))
    if source.has(r"^# ?RecordLength"):
        # The length may be rounded to a second.
        length = source.positive(r"^# ?RecordLength[^:]*:(.*)", message("the record length"))
        if len(table) / rate <= length - 1:
            raise source.error(
                message(
                    "is cut short: its header gives {length:g} s, and it holds {held:g} s",
                    length=length,
                    held=len(table) / rate,
                )
            )
    station = source.optional(r"^# ?StationCode *:(.*)")
    return [
        Trace(f"{station} {name}".strip(), column, unit_name(unit), 1 / rate, is_vertical(name))
        for name, column in zip(names, table.T[1:], strict=True)
    ]
