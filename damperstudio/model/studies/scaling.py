"""Choosing and scaling a suite of records for a design spectrum."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np

from damperstudio.language import message
from damperstudio.model.basis import FEWEST_FOR_A_MEAN, MEASURES_OF_PAIRS, takes_pairs
from damperstudio.model.buildings import Building
from damperstudio.model.design_spectra import DESIGN_SPECTRUM, Asce7Spectrum, DesignSpectrum
from damperstudio.model.errors import Ref
from damperstudio.model.fields import Choice, Number, Numbers
from damperstudio.model.item import free_name
from damperstudio.model.records import Record
from damperstudio.model.studies.base import AnyModel, Components, ModelView, Study
from damperstudio.model.units import ACCELERATION, TIME


class ScalingStudy(Study):
    kind = "scaling"
    title = "Suite scaling"
    package = "design"
    unused = ("scheme", "direction")
    adoption = "Use this suite"
    result_units = {
        **dict.fromkeys(("pseudo_acceleration", "mean", "target", "pga"), "m/s^2"),
        **dict.fromkeys(("scale", "misfit", "least_cover", "cover", "largest_error"), "1"),
        **dict.fromkeys(("periods", "period_range", "dt"), "s"),
        **dict.fromkeys(("acceleration", "original"), "m/s^2"),
        **dict.fromkeys(("velocity", "pgv", "final_velocity"), "m/s"),
        **dict.fromkeys(("displacement", "pgd", "final_displacement"), "m"),
    }

    source: Annotated[
        str,
        Choice("Choose from", "Records come from the project, or from the program's library.", ("project", "library")),
    ] = "project"
    number: Annotated[
        int | None,
        Number(
            "Number of records",
            "This many records, or pairs, are chosen: those nearest in shape to the target. Empty keeps all.",
            at_least=1,
            whole=True,
        ),
    ] = None
    per_earthquake: Annotated[
        int | None,
        Number(
            "Maximum per earthquake",
            "At most this many records, or pairs, come from one earthquake. Empty means no limit.",
            at_least=1,
            whole=True,
        ),
    ] = None
    design_spectrum: Annotated[DesignSpectrum | None, DESIGN_SPECTRUM] = None
    period_range: Annotated[
        tuple[float, float] | None,
        Numbers(
            "Scaling period range",
            "The suite is held against the target between these periods, usually 0.2 and 1.5 times the first. "
            "Empty takes the design basis's.",
            TIME,
            above=0,
            at_most=100,
            length=2,
        ),
    ] = None
    components: Components = "single"
    measure: Annotated[
        str,
        Choice(
            "Spectrum of a pair",
            "The spectra of a pair's two components are combined in this way.",
            MEASURES_OF_PAIRS,
            rare=True,
        ),
    ] = "srss"
    method: Annotated[
        str,
        Choice(
            "Scaling method",
            "Scale so that the mean covers the target over the range, to the target at one period, to a PGA, "
            "or by a factor. Match reshapes each record to the target.",
            ("range", "period", "pga", "factor", "match"),
        ),
    ] = "range"
    cover: Annotated[
        float | None,
        Number(
            "Minimum mean / target",
            "The suite's mean spectrum must reach this multiple of the target. Empty means 1, or the design basis's.",
            above=0,
            rare=True,
        ),
    ] = None
    period: Annotated[
        float | None,
        Number(
            "Scaling period",
            "Each record meets the target at this period, usually the building's first.",
            TIME,
            above=0,
            at_most=100,
        ),
    ] = None
    pga: Annotated[
        float | None,
        Number(
            "Scale to PGA",
            "Each record is scaled to this peak ground acceleration. Empty takes the target's.",
            ACCELERATION,
            above=0,
        ),
    ] = None
    factor: Annotated[
        float, Number("Scale factor", "Every record, as it was read, is multiplied by this.", above=0)
    ] = 1.0

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        if model.basis:
            count = model.basis.rules.least_records or FEWEST_FOR_A_MEAN
            return {"source": "library", "number": max(count, FEWEST_FOR_A_MEAN), "per_earthquake": 2}
        period = 2 * np.pi / model.buildings[0].rough_first_mode("x")[0] if model.buildings else 1.0
        few = {"source": "library", "number": 7} if len(model.records) < 3 else {}
        spectrum = Asce7Spectrum.from_keys(Asce7Spectrum.starter_keys(model))
        return {
            "design_spectrum": spectrum,
            "period_range": [float(f"{share * period:.2g}") for share in (0.2, 1.5)],
            **few,
        }

    def check(self) -> None:
        if self.period_range and self.period_range[0] >= self.period_range[1]:
            raise ValueError(message("period_range must rise"))

    def check_in(self, model: ModelView) -> None:
        """Its direction has no effect."""

    def uses_basis(self, model: ModelView) -> bool:
        """With no design spectrum of its own, it takes the basis's, and its pairs, measure, cover and range."""
        return self.design_spectrum is None

    def is_paired(self, model: ModelView) -> bool:
        return takes_pairs(model) if self.uses_basis(model) and model.buildings else self.components == "pairs"

    def inherited(self, model: ModelView) -> dict[str, Any]:
        if model.basis is None:
            return {}
        keys: dict[str, Any] = {"period_range": self.period_range or model.basis.period_range}
        if self.uses_basis(model):
            keys |= {"components": "pairs" if self.is_paired(model) else "single", "measure": model.basis.pair_measure}
        return keys

    def buildings_in(self, model: ModelView) -> tuple[Building, ...]:
        """They count only where they set the range of periods."""
        has_range = self.period_range or (model.basis and model.basis.period_range)
        return model.buildings if self.uses_basis(model) and not has_range else ()

    def suite_cautions(self, model: ModelView) -> Iterator[str]:
        """It warns of the records that it chooses, when it runs."""
        yield from ()

    def default_records(self, model: ModelView) -> tuple[Record, ...]:
        """It chooses a suite, and so looks beyond the present one."""
        return tuple(record for record in model.records if not (self.method == "match" and record.matched_from))

    def records_in(self, model: ModelView) -> tuple[Record, ...]:
        """Unscaled, so that adopting the result neither makes it stale nor scales anything twice."""
        records = super().records_in(model) if self.source == "project" else ()
        return tuple(record.model_copy(update={"scale": None, "pga": None}) for record in records)

    def lacks(self, model: ModelView) -> str | None:
        if self.method == "period" and self.period is None:
            return message("needs the period to scale at")
        if self.uses_basis(model) and model.basis is None:
            return message("needs a design_spectrum, or a design basis")
        if not (self.period_range or self.inherited(model).get("period_range") or self.buildings_in(model)):
            return message("needs a period_range")
        if self.source == "project" and not model.records:
            return message("needs a record, and the project has none")
        return self.unpaired(model)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        others = {"range": "cover", "period": "period", "pga": "pga", "factor": "factor"}
        hidden = tuple(key for method, key in others.items() if method != self.method.replace("match", "range"))
        hidden += ("measure",) * (self.uses_basis(model) or self.components == "single")
        return super().irrelevant_in(model) + hidden + ("records",) * (self.source == "library")

    def adopted(self, model: AnyModel, proposal: ModelView) -> tuple[AnyModel, Ref]:
        """The records get their scales, and become the project's suite in place of any earlier one."""
        records, suite = {record.name: record.replace(in_suite=False) for record in model.records}, []
        for record in proposal.records:
            if record.name in records and records[record.name].motion != record.motion:
                same = (r.name for r in model.records if record.bundled and r.bundled == record.bundled)
                record = record.replace(name=next(same, None) or free_name(record.name, records))
            records[record.name] = record
            suite.append(record.replace(in_suite=True))
        # Pairs go by order, so the suite's records fill their places in the order proposed.
        members, ordered = {record.name for record in suite}, iter(suite)
        listed = tuple(next(ordered) if name in members else record for name, record in records.items())
        return model.edited(records=listed, basis=model.basis and model.basis.replace(records=None)), self.ref
