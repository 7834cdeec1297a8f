"""Designs a tuned mass damper for one mode of a building. docs/tuned-mass.md gives the method.

After Roh, Kang and Kim, "The Properties of Optimal Passive Tuned Mass Dampers".
"""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.analysis.equivalent import linear_system
from damperstudio.design.absorber import (
    CHART_DAMPING,
    CHART_MASS_RATIOS,
    PrimaryStructure,
    Tuning,
    chart,
    closed_form,
    optimum,
    ratio_grid,
)
from damperstudio.engine.control import Control
from damperstudio.engine.modal.statespace import StateSpace
from damperstudio.engine.modal.stationary import around_resonances, transfer
from damperstudio.engine.structures import structure_of
from damperstudio.engine.system import Loading
from damperstudio.language import message
from damperstudio.model.devices import TunedMass
from damperstudio.model.errors import InputError
from damperstudio.model.item import free_name
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.tuning import TuningStudy

_SHIFTS = np.linspace(0.85, 1.15, 13)
_UNDAMPED = 1e-9


def run(inputs: Model, control: Control) -> Result:
    """Answers a tuning study, and proposes the scheme with the tuned mass added."""
    study = cast(TuningStudy, inputs.studies[0])
    design = _Design(inputs, study, control)
    tuning = design.tune()
    if tuning is None:
        words = message("No tuning keeps the stroke within its limit. A larger mass has a smaller stroke.")
        return Result(inputs, {"statement": words}, notices=design.notices)
    numbers = design.numbers(tuning)
    keys = {key: numbers[key] for key in ("mass", "stiffness", "coefficient")}
    place = {
        "building": study.building,
        "floors": [design.floor],
        "direction": study.direction,
        "position": study.position,
    }
    scheme = {"scheme": inputs.dampers[0].scheme} if inputs.dampers else {}
    damper = TunedMass.from_keys({"name": free_name("TMD", inputs.names("damper")), **scheme, **place, **keys})
    proposal = replace(inputs, dampers=(*inputs.dampers, damper), studies=())
    return Result(inputs, numbers, notices=design.notices, proposals={"design": proposal})


