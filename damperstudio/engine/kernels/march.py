"""Steps four runs through time together, by central differences.

Springs, and links with a spring in series, are explicit, so the step is bounded by the highest frequency. Damping and
rigid links are implicit. Each lane has its own load, step, length and link properties.
"""

from typing import NamedTuple

import numpy as np

from damperstudio.engine.kernels import jolts
from damperstudio.engine.kernels.algebra import Skyline, Sparse, add_outer, factor, gather, scatter, solve
from damperstudio.engine.kernels.compiler import lean_helper, lean_kernel
from damperstudio.engine.kernels.crests import RECENT, note_ceiling, note_crest
from damperstudio.engine.kernels.dates import BLOCK, note_dates
from damperstudio.engine.kernels.implicit import MOVED, NEXT_FORCE, solve_coupled, solve_rigid, start_rigid
from damperstudio.engine.kernels.lanes import LANES, Cells, Lanes, any_lane, cells, lanes, larger, where
from damperstudio.engine.kernels.laws import (
    BRACE,
    COULOMB,
    COUNT,
    FORCE,
    P0,
    P1,
    PEAK_DEFORMATION,
    PEAK_FORCE,
    PEAK_STROKE,
    PEAK_VELOCITY,
    PLASTIC,
    POWER,
    RATE,
    RISK,
    SEEN,
    SEEN_NEXT,
    SPEEDS,
    STROKE,
    WIDTH,
    WORK,
    can_stick,
    commit_link,
    prepare,
    step_link,
)

# Rows of `Batch.motions`.
_BEFORE, _VELOCITY, _LOAD, _SCRATCH, _ACCELERATION, _PEAK_DISPLACEMENT, _PEAK_ACCELERATION, _CEILING = range(8)
_JOLTS = 8
MOTION_ROWS = _JOLTS + jolts.ROWS
# Cells of `Batch.totals`. The load's channels follow.
STEP, _INPUT, _INHERENT, _PEAK_INPUT, _FAILED_AT, TOTALS = range(6)
# What is written for each link at the end of a run.
LINK_RESULTS = (PEAK_FORCE, PEAK_DEFORMATION, PEAK_STROKE, PEAK_VELOCITY, WORK, PLASTIC)
# The energies in each instant written.
ENERGIES = ("input", "inherent", "kinetic", "storeys", "dampers")
_RUNAWAY = 1e9  # metres or radians


class Layout(NamedTuple):
    """What the lanes share. The index arrays sort the links by how they are solved."""

    mass: np.ndarray
    stiffness: Sparse
    shape: Skyline
    damping: np.ndarray  # packed in `shape`
    rows: Sparse
    probes: Sparse
    laws: np.ndarray
    explicit: np.ndarray  # the coupled ones last
    dashpots: np.ndarray  # linear and rigid, so a part of the constant matrix
    rigid: np.ndarray
    coupled: np.ndarray
    coupling: np.ndarray
    coupled_shape: Skyline
    storey_links: int  # how many of the first links are storeys
    forces: np.ndarray  # (channels, motions)
    ground: np.ndarray  # (channels, motions)


class Batch(NamedTuple):
    """Each lane's task, then working memory from `new_cells`, then room for the results."""

    signals: tuple[np.ndarray, ...]  # (samples, channels) for each lane
    parts: np.ndarray  # (LANES,) steps to a sample
    last_steps: np.ndarray  # (LANES,) negative for an idle lane
    history_starts: np.ndarray  # (LANES,) the first row of `history`; negative to keep none
    links: np.ndarray
    motions: np.ndarray
    recent_accelerations: np.ndarray
    state: np.ndarray  # [u, f]
    probe_peaks: np.ndarray
    totals: np.ndarray
    matrices: np.ndarray  # the constant one, and one to factor
    coupled_work: np.ndarray
    results: np.ndarray  # by run: peaks of u, acceleration and probes; LINK_RESULTS; an instant; peak input; failure
    risks: np.ndarray  # by run: each acceleration's ceiling, if it can jump; then each link's RISK
    dates: np.ndarray  # by run, as `dates.py` has them; with no columns if they are not wanted
    history: np.ndarray  # instants: u, f, acceleration, ENERGIES


@lean_helper
def _work(batch: Batch, i: int, lane: int) -> float:
    """On a device with its brace."""
    return float(batch.links[i, WORK, lane] + 0.5 * batch.links[i, BRACE, lane] * batch.links[i, FORCE, lane] ** 2)


@lean_helper
def _write_instant(layout: Layout, batch: Batch, lane: int, out: np.ndarray, row: int, at: int) -> int:
    n, links = len(layout.mass), len(layout.laws)
    for j in range(n + links):
        out[row, at + j] = batch.state[j, lane]
    at += n + links
    kinetic = storeys = dampers = 0.0
    for j in range(n):
        out[row, at + j] = batch.motions[_ACCELERATION, j, lane]
        kinetic += 0.5 * layout.mass[j] * batch.motions[_VELOCITY, j, lane] ** 2
    for i in range(layout.storey_links):
        storeys += batch.links[i, WORK, lane]
    for i in range(layout.storey_links, links):
        dampers += batch.links[i, COUNT, lane] * _work(batch, i, lane)
    at += n
    out[row, at], out[row, at + 1] = batch.totals[_INPUT, lane], batch.totals[_INHERENT, lane]
    out[row, at + 2], out[row, at + 3], out[row, at + 4] = kinetic, storeys, dampers
    return at + 5


