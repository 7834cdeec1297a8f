"""One device on a test rig."""

from typing import Annotated, Any

import numpy as np

from damperstudio.language import message
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import Ref
from damperstudio.model.fields import Flag, Number, Numbers, Reference
from damperstudio.model.series import Series, SeriesColumn, SeriesSpec
from damperstudio.model.studies.base import AnyModel, ModelView, Study
from damperstudio.model.units import FORCE, FREQUENCY, LENGTH, TIME

_MOST_CYCLES = 2000
_TIME = r"^t$|time|clock|시간|시각|時間|时间|時刻|zeit|tiempo|temps|tempo|zaman|время"
_DEFORMATION = (
    r"^[dux]$|disp|deform|stroke|position|lvdt|변위|변형|変位|変形|位移|变形|weg\b|verschieb|verform|desplaz|d[eé]plac"
    r"|spostam|desloc|перемещ|deplasman|yer ?de[gğ]i[sş]|carrera|corsa|行程|ストローク|스트로크|деформац"
)
_FORCE = (
    r"^[fpq]$|force|load|shear|하중|힘|력$|荷重|荷载|载荷|力$|kraft|fuerza|carga|for[zç]a|effort|kuvvet"
    r"|сила|усилие|нагрузка|\byük\b|荷載|載重|\bcharge|carico"
)
_LOOP = (
    SeriesColumn("time", TIME, _TIME, required=False, rising=True),
    SeriesColumn("deformation", LENGTH, _DEFORMATION),
    SeriesColumn("force", FORCE, _FORCE),
)


class CyclicStudy(Study):
    kind = "cyclic"
    title = "Cyclic test"
    unused = ("scheme", "direction", "records")
    adoption = "Use the fitted properties"
    result_units = {
        **dict.fromkeys(("amplitude", "deformation"), "m"),
        **dict.fromkeys(("force", "fitted_force"), "N"),
        **dict.fromkeys(("damping_ratio", "misfit", "fitted_misfit", "force_sign"), "1"),
        "cycle_energy": "J",
        "secant_stiffness": "N/m",
        "equivalent_coefficient": "N*s/m",
    }

    damper: Annotated[str, Reference("Damper", "One device of this damper is tested, with its brace.", "damper")]
    level: Annotated[
        int | None,
        Number("Storey or floor", "The device here is tested. Empty takes the first.", at_least=1, whole=True),
    ] = None
    amplitudes: Annotated[
        tuple[float, ...],
        Numbers("Amplitudes", "Sine waves of these amplitudes are applied in turn, from zero.", LENGTH, above=0),
    ]
    cycles: Annotated[
        int, Number("Cycles", "This many cycles are run at each amplitude, usually 3 to 5.", at_least=1, whole=True)
    ]
    frequency: Annotated[
        float,
        Number("Frequency", "The sine waves have this frequency, usually the building's first.", FREQUENCY, above=0),
    ]
    measured: Annotated[
        Series | None,
        SeriesSpec("Measured loop", "Import a test's force against deformation, with time if rate matters.", _LOOP, 10),
    ] = None
    fit: Annotated[bool, Flag("Fit to the loop", "The device's properties are fitted to the measured loop.")] = True

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        if not model.dampers:
            raise ValueError(message("needs a damper to test: add one first"))
        return {"damper": model.dampers[0].name, "amplitudes": [0.005, 0.01, 0.02], "cycles": 3, "frequency": 1}

    def check(self) -> None:
        if self.cycles * len(self.amplitudes) > _MOST_CYCLES:
            raise ValueError(
                message(
                    "has {count} cycles in all, and the limit is {limit}",
                    count=self.cycles * len(self.amplitudes),
                    limit=_MOST_CYCLES,
                )
            )
        if self.measured and not (np.ptp(self.measured["deformation"]) and np.ptp(self.measured["force"])):
            raise ValueError(message("measured has a force or a deformation that never changes"))

    def dampers_in(self, model: ModelView) -> tuple[Damper, ...]:
        return (model.damper(self.damper),)

    def place_in(self, model: ModelView) -> int | None:
        """The tested device's position among its entry's levels."""
        damper = model.damper(self.damper)
        return next((int(p) for p in np.flatnonzero(damper.present()) if self.level in (None, damper.levels[p])), None)

    def lacks(self, model: ModelView) -> str | None:
        if self.place_in(model) is not None:
            return None
        if self.level:
            return message(
                'needs a device, and "{damper}" has none at level {level}', damper=self.damper, level=self.level
            )
        return message('needs a device, and "{damper}" has none', damper=self.damper)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        return super().irrelevant_in(model) + ("fit",) * (self.measured is None)

    def adopted(self, model: AnyModel, proposal: ModelView) -> tuple[AnyModel, Ref]:
        (fitted,) = proposal.dampers
        return model.edited(dampers=tuple(fitted if d.name == fitted.name else d for d in model.dampers)), fitted.ref
