"""Response history analysis under a suite of records, with the bare building beside the scheme."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from damperstudio.analysis.cautions import AT_BOUND, WITH_NO_DAMPERS, cautions, under_record
from damperstudio.analysis.dominant import DominantModes, truncation_cautions
from damperstudio.analysis.excitation import Excitation, azimuths, excitations, floor_forces
from damperstudio.analysis.result_builder import ResultBuilder
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.solve import resampled, responses, subsamples
from damperstudio.engine.structures import structure_of
from damperstudio.engine.structures.framework import FrameHinges
from damperstudio.engine.system import Case
from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import BARE, BOUNDS, Damper
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.history import HistoryStudy

_MOST_BYTES = 8e9
_PARTS = ("records", "mean", "envelope")
_JUMPS = message("Rigidly mounted dampers make accelerations and shears jump: their peaks are as sampled.")


def run(inputs: Model, control: Control, may_collapse: bool = False) -> Result:
    """Answers a history study: the scheme at each bound, and the bare building, under each excitation.

    A collapse of the scheme is an error, unless `may_collapse`. Its peaks are then those up to the collapse.
    """
    study = cast(HistoryStudy, inputs.studies[0])
    applied = excitations(inputs.records, study.components == "pairs")
    if study.forces:
        applied = [floor_forces(study.forces, Ref("building", study.building or inputs.buildings[0].name))]
    bounds = BOUNDS if study.bounds and inputs.dampers else BOUNDS[:1]
    suites = {bound: _Suite(inputs, bound, applied, may_collapse) for bound in bounds}
    if inputs.dampers and study.runs_bare:
        suites[BARE] = _Suite(inputs, BARE, applied, may_collapse=True)

    if (size := sum(suite.bytes_kept() for suite in suites.values())) > _MOST_BYTES:
        cause = message(
            'would keep {size:.1f} GB of histories, and the limit is {most:.0f} GB; set keep = "peaks", or '
            "use fewer records",
            size=size / 1000000000.0,
            most=_MOST_BYTES / 1000000000.0,
        )
        raise InputError(message("The history study"), cause)

    hinges = hinge_tables(inputs.buildings)

    def result() -> Result:
        # Means can be compared only over the same records.
        ended = suites["nominal"].peaks.keys()
        trees = {name: suite.trees() for name, suite in suites.items() if suite.peaks.keys() == ended}
        numbers, histories = trees["nominal"]
        if "lower" in trees:
            worst = combined([{key: trees[bound][0][key] for key in _PARTS} for bound in BOUNDS])[1]
            numbers["bounds"] = {"upper": trees["upper"][0], "lower": trees["lower"][0], "worst": worst}
        if BARE in trees:
            numbers[BARE], histories[BARE] = trees[BARE]
        if hinges:
            numbers["hinges"] = hinges
        if any(suite.acceleration_jumps for suite in suites.values()):
            numbers["note"] = _JUMPS
        notices = sorted({notice for suite in suites.values() for notice in suite.notices})
        return Result(inputs, numbers, histories, tuple(notices))

    total = len(suites) * len(applied)
    control.report(0, total)
    for suite in suites.values():
        suite.run(control, lambda: control.report(sum(len(s.peaks) for s in suites.values()), total, result))
    return result()


def hinge_tables(buildings: Sequence[Building]) -> Tree:
    """For each building that has hinges."""
    return {each.name: _hinge_table(own) for each in buildings if (own := structure_of(each).hinges)}


def _hinge_table(hinges: FrameHinges) -> Tree:
    """What each of a building's hinges is, and where. The order is that of `peak_rotation`."""
    framework = hinges.framework
    return {
        "name": hinges.names,
        "role": framework.roles[hinges.elements].tolist(),
        "storey": framework.storeys[hinges.elements],
        "position": hinges.positions,
        **({"elastic_members": hinges.elastic_members} if hinges.elastic_members else {}),
    }


def has_small_matrices(inputs: Model) -> bool:
    """Whether all its matrices are too small for BLAS to share out, so that its threads need not be held back."""
    first, study = inputs.buildings[0], cast(HistoryStudy, inputs.studies[0])
    return (
        study.keep == "peaks"
        and len(inputs.buildings) == 1
        and first.degrees_of_freedom <= 15
        and not (first.has_members and first.yields)
    )


def peaks_of(inputs: Model, dampers: Sequence[Damper], control: Control, may_collapse: bool = False) -> Result:
    """The peaks of a history study of these dampers, with the direction, pairs and bounds of the study of `inputs`."""
    study = inputs.studies[0]
    keys = {key: getattr(study, key) for key in ("direction", "angle", "components", "bounds") if hasattr(study, key)}
    peaks = HistoryStudy(name="exact", keep="peaks", **keys)
    return run(replace(inputs, dampers=tuple(dampers), studies=(peaks,)), control.quiet(), may_collapse)


