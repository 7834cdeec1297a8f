"""A building's capacity curve, beside the demand."""

from typing import Annotated, Any

from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.design_spectra import DESIGN_SPECTRUM, DesignSpectrum
from damperstudio.model.fields import Number, Reference
from damperstudio.model.records import Record
from damperstudio.model.studies.base import ModelView, Study
from damperstudio.model.units import LENGTH


class CapacityStudy(Study):
    """What the studies that push one bare building share. A design spectrum stands in for the records."""

    unused = ("scheme", "angle")
    result_units = {
        **dict.fromkeys(("roof_displacement", "yield_displacement", "displacement", "elastic_displacement"), "m"),
        **dict.fromkeys(
            ("base_shear", "yield_shear", "formula_force", "corrected_force", "exact_force", "slip_force"), "N"
        ),
        **dict.fromkeys(("period", "periods", "equivalent_period"), "s"),
        **dict.fromkeys(("hardening", "participation_factor", "damping_ratio", "damping_ratios", "ductility"), "1"),
        **dict.fromkeys(("hysteretic_damping", "required_damping", "correction"), "1"),
        "bare_displacement": "m",
        "effective_mass": "kg",
    }

    building: Annotated[str, Reference("Building", "This building is pushed, with no dampers.", "building")]
    design_spectrum: Annotated[DesignSpectrum | None, DESIGN_SPECTRUM] = None

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        if not model.buildings:
            raise ValueError(message("needs a building: add one first"))
        return {"building": model.buildings[0].name}

    def buildings_in(self, model: ModelView) -> tuple[Building, ...]:
        return (model.building(self.building),)

    def records_in(self, model: ModelView) -> tuple[Record, ...]:
        return () if self.design_spectrum else super().records_in(model)

    def check_in(self, model: ModelView) -> None:
        model.building(self.building).check_place("floor", 1, self.direction)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        return super().irrelevant_in(model) + ("records",) * bool(self.design_spectrum)


class PushoverStudy(CapacityStudy):
    kind = "pushover"
    title = "Pushover"

    target_displacement: Annotated[
        float | None,
        Number("Target displacement", "The roof is pushed this far. Empty means 1.5 % of the height.", LENGTH, above=0),
    ] = None

    def lacks(self, model: ModelView) -> str | None:
        return None
