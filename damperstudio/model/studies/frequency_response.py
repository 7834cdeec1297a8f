"""Steady response to harmonic ground motion, or to a harmonic force on a floor."""

from typing import Annotated

from damperstudio.language import message
from damperstudio.model.fields import Choice, Number, Numbers, Reference
from damperstudio.model.studies.base import LINEAR_UNITS, LinearStudy, ModelView
from damperstudio.model.units import FREQUENCY


class FrequencyResponseStudy(LinearStudy):
    kind = "frequency_response"
    title = "Frequency response"
    unused = ("records",)
    result_units = LINEAR_UNITS

    excitation: Annotated[
        str, Choice("Excitation", "The input is ground acceleration, or a force on a floor.", ("ground", "force"))
    ] = "ground"
    building: Annotated[
        str | None, Reference("Building", "The force acts on this building. By default it is the first.", "building")
    ] = None
    floor: Annotated[
        int | None, Number("Floor", "The force acts on this floor. Empty means the roof.", at_least=1, whole=True)
    ] = None
    frequencies: Annotated[
        tuple[float, ...] | None,
        Numbers(
            "Frequencies",
            "The response is found at these. Empty gives a grid that finds every peak.",
            FREQUENCY,
            above=0,
            rare=True,
        ),
    ] = None

    def loaded_floor(self, model: ModelView) -> tuple[str, int]:
        building = model.building(self.building) if self.building else model.buildings[0]
        return building.name, self.floor or building.storeys

    def unit_of(self, path: tuple[str, ...], inputs: ModelView) -> str:
        if path[-1] == "frequencies":
            return "Hz"
        return f"({super().unit_of(path, inputs)})/({'N' if self.excitation == 'force' else 'm/s^2'})"

    def check_in(self, model: ModelView) -> None:
        super().check_in(model)
        if self.excitation == "force" and model.buildings:
            name, floor = self.loaded_floor(model)
            model.building(name).check_place("floor", floor, self.direction)
            if self.angle:
                raise ValueError(message("angle is for ground motion; a force acts along its direction"))

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        return super().irrelevant_in(model) + (("building", "floor") if self.excitation == "ground" else ("angle",))
