"""Fits a device's properties to a measured loop, by least squares on its force."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from damperstudio.analysis.smoothing import smoothings, spline_through
from damperstudio.engine.control import Control
from damperstudio.engine.cyclic import device_force
from damperstudio.language import message
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import InputError
from damperstudio.model.series import Series
from damperstudio.model.starters import rounded

# The properties that are fitted as they are, between these bounds. The others are fitted as logarithms.
_BOUNDED = {
    "exponent": (0.01, 2),
    "post_relief_ratio": (0, 1),
    "hardening": (0, 0.95),
    "ultimate_ratio": (1, 20),
    "sharpness": (1, 30),
}
_RATE_INDEPENDENT = ("friction", "steel")
_FEWEST_STEPS = 4000
_CLEARLY_BETTER = 0.95
_NOISE_TRIALS = 12
_LEAST_EFFECT = 0.003  # of the peak force
_CLEAR_WORK = 0.02  # of the work done both ways

Motion = tuple[np.ndarray, np.ndarray, np.ndarray]  # time, deformation and velocity


class LoopFit:
    """The fit of one device, at position `place` among its entry's levels, to a measured hysteresis loop.

    Noise in the deformation flattens a fitted law, above all near rest, where the velocity is least certain.

    So the deformation is smoothed, as far as helps to explain the force; and each sample is weighted by the inverse of
    its effective variance, which counts what the remaining noise does to the device's force. `sign` is -1 if the
    measured force had to be reversed for the device to take energy.
    """

    def __init__(self, damper: Damper, place: int, measured: Series, control: Control) -> None:
        if "time" not in measured and damper.kind not in _RATE_INDEPENDENT:
            raise InputError(damper.ref, message("depends on velocity, so its measured loop needs a column of time"))
        self.damper, self.place, self.control = damper, place, control
        samples, self._deformation = np.arange(measured.rows), measured["deformation"]
        self._time = measured.get("time", samples.astype(float))
        self._time = self._time - self._time[0]
        self._parts = -(-_FEWEST_STEPS // measured.rows)
        self._finer = np.interp(np.arange(samples[-1] * self._parts + 1) / self._parts, samples, self._time)
        self._splines = smoothings(self._time, self._deformation)
        self._pieces = next(iter(self._splines), 0)
        self._motion = self._smoothed(self._pieces)
        force = measured["force"]
        work = np.diff(self._motion[1][:: self._parts]) * (force[1:] + force[:-1])
        self.sign = -1 if work.sum() < -_CLEAR_WORK * np.abs(work).sum() else 1
        self.measured = self.sign * force

    def _smoothed(self, pieces: int) -> Motion:
        """Time (s), deformation (m) and velocity (m/s) at the finer step, from a spline of so many pieces.

        With no pieces, it is as measured.
        """
        if pieces:
            return self._finer, self._splines[pieces](self._finer), self._splines[pieces](self._finer, 1)
        velocity = np.gradient(self._deformation, self._time)
        deformation, velocity = (np.interp(self._finer, self._time, each) for each in (self._deformation, velocity))
        return self._finer, deformation, velocity

    def force(self, damper: Damper, motion: Motion | None = None) -> np.ndarray:
        """(samples,) in N: the device's force under the measured deformation, or under another `motion`."""
        self.control.check()
        return device_force(damper, self.place, *(motion or self._motion))[:: self._parts]

    def misfit(self, damper: Damper, motion: Motion | None = None) -> float:
        """The root mean square error, as a share of the peak measured force."""
        return float(np.sqrt(np.mean((self.force(damper, motion) - self.measured) ** 2)) / np.abs(self.measured).max())

    def _initial_guesses(self) -> list[dict[str, float]]:
        """Three sets of properties in SI, by key, from the size of the loop."""
        force, stiffness = np.abs(self.measured).max(), np.ptp(self.measured) / np.ptp(self._motion[1])
        coefficient, damper = force / np.abs(self._motion[2]).max(), self.damper
        starts = []
        for times in (1.5, 5, 20):
            keys = {
                "viscous": {"coefficient": force / (force / coefficient) ** (1.5 / times), "exponent": 1.5 / times},
                "oil": {"coefficient": times * coefficient, "relief_force": 0.7 * force, "post_relief_ratio": 0.1},
                "friction": {"slip_force": 0.9 * force},
                "steel": {"stiffness": times * stiffness, "yield_force": 0.6 * force, "hardening": 0.3 / times},
            }.get(damper.kind, {"stiffness": stiffness / times, "coefficient": coefficient / times})
            if getattr(damper, "area", None) is not None:
                keys = {
                    key: max(damper.each(key)[self.place], 1e3) * times / 5
                    for key in ("storage_modulus", "loss_modulus")
                }
            if getattr(damper, "ultimate_ratio", None) is not None:
                keys["ultimate_ratio"] = 1.5
            if damper.law == "wen":
                keys["sharpness"] = 2.0
            # In series with a device's own spring, a brace could not be told from it.
            if damper.brace_stiffness is not None and damper.kind in ("viscous", "oil", "friction"):
                keys["brace_stiffness"] = 2 * times * stiffness
            starts.append(keys)
        return starts

    def _with(self, properties: dict[str, float]) -> Damper:
        """The entry with these properties. Where one differs by level, only the tested device's changes."""
        if any(len(set(self.damper.law_property(key))) > 1 for key in properties):
            lists: dict[str, Any] = {key: self.damper.law_property(key) for key in properties}
            for key, value in properties.items():
                lists[key][self.place] = value
            return self.damper.replace(**lists)
        return self.damper.replace(**properties)

    def fitted(self) -> tuple[Damper, list[str]]:
        """The fitted entry, and the keys that the loop hardly determines.

        It also settles the smoothing that `force` uses from then on.
        """
        fits = [self._least_squares(start) for start in self._initial_guesses()]
        best = min(fits, key=lambda each: self.misfit(self._with(each)))
        for _ in range(3):
            misfits = {pieces: self.misfit(self._with(best), self._smoothed(pieces)) for pieces in (0, *self._splines)}
            pieces = min(misfits, key=misfits.__getitem__)
            if not misfits[pieces] < _CLEARLY_BETTER * misfits[self._pieces]:
                break
            self._pieces, self._motion = pieces, self._smoothed(pieces)
            best = self._least_squares(best)
        for _ in range(3):
            best = self._least_squares(best, weights := self._weights(self._with(best)))
        return self._with({key: rounded(value, 4) for key, value in best.items()}), self._undetermined(best, weights)

    def _undetermined(self, best: dict[str, float], weights: np.ndarray) -> list[str]:
        """The properties whose change by a quarter, or by 0.1 if bounded, the others could make up for."""
        force, changes = self.force(self._with(best)), {}
        for key, value in best.items():
            step = (0.1 if value + 0.1 < _BOUNDED[key][1] else -0.1) if key in _BOUNDED else value / 4
            changes[key] = 10 * weights * (self.force(self._with({**best, key: value + step / 10})) - force)
        undetermined = []
        for key, change in changes.items():
            others = np.column_stack([0 * change, *(each for other, each in changes.items() if other != key)])
            left = change - others @ np.linalg.lstsq(others, change)[0]
            undetermined += [key] * bool(np.sqrt(np.mean(left**2)) < _LEAST_EFFECT * np.abs(self.measured).max())
        return undetermined

    def _resampled_motions(self) -> Iterator[Motion]:
        """Other motions that could have given the samples: the smoothing's residuals return with random signs."""
        time, deformation, velocity = self._motion
        if not self._pieces:  # differences and a cubic disagree at a corner, such as a triangular wave's
            slopes = np.interp(time, self._time, CubicSpline(self._time, self._deformation)(self._time, 1))
            yield from ((time, deformation, velocity + times * (slopes - velocity)) for times in (-3, 3))
            return
        noise, generator = self._deformation - deformation[:: self._parts], np.random.default_rng(0)
        run = max(len(noise) // (2 * self._pieces), 1)  # of samples with one sign, since noise may be filtered
        for _ in range(_NOISE_TRIALS):
            signs = np.repeat(generator.choice((-1, 1), len(noise) // run + 2), run)[generator.integers(run) :]
            left = spline_through(self._time, noise * signs[: len(noise)], self._pieces)
            for times in (-3, 3):  # the fit has taken up some of the noise, and rare errors do the most harm
                yield time, deformation + times * left(time), velocity + times * left(time, 1)

    def _weights(self, damper: Damper) -> np.ndarray:
        """(samples,): each one's weight in the fit, the inverse of its relative standard deviation."""
        force = self.force(damper)
        variance = np.mean([(self.force(damper, motion) - force) ** 2 for motion in self._resampled_motions()], axis=0)
        usual = np.median((force - self.measured) ** 2) + (1e-3 * np.abs(self.measured).max()) ** 2
        return 1 / np.sqrt(1 + variance / usual)

    def _least_squares(self, start: dict[str, float], weights: np.ndarray | float = 1.0) -> dict[str, float]:
        """The properties, in SI, that minimise the weighted squared error in force, searched from `start`."""
        keys, scale = list(start), np.abs(self.measured).max()

        def properties(x: np.ndarray) -> dict[str, float]:
            return {key: float(value if key in _BOUNDED else np.exp(value)) for key, value in zip(keys, x, strict=True)}

        def residuals(x: np.ndarray) -> np.ndarray:
            return weights * (self.force(self._with(properties(x))) - self.measured) / scale

        x = [start[key] if key in _BOUNDED else np.log(start[key]) for key in keys]
        bounds = np.array([_BOUNDED.get(key, (value - 12, value + 12)) for key, value in zip(keys, x, strict=True)])
        return properties(least_squares(residuals, x, bounds=tuple(bounds.T), diff_step=1e-5, max_nfev=60).x)
