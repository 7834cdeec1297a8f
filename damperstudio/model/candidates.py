"""The candidates of a design: a damper with a real brace, in each bay that may hold one.

They are the entries that the project's design to the basis sizes. docs/design-to-basis.md describes that study.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Annotated, Any, cast

import numpy as np

from damperstudio.language import message, tr
from damperstudio.model import edits, starters
from damperstudio.model.buildings import Building
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.errors import InputError
from damperstudio.model.fields import Choice, Number
from damperstudio.model.item import Part, free_name
from damperstudio.model.model import Model
from damperstudio.model.sections import section
from damperstudio.model.studies.sizing import MOST_PLACES, SizingStudy
from damperstudio.model.units import UnitSystem

# The keys that put a damper in one bay, such as its direction, position and bay, or its points.
Place = Mapping[str, Any]

BRACES = (
    *("BOX150x150x6", "BOX200x200x9", "BOX250x250x12", "BOX300x300x12"),
    *("BOX350x350x16", "BOX400x400x19", "BOX500x500x22"),
)
USUAL_BAY = 8.0  # m, where the model has none
_STEEL_MODULUS = 2.05e11  # Pa
_BRACE_STRESS = 1.5e8  # Pa, at the largest device's force
_DRIFT = 0.01  # the ratio at which the devices' sizes are estimated
_ADDED_DAMPING = 0.15
_LARGEST_FORCE = 4e6  # N: about the largest device that is commonly made
_MOST_BAYS_A_FACE = 3
_FEWEST_STEPS = 25  # of size, up to the largest
_KINDS = {kind.kind: kind for kind in DAMPER_KINDS if issubclass(kind, StoreyDamper)}


class Candidate(Part):
    """What goes in each bay."""

    title = "Candidate dampers"

    device: Annotated[str, Choice("Damper type", "The design finds each one's size.", tuple(_KINDS))] = "viscous"
    exponent: Annotated[
        float, Number("Velocity exponent", "α in F = C·v^α. Makers offer about 0.3 to 1.", at_least=0.1, at_most=1)
    ] = 0.4
    brace: Annotated[
        str | None,
        Choice(
            "Brace section",
            "A steel box on the bay's diagonal, in series with the damper. Only its stiffness EA/L is used.",
            BRACES,
        ),
    ] = None
    count: Annotated[
        int, Number("Dampers in each place", "Side by side, each with its brace.", at_least=1, at_most=100, whole=True)
    ] = 1


def design_in(model: Model) -> SizingStudy | None:
    name = starters.design_of(model, current_scheme(model))
    return cast(SizingStudy, model.study(name)) if name else None


def candidates_in(model: Model) -> list[StoreyDamper]:
    design = design_in(model)
    return [each for each in (design.entries_in(model) if design else ()) if isinstance(each, StoreyDamper)]


def candidate_in(model: Model) -> Candidate:
    """As the first of the model's candidates is. With none, a viscous damper on a brace that suits the building."""
    if not (entries := candidates_in(model)):
        building = model.buildings[0]
        area = _largest_force(building) / _BRACE_STRESS
        brace = next((each for each in BRACES if section(each).area >= area), BRACES[-1])
        return Candidate(brace=brace, count=1 if building.is_spatial else 2 * _bays_a_face(building))
    first = entries[0]
    brace_of = {_braces(each, first, model): each for each in BRACES}
    return Candidate.model_construct(
        device=first.kind,
        exponent=float(first.each("exponent")[0]) if "exponent" in first.specs() else Candidate().exponent,
        brace=None if first.brace_stiffness is None else brace_of.get(tuple(first.each("brace_stiffness").tolist())),
        count=max(int(first.each("count").max()), 1),
    )


def bay_is_used(model: Model, building: str, place: Place) -> bool:
    """Whether it has a candidate in any storey."""
    return _entry_in(model, building, place) is not None


