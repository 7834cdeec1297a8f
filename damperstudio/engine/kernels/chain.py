"""Steps runs of a chain of floors, in single precision, with a register shared between runs and storeys.

It is the method of `march`, many times as fast where it applies: each floor is joined only to the next, and no storey
has two rigid links. Damping is explicit, at a velocity extrapolated to second order. A storey's neighbours are in the
cells before and after its own. Each storey sees the same arithmetic wherever it lies, so a batch changes no result.
"""

import numpy as np

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import LINK_WIDTH, STOREY_WIDTH, Chains
from damperstudio.engine.kernels.chain_jolts import note_calmest
from damperstudio.engine.kernels.chain_laws import PARTS, WIDE_WIDTH
from damperstudio.engine.kernels.chain_runs import lanes_of, load_floors, load_link, place, supplied_so_far, write_state
from damperstudio.engine.kernels.chain_steps import take_steps
from damperstudio.engine.kernels.compiler import lean_helper, lean_kernel
from damperstudio.engine.kernels.dates import BLOCK, note_dates
from damperstudio.engine.kernels.lanes import (
    Cells,
    cells,
    single_cells,
    singles,
    where,
)
from damperstudio.engine.kernels.underflow import flush_to_zero

_RUNAWAY = 1e9
_PEAK_INPUT, _FAILED_AT = -2, -1  # in a row of results


@lean_helper
def _signal_at(signal: np.ndarray, position: float) -> float:
    sample = np.uintp(min(int(position), len(signal) - 2))
    return float(signal[sample] + (position - sample) * (signal[sample + np.uintp(1)] - signal[sample]))


@lean_helper
def _read_block(chains: Chains, run: int, signal: np.ndarray, first_step: int) -> None:
    loads, per_part = single_cells(chains.loads), 1 / chains.parts[run]
    own = lanes_of(chains, run)
    k, live = 0, min(BLOCK, chains.last_steps[run] - first_step)
    while k <= live:
        # The steps up to the next sample lie on one line.
        position = (first_step + k) * per_part
        sample = min(int(position), len(signal) - 2)
        rise = signal[np.uintp(sample + 1)] - signal[np.uintp(sample)]
        value, end = singles(signal[np.uintp(sample)] + (position - sample) * rise), (sample + 1) * chains.parts[run]
        for _ in range(max(min(int(end) - first_step, live) - k, 0) + 1):
            loads[k], value, k = where(own, value, loads[k]), value + rise * per_part, k + 1
    for rest in range(k, BLOCK + 1):
        loads[rest] = where(own, 0.0, loads[rest])


@lean_helper
def _close_sums(start: Cells, count: int, width: int, cell: int) -> None:
    for b in range(count):
        sums = start + (b * width + cell)
        sums[0], sums[1] = singles(0.0), sums[0] + sums[1]


@lean_helper
def _load(chains: Chains) -> None:
    """A place with no link gets one that converges at once, and counts for nothing."""
    count, links = len(chains.storey_cells), single_cells(chains.link_cells)
    for b in range(len(chains.laws) * count):
        links[b * LINK_WIDTH + c.FIRST] = 1.0
    for b in range(len(chains.rigid_cells)):
        single_cells(chains.rigid_cells)[b * c.RIGID_WIDTH + c.PER_MASS_BELOW] = 1.0
    wide, wide_count = cells(chains.wide_cells), len(chains.wide_cells) * count * PARTS
    for k in range(wide_count):
        for cell in (laws.P0, laws.P1, laws.P2, laws.P3, laws.FLEXIBILITY, laws.WIDTH + c.STEP):
            wide[k * WIDE_WIDTH + cell] = 1.0
    for run in range(len(chains.parts)):
        load_floors(chains, run)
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
        if chains.rigid >= 0:
            note_calmest(chains, run)
        results[_PEAK_INPUT] = max(results[_PEAK_INPUT], supplied)
        if not (abs(chains.storey_cells[b, c.DISPLACEMENT, lane]) < _RUNAWAY and np.isfinite(supplied)):
            results[_FAILED_AT] = step * chains.steps[run]
            return 0
    due, start = last, chains.history_starts[run]
    row, rest = divmod(step, int(parts)) if start >= 0 else (0, 1)
    if start >= 0:
        due = min(last, (row + 1) * int(parts))
    peaks_due = step == last or (chains.dates.size > 0 and step % BLOCK == 0)
    for with_peaks in (False, True):
        if peaks_due if with_peaks else rest == 0:
            out = results if with_peaks else chains.history[start + row]
            write_state(chains, run, _signal_at(signal, step / parts), out, with_peaks)
    if peaks_due:
        note_dates(chains.dates[run], results, chains.risks[run], step, chains.steps[run])
    return int(due) if step < last else 0


@lean_kernel
def march_chains(chains: Chains, signals: tuple[np.ndarray, ...], stop: np.ndarray) -> None:
    """`signals` has each run's samples. Its length must always be the same, or the kernel is compiled again."""
    count, runs, codes = len(chains.storey_cells), len(chains.parts), chains.laws
    storeys, links = single_cells(chains.storey_cells), single_cells(chains.link_cells)
    _load(chains)
    was_flushing = flush_to_zero(True)

    first, done, until = 0, -1, 0
    while not stop[0]:
        if done < 0 or done == first:
            for run in range(runs):
                _read_block(chains, run, signals[run], first)
            for cell in (c.SUPPLIED, c.LOST):
                _close_sums(storeys, count, STOREY_WIDTH, cell)
            _close_sums(links, len(codes) * count, LINK_WIDTH, c.SUM)
        take_steps(chains, first, done, until)
        for b in range(count if done < 0 else 0):
            # From rest, the first instant's acceleration acts for only half a step.
            floor = storeys + b * STOREY_WIDTH
            floor[c.GUESS], floor[c.MOVE], floor[c.SUPPLIED] = floor[c.MOVE], 0.5 * floor[c.MOVE], singles(0.0)
        first, done = until - until % BLOCK, until
        until, going = first + BLOCK, False
        for run in range(runs):
            due = _attend(chains, run, signals[run], done)
            if due:
                until, going = min(due, until), True
        if not going:
            break
    flush_to_zero(was_flushing)
