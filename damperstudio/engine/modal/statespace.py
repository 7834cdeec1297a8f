"""A linear system in first-order form, ẋ = A x + b·p(t), and its complex modes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from damperstudio.engine.control import SolverError
from damperstudio.engine.materials.kelvin_voigt import KelvinVoigt
from damperstudio.engine.system import Loading, System
from damperstudio.language import message

# A brace or a dashpot whose effect at this frequency (rad/s) is below this share is left out. It would change no
# digit that is shown, and its very fast root would cost the others their accuracy.
_FAST, _NEGLIGIBLE = 1e3, 1e-7


@dataclass(frozen=True)
class Modes:
    """x = Σ right[:, j]·q_j, with q̇_j = roots[j]·q_j + (left[j]·b)·p(t). Both roots of a pair are listed."""

    roots: np.ndarray
    right: np.ndarray
    left: np.ndarray
    condition: float  # how much rounding is magnified; huge at repeated roots

    def require_distinct(self) -> None:
        """For methods that treat each mode on its own."""
        if not self.condition < 1e5:
            raise SolverError(
                message("some roots are repeated, as at critical damping, so its modes cannot be taken one by one")
            )

    def residues(self, load: np.ndarray) -> np.ndarray:
        """(states, roots): x = Σ residues[:, j]·q_j, with q̇_j = roots[j]·q_j + p(t)."""
        return self.right * (self.left @ load)


class StateSpace:
    """ẋ = A x + b·p(t), with A as `matrix`.

    The states are u, u̇, and the force in each dashpot that has a flexibility in series.

    `force`, `deformation`, `stroke` and `velocity`, each (l, states), give the links' quantities from the states.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        n, links = system.size, len(system.count)
        k, c = np.zeros(links), np.zeros(links)
        for group in system.groups:
            assert isinstance(group.material, KelvinVoigt)
            k[group.links], c[group.links] = group.material.stiffness, group.material.coefficient
        flexible = np.diagonal(system.flexibility) * (k + _FAST * c) > _NEGLIGIBLE
        relaxing = flexible & (_FAST * c > _NEGLIGIBLE * k)

        self.size = 2 * n + int(relaxing.sum())
        self.u, self.v, self.f = slice(0, n), slice(n, 2 * n), slice(2 * n, self.size)
        self.deformation = np.zeros((links, self.size))
        self.deformation[:, self.u] = system.transformation
        series = system.flexibility * np.outer(flexible, flexible)

        self.force = np.where(flexible, 0.0, k)[:, None] * self.deformation
        self.force[:, self.v] = np.where(flexible, 0.0, c)[:, None] * system.transformation
        self.force[relaxing, self.f] = np.eye(self.size - 2 * n)
        if (springs := flexible & ~relaxing).any():
            stretch = self.deformation[springs] - series[springs] @ self.force
            self.force[springs] = np.linalg.solve(series[np.ix_(springs, springs)] + np.diag(1 / k[springs]), stretch)
        self.stroke = self.deformation - series @ self.force
        self.deformation = self.stroke + (system.braces * flexible)[:, None] * self.force

        self.matrix = np.zeros((self.size, self.size))
        self.matrix[self.u, self.v] = np.eye(n)
        resistance = (system.transformation.T * system.count) @ self.force
        resistance[:, self.u] += system.stiffness
        resistance[:, self.v] += system.damping
        self.matrix[self.v] = -resistance / system.mass[:, None]
        # A relaxing dashpot's velocity is set by its force. The rest of the building's motion stretches its brace.
        rate = (self.force - k[:, None] * self.stroke)[relaxing] / c[relaxing, None]
        if len(rate):
            excess = rate - self.stroke[relaxing] @ self.matrix
            self.matrix[self.f] = np.linalg.solve(self.stroke[relaxing, self.f], excess)
        self.velocity = self.stroke @ self.matrix
        self.velocity[relaxing] = rate
        self._force_scale = np.sqrt((np.diagonal(series) * system.count)[relaxing])

    def inputs(self, loading: Loading) -> np.ndarray:
        """b, (states, channels)."""
        inputs = np.zeros((self.size, len(loading.forces)))
        inputs[self.v] = (loading.forces / self.system.mass).T
        return inputs

    def direct_acceleration(self, loading: Loading) -> np.ndarray:
        """(n, channels): absolute acceleration is `matrix[v]` x plus this times the signal. Zero for ground motion."""
        return ((loading.forces + self.system.mass * loading.ground) / self.system.mass).T

    @cached_property
    def recorders(self) -> np.ndarray:
        """(r, states): the system's recorders, as weights on the states."""
        n = self.system.size
        rows = self.system.recorders[:, n:] @ self.force
        rows[:, self.u] += self.system.recorders[:, :n]
        return rows

    @cached_property
    def scale(self) -> np.ndarray:
        """A factor on each state that makes them comparable: each becomes about the root of an energy."""
        root_mass = np.sqrt(self.system.mass)
        omega = np.sqrt(np.abs(np.diagonal(self.matrix[self.v, self.u])))
        lengths = root_mass * np.minimum(omega, np.sort(omega)[len(omega) // 2])
        return np.concatenate([lengths, root_mass, self._force_scale])

    @cached_property
    def modes(self) -> Modes:
        """The eigenvalues and eigenvectors of A, found with the states scaled."""
        roots, right = np.linalg.eig(self.scale[:, None] * self.matrix / self.scale)
        try:
            left = np.linalg.inv(right)
        except np.linalg.LinAlgError:
            left = np.full_like(right, np.inf)
        with np.errstate(all="ignore"):
            condition = float(np.abs(left).max()) if np.isfinite(left).all() else np.inf
            return Modes(roots.astype(complex), right / self.scale[:, None], left * self.scale, condition)
