"""PEER AT2: a few titles, then "NPTS= 2676, DT= .02 SEC" or the older "2676 .02 NPTS, DT", then wrapped samples."""

import re
from dataclasses import replace

from damperstudio.io.records import sampling, words
from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import NUMBER, Source, is_blank, is_numeric, split_numbers
from damperstudio.language import message

NAME = "PEER AT2"

_SIZE_LINE = rf"\bNPTS\b.*\d.*\bDT\b|\bDT *=.*\bNPTS *=|^\s*\d+[\s,]+{NUMBER}[\s,]+NPTS"


def recognises(source: Source) -> bool:
    found = source.find_all(_SIZE_LINE, 0, 30)
    if not found:
        return source.has(r"\A\W*PEER (NGA )?STRONG MOTION DATABASE RECORD") and not source.has(r"^\W*time\b|\bdt\b")
    # A hand-made header over headed columns, or over one row for each sample, is a plain file.
    rest = [line for line in source.lines[found[0][0] + 1 :][:50] if not is_blank(line)]
    if rest and not is_numeric(rest[0]):
        return source.has(r"\A\W*(PEER|PACIFIC)") and not re.search(r"(?i)time|acc", rest[0])
    rows = [split_numbers(re.sub("[,;]", " ", line)) for line in rest]
    return not (rows and 2 <= len(rows[0]) <= 4 and sampling.stated_count(source.lines[found[0][0]]))


def read(source: Source) -> list[Trace]:
    index, _ = source.find(_SIZE_LINE, message("NPTS and DT"), 0, 30)
    titles = [line.strip(' \t,;"') for line in source.lines[:index] if not is_blank(line)]
    # The third line says what the file holds; the second may name any station.
    described = [line for line in titles if re.search(r"(?i)in units of", line)] or titles
    if kind := words.other_quantity("\n".join(described)):
        raise source.not_acceleration(kind)
    if re.search(
        r"(?i)^\W*(response |fourier |pseudo.)?spectr(um|a|al acc\w*)\b(?!.(match|compat))", "\n".join(described)
    ):
        raise source.not_acceleration("a spectrum")
    dt: float | None
    if re.match(r"\s*\d+[\s,]+[\d.]", source.lines[index]):
        count = source.positive(r"^\s*(\d+)", "NPTS", index, index + 1)
        dt = source.positive(r"^\s*\d+[\s,]+(\d*,\d+|[^\s,]+)", "DT", index, index + 1)
    else:
        count = source.positive(r"NPTS[\s=:,]*([^\s,;]+)", "NPTS", index, index + 1)
        source.positive(r"\bDT[\s=:,]*(\d*,\d+|[^\s,;sm]+)", "DT", index, index + 1)
        dt = sampling.stated_step(source.lines[index])
    values = source.samples(index + 1, count, spare=8)
    source.require_end(source.run(index + 1)[-1] + 1)
    name = titles[1][:100] if len(titles) > 1 and source.has(r"\A\W*(PEER|PACIFIC)") else message("Record")
    component = re.sub(r"\(.*", "", name.rpartition(",")[2]) if "," in name else ""
    units = words.stated_unit("\n".join([*described, source.lines[index]]))
    raw = words.says_uncorrected("\n".join(titles))
    trace = Trace(name, values[: round(count)], units, dt, words.is_vertical(component), uncorrected=raw)
    if values[round(count) :].any():
        note = message(
            "it holds {held} samples, and only the {count:.0f} that its header gives were read",
            held=len(values),
            count=count,
        )
        trace = replace(trace, notes=(note,))
    return [trace]
