"""Schemes side by side, against the engineer's limits."""

from typing import Annotated, NamedTuple

from damperstudio.language import message
from damperstudio.model.dampers import Damper
from damperstudio.model.fields import Keys, Number, References, borrowed
from damperstudio.model.studies.base import LINEAR_UNITS, AtLevel, DriftLimit, ModelView
from damperstudio.model.studies.suite import SuiteStudy, size_dimension
from damperstudio.model.units import ACCELERATION, FORCE, NUMBER, PERCENT, Dimension


class Criterion(NamedTuple):
    """One that is `at_least` has a least value in place of a limit. The total's dimension is each scheme's own."""

    label: str
    dimension: Dimension
    limit_key: str
    at_least: bool = False


CRITERIA = {
    "peak_drift_ratio": Criterion(message("Drift ratio"), PERCENT, "drift_limit"),
    "peak_acceleration": Criterion(message("Floor acceleration"), ACCELERATION, "acceleration_limit"),
    "base_shear": Criterion(message("Base shear"), FORCE, "shear_limit"),
    "residual_drift_ratio": Criterion(message("Residual drift ratio"), PERCENT, "residual_limit"),
    "added_damping": Criterion(message("Added damping"), PERCENT, "least_added_damping", at_least=True),
    "energy_share": Criterion(message("Energy in dampers"), PERCENT, "least_energy_share", at_least=True),
    "devices": Criterion(message("Devices"), NUMBER, "device_limit"),
    "total": Criterion(message("Total size"), NUMBER, "total_limit"),
    "force_sum": Criterion(message("Sum of device forces"), FORCE, "force_sum_limit"),
}


class CompareStudy(SuiteStudy):
    kind = "compare"
    title = "Comparison"
    unused = ("scheme",)
    result_units = {**LINEAR_UNITS, "passed": "1"}

    schemes: Annotated[
        tuple[str, ...] | None,
        References("Schemes", "These are compared, and by default all are. The bare building is always run.", "scheme"),
    ] = None
    level: AtLevel = None
    drift_limit: DriftLimit = None
    acceleration_limit: Annotated[
        float | None,
        Number(
            "Allowable acceleration",
            "This limits any floor's acceleration, at its centre of mass. Empty means no limit.",
            ACCELERATION,
            above=0,
        ),
    ] = None
    shear_limit: Annotated[
        float | None,
        Number("Allowable base shear", "This limits any building's base shear. Empty means no limit.", FORCE, above=0),
    ] = None
    residual_limit: Annotated[
        float | None,
        Number(
            "Allowable residual drift",
            "This limits the drift ratio that is left after shaking. Empty means no limit.",
            PERCENT,
            above=0,
            below=1,
            rare=True,
        ),
    ] = None
    least_added_damping: Annotated[
        float | None,
        Number(
            "Minimum added damping",
            "The added damping ratio, found from the dampers' energy, must reach this. Empty means no limit.",
            PERCENT,
            above=0,
            rare=True,
        ),
    ] = None
    least_energy_share: Annotated[
        float | None,
        Number(
            "Minimum energy share",
            "The dampers must take this share of the input energy. Empty means no limit.",
            PERCENT,
            above=0,
            at_most=1,
            rare=True,
        ),
    ] = None
    device_limit: Annotated[
        int | None,
        Number(
            "Maximum devices",
            "A scheme may have this many devices. Empty means no limit.",
            at_least=1,
            whole=True,
            rare=True,
        ),
    ] = None
    total_limit: Annotated[
        float | None,
        Number(
            "Maximum total size",
            "This limits Σ count × size, where all sizes have one unit. Empty means no limit.",
            borrowed,
            above=0,
            rare=True,
        ),
    ] = None
    force_sum_limit: Annotated[
        float | None,
        Number(
            "Maximum sum of forces",
            "This limits Σ count × peak force, which sets the price. Empty means no limit.",
            FORCE,
            above=0,
            rare=True,
        ),
    ] = None

    def dampers_in(self, model: ModelView) -> tuple[Damper, ...]:
        return tuple(damper for damper in model.dampers if self.schemes is None or damper.scheme in self.schemes)

    def keys_in(self, model: ModelView) -> Keys:
        return {**super().keys_in(model), "dimension": size_dimension(self.dampers_in(model)) or NUMBER}

    def dimension_of(self, criterion: str, scheme: str, model: ModelView) -> Dimension:
        if criterion == "total":
            return size_dimension(damper for damper in model.dampers if damper.scheme == scheme) or NUMBER
        return CRITERIA[criterion].dimension

    def unit_of(self, path: tuple[str, ...], inputs: ModelView) -> str:
        if path[-1] == "value":
            return self.dimension_of(path[-2], path[1], inputs).plain
        return super().unit_of(path, inputs)

    def lacks(self, model: ModelView) -> str | None:
        if self.total_limit and size_dimension(self.dampers_in(model)) is None:
            return message("needs dampers whose sizes have one unit for its total_limit; force_sum_limit suits any")
        return super().lacks(model)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        mixed = not self.total_limit and size_dimension(self.dampers_in(model)) is None
        return super().irrelevant_in(model) + ("total_limit",) * mixed
