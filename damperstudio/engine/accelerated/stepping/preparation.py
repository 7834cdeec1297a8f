"""What the kernels share before and after a run. Shapes and units are as in system.py."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from damperstudio.engine.accelerated.compiler import lean_helper
from damperstudio.engine.accelerated.stepping import links as row
from damperstudio.engine.accelerated.stepping.addresses import address_of, read
from damperstudio.engine.accelerated.stepping.materials import Loop, loop_address
from damperstudio.engine.hinges import Rotations
from damperstudio.engine.integrators.base import Outcome, Run
from damperstudio.engine.materials.base import TINY, Material
from damperstudio.engine.system import System

# The first numbers that a kernel writes of a run. The five from INPUT are the sums that `stepped_energies` takes.
STEP, PER_STEP, FAILED_AT, PEAK_INPUT, INPUT, INHERENT, KINETIC, STOREYS, DAMPERS, SUMS_END = range(10)
# The columns of a table of runs. Addresses and strides are in bytes, and an address of zero means none.
STEPS, SIGNAL, SAMPLES, SAMPLES_PER_STEP, HISTORY, SUBSTEPS, VARYING, VARYING_STRIDE, VARIED, ROTATIONS = range(10)
_FRACTION_BITS = 36  # of SAMPLES_PER_STEP, which is in fixed point

# Entries of a matrix under this share of the largest in their row are rounding.
_ROUNDING = 1e-10
# Under these shares, a recorder's weight is dropped, and so is the coupling of two links through a frame.
FAINT_WEIGHT, _FAINT_COUPLING = 1e-6, 1e-4
_MOST_EXTRAPOLATION = 0.05  # of a velocity, over the last half step
# Substitution ends when a link's stroke changes by less than this share of a step's, over the condition number of S.
_SUBSTITUTION_TOLERANCE = 0.02


class Readout(NamedTuple):
    """Where each quantity is among the numbers that a kernel writes of a run: at its end, and in a row of history."""

    history_width: int
    last: np.ndarray  # (2n + l + 5,) as `Outcome.history` has them
    basis: np.ndarray | None  # (n, n) if those displacements and accelerations are modal ones
    peaks: np.ndarray  # (2n + r,) of the displacements, accelerations and recorders
    factors: np.ndarray | float  # on those
    links: np.ndarray  # (l, WIDTH) each link's row
    states: dict[str, tuple[np.ndarray, np.ndarray]]  # by name: the links that have it, and where


class Kernel(Protocol):
    """A kernel, with the matrices of some systems that differ only in their materials' parameters and their braces."""

    readout: Readout

    def cells(self, system: System) -> np.ndarray:
        """What a run of this system starts from, whatever its load and its time step."""

    def batches(self, runs: list[Run]) -> list[list[Run]]:
        """The runs, which come longest first, as they are to share calls of `run`."""

    def run(self, runs: list[Run], cells: list[np.ndarray], table: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Returns the numbers of each run at its end, (runs, numbers). Those of any hinges come last."""


def outcomes(kernel: Kernel, runs: list[Run], cells: list[np.ndarray], stop: np.ndarray) -> list[Outcome]:
    readout, signals = kernel.readout, [run.signal.for_kernel() for run in runs]
    histories = [np.empty((len(run.signal.values), readout.history_width)) if run.keep else None for run in runs]
    # Only the rows of hinges that yield are written, so the others take no memory.
    hinges, table = len(runs[0].system.hinges.effects) if runs[0].system.hinges else 0, []
    turns = [np.zeros((hinges, len(run.signal.values)), np.float32) if hinges and run.keep else None for run in runs]
    for run, signal, history, turned in zip(runs, signals, histories, turns, strict=True):
        kept = (0, 1) if history is None else (address_of(history), int(run.substeps))
        varying = run.varying
        assert varying is None or (varying[0].flags.c_contiguous and len(varying) > run.steps)
        varied = (0, 0, 0) if varying is None else (address_of(varying), varying.strides[0], varying.shape[2])
        per_step = round((len(signal) - 1) / run.steps * 2**_FRACTION_BITS)
        table.append(
            (
                run.steps,
                address_of(signal),
                len(signal),
                per_step,
                *kept,
                *varied,
                0 if turned is None else address_of(turned),
            )
        )
    ends = kernel.run(runs, cells, np.array(table, np.int64), stop)
    with np.errstate(all="ignore"):  # a run that broke down has any numbers at all
        found = list(_read(readout, runs, ends, histories))
    for number, turned in enumerate(turns if hinges else ()):
        peak, last, time = ends[number, -3 * hinges :].reshape(3, hinges)
        rotations = Rotations(peak, last, time, None if turned is None else turned[time >= 0].T)
        found[number] = found[number]._replace(rotations=rotations)
    return found


def _instants(readout: Readout, numbers: np.ndarray) -> np.ndarray:
    """As `Outcome.history` has them, from rows of a kernel's numbers."""
    rows = numbers.take(readout.last, axis=1)
    if readout.basis is not None:
        for part in (slice(len(readout.basis)), slice(-len(readout.basis), None)):
            rows[:, part] = rows[:, part] @ readout.basis.T
    return rows


def _read(readout: Readout, runs: list[Run], ends: np.ndarray, histories: list[np.ndarray | None]) -> Iterator[Outcome]:
    n, count = runs[0].system.size, len(readout.links)
    states = {name: np.zeros((len(runs), count)) for name in ("cumulative_plastic", *readout.states)}
    for name, (links, places) in readout.states.items():
        states[name][:, links] = ends[:, places]
    last, own = np.array([_instants(readout, end[None])[0, :-n] for end in ends]), readout.links
    work = ends[:, own[:, row.WORK]] + ends[:, own[:, row.BRACE]] * last[:, n:-5] ** 2 / 2
    of_links = ends[:, own[:, row.PEAK_FORCE : row.PEAK_VELOCITY + 1].T.ravel()]
    # Peaks of velocity are taken midway through the steps, which leaves out the very end.
    velocity, speed, earlier = (ends[:, own[:, cell]] for cell in (row.VELOCITY, row.SPEED, row.EARLIER_SPEED))
    at_end = np.maximum(np.abs(velocity), speed + np.minimum((speed - earlier) / 2, _MOST_EXTRAPOLATION * speed))
    of_links[:, 3 * count :] = np.maximum(of_links[:, 3 * count :], at_end)
    peaks = np.hstack([ends[:, readout.peaks] * readout.factors, of_links, work, states["cumulative_plastic"]])
    for number, (run, history) in enumerate(zip(runs, histories, strict=True)):
        failed_at, peak_input = ends[number, FAILED_AT:INPUT].tolist()
        kept = None if history is None else _instants(readout, history)
        own_states = {name: values[number] for name, values in states.items()}
        yield Outcome(
            run, peaks[number], last[number], peak_input, own_states, kept, failed_at if failed_at >= 0 else None
        )


@lean_helper
def signal_at(run: np.ndarray, step: int, channel: int, channels: int) -> float:
    """`run` is a row of the table of runs."""
    position = step * run[SAMPLES_PER_STEP]
    sample = min(position >> _FRACTION_BITS, run[SAMPLES] - 2)
    address, fraction = run[SIGNAL] + 8 * (sample * channels + channel), position - (sample << _FRACTION_BITS)
    return float(read(address) + fraction * 0.5**_FRACTION_BITS * (read(address + 8 * channels) - read(address)))


class Block(NamedTuple):
    """Links that share a kind of material, and the loop that steps them."""

    material: Material
    links: np.ndarray
    loop: Loop

    @classmethod
    def of(cls, system: System, material: Material, links: np.ndarray, rigid: bool = False) -> "Block":
        if rigid or system.is_coupled[links[0]]:
            return cls(material, links, Loop.ITERATION)
        return cls(material, links, Loop.STOREYS if links[0] < system.storey_links else Loop.DAMPERS)


def by_material(system: System, chosen: np.ndarray, rigid: bool = False) -> list[Block]:
    """The `chosen` (l,) links, in as few blocks as can be."""
    found: dict[object, tuple[Material, list[np.ndarray]]] = {}
    for group in system.groups:
        if len(links := group.links.start + chosen[group.links].nonzero()[0]):
            found.setdefault((type(group.material), group.owner.table), (group.material, []))[1].append(links)
    return [Block.of(system, material, np.concatenate(parts), rigid) for material, parts in found.values()]


class MaterialMemory:
    """Gives rows of cells, one to a link or to a vector of links, their materials' loops and memory."""

    def __init__(self, single: bool) -> None:
        self.single, self.size = single, 0
        self.starts: list[int] = []  # by row: the cell of its first parameter
        self.states: dict[str, list[tuple[int, int]]] = {}  # by name: each row that has it, and its cell

    def table(self, blocks: Sequence[tuple[Block, int]]) -> np.ndarray:
        """As links.py describes it, for the next rows: so many for each block, in turn."""
        table = []
        for (material, _, loop), length in blocks:
            parameters, states = len(material.parameters(np.ones(1))), len(material.state_names)
            address, first = loop_address(type(material), parameters, loop, self.single), len(self.starts)
            table.append([address, first, length, self.size, parameters, states])
            for number in range(first, first + length):
                self.starts.append(self.size)
                for offset, name in enumerate(material.state_names, start=self.size + parameters):
                    self.states.setdefault(name, []).append((number, offset))
                self.size += parameters + 2 * states
        return np.array(table, np.int64).reshape(-1, 6)


def link_rows(system: System, flexibility: np.ndarray) -> np.ndarray:
    """(l, WIDTH): each link's row at rest, where its material is solved against `flexibility` (l,)."""
    rows = np.zeros((len(flexibility), row.WIDTH))
    rows[:, row.BRACE], rows[:, row.COUNT] = system.braces, system.count
    rows[:, row.FLEXIBILITY], rows[:, row.SERIES_STIFFNESS] = flexibility, 1 / (flexibility + TINY)
    return rows


def cleaned(matrix: np.ndarray, share: float = _ROUNDING) -> np.ndarray:
    """Without the entries under this share of the largest in their row."""
    sizes = np.abs(matrix)
    return np.where(sizes > share * sizes.max(axis=1, keepdims=True, initial=0), matrix, 0.0)


def without_faint_coupling(matrix: np.ndarray) -> np.ndarray:
    own = np.sqrt(matrix.diagonal())
    return np.where(np.abs(matrix) > _FAINT_COUPLING * np.outer(own, own), matrix, 0.0)


def modal_coordinates(system: System) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A basis (n, n) in which M is the identity and C is diagonal; its inverse; and that diagonal, in 1/s.

    Inherent damping is classical, so these are the bare buildings' modes.
    """
    root = np.sqrt(system.mass)
    rates, shapes = np.linalg.eigh(system.damping / root / root[:, None])
    return shapes / root[:, None], shapes.T * root, rates


class Substitution(NamedTuple):
    """For solving k coupled links by turns: forces from strokes by f = S⁻¹(B u − d), then each material on its own."""

    stiffness: np.ndarray  # (k, k) S⁻¹
    flexibility: np.ndarray  # (k,) m/N, to solve each material against
    condition: float  # the most by which a change in force can understate the error
    tolerance: float

    @classmethod
    def of(cls, system: System, links: np.ndarray) -> "Substitution":
        """It converges because each link is solved against a spring at least as stiff as its row of S⁻¹ can be."""
        if not len(links):
            return cls(np.zeros((0, 0)), np.zeros(0), 1.0, 0.0)
        stiffness, root = np.linalg.inv(system.flexibility[np.ix_(links, links)]), np.sqrt(system.count[links])
        symmetric = root[:, None] * stiffness / root
        bound = np.abs(symmetric).sum(axis=1)
        least, most = np.linalg.eigvalsh(symmetric / np.sqrt(np.outer(bound, bound)))[[0, -1]].tolist()
        tolerance = _SUBSTITUTION_TOLERANCE * least / most
        return cls(stiffness, 1 / (bound * most), most / max(least, TINY), tolerance)
