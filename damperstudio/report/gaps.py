"""How far neighbouring buildings close on each other, against the gap between them."""

from collections.abc import Iterator

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Tree
from damperstudio.model.units import LENGTH
from damperstudio.report.page import GREY, INK, Axis, Check, Column, Curve, Figure, Table, View, scheme_label

# A gap this many times the closing distance would flatten the curves, so it is left off the figure.
_FAR = 4


def _pairs(peaks: Tree | None) -> dict[str, Tree]:
    gaps = peaks.get("gaps", {}) if peaks else {}
    return {
        message("{first} and {second}", first=first, second=second): gap
        for first, others in gaps.items()
        for second, gap in others.items()
    }


def gap_checks(scheme: str, peaks: Tree, basis: str) -> Iterator[Check]:
    for names, pair in _pairs(peaks).items():
        if "gap" in pair:
            closing, gap = float(pair["peak_closing"].max()), float(pair["gap"])
            yield Check(scheme, message("Closing distance"), closing, gap, LENGTH, closing <= gap, basis, names)


def gaps_in_words(peaks: Tree, view: View) -> Iterator[str]:
    for names, pair in _pairs(peaks).items():
        closing = pair["peak_closing"]
        words = tr(
            "{buildings} close by {distance} at floor {floor}",
            buildings=names,
            distance=view.units.text(closing.max(), LENGTH),
            floor=closing.argmax() + 1,
        )
        if "gap" in pair:
            gap = view.units.text(pair["gap"], LENGTH)
            words += "; " + tr(
                "within the gap of {gap}" if closing.max() <= pair["gap"] else "OVER the gap of {gap}", gap=gap
            )
        yield words + "."


def gap_figures(scheme: str, peaks: Tree, bare: Tree | None, view: View) -> list[Figure]:
    figures = []
    for names, pair in list(_pairs(peaks).items())[:4]:
        floors = np.arange(1, len(pair["peak_closing"]) + 1)
        curves = [Curve(scheme_label(scheme), pair["peak_closing"], floors, view.colour(scheme), "marked")]
        if alone := _pairs(bare).get(names):
            curves.insert(0, Curve(scheme_label(BARE), alone["peak_closing"], floors, GREY, "marked"))
        if pair.get("gap", np.inf) < _FAR * max(curve.x.max() for curve in curves):
            curves.append(Curve(tr("gap"), np.full(2, pair["gap"]), floors[[0, -1]], INK, "dashed"))
        figures.append(
            Figure(
                local(names),
                Axis(tr("Peak closing distance"), LENGTH, from_zero=True),
                Axis(tr("Floor"), whole=True),
                curves,
            )
        )
    return figures


def gap_tables(peaks: Tree, bare: Tree | None, record: str) -> Iterator[Table]:
    for names, pair in _pairs(peaks).items():
        closing = pair["peak_closing"][::-1]
        columns = [Column(tr("Floor"), range(len(closing), 0, -1)), Column(tr("Peak closing"), closing, LENGTH)]
        if alone := _pairs(bare).get(names):
            columns.append(Column(tr("Bare"), alone["peak_closing"][::-1], LENGTH))
        if "gap" in pair:
            columns.append(Column(tr("Gap"), np.full(len(closing), pair["gap"]), LENGTH))
        yield Table(tr("Closing of {buildings}: {case}", buildings=names, case=record), columns)
