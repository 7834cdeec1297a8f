"""What ETABS and SAP2000 work out alike: end offsets, insertion points, the directions of loads, and P-delta cases."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from damperstudio.io.buildings.entries import Entry
from damperstudio.language import joined, message
from damperstudio.model.imported.description import (
    Area,
    Description,
    FrameSection,
    Member,
    ModelError,
    Point,
    area_axes,
    member_axes,
)
from damperstudio.model.sections import section
from damperstudio.model.shapes import Section

CENTROID = 10  # among the cardinal points
_PLUMB, _LEVEL = 0.94, 0.34  # the sines of 70° and 20°


class UnknownSections(ModelError):
    """Sections that are in use, and whose properties the file does not give."""

    def __init__(self, unknown: Mapping[str, ModelError]) -> None:
        first, *others = unknown
        sentences = [
            message("{cause}.", cause=str(unknown[first])),
            message(
                'Give its shape, as with --section "{name}=H400x200x8x13", or by the building\'s key sections.',
                name=first,
            ),
        ]
        if others:
            names = ", ".join(others[:12]) + ", …" * (len(others) > 12)
            sentences.append(message("The same goes for {names}.", names=names))
        super().__init__(joined(" ", sentences))
        self.names = tuple(unknown)


class GivenSections:
    """The shapes that the engineer gives in place of the file's sections, and the sections that still need one."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = {name.upper(): (name, text) for name, text in given.items()}
        self._unknown: dict[str, ModelError] = {}
        self.used: dict[str, str] = {}

    def shape(self, name: str) -> Section | None:
        if name.upper() not in self._given:
            return None
        text = self.used[name] = self._given[name.upper()][1]
        try:
            return section(text)
        except ValueError as error:
            raise ModelError(
                message('the shape given for section "{name}": {cause}', name=name, cause=str(error))
            ) from None

    def lack(self, name: str, error: ModelError) -> Section:
        """Notes a section that has no shape, and returns one to go on with, so that all can be named at once."""
        self._unknown.setdefault(name, error)
        return Section(1.0, 1.0, 1.0, 1.0)

    def finish(self, description: Description) -> None:
        if self._unknown:
            raise UnknownSections(self._unknown)
        description.ignored += [
            message('Section "{name}" is taken as {text}, as was given.', name=name, text=text)
            for name, text in self.used.items()
        ]
        for key in self._given.keys() - {name.upper() for name in self.used}:
            description.ignored.append(
                message('A shape was given for section "{name}", which no member has.', name=self._given[key][0])
            )


def axes_of(description: Description, members: Sequence[Member]) -> np.ndarray:
    """(members, 3, 3)"""
    ends = np.array([[description.joints[joint].position for joint in each.joints] for each in members]).reshape(
        -1, 2, 3
    )
    for index in np.flatnonzero(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) == 0)[:1]:
        raise ModelError(message("{name} has no length", name=members[index].name), members[index].line)
    return member_axes(ends[:, 1] - ends[:, 0], np.array([member.angle for member in members]))


def _end_section(member: Member, end: int) -> FrameSection:
    return member.sections[-end][1]


def set_automatic_end_offsets(description: Description, chosen: set[int], beams_hang: bool) -> None:
    """Of the members at the `chosen` positions, from those that they meet.

    A beam's is half the column's size along it. A column's is half the depth of the deepest beam; or, where
    `beams_hang` under their floor, all that depth at its top and none at its foot.
    """
    members, meeting = description.members, dict[int, list[tuple[int, int]]]()
    axes = axes_of(description, members)
    rises = axes[:, 0, 2].tolist()
    for index, member in enumerate(members):
        for end, joint in enumerate(member.joints if member.sections else ()):
            meeting.setdefault(joint, []).append((index, end))

    def is_top(index: int, end: int) -> bool:
        return bool((rises[index] > 0) == end)

    def of_beam(index: int, others: list[tuple[int, int]]) -> float:
        columns = [(other, end) for other, end in others if abs(rises[other]) > _PLUMB]
        reach = 0.0
        for other, end in ([each for each in columns if is_top(*each)] if beams_hang else []) or columns:
            shape, along = _end_section(members[other], end).shape, np.abs(axes[other, 1:] @ axes[index, 0]) + 1e-12
            reach = max(reach, min(shape.depth / along[0], shape.width / along[1]) / 2)
        return reach

    def of_column(index: int, end: int, others: list[tuple[int, int]]) -> float:
        depths = [_end_section(members[other], at).shape.depth for other, at in others if abs(rises[other]) < _LEVEL]
        return max(depths, default=0.0) * (is_top(index, end) if beams_hang else 0.5)

    for index in chosen:
        member = members[index]
        if member.sections and not _LEVEL < abs(rises[index]) < _PLUMB:
            first, second = (
                of_beam(index, meeting[joint]) if abs(rises[index]) <= _LEVEL else of_column(index, end, meeting[joint])
                for end, joint in enumerate(member.joints)
            )
            member.end_offsets = first, second


def insertion_offsets(member: Member, axes: np.ndarray, cardinal_point: int, given: np.ndarray) -> tuple[Point, Point]:
    """From the joints to the centroid: the `given` offsets (2, 3), and that of a cardinal point.

    Points 1 to 9 run from the bottom left to the top right, where axis 3 points left. The centroid is taken as the
    middle.
    """
    up, right = np.subtract(divmod(cardinal_point - 1, 3), 1) if cardinal_point < CENTROID else (0, 0)
    shapes = [_end_section(member, end).shape for end in (0, 1)]
    first, second = (
        given + [(right * each.width * axes[2] - up * each.depth * axes[1]) / 2 for each in shapes]
    ).tolist()
    return tuple(first), tuple(second)


def downward_share(description: Description, loaded: Member | Area, entry: Entry) -> float:
    """How much of a load acts downwards, from its DIR."""
    direction = entry.word("DIR").replace(" ", "").replace("GRAVITY", "GRAV").replace("PROJECTED", "PROJ")
    plain = direction.removesuffix("PROJ").removeprefix("LOCAL").removeprefix("-")
    if direction == "GRAV":
        return 1.0
    if isinstance(loaded, Member):
        axes = axes_of(description, [loaded])[0]
    else:
        try:
            axes = area_axes(np.array([description.joints[joint].position for joint in loaded.joints]), loaded.angle)
        except ValueError as error:
            raise ModelError(joined(" ", (loaded.name, str(error))), loaded.line) from None
    if plain in ("1", "2", "3"):
        return -float(axes[int(plain) - 1, 2])
    if plain not in ("GRAV", "X", "Y", "Z"):
        raise entry.error(
            message('has the direction "{direction}", which is not known', direction=entry.text("DIR")), "DIR"
        )
    in_plan = abs(axes[2, 2]) if isinstance(loaded, Area) else math.hypot(*axes[0, :2])
    return {"GRAV": 1.0, "Z": -1.0}.get(plain, 0.0) * (float(in_plan) if direction.endswith("PROJ") else 1.0)


def note_self_weight_twice(description: Description) -> None:
    source = description.mass_source
    twice = [name for name, factor in source.patterns.items() if factor * description.self_weight.get(name, 0)]
    if source.elements and twice:
        description.cautions.append(
            message(
                "Its mass source counts the self weight twice, as the elements' mass and in the pattern "
                "{pattern}. {program} does so too.",
                pattern=twice[0],
                program=description.program,
            )
        )
