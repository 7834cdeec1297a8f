"""Changes to a model. Each returns a new, checked model, or raises InputError.

A scheme is the dampers that name it, so a `Ref("scheme", name)` stands for all of them.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from damperstudio.language import message, tr
from damperstudio.model.buildings import ShearBuilding
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import InputError, Ref, suggest
from damperstudio.model.fields import levels_of
from damperstudio.model.item import Item, free_name
from damperstudio.model.job import Job
from damperstudio.model.model import Model, references
from damperstudio.model.project import Project


def add(model: Model, *items: Item) -> Model:
    return model.with_items([*model.all_items(), *items]).edited()


def update(model: Model, ref: Ref, **changes: Any) -> Model:
    """Per-storey lists follow a change of storeys, and other items follow a change of name."""
    old = model.find(ref)
    new = old.replace(**_following_levels(old, changes) | changes)
    items = [new if item is old else item for item in model.all_items()]
    if new.name != old.name:
        items = [_pointed(item, ref, new.name) for item in items]
    return (
        _without_loose_ends(model.with_items(items))
        if "scheme" in changes and ref.table == "damper"
        else model.with_items(items).edited()
    )


def with_job(model: Model, **changes: Any) -> Model:
    """With another `author`, or other keys of its job."""
    author = changes.pop("author", model.author)
    try:
        job = (model.job or Job()).replace(**changes)
    except ValueError as error:
        raise InputError(message("The job"), str(error)) from None
    return model.edited(author=author, job=job if job != Job() else None)


def rename(model: Model, ref: Ref, name: str) -> Model:
    if ref.table != "scheme":
        return update(model, ref, name=name)
    if name != ref.name and name in model.schemes:
        raise InputError(ref, message('another scheme is already called "{name}"', name=name))
    members = _members(model, ref)
    items = [item.replace(scheme=name) if item in members else _pointed(item, ref, name) for item in model.all_items()]
    return model.with_items(items).edited()


def remove(model: Model, ref: Ref) -> Model:
    """Items that cannot stand without it go too; optional references to it go back to their defaults."""
    return without(model, [ref])


def without(model: Model, refs: Iterable[Ref]) -> Model:
    """`remove`, for several at once."""
    gone = [item for ref in refs for item in _members(model, ref)]
    return _without_loose_ends(model.with_items([item for item in model.all_items() if item not in gone]))


def duplicate(model: Model, ref: Ref) -> tuple[Model, Ref]:
    """The model with a copy, and the copy's reference."""
    copy = Ref(ref.table, free_name(f"{ref.name} copy", model.names(ref.table)))  # not shown
    if ref.table != "scheme":
        return add(model, model.find(ref).replace(name=copy.name)), copy
    for damper in _members(model, ref):
        model = add(model, damper.replace(name=free_name(damper.name, model.names("damper")), scheme=copy.name))
    return model, copy


def adopt(project: Project, study: str, label: str | None = None) -> tuple[Model, Ref]:
    """Take in a proposal of a study's result, by default its first. Returns the model and what was added."""
    item, result = project.model.study(study), project.results.get(study)
    if result is None or project.is_stale(study):
        raise InputError(item.ref, message("has no current result; run it first"))
    label = label or next(iter(result.proposals), None)
    if label is None:
        raise InputError(item.ref, message("proposes nothing to adopt"))
    if label not in result.proposals:
        raise InputError(
            item.ref, message('has no proposal "{label}"; {hint}', label=label, hint=suggest(label, result.proposals))
        )
    return item.adopted(project.model, result.proposals[label])


def with_storeys(model: Model, name: str | None, values: Mapping[str, tuple[float, ...]]) -> tuple[Model, Ref]:
    """Give a building, or with no name a new shear building, these per-storey keys and their number of storeys."""
    keys = {"storeys": len(next(iter(values.values()))), **values}
    if name is not None:
        building = model.building(name)
        for key in values.keys() - building.specs().keys():
            raise InputError(
                building.ref, message("has no {key} of its own, apart from its members: skip that column", key=key)
            )
        return update(model, building.ref, **keys), building.ref
    ref = Ref("building", free_name(tr("Building"), model.names("building")))
    damping = {"kind": "rayleigh", "ratio": 0.02, "modes": [1, min(3, len(next(iter(values.values()))))]}
    try:
        return add(model, ShearBuilding.from_keys({"name": ref.name, "damping": damping, "p_delta": True, **keys})), ref
    except ValueError as error:
        raise InputError(message("A new building"), str(error)) from None


