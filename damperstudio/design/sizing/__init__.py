"""Optimal sizing of dampers, by response histories over a suite of records. docs/sizing.md describes the methods.

A place is one storey or floor of a damper entry. A layout is an array (places,) of sizes, as shares of the study's
`upper`. A load case is one record at one bound of the dampers' properties, or the mean over the records there.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from damperstudio.analysis.cautions import fall_in
from damperstudio.analysis.history import worst_bound
from damperstudio.design import layout
from damperstudio.design.sizing.goal import Design, Goal
from damperstudio.design.sizing.methods import Answer, solve
from damperstudio.design.sizing.search import Search
from damperstudio.design.sizing.trials import Trials, drift_sum, symmetric
from damperstudio.engine.control import Control, SolverError
from damperstudio.language import message
from damperstudio.model.errors import Ref
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree, largest
from damperstudio.model.studies.sizing import MEASURES, SizingStudy
from damperstudio.model.units import DEFAULT_UNITS

# The totals on a front of size, as multiples of the design's; and where the points lie on a front of twist.
_TOTALS = (0.2, 0.4, 0.7, 1.0, 1.4, 2.0)
_TWISTS = (0.1, 0.25, 0.45, 0.7)


def run(inputs: Model, control: Control) -> Result:
    """Answers a sizing study with a verified design, the best uniform layout, and any Pareto front."""
    if cast(SizingStudy, inputs.studies[0]).is_discrete(inputs):
        return layout.run(inputs, control)
    return _Sizing(inputs, control).result()


class _Sizing:
    """One sizing study. The search runs on `trials`, which may be made symmetric, and is verified on `real`."""

    def __init__(self, inputs: Model, control: Control) -> None:
        study = self.study = cast(SizingStudy, inputs.studies[0])
        self.inputs, self.control = inputs, control
        self.real = Trials(inputs, control)
        self.trials = Trials(symmetric(inputs), control) if study.symmetric else self.real
        self.goal = Goal(study.objective, study.limits() | ({"total": study.total_limit} if study.total_limit else {}))
        self.progress: list[tuple[float, ...]] = []
        self.answer: Answer | None = None
        self.front: list[Design] = []
        self.searches = 0

    def result(self) -> Result:
        """Solves the study's own problem, and then one for each point of its front."""
        self.answer = self._solve(self.goal)
        if self.study.front == "size":
            self._size_front(self.answer.design)
        elif self.study.front == "twist":
            self._twist_front()
        return self._verified_result(self.answer)

    def _solve(self, goal: Goal, start: Design | None = None) -> Answer:
        """The optimum for this goal, verified on the real buildings."""
        if self.answer and goal == self.goal:
            return self.answer
        answer = solve(Search(self.trials, goal, self._report_progress), start.sizes if start else None)
        self.searches += 1
        design, uniform = (each and self.real.verified(each.sizes)[0] for each in answer)
        assert design
        return Answer(design, uniform)

    def _report_progress(self, best: Design) -> None:
        """Reports the best design so far; or, once that is found, how many points of the front are done."""
        if answer := self.answer:
            total = 1 + len(_TOTALS)
            self.control.report(min(self.searches, total - 1), total, lambda: self._verified_result(answer))
            return
        excess, objective = self.goal.rank(best)
        self.progress.append((self.trials.layouts, objective, excess))
        self.control.report(self.trials.layouts, 0, lambda: self._result(best, {}))

    def _add_to_front(self, goal: Goal, start: Design | None = None) -> Design | None:
        """Solves for one more point of the front. None if the study is being stopped."""
        if self.control.finish_early:
            return None
        design = self._solve(goal, start).design
        if self.control.finish_early:
            return None
        self.front.append(design)
        return design

    def _size_front(self, design: Design) -> None:
        """The least peak drift for each of several budgets on the total size."""
        self.front += [self.real.verified(0 * design.sizes)[0], design]
        fullest = self.real.total(np.ones_like(design.sizes))
        for total in sorted(
            {min(share * (design.total or fullest / 4), fullest) for share in _TOTALS} - {design.total}
        ):
            self._add_to_front(Goal("peak_drift", {"total": total}))

    def _twist_front(self) -> None:
        """The least sum of drifts under each of several limits on the sum of twists: the ε-constraint method."""
        limits = self.goal.limits
        last, other = (self._add_to_front(Goal(measure, limits)) for measure in ("twist_sum", "drift_sum"))
        if last and other and (most := other.value("twist_sum")) > 1.001 * (least := last.value("twist_sum")):
            for share in _TWISTS:
                last = self._add_to_front(
                    Goal("drift_sum", {**limits, "twist_sum": least + share * (most - least)}), last
                )

    def _numbers(self, design: Design) -> Tree:
        """A design's sizes, objective and measures, in SI, under their result names."""
        sizes = self.real.by_entry(design.sizes)
        return {
            "dampers": {name: {"size": own} for name, own in sizes.items()},
            "total": design.total,
            "objective": design.value(self.study.objective),
            "peak_drift_ratio": design.value("peak_drift"),
            "met": not self.goal.rank(design).excess,
            "measures": {name: design.value(name) for name in MEASURES if design.peaks[name].size},
        }

    def _result(self, design: Design, others: dict[str, Design]) -> Result:
        """All that is known of a design that has not been verified."""
        progress = dict(zip(("layouts", "objective", "excess"), np.array(self.progress).reshape(-1, 3).T, strict=True))
        proposals = {
            label: replace(self.inputs, dampers=self.real.dampers(each.sizes), records=(), studies=())
            for label, each in {"design": design, **others}.items()
            if each.sizes.any() or label.startswith("point")
        }
        numbers = {**self._numbers(design), "layouts": self.trials.layouts, "progress": progress}
        return Result(self.inputs, numbers, proposals=proposals)

    def _verified_result(self, answer: Answer) -> Result:
        """The final result, with the design beside no devices, the uniform layout and the front."""
        design, empty = answer.design, self.real.verified(0 * answer.design.sizes)[0]
        if worst_bound(history := self.real.verified(design.sizes)[1])["envelope"].get("collapsed"):
            record, fall = next((item, fall) for item, text in history.notices if (fall := fall_in(text)))
            raise SolverError(
                message(
                    "no layout was found that stands; with the best, under {record}, {fall}", record=record, fall=fall
                )
            )
        points = {f"point {n}": point for n, point in enumerate(self._pareto_front(), start=1)}  # not shown: keys
        others = ({"uniform": answer.uniform} if answer.uniform else {}) | points
        result = self._result(design, others)
        numbers = result.numbers | self._with_history(design, empty) | {"without": self._with_history(empty, empty)}
        if answer.uniform:
            numbers["uniform"] = self._with_history(answer.uniform, empty)
        if points:
            numbers["front"] = {label: self._with_history(point, empty) for label, point in points.items()}
        numbers["stopped"] = self.control.finish_early
        notices = (*self._cautions(design), *self.real.verified(design.sizes)[1].notices)
        falls = (each for each in self.real.verified(empty.sizes)[1].notices if fall_in(each.text))
        notices += tuple(
            each._replace(text=message("with none of the sized devices, {text}", text=each.text)) for each in falls
        )
        return replace(result, numbers=numbers, notices=notices)

    def _with_history(self, design: Design, empty: Design) -> Tree:
        """A design's numbers, with its verifying history and each record's reduction in drift sum from `empty`."""
        history, without = (self.real.verified(each.sizes)[1] for each in (design, empty))
        sums = [
            np.array(
                [
                    [drift_sum(self.study, axes) for axes in peaks["buildings"].values()]
                    for peaks in each["records"].values()
                ]
            )
            for each in (history, without)
        ]
        # A last column for the buildings together.
        after, before = (np.column_stack([each, each.sum(axis=1)]) for each in sums)
        reduction = 1 - np.divide(after, before, out=np.ones_like(after), where=before > 0)
        worst = worst_bound(history)
        return {
            **self._numbers(design),
            "verified": worst[self.study.combination],
            "by_record": {
                name: {
                    "peak_drift_ratio": largest(peaks, "peak_drift_ratio"),
                    "reduction": row,
                }
                for (name, peaks), row in zip(worst["records"].items(), reduction, strict=True)
            },
        }

    def _pareto_front(self) -> list[Design]:
        """The points that no other betters in both objectives, in rising order of the first."""
        across, up = ("total", "peak_drift") if self.study.front == "size" else ("twist_sum", "drift_sum")
        points: list[Design] = []
        for design in sorted(self.front, key=lambda design: (design.value(across), design.value(up))):
            if not points or design.value(up) < points[-1].value(up):
                points.append(design)
        return points

    def _cautions(self, design: Design) -> Iterator[Notice]:
        """Warnings of an early stop, and of each limit that the design exceeds."""
        item = Ref("damper", self.study.dampers[0])
        if self.control.finish_early:
            yield Notice(item, message("its sizing was stopped early, so a better design is likely"))
        for name, limit in self.study.limits().items():
            if (value := design.value(name)) > limit * (1 + 1e-9):
                words, dimension, key = MEASURES[name]
                best, wanted = (DEFAULT_UNITS.text(each, dimension, 4) for each in (value, limit))
                cause = message(
                    "its design as if symmetric does not meet {key}: the {measure} is {best}, against {wanted}"
                    if self.study.symmetric
                    else "no sizes were found that meet {key}: the {measure} is {best}, against {wanted}",
                    key=key,
                    measure=words,
                    best=best,
                    wanted=wanted,
                )
                yield Notice(item, cause)
