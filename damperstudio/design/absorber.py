"""A tuned mass damper on a primary structure, solved from the structure's frequency response where the mass stands.

After Roh, Kang and Kim, "The Properties of Optimal Passive Tuned Mass Dampers".
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import minimize

CHART_MASS_RATIOS = (0.01, 0.02, 0.035, 0.06, 0.1, 0.2, 0.35, 0.5)
CHART_DAMPING = (0.0, 0.02, 0.05, 0.1)

Tuning = tuple[float, float]  # the frequency ratio, and the damping ratio at the mass's own frequency


def closed_form(mass_ratio: float, ground: bool, harmonic: bool) -> Tuning:
    """The optimal tuning for the displacement of an undamped oscillator, by the table in docs/tuned-mass.md.

    The input is `ground` acceleration or else a force, and `harmonic` or else white noise.
    """
    mu = mass_ratio
    if ground:
        square = (
            3 * mu / (8 * (1 + mu) * (1 - mu / 2)) if harmonic else mu * (1 - mu / 4) / (4 * (1 + mu) * (1 - mu / 2))
        )
        return math.sqrt(1 - mu / 2) / (1 + mu), math.sqrt(square)
    if harmonic:
        return 1 / (1 + mu), math.sqrt(3 * mu / (8 * (1 + mu)))
    return math.sqrt(1 + mu / 2) / (1 + mu), math.sqrt(mu * (1 + 3 * mu / 4) / (4 * (1 + mu) * (1 + mu / 2)))


def ratio_grid(mass_ratio: float) -> np.ndarray:
    """Frequencies over the mode's, close together where a mass of this ratio puts its two peaks."""
    spread = np.sinh(np.linspace(-1, 1, 701) * math.asinh(8 / math.sqrt(mass_ratio)))
    return np.exp(0.6 * math.sqrt(mass_ratio) * spread + 1e-6)  # never on an undamped pole


@dataclass(frozen=True)
class PrimaryStructure:
    """The structure without its tuned mass, as seen at the point that carries it. Arrays are (frequencies,).

    At each of `omega` (rad/s), `receptance` is the point's complex displacement under a unit force there, in m/N, and
    `response` that under the unit input. `band` marks the frequencies that belong to the mode, whose own frequency is
    `natural`.
    """

    omega: np.ndarray
    receptance: np.ndarray
    response: np.ndarray
    band: np.ndarray
    natural: float
    ground: bool
    harmonic: bool

    @classmethod
    def oscillator(cls, mass_ratio: float, damping: float, ground: bool, harmonic: bool) -> "PrimaryStructure":
        """A single degree of freedom of unit mass and stiffness, with this damping ratio."""
        r = ratio_grid(mass_ratio)
        receptance = 1 / (1 - r**2 + 2j * damping * r)
        return cls(r, receptance, -receptance if ground else receptance, r > 0, 1.0, ground, harmonic)

    def respond(self, mass: float, tuning: Tuning, shift: float = 1.0) -> dict[str, np.ndarray]:
        """Complex amplitudes (frequencies,) under the unit input, with a tuned `mass` in kg.

        They are the point's displacement and absolute acceleration, and the mass's stroke. The structure's frequencies,
        and so `omega`, are multiplied by `shift`.
        """
        omega, own = shift * self.omega, tuning[0] * self.natural
        support = own**2 + 2j * tuning[1] * own * omega
        # Its force on the floor is minus this times the floor's acceleration.
        apparent_mass = mass * support / (support - omega**2)
        receptance = self.receptance / shift**2
        u = (self.response / shift**2 - self.ground * receptance * apparent_mass) / (
            1 - omega**2 * receptance * apparent_mass
        )
        acceleration = self.ground - omega**2 * u
        return {"displacement": u, "acceleration": acceleration, "stroke": -acceleration / (support - omega**2)}

    def norm(self, amplitudes: np.ndarray, shift: float = 1.0, in_band: bool = False) -> float:
        """The highest amplitude in the band, or the RMS under white noise of unit two-sided density."""
        if self.harmonic:
            return float(np.abs(amplitudes[self.band]).max())
        keep = self.band if in_band else slice(None)
        return math.sqrt(2 * shift * np.trapezoid(np.abs(amplitudes[keep]) ** 2, self.omega[keep]))

    def measure(self, mass: float, tuning: Tuning, what: str, shift: float = 1.0) -> float:
        """The `norm` of one of the responses that `respond` names."""
        # White force gives acceleration at every frequency, without end, so that is measured in the band alone.
        return self.norm(self.respond(mass, tuning, shift)[what], shift, what == "acceleration" and not self.ground)


def optimum(cost: Callable[[Tuning], float], start: Tuning) -> Tuning:
    """The tuning of least `cost`, by Nelder-Mead in logarithms.

    It is started again from its answer, since it can stall on the ridge of two equal peaks.
    """
    x = np.log(start)
    for _ in range(2):
        options = {"xatol": 1e-4, "fatol": 1e-7, "initial_simplex": x + np.array([[0, 0], [0.03, 0], [0, 0.2]])}
        bounds = [(math.log(0.02), math.log(3)), (math.log(1e-3), math.log(10))]
        x = minimize(
            lambda x: math.log(cost((math.exp(x[0]), math.exp(x[1])))),
            x,
            method="Nelder-Mead",  # not shown
            bounds=bounds,
            options=options,
        ).x
    return math.exp(x[0]), math.exp(x[1])


@cache
def chart(ground: bool, harmonic: bool) -> np.ndarray:
    """(3, damping, mass ratio): the best frequency ratio, damping ratio and response ratio on an oscillator."""

    def point(damping: float, mu: float) -> list[float]:
        primary = PrimaryStructure.oscillator(mu, damping, ground, harmonic)
        best = optimum(lambda tuning: primary.measure(mu, tuning, "displacement"), closed_form(mu, ground, harmonic))
        return [*best, primary.measure(mu, best, "displacement") / primary.norm(primary.response) if damping else 0.0]

    return np.array([[point(damping, mu) for mu in CHART_MASS_RATIOS] for damping in CHART_DAMPING]).transpose(2, 0, 1)
