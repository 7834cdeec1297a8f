"""Writes an imported building's own file again, with a scheme added as links. Lines are only ever inserted."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

from damperstudio.io.buildings import describe, etabs_properties, sap_properties
from damperstudio.io.buildings.entries import Notation
from damperstudio.io.buildings.etabs_text import EtabsText
from damperstudio.io.buildings.importing import imported_building
from damperstudio.io.buildings.link_laws import (
    BILINEAR,
    EXPONENTIAL,
    KEYS,
    LINEAR,
    PLASTIC,
    Law,
    laws_of,
    powers_of,
    remark,
)
from damperstudio.io.buildings.sap_tables import SapTables
from damperstudio.io.files import file_item, write_bytes
from damperstudio.io.text import decode, encoding_of
from damperstudio.language import joined, message
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.errors import InputError
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.imported.description import Description, Device
from damperstudio.model.model import Model

# A link needs a spring. For a rigid brace, that is this many times as stiff as the stiffest storey that has a damper.
_RIGID = 100
_ETABS_TYPES = {
    EXPONENTIAL: "DAMPER - EXPONENTIAL",
    BILINEAR: "DAMPER - BILINEAR",
    PLASTIC: "PLASTIC (WEN)",
    LINEAR: "LINEAR",
}
_OLD_ETABS_TYPES = {EXPONENTIAL: "DAMPER", PLASTIC: "PLASTIC1", LINEAR: "LINEAR"}

_WEIGHTLESS = "Mass=0   Weight=0   RotInert1=0   RotInert2=0   RotInert3=0   DefLength=1   DefArea=1"  # not shown

# The lines to insert, by the number of the line that they follow.
Insertions = dict[int, list[str]]


class _Property(NamedTuple):
    name: str
    law: Law
    remark: str


class _Link(NamedTuple):
    name: str
    joints: tuple[int, int]
    property: str


def write_with_links(model: Model, scheme: str, path: Path) -> list[str]:
    """Returns warnings on where the file differs from the scheme."""
    dampers = [damper for damper in model.dampers if damper.scheme == scheme and damper.present().any()]
    owners = {damper.building for damper in dampers if model.building(damper.building).model_file}
    building = imported_building(model, next(iter(owners)) if len(owners) == 1 else None)
    source, item = building.imported, file_item(path)
    if path.suffix.lower() != source.ending:
        raise InputError(
            item,
            message(
                "cannot be written: the model is from {program}, so it must end in {ending}",
                program=source.description.program,
                ending=source.ending,
            ),
        )
    own = [damper for damper in dampers if building.name in (damper.building, damper.other_building)]
    entries = [damper for damper in own if isinstance(damper, StoreyDamper) and damper.points]
    for damper in (damper for damper in own if damper not in entries):
        raise InputError(
            damper.ref, message("cannot be written as links, which need a joint at each end: give it points")
        )
    text = decode(source.data, item)
    layout = _Layout(building, entries, text)
    insertions = (_etabs_lines if source.ending == ".e2k" else _sap_lines)(text, source.description, layout)
    data = _inserted(source.data, insertions, encoding_of(source.data, item))
    if (
        len(describe(data, item, dict(building.sections or ())).dampers)
        < len(source.description.dampers) + layout.dampers
    ):
        raise InputError(
            item, message("was not written, because its links could not be read back; save the model as UTF-8")
        )
    write_bytes(path, data)
    if not entries:
        layout.warnings.append(
            message('Scheme "{scheme}" has no dampers in building "{building}".', scheme=scheme, building=building.name)
        )
    return layout.warnings


class _Layout:
    """The link properties and links of a scheme: a link for each device, but for those that the file has already."""

    def __init__(self, building: ImportedBuilding, entries: list[StoreyDamper], text: str) -> None:
        self.properties: list[_Property] = []
        self.links: list[_Link] = []
        self.warnings: list[str] = []
        self.dampers = 0
        prefix = next(p for n in count() if not re.search(rf"(?i)\b{(p := 'DS' + 'X' * n)}[PL]\d", text))
        had = [(frozenset(link.joints), link.device, link.name) for link in building.imported.description.dampers]
        names: dict[tuple[str, str], list[str]] = {}
        for damper in entries:
            rigid = _RIGID * max(
                building.storey_stiffness(axis)[[n - 1 for n in damper.levels]].max() for axis in building.axes[:2]
            )
            for place in damper.places().tolist():
                joints, device = building.damper_joints(damper, place), damper.device(place)
                assert joints
                for _ in range(int(damper.each("count")[place])):
                    if same := [each for each in had if each[0] == set(joints) and _is_same(each[1], device)]:
                        had.remove(same[0])
                        continue
                    if (key := (damper.name, repr(device))) not in names:
                        names[key] = self._add_properties(
                            f"{prefix}P{len(names) + 1}", damper, device, float(f"{rigid:.2g}")
                        )
                    self.links += [
                        _Link(f"{prefix}L{len(self.links) + k}", joints, n) for k, n in enumerate(names[key], start=1)
                    ]
                    self.dampers += 1
        self.warnings = list(dict.fromkeys(self.warnings))
        if had:
            listed = joined(", ", [name for *_, name in had[:20]] + ["…"] * (len(had) > 20))
            self.warnings.append(
                message(
                    "The file keeps {count} damper links that are not in the scheme. Delete them there: {listed}.",
                    count=len(had),
                    listed=listed,
                )
            )

    def _add_properties(self, name: str, damper: StoreyDamper, device: Device, rigid: float) -> list[str]:
        laws, rule, is_braced = (
            laws_of(device, rigid),
            device.properties.get("rule"),
            "brace_stiffness" in device.properties,
        )
        if laws[0].values.get("K") == rigid and not is_braced:
            self.warnings.append(
                message(
                    "{damper}: a spring of {stiffness:.0f} kN/mm stands in for its rigid brace.",
                    damper=damper.ref,
                    stiffness=rigid / 1e6,
                )
            )
        if rule == "skeleton_shift" or (rule == "wen" and is_braced):
            warning = message(
                "{damper}: there is no link for the skeleton-shift rule, so it is written as bilinear."
                if rule != "wen"
                else "{damper}: there is no link for Wen's law on a brace, so the two are merged.",
                damper=damper.ref,
            )
            self.warnings.append(warning)
        names = [name, f"{name}S"][: len(laws)]
        remarks = remark(name, damper.name, device), ""
        self.properties += [_Property(*each) for each in zip(names, laws, remarks, strict=False)]
        return names


def _is_same(first: Device, second: Device) -> bool:
    pairs = zip(laws_of(first, 1.0), laws_of(second, 1.0), strict=False)
    return first.kind == second.kind and all(a.is_close(b) for a, b in pairs)


def _values(law: Law, notation: Notation, keys: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    return ((key, notation.write(law.values[key], powers_of(key, law.values.get("EXP", 1.0)))) for key in keys)


def _etabs_lines(whole: str, description: Description, layout: _Layout) -> Insertions:
    """Before version 13 a link is a line with no section."""
    text, found = EtabsText(whole), Insertions()
    version = re.search(r'(?im)^\s*PROGRAM\b.*VERSION\s*"?\D*(\d+)', whole)
    is_old = bool(version and int(version[1]) < 13)

    def add(heading: str, lines: list[str], *keywords: str) -> None:
        """After the records of the first of these keywords that the file has. Only the first needs no heading."""
        keyword = next((keyword for keyword in keywords if keyword in text.records), "POINT")
        if lines:
            own = ["", f"$ {heading}"] * (keyword != keywords[0]) + [f"  {line}" for line in lines]
            found.setdefault(text.records[keyword][-1].line, []).extend(own)

    properties = []
    for name, law, _ in layout.properties:
        if is_old and law.type not in _OLD_ETABS_TYPES:
            raise InputError(
                message("The model"),
                message("is from ETABS {version}, which has no link for an oil damper", version=version and version[1]),
            )
        keys = etabs_properties.LINK_KEYS | (etabs_properties.LINEAR_LINK_KEYS if law.type == LINEAR else {})
        effective, own = (
            "  ".join(f"{keys[key]} {value}" for key, value in _values(law, text.notation, which))
            for which in (tuple(key for key in ("KE", "CE") if law.values[key]), KEYS[law.type])
        )
        rows = [f'DOF "U1"  {effective}  NONLIN "Yes"  {own}'.replace("    ", "  ")] if own else ['DOF "U1"', effective]
        properties += [
            f'LINKPROP  "{name}"  {row}'
            for row in (f'TYPE "{(_OLD_ETABS_TYPES if is_old else _ETABS_TYPES)[law.type]}"', *rows)
        ]
    add("LINK PROPERTIES", properties, "LINKPROP", "SHELLPROP", "FRAMESECTION")
    shapes, assigns = [], []
    for link in layout.links:
        foot, head = sorted((description.joints[joint] for joint in link.joints), key=lambda joint: joint.level)
        lower, upper = (description.level_names[joint.level] for joint in (foot, head))
        if is_old:
            shapes.append(f'LINE  "{link.name}"  LINE  "{foot.point}"  "{head.point}"  {head.level - foot.level}')
            assigns += [
                f'LINEASSIGN  "{link.name}"  "{upper}"  {key}'
                for key in ('SECTION "NONE"', f'LINKPROP "{link.property}"')
            ]
        else:
            shapes.append(f'LINK  "{link.name}"  POINT1  "{lower}"  "{foot.point}"  POINT2  "{upper}"  "{head.point}"')
            assigns.append(f'LINKASSIGN  "{link.name}"  PROPERTY  "{link.property}"')
    if is_old:
        add("LINE CONNECTIVITIES", shapes, "LINE")
        add("LINE ASSIGNS", assigns, "LINEASSIGN", "POINTASSIGN", "AREA")
    else:
        add("LINK CONNECTIVITIES", shapes, "LINK", "AREA", "LINE")
        add("LINK ASSIGNS", assigns, "LINKASSIGN", "AREAASSIGN", "LINEASSIGN")
    remarks = [each.remark for each in layout.properties if each.remark]
    line = (text.comments_end or text.end) - 1
    found.setdefault(line, []).extend(remarks if text.comments_end else [f"$ {each}" for each in remarks])
    if guessed := sorted({each.law.type for each in layout.properties} - {EXPONENTIAL}):
        layout.warnings.append(
            message(
                "No ETABS file with a {kinds} damper link was at hand, so some keys are by analogy. Check the "
                "link properties in ETABS against the schedule.",
                kinds="/".join(guessed),
            )
        )
    return found


def _sap_lines(whole: str, description: Description, layout: _Layout) -> Insertions:
    tables, found = SapTables(whole), Insertions()
    rows: dict[str, list[str]] = {}

    def word(text: str) -> str:
        return f'"{text}"' if " " in text else text

    for name, law, words in layout.properties:
        kind, table = sap_properties.LINK_TYPES[law.type]
        general = f"Link={name}   LinkType={word(kind)}   {_WEIGHTLESS}"  # not shown
        rows.setdefault(sap_properties.LINKS_GENERAL, []).append(general + f' _\n     Notes="{words}"' * bool(words))
        values = (
            f"{sap_properties.LINK_KEYS[key]}={value}"
            for key, value in _values(law, tables.notation, ("KE", "CE", *KEYS[law.type]))
        )
        start = f"Link={name}   DOF=U1   Fixed=No"  # not shown
        rows.setdefault(table, []).append("   ".join([start, *["NonLinear=Yes"] * (law.type != LINEAR), *values]))
    for link in layout.links:
        first, second = (word(description.joints[joint].point) for joint in link.joints)
        ends = f"Link={link.name}   JointI={first}   JointJ={second}"  # not shown
        rows.setdefault("CONNECTIVITY - LINK", []).append(ends)
        rows.setdefault("LINK PROPERTY ASSIGNMENTS", []).append(
            f"Link={link.name}   LinkProp={link.property}   LinkFDProp=None"  # not shown
        )
    for table, own in sorted(rows.items(), key=lambda each: each[0] not in tables.tables):
        lines = [f"   {line}" for row in own for line in row.split("\n")]
        is_new = table not in tables.tables
        found.setdefault(tables.end - 1 if is_new else tables.last_lines[table], []).extend(
            [f'TABLE:  "{table}"', *lines, " "] if is_new else lines
        )
    return found


def _inserted(data: bytes, insertions: Insertions, encoding: str) -> bytes:
    """New lines take the file's encoding and its usual line end."""
    is_wide = encoding.startswith(("utf-16", "utf-32"))
    whole = data[: len(data) - len(data) % 2] if is_wide else data
    # Latin-1 stands for any encoding of single bytes, which it takes through unchanged.
    parts = re.split(r"(\r\r\n|\r\n|\r|\n)", whole.decode(encoding if is_wide else "latin-1"))
    ending = Counter(parts[1::2]).most_common(1)[0][0]
    for line, lines in insertions.items():
        new = "".join(each + ending for each in lines)
        parts[2 * line - 1] += new if is_wide else new.encode(encoding, "replace").decode("latin-1")
    return "".join(parts).encode(encoding if is_wide else "latin-1") + data[len(whole) :]
