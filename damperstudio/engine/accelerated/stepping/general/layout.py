"""Lays a system out as the general kernel wants it. Shapes and units are as in system.py."""

from itertools import accumulate

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from damperstudio.engine.accelerated.lanes import RUNS, new_cells
from damperstudio.engine.accelerated.stepping.general.algebra import padded, skyline, sparse
from damperstudio.engine.accelerated.stepping.general.iteration import LinkSet
from damperstudio.engine.accelerated.stepping.general.kernel import (
    CHUNK,
    LAST,
    TOTALS,
    Matrices,
    Places,
    central_difference,
)
from damperstudio.engine.accelerated.stepping.hinge_layout import NO_HINGES, HingeMatrices, HingeRuns
from damperstudio.engine.accelerated.stepping.links import BRACE, FLEXIBILITY, SERIES_STIFFNESS, WIDTH
from damperstudio.engine.accelerated.stepping.preparation import (
    FAINT_WEIGHT,
    INPUT,
    PEAK_INPUT,
    STEP,
    SUMS_END,
    MaterialMemory,
    Readout,
    Substitution,
    by_material,
    cleaned,
    link_rows,
    modal_coordinates,
    without_faint_coupling,
)
from damperstudio.engine.integrators.base import Run, effective_mass
from damperstudio.engine.system import Loading, System

# A damping matrix with more entries than this to a row of its skyline is made diagonal, by a change of coordinates.
_WIDEST_DAMPING = 8
# Up to this condition number, so many substitutions are tried on coupled links before Newton's method.
_WORST_CONDITION, _SUBSTITUTIONS = 10, 4


