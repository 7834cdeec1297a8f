"""Dimensions, and the unit systems in which numbers are shown. The model itself is always SI."""

from dataclasses import dataclass
from functools import lru_cache

from damperstudio.language import message

GRAVITY = 9.80665


@dataclass(frozen=True)
class Dimension:
    """`template` spells the unit with {F}, {L}, {M} and {S}, whose powers follow. {S} is the length of a span.

    `shown` is a unit, with its size in SI, that every unit system uses for this dimension.
    """

    noun: str
    template: str = ""
    force: float = 0
    length: float = 0
    mass: float = 0
    shown: tuple[str, float] | None = None
    span: float = 0

    @property
    def si(self) -> str:
        return self.template.format(F="N", L="m", M="kg", S="m")

    @property
    def plain(self) -> str:
        """The SI unit in ASCII, as a project file has it."""
        return self.si.replace("·", "*").replace("²", "^2").replace("³", "^3") or "1"


NUMBER = Dimension(message("a plain number"))
PERCENT = Dimension(message("a ratio"), shown=("%", 0.01))
ANGLE = Dimension(message("an angle"), "deg")
TIME = Dimension(message("a time"), "s")
FREQUENCY = Dimension(message("a frequency in Hz"), "Hz")
CIRCULAR_FREQUENCY = Dimension(message("a circular frequency in rad/s"), "rad/s")
RATE = Dimension(message("a rate"), "1/s")
LENGTH = Dimension(message("a length"), "{L}", length=1)
VELOCITY = Dimension(message("a velocity"), "{L}/s", length=1)
ACCELERATION = Dimension(message("an acceleration"), "{L}/s²", length=1, shown=("g", GRAVITY))
MASS = Dimension(message("a mass"), "{M}", mass=1)
FORCE = Dimension(message("a force"), "{F}", force=1)
STIFFNESS = Dimension(message("a stiffness"), "{F}/{L}", force=1, length=-1)
DAMPING = Dimension(message("a damping coefficient"), "{F}·s/{L}", force=1, length=-1)
ENERGY = Dimension(message("an energy"), "{F}·{L}", force=1, length=1)
MASS_MOMENT = Dimension(message("a mass times a radius"), "kg·m")
ROTATION = Dimension(message("an angle"), "rad", shown=("mrad", 1e-3))
ANGULAR_ACCELERATION = Dimension(message("an angular acceleration"), "rad/s²")
MOMENT = Dimension(message("a moment"), "{F}·{L}", force=1, length=1)
MEMBER_MOMENT = Dimension(message("a moment"), "{F}·{S}", force=1, span=1)
STRENGTH = Dimension(message("a stress"), "{F}/{L}²", force=1, length=-2, shown=("MPa", 1e6))
FLOOR_LOAD = Dimension(message("a load on an area"), "{F}/{S}²", force=1, span=-2)
STRESS = Dimension(message("a stress"), "{F}/{L}²", force=1, length=-2)
AREA = Dimension(message("an area"), "{L}²", length=2)
RECEPTANCE = Dimension(message("a length per unit force"), "{L}/{F}", force=-1, length=1)


def along(axis: str, dimension: Dimension) -> Dimension:
    """What a length, an acceleration or a force becomes on a building's axis, which may be its twist."""
    turned = {LENGTH: ROTATION, ACCELERATION: ANGULAR_ACCELERATION, FORCE: MOMENT}
    return turned.get(dimension, dimension) if axis == "twist" else dimension


@lru_cache(maxsize=256)
def power_law(exponent: float) -> Dimension:
    """Of the coefficient C in F = C·|v|^exponent."""
    if exponent == 1:
        return DAMPING
    template = f"{{F}}·(s/{{L}})^{exponent:.10g}"
    return Dimension(
        message("a damping coefficient for an exponent of {exponent:g}", exponent=exponent),
        template,
        force=1,
        length=-exponent,
    )


@dataclass(frozen=True)
class UnitSystem:
    """Each base unit is its symbol and its size in SI."""

    name: str
    force: tuple[str, float]
    length: tuple[str, float]
    mass: tuple[str, float]
    span: tuple[str, float] = ("m", 1.0)

    def symbol(self, dimension: Dimension) -> str:
        if dimension.shown:
            return dimension.shown[0]
        return dimension.template.format(F=self.force[0], L=self.length[0], M=self.mass[0], S=self.span[0])

    def size(self, dimension: Dimension) -> float:
        """The SI value of one displayed unit."""
        if dimension.shown:
            return dimension.shown[1]
        lengths = self.length[1] ** dimension.length * self.span[1] ** dimension.span
        return float(self.force[1] ** dimension.force * lengths * self.mass[1] ** dimension.mass)

    def heading(self, label: str, dimension: Dimension) -> str:
        symbol = self.symbol(dimension)
        return f"{label} ({symbol})" if symbol else label

    def number(self, value: float, dimension: Dimension, digits: int = 4) -> str:
        return format_number(value / self.size(dimension), digits)

    def text(self, value: float, dimension: Dimension, digits: int = 3) -> str:
        return f"{self.number(value, dimension, digits)} {self.symbol(dimension)}".rstrip()


def format_number(value: float, digits: int = 4) -> str:
    """Round to significant digits, with no exponent for numbers of everyday size."""
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


_KIP = 1000 * 0.45359237 * GRAVITY
_TONNE = ("t", 1e3)
UNIT_SYSTEMS = {
    system.name: system
    for system in (
        UnitSystem("kN-m", ("kN", 1e3), ("m", 1.0), _TONNE),
        UnitSystem("kN-mm", ("kN", 1e3), ("mm", 1e-3), _TONNE),
        UnitSystem("tonf-cm", ("tonf", 1e3 * GRAVITY), ("cm", 1e-2), _TONNE),
        UnitSystem("kip-in", ("kip", _KIP), ("in", 0.0254), ("kip·s²/in", _KIP / 0.0254), ("ft", 0.3048)),
    )
}
DEFAULT_UNITS = UNIT_SYSTEMS["kN-mm"]
