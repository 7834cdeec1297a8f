"""Turns a key's value into the text of a field, and typed text back into a value. Errors are ValueError."""

import re
from typing import Any

from damperstudio.language import message
from damperstudio.model.fields import (
    MAX_STOREYS,
    ByLevel,
    Keys,
    Levels,
    Number,
    Numbers,
    Pairs,
    Spec,
    consecutive,
    levels_of,
    spread,
)
from damperstudio.model.units import UnitSystem

_DIGITS = 6


def unit_symbol(spec: Spec, keys: Keys, units: UnitSystem) -> str:
    """Empty if the key has no unit, or if its unit differs from storey to storey."""
    if not isinstance(spec, Number):
        return ""
    dimensions = {
        spec.dimension_at(keys, index) for index in range(len(levels_of(keys)) or 1 if callable(spec.dimension) else 1)
    }
    return units.symbol(dimensions.pop()) if len(dimensions) == 1 else ""


def level_texts(spec: ByLevel, value: Any, keys: Keys, units: UnitSystem, digits: int = _DIGITS) -> list[str]:
    """One for each level. Each carries its unit only if the units differ."""
    count = len(levels_of(keys))
    if value is None:
        return [""] * count
    write = units.text if callable(spec.dimension) and not unit_symbol(spec, keys, units) else units.number
    if not isinstance(value, tuple) and write == units.number:
        return [write(value, spec.dimension_at(keys), digits)] * count
    return [
        write(float(each), spec.dimension_at(keys, index), digits) for index, each in enumerate(spread(value, count))
    ]


def read_number(spec: Number, text: str, keys: Keys, index: int, units: UnitSystem) -> float:
    dimension = spec.dimension_at(keys, index)
    try:
        return spec.read_one(text, dimension, units.size(dimension))
    except ValueError as error:
        raise ValueError(message("{label}: {cause}", label=message(spec.label), cause=str(error))) from None


def to_text(spec: Spec, value: Any, keys: Keys, units: UnitSystem) -> str:
    """A per-storey value that varies has no text."""
    if value is None:
        return ""
    if isinstance(spec, Pairs):
        return "; ".join(", ".join(pair) for pair in value)
    if not isinstance(spec, Number):
        return str(value)
    if isinstance(spec, Levels):
        return _ranges(value)
    if isinstance(spec, ByLevel):
        texts = set(level_texts(spec, value, keys, units))
        return texts.pop() if len(texts) == 1 else ""
    values = value if isinstance(value, tuple) else (value,)
    return ", ".join(units.number(each, spec.dimension_at(keys), _DIGITS) for each in values)


def from_text(spec: Spec, text: str, keys: Keys, units: UnitSystem) -> Any:
    """Empty text is None, which gives a key its default."""
    text = text.strip()
    if text and isinstance(spec, Pairs):
        return [[name.strip() for name in pair.split(",")] for pair in text.strip(";").split(";")]
    if not text or not isinstance(spec, Number):
        return text or None
    if isinstance(spec, Levels):
        return _read_ranges(text)
    if isinstance(spec, ByLevel):
        values = [read_number(spec, text, keys, index, units) for index in range(len(levels_of(keys)))]
        return values[0] if len(set(values)) == 1 else values
    if isinstance(spec, Numbers):
        # A comma with no space after it may be a decimal comma, and is then refused as a part of its number.
        entries = re.split(r"\s*[,;]\s*|\s+" if spec.whole else r",\s+|\s*[;\n\t]\s*|(?<=\d)\s+(?=[-+.\d])", text)
        values = [read_number(spec, entry, keys, 0, units) for entry in entries]
        return values[0] if spec.or_one and len(values) == 1 else values
    return read_number(spec, text, keys, 0, units)


def _ranges(levels: tuple[int, ...]) -> str:
    runs = consecutive(levels)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _read_ranges(text: str) -> list[int]:
    levels: list[int] = []
    for entry in re.split(r"[,;\s]+", re.sub(r"\s*[-–~]\s*", "-", text.strip(",; "))):
        match = re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", entry)
        if not match:
            raise ValueError(message('"{entry}" is not a level or a range; write them as 1-3, 5', entry=entry))
        low, high = sorted((int(match[1]), int(match[2] or match[1])))
        if high > MAX_STOREYS:
            raise ValueError(message("level {level} is not there", level=high))
        levels += range(low, high + 1)
    return levels
