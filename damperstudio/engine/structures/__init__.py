"""The mechanics of each kind of building. Nothing outside this package asks which kind a building is.

To add a kind, write a `Structure` and list it in `STRUCTURES`.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from damperstudio.engine.control import SolverError
from damperstudio.engine.structures.base import Structure
from damperstudio.engine.structures.frame import FrameStructure
from damperstudio.engine.structures.imported.structure import ImportedStructure
from damperstudio.engine.structures.springs import PlanStructure, ShearStructure
from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.errors import InputError

# By the building's `kind`.
STRUCTURES: dict[str, Callable[[Any], Structure]] = {
    "shear": ShearStructure,
    "plan": PlanStructure,
    "frame": FrameStructure,
    "imported": ImportedStructure,
}
# Past this ratio of a building's highest frequency to its lowest, rounding swamps the lowest.
_WIDEST_SPREAD = 1e6


def _check_hinges(structure: Structure) -> None:
    try:
        if structure.hinges and not len(structure.hinges.elements):
            raise ValueError(
                message("is to yield, but no member has a strength; give yield_strength or plastic_moments")
            )
    except ValueError as error:
        raise InputError(structure.building.ref, str(error)) from None


@lru_cache(maxsize=8)
def structure_of(building: Building) -> Structure:
    """Kept, since a design tries many layouts of dampers in one building."""
    if cause := building.instability():
        raise InputError(building.ref, message("is unstable: {cause}", cause=cause))
    try:
        structure = STRUCTURES[building.kind](building)
        if building.p_delta and not structure.has_p_delta:
            structure.add_p_delta()
        if where := structure.buckling():
            raise InputError(
                building.ref, message("buckles under its own weight, {where}, before any record starts", where=where)
            )
        if structure.frequencies[0] * _WIDEST_SPREAD > structure.frequencies[-1]:
            _check_hinges(structure)
            return structure
    except np.linalg.LinAlgError:
        pass
    raise SolverError(
        message(
            'building "{building}" is unstable, or its stiffnesses or masses differ too widely to solve',
            building=building.name,
        )
    )