@lean_helper
def _write_results(layout: Layout, batch: Batch, lane: int) -> None:
    out, n, at = batch.results, len(layout.mass), 0
    for j in range(n):
        out[lane, j], out[lane, n + j] = (
            batch.motions[_PEAK_DISPLACEMENT, j, lane],
            batch.motions[_PEAK_ACCELERATION, j, lane],
        )
        batch.risks[lane, j] = batch.motions[_CEILING, j, lane]
    for i in range(len(layout.laws)):
        batch.risks[lane, n + i] = batch.links[i, RISK, lane]
    at = 2 * n
    for p in range(len(batch.probe_peaks)):
        out[lane, at] = batch.probe_peaks[p, lane]
        at += 1
    for cell in LINK_RESULTS:
        for i in range(len(layout.laws)):
            out[lane, at] = _work(batch, i, lane) if cell == WORK else batch.links[i, cell, lane]
            at += 1
    at = _write_instant(layout, batch, lane, out, lane, at)
    out[lane, at], out[lane, at + 1] = batch.totals[_PEAK_INPUT, lane], batch.totals[_FAILED_AT, lane]


@lean_helper
def _read_signals(batch: Batch, step: int) -> None:
    for lane in range(LANES):
        signal, position = batch.signals[lane], step / batch.parts[lane]
        sample = min(int(position), len(signal) - 2)
        for channel in range(signal.shape[1]):
            value = 0.0
            if step <= batch.last_steps[lane]:
                value = signal[sample, channel]
                value += (position - sample) * (signal[sample + 1, channel] - value)
            batch.totals[TOTALS + channel, lane] = value


@lean_helper
def _pattern(patterns: np.ndarray, j: int, signal: Cells) -> Lanes:
    total, channel = patterns[0, j] * signal[0], 1
    while channel < len(patterns):
        total += patterns[channel, j] * signal[channel]
        channel += 1
    return total


@lean_helper
def _note_speed(law: int, link: Cells, step: int, speed: Lanes) -> None:
    if can_stick(law, link[P1]):
        note_ceiling(link + SPEEDS, link + RISK, step, speed)


