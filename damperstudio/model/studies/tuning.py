"""The best spring and dashpot for a tuned mass."""

from typing import Annotated, Any

from damperstudio.model.fields import Choice, Keys, Number, Reference
from damperstudio.model.studies.base import LinearStudy, ModelView
from damperstudio.model.units import ACCELERATION, FORCE, LENGTH, PERCENT, Dimension

_INPUTS = {
    ("force", "harmonic"): FORCE,
    ("ground", "harmonic"): ACCELERATION,
    ("force", "white_noise"): Dimension("a density of force", "{F}²·s", force=2),
    ("ground", "white_noise"): Dimension("a density of acceleration", "m²/s³"),
}
_INTENSITY_HELP = (
    "The input's amplitude, or its two-sided density per rad/s. It sets the size of the response and stroke."
)
_ONLY_NUMERICAL = ("objective", "stroke_limit", "frequency_range")


def input_dimension(keys: Keys, _: int = 0) -> Dimension:
    return _INPUTS[keys.get("excitation", "force"), keys.get("criterion", "white_noise")]


class TuningStudy(LinearStudy):
    kind = "tuning"
    title = "Tuned mass design"
    package = "design"
    unused = ("records", "angle")
    result_units = {
        **dict.fromkeys(("frequency_ratio", "damping_ratio", "response_ratio", "added_damping", "stroke_ratio"), "1"),
        **dict.fromkeys(("mass_ratios", "structural_damping", "shifts", "amplification", "bare_amplification"), "1"),
        **dict.fromkeys(("mass", "modal_mass"), "kg"),
        **dict.fromkeys(("displacement", "stroke"), "m"),
        "stiffness": "N/m",
        "coefficient": "N*s/m",
        "period": "s",
        "frequencies": "Hz",
    }

    building: Annotated[str, Reference("Building", "The one that carries the mass.", "building")]
    mass_ratio: Annotated[
        float, Number("Mass ratio", "Against the mode's mass at the damper.", PERCENT, at_least=1e-4, at_most=5)
    ]
    mode: Annotated[int, Number("Mode", "Of the bare building.", at_least=1, whole=True)] = 1
    floor: Annotated[int | None, Number("Floor", "Where the mass stands. Empty: the roof.", at_least=1, whole=True)] = (
        None
    )
    position: Annotated[float, Number("Position", "Its plan coordinate across its direction.", LENGTH)] = 0.0
    excitation: Annotated[
        str, Choice("Excitation", "A force at the damper, or ground motion.", ("force", "ground"))
    ] = "force"
    criterion: Annotated[
        str, Choice("Criterion", "The least RMS, or the lowest resonance peak.", ("white_noise", "harmonic"))
    ] = "white_noise"
    method: Annotated[
        str, Choice("Method", "The closed form ignores structural damping and other modes.", ("formula", "numerical"))
    ] = "formula"
    objective: Annotated[str, Choice("Reduce", "The response at the damper.", ("displacement", "acceleration"))] = (
        "displacement"
    )
    intensity: Annotated[float | None, Number("Input", _INTENSITY_HELP, input_dimension, above=0)] = None
    stroke_limit: Annotated[
        float | None, Number("Stroke limit", "RMS or amplitude, under that input.", LENGTH, above=0)
    ] = None
    frequency_range: Annotated[
        float,
        Number("Tune for ±", "Allow for the building's frequency being off by this.", PERCENT, at_least=0, at_most=0.3),
    ] = 0.0

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        if not model.buildings:
            raise ValueError("needs a building: add one first")
        return {"building": model.buildings[0].name, "mass_ratio": 0.02, "method": "numerical"}

    def check_in(self, model: ModelView) -> None:
        building = model.building(self.building)
        building.check_place("floor", self.floor or 1, self.direction)
        if self.mode > (modes := building.degrees_of_freedom):
            raise ValueError(f'mode {self.mode} is not there: building "{building.name}" has {modes}')

    def lacks(self, model: ModelView) -> str | None:
        if self.method == "formula":
            for key in _ONLY_NUMERICAL:
                if getattr(self, key) != type(self).model_fields[key].default:
                    return f"needs the numerical method for {key}: the formulas do not allow for it"
            if self.excitation == "ground" and self.mass_ratio >= 2:
                return "needs a mass ratio below 2, past which the formulas for ground motion have no answer"
        return (
            "needs an intensity, to hold the stroke against its limit"
            if self.stroke_limit and not self.intensity
            else None
        )

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        return super().irrelevant_in(model) + ("position",) * (not model.building(self.building).is_spatial)
