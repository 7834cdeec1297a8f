"""Names the seismologists' formats, which are not read: they hold a sensor's output, often as counts."""

import re

from damperstudio.language import message
from damperstudio.model.errors import InputError

_SAC_HEADER = 632  # bytes
_SAC_VERSION = slice(304, 308)
_SAC_TEXT = re.compile(rb"(?:[-+. \t\dEe]{60,80}\r?\n){14}(?:[- \t\d]{40,55}\r?\n){8}")


def refuse_waveform_file(data: bytes, item: str) -> None:
    if name := _format_of(data):
        raise InputError(
            item,
            message(
                "is a {name} file, which is not read: remove the instrument's response, and save the "
                "acceleration as text with its units, or fetch the agency's processed record",
                name=name,
            ),
        )


def _format_of(data: bytes) -> str | None:
    if data.startswith(b"MS\x03") or (re.match(rb"[\d \0]{6}[DRQM][ \0]", data) and b"\0" in data[8:64]):
        return "miniSEED"
    if re.match(rb"\d{6}V 0(?:05|08|10|11)", data):
        return "SEED"
    if len(data) >= _SAC_HEADER and any(int.from_bytes(data[_SAC_VERSION], end) in (6, 7) for end in ("little", "big")):
        return message("binary SAC")
    return message("SAC text") if _SAC_TEXT.match(data) and b"-12345" in data[:2000] else None
