"""The law of each kind of damper. Register a new kind with `device_law`."""

from functools import singledispatch

import numpy as np

from damperstudio.engine.laws import Bilinear, Coulomb, KelvinVoigt, Law, PowerLaw, Relief, SkeletonShift
from damperstudio.model.dampers import Damper
from damperstudio.model.devices import (
    FrictionDamper,
    OilDamper,
    SteelDamper,
    TunedMass,
    ViscoelasticDamper,
    ViscousDamper,
)

_NO_ULTIMATE = 1e30


@singledispatch
def device_law(damper: Damper, places: np.ndarray) -> Law:
    """The law of the devices at `places`, which are positions in the entry's levels."""
    raise NotImplementedError(damper.kind)


@device_law.register
def _viscous(damper: ViscousDamper, places: np.ndarray) -> Law:
    (coefficient,) = _properties(damper, places, "coefficient")
    if damper.exponent == 1:
        return KelvinVoigt(np.zeros(len(places)), coefficient)
    (exponent,) = _properties(damper, places, "exponent")
    return KelvinVoigt(np.zeros(len(places)), coefficient) if (exponent == 1).all() else PowerLaw(coefficient, exponent)


@device_law.register
def _oil(damper: OilDamper, places: np.ndarray) -> Law:
    return Relief(*_properties(damper, places, "coefficient", "relief_force", "post_relief_ratio"))


@device_law.register
def _friction(damper: FrictionDamper, places: np.ndarray) -> Law:
    return Coulomb(*_properties(damper, places, "slip_force"))


@device_law.register
def _steel(damper: SteelDamper, places: np.ndarray) -> Law:
    stiffness, yield_force, hardening = _properties(damper, places, "stiffness", "yield_force", "hardening")
    if damper.rule == "bilinear":
        return Bilinear(stiffness, yield_force, hardening)
    ratio = _NO_ULTIMATE if damper.ultimate_ratio is None else damper.each("ultimate_ratio")[places]
    return SkeletonShift(stiffness, yield_force, hardening, ratio * yield_force)


@device_law.register
def _viscoelastic(damper: ViscoelasticDamper, places: np.ndarray) -> Law:
    return KelvinVoigt(*(values[places] for values in damper.spring_and_dashpot()))


@device_law.register
def _tuned_mass(damper: TunedMass, places: np.ndarray) -> Law:
    return KelvinVoigt(*_properties(damper, places, "stiffness", "coefficient"))


def _properties(damper: Damper, places: np.ndarray, *keys: str) -> list[np.ndarray]:
    return [damper.each(key)[places] for key in keys]


def brace_flexibility(damper: Damper, places: np.ndarray) -> np.ndarray:
    return np.zeros(len(places)) if damper.brace_stiffness is None else 1 / damper.each("brace_stiffness")[places]
