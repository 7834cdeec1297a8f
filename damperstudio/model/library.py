"""The records that ship with the program. packaging/bundle_records.py writes their files."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np

from damperstudio.bundle import RESOURCES
from damperstudio.language import message
from damperstudio.model.errors import InputError, suggest
from damperstudio.model.records import Motion, Record
from damperstudio.model.units import GRAVITY

_FOLDER = RESOURCES / "records"


@dataclass(frozen=True)
class Entry:
    """`peak` is in m/s². `key` names the samples in the library's archive."""

    name: str
    description: str
    dt: float
    points: int
    peak: float
    suite: str
    credit: str
    key: str

    @property
    def earthquake(self) -> str:
        """Such as "Kobe 1995". A name is that, and then the component."""
        return self.name.rpartition(" ")[0]

    @property
    def recording(self) -> str:
        """What the two horizontal components of a pair have in common: their keys end in a and b."""
        return self.key.rstrip("ab")


@cache
def entries() -> tuple[Entry, ...]:
    return tuple(Entry(**keys) for keys in json.loads((_FOLDER / "index.json").read_text(encoding="utf-8")))


def entry_of(record: Record) -> Entry | None:
    return next((entry for entry in entries() if entry.name == record.bundled), None)


def earthquake_of(record: Record) -> str | None:
    return record.earthquake or (entry.earthquake if (entry := entry_of(record)) else None)


def records(paired: bool) -> tuple[Record, ...]:
    """All of them; or, if `paired`, those that have both components, each beside its partner."""
    recordings = [entry.recording for entry in entries()]
    chosen = (entry for entry in entries() if not paired or recordings.count(entry.recording) == 2)
    return tuple(Record(name=entry.name, bundled=entry.name, motion=load(entry.name)) for entry in chosen)


@cache
def load(name: str) -> Motion:
    by_name = {entry.name: entry for entry in entries()}
    if name not in by_name:
        raise InputError(
            message('Bundled record "{name}"', name=name),
            message("is not in the library; {hint}", hint=suggest(name, by_name)),
        )
    with np.load(_FOLDER / "samples.npz", allow_pickle=False) as archive:
        return Motion(by_name[name].dt, archive[by_name[name].key] * GRAVITY)
