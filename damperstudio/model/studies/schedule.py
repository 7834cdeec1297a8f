"""What to order from the maker."""

from typing import Annotated, Any

from damperstudio.language import message
from damperstudio.model.fields import Flag, Number
from damperstudio.model.studies.base import LINEAR_UNITS, Bounds, ModelView
from damperstudio.model.studies.suite import SuiteStudy
from damperstudio.model.units import PERCENT


class ScheduleStudy(SuiteStudy):
    kind = "schedule"
    title = "Damper schedule"
    live = True
    result_units = {**LINEAR_UNITS, "type": "1", "count": "1", "least_brace_stiffness": "N/m", "period": "s"}

    margin: Annotated[
        float,
        Number(
            "Design margin",
            "This share is added to each peak force, stroke and velocity.",
            PERCENT,
            at_least=0,
            at_most=3,
        ),
    ] = 0.2
    both_directions: Annotated[
        bool,
        Flag("Both directions", "The shaking is also run at right angles, and the worse is taken for each device."),
    ] = True
    bounds: Bounds = True

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        return {"margin": 0} if model.basis else super().starter_keys(model)

    def uses_basis(self, model: ModelView) -> bool:
        """With a basis and no records of its own, it is of the strongest level."""
        return model.basis is not None and self.records is None

    def turns_in(self, model: ModelView) -> tuple[float, ...]:
        """The angles of shaking, from `direction`."""
        across = self.both_directions and any(building.is_spatial for building in model.buildings)
        return (self.angle, (self.angle + 90) % 360) if across else (self.angle,)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        hidden = super().irrelevant_in(model)
        hidden += ("bounds", "direction", "angle") * self.uses_basis(model)
        return hidden + ("both_directions",) * ("direction" in hidden)

    def unit_of(self, path: tuple[str, ...], inputs: ModelView) -> str:
        return super().unit_of((*path[:-1], path[-1].removeprefix("design_")), inputs)

    def lacks(self, model: ModelView) -> str | None:
        if not any(damper.present().any() for damper in self.dampers_in(model)):
            return message("needs a scheme that has devices")
        return super().lacks(model)
