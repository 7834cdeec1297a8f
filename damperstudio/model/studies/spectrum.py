"""Peak response estimated from spectra, each complex mode at its own damping."""

from typing import Annotated

from damperstudio.model.design_spectra import DESIGN_SPECTRUM, DesignSpectrum
from damperstudio.model.fields import Choice
from damperstudio.model.records import Record
from damperstudio.model.studies.base import LINEAR_UNITS, LinearStudy, ModeCount, ModelView, Participation


class ModalStudy(LinearStudy):
    """The keys of any study that combines modal peaks."""

    alternatives = ("modes", "participation")

    design_spectrum: Annotated[DesignSpectrum | None, DESIGN_SPECTRUM] = None
    combination: Annotated[
        str,
        Choice(
            "Modal combination",
            "CCQC is CQC for complex modes. It adds velocity terms, correlations and overdamped roots to SRSS.",
            ("ccqc", "srss"),
            rare=True,
        ),
    ] = "ccqc"
    modes: ModeCount = None
    participation: Participation = None

    def designs_by_mean(self, model: ModelView) -> bool:
        """A placement does, where it stops at a drift limit."""
        return len(self.records_in(model)) > 1 and bool(getattr(self, "drift_limit", None))


class SpectrumStudy(ModalStudy):
    kind = "spectrum"
    title = "Response spectrum"
    result_units = LINEAR_UNITS

    def records_in(self, model: ModelView) -> tuple[Record, ...]:
        return () if self.design_spectrum else super().records_in(model)

    def lacks(self, model: ModelView) -> str | None:
        return None if self.design_spectrum and model.buildings else super().lacks(model)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        return super().irrelevant_in(model) + ("records",) * bool(self.design_spectrum)
