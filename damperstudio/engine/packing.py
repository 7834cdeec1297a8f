"""Lays a system out as the stepping kernel wants it, and finds the longest step that is stable."""

from dataclasses import dataclass
from functools import cached_property, singledispatch

import numpy as np

from damperstudio.engine.chain import Chain, as_chain
from damperstudio.engine.kernels import laws as kernel
from damperstudio.engine.kernels.algebra import compressed, skyline_of
from damperstudio.engine.kernels.march_runs import Layout
from damperstudio.engine.laws import Bilinear, Coulomb, KelvinVoigt, Law, PowerLaw, RateLaw, Relief, SkeletonShift
from damperstudio.engine.system import Loading, System

# A brace that would ring faster than this (rad/s) is solved implicitly: it still stretches, but does not set the step.
_FASTEST_BRACE = 3000.0

Row = tuple[int, tuple[np.ndarray, ...]]


@singledispatch
def kernel_row(law: Law, flexibility: np.ndarray) -> Row:
    """The kernel's name for a law, and its properties there."""
    raise NotImplementedError(law)


@kernel_row.register
def _linear(law: KelvinVoigt, flexibility: np.ndarray) -> Row:
    return kernel.LINEAR, (law.stiffness, law.coefficient)


@kernel_row.register
def _power(law: PowerLaw, flexibility: np.ndarray) -> Row:
    return kernel.POWER, (np.log(law.coefficient), 1 / law.exponent)


@kernel_row.register
def _relief(law: Relief, flexibility: np.ndarray) -> Row:
    return kernel.OIL, (law.coefficient, law.relief_force, law.ratio * law.coefficient)


@kernel_row.register
def _coulomb(law: Coulomb, flexibility: np.ndarray) -> Row:
    return kernel.COULOMB, (law.slip_force,)


@kernel_row.register
def _bilinear(law: Bilinear, flexibility: np.ndarray) -> Row:
    first, second = law.locked(flexibility), law.yielded(flexibility)
    return kernel.BILINEAR, (first, second, law.yield_force * (1 - second / first))


@kernel_row.register
def _skeleton(law: SkeletonShift, flexibility: np.ndarray) -> Row:
    modulus = law.stiffness * law.hardening / (1 - law.hardening)
    return kernel.SKELETON, (law.locked(flexibility), modulus, law.yield_force, law.ultimate_force)


