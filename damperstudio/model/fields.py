"""Specs of model keys. A spec reads and checks one value, and describes it for the editors.

`read` gets the raw value and the item's earlier keys, already read. It raises ValueError with the cause.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np
from pydantic_core import core_schema

from damperstudio.language import message
from damperstudio.model.errors import suggest, table_noun
from damperstudio.model.quantities import read_quantity, split_quantity
from damperstudio.model.units import NUMBER, Dimension

Keys = Mapping[str, Any]
PerLevel = float | tuple[float, ...]

MAX_STOREYS = 300
LARGEST_NUMBER = 1e30
_LONGEST_LIST = 100_000
_ABOVE = message("must be greater than {limit}, not {value}")
_AT_LEAST = message("must be at least {limit}, not {value}")
_BELOW = message("must be less than {limit}, not {value}")
_AT_MOST = message("must be at most {limit}, not {value}")


def levels_of(keys: Keys) -> tuple[int, ...]:
    """The storeys or floors that an item's per-storey lists follow: over again for each pair of its `points`."""
    levels = keys.get("storeys") or keys.get("floors") or ()
    return tuple(range(1, levels + 1)) if isinstance(levels, int) else levels * len(keys.get("points") or (1,))


def level_in_words(noun: str, level: int) -> str:
    """Such as "storey 3". The noun is "storey" or "floor"."""
    return message("floor {level}" if noun == "floor" else "storey {level}", level=level)


def consecutive(levels: Iterable[int]) -> list[list[int]]:
    """The runs of storeys or floors that follow one another, such as [[1, 2, 3], [5]]."""
    return [[level for _, level in run] for _, run in groupby(enumerate(levels), lambda pair: pair[1] - pair[0])]


def spread(value: PerLevel, count: int) -> np.ndarray:
    """A per-storey value as an array with one entry for each storey."""
    if isinstance(value, tuple):
        return np.fromiter(value, float, len(value))
    values = np.empty(count)
    values.fill(value)
    return values


def borrowed(keys: Keys, _: int = 0) -> Dimension:
    """The dimension of a key that takes it from another item, as `Item.keys_in` gives it."""
    dimension: Dimension = keys.get("dimension", NUMBER)
    return dimension


def stiffness_per_borrowed(keys: Keys, _: int = 0) -> Dimension:
    """A stiffness, over the dimension that `borrowed` gives."""
    size = borrowed(keys)
    template = f"({{F}}/{{L}})/({size.template or 1})"
    return Dimension(
        message("a stiffness over {noun}", noun=size.noun), template, force=1 - size.force, length=-1 - size.length
    )


BORROWING = (borrowed, stiffness_per_borrowed)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | np.ndarray)


@dataclass(frozen=True)
class Spec:
    """`editable` is false for keys that the window shows but sets only on import.

    One that is `rare` is under "More".
    """

    label: str
    help: str
    _: KW_ONLY
    editable: bool = True
    rare: bool = False

    def read(self, value: Any, keys: Keys) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(lambda value, info: self.read(value, info.data))


@dataclass(frozen=True)
class Text(Spec):
    def read(self, value: Any, keys: Keys) -> Any:
        if not isinstance(value, str):
            raise ValueError(message("must be text in quotes, not {value!r}", value=value))
        if not value.strip():
            raise ValueError(message("must not be empty"))
        if any(character < " " or "\ud800" <= character <= "\udfff" for character in value):
            raise ValueError(message("must be one line of printable text"))
        return value


@dataclass(frozen=True)
class Flag(Spec):
    def read(self, value: Any, keys: Keys) -> Any:
        if not isinstance(value, bool):
            raise ValueError(message("must be true or false, not {value!r}", value=value))
        return value


@dataclass(frozen=True)
class Choice(Spec):
    options: tuple[str, ...]

    def read(self, value: Any, keys: Keys) -> Any:
        if not isinstance(value, str) or value not in self.options:
            raise ValueError(
                message('cannot be "{value}"; {hint}', value=value, hint=suggest(str(value), self.options))
            )
        return value


@dataclass(frozen=True)
class Option(Text):
    """A choice among what its item offers in `keys_in`, under "options"."""


@dataclass(frozen=True)
class Reference(Text):
    """The name of an item in `table`. The model checks that it exists, and follows renames.

    `empty` is what the window shows for no name.
    """

    table: str
    empty: str = message("(default)")


@dataclass(frozen=True)
class References(Reference):
    """A list of such names."""

    def read(self, value: Any, keys: Keys) -> Any:
        if not _is_list(value) or not len(value):
            raise ValueError(message("must be a list of one or more {table} names", table=table_noun(self.table)))
        return _without_repeats(tuple(Text.read(self, name, keys) for name in value))


@dataclass(frozen=True)
class Pairs(Text):
    """A list of pairs of names, or a table with a name for each of its keys."""

    def read(self, value: Any, keys: Keys) -> Any:
        pairs = list(value.items()) if isinstance(value, Mapping) else value
        if not _is_list(pairs) or not len(pairs) or not all(_is_list(pair) and len(pair) == 2 for pair in pairs):
            raise ValueError(
                message('must be a list of one or more pairs of names, as in [["1", "2"]], not {value!r}', value=value)
            )
        names = [[str(name) if type(name) is int else Text.read(self, name, keys) for name in pair] for pair in pairs]
        return _without_repeats(tuple(map(tuple, names)))


