"""Friction dampers' slip forces for a target displacement: by formula, corrected, and by nonlinear histories.

After Kim, Min, Lee and Park, "ATC-55 Based Friction Damper Design Procedure for Controlling Inelastic Seismic
Responses". docs/friction-design.md gives the steps.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.analysis.excitation import excitations
from damperstudio.analysis.pushover import capacity_numbers, demand_curves, mean_demand
from damperstudio.design.slip_formula import by_formula, correction
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.pushover import Capacity, push
from damperstudio.engine.solve import resampled, responses
from damperstudio.engine.structures import structure_of
from damperstudio.engine.system import Case, Signal
from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.devices import FrictionDamper
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.site import across
from damperstudio.model.studies.base import too_few_for_a_mean
from damperstudio.model.studies.friction_design import FrictionDesignStudy

_TOLERANCE = 0.002  # on the mean displacement
_MOST_TRIALS = 30


def run(inputs: Model, control: Control) -> Result:
    """Answers a friction design study, and proposes a scheme for each of the three forces that it finds."""
    study, (building,) = cast(FrictionDesignStudy, inputs.studies[0]), inputs.buildings
    capacity = push(building, study.direction, study.target_displacement, control)
    if capacity.gives_way:
        raise SolverError(
            message("the building gives way at {roof:.4g} mm, short of the target", roof=1000.0 * capacity.roof[-1])
        )
    numbers, notices = _by_formula(inputs, study, capacity, control)
    few = tuple(Notice(study.ref, text) for text in too_few_for_a_mean(len(inputs.records)) if inputs.records[1:])
    if inputs.records:
        trials = SlipTrials(
            building,
            study.direction,
            capacity,
            [excitation.signal for excitation in excitations(inputs.records)],
            control,
        )
        numbers["bare_displacement"] = bare = trials.mean_roof(0.0)
        if bare <= study.target_displacement:
            numbers = {key: value for key, value in numbers.items() if not key.endswith(("_force", "correction"))}
            numbers["statement"] = message("The bare building already meets the target.")
            return Result(inputs, numbers, notices=few)
        guess = (
            numbers.get("corrected_force")
            or 0.3 * capacity.stiffness * (bare - study.target_displacement) / capacity.factor
        )
        numbers["exact_force"] = trials.force_for(study.target_displacement, guess)
        numbers["curve"] = trials.curve(
            [numbers[key] for key in ("formula_force", "corrected_force") if key in numbers]
        )
    forces = {
        name: numbers[f"{name}_force"] for name in ("exact", "corrected", "formula") if f"{name}_force" in numbers
    }
    proposals = {
        name: replace(inputs, dampers=(slip_dampers(building, study.direction, capacity, force),), studies=())
        for name, force in forces.items()
    }
    return Result(inputs, numbers, notices=notices + few, proposals=proposals)


def _by_formula(
    inputs: Model, study: FrictionDesignStudy, capacity: Capacity, control: Control
) -> tuple[Tree, tuple[Notice, ...]]:
    """The formula's force and its correction, on the equivalent oscillator of the capacity curve.

    Displacements are reported at the roof in m, and forces at the base in N.
    """
    numbers, demand = capacity_numbers(capacity, study.target_displacement), mean_demand(inputs, control)
    period, fit = numbers["period"], capacity.bilinear(study.target_displacement)
    elastic = float(demand(np.array([capacity.omega]), np.array([capacity.damping]))[0])
    ductility, hardening = (study.target_displacement / fit.yield_displacement, fit.hardening) if fit else (1.0, 0.0)
    target = study.target_displacement / capacity.factor
    if hardening < 0:
        return {**numbers, "statement": message("The formula does not hold where P-delta makes the capacity fall.")}, ()
    steps = by_formula(study.linearisation, period, capacity.damping, ductility, hardening, target, demand)
    numbers |= {
        "elastic_displacement": capacity.factor * elastic,
        "ductility": ductility,
        "equivalent_period": steps.period,
        "hysteretic_damping": steps.hysteretic,
    }
    ratios = (capacity.damping, *([steps.required] if steps.required else []))
    numbers["demand"] = demand_curves(inputs, capacity, ratios, control)
    if steps.required is None or steps.force is None:
        return {**numbers, "statement": message("The formula cannot reach the target, even with critical damping.")}, ()
    numbers["required_damping"] = steps.required
    if steps.force <= 0:
        return {**numbers, "statement": message("The formula sees no need for a damper.")}, ()
    strength = fit.yield_displacement / capacity.factor / elastic if fit else None
    factor, outside = correction(study.linearisation, period, hardening, strength, steps.force / elastic)
    force = capacity.stiffness * steps.force
    numbers |= {"formula_force": force, "correction": factor, "corrected_force": factor * force}
    ref = inputs.buildings[0].ref
    return numbers, tuple(
        Notice(ref, message("the corrected force is in doubt: {reason}", reason=words)) for words in outside
    )


def slip_dampers(building: Building, direction: str, capacity: Capacity, base_force: float) -> FrictionDamper:
    """Rigid friction dampers at the mass centre, with slip forces in proportion to the main mode's storey shears.

    `base_force` is the first storey's, in N.
    """
    forces = base_force * np.maximum(capacity.storey_shears, 0)
    try:
        building.check_rigid(set(range(building.storeys + 1)))
    except ValueError as error:
        raise InputError(message("The friction design"), str(error)) from None
    place = {"direction": direction, "position": structure_of(building).mass_centre[across(direction)]}
    storeys = {"storeys": range(1, building.storeys + 1), "slip_force": forces if len(forces) > 1 else forces[0]}
    return FrictionDamper.from_keys({"name": "F", "building": building.name, **place, **storeys})


class SlipTrials:
    """Nonlinear histories of one building. `tried` has the mean peak roof displacement (m) by slip force (N)."""

    def __init__(
        self, building: Building, direction: str, capacity: Capacity, signals: Sequence[Signal], control: Control
    ) -> None:
        self.building, self.direction, self.capacity, self.signals, self.control = (
            building,
            direction,
            capacity,
            signals,
            control,
        )
        self.tried: dict[float, float] = {}

    def mean_roof(self, force: float) -> float:
        """The mean over the records of the roof's peak displacement in m, at this base slip force in N."""
        if force not in self.tried:
            system = assemble([self.building], [slip_dampers(self.building, self.direction, self.capacity, force)])
            roof = next(floors.dofs.stop - 1 for floors in system.floors if floors.axis == self.direction)
            cases = [Case(system, resampled(signal, system)) for signal in self.signals]
            loading = system.shaking(90.0 * (self.direction == "y"))
            peaks = [
                response.displacement[roof]
                for _, response in responses(cases, loading, False, self.control, motion_only=True)
            ]
            self.tried[force] = float(np.mean(np.sort(peaks)))
            self.control.report(len(self.tried), max(len(self.tried) + 1, 8))
        return self.tried[force]

    def force_for(self, target: float, guess: float) -> float:
        """The base slip force in N that gives a mean peak of `target` in m. Raises SolverError.

        It is the secant method on the logarithm of the displacement, which is nearly straight, kept inside any bracket.
        """
        low, high, previous, force = 0.0, np.inf, 0.0, guess
        for _ in range(_MOST_TRIALS):
            excess, before = (np.log(max(self.mean_roof(each), 1e-3 * target) / target) for each in (force, previous))
            low, high = (force, high) if excess > 0 else (low, force)
            if abs(excess) < _TOLERANCE:
                return force
            if high - low < 1e-3 * low:
                return high
            step = force - excess * (force - previous) / (excess - before) if excess != before else np.inf
            previous, force = (
                force,
                float(step if low < step < min(high, 4 * force) else min((low + high) / 2, 4 * force)),
            )
        raise SolverError(message("no slip force was found that meets the target"))

    def curve(self, more: list[float]) -> Tree:
        """Displacement against slip force, at every force tried and at some `more`."""
        for force in (*more, max(self.tried) / 2):
            self.mean_roof(force)
        forces = sorted(self.tried)
        return {"slip_force": np.array(forces), "displacement": np.array([self.tried[force] for force in forces])}
