"""A building pushed in the shape of its main mode, and the bilinear oscillator that stands for it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from damperstudio.engine.control import Control
from damperstudio.engine.hinges import HingeSet
from damperstudio.engine.static_steps import push_by_steps
from damperstudio.engine.structures import structure_of
from damperstudio.engine.structures.base import Structure
from damperstudio.model.buildings import Building

# A storey with no hardening keeps this share of its stiffness, so that the next step can still be solved.
_LEAST_HARDENING = 1e-7


class BilinearFit(NamedTuple):
    """Of base shear against roof displacement: the yield point in m, and the second slope over the first."""

    yield_displacement: float
    hardening: float


@dataclass(frozen=True)
class Capacity:
    """The corners of the curve of base shear against roof displacement; it goes straight on past the last.

    The oscillator has `mass` in kg and the damping ratio `damping`, and moves by the roof's displacement over `factor`.
    """

    roof: np.ndarray  # (corners,) m
    shear: np.ndarray  # (corners,) N
    omega: float  # rad/s
    damping: float
    factor: float
    mass: float
    storey_shears: np.ndarray  # under a unit base shear
    gives_way: bool = False  # whether the curve ends at its last corner, where no further push can be followed

    @property
    def stiffness(self) -> float:
        """Of the oscillator."""
        return self.mass * self.omega**2

    def up_to(self, roof: float) -> tuple[np.ndarray, np.ndarray]:
        roof = min(roof, self.roof[-1]) if self.gives_way else roof
        before = max(int(np.searchsorted(self.roof[:-1], roof)), 1)
        slope = np.diff(self.shear)[before - 1] / np.diff(self.roof)[before - 1]
        return np.r_[self.roof[:before], roof], np.r_[
            self.shear[:before], self.shear[before - 1] + slope * (roof - self.roof[before - 1])
        ]

    def bilinear(self, roof: float) -> BilinearFit | None:
        """With the same first slope, last point and area. None if it is still elastic there."""
        x, shear = self.up_to(roof)
        if len(x) == 2:
            return None
        first, roof = shear[1] / x[1], x[-1]
        corner = (2 * np.trapezoid(shear, x) - shear[-1] * roof) / (first * roof - shear[-1])
        hardening = (shear[-1] - first * corner) / (roof - corner) / first
        return BilinearFit(float(corner), float(hardening) * (abs(hardening) > 100 * _LEAST_HARDENING))


def push(building: Building, direction: str, roof: float, control: Control) -> Capacity:
    """Under forces in proportion to Mφ, at least as far as `roof` in m, unless it gives way first."""
    structure = structure_of(building)
    own, omega, shapes = structure.dofs(direction), structure.frequencies, structure.mode_shapes
    excited = structure.mass * structure.influence(direction) @ shapes
    main = np.isclose(omega, omega[np.abs(excited).argmax()], rtol=1e-8)
    shape, mass = shapes[:, main] @ excited[main], float(excited[main] @ excited[main])
    forces, natural = structure.mass * shape / mass, float(omega[main][0])
    hinges = structure.hinges.set if structure.hinges else None
    if hinges or (structure.yielding and structure.has_p_delta):
        stiffness, hinges = structure.initial_stiffness, hinges or _as_hinges(structure)
        curve = push_by_steps(stiffness, hinges, forces, own.stop - 1, roof, control)
        gives_way = bool(curve[-1, 0] < (1 - 1e-9) * roof)
    else:
        curve, gives_way = _push_by_corners(structure, forces, own), False
    ratio, shears = float(shape @ structure.damping @ shape / (2 * natural * mass)), np.cumsum(forces[own][::-1])[::-1]
    return Capacity(curve[:, 0], curve[:, 1], natural, ratio, float(shape[own][-1]), mass, shears, gives_way)


def _as_hinges(structure: Structure) -> HingeSet:
    """Its yielding storeys, as bilinear springs."""
    laws = [line.material for line in structure.lines if line.material]
    k, strength, ratio = (
        np.concatenate([getattr(law, key) for law in laws]) for key in ("stiffness", "yield_force", "hardening")
    )
    forces = k[:, None] * np.concatenate([line.transformation for line in structure.yielding])
    strengths, coupling = np.column_stack([strength, strength]), sparse.diags_array(k).tocsr()
    return HingeSet(strengths, k * ratio / (1 - ratio), k < 0, 0 * k, forces, lambda: coupling)


def _push_by_corners(structure: Structure, forces: np.ndarray, own: slice) -> np.ndarray:
    """(corners, 2): from one corner of a spring's backbone to the next. No spring unloads."""
    drifts = np.concatenate([np.zeros((0, len(forces))), *(line.transformation for line in structure.yielding)])
    backbones = [b for line in structure.lines if line.material for b in zip(*line.material.backbone(), strict=True)]
    pieces, u, points = np.zeros(len(drifts), int), np.zeros(len(forces)), [(0.0, 0.0)]
    while True:
        end = np.array([ends[piece] for (ends, _), piece in zip(backbones, pieces, strict=True)])
        tangent = [max(k[piece], _LEAST_HARDENING * k[0]) for (_, k), piece in zip(backbones, pieces, strict=True)]
        rate = np.linalg.solve(structure.stiffness + (drifts.T * tangent) @ drifts, forces)
        moving = np.flatnonzero(np.isfinite(end) & (np.abs(drifts @ rate) > 1e-12 * np.abs(rate).max()))
        room = (np.sign(drifts[moving] @ rate) * end[moving] - drifts[moving] @ u) / (drifts[moving] @ rate)
        step = room.min() if len(room) else max(points[-1][1], 1.0)
        u = u + step * rate
        points.append((u[own][-1], points[-1][1] + step))
        if not len(room):
            break
        pieces[moving[room <= step + 1e-9 * points[-1][1]]] += 1
    return np.array(points)
