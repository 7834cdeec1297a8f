"""What both formats are made of: entries of keys and values, in the file's units."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from damperstudio.io.buildings.labels import not_defined, unused_key
from damperstudio.language import joined, message
from damperstudio.model.errors import suggest
from damperstudio.model.imported.description import ModelError
from damperstudio.model.units import GRAVITY

_POUND = 0.45359237 * GRAVITY
_FORCES = {"N": 1.0, "KN": 1e3, "KGF": GRAVITY, "TON": 1e3 * GRAVITY, "TONF": 1e3 * GRAVITY, "LB": _POUND}
_FORCES |= {"KIP": 1e3 * _POUND}
_LENGTHS = {"MM": 1e-3, "CM": 1e-2, "M": 1.0, "IN": 0.0254, "FT": 0.3048}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?")
# A key that is not known is refused, and not just listed, if it has one of these in its name.
_STRUCTURAL = re.compile("SPRING|MASS|RELEASE|CURVE|MOD|RESTRAIN|OFFSET|(?<!FL)ANG|THICK|RIGID|FIX|LINK")

# Powers of force and of length. A mass is a force times s² over a length.
Powers = tuple[float, float]
PLAIN, LENGTH, FORCE, STRESS, MOMENT = (0, 0), (0, 1), (1, 0), (1, -2), (1, 1)
PER_LENGTH, PER_AREA, PER_VOLUME, DENSITY = (1, -1), (1, -2), (1, -3), (1, -4)


@dataclass
class Notation:
    """How a file writes its numbers: its units' sizes in N and m, and its decimal mark."""

    force: float = math.nan
    length: float = math.nan
    decimal_mark: str = "."

    def set_units(self, force: str, length: str, line: int) -> None:
        for name, known in ((force, _FORCES), (length, _LENGTHS)):
            if name.upper() not in known:
                raise ModelError(
                    message('the unit "{name}" is not known; {hint}', name=name, hint=suggest(name.upper(), known)),
                    line,
                )
        self.force, self.length = _FORCES[force.upper()], _LENGTHS[length.upper()]

    def set_decimal_mark(self, words: Iterable[str]) -> None:
        """From the words that are meant as numbers. It is a comma only if none of them has a point."""
        marks = {mark for word in words for mark in ".," if mark in word and _NUMBER.fullmatch(word)}
        self.decimal_mark = "," if marks == {","} else "."

    def size(self, powers: Powers) -> float:
        return float(self.force ** powers[0] * self.length ** powers[1])

    def read(self, word: str, powers: Powers, what: str, line: int) -> float:
        if not _NUMBER.fullmatch(word) or not abs(number := float(word.replace(",", "."))) < 1e30:
            cause = message(
                '{what} must be a number, not "{word}"' if word else "{what} has no value", what=what, word=word
            )
            raise ModelError(cause, line)
        if "," in word and self.decimal_mark != ",":
            raise ModelError(
                message(
                    '{what} is "{word}", with a comma, in a file whose numbers have decimal points',
                    what=what,
                    word=word,
                ),
                line,
            )
        return number * self.size(powers)

    def write(self, value: float, powers: Powers) -> str:
        return f"{value / self.size(powers):.12G}".replace(".", self.decimal_mark)


class Value(NamedTuple):
    text: str
    line: int


@dataclass
class Entry:
    """The keys of one object, in capitals. It remembers which have been read, so that the rest can be listed."""

    label: str  # such as 'section "C1"'
    line: int
    notation: Notation
    values: dict[str, Value] = field(default_factory=dict)
    _read: set[str] = field(default_factory=set)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    @property
    def name_in_results(self) -> str:
        """The label as plain English, which is never translated."""
        return str.__str__(self.label)

    def error(self, cause: str, key: str = "") -> ModelError:
        return ModelError(joined(" ", (self.label, cause)), self.values[key].line if key in self.values else self.line)

    def text(self, key: str, default: str | None = None) -> str:
        """With no default, the key must be there."""
        self._read.add(key)
        if key in self.values:
            return self.values[key].text
        if default is None:
            raise self.error(message("has no {key}", key=key))
        return default

    def word(self, key: str, default: str | None = None) -> str:
        """In capitals."""
        return self.text(key, default).strip().upper()

    def flag(self, key: str, default: bool = False) -> bool:
        word = self.word(key, "YES" if default else "NO")
        if word not in ("YES", "NO", "TRUE", "FALSE"):
            raise self.error(message('has {key} "{word}", which is neither yes nor no', key=key, word=word), key)
        return word in ("YES", "TRUE")

    def number(self, key: str, powers: Powers = PLAIN, default: float | None = None) -> float:
        """In SI."""
        if key not in self.values and default is not None:
            return default
        what = message("{key} of {thing}", key=key, thing=self.label)
        return self.notation.read(self.text(key), powers, what, self.values[key].line)

    def size(self, key: str, powers: Powers = PLAIN, default: float | None = None, zero: bool = True) -> float:
        """A number that cannot be negative; nor zero, unless `zero`."""
        number = self.number(key, powers, default)
        if key in self.values and (number < 0 or (number == 0 and not zero)):
            cause = message(
                "has {key} {value}, which must be at least 0"
                if zero
                else "has {key} {value}, which must be more than 0",
                key=key,
                value=self.text(key),
            )
            raise self.error(cause, key)
        return number

    def factors(self, keys: Iterable[str]) -> tuple[float, ...]:
        """Modifiers, which are 1 unless they are given."""
        return tuple(self.size(key, default=1.0) for key in keys)

    def unread(self) -> Iterator[str]:
        return (key for key in self.values if key not in self._read)


def named(entries: Mapping[str, Entry], noun: str, user: Entry, key: str) -> Entry:
    """The entry that `user` names by `key`. The names in `entries` are in capitals."""
    if (name := user.word(key)) not in entries:
        raise user.error(not_defined(noun, user.text(key)), key)
    return entries[name]


class Omissions:
    """Gathers what a reader leaves out, as one sentence for each kind of thing."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = {}

    def add(self, sentence: str, line: int = 0) -> None:
        self._lines.setdefault(sentence, []).append(line)

    def add_unread(self, entry: Entry, noun: str, harmless: re.Pattern[str]) -> None:
        for key in entry.unread():
            if not harmless.fullmatch(key):
                if _STRUCTURAL.search(key) and entry.word(key) not in ("NO", "NONE", "0", ""):
                    raise entry.error(
                        message("has {key}, which is not supported and would change the answer", key=key), key
                    )
                self.add(unused_key(noun, key), entry.values[key].line)

    def sentences(self) -> list[str]:
        def with_lines(sentence: str, lines: list[int]) -> str:
            if not (line := min(lines)):
                return message("{sentence}.", sentence=sentence)
            if more := len(set(lines)) - 1:
                return message("{sentence} (line {line} and {more} more).", sentence=sentence, line=line, more=more)
            return message("{sentence} (line {line}).", sentence=sentence, line=line)

        return [with_lines(sentence, lines) for sentence, lines in self._lines.items()]
