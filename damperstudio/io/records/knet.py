"""K-NET and KiK-net ASCII: 17 header lines, then counts that carry the sensor's offset."""

from damperstudio.io.records.contents import Trace, without_offset
from damperstudio.io.records.source import NUMBER, Source, to_float
from damperstudio.io.records.words import unit_name
from damperstudio.language import joined, message

NAME: str = message("K-NET or KiK-net")

_KIK_DIRECTIONS = {
    str(number): message("{direction} borehole" if first == 1 else "{direction} surface", direction=direction)
    for first in (1, 4)
    for number, direction in enumerate(("N-S", "E-W", "U-D"), first)
}


def recognises(source: Source) -> bool:
    keys = (r"^Origin Time\s", r"^Sampling Freq\(Hz\)", r"^Duration Time\(s\)", r"^Scale Factor\s.*/", r"^Memo\.")
    return sum(map(source.has, keys)) >= 2


def read(source: Source) -> list[Trace]:
    rate = source.positive(r"^Sampling Freq\(Hz\)\s*(\S+?)\s*(?:Hz)?\s*$", message("the sampling frequency"))
    duration = source.positive(r"^Duration Time\(s\)(.*)", message("the duration"))
    full_scale = source.positive(r"^Scale Factor([^(]*)\(", message("the scale factor"))
    counts = source.positive(r"^Scale Factor.*\)\s*/(.*)", message("the scale factor"))
    unit = source.optional(r"^Scale Factor[^(]*\((.*)\)")
    if unit.lower() in ("kine", "cm/s"):
        raise source.not_acceleration("velocity")
    direction = source.find(r"^Dir\.\s*(\S+)", message("the direction"))[1][1]
    direction = _KIK_DIRECTIONS.get(direction, direction)
    start = source.find(r"^Memo", message("its last line, Memo"))[0] + 1
    values = source.samples(start, duration * rate, spare=round(rate)) * (full_scale / counts)
    if len(values) < 2:
        raise source.error(message("holds fewer than two samples"))
    source.require_end(source.run(start)[-1] + 1)
    peak = source.optional(rf"^Max\. Acc\. \(gal\)\s*({NUMBER})")
    name = joined(" ", filter(None, (source.optional(r"^Station Code(.*)"), direction)))
    vertical = direction.upper().startswith("U")
    return [without_offset(Trace(name, values, unit_name(unit), 1 / rate, vertical, stated_peak=to_float(peak or "0")))]
