"""Reads a SAP2000 text model, .s2k or .$2k, in its format of tables. docs/importing.md says what is read, and how."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np

from damperstudio.io.buildings import conventions
from damperstudio.io.buildings.entries import (
    FORCE,
    LENGTH,
    MOMENT,
    PER_AREA,
    PER_LENGTH,
    PER_VOLUME,
    Entry,
    Omissions,
    Powers,
    named,
)
from damperstudio.io.buildings.etabs import MOTIONS
from damperstudio.io.buildings.etabs_properties import AREA_MODIFIERS, FRAME_MODIFIERS
from damperstudio.io.buildings.labels import not_defined
from damperstudio.io.buildings.links import Link, add_links
from damperstudio.io.buildings.sap_levels import set_levels
from damperstudio.io.buildings.sap_properties import SapProperties
from damperstudio.io.buildings.sap_tables import SapTables
from damperstudio.language import message
from damperstudio.model.imported.description import (
    END_FORCES,
    Area,
    Description,
    GridLine,
    Joint,
    LineLoad,
    MassSource,
    Member,
    ModelError,
    Point,
    Tie,
)

Thing = TypeVar("Thing")

_LOCAL = ("U1", "U2", "U3", "R1", "R2", "R3")
_LOWEST_STOREY = 2.5  # m
# Tables that are refused if they have a row and were not read.
_STRUCTURAL = re.compile(
    r"CONNECTIVITY - .*|JOINT (LOCAL AXES|SPRING|ADDED MASS|PANEL).*|(FRAME|AREA) (LOCAL AXES|SPRING|ADDED MASS|CURVE"
    r"|RELEASE|PROPERTY MOD|STIFFNESS MOD|OVERWRITES - (THICK|JOINT)|END SKEW|.*OFFSET).*|LINK LOCAL AXES.* 2 .*"
)
_NOT_NEEDED = {
    message("Load cases, combinations, functions, and the codes' automatic loads are not used"): re.compile(
        r"(CASE|FUNCTION|AUTO|COMBINATION|GENERALIZED|SECTION CUTS) .*"
    ),
    message("Reinforcement, design preferences and design overwrites are not used"): re.compile(
        r"(PREFERENCES|OVERWRITES|REBAR) .*|.*DESIGN.*|FRAME SECTION PROPERTIES 0[234].*"
    ),
    message("Groups, and options for display and output, are not used"): re.compile(
        r"(GROUPS|OPTIONS|NAMED|DATABASE|TABLES|PROJECT) .*|FRAME OUTPUT.*"
    ),
    # Definitions, which are told of where they are assigned.
    "": re.compile(
        r"(MATERIAL PROPERTIES|LINK PROPERTY DEF|CONSTRAINT DEF|SECTION DESIGNER|HINGES DEF).*|.* DEFINITIONS"
        r"|.*TIME DEPENDENT|COORDINATE SYSTEMS|FRAME LOAD TRANSFER OPTIONS|AREA EDGE CONSTRAINT.*"
    ),
}


def read_sap(text: str, sections: Mapping[str, str]) -> Description:
    """Raises ModelError."""
    return _Reader(text, sections).description


def _six(row: Entry, keys: tuple[str, ...], along: Powers = PER_LENGTH) -> tuple[float, ...]:
    return tuple(row.size(key, along if index < 3 else MOMENT, 0.0) for index, key in enumerate(keys))


def _require_global(row: Entry) -> None:
    """No joint has local axes of its own, so those are the global ones."""
    if row.word("COORDSYS", "GLOBAL") not in ("GLOBAL", "LOCAL", "JOINT LOCAL"):
        raise row.error(
            message('is given in the coordinate system "{name}"; only GLOBAL is supported', name=row.text("COORDSYS"))
        )


class _Reader:
    def __init__(self, whole: str, sections: Mapping[str, str]) -> None:
        tables = self.tables = SapTables(whole)
        description = self.description = Description("SAP2000", merges_joints=False)
        self.omissions = Omissions()
        self.properties = SapProperties(tables, sections, self.omissions)
        for row in tables.rows("PREFERENCES - DIMENSIONAL"):
            description.tolerance = min(max(row.size("MERGETOL", LENGTH, 1e-3), 1e-4), 0.05)
        for row in tables.rows("ACTIVE DEGREES OF FREEDOM"):
            description.active = tuple(row.flag(motion) for motion in MOTIONS)
        self._read_options()
        self._read_joints()
        self._read_constraints()
        self._read_frames()
        self._read_areas()
        self._read_loads()
        add_links(description, list(self._links()), self.properties.link_law, whole)
        self.properties.given.finish(description)
        for row in tables.rows("GRID LINES"):
            if row.word("COORDSYS") == "GLOBAL" and row.word("AXISDIR") in ("X", "Y") and "GRIDID" in row:
                at, is_x = row.number("XRYZCOORD", LENGTH), row.word("AXISDIR") == "X"
                description.grid_lines.append(
                    GridLine(row.text("GRIDID"), (at * is_x, at * (not is_x)), (1.0 - is_x, 1.0 * is_x))
                )
        self._list_unread_tables()
        set_levels(description)
        conventions.note_self_weight_twice(description)
        description.ignored += self.omissions.sentences()

    def _list_unread_tables(self) -> None:
        for name, rows in self.tables.tables.items():
            if name in self.tables.asked or not rows:
                continue
            if _STRUCTURAL.fullmatch(name):
                raise ModelError(
                    message("the table {name} is not supported, and would change the answer", name=name), rows[0][0]
                )
            if (words := next((words for words, names in _NOT_NEEDED.items() if names.fullmatch(name)), None)) is None:
                self.omissions.add(message("The table {name} is not used", name=name), rows[0][0])
            elif words:
                self.omissions.add(words)

    def _on(self, table: str, noun: str, things: Mapping[str, Thing]) -> Iterator[tuple[Thing, Entry]]:
        """Each row of a table of assignments, with what it is about."""
        for row in self.tables.rows(table, noun):
            if row.word("NAME") not in things:
                raise row.error(message("is in {table}, but the file does not define it", table=table))
            yield things[row.word("NAME")], row

    def _joint(self, row: Entry, key: str) -> int:
        if row.word(key) not in self._indices:
            raise row.error(not_defined("joint", row.text(key)))
        return self._indices[row.word(key)]

    def _read_options(self) -> None:
        tables, description = self.tables, self.description
        patterns = tables.by_name("LOAD PATTERN DEFINITIONS", "load_pattern")
        description.self_weight = {name: row.number("SELFWTMULT", default=0.0) for name, row in patterns.items()}

        def factors(rows: list[Entry], name: str, factor: str) -> dict[str, float]:
            found: dict[str, float] = {}
            for row in (row for row in rows if name in row):
                pattern = named(patterns, "load_pattern", row, name).word("NAME")
                found[pattern] = found.get(pattern, 0.0) + row.number(factor)
            return found

        if rows := tables.rows("MASS SOURCE", "mass_source"):
            first = next((row for row in rows if row.flag("ISDEFAULT")), rows[0])
            loads = factors([row for row in rows if row.word("NAME") == first.word("NAME")], "LOADPAT", "MULTIPLIER")
            description.mass_source = MassSource(
                first.flag("ELEMENTS"), first.flag("MASSES"), loads if first.flag("LOADS") else {}
            )
            for row in (row for row in rows if row.word("NAME") != first.word("NAME")):
                self.omissions.add(
                    message("The {thing} is not the default one, and is not used", thing=row.label), row.line
                )
        elif rows := tables.rows("MASSES 1 - MASS SOURCE", "mass_source"):  # before version 17
            source, own = rows[0].word("MASSFROM"), rows[0].word("MASSFROM") != "LOADS"
            loads = factors(rows, "LOADPAT", "MULTIPLIER")
            description.mass_source = MassSource(own, own, {} if source == "ELEMENTS" else loads)
        modal = [row for row in tables.rows("LOAD CASE DEFINITIONS", "load_case") if row.word("TYPE", "") == "LINMODAL"]
        for row in tables.rows("CASE - MODAL 1 - GENERAL")[:1]:
            description.modes = int(row.size("MAXNUMMODES", default=12))
        if modal and (start := modal[0].word("INITIALCOND", "ZERO")) != "ZERO":
            options = (
                row for name in tables.tables if re.match("CASE - STATIC [24]", name) for row in tables.rows(name)
            )
            if any(row.word("NAME") == start and row.word("GEONONLIN", "NONE") != "NONE" for row in options):
                rows = [row for row in tables.rows("CASE - STATIC 1 - LOAD ASSIGNMENTS") if row.word("NAME") == start]
                description.p_delta = factors(rows, "LOADNAME", "LOADSF")
            self.omissions.add(
                message("The modal case starts from the case {start}, of which only any P-delta is kept", start=start),
                modal[0].line,
            )
        for row in tables.rows("ANALYSIS OPTIONS"):
            if row.word("GEOMMOD", "NONE") != "NONE":
                self.omissions.add(
                    message("The geometry is not changed by a deflected shape, as the file asks"), row.line
                )

    def _read_joints(self) -> None:
        joints, rows = self.description.joints, self.tables.by_name("JOINT COORDINATES", "joint")
        self._indices = {name: index for index, name in enumerate(rows)}
        for row in rows.values():
            keys = ("GLOBALX", "GLOBALY", "GLOBALZ") if "GLOBALX" in row else ("XORR", "Y", "Z")
            if keys[0] == "XORR" and (row.word("COORDSYS", "GLOBAL"), row.word("COORDTYPE", "CARTESIAN")) != (
                "GLOBAL",
                "CARTESIAN",
            ):
                raise row.error(
                    message("is not given in global Cartesian coordinates, and has no GlobalX, GlobalY and GlobalZ")
                )
            x, y, z = (row.number(key, LENGTH) for key in keys)
            joints.append(Joint(row.text("NAME"), 0, (x, y, z), row.line))
        self._joints = dict(zip(rows, joints, strict=True))
        for _, row in self._on("JOINT LOCAL AXES ASSIGNMENTS 1 - TYPICAL", "joint", self._joints):
            if row.flag("ADVANCEAXES") or any(row.number(f"ANGLE{axis}", default=0.0) for axis in "ABC"):
                raise row.error(
                    message("has JOINT LOCAL AXES of its own, which are not supported and would change the answer")
                )
        for joint, row in self._on("JOINT RESTRAINT ASSIGNMENTS", "joint", self._joints):
            joint.restraints = tuple(row.flag(key) for key in _LOCAL)
        for joint, row in self._on("JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED", "joint", self._joints):
            _require_global(row)
            joint.springs = tuple(np.add(joint.springs, _six(row, _LOCAL)))
        for joint, row in self._on("JOINT ADDED MASS ASSIGNMENTS", "joint", self._joints):
            _require_global(row)
            joint.mass = tuple(np.add(joint.mass, _six(row, ("MASS1", "MASS2", "MASS3", "MMI1", "MMI2", "MMI3"))))

    def _read_constraints(self) -> None:
        kinds = {
            kind: self.tables.by_name(f"CONSTRAINT DEFINITIONS - {kind}", "constraint")
            for kind in ("DIAPHRAGM", "EQUAL", "BODY")
        }
        tied: dict[tuple[str, str], list[int]] = {}
        for joint, row in self._on("JOINT CONSTRAINT ASSIGNMENTS", "joint", self._joints):
            name = row.word("CONSTRAINT")
            kind = next((kind for kind, names in kinds.items() if name in names), None)
            if kind is None:
                raise row.error(
                    message(
                        'has the constraint "{name}", which is not defined as a diaphragm, an equal or a body one',
                        name=name,
                    )
                )
            definition = kinds[kind][name]
            _require_global(definition)
            if kind != "DIAPHRAGM":
                tied.setdefault((kind, name), []).append(self._joint(row, "NAME"))
            elif definition.word("AXIS", "Z") not in ("Z", "AUTO") or joint.diaphragm:
                raise row.error(message("is on a diaphragm that is not level, or on two"))
            else:
                joint.diaphragm = name + f" at {joint.position[2]:.3f}" * definition.flag("MULTILEVEL")  # not shown
        for name, definition in kinds["DIAPHRAGM"].items():
            levels = [joint.position[2] for joint in self.description.joints if joint.diaphragm == name]
            if levels and np.ptp(levels) > _LOWEST_STOREY:
                raise definition.error(message("ties joints of several floors into one body; give each floor its own"))
        for (kind, name), joints in tied.items():
            motions = tuple(kinds[kind][name].flag(motion, True) for motion in MOTIONS)
            if kind == "BODY" and not all(motions):
                raise kinds[kind][name].error(
                    message("is a body that leaves some motions free, which is not supported")
                )
            if len(joints) > 1 and any(motions):
                self.description.ties.append(Tie(tuple(joints), motions if kind == "EQUAL" else None))

    def _read_frames(self) -> None:
        description, rows = self.description, self.tables.by_name("CONNECTIVITY - FRAME", "frame")
        for row in rows.values():
            if row.flag("ISCURVED"):
                raise row.error(message("is curved, which is not supported"))
            description.members.append(
                Member(row.name_in_results, row.line, (self._joint(row, "JOINTI"), self._joint(row, "JOINTJ")))
            )
        members = self._members = dict(zip(rows, description.members, strict=True))
        conventions.axes_of(description, description.members)  # which refuses one with no length
        for name in rows.keys() - self.tables.by_name("FRAME SECTION ASSIGNMENTS", "frame").keys():
            raise rows[name].error(message("has no section"))
        for member, row in self._on("FRAME SECTION ASSIGNMENTS", "frame", members):
            member.sections = self.properties.frame_sections(row, description.length_of(member))
        for member, row in self._on("FRAME PROPERTY MODIFIERS", "frame", members):
            names = ("AREA", "AS2", "AS3", "J", "I22", "I33", "MASS", "WEIGHT")
            keys = (
                f"{long}MOD" if f"{long}MOD" in row else f"{short}MOD"
                for long, short in zip(names, FRAME_MODIFIERS, strict=True)
            )
            factors = row.factors(keys)
            member.sections = tuple((end, section.modified(factors)) for end, section in member.sections)
            self.omissions.add_unread(row, "frame", re.compile("NAME|FRAME|EAMODIFIER|EIMODIFIER"))
        for member, row in self._on("FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL", "frame", members):
            member.angle = row.number("ANGLE", default=0.0)
        for member, row in self._on("FRAME RELEASE ASSIGNMENTS 1 - GENERAL", "frame", members):
            member.releases = tuple(0.0 if row.flag(force) else math.inf for force in END_FORCES)
        for member, row in self._on("FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY", "frame", members):
            springs = _six(row, END_FORCES[:6]) + _six(row, END_FORCES[6:])
            member.releases = tuple(np.add(member.releases, springs))
        for member, row in self._on("FRAME AUTO MESH ASSIGNMENTS", "frame", members):
            member.splits_at_joints = row.flag("AUTOMESH") and row.flag("ATJOINTS")
            member.splits_at_crossings = member.splits_at_joints and row.flag("ATFRAMES")
            if row.flag("AUTOMESH") and (
                row.number("NUMSEGMENTS", default=0.0) > 1 or row.number("MAXLENGTH", default=0.0)
            ):
                self.omissions.add(
                    message("Frames are split only where they meet others, so their mass is lumped there"), row.line
                )
        for member, row in self._on("FRAME ADDED MASS ASSIGNMENTS", "frame", members):
            member.added_mass += row.size("MASSPERLEN", PER_AREA)
        for member, row in self._on("FRAME SPRING ASSIGNMENTS", "frame", members):
            member.springs = self._with_spring(member.springs, row, PER_AREA)
        self._read_offsets()

    def _with_spring(self, springs: Point, row: Entry, powers: Powers) -> Point:
        axis = "3" if row.word("DIR1TYPE", "").startswith("NORMAL") else row.word("DIR", "").lstrip("-")
        if row.word("TYPE", "SIMPLE") != "SIMPLE" or axis not in ("1", "2", "3"):
            raise row.error(message("has a spring that is not a simple one along a local axis, which is not supported"))
        self.omissions.add(
            message("Springs under members and areas act in tension as well as in compression"), row.line
        )
        first, second, third = (
            each + row.size("STIFFNESS", powers) * (axis == k) for k, each in zip("123", springs, strict=True)
        )
        return first, second, third

    def _read_offsets(self) -> None:
        description, automatic = self.description, set()
        indices = {name: index for index, name in enumerate(self._members)}
        tables = "FRAME OFFSET ALONG LENGTH ASSIGNMENTS", "FRAME END OFFSET ASSIGNMENTS"
        for index, row in (each for table in tables for each in self._on(table, "frame", indices)):
            member = description.members[index]
            member.rigid_factor = min(row.size("RIGIDFACTOR", default=0.0), 1.0)
            member.end_offsets = row.size("LENGTHI", LENGTH, 0.0), row.size("LENGTHJ", LENGTH, 0.0)
            if row.word("TYPE", "").startswith("AUTO") and "LENGTHI" not in row:
                automatic.add(index)
        conventions.set_automatic_end_offsets(description, automatic, beams_hang=False)
        for member, row in self._on("FRAME INSERTION POINT ASSIGNMENTS", "frame", self._members):
            point = re.match(r"\d+", row.word("CARDINALPT", "10"))
            if row.flag("TRANSFORM", True) and member.sections:
                axes = conventions.axes_of(description, [member])[0]
                given = np.array([[row.number(f"JTOFFSET{axis}{end}", LENGTH, 0.0) for axis in "XYZ"] for end in "IJ"])
                given = given @ axes if row.word("COORDSYS", "LOCAL") == "LOCAL" else given
                member.offsets = conventions.insertion_offsets(member, axes, int(point[0] if point else 10), given)
                self.omissions.add_unread(row, "frame", re.compile(r"NAME|FRAME|MIRROR\d|COORDSYS"))

    def _read_areas(self) -> None:
        self._areas: dict[str, Area] = {}
        for row in self.tables.rows("CONNECTIVITY - AREA", "area"):  # one with many joints has several rows
            area = self._areas.setdefault(row.word("NAME"), Area(row.label, row.line, ()))
            area.joints += tuple(self._joint(row, key) for key in row.values if re.fullmatch(r"JOINT\d+", key))
        areas = self._areas
        self.description.areas = list(areas.values())
        for name in areas.keys() - self.tables.by_name("AREA SECTION ASSIGNMENTS", "area").keys():
            raise ModelError(message("{name} has no section", name=areas[name].name), areas[name].line)
        for area, row in self._on("AREA SECTION ASSIGNMENTS", "area", areas):
            area.section = self.properties.area_section(row)
        for area, row in self._on("AREA STIFFNESS MODIFIERS", "area", areas):
            area.section = area.section and area.section.modified(
                row.factors((*AREA_MODIFIERS[:8], "MASSMOD", "WEIGHTMOD"))
            )
        for area, row in self._on("AREA LOCAL AXES ASSIGNMENTS 1 - TYPICAL", "area", areas):
            area.angle = row.number("ANGLE", default=0.0)
        for area, row in self._on("AREA ADDED MASS ASSIGNMENTS", "area", areas):
            area.added_mass += row.size("MASSPERAREA", PER_VOLUME)
        for area, row in self._on("AREA SPRING ASSIGNMENTS", "area", areas):
            area.springs = self._with_spring(area.springs, row, PER_VOLUME)
        for area, row in self._on("AREA AUTO MESH ASSIGNMENTS", "area", areas):
            kind = row.word("MESHTYPE", "NONE")
            if kind.startswith("NUMBER"):
                area.divisions = max(int(row.size("N1")), 1), max(int(row.size("N2")), 1)
            elif sizes := [
                row.size(key, LENGTH) for key in row.values if re.fullmatch(r"MAX\d|MAXSIZE|GENDIVSIZE", key)
            ]:
                area.mesh_size = min(filter(None, sizes), default=math.inf)
            area.edges_follow_corners = row.flag("SUPPEDGE") or row.flag("RESTRAINTSONEDGE") or kind == "NONE"

    def _links(self) -> Iterator[Link]:
        rows = self.tables.by_name("CONNECTIVITY - LINK", "link")
        for name in rows.keys() - self.tables.by_name("LINK PROPERTY ASSIGNMENTS", "link").keys():
            raise rows[name].error(message("has no property"))
        for link, row in self._on("LINK PROPERTY ASSIGNMENTS", "link", rows):
            if row.number("PROPMOD", default=1.0) != 1:
                raise row.error(message("has a factor on its property, which is not supported"))
            ends = self._joint(link, "JOINTI"), self._joint(link, "JOINTJ" if "JOINTJ" in link else "JOINTI")
            if row.word("LINKPROP") != "NONE":
                yield Link(link.text("NAME"), link.line, ends, row.text("LINKPROP"))

    def _loads(self, table: str, noun: str, things: Mapping[str, Thing]) -> Iterator[tuple[Thing, Entry, str]]:
        """Those of the patterns that count as mass or in P-delta."""
        for thing, row in self._on(table, noun, things):
            if row.word("LOADPAT") not in (*self.description.mass_source.patterns, *self.description.p_delta):
                self.omissions.add(
                    message("Loads that are in neither the mass source nor the P-delta load are not used")
                )
            elif row.word("TYPE", "FORCE") == "FORCE":
                _require_global(row)
                yield thing, row, row.word("LOADPAT")
            else:
                self.omissions.add(message("Moments on members are left out"), row.line)

    def _read_loads(self) -> None:
        description = self.description
        for joint, row, pattern in self._loads("JOINT LOADS - FORCE", "joint", self._joints):
            joint.loads.append((pattern, -row.number("F3", FORCE, 0.0)))
        for table in ("DISTRIBUTED", "POINT"):
            for member, row, pattern in self._loads(f"FRAME LOADS - {table}", "frame", self._members):
                share = conventions.downward_share(description, member, row)
                length, is_relative = description.length_of(member), row.word("DISTTYPE", "RELDIST") == "RELDIST"
                start, end = (
                    row.size(f"RELDIST{at}") if is_relative else row.size(f"ABSDIST{at}", LENGTH) / length
                    for at in (("", "") if table == "POINT" else "AB")
                )
                if table == "POINT":
                    member.loads.append(
                        LineLoad.at_a_point(pattern, start, share * row.number("FORCE", FORCE) / length)
                    )
                else:
                    member.loads.append(
                        LineLoad(pattern, start, end, *(share * row.number(f"FOVERL{at}", PER_LENGTH) for at in "AB"))
                    )
        for table in ("UNIFORM", "UNIFORM TO FRAME"):
            for area, row, pattern in self._loads(f"AREA LOADS - {table}", "area", self._areas):
                area.loads.append(
                    (pattern, conventions.downward_share(description, area, row) * row.number("UNIFLOAD", PER_AREA))
                )
                if area.section and row.word("DISTTYPE", "").startswith("ONE"):
                    area.section = area.section._replace(one_way=True)
        for table in [name for name in self.tables.tables if " LOADS - " in name and name not in self.tables.asked]:
            if re.search("GRAVITY|SURFACE|ELEVATION", table):
                for _, row, _ in self._loads(table, "object", self._members | self._areas | self._joints):
                    raise row.error(
                        message(
                            "has a load in {table} that counts as mass, and that table is not supported", table=table
                        )
                    )
