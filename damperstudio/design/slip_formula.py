"""The slip force that holds a bilinear oscillator to a target displacement, and its correction.

From Kim, Min, Lee and Park, "ATC-55 Based Friction Damper Design Procedure for Controlling Inelastic Seismic
Responses". docs/friction-design.md gives both.
"""

import json
import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq

from damperstudio.analysis.pushover import Demand
from damperstudio.bundle import RESOURCES
from damperstudio.language import message

CORRECTION_FILE = RESOURCES / "friction-correction.json"
_DAMPING_RANGE = (0.01, 1.0)


def equivalent_linear(linearisation: str, ductility: float, hardening: float) -> tuple[float, float]:
    """T_eq/T and the hysteretic damping ratio of a bilinear oscillator, by ATC-40, ATC-55 or FEMA 440."""
    x = ductility - 1
    if x <= 0:
        return 1.0, 0.0
    if linearisation == "atc40":
        return math.sqrt(ductility / (1 + hardening * x)), 2 * x * (1 - hardening) / (
            math.pi * ductility * (1 + hardening * x)
        )
    if linearisation == "atc55":
        if ductility < 4:
            return 1 + 0.111 * x**2 - 0.0167 * x**3, (3.19 * x**2 - 0.66 * x**3) / 100
        return 1.279 + 0.0892 * x, (10.6 + 0.116 * x) / 100
    if ductility < 4:
        return 1 + 0.20 * x**2 - 0.038 * x**3, (4.9 * x**2 - 1.1 * x**3) / 100
    if ductility <= 6.5:
        return 1.28 + 0.13 * x, (14 + 0.32 * x) / 100
    ratio = 1 + 0.89 * (math.sqrt(x / (1 + 0.05 * (ductility - 2))) - 1)
    return ratio, 0.19 * ratio**2 * (0.64 * x - 1) / (0.64 * x) ** 2


class Steps(NamedTuple):
    """The equivalent period in s, the hysteretic and required damping ratios, and the slip force over K, in m.

    The last two are None if even critical damping would not meet the target.
    """

    period: float
    hysteretic: float
    required: float | None
    force: float | None


def by_formula(
    linearisation: str, period: float, damping: float, ductility: float, hardening: float, target: float, demand: Demand
) -> Steps:
    """The slip force (π/2)·u_t·K·(T/T_eq)²·(ξ_eff − ξ_eq − ξ₀), and the steps to it.

    T is `period` in s, ξ₀ is `damping`, and u_t is `target` in m. ξ_eff is the damping ratio at which the `demand` at
    T_eq equals u_t.
    """
    lengthening, hysteretic = equivalent_linear(linearisation, ductility, hardening)

    def excess(ratio: float) -> float:
        return float(demand(np.array([2 * np.pi / (lengthening * period)]), np.array([ratio]))[0]) - target

    low, high = _DAMPING_RANGE
    if excess(high) > 0:
        return Steps(lengthening * period, hysteretic, None, None)
    required = float(brentq(excess, low, high, xtol=1e-4)) if excess(low) > 0 else 0.0
    return Steps(
        lengthening * period,
        hysteretic,
        required,
        np.pi / 2 * target / lengthening**2 * (required - hysteretic - damping),
    )


@cache
def fitted_table() -> dict[str, Any]:
    """The correction's coefficients by hardening and strength ratio, from packaging/fit_friction_correction.py."""
    table: dict[str, Any] = json.loads(CORRECTION_FILE.read_text(encoding="utf-8"))
    return table


def correction(
    linearisation: str, period: float, hardening: float, strength: float | None, rho: float
) -> tuple[float, list[str]]:
    """The factor on the formula's force, and words on whatever lies outside the fit and is held at its edge.

    `strength` is e = u_y/u_s, or None for an elastic structure; `rho` is the formula's force over K·u_s.
    """
    if period <= 0.5:
        return 1.0 if period <= 0.28 else 0.75, []
    table, outside = fitted_table(), list[str]()

    def within(name: str, value: float, values: list[float]) -> float:
        if not values[0] - 1e-9 <= value <= values[-1] + 1e-9:
            outside.append(
                message(
                    "{symbol} is {value:.3g}, outside {low:.3g} to {high:.3g}",
                    symbol=name,
                    value=value,
                    low=values[0],
                    high=values[-1],
                )
            )
        return min(max(value, values[0]), values[-1])

    period = within("T", period, table["periods"])
    if strength is None:
        return 0.6 * math.exp(0.075 * period + 3.05 * within("ρ", rho, [0, 0.1])), outside
    if linearisation == "atc40":
        outside.append(message("with ATC-40 it has been anywhere from a third of the exact force to over twice it"))
    fit = table["fits"][linearisation]
    place = within("α", hardening, table["hardening"]), within("e", strength, table["strength"])
    log_a, b, c = RegularGridInterpolator((table["hardening"], table["strength"]), np.array(fit["coefficients"]))(place)
    return math.exp(-(log_a + b * period + c * within("ρ", rho, fit["rho"]))), outside
