"""The rules of a design basis: each one's demand, limit, ratio, clause and governing case.

A rule that cannot be checked on this model says so, with its reason, and with its demand where that is known.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from damperstudio.analysis.basis_suite import ScaledSuite
from damperstudio.analysis.load_cases import LoadCase
from damperstudio.engine.structures import structure_of
from damperstudio.engine.structures.damping import rayleigh_factors
from damperstudio.language import message
from damperstudio.model.basis import Basis, Level
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import CAPACITIES, Damper
from damperstudio.model.damping import ModalDamping
from damperstudio.model.model import Model
from damperstudio.model.result import Tree

PASS, FAIL, NOT_CHECKED = "pass", "fail", "not checked"  # not shown
# The rules whose limit is a least value. Their ratio is the limit over the demand, so that over 1 always fails.
AT_LEAST = ("records", "cover", "upper_bound")
_ROUNDING = 1e-9
_NEAR_ENOUGH = 0.011  # s, at each end of the range of periods
_BEYOND_THE_PROGRAM = {
    "member_strength": message("The members' forces are not held against their strengths."),
    "ground": message("Whether the records come from ground like the site's is for the engineer to judge."),
    "tests": message("The devices' properties must be confirmed by the prototype and production tests."),
    "review": message("The design needs an independent review."),
}


class Demands(NamedTuple):
    """One quantity in one load case. `values` and `limits` are (k,), and `where` has the keys that place each."""

    load_case: LoadCase
    values: np.ndarray
    limits: np.ndarray | float  # infinite where there is none
    where: Mapping[str, Any]


def judged_drift(basis: Basis, building: Building, peaks: Tree) -> np.ndarray:
    """(storeys,): the drift ratio that the basis holds against its limit, from one axis's peaks."""
    return np.asarray(
        peaks["peak_drift_ratio"] if basis.drift_at == "edges" else peaks["peak_drift"] / building.each("height")
    )


