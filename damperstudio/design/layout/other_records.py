"""How a design fares under the library's records that it was not sized for."""

import numpy as np

from damperstudio.analysis.basis_suite import ScaledSuite, basis_of
from damperstudio.analysis.excitation import excitations
from damperstudio.analysis.load_cases import LoadCase
from damperstudio.analysis.rules import judged_drift
from damperstudio.analysis.suite_spectra import suite_spectrum
from damperstudio.engine.control import Control
from damperstudio.model import library
from damperstudio.model.basis import takes_pairs
from damperstudio.model.dampers import Damper
from damperstudio.model.model import Model
from damperstudio.model.result import Tree, largest


def under_other_records(model: Model, dampers: tuple[Damper, ...], check: Tree, control: Control) -> Tree:
    """At the level and bound of the `check`'s governing drift. The result is empty if the suite has left no others."""
    basis, governing = basis_of(model), check["governing"]
    if not (suite := _as_strong(model, check["suite"], control)):
        return {}
    level, analyses = basis.level(governing["level"]), suite.analyses(model, control)
    (peaks,) = analyses.peaks(
        dampers, [LoadCase(level.factor, governing["bound"], governing.get("shift", ""))]
    ).values()
    values = analyses.shaking.design_values(peaks)
    drift = max(
        float(judged_drift(basis, building, values["buildings"][building.name][axis]).max())
        for building in model.buildings
        for axis in building.axes[:2]
    )
    return {
        "count": suite.size,
        **{key: governing[key] for key in ("level", "bound")},
        "peak_drift_ratio": drift,
        **({"ratio": drift / level.drift_limit} if level.drift_limit else {}),
        "collapses": sum(int(run.get("collapsed", 0)) for run in peaks),
        "runs": [run.name for run in analyses.shaking.runs],
        "by_run": {"peak_drift_ratio": np.array([largest(run, "peak_drift_ratio") for run in peaks])},
    }


def _as_strong(model: Model, suite: Tree, control: Control) -> ScaledSuite | None:
    """The other records, scaled until their mean spectrum has the `suite`'s geometric mean over the range.

    To cover the target as the code asks, records of a poorer shape would have to be far stronger than the suite.
    """
    basis, paired, used = basis_of(model), takes_pairs(model), {r.matched_from or r.bundled for r in model.records}
    recordings = {entry.recording for entry in library.entries() if entry.name in used}
    others = [r for r in library.records(paired) if (e := library.entry_of(r)) and e.recording not in recordings]
    if not others:
        return None
    inside = (suite["periods"] >= suite["period_range"][0]) & (suite["periods"] <= suite["period_range"][1])
    periods, wanted = suite["periods"][inside], suite["mean"][inside]
    spectra = np.array([suite_spectrum(e, periods, basis.pair_measure, control) for e in excitations(others, paired)])
    scales = np.exp(np.log(wanted / spectra).mean(axis=1))
    scales *= np.exp(np.log(wanted / (scales @ spectra / len(scales))).mean())
    scaled = (record.replace(scale=scale) for record, scale in zip(others, scales.repeat(1 + paired), strict=True))
    return ScaledSuite(basis, tuple(scaled), paired, {})
