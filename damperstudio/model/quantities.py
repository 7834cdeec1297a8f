"""Reads numbers that carry a unit, such as "31.5 kip/in". The only module that uses pint."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from damperstudio.language import message
from damperstudio.model.units import ACCELERATION, Dimension

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_UNIT_CHARACTERS = re.compile(r"[\w\s%°*/^().-]{1,60}")
_POWER = re.compile(r"\^\s*(?:-?\d{1,2}(?:\.\d+)?|\(-?\d{1,2}(?:\.\d+)?\))(?![\d\s.]*\^)")
_RAISED = "[⁻⁰¹²³⁴-⁹]+"
# Words that mean one thing in any letter case. Pint would take KN for nothing, kn for a knot and T for a tesla.
_WORDS = {
    word.lower(): word
    for word in (
        *("N", "kN", "kgf", "tf", "tonf", "kip", "lbf", "kg", "t", "tonne", "lb", "mm", "cm", "m", "in", "ft", "s"),
        *("Hz", "Pa", "kPa", "MPa", "GPa", "psi", "ksi", "kine", "deg", "rad"),
    )
} | {
    **{"kips": "kip", "lbs": "lb", "sec": "s", "seg": "s", "sn": "s", "tnf": "tonf", "カイン": "kine"},
    **{
        "н": "N",
        "кн": "kN",
        "тс": "tf",
        "кгс": "kgf",
        "т": "t",
        "кг": "kg",
        "м": "m",
        "см": "cm",
        "мм": "mm",
        "с": "s",
    },
    **{"吨": "t", "米": "m", "厘米": "cm", "毫米": "mm", "秒": "s", "초": "s"},
    **{"千牛": "kN", "千克": "kg", "公斤": "kg", "公噸": "t", "公尺": "m", "公分": "cm"},
}
# Pint would take kNs for the plural of kN, and so a damping coefficient for a stiffness.
_RUN_TOGETHER = re.compile(r"(M?N|(?i:kn|kgf|tonf|tf|kip|lbf))((?i:sec|s|mm|cm|m|in|ft))")
_SPELLINGS = (
    (r"\*\*", "^"),
    (r"[·⋅×・∙•]", "*"),
    (r"[∕⁄]", "/"),
    (r"\b[kK]\b(?=.*\b(?:in|ft)\b)", "kip"),
    (r"(?<=[A-Za-z])-(?=[12]$)", "^-"),
    (r"(?<=[A-Za-z)])[-.](?=[A-Za-z(])", "*"),
    (r"(?<=[A-Za-z])\s*\(", "*("),
    (r"(?<=[A-Za-z)])([23]\b(?!\.\d)|[01]\.\d+)", r"^\1"),
)
_FACTOR = re.compile(
    rf"10 ?(?:\^|\*\*|{_RAISED})|[x×*/] ?10|(?<![a-z])e[-+]\d|\de\d|000|\b0[.,]0*1\b"
    r"|thousand|million|\bmiles\b|\bbin\b|тыс|[천만万萬億亿百]|千(?![牛克])",
    re.IGNORECASE,
)
# What engineers leave unsaid. Each is tried in turn while the dimension is wrong, and only one reading can be right.
_UNSAID = (
    (r"/(mm|cm|m|in|ft)/s$", r"/(\1/s)"),
    (r"\blb\b", "lbf"),
    (r"\b(t|kg)\b(?=\s*[*/])", r"\1f"),
)


@cache
def registry() -> Any:
    """Slow on first use, so the window calls this from its worker."""
    import pint
    import platformdirs

    try:
        units: Any = pint.UnitRegistry(cache_folder=platformdirs.user_cache_path("damperstudio") / "pint")
    except Exception:  # an unwritable or half-written cache only costs time
        units = pint.UnitRegistry()
    units.define("tonf = metric_ton_force")  # not shown
    units.define("kine = centimeter / second")
    return units


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit, which may be empty. Raises ValueError."""
    match = _NUMBER_AND_UNIT.fullmatch(_plain(text).strip())
    if not match:
        raise ValueError(message('"{text}" is not a number', text=text))
    if re.match(r"[\d,.']", match[2]) and not match[2].startswith("1/"):
        raise ValueError(
            message(
                '"{text}" is ambiguous: write the number with a decimal point and no thousands separator', text=text
            )
        )
    return float(match[1]), match[2]


