"""A new model from an ETABS or SAP2000 file, and an old one with its file revised."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import cast

import numpy as np

from damperstudio.engine.control import Control
from damperstudio.io.buildings import read_model_file
from damperstudio.language import message
from damperstudio.model import edits, starters
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.damping import RayleighDamping
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.item import free_name
from damperstudio.model.model import Model

_DAMPING = 0.02  # until the engineer gives the building's own
_UNNAMED = "Building"  # not shown in Korean: a name that is saved


def _read(building: ImportedBuilding, path: Path, control: Control | None) -> ImportedBuilding:
    """The building's keys, with this file. Its damping is fitted to the modes that it then has."""
    source = read_model_file(path, dict(building.sections or ()), control)
    unread = dict.fromkeys(("source", "storeys", "height", "mass"))
    fitted = building.replace(damping=building.damping.for_modes(source.summary.coordinates), **unread)
    return fitted.with_file_read(lambda *_: source)


def new_building(
    path: Path, name: str, sections: Mapping[str, str], control: Control | None = None
) -> ImportedBuilding:
    keys = {"name": name, "file": path.name, "sections": sections or None}
    try:
        unread = ImportedBuilding.from_keys(keys | {"damping": starters.new_damping(RayleighDamping, _DAMPING, 1)})
    except ValueError as error:
        raise InputError(Ref("building", name), str(error)) from None
    building = _read(unread, path, control)
    return building.replace(
        damping=starters.new_damping(RayleighDamping, _DAMPING, building.storeys, len(building.axes))
    )


def with_building(model: Model, building: ImportedBuilding) -> Model:
    """With the building added, and any damper links of its file as a scheme."""
    try:
        building, dampers = building.with_links_taken(set(model.names("damper")))
    except ValueError as error:
        raise InputError(building.ref, str(error)) from None
    return edits.add(model, building, *dampers)


def imported_model(path: Path, sections: Mapping[str, str], control: Control | None = None) -> Model:
    """One that already runs, with a record and two studies."""
    name = "".join(filter(str.isprintable, path.stem)).strip() or _UNNAMED
    return with_building(starters.first_model().edited(name=name), new_building(path, name, sections, control))


def imported_building(model: Model, name: str | None) -> ImportedBuilding:
    """That of this name, or else the only one."""
    found = [each for each in ([model.building(name)] if name else model.buildings) if each.model_file]
    if len(found) != 1:
        cause = message("has several imported buildings: name one" if found else "has no imported building")
        if name:
            cause = message('has no imported building called "{name}"', name=name)
        raise InputError(message("The project"), cause)
    return cast(ImportedBuilding, found[0])


def reimported(
    model: Model, name: str | None, path: Path, sections: Mapping[str, str], control: Control | None = None
) -> tuple[Model, list[str]]:
    """The model with this file in place of the building's, and a sentence for each change to a damper.

    Dampers follow their storeys' names. The revised file's own damper links replace none of the model's.
    """
    old = imported_building(model, name)
    given = dict(old.sections or ()) | dict(sections)
    new = _read(
        old.replace(file=path.name, sections=given or None, vendor_periods=None, take_links=True), path, control
    )
    before, after = (each.imported.description.level_names for each in (old, new))
    moved = {level: after.index(name) for level, name in enumerate(before) if name in after[1:]}
    if len(before) == len(after) and len(moved) < len(before) - 1:  # renamed, or at other heights
        moved = {level: level for level in range(1, len(before))}
    items, changes, lost = [], [], []
    for item in model.all_items():
        if isinstance(item, Damper) and old.name in (item.building, item.other_building):
            kept, words = _kept(item, old, new, moved)
            changes += words
            lost += [] if kept else [item.ref]
            item = kept or item
        items.append(new if item is old else item)
    revised = edits.without(model.with_items(items), lost)
    changes += [
        message("{study} is removed, with its dampers.", study=s.ref)
        for s in model.studies
        if s.name not in revised.names("study")
    ]
    return _with_new_links(revised, new, changes), changes


def _with_new_links(model: Model, building: ImportedBuilding, changes: list[str]) -> Model:
    """The file's damper links become a new scheme, unless the model has just those already."""
    try:
        taken, dampers = building.with_links_taken(set(model.names("damper")))
    except ValueError as error:
        raise InputError(building.ref, str(error)) from None

    def devices(entries: list[StoreyDamper]) -> list[str]:
        return sorted(
            repr((building.damper_joints(d, p), d.device(p), d.each("count")[p])) for d in entries for p in d.places()
        )

    model = model.with_items([taken if item is building else item for item in model.all_items()])
    own = [d for d in model.dampers if isinstance(d, StoreyDamper) and d.points and d.building == building.name]
    if not dampers or any(devices([d for d in own if d.scheme == name]) == devices(dampers) for name in model.schemes):
        return model
    scheme = free_name(dampers[0].scheme, model.schemes)
    changes.append(message('The damper links of the revised file are the new scheme "{scheme}".', scheme=scheme))
    return edits.add(model, *(damper.replace(scheme=scheme) for damper in dampers))


def _kept(
    damper: Damper, old: ImportedBuilding, new: ImportedBuilding, moved: Mapping[int, int]
) -> tuple[Damper | None, list[str]]:
    """What is left of an entry in the revised building.

    `moved` has the new number of each level that is still there.
    """
    places = [place for place, level in enumerate(damper.levels) if level in moved]
    changes: list[str] = [
        message(
            "{damper} loses storey {n}, which is no longer there."
            if damper.level_key == "storeys"
            else "{damper} loses floor {n}, which is no longer there.",
            damper=damper.ref,
            n=n,
        )
        for n in sorted({*damper.levels} - {*moved})
    ]
    if not places:
        return None, changes
    levels = list(dict.fromkeys(moved[damper.levels[place]] for place in places))
    kept = damper.replace(**damper.at_places(places) | {damper.level_key: levels})
    if isinstance(damper, StoreyDamper) and isinstance(kept, StoreyDamper) and kept.points:
        counts = kept.each("count") * [new.damper_joints(kept, place) is not None for place in range(len(places))]
        changes += _lost_or_moved(damper, places, old, kept, new)
        if (counts != kept.each("count")).any():
            kept = kept.replace(count=counts)
        return kept if counts.any() else None, changes
    try:
        new.check_place(kept.level_noun, max(kept.levels), kept.direction)
        if isinstance(kept, StoreyDamper):
            new.check_rigid(kept.floors_joined)
    except ValueError as error:
        return None, [*changes, message("{damper} is removed: it {cause}.", damper=damper.ref, cause=str(error))]
    return kept, changes


def _lost_or_moved(
    damper: StoreyDamper, places: list[int], old: ImportedBuilding, kept: StoreyDamper, new: ImportedBuilding
) -> Iterator[str]:
    for now in np.flatnonzero(kept.each("count")).tolist():
        where = message("storey {storey}, {points}", storey=kept.levels[now], points=kept.points_in_words(now))
        before, after = old.damper_joints(damper, places[now]), new.damper_joints(kept, now)
        if after is None:
            yield message(
                "{damper} loses its device in {where}: a joint is no longer there.", damper=damper.ref, where=where
            )
        elif before:
            ends = (
                old.imported.description.positions[list(before), :2],
                new.imported.description.positions[list(after), :2],
            )
            if (shift := np.linalg.norm(ends[1] - ends[0], axis=1).max()) > 0.01:
                yield message(
                    "{damper} is kept in {where}, but a point has moved by {shift:.3g} m in plan.",
                    damper=damper.ref,
                    where=where,
                    shift=shift,
                )
