"""Recognises a record file by its content, and hands it to that format's reader."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from damperstudio.io.cells import Exact, Rows, is_workbook, read_workbook
from damperstudio.io.records import asa, cosmos, csmip, cwb, esm, geonet, jma, knet, peer, plain, smc, volume1
from damperstudio.io.records.binary import refuse_waveform_file
from damperstudio.io.records.contents import RecordFile, Trace
from damperstudio.io.records.source import MAX_SAMPLES, NotAcceleration, Source, is_numeric
from damperstudio.io.text import decode
from damperstudio.io.wording import sheet_item
from damperstudio.language import joined, message
from damperstudio.model.errors import InputError
from damperstudio.model.fields import LARGEST_NUMBER


class Format(Protocol):
    """A module. `recognises` should hold for a damaged file too, or it would be tried as plain columns."""

    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source) -> list[Trace]: ...


FORMATS: tuple[Format, ...] = (
    knet,
    jma,
    cosmos,
    geonet,
    csmip,
    volume1,
    smc,
    esm,
    asa,
    cwb,
    peer,
)

# Among several sheets, one with fewer rows of numbers holds remarks.
_FEWEST_ROWS = 10


def parse(data: bytes, item: str) -> RecordFile:
    refuse_waveform_file(data, item)
    if is_workbook(data):
        return _parse_workbook(read_workbook(data, item), item)
    return _parse(Source(decode(data, item), item))


def _parse(source: Source) -> RecordFile:
    reader = next((reader for reader in FORMATS if reader.recognises(source)), None)
    with np.errstate(all="ignore"):  # what overflows is refused below
        file = RecordFile(source.item, reader.NAME, tuple(reader.read(source))) if reader else plain.read(source)
    if not file.traces or any(len(trace.values) < 2 for trace in file.traces):
        raise source.error(message("holds fewer than two samples"))
    for trace in file.traces:
        if len(trace.values) > MAX_SAMPLES:
            raise source.too_long()
        if len(huge := np.flatnonzero(~(np.abs(trace.values) <= LARGEST_NUMBER))):
            raise source.error(
                message("has a number too large to be real at sample {number}: it may mark a gap", number=huge[0] + 1)
            )
    return file


def _as_text(rows: Rows) -> str:
    """Empty cells at the end of a row are kept, so that a short column shows as one."""
    width = min(max(map(len, rows)), plain.MAX_CHANNELS)
    return "\n".join("\t".join(row + [""] * (width - len(row))) for row in rows)


def _parse_workbook(sheets: dict[str, Rows], item: str) -> RecordFile:
    """Every sheet that holds a record adds its channels."""
    sources = {name: Source(_as_text(rows), sheet_item(item, name), "row") for name, rows in sheets.items()}
    sizes = {
        name: sum(
            is_numeric(line) or any(isinstance(cell, Exact) for cell in row)
            for line, row in zip(source.lines, sheets[name], strict=True)
        )
        for name, source in sources.items()
    }
    names = [name for name, size in sizes.items() if size >= _FEWEST_ROWS] or [max(sizes, key=lambda name: sizes[name])]
    files, skipped = {}, {}
    for name in names:
        try:
            files[name] = _parse(sources[name])
        except NotAcceleration as error:
            skipped[name] = error
    if not files:
        raise next(iter(skipped.values()))
    notes = tuple(message('its sheet "{name}" is not acceleration, and was left out', name=name) for name in skipped)
    notes += tuple(
        message('its sheet "{name}" has too few rows for a record, and was left out', name=name)
        for name, size in sizes.items()
        if size > 1 and name not in names
    )
    files = {name: file.with_notes(notes) for name, file in files.items()}
    if len(files) == 1:
        return replace(*files.values(), format=message("Excel workbook"))
    for file in files.values():
        if file.needs_layout:
            raise InputError(file.item, message("has several columns with no headings: add a row of headings"))
    traces = [
        replace(trace, name=joined(": ", (name, trace.name))) for name, file in files.items() for trace in file.traces
    ]
    return RecordFile(item, message("Excel workbook"), tuple(traces))
