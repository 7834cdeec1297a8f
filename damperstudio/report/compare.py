"""The page of a comparison."""

import math
from collections.abc import Iterator
from typing import cast

from damperstudio.language import local, message, tr
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.compare import CRITERIA, CompareStudy
from damperstudio.model.units import ACCELERATION, NUMBER, PERCENT
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.basis import shaking_in_words
from damperstudio.report.page import Check, Column, Page, Table, View, scheme_label
from damperstudio.report.profiles import Layer, limit_line, profile_figures

_PASS, _FAIL = message("pass"), message("FAIL")


def present(result: Result, view: View) -> Page:
    study, schemes = cast(CompareStudy, result.study), result["schemes"]
    building = select_axis(view, result.inputs, study.azimuth)
    layers = [Layer(scheme_label(name), tree["peaks"], view.colour(name)) for name, tree in schemes.items()]
    figures = profile_figures(layers, "peak_", *building_axes(result.inputs)[building.chosen])
    limits = {PERCENT: study.drift_limit, ACCELERATION: study.acceleration_limit}
    figures = [limit_line(f, limit) if (limit := limits.get(f.x.dimension)) else f for f in figures]
    tables = [_side_by_side(result), *(_limits_table(result, name) for name in schemes)]
    checks = [check for name in schemes for check in _checks(result, name)]
    return Page(list(_words(result, view)), {message("Storeys"): figures}, tables, [building], checks=checks)


def _checks(result: Result, scheme: str) -> Iterator[Check]:
    study, tree = cast(CompareStudy, result.study), result["schemes"][scheme]
    basis = shaking_in_words(result, study.combination)
    for key, criterion in CRITERIA.items():
        verdict = _verdict(study, tree, key)
        if verdict == _FAIL or (verdict and key in tree):
            value, limit = tree.get(key, {}).get("value", math.nan), getattr(study, criterion.limit_key)
            dimension, met = study.dimension_of(key, scheme, result.inputs), verdict == _PASS
            yield Check(scheme, criterion.label, value, limit, dimension, met, basis, at_least=criterion.at_least)


def _words(result: Result, view: View) -> Iterator[str]:
    study, schemes = cast(CompareStudy, result.study), result["schemes"]
    drifts = (
        tr("{scheme} COLLAPSES", scheme=scheme_label(name))
        if tree["peaks"].get("collapsed")
        else f"{scheme_label(name)} {view.units.text(tree['peak_drift_ratio']['value'], PERCENT, 4)}"
        for name, tree in schemes.items()
    )
    yield tr("Peak drift: {drifts}.", drifts=", ".join(drifts)) + local(study.loading_in_words(result.inputs))
    if all("passed" in tree for tree in schemes.values()):
        passing = [scheme_label(name) for name, tree in schemes.items() if tree["passed"]]
        yield tr(
            "Within every limit: {schemes}." if passing else "NO SCHEME is within every limit.",
            schemes=", ".join(passing),
        )
        failing = [
            f"{scheme_label(name)} ({', '.join(_failed(study, tree))})"
            for name, tree in schemes.items()
            if not tree["passed"]
        ]
        if failing:
            yield tr("Failing: {schemes}.", schemes="; ".join(failing))


def _verdict(study: CompareStudy, tree: Tree, key: str) -> str:
    if getattr(study, CRITERIA[key].limit_key) is None:
        return ""
    return _PASS if tree.get(key, {}).get("passed", not CRITERIA[key].at_least) else _FAIL


def _failed(study: CompareStudy, tree: Tree) -> list[str]:
    if tree["peaks"].get("collapsed"):
        return [tr("collapse")]
    return [
        local(criterion.label).lower() for key, criterion in CRITERIA.items() if _verdict(study, tree, key) == _FAIL
    ]


def _side_by_side(result: Result) -> Table:
    study, schemes = cast(CompareStudy, result.study), result["schemes"]
    columns = [Column(tr("Scheme"), list(map(scheme_label, schemes)))]
    if all("passed" in tree for tree in schemes.values()):
        columns.append(Column(tr("Verdict"), [_PASS if tree["passed"] else _FAIL for tree in schemes.values()]))
    for key, criterion in CRITERIA.items():
        if having := [name for name, tree in schemes.items() if key in tree]:
            own = {name: study.dimension_of(key, name, result.inputs) for name in having}
            usual = own[having[0]] if len(set(own.values())) == 1 else NUMBER
            dimensions = [own.get(name, usual) for name in schemes]
            values = [tree[key]["value"] if key in tree else math.nan for tree in schemes.values()]
            columns.append(Column(local(criterion.label), values, dimensions))
    note = tr("Added damping is the inherent ratio times the dampers' energy over the inherent damping's.")
    over = tr(
        "It and the energy share are those of the least favourable record."
        if study.combine == "max"
        else "It and the energy share are means over the records."
    )
    return Table(tr("Schemes side by side"), columns, f"{note} {over}")


def _limits_table(result: Result, scheme: str) -> Table:
    study, tree = cast(CompareStudy, result.study), result["schemes"][scheme]
    keys = [key for key in CRITERIA if key in tree or _verdict(study, tree, key) == _FAIL]
    rows = [tree.get(key, {}) for key in keys]
    dimensions = [study.dimension_of(key, scheme, result.inputs) for key in keys]
    limits = [getattr(study, CRITERIA[key].limit_key) or math.nan for key in keys]
    columns = [
        Column(
            tr("Quantity"),
            [
                tr(
                    "{quantity}, at least" if CRITERIA[key].at_least and limit > 0 else "{quantity}",
                    quantity=local(CRITERIA[key].label),
                )
                for key, limit in zip(keys, limits, strict=True)
            ],
        ),
        Column(tr("Limit"), limits, dimensions, says_units=False),
        Column(tr("Value"), [row.get("value", math.nan) for row in rows], dimensions),
        Column(tr("Verdict"), [_verdict(study, tree, key) for key in keys]),
        Column(
            tr("Governing record" if study.combine == "max" else "Worst record"),
            [row.get("record", "") if row.get("value") else "" for row in rows],
        ),
    ]
    return Table(
        tr("Against the limits: {scheme}", scheme=scheme_label(scheme)),
        columns,
        local(study.loading_in_words(result.inputs)).strip(),
    )
