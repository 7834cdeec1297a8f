"""What the two single-precision kernels share. Shapes and units are as in system.py.

Their working memory is an array of numbers, in cells of SINGLES. The first two cells have the step and its inverse.
"""

from abc import ABC, abstractmethod
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from damperstudio.engine.accelerated.compiler import lean_helper
from damperstudio.engine.accelerated.lanes import SINGLES, Cells, Lanes, larger, new_cells, single_cells, singles, total
from damperstudio.engine.accelerated.stepping.addresses import write
from damperstudio.engine.accelerated.stepping.links import BRACE, COUNT, WIDTH, WORK
from damperstudio.engine.accelerated.stepping.preparation import (
    DAMPERS,
    FAILED_AT,
    HISTORY,
    INHERENT,
    INPUT,
    KINETIC,
    PEAK_INPUT,
    STEP,
    STEPS,
    STOREYS,
    SUBSTEPS,
    SUMS_END,
    Block,
    MaterialMemory,
    Readout,
    link_rows,
)
from damperstudio.engine.integrators.base import Run
from damperstudio.engine.pool import CORES
from damperstudio.engine.system import Loading, System

CHUNK = 256  # steps, after which Stop and a runaway are looked for
# Steps times cells of links: about a third of a millisecond of work, which is worth a thread.
_LEAST_BATCH = 15_000


class Places(NamedTuple):
    """The cell at which each array starts, and then two lengths. The cells before `links` make a row of history."""

    forces: int
    displacement: int
    acceleration: int  # absolute
    plastic: int  # what any hinges add to the forces on q, the links' deformations and the recorders; last, their work
    links: int
    memory: int  # of the materials
    peaks: int
    is_storey: int  # this and all after it are not copied out
    deformation: int
    velocity: int  # half a step ago
    own: int  # the kernel's own arrays
    floor_cells: int
    link_cells: int


