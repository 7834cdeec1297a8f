"""New items with values of a sensible size, so that whatever is added already runs.

They are named in the language of the moment.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from damperstudio.language import known, tr
from damperstudio.model import library
from damperstudio.model.basis import FEWEST_FOR_A_MEAN, Basis, takes_pairs
from damperstudio.model.buildings import Building
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.damping import Damping, RayleighDamping
from damperstudio.model.design_spectra import DesignSpectrum
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.fields import Keys
from damperstudio.model.item import Part, free_name
from damperstudio.model.model import Model
from damperstudio.model.records import Record
from damperstudio.model.studies import Study
from damperstudio.model.studies.history import HistoryStudy
from damperstudio.model.studies.modes import ModesStudy
from damperstudio.model.studies.sizing import SizingStudy

_ADDED_DAMPING = 0.10
_TUNED_MASS_RATIO = 0.02
_BRACE_RATIO = 3.0  # a brace's stiffness, over its storey's


def rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def stiffness_for_period(storeys: int, mass: float, period: float) -> float:
    """The storey stiffness that gives a uniform shear building this first period."""
    return mass * (math.pi / period / math.sin(math.pi / (4 * storeys + 2))) ** 2


def new_damping(kind: type[Damping], ratio: float, storeys: int, axes: int = 1) -> Damping:
    """Rayleigh damping is anchored at the first mode, and at about the third along one axis."""
    anchors = {"modes": [1, axes * min(3, storeys)]} if kind is RayleighDamping else {}
    return kind.from_keys({"ratio": ratio, **anchors})


def first_model() -> Model:
    """With a record and two studies, so that it runs as soon as it has a building."""
    name = library.entries()[0].name
    record = Record(name=name, bundled=name, motion=library.load(name))
    return Model().edited(records=(record,), studies=(HistoryStudy(name=tr("History")), ModesStudy(name=tr("Modes"))))


def with_another(parts: tuple[Part, ...], index: int) -> list[Part]:
    """A list with one part doubled: as a rule, copied."""
    return [*parts[:index], *parts[index].doubled(parts[index - 1] if index else None), *parts[index + 1 :]]


def as_kind(kind: type[Part], old: Part | None, owner: Keys, model: Model) -> Part:
    """A nested part of another kind, keeping what it can of the old one. `owner` is its item's `keys_in`."""
    if type(old) is kind and old:
        return old
    if issubclass(kind, Damping) and isinstance(old, Damping):
        return new_damping(kind, float(np.ravel(old.ratio)[0]), owner["storeys"], len(owner["axes"]))
    kept = {key: getattr(old, key) for key in kind.specs() if hasattr(old, key) and not isinstance(old, DesignSpectrum)}
    try:
        return kind.from_keys(kind.starter_keys(model) | kept)
    except ValueError:
        return kind.from_keys(kind.starter_keys(model))


@dataclass(frozen=True)
class _Scale:
    """The rough size of a building's first mode and of its storeys."""

    omega: float
    roof_mass: float  # modal mass, with the mode scaled to 1 at the roof
    stiffness: float  # of a typical storey
    height: float  # of a typical storey

    @classmethod
    def of(cls, building: Building, direction: str) -> "_Scale":
        stiffness = max(building.storey_stiffness(direction).mean(), 1.0)
        return cls(*building.rough_first_mode(direction), stiffness, building.each("height").mean())

    @property
    def force(self) -> float:
        """The storey's shear at a drift of a thousandth."""
        return self.stiffness * self.height / 1000

    @property
    def brace(self) -> float:
        """A usual stiffness for a damper's brace, in N/m."""
        return _BRACE_RATIO * self.stiffness

    @property
    def coefficient(self) -> float:
        return 2 * _ADDED_DAMPING * self.stiffness / self.omega


def _steel(scale: _Scale) -> dict[str, float]:
    law = {"stiffness": 2 * scale.stiffness, "yield_force": scale.force, "hardening": 0.02}
    return law | {"brace_stiffness": scale.brace}


def _oil(scale: _Scale) -> dict[str, float]:
    law = {"coefficient": 1.5 * scale.coefficient, "relief_force": scale.force, "post_relief_ratio": 0.05}
    return law | {"brace_stiffness": scale.brace}


def _tuned_mass(scale: _Scale) -> dict[str, float]:
    mass, omega = rounded(_TUNED_MASS_RATIO * scale.roof_mass), scale.omega / (1 + _TUNED_MASS_RATIO)
    ratio = math.sqrt(3 * _TUNED_MASS_RATIO / (8 * (1 + _TUNED_MASS_RATIO)))
    return {"mass": mass, "stiffness": mass * omega**2, "coefficient": 2 * ratio * mass * omega}