def worst_bound(history: Mapping[str, Any]) -> Tree:
    """The `records`, `mean` and `envelope` of a history's numbers, at the worst of any bounds that it ran."""
    tree: Tree = history["bounds"]["worst"] if "bounds" in history else {key: history[key] for key in _PARTS}
    return tree


class _Suite:
    """The scheme at one of its bounds, or the bare building, under every excitation. Results are kept by its name."""

    def __init__(self, inputs: Model, variant: str, applied: list[Excitation], may_collapse: bool) -> None:
        dampers = () if variant == BARE else tuple(damper.at_bound(variant) for damper in inputs.dampers)
        self.study, self.excitations = cast(HistoryStudy, inputs.studies[0]), applied
        self.system = assemble(inputs.buildings, dampers, self.study.condensation)
        self.builder = ResultBuilder(self.system, dampers)
        self.notices: list[Notice] = []
        self.acceleration_jumps, self._may_collapse = False, may_collapse
        self.peaks: dict[str, Tree] = {}
        self.exact: dict[str, Tree] = {}  # with all modes, where only some are used
        self.truncated = bool(self.study.modes or self.study.participation) and variant != BARE
        self.histories: dict[str, Tree] = {}
        self._keep = self.study.keep == "histories" and variant in ("nominal", BARE)
        self._which = AT_BOUND[variant] if dampers else WITH_NO_DAMPERS

    def bytes_kept(self) -> float:
        """The memory that its histories will take, with the working copies of the record in hand."""
        if not self._keep:
            return 0
        system = self.system
        samples = [
            len(excitation.signal.values) * subsamples(excitation.signal, system) for excitation in self.excitations
        ]
        return 4 * (sum(samples) + 6 * max(samples)) * (5 * system.size + 3 * len(system.count))

    def run(self, control: Control, after_each: Callable[[], None]) -> None:
        """Integrates every excitation, and calls `after_each` as its results are stored. Raises SolverError."""
        system, study = self.system, self.study
        cases = [Case(system, resampled(excitation.signal, system)) for excitation in self.excitations]
        loading = system.shaking(*azimuths(study))
        if study.forces:
            loading = system.pushing(self.excitations[0].source.name, study.direction, study.loaded_floors)
        dominant = DominantModes(system, loading, study, self._keep, control) if self.truncated else None
        try:
            for index, response in responses(
                cases, loading, self._keep and not dominant, control, may_collapse=self._may_collapse
            ):
                excitation = self.excitations[index]
                if dominant:
                    response, self.exact[excitation.name] = (
                        dominant.respond(cases[index].signal),
                        self.builder.peaks(response),
                    )
                peaks = self.peaks[excitation.name] = self.builder.peaks(response)
                if dominant:
                    peaks |= dominant.summary(peaks, self.exact[excitation.name])
                    self.notices += [
                        Notice(excitation.source, words)
                        for words in truncation_cautions(peaks, self.exact[excitation.name])
                    ]
                if response.histories:
                    ground = cases[index].signal.values[: len(response.histories.force)].astype(np.float32) * (
                        not study.forces
                    )
                    kept: Tree = {"ground_acceleration": ground[:, 0]}
                    if study.components == "pairs" and not study.forces:
                        kept["second_ground_acceleration"] = ground[:, 1]
                    if system.hinges and response.rotations:
                        times = response.rotations.yield_time
                        kept["hinges"] = {
                            name: {"yield_time": times[own]} for name, own in system.hinges.slices.items()
                        }
                    self.histories[excitation.name] = kept | self.builder.histories(response.histories)
                self.notices += [Notice(excitation.source, words) for words in cautions(system, response, self._which)]
                self.acceleration_jumps |= response.acceleration_jumps
                after_each()
        except SolverError as error:
            if error.run is None:
                raise
            raise under_record(self.excitations[error.run].name, self._which, error) from None

    def trees(self) -> tuple[Tree, Tree]:
        """The numbers and histories of the records that have ended, in the study's order."""
        names = [excitation.name for excitation in self.excitations if excitation.name in self.peaks]
        peaks = [self.peaks[name] for name in names]
        mean, envelope = combined(peaks)
        numbers = {"records": dict(zip(names, peaks, strict=True)), "mean": mean, "envelope": envelope}
        if self.exact:
            exact = {name: self.exact[name] for name in names}
            numbers["all_modes"] = dict(zip(_PARTS, (exact, *combined(list(exact.values()))), strict=True))
        return numbers, {"records": {name: self.histories[name] for name in names}} if self.histories else {}


def combined(trees: list[Tree]) -> tuple[Tree, Tree]:
    """The mean and the envelope of trees of the same shape."""
    if len(trees) == 1:
        return trees[0], trees[0]
    mean: Tree = {}
    envelope: Tree = {}
    for key, node in trees[0].items():
        if isinstance(node, dict):
            mean[key], envelope[key] = combined([tree[key] for tree in trees])
        else:
            stacked = np.array([tree[key] for tree in trees])
            mean[key], envelope[key] = stacked.sum(axis=0) / len(trees), stacked.max(axis=0)
    return mean, envelope
