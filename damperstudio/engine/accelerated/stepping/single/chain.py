"""The kernel for a chain of floors, each joined to the one below alone, under one component of ground motion.

Each group of links lies in the lanes of its storeys. Shapes and units are as in system.py.
"""

import numpy as np

from damperstudio.engine.accelerated.compiler import lean_helper, lean_kernel
from damperstudio.engine.accelerated.lanes import SINGLES, from_above, from_below, single_cells, singles
from damperstudio.engine.accelerated.stepping.links import run_materials
from damperstudio.engine.accelerated.stepping.preparation import PER_STEP, STEP, STEPS, Block, signal_at
from damperstudio.engine.accelerated.stepping.single.base import (
    Places,
    SingleKernel,
    cells_for,
    copy_out,
    keep_peak,
    note_instant,
)
from damperstudio.engine.accelerated.underflow import flush_to_zero
from damperstudio.engine.system import Loading, System

# The kernel's own cells for each SINGLES floors. After them come, for each cell of links: their cosines, and those
# times their counts.
(
    _MASS,
    _SPRING,  # in the storey
    _STOREY_DASHPOT,
    _FLOOR_DASHPOT,  # to the ground
    _GROUND,  # the influence vector
    _LENT_MASS,
    _INVERSE_MASS,
    _NEXT_DISPLACEMENT,
    _DRIFT,
    _ACCELERATION,  # relative
    _PER_FLOOR,
) = range(11)
_PEAK_DISPLACEMENT, _PEAK_ACCELERATION, _PEAK_DRIFT, _PEAK_FRAME_SHEAR, _PEAK_SHEAR, _PEAKS = range(6)
# The storeys' dashpots see the velocity as the last acceleration predicts it, which is of second order. That is stable
# while their fastest rate of decay times the step is under this. Past it, mass is added to both sides of the equation.
_EXPLICIT_DAMPING = 0.3


def is_chain(system: System) -> bool:
    """Whether it has one building, moving along one axis, with no tuned mass, and damping between neighbours only."""
    return (
        len(system.floors) == 1 and system.floors[0].dofs.stop == system.size and not np.triu(system.damping, 2).any()
    )


