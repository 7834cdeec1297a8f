"""The best spring and dashpot for a tuned mass."""

from typing import Annotated, Any

from damperstudio.language import message
from damperstudio.model.fields import Choice, Keys, Number, Reference
from damperstudio.model.studies.base import LinearStudy, ModelView
from damperstudio.model.units import ACCELERATION, FORCE, LENGTH, PERCENT, Dimension

_INPUTS = {
    ("force", "harmonic"): FORCE,
    ("ground", "harmonic"): ACCELERATION,
    ("force", "white_noise"): Dimension(message("a density of force"), "{F}²·s", force=2),
    ("ground", "white_noise"): Dimension(message("a density of acceleration"), "m²/s³"),
}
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

    building: Annotated[str, Reference("Building", "This building carries the tuned mass.", "building")]
    mass_ratio: Annotated[
        float,
        Number(
            "Tuned mass ratio, μ",
            "This is the tuned mass over the mode's mass at the damper, usually 1 to 5 %.",
            PERCENT,
            at_least=1e-4,
            at_most=5,
        ),
    ]
    mode: Annotated[
        int,
        Number(
            "Target mode",
            "The mass is tuned to this mode of the bare building, usually the first.",
            at_least=1,
            whole=True,
        ),
    ] = 1
    floor: Annotated[
        int | None, Number("Floor", "The mass stands on this floor. Empty means the roof.", at_least=1, whole=True)
    ] = None
    position: Annotated[
        float,
        Number(
            "Position in plan", "This is its y if it acts along x, and its x if it acts along y.", LENGTH, rare=True
        ),
    ] = 0.0
    excitation: Annotated[
        str,
        Choice("Excitation", "The input is a force at the damper, as for wind, or ground motion.", ("force", "ground")),
    ] = "force"
    criterion: Annotated[
        str,
        Choice(
            "Tuning criterion",
            "White noise gives the least RMS response. Harmonic gives the lowest resonance peak.",
            ("white_noise", "harmonic"),
        ),
    ] = "white_noise"
    method: Annotated[
        str,
        Choice(
            "Method",
            "The formula ignores inherent damping and other modes. The numerical method allows for them.",
            ("formula", "numerical"),
        ),
    ] = "formula"
    objective: Annotated[
        str,
        Choice(
            "Response to reduce",
            "This response is minimised at the damper's floor.",
            ("displacement", "acceleration"),
            rare=True,
        ),
    ] = "displacement"
    intensity: Annotated[
        float | None,
        Number(
            "Input intensity",
            "This is the input's amplitude, or its two-sided density per rad/s. "
            "It sets the size of the response and the stroke.",
            input_dimension,
            above=0,
            rare=True,
        ),
    ] = None
    stroke_limit: Annotated[
        float | None,
        Number(
            "Allowable stroke",
            "This limits the stroke's RMS or amplitude under that input. Empty means no limit.",
            LENGTH,
            above=0,
            rare=True,
        ),
    ] = None
    frequency_range: Annotated[
        float,
        Number(
            "Frequency uncertainty",
            "The tuning allows for the building's frequency being off by this share, either way.",
            PERCENT,
            at_least=0,
            at_most=0.3,
            rare=True,
        ),
    ] = 0.0

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        if not model.buildings:
            raise ValueError(message("needs a building: add one first"))
        return {"building": model.buildings[0].name, "mass_ratio": 0.02, "method": "numerical"}

    def check_in(self, model: ModelView) -> None:
        building = model.building(self.building)
        building.check_place("floor", self.floor or 1, self.direction)
        if self.mode > (modes := building.degrees_of_freedom):
            raise ValueError(
                message(
                    'mode {mode} is not there: building "{name}" has {modes}',
                    mode=self.mode,
                    name=building.name,
                    modes=modes,
                )
            )

    def lacks(self, model: ModelView) -> str | None:
        if self.method == "formula":
            for key in _ONLY_NUMERICAL:
                if getattr(self, key) != type(self).model_fields[key].default:
                    return message("needs the numerical method for {key}: the formulas do not allow for it", key=key)
            if self.excitation == "ground" and self.mass_ratio >= 2:
                return message("needs a mass ratio below 2, past which the formulas for ground motion have no answer")
        return (
            message("needs an intensity, to hold the stroke against its limit")
            if self.stroke_limit and not self.intensity
            else None
        )

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        return super().irrelevant_in(model) + ("position",) * (not model.building(self.building).is_spatial)
