"""The damper links of an imported file, as a scheme."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

from damperstudio.language import message
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.imported.description import DamperLink, Description, Device
from damperstudio.model.item import build_kind, free_name

SCHEME = "Links in the file"  # not shown in Korean: a name that is saved

# By pair of points and then by storey: a device, and how many of it.
_Places = dict[tuple[str, str], dict[int, tuple[Device, int]]]


def link_dampers(description: Description, building: str, names: set[str]) -> list[StoreyDamper]:
    """An entry for the links of each property that lie alike, with a name other than `names`. Raises ValueError."""
    groups: dict[tuple[Any, ...], list[_Places]] = {}
    for link in description.dampers:
        storey, points, down = _place(description, link)
        device = link.device
        layers = groups.setdefault(
            (link.entry, down, device.kind, device.properties.get("rule"), *device.properties), [{}]
        )
        if not (free := [each for each in layers if each.get(points, {}).get(storey, (device,))[0] == device]):
            layers += (free := [{}])
        storeys = free[0].setdefault(points, {})
        storeys[storey] = device, storeys.get(storey, (device, 0))[1] + 1
    dampers, taken = [], set(names)
    for (entry, down, *_), layers in groups.items():
        for keys in (keys for places in layers for keys in _entries(places)):
            taken.add(name := free_name(str(entry), taken))
            keys |= {"name": name, "scheme": SCHEME, "building": building, "storeys_down": down}
            try:
                dampers.append(cast(StoreyDamper, build_kind(DAMPER_KINDS, keys)))
            except ValueError as error:
                raise ValueError(
                    message(
                        'the links with the property "{entry}" make no damper: {cause}', entry=entry, cause=str(error)
                    )
                ) from None
    return dampers


def _place(description: Description, link: DamperLink) -> tuple[int, tuple[str, str], tuple[int, int]]:
    """Its storey, its points from the lower, and how many floors under that storey's top each is."""
    foot, head = sorted((description.joints[joint] for joint in link.joints), key=lambda joint: joint.position[2])
    storey = max(foot.level, head.level, 1)
    points = description.column_point(foot), description.column_point(head)
    return storey, points, (storey - foot.level, storey - head.level)


def _entries(places: _Places) -> Iterator[dict[str, Any]]:
    """Pairs of points that have devices in the same storeys share an entry."""
    alike: dict[tuple[int, ...], list[tuple[str, str]]] = {}
    for points, by_storey in places.items():
        alike.setdefault(tuple(sorted(by_storey)), []).append(points)
    for storeys, pairs in alike.items():
        own = [places[points][storey] for points in pairs for storey in storeys]
        rows: list[Mapping[str, Any]] = [{**device.properties, "count": count} for device, count in own]
        columns = {key: [row[key] for row in rows] for key in rows[0]}
        values = {key: column if len(set(column)) > 1 else column[0] for key, column in columns.items()}
        yield {"kind": own[0][0].kind, "storeys": storeys, "points": pairs, **values}
