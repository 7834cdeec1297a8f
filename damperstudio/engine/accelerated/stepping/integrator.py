"""The compiled central difference method, as an `Integrator`."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from damperstudio.engine.accelerated.stepping.general.layout import GeneralKernel, has_wide_damping
from damperstudio.engine.accelerated.stepping.preparation import Kernel, outcomes
from damperstudio.engine.accelerated.stepping.single.chain import ChainKernel, is_chain
from damperstudio.engine.accelerated.stepping.single.frame import FrameKernel
from damperstudio.engine.control import Control
from damperstudio.engine.integrators.base import Outcome, Run, rigid_links
from damperstudio.engine.pool import as_finished
from damperstudio.engine.system import Loading, System

# Single precision is not trusted with more steps than this, or with a worse condition number of S.
_MOST_SINGLE_STEPS, _WORST_SINGLE_CONDITION = 300_000, 2000


class _Prepared(NamedTuple):
    system: System  # held, so that its id stays its own
    kernel: Kernel
    cells: np.ndarray


class CentralDifference:
    """With `motion_only`, the peaks of acceleration and shear may be left at zero."""

    def __init__(self, motion_only: bool = False) -> None:
        self._motion_only = motion_only
        self._kernels: dict[object, Kernel] = {}
        self._prepared: dict[object, _Prepared] = {}

    def integrate(self, more: Callable[[], Sequence[Run]], control: Control) -> Iterator[Outcome]:
        def run_batch(batch: tuple[Kernel, list[Run], list[np.ndarray]]) -> list[Outcome]:
            hinges = getattr(batch[0], "hinges", None)
            were_locked, ended = hinges and not hinges.is_coupled, outcomes(*batch, control.flag)
            if hinges and were_locked and any(len(each.rotations.yielded) for each in ended if each.rotations):
                hinges.couple()
                return outcomes(*batch, control.flag)
            return ended

        for _, ended in as_finished(run_batch, (), lambda: self._batches(more())):
            control.check()
            yield from ended

    def _batches(self, runs: Sequence[Run]) -> Iterator[tuple[Kernel, list[Run], list[np.ndarray]]]:
        prepared = {run: self._prepare(run) for run in runs}
        alike: dict[Kernel, list[Run]] = {}
        for run in sorted(runs, key=lambda run: -run.steps):
            alike.setdefault(prepared[run].kernel, []).append(run)
        for kernel, group in alike.items():
            yield from ((kernel, batch, [prepared[run].cells for run in batch]) for batch in kernel.batches(group))

    def _prepare(self, run: Run) -> _Prepared:
        system, loading, is_adjoint = run.system, run.loading, run.varying is not None
        # Under floor forces, a great steady force can hide faint ones, which single precision would lose.
        single = run.steps <= _MOST_SINGLE_STEPS and (is_adjoint or loading.is_ground_motion)
        use = single, len(loading.forces), loading.deformations is None, is_adjoint
        if (id(system), use) not in self._prepared:
            rigid = rigid_links(system)
            shared = [system.mass, system.damping, system.stiffness, system.transformation, system.count, rigid]
            shared += [system.recorders, *[system.flexibility] * bool(system.is_coupled.any())]
            frames = tuple(system.hinges.sets.values()) if system.hinges else ()
            kinds = tuple((type(group.material), len(group.places), group.owner.table) for group in system.groups)
            if (key := (use, kinds, frames, *(array.tobytes() for array in shared))) not in self._kernels:
                self._kernels[key] = self._kernel(system, loading, rigid, single, is_adjoint)
            self._prepared[id(system), use] = _Prepared(system, self._kernels[key], self._kernels[key].cells(system))
        return self._prepared[id(system), use]

    def _kernel(self, system: System, loading: Loading, rigid: np.ndarray, single: bool, is_adjoint: bool) -> Kernel:
        """A single-precision one where it pays: for a chain of floors, or where the matrices are dense."""
        recorders = system.recorders.copy()
        for floors in system.floors if self._motion_only else ():
            recorders[floors.recorders["shear"]] = recorders[floors.recorders["frame_shear"]] = 0
        # Rounding would pass for reversals, where a law minds those.
        single &= not rigid.any() and not any("near_reversal" in g.material.state_names for g in system.groups)
        if single and len(loading.forces) == 1 and not is_adjoint and not system.hinges and is_chain(system):
            return ChainKernel(system)
        if single and (system.hinges or has_wide_damping(system)):
            kernel = FrameKernel(system, len(loading.forces), recorders, self._motion_only)
            if kernel.substitution.condition <= _WORST_SINGLE_CONDITION:
                return kernel
        return GeneralKernel(system, loading, recorders, rigid)
