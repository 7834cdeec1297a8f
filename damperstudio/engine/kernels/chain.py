"""Steps runs of a chain of floors, in single precision, with a register shared between runs and storeys.

It is the method of `march`, many times as fast where it applies: each floor is joined only to the next, and every link
is explicit. Damping is explicit too, at a velocity extrapolated to second order. A storey's neighbours are in the cells
before and after its own. Each storey sees the same arithmetic wherever it lies, so no result depends on the batch.
"""

import numpy as np

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import BLOCK, LINK_WIDTH, STOREY_WIDTH, Chains
from damperstudio.engine.kernels.chain_laws import PARTS, WIDE_WIDTH, step_layer
from damperstudio.engine.kernels.chain_runs import load_floors, load_link, place, supplied_so_far, write_state
from damperstudio.engine.kernels.compiler import lean_helper, lean_kernel
from damperstudio.engine.kernels.crests import note_crest
from damperstudio.engine.kernels.lanes import (
    Cells,
    Lanes,
    Mask,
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
def _move_storeys(count: int, start: Cells, joined_below: Mask) -> None:
    below = where(joined_below, from_below((start + (count - 1) * STOREY_WIDTH)[c.MOVE]), 0.0)
    for b in range(count):
        cell = start + b * STOREY_WIDTH
        change, below = cell[c.MOVE] - below, cell[c.MOVE]
        drift = cell[c.DRIFT] + change
        cell[c.GROWTH], cell[c.CHANGE], cell[c.DRIFT] = change - cell[c.CHANGE], change, drift
        cell[c.SHEAR] = cell[c.STIFFNESS] * drift
        cell[c.PEAK_DRIFT] = larger(cell[c.PEAK_DRIFT], abs(drift))


@lean_helper
def _resistance(cell: Cells) -> Lanes:
    shear, rate = cell[c.SHEAR], cell[c.CHANGE] + 0.5 * cell[c.GROWTH]
    cell[c.PEAK_SHEAR] = larger(cell[c.PEAK_SHEAR], abs(shear))
    cell[c.RATES] += rate * rate
    return shear + cell[c.DAMPING] * rate


@lean_helper
def _move_floors(count: int, start: Cells, joined_above: Mask, step: int, load: Lanes) -> None:
    own = _resistance(start)
    over_the_top = where(joined_above, from_above(own), 0.0)
    for b in range(count):
        cell = start + b * STOREY_WIDTH
        above = _resistance(cell + STOREY_WIDTH) if b + 1 < count else over_the_top
        move, guess = cell[c.MOVE], cell[c.GUESS]
        absolute = ((above - own) - cell[c.DRAG] * guess) * cell[c.PER_MASS] + cell[c.DIRECT] * load
        growth, displacement, own = absolute - cell[c.SHAKEN] * load, cell[c.DISPLACEMENT] + move, above
        velocity = move + 0.5 * growth
        cell[c.MOVE], cell[c.GUESS], cell[c.DISPLACEMENT] = move + growth, velocity + growth, displacement
        cell[c.SUPPLIED] += load * velocity
        cell[c.DRAGGED] += guess * velocity
        note_crest(cell + c.ACCELERATIONS, cell + c.PEAK_ACCELERATION, step, absolute)
        cell[c.PEAK_DISPLACEMENT] = larger(cell[c.PEAK_DISPLACEMENT], abs(displacement))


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
    wide, loads = cells(chains.wide_cells), single_cells(chains.loads)
    _load(chains, signals)
    owners = single_cells(chains.owners)[0] + 1
    joined_below, joined_above = abs(from_below(owners) - owners) < 0.5, abs(from_above(owners) - owners) < 0.5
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
            for cell in (c.SUPPLIED, c.DRAGGED, c.RATES):
                _close_sums(storeys, count, STOREY_WIDTH, cell)
            _close_sums(links, len(codes) * count, LINK_WIDTH, c.SUM)
        for step in range(done + 1, until + 1):
            _move_storeys(count, storeys, joined_below)
            for layer in range(len(codes)):
                at = layer * count
                step_layer(codes[layer], count, storeys, links + at * LINK_WIDTH, wide + at * PARTS * WIDE_WIDTH)
            _move_floors(count, storeys, joined_above, step, loads[step - first - 1])
        done = until
    flush_to_zero(was_flushing)
