"""The loop over time of the kernel for dense matrices. Its coordinates q make M the identity and C diagonal."""

from typing import NamedTuple

import numpy as np

from damperstudio.engine.accelerated.compiler import lean_helper, lean_kernel
from damperstudio.engine.accelerated.lanes import SINGLES, Cells, any_lane, larger, single_cells, singles
from damperstudio.engine.accelerated.stepping.addresses import call, read
from damperstudio.engine.accelerated.stepping.hinges import COLUMNS
from damperstudio.engine.accelerated.stepping.links import (
    DEFORMATION,
    NEXT_STROKE,
    TRIAL_FORCE,
    WIDTH,
    aim,
    commit_coupled,
    commit_states,
    excess_force,
    force_of_a_step,
    run_materials,
    start_coupled,
)
from damperstudio.engine.accelerated.stepping.preparation import (
    FAILED_AT,
    PER_STEP,
    STEP,
    STEPS,
    VARIED,
    VARYING,
    VARYING_STRIDE,
    signal_at,
)
from damperstudio.engine.accelerated.stepping.single.base import Places, copy_out, keep_peak, note_instant
from damperstudio.engine.accelerated.stepping.single.tiles import INSTANTS, Tiles, multiply, multiply_instants
from damperstudio.engine.accelerated.underflow import flush_to_zero

# The kernel's own arrays, each with a cell for every SINGLES coordinates. Forces and ground have two channels each.
# After them come three with a cell for each of the links': imposed deformations, the braces' stretch, and forces.
DASHPOT, FORCES, SECOND_FORCES, GROUND, SECOND_GROUND, INVERSE_MASS, RESISTANCE, OWN_ARRAYS = range(8)
_MOST_SUBSTITUTIONS = 1000
_ROUNDING = 1e-6


class Matrices(NamedTuple):
    places: Places
    independent: np.ndarray  # tables of materials, as in links.py
    coupled: np.ndarray
    first_coupled: int  # a cell of links
    transformation: Tiles  # B, on q
    resistance: Tiles  # [K, Bᵀ count], on q and f
    series_stiffness: Tiles  # S⁻¹ of the coupled links, on their stretch
    # These two multiply an instant: a copy of the cells of a row of history, followed by u and the accelerations.
    basis: Tiles  # gives those two from the modal ones
    recorders: Tiles
    tolerance: float  # of substitution
    parameters: np.ndarray  # (l,) the number in the working memory that is each link's first parameter
    channels: int


@lean_kernel
def step_runs(
    matrices: Matrices,
    table: np.ndarray,
    work: np.ndarray,
    instants: np.ndarray,
    ends: np.ndarray,
    stop: np.ndarray,
    hinges: np.ndarray,
) -> None:
    """`hinges` is a `HingeRuns.call`, or empty."""
    was_flushing = flush_to_zero(True)
    for run in range(len(table)):
        own = (hinges[0], hinges[1] + 8 * COLUMNS * run) if len(hinges) else (0, 0)
        _step_run(matrices, table[run], work[run], instants[run], ends[run], stop, own)
        copy_out(work[run], ends[run])
    flush_to_zero(was_flushing)


