"""Power spectral densities of ground acceleration, and of floor forces."""

from typing import Annotated, Any

from damperstudio.language import message
from damperstudio.model.fields import Number, Numbers
from damperstudio.model.item import Nested, Part
from damperstudio.model.units import CIRCULAR_FREQUENCY, FREQUENCY, PERCENT, Dimension

_DENSITY = Dimension(message("a density of acceleration"), "m²/s³")
_FORCE_DENSITY = Dimension(message("a density of force"), "{F}²/Hz", force=2)


class WhiteNoise(Part):
    kind = "white"
    title = "White noise"

    intensity: Annotated[
        float, Number("Intensity, S₀", "This is the two-sided spectral density, per rad/s.", _DENSITY, above=0)
    ]

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        return {"intensity": 0.007}

    @property
    def soil(self) -> tuple[float, float] | None:
        return None


class KanaiTajimi(WhiteNoise):
    kind = "kanai_tajimi"
    title = "Kanai-Tajimi"

    omega: Annotated[
        float,
        Number(
            "Soil frequency",
            "This is the circular frequency of the soil's filter, about 15.6 rad/s for firm ground.",
            CIRCULAR_FREQUENCY,
            above=0,
        ),
    ]
    ratio: Annotated[
        float,
        Number(
            "Soil damping",
            "This is the damping ratio of the soil's filter, about 60 % for firm ground.",
            PERCENT,
            above=0,
        ),
    ]

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        return {"intensity": 0.007, "omega": 15.6, "ratio": 0.6}

    @property
    def soil(self) -> tuple[float, float] | None:
        return self.omega, self.ratio


class ForceSpectrum(Part):
    """One random force, shared out among floors."""

    kind = "force"
    title = "Floor forces"

    frequencies: Annotated[
        tuple[float, ...],
        Numbers("Frequencies", "List them in rising order. The density is zero outside them.", FREQUENCY, above=0),
    ]
    density_per_hz: Annotated[
        tuple[float, ...],
        Numbers(
            "Spectral density",
            "Give the one-sided density per Hz at each frequency. It is straight between them on log axes.",
            _FORCE_DENSITY,
            above=0,
        ),
    ]
    shape: Annotated[
        tuple[float, ...] | None,
        Numbers(
            "Floor factors", "Give a factor on the force for each floor, lowest first. Empty loads the roof alone."
        ),
    ] = None

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        return {"frequencies": [0.01, 0.1, 10], "density_per_hz": [1e11, 1e11, 1e7]}

    def check(self) -> None:
        if len(self.frequencies) < 2 or list(self.frequencies) != sorted(set(self.frequencies)):
            raise ValueError(message("needs two or more frequencies, rising"))


PSD = Nested(
    "Input spectral density", "This is the spectral density of ground acceleration.", (KanaiTajimi, WhiteNoise)
)
