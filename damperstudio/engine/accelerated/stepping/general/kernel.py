"""Steps a batch of runs through time by central differences (Chopra, "Dynamics of Structures", section 5.3).

    (2M/h + C) u̇ᵢ = pᵢ − K uᵢ − Bᵀ(count · fᵢ) + (2M/h) u̇ᵢ₋½        u̇ᵢ₊½ = 2u̇ᵢ − u̇ᵢ₋½        uᵢ₊₁ = uᵢ + h u̇ᵢ₊½

Springs, and links with a spring in series, are explicit, so the step h is bounded by the highest frequency. Damping
and rigid links are implicit. Each lane has its own load, step, length and material parameters. The equations are
solved in coordinates q in which C is narrow, and layout.py chooses those.
"""

from typing import NamedTuple

import numpy as np

from damperstudio.engine.accelerated.compiler import lean_helper, lean_kernel
from damperstudio.engine.accelerated.lanes import RUNS, Cells, Lanes, Mask, larger, run_cells, runs, where
from damperstudio.engine.accelerated.stepping.addresses import call, read, write
from damperstudio.engine.accelerated.stepping.general.algebra import (
    Skyline,
    Sparse,
    factor,
    multiply,
    record_peaks,
    solve,
)
from damperstudio.engine.accelerated.stepping.general.iteration import LinkSet, iterate, start_rigid
from damperstudio.engine.accelerated.stepping.links import (
    BRACE,
    CHANGE,
    COUNT,
    DEFORMATION,
    FORCE,
    IMPEDANCE,
    TRIAL_FORCE,
    VELOCITY,
    WIDTH,
    WORK,
    commit,
    commit_coupled,
    run_materials,
    start_coupled,
)
from damperstudio.engine.accelerated.stepping.preparation import (
    DAMPERS,
    FAILED_AT,
    HISTORY,
    INHERENT,
    INPUT,
    KINETIC,
    PEAK_INPUT,
    PER_STEP,
    STEP,
    STEPS,
    STOREYS,
    SUBSTEPS,
    SUMS_END,
    VARIED,
    VARYING,
    VARYING_STRIDE,
    signal_at,
)
from damperstudio.engine.accelerated.underflow import flush_to_zero

# A run's own cells, after those that preparation.py names.
LAST, TOTALS = SUMS_END, SUMS_END + 1
# The signal is read, and Stop is looked for, once in this many steps.
CHUNK = 64
_RUNAWAY = 1e15


class Places(NamedTuple):
    """Where each array starts among the cells. All before `factors` are copied out when a run ends."""

    coordinates: int  # q (n), which the forces follow
    state: int  # f (l), u and the absolute accelerations (each n, padded), end to end
    peaks: int
    plastic: (
        int  # what any hinges add: to the forces on q, to the links' deformations, and to recorders; then their work
    )
    links: int
    memory: int  # of the materials
    factors: int
    velocity: int  # half a step ago
    inertia: int  # 2M/h
    loads: int  # for each channel: forces (n), ground (n) and imposed deformations (l)
    signal: int
    vectors: int  # three, each `room` long
    scratch: int
    room: int


class Matrices(NamedTuple):
    """What the runs of a batch share. Links are in the order independent, coupled, rigid."""

    places: Places
    mass: np.ndarray
    damping: Skyline
    resistance: Sparse  # [K, Bᵀ count], on [q, f]
    transformation: Sparse  # B, of the links that are not rigid
    rigid_transformation: Sparse
    rigid_acceleration: Sparse  # M⁻¹ Bᵀ count, of the rigid links
    basis: Sparse  # from q to u
    recorders: Sparse  # on the state
    independent: np.ndarray  # a table of materials, as in links.py
    coupled: LinkSet
    rigid: LinkSet
    is_storey: np.ndarray  # (l,)
    original: np.ndarray  # (l,) each link's position in the system
    parameters: np.ndarray  # (l,) where its parameters start in the materials' memory
    channels: int
    imposes: bool  # whether the loads have deformations