def read_quantity(text: str, dimension: Dimension, bare_size: float = 1.0) -> float:
    """The SI value of `text`. A number with no unit is multiplied by `bare_size`. Raises ValueError."""
    number, unit = split_quantity(text)
    return number * (unit_size(unit, dimension) if unit else bare_size)


@lru_cache(maxsize=512)
def unit_size(unit: str, dimension: Dimension) -> float:
    """The SI value of one `unit`. Raises ValueError if it is unknown or of another dimension."""
    if dimension.shown and unit.strip().lower() == dimension.shown[0]:
        return dimension.shown[1]
    if re.search(r"(?<![^\W\d])(?:tons?(?:_force)?|mt|톤|トン)(?![^\W\d])", unit, re.IGNORECASE):
        raise ValueError(
            message('"{unit}" is ambiguous: write t for a tonne, tonf for its weight, or short_ton', unit=unit)
        )
    spelt = _spelt(unit)
    if dimension.mass and (force := force_over_g(unit)):
        raise ValueError(
            message(
                '"{unit}" is ambiguous, since g is in some unit of length: write {force}·s²/m, or {force}·s²/mm, '
                "as the case is",
                unit=unit,
                force=force,
            )
        )
    if dimension == ACCELERATION:
        spelt = re.sub(r"\bg\b", "standard_gravity", re.sub(r"\bgals?\b", "galileo", spelt.lower()))
    si_size, wanted = _root_units(_spelt(dimension.si))
    for pattern, replacement in (("", ""), *_UNSAID):
        spelt = re.sub(pattern, replacement, spelt)
        try:
            size, powers = _root_units(spelt)
        except Exception:  # pint's parser raises many kinds
            raise ValueError(message('"{unit}" is not a known unit', unit=unit)) from None
        if all(math.isclose(powers.get(u, 0), wanted.get(u, 0), abs_tol=1e-9) for u in powers | wanted):
            return float(f"{size / si_size:.15g}")
    if dimension.si:
        raise ValueError(
            message(
                'the unit "{unit}" has the wrong dimension: this is {noun}, such as {example}',
                unit=unit,
                noun=dimension.noun,
                example=dimension.si,
            )
        )
    raise ValueError(
        message('the unit "{unit}" has the wrong dimension: this is {noun}', unit=unit, noun=dimension.noun)
    )


def force_over_g(unit: str) -> str | None:
    """The force in a mass unit such as kN/g, by which MIDAS means kN·s²/L, for the model's unit of length L."""
    match = re.fullmatch(r"\(?(\w+) ?/ ?g\b.*", _plain(unit).strip(), re.IGNORECASE)
    return match[1] if match else None


def has_factor(heading: str) -> bool:
    """Whether a column's heading scales its numbers, as ×10³ does, so that its unit cannot be taken at its word."""
    return _FACTOR.search(_plain(heading)) is not None


def is_unit_of(unit: str, *dimensions: Dimension) -> bool:
    for dimension in dimensions if unit else ():
        with suppress(ValueError):
            return unit_size(unit, dimension) > 0
    return False


def _plain(text: str) -> str:
    """With ASCII for full-width letters and signs such as ㎜. Raised digits stay, so that 10³ is never 103."""
    parts = re.split(f"({_RAISED})", text.replace("−", "-"))
    return "".join(part if index % 2 else unicodedata.normalize("NFKC", part) for index, part in enumerate(parts))


def _spelt(unit: str) -> str:
    """As pint reads it."""
    unit = re.sub(_RAISED, lambda power: "^" + _plain(unicodedata.normalize("NFKC", power[0])), _plain(unit))
    unit = re.sub(r"[^\W\d]+", lambda word: _word(word[0]), unit.strip())
    for pattern, replacement in _SPELLINGS:
        unit = re.sub(pattern, replacement, unit)
    return unit


def _word(word: str) -> str:
    if word.lower() not in _WORDS and (parts := _RUN_TOGETHER.fullmatch(word)):
        return f"{_word(parts[1])}*{_word(parts[2])}"
    return _WORDS.get(word.lower(), word)


@lru_cache(maxsize=512)
def _root_units(unit: str) -> tuple[float, dict[str, float]]:
    """Radians count as a dimension here, so that rad/s is never taken for Hz."""
    if not unit:
        return 1.0, {}
    if not _UNIT_CHARACTERS.fullmatch(unit) or "^" in _POWER.sub("", unit):
        raise ValueError(unit)
    root = registry().Quantity(1.0, registry().parse_units(unit)).to_root_units()
    return float(root.magnitude), dict(root.unit_items())
