"""The materials, sections and link properties of an ETABS model. Each is read only if something uses it."""

import math
import re
from collections.abc import Mapping

from damperstudio.io.buildings.conventions import GivenSections
from damperstudio.io.buildings.entries import (
    DENSITY,
    LENGTH,
    PER_AREA,
    PER_VOLUME,
    STRESS,
    Entry,
    Omissions,
    named,
)
from damperstudio.io.buildings.etabs_text import EtabsText
from damperstudio.io.buildings.labels import label_of
from damperstudio.io.buildings.link_laws import LINEAR, Law, read_law, type_of
from damperstudio.io.buildings.links import Link
from damperstudio.language import message
from damperstudio.model import shapes
from damperstudio.model.imported.description import AreaSection, FrameSection, Material, ModelError
from damperstudio.model.shapes import Section
from damperstudio.model.steel_tables import rolled_shape
from damperstudio.model.units import GRAVITY

FRAME_MODIFIERS = ("A", "A2", "A3", "J", "I2", "I3", "M", "W")
AREA_MODIFIERS = ("F11", "F22", "F12", "M11", "M22", "M12", "V13", "V23", "M", "W")
# The file's name for each value of a link. Only KE, CE, K, C, EXP, YIELD and KRATIO have been seen in real files.
LINK_KEYS = {key: key for key in ("KE", "CE", "K", "C", "EXP", "YIELD", "CY")}
LINK_KEYS |= {"RATIO": "KRATIO", "SHARPNESS": "EXP", "LIMIT": "FORCELIMIT"}
LINEAR_LINK_KEYS = {"KE": "U1STIFF", "CE": "U1DAMP"}
_OF_PLATES = {"I/WIDE FLANGE": "I", "BOX/TUBE": "box", "TUBE": "box", "BOX": "box", "L": "angle", "T": "tee"}
_HARMLESS_IN_FRAMES = re.compile(r"NAME|FILE|NOTIONAL\w*|[SZR](33|22)\w*|AUTOSELECT\w*|INCLUDEAUTO\w*|MIRROR\w*|COLOR")
_HARMLESS_IN_AREAS = re.compile(r"NAME|NOTIONAL\w*|\w*STUD\w*|DECKMATERIAL|DECKSHEARTHICKNESS|INCLUDEAUTO\w*|COLOR")


def checked_material(entry: Entry, young: str, poisson: str, weight: float, density: float) -> Material:
    """`young` and `poisson` are keys."""
    if not -1 < (ratio := entry.number(poisson, default=0.3)) <= 0.5:
        raise entry.error(message("has a Poisson's ratio of {ratio:g}", ratio=ratio), poisson)
    return Material(entry.text("NAME"), entry.size(young, STRESS), ratio, weight, density)


