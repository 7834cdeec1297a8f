"""What every kind of study has."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar

from damperstudio.language import message
from damperstudio.model import library
from damperstudio.model.basis import FEWEST_FOR_A_MEAN, Basis, takes_pairs
from damperstudio.model.buildings import Building, HasBuildings
from damperstudio.model.dampers import BARE, Damper
from damperstudio.model.errors import Ref
from damperstudio.model.fields import Choice, Flag, Keys, Number, Option, Reference, References
from damperstudio.model.item import Item, free_name
from damperstudio.model.records import Record
from damperstudio.model.units import ACCELERATION, ANGLE, PERCENT

# The units of results that several studies share.
LINEAR_UNITS = {
    **dict.fromkeys(("displacement", "drift", "edge_drift", "residual_drift", "closing", "gap"), "m"),
    **dict.fromkeys(("deformation", "stroke", "plastic_deformation", "spectral_displacement"), "m"),
    **dict.fromkeys(("force", "shear", "frame_shear"), "N"),
    **dict.fromkeys(("energy", "input", "kinetic", "strain", "inherent", "yielding", "dampers"), "J"),
    **dict.fromkeys(("drift_ratio", "ductility", "error", "damping_ratio", "participation"), "1"),
    **dict.fromkeys(("frame_share", "collapsed", "storey"), "1"),
    "position": "m",
    "rotation": "rad",
    "acceleration": "m/s^2",
    "velocity": "m/s",
    "omega": "rad/s",
}

_LIMITS = ("drift_limit", "beam_rotation_limit", "column_rotation_limit")

Condensation = Annotated[
    str,
    Choice(
        "Frame condensation",
        "Static ignores how a frame's members give under a dashpot's force. Exact allows for it.",
        ("exact", "static"),
        rare=True,
    ),
]

AccelerationLimit = Annotated[
    float | None,
    Number(
        "Comfort limit",
        "Floor accelerations are checked against this. Empty means that they are not checked.",
        ACCELERATION,
        above=0,
        rare=True,
    ),
]
DriftLimit = Annotated[
    float | None,
    Number(
        "Allowable drift",
        "Storey drift ratios are checked against this, usually 1 to 2 %. Empty takes the design basis's, "
        "if there is one.",
        PERCENT,
        above=0,
        below=1,
    ),
]
Components = Annotated[
    str,
    Choice(
        "Record components",
        "In pairs, each second record shakes at right angles to the one before it.",
        ("single", "pairs"),
        rare=True,
    ),
]
AtLevel = Annotated[
    str | None,
    Option(
        "Earthquake level",
        "The suite is scaled to this level of the design basis. By default, records are run as given.",
    ),
]
Bounds = Annotated[
    bool,
    Flag("Upper and lower bounds", "Each damper is also run at its upper and lower bound, and the worst is taken."),
]
ModeCount = Annotated[
    int | None,
    Number(
        "Number of modes",
        "This many modes are used, those with the largest residue share first. Empty uses all.",
        at_least=1,
        whole=True,
        rare=True,
    ),
]
Participation = Annotated[
    float | None,
    Number(
        "Target residue share",
        "Modes are used until their residue share, which is not a mass ratio, passes this. "
        "Giving it clears the number of modes.",
        PERCENT,
        above=0,
        at_most=1,
        rare=True,
    ),
]


def too_few_for_a_mean(count: int, paired: bool = False) -> Iterator[str]:
    if 0 < count < FEWEST_FOR_A_MEAN:
        yield (
            message(
                "it takes a mean over pairs of records, and has only {count}; "
                "codes design for the mean response of {fewest} or more, and for the worst of fewer"
                if paired
                else "it takes a mean over records, and has only {count}; "
                "codes design for the mean response of {fewest} or more, and for the worst of fewer",
                count=count,
                fewest=FEWEST_FOR_A_MEAN,
            )
        )


class ModelView(HasBuildings, Protocol):
    """What a study needs of the model that holds it. `Model` describes each member."""

    @property
    def dampers(self) -> tuple[Damper, ...]: ...

    @property
    def records(self) -> tuple[Record, ...]: ...

    @property
    def studies(self) -> tuple["Study", ...]: ...

    @property
    def schemes(self) -> tuple[str, ...]: ...

    @property
    def basis(self) -> Basis | None: ...
    @property
    def suite(self) -> tuple[Record, ...]: ...

    def all_items(self) -> Iterator[Item]: ...

    def names(self, table: str) -> tuple[str, ...]: ...

    def find(self, ref: Ref) -> Item: ...

    def damper(self, name: str) -> Damper: ...

    def record(self, name: str) -> Record: ...

    def with_items(self, items: Iterable[Item]) -> Self: ...

    def edited(self, **changes: Any) -> Self: ...


AnyModel = TypeVar("AnyModel", bound=ModelView)


class Study(Item):
    """`result_units` gives the SI unit of each result, by its last key.

    `unused` lists the common keys that this kind accepts and ignores; the window hides them.
    `package` holds the module that runs it. One that is not `live` waits for Run.
    One that `keeps_best` answers Stop with the best that it has found.
    `adoption` is the text of the button that takes its result's proposal into the model.
    """

    table = "study"
    result_units: ClassVar[dict[str, str]]
    unused: ClassVar[tuple[str, ...]] = ()
    package: ClassVar[str] = "analysis"
    live: ClassVar[bool] = True
    keeps_best: ClassVar[bool] = False
    adoption: ClassVar[str] = message("Keep as a scheme")

    scheme: Annotated[
        str | None,
        Reference(
            "Scheme", "This layout of dampers is analysed. By default it is the proposed one, or the first.", "scheme"
        ),
    ] = None
    direction: Annotated[str, Choice("Direction", "The ground moves along this plan axis.", ("x", "y"))] = "x"
    angle: Annotated[
        float,
        Number(
            "Angle of incidence",
            "The shaking is turned anticlockwise from that axis by this angle.",
            ANGLE,
            at_least=-360,
            at_most=360,
            rare=True,
        ),
    ] = 0.0
    records: Annotated[
        tuple[str, ...] | None,
        References(
            "Records", "These ground motions are run. By default they are the suite, or else all records.", "record"
        ),
    ] = None

    @property
    def azimuth(self) -> float:
        """The direction of shaking, in degrees anticlockwise from x."""
        return self.angle + (90.0 if self.direction == "y" else 0.0)

    def unit_of(self, path: tuple[str, ...], inputs: ModelView) -> str:
        """Under a building's twist axis, lengths are angles and forces are moments."""
        unit = self.result_units.get(path[-1]) or self.result_units[path[-1].removeprefix("peak_").removeprefix("rms_")]
        if path[-4:-3] == ("buildings",) and path[-2] == "twist":
            return {"m": "rad", "m/s^2": "rad/s^2", "N": "N*m"}.get(unit, unit)
        return unit

    def scheme_in(self, model: ModelView) -> str:
        return self.scheme or (model.basis.scheme if model.basis else None) or next(iter(model.schemes), BARE)

    def level_in(self, model: ModelView) -> str | None:
        """The level of the basis that its records are scaled to, if any."""
        level: str | None = vars(self).get("level") if isinstance(self.specs().get("level"), Option) else None
        return level

    def uses_basis(self, model: ModelView) -> bool:
        """Whether its records are scaled to the design basis."""
        return self.level_in(model) is not None

    def inherited(self, model: ModelView) -> dict[str, Any]:
        """The keys that it takes from the design basis: at a level, pairs and their mean; and any limit that it lacks.

        With no level, the limits are those of the design level.
        """
        basis, name, keys = model.basis, self.level_in(model), dict[str, Any]()
        if basis is None or "components" not in self.specs() or not self.buildings_in(model):
            return {}
        level = basis.level(name) if name else basis.design_level
        if name:
            worst = basis.takes_the_worst(len(self.records_in(model)) // (1 + takes_pairs(model)))
            keys = {"components": "pairs" if takes_pairs(model) else "single", "combine": "max" if worst else "mean"}
        if self.records_in(model):
            keys |= {key: getattr(level, key) for key in _LIMITS if getattr(self, key, 0) is None}
        return {key: value for key, value in keys.items() if key in self.specs()}

    def keys_in(self, model: ModelView) -> Keys:
        return {**vars(self), "options": [level.name for level in model.basis.all_levels] if model.basis else []}

    def buildings_in(self, model: ModelView) -> tuple[Building, ...]:
        return model.buildings

    def dampers_in(self, model: ModelView) -> tuple[Damper, ...]:
        if "scheme" in self.unused:
            return ()
        scheme = self.scheme_in(model)
        return tuple(damper for damper in model.dampers if damper.scheme == scheme)

    def records_in(self, model: ModelView) -> tuple[Record, ...]:
        if "records" in self.unused:
            return ()
        return self.default_records(model) if self.records is None else tuple(map(model.record, self.records))

    def default_records(self, model: ModelView) -> tuple[Record, ...]:
        return model.suite

    def designs_by_mean(self, model: ModelView) -> bool:
        """Whether what it sizes, or holds against a limit, is a mean over its records."""
        return False

    def is_paired(self, model: ModelView) -> bool:
        """Whether each second record goes with the one before it."""
        return takes_pairs(model) if self.uses_basis(model) else getattr(self, "components", "") == "pairs"

    def suite_cautions(self, model: ModelView) -> Iterator[str]:
        """Words on records that are too few for a mean, or that do not belong together as pairs."""
        records, paired, taken = self.records_in(model), self.is_paired(model), self.inherited(model)
        if model.basis and not self.uses_basis(model) and any(taken.get(key) for key in _LIMITS):
            yield (
                message(
                    'it is held against the limits of level "{name}", but its records are not scaled to that level; '
                    "give it a level, or limits of its own",
                    name=model.basis.design_level.name,
                )
            )
        if model.basis and model.basis.mass_shift and paired and self.level_in(model):
            yield message("it does not shift the mass as the design basis asks, so the check's demands may be larger")
        if model.basis and self.uses_basis(model):
            if self.buildings_in(model) and not model.basis.takes_the_worst(len(records) // (1 + paired)):
                yield from too_few_for_a_mean(len(records) // (1 + paired), paired)
        elif self.designs_by_mean(model):
            yield from too_few_for_a_mean(len(records) // (1 + paired), paired)
        for first, second in zip(records[::2], records[1::2], strict=False) if paired else ():
            one, other = library.entry_of(first), library.entry_of(second)
            if one and other and one.recording != other.recording:
                yield message(
                    'it pairs "{first}" with "{second}", which are not components of one recording',
                    first=first.name,
                    second=second.name,
                )

    def adopted(self, model: AnyModel, proposal: ModelView) -> tuple[AnyModel, Ref]:
        """The model with one of the result's proposals taken in, and what to select. Here, as a new scheme."""
        scheme = free_name(self.name, model.names("scheme"))
        dampers = list(model.dampers)
        for damper in proposal.dampers:
            dampers.append(damper.replace(name=free_name(damper.name, (d.name for d in dampers)), scheme=scheme))
        # If the new scheme is the first, it must not become what this study starts from.
        pinned = self if "scheme" in self.unused else self.replace(scheme=self.scheme_in(model))
        studies = tuple(pinned if study.name == self.name else study for study in model.studies)
        return model.edited(dampers=tuple(dampers), studies=studies), Ref("scheme", scheme)

    def lacks(self, model: ModelView) -> str | None:
        """Why it cannot run yet. A model under construction may lack things, so this is no fault of the model."""
        if not model.buildings:
            return message("needs a building, and the project has none")
        if "records" not in self.unused and not model.records:
            return message("needs a record, and the project has none")
        if self.uses_basis(model) and model.basis is None:
            return message("needs a design basis, and the project has none")
        return self.unpaired(model)

    def unpaired(self, model: ModelView) -> str | None:
        if self.is_paired(model) and (count := len(self.records_in(model))) % 2:
            return message("needs an even number of records to take them in pairs, and has {count}", count=count)
        return None

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        flat = not any(building.is_spatial for building in model.buildings)
        flexible = any(building.has_flexible_joints for building in model.buildings)
        return (
            self.unused
            + ("condensation",) * (not flexible)
            + ("level",) * (isinstance(self.specs().get("level"), Option) and not (model.basis or self.level_in(model)))
            + ("components", "combine") * self.uses_basis(model)
            + (("direction", "angle") if flat or "direction" in self.unused else ())
        )

    def check_in(self, model: ModelView) -> None:
        if model.basis and (level := self.level_in(model)):
            model.basis.level(level)
        if (
            "direction" not in self.unused
            and model.buildings
            and not any(self.direction in building.axes for building in model.buildings)
        ):
            raise ValueError(
                message(
                    'direction cannot be "{direction}": shear buildings move along x only', direction=self.direction
                )
            )


class LinearStudy(Study):
    """A study that needs a linear system, and so stands equivalent properties in for nonlinear ones."""

    drift_ratio: Annotated[
        float,
        Number(
            "Linearised at drift",
            "Nonlinear devices are linearised at this storey drift ratio, usually 0.5 to 1 %.",
            PERCENT,
            above=0,
            below=1,
        ),
    ] = 0.005
    yielding: Annotated[
        str,
        Choice(
            "Yielding storeys",
            "Storeys that can yield either stay elastic, or are linearised too.",
            ("elastic", "equivalent"),
            rare=True,
        ),
    ] = "elastic"
    condensation: Condensation = "exact"

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        yields = any(building.yields for building in model.buildings)
        linear = all(damper.is_linear for damper in self.dampers_in(model)) and not (
            yields and self.yielding != "elastic"
        )
        return super().irrelevant_in(model) + ("yielding",) * (not yields) + ("drift_ratio",) * linear
