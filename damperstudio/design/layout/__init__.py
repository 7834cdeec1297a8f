"""Sizing with devices that can be ordered, under rules of layout, to a design basis or to the study's own limits.

docs/design-to-basis.md describes the method.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.analysis.history import combined
from damperstudio.analysis.rules import FAIL
from damperstudio.design.layout.candidates import Candidates
from damperstudio.design.layout.other_records import under_other_records
from damperstudio.design.layout.requirements import Requirements, Verified
from damperstudio.design.layout.search import FROM_A_DESIGN, FROM_UNIFORM, Search, Trial
from damperstudio.engine.control import Control, SolverError
from damperstudio.language import message
from damperstudio.model.dampers import CAPACITIES
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree, largest
from damperstudio.model.studies.sizing import PRICES, SizingStudy

_MOST_VERIFICATIONS = 4


def run(inputs: Model, control: Control) -> Result:
    """Answers a sizing study that `is_discrete` with a verified design, the best uniform one, and each rule's cost."""
    return _Design(inputs, control).result()


class _Design:
    def __init__(self, inputs: Model, control: Control) -> None:
        self.inputs, self.control, self.study = inputs, control, cast(SizingStudy, inputs.studies[0])
        self.candidates = Candidates(self.study, inputs)
        self.requirements = Requirements(self.candidates, control)
        self.search = Search(self.requirements, self._report_progress)
        self.rules = self.candidates.rules
        self.progress: list[tuple[float, ...]] = []
        self._verified: dict[bytes, tuple[Trial, Verified]] = {}

    def result(self) -> Result:
        search, none = self.search, np.zeros(len(self.candidates.places), int)
        self.control.report(0, 0)
        empty = self._verify(none)
        if not self._rank(empty)[0] and self.candidates.obeys(none, self.rules):
            return self._result(empty, empty, None, {})

        # A layout of middling devices shows which load cases govern.
        sizes = self.candidates.offer.sizes
        middling = self._verify(none + max(int(np.searchsorted(sizes, sizes[-1] / 5)), 1))
        search.search_under(self.requirements.governing(middling.layout, middling.values))
        even = search.uniform()
        search.improve(even, self.rules, FROM_UNIFORM)
        design = self._settled(even)
        costs = self._costs_of_rules(design) if not self._rank(design)[0] else {}
        if (best := search.best(self.rules)) and search.rank(best) < (0, design.objective * (1 - 1e-3)):
            design = min(design, self._verify(best.layout), key=self._rank)
        uniform = None if self.control.finish_early else self._verified_uniform(even)
        if uniform and self.candidates.obeys(uniform.layout, self.rules):
            design = min(design, uniform, key=self._rank)
        return self._result(design, empty, uniform, costs)

    def _rank(self, verified: Trial) -> tuple[float, float]:
        return (verified.utilisation - 1 if verified.utilisation > 1 + 1e-9 else 0.0), verified.objective

    def _verify(self, layout: np.ndarray) -> Trial:
        if (key := layout.tobytes()) not in self._verified:
            verified = self.requirements.verified(layout)
            self._verified[key] = self.search.judged(layout, verified.values), verified
            self.search.layouts += 1
        return self._verified[key][0]

    def _settled(self, even: Trial) -> Trial:
        """The search's best, verified. Where that shows it to miss a limit, the search goes on with what was learnt."""
        search, found = self.search, list[Trial]()
        for _ in range(_MOST_VERIFICATIONS):
            if (best := search.best(self.rules)) is None:
                break
            found.append(exact := self._verify(best.layout))
            if not self._rank(exact)[0] or search.rank(best)[0] or self.control.finish_early:
                break
            failing = {
                case: own
                for case, own in exact.values.items()
                if search.judged(best.layout, {case: own}).utilisation > 1
            }
            search.search_under(self.requirements.governing(best.layout, failing))
            search.tried.clear()
            here = search.run(best.layout)
            search.limit = min(here.utilisation / exact.utilisation, 1) - 1e-3
            search.improve(here, self.rules, FROM_A_DESIGN[-1:])
        if not found and not self.candidates.obeys(even.layout, self.rules):
            raise SolverError(message("no layout was found that obeys its rules within total_limit"))
        return min(found or [self._verify(even.layout)], key=self._rank)

    def _verified_uniform(self, even: Trial) -> Trial:
        """With the next size or two, if the search's does not quite pass."""
        devices = range(even.layout[0], min(even.layout[0] + 3, len(self.candidates.offer.sizes)))
        for device in devices:
            found = self._verify(0 * even.layout + device)
            if not 0 < self._rank(found)[0] < 0.1:
                break
        return found

    def _costs_of_rules(self, design: Trial) -> dict[str, float]:
        """For each rule, the least objective that the search finds without that one."""
        search, found = self.search, {}
        for rule in self.rules:
            others = [each for each in self.rules if each != rule]
            search.improve(search.run(design.layout), others, FROM_A_DESIGN)
            if (best := search.best(others)) and not self.control.finish_early:
                found[rule] = design.objective if search.rank(best)[0] else best.objective
        return found

    def _report_progress(self) -> None:
        search = self.search
        if best := search.best(self.rules):
            self.progress.append((search.layouts, best.objective, search.rank(best)[0]))
            self.control.report(search.layouts, 0, lambda: self._so_far(best))

    def _numbers(self, trial: Trial) -> Tree:
        """A layout's sizes, types and price, in SI."""
        candidates, layout, offer = self.candidates, trial.layout, self.candidates.offer
        used, forces = np.unique(layout[layout > 0]), self.requirements.forces(trial.values)
        worst = combined(list(trial.values.values()))[1]
        peaks = {f"peak_{key}": candidates.gathered(worst["dampers"], f"peak_{key}") for key in CAPACITIES}
        sizes, types = (
            candidates.by_entry(each) for each in (offer.sizes[layout], np.searchsorted([0, *used], layout))
        )
        return {
            "dampers": {name: {"size": sizes[name], "type": types[name]} for name in sizes},
            "types": {
                f"T{number}": {
                    "size": offer.sizes[device],
                    "count": int(candidates.counts[layout == device].sum()),
                    **{key: values[layout == device].max() for key, values in peaks.items()},
                    **({"product": offer.names[device]} if offer.names[device] else {}),
                    **{
                        CAPACITIES[key]: own[device]
                        for key, own in offer.capacities.items()
                        if np.isfinite(own[device])
                    },
                }
                for number, device in enumerate(used.tolist(), start=1)
            },
            "total": candidates.total(layout),
            "objective": trial.objective,
            **({"cost": candidates.cost(layout, forces)} if any(getattr(self.study, key) for key in PRICES) else {}),
            "devices": int(candidates.counts @ (layout > 0)),
            "bays": int(np.count_nonzero(layout)),
            "ratio": trial.utilisation * self.requirements.share,
        }

    def _verified_numbers(self, trial: Trial) -> Tree:
        """With its peaks at the design level, and whether it meets the limits with the reserve."""
        factor = self.requirements.design.factor
        peaks = combined([own for case, own in trial.values.items() if case.factor == factor])[1]
        check = self._verified[trial.layout.tobytes()][1].check
        met = not self._rank(trial)[0] and check.get("passed", True)
        return self._numbers(trial) | {
            "peak_drift_ratio": largest(peaks, "peak_drift_ratio"),
            "met": met,
            "verified": peaks,
        }

    def _so_far(self, best: Trial, others: dict[str, Trial] | None = None) -> Result:
        progress = dict(zip(("layouts", "objective", "excess"), np.array(self.progress).reshape(-1, 3).T, strict=True))
        proposals = {
            label: replace(
                self.inputs, dampers=self.candidates.dampers(each.layout), records=(), studies=(), basis=None
            )
            for label, each in {"design": best, **(others or {})}.items()
            if best.layout.any()
        }
        numbers = {**self._numbers(best), "layouts": self.search.layouts, "progress": progress}
        return Result(self.inputs, numbers, proposals=proposals)

    def _result(self, design: Trial, empty: Trial, uniform: Trial | None, costs: dict[str, float]) -> Result:
        result, verified = (
            self._so_far(design, {"uniform": uniform} if uniform else {}),
            self._verified[design.layout.tobytes()][1],
        )
        numbers = result.numbers | self._verified_numbers(design) | {"without": self._verified_numbers(empty)}
        numbers["stopped"] = self.control.finish_early
        if uniform:
            numbers["uniform"] = self._verified_numbers(uniform)
        if costs:
            least = {rule: min(objective, design.objective) for rule, objective in costs.items()}
            numbers["rule_costs"] = {
                rule: {"objective": objective, "added": design.objective / (objective or 1) - 1}
                for rule, objective in least.items()
            }
        if verified.check:
            numbers["check"] = verified.check
            dampers = self.candidates.dampers(design.layout)
            if not self.control.finish_early and (
                others := under_other_records(self.inputs, dampers, verified.check, self.control)
            ):
                numbers["other_records"] = others
        notices = [Notice(self.study.ref, words) for words in self._cautions(design, verified.check)]
        return replace(result, numbers=numbers, notices=(*notices, *verified.notices))

    def _cautions(self, design: Trial, check: Tree) -> Iterator[str]:
        candidates, study = self.candidates, self.study
        if self.control.finish_early:
            yield message("it was stopped early, so a better design is likely")
        if self._rank(design)[0]:
            ratio = design.utilisation * self.requirements.share
            yield message(
                "no layout was found that meets the limits with the reserve: the nearest has a demand of {ratio:.3g} "
                "times its limit; try more bays, stiffer braces, a larger upper size, or devices of more capacity"
                if study.reserve
                else "no layout was found that meets the limits: the nearest has a demand of {ratio:.3g} "
                "times its limit; try more bays, stiffer braces, a larger upper size, or devices of more capacity",
                ratio=ratio,
            )
        elif failed := [name for name, rule in check.get("rules", {}).items() if rule["status"] == FAIL]:
            yield message("its check fails on rules that it does not size for: {rules}", rules=", ".join(failed))
        if short := sum(candidates.least_in(own) < (study.least_per_storey or 0) for own in candidates.storeys):
            yield (
                message(
                    "in {count} storeys and directions, there are fewer candidates than least_per_storey, so all are "
                    "used",
                    count=short,
                )
            )
        if study.equal_faces and any(
            candidates.counts[one] != candidates.counts[other] for one, other in candidates.opposites
        ):
            yield message("some opposite places have different counts, so equal sizes do not balance them")
        has_faces = study.equal_faces and any(building.is_spatial for building in self.inputs.buildings)
        if has_faces and (alone := len(candidates.places) - 2 * len(candidates.opposites)):
            yield message(
                "places that have no candidate on the opposite face, and so are sized on their own: {count}",
                count=alone,
            )
