"""Cross-sections of members, written as text."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from damperstudio.language import message
from damperstudio.model import shapes
from damperstudio.model.fields import Keys, Number, Text
from damperstudio.model.shapes import Section
from damperstudio.model.steel_tables import rolled_shape
from damperstudio.model.units import AREA, Dimension

_SECOND_MOMENT = Dimension(message("a length to the fourth power"), "{L}^4", length=4)
_PROPERTIES = {"A": AREA, "I": _SECOND_MOMENT, "Iweak": _SECOND_MOMENT, "J": _SECOND_MOMENT}  # not shown
_BY_SIZES: dict[tuple[str, int], Callable[..., Section]] = {
    ("H", 4): shapes.i_shape,
    ("BOX", 4): shapes.box,
    ("RECT", 2): shapes.rectangle,
}


@lru_cache(maxsize=256)
def section(text: str) -> Section:
    """An H shape with all four sizes is three plates, with no fillets. Raises ValueError."""
    if "=" in text:
        return _given(text)
    match = re.fullmatch(
        r"([A-Z]+)-?(\d+(?:\.\d+)?(?:X\d+(?:\.\d+)?)+)", re.sub("[×*]", "X", text.upper().replace(" ", ""))
    )
    sizes = [float(size) / 1000 for size in match[2].split("X")] if match else []
    shape = match[1] if match else ""
    if shape == "BOX" and len(sizes) == 3:
        sizes.append(sizes[2])
    if not (make := _BY_SIZES.get((shape, len(sizes)))):
        if rolled := rolled_shape(text):
            return rolled
        raise ValueError(
            message(
                '"{text}" is not a section; write "H400x400x13x21", "BOX400x400x16" or "RECT600x400" in mm, '
                '"W24X55", or "A=…, I=…, Iweak=…, J=…"',
                text=text,
            )
        )
    if min(sizes) <= 0 or min(sizes[:2]) < 0.01 or max(sizes) > 100:
        raise ValueError(message('"{text}" has a size that no member has; sizes are in mm', text=text))
    try:
        return make(*sizes)
    except ValueError as error:
        raise ValueError(
            message('"{text}" {error}; the order is depth, width, web, flange', text=text, error=error)
        ) from None


def _given(text: str) -> Section:
    pairs = [[word.strip() for word in entry.split("=", 1)] for entry in re.split(r"[,;](?=\s*[A-Za-z])", text)]
    given = {pair[0]: pair[-1] for pair in pairs}
    if len(given) != len(pairs) or not {"A", "I", "J"} <= given.keys() <= _PROPERTIES.keys():
        raise ValueError(message('"{text}" needs A, I and J, once each, and may have Iweak', text=text))
    values = []
    for name, dimension in _PROPERTIES.items():
        try:
            values.append(Number(name, "", above=0).read_one(given.get(name, given["I"]), dimension))
        except ValueError as error:
            raise ValueError(message("{name} {error}", name=name, error=error)) from None
    area, strong, weak, torsion = values
    return Section(area, strong, weak, torsion)


@dataclass(frozen=True)
class SectionName(Text):
    """A table of A, I and J is kept as the same in text."""

    def read(self, value: Any, keys: Keys) -> Any:
        if isinstance(value, Mapping):
            value = ", ".join(f"{name}={number}" for name, number in value.items())
        section(super().read(value, keys))
        return value
