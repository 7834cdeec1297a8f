"""The materials, sections and link properties of a SAP2000 model. Each is read only if something uses it."""

from collections.abc import Iterator, Mapping

from damperstudio.io.buildings.conventions import GivenSections
from damperstudio.io.buildings.entries import DENSITY, LENGTH, PER_VOLUME, STRESS, Entry, Omissions, named
from damperstudio.io.buildings.etabs_properties import AREA_MODIFIERS, FRAME_MODIFIERS, checked_material
from damperstudio.io.buildings.labels import label_of
from damperstudio.io.buildings.link_laws import BILINEAR, EXPONENTIAL, LINEAR, PLASTIC, Law, read_law, type_of
from damperstudio.io.buildings.links import Link
from damperstudio.io.buildings.sap_tables import SapTables
from damperstudio.language import message
from damperstudio.model.imported.description import AreaSection, FrameSection, Material, ModelError
from damperstudio.model.shapes import Section
from damperstudio.model.units import GRAVITY

LINKS_GENERAL = "LINK PROPERTY DEFINITIONS 01 - GENERAL"
# For each type of link: the vendor's name, and the table of its values.
LINK_TYPES = {
    LINEAR: ("Linear", "LINK PROPERTY DEFINITIONS 02 - LINEAR"),  # not shown
    EXPONENTIAL: ("Damper - Exponential", "LINK PROPERTY DEFINITIONS 04 - DAMPER"),  # not shown
    PLASTIC: ("Plastic (Wen)", "LINK PROPERTY DEFINITIONS 10 - PLASTIC (WEN)"),  # not shown
    BILINEAR: ("Damper - Bilinear", "LINK PROPERTY DEFINITIONS 14 - BILINEAR DAMPER"),  # not shown
}
LINK_KEYS = {"KE": "TransKE", "CE": "TransCE", "K": "TransK", "C": "TransC", "EXP": "CExp", "CY": "TransCy"}
LINK_KEYS |= {"LIMIT": "ForceLimit", "YIELD": "TransYield", "RATIO": "Ratio", "SHARPNESS": "YieldExp"}  # not shown
_STEPS = 6  # of constant section, along a tapered segment
_VARIATIONS = {"LINEAR": 1, "PARABOLIC": 2, "CUBIC": 3}


