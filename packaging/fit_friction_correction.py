"""Fits the correction to the friction formula, or checks it. docs/friction-design.md gives the method and the figures.

python packaging/fit_friction_correction.py              fit on the bundled suite, and write the coefficients
python packaging/fit_friction_correction.py MODEL.toml   check them on that model's records
"""

import json
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

import damperstudio
from damperstudio.analysis.ground import ground_motion
from damperstudio.design import slip_formula
from damperstudio.design.friction_design import SlipTrials
from damperstudio.engine.control import Control
from damperstudio.engine.modal.spectra import spectral_displacement
from damperstudio.engine.pushover import push
from damperstudio.engine.system import Signal
from damperstudio.model import library
from damperstudio.model.buildings import ShearBuilding
from damperstudio.model.processing import Measures
from damperstudio.model.records import Motion
from damperstudio.model.studies.friction_design import LINEARISATIONS

PERIODS, HARDENING, STRENGTH = (0.5, 1, 2, 3.5, 5), (0, 0.1, 0.3), (0.2, 0.4, 0.6, 0.8)
RHO, DAMPING = (0.025, 0.05, 0.1, 0.2), 0.05
BETWEEN = (0.75, 1.5, 3), (0.05, 0.2), (0.3, 0.5), (0.04, 0.075, 0.15)
RATIOS = np.geomspace(0.01, 1, 12)

Point = tuple[float, float, float, float, dict[str, float]]  # T, α, e, the exact ρ, and each formula's ρ


def bundled_suite() -> list[Motion]:
    """The far-field records, each scaled to a peak velocity of 0.5 m/s."""
    motions = [library.load(entry.name) for entry in library.entries() if "P-695" in entry.suite]
    return [Motion(m.dt, m.acceleration * 0.5 / Measures.of(m.acceleration, m.dt).summary()["pgv"]) for m in motions]


def points(motions: list[Motion], *grid: Sequence[float]) -> Iterator[Point]:
    """Each slip force gives a mean displacement. With that as the target, the formula should give the force back."""
    control, signals = Control(), [Signal(motion.dt, motion.acceleration[:, None]) for motion in motions]

    @cache
    def spectrum(omega: float) -> np.ndarray:
        return np.mean(
            [spectral_displacement(m, np.array([omega]), np.r_[DAMPING, RATIOS], control) for m in motions], axis=0
        )

    def demand(omega: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return np.exp(np.interp(np.log(ratio), np.log(RATIOS), np.log(spectrum(float(omega[0]))[1:])))

    for period, hardening, strength in product(*grid[:3]):
        stiffness = 1000 * (2 * np.pi / period) ** 2
        elastic = spectrum(2 * np.pi / period)[0]
        keys = {"stiffness": stiffness, "yield_shear": strength * elastic * stiffness, "hardening": hardening}
        damping = {"kind": "modal", "ratio": DAMPING}
        building = ShearBuilding.from_keys(
            {"name": "A", "storeys": 1, "height": 3, "mass": 1000, "damping": damping, **keys}
        )
        trials = SlipTrials(building, "x", push(building, "x", elastic, control), signals, control)
        for rho in grid[3]:
            target = trials.mean_roof(rho * stiffness * elastic)
            ductility = target / (strength * elastic)
            steps = {
                n: slip_formula.by_formula(n, period, DAMPING, ductility, hardening, target, demand)
                for n in LINEARISATIONS
            }
            # Where it stays elastic, the paper's own factor applies.
            forces = {name: s.force / elastic for name, s in steps.items() if s.force and s.force > 0 and ductility > 1}
            yield period, hardening, strength, rho, forces


def fit(found: list[Point]) -> None:
    """ln(formula/exact) = ln R_a + R_b·T + R_c·ρ, by least squares at each α and e."""
    fits = {}
    for name in LINEARISATIONS:
        rows = np.array([(*point[:4], point[4][name]) for point in found if name in point[4]])
        terms, logs = np.column_stack([np.ones(len(rows)), rows[:, 0], rows[:, 4]]), np.log(rows[:, 4] / rows[:, 3])
        coefficients = []
        for hardening, strength in product(HARDENING, STRENGTH):
            # The other cells count a little, which steadies one that has few points because it seldom yields.
            weights = np.where((rows[:, 1] == hardening) & (rows[:, 2] == strength), 1, 0.05)
            coefficients.append(np.linalg.lstsq(terms * weights[:, None], logs * weights)[0])
        table = np.reshape(coefficients, (len(HARDENING), len(STRENGTH), 3))
        fits[name] = {
            "rho": np.percentile(rows[:, 4], [2, 98]).round(3).tolist(),
            "coefficients": table.round(4).tolist(),
        }
    content = {"periods": PERIODS, "hardening": HARDENING, "strength": STRENGTH, "fits": fits}
    slip_formula.CORRECTION_FILE.write_text(json.dumps(content) + "\n", encoding="utf-8")


def report(title: str, found: list[Point]) -> None:
    for name in LINEARISATIONS:
        used = [point for point in found if name in point[4]]
        plain = np.array([point[4][name] / point[3] for point in used])
        # Just past 0.5 s, where the fitted correction takes over from the paper's fixed one.
        factors = [slip_formula.correction(name, max(p[0], 0.5001), p[1], p[2], p[4][name])[0] for p in used]
        spreads = (
            "{1:.2f} ({0:.2f} to {2:.2f})".format(*np.percentile(r, [5, 50, 95])) for r in (plain, plain * factors)
        )
        print(f"| {title} | {name} | {len(used)} of {len(found)} | {' | '.join(spreads)} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        records = damperstudio.load(sys.argv[1]).model.records
        report("Other records", list(points([ground_motion(record) for record in records], *BETWEEN)))
    else:
        suite = bundled_suite()
        fit(grid := list(points(suite, PERIODS, HARDENING, STRENGTH, RHO)))
        report("The fit's own grid", grid)
        report("Between its points", list(points(suite, *BETWEEN)))
