"""A building pushed in the shape of its main mode, and the bilinear oscillator that stands for it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damperstudio.engine.structures import structure_of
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

    @property
    def stiffness(self) -> float:
        """Of the oscillator."""
        return self.mass * self.omega**2

    def up_to(self, roof: float) -> tuple[np.ndarray, np.ndarray]:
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
        first = shear[1] / x[1]
        corner = (2 * np.trapezoid(shear, x) - shear[-1] * roof) / (first * roof - shear[-1])
        hardening = (shear[-1] - first * corner) / (roof - corner) / first
        return BilinearFit(float(corner), float(hardening) * (hardening > 100 * _LEAST_HARDENING))


def push(building: Building, direction: str) -> Capacity:
    """From one corner of a spring's backbone to the next, under forces in proportion to Mφ. No spring unloads."""
    structure = structure_of(building)
    own, omega, shapes = structure.dofs(direction), structure.frequencies, structure.mode_shapes
    excited = structure.mass * structure.influence(direction) @ shapes
    main = np.isclose(omega, omega[np.abs(excited).argmax()], rtol=1e-8)
    shape, mass = shapes[:, main] @ excited[main], float(excited[main] @ excited[main])
    forces = structure.mass * shape / mass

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
    natural = float(omega[main][0])
    roof, shear = np.array(points).T
    ratio = float(shape @ structure.damping @ shape / (2 * natural * mass))
    return Capacity(roof, shear, natural, ratio, float(shape[own][-1]), mass, np.cumsum(forces[own][::-1])[::-1])
