"""Uncorrected accelerograms in the layout of Caltech's Volume I: CSMIP V1, USC, RENADIC and BHRC.

Each channel has 13 lines of text, 7 of integers and 7 of reals. Its samples follow, either evenly spaced, or each
after its time.
"""

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.sampling import stated_step
from damperstudio.io.records.source import NUMBER, Source, to_float
from damperstudio.io.records.times import from_film
from damperstudio.io.records.words import acceleration_size, is_vertical, stated_unit
from damperstudio.language import message

NAME: str = message("Volume 1 (CSMIP, USC)")

_TITLE = r"^\W*(?:(?:FILE +\d+ OF )?Uncorrected Accelerogram Data|VOL1DS)"
_COUNT = r"^\s*No\. of Points *= *([^\s,]+)"
_INTEGERS = r"^[- ]{0,4}\d[-\d ]{50,}$"
_ANNOUNCEMENT = r"^\s*(\d+) +Accelerogram points"
_TEXT_ABOVE_COUNT = 10
_TABLE_ROWS = 7


def recognises(source: Source) -> bool:
    """A corrected file repeats this header inside its own."""
    alike = source.has(_TITLE) or (source.has(_COUNT) and source.has(r"^\s*Units.* are sec\w* and"))
    return alike and source.has(_INTEGERS) and not source.has(r"\bcorrected (?:acc|data)")


def read(source: Source) -> list[Trace]:
    counts = [index for index, _ in source.find_all(_COUNT)]
    if not counts or len(counts) < len(source.find_all(_TITLE)):
        raise source.error(message("is damaged or cut short: a channel's header does not give the number of points"))
    return [_channel(source, *span) for span in zip(counts, [*counts[1:], len(source.lines)], strict=True)]


def _channel(source: Source, counted: int, stop: int) -> Trace:
    """`counted` is the line that gives the number of points, and the next channel's is `stop`."""
    count = round(source.positive(_COUNT, message("the number of points"), counted, counted + 1))
    first, _ = source.find(_INTEGERS, message("its table of integers"), counted, stop)
    tables = source.run(first, stop)[: 2 * _TABLE_ROWS]
    if ["." in source.lines[index] for index in tables] != [False] * _TABLE_ROWS + [True] * _TABLE_ROWS:
        raise source.error(
            message("is damaged or cut short: a header does not have 7 lines of integers and 7 of reals")
        )
    start, words = tables[-1] + 1, source.lines[counted:first]
    if announced := source.find_all(_ANNOUNCEMENT, start, min(start + 3, stop)):
        start = announced[0][0] + 1
        words.append(source.lines[start - 1])
    text = "\n".join(words)
    values, dt, units = source.samples(start, count, spare=count + 8), stated_step(text), stated_unit(text)
    notes: tuple[str, ...] = ()
    if len(values) >= 2 * count:
        dt, values, notes = from_film(source, values[: 2 * count : 2], values[1 : 2 * count : 2])
    elif values[count:].any() or (values[2::2] >= values[:-2:2]).mean() > 0.95:
        raise source.error(
            message(
                "is damaged or cut short: it holds {held} numbers for {count} points", held=len(values), count=count
            )
        )
    else:
        values = values[:count]
        if dt is None and (dt := _step_from_duration(source, counted, count)):
            notes = (message("its time step of {dt:g} s was found from its duration and its number of points", dt=dt),)
    peak = to_float(source.optional(rf"\bMax *= *({NUMBER}) *g\b(?!/)", counted, first) or "0")
    peak *= acceleration_size("g") / acceleration_size(units) if units else 0
    name = _name(source, counted)
    return Trace(name, values, units, dt, is_vertical(name), notes, stated_peak=peak, uncorrected=True)


def _step_from_duration(source: Source, counted: int, count: int) -> float | None:
    """Only where it makes a whole number of samples a second. The duration may include the last step or not."""
    duration = to_float(source.optional(rf"(?:Duration|Length) *= *({NUMBER})", counted, counted + 1) or "0")
    for steps in (count, count - 1) if 0 < duration < count else ():
        rate = max(round(steps / duration), 1)
        if abs(steps / rate - duration) < 0.00051:
            return 1 / rate
    return None


def _name(source: Source, counted: int) -> str:
    start = max(counted - _TEXT_ABOVE_COUNT, 0)
    if found := source.find_all(r"^\s*Chan +(\d+): *(.*?)(?: {3}|\(|$)", start, counted):
        return message("Channel {number}: {direction}", number=found[-1][1][1], direction=found[-1][1][2].strip())
    return source.optional(r"^\s*Comp +(\S+)", start, counted) or message("Record")
