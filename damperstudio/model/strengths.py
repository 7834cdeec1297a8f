"""The strengths of a frame's members, and the keys that give them. Everything is in SI."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, NamedTuple

from damperstudio.language import message
from damperstudio.model.errors import suggest
from damperstudio.model.fields import Choice, Keys, Number, Text
from damperstudio.model.item import Part
from damperstudio.model.part_list import PartList
from damperstudio.model.shapes import Section
from damperstudio.model.units import MEMBER_MOMENT, PERCENT, STRENGTH, UnitSystem

_STARTING_STRESS = 3e6  # Pa: the moment of a new row, over its area times its depth
_IN_BRACKETS = re.compile(r"[(\[](.+)[)\]]")
# What a pasted column's heading has in it, by key. They are tried in this order.
_HEADINGS = {
    "weak_moment": r"weak|minor|m\w?2|약축",
    "negative_moment": r"neg|hog|부모멘트|[-−]\s*$",
    "moment": r"moment|pos|sag|strong|major|^m|모멘트",
}


class SectionStrength(Part):
    title = "Section"

    section: Annotated[str, Text("Section", "Give its name in the imported file, or its text in a frame's members.")]
    moment: Annotated[
        float,
        Number(
            "Plastic moment",
            "This is about the strong axis. In a beam, it is the sagging moment.",
            MEMBER_MOMENT,
            above=0,
        ),
    ]
    negative_moment: Annotated[
        float | None,
        Number(
            "Hogging moment",
            "This is a beam's negative plastic moment. Empty means the same as the sagging one.",
            MEMBER_MOMENT,
            above=0,
        ),
    ] = None
    weak_moment: Annotated[
        float | None,
        Number(
            "Weak-axis moment",
            "This is a column's plastic moment about its weak axis. Empty means that it stays elastic that way.",
            MEMBER_MOMENT,
            above=0,
        ),
    ] = None
    rule: Annotated[
        str,
        Choice(
            "Hysteresis model",
            "Peak oriented is Clough's model, for concrete. Kinematic suits steel.",
            ("peak_oriented", "kinematic"),
        ),
    ] = "peak_oriented"

    def summary(self, units: UnitSystem) -> str:
        return self.section


def pasted_strengths(text: str) -> list[SectionStrength]:
    """From a spreadsheet's cells: a row of headings, and then one for each section. Raises ValueError."""
    lines = [line for line in text.lstrip("\ufeff").splitlines() if line.strip()]
    rows = [[cell.strip() for cell in line.split("\t")] for line in lines]
    if len(rows) < 2 or len(rows[0]) < 2:
        raise ValueError(
            message('copy a spreadsheet\'s cells with their headings, such as "Section" and "Moment (kN·m)"')
        )
    columns: dict[str, str] = {}
    for heading in rows[0][1:]:
        words = _IN_BRACKETS.sub("", heading).strip().lower()
        key = next((key for key, pattern in _HEADINGS.items() if re.search(pattern, words)), None)
        if key is None or key in columns:
            raise ValueError(
                message(
                    'the column "{heading}" must be one of Moment, Hogging and Weak, each given once', heading=heading
                )
            )
        if not (unit := _IN_BRACKETS.search(heading)):
            raise ValueError(
                message(
                    'the column "{heading}" needs its unit in brackets, such as "{heading} (kN·m)"', heading=heading
                )
            )
        columns[key] = unit[1]
    found = []
    for name, *cells in rows[1:]:
        try:
            if any(cells[len(columns) :]):
                raise ValueError(message("has more cells than there are headings"))
            keys = {
                key: f"{cell.lstrip('-−') if key == 'negative_moment' else cell} {unit}"
                for (key, unit), cell in zip(columns.items(), cells, strict=False)
                if cell
            }
            found.append(SectionStrength.from_keys({"section": name, **keys}))
        except ValueError as error:
            raise ValueError(message('section "{name}": {error}', name=name, error=error)) from None
    return found


