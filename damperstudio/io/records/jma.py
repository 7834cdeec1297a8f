"""Japan Meteorological Agency CSV: "KEY= value" lines, a row that names the components, then a column for each."""

import re

from damperstudio.io.records.contents import Trace, without_offset
from damperstudio.io.records.source import Source
from damperstudio.io.records.words import is_vertical, other_quantity, unit_name
from damperstudio.language import message

NAME = "JMA CSV"


def recognises(source: Source) -> bool:
    return sum(map(source.has, (r"^\W*SITE CODE *=", r"^\W*SAMPLING RATE *=", r"^\W*INITIAL TIME *="))) >= 2


def read(source: Source) -> list[Trace]:
    rate = source.positive(r"SAMPLING RATE *=(.*?)Hz", message("the sampling rate"))
    unit = source.find(r"^\W*UNIT *=([^,;\t\"]*)", message("the unit"))[1][1].strip()
    units = unit_name(unit.partition("(")[0])
    if units is None and (kind := other_quantity(unit) or ("displacement" if unit in ("cm", "mm") else None)):
        raise source.not_acceleration(kind)
    index, _ = source.find(r"^\W*(?:(?:N-?S|E-?W|U-?D)\W*)+$", message("the names of the components"))
    names = re.findall(r"\w-?\w", source.lines[index])
    table = source.columns(index + 1, len(names))
    return [
        without_offset(Trace(name, column, units, 1 / rate, is_vertical(name)))
        for name, column in zip(names, table.T, strict=True)
    ]
