"""Steps runs of a chain of floors, in single precision, with a register shared between runs and storeys.

It is the method of `march`, many times as fast where it applies: each floor is joined only to the next, and every link
is explicit. Damping is explicit too, at a velocity extrapolated to second order. A storey's neighbours are in the cells
before and after its own. Each storey sees the same arithmetic wherever it lies, so no result depends on the batch.
"""

import numpy as np

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import BLOCK, LINK_WIDTH, STOREY_WIDTH, Chains
from damperstudio.engine.kernels.chain_laws import PARTS, WIDE_WIDTH, note_slip, slide, step_layer
from damperstudio.engine.kernels.chain_runs import load_floors, load_link, place, supplied_so_far, write_state
from damperstudio.engine.kernels.compiler import lean_helper, lean_kernel
from damperstudio.engine.kernels.crests import note_crest
from damperstudio.engine.kernels.lanes import (
    Cells,
    Lanes,
    cells,
    from_above,
    from_below,
    larger,
    single_cells,
    singles,
    where,
)
from damperstudio.engine.kernels.underflow import flush_to_zero

_RUNAWAY = 1e9
_PEAK_INPUT, _FAILED_AT = -2, -1  # in a row of results


@lean_helper
def _move_storey(cell: Cells, change: Lanes, codes: np.ndarray, links: Cells, stride: int) -> tuple[Lanes, Lanes]:
    """Returns its resistance, and the power that its damping takes. Its links are `stride` cells apart."""
    drift, growth = cell[c.DRIFT] + change, change - cell[c.CHANGE]
    shear, rate = cell[c.STIFFNESS] * drift, change + 0.5 * growth
    for layer in range(len(codes)):
        link = links + layer * stride
        stretch = link[c.STRETCH]
        if codes[layer] == c.STOREY:
            stretch, _ = slide(link, change)
        elif codes[layer] == laws.BILINEAR:
            stretch, slip = slide(link, change)
            note_slip(link, rate, growth, slip)
        shear += link[c.WEIGHT] * stretch
    cell[c.DRIFT], cell[c.CHANGE] = drift, change
    cell[c.PEAK_DRIFT] = larger(cell[c.PEAK_DRIFT], abs(drift))
    cell[c.PEAK_SHEAR] = larger(cell[c.PEAK_SHEAR], abs(shear))
    viscous = cell[c.DAMPING] * rate
    return shear + viscous, viscous * rate


@lean_helper
def _move_floor(cell: Cells, unbalanced: Lanes, lost: Lanes, step: int, load: Lanes) -> None:
    move, drag = cell[c.MOVE], cell[c.DRAG] * cell[c.GUESS]
    absolute = (unbalanced - drag) * cell[c.PER_MASS] + cell[c.DIRECT] * load
    growth, displacement = absolute - cell[c.SHAKEN] * load, cell[c.DISPLACEMENT] + move
    velocity = move + 0.5 * growth
    cell[c.MOVE], cell[c.GUESS], cell[c.DISPLACEMENT] = move + growth, velocity + growth, displacement
    cell[c.SUPPLIED] += load * velocity
    cell[c.LOST] += lost + drag * velocity
    cell[c.PEAK_DISPLACEMENT] = larger(cell[c.PEAK_DISPLACEMENT], abs(displacement))
    note_crest(cell + c.ACCELERATIONS, cell + c.PEAK_ACCELERATION, step, absolute)


@lean_helper
def _take_steps(chains: Chains, done: int, until: int) -> None:
    """Within one block. Each goes down the cells, and then moves the floors of the top one."""
    count, codes = len(chains.storey_cells), chains.laws
    storeys, links, wide = single_cells(chains.storey_cells), single_cells(chains.link_cells), cells(chains.wide_cells)
    owners, top = single_cells(chains.owners)[0] + 1, storeys + (count - 1) * STOREY_WIDTH
    joined_below, joined_above = abs(from_below(owners) - owners) < 0.5, abs(from_above(owners) - owners) < 0.5
    for step in range(done + 1, until + 1):
        load = single_cells(chains.loads)[(step - 1) % BLOCK]
        lowest = where(joined_below, from_below(top[c.MOVE]), 0.0)
        for layer in range(len(codes)):
            if codes[layer] not in (c.STOREY, laws.BILINEAR):
                own_links, own_wide = links + layer * count * LINK_WIDTH, wide + layer * count * PARTS * WIDE_WIDTH
                step_layer(codes[layer], count, storeys, lowest, own_links, own_wide)
        above = top_own = top_lost = lowest
        for b in range(count - 1, -1, -1):
            cell = storeys + b * STOREY_WIDTH
            change = cell[c.MOVE] - (cell[c.MOVE - STOREY_WIDTH] if b else lowest)
            own, lost = _move_storey(cell, change, codes, links + b * LINK_WIDTH, count * LINK_WIDTH)
            if b == count - 1:
                top_own, top_lost = own, lost
            else:
                _move_floor(cell, above - own, lost, step, load)
            above = own
        _move_floor(top, where(joined_above, from_above(above), 0.0) - top_own, top_lost, step, load)


