"""Lays a system out for the kernel for dense matrices. Shapes and units are as in system.py."""

import numpy as np

from damperstudio.engine.accelerated.lanes import SINGLES, new_cells
from damperstudio.engine.accelerated.stepping.hinge_layout import NO_HINGES, HingeMatrices, HingeRuns
from damperstudio.engine.accelerated.stepping.preparation import (
    FAINT_WEIGHT,
    Substitution,
    by_material,
    cleaned,
    modal_coordinates,
    without_faint_coupling,
)
from damperstudio.engine.accelerated.stepping.single.base import SingleKernel, cells_for
from damperstudio.engine.accelerated.stepping.single.frame_steps import (
    DASHPOT,
    FORCES,
    GROUND,
    OWN_ARRAYS,
    Matrices,
    step_runs,
)
from damperstudio.engine.accelerated.stepping.single.tiles import INSTANTS, tiles
from damperstudio.engine.system import Loading, System


class FrameKernel(SingleKernel):
    """For one or two `channels` of load. `recorders` replace the system's own; `motion_only` drops accelerations."""

    def __init__(self, system: System, channels: int, recorders: np.ndarray, motion_only: bool) -> None:
        n, size = system.size, cells_for(system.size)
        independent, coupled = (by_material(system, chosen) for chosen in (~system.is_coupled, system.is_coupled))
        blocks = [(block, np.arange(len(block.links)), cells_for(len(block.links))) for block in independent + coupled]
        super().__init__(system, blocks, 2 * size + cells_for(len(recorders)))
        at, lanes, dofs = self.at, self.lanes, np.arange(n)
        self._coupled, first_coupled = np.flatnonzero(system.is_coupled), sum(b[2] for b in blocks[: len(independent)])
        self.substitution = Substitution.of(system, self._coupled)
        basis, self._inverse_basis, rates = modal_coordinates(system)
        self._basis, self._imposed = basis, at.own + OWN_ARRAYS * size
        self.start = np.zeros((self._imposed + 3 * at.link_cells, SINGLES), np.float32)
        self.start[at.own + DASHPOT * size :].ravel()[:n] = rates

        q, modal, u = (SINGLES * cell + dofs for cell in (at.displacement, at.acceleration, at.links))
        forces, transformation = SINGLES * at.forces + lanes, cleaned(system.transformation @ basis)
        resistance = np.hstack([cleaned(basis.T @ system.stiffness @ basis), transformation.T * system.count])
        weights = np.hstack([cleaned(part, FAINT_WEIGHT) for part in (recorders[:, :n], recorders[:, n:])])
        recorded, self.hinges = np.r_[u, forces], None
        if system.hinges:
            others = SINGLES * (size + at.link_cells) + np.arange(system.hinges.effects.shape[1] - n - len(lanes))
            places = np.r_[SINGLES * at.plastic + np.r_[dofs, SINGLES * size + lanes, others], SINGLES * at.links - 1]
            self.hinges = HingeMatrices(system, basis, self._inverse_basis, np.r_[q, forces], places)
            weights = np.hstack([weights, self.hinges.recorders * recorders.any(axis=1, keepdims=True)])
            recorded = np.r_[recorded, places[:-1]]
        among, stretch = lanes[self._coupled] - SINGLES * first_coupled, SINGLES * (self._imposed + at.link_cells)
        both = np.kron(np.diag([1, not motion_only]), cleaned(basis))
        self._matrices = Matrices(
            places=at,
            independent=self.materials[: len(independent)],
            coupled=self.materials[len(independent) :],
            first_coupled=first_coupled,
            transformation=tiles(transformation, lanes, q),
            resistance=tiles(resistance, dofs, np.r_[q, forces]),
            series_stiffness=tiles(without_faint_coupling(self.substitution.stiffness), among, stretch + among),
            basis=tiles(both, np.r_[dofs, SINGLES * size + dofs], np.r_[q, modal]),
            recorders=tiles(weights, np.arange(len(weights)), recorded),
            tolerance=self.substitution.tolerance,
            parameters=self.parameters[lanes],
            channels=channels,
        )
        self.readout = self.readout_with(
            system, 2 * SINGLES * size + np.arange(len(weights)), np.ones(len(weights)), basis
        )

    def flexibility(self, system: System) -> np.ndarray:
        flexibility = system.flexibility.diagonal().copy()
        flexibility[self._coupled] = self.substitution.flexibility
        return flexibility

    def set_load(self, numbers: np.ndarray, loading: Loading) -> None:
        own = numbers[SINGLES * self.at.own : SINGLES * self._imposed].reshape(OWN_ARRAYS, -1)
        channels, n = loading.forces.shape
        own[FORCES : FORCES + channels, :n] = loading.forces @ self._basis
        own[GROUND : GROUND + channels, :n] = loading.ground @ self._inverse_basis.T
        if loading.deformations is not None:
            numbers[SINGLES * self._imposed + self.lanes] = loading.deformations[0]

    def step(self, table: np.ndarray, work: np.ndarray, ends: np.ndarray, stop: np.ndarray) -> np.ndarray:
        instants = new_cells(len(table), INSTANTS, self.at.links + 2 * self.at.floor_cells, width=SINGLES)
        hinges = self.hinges and HingeRuns(self.hinges, table, work, ends)
        routine = hinges.call if hinges else NO_HINGES
        step_runs(self._matrices, table, work, instants.reshape(len(table), INSTANTS, -1), ends, stop, routine)
        return np.hstack([ends, hinges.ends()]) if hinges else ends
