"""What the studies share that judge layouts by histories over a suite."""

from collections.abc import Iterable
from typing import Annotated, Any

from damperstudio.language import joined, message
from damperstudio.model.dampers import Damper
from damperstudio.model.fields import Choice
from damperstudio.model.studies.base import Bounds, Components, ModelView, Study
from damperstudio.model.units import Dimension


class SuiteStudy(Study):
    live = False
    last_keys = ("combine", "bounds", "components", "direction", "angle", "records")

    combine: Annotated[
        str,
        Choice(
            "Result over records",
            "Take the largest of the records' peaks, or their mean. Codes allow the mean of seven or more.",
            ("max", "mean"),
        ),
    ] = "max"
    bounds: Bounds = False
    components: Components = "single"

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        """It judges as the last study did that has a drift limit."""
        judging = [study for study in model.studies if getattr(study, "drift_limit", None)]
        last = judging[-1:] if "drift_limit" in cls.specs() else []
        keys = {key: getattr(s, key) for s in last for key in ("drift_limit", "combine", "bounds") if hasattr(s, key)}
        if model.basis and cls.kind in ("compare", "members"):
            return {"level": model.basis.design_level.name, "bounds": True}
        return keys | ({"direction": model.dampers[0].direction} if model.dampers else {})

    @property
    def combination(self) -> str:
        """The part of a history's numbers that `combine` asks for."""
        return "envelope" if self.combine == "max" else "mean"

    def designs_by_mean(self, model: ModelView) -> bool:
        return self.combine == "mean"

    def records_in_words(self, model: ModelView) -> str:
        """Such as "7 records". Nothing if there is only one run."""
        paired = self.components == "pairs"
        count = len(self.records_in(model)) // (1 + paired)
        return message("{count} pairs of records" if paired else "{count} records", count=count) if count > 1 else ""

    def loading_in_words(self, model: ModelView) -> str:
        """The sentences that say what its numbers are taken over, each after a space."""
        sentences = []
        if records := self.records_in_words(model):
            sentences.append(
                message("Worst of {records}." if self.combine == "max" else "Mean of {records}.", records=records)
            )
        if self.bounds:
            sentences.append(message("Worst bound."))
        return joined(" ", ["", *sentences])

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        hidden = super().irrelevant_in(model)
        return hidden + ("components",) * ("direction" in hidden and self.components == "single")


def size_dimension(dampers: Iterable[Damper]) -> Dimension | None:
    """That of all their sizes, or None if they have several and so no total."""
    dimensions = {damper.size_dimension(place) for damper in dampers for place in range(len(damper.levels))}
    return dimensions.pop() if len(dimensions) == 1 else None
