"""The one place where the bytes of a user's text file become a string, with "\\n" for every line end."""

import codecs
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from damperstudio.io.files import file_item, read_bytes
from damperstudio.language import message
from damperstudio.model.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ("cp1252", "cp949", "cp932", "gb18030", "cp950", "cp1251", "cp1250", "cp1254", "cp850", "mac_roman")
# A heading or two is too little for statistics, but only the right code page turns it into words of the trade.
_TRADE_WORDS = re.compile(
    "층|높이|질량|중량|강성|시간|속도|변위|주기|지진|階|層|层|高さ|高度|質量|质量|重量|剛性|刚度|勁度|時間|时间|時刻|速度"
    "|変位|位移|周期|地震|этаж|высота|масса|ж[её]сткость|время|ускорение|скорость|höhe|étage|ción|ção|accél|kütle"
    "|yükseklik|ağırlık|/s²|/sec²|s²/|[㎏㎜㎝㎨]",
    re.IGNORECASE,
)
_UNLIKE_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿ°²³µ·±º–—‘’“”\xa0]|[^\x00-\x7f]{3}")
_BEFORE_TOML_COMMENT = re.compile(rb"""(?:[^"'#]|"(?:[^"\\]|\\.)*"|'[^']*')*+""")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), file_item(path))


def decode(data: bytes, item: str) -> str:
    """Digits and ASCII always come out right. Other letters in a legacy code page are a best guess."""
    text = _unicode(data, item)
    if text is None:
        text = data.decode(_code_page(data), errors="replace")
    return _tidy(_encoded_twice(text) or text, item)


def encoding_of(data: bytes, item: str) -> str:
    """That in which `decode` reads these bytes, with any byte-order mark as a character."""
    return (_wide_encoding(data) or "utf-8") if _unicode(data, item) is not None else _code_page(data)


def read_exact_text(path: Path) -> str:
    """For TOML, where every letter matters: a code page is never guessed, except in comments."""
    data, item = read_bytes(path), file_item(path)
    text = _unicode(data, item)
    if text is None:
        text = _tidy(data.decode("utf-8", errors="replace"), item)
        comments_are_plain = '"""' not in text and "'''" not in text
        for number, line in enumerate(data.replace(b"\r\r\n", b"\n").splitlines(), 1):
            code = _BEFORE_TOML_COMMENT.match(line)
            commented = comments_are_plain and code and line[code.end() :].startswith(b"#") and code[0].isascii()
            if not (line.isascii() or commented):
                cause = message(
                    "is not in UTF-8, so the letters on line {number} could be read in more than one way: "
                    "save it as UTF-8",
                    number=number,
                )
                raise InputError(item, cause)
        return text
    text = _tidy(text, item)
    for number, words in enumerate(text.split("\n"), 1):
        if not words.lstrip().startswith("#") and ("\ufffd" in words or _encoded_twice(words)):
            cause = message(
                "line {number} has letters that were garbled by saving it in the wrong encoding: "
                "type them again and save it as UTF-8",
                number=number,
            )
            raise InputError(item, cause)
    return text


def _unicode(data: bytes, item: str) -> str | None:
    """None if the bytes are in no Unicode encoding."""
    encoding = _wide_encoding(data)
    if encoding is None:
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            return None
    if len(data) % 2:
        data = data.removesuffix(b"\x1a")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(
            item,
            message("is not text, or is {encoding} text that is damaged or cut short", encoding=encoding[:6].upper()),
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_wide(data)


def _unmarked_wide(data: bytes) -> str | None:
    """Mostly-ASCII text in UTF-16 or UTF-32 has its zero bytes in fixed places."""
    head = data[:4096]
    zeros = tuple(2 * head[start::4].count(0) > len(head[start::4]) for start in range(4))
    return {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _code_page(data: bytes) -> str:
    lines = (data[:200_000] + b"\n" + data[200_000:][-10_000:]).splitlines()
    sample = b"\n".join(islice((line for line in lines if not line.isascii()), 200))
    readings = {}
    for name in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[name] = sample.decode(name)
    scores = {name: len("".join(_TRADE_WORDS.findall(text))) for name, text in readings.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) == 1 or (best[0] == "cp1252" and not _UNLIKE_WESTERN.search(readings["cp1252"])):
        return best[0]
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match else best[0]


def _encoded_twice(text: str) -> str | None:
    """The original, if `text` is UTF-8 that was opened as Windows-1252 and saved again."""
    if text.isascii():
        return None
    try:
        return text.encode("cp1252").decode("utf-8")
    except UnicodeError:
        return None


def _tidy(text: str, item: str) -> str:
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1a" in text[-8:]:
        text = text[:-8] + re.sub(r"\x1a\s*\Z", "", text[-8:])
    if "\0" in text:
        # Fixed-width exports pad a field with zeros. Damage leaves them by the disk sector.
        text = re.sub(r"(?<!\0)\0{1,80}(?=[\n,;\t])", "", text)
    if "\0" in text or len(_CONTROL.findall(text[:4096])) > 20:
        raise InputError(item, message("is not a text file, or is damaged"))
    return text
