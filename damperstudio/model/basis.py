"""The design basis: what the design must meet, once for the whole project. docs/design-basis.md describes it."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from damperstudio.language import joined, message
from damperstudio.model.buildings import HasBuildings
from damperstudio.model.codes import Code, code_named
from damperstudio.model.dampers import Damper
from damperstudio.model.design_spectra import DESIGN_SPECTRUM, DesignSpectrum, KdsSpectrum
from damperstudio.model.errors import Ref, suggest
from damperstudio.model.fields import Choice, Flag, Keys, Number, Numbers, Option, Reference, References
from damperstudio.model.given_level import GivenLevel
from damperstudio.model.item import Item, free_name
from damperstudio.model.part_list import PartList
from damperstudio.model.units import PERCENT, TIME

BASIS = Ref("basis", "")
LIFE_SAFETY = "life safety"  # not shown
# KDS 41 17 00, 17.3.3, and EN 1998-1, 4.3.3.4.3(3).
FEWEST_FOR_A_MEAN = 7
LARGEST_USUAL_SCALE = 4  # of a record
MEASURES_OF_PAIRS = ("srss", "rotd100", "rotd50")
_LEAST_DRIFT = 3e-4  # under this, a fraction was probably typed in a field of percent


class Level(NamedTuple):
    """An earthquake, as a factor on the design spectrum, and the limits under it. Rotations are in rad."""

    name: str
    factor: float
    drift_limit: float | None = None
    beam_rotation_limit: float | None = None
    column_rotation_limit: float | None = None
    years: int | None = None  # its return period

    def rotation_limit(self, role: str) -> float | None:
        return {"beam": self.beam_rotation_limit, "column": self.column_rotation_limit}.get(role)


def _with_next_level(given: tuple[GivenLevel, ...], keys: Keys) -> list[GivenLevel]:
    """With a row for the next of the code's levels, or else for a new one."""
    names = [level.name for level in given]
    name = next((name for name in keys["options"] if name not in names), None)
    return [*given, GivenLevel(name=name) if name else GivenLevel(name=free_name("level", names), factor=1.0)]