@dataclass(frozen=True)
class Number(Spec):
    """`dimension` may be a function of the item's keys and the position in a list."""

    dimension: Dimension | Callable[[Keys, int], Dimension] = NUMBER
    _: KW_ONLY
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    whole: bool = False

    def dimension_at(self, keys: Keys, index: int = 0) -> Dimension:
        return self.dimension if isinstance(self.dimension, Dimension) else self.dimension(keys, index)

    def read(self, value: Any, keys: Keys) -> Any:
        return self._read_at(value, keys, 0)

    def _read_at(self, value: Any, keys: Keys, index: int) -> Any:
        if self.dimension in BORROWING and "dimension" not in keys and isinstance(value, str):
            split_quantity(value)
            return value  # until `Item.in_si`
        return self.read_one(value, self.dimension_at(keys, index))

    def read_one(self, value: Any, dimension: Dimension, bare_size: float = 1.0) -> float:
        """One checked SI number. Text with no unit is multiplied by `bare_size`."""
        if isinstance(value, str):
            number = read_quantity(value, dimension, bare_size)
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = math.inf if isinstance(value, int) and abs(value) > LARGEST_NUMBER else float(value)
        else:
            raise ValueError(message("must be a number, not {value!r}", value=value))
        if not abs(number) < LARGEST_NUMBER:
            raise ValueError(
                message("must be a finite number below {limit:g}, not {value}", limit=LARGEST_NUMBER, value=value)
            )
        if self.whole and not number.is_integer():
            raise ValueError(message("must be a whole number, not {value}", value=value))
        for words, bound, holds in (
            (_ABOVE, self.above, float.__gt__),
            (_AT_LEAST, self.at_least, float.__ge__),
            (_BELOW, self.below, float.__lt__),
            (_AT_MOST, self.at_most, float.__le__),
        ):
            if bound is not None and not holds(number, float(bound)):
                limit = f"{bound:g}"
                if bound and dimension.shown:
                    limit += f" ({bound / dimension.shown[1]:g} {dimension.shown[0]})"
                elif bound and dimension.si:
                    limit += f" {dimension.si}"
                raise ValueError(message(words, limit=limit, value=value))
        return int(number) if self.whole else number

    def _read_each(self, values: Any, keys: Keys, names: list[str]) -> tuple[float, ...]:
        numbers = []
        for index, (value, name) in enumerate(zip(values, names, strict=True)):
            try:
                numbers.append(self._read_at(value, keys, index))
            except ValueError as error:
                raise ValueError(message("({name}) {error}", name=name, error=error)) from None
        return tuple(numbers)


@dataclass(frozen=True)
class ByLevel(Number):
    """One number for all of the item's storeys or floors, or a list with one for each."""

    def read(self, value: Any, keys: Keys) -> Any:
        levels = levels_of(keys)
        noun = "floor" if keys.get("floors") else "storey"
        if not _is_list(value):
            if isinstance(value, str) and callable(self.dimension):
                for index in range(len(levels)):
                    self.read_one(value, self.dimension_at(keys, index))
            return super().read(value, keys)
        if keys.get("points") and len(value) == len(keys.get("storeys") or ()):
            value = list(value) * len(keys["points"])
        if len(value) != len(levels):
            raise ValueError(_wrong_length(len(value), len(levels), noun))
        return self._read_each(value, keys, [level_in_words(noun, level) for level in levels])


def _wrong_length(length: int, count: int, noun: str) -> str:
    if noun == "floor":
        return message(
            "is a list of {length}, for {count} floor: give one number, or one for each floor"
            if count == 1
            else "is a list of {length}, for {count} floors: give one number, or one for each floor",
            length=length,
            count=count,
        )
    return message(
        "is a list of {length}, for {count} storey: give one number, or one for each storey"
        if count == 1
        else "is a list of {length}, for {count} storeys: give one number, or one for each storey",
        length=length,
        count=count,
    )


@dataclass(frozen=True)
class Numbers(Number):
    """A list, of exactly `length` numbers if that is set. With `or_one`, a lone number is allowed too."""

    _: KW_ONLY
    length: int | None = None
    or_one: bool = False

    def read(self, value: Any, keys: Keys) -> Any:
        if not _is_list(value):
            if self.or_one:
                return super().read(value, keys)
            raise ValueError(message("must be a list in brackets, not {value!r}", value=value))
        if self.length and len(value) != self.length:
            raise ValueError(
                message("must be a list of {length}, not of {count}", length=self.length, count=len(value))
            )
        if not len(value):
            raise ValueError(message("must not be an empty list"))
        if len(value) > _LONGEST_LIST:
            raise ValueError(
                message("is a list of {count}, and the limit is {limit}", count=len(value), limit=_LONGEST_LIST)
            )
        return self._read_each(
            value, keys, [message("entry {number}", number=index + 1) for index in range(len(value))]
        )


@dataclass(frozen=True)
class Levels(Numbers):
    """The storeys or floors where a damper entry has devices."""

    _: KW_ONLY
    at_least: float | None = 1
    whole: bool = True

    def read(self, value: Any, keys: Keys) -> Any:
        return _without_repeats(super().read(value, keys))


def _without_repeats(values: tuple[Any, ...]) -> tuple[Any, ...]:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(message("lists {value!r} twice", value=value))
        seen.add(value)
    return values
