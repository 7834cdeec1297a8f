"""The slip force that holds a building to a target displacement."""

from typing import Annotated, Any

from damperstudio.model.fields import Choice, Number
from damperstudio.model.studies.base import ModelView
from damperstudio.model.studies.pushover import CapacityStudy
from damperstudio.model.units import LENGTH

LINEARISATIONS = ("atc55", "atc40", "fema440")


class FrictionDesignStudy(CapacityStudy):
    kind = "friction_design"
    title = "Friction design"
    package = "design"

    target_displacement: Annotated[
        float, Number("Target displacement", "The roof's mean peak displacement is held to this.", LENGTH, above=0)
    ]
    linearisation: Annotated[
        str,
        Choice(
            "Linearisation", "This method gives the yielding building's equivalent period and damping.", LINEARISATIONS
        ),
    ] = "atc55"

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        keys = super().starter_keys(model)
        return {**keys, "target_displacement": float(f"{0.002 * model.buildings[0].each('height').sum():.2g}")}

    def lacks(self, model: ModelView) -> str | None:
        return None if self.design_spectrum else super().lacks(model)
