"""Inherent damping. It comes from the bare elastic building, and never acts on a device or a tuned mass."""

from typing import Annotated, Self

from damperstudio.language import message
from damperstudio.model.fields import Number, Numbers, PerLevel
from damperstudio.model.item import Part
from damperstudio.model.units import PERCENT, TIME


class Damping(Part):
    ratio: PerLevel

    def check_modes(self, count: int) -> None:
        """Raise ValueError if this does not fit a building with `count` modes."""

    def for_modes(self, count: int) -> Self:
        """The nearest damping that fits a building with `count` modes."""
        return self


class RayleighDamping(Damping):
    kind = "rayleigh"
    title = "Rayleigh"

    ratio: Annotated[
        float,
        Number(
            "Damping ratio",
            "This share of critical damping holds at the two modes or periods. It is usually 2 to 5 %.",
            PERCENT,
            at_least=0,
        ),
    ]
    modes: Annotated[
        tuple[int, int] | None,
        Numbers(
            "At modes",
            "These two modes get exactly this ratio. Giving them clears the periods.",
            at_least=1,
            whole=True,
            length=2,
        ),
    ] = None
    periods: Annotated[
        tuple[float, float] | None,
        Numbers(
            "At periods",
            "These two periods get exactly this ratio. Giving them clears the modes.",
            TIME,
            above=0,
            length=2,
        ),
    ] = None

    alternatives = ("modes", "periods")

    def check(self) -> None:
        if (self.modes is None) == (self.periods is None):
            raise ValueError(message("needs either modes or periods, and not both"))

    def check_modes(self, count: int) -> None:
        if self.modes and max(self.modes) > count:
            raise ValueError(
                message(
                    "damping is anchored at mode {mode}, but the building has only {count}",
                    mode=max(self.modes),
                    count=count,
                )
            )

    def for_modes(self, count: int) -> Self:
        return self.replace(modes=[min(mode, count) for mode in self.modes]) if self.modes else self


class ModalDamping(Damping):
    kind = "modal"
    title = "Modal"

    ratio: Annotated[
        PerLevel,
        Numbers(
            "Damping ratio",
            "Give one share of critical damping for all modes, or one for each. It is usually 2 to 5 %.",
            PERCENT,
            at_least=0,
            or_one=True,
        ),
    ]

    def check_modes(self, count: int) -> None:
        if isinstance(self.ratio, tuple) and len(self.ratio) != count:
            raise ValueError(
                message(
                    "damping ratio is a list of {length}, for {count} modes: give one number, or one for each",
                    length=len(self.ratio),
                    count=count,
                )
            )

    def for_modes(self, count: int) -> Self:
        if isinstance(self.ratio, tuple):
            return self.replace(ratio=(self.ratio + self.ratio[-1:] * count)[:count])
        return self


class StiffnessDamping(Damping):
    kind = "stiffness"
    title = "Stiffness-proportional"

    ratio: Annotated[
        float,
        Number(
            "Damping ratio",
            "This is the share of critical damping in the first mode. It is usually 2 to 5 %.",
            PERCENT,
            at_least=0,
        ),
    ]


DAMPING_KINDS = (RayleighDamping, ModalDamping, StiffnessDamping)
