"""The gradients of peaks with respect to the devices' sizes, by the adjoint method.

A peak at time T changes as the response at T does. Linearised about a run, the system is linear with dashpots that vary
in time, and it is its own adjoint: by reciprocity, one run of it backwards from T, under a step load in the shape of
the peak's own weights, gives the peak's gradient for every device at once:

    ∂peak/∂ln(size) = −count · ∫ f(T − τ) dN(τ)

Here f is the device's force in the run, and N its stroke in the adjoint run. Where its brace grows with it, N is its
deformation with the brace. After Lavan and Levy (2006), and Pollini, Lavan and Amir (2018). The equations are
differentiated before they are stepped, so gradients carry the integrator's error of second order.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from damperstudio.engine.control import Control
from damperstudio.engine.integrators.base import Integrator, Outcome, Run, integrate_all
from damperstudio.engine.materials.linearised import Linearised
from damperstudio.engine.system import Loading, Signal, System

# An adjoint run ends where the ground had put in less than this share of the energy that it had by the peak.
_UNSHAKEN = 1e-3


class Peaks(NamedTuple):
    """The peaks of k quantities in one run, whose history is kept at every time step."""

    outcome: Outcome
    weights: np.ndarray  # (k, n + l) on [u, f]


def has_gradients(system: System) -> bool:
    """Whether every link's law is smooth enough."""
    return not system.hinges and all(
        group.material.tangents(np.ones((1, len(group.places)))) for group in system.groups
    )


def size_gradients(
    integrator: Integrator, wanted: Sequence[Peaks], tied: np.ndarray, control: Control
) -> list[np.ndarray]:
    """For each run, (k, l): the derivative of each peak with respect to the logarithm of each link's size.

    `tied` (l,) marks the links whose braces grow in proportion. No weight may be on a force if any link is rigid.
    """
    systems = {id(peaks.outcome.run.system): peaks.outcome.run.system for peaks in wanted}
    adjoints = {key: _adjoint_system(system) for key, system in systems.items()}
    runs = [_adjoint_runs(peaks, adjoints[id(peaks.outcome.run.system)]) for peaks in wanted]
    outcomes = iter(integrate_all(integrator, (run for own in runs for run, _ in own), control))
    gradients = []
    for peaks, own in zip(wanted, runs, strict=True):
        gradient, braces = np.zeros((len(own), len(tied))), tied * peaks.outcome.run.system.braces
        for row, (_, factor), outcome in zip(gradient, own, outcomes, strict=False):
            if outcome.failed_at is None:
                integral = outcome.states["stroke_integral"] + braces * outcome.states["force_integral"]
                row[:] = -factor * peaks.outcome.run.system.count * integral
        gradients.append(gradient)
    return gradients


def _adjoint_system(system: System) -> System:
    """It records nothing. Its dashpots' first values say only which devices have one."""
    groups = []
    for group in system.groups:
        tangents = group.material.tangents(np.ones((1, len(group.places))))
        assert tangents
        groups.append(replace(group, material=Linearised(tangents[0][0], tangents[1][0])))
    return replace(system, groups=tuple(groups), recorders=0 * system.recorders)


def _adjoint_runs(peaks: Peaks, adjoint: System) -> list[tuple[Run, float]]:
    """For each peak: the run, and the factor on its integrals, which undoes the scaling of its load."""
    system, history = peaks.outcome.run.system, peaks.outcome.history
    assert history is not None
    n, width = system.size, peaks.weights.shape[1]
    series = peaks.weights @ history[:, :width].T
    # The last instant is left out, since the load comes on over the steps on either side of the peak.
    instants = np.abs(series[:, :-1]).argmax(axis=1)
    force = history[: instants.max(initial=0) + 2, n:width]
    varying = np.empty((*force.shape, 2))
    varying[..., 1] = force
    for group in system.groups:
        tangents = group.material.tangents(force[:, group.links])
        assert tangents
        varying[:, group.links, 0] = tangents[1]
    supplied = np.maximum.accumulate(history[:, width])
    load = np.minimum(np.arange(len(force))[:, None] / 2, 1)

    runs = []
    for weights, instant, values in zip(peaks.weights, instants.tolist(), series, strict=True):
        forces, deformations = weights[None, :n], -weights[None, n:] / system.count
        # The load is scaled to do as much work as the ground did, which keeps the numbers in their usual range.
        scale = supplied[instant] / (abs(values[instant]) or 1) or 1
        samples = instant + 2 - min(int(np.searchsorted(supplied, _UNSHAKEN * supplied[instant])), instant)
        loading = Loading(scale * forces, 0 * forces, scale * deformations if peaks.weights[:, n:].any() else None)
        backwards = varying[instant + 1 :: -1][:samples]
        run = Run(adjoint, loading, Signal(peaks.outcome.run.time_step, load[:samples]), 1, varying=backwards)
        runs.append((run, float(np.sign(values[instant]) / scale)))
    return runs
