"""Reads HDF5 that may be damaged or hostile, and writes it to a disk that may fill."""

import json
import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

import h5py

from damperstudio.io.files import file_item
from damperstudio.language import joined, message
from damperstudio.model.errors import InputError
from damperstudio.model.result import Tree

MOST_BYTES = 4_000_000_000  # that one reading may hold
# How much larger than its file the content may be. Ours is never compressed, but a user may repack it.
_MOST_EXPANSION = 200
# What each group or dataset counts as, which bounds the work on links that lead to one place many times.
_NODE_BYTES = 20_000
# Any other filter would have HDF5 load a library.
_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}


@contextmanager
def refusing(path: Path, advice: str | None = None) -> Iterator[None]:
    """Turns whatever a bad file raises into an error that names it."""
    try:
        yield
    except PermissionError:
        raise InputError(file_item(path), message("cannot be read: permission denied")) from None
    except _TooLarge as error:
        raise InputError(file_item(path), str(error)) from None
    except InputError as error:
        raise (
            error
            if error.item == file_item(path)
            else InputError(file_item(path), message("is damaged ({error})", error=str(error)))
        ) from None
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError) as error:
        cause = message(
            "is truncated ({error})"
            if "truncated" in str(error)
            else "is damaged or truncated, or is not a project ({error})",
            error=str(error),
        )
        raise InputError(file_item(path), joined("; ", (cause, advice)) if advice else cause) from None


class _TooLarge(Exception):
    pass


class _Budget:
    def __init__(self, stream: IO[bytes]) -> None:
        self.left = min(_MOST_EXPANSION * os.fstat(stream.fileno()).st_size, MOST_BYTES)

    def spend(self, count: int) -> None:
        self.left -= count
        if self.left < 0:
            raise _TooLarge(
                message(
                    "claims to hold more than the limit of {limit:.0f} GB, or {times} times its own size",
                    limit=MOST_BYTES / 1e9,
                    times=_MOST_EXPANSION,
                )
            )


@dataclass(frozen=True)
class Stored:
    """A group or a dataset. Nothing outside the file is ever followed, and nothing is read before its size is known."""

    node: Any
    _budget: _Budget
    steps: tuple[str, ...] = ()

    def child(self, key: str) -> "Stored":
        self._budget.spend(_NODE_BYTES)
        if not isinstance(self.node.get(key, getlink=True), h5py.HardLink):
            raise ValueError(message("{key} is missing, or is a link to elsewhere", key=key))
        return Stored(self.node[key], self._budget, (*self.steps, key))

    def children(self) -> list[tuple[str, "Stored"]]:
        if not isinstance(self.node, h5py.Group):
            raise ValueError(message("{name} is not a group", name=self.steps[-1]))
        return [(unquote(key), self.child(key)) for key in self.node]

    def value(self) -> Any:
        """An array or a number; or what a dataset of JSON holds."""
        dataset, name = self.node, self.steps[-1]
        layout = dataset.id.get_create_plist()
        if layout.get_external_count() or layout.get_layout() == h5py.h5d.VIRTUAL:
            raise ValueError(message("{name} keeps its data in another file", name=name))
        filters = {layout.get_filter(index)[0] for index in range(layout.get_nfilters())}
        if dataset.dtype.kind not in "biufS" or filters - _FILTERS:
            raise ValueError(message("{name} is of a type or a compression that no project has", name=name))
        self._budget.spend(max(dataset.size, 1) * dataset.dtype.itemsize)
        if dataset.dtype.kind == "S":
            return json.loads(dataset[0])
        return dataset[()].item() if dataset.dtype.kind != "f" and not dataset.shape else dataset[()]

    def tree(self, shelf: "Shelf | None" = None) -> Tree:
        """With a shelf, each record under "records" is left on it."""
        return {
            key: stored.value()
            if not isinstance(stored.node, h5py.Group)
            else _Shelved(shelf, {name: each.steps for name, each in stored.children()})
            if shelf and key == "records"
            else stored.tree(shelf)
            for key, stored in self.children()
        }


@contextmanager
def opened(path: Path) -> Iterator[Stored]:
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        yield Stored(file, _Budget(stream))


class Shelf:
    """A file that is held open, so that it can still be read after a save has replaced it."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        self._stream: IO[bytes]
        if os.name == "nt":  # where a file that is open cannot be replaced
            self._stream = tempfile.TemporaryFile()  # noqa: SIM115
            with path.open("rb") as source:
                shutil.copyfileobj(source, self._stream)
            self._stream.flush()
        else:
            self._stream = path.open("rb")
        self._as_opened = self._status()
        weakref.finalize(self, self._stream.close)

    def _status(self) -> tuple[int, int]:
        status = os.fstat(self._stream.fileno())
        return status.st_size, status.st_mtime_ns

    @contextmanager
    def opened(self) -> Iterator[Stored]:
        if self._status() != self._as_opened:
            cause = message("was overwritten while open, so its histories are gone; run their studies again")
            raise InputError(file_item(self.path), cause)
        with self._lock, h5py.File(self._stream, "r") as file:
            yield Stored(file, _Budget(self._stream))


class _Shelved(Mapping[str, Tree]):
    """Trees that are read when they are asked for. The last one stays in memory."""

    def __init__(self, shelf: Shelf, steps: dict[str, tuple[str, ...]]) -> None:
        self._shelf, self._steps = shelf, steps
        self._last: dict[str, Tree] = {}

    def __getitem__(self, name: str) -> Tree:
        steps, last = self._steps[name], self._last
        if name not in last:
            with refusing(self._shelf.path, message("run the study again")), self._shelf.opened() as stored:
                for step in steps:
                    stored = stored.child(step)
                last = self._last = {name: stored.tree()}
        return last[name]

    def __contains__(self, name: object) -> bool:
        return name in self._steps

    def __iter__(self) -> Iterator[str]:
        return iter(self._steps)

    def __len__(self) -> int:
        return len(self._steps)


class _Patient:
    """A file that notes its first failure and pretends to go on. HDF5 cannot close a file whose writes fail."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        method = getattr(self._stream, name)

        def attempt(*arguments: Any) -> Any:
            try:
                return method(*arguments)
            except OSError as error:
                self.failure = self.failure or error
                return 0

        return attempt


@contextmanager
def patient(stream: IO[bytes]) -> Iterator[Any]:
    """The stream for HDF5 to write to. A failure is raised once HDF5 has finished with it."""
    guarded = _Patient(stream)
    try:
        yield guarded
    finally:
        if guarded.failure:
            raise guarded.failure
