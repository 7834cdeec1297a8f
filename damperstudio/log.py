"""The log file, for faults in the program itself."""

import traceback
from datetime import datetime
from pathlib import Path

import platformdirs

from damperstudio.language import message
from damperstudio.version import __version__

_LONGEST = 1_000_000  # bytes


def path() -> Path:
    return platformdirs.user_log_path("damperstudio") / "damperstudio.log"


def record(error: BaseException) -> str:
    """Logs an unexpected exception, and returns what to tell the user."""
    words, file = (
        message("a fault in the program: {kind}: {cause}", kind=type(error).__name__, cause=str(error)),
        path(),
    )
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        if file.exists() and file.stat().st_size > _LONGEST:
            file.replace(file.with_suffix(".old"))
        with file.open("a", encoding="utf-8", errors="backslashreplace") as stream:
            stream.write(f"{datetime.now().isoformat(' ', 'seconds')}, version {__version__}\n")  # not shown
            traceback.print_exception(error, file=stream)
    except OSError:
        return message("{fault}. It could not be logged to {file}", fault=words, file=file)
    return message("{fault}. The details are in {file}", fault=words, file=file)