class EtabsProperties:
    def __init__(self, text: EtabsText, given: Mapping[str, str], omissions: Omissions) -> None:
        self._text, self._omissions, self.given = text, omissions, GivenSections(given)
        self._materials = text.by_name("MATERIAL", "material")
        self._frames, self._areas = text.by_name("FRAMESECTION", "section"), text.by_name("SHELLPROP", "section")
        self._frame_sections: dict[str, FrameSection] = {}
        self._area_sections: dict[str, AreaSection] = {}

    def material(self, user: Entry, key: str) -> Material:
        entry = named(self._materials, "material", user, key)
        weight = entry.size("WEIGHTPERVOLUME" if "WEIGHTPERVOLUME" in entry else "W", PER_VOLUME, 0.0)
        density = entry.size("M", DENSITY, weight / GRAVITY)
        if "E" not in entry and "E1" in entry:
            self._omissions.add(
                message("The {thing} is taken as isotropic, with its E1 and U12", thing=entry.label), entry.line
            )
            return checked_material(entry, "E1", "U12", weight, density)
        is_steel = "STEEL" in (entry.word("TYPE", ""), entry.word("DESIGNTYPE", ""))
        strength = entry.size("FYE", STRESS, 0.0) or entry.size("FY", STRESS, 0.0) if is_steel else 0.0
        return checked_material(entry, "E", "U", weight, density)._replace(yield_strength=strength)

    def frame_section(self, user: Entry) -> FrameSection:
        entry = named(self._frames, "section", user, "SECTION")
        if (name := entry.text("NAME")) not in self._frame_sections:
            material, shape = self.material(self._with_material(entry), "MATERIAL"), self.given.shape(name)
            section = FrameSection(name, shape or self._shape(entry, user), material)
            if not shape and "FILLMATERIAL" in entry:
                section = _filled(section, self.material(entry, "FILLMATERIAL"), entry)
            self._frame_sections[name] = section.modified(entry.factors(f"{key}MOD" for key in FRAME_MODIFIERS))
            if not shape and section.shape.depth:
                self._omissions.add_unread(entry, "frame_section", _HARMLESS_IN_FRAMES)
        return self._frame_sections[name]

    def _with_material(self, entry: Entry) -> Entry:
        """An auto-select list has the material of its candidates."""
        lists = (record.words for record in self._text.all("AUTOSECTION"))
        names = (name.upper() for words in lists if words[0].upper() == entry.word("NAME") for name in words[1:])
        return entry if "MATERIAL" in entry else next((self._frames[n] for n in names if n in self._frames), entry)

    def _shape(self, entry: Entry, user: Entry) -> Section:
        try:
            if shape := _by_sizes(entry) or rolled_shape(entry.text("SHAPE")):
                return shape
        except ModelError:
            raise
        except ValueError as error:
            raise entry.error(str(error)) from None
        cause = message('has the shape "{shape}", which is not known', shape=entry.text("SHAPE"))
        if entry.word("SHAPE").startswith("AUTO SELECT"):
            cause = message("is an auto-select list, and the file does not say which of its shapes was chosen")
        return self.given.lack(
            entry.text("NAME"), entry.error(message("{cause}; {user} has it", cause=cause, user=user.label))
        )

    def area_section(self, user: Entry) -> AreaSection:
        entry = named(self._areas, "section", user, "SECTION")
        if (name := entry.text("NAME")) not in self._area_sections:
            section = self._deck(entry) if entry.word("PROPTYPE", "") == "DECK" else self._slab(entry)
            self._area_sections[name] = section.modified(entry.factors(f"{key}MOD" for key in AREA_MODIFIERS))
            self._omissions.add_unread(entry, "area_section", _HARMLESS_IN_AREAS)
        return self._area_sections[name]

    def _deck(self, entry: Entry) -> AreaSection:
        """A one-way membrane, as thick as the concrete over its ribs."""

        def size(*keys: str) -> float:
            return next((entry.size(key, LENGTH) for key in keys if key in entry), 0.0)

        kind, _ = entry.word("DECKTYPE", "FILLED"), entry.text("TYPE", "")
        cover, depth = size("DECKSLABDEPTH", "SLABDEPTH"), size("DECKRIBDEPTH", "RIBDEPTH")
        width = (size("DECKRIBWIDTHTOP", "RIBWIDTH") + size("DECKRIBWIDTHBOTTOM", "RIBWIDTH")) / 2
        ribs = depth * width / (size("DECKRIBSPACING", "RIBSPACING") or 1) * (kind == "FILLED")
        sheet = entry.size("DECKUNITWEIGHT" if "DECKUNITWEIGHT" in entry else "WEIGHT", PER_AREA, 0.0)
        if kind == "UNFILLED":
            material, thickness, volume = (
                self.material(entry, "DECKMATERIAL"),
                size("DECKSHEARTHICKNESS", "SHEARTHICK"),
                0.0,
            )
        else:
            material, thickness, volume = self.material(entry, "CONCMATERIAL"), cover, cover + ribs
        weight, mass = volume * material.unit_weight + sheet, volume * material.density + sheet / GRAVITY
        return AreaSection(entry.text("NAME"), material, thickness, 0.0, weight, mass, one_way=True)

    def _slab(self, entry: Entry) -> AreaSection:
        kind = entry.word("MODELINGTYPE" if "MODELINGTYPE" in entry else "TYPE", "SHELL") + entry.word("PLATETYPE", "")
        if not kind.startswith(("SHELL", "MEMBRANE", "PLATE")):
            raise entry.error(message("is {kind}, which is not supported", kind=kind.lower()))
        key = next((key for key in ("SLABTHICKNESS", "WALLTHICKNESS", "TM") if key in entry), "SLABTHICKNESS")
        material, thickness = self.material(entry, "MATERIAL"), entry.size(key, LENGTH)
        bending = entry.size("TB", LENGTH, thickness) * (not kind.startswith("MEMBRANE"))
        volume, factors = thickness, (1.0, 1.0)
        if entry.word("SLABTYPE", "") in ("RIBBED", "WAFFLE"):
            volume, factors = _ribbed(entry, thickness)
            self._omissions.add(
                message("The ribs of {thing} add to its weight and its bending stiffness alone", thing=entry.label),
                entry.line,
            )
        return AreaSection(
            entry.text("NAME"),
            material,
            thickness * (not kind.startswith("PLATE")),
            bending,
            volume * material.unit_weight,
            volume * material.density,
            is_thick="THICK" in kind,
            one_way=entry.flag("ONEWAY") | entry.flag("ONEWAYLOADDIST"),
            modifiers=(1.0, 1.0, 1.0, *factors, *(1.0,) * 5),
        )

    def link_law(self, link: Link) -> Law:
        rows = [
            row
            for (name,), row in self._text.each("LINKPROP", "link_property")
            if name.upper() == link.property.upper()
        ]
        if not rows:
            raise ModelError(
                message(
                    'link "{link}" names the property "{name}", which is not defined',
                    link=link.name,
                    name=link.property,
                ),
                link.line,
            )
        kind, axial = type_of(rows[0], "TYPE", label_of("link", link.name)), rows[0]
        for row in rows:
            others = [key for key in row.values if re.fullmatch(r"(U[23]|R[123])(STIFF|DAMP)|KE?|CE?", key)]
            is_axial = row.word("DOF", "U1") == "U1"
            if row.flag("FIXED") or any(row.number(key) for key in others if len(key) > 2 or not is_axial):
                raise row.error(
                    message(
                        'is fixed, or acts across its link; only U1 is supported, and link "{link}" has it',
                        link=link.name,
                    )
                )
            if is_axial:
                axial.values.update(row.values)
        names = LINK_KEYS | (LINEAR_LINK_KEYS if kind == LINEAR else {})
        law = read_law(kind, axial, names, axial.flag("NONLIN"))
        for key in ("M", "W", "MASS", "WEIGHT"):
            if axial.number(key, default=0.0):
                self._omissions.add(message("The links' own mass and weight are left out"), axial.line)
        self._omissions.add_unread(axial, "link_property", re.compile(r"TYPE|DOF|FIXED|[UR][123]\w+|DJ"))
        return law


