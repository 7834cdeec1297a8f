"""English and Korean, from gettext catalogues in resources/languages. It needs no Qt.

`tr` translates at once, for the window and for pages. `message` is for words that are kept, such as an error, a warning
or a label that is also a key: it is the English text, and `local` translates it where it is shown. So results, saved
projects and `--json` are the same in every language.
"""

import locale
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np

from damperstudio.bundle import RESOURCES

LANGUAGES = {"en": "English", "ko": "한국어"}
CATALOGUES = RESOURCES / "languages"
_KOREAN_ON_WINDOWS = 0x12
_PARTICLE = re.compile(r'([가-힣])("?)([은이을과])\(([는가를와])\)')

_program = {"language": "en"}
_for_now: ContextVar[str | None] = ContextVar("language", default=None)


class Message(str):
    """English text that remembers its template and values."""

    template: str
    values: Mapping[str, Any]

    def __str__(self) -> "Message":
        """So that the `str` of an exception is still its message."""
        return self


def message(template: str, /, **values: Any) -> Message:
    """A whole sentence or phrase, with `{placeholders}`. A value may be a message too, or an error that has one."""
    made = Message(template.format(**values) if values else template)
    made.template, made.values = template, values
    return made


def joined(separator: str, parts: Iterable[object]) -> Message:
    """As `separator.join(parts)`, but any part that is a message stays one."""
    values = {f"p{number}": part for number, part in enumerate(parts)}
    return message(separator.join(f"{{{name}}}" for name in values), **values)


def tr(template: str, /, **values: Any) -> str:
    """`message`, in the language of the moment."""
    return local(message(template, **values))


def local(words: object) -> str:
    """A message, an error or a warning in the language of the moment. Any other text, such as a name, is as it was."""
    text = str(words)
    if not isinstance(text, Message) or language() == "en":
        return str.__str__(text)
    template = _catalogue(language()).get(text.template, text.template)
    values = {name: local(value) if isinstance(str(value), Message) else value for name, value in text.values.items()}
    return _PARTICLE.sub(_particle, template.format(**values)) if values else template


def _particle(found: re.Match[str]) -> str:
    """Of a Korean particle's two forms, the one that suits the syllable before it: the first follows a consonant."""
    syllable, quote, first, second = found.groups()
    return syllable + quote + (first if (ord(syllable) - ord("가")) % 28 else second)


def known(text: str) -> str:
    """The translation of the program's own fixed text that has lost its mark, as a sentence in a saved result has."""
    return local(text if isinstance(text, Message) else message(text))


def language() -> str:
    return _for_now.get() or _program["language"]


def use_language(code: str) -> None:
    """For the whole program, which starts in English."""
    _program["language"] = code


@contextmanager
def in_language(code: str) -> Iterator[None]:
    """For this thread, for a while."""
    token = _for_now.set(code)
    try:
        yield
    finally:
        _for_now.reset(token)


def system_language() -> str:
    if sys.platform == "win32":
        import ctypes

        return "ko" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0xFF == _KOREAN_ON_WINDOWS else "en"
    names = (os.environ.get(key) for key in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    return "ko" if (next(filter(None, names), None) or locale.getlocale()[0] or "").startswith("ko") else "en"


def to_plain(words: object) -> Any:
    """A message as lists and dictionaries that JSON can hold, for `from_plain`."""
    if isinstance(words, int | float):
        return words if type(words) in (int, bool) else float(words)
    if not isinstance(text := str(words), Message):
        return words.item() if isinstance(words, np.generic) else text
    return [text.template, {name: to_plain(value) for name, value in text.values.items()}]


def from_plain(stored: Any, english: str) -> str:
    """The message that `to_plain` stored.

    A file is not trusted: unless its templates are ours, it is just `english`.
    """

    def built(node: Any) -> Any:
        if not isinstance(node, list):
            return node
        template, values = node
        if template not in _catalogue("ko") and not _is_joining(template):
            raise ValueError(template)
        return message(template, **{name: built(value) for name, value in values.items()})

    try:
        made = built(stored)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return english
    return made if isinstance(made, str) and made == english else english


def _is_joining(template: str) -> bool:
    """Whether it has only plain placeholders and punctuation, and so needs no translation."""
    return re.fullmatch(r"(?:\{\w+\}|[^\w{}])*", template) is not None


@cache
def _catalogue(code: str) -> dict[str, str]:
    import polib

    entries = (entry for path in sorted((CATALOGUES / code).glob("*.po")) for entry in polib.pofile(str(path)))
    return {entry.msgid: entry.msgstr for entry in entries if entry.translated()}