def link_rows(law: Law, flexibility: np.ndarray, explicit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The kernel's law and row of cells for each link. Friction driven by deformation is its brace, yielding."""
    code, properties = kernel_row(law, flexibility)
    codes, rows = np.full(len(flexibility), code), np.zeros((len(flexibility), kernel.WIDTH))
    for cell, values in enumerate(properties):
        rows[:, cell] = values
    rows[:, kernel.FLEXIBILITY] = flexibility
    if code == kernel.COULOMB:
        codes[explicit] = kernel.BILINEAR
        rows[explicit, kernel.P2], rows[explicit, kernel.P0] = properties[0][explicit], 1 / flexibility[explicit]
    return codes, rows


@dataclass(frozen=True)
class Packed:
    """`links` has one row of cells for each link."""

    system: System
    loading: Loading
    rigid: np.ndarray  # whether each link is solved for within a step
    layout: Layout | Chain
    laws: np.ndarray
    links: np.ndarray
    highest_omega: float

    @cached_property
    def kind(self) -> object:
        """Equal for systems that can share a batch."""

        def flat(value: object) -> object:
            return tuple(map(flat, value)) if isinstance(value, tuple) else np.asarray(value).tobytes()

        return self.layout.kind if isinstance(self.layout, Chain) else flat(self.layout)

    @cached_property
    def plastic_units(self) -> np.ndarray:
        """What a kernel counts for a metre of each link's plastic deformation."""
        return np.where(self.laws == kernel.BILINEAR, self.links[:, kernel.P0], 1.0)

    @cached_property
    def first_order(self) -> bool:
        """Whether errors fall only in proportion to the step, as they do where a link can stick."""
        return bool(self.rigid.any())


def pack(system: System, loading: Loading, double: bool = False) -> Packed:
    """With `double`, never for the chain kernel, which works in single precision."""
    count, flexibility = system.count, np.diagonal(system.flexibility)
    coupled = np.zeros(len(count), bool)
    if np.count_nonzero(system.flexibility) > np.count_nonzero(flexibility):
        coupled = np.count_nonzero(system.flexibility, axis=1) > 1
    moving_mass = 1 / (count * (system.rows**2 @ (1 / system.mass)))
    explicit = coupled | (flexibility * moving_mass * _FASTEST_BRACE**2 > 1)
    codes, links = np.zeros(len(count), np.int64), np.zeros((len(count), kernel.WIDTH))
    stiffest = np.zeros(len(count))
    for family in system.families:
        own, law = family.links, family.law
        stiffest[own] = law.locked(flexibility[own]) if not isinstance(law, Coulomb) else 0
        if isinstance(law, RateLaw):
            np.divide(1, flexibility[own], out=stiffest[own], where=explicit[own])
        else:
            explicit[own] = True
        codes[own], links[own] = link_rows(law, flexibility[own], explicit[own])
    dashpots = ~explicit & (codes == kernel.LINEAR) & (flexibility == 0)
    rigid = ~explicit & ~dashpots
    links[:, kernel.COUNT], links[:, kernel.BRACE] = count, system.braces
    links[rigid, kernel.MOVING_MASS] = moving_mass[rigid]

    among = np.flatnonzero(coupled)
    coupling = np.ascontiguousarray(system.flexibility[among][:, among])
    np.fill_diagonal(coupling, 0)
    omega = _highest_omega(system, stiffest, among, coupling)
    if not (double or flexibility[rigid].any()) and (
        chain := as_chain(system, loading, codes, links, ~explicit, omega)
    ):
        return Packed(system, loading, rigid, chain, codes, links, chain.highest_omega)

    rows = compressed(system.rows)
    shape, damping = skyline_of(system.damping, rows, np.flatnonzero(~explicit))
    layout = Layout(
        mass=system.mass,
        stiffness=compressed(system.stiffness),
        shape=shape,
        damping=damping,
        rows=rows,
        probes=compressed(system.probes),
        laws=codes,
        explicit=np.concatenate([np.flatnonzero(explicit & ~coupled), among]).astype(np.uint32),
        dashpots=np.flatnonzero(dashpots).astype(np.uint32),
        rigid=np.flatnonzero(rigid).astype(np.uint32),
        coupled=among.astype(np.uint32),
        coupling=coupling,
        coupled_shape=skyline_of(np.ones_like(coupling), rows, among[:0])[0],
        storey_links=system.storey_links,
        forces=loading.forces,
        ground=loading.ground,
    )
    return Packed(system, loading, rigid, layout, codes, links, omega)


def _highest_omega(system: System, stiffest: np.ndarray, coupled: np.ndarray, coupling: np.ndarray) -> float:
    """An upper bound, with every explicit link at its stiffest."""
    scale = 1 / np.sqrt(system.mass)
    if not len(coupled):
        reach = np.abs(system.rows)
        row_sums = np.abs(system.stiffness) @ scale + (system.count * stiffest * (reach @ scale)) @ reach
        return float(np.sqrt((row_sums * scale).max()))
    springs = np.diag(stiffest)
    springs[np.ix_(coupled, coupled)] = np.linalg.pinv(coupling + np.diag(1 / stiffest[coupled]), rcond=1e-9)
    stiffness = system.stiffness + (system.rows.T * system.count) @ springs @ system.rows
    return float(np.sqrt(np.linalg.eigvalsh(stiffness * scale * scale[:, None])[-1]))
