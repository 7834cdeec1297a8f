"""The hinges of one building, for the page of a history."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.history import HistoryStudy
from damperstudio.model.units import PERCENT, ROTATION
from damperstudio.report.page import Axis, Check, Column, Curve, Figure, Table, View, against_limit, scheme_label
from damperstudio.report.profiles import limit_line
from damperstudio.report.rules import hinge_in_words

# A brace's "rotation" is its plastic strain.
_QUANTITIES = {
    "beam": (message("Beam hinge rotation"), ROTATION),
    "column": (message("Column hinge rotation"), ROTATION),
    "brace": (message("Brace plastic strain"), PERCENT),
}
_MOST_LISTED = 40


class HingeReport:
    def __init__(self, result: Result, building: str, peaks: Tree, bare: Tree | None, view: View) -> None:
        self.result, self.building, self.view, self._peaks = result, building, view, peaks
        self._table, study = result["hinges"][building], cast(HistoryStudy, result.study)
        self._rotations = peaks["hinges"][building]["peak_rotation"]
        self._bare = bare["hinges"][building]["peak_rotation"] if bare else None
        roles = np.array(self._table["role"])
        self._by_role = {role: own for role in _QUANTITIES if len(own := np.flatnonzero(roles == role))}
        self._limits = {"beam": study.beam_rotation_limit, "column": study.column_rotation_limit}
        self._where = building * (len(peaks["buildings"]) > 1)

    def in_words(self) -> Iterator[str]:
        text, count = self.view.units.text, np.count_nonzero(self._rotations)
        words = tr(
            "{count} of {total} hinges yield" if count else "None of {total} hinges yield",
            count=count,
            total=len(self._rotations),
        )
        if self._bare is not None:
            words += ", " + tr("bare {value}", value=np.count_nonzero(self._bare))
        sentences = [f"{self._where}: " * bool(self._where) + words]
        for role, own in self._by_role.items():
            if worst := self._rotations[own].max():
                words = tr(
                    "Beams reach {peak}"
                    if role == "beam"
                    else "Columns reach {peak}"
                    if role == "column"
                    else "Braces reach {peak}",
                    peak=text(worst, _QUANTITIES[role][1]),
                )
                if limit := self._limits.get(role):
                    words += ", " + against_limit(worst, limit, ROTATION, self.view.units)
                sentences.append(words)
        energy = self._peaks["energy"]
        if count and len(self._peaks["buildings"]) == 1 and energy["input"] > 0:
            hinges, dampers = (text(energy[key] / energy["input"], PERCENT, 2) for key in ("yielding", "dampers"))
            sentences.append(
                tr(
                    "Hinges take {hinges} of the energy, and dampers {dampers}"
                    if self._peaks["dampers"]
                    else "Hinges take {hinges} of the energy",
                    hinges=hinges,
                    dampers=dampers,
                )
            )
        if self._peaks["dampers"]:
            axes = [own for own in self._peaks["buildings"][self.building].values() if "frame_share" in own]
            share = text(max(axes, key=lambda own: own["peak_shear"][0])["frame_share"], PERCENT, 2)
            sentences.append(tr("The frame's peak base shear is {share} of the whole", share=share))
        if elastic := len(self._table.get("elastic_members", ())):
            sentences.append(tr("{count} members have no strength, and stay elastic", count=elastic))
        yield ". ".join(sentences) + "."

    def checks(self, basis: str) -> Iterator[Check]:
        for role, own in self._by_role.items():
            if limit := self._limits.get(role):
                worst, quantity = float(self._rotations[own].max()), _QUANTITIES[role][0]
                yield Check(self.result.scheme, quantity, worst, limit, ROTATION, worst <= limit, basis, self._where)

    def figures(self) -> Iterator[Figure]:
        """The worst in each storey, for each kind of member."""
        storeys = np.arange(1, self.result.inputs.building(self.building).storeys + 1)
        for role, own in self._by_role.items():
            curves, (quantity, dimension) = [], _QUANTITIES[role]
            for scheme, rotations in ((BARE, self._bare), (self.result.scheme, self._rotations)):
                if rotations is not None:
                    worst = np.zeros(len(storeys))
                    np.maximum.at(worst, self._table["storey"][own] - 1, rotations[own])
                    curves.append(Curve(scheme_label(scheme), worst, storeys, self.view.colour(scheme), "marked"))
            figure = Figure(
                local(quantity), Axis(tr("Peak"), dimension, from_zero=True), Axis(tr("Storey"), whole=True), curves
            )
            yield limit_line(figure, limit) if (limit := self._limits.get(role)) else figure

    def tables(self, caption: str) -> Iterator[Table]:
        for role, own in self._by_role.items():
            dimension = _QUANTITIES[role][1]
            turned, limit = own[self._rotations[own] > 0], self._limits.get(role)
            turned = turned[np.argsort(-self._rotations[turned], kind="stable")]
            shown = turned[: max(_MOST_LISTED, np.count_nonzero(self._rotations[turned] > (limit or np.inf)))]
            columns = [
                Column(tr("Hinge"), [hinge_in_words(self._table["name"][hinge]) for hinge in shown]),
                Column(tr("Peak"), self._rotations[shown], dimension),
                *([] if self._bare is None else [Column(tr("Bare"), self._bare[shown], dimension)]),
                *([Column(tr("Of the limit"), self._rotations[shown] / limit, PERCENT)] if limit else []),
            ]
            if len(shown):
                note = tr("The largest {shown} of the {count} that yield.", shown=len(shown), count=len(turned))
                title = tr(
                    "Beam hinge rotations of {building}: {case}"
                    if role == "beam"
                    else "Column hinge rotations of {building}: {case}"
                    if role == "column"
                    else "Brace plastic strains of {building}: {case}",
                    building=self.building,
                    case=caption,
                )
                yield Table(title, columns, note * (len(shown) < len(turned)))
        if elastic := self._table.get("elastic_members"):
            title = tr("Members of {building} that have no strength, and stay elastic", building=self.building)
            note = tr("The first {shown} of {count}.", shown=_MOST_LISTED, count=len(elastic)) * (
                len(elastic) > _MOST_LISTED
            )
            yield Table(title, [Column(tr("Member"), elastic[:_MOST_LISTED])], note)
