"""Pushover analysis: a capacity curve, its bilinear idealisation, and the demand spectra to draw with it."""

from collections.abc import Callable
from typing import cast

import numpy as np

from damperstudio.analysis.ground import ground_motion, target_acceleration
from damperstudio.engine.control import Control
from damperstudio.engine.modal.spectra import spectral_displacement
from damperstudio.engine.pushover import Capacity, push
from damperstudio.language import message
from damperstudio.model.design_spectra import TableSpectrum
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.pushover import CapacityStudy, PushoverStudy

_USUAL_DRIFT = 0.015
_RATIOS = (0.05, 0.1, 0.2, 0.4)

# The mean spectral displacement at these circular frequencies and damping ratios.
Demand = Callable[[np.ndarray, np.ndarray], np.ndarray]


def run(inputs: Model, control: Control) -> Result:
    """Answers a pushover study of one bare building."""
    study, (building,) = cast(PushoverStudy, inputs.studies[0]), inputs.buildings
    target = study.target_displacement or _USUAL_DRIFT * float(building.each("height").sum())
    capacity = push(building, study.direction, target, control)
    numbers = capacity_numbers(capacity, target)
    words = message(
        "gives way at a roof displacement of {roof:.4g} mm, so its curve ends there", roof=1000.0 * capacity.roof[-1]
    )
    if inputs.records or study.design_spectrum:
        numbers["demand"] = demand_curves(inputs, capacity, _RATIOS, control)
    return Result(inputs, numbers, notices=(Notice(building.ref, words),) * capacity.gives_way)


def capacity_numbers(capacity: Capacity, target: float) -> Tree:
    """The curve of base shear (N) against roof displacement up to `target` (m), and its equivalent oscillator.

    If the building has yielded by then, the bilinear idealisation is given too.
    """
    roof, shear = capacity.up_to(target)
    numbers = {
        "roof_displacement": roof,
        "base_shear": shear,
        "period": 2 * np.pi / capacity.omega,
        "damping_ratio": capacity.damping,
        "participation_factor": capacity.factor,
        "effective_mass": capacity.mass,
    }
    if fit := capacity.bilinear(target):
        numbers |= {**fit._asdict(), "yield_shear": fit.yield_displacement * shear[1] / roof[1]}
    return numbers


def mean_demand(inputs: Model, control: Control) -> Demand:
    """The spectral displacement in m, as a function of ω in rad/s and damping ratio.

    It is that of the study's design spectrum, or else the mean of its records'.
    """
    if spectrum := cast(CapacityStudy, inputs.studies[0]).design_spectrum:
        return lambda omega, ratio: target_acceleration(spectrum, 2 * np.pi / omega, ratio) / omega**2
    motions = [ground_motion(record) for record in inputs.records]
    return lambda omega, ratio: np.mean([spectral_displacement(m, omega, ratio, control) for m in motions], axis=0)


def demand_curves(inputs: Model, capacity: Capacity, ratios: tuple[float, ...], control: Control) -> Tree:
    """Spectral displacements (ratios, periods) in m, at these damping ratios, around the building's period."""
    periods = 2 * np.pi / capacity.omega * np.geomspace(0.4, 3, 32)
    if isinstance(table := cast(CapacityStudy, inputs.studies[0]).design_spectrum, TableSpectrum):
        periods = np.clip(periods, table.periods[0], table.periods[-1])
    displacement = mean_demand(inputs, control)(2 * np.pi / periods, np.array(ratios)[:, None])
    return {"periods": periods, "damping_ratios": np.array(ratios), "displacement": displacement}