class SapProperties:
    def __init__(self, tables: SapTables, given: Mapping[str, str], omissions: Omissions) -> None:
        self._tables, self._omissions, self.given = tables, omissions, GivenSections(given)
        self._materials = tables.by_name("MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES", "material")
        self._steels = tables.by_name("MATERIAL PROPERTIES 03A - STEEL DATA", "material")
        self._frames = tables.by_name("FRAME SECTION PROPERTIES 01 - GENERAL", "section")
        self._segments = tables.rows("FRAME SECTION PROPERTIES 05 - NONPRISMATIC", "section")
        self._areas = tables.by_name("AREA SECTION PROPERTIES", "section")

    def _material(self, section: Entry, user: Entry) -> Material:
        overwritten = user.word("MATPROP", "DEFAULT") != "DEFAULT"
        entry = named(self._materials, "material", *((user, "MATPROP") if overwritten else (section, "MATERIAL")))
        if "E2" in entry:
            self._omissions.add(
                message("The {thing} is taken as isotropic, with its E1 and U12", thing=entry.label), entry.line
            )
        weight = entry.size("UNITWEIGHT", PER_VOLUME, 0.0)
        material = checked_material(entry, "E1", "U12", weight, entry.size("UNITMASS", DENSITY, weight / GRAVITY))
        if steel := self._steels.get(entry.word("NAME")):
            return material._replace(yield_strength=steel.size("EFFFY", STRESS, 0.0) or steel.size("FY", STRESS, 0.0))
        return material

    def frame_sections(self, user: Entry, length: float) -> tuple[tuple[float, FrameSection], ...]:
        """As `Member.sections`, of a member of this length."""
        if user.word("ANALSECT") == "NONE":
            return ()
        entry = named(self._frames, "section", user, "ANALSECT")
        if entry.word("SHAPE", "") != "NONPRISMATIC":
            return ((1.0, self._prismatic(entry, user)),)
        if user.word("NPSECTTYPE", "DEFAULT") != "DEFAULT":
            raise user.error(message("takes only a part of a nonprismatic section, which is not supported"))
        self._omissions.add(
            message("Each tapered segment of a member is taken as {steps} steps of constant section", steps=_STEPS),
            entry.line,
        )
        return tuple(self._stepped(entry, user, length))

    def _prismatic(self, entry: Entry, user: Entry) -> FrameSection:
        name = entry.text("NAME")
        shape = self.given.shape(name)
        if not shape and "AREA" not in entry:
            shape = self.given.lack(
                name, entry.error(message("has no properties in the file; {user} has it", user=user.label))
            )
        if not shape:
            keys = {
                "AREA": 2,
                "I33": 4,
                "I22": 4,
                "TORSCONST": 4,
                "AS2": 2,
                "AS3": 2,
                "T3": 1,
                "T2": 1,
                "Z33": 3,
                "Z22": 3,
            }
            v = [entry.size(key, (0, power), None if power == 4 else 0.0) for key, power in keys.items()]
            shape = Section(v[0], v[1], v[2], v[3], (v[4], v[5]), v[6], v[7] or v[6], (v[8], v[9]))
            if entry.number("I23", default=0.0):
                self._omissions.add(message("The product of inertia I23 of sections is left out"), entry.line)
        with_material = (
            entry
            if "MATERIAL" in entry
            else next(e for e in (*self._frames.values(), entry) if "MATERIAL" in e or e is entry)
        )
        return FrameSection(
            name, shape, self._material(with_material, user), entry.factors(f"{key}MOD" for key in FRAME_MODIFIERS)
        )

    def _stepped(self, entry: Entry, user: Entry, length: float) -> Iterator[tuple[float, FrameSection]]:
        rows = [row for row in self._segments if row.word("NAME") == entry.word("NAME")]
        fixed = [
            row.size("ABSLENGTH", LENGTH) / length if row.word("LENGTHTYPE") == "ABSOLUTE" else 0.0 for row in rows
        ]
        free = [row.size("VARLENGTH") if row.word("LENGTHTYPE") != "ABSOLUTE" else 0.0 for row in rows]
        shares = [a + max(1 - sum(fixed), 0) * b / (sum(free) or 1) for a, b in zip(fixed, free, strict=True)]
        if not sum(shares):
            raise entry.error(message("is nonprismatic, but has no segments"))
        for index, row in enumerate(rows):
            first, last = (
                self._prismatic(named(self._frames, "section", row, key), user) for key in ("STARTSECT", "ENDSECT")
            )
            powers = [1, *(_VARIATIONS.get(row.word(key, "LINEAR"), 1) for key in ("EI33VAR", "EI22VAR")), 1]
            steps = _STEPS if first != last else 1
            for step in range(steps):
                t, a, b = (step + 0.5) / steps, first.shape, last.shape
                area, strong, weak, torsion, along, across, depth, width = (
                    ((1 - t) * x ** (1 / power) + t * y ** (1 / power)) ** power
                    for x, y, power in zip(
                        (*a[:4], *a.shear_areas, *a[5:7]),
                        (*b[:4], *b.shear_areas, *b[5:7]),
                        (*powers, 1, 1, 1, 1),
                        strict=True,
                    )
                )
                end = (sum(shares[:index]) + shares[index] * (step + 1) / steps) / sum(shares)
                yield (
                    end,
                    first._replace(
                        name=entry.text("NAME"),
                        shape=Section(area, strong, weak, torsion, (along, across), depth, width),
                    ),
                )

    def area_section(self, user: Entry) -> AreaSection | None:
        if user.word("SECTION") == "NONE":
            return None
        entry = named(self._areas, "section", user, "SECTION")
        kind = entry.word("TYPE")
        if entry.word("AREATYPE", "SHELL") != "SHELL" or not kind.startswith(("SHELL-", "PLATE-", "MEMBRANE")):
            raise entry.error(
                message(
                    'is of the type "{kind}", which is not supported; {user} has it',
                    kind=entry.text("TYPE"),
                    user=user.label,
                )
            )
        material, thickness = self._material(entry, user), entry.size("THICKNESS", LENGTH)
        return AreaSection(
            entry.text("NAME"),
            material,
            thickness * (not kind.startswith("PLATE")),
            entry.size("BENDTHICK", LENGTH, thickness) * (kind != "MEMBRANE"),
            thickness * material.unit_weight,
            thickness * material.density,
            is_thick=kind.endswith("THICK"),
            modifiers=entry.factors(f"{key}MOD" for key in AREA_MODIFIERS),
        )

    def link_law(self, link: Link) -> Law:
        general = self._tables.by_name(LINKS_GENERAL, "link_property").get(link.property.upper())
        if general is None:
            raise ModelError(
                message(
                    'link "{link}" names the property "{name}", which is not defined',
                    link=link.name,
                    name=link.property,
                ),
                link.line,
            )
        kind = type_of(general, "LINKTYPE", label_of("link", link.name))
        if general.number("MASS", default=0.0) or general.number("WEIGHT", default=0.0):
            self._omissions.add(message("The links' own mass and weight are left out"), general.line)
        rows = [
            row
            for row in self._tables.rows(LINK_TYPES[kind][1], "link_property")
            if row.word("NAME") == general.word("NAME")
        ]
        for row in rows:
            acts = any(row.number(key) for key in row.values if key.startswith(("TRANS", "ROT")))
            if row.flag("FIXED") or (acts and row.word("DOF", "") != "U1"):
                raise row.error(
                    message(
                        'is fixed, or acts across its link; only U1 is supported, and link "{link}" has it',
                        link=link.name,
                    )
                )
        if not (axial := next((row for row in rows if row.word("DOF", "") == "U1"), None)):
            raise general.error(message('has no values along U1; link "{link}" has it', link=link.name))
        return read_law(kind, axial, {key: name.upper() for key, name in LINK_KEYS.items()}, axial.flag("NONLINEAR"))