def toggle_level(model: Model, name: str, level: int) -> Model:
    """Put a damper entry's device at a level, or take it away. The entry goes with its last device."""
    damper = model.damper(name)
    levels = sorted(set(damper.levels) ^ {level})
    return update(model, damper.ref, **{damper.level_key: levels}) if levels else remove(model, damper.ref)


def without_device(model: Model, name: str, place: int) -> Model:
    """Takes away one place of an entry. Where it has several pairs of points, that place is left with a count of 0."""
    damper = model.damper(name)
    if damper.levels.count(damper.levels[place]) == 1:
        return toggle_level(model, name, damper.levels[place])
    counts = damper.each("count")
    counts[place] = 0
    return update(model, damper.ref, count=counts) if counts.any() else remove(model, damper.ref)


def repeated(damper: Damper, times: Mapping[int, int]) -> Damper | None:
    """The entry at just the levels in `times`, each with its count multiplied. None if that leaves no level."""
    places = [place for place, level in enumerate(damper.levels) if times.get(level)]
    levels = [damper.levels[place] for place in places]
    counts = [each * times[level] for each, level in zip(damper.each("count")[places], levels, strict=True)]
    if not places:
        return None
    changes = {damper.level_key: list(dict.fromkeys(levels)), "count": counts if len(set(counts)) > 1 else counts[0]}
    return damper.replace(**damper.at_places(places) | changes)


def _members(model: Model, ref: Ref) -> list[Item]:
    return [d for d in model.dampers if d.scheme == ref.name] if ref.table == "scheme" else [model.find(ref)]


def _pointed(item: Item, old: Ref, name: str | None) -> Item:
    """`item` with its references to `old` changed to `name`, or dropped if that is None."""
    changes: dict[str, Any] = {}
    for key, target in references(item):
        if target == old:
            value = getattr(item, key)
            if isinstance(value, tuple):
                changes[key] = [new for entry in value if (new := name if entry == old.name else entry)] or None
            else:
                changes[key] = name
    return item.replace(**changes) if changes else item


def _without_loose_ends(model: Model) -> Model:
    for item in model.all_items():
        for _, target in references(item):
            if target.name not in model.names(target.table):
                try:
                    # A link without its other building would turn into a damper in storeys.
                    stays = (
                        [] if target.table == "building" and item.table == "damper" else [_pointed(item, target, None)]
                    )
                except InputError:
                    stays = []
                items = [kept for other in model.all_items() for kept in (stays if other is item else [other])]
                return _without_loose_ends(model.with_items(items))
    return model.edited()


def _following_levels(item: Item, changes: dict[str, Any]) -> dict[str, Any]:
    """When an item's storeys or points change, each new place takes its values from the nearest old one."""
    placing = {key: changes[key] for key in ("storeys", "floors") if changes.get(key) is not None}
    keys = {**vars(item), **dict.fromkeys(("storeys", "floors") if placing else ())}
    placing |= {"points": changes["points"]} if "points" in changes and "points" in keys else {}
    if not placing:
        return {}
    for key, value in placing.items():
        try:
            keys[key] = None if value is None else item.specs()[key].read(value, {})
        except ValueError as error:
            raise InputError(item.ref, message("{key} {error}", key=key, error=error)) from None
    old, new = _places(vars(item)), _places(keys)
    nearest = [min(old, key=lambda each: (each[0] != pair, abs(each[1] - level))) for pair, level in new]
    return item.at_places([old.index(place) for place in nearest])


def _places(keys: Mapping[str, Any]) -> list[tuple[object, int]]:
    """The pair of points, if any, and the level of each."""
    levels, pairs = levels_of(keys), keys.get("points") or [None]
    return [(pairs[place * len(pairs) // len(levels)], level) for place, level in enumerate(levels)]