@lean_kernel
def central_difference(
    matrices: Matrices, table: np.ndarray, work: np.ndarray, ends: np.ndarray, stop: np.ndarray, hinges: np.ndarray
) -> None:
    """Each run has a row of `table`, the longest first, and a lane of `work`. `ends` receives its cells as it ends.

    `hinges` is a `HingeRuns.call`, or empty.
    """
    at, n, count, mass = matrices.places, len(matrices.mass), len(matrices.original), matrices.mass
    totals = run_cells(work)
    q, links, memory, factors = totals + at.coordinates, totals + at.links, totals + at.memory, totals + at.factors
    forces, before, inertia = totals + at.state, totals + at.velocity, totals + at.inertia
    load, velocity, spare = totals + at.vectors, totals + at.vectors + at.room, totals + at.vectors + 2 * at.room
    u, acceleration = forces + count, forces + (at.peaks - at.state + count) // 2
    loads, stride, h, per_h = totals + at.loads, 2 * n + count, totals[STEP], totals[PER_STEP]
    coupled, rigid, channels = matrices.coupled, matrices.rigid, matrices.channels
    was_flushing = flush_to_zero(True)

    # The run starts from rest, so half a step ago it moved against its acceleration.
    _read_signals(matrices, table, work, 0)
    for k in range(len(matrices.damping.values)):
        factors[k] = matrices.damping.values[k]
    for j in range(n):
        inertia[j] = 2 * mass[j] * per_h
        factors[matrices.damping.origins[j] + j] += inertia[j]
        before[j] = -_pattern(loads + j, stride, totals + at.signal, channels) / inertia[j]
    factor(matrices.damping, factors)
    next_output = 0

    for step in range(table[0, STEPS] + 1):
        running = (totals[LAST] >= step) & (totals[FAILED_AT] < 0)
        failed = ~(h > 0)
        if step % CHUNK == 0:
            if stop[0]:
                break
            _read_signals(matrices, table, work, step)
        signal = totals + (at.signal + step % CHUNK * channels)
        if table[0, VARYING]:
            _vary_parameters(matrices, table, work, step)

        # The forces in the links that have a spring in series.
        multiply(matrices.transformation, q, spare)
        if len(hinges):
            call(hinges[0], (hinges[1], hinges[2], step))
            for i in range(rigid.first):
                spare[i] += totals[at.plastic + n + i]
        for i in range(rigid.first * matrices.imposes):
            spare[i] += _pattern(loads + (2 * n + i), stride, signal, channels)
        run_materials(matrices.independent, memory, links, forces, spare, totals)
        if len(coupled.order):
            for i in range(coupled.first, rigid.first):
                start_coupled(links + i * WIDTH, h)
            failed = iterate(coupled, False, memory, links, spare + coupled.first, totals + at.scratch, totals, running)
            for i in range(coupled.first, rigid.first):
                forces[i] = commit_coupled(links + i * WIDTH, forces[i], per_h)

        # The velocity now, with the rigid links' forces as they were. `load` is left holding the damping force.
        multiply(matrices.resistance, q, load)
        for j in range(n if len(hinges) else 0):
            load[j] -= totals[at.plastic + j]
        for j in range(n):
            load[j] = velocity[j] = _pattern(loads + j, stride, signal, channels) - load[j] + inertia[j] * before[j]
        solve(matrices.damping, factors, velocity)
        for j in range(n):
            load[j] -= inertia[j] * velocity[j]
        if len(rigid.order):
            failed = failed | _correct_for_rigid_links(matrices, totals, running)

        supplied = lost = kinetic = runs(0.0)
        for j in range(n):
            v = velocity[j]
            after, ground = 2 * v - before[j], _pattern(loads + (n + j), stride, signal, channels)
            spare[j] = (after - before[j]) * per_h + ground
            supplied += _pattern(loads + j, stride, signal, channels) * v
            lost += load[j] * v
            kinetic += mass[j] * v * v
            before[j] = after
        multiply(matrices.basis, q, u)
        multiply(matrices.basis, spare, acceleration)
        record_peaks(matrices.recorders, forces, totals + at.peaks)

        # Energies are trapezoidal sums: half of this instant's power is added before any output, and half after.
        totals[INPUT] += 0.5 * h * supplied
        totals[INHERENT] += 0.5 * h * lost
        totals[KINETIC], totals[PEAK_INPUT] = 0.5 * kinetic, larger(totals[PEAK_INPUT], totals[INPUT])
        totals[FAILED_AT] = where(running & (failed | ~(kinetic < _RUNAWAY**2)), step * h, totals[FAILED_AT])
        if step == next_output:
            next_output = _write_output(matrices, table, work, ends, step)
        totals[INPUT] += 0.5 * h * supplied
        totals[INHERENT] += 0.5 * h * lost
        for j in range(n):
            q[j] += h * before[j]
    flush_to_zero(was_flushing)