def with_bay_toggled(model: Model, candidate: Candidate, building: str, place: Place, storeys: Sequence[int]) -> Model:
    """With a candidate in these storeys of one bay; or with none there, if they all have one. Raises InputError."""
    if (old := _entry_in(model, building, place)) is None:
        return _with_entry(model, _entry(model, candidate, model.building(building), place, storeys))
    there = set(old.levels)
    if not (levels := sorted(there - set(storeys) if there >= set(storeys) else there | set(storeys))):
        return edits.remove(model, old.ref)
    model = edits.update(model, old.ref, storeys=levels)
    grown = cast(StoreyDamper, model.damper(old.name))
    return edits.update(model, old.ref, **_braced(candidate, grown, model))


def with_outer_bays(model: Model, candidate: Candidate) -> Model:
    """With candidates up each face of each building. Raises InputError."""
    for building in model.buildings:
        for direction in building.axes[:2]:
            for place, storeys in building.outer_bays(direction, _bays_a_face(building)):
                if not bay_is_used(model, building.name, place):
                    model = _with_entry(model, _entry(model, candidate, building, place, storeys))
    if not candidates_in(model):
        raise InputError(model.buildings[0].ref, message("has no open bay between two columns, to put a damper in"))
    return model


def with_candidate(model: Model, candidate: Candidate) -> Model:
    """With every candidate made like this one, in its own bay. Raises InputError."""
    old, design, entries = candidate_in(model), design_in(model), candidates_in(model)
    if not design or not entries:
        return model
    is_other_device = (candidate.device, candidate.exponent) != (old.device, old.exponent)
    changed = {}
    for entry in entries:
        keys = entry.to_keys() | _braced(candidate, entry, model)
        keys |= {"count": candidate.count} if candidate.count != old.count else {}
        if is_other_device:
            kept = {key: value for key, value in keys.items() if key in StoreyDamper.specs()}
            keys = kept | _law(candidate, model.building(entry.building))
        changed[entry.ref] = _KINDS[candidate.device].from_keys({k: v for k, v in keys.items() if k != "kind"})
    if is_other_device:  # sizes of the old device mean nothing now
        sizes = dict.fromkeys(("total_limit", "brace_ratio", "catalogue", "size_step", "products"))
        design = design.replace(upper=_largest_size(changed[entries[0].ref]), **sizes)
    items = (design if item.ref == design.ref else changed.get(item.ref, item) for item in model.all_items())
    return model.with_items(items).edited()


def with_round_sizes(model: Model, units: UnitSystem) -> Model:
    """With its design's sizes made round numbers in these units, unless it says which sizes are on offer."""
    design = design_in(model)
    if not design or design.size_step or design.catalogue or design.products:
        return model
    unit = units.size(design.dimension_of("total", model))
    step = 10 ** math.floor(math.log10(design.upper / unit / _FEWEST_STEPS))
    step *= next(each for each in (5, 2, 1) if each * step * _FEWEST_STEPS <= design.upper / unit)
    upper = round(design.upper / unit / step) * step
    return edits.update(model, design.ref, upper=upper * unit, size_step=step * unit)


def _with_entry(model: Model, entry: StoreyDamper) -> Model:
    model = edits.add(model, entry)
    if design := design_in(model):
        return edits.update(model, design.ref, dampers=[*design.dampers, entry.name])
    model, ref = starters.with_design(model, entry.scheme)
    return edits.update(model, ref, upper=_largest_size(entry))


def _entry(
    model: Model, candidate: Candidate, building: Building, place: Place, storeys: Sequence[int]
) -> StoreyDamper:
    others, kind = candidates_in(model), _KINDS[candidate.device]
    names = (tr("Place {number}", number=number) for number in count(1))
    keys = {
        "name": next(name for name in names if name not in model.names("damper")),
        "scheme": others[0].scheme if others else free_name(tr("Candidates"), model.schemes),
        "building": building.name,
        "storeys": sorted(storeys),
        "count": candidate.count,
        **place,
        **_law(candidate, building),
    }
    if not {"bay", "points"} & place.keys():
        keys["angle"] = round(math.degrees(math.atan2(float(np.median(building.each("height"))), USUAL_BAY)))
    entry = kind.from_keys(keys)
    if candidate.brace is None and others and others[0].brace_stiffness is not None:
        return entry.replace(brace_stiffness=float(others[0].each("brace_stiffness").min()))
    return entry.replace(**_braced(candidate, entry, model))


