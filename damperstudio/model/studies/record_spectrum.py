"""Response spectra and measures of records."""

from typing import Annotated

from damperstudio.language import message
from damperstudio.model.basis import MEASURES_OF_PAIRS
from damperstudio.model.buildings import Building
from damperstudio.model.design_spectra import DESIGN_SPECTRUM, DesignSpectrum
from damperstudio.model.fields import Numbers
from damperstudio.model.studies.base import Components, ModelView, Study
from damperstudio.model.units import PERCENT, TIME


class RecordSpectrumStudy(Study):
    kind = "record_spectrum"
    title = "Record spectra"
    unused = ("scheme", "direction")
    result_units = {
        **dict.fromkeys(("displacement", "pgd"), "m"),
        **dict.fromkeys(("pseudo_velocity", "pgv", "arias_intensity"), "m/s"),
        **dict.fromkeys(("pseudo_acceleration", "pga", "target", *MEASURES_OF_PAIRS), "m/s^2"),
        **dict.fromkeys(("periods", "significant_duration"), "s"),
        "damping_ratios": "1",
        "dominant_frequency": "Hz",
    }

    periods: Annotated[
        tuple[float, ...] | None,
        Numbers(
            "Periods",
            "The spectra are found at these. Empty gives 120 periods, from 0.02 to 10 s.",
            TIME,
            at_least=0,
            at_most=200,
            rare=True,
        ),
    ] = None
    damping_ratios: Annotated[
        tuple[float, ...],
        Numbers("Damping ratios", "A spectrum is found at each, usually just 5 %.", PERCENT, at_least=0, at_most=10),
    ] = (0.05,)
    design_spectrum: Annotated[DesignSpectrum | None, DESIGN_SPECTRUM] = None
    components: Components = "single"

    def buildings_in(self, model: ModelView) -> tuple[Building, ...]:
        return ()

    def lacks(self, model: ModelView) -> str | None:
        return self.unpaired(model) if model.records else message("needs a record, and the project has none")
