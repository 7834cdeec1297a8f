"""Choosing the storeys in which to put dampers."""

from typing import Annotated, Any

from damperstudio.language import message
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.fields import Choice, Flag, Number, References
from damperstudio.model.psd import PSD, WhiteNoise
from damperstudio.model.records import Record
from damperstudio.model.studies.base import LINEAR_UNITS, ModelView
from damperstudio.model.studies.spectrum import ModalStudy
from damperstudio.model.units import PERCENT

METHODS = ("spectrum", "random", "index", "history")


class PlacementStudy(ModalStudy):
    kind = "placement"
    title = "Placement"
    package = "design"
    live = False
    unused = ("scheme",)
    result_units = {
        **LINEAR_UNITS,
        **dict.fromkeys(("order", "modes_used"), "1"),
        "roof_displacement": "m",
        "control_index": "%",
    }

    dampers: Annotated[
        tuple[str, ...],
        References("Dampers", "These dampers are added together. Their storeys are the candidates.", "damper"),
    ]
    method: Annotated[
        str,
        Choice(
            "Method",
            "Dampers go where drift is largest: by spectrum, by random response, "
            "or all at once by the bare building's index. History uses exact runs, with swaps.",
            METHODS,
        ),
    ] = "spectrum"
    number: Annotated[
        int | None,
        Number(
            "Number to place",
            "Placing stops after this many. Empty goes on to the allowable drift.",
            at_least=1,
            at_most=500,
            whole=True,
        ),
    ] = None
    drift_limit: Annotated[
        float | None,
        Number(
            "Allowable drift",
            "Placing stops when the drift ratio is within this. Empty goes on to the number to place.",
            PERCENT,
            above=0,
            below=1,
        ),
    ] = None
    repeat: Annotated[
        int,
        Number(
            "Maximum per storey",
            "A storey may be chosen this many times.",
            at_least=1,
            at_most=20,
            whole=True,
            rare=True,
        ),
    ] = 1
    drift_from: Annotated[
        str,
        Choice(
            "Drift from",
            "Either each mode's drift is combined, or the combined displacements are subtracted, "
            "which hides higher modes.",
            ("modes", "displacements"),
            rare=True,
        ),
    ] = "modes"
    psd: Annotated[WhiteNoise | None, PSD] = None
    compare: Annotated[
        bool,
        Flag(
            "Compare methods",
            "The spectrum, random and index methods are all run, and each is scored by exact histories.",
            rare=True,
        ),
    ] = False

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        damper = next((d for d in model.dampers if isinstance(d, StoreyDamper) and d.storeys), None)
        if damper is None:
            raise ValueError(message("needs a damper entry whose storeys are the candidates: add one first"))
        number = max(len(damper.levels) // 2, 1)
        return {"dampers": [damper.name], "direction": damper.direction, "number": number, "compare": True}

    def check(self) -> None:
        if self.number is None and self.drift_limit is None:
            raise ValueError(message("needs a number or a drift_limit to stop at"))

    def dampers_in(self, model: ModelView) -> tuple[Damper, ...]:
        """The entries to place, and any others of their schemes, which stay as they are."""
        schemes = {model.damper(name).scheme for name in self.dampers}
        return tuple(damper for damper in model.dampers if damper.scheme in schemes)

    def candidates(self, model: ModelView) -> list[int]:
        entries = map(model.damper, self.dampers)
        return sorted({level for d in entries for level, there in zip(d.levels, d.present(), strict=True) if there})

    @property
    def scored(self) -> bool:
        """Whether layouts are run under exact histories."""
        return self.compare or self.method == "history"

    def records_in(self, model: ModelView) -> tuple[Record, ...]:
        by_records = self.scored or (self.method != "random" and not self.design_spectrum)
        return super().records_in(model) if by_records else ()

    def lacks(self, model: ModelView) -> str | None:
        entries = [model.damper(name) for name in self.dampers]
        if any(entry.level_key != "storeys" for entry in entries) or len({entry.building for entry in entries}) > 1:
            return message("needs dampers that are all in the storeys of one building")
        if (self.number or 1) > (room := self.repeat * len(self.candidates(model))):
            return message(
                "needs room for {count}, and its dampers' storeys have room for {room}",
                count=self.number or 1,
                room=room,
            )
        if self.method == "random" and self.psd is None:
            return message("needs a psd for the random method")
        by_records = self.scored or (self.method != "random" and not self.design_spectrum)
        return message("needs a record, and the project has none") if by_records and not model.records else None