class ChainKernel(SingleKernel):
    def __init__(self, system: System) -> None:
        n, size, every = system.size, cells_for(system.size), np.arange(len(system.count))
        by_drift = _by_drift(system.transformation)
        storeys, cosines = np.abs(by_drift).argmax(axis=1), by_drift.sum(axis=1)
        blocks = [(Block.of(system, g.material, every[g.links]), storeys[g.links], size) for g in system.groups]
        super().__init__(system, blocks, _PEAKS * size)

        at, springs, dashpots = self.at, -system.stiffness.diagonal(1), -system.damping.diagonal(1)
        by_floor = np.zeros((_PER_FLOOR, SINGLES * size))
        by_floor[_MASS], by_floor[_MASS, :n], by_floor[_FLOOR_DASHPOT, :n] = 1, system.mass, system.damping.sum(axis=1)
        by_floor[_SPRING, 0], by_floor[_SPRING, 1:n] = system.stiffness[0].sum(), springs
        by_floor[_STOREY_DASHPOT, 1:n], by_floor[_GROUND, :n] = dashpots, 1
        self._damping_rate = 2 * float(((system.damping.diagonal() - by_floor[_FLOOR_DASHPOT, :n]) / system.mass).max())
        by_link = np.zeros((2, SINGLES * at.link_cells))
        by_link[:, self.lanes] = cosines, cosines * system.count
        by_cell = by_floor.reshape(_PER_FLOOR, size, SINGLES).transpose(1, 0, 2).reshape(-1, SINGLES)
        parts = np.zeros((at.own, SINGLES)), by_cell, by_link.reshape(-1, SINGLES)
        self.start = np.concatenate(parts, dtype=np.float32)
        self._ground = SINGLES * (at.own + _PER_FLOOR * (np.arange(n) // SINGLES) + _GROUND) + np.arange(n) % SINGLES

        # A recorder that is not a shear is a drift, or the deformation at an empty place: a multiple of one.
        length, weights = SINGLES * size, np.abs(_by_drift(system.recorders[:, :n]))
        places, factors = _PEAK_DRIFT * length + weights.argmax(axis=1), weights.max(axis=1)
        for name, peak in (("frame_shear", _PEAK_FRAME_SHEAR), ("shear", _PEAK_SHEAR)):
            rows = system.floors[0].recorders[name]
            places[rows], factors[rows] = peak * length + np.arange(n), 1
        self.readout = self.readout_with(system, places, factors, None)

    def set_load(self, numbers: np.ndarray, loading: Loading) -> None:
        numbers[self._ground] = loading.ground[0]

    def step(self, table: np.ndarray, work: np.ndarray, ends: np.ndarray, stop: np.ndarray) -> np.ndarray:
        _step_runs(self.at, self.materials, self._damping_rate, table, work, ends, stop)
        return ends


def _by_drift(by_displacement: np.ndarray) -> np.ndarray:
    """Weights (k, n) on the floors' displacements, as weights on the storeys' drifts."""
    return np.cumsum(by_displacement[:, ::-1], axis=1)[:, ::-1]


@lean_kernel
def _step_runs(
    at: Places,
    materials: np.ndarray,
    damping_rate: float,
    table: np.ndarray,
    work: np.ndarray,
    ends: np.ndarray,
    stop: np.ndarray,
) -> None:
    was_flushing = flush_to_zero(True)
    for run in range(len(table)):
        given = at, materials, damping_rate, table[run], work[run], ends[run], stop
        if at.floor_cells == 1:  # the commonest size, for which the compiler can then drop the loops over cells
            _step_run(1, *given)
        else:
            _step_run(at.floor_cells, *given)
        copy_out(work[run], ends[run])
    flush_to_zero(was_flushing)


@lean_helper
def _step_run(
    size: int,
    at: Places,
    materials: np.ndarray,
    damping_rate: float,
    run: np.ndarray,
    numbers: np.ndarray,
    end: np.ndarray,
    stop: np.ndarray,
) -> None:
    work, count, h = single_cells(numbers), at.link_cells, singles(end[STEP])
    floors, velocity, peaks, forces = work + at.own, work + at.velocity, work + at.peaks, work + at.forces
    cosines = floors + _PER_FLOOR * size
    work[STEP], work[PER_STEP] = h, 1 / h
    for j in range(size):  # The run starts from rest, so half a step ago it moved against its acceleration.
        own = floors + j * _PER_FLOOR
        own[_LENT_MASS] = own[_MASS] * (0.5 * max(end[STEP] * damping_rate - _EXPLICIT_DAMPING, 0.0))
        own[_INVERSE_MASS] = 1 / (own[_MASS] + own[_LENT_MASS] + 0.5 * h * own[_FLOOR_DASHPOT])
        own[_ACCELERATION] = -own[_GROUND] * signal_at(run, 0, 0, 1)
        velocity[j] = -0.5 * h * own[_ACCELERATION]
    supplied = lost = singles(0.0)
    noted = 0

    for step in range(run[STEPS] + 1):
        signal = singles(signal_at(run, step, 0, 1))
        run_materials(materials, work + at.memory, work + at.links, forces, work + at.deformation, work)

        # From the roof down: each storey's shear, and then the floor that it carries.
        supplying = dissipating = kinetic = above = singles(0.0)
        j = size - 1
        while j >= 0:
            own, before = floors + j * _PER_FLOOR, velocity[j]
            predicted, below = before + 0.5 * h * own[_ACCELERATION], singles(0.0)
            if j:
                below = velocity[j - 1] + 0.5 * h * own[_ACCELERATION - _PER_FLOOR]
            rate, i = predicted - from_below(predicted, below), j
            shear = in_frame = own[_SPRING] * own[_DRIFT]
            while i < count:
                force = forces[i]
                shear, in_frame = shear + cosines[count + i] * force, in_frame + work[at.is_storey + i] * force
                i += size
            damping, ground = own[_STOREY_DASHPOT] * rate, own[_GROUND] * signal
            carried, load = shear + damping, -own[_MASS] * ground
            known = load - own[_FLOOR_DASHPOT] * before + own[_LENT_MASS] * own[_ACCELERATION]
            acceleration = (known - carried + from_above(carried, above)) * own[_INVERSE_MASS]
            after, v, u = before + h * acceleration, before + 0.5 * h * acceleration, own[_NEXT_DISPLACEMENT]
            own[_NEXT_DISPLACEMENT], own[_ACCELERATION], velocity[j], above = (
                u + h * after,
                acceleration,
                after,
                carried,
            )

            work[at.displacement + j], work[at.acceleration + j] = u, acceleration + ground
            keep_peak(peaks + (_PEAK_DISPLACEMENT * size + j), u)
            keep_peak(peaks + (_PEAK_ACCELERATION * size + j), acceleration + ground)
            keep_peak(peaks + (_PEAK_DRIFT * size + j), own[_DRIFT])
            keep_peak(peaks + (_PEAK_FRAME_SHEAR * size + j), in_frame)
            keep_peak(peaks + (_PEAK_SHEAR * size + j), shear)
            supplying, kinetic = supplying + load * v, kinetic + own[_MASS] * v * v
            dissipating += damping * rate + own[_FLOOR_DASHPOT] * v * v
            j -= 1

        supplied, lost = supplied + supplying, lost + dissipating
        if step == noted:  # Energies are trapezoidal sums, so only half of this instant's power counts yet.
            noted = note_instant(
                at, run, step, numbers, end, (supplied - 0.5 * supplying, lost - 0.5 * dissipating, kinetic)
            )
            if noted < 0 or stop[0]:
                return

        below, j = singles(0.0), 0
        while j < size:
            own, i = floors + j * _PER_FLOOR, j
            u = own[_NEXT_DISPLACEMENT]
            own[_DRIFT] = drift = u - from_below(u, below)
            while i < count:
                work[at.deformation + i] = cosines[i] * drift
                i += size
            below, j = u, j + 1
