"""The numbers that are laid over a drawing, apart from its geometry: the devices' sizes, and the storeys' demands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from damperstudio.language import message
from damperstudio.model.dampers import BARE, Damper
from damperstudio.model.errors import Ref
from damperstudio.model.result import Result, Tree, sideways
from damperstudio.model.units import UnitSystem, format_number

_ROUNDING = 1e-9


class Size(NamedTuple):
    """Of one device, as shown. `unit` is empty where the key states it."""

    value: float
    number: int  # of devices side by side
    unit: str


@dataclass(frozen=True)
class Sizes:
    """`by_place` is by entry and place. `key` has, by kind of damper, what its size is and the unit."""

    by_place: dict[tuple[Ref, int], Size] = field(default_factory=dict)
    key: dict[str, str] = field(default_factory=dict)

    def text(self, places: Sequence[tuple[Ref, int]]) -> str:
        """Of the devices that are drawn on one spot: their size, or else their range of sizes."""
        if not (sizes := sorted({self.by_place[place] for place in places if place in self.by_place})):
            return ""
        numbers = "–".join(dict.fromkeys(format_number(size.value, 3) for size in (sizes[0], sizes[-1])))
        counts = sorted({size.number for size in sizes})
        count = "" if counts == [1] else "–".join(map(str, dict.fromkeys((counts[0], counts[-1])))) + " × "
        return f"{count}{numbers} {sizes[0].unit}".rstrip()


def sizes_of(dampers: Sequence[Damper], units: UnitSystem) -> Sizes:
    """A kind whose devices differ in what their size is, or in its unit, has the unit beside each."""
    found, headings = [], dict[str, set[tuple[str, str]]]()
    for damper in dampers:
        values, counts = damper.each(damper.sized[0]).tolist(), damper.each("count").tolist()
        label = damper.specs()[damper.sized[0]].label
        for place in damper.places().tolist():
            dimension = damper.size_dimension(place)
            size = Size(values[place] / units.size(dimension), int(counts[place]), units.symbol(dimension))
            found.append((damper, place, size))
            headings.setdefault(damper.kind, set()).add((label, size.unit))
    key: dict[str, str] = {
        kind: message("{label} ({unit})", label=message(label), unit=unit)
        for kind, ((label, unit), *others) in headings.items()
        if not others
    }
    return Sizes({(d.ref, place): size._replace(unit="") if d.kind in key else size for d, place, size in found}, key)


@dataclass(frozen=True)
class Demands:
    """`ratios` has one for each storey, by building. With `has_limit`, one over 1 fails, and every member is coloured.

    Without, they are shares of the largest, and only the columns are coloured.
    """

    title: str
    ratios: dict[str, np.ndarray]
    has_limit: bool

    @property
    def steps(self) -> tuple[float, ...]:
        """The upper end of each band but the last."""
        return (0.5, 0.75, 1.0) if self.has_limit else (0.25, 0.5, 0.75)

    def bands(self, building: str, storeys: np.ndarray) -> np.ndarray:
        """The band of each of these storeys, from 0 to 3. It is −1 for storey 0, and in any other building."""
        if building not in self.ratios:
            return np.full(len(storeys), -1)
        return np.asarray(np.r_[-1, np.searchsorted(self.steps, self.ratios[building] - _ROUNDING)][storeys])


def demands_of(result: Result | None) -> Demands | None:
    """None for a result that has nothing to colour the members by."""
    if result is None:
        return None
    study, ratios = result.study, dict[str, np.ndarray]()

    def take(peaks: Tree, key: str, limit: float) -> None:
        for name, own in sideways(peaks):
            ratios[name] = np.maximum(ratios.get(name, 0), own[key] / limit)

    if study.kind == "members":
        return _compressions(result)
    if study.kind == "check" and result.inputs.basis:
        for level in result.inputs.basis.all_levels:
            if level.drift_limit:
                for peaks in result["levels"][level.name]["bounds"].values():
                    take(peaks, "judged_drift_ratio", level.drift_limit)
    elif study.kind == "history" and (limit := getattr(study, "drift_limit", None)):
        take((result["bounds"]["worst"] if "bounds" in result else result)["mean"], "peak_drift_ratio", limit)
    return Demands(message("Drift / limit ({scheme})", scheme=_scheme(result)), ratios, True) if ratios else None


def _scheme(result: Result) -> str:
    return message("bare") if result.scheme == BARE else result.scheme


def _compressions(result: Result) -> Demands | None:
    worst = {}
    for name, own in result["buildings"].items():
        members, worst[name] = own["members"], np.zeros(result.inputs.building(name).storeys)
        columns = np.array(members["role"]) == "column"
        np.maximum.at(worst[name], members["storey"][columns] - 1, members["compression"][columns])
    if not (largest := max((each.max() for each in worst.values()), default=0)) > 0:
        return None
    title = message("Column compression / largest ({scheme})", scheme=_scheme(result))
    return Demands(title, {name: each / largest for name, each in worst.items()}, False)