class Rules:
    """`values` are the design values of every load case that was run, and `hinges` says what each hinge is."""

    def __init__(
        self, model: Model, dampers: Sequence[Damper], suite: ScaledSuite, values: Mapping[LoadCase, Tree], hinges: Tree
    ) -> None:
        self.model, self.suite, self.basis, self.values, self.hinges = model, suite, suite.basis, values, hinges
        self.dampers = [damper for damper in dampers if damper.present().any()]

    def table(self, frame: Tree) -> Tree:
        """By a name such as "drift: mce". `frame` has Vh, Vhe and η."""
        found = [rule for level in self.basis.all_levels for rule in self._at_level(level)]
        found += [*self._eta(frame), *self._devices(), *self._of_the_analysis(), *self._of_the_model()]
        fallen = {rule["level"] for rule in found if rule["rule"] == "collapse"}
        for rule in found:
            if rule.get("level") in fallen and rule["status"] == PASS:
                del rule["limit"]
                rule.pop("ratio", None)
                rule |= {
                    "status": NOT_CHECKED,
                    "reason": message("Some runs end in a collapse, so their peaks are too small."),
                }
        return {
            ": ".join(filter(None, [r["rule"], ", ".join(r[k] for k in ("level", "role") if k in r)])): r for r in found
        }

    def _rule(self, rule: str, demand: float | None = None, limit: float | None = None, **keys: Any) -> Tree:
        """With no limit it is not checked, and `keys` has the reason."""
        tree: Tree = {"rule": rule, "status": NOT_CHECKED, "clause": self.basis.rules.clauses.get(rule, ""), **keys}
        if demand is not None:
            tree["demand"] = float(demand)
        if demand is not None and limit is not None and np.isfinite(limit):
            tree.pop("reason", None)
            over, under = (limit, demand) if rule in AT_LEAST else (demand, limit)
            tree |= {"limit": float(limit), "status": PASS if over <= under * (1 + _ROUNDING) else FAIL}
            tree |= {"ratio": float(over / under)} if under else {}
        return tree

    def _worst(self, rule: str, demands: Iterable[Demands], **keys: Any) -> Tree:
        """The rule at its largest ratio; or, where nothing has a limit, at its largest demand."""
        ranked = []
        for each in demands:
            limits = np.broadcast_to(each.limits, each.values.shape)
            k = np.lexsort((each.values, each.values / limits))[-1]
            ranked.append(((each.values[k] / limits[k], each.values[k]), each, k, limits[k]))
        _, worst, k, limit = max(ranked, key=lambda entry: entry[0])
        where = {
            key: value if isinstance(value, str) else np.asarray(value)[k].item() for key, value in worst.where.items()
        }
        case = {"bound": worst.load_case.bound, **({"shift": worst.load_case.shift} if worst.load_case.shift else {})}
        return self._rule(rule, worst.values[k], limit, **keys, **case, **where)

    def _cases(self, level: Level) -> list[tuple[LoadCase, Tree]]:
        return [(each, self.values[each]) for each in self.suite.load_cases(level, self.dampers)]

    def _at_level(self, level: Level) -> Iterator[Tree]:
        cases = self._cases(level)
        drifts = (
            Demands(
                case,
                judged_drift(self.basis, building, peaks["buildings"][building.name][axis]),
                level.drift_limit or np.inf,
                {"building": building.name, "axis": axis, "storey": np.arange(1, building.storeys + 1)},
            )
            for case, peaks in cases
            for building in self.model.buildings
            for axis in building.axes[:2]
        )
        yield self._worst("drift", drifts, level=level.name, reason=message("The level has no allowable drift."))
        for role in ("beam", "column"):
            if rotations := list(self._rotations(cases, role, level.rotation_limit(role) or np.inf)):
                reason = message("The level has no allowable rotation. The code gives none, so the engineer must.")
                yield self._worst("rotation", rotations, level=level.name, role=role, reason=reason)
        if fallen := [case for case, peaks in cases if peaks.get("collapsed")]:
            yield self._rule("collapse", len(fallen), 0, level=level.name, bound=fallen[0].bound)
        if not self.basis.frame_may_yield:
            yielded = max(_yielded(peaks) for _, peaks in cases)
            limit = 0 if all(building.yields for building in self.model.buildings) else None
            yield self._rule(
                "elastic", yielded, limit, level=level.name, reason=message("The model's members have no strengths.")
            )

    def _rotations(self, cases: list[tuple[LoadCase, Tree]], role: str, limit: float) -> Iterator[Demands]:
        for name, table in self.hinges.items():
            if len(own := np.flatnonzero(np.array(table["role"]) == role)):
                where = {"building": name, "hinge": np.array(table["name"])[own], "storey": table["storey"][own]}
                yield from (
                    Demands(case, peaks["hinges"][name]["peak_rotation"][own], limit, where) for case, peaks in cases
                )

    def _eta(self, frame: Tree) -> Iterator[Tree]:
        if listed := [(own, name, axis) for name, axes in frame.items() for axis, own in axes.items()]:
            own, name, axis = max(listed, key=lambda entry: entry[0]["ratio"])
            reason = message(
                "The frame alone must be designed for η times the static base shear; the share it has is not given."
            )
            where = {"level": self.basis.design_level.name, "bound": own["bound"], "building": name, "axis": axis}
            yield self._rule("eta", own["eta"], self.basis.frame_strength, reason=reason, **where)
            yield self._rule(
                "frame_design", reason=message("The frame's own design for ηV is the engineer's, and is not seen here.")
            )

    def _devices(self) -> Iterator[Tree]:
        rare, joints = self.basis.rare_level, self.basis.level_for_connections
        checks = [(f"device_{demand}", rare, demand, key, 1.0) for demand, key in CAPACITIES.items()]
        checks.append(("connection", joints, "force", "connection_capacity", self.basis.rules.connection_factor))
        for rule, level, demand, key, factor in checks if self.dampers else ():
            demands = [
                Demands(
                    case,
                    factor * peaks["dampers"][damper.name][f"peak_{demand}"][places],
                    damper.capacity(key)[places],
                    {"damper": damper.name, "place": places, "storey": np.array(damper.levels)[places]},
                )
                for case, peaks in self._cases(level)
                for damper in self.dampers
                for places in [damper.places()]
            ]
            worst = self._worst(
                rule,
                demands,
                level=level.name,
                reason=message("No capacity is given. It must be at least this demand."),
            )
            unrated = [each for each in demands if np.isinf(each.limits).any()]
            if unrated and worst["status"] == PASS:
                worst = self._worst(
                    rule, unrated, level=level.name, reason=message("Some devices have no capacity given.")
                )
            yield worst

    def _of_the_analysis(self) -> Iterator[Tree]:
        basis, code, unset = self.basis, self.basis.rules, message("The basis sets no limit.")
        least = max(basis.least_records or 0, code.least_records or 0) if basis.code == "kds" else basis.least_records
        yield self._rule("records", self.suite.size, least or code.least_records, reason=unset)
        matched = any(record.matched_from for record in self.suite.records)
        wanted = basis.model_copy(update={"cover": None}) if basis.code == "kds" else basis
        low, high = np.multiply(code.period_factors, list(self.suite.numbers["fundamental"].values()))
        given = self.suite.numbers["period_range"]
        if basis.code == "kds" and (given[0] > low + _NEAR_ENOUGH or given[1] < high - _NEAR_ENOUGH):
            yield self._rule(
                "cover", reason=message("The range of periods that is given leaves out a part of the code's.")
            )
        elif basis.code == "kds" and self.suite.paired and basis.pair_measure != code.measure:
            yield self._rule(
                "cover", reason=message("The suite is scaled by another measure of a pair than the code's.")
            )
        else:
            yield self._rule("cover", self.suite.numbers["least_cover"], wanted.cover_for(self.suite.paired, matched))
        ratio, name = max((_inherent_damping(building), building.name) for building in self.model.buildings)
        yield self._rule("damping", ratio, basis.damping_limit or code.damping_limit, reason=unset, building=name)
        if self.dampers and code.bounds:
            upper, lower = (
                min(self.dampers, key=lambda d: d.upper_factor),
                max(self.dampers, key=lambda d: d.lower_factor),
            )
            yield self._rule("upper_bound", upper.upper_factor, code.bounds[0], damper=upper.name)
            yield self._rule("lower_bound", lower.lower_factor, code.bounds[1], damper=lower.name)

    def _of_the_model(self) -> Iterator[Tree]:
        buildings = self.model.buildings
        if not all(building.is_spatial for building in buildings):
            yield self._rule(
                "spatial", reason=message("The model moves along one axis, so twist and the other axis are left out.")
            )
        elif not self.basis.mass_shift:
            yield self._rule("torsion", reason=message("The mass was not shifted for accidental eccentricity."))
        if not all(building.yields for building in buildings):
            reason = message("The frame is modelled as elastic, so its yielding and plastic rotations are not known.")
            yield self._rule("yielding", reason=reason)
        elif not self.hinges:
            yield self._rule("rotation", reason=message("The model has storeys that yield, and no hinges."))
        elif any("elastic_members" in table for table in self.hinges.values()):
            yield self._rule("yielding", reason=message("Some members have no strength given, and stay elastic."))
        if not all(structure_of(building).has_p_delta for building in buildings):
            yield self._rule("p_delta", reason=message("The model has no P-delta."))
        if self.dampers and self.basis.rules.redundancy:
            yield self._rule(
                "redundancy", reason=message("A storey with few devices may need more stroke and velocity.")
            )
        for rule, reason in _BEYOND_THE_PROGRAM.items():
            if (self.dampers or rule != "tests") and (rule != "review" or rule in self.basis.rules.clauses):
                yield self._rule(rule, reason=reason)


def _yielded(peaks: Tree) -> int:
    """How many hinges, and storeys along an axis, yield."""
    storeys = (own.get("ductility", 0) > 1 for axes in peaks["buildings"].values() for own in axes.values())
    hinges = (own["peak_rotation"] for own in peaks.get("hinges", {}).values())
    return int(sum(np.count_nonzero(each) for each in (*storeys, *hinges)))


def _inherent_damping(building: Building) -> float:
    """The ratio that it was given, or that of its first mode if Rayleigh anchors make that more."""
    given = float(np.max(building.damping.ratio))
    if isinstance(building.damping, ModalDamping):
        return given
    omega = structure_of(building).without_p_delta[1]
    alpha, beta = rayleigh_factors(building.damping, omega)
    return max(given, round(float(alpha / omega[0] + beta * omega[0]) / 2, 4))
