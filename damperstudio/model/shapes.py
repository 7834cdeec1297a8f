"""The properties of a cross-section from its sizes, in SI. Each function raises ValueError if plates overlap."""

import math
from collections.abc import Callable
from typing import NamedTuple

from damperstudio.language import message


class Section(NamedTuple):
    """`strong` is the second moment for bending in the plane of the depth, even where `weak` is larger.

    Shear areas are along the depth and then the width, and zero means no shear deformation. Plastic moduli are strong
    and then weak, and zero where unknown.
    """

    area: float
    strong: float
    weak: float
    torsion: float
    shear_areas: tuple[float, float] = (0.0, 0.0)
    depth: float = 0.0
    width: float = 0.0
    plastic_moduli: tuple[float, float] = (0.0, 0.0)


# A rectangle of a section: its least and greatest coordinate along the depth, and then along the width.
_Plate = tuple[float, float, float, float]


def _bending(plates: list[_Plate]) -> tuple[float, float]:
    """The second moment about the centroid, and the plastic modulus, for bending along the first coordinate."""
    strips = [(low, high, right - left) for low, high, left, right in plates]
    area = sum((high - low) * width for low, high, width in strips)
    centroid = sum((high**2 - low**2) / 2 * width for low, high, width in strips) / area
    inertia = sum(((high - centroid) ** 3 - (low - centroid) ** 3) / 3 * width for low, high, width in strips)
    below, above = min(strip[0] for strip in strips), max(strip[1] for strip in strips)
    for _ in range(40):  # by halving, to the axis with equal areas on its two sides
        axis = (below + above) / 2
        under = sum(min(max(axis - low, 0), high - low) * width for low, high, width in strips)
        below, above = (axis, above) if under < area / 2 else (below, axis)
    moments = (
        ((high - axis) * abs(high - axis) - (low - axis) * abs(low - axis)) * width for low, high, width in strips
    )
    return inertia, sum(moments) / 2


def _of_plates(plates: list[_Plate], shear_areas: tuple[float, float], torsion: float | None = None) -> Section:
    """Unless it is given, J is Σbt³/3, as for an open section."""
    sizes = [(high - low, right - left) for low, high, left, right in plates]
    if min(map(min, sizes)) <= 0:
        raise ValueError(message("has plates too thick for it"))
    (strong, major), (weak, minor) = _bending(plates), _bending([(c, d, a, b) for a, b, c, d in plates])
    torsion = sum(max(size) * min(size) ** 3 / 3 for size in sizes) if torsion is None else torsion
    depth, width = (max(p[k + 1] for p in plates) - min(p[k] for p in plates) for k in (0, 2))
    return Section(sum(a * b for a, b in sizes), strong, weak, torsion, shear_areas, depth, width, (major, minor))


def rectangle(depth: float, width: float) -> Section:
    long, short = max(depth, width), min(depth, width)
    torsion = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
    return _of_plates([(0, depth, 0, width)], (5 * depth * width / 6,) * 2, torsion)


def circle(diameter: float) -> Section:
    solid = pipe(diameter, diameter / 2)
    return solid._replace(shear_areas=(0.9 * solid.area,) * 2)


def pipe(diameter: float, wall: float) -> Section:
    if (bore := diameter - 2 * wall) < 0:
        raise ValueError(message("has a wall too thick for it"))
    area, inertia = math.pi * (diameter**2 - bore**2) / 4, math.pi * (diameter**4 - bore**4) / 64
    plastic = (diameter**3 - bore**3) / 6
    return Section(area, inertia, inertia, 2 * inertia, (area / 2, area / 2), diameter, diameter, (plastic, plastic))


def i_shape(
    depth: float, width: float, web: float, flange: float, bottom: tuple[float, float] | None = None
) -> Section:
    """`bottom` is the width and thickness of a bottom flange that differs from the top one."""
    lower, thickness = bottom or (width, flange)
    if web >= width:
        raise ValueError(message("has plates too thick for it"))
    plates = [(0, thickness, -lower / 2, lower / 2), (thickness, depth - flange, -web / 2, web / 2)]
    plates.append((depth - flange, depth, -width / 2, width / 2))
    return _of_plates(plates, (depth * web, 5 * (width * flange + lower * thickness) / 6))


def with_fillets(plain: Section, web: float, flange: float, radius: float) -> Section:
    """An I shape with four root fillets. Each has an area of (1 − π/4)r², centred 0.2234r from its corner."""
    area = (4 - math.pi) * radius**2
    up, across = plain.depth / 2 - flange - 0.2234 * radius, web / 2 + 0.2234 * radius
    return plain._replace(
        area=plain.area + area,
        strong=plain.strong + area * up**2,
        weak=plain.weak + area * across**2,
        plastic_moduli=(plain.plastic_moduli[0] + area * up, plain.plastic_moduli[1] + area * across),
    )


def box(depth: float, width: float, web: float, flange: float) -> Section:
    if 2 * web >= width:
        raise ValueError(message("has plates too thick for it"))
    across, along = width - web, depth - flange  # Bredt's formula, on the middle of the walls
    torsion = 2 * (across * along) ** 2 / (across / flange + along / web)
    plates: list[_Plate] = [(low, low + flange, 0, width) for low in (0, depth - flange)]
    plates += [(flange, depth - flange, left, left + web) for left in (0, width - web)]
    return _of_plates(plates, (2 * depth * web, 2 * width * flange), torsion)


def channel(depth: float, width: float, web: float, flange: float) -> Section:
    plates: list[_Plate] = [(0, flange, 0, width), (flange, depth - flange, 0, web), (depth - flange, depth, 0, width)]
    return _of_plates(plates, (depth * web, 5 * width * flange / 3))


def tee(depth: float, width: float, web: float, flange: float) -> Section:
    plates = [(0, depth - flange, -web / 2, web / 2), (depth - flange, depth, -width / 2, width / 2)]
    return _of_plates(plates, (depth * web, 5 * width * flange / 6))


def angle(depth: float, width: float, web: float, flange: float) -> Section:
    """About axes along its legs, with no product of inertia."""
    return _of_plates([(0, flange, 0, width), (flange, depth, 0, web)], (depth * web, width * flange))


def double_angle(depth: float, width: float, web: float, flange: float, gap: float = 0.0) -> Section:
    """`width` is over both, with the gap between their backs."""
    plates: list[_Plate] = [(0, flange, -width / 2, -gap / 2), (0, flange, gap / 2, width / 2)]
    plates += [(flange, depth, -gap / 2 - web, -gap / 2), (flange, depth, gap / 2, gap / 2 + web)]
    return _of_plates(plates, (2 * depth * web, (width - gap) * flange))


# The shapes that are given by depth, width, web and flange.
OF_PLATES: dict[str, Callable[[float, float, float, float], Section]] = {
    "I": i_shape,
    "box": box,
    "channel": channel,
    "tee": tee,
    "angle": angle,
    "double angle": double_angle,  # not shown
}
