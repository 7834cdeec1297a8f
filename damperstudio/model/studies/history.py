"""Time histories."""

from typing import Annotated, Any

import numpy as np

from damperstudio.language import message
from damperstudio.model.fields import MAX_STOREYS, Choice, Number, Reference
from damperstudio.model.records import Record
from damperstudio.model.series import Series, SeriesColumn, SeriesSpec
from damperstudio.model.studies.base import (
    LINEAR_UNITS,
    AccelerationLimit,
    AtLevel,
    Bounds,
    Components,
    Condensation,
    DriftLimit,
    ModeCount,
    ModelView,
    Participation,
    Study,
)
from damperstudio.model.units import FORCE, ROTATION, TIME

_FORCES = (
    SeriesColumn("time", TIME, r"^t$|time|시간", rising=True),
    *(
        SeriesColumn(f"floor_{n}", FORCE, rf"^(f|floor|level|store?y)[ _]?0*{n}$|^{n}층$", False)
        for n in range(1, MAX_STOREYS + 1)
    ),
)


class HistoryStudy(Study):
    kind = "history"
    title = "Time history"
    alternatives = ("modes", "participation")
    result_units = {
        **LINEAR_UNITS,
        **dict.fromkeys(("ground_acceleration", "second_ground_acceleration"), "m/s^2"),
        "dt": "s",
        "yield_time": "s",
        "modal_error": "1",
        "modes_used": "1",
    }

    keep: Annotated[
        str,
        Choice(
            "Results to keep",
            "Keep whole histories, or only peaks, which take less memory.",
            ("histories", "peaks"),
            rare=True,
        ),
    ] = "histories"
    baseline: Annotated[
        str,
        Choice(
            "Compare with",
            "The bare building can be run too. With auto, it is run when histories are kept.",
            ("auto", "bare", "none"),
            rare=True,
        ),
    ] = "auto"
    level: AtLevel = None
    drift_limit: DriftLimit = None
    bounds: Bounds = False
    components: Components = "single"
    condensation: Condensation = "exact"
    forces: Annotated[
        Series | None,
        SeriesSpec(
            "Floor forces",
            "Import time, and the force on each loaded floor. They take the place of the records.",
            _FORCES,
            rare=True,
        ),
    ] = None
    building: Annotated[
        str | None, Reference("Forces act on", "The forces load this building. By default it is the first.", "building")
    ] = None
    acceleration_limit: AccelerationLimit = None
    beam_rotation_limit: Annotated[
        float | None,
        Number(
            "Allowable beam rotation",
            "Beams' plastic rotations are checked against this. Empty takes the design basis's, if it has one.",
            ROTATION,
            above=0,
            below=1,
        ),
    ] = None
    column_rotation_limit: Annotated[
        float | None,
        Number(
            "Allowable column rotation",
            "Columns' plastic rotations are checked against this. Empty takes the design basis's, if it has one.",
            ROTATION,
            above=0,
            below=1,
        ),
    ] = None
    modes: ModeCount = None
    participation: Participation = None

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        return {"level": model.basis.design_level.name} if model.basis else {}

    def level_in(self, model: ModelView) -> str | None:
        return None if self.forces else self.level

    @property
    def loaded_floors(self) -> list[int]:
        return [int(key.removeprefix("floor_")) for key in self.forces or () if key != "time"]

    def check_in(self, model: ModelView) -> None:
        super().check_in(model)
        if self.forces and model.buildings:
            if not self.loaded_floors:
                raise ValueError(message("forces has no column for a floor, such as floor_1"))
            model.building(self.building or model.buildings[0].name).check_place(
                "floor", max(self.loaded_floors), self.direction
            )
            steps = np.diff(self.forces["time"])
            if np.ptp(steps) > 0.02 * steps.mean():
                raise ValueError(message("forces must be at evenly spaced times"))

    def records_in(self, model: ModelView) -> tuple[Record, ...]:
        return () if self.forces else super().records_in(model)

    def designs_by_mean(self, model: ModelView) -> bool:
        several = len(self.records_in(model)) > 1 + (self.components == "pairs")
        return several and any(
            (self.drift_limit, self.acceleration_limit, self.beam_rotation_limit, self.column_rotation_limit)
        )

    def lacks(self, model: ModelView) -> str | None:
        if self.forces and model.buildings:
            for_records = self.modes or self.participation or self.angle or self.components == "pairs"
            return (
                message("needs records, not floor forces, for an angle, pairs or dominant modes")
                if for_records
                else None
            )
        if (self.modes or self.participation) and not self._is_linear(model):
            return message("needs a linear scheme to use only some modes")
        return super().lacks(model)

    def _is_linear(self, model: ModelView) -> bool:
        return all(d.is_linear for d in self.dampers_in(model)) and not any(b.yields for b in model.buildings)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        hidden = super().irrelevant_in(model)
        hidden += ("records",) if self.forces else ("building",)
        hidden += ("bounds",) * (not self.dampers_in(model))
        if not any(building.has_members and building.yields for building in model.buildings):
            hidden += ("beam_rotation_limit", "column_rotation_limit")
        if not (self.modes or self.participation or self._is_linear(model)):
            hidden += self.alternatives
        return hidden + ("components",) * ("direction" in hidden and self.components == "single")

    @property
    def runs_bare(self) -> bool:
        return self.baseline == "bare" or (self.baseline == "auto" and self.keep == "histories")