def _with_next_section(table: tuple[SectionStrength, ...], keys: Keys) -> list[SectionStrength]:
    """With a row for the first section that has none, as lightly reinforced concrete. Raises ValueError."""
    sections: Mapping[str, Section] = keys["sections_in_use"]
    if (name := next((name for name in sections if name.upper() not in by_section(table)), None)) is None:
        raise ValueError(message("every section has its row already"))
    moment = _STARTING_STRESS * sections[name].area * (sections[name].depth or 0.5)
    return [*table, SectionStrength.from_keys({"section": name, "moment": float(f"{moment:.2g}")})]


HingeHardening = Annotated[
    float,
    Number(
        "Hinge post-yield ratio",
        "This is a member's stiffness after both ends yield, as a share of that before. It is usually 3 %.",
        PERCENT,
        at_least=0,
        below=1,
        rare=True,
    ),
]
PlasticMoments = Annotated[
    tuple[SectionStrength, ...] | None,
    PartList(
        "Plastic moments",
        "Give them by section, as for concrete members.",
        SectionStrength,
        pasted_strengths,
        _with_next_section,
    ),
]
YieldStrength = Annotated[
    float | None,
    Number(
        "Yield strength",
        "The steel's expected yield strength puts hinges at the members' ends. Empty means that it makes none.",
        STRENGTH,
        at_least=5e7,
        at_most=2e9,
    ),
]


def by_section(table: tuple[SectionStrength, ...] | None) -> dict[str, SectionStrength]:
    """By name, in capitals."""
    return {row.section.upper(): row for row in table or ()}


def check_table(table: tuple[SectionStrength, ...] | None, sections: Iterable[str]) -> None:
    """Raise ValueError unless each row names one of the `sections` in use, once."""
    names, known = [row.section.upper() for row in table or ()], {name.upper(): name for name in sections}
    for row, name in zip(table or (), names, strict=True):
        if name not in known:
            hint = suggest(row.section, known.values())
            raise ValueError(
                message(
                    'plastic_moments has the section "{section}", which no member has; {hint}',
                    section=row.section,
                    hint=hint,
                )
            )
        if names.count(name) > 1:
            raise ValueError(message('plastic_moments lists the section "{section}" twice', section=row.section))


class Strength(NamedTuple):
    """Of one member: moments in N·m and forces in N. Zero means that it stays elastic in that way."""

    sagging: float = 0.0
    hogging: float = 0.0
    weak: float = 0.0
    tension: float = 0.0
    compression: float = 0.0
    peak_oriented: bool = False


def tabled_strength(row: SectionStrength, is_column: bool) -> Strength:
    hogging = row.moment if is_column else row.negative_moment or row.moment
    return Strength(row.moment, hogging, (row.weak_moment or 0) * is_column, peak_oriented=row.rule == "peak_oriented")


def steel_strength(shape: Section, yield_strength: float, axial: float | None) -> Strength:
    """Z·Fy. A column has an `axial` force, for which it is reduced (AISC 360, H1-1). Raises ValueError if crushed."""
    share = abs(axial or 0) / (shape.area * yield_strength)
    if share >= 1:
        raise ValueError(message("yields under gravity alone, with {share:.3g} times its squash load", share=share))
    strong, weak = (each * yield_strength * min(1 - share / 2, 9 / 8 * (1 - share)) for each in shape.plastic_moduli)
    return Strength(strong, strong, 0.0 if axial is None else weak)


def brace_strength(shape: Section, yield_strength: float, elastic_modulus: float, buckling_length: float) -> Strength:
    """A·Fy, and in compression the flexural buckling load (AISC 360, E3). A length of zero means no buckling."""
    ratio = yield_strength * buckling_length**2 * shape.area / (math.pi**2 * elastic_modulus * min(shape[1:3]) + 1e-30)
    force = shape.area * yield_strength
    return Strength(tension=force, compression=force * (0.658**ratio if ratio <= 2.25 else 0.877 / ratio))