def _bay_of(keys: Mapping[str, Any]) -> tuple[object, ...]:
    """What the keys of two entries in one bay have in common."""
    if points := keys.get("points"):
        return keys["building"], frozenset(map(frozenset, points)), keys.get("storeys_down", (1, 0))
    line = keys.get("direction", "x"), round(keys.get("position", 0), 3)
    return keys["building"], keys.get("to_building"), line, keys.get("bay")


def _entry_in(model: Model, building: str, place: Place) -> StoreyDamper | None:
    bay = _bay_of({"building": building, **place})
    return next((each for each in candidates_in(model) if _bay_of(vars(each)) == bay), None)


def _braced(candidate: Candidate, entry: StoreyDamper, model: Model) -> dict[str, Any]:
    return {"brace_stiffness": _braces(candidate.brace, entry, model)} if candidate.brace else {}


def _braces(brace: str, entry: StoreyDamper, model: Model) -> tuple[float, ...]:
    """EA/L of a diagonal in each of the entry's places, in N/m."""
    rigidity = _STEEL_MODULUS * section(brace).area
    return tuple(starters.rounded(rigidity / length, 3) for length in _diagonals(entry, model.building(entry.building)))


def _diagonals(entry: StoreyDamper, building: Building) -> Iterator[float]:
    """Their lengths, in m."""
    for place, storey in enumerate(entry.levels):
        if entry.points:
            span = math.dist(*(building.point_position(point) for point, _ in entry.ends_at(place)))
        else:
            span = building.bay_span(entry.direction, entry.bay) or USUAL_BAY
        yield math.hypot(span, building.each("height")[storey - 1])


def _storey_force(building: Building) -> float:
    """Roughly, in N: what all the dampers of a typical storey carry along one axis, to add the usual damping."""
    stiffness = min(float(np.median(building.storey_stiffness(axis))) for axis in building.axes[:2])
    return 2 * _ADDED_DAMPING * max(stiffness, 1.0) * _DRIFT * float(np.median(building.each("height")))


def _largest_force(building: Building) -> float:
    return min(2 * _storey_force(building), _LARGEST_FORCE)


def _bays_a_face(building: Building) -> int:
    room = MOST_PLACES // (4 * building.storeys)
    return max(min(math.ceil(_storey_force(building) / _LARGEST_FORCE), _MOST_BAYS_A_FACE, room), 1)


def _largest_size(entry: StoreyDamper) -> float:
    """A candidate starts at a fifth of it."""
    return starters.rounded(5 * float(entry.each(entry.sized[0]).max()))


def _law(candidate: Candidate, building: Building) -> dict[str, float]:
    """The properties of a device of middling size."""
    force, stroke = _largest_force(building) / 5, _DRIFT * float(np.median(building.each("height")))
    velocity = building.rough_first_mode("x")[0] * stroke
    laws = {
        "viscous": {"coefficient": force / velocity**candidate.exponent},
        "oil": {"coefficient": 4 * force / velocity, "relief_force": force, "post_relief_ratio": 0.05},
        "viscoelastic": {"stiffness": 0.7 * force / stroke, "coefficient": 0.7 * force / velocity},
        "friction": {"slip_force": force},
        "steel": {"stiffness": 10 * force / stroke, "yield_force": force, "hardening": 0.02},
    }
    law = {key: starters.rounded(value) for key, value in laws[candidate.device].items()}
    return law | ({"exponent": candidate.exponent} if candidate.device == "viscous" else {})