@lean_helper
def _step_run(
    matrices: Matrices,
    run: np.ndarray,
    numbers: np.ndarray,
    instants: np.ndarray,
    end: np.ndarray,
    stop: np.ndarray,
    hinges: tuple[int, int],
) -> None:
    at, channels, work, h = matrices.places, matrices.channels, single_cells(numbers), singles(end[STEP])
    q, velocity, own, size = work + at.displacement, work + at.velocity, work + at.own, at.floor_cells
    deformation, imposed = work + at.deformation, own + OWN_ARRAYS * size
    work[STEP], work[PER_STEP] = h, 1 / h
    supplied = lost = singles(0.0)
    noted = 0

    for step in range(run[STEPS] + 1):
        first = singles(signal_at(run, step, 0, channels))
        second = singles(signal_at(run, step, 1, channels) if channels > 1 else 0.0)
        if step == 0:  # The run starts from rest, so half a step ago it moved against its acceleration.
            for j in range(size):
                own[INVERSE_MASS * size + j] = 1 / (1 + 0.5 * h * own[DASHPOT * size + j])
                velocity[j] = -0.5 * h * (own[FORCES * size + j] * first + own[SECOND_FORCES * size + j] * second)

        multiply(matrices.transformation, numbers, deformation)
        if hinges[0]:
            call(hinges[0], (hinges[1], np.int64(1), step))
            for i in range(at.link_cells):
                deformation[i] += work[at.plastic + size + i]
        if run[VARYING]:
            _vary_parameters(matrices.parameters, run, step, numbers)
            for i in range(at.link_cells):
                deformation[i] += imposed[i] * first
        run_materials(matrices.independent, work + at.memory, work + at.links, work + at.forces, deformation, work)
        if len(matrices.coupled) and not _substitute(matrices, numbers, imposed + at.link_cells):
            end[FAILED_AT] = step * end[STEP]
            return
        multiply(matrices.resistance, numbers, own + RESISTANCE * size)
        for j in range(size if hinges[0] else 0):
            own[RESISTANCE * size + j] -= work[at.plastic + j]

        supplying = dissipating = kinetic = singles(0.0)
        for j in range(size):
            load = own[FORCES * size + j] * first + own[SECOND_FORCES * size + j] * second
            ground = own[GROUND * size + j] * first + own[SECOND_GROUND * size + j] * second
            before, dashpot = velocity[j], own[DASHPOT * size + j]
            acceleration = (load - dashpot * before - own[RESISTANCE * size + j]) * own[INVERSE_MASS * size + j]
            v, velocity[j] = before + 0.5 * h * acceleration, before + h * acceleration
            work[at.acceleration + j] = acceleration + ground
            supplying, dissipating, kinetic = supplying + load * v, dissipating + dashpot * v * v, kinetic + v * v

        if not run[VARYING]:  # An adjoint run wants no peaks.
            instant = single_cells(instants[step % INSTANTS])
            for k in range(at.forces, at.links):
                instant[k] = work[k]
            if step % INSTANTS == INSTANTS - 1 or step == run[STEPS]:
                _record(matrices, instants, work + at.peaks)
        supplied, lost = supplied + supplying, lost + dissipating
        if step == noted:  # Energies are trapezoidal sums, so only half of this instant's power counts yet.
            noted = note_instant(
                at, run, step, numbers, end, (supplied - 0.5 * supplying, lost - 0.5 * dissipating, kinetic)
            )
            if noted < 0 or stop[0] or step == run[STEPS]:
                return
        for j in range(size):
            q[j] += h * velocity[j]


@lean_helper
def _record(matrices: Matrices, instants: np.ndarray, peaks: Cells) -> None:
    """Finds the displacements and accelerations at the last few instants, and keeps their peaks and the recorders'."""
    first, width = len(matrices.basis.starts) - 1, instants.shape[1] // SINGLES
    for block in range(first):
        products, cell = multiply_instants(matrices.basis, block, instants), matrices.places.links + block
        for k in range(INSTANTS):
            single_cells(instants)[k * width + cell] = products[k]
            keep_peak(peaks + block, products[k])
    for block in range(len(matrices.recorders.starts) - 1):
        products, most = multiply_instants(matrices.recorders, block, instants), peaks[first + block]
        for k in range(INSTANTS):
            most = larger(most, abs(products[k]))
        peaks[first + block] = most


@lean_helper
def _substitute(matrices: Matrices, numbers: np.ndarray, stretch: Cells) -> bool:
    """Finds and commits the coupled links' forces, as `Substitution` describes. Returns whether they converged."""
    at, work, first = matrices.places, single_cells(numbers), matrices.first_coupled
    count, links, memory = at.link_cells - first, work + (at.links + first * WIDTH), work + at.memory
    linear, forces = stretch + at.link_cells, work + (at.forces + first)
    for i in range(count):
        start_coupled(links + i * WIDTH, work[STEP])
    for _ in range(_MOST_SUBSTITUTIONS):
        for i in range(count):
            stretch[i] = work[at.deformation + first + i] - links[i * WIDTH + NEXT_STROKE]
        multiply(matrices.series_stiffness, numbers, linear)
        for i in range(count):
            link = links + i * WIDTH
            link[DEFORMATION], link[TRIAL_FORCE] = aim(link, linear[i])
        run_materials(matrices.coupled, memory, work + at.links, forces, forces, work)
        excess = singles(0.0)
        for i in range(count):
            link = links + i * WIDTH
            allowed = matrices.tolerance * force_of_a_step(link, work[STEP])
            excess = larger(excess, excess_force(link, linear[i], allowed, _ROUNDING))
        if not any_lane(excess > 0):
            commit_states(matrices.coupled, memory)
            for i in range(count):
                forces[i] = commit_coupled(links + i * WIDTH, forces[i], work[PER_STEP])
            return True
    return False


@lean_helper
def _vary_parameters(parameters: np.ndarray, run: np.ndarray, step: int, numbers: np.ndarray) -> None:
    varied, row = run[VARIED], run[VARYING] + step * run[VARYING_STRIDE]
    for k in range(varied):
        for i in range(len(parameters)):
            numbers[np.uintp(parameters[i] + k * SINGLES)] = read(row + 8 * (i * varied + k))
