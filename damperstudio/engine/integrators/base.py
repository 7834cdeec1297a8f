"""What every step-by-step integrator takes and gives. Shapes and units are as in system.py."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from damperstudio.engine.control import Control
from damperstudio.engine.hinges import Rotations
from damperstudio.engine.response import Histories, Response, balanced, stepped_energies
from damperstudio.engine.system import Loading, Signal, System

# In rad/s. A dashpot or friction device whose brace would ring faster than this counts as rigidly mounted: the brace
# still stretches, but the time step does not follow its ringing.
FASTEST_BRACE = 3000.0


@dataclass(frozen=True, eq=False)
class Run:
    """A system under a signal, from rest, at `substeps` equal time steps to a sample.

    With `keep`, histories are kept at the signal's samples, and `substeps` must be whole.
    `varying` (steps, l, k) replaces the first k of each link's material parameters, step by step. Each step's
    part of it must be contiguous.
    """

    system: System
    loading: Loading
    signal: Signal
    substeps: float
    keep: bool = False
    varying: np.ndarray | None = None

    @cached_property
    def steps(self) -> int:
        return max(math.ceil((len(self.signal.values) - 1) * self.substeps - 1e-9), 1)

    @property
    def time_step(self) -> float:
        """In s. The steps fill the signal's duration exactly."""
        return self.signal.duration / self.steps


class Outcome(NamedTuple):
    """A run as it ended, unchecked."""

    run: Run
    peaks: np.ndarray  # (2n + r + 6l,) the arrays of `Response` from `displacement` to `plastic`, end to end
    last: np.ndarray  # (n + l + 5,) u and f at the end, then the sums that `stepped_energies` takes
    peak_input: float  # J
    states: dict[str, np.ndarray]  # by name, (l,): the materials' history variables at the end
    history: np.ndarray | None  # (samples, 2n + l + 5): as `last`, then the absolute accelerations
    failed_at: float | None  # s: when the solution broke down, if it did
    rotations: Rotations | None = None

    def response(self) -> Response:
        system = self.run.system
        n, links = system.size, len(system.count)
        force, deformation, stroke, velocity, work, plastic = self.peaks[len(self.peaks) - 6 * links :].reshape(
            6, links
        )
        energies = stepped_energies(system, self.last[:n], self.last[n:-5], self.last[-5:])
        hinges, rotations = system.hinges, self.rotations
        turned = rotations.yielded if rotations else np.zeros(0, int)
        if hinges and rotations and len(turned):
            energies["strain"] += hinges.strain_energy(self.last[:n], rotations.last[turned], turned)
        # A building that is stuck fast takes in only rounding, so nothing counts below its energy at 1 mm/s.
        energies = balanced(energies, max(self.peak_input, 1e-6 * system.mass.sum()))
        histories = None
        if self.history is not None:
            u, f, sums, acceleration = np.split(self.history, [n, n + links, n + links + 5], axis=1)
            series, effects = stepped_energies(system, u, f, sums), None
            if hinges and rotations and rotations.history is not None and len(turned):
                series["strain"] += hinges.strain_energy(u, rotations.history, turned)
                effects = rotations.history @ hinges.effects[turned]
            histories = Histories(self.run.signal.dt, u, acceleration, f, series, effects)
        recorded = self.peaks[2 * n : len(self.peaks) - 6 * links]
        of_floors, of_links = (self.peaks[:n], self.peaks[n : 2 * n], recorded), (force, deformation, stroke, velocity)
        return Response(*of_floors, *of_links, work, plastic, self.last[:-5], energies, histories, rotations=rotations)


class Integrator(Protocol):
    """An object of this kind serves one call of the engine, and may keep what it works out about each system."""

    def integrate(self, more: Callable[[], Sequence[Run]], control: Control) -> Iterator[Outcome]:
        """Each outcome as its run ends. `more` is asked for runs whenever there is room, until it and all are done.

        No outcome depends on what else is run with it.
        """


def integrate_all(integrator: Integrator, runs: Iterable[Run], control: Control) -> list[Outcome]:
    """The outcomes of these runs, in their order."""
    asked = list(runs)
    waiting = [asked]
    outcomes = {each.run: each for each in integrator.integrate(lambda: waiting.pop() if waiting else [], control)}
    return [outcomes[run] for run in asked]


def effective_mass(system: System) -> np.ndarray:
    """(l,) kg: the mass that one device of each link works against, with every other link cut."""
    return 1 / (system.count * (system.transformation**2 @ (1 / system.mass)))


def initial_stiffnesses(system: System) -> np.ndarray:
    """(l,) N/m, of each device alone."""
    return np.concatenate([[], *(group.material.initial_stiffness() for group in system.groups)])


def rigid_links(system: System) -> np.ndarray:
    """(l,): whether each link is a dashpot or friction device with no spring in series to speak of.

    Its force then follows from the floors' velocities, and can jump. A diagonal of a frame is never rigid, because the
    members at its ends give.
    """
    stiff = system.braces * effective_mass(system) * FASTEST_BRACE**2 <= 1
    return stiff & ~system.is_coupled & np.isinf(initial_stiffnesses(system))


def highest_frequency(system: System, rigid: np.ndarray) -> float:
    """In rad/s, with each link as stiff as it can be, save the `rigid` ones, of which only a parallel spring counts."""
    flexible, scale = ~rigid, np.sqrt(system.count)[:, None] * system.transformation / np.sqrt(system.mass)
    springs = [g.material.static_stiffness(g.brace) * g.material.is_viscous for g in system.groups]
    links = np.concatenate([[], *springs])[:, None] * scale
    own = system.flexibility.diagonal() + 1 / initial_stiffnesses(system)
    if system.is_coupled.any():
        root = np.sqrt(system.count)
        series = root[:, None] * system.flexibility / root
        np.fill_diagonal(series, own)
        links[flexible] = np.linalg.solve(series[np.ix_(flexible, flexible)], scale[flexible])
    else:
        links[flexible] = scale[flexible] / own[flexible, None]
    stiffness = system.stiffness / np.sqrt(np.outer(system.mass, system.mass)) + scale.T @ links
    return float(np.sqrt(np.linalg.eigvalsh(stiffness)[-1]))
