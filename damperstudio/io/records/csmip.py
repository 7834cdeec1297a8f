"""CSMIP Volume 2: for each channel, a header and then acceleration, velocity and displacement."""

import re

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import NUMBER, Source, to_float
from damperstudio.io.records.words import is_vertical, stated_unit
from damperstudio.language import message

NAME = "CSMIP V2"

_ACCELERATION = r"points of accel data equally spaced at"
_SPECTRA = r"\A\s*Response and Fourier amplitude spectra"


def recognises(source: Source) -> bool:
    return source.has(rf"{_SPECTRA}|points of \w+ data equally spaced|\A\s*Corrected accelerogram.*\bChan +\d+:")


def read(source: Source) -> list[Trace]:
    if source.has(_SPECTRA):
        raise source.not_acceleration(message("response spectra"))
    blocks = [index for index, _ in source.find_all(_ACCELERATION)]
    others = source.find_all(r"points of (veloc|displ) data")
    if not blocks and others:
        raise source.not_acceleration(message("velocity or displacement"))
    if not blocks or len(blocks) < max(len(others) / 2, len(source.find_all(r"^Corrected accelerogram.*Chan"))):
        raise source.error(message("is damaged or cut short: a channel has no acceleration"))
    return [_channel(source, start, index) for start, index in zip([0, *blocks], blocks, strict=False)]


def _channel(source: Source, start: int, index: int) -> Trace:
    """The channel's header lies between `start` and `index`, the line that announces its acceleration."""
    count = source.positive(rf"^(.*){_ACCELERATION}", message("the number of points"), index, index + 1)
    dt = source.positive(rf"{_ACCELERATION}(.*?)sec", message("the time step"), index, index + 1)
    _, title = source.find(
        r"^(?:Corrected accelerogram.*?)?\bChan +(\d+): *(.*?)(?: {3}|from|$)", message("the channel"), start, index
    )
    direction = title[2].strip()
    units = stated_unit(re.sub(r"(?i)\(\d+[fe][\d.]+\)", "", source.lines[index]))
    peak = source.optional(rf"Peak acceleration *= *({NUMBER})", start, index)
    values = source.samples(index + 1, count)
    name = message("Channel {number}: {direction}", number=title[1], direction=direction)
    return Trace(name, values, units, dt, is_vertical(direction), stated_peak=to_float(peak or "0"))
