"""Stationary response to random shaking."""

from typing import Annotated, Any

from damperstudio.language import message
from damperstudio.model.fields import Reference
from damperstudio.model.item import Nested
from damperstudio.model.psd import PSD, ForceSpectrum, KanaiTajimi, WhiteNoise
from damperstudio.model.studies.base import LINEAR_UNITS, AccelerationLimit, LinearStudy, ModelView


class RandomStudy(LinearStudy):
    kind = "random"
    title = "Random response"
    unused = ("records",)
    result_units = LINEAR_UNITS

    psd: Annotated[
        WhiteNoise | ForceSpectrum,
        Nested(
            "Input spectral density",
            "This is the spectral density of ground motion, or of floor forces.",
            (*PSD.kinds, ForceSpectrum),
        ),
    ]
    building: Annotated[
        str | None, Reference("Forces act on", "The forces load this building. By default it is the first.", "building")
    ] = None
    acceleration_limit: AccelerationLimit = None

    def lacks(self, model: ModelView) -> str | None:
        # These are no faults of the keys, because in the window they can only be changed one after another.
        if isinstance(psd := self.psd, ForceSpectrum) and model.buildings:
            building = model.building(self.building or model.buildings[0].name)
            if len(psd.frequencies) != len(psd.density_per_hz):
                return message("needs as many densities as frequencies")
            if psd.shape and len(psd.shape) != building.storeys:
                return message("needs a shape with {storeys} factors, one for each floor", storeys=building.storeys)
            if self.angle or self.direction not in building.axes:
                return message("needs its forces along an axis of the building")
        return super().lacks(model)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        return super().irrelevant_in(model) + ("building",) * (not isinstance(self.psd, ForceSpectrum))

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        return {"psd": KanaiTajimi.from_keys(KanaiTajimi.starter_keys(model))}