@lean_helper
def _signal_at(signal: np.ndarray, position: float) -> float:
    sample = np.uintp(min(int(position), len(signal) - 2))
    return float(signal[sample] + (position - sample) * (signal[sample + np.uintp(1)] - signal[sample]))


@lean_helper
def _read_block(chains: Chains, run: int, signal: np.ndarray, first_step: int) -> None:
    loads, per_part = single_cells(chains.loads), 1 / chains.parts[run]
    own = abs(single_cells(chains.owners)[0] - run) < 0.5
    for k in range(BLOCK):
        step = first_step + k + 1
        loads[k] = where(own, _signal_at(signal, step * per_part) if step <= chains.last_steps[run] else 0.0, loads[k])


@lean_helper
def _close_sums(start: Cells, count: int, width: int, cell: int) -> None:
    for b in range(count):
        sums = start + (b * width + cell)
        sums[0], sums[1] = singles(0.0), sums[0] + sums[1]


@lean_helper
def _load(chains: Chains, signals: tuple[np.ndarray, ...]) -> None:
    """A place with no link gets one that converges at once, and counts for nothing."""
    count, links = len(chains.storey_cells), single_cells(chains.link_cells)
    for b in range(len(chains.laws) * count):
        links[b * LINK_WIDTH + c.FIRST] = 1.0
    wide, wide_count = cells(chains.wide_cells), len(chains.wide_cells) * count * PARTS
    for k in range(wide_count):
        for cell in (laws.P0, laws.P1, laws.P2, laws.P3, laws.FLEXIBILITY, laws.WIDTH + c.STEP):
            wide[k * WIDE_WIDTH + cell] = 1.0
    for run in range(len(chains.parts)):
        load_floors(chains, run, signals[run][0])
        for i in range(len(chains.layers)):
            load_link(chains, run, i)
        chains.results[run, _FAILED_AT] = -1.0
    for k in range(wide_count):
        if chains.laws[k // (count * PARTS)] == laws.LINEAR:
            laws.prepare(laws.LINEAR, wide + k * WIDE_WIDTH, wide[k * WIDE_WIDTH + laws.WIDTH + c.STEP])


@lean_helper
def _attend(chains: Chains, run: int, signal: np.ndarray, step: int) -> int:
    """Writes whatever is due from this run. Returns the next step at which something will be, or else zero."""
    results, last, parts = chains.results[run], chains.last_steps[run], chains.parts[run]
    if step > last or results[_FAILED_AT] >= 0:
        return 0
    if step % BLOCK == 0 or step == last:
        supplied, (b, lane) = supplied_so_far(chains, run), place(chains, run, chains.floors.shape[1] - 1)
        results[_PEAK_INPUT] = max(results[_PEAK_INPUT], supplied)
        if not (abs(chains.storey_cells[b, c.DISPLACEMENT, lane]) < _RUNAWAY and np.isfinite(supplied)):
            results[_FAILED_AT] = step * chains.steps[run]
            return 0
    due, start = last, chains.history_starts[run]
    row, rest = divmod(step, int(parts)) if start >= 0 else (0, 1)
    if start >= 0:
        due = min(last, (row + 1) * int(parts))
    for with_peaks in (False, True):
        if step == last if with_peaks else rest == 0:
            out = results if with_peaks else chains.history[start + row]
            write_state(chains, run, _signal_at(signal, step / parts), out, with_peaks)
    return int(due) if step < last else 0


@lean_kernel
def march_chains(chains: Chains, signals: tuple[np.ndarray, ...], stop: np.ndarray) -> None:
    """`signals` has each run's samples. Its length must always be the same, or the kernel is compiled again."""
    count, runs, codes = len(chains.storey_cells), len(chains.parts), chains.laws
    storeys, links = single_cells(chains.storey_cells), single_cells(chains.link_cells)
    _load(chains, signals)
    was_flushing = flush_to_zero(True)

    done = 0
    while True:
        first = done - done % BLOCK
        until, going = first + BLOCK, False
        for run in range(runs):
            due = _attend(chains, run, signals[run], done)
            if due:
                until, going = min(due, until), True
                if done % BLOCK == 0:
                    _read_block(chains, run, signals[run], first)
        if stop[0] or not going:
            break
        if done % BLOCK == 0:
            for cell in (c.SUPPLIED, c.LOST):
                _close_sums(storeys, count, STOREY_WIDTH, cell)
            _close_sums(links, len(codes) * count, LINK_WIDTH, c.SUM)
        _take_steps(chains, done, until)
        done = until
    flush_to_zero(was_flushing)