@lean_helper
def _pattern(first: Cells, stride: int, signal: Cells, channels: int) -> Lanes:
    """One entry of a load: the sum over the channels of its pattern times the signal."""
    total = first[0] * signal[0]
    if channels > 1:
        total += first[stride] * signal[1]
        channel = 2
        while channel < channels:
            total += first[channel * stride] * signal[channel]
            channel += 1
    return total


@lean_helper
def _correct_for_rigid_links(matrices: Matrices, totals: Cells, running: Mask) -> Mask:
    """Finds their new forces, and changes the velocity by what those add. Returns the lanes that failed."""
    at, rigid, n, h = matrices.places, matrices.rigid, len(matrices.mass), totals[STEP]
    before, velocity, spare = totals + at.velocity, totals + at.vectors + at.room, totals + at.vectors + 2 * at.room
    links, scratch, size = totals + at.links, totals + at.scratch, len(rigid.order)
    own, forces = links + rigid.first * WIDTH, totals + (at.state + rigid.first)
    for j in range(n):
        scratch[j] = h * (2 * velocity[j] - before[j])
    multiply(matrices.rigid_transformation, scratch, spare)
    for i in range(size):
        start_rigid(own + i * WIDTH, h)
        spare[i] += own[i * WIDTH + DEFORMATION]
    failed = iterate(rigid, True, totals + at.memory, links, spare, scratch, totals, running)

    for i in range(size):
        scratch[i] = own[i * WIDTH + FORCE] - forces[i]
    multiply(matrices.rigid_acceleration, scratch, spare)
    for j in range(n):
        velocity[j] -= 0.5 * h * spare[j]
        scratch[j] = h * (2 * velocity[j] - before[j])
    multiply(matrices.rigid_transformation, scratch, spare)
    for i in range(size):
        link = own + i * WIDTH
        link[VELOCITY] = (link[TRIAL_FORCE] - link[FORCE]) / link[IMPEDANCE]
        speed, link[CHANGE] = abs(link[CHANGE]) * totals[PER_STEP], spare[i] - link[BRACE] * (link[FORCE] - forces[i])
        commit(link, forces[i], link[FORCE], link[DEFORMATION], speed)
        forces[i] = link[FORCE]
    return failed


@lean_helper
def _read_signals(matrices: Matrices, table: np.ndarray, work: np.ndarray, first: int) -> None:
    """The next CHUNK steps of each run's signal, which is zero once the run has ended."""
    channels = matrices.channels
    for lane in range(RUNS):
        for k in range(CHUNK):
            for channel in range(channels):
                cell, ended = np.uintp(matrices.places.signal + k * channels + channel), first + k > table[lane, STEPS]
                work[cell, lane] = 0.0 if ended else signal_at(table[lane], first + k, channel, channels)


@lean_helper
def _vary_parameters(matrices: Matrices, table: np.ndarray, work: np.ndarray, step: int) -> None:
    for lane in range(RUNS):
        varied = table[lane, VARIED]
        row = table[lane, VARYING] + min(step, table[lane, STEPS]) * table[lane, VARYING_STRIDE]
        for i in range(len(matrices.original)):
            for k in range(varied):
                cell = np.uintp(matrices.places.memory + matrices.parameters[i] + k)
                work[cell, lane] = read(row + 8 * (matrices.original[i] * varied + k))


@lean_helper
def _write_output(matrices: Matrices, table: np.ndarray, work: np.ndarray, ends: np.ndarray, step: int) -> int:
    """Writes the histories and the ends that fall on this step. Returns the next step that has any."""
    at, totals, count = matrices.places, run_cells(work), len(matrices.original)
    totals[STOREYS], totals[DAMPERS] = totals[at.links - 1], 0.0
    for i in range(count):
        link, force = totals + (at.links + i * WIDTH), totals[at.state + i]
        done = link[COUNT] * (link[WORK] + 0.5 * link[BRACE] * force * force)
        totals[STOREYS if matrices.is_storey[i] else DAMPERS] += done
    soonest, width = np.iinfo(np.int64).max, at.peaks
    for lane in range(len(ends)):
        last, every = table[lane, STEPS], table[lane, SUBSTEPS]
        if table[lane, HISTORY] and step <= last and step % every == 0:
            row = table[lane, HISTORY] + 8 * width * (step // every)
            for k in range(width):
                write(row + 8 * k, work[k, lane])
        if step == last:
            for k in range(at.factors):
                ends[lane, k] = work[k, lane]
        elif step < last:
            soonest = min(soonest, (step // every + 1) * every if table[lane, HISTORY] else last)
    return soonest
