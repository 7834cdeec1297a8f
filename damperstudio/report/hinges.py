"""The hinges of one building, for the page of a history."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.history import HistoryStudy
from damperstudio.model.units import PERCENT, ROTATION
from damperstudio.report.page import Axis, Check, Column, Curve, Figure, Table, View, verdict
from damperstudio.report.profiles import limit_line

# A brace's "rotation" is its plastic strain.
_QUANTITIES = {
    "beam": ("Beam hinge rotation", ROTATION),
    "column": ("Column hinge rotation", ROTATION),
    "brace": ("Brace plastic strain", PERCENT),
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
        words = f"{self._where}: " * bool(self._where) + f"{count or 'None'} of {len(self._rotations)} hinges yield"
        words += "" if self._bare is None else f", bare {np.count_nonzero(self._bare)}"
        for role, own in self._by_role.items():
            if worst := self._rotations[own].max():
                words += f". {role.capitalize()}s reach {text(worst, _QUANTITIES[role][1])}"
                if limit := self._limits.get(role):
                    words += f", {verdict(worst, limit)} the limit of {text(limit, ROTATION)}"
        energy = self._peaks["energy"]
        if count and len(self._peaks["buildings"]) == 1 and energy["input"] > 0:
            hinges, dampers = (text(energy[key] / energy["input"], PERCENT, 2) for key in ("yielding", "dampers"))
            words += f". Hinges take {hinges} of the energy" + f", and dampers {dampers}" * bool(self._peaks["dampers"])
        if self._peaks["dampers"]:
            axes = [own for own in self._peaks["buildings"][self.building].values() if "frame_share" in own]
            share = max(axes, key=lambda own: own["peak_shear"][0])["frame_share"]
            words += f". The frame's peak base shear is {text(share, PERCENT, 2)} of the whole"
        if elastic := len(self._table.get("elastic_members", ())):
            words += f". {elastic} members have no strength, and stay elastic"
        yield words + "."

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
                    curves.append(Curve(scheme, worst, storeys, self.view.colour(scheme), "marked"))
            figure = Figure(quantity, Axis("Peak", dimension, from_zero=True), Axis("Storey", whole=True), curves)
            yield limit_line(figure, limit) if (limit := self._limits.get(role)) else figure

    def tables(self, caption: str) -> Iterator[Table]:
        for role, own in self._by_role.items():
            quantity, dimension = _QUANTITIES[role]
            turned, limit = own[self._rotations[own] > 0], self._limits.get(role)
            turned = turned[np.argsort(-self._rotations[turned], kind="stable")]
            shown = turned[: max(_MOST_LISTED, np.count_nonzero(self._rotations[turned] > (limit or np.inf)))]
            columns = [
                Column("Hinge", [self._table["name"][hinge] for hinge in shown]),
                Column("Peak", self._rotations[shown], dimension),
                *([] if self._bare is None else [Column("Bare", self._bare[shown], dimension)]),
                *([Column("Of the limit", self._rotations[shown] / limit, PERCENT)] if limit else []),
            ]
            if len(shown):
                note = f"The largest {len(shown)} of the {len(turned)} that yield." * (len(shown) < len(turned))
                yield Table(f"{quantity}s of {self.building}: {caption}", columns, note)
        if elastic := self._table.get("elastic_members"):
            title = f"Members of {self.building} that have no strength, and stay elastic"
            note = f"The first {_MOST_LISTED} of {len(elastic)}." * (len(elastic) > _MOST_LISTED)
            yield Table(title, [Column("Member", elastic[:_MOST_LISTED])], note)