def _by_sizes(entry: Entry) -> Section | None:
    shape = re.sub(r"^(FILLED )?(STEEL|CONCRETE) ", "", entry.word("SHAPE"))

    def sizes(*keys: str) -> list[float]:
        return [entry.size(key, LENGTH, zero=False) for key in keys]

    if shape == "GENERAL":
        area, strong, weak, torsion = (
            entry.size(key, (0, 4 - 2 * (key == "AREA"))) for key in ("AREA", "I33", "I22", "TORSION")
        )
        along, across, depth, width, major, minor = (
            entry.size(key, (0, power), 0.0)
            for key, power in (("AS2", 2), ("AS3", 2), ("D", 1), ("B", 1), ("Z33", 3), ("Z22", 3))
        )
        return Section(area, strong, weak, torsion, (along, across), depth, width, (major, minor))
    if shape in ("RECTANGULAR", "RECTANGLE", "PLATE"):
        return shapes.rectangle(*sizes("D", "B"))
    if shape in ("CIRCLE", "ROD"):
        return shapes.circle(*sizes("D"))
    if shape == "PIPE":
        return shapes.pipe(*sizes("D", next((key for key in ("TW", "TF") if key in entry), "T")))
    if (plates := _OF_PLATES.get(shape, shape.lower())) not in shapes.OF_PLATES:
        return None
    depth, width, web, flange = sizes("D", "B", "TW", "TF")
    if plates == "I":
        return shapes.i_shape(
            depth, width, web, flange, (entry.size("BB", LENGTH, width), entry.size("TFB", LENGTH, flange))
        )
    if plates == "double angle":  # not shown
        return shapes.double_angle(depth, width, web, flange, entry.size("DIS", LENGTH, 0.0))
    return shapes.OF_PLATES[plates](depth, width, web, flange)


def _filled(tube: FrameSection, fill: Material, entry: Entry) -> FrameSection:
    """As a transformed section of the tube's material."""
    shape, steel = tube.shape, tube.material
    if entry.word("SHAPE").endswith("PIPE"):
        core = shapes.circle((shape.depth**2 - 4 * shape.area / math.pi) ** 0.5)
    else:
        core = shapes.rectangle(shape.depth - 2 * entry.size("TF", LENGTH), shape.width - 2 * entry.size("TW", LENGTH))
    ratio, in_shear = fill.elastic_modulus / steel.elastic_modulus, fill.shear_modulus / steel.shear_modulus
    first, second = (own + in_shear * more for own, more in zip(shape.shear_areas, core.shear_areas, strict=True))
    area, strong, weak = (own + ratio * more for own, more in zip(shape[:3], core[:3], strict=True))
    both = Section(
        area, strong, weak, shape.torsion + in_shear * core.torsion, (first, second), shape.depth, shape.width
    )
    weight = (steel.unit_weight * shape.area + fill.unit_weight * core.area) / area
    density = (steel.density * shape.area + fill.density * core.area) / area
    return FrameSection(tube.name, both, steel._replace(unit_weight=weight, density=density))


def _ribbed(entry: Entry, thickness: float) -> tuple[float, tuple[float, float]]:
    """Its volume for each m², and its bending stiffness along axes 1 and 2 over that of its slab alone."""
    depth = entry.size("OVERALLDEPTH", LENGTH)
    width = (entry.size("SLABRIBWIDTHTOP", LENGTH) + entry.size("SLABRIBWIDTHBOTTOM", LENGTH)) / 2
    if entry.word("SLABTYPE") == "WAFFLE":
        spacings = [entry.size(f"SLABRIBSPACING{axis}", LENGTH, zero=False) for axis in "12"]
    else:
        along = entry.word("SLABRIBPARALLELTOAXIS", "1")[-1]
        spacings = [entry.size("SLABRIBSPACING", LENGTH, zero=False) * (axis == along) for axis in "12"]
    if depth <= thickness or not thickness * width:
        raise entry.error(message("has ribs with no depth or width, or no slab"))
    first, second = (
        shapes.tee(depth, s, width, thickness).strong * 12 / s / thickness**3 if s else 1.0 for s in spacings
    )
    a, b = (width / spacing if spacing else 0.0 for spacing in spacings)
    return thickness + (depth - thickness) * (a + b - a * b), (first, second)
