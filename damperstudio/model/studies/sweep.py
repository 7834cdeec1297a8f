"""A rotating-mass exciter, stepped through frequencies."""

from typing import Annotated, Any

import numpy as np

from damperstudio.language import message
from damperstudio.model.fields import Choice, Number, Numbers, Reference
from damperstudio.model.studies.base import ModelView, Study
from damperstudio.model.units import FREQUENCY, MASS_MOMENT

_MOST_FREQUENCIES = 500


class SweepStudy(Study):
    kind = "sweep"
    title = "Exciter sweep"
    unused = ("records", "angle")
    result_units = {
        **dict.fromkeys(("drift_amplitude", "displacement_amplitude"), "m"),
        "frequencies": "Hz",
        "force": "N",
        "amplitude_per_force": "m/N",
        "cycle_energy": "J",
    }

    building: Annotated[str, Reference("Building", "This building carries the exciter.", "building")]
    floor: Annotated[int, Number("Floor", "The exciter stands at this floor's centre of mass.", at_least=1, whole=True)]
    mass_moment: Annotated[
        float,
        Number("Eccentric moment, m₀r", "This is the exciter's rotating mass times its radius.", MASS_MOMENT, above=0),
    ]
    frequencies: Annotated[
        tuple[float, ...], Numbers("Frequencies", "Each frequency is run from rest.", FREQUENCY, above=0)
    ]
    method: Annotated[
        str,
        Choice(
            "Method",
            "History integrates in time, and shows the equivalent linear answer beside its own.",
            ("history", "equivalent_linear"),
        ),
    ] = "history"

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        if not model.buildings:
            raise ValueError(message("needs a building: add one first"))
        building = model.buildings[0]
        frequencies = building.rough_first_mode("x")[0] / (2 * np.pi) * np.geomspace(0.6, 2, 25)
        return {
            "building": building.name,
            "floor": building.storeys,
            "mass_moment": float(f"{3e-4 * building.each('mass').sum():.1g}"),
            "frequencies": [float(f"{frequency:.3g}") for frequency in frequencies],
        }

    def check(self) -> None:
        if len(self.frequencies) > _MOST_FREQUENCIES:
            raise ValueError(
                message(
                    "has {count} frequencies, and the limit is {limit}",
                    count=len(self.frequencies),
                    limit=_MOST_FREQUENCIES,
                )
            )

    def check_in(self, model: ModelView) -> None:
        model.building(self.building).check_place("floor", self.floor, self.direction)
