"""Design spectra, as pseudo-acceleration. Their factors are from public implementations, and each can be overridden."""

from typing import Annotated, Any

import numpy as np

from damperstudio.language import message
from damperstudio.model.fields import Choice, Flag, Number, Numbers
from damperstudio.model.item import Nested, Part
from damperstudio.model.units import ACCELERATION, GRAVITY, TIME

# Fa and Fv at S = 0.1, 0.2 and 0.3.
_KDS_SITES = {
    "S1": ((1.12, 1.12, 1.12), (0.84, 0.84, 0.84)),
    "S2": ((1.4, 1.4, 1.3), (1.5, 1.4, 1.3)),
    "S3": ((1.7, 1.5, 1.3), (1.7, 1.6, 1.5)),
    "S4": ((1.6, 1.4, 1.2), (2.2, 2.0, 1.8)),
    "S5": ((1.8, 1.3, 1.3), (3.0, 2.7, 2.4)),
}
# S, TB and TC for the spectra of type 1 and of type 2.
_EUROCODE_GROUNDS = {
    "A": ((1.0, 0.15, 0.4), (1.0, 0.05, 0.25)),
    "B": ((1.2, 0.15, 0.5), (1.35, 0.05, 0.25)),
    "C": ((1.15, 0.2, 0.6), (1.5, 0.1, 0.25)),
    "D": ((1.35, 0.2, 0.8), (1.8, 0.1, 0.3)),
    "E": ((1.4, 0.15, 0.5), (1.6, 0.05, 0.25)),
}


