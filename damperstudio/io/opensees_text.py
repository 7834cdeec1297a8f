"""Values as Python source, for an OpenSeesPy script."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from damperstudio.engine.materials.base import StandIn


def literal(value: Any) -> str:
    if isinstance(value, str):
        return ascii(value)
    if isinstance(value, StandIn):
        arguments = map(literal, value.arguments)
        return call(value.kind, *arguments) if value.kind.islower() else call("material", ascii(value.kind), *arguments)
    if isinstance(value, list | np.ndarray):
        return "[" + ", ".join(map(literal, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(key)}: {literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(literal, value)) + "," * (len(value) == 1) + ")"
    return repr(float(f"{value:.12g}")) if isinstance(value, float) else str(value)


def wrapped(numbers: str, indent: int) -> list[str]:
    return textwrap.wrap(
        numbers, 120, initial_indent=" " * indent, subsequent_indent=" " * indent, break_on_hyphens=False
    )


def call(function: str, *code: str, **data: Any) -> str:
    return f"{function}({', '.join([*code, *(f'{key}={literal(value)}' for key, value in data.items())])})"


def rows_of(name: str, rows: Iterable[Any]) -> Iterator[str]:
    """The lines that set `name` to a list."""
    yield from (f"{name} = [", *(f"    {literal(row)}," for row in rows), "]")
