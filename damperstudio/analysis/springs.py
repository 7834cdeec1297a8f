"""Dampers as plain springs, with no velocity terms: for a code's periods, and for its rerun without damping."""

from collections.abc import Mapping, Sequence

import numpy as np

from damperstudio.analysis.equivalent import linearised
from damperstudio.analysis.undamped import undamped_modes
from damperstudio.engine.assembly import assemble
from damperstudio.engine.materials import material_of
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.devices import ViscoelasticDamper
from damperstudio.model.model import Model

# A friction device on a rigid brace has no finite stiffness. It counts as this many times as stiff as its storey.
_STIFFEST = 10

_MUCH = 1 / 3  # of the mass of the mode that has most


def is_displacement_dependent(damper: Damper) -> bool:
    """Whether it yields or slips, so that its stiffness depends on its stroke."""
    return not damper.is_linear and not material_of(damper, damper.places()).is_viscous


def initial_stiffness(damper: Damper, model: Model) -> np.ndarray:
    """(levels,) in N/m: of one device with its brace, under a small and slow motion. A fluid device has none."""
    places, stiffness = damper.places(), np.zeros(len(damper.levels))
    stiffness[places] = material_of(damper, places).static_stiffness(damper.brace_flexibility()[places])
    if damper.kind == "friction" and damper.brace_stiffness is None:
        storeys = model.building(damper.building).storey_stiffness(damper.direction)
        stiffness = np.minimum(stiffness, _STIFFEST * storeys[np.array(damper.levels) - 1])
    return stiffness


def as_springs(dampers: Sequence[Damper], model: Model, effective: Mapping[str, np.ndarray]) -> tuple[Damper, ...]:
    """Each entry at its `effective` stiffness, (levels,) with its brace, or else at its initial one.

    A tuned mass keeps its spring and its mass.
    """
    springs: list[Damper] = []
    for damper in dampers:
        if not isinstance(damper, StoreyDamper):
            springs.append(damper.model_copy(update={"coefficient": 0.0}))
            continue
        stiffness = initial_stiffness(damper, model)
        if damper.name in effective:
            stiffness = np.where(effective[damper.name] > 0, np.minimum(effective[damper.name], stiffness), stiffness)
        place = {key: getattr(damper, key) for key in StoreyDamper.model_fields} | {"brace_stiffness": None}
        if stiffness.any():
            springs.append(ViscoelasticDamper.model_construct(**place, stiffness=tuple(stiffness), coefficient=0.0))
    return tuple(springs)


def fundamental_periods(buildings: Sequence[Building], springs: Sequence[Damper]) -> list[float]:
    """In s: for each building and plan axis, the period of the mode that has most of its mass.

    Where twist parts that mass between modes, the longest that has much of it is listed too. Tuned masses are left out.
    """
    system = linearised(assemble(buildings, [each for each in springs if isinstance(each, StoreyDamper)]), 1, 1, True)
    modes, periods = undamped_modes(system), []
    for building in buildings:
        is_own = np.array(modes.get("building", building.name)) == building.name
        for shares in (modes["mass_ratio"][axis] * is_own for axis in building.axes[:2]):
            periods += modes["period"][sorted({shares.argmax(), np.argmax(shares >= _MUCH * shares.max())})].tolist()
    return periods
