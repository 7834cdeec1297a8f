"""The modes of a linear system that one pattern of load excites. A tall building has far fewer than it has motions."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgeev

from damperstudio.engine.kernels.krylov import arnoldi
from damperstudio.engine.kernels.residues import output_rows, split
from damperstudio.engine.system import Loading, System

# The error in the load: to aim for in energy, in turn; and to allow in any output, at any resonance.
_AIMS, _ALLOWED = (1e-6, 1e-10), 1e-5
_ROUNDING = 1e-8
_MOST_STATES = 200
_UNIT_GAINS = np.ones((1, _MOST_STATES), complex)


class Modal(NamedTuple):
    """The first three are as `step_modes` wants them, and `rows` as `linear.Outputs` has them."""

    roots: np.ndarray
    pairs: int
    gains: np.ndarray
    rows: np.ndarray


def reduced(system: System, loading: Loading, links: np.ndarray) -> Modal | None:
    """None where every mode is needed, roots repeat, or links take up each other's deformation."""
    if len(loading.forces) > 1:
        return None
    fundamental, matrices = system.highest_fundamental, (system.mass, system.damping, system.stiffness, system.rows)
    for aim in _AIMS:
        states, small, shift, error = arnoldi(
            *matrices, system.flexibility, links, loading.forces, fundamental, aim, _MOST_STATES
        )
        if not len(states):
            break
        real, imaginary, _, _, failed = dgeev(small[:-1], compute_vl=0, compute_vr=0)
        roots, pairs, shapes, rounding = split(states, small, shift, error, fundamental, real, imaginary)
        if failed or not rounding < _ROUNDING:
            break
        rows, error = output_rows(
            shapes, roots, pairs, system.rows, links, system.probes, system.mass, loading.forces, loading.ground
        )
        if error < _ALLOWED:
            return Modal(roots, pairs, _UNIT_GAINS[:, : len(roots)], rows)
    return None