class _Design:
    """One tuning study. The mass ratio is taken against the modal mass, with the mode scaled to 1 at the damper."""

    def __init__(self, inputs: Model, study: TuningStudy, control: Control) -> None:
        self.study, self.control, self.building = study, control, inputs.building(study.building)
        self.floor = study.floor or self.building.storeys
        self.kind = study.excitation == "ground", study.criterion == "harmonic"
        point = structure_of(self.building).floor_motion(study.direction, study.position)[self.floor]
        natural, band = self._find_mode(point)
        self.mass = study.mass_ratio * self.modal_mass

        system, self.notices = linear_system(inputs, inputs.dampers)
        if study.mass_ratio > CHART_MASS_RATIOS[-1]:
            self.notices += (
                Notice(self.building.ref, message("the mass ratio is beyond the paper's charts, which end at 50 %")),
            )
        space, force = StateSpace(system), np.zeros((1, system.size))
        first = next(floors.dofs.start for floors in system.floors if floors.building == study.building)
        force[0, first : first + len(point)] = point
        roots = space.modes.roots[space.modes.roots.imag > 0]
        self.damped = bool((-roots.real > _UNDAMPED * roots.imag).all())
        omega = np.unique(np.r_[natural * ratio_grid(study.mass_ratio), around_resonances(space)])
        loadings = Loading(force, 0 * force), *([system.shaking(study.azimuth)] if self.kind[0] else [])
        at_point = [
            transfer(space, space.inputs(each)[:, 0], omega, control)[:, space.u] @ force[0] for each in loadings
        ]
        self.primary = PrimaryStructure(
            omega, at_point[0], at_point[-1], (omega > band[0]) & (omega < band[1]), natural, *self.kind
        )
        self._shifts = 1 + study.frequency_range * np.linspace(-1, 1, 7 if study.frequency_range else 1)
        self._without = np.array([self.primary.measure(0, (1, 1), study.objective, shift) for shift in self._shifts])

    def _find_mode(self, point: np.ndarray) -> tuple[float, tuple[float, float]]:
        """Sets the modal mass (kg) and damping ratio. `point` (m,) gives the damper's displacement from the building's.

        Returns the mode's frequency, and a band half way to the nearest other modes that move the point, in rad/s.
        """
        structure = structure_of(self.building)
        damping, omega, shapes = structure.damping, structure.frequencies, structure.mode_shapes
        ordinates, natural = point @ shapes, float(omega[self.study.mode - 1])
        same, observable = np.isclose(omega, natural, rtol=1e-8), ordinates**2 > 1e-3 * (ordinates**2).max()
        if (ordinates[same] ** 2).sum() < 1e-6 * (ordinates**2).max():
            cause = message(
                "mode {mode} does not move where the mass would be; mode {first} is the first that does",
                mode=self.study.mode,
                first=int(observable.argmax()) + 1,
            )
            raise InputError(self.building.ref, cause)
        self.modal_mass = float(1 / (ordinates[same] ** 2).sum())
        shape = shapes[:, same] @ ordinates[same] * self.modal_mass
        self.structural_damping = float(shape @ damping @ shape / (2 * natural * self.modal_mass))
        # A neighbour within the mass's own reach shares the band.
        reach = 1 + 2 * math.sqrt(self.study.mass_ratio)
        below, above = omega[observable & (omega * reach < natural)], omega[observable & (omega > natural * reach)]
        return natural, (
            math.sqrt(natural * below.max(initial=0)),
            math.sqrt(natural * above.min(initial=25 * natural)),
        )

    def _worst(self, tuning: Tuning, what: str) -> float:
        """Over the range of frequencies: the stroke as it is, and the objective against its value without the mass."""
        measures = np.array([self.primary.measure(self.mass, tuning, what, shift) for shift in self._shifts])
        return float((measures if what == "stroke" else measures / self._without).max())

    def tune(self) -> Tuning | None:
        """The optimal frequency and damping ratios. None if no tuning keeps the stroke within its limit."""
        study = self.study
        start = closed_form(min(study.mass_ratio, 1) if study.method == "numerical" else study.mass_ratio, *self.kind)
        if study.method == "formula":
            return start
        limit = study.stroke_limit / self._input_scale if study.stroke_limit else math.inf
        low, high = self.primary.omega[self.primary.band][[0, -1]] / self.primary.natural

        def cost(tuning: Tuning) -> float:
            self.control.check()
            excess = max(self._worst(tuning, "stroke") / limit, 1) if study.stroke_limit else 1
            off_band = max(low / tuning[0], tuning[0] / high, 1)  # or it would leave for a mode that matters more
            return self._worst(tuning, study.objective) * float(min(excess * off_band, 1e6)) ** 20

        best = optimum(cost, start)
        return best if self._worst(best, "stroke") <= limit * 1.001 else None

    @property
    def _input_scale(self) -> float:
        """The factor on a response to the unit input."""
        intensity = self.study.intensity or 1.0
        return intensity if self.kind[1] else math.sqrt(intensity)

    def numbers(self, tuning: Tuning) -> Tree:
        """The results in SI: the device's properties, its effect, and curves of response, detuning and optima."""
        study, primary, mass, own = self.study, self.primary, self.mass, tuning[0] * self.primary.natural

        def ratio(shift: float) -> float:
            with_it, without = (primary.measure(each, tuning, study.objective, shift) for each in (mass, 0))
            return with_it / without if self.damped else 0.0

        displacement, stroke = (primary.measure(mass, tuning, what) for what in ("displacement", "stroke"))
        # The damping that would give the mode alone as small an RMS under a white force.
        alone = PrimaryStructure.oscillator(study.mass_ratio, self.structural_damping, False, False)
        effective = np.pi / 2 / alone.measure(study.mass_ratio, tuning, "displacement") ** 2
        shown = (primary.omega > 0.4 * primary.natural) & (primary.omega < 1.6 * primary.natural)
        curves = [np.abs(primary.respond(each, tuning)[study.objective]) for each in (mass, 0)]
        unit = (
            abs(primary.response[0])
            if study.objective == "displacement"
            else 1
            if primary.ground
            else 1 / self.modal_mass
        )
        optima = dict(zip(("frequency_ratio", "damping_ratio", "response_ratio"), chart(*self.kind), strict=True))
        return {
            "frequency_ratio": tuning[0],
            "damping_ratio": tuning[1],
            "response_ratio": ratio(1),
            "mass": mass,
            "stiffness": mass * own**2,
            "coefficient": 2 * tuning[1] * mass * own,
            "period": 2 * np.pi / primary.natural,
            "modal_mass": self.modal_mass,
            "structural_damping": self.structural_damping,
            "added_damping": effective - self.structural_damping,
            "stroke_ratio": stroke / displacement,
            **(
                {"displacement": self._input_scale * displacement, "stroke": self._input_scale * stroke}
                if study.intensity
                else {}
            ),
            "curve": {
                "frequencies": primary.omega[shown] / (2 * np.pi),
                "amplification": curves[0][shown] / (unit or 1),
                "bare_amplification": curves[1][shown] / (unit or 1),
            },
            "detuning": {"shifts": _SHIFTS - 1, "response_ratio": np.array([ratio(shift) for shift in _SHIFTS])},
            "chart": {
                "mass_ratios": np.array(CHART_MASS_RATIOS),
                "structural_damping": np.array(CHART_DAMPING),
                **optima,
            },
        }
