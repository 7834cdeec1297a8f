"""What a layout must meet, and the analyses that tell whether it does: a design basis's, or the study's own.

Each limit is stated as a utilisation: the response over the most that it may be, with the reserve taken off.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from damperstudio.analysis.check import check_scheme
from damperstudio.analysis.excitation import azimuths, excitations
from damperstudio.analysis.history import hinge_tables
from damperstudio.analysis.load_cases import Analyses, LoadCase, Shaking
from damperstudio.analysis.rules import judged_drift
from damperstudio.design.layout.candidates import Candidates
from damperstudio.engine.control import Control
from damperstudio.model.basis import Level
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import BOUNDS, CAPACITIES
from damperstudio.model.result import Notice, Tree

# The utilisation of a load case in which the building collapses.
_COLLAPSED = 3.0
# A load case is searched under if it governs a storey or a device that is used to this share of the most that any is.
_GOVERNS = 0.6

# A quantity, such as "drift", and where it is: a building and an axis, or two buildings. Of devices, both are empty.
Limited = tuple[str, str, str]


class Verified(NamedTuple):
    """A layout under every load case, by converged histories. `check` has a check study's results, or is empty."""

    values: dict[LoadCase, Tree]
    notices: tuple[Notice, ...]
    check: Tree


class Requirements:
    """`analyses` are those of the layout that was verified last, as a code's scales may depend on the dampers."""

    def __init__(self, candidates: Candidates, control: Control) -> None:
        self.candidates, self.control = candidates, control
        study, model = self.study, self.model = candidates.study, candidates.model
        self.basis, self.share, self.hinges = model.basis, 1 - study.reserve, hinge_tables(model.buildings)
        if self.basis:
            self.levels = self.basis.all_levels
            self.design, self.rare = self.basis.design_level, self.basis.rare_level
        else:
            self.design = self.rare = Level("", 1.0, study.drift_limit)
            self.levels = (self.design,)
            shaking = Shaking(excitations(model.records, study.components == "pairs"), azimuths(study), study.combine)
            self.analyses = Analyses(model.buildings, shaking, 0, control)
        self._frame: Tree = {}

    def verified(self, layout: np.ndarray) -> Verified:
        dampers = self.candidates.dampers(layout)
        if self.basis:
            checked = check_scheme(self.model, dampers, self.control.quiet())
            self.analyses, self._frame = (
                checked.suite.analyses(self.model, self.control),
                checked.numbers.get("frame", {}),
            )
            return Verified(checked.values, checked.notices, checked.numbers)
        self.analyses.notices.clear()
        found = self.analyses.peaks(dampers, [LoadCase(1.0, bound) for bound in BOUNDS[: 1 + 2 * self.study.bounds]])
        values = {load_case: self.analyses.shaking.design_values(peaks) for load_case, peaks in found.items()}
        return Verified(values, tuple(self.analyses.notices), {})

    def forces(self, values: Mapping[LoadCase, Tree]) -> np.ndarray:
        """(places,) in N: the largest in one device."""
        return np.asarray(
            np.max([self.candidates.gathered(each["dampers"], "peak_force") for each in values.values()], 0)
        )

    def utilisation(self, layout: np.ndarray, values: Mapping[LoadCase, Tree]) -> float:
        """The largest of any limit in any of these load cases."""
        found = (each for case, own in values.items() for each in self.utilisations(layout, case, own).values())
        return float(max((each.max() for each in found), default=0))

    def governing(self, layout: np.ndarray, values: Mapping[LoadCase, Tree]) -> set[LoadCase]:
        """The load cases to search under: those that set a limit which matters, or the price."""
        by_limit: dict[Limited, dict[LoadCase, np.ndarray]] = {}
        for case, own in values.items():
            for key, each in self.utilisations(layout, case, own).items():
                by_limit.setdefault(key, {})[case] = each
        most, chosen = self.utilisation(layout, values), set()
        for key, by_case in by_limit.items():
            stacked, cases = np.array(list(by_case.values())), list(by_case)
            matters = stacked.max(axis=0) > (0 if key[0] == "device" else _GOVERNS * most)
            governs = np.bincount(stacked.argmax(axis=0)[matters], minlength=len(cases))
            # Of those that govern only here and there, just the one that gives the largest is kept.
            chosen |= {cases[k] for k in np.flatnonzero(governs > matters.sum() / 4)}
            chosen |= {cases[stacked.max(axis=1).argmax()]} if matters.any() else set()
        if self.study.minimise == "cost" or not chosen:
            chosen.add(max(values, key=lambda case: self.forces({case: values[case]}).sum()))
        return chosen

    def utilisations(self, layout: np.ndarray, case: LoadCase, values: Tree) -> dict[Limited, np.ndarray]:
        """Each (storeys,), (floors,) or (places,)."""
        levels, found = [level for level in self.levels if level.factor == case.factor], dict[Limited, np.ndarray]()
        for building in self.model.buildings:
            for axis, drift, allowed in self._drifts(building, levels, values):
                found["drift", building.name, axis] = np.maximum(
                    drift / allowed, _COLLAPSED * values.get("collapsed", 0)
                )
        if self.design in levels:
            found |= self._of_the_design_level(case, values)
        if (devices := self.of_devices(layout, case, values)) is not None:
            found["device", "", ""] = devices
        return found

    def _drifts(
        self, building: Building, levels: Sequence[Level], values: Tree
    ) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
        """By axis, the drift ratios and the most that they may be.

        Past yield a hinge turns by about as much as its storey drifts, so a limit on rotation becomes one on drift.
        """
        axes = {axis: values["buildings"][building.name][axis] for axis in building.axes[:2]}
        drifts = {
            axis: judged_drift(self.basis, building, own) if self.basis else own["peak_drift_ratio"]
            for axis, own in axes.items()
        }
        worst, table = np.max(list(drifts.values()), axis=0), self.hinges.get(building.name, {})
        elastic = self.basis is not None and not self.basis.frame_may_yield
        allowed = np.full(building.storeys, self.share * min(level.drift_limit or np.inf for level in levels))
        for role in ("beam", "column", "brace") if table else ():
            limit = 0 if elastic else self.share * min(level.rotation_limit(role) or np.inf for level in levels)
            own, turned = np.array(table["role"]) == role, np.zeros(building.storeys)
            np.maximum.at(turned, table["storey"][own] - 1, values["hinges"][building.name]["peak_rotation"][own])
            room = np.where(turned > 0, limit - turned - 0.02 * worst * elastic, np.inf)
            allowed = np.minimum(allowed, np.maximum(worst + room, worst / 2))
        for axis, drift in drifts.items():
            at_yield = drift / np.maximum(axes[axis].get("ductility", 0), 1e-9) * self.share if elastic else np.inf
            yield axis, drift, np.maximum(np.minimum(allowed, at_yield), 1e-12)

    def _of_the_design_level(self, case: LoadCase, values: Tree) -> dict[Limited, np.ndarray]:
        study, found = self.study, dict[Limited, np.ndarray]()
        strength = self.basis.frame_strength if self.basis and not case.shift else None
        for building in self.model.buildings:
            for axis in building.axes[:2]:
                own = values["buildings"][building.name][axis]
                if study.acceleration_limit:
                    found["acceleration", building.name, axis] = own["peak_acceleration"] / study.acceleration_limit
                if strength and (vhe := self._frame.get(building.name, {}).get(axis, {}).get("vhe")):
                    found["frame_shear", building.name, axis] = own["peak_frame_shear"][:1] / (strength * vhe)
        for first, others in values.get("gaps", {}).items() if study.gap_limit else ():
            found |= {
                ("closing", first, second): own["peak_closing"] / study.gap_limit for second, own in others.items()
            }
        return {key: each / self.share for key, each in found.items()}

    def of_devices(
        self, layout: np.ndarray, case: LoadCase, values: Tree, demands: Mapping[str, np.ndarray] | None = None
    ) -> np.ndarray | None:
        """(places,): the largest utilisation of each device, under its own peaks or these `demands`.

        None if devices have no limit in this load case.
        """
        candidates, study, limits = self.candidates, self.study, list[tuple[str, np.ndarray]]()

        def given(key: str) -> np.ndarray:
            return np.array([entry.capacity(key)[place] for entry, place in candidates.places])

        for demand, key in CAPACITIES.items() if case.factor == self.rare.factor else ():
            rated = np.minimum(candidates.offer.capacities[demand][layout], given(key))
            limits.append((demand, np.minimum(rated, getattr(study, f"{demand}_limit", None) or np.inf)))
        if self.basis and case.factor == self.basis.level_for_connections.factor:
            limits.append(("force", given("connection_capacity") / self.basis.rules.connection_factor))
        if not any(np.isfinite(limit).any() for _, limit in limits):
            return None
        demands = demands or {key: candidates.gathered(values["dampers"], f"peak_{key}") for key in CAPACITIES}
        return np.asarray(np.max([demands[key] / limit for key, limit in limits], axis=0) * (layout > 0) / self.share)