class DesignSpectrum(Part):
    def acceleration(self, periods: np.ndarray, ratio: np.ndarray | float = 0.05) -> np.ndarray:
        """In m/s². Other damping than 5 % follows FEMA 440, held to between 1 and 100 %. Raises ValueError.

        A rigid oscillator moves with the ground at any damping. So below the plateau, the change that damping makes
        to the plateau shrinks in proportion to the period, and a straight rise stays straight.
        """
        percent = 100 * np.clip(ratio, 0.01, 1)
        factor = np.where(np.isclose(percent, 5), 1, (5.6 - np.log(percent)) / 4)
        ordinates, (corner, plateau) = self._at_five_percent(periods), self._plateau()
        return ordinates + (factor - 1) * np.minimum(ordinates, plateau * periods / corner)

    def _at_five_percent(self, periods: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _plateau(self) -> tuple[float, float]:
        """The period at which it starts, and its acceleration at 5 % damping."""
        raise NotImplementedError


def _two_period(periods: np.ndarray, short: float, one_second: float, long_period: float) -> np.ndarray:
    safe = np.maximum(periods, 1e-9)
    rising = short * (0.4 + 3 * periods * short / one_second)
    return np.minimum(np.minimum(rising, short), one_second / safe * np.minimum(1, long_period / safe))


class Asce7Spectrum(DesignSpectrum):
    kind = "asce7"
    title = "ASCE 7"

    sds: Annotated[
        float, Number("SDS", "This is the design spectral acceleration at short periods.", ACCELERATION, above=0)
    ]
    sd1: Annotated[
        float, Number("SD1", "This is the design spectral acceleration at one second.", ACCELERATION, above=0)
    ]
    tl: Annotated[float, Number("Long period, TL", "This is the long-period transition period.", TIME, above=0)]

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        return {"sds": GRAVITY, "sd1": 0.6 * GRAVITY, "tl": 8}

    def _at_five_percent(self, periods: np.ndarray) -> np.ndarray:
        return _two_period(periods, self.sds, self.sd1, self.tl)

    def _plateau(self) -> tuple[float, float]:
        return 0.2 * self.sd1 / self.sds, self.sds


class KdsSpectrum(DesignSpectrum):
    kind = "kds"
    title = "KDS 41 17 00"

    s: Annotated[
        float,
        Number(
            "Ground acceleration, S",
            "The effective ground acceleration is 0.22 g in zone I and 0.14 g in zone II, or is read from the map.",
            ACCELERATION,
            above=0,
        ),
    ]
    site: Annotated[str, Choice("Site class", "The site class sets Fa and Fv.", tuple(_KDS_SITES))]
    deep_stiff_soil: Annotated[
        bool,
        Flag(
            "Deep stiff soil",
            "On S4, with rock deeper than 20 m under soil of Vs ≥ 360 m/s, the code's Fv is multiplied by 0.8.",
            rare=True,
        ),
    ] = False
    rock_depth_unknown: Annotated[
        bool,
        Flag(
            "Rock depth unknown",
            "On S5, where the depth to rock is not known, the code's Fa and Fv are multiplied by 1.1.",
            rare=True,
        ),
    ] = False
    fa: Annotated[
        float | None,
        Number(
            "Site coefficient, Fa", "This amplifies short periods. Empty takes the code's value.", above=0, rare=True
        ),
    ] = None
    fv: Annotated[
        float | None,
        Number(
            "Site coefficient, Fv",
            "This amplifies the period of one second. Empty takes the code's value.",
            above=0,
            rare=True,
        ),
    ] = None
    tl: Annotated[
        float,
        Number("Long period, TL", "This is the long-period transition period, usually 5 s.", TIME, above=0, rare=True),
    ] = 5.0

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        return {"s": 0.22 * GRAVITY, "site": "S4"}

    def check(self) -> None:
        for key, site in (("deep_stiff_soil", "S4"), ("rock_depth_unknown", "S5")):
            if getattr(self, key) and self.site != site:
                raise ValueError(
                    message("{key} is a rule for site {wanted}, not {site}", key=key, wanted=site, site=self.site)
                )

    def site_factors(self) -> tuple[float, float]:
        """Fa and Fv. The two site rules are those of clause 4.2.2(2) and (3), and act on the code's factors only."""
        rules = np.array([1, 0.8 if self.deep_stiff_soil else 1]) * (1.1 if self.rock_depth_unknown else 1)
        fa, fv = rules * [np.interp(self.s / GRAVITY, (0.1, 0.2, 0.3), row) for row in _KDS_SITES[self.site]]
        return self.fa or fa, self.fv or fv

    def ordinates(self) -> tuple[float, float]:
        """SDS and SD1, in m/s²."""
        fa, fv = self.site_factors()
        return 2 / 3 * 2.5 * fa * self.s, 2 / 3 * fv * self.s

    def _at_five_percent(self, periods: np.ndarray) -> np.ndarray:
        return _two_period(periods, *self.ordinates(), self.tl)

    def _plateau(self) -> tuple[float, float]:
        sds, sd1 = self.ordinates()
        return 0.2 * sd1 / sds, sds


class EurocodeSpectrum(DesignSpectrum):
    kind = "ec8"
    title = "Eurocode 8"

    ag: Annotated[
        float,
        Number(
            "Ground acceleration, ag",
            "This is the design ground acceleration on ground of type A.",
            ACCELERATION,
            above=0,
        ),
    ]
    ground: Annotated[str, Choice("Ground type", "The ground type sets S, TB and TC.", tuple(_EUROCODE_GROUNDS))]
    type: Annotated[
        int,
        Number(
            "Spectrum type", "Type 1 is for large earthquakes, and type 2 for small.", at_least=1, at_most=2, whole=True
        ),
    ] = 1
    s: Annotated[
        float | None,
        Number(
            "Soil factor, S", "This multiplies the whole spectrum. Empty takes the code's value.", above=0, rare=True
        ),
    ] = None
    tb: Annotated[
        float | None,
        Number("Corner period, TB", "The plateau starts here. Empty takes the code's value.", TIME, above=0, rare=True),
    ] = None
    tc: Annotated[
        float | None,
        Number("Corner period, TC", "The plateau ends here. Empty takes the code's value.", TIME, above=0, rare=True),
    ] = None
    td: Annotated[
        float | None,
        Number(
            "Corner period, TD",
            "Constant displacement starts here. Empty takes the code's value.",
            TIME,
            above=0,
            rare=True,
        ),
    ] = None

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        return {"ag": 0.3 * GRAVITY, "ground": "C"}

    def _factors(self) -> list[float]:
        usual = (*_EUROCODE_GROUNDS[self.ground][self.type - 1], (2.0, 1.2)[self.type - 1])
        return [given or default for given, default in zip((self.s, self.tb, self.tc, self.td), usual, strict=True)]

    def check(self) -> None:
        if (corners := self._factors()[1:]) != sorted(corners):
            raise ValueError(message("needs tb, tc and td in rising order, not {corners}", corners=corners))

    def acceleration(self, periods: np.ndarray, ratio: np.ndarray | float = 0.05) -> np.ndarray:
        soil, tb, tc, td = self._factors()
        plateau, safe = 2.5 * np.maximum(0.55, np.sqrt(10 / (5 + 100 * np.asarray(ratio)))), np.maximum(periods, 1e-9)
        falling = plateau * np.minimum(1, tc / safe) * np.minimum(1, td / safe)
        return self.ag * soil * np.where(periods < tb, 1 + (plateau - 1) * periods / tb, falling)


class TableSpectrum(DesignSpectrum):
    kind = "table"
    title = "Own table"

    periods: Annotated[
        tuple[float, ...],
        Numbers("Periods", "List them in rising order. A spreadsheet's column can be pasted.", TIME, at_least=0),
    ]
    accelerations: Annotated[
        tuple[float, ...],
        Numbers(
            "Spectral accelerations",
            "Give one for each period, at 5 % damping. The spectrum is linear between them.",
            ACCELERATION,
            above=0,
        ),
    ]

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        in_g = np.array([0.4, 1, 1, 0.6, 0.3, 0.15, 0.05])
        return {"periods": [0, 0.12, 0.6, 1, 2, 4, 10], "accelerations": GRAVITY * in_g}

    def check(self) -> None:
        if len(self.periods) < 2 or (np.diff(self.periods) <= 0).any():
            raise ValueError(message("needs two or more periods, rising"))

    def _at_five_percent(self, periods: np.ndarray) -> np.ndarray:
        # Not a fault of the keys, because in the window the two lists can only be changed one after the other.
        if len(self.periods) != len(self.accelerations):
            raise ValueError(
                message(
                    "has {count} periods and {other} accelerations",
                    count=len(self.periods),
                    other=len(self.accelerations),
                )
            )
        for period in (periods.min(), periods.max()):
            if not self.periods[0] * (1 - 1e-9) <= period <= self.periods[-1] * (1 + 1e-9):
                raise ValueError(
                    message(
                        "runs from {first:g} to {last:g} s, but {period:.3g} s is needed",
                        first=self.periods[0],
                        last=self.periods[-1],
                        period=period,
                    )
                )
        return np.interp(periods, self.periods, self.accelerations)

    def _plateau(self) -> tuple[float, float]:
        """Where the table reaches its peak. If it starts there, a fifth of the corner period, as in the codes."""
        periods, ordinates = np.array(self.periods), np.array(self.accelerations)
        first = int(np.argmax(ordinates >= 0.99 * ordinates.max()))
        corner = periods[first] if first else 0.2 * (periods * ordinates).max() / ordinates.max()
        return float(corner), float(ordinates.max())


DESIGN_SPECTRUM = Nested(
    "Design spectrum",
    "Choose a code's spectrum, or give your own table.",
    (Asce7Spectrum, EurocodeSpectrum, KdsSpectrum, TableSpectrum),
)