@lean_kernel
def march(layout: Layout, batch: Batch, stop: np.ndarray) -> None:
    n, shape, rows, laws = len(layout.mass), layout.shape, layout.rows, layout.laws
    links, state, totals, probe_peaks = (
        cells(batch.links),
        cells(batch.state),
        cells(batch.totals),
        cells(batch.probe_peaks),
    )
    motions, constant = cells(batch.motions), cells(batch.matrices)
    before, velocity, load = motions + _BEFORE * n, motions + _VELOCITY * n, motions + _LOAD * n
    acceleration, signal, forces = motions + _ACCELERATION * n, totals + TOTALS, state + n
    peak_displacement, peak_acceleration = motions + _PEAK_DISPLACEMENT * n, motions + _PEAK_ACCELERATION * n
    h, recent, ceiling = totals[STEP], cells(batch.recent_accelerations), motions + _CEILING * n
    per_h, shaken = 1 / h, lanes(0.0)

    # The constant matrix is 2M/h + C. The run starts from rest, so half a step ago it moved against its acceleration.
    # Rigid links would have to stop that motion, so with them it was at rest, and the first step is halved instead.
    _read_signals(batch, 0)
    for k in range(len(layout.damping)):
        constant[k] = layout.damping[k]
    for j in range(n):
        constant[shape.origins[j] + j] += 2 * layout.mass[j] * per_h
        before[j] = (0.0 if len(layout.rigid) else -0.5) * h * _pattern(layout.forces, j, signal) / layout.mass[j]
    for i in layout.dashpots:
        add_outer(rows, i, links[i * WIDTH + COUNT] * links[i * WIDTH + P1], shape, constant)
    for i in layout.explicit:
        prepare(laws[i], links + i * WIDTH, h)
    start_rigid(links, layout.rigid, h)
    if not len(layout.rigid):
        factor(shape, constant)
    totals[_FAILED_AT] = -1.0
    elastic = False
    for weight in layout.stiffness.weights:
        elastic = elastic or weight != 0
    last_step = 0
    for lane in range(LANES):
        last_step = max(last_step, batch.last_steps[lane])
    sticks = False
    for i in layout.rigid:
        sticks = sticks or laws[i] in (COULOMB, POWER)
    uncoupled = len(layout.explicit) - len(layout.coupled)

    for step in range(last_step + 1):
        if stop[0]:
            return
        _read_signals(batch, step)
        for j in range(n):
            load[j] = _pattern(layout.forces, j, signal) + (2 * layout.mass[j]) * per_h * before[j]
        if elastic:
            for j in range(n):
                load[j] -= gather(layout.stiffness, j, state)

        failed = h < 0
        if len(layout.coupled):
            work = cells(batch.coupled_work)
            matrix = work + len(layout.coupled)
            failed = solve_coupled(
                laws, links, layout.coupled, layout.coupling, rows, layout.coupled_shape, matrix, work, state, h
            )
        for place in range(len(layout.explicit)):
            i = layout.explicit[place]
            link = links + i * WIDTH
            seen = gather(rows, i, state) if place < uncoupled else link[SEEN_NEXT]
            stroke = link[STROKE]
            force = step_link(laws[i], link, seen, seen - link[SEEN] if place < uncoupled else link[MOVED], h, per_h)
            forces[i] = force
            _note_speed(laws[i], link, step, (link[STROKE] - stroke) * per_h)
            scatter(rows, i, link[COUNT] * force, load)
        for i in layout.dashpots:
            link = links + i * WIDTH
            link[SEEN_NEXT] = gather(rows, i, state)
            scatter(rows, i, link[COUNT] * link[P0] * link[SEEN_NEXT], load)

        if len(layout.rigid):
            for i in layout.rigid:
                link = links + i * WIDTH
                link[SEEN_NEXT] = gather(rows, i, state)
            matrix, scratch = constant + len(layout.damping), motions + _SCRATCH * n
            unsettled, stops = solve_rigid(
                laws, links, layout.rigid, rows, shape, constant, matrix, load, scratch, before, velocity, h, shaken
            )
            failed = failed | unsettled
            if any_lane(stops):
                work = motions + _JOLTS * n
                for j in range(n):
                    work[j] = acceleration[j] - _pattern(layout.ground, j, signal)
                jolts.note_jolts(
                    layout.mass, laws, links, layout.rigid, rows, shape, matrix, work, acceleration, ceiling, step
                )
            for i in layout.rigid:
                link = links + i * WIDTH
                forces[i] = link[NEXT_FORCE]
                commit_link(link, link[SEEN_NEXT], link[NEXT_FORCE])
                link[PEAK_VELOCITY] = larger(link[PEAK_VELOCITY], abs(link[RATE]))
                _note_speed(laws[i], link, step, link[RATE])
        else:
            solve(shape, constant, load, velocity)
        for i in layout.dashpots:
            link, speed = links + i * WIDTH, gather(rows, i, velocity)
            forces[i] = link[P0] * link[SEEN_NEXT] + link[P1] * speed
            commit_link(link, link[SEEN_NEXT], forces[i])
            link[PEAK_VELOCITY] = larger(link[PEAK_VELOCITY], abs(speed))

        supplied = lost = reach = lanes(0.0)
        for j in range(n):
            v, at = velocity[j], shape.origins[j]
            acceleration[j] = 2 * per_h * (v - before[j]) + _pattern(layout.ground, j, signal)
            if sticks:
                note_ceiling(recent + j * RECENT, ceiling + j, step, acceleration[j])
            else:
                note_crest(recent + j * RECENT, peak_acceleration + j, step, acceleration[j])
            peak_acceleration[j] = larger(peak_acceleration[j], abs(acceleration[j]))
            shaken = larger(shaken, peak_acceleration[j])
            peak_displacement[j] = larger(peak_displacement[j], abs(state[j]))
            reach += abs(state[j])
            supplied += _pattern(layout.forces, j, signal) * v
            drag, k = 0.5 * layout.damping[at + j] * v + layout.damping[at + j - 1] * velocity[j - 1], shape.firsts[j]
            while k < j - 1:
                drag += layout.damping[at + k] * velocity[k]
                k += 1
            lost += drag * v
        for p in range(len(batch.probe_peaks)):
            probe_peaks[p] = larger(probe_peaks[p], abs(gather(layout.probes, p, state)))

        # Energies are trapezoidal sums: half of this instant's power is added before it is written, and half after.
        totals[_INPUT] += 0.5 * h * supplied
        totals[_INHERENT] += h * lost
        totals[_PEAK_INPUT] = larger(totals[_PEAK_INPUT], totals[_INPUT])
        failed = (failed | ~(reach < _RUNAWAY)) & (totals[_FAILED_AT] < 0)
        if any_lane(failed):
            totals[_FAILED_AT] = where(failed, step * h, totals[_FAILED_AT])
        for lane in range(LANES):
            start, last = batch.history_starts[lane], batch.last_steps[lane]
            if start >= 0 and step <= last and step % int(batch.parts[lane]) == 0:
                _write_instant(layout, batch, lane, batch.history, start + step // int(batch.parts[lane]), 0)
            if step == last or (step % BLOCK == 0 and step < last and batch.dates.size > 0):
                _write_results(layout, batch, lane)
                note_dates(batch.dates[lane], batch.results[lane], batch.risks[lane], step, batch.totals[STEP, lane])
        totals[_INPUT] += 0.5 * h * supplied
        totals[_INHERENT] += h * lost

        for j in range(n):
            before[j] = velocity[j] if step == 0 and len(layout.rigid) else 2 * velocity[j] - before[j]
            state[j] += h * before[j]