class GeneralKernel:
    """A `Kernel`. `recorders` stand in for the system's own, and `rigid` (l,) marks its rigid links."""

    def __init__(self, system: System, loading: Loading, recorders: np.ndarray, rigid: np.ndarray) -> None:
        n, count, channels = system.size, len(system.count), len(loading.forces)
        self._basis, self._inverse_basis, mass, damping = _coordinates(system)
        is_coupled, memory = system.is_coupled, MaterialMemory(single=False)
        sets = [
            by_material(system, ~rigid & ~is_coupled),
            by_material(system, is_coupled),
            by_material(system, rigid, True),
        ]
        tables = [memory.table([(block, len(block.links)) for block in blocks]) for blocks in sets]
        independent, self._coupled, self._rigid = (
            np.concatenate([np.zeros(0, int), *(b.links for b in s)]) for s in sets
        )
        order = self._order = np.concatenate([independent, self._coupled, self._rigid])
        position, first_rigid = np.argsort(order), count - len(self._rigid)

        flexibility = system.flexibility[np.ix_(self._coupled, self._coupled)]
        substitution, symmetric = Substitution.of(system, self._coupled), flexibility / system.count[self._coupled]
        if substitution.condition <= _WORST_CONDITION:
            # Both methods get the whole of S, or the strokes would jump as one took over from the other.
            coupled = _link_set(symmetric, len(independent), tables[1])._replace(
                inverse=sparse(substitution.stiffness),
                substitutions=_SUBSTITUTIONS,
                substitution_tolerance=substitution.tolerance,
            )
            self._coupled_flexibility = substitution.flexibility
        else:
            coupled = _link_set(without_faint_coupling(symmetric), len(independent), tables[1])
            self._coupled_flexibility = flexibility.diagonal()
        moved = system.transformation[self._rigid]
        rigid_set = _link_set((moved / system.mass) @ moved.T, first_rigid, tables[2])

        weights = np.zeros((2 * n + len(recorders), count + 2 * padded(n)))
        weights[:n, count : count + n] = weights[n : 2 * n, count + padded(n) :][:, :n] = np.eye(n)
        weights[2 * n :, count : count + n] = cleaned(recorders[:, :n], FAINT_WEIGHT)
        weights[2 * n :, :count] = cleaned(recorders[:, n + order], FAINT_WEIGHT)

        peaks, effects = padded(len(weights)), system.hinges.effects.shape[1] if system.hinges else 0
        room, damping_skyline = padded(max(n, count)), skyline(damping)
        lengths = [
            TOTALS,
            n,
            count + 2 * padded(n),
            peaks,
            effects + 1,
            count * WIDTH,
            memory.size,
        ]
        lengths += [len(damping_skyline.values), n, n, channels * (2 * n + count), CHUNK * channels, 3 * room]
        at = Places._make([*accumulate(lengths), room])
        self._size = at.scratch + 2 * room + max(len(coupled.matrix.values), len(rigid_set.matrix.values))
        self.hinges = None
        if system.hinges:
            cells = np.r_[:n, n + position, n + count : effects + 1]
            sources, places = RUNS * (at.coordinates + cells[: n + count]), RUNS * (at.plastic + cells)
            self.hinges = HingeMatrices(system, self._basis, self._inverse_basis, sources, places)
            weights = np.pad(weights, ((0, 0), (0, peaks + effects)))
            weights[2 * n :, at.plastic - at.state + cells[:-1]] = self.hinges.recorders * recorders.any(
                axis=1, keepdims=True
            )
        transformation = cleaned(system.transformation[order] @ self._basis)
        spread = transformation.T * system.count[order]
        self._matrices = Matrices(
            places=at,
            mass=mass,
            damping=damping_skyline,
            resistance=sparse(np.hstack([cleaned(self._basis.T @ system.stiffness @ self._basis), spread])),
            transformation=sparse(transformation[:first_rigid]),
            rigid_transformation=sparse(transformation[first_rigid:]),
            rigid_acceleration=sparse(spread[:, first_rigid:] / mass[:, None]),
            basis=sparse(cleaned(self._basis)),
            recorders=sparse(weights),
            independent=tables[0],
            coupled=coupled,
            rigid=rigid_set,
            is_storey=order < system.storey_links,
            original=order,
            parameters=np.array(memory.starts, np.int64),
            channels=channels,
            imposes=loading.deformations is not None,
        )
        u, states = at.state + count + np.arange(n), {name: np.array(pairs).T for name, pairs in memory.states.items()}
        self._parameters = at.memory + self._matrices.parameters[position]
        self.readout = Readout(
            history_width=at.peaks,
            last=np.r_[u, at.state + position, INPUT:SUMS_END, u + padded(n)],
            basis=None,
            peaks=at.peaks + np.arange(len(weights)),
            factors=1.0,
            links=at.links + WIDTH * position[:, None] + np.arange(WIDTH),
            states={name: (order[rows], at.memory + cells) for name, (rows, cells) in states.items()},
        )

    def cells(self, system: System) -> np.ndarray:
        cells, flexibility = np.zeros(self._size), system.flexibility.diagonal().copy()
        flexibility[self._coupled], flexibility[self._rigid] = self._coupled_flexibility, 0
        for group in system.groups:
            for offset, values in enumerate(group.material.parameters(flexibility[group.links])):
                cells[self._parameters[group.links] + offset] = values
        # A rigid link meets the floors' inertia. This is over the square of the time step, which each run puts in.
        flexibility[self._rigid] = 4 / effective_mass(system)[self._rigid]
        cells[self.readout.links] = link_rows(system, flexibility)
        return cells

    def batches(self, runs: list[Run]) -> list[list[Run]]:
        """Runs that share a batch are of like length, since it lasts as long as its longest."""
        return [runs[start : start + RUNS] for start in range(0, len(runs), RUNS)]

    def run(self, runs: list[Run], cells: list[np.ndarray], table: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Lanes that are left over repeat the last run."""
        at, work = self._matrices.places, new_cells(self._size, width=RUNS)
        for lane, run in enumerate(runs):
            work[:, lane] = cells[lane]
            work[at.loads : at.signal, lane] = self._load_cells(run.loading)
            work[:PEAK_INPUT, lane], work[LAST, lane] = (run.time_step, 1 / run.time_step, -1), run.steps
        work[:, len(runs) :] = work[:, len(runs) - 1, None]
        rigid = work[at.links : at.memory].reshape(-1, WIDTH, RUNS)[self._matrices.rigid.first :]
        rigid[:, FLEXIBILITY] = rigid[:, FLEXIBILITY] * work[STEP] ** 2 + rigid[:, BRACE]
        rigid[:, SERIES_STIFFNESS] = 1 / rigid[:, FLEXIBILITY]
        ends = np.zeros((len(runs), at.factors))
        hinges = self.hinges and HingeRuns(self.hinges, table, work.T, work.T)
        whole, routine = table[np.minimum(range(RUNS), len(runs) - 1)], hinges.call if hinges else NO_HINGES
        central_difference(self._matrices, whole, work, ends, stop, routine)
        return np.hstack([ends, hinges.ends()]) if hinges else ends

    def _load_cells(self, loading: Loading) -> np.ndarray:
        imposed = np.zeros((len(loading.forces), len(self._order)))
        if loading.deformations is not None:
            imposed = loading.deformations[:, self._order]
        return np.hstack([loading.forces @ self._basis, loading.ground @ self._inverse_basis.T, imposed]).ravel()


def has_wide_damping(system: System) -> bool:
    return len(skyline(_reordered(system.damping)[1]).values) > _WIDEST_DAMPING * system.size


def _coordinates(system: System) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The basis and its inverse, each (n, n), and in those coordinates the diagonal of M, and C.

    They are the degrees of freedom in an order that gives C a low skyline, or else the buildings' modes.
    """
    if has_wide_damping(system):
        basis, inverse, rates = modal_coordinates(system)
        return basis, inverse, np.ones(system.size), np.diag(rates)
    order, damping = _reordered(system.damping)
    basis = np.eye(system.size)[:, order]
    return basis, basis.T, system.mass[order], damping


def _reordered(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An order of its rows and columns that keeps a symmetric matrix's skyline low, and the matrix in that order."""
    if not np.tril(matrix, -2).any():
        return np.arange(len(matrix)), matrix
    order = reverse_cuthill_mckee(csr_array(matrix != 0), symmetric_mode=True).astype(np.int64)
    return order, matrix[np.ix_(order, order)]


def _link_set(flexibility: np.ndarray, first: int, materials: np.ndarray) -> LinkSet:
    """For Newton's method alone."""
    order, matrix = _reordered(flexibility)
    return LinkSet(first, materials, order, skyline(matrix), sparse(np.zeros((0, 0))), 0, 0.0)
