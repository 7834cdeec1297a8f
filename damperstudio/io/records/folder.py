"""Finds the pairs of horizontal components among the record files of a folder."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from damperstudio.io.files import file_item
from damperstudio.io.records import scan
from damperstudio.io.records.words import is_vertical
from damperstudio.io.wording import said_of
from damperstudio.language import joined, message
from damperstudio.model.errors import InputError
from damperstudio.model.item import free_name
from damperstudio.model.records import Record

_MOST_FILES = 1500
_OTHER_ENDINGS = (
    ".vt2",
    ".dt2",
    ".pdf",
    ".zip",
    ".png",
    ".jpg",
    ".md",
    ".json",
    ".toml",
    ".damper",
    ".docx",
    ".ini",
    ".db",
)
# The end of a file's name that says which component it is: an azimuth, a compass point, or a letter or two.
_COMPONENT = re.compile(
    r"(?i)[-_. ]*(?:\d{3}|[NS]\d\d[EW]|[HBE][HNGL][NEZ12]|NS|EW|UD|N-S|E-W|H[12]|LN|TR|DWN|UP|[NEWSLTXYVZ12])$"
)
_PEER_TITLE = re.compile(r"([^,]+), *\d\d?/\d\d?/(\d{4}),")


class FolderOfPairs(NamedTuple):
    """`records` has each pair's two together. `notes` say which files were left out, and why."""

    records: list[Record]
    notes: list[str]

    def noted(self) -> list[Record]:
        """With the notes on the first record, which then warns of them."""
        first, *rest = self.records
        notes = tuple(message("left out of its folder: {note}", note=note) for note in self.notes)
        return [first.replace(motion=replace(first.samples, notes=first.samples.notes + notes)), *rest]


def read_pairs(
    folder: Path, units: str | None = None, dt: float | None = None, taken: tuple[str, ...] = ()
) -> FolderOfPairs:
    """A pair is a file with two horizontal channels, or two files whose names differ only in their component.

    `units` and `dt` are for files that do not say. The records get names other than those `taken`. Raises InputError.
    """
    try:
        paths = sorted(
            path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "_", "~"))
        )
    except OSError as error:
        raise InputError(
            file_item(folder), message("is not a folder that can be read: {reason}", reason=error.strerror)
        ) from None
    if len(paths) > _MOST_FILES:
        raise InputError(
            file_item(folder),
            message("has {count} files, and the limit is {limit}", count=len(paths), limit=_MOST_FILES),
        )
    recordings: dict[str, list[Record]] = {}
    names, notes = list(taken), list[str]()
    for path in (path for path in paths if path.suffix.lower() not in _OTHER_ENDINGS):
        try:
            file = scan(path)
            given = None if file.units else units, None if file.dt else dt
            channels = file.channels(*given)
        except InputError as error:
            notes.append(said_of(path.name, error.cause))
            continue
        stem = path.name if _COMPONENT.fullmatch(path.suffix) and not path.suffix[1:].isdigit() else path.stem
        level = [(n, each) for n, each in enumerate(channels, 1) if not each.vertical]
        if len(channels) == 1 and (end := _COMPONENT.search(stem)) and is_vertical(end[0].strip("-_. ")):
            continue
        for number, channel in level:
            names.append(free_name(f"{stem} {number}" if len(level) > 1 else stem, names))
            title = _PEER_TITLE.match(channel.name)
            keys = {"name": names[-1], "file": str(path), "units": given[0], "dt": given[1], "motion": channel.motion}
            keys |= {"channel": number if len(channels) > 1 else None, "earthquake": title and f"{title[1]} {title[2]}"}
            recordings.setdefault(stem if len(level) > 1 else _COMPONENT.sub("", stem).lower(), []).append(
                Record.from_keys(keys)
            )
    records = []
    for own in recordings.values():
        if len(own) == 2 and own[0].samples != own[1].samples:
            records += own
        else:
            notes.append(
                message(
                    "{names}: not one pair of different horizontal components",
                    names=", ".join(record.name for record in own),
                )
            )
    if not records:
        raise InputError(file_item(folder), joined("; ", [message("has no pair of horizontal components"), *notes[:3]]))
    return FolderOfPairs(records, notes)
