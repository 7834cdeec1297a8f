"""Rolled steel shapes by name: AISC's, and the H shapes of KS D 3502. resources/sections/README.md has the sources."""

import csv
import re
from functools import cache

from damperstudio.bundle import RESOURCES
from damperstudio.model import shapes
from damperstudio.model.shapes import Section

_INCH = 0.0254


@cache
def _rows(table: str) -> list[list[str]]:
    return list(csv.reader((RESOURCES / "sections" / f"{table}.csv").read_text(encoding="utf-8").splitlines()))[1:]


def _aisc_key(name: str) -> str:
    """One spelling for HSS6X6X1/2 and HSS6X6X.500, and for PIPE4SCH40 and Pipe4STD."""
    name = re.sub(r"[×*]", "X", name.upper().replace(" ", ""))
    name = re.sub(r"^PIPE([\d/-]+?)(?<!\d\d)SCH80$", r"PIPE\1XS", name)  # from 10 inches up, the two differ
    name = re.sub(r"^PIPE(10|\d|\d?-?\d/\d)SCH40$", r"PIPE\1STD", name)
    name = re.sub(r"(?:(\d+)-)?(\d+)/([1-9]\d*)", lambda m: f"{int(m[1] or 0) + int(m[2]) / int(m[3]):.4f}", name)
    return re.sub(r"\d*\.\d+|\d+", lambda number: f"{float(number[0]) + 1e-6:.3f}", name)


@cache
def _aisc() -> dict[str, list[str]]:
    """The table has _ for each of a decimal point, a fraction's stroke and the hyphen before a fraction."""

    def spelt(name: str, shape: str) -> str:
        if shape in ("I", "channel", "tee") or (shape == "pipe" and name.startswith("HSS")):
            return name.replace("_", ".")
        return re.sub(r"(\d+)_(\d+)_(\d+)", r"\1-\2/\3", name).replace("_", "/")

    return {_aisc_key(spelt(name, shape)): [shape, *numbers] for name, shape, *numbers in _rows("aisc")}


def _american(name: str) -> Section | None:
    if not (row := _aisc().get(_aisc_key(name))):
        return None
    depth, width, web, flange, area, strong, weak, torsion, major, minor = (
        float(number) * _INCH**power for number, power in zip(row[1:], (1, 1, 1, 1, 2, 4, 4, 4, 3, 3), strict=True)
    )
    width *= 2 if row[0] == "double angle" else 1  # not shown
    drawn = shapes.pipe(depth, web) if row[0] == "pipe" else shapes.OF_PLATES[row[0]](depth, width, web, flange)
    return Section(area, strong, weak, torsion or drawn.torsion, drawn.shear_areas, depth, width, (major, minor))


def _korean(name: str) -> Section | None:
    """As H-400x200x8x13, H 400x200x8/13, or just H400x200."""
    match = re.fullmatch(r"R?H-?(\d+X\d+(?:X[\d.]+X[\d.]+)?)", re.sub(r"[×*/]", "X", name.upper().replace(" ", "")))
    sizes = [size.removesuffix(".0") for size in match[1].split("X")] if match else None
    if not (row := next((row for row in _rows("ks") if sizes and row[: len(sizes)] == sizes), None)):
        return None
    depth, width, web, flange, radius = (float(size) / 1000 for size in row)
    return shapes.with_fillets(shapes.i_shape(depth, width, web, flange), web, flange, radius)


def rolled_shape(name: str) -> Section | None:
    """None if neither table has it."""
    return _korean(name) or _american(name)
