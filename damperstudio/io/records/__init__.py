"""Ground-motion files. docs/record-formats.md says what is read, and what is refused."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from damperstudio.io.files import file_item, read_bytes, write_text
from damperstudio.io.records.contents import COLUMNS, WRAPPED, Channel, RecordFile, default_channel
from damperstudio.io.records.formats import parse
from damperstudio.io.records.times import even_step
from damperstudio.io.wording import with_initial
from damperstudio.language import joined, message
from damperstudio.model import library
from damperstudio.model.errors import InputError
from damperstudio.model.records import UNCORRECTED, Motion, Record

__all__ = [
    "COLUMNS",
    "WRAPPED",
    "Channel",  # not shown
    "RecordFile",
    "default_channel",
    "read_motion",
    "scan",
    "write_motion",
]


def scan(path: Path) -> RecordFile:
    """Parses a file of any format, whether or not it states its units and time step."""
    return parse(read_bytes(path), file_item(path))


def read_motion(record: Record, folder: Path) -> Motion:
    """The record's samples, unscaled. Its file is looked for from `folder`."""
    try:
        if record.bundled is not None:
            return _bundled(record, record.bundled)
        return _from_file(record, _locate(record.file or "", folder))
    except InputError as error:
        raise InputError(record.ref, with_initial(str.lower, str(error))) from None


def write_motion(motion: Motion, path: Path) -> None:
    """Two columns of CSV, which read back to exactly the same motion."""
    times = [float(f"{time:.12g}") for time in motion.time.tolist()]
    if even_step(np.array(times)) != motion.dt:
        times = motion.time.tolist()
    rows = (f"{time!r},{value!r}\n" for time, value in zip(times, motion.acceleration.tolist(), strict=True))
    title = "Uncorrected record\n" * (UNCORRECTED in motion.notes)  # not shown
    write_text(path, title + "time (s),acceleration (m/s^2)\n" + "".join(rows))


def _locate(name: str, folder: Path) -> Path:
    if "\0" in name:
        raise InputError(message("Its file"), message("has a name that no file can have"))
    return folder / name.replace("\\", "/")


def _bundled(record: Record, name: str) -> Motion:
    motion = library.load(name)
    if record.units is not None or record.dt is not None or record.channel not in (None, 1):
        raise InputError(
            message('Bundled record "{name}"', name=name),
            message("has its own units, dt and one channel: leave those keys out"),
        )
    return motion


def _from_file(record: Record, path: Path) -> Motion:
    file = scan(path)
    notes: tuple[str, ...] = ()
    if file.needs_layout and record.channel is not None:
        file = file.with_layout(COLUMNS)
        notes = (message("its unlabelled columns were read as separate channels, because a channel is given"),)
    channels = file.channels(record.units, record.dt)
    index = default_channel(channels) if record.channel is None else record.channel - 1
    if index >= len(channels):
        numbered = enumerate(channels[:12], 1)
        names = joined(", ", (message('{number} "{name}"', number=n, name=channel.name) for n, channel in numbered))
        raise InputError(
            file.item, message("has no channel {number}, only {names}", number=record.channel, names=names)
        )
    if record.channel is None and len(channels) > 1:
        notes += (
            message(
                'channel {number} of {count}, "{name}", was read; give channel to choose',
                number=index + 1,
                count=len(channels),
                name=channels[index].name,
            ),
        )
    motion = channels[index].motion
    return replace(motion, notes=motion.notes + notes)
