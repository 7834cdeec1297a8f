"""What both formats are made of: entries of keys and values, in the file's units."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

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
                raise ModelError(f'the unit "{name}" is not known; {suggest(name.upper(), known)}', line)
        self.force, self.length = _FORCES[force.upper()], _LENGTHS[length.upper()]

    def set_decimal_mark(self, words: Iterable[str]) -> None:
        """From the words that are meant as numbers. It is a comma only if none of them has a point."""
        marks = {mark for word in words for mark in ".," if mark in word and _NUMBER.fullmatch(word)}
        self.decimal_mark = "," if marks == {","} else "."

    def size(self, powers: Powers) -> float:
        return float(self.force ** powers[0] * self.length ** powers[1])

    def read(self, word: str, powers: Powers, what: str, line: int) -> float:
        if not _NUMBER.fullmatch(word) or not abs(number := float(word.replace(",", "."))) < 1e30:
            raise ModelError(f'{what} must be a number, not "{word}"' if word else f"{what} has no value", line)
        if "," in word and self.decimal_mark != ",":
            raise ModelError(f'{what} is "{word}", with a comma, in a file whose numbers have decimal points', line)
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

    def error(self, cause: str, key: str = "") -> ModelError:
        return ModelError(f"{self.label} {cause}", self.values[key].line if key in self.values else self.line)

    def text(self, key: str, default: str | None = None) -> str:
        """With no default, the key must be there."""
        self._read.add(key)
        if key in self.values:
            return self.values[key].text
        if default is None:
            raise self.error(f"has no {key}")
        return default

    def word(self, key: str, default: str | None = None) -> str:
        """In capitals."""
        return self.text(key, default).strip().upper()

    def flag(self, key: str, default: bool = False) -> bool:
        word = self.word(key, "YES" if default else "NO")
        if word not in ("YES", "NO", "TRUE", "FALSE"):
            raise self.error(f'has {key} "{word}", which is neither yes nor no', key)
        return word in ("YES", "TRUE")

    def number(self, key: str, powers: Powers = PLAIN, default: float | None = None) -> float:
        """In SI."""
        if key not in self.values and default is not None:
            return default
        return self.notation.read(self.text(key), powers, f"{key} of {self.label}", self.values[key].line)

    def size(self, key: str, powers: Powers = PLAIN, default: float | None = None, zero: bool = True) -> float:
        """A number that cannot be negative; nor zero, unless `zero`."""
        number = self.number(key, powers, default)
        if key in self.values and (number < 0 or (number == 0 and not zero)):
            raise self.error(f"has {key} {self.text(key)}, which must be {'at least' if zero else 'more than'} 0", key)
        return number

    def factors(self, keys: Iterable[str]) -> tuple[float, ...]:
        """Modifiers, which are 1 unless they are given."""
        return tuple(self.size(key, default=1.0) for key in keys)

    def unread(self) -> Iterator[str]:
        return (key for key in self.values if key not in self._read)


def named(entries: Mapping[str, Entry], noun: str, user: Entry, key: str) -> Entry:
    """The entry that `user` names by `key`. The names in `entries` are in capitals."""
    if (name := user.word(key)) not in entries:
        raise user.error(f'names the {noun} "{user.text(key)}", which the file does not define', key)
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
                    raise entry.error(f"has {key}, which is not supported and would change the answer", key)
                self.add(f"The key {key} of {noun} is not used", entry.values[key].line)

    def sentences(self) -> list[str]:
        def where(lines: list[int]) -> str:
            more = f" and {len(set(lines)) - 1} more" * (len(set(lines)) > 1)
            return f" (line {min(lines)}{more})" * bool(min(lines))

        return [f"{sentence}{where(lines)}." for sentence, lines in self._lines.items()]
