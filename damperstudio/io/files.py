"""Reading and replacing whole files, with errors that name the file and the cause."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from damperstudio.language import message
from damperstudio.model.errors import InputError

MAX_FILE_BYTES = 200_000_000
_ASIDE = ".damperstudio-"
_ABANDONED_S = 3600
# The system's own words for the commonest failures.
_REASONS = {errno.EACCES: message("permission denied"), errno.ENOSPC: message("no space left on device")}


def file_item(path: Path) -> str:
    return message('File "{path}"', path=str(path))


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    require_file(path)
    try:
        size = path.stat().st_size
        if size > limit:
            raise InputError(
                file_item(path),
                message("is {size:.0f} MB, and the limit is {limit:.0f} MB", size=size / 1e6, limit=limit / 1e6),
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(file_item(path), message("cannot be read: {reason}", reason=_reason(error))) from None


def require_file(path: Path) -> None:
    try:
        if path.is_file():
            return
        cause = message("is a folder, not a file") if path.is_dir() else message("does not exist")
    except OSError as error:
        cause = message("cannot be read: {reason}", reason=_reason(error))
    raise InputError(file_item(path), cause)


def require_writable(path: Path) -> None:
    """For a check before long work. A rename would replace a read-only file, so that is refused here."""
    cause: str
    try:
        folder = path.resolve().parent
        if path.is_dir():
            cause = message("it is a folder")
        elif not folder.is_dir():
            cause = message("its folder does not exist")
        elif not _takes_files(folder):
            cause = message("its folder is read-only")
        elif path.exists() and not os.access(path, os.W_OK):
            cause = message("it is read-only")
        else:
            return
    except OSError as error:
        cause = _reason(error)
    raise InputError(file_item(path), message("cannot be written: {reason}", reason=cause))


def _takes_files(folder: Path) -> bool:
    """Found by trying: on Windows, `os.access` says that any folder can be written."""
    try:
        (trial := _aside_in(folder)).touch(exist_ok=False)
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno == errno.EROFS:
            return False
        raise
    with suppress(OSError):  # a virus scanner may have it already; a later save sweeps it up
        trial.unlink()
    return True


def _aside_in(folder: Path) -> Path:
    return folder / f"{_ASIDE}{secrets.token_hex(6)}.part"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path beside `path` to write to, and then renames it. A failure leaves any old file whole."""
    require_writable(path)
    target = path.resolve()
    aside = _aside_in(target.parent)
    _sweep(target.parent)
    try:
        aside.touch(exist_ok=False)
        yield aside
        with aside.open("rb+") as written:
            os.fsync(written.fileno())
        if target.is_file():
            shutil.copymode(target, aside)
        _rename(aside, target)
    except OSError as error:
        raise InputError(file_item(path), message("cannot be written: {reason}", reason=_reason(error))) from None
    finally:
        with suppress(OSError):
            aside.unlink(missing_ok=True)


def _sweep(folder: Path) -> None:
    """Removes what a save that was killed long ago has left."""
    with suppress(OSError):
        for left in folder.glob(f"{_ASIDE}*.part"):
            if time.time() - left.stat().st_mtime > _ABANDONED_S:
                left.unlink()


def _rename(aside: Path, target: Path) -> None:
    """On Windows a virus scanner or an indexer may hold either file for a moment, and a viewer for longer."""
    for patience in (0.05, 0.2, 0.5, 0):
        try:
            aside.replace(target)
            break
        except PermissionError:
            if not patience:
                raise OSError(message("permission denied; is it open in another program?")) from None
            time.sleep(patience)
    with suppress(OSError):  # so that the rename outlasts a power cut, where folders can be synchronised
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as aside:
        aside.write_text(text, encoding="utf-8", newline="\n")


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as aside:
        aside.write_bytes(data)


def _reason(error: OSError) -> str:
    return _REASONS.get(error.errno, os.strerror(error.errno).lower()) if error.errno else str(error)
