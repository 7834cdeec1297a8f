"""Steps four runs through time together, by central differences.

Springs, and links with a spring in series, are explicit, so the step is bounded by the highest frequency. Damping and
rigid links are implicit. Each lane has its own load, step, length and link properties.
"""

import numpy as np

from damperstudio.engine.kernels.algebra import add_outer, factor, gather, scatter, solve
from damperstudio.engine.kernels.compiler import lean_helper, lean_kernel
from damperstudio.engine.kernels.crests import RECENT, note_ceiling, note_crest
from damperstudio.engine.kernels.dates import BLOCK, note_dates
from damperstudio.engine.kernels.implicit import MOVED, NEXT_FORCE, solve_coupled, solve_rigid, start_rigid
from damperstudio.engine.kernels.jolts import note_jolts
from damperstudio.engine.kernels.lanes import LANES, Cells, Lanes, any_lane, cells, lanes, larger, where
from damperstudio.engine.kernels.laws import (
    COULOMB,
    COUNT,
    P0,
    P1,
    PEAK_VELOCITY,
    POWER,
    RATE,
    RISK,
    SEEN,
    SEEN_NEXT,
    SPEEDS,
    STROKE,
    WIDTH,
    can_stick,
    commit_link,
    prepare,
    step_link,
)
from damperstudio.engine.kernels.march_runs import (
    ACCELERATION,
    BEFORE,
    FAILED_AT,
    INHERENT,
    INPUT,
    JOLTS,
    LOAD,
    PEAK_ACCELERATION,
    PEAK_DISPLACEMENT,
    PEAK_INPUT,
    SCRATCH,
    STEP,
    TOTALS,
    VELOCITY,
    Batch,
    Layout,
    write_instant,
    write_results,
)

_RUNAWAY = 1e9  # metres or radians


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
    before, velocity, load = motions + BEFORE * n, motions + VELOCITY * n, motions + LOAD * n
    acceleration, signal, forces = motions + ACCELERATION * n, totals + TOTALS, state + n
    peak_displacement, peak_acceleration = motions + PEAK_DISPLACEMENT * n, motions + PEAK_ACCELERATION * n
    h, recent, ceiling = totals[STEP], cells(batch.recent_accelerations), cells(batch.ceilings)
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
    totals[FAILED_AT] = -1.0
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
            matrix, scratch = constant + len(layout.damping), motions + SCRATCH * n
            unsettled, stops = solve_rigid(
                laws, links, layout.rigid, rows, shape, constant, matrix, load, scratch, before, velocity, h, shaken
            )
            failed = failed | unsettled
            if any_lane(stops):
                for j in range(n):
                    motions[JOLTS * n + j] = acceleration[j] - _pattern(layout.ground, j, signal)
                note_jolts(layout, batch, matrix, step)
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
        totals[INPUT] += 0.5 * h * supplied
        totals[INHERENT] += h * lost
        totals[PEAK_INPUT] = larger(totals[PEAK_INPUT], totals[INPUT])
        failed = (failed | ~(reach < _RUNAWAY)) & (totals[FAILED_AT] < 0)
        if any_lane(failed):
            totals[FAILED_AT] = where(failed, step * h, totals[FAILED_AT])
        for lane in range(LANES):
            start, last = batch.history_starts[lane], batch.last_steps[lane]
            if start >= 0 and step <= last and step % int(batch.parts[lane]) == 0:
                write_instant(layout, batch, lane, batch.history, start + step // int(batch.parts[lane]), 0)
            if step == last or (step % BLOCK == 0 and step < last and batch.dates.size > 0):
                write_results(layout, batch, lane)
                note_dates(batch.dates[lane], batch.results[lane], batch.risks[lane], step, batch.totals[STEP, lane])
        totals[INPUT] += 0.5 * h * supplied
        totals[INHERENT] += h * lost

        for j in range(n):
            before[j] = velocity[j] if step == 0 and len(layout.rigid) else 2 * velocity[j] - before[j]
            state[j] += h * before[j]
