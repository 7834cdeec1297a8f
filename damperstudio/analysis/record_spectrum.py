"""Elastic response spectra and intensity measures of records (Chopra, Dynamics of Structures)."""

from typing import cast

import numpy as np

from damperstudio.analysis.excitation import excitations
from damperstudio.analysis.ground import ground_motion, low_mean_peak, target_acceleration
from damperstudio.analysis.suite_spectra import pair_spectra
from damperstudio.engine.control import Control
from damperstudio.engine.modal.spectra import spectral_displacement
from damperstudio.engine.pool import as_finished
from damperstudio.model.basis import MEASURES_OF_PAIRS
from damperstudio.model.model import Model
from damperstudio.model.processing import Measures
from damperstudio.model.records import Record
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.record_spectrum import RecordSpectrumStudy

_USUAL_PERIODS = np.geomspace(0.02, 10, 120)
_SMALLEST_SUITE = 3  # in Eurocode 8


def run(inputs: Model, control: Control) -> Result:
    """Answers with each record's D in m, ωD in m/s and ω²D in m/s², each (damping ratios, periods)."""
    study = cast(RecordSpectrumStudy, inputs.studies[0])
    periods, ratios = (
        _USUAL_PERIODS if study.periods is None else np.array(study.periods),
        np.array(study.damping_ratios),
    )
    # At a period of zero, the pseudo-acceleration is the ground's own.
    omega = 2 * np.pi / np.maximum(periods, 1e-30)

    def spectra(record: Record) -> Tree:
        motion = ground_motion(record)
        displacement = spectral_displacement(motion, omega, ratios[:, None], control) * (periods > 0)
        return {
            "displacement": displacement,
            "pseudo_velocity": omega * displacement,
            "pseudo_acceleration": np.where(periods > 0, omega**2 * displacement, motion.peak),
            "pga": motion.peak,
            **Measures.of(motion.acceleration, motion.dt).summary(),
        }

    found = {}
    for record, tree in as_finished(spectra, inputs.records):
        found[record.name] = tree
        control.report(len(found), len(inputs.records))
    numbers: Tree = {
        "periods": periods,
        "damping_ratios": ratios,
        "records": {r.name: found[r.name] for r in inputs.records},
    }
    if study.components == "pairs":
        numbers["pairs"] = {
            pair.name: pair_spectra(pair.signal, periods, MEASURES_OF_PAIRS, control, ratios[0])
            for pair in excitations(inputs.records, in_pairs=True)
        }
    if study.design_spectrum:
        numbers["target"] = np.array([target_acceleration(study.design_spectrum, periods, ratio) for ratio in ratios])
    peaks = np.array([tree["pga"] for tree in found.values()])
    is_suite = len(peaks) >= _SMALLEST_SUITE
    cautions = low_mean_peak(study.design_spectrum, peaks) if study.design_spectrum and is_suite else ()
    return Result(inputs, numbers, notices=tuple(Notice(study.ref, words) for words in cautions))
