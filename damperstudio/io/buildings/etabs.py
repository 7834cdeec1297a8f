"""Reads an ETABS text model, .e2k or .$et, from version 9 on. docs/importing.md says what is read, and how."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import accumulate

import numpy as np

from damperstudio.io.buildings import conventions, etabs_loads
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
from damperstudio.io.buildings.etabs_properties import AREA_MODIFIERS, EtabsProperties
from damperstudio.io.buildings.etabs_text import EtabsText, Record
from damperstudio.io.buildings.labels import at_storey, label_of, not_defined
from damperstudio.io.buildings.links import Link, add_links
from damperstudio.language import message
from damperstudio.model.imported.description import (
    END_FORCES,
    Area,
    Description,
    GridLine,
    Joint,
    Member,
    ModelError,
    Point,
)

MOTIONS = ("UX", "UY", "UZ", "RX", "RY", "RZ")
_PINNED = ("M2I", "M3I", "M2J", "M3J")
_HARMLESS = re.compile(
    r"USERJOINT|MINNUMSTA|MAXSTASPC|DESIGN\w*|PIER|SPANDREL|FLOORMESH|LINECONSTRAINT|CARDINAL\w+|OFFSET[XYZ][IJ]"
    r"|RDISTANCE|LLRF|MESHAT|LOCALIZED\w+|FLOORMESHMERGEJOINTS"
)
# Keywords that have no bearing on the elastic building, by the sentence that tells of them.
_NOT_NEEDED = {
    message("Load cases, combinations, functions, and the codes' wind and seismic loads are not used"): re.compile(
        r"COMBO|FUNCTION|SEISMIC|WIND\w*|RSCASE|THCASE|STATICNLCASE|SPECIALSEISMICDATA|PLOTFUNCTION\w*|RLLF|GENDISPL\w*"
    ),
    message("Reinforcement, design preferences and design overwrites are not used"): re.compile(
        r"\w+PREFERENCE|\w+DATA|REBARDEFINITION|CONCRETESECTION|TENDONSECTION|PIERNAME|SPANDRELNAME|AUTOSECTION"
    ),
    message("Groups, dimension lines and drawing aids are not used"): re.compile(
        r"GROUP|DIMLINE|DIMENSIONLINE|ELEVATION|REFERENCE\w+|TABLESET|SECTIONCUT"
    ),
    # Definitions, which are told of where they are assigned.
    "": re.compile(r"PROGRAM|COORDSYSTEM|HINGE|MODELHINGESINLINKS|PANELZONE|LINKPROP|\w+SPRING|DYNAMICS|SDSECTION"),
}


def read_etabs(text: str, sections: Mapping[str, str]) -> Description:
    """Raises ModelError."""
    return _Reader(text, sections).description


class _Reader:
    def __init__(self, whole: str, sections: Mapping[str, str]) -> None:
        text = self.text = EtabsText(whole)
        description = self.description = Description("ETABS")
        self.omissions = Omissions()
        self.properties = EtabsProperties(text, sections, self.omissions)
        if len(towers := text.all("TOWER")) > 1:
            raise ModelError(
                message("has several towers, each with its own storeys, which is not supported"), towers[1].line
            )
        description.tolerance = min(max(text.options("PREFERENCE").size("MERGETOL", LENGTH, 1e-3), 1e-4), 0.05)
        for record in text.all("ACTIVEDOF"):
            description.active = self._motions(" ".join(record.words), record.line)
        self._read_storeys()
        self._points, self._joints = self._shapes("POINT"), dict[tuple[str, int], int]()
        self._diaphragms, self._links = text.by_name("DIAPHRAGM", "diaphragm"), list[Link]()
        self._springs = {key: text.by_name(f"{key}SPRING", "spring") for key in ("POINT", "LINE", "AREA")}
        etabs_loads.read_options(text, description, self.omissions)
        self._read_lines()
        self._read_areas()
        self._read_links()
        self._read_points()
        self._read_loads()
        add_links(description, self._links, self.properties.link_law, whole)
        self.properties.given.finish(description)
        description.grid_lines = list(self._grid_lines())
        conventions.note_self_weight_twice(description)
        self._drop_empty_storeys()
        for keyword in (keyword for keyword in text.records if keyword not in text.asked):
            known = (words for words, keywords in _NOT_NEEDED.items() if keywords.fullmatch(keyword))
            if (words := next(known, None)) is None:
                for record in text.records[keyword]:
                    self.omissions.add(
                        message("The keyword {keyword} is not known, and is not used", keyword=keyword), record.line
                    )
            elif words:
                self.omissions.add(words)
        description.ignored += self.omissions.sentences()

    def _read_storeys(self) -> None:
        rows = list(self.text.merged("STORY", "storey", 1).items())[::-1]
        if len(rows) < 2:
            raise ModelError(message("has no storeys"))
        heights = (entry.size("HEIGHT", LENGTH, zero=False) for _, entry in rows[1:])
        self.description.elevations = list(accumulate(heights, initial=rows[0][1].number("ELEV", LENGTH)))
        self.description.level_names = [name for (name,), _ in rows]
        self._levels = {name.upper(): level for level, name in enumerate(self.description.level_names)}

    def _drop_empty_storeys(self) -> None:
        description = self.description
        if not description.members and not description.areas:
            raise ModelError(message("has no members, floors or walls"))
        objects: list[Member | Area] = [*description.members, *description.areas]
        top = max(description.joints[joint].level for each in objects for joint in each.joints)
        top = max(top, 1, *(joint.level for joint in description.joints if any(joint.mass) or joint.loads))
        if empty := description.level_names[top + 1 :]:
            self.omissions.add(
                message("These storeys at the top are empty, and are left out: {names}", names=", ".join(empty))
            )
        del description.level_names[top + 1 :], description.elevations[top + 1 :]
        for joint in description.joints:
            joint.level = min(joint.level, top)

    def _shapes(self, keyword: str) -> dict[str, Record]:
        """The points, lines, areas or links, by name."""
        found: dict[str, Record] = {}
        for record in self.text.all(keyword):
            words = record.words
            if not words or found.setdefault(words[0], record).words != words:
                raise ModelError(
                    message("this {keyword} has no name, or that of an earlier one", keyword=keyword.lower()),
                    record.line,
                )
        return found

    def _level(self, name: str, line: int) -> int:
        if name.upper() not in self._levels:
            raise ModelError(not_defined("storey", name), line)
        return self._levels[name.upper()]

    def _joint(self, point: str, level: int, line: int) -> int:
        if (point, level) not in self._joints:
            if point not in self._points:
                raise ModelError(not_defined("point", point), line)
            if level < 0:
                raise ModelError(message('puts point "{point}" under the base', point=point), line)
            record, words = self._points[point], self._points[point].words[1:]
            if len(words) < 2:
                raise ModelError(message('point "{point}" needs two coordinates', point=point), record.line)
            words = [*words, "0"][:3]
            what = message('a coordinate of point "{point}"', point=point)
            x, y, drop = (self.text.notation.read(word, LENGTH, what, record.line) for word in words)
            self._joints[point, level] = len(self.description.joints)
            position = x, y, self.description.elevations[level] - drop
            self.description.joints.append(Joint(point, level, position, record.line))
        return self._joints[point, level]

    def _assigned(self, keyword: str) -> Iterator[tuple[str, int, Record, Entry]]:
        """Each line or area in each storey: its name, level, shape and keys."""
        shapes, noun = self._shapes(keyword), keyword.lower()
        for (name, storey), entry in self.text.merged(f"{keyword}ASSIGN", noun, 2).items():
            if name not in shapes:
                raise entry.error(message("is assigned, but the file does not define it"))
            yield name, self._level(storey, entry.line), shapes[name], entry
            self.omissions.add_unread(entry, noun, _HARMLESS)

    @staticmethod
    def _motions(words: str, line: int) -> tuple[bool, ...]:
        given = words.upper().split()
        if not set(given) <= set(MOTIONS):
            raise ModelError(
                message('"{words}" is not a list of {motions}', words=words, motions=", ".join(MOTIONS)), line
            )
        return tuple(motion in given for motion in MOTIONS)

    def _rigid_diaphragm(self, entry: Entry) -> str | None:
        if entry.word("DIAPH", "NONE") in ("NONE", "DISCONNECTED", ""):
            return None
        diaphragm = named(self._diaphragms, "diaphragm", entry, "DIAPH")
        if (kind := diaphragm.word("TYPE", "RIGID").replace("-", "").replace(" ", "")) not in ("RIGID", "SEMIRIGID"):
            raise diaphragm.error(message('has the type "{kind}", which is not known', kind=kind))
        return diaphragm.text("NAME") if kind == "RIGID" else None

    def _distributed_springs(self, entry: Entry, owner: str, powers: Powers) -> Point:
        keys = [f"SPRINGK{axis}" for axis in "123"]
        if entry.word("SPRINGPROP", "NONE") != "NONE":
            entry, keys = named(self._springs[owner], "spring", entry, "SPRINGPROP"), ["U1", "U2", "U3"]
            if not any(key in entry for key in keys):
                raise entry.error(message("has no stiffness that can be read"))
            self.omissions.add(
                message("Springs under members and areas act in tension as well as in compression"), entry.line
            )
        first, second, third = (entry.size(key, powers, 0.0) for key in keys)
        return first, second, third

    def _read_lines(self) -> None:
        members, automatic, inserted = self.description.members, set(), []
        self._members: dict[tuple[str, int], Member] = {}
        for name, level, record, entry in self._assigned("LINE"):
            if len(words := record.words) != 5 or not words[4].isdigit():
                raise ModelError(
                    message('line "{name}" needs a kind, two points and a number of storeys', name=name), record.line
                )
            kind, joints = (
                words[1].lower(),
                (self._joint(words[2], level - int(words[4]), record.line), self._joint(words[3], level, record.line)),
            )
            storey = self.description.level_names[level]
            entry.label = label_of(kind, name, storey)
            member = self._members[name, level] = Member(
                entry.name_in_results, entry.line, joints, angle=entry.number("ANG", default=0.0)
            )
            if entry.word("LINKPROP", "NONE") not in ("NONE", ""):
                self._links.append(Link(at_storey(name, storey), entry.line, joints, entry.text("LINKPROP")))
            self._set_member(member, kind, entry)
            if "LENGTHOFFI" not in entry and "LENGTHOFFJ" not in entry and kind != "brace":
                automatic.add(len(members))
            if entry.flag("TRANSFORMSTIFF") and member.sections:
                inserted.append((member, entry))
            if member.sections or self.description.length_of(member) > self.description.tolerance:
                members.append(member)
        conventions.set_automatic_end_offsets(self.description, automatic & set(range(len(members))), beams_hang=True)
        for (member, entry), axes in zip(
            inserted, conventions.axes_of(self.description, [m for m, _ in inserted]), strict=True
        ):
            given = np.array([[entry.number(f"OFFSET{axis}{end}", LENGTH, 0.0) for axis in "XYZ"] for end in "IJ"])
            cardinal_point = int(entry.size("CARDINALPT", default=conventions.CENTROID, zero=False))
            member.offsets = conventions.insertion_offsets(member, axes, cardinal_point, given)

    def _set_member(self, member: Member, kind: str, entry: Entry) -> None:
        factors = entry.factors(f"PROPMOD{key}" for key in ("A", "A2", "A3", "T", "I22", "I33", "M", "W"))
        if entry.word("SECTION", "NONE") != "NONE":
            member.sections = ((1.0, self.properties.frame_section(entry).modified(factors)),)
        elif "SECTION" not in entry and "LINKPROP" not in entry and kind != "line":
            self.omissions.add(message("Lines that are assigned no section have no stiffness"), entry.line)
        released = entry.word("RELEASE", "").replace("PINNED", " ".join(_PINNED)).split()
        if not set(released) <= set(END_FORCES):
            raise entry.error(
                message('has the release "{release}", which is not known', release=entry.text("RELEASE")), "RELEASE"
            )
        member.releases = tuple(
            entry.size(f"{force}SPRING", MOMENT if force[0] in "TM" else PER_LENGTH, 0.0)
            if force in released
            else math.inf
            for force in END_FORCES
        )
        member.end_offsets = entry.size("LENGTHOFFI", LENGTH, 0.0), entry.size("LENGTHOFFJ", LENGTH, 0.0)
        member.rigid_factor = min(entry.size("RIGIDZONE", default=0.0), 1.0)
        option = entry.word("SELFWEIGHTOPTION", "AUTO")
        member.weighs_clear_length = option.startswith("CLEAR") or (option.startswith("AUTO") and kind == "beam")
        mesh = entry.word("MESH", "POINTSANDLINES")
        member.splits_at_joints = entry.flag("AUTOMESH", mesh.startswith("POINTS"))
        member.splits_at_crossings = (
            entry.flag("MESHATINTERSECTIONS", mesh.endswith("LINES")) and member.splits_at_joints
        )
        member.added_mass = entry.size("ADDEDMASS", PER_AREA, 0.0)
        member.springs = self._distributed_springs(entry, "LINE", PER_AREA)
        if entry.text("HINGE", ""):
            self.omissions.add(message("The file's plastic hinges are left out"), entry.values["HINGE"].line)

    def _read_areas(self) -> None:
        options = self.text.options("AUTOMESHOPTIONS", "AUTORECTMESH")
        self._areas: dict[tuple[str, int], Area] = {}
        unmeshed = []
        for name, level, record, entry in self._assigned("AREA"):
            words = [*record.words, "", ""]
            count = int(words[2]) if words[2].isdigit() else 0
            points, down = words[3 : 3 + count], words[3 + count : -2] or ["0"] * count
            if count < 3 or len(down) != count or not all(each.isdigit() for each in down) or not points[-1]:
                raise ModelError(
                    message('area "{name}" needs a kind, a count, its points and their storeys', name=name), record.line
                )
            joints = tuple(
                self._joint(point, level - int(n), record.line) for point, n in zip(points, down, strict=True)
            )
            is_wall = words[1].upper() == "PANEL"
            entry.label = label_of("wall" if is_wall else "floor", name, self.description.level_names[level])
            area = self._areas[name, level] = Area(entry.label, entry.line, joints, is_opening=entry.flag("OPENING"))
            self._set_area(area, entry, is_wall, options)
            if entry.word("OBJMESHTYPE", "") == "MESHN1XN2" and count > 4 and area.section:
                unmeshed.append(area)
            else:
                self.description.areas.append(area)
        # The vendor's periods of two such models are met only without these floors: see docs/verification.md.
        if unmeshed:
            areas = message(
                "{area} (line {line}) and {more} more" if len(unmeshed) > 1 else "{area} (line {line})",
                area=unmeshed[0].name,
                line=unmeshed[0].line,
                more=len(unmeshed) - 1,
            )
            self.description.cautions.append(
                message(
                    "Its {areas} cannot be meshed n × n, having over four corners. ETABS leaves such a floor out, "
                    "with its weight and loads, and so it is left out here. Give it the default mesh, and import "
                    "the model again.",
                    areas=areas,
                )
            )

    def _set_area(self, area: Area, entry: Entry, is_wall: bool, options: Entry) -> None:
        factors = entry.factors(f"PROPMOD{key}" for key in AREA_MODIFIERS)
        if entry.word("SECTION", "NONE") != "NONE" and not area.is_opening:
            area.section = self.properties.area_section(entry).modified(factors)
        area.angle, area.diaphragm = entry.number("ANG", default=0.0), self._rigid_diaphragm(entry)
        area.added_mass = entry.size("ADDEDMASS", PER_VOLUME, 0.0)
        area.springs = self._distributed_springs(entry, "AREA", PER_VOLUME)
        mesh, bends = entry.word("OBJMESHTYPE", "DEFAULT"), bool(area.section and area.section.bending_thickness)
        usual = options.size("WALLMESHMAXSIZE" if is_wall else "FLOORMESHMAXSIZE", LENGTH, math.inf) or math.inf
        if counts := [key for key in entry.values if re.fullmatch(r"MESH(FLOOR|WALL)N\w+", key)]:
            first, second = (max(int(entry.size(key)), 1) for key in (counts[0], counts[-1]))
            area.divisions = (first, second) if bends or is_wall else None
        elif mesh.startswith("AUTO"):
            area.mesh_size = entry.size("MAXMESHSIZE", LENGTH, usual) or math.inf
        elif mesh == "DEFAULT" and bends and not is_wall:
            area.mesh_size = usual
        elif mesh not in ("DEFAULT", "NOAUTOMESH"):
            self.omissions.add(
                message("The mesh type {mesh} is not known, so those areas are cut only where they must be", mesh=mesh),
                entry.line,
            )
        is_divided = bool(area.divisions) or area.mesh_size < math.inf
        area.edges_follow_corners = entry.flag("ADDRESTRAINT", is_wall) or (is_wall and not is_divided)
        if entry.flag("TRANSFORMSTIFFNESSFOROFFSETS") and entry.word("CARDINALPOINT", "MIDDLE") != "MIDDLE" and bends:
            self.omissions.add(
                message("Slabs and walls lie on their joints, without the offsets that the file gives them"), entry.line
            )

    def _read_links(self) -> None:
        shapes = self._shapes("LINK")
        for (name,), entry in self.text.merged("LINKASSIGN", "link", 1).items():
            if entry.word("PROPERTY", "") in ("", "NONE"):
                self.omissions.add(message("Links with no property are left out"), entry.line)
                continue
            if name not in shapes:
                raise entry.error(message("is assigned, but the file does not define it"))
            (line, _), words = shapes[name], shapes[name].words
            ends = [
                self._joint(words[at + 1], self._level(words[at], line), line) for at in (2, 5) if len(words) > at + 1
            ]
            if not ends:
                raise ModelError(message('link "{name}" has no points', name=name), line)
            self._links.append(Link(name, line, (ends[0], ends[-1]), entry.text("PROPERTY")))

    def _read_points(self) -> None:
        for (name, storey), entry in self.text.merged("POINTASSIGN", "point", 2).items():
            index = self._joint(name, self._level(storey, entry.line), entry.line)
            joint = self.description.joints[index]
            joint.restraints = self._motions(entry.text("RESTRAINT", ""), entry.line)
            joint.diaphragm, joint.disconnected = (
                self._rigid_diaphragm(entry),
                entry.word("DIAPH", "") == "DISCONNECTED",
            )
            keys = ("UXUY", "UXUY", *MOTIONS[2:])
            joint.mass = tuple(entry.size(f"MASS{key}", PER_LENGTH if key[0] == "U" else MOMENT, 0.0) for key in keys)
            spring, prefix = entry, "SPRING"
            if entry.word("SPRINGPROP", "NONE") != "NONE":
                spring, prefix = named(self._springs["POINT"], "spring", entry, "SPRINGPROP"), ""
                if spring.word("STIFFNESSOPTION", "USERDEFINED") != "USERDEFINED" or any(
                    "LINK" in key for key in spring.values
                ):
                    raise spring.error(
                        message(
                            "is made of links or of soil, which is not supported; {thing} has it", thing=entry.label
                        )
                    )
            joint.springs = tuple(
                spring.size(prefix + key, PER_LENGTH if key[0] == "U" else MOMENT, 0.0) for key in MOTIONS
            )
            if entry.text("PANELZONE", ""):
                self.omissions.add(
                    message("Panel zones are left out, so those joints do not deform in shear"), entry.line
                )
            if entry.word("LINKPROP", "NONE") != "NONE":
                self._links.append(Link(at_storey(name, storey), entry.line, (index, index), entry.text("LINKPROP")))
            self.omissions.add_unread(entry, "point", _HARMLESS)

    def _read_loads(self) -> None:
        description, sets = self.description, dict[str, list[Entry]]()
        used = {*description.mass_source.patterns, *description.p_delta}
        for (name,), row in self.text.each("SHELLUNIFORMLOADSET", "load_set"):
            sets.setdefault(name.upper(), []).append(row)
        for noun in ("point", "line", "area"):
            for (name, storey), entry in self.text.each(f"{noun.upper()}LOAD", f"{noun}_load", 2):
                if "SET" not in entry and entry.word("LC") not in used:
                    self.omissions.add(
                        message("Loads that are in neither the mass source nor the P-delta load are not used")
                    )
                    continue
                place = name, self._level(storey, entry.line)
                if noun == "point":
                    joint = description.joints[self._joint(*place, entry.line)]
                    joint.loads.append((entry.word("LC"), -entry.number("FZ", FORCE, 0.0)))
                elif place not in (self._members if noun == "line" else self._areas):
                    raise entry.error(
                        message(
                            "is on a line that is not assigned to that storey"
                            if noun == "line"
                            else "is on an area that is not assigned to that storey"
                        )
                    )
                elif noun == "line":
                    etabs_loads.add_line_load(description, self._members[place], entry, self.omissions)
                else:
                    etabs_loads.add_area_load(description, self._areas[place], entry, sets)

    def _grid_lines(self) -> Iterator[GridLine]:
        systems = self.text.by_name("GRIDSYSTEM", "grid_system")
        for (name,), entry in (*self.text.each("GRID", "grid_line"), *self.text.each("GENGRID", "grid_line")):
            system = systems.get(name.upper()) or Entry("", 0, entry.notation)
            if "X1" in entry:
                ends = np.array([[entry.number(f"{axis}{end}", LENGTH) for axis in "XY"] for end in "12"])
            elif entry.word("DIR", "") in ("X", "Y") and system.word("TYPE", "CARTESIAN") == "CARTESIAN":
                ends = np.array([[entry.number("COORD", LENGTH), along] for along in (0, 1)])
                ends = ends[:, ::-1] if entry.word("DIR") == "Y" else ends
            else:
                continue
            turn = math.radians(system.number("RZ", default=0.0))
            ends = ends @ [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]
            ends += [system.number(key, LENGTH, 0.0) for key in ("UX", "UY")]
            if (label := entry.text("LABEL", "")) and (length := np.linalg.norm(ends[1] - ends[0])):
                yield GridLine(label, tuple(ends[0]), tuple((ends[1] - ends[0]) / length))