def cells_for(numbers: int) -> int:
    return -(-numbers // SINGLES)


class SingleKernel(ABC):
    """A `Kernel`. Each block of links is given the lanes that it lies in, and a number of cells."""

    start: np.ndarray  # (cells, SINGLES) the working memory, without the links' properties and the load
    readout: Readout

    def __init__(self, system: System, blocks: list[tuple[Block, np.ndarray, int]], peaks: int) -> None:
        self._memory = MaterialMemory(single=True)
        self.materials = self._memory.table([(block, cells) for block, _, cells in blocks])
        # Each link's lane, counted on through the cells; and for each lane, the link whose properties fill it.
        self.lanes, sources = np.zeros(len(system.count), int), list[int]()
        for block, lanes, cells in blocks:
            self.lanes[block.links] = len(sources) + lanes
            sources += [block.links[0]] * (SINGLES * cells)
        self._sources = np.array(sources, int)
        self._sources[self.lanes] = np.arange(len(system.count))
        size, count = cells_for(system.size), len(sources) // SINGLES
        others = system.hinges.effects.shape[1] - system.size - len(system.count) if system.hinges else 0
        plastic = size + count + cells_for(others + 1) if system.hinges else 0
        lengths = [2, count, size, size, plastic, count * WIDTH, self._memory.size, peaks, count, count, size]
        at = self.at = Places._make([*accumulate(lengths), size, count])
        # For each lane of links: the numbers of the working memory that are its row, and its first parameter.
        cell, lane = np.divmod(np.arange(len(sources)), SINGLES)
        self._rows = (SINGLES * (at.links + WIDTH * cell) + lane)[:, None] + SINGLES * np.arange(WIDTH)
        self.parameters = SINGLES * (at.memory + np.array(self._memory.starts, int)[cell]) + lane

    @abstractmethod
    def set_load(self, numbers: np.ndarray, loading: Loading) -> None:
        """Writes a loading into a run's working memory."""

    @abstractmethod
    def step(self, table: np.ndarray, work: np.ndarray, ends: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Calls the compiled loop, and returns what `run` does. Each run has a row of the first three arrays."""

    def flexibility(self, system: System) -> np.ndarray:
        """(l,): what each link's material is solved against."""
        return system.flexibility.diagonal()

    def readout_with(
        self, system: System, recorders: np.ndarray, factors: np.ndarray, basis: np.ndarray | None
    ) -> Readout:
        """`recorders` are the places of their peaks, among which those of displacement and acceleration come first."""
        at, lanes, dofs, states = self.at, self.lanes, np.arange(system.size), {}
        for name, pairs in self._memory.states.items():
            cells = np.full(at.link_cells, -1)
            cells[[row for row, _ in pairs]] = [cell for _, cell in pairs]
            links = np.flatnonzero(cells[lanes // SINGLES] >= 0)
            row, lane = np.divmod(lanes[links], SINGLES)
            states[name] = links, SUMS_END + SINGLES * (at.memory + cells[row]) + lane
        forces, u, acceleration, width = (SUMS_END + SINGLES * cell for cell in (*at[:3], at.links))
        return Readout(
            history_width=width,
            last=np.concatenate([u + dofs, forces + lanes, np.arange(INPUT, SUMS_END), acceleration + dofs]),
            basis=basis,
            peaks=SUMS_END + SINGLES * at.peaks + np.concatenate([dofs, SINGLES * at.floor_cells + dofs, recorders]),
            factors=np.concatenate([np.ones(2 * system.size), factors]),
            links=SUMS_END + self._rows[lanes],
            states=states,
        )

    def cells(self, system: System) -> np.ndarray:
        numbers, flexibility = self.start.ravel().copy(), self.flexibility(system)
        numbers[self._rows] = link_rows(system, flexibility)[self._sources]
        numbers[self._rows[:, COUNT]] = 0
        numbers[self._rows[self.lanes, COUNT]] = system.count
        numbers[SINGLES * self.at.is_storey + self.lanes[: system.storey_links]] = 1
        for group in system.groups:
            own = self._sources - group.links.start
            filled = ((own >= 0) & (own < len(group.places))).nonzero()[0]
            parameters = np.array(group.material.parameters(flexibility[group.links]))[:, own[filled]]
            numbers[self.parameters[filled] + SINGLES * np.arange(len(parameters))[:, None]] = parameters
        return numbers

    def batches(self, runs: list[Run]) -> list[list[Run]]:
        """Two for each core, of about equal work."""
        work = sum(run.steps for run in runs) * (self.at.link_cells + self.at.links - self.at.plastic)
        batches: list[list[Run]] = [[] for _ in range(min(2 * CORES, len(runs), max(work // _LEAST_BATCH, 1)))]
        steps = [0] * len(batches)
        for run in runs:
            lightest = steps.index(min(steps))
            batches[lightest].append(run)
            steps[lightest] += run.steps
        return batches

    def run(self, runs: list[Run], cells: list[np.ndarray], table: np.ndarray, stop: np.ndarray) -> np.ndarray:
        work = new_cells(len(runs), len(self.start), width=SINGLES).reshape(len(runs), -1)
        for numbers, start, run in zip(work, cells, runs, strict=True):
            numbers[:] = start
            self.set_load(numbers, run.loading)
        ends = np.zeros((len(runs), SUMS_END + SINGLES * self.at.is_storey))
        ends[:, STEP], ends[:, FAILED_AT] = [run.time_step for run in runs], -1
        return self.step(table, work, ends, stop)


@lean_helper
def keep_peak(peak: Cells, value: Lanes) -> None:
    peak[0] = larger(peak[0], abs(value))


@lean_helper
def note_instant(
    at: Places, run: np.ndarray, step: int, numbers: np.ndarray, end: np.ndarray, sums: tuple[Lanes, Lanes, Lanes]
) -> int:
    """Notes the energies, and writes any row of history. Returns the next step to be noted, or −1 if it has failed.

    `run` is its row of the table of runs. `sums` are the input and inherent energies divided by the time step, and
    twice the kinetic energy.
    """
    h, every = end[STEP], run[SUBSTEPS]
    end[INPUT], end[INHERENT], end[KINETIC] = h * total(sums[0]), h * total(sums[1]), 0.5 * total(sums[2])
    if not end[KINETIC] < 1e30:
        end[FAILED_AT] = step * h
        return -1
    if step % CHUNK == 0 or step == run[STEPS]:
        end[PEAK_INPUT] = max(end[PEAK_INPUT], end[INPUT])
    work, on_dampers, on_storeys = single_cells(numbers), singles(0.0), singles(0.0)
    for i in range(at.link_cells):
        link, force, is_storey = work + (at.links + i * WIDTH), work[at.forces + i], work[at.is_storey + i]
        done = link[COUNT] * (link[WORK] + 0.5 * link[BRACE] * force * force)
        on_dampers, on_storeys = on_dampers + done * (1 - is_storey), on_storeys + done * is_storey
    end[STOREYS], end[DAMPERS] = total(on_storeys), total(on_dampers)
    if at.links > at.plastic:
        end[STOREYS] += numbers[SINGLES * at.links - 1]
    following = min((step // CHUNK + 1) * CHUNK, run[STEPS])
    if not run[HISTORY]:
        return int(following)
    if step % every == 0:
        row = run[HISTORY] + 8 * (step // every) * (SUMS_END + SINGLES * at.links)
        for k in range(SUMS_END):
            write(row + 8 * k, end[k])
        for k in range(SINGLES * at.links):
            write(row + 8 * (SUMS_END + k), numbers[k])
    return int(min(following, (step // every + 1) * every))


@lean_helper
def copy_out(numbers: np.ndarray, end: np.ndarray) -> None:
    for k in range(len(end) - SUMS_END):
        end[np.uintp(SUMS_END + k)] = numbers[k]