# For each kind of damper: the letters that start its name, and its first properties.
# Whatever is nonlinear, or becomes so when its exponent is typed, has a brace.
_DAMPERS: dict[str, tuple[str, Callable[[_Scale], dict[str, float]]]] = {
    "viscous": ("V", lambda s: {"coefficient": s.coefficient, "brace_stiffness": s.brace}),
    "oil": ("O", _oil),
    "friction": ("F", lambda s: {"slip_force": s.force, "brace_stiffness": s.brace}),
    "steel": ("S", _steel),
    "viscoelastic": ("VE", lambda s: {"stiffness": s.coefficient * s.omega, "coefficient": s.coefficient}),
    "tuned_mass": ("T", _tuned_mass),
}


def _free_damper_name(kind: type[Damper], model: Model) -> str:
    letters = _DAMPERS[kind.kind][0]
    return next(f"{letters}{n}" for n in count(1) if f"{letters}{n}" not in model.names("damper"))


def like_damper(damper: StoreyDamper, model: Model, **place: Any) -> Damper:
    """A new entry at `place`, whose devices are all like the first of `damper`."""
    first = {key: values[0] for key, values in damper.at_places([*damper.places().tolist(), 0]).items()}
    return damper.replace(name=_free_damper_name(type(damper), model), storeys_down=None, **first, **place)


def new_damper(
    kind: type[Damper], model: Model, building: Building, scheme: str, level: int | None = None, **place: Any
) -> Damper:
    """At `level`, or else in every storey, or on the roof. `place` may give its direction, position, bay or points."""
    name, properties = _free_damper_name(kind, model), _DAMPERS[kind.kind][1]
    direction = place.setdefault("direction", "x")
    keys = {key: rounded(value, 3) for key, value in properties(_Scale.of(building, direction)).items()}
    if not issubclass(kind, StoreyDamper):
        place = {"direction": direction, "floors": [level or building.storeys]}
    else:
        place = {"storeys": range(1, building.storeys + 1)} | building.default_place(direction) | place
        place |= {"storeys": [level]} if level else {}
    return kind.from_keys({"name": name, "scheme": scheme, "building": building.name, **place, **keys})


def with_basis(model: Model) -> Model:
    """With a design basis, unless it has one, whose proposed scheme is the current one. A lone record is no suite, so
    the library's first seven pairs are added then, for a scaling study to better.
    """
    if model.basis:
        return model
    scheme, paired = current_scheme(model), takes_pairs(model)
    if len(model.suite) < 2:
        # Every other pair, since neighbours are of one earthquake.
        offered = [r for k, r in enumerate(library.records(paired=True)) if k % 4 < 1 + paired]
        suite = [r.replace(name=free_name(r.name, model.names("record")), in_suite=True) for r in offered]
        others = tuple(record.replace(in_suite=False) for record in model.records)
        model = replace(model, records=(*others, *suite[: FEWEST_FOR_A_MEAN * (1 + paired)]))
    return model.edited(
        basis=Basis.from_keys(Basis.starter_keys(model) | {"scheme": scheme if model.schemes else None})
    )


def begun_on_basis(model: Model) -> Model:
    """With a design basis, unless it has one. The record and studies that it started with go, if they are untouched."""
    if model.basis:
        return model
    first = first_model()
    if (model.studies, model.records) == (first.studies, first.records):
        model = replace(model, studies=(), records=())
    scheme = current_scheme(model) if model.schemes else None
    return model.edited(basis=Basis.from_keys(Basis.starter_keys(model) | {"scheme": scheme}))


def design_of(model: Model, scheme: str) -> str | None:
    """The name of the study that designs to the basis: that of this scheme's candidates, or else the last."""
    designs = [each for each in model.studies if isinstance(each, SizingStudy) and each.uses_basis(model)]
    designs.sort(key=lambda study: study.entries_in(model)[0].scheme == scheme)
    return designs[-1].name if designs else None


def with_design(model: Model, scheme: str) -> tuple[Model, Ref]:
    """With a basis, and a study that sizes this scheme's entries to it, unless it has those. Returns that study too."""
    model = with_basis(model)
    if (name := design_of(model, scheme)) is None:
        study = new_study(SizingStudy, model, scheme).replace(
            name=(name := free_name(tr("Design"), model.names("study")))
        )
        model = model.edited(studies=(*model.studies, study))
    return model, Ref("study", name)


def new_study(kind: type[Study], model: Model, scheme: str | None = None) -> Study:
    """One that needs a damper takes the first of `scheme`."""
    name = free_name(known(kind.title), model.names("study"))
    model = replace(model, dampers=tuple(sorted(model.dampers, key=lambda damper: damper.scheme != scheme)))
    follows_basis = model.basis is not None and scheme == current_scheme(model)
    try:
        return kind.from_keys(
            {
                "name": name,
                "scheme": None if "scheme" in kind.unused or follows_basis else scheme,
                **kind.starter_keys(model),
            }
        )
    except ValueError as error:
        raise InputError(Ref("study", name), str(error)) from None