class Basis(Item):
    """There is at most one, so it has no name."""

    table = "basis"
    title = "Design basis"

    name: str = ""
    code: Annotated[
        str, Choice("Design code", "KDS 41 17 00 is built in. With custom, you give the rules.", ("kds", "custom"))
    ] = "kds"
    starting_values: Annotated[
        str,
        Choice(
            "Starting values",
            "These are not taken from the codes' text. Check each against the edition that you work to.",
            ("none", "asce7", "ec8"),
        ),
    ] = "none"
    grade: Annotated[
        str | None,
        Choice(
            "Seismic grade", "The grade sets the earthquake levels and their allowable drifts.", ("special", "I", "II")
        ),
    ] = None
    design_spectrum: Annotated[DesignSpectrum, DESIGN_SPECTRUM]
    scheme: Annotated[
        str | None,
        Reference(
            "Proposed scheme",
            "The verdict, the schedule and the report are about this scheme. By default it is the first.",
            "scheme",
            rare=True,
        ),
    ] = None
    records: Annotated[
        tuple[str, ...] | None,
        References(
            "Ground motion suite",
            "The records are taken unscaled, and in pairs unless the buildings move along one axis only. "
            "By default it is the project's suite.",
            "record",
            rare=True,
        ),
    ] = None
    levels: Annotated[
        tuple[GivenLevel, ...] | None,
        PartList(
            "Earthquake levels",
            "These change the code's levels, or add to them.",
            GivenLevel,
            with_next=_with_next_level,
            rare=True,
        ),
    ] = None
    frame_strength: Annotated[
        float | None,
        Number(
            "Frame design shear, η",
            "The frame alone is designed for this share of the static base shear V. "
            "Empty means that it is not checked.",
            above=0,
            at_most=10,
            rare=True,
        ),
    ] = None
    mass_shift: Annotated[
        float,
        Number(
            "Accidental eccentricity",
            "The check is also run with the mass moved each way by this share of the plan's width, usually 5 %.",
            PERCENT,
            at_least=0,
            at_most=0.25,
        ),
    ] = 0.0
    upper_factor: Annotated[
        float | None,
        Number(
            "Upper-bound factor",
            "This λmax applies to every damper. Empty takes each damper's own.",
            at_least=1,
            at_most=10,
            rare=True,
        ),
    ] = None
    lower_factor: Annotated[
        float | None,
        Number(
            "Lower-bound factor",
            "This λmin applies to every damper. Empty takes each damper's own.",
            above=0,
            at_most=1,
            rare=True,
        ),
    ] = None
    period_range: Annotated[
        tuple[float, float] | None,
        Numbers(
            "Scaling period range",
            "The suite is scaled between these two periods. Empty finds them from the building and the scheme.",
            TIME,
            above=0,
            at_most=100,
            length=2,
            rare=True,
        ),
    ] = None
    measure: Annotated[
        str | None,
        Choice(
            "Spectrum of a pair",
            "The spectra of a pair's two components are combined in this way. By default it is the code's way.",
            MEASURES_OF_PAIRS,
            rare=True,
        ),
    ] = None
    cover: Annotated[
        float | None,
        Number(
            "Minimum mean / target",
            "The suite's mean spectrum must reach this multiple of the target. Empty takes the code's value.",
            above=0,
            at_most=10,
            rare=True,
        ),
    ] = None
    least_records: Annotated[
        int | None,
        Number(
            "Minimum records",
            "The suite must have at least this many records, or pairs.",
            at_least=1,
            whole=True,
            rare=True,
        ),
    ] = None
    damping_limit: Annotated[
        float | None,
        Number(
            "Inherent damping limit",
            "More inherent damping than this needs tests to justify it. Empty takes the code's value.",
            PERCENT,
            above=0,
            below=1,
            rare=True,
        ),
    ] = None
    # What the code leaves open, and so is assumed.
    life_safety_drift: Annotated[
        float | None,
        Number(
            "Life-safety drift",
            "Chapter 17 gives no allowable drift for life safety. Empty assumes that of Table 8.2-1.",
            PERCENT,
            above=0,
            below=1,
            rare=True,
        ),
    ] = None
    drift_at: Annotated[
        str,
        Choice(
            "Drift taken at",
            "Storey drift is checked here. The worst edge of the plan is assumed.",
            ("edges", "mass_centre"),
            rare=True,
        ),
    ] = "edges"
    mean_over: Annotated[
        str,
        Choice(
            "Mean taken over",
            "The mean response is taken over these runs. All runs, of both orientations together, are assumed.",
            ("all_runs", "worse_orientation"),
            rare=True,
        ),
    ] = "all_runs"
    effective_stiffness: Annotated[
        str,
        Choice(
            "Effective stiffness from",
            "It is assumed to be the sum of the forces at the peak strokes each way, over the sum of those strokes.",
            ("both_peaks", "largest_peak"),
            rare=True,
        ),
    ] = "both_peaks"
    connection_level: Annotated[
        str | None,
        Option(
            "Connections designed at",
            "Connection forces come from this earthquake level. By default it is the strongest, at the worse bound.",
            rare=True,
        ),
    ] = None
    frame_may_yield: Annotated[
        bool,
        Flag(
            "Frame may yield",
            "It is assumed that only the dampers' braces and connections must stay elastic.",
            rare=True,
        ),
    ] = True

    @classmethod
    def starter_keys(cls, model: object) -> dict[str, Any]:
        return {"grade": "I", "design_spectrum": KdsSpectrum.from_keys(KdsSpectrum.starter_keys(model))}

    def replace(self, **changes: Any) -> Any:
        """A change of code brings the least that the new one needs, and takes away what it cannot have."""
        if changes.get("code", self.code) != self.code and (changes["code"] or "kds") == "kds":
            changes = {"grade": self.grade or "I", "starting_values": None, "levels": None} | changes
            changes = {"connection_level": None} | changes
        elif changes.get("code", self.code) != self.code:
            kept = [GivenLevel.from_keys(_given(level)) for level in self.all_levels]
            changes = {"levels": kept, "grade": None, "life_safety_drift": None} | changes
        elif changes.get("starting_values", self.starting_values) not in (self.starting_values, "none", None):
            changes = {"levels": None, "connection_level": None} | changes
        return super().replace(**changes)

    def to_keys(self) -> dict[str, Any]:
        keys = {"code": self.code, **super().to_keys()}
        del keys["name"]
        return keys

    @property
    def rules(self) -> Code:
        return code_named("kds" if self.code == "kds" else self.starting_values)

    @property
    def code_levels(self) -> dict[str, Level]:
        """As the code has them, before the engineer's changes."""
        listed = self.rules.levels.get(self.grade or "") or self.rules.levels.get("any", ())
        return {keys["name"]: Level(**keys) for keys in listed}

    @property
    def all_levels(self) -> tuple[Level, ...]:
        """The code's with the engineer's changes, and then the engineer's own."""
        levels = self.code_levels
        if self.life_safety_drift and LIFE_SAFETY in levels:
            levels[LIFE_SAFETY] = levels[LIFE_SAFETY]._replace(drift_limit=self.life_safety_drift)
        for given in self.levels or ():
            old = levels.get(given.name, Level(given.name, 1.0))
            new = old._replace(**{key: value for key, value in given if value is not None})
            levels[given.name] = new if new.factor == old.factor else new._replace(years=None)
        return tuple(levels.values())

    def level(self, name: str) -> Level:
        """Raises ValueError."""
        levels = {level.name: level for level in self.all_levels}
        if name not in levels:
            raise ValueError(
                message('the design basis has no level "{name}"; {hint}', name=name, hint=suggest(name, levels))
            )
        return levels[name]

    @property
    def design_level(self) -> Level:
        """Life safety, or else the level nearest to the design spectrum itself."""
        return min(self.all_levels, key=lambda level: (level.name != LIFE_SAFETY, abs(level.factor - 1)))

    @property
    def rare_level(self) -> Level:
        """The strongest, which devices must survive: the maximum considered earthquake."""
        return max(reversed(self.all_levels), key=lambda level: level.factor)

    @property
    def level_for_connections(self) -> Level:
        return self.level(self.connection_level) if self.connection_level else self.rare_level

    @property
    def pair_measure(self) -> str:
        return self.measure or self.rules.measure

    def cover_for(self, paired: bool, matched: bool) -> float:
        covers = (matched and self.rules.matched_cover) or self.rules.cover
        return self.cover or covers["pairs" if paired else "single"]

    def takes_the_worst(self, records: int) -> bool:
        """Whether so many records, or pairs, are judged by the worst of them and not by their mean."""
        return self.rules.worst_of_few and records < FEWEST_FOR_A_MEAN

    def bounded(self, damper: Damper) -> Damper:
        """The entry with this basis's bounds."""
        changes: dict[str, Any] = {
            key: getattr(self, key) for key in ("upper_factor", "lower_factor") if getattr(self, key)
        }
        if self.rules.bounds_scale_stiffness and "bounds_scale_stiffness" in damper.specs():
            changes["bounds_scale_stiffness"] = True
        return damper.model_copy(update=changes) if changes else damper

    def keys_in(self, model: object) -> Keys:
        return {**vars(self), "options": [level.name for level in self.all_levels]}

    def check(self) -> None:
        if self.name:
            raise ValueError(message('unknown key "name": a project has one basis'))
        if self.code == "kds" and self.grade is None:
            raise ValueError(message('grade is missing; choose from "special", "I", "II"'))
        if self.code == "kds" and self.starting_values != "none":
            raise ValueError(message('has starting_values, which are for code = "custom"'))
        if self.period_range and self.period_range[0] >= self.period_range[1]:
            raise ValueError(message("period_range must rise"))
        names = [level.name for level in self.levels or ()]
        for given in self.levels or ():
            if names.count(given.name) > 1:
                raise ValueError(message('levels lists "{name}" twice', name=given.name))
            if given.factor is None and given.name not in self.code_levels:
                cause = message(
                    'level "{name}" needs its factor, as the code has no level of that name', name=given.name
                )
                hints = [suggest(given.name, self.code_levels)] if self.code_levels else []
                raise ValueError(joined("; ", [cause, *hints]))
        if not self.all_levels:
            raise ValueError(message("levels is missing: a custom basis needs at least one, or starting_values"))
        if self.life_safety_drift and LIFE_SAFETY not in self.code_levels:
            raise ValueError(message("has life_safety_drift, which is for KDS; give the level its drift_limit"))
        if self.connection_level:
            self.level(self.connection_level)

    def cautions(self) -> Iterator[str]:
        if not self.rules.confirmed:
            yield message("its starting values are not taken from the code's text; check each against your edition")
        if self.code == "kds" and not isinstance(self.design_spectrum, KdsSpectrum):
            yield message(
                "its design spectrum is not that of KDS; the levels' factors take it as two thirds of the MCE"
            )
        if not any(level.drift_limit for level in self.all_levels):
            yield message("none of its levels has a drift_limit, so no drift is checked")
        for level in self.all_levels:
            usual = self.code_levels.get(level.name) if self.code == "kds" else None
            if usual and (level.factor < usual.factor or (level.drift_limit or 0) > (usual.drift_limit or 1)):
                yield message(
                    'its level "{name}" is less demanding than grade {grade} has it', name=level.name, grade=self.grade
                )
            if level.drift_limit and level.drift_limit < _LEAST_DRIFT:
                yield message(
                    'its level "{name}" allows a drift of only {percent:g} %; is that meant?',
                    name=level.name,
                    percent=100 * level.drift_limit,
                )

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        of_kds = ("grade", "life_safety_drift", "frame_strength")
        of_plans = ("mass_shift", "measure", "drift_at", "mean_over")
        hidden = ("starting_values", "least_records") if self.code == "kds" else of_kds
        return hidden + of_plans * (not takes_pairs(model))


def takes_pairs(model: HasBuildings) -> bool:
    """Whether a basis shakes the model by pairs of components."""
    return not model.buildings or any(building.is_spatial for building in model.buildings)


def _given(level: Level) -> dict[str, Any]:
    return {key: getattr(level, key) for key in GivenLevel.specs()}
