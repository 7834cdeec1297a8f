"""The design basis: what the design must meet, once for the whole project. docs/design-basis.md describes it."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from damperstudio.model.buildings import HasBuildings
from damperstudio.model.codes import Code, code_named
from damperstudio.model.dampers import Damper
from damperstudio.model.design_spectra import DESIGN_SPECTRUM, DesignSpectrum, KdsSpectrum
from damperstudio.model.errors import Ref, suggest
from damperstudio.model.fields import Choice, Flag, Keys, Number, Numbers, Option, Reference, References, Text
from damperstudio.model.item import Item, Part, free_name
from damperstudio.model.part_list import PartList
from damperstudio.model.units import PERCENT, ROTATION, TIME, UnitSystem

BASIS = Ref("basis", "")
LIFE_SAFETY = "life safety"
# KDS 41 17 00, 17.3.3, and EN 1998-1, 4.3.3.4.3(3).
FEWEST_FOR_A_MEAN = 7
MEASURES_OF_PAIRS = ("srss", "rotd100", "rotd50")
_THE_CODES = "Empty takes the code's."
_LEAST_DRIFT = 3e-4  # under this, a fraction was probably typed in a field of percent


class GivenLevel(Part):
    """A level as the engineer gives it. What is left empty is the code's, for a level of that name."""

    title = "Level"

    name: Annotated[str, Text("Name", "A name that the code has changes that level. Any other adds one.")]
    factor: Annotated[float | None, Number("Factor", f"On the design spectrum. {_THE_CODES}", above=0, at_most=20)] = (
        None
    )
    drift_limit: Annotated[float | None, Number("Allowable drift", _THE_CODES, PERCENT, above=0, below=1)] = None
    beam_rotation_limit: Annotated[
        float | None,
        Number("Allowable beam rotation", "Plastic, in a hinge. Empty: not checked.", ROTATION, above=0, below=1),
    ] = None
    column_rotation_limit: Annotated[
        float | None,
        Number("Allowable column rotation", "Plastic, in a hinge. Empty: not checked.", ROTATION, above=0, below=1),
    ] = None

    def summary(self, units: UnitSystem) -> str:
        return self.name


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
        str, Choice("Code", "KDS 41 17 00 is built in. With custom, you give the rules.", ("kds", "custom"))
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
        str | None, Choice("Seismic grade", "It sets the levels and their allowable drifts.", ("special", "I", "II"))
    ] = None
    design_spectrum: Annotated[DesignSpectrum, DESIGN_SPECTRUM]
    scheme: Annotated[
        str | None,
        Reference("Proposed scheme", "The one that the verdict, the schedule and the report are about.", "scheme"),
    ] = None
    records: Annotated[
        tuple[str, ...] | None,
        References(
            "Suite", "In pairs, unless the buildings move along one axis only. They are taken unscaled.", "record"
        ),
    ] = None
    levels: Annotated[
        tuple[GivenLevel, ...] | None,
        PartList("Levels", "Changes and additions to the code's.", GivenLevel, with_next=_with_next_level),
    ] = None
    frame_strength: Annotated[
        float | None,
        Number(
            "Frame designed for η",
            "The share of the static base shear V that the frame alone is designed for. Empty: not checked.",
            above=0,
            at_most=10,
        ),
    ] = None
    mass_shift: Annotated[
        float,
        Number(
            "Accidental eccentricity",
            "Also run with the mass moved each way by this share of the plan's width, usually 5 %.",
            PERCENT,
            at_least=0,
            at_most=0.25,
        ),
    ] = 0.0
    upper_factor: Annotated[
        float | None,
        Number("Upper bound", "λmax for every damper. Empty takes each one's own.", at_least=1, at_most=10),
    ] = None
    lower_factor: Annotated[
        float | None, Number("Lower bound", "λmin for every damper. Empty takes each one's own.", above=0, at_most=1)
    ] = None
    period_range: Annotated[
        tuple[float, float] | None,
        Numbers(
            "Period range",
            "For scaling. Empty finds it from the building and the scheme.",
            TIME,
            above=0,
            at_most=100,
            length=2,
        ),
    ] = None
    measure: Annotated[
        str | None, Choice("Spectrum of a pair", "How its two components are made one.", MEASURES_OF_PAIRS)
    ] = None
    cover: Annotated[
        float | None, Number("Cover", f"The least mean spectrum, over the target. {_THE_CODES}", above=0, at_most=10)
    ] = None
    least_records: Annotated[
        int | None, Number("Least records", "Or pairs of them, that the suite must have.", at_least=1, whole=True)
    ] = None
    damping_limit: Annotated[
        float | None,
        Number("Most inherent damping", f"{_THE_CODES} More needs tests to justify it.", PERCENT, above=0, below=1),
    ] = None
    # What the code leaves open, and so is assumed.
    life_safety_drift: Annotated[
        float | None,
        Number(
            "Life-safety drift",
            "Assumed: chapter 17 gives none, so empty takes that of Table 8.2-1.",
            PERCENT,
            above=0,
            below=1,
        ),
    ] = None
    drift_at: Annotated[
        str, Choice("Drift taken at", "Assumed: the worst edge of the plan.", ("edges", "mass_centre"))
    ] = "edges"
    mean_over: Annotated[
        str,
        Choice("Mean over", "Assumed: all runs, of both orientations together.", ("all_runs", "worse_orientation")),
    ] = "all_runs"
    effective_stiffness: Annotated[
        str,
        Choice(
            "Effective stiffness from",
            "Assumed: the forces at the peak strokes each way, over the sum of those strokes.",
            ("both_peaks", "largest_peak"),
        ),
    ] = "both_peaks"
    connection_level: Annotated[
        str | None, Option("Connections designed at", "Assumed: the strongest level, at the worse bound.")
    ] = None
    frame_may_yield: Annotated[
        bool, Flag("Frame may yield", "Assumed: only the dampers' braces and connections must stay elastic.")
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
            raise ValueError(f'the design basis has no level "{name}"; {suggest(name, levels)}')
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
            raise ValueError('unknown key "name": a project has one basis')
        if self.code == "kds" and self.grade is None:
            raise ValueError('grade is missing; choose from "special", "I", "II"')
        if self.code == "kds" and self.starting_values != "none":
            raise ValueError('has starting_values, which are for code = "custom"')
        if self.period_range and self.period_range[0] >= self.period_range[1]:
            raise ValueError("period_range must rise")
        names = [level.name for level in self.levels or ()]
        for given in self.levels or ():
            if names.count(given.name) > 1:
                raise ValueError(f'levels lists "{given.name}" twice')
            if given.factor is None and given.name not in self.code_levels:
                hint = f"; {suggest(given.name, self.code_levels)}" * bool(self.code_levels)
                raise ValueError(f'level "{given.name}" needs its factor, as the code has no level of that name{hint}')
        if not self.all_levels:
            raise ValueError("levels is missing: a custom basis needs at least one, or starting_values")
        if self.life_safety_drift and LIFE_SAFETY not in self.code_levels:
            raise ValueError("has life_safety_drift, which is for KDS; give the level its drift_limit")
        if self.connection_level:
            self.level(self.connection_level)

    def cautions(self) -> Iterator[str]:
        if not self.rules.confirmed:
            yield "its starting values are not taken from the code's text; check each against your edition"
        if self.code == "kds" and not isinstance(self.design_spectrum, KdsSpectrum):
            yield "its design spectrum is not that of KDS; the levels' factors take it as two thirds of the MCE"
        if not any(level.drift_limit for level in self.all_levels):
            yield "none of its levels has a drift_limit, so no drift is checked"
        for level in self.all_levels:
            usual = self.code_levels.get(level.name) if self.code == "kds" else None
            if usual and (level.factor < usual.factor or (level.drift_limit or 0) > (usual.drift_limit or 1)):
                yield f'its level "{level.name}" is less demanding than grade {self.grade} has it'
            if level.drift_limit and level.drift_limit < _LEAST_DRIFT:
                yield f'its level "{level.name}" allows a drift of only {100 * level.drift_limit:g} %; is that meant?'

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
