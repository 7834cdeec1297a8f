"""Assembles the commonest model, one shear building with dampers in its storeys, in a third of the usual time.

It needs a kernel, so it is for time histories, which load those anyway. Design methods assemble thousands.
"""

import math
from collections.abc import Sequence
from itertools import chain, repeat
from operator import add

import numpy as np

from damperstudio.engine.assembly import MOST_LINKS, WIDEST_SPREAD, assemble
from damperstudio.engine.damping import rayleigh_factors
from damperstudio.engine.devices import device_law
from damperstudio.engine.kernels.shear import BRACE, COUNT, HEIGHT, MASS, REACH, SPRING, fill, frequencies
from damperstudio.engine.laws import Bilinear
from damperstudio.engine.system import Family, Floors, System
from damperstudio.model.buildings import Building, ShearBuilding
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.fields import PerLevel


def assemble_quickly(buildings: Sequence[Building], dampers: Sequence[Damper], condensation: str = "exact") -> System:
    """The system that `assemble` gives, but for rounding."""
    first = buildings[0]
    quick = _shear_system(first, dampers) if len(buildings) == 1 and isinstance(first, ShearBuilding) else None
    return quick or assemble(buildings, dampers, condensation)


def _each(value: PerLevel, count: int) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,) * count


def _shear_system(building: ShearBuilding, dampers: Sequence[Damper]) -> System | None:
    """None if it has modal damping or a tuned mass, or must be refused."""
    if building.damping.kind == "modal":
        return None
    n, yields = building.storeys, building.yields
    # The first rows of the kernel's table of places, for the links and for the places with no device.
    used: tuple[list[float], ...] = [], [], [], []
    if yields:
        used = [*range(1, n + 1)], [0.0] * n, [1.0] * n, [math.inf] * n
    unused: tuple[list[float], ...] = [], [], [], []
    placed, vacancies = [], {}
    for damper in dampers:
        if not isinstance(damper, StoreyDamper) or not (levels := damper.storeys):
            return None
        places, start = damper.places(), len(used[0])
        columns = levels, damper.angle, damper.count, damper.brace_stiffness or math.inf
        if len(places) == len(levels):
            for row, column in zip(used, columns, strict=True):
                row += _each(column, len(levels))
        else:
            empty, probe = (~damper.present()).nonzero()[0], 3 * n + len(unused[0])
            vacancies[damper.name] = empty, slice(probe, probe + len(empty))
            for row, rest, column in zip(used, unused, columns, strict=True):
                values = np.array(_each(column, len(levels)))
                row += values[places].tolist()
                rest += values[empty].tolist()
        if len(places):
            placed.append((damper, places, slice(start, len(used[0]))))
    links, count = len(used[0]), len(used[0]) + len(unused[0])

    by_storey = _each(building.mass, n) + _each(building.stiffness, n) + _each(building.height, n)
    storeys = np.fromiter(by_storey, float, 3 * n).reshape(3, n)
    first, second = getattr(building.damping, "modes", None) or (1, 1)
    lowest, one, other, highest = frequencies(storeys, first, second)
    if count > MOST_LINKS or not lowest * WIDEST_SPREAD > highest:
        return None
    alpha, beta = rayleigh_factors(building.damping, {0: lowest, first - 1: one, second - 1: other})

    by_place = chain(*map(add, used, unused), repeat(0.0))
    table = np.fromiter(by_place, float, (REACH + 1) * count).reshape(REACH + 1, count)
    matrices = np.zeros((n, n)), np.zeros((n, n)), np.zeros((links, n)), np.zeros((links, links))
    probes = np.zeros((3 * n + count - links, n + links))
    fill(storeys, table, yields, alpha, beta, *matrices, probes)

    families, heights, whole = [], storeys[HEIGHT], slice(0, n)
    if yields:
        law = Bilinear(storeys[SPRING], building.each("yield_shear"), building.each("hardening"))
        families.append(Family(building.ref, law, whole, np.arange(n), table[BRACE, whole], heights))
    for damper, places, own in placed:
        families.append(
            Family(damper.ref, device_law(damper, places), own, places, table[BRACE, own], table[REACH, own])
        )
    named = {"drift": whole, "frame_shear": slice(n, 2 * n), "shear": slice(2 * n, 3 * n)}
    floors, influence = (Floors(building.name, "x", whole, heights, named),), {"x": np.empty(n), "y": np.zeros(n)}
    influence["x"].fill(1)
    return System(
        storeys[MASS],
        *matrices,
        table[COUNT, :links],
        tuple(families),
        floors,
        (),
        vacancies,
        probes,
        influence,
        lowest,
    )
