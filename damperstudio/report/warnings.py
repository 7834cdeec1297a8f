"""The warnings of a whole project: those of its items and results, and those that only show across its studies."""

from collections.abc import Iterator
from math import isclose

from damperstudio.language import local, tr
from damperstudio.model.errors import Ref
from damperstudio.model.project import Project
from damperstudio.model.records import Record
from damperstudio.model.result import Notice, Result, Tree, sideways
from damperstudio.report.page import change

# Scales that were rounded when they were typed are still the suite's.
_SAME_SCALE = 0.005
# A drift that grows by less than this factor is within the solver's error of no change.
_WORSE = 1.01


def warnings(project: Project) -> list[str]:
    """Each once, with the studies that gave it. Every study must have a current result."""
    found: dict[str, list[str]] = {
        local(Notice(item.ref, words)): [] for item in project.model.all_items() for words in item.cautions()
    }
    suites = {name: result for name, result in project.results.items() if result.study.kind == "scaling"}
    for name in project.study_names:
        result = project.results[name]
        # A result does not know the name of its study.
        found |= {local(Notice(Ref("study", name), text)): [] for item, text in result.notices if item.table == "study"}
        others = [local(notice) for notice in result.notices if notice.item.table != "study"]
        for warning in (*others, *_made_worse(result), *_off_suite(result, suites)):
            found.setdefault(warning, []).append(name)
    scheduled = [project.results[study.name].scheme for study in project.model.studies if study.kind == "schedule"]
    for scheme in dict.fromkeys(scheme for scheme in scheduled if scheduled.count(scheme) > 1):
        found[
            tr(
                'Scheme "{scheme}": has several schedules; order each device for its largest demands in any of them',
                scheme=scheme,
            )
        ] = []
    return [
        tr("{warning}. (In {studies}.)", warning=warning, studies=", ".join(names)) if names else f"{warning}."
        for warning, names in found.items()
    ]


def suite_users(suite: Result, project: Project) -> list[str]:
    """The studies that run just the records of a scaling study, at its scales."""
    return [name for name in project.study_names if _runs_suite(project.results[name], suite)]


def _runs_suite(result: Result, suite: Result) -> bool:
    def same(first: Record, second: Record) -> bool:
        is_scaled = bool(result.inputs.basis) or isclose(first.factor, second.factor, rel_tol=_SAME_SCALE)
        return first.samples.digest == second.samples.digest and is_scaled

    used, wanted = result.inputs.records, next(iter(suite.proposals.values())).records
    alike = len(used) == len(wanted) and all(any(same(record, other) for other in used) for record in wanted)
    return alike and result.study.kind != "scaling"


def _off_suite(result: Result, suites: dict[str, Result]) -> Iterator[str]:
    shakes = result.inputs.records and result.inputs.buildings and not result.inputs.basis
    if suites and shakes and not any(_runs_suite(result, suite) for suite in suites.values()):
        yield tr(
            "The records are not the scaled suite of {studies}, so the results are not for its target",
            studies=f" {tr('or')} ".join(suites),
        )


def _made_worse(result: Result) -> Iterator[str]:
    """Dampers that raise a building's peak drift, as a link can in the stiffer of two neighbours."""
    if result.study.kind == "history" and "bare" in result:
        damped = {result.scheme: result.get("bounds", {}).get("worst", result.numbers)["mean"]}
        bare = _drifts(result["bare"]["mean"])
    elif result.study.kind == "compare":
        damped = {name: tree["peaks"] for name, tree in result["schemes"].items()}
        bare = _drifts(damped["bare"])
    else:
        return
    for scheme, peaks in damped.items():
        for building, drift in _drifts(peaks).items():
            if drift > _WORSE * bare[building] > 0:
                growth = change(drift, bare[building])
                yield tr(
                    'Scheme "{scheme}": makes the peak drift of building "{building}" worse than bare ({growth})',
                    scheme=scheme,
                    building=building,
                    growth=growth,
                )


def _drifts(peaks: Tree) -> dict[str, float]:
    """Each building's largest drift ratio."""
    drifts: dict[str, float] = {}
    for building, own in sideways(peaks):
        drifts[building] = max(drifts.get(building, 0.0), float(own["peak_drift_ratio"].max()))
    return drifts
