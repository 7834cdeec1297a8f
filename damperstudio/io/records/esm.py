"""The DYNA format of ESM, ITACA and AFAD: any number of "KEY: value" lines, then one sample to a line."""

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import NUMBER, Source, to_float
from damperstudio.io.records.words import is_vertical, unit_name
from damperstudio.language import message

NAME: str = message("ESM or AFAD")


def recognises(source: Source) -> bool:
    keys = ("^SAMPLING_INTERVAL_S:", "^NDATA:", "^HEADER_FORMAT:", "^EVENT_DATE_YYYYMMDD:", "^DATA_TYPE:")
    return sum(map(source.has, keys)) >= 2


def read(source: Source) -> list[Trace]:
    kind = source.optional(r"^DATA_TYPE:(.*)").lower()
    if "spectr" in kind:
        raise source.not_acceleration("a spectrum")
    unit = source.optional(r"^UNITS:(.*)")
    if (kind and "acc" not in kind) or unit.lower() in ("cm", "cm/s", "m", "m/s"):
        raise source.not_acceleration(
            kind[:40] if kind and "acc" not in kind else message("values in {unit}", unit=unit)
        )
    dt = source.positive(r"^SAMPLING_INTERVAL_S:(.*)", message("the sampling interval"))
    count = source.positive(r"^NDATA:(.*)", message("the number of samples"))
    start, _ = source.find(rf"^\s*{NUMBER}\s*$", message("any samples after it"))
    values = source.samples(start, count)
    source.require_end(source.run(start)[-1] + 1)
    stream, units = source.optional(r"^STREAM:(.*)"), unit_name(unit)
    peak = source.optional(rf"^PGA_CM/S\^2:\s*({NUMBER})") if units == "cm/s^2" else ""
    name = f"{source.optional('^STATION_CODE:(.*)')} {stream}".strip() or message("Record")
    vertical = stream.upper().endswith(("Z", "U")) or is_vertical(stream)
    raw = source.has(r"^(?:BASELINE_CORRECTION:.*\bNOT\b|PROCESSING: *(?:none|not processed|unprocessed))")
    return [Trace(name, values, units, dt, vertical, stated_peak=to_float(peak or "0"), uncorrected=raw)]
