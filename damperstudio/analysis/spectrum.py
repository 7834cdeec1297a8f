"""Response spectrum analysis with complex modes, each at its own damping ratio, beside the exact histories.

After Kim, Hong, Lee and Lee, "The Applications of Viscoelastic Dampers for Vibration Control". The complete quadratic
combination for complex modes, CCQC, is that of Zhou, Yu and Dong (2004).
"""

from collections.abc import Callable
from contextlib import suppress
from typing import cast

import numpy as np

from damperstudio.analysis.dominant import truncation_cautions
from damperstudio.analysis.equivalent import linear_system
from damperstudio.analysis.ground import ground_motion, target_acceleration
from damperstudio.analysis.history import combined, peaks_of
from damperstudio.analysis.outputs import Outputs
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.modal.participation import Ranking
from damperstudio.engine.modal.spectra import first_order_peaks, spectral_displacement
from damperstudio.engine.modal.statespace import StateSpace
from damperstudio.language import message
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.spectrum import ModalStudy

DESIGN_SPECTRUM = message("design spectrum")
_LEAST_SHARE = 0.9

# Gives the peak of each mode's own oscillator, or for a real root of its first-order equation.
Ordinates = Callable[[np.ndarray], np.ndarray]


def run(inputs: Model, control: Control) -> Result:
    """Answers a spectrum study, with nonlinear links linearised, and warns if too few modes are used."""
    study = cast(ModalStudy, inputs.studies[0])
    system, notices = linear_system(inputs, inputs.dampers)
    modes = ModalPeaks(StateSpace(system), inputs.dampers, study)
    numbers = {**modes.estimate(spectra_of(inputs, control)), **modes.table()}
    if modes.share.sum() < _LEAST_SHARE:
        words = message(
            "the modes used have a residue share of only {share:.0%}, so the estimate may be low",
            share=modes.share.sum(),
        )
        notices += (Notice(inputs.buildings[0].ref, words),)
    if study.modes or study.participation:
        every = ModalPeaks(modes.outputs.space, inputs.dampers, study.replace(modes=None, participation=None))
        with suppress(InputError):  # a table of the design spectrum may not reach the shortest periods
            cautions = truncation_cautions(numbers["mean"], every.estimate(spectra_of(inputs, control))["mean"])
            notices += tuple(Notice(inputs.buildings[0].ref, words) for words in cautions)
    if inputs.records:
        exact = peaks_of(inputs, inputs.dampers, control)
        numbers["exact"], notices = exact.numbers, notices + exact.notices
    return Result(inputs, numbers, notices=notices)


def spectra_of(inputs: Model, control: Control) -> dict[str, Ordinates]:
    """By name, for each record or else the design spectrum: a function from roots (modes,) to spectral ordinates.

    An ordinate is a displacement in m for a complex pair, and in m/s for a real root.
    """
    spectrum = cast(ModalStudy, inputs.studies[0]).design_spectrum

    def of_spectrum(roots: np.ndarray) -> np.ndarray:
        """The design spectrum's ordinate at each root's own frequency and damping ratio."""
        # A real root takes the critically damped ordinate, in the ratio that white noise gives the two.
        assert spectrum
        omega = np.abs(roots)
        displacement = target_acceleration(spectrum, 2 * np.pi / omega, -roots.real / omega) / omega**2
        return np.where(roots.imag > 0, 1, np.sqrt(2) * omega) * displacement

    def of_record(name: str) -> Ordinates:
        """The record's own spectrum, computed at whatever roots are asked for."""
        motion = ground_motion(inputs.record(name))

        def ordinates(roots: np.ndarray) -> np.ndarray:
            peaks, omega, paired = np.zeros(len(roots)), np.abs(roots), roots.imag > 0
            peaks[paired] = spectral_displacement(
                motion, omega[paired], np.maximum(-roots.real / omega, 0)[paired], control
            )
            peaks[~paired] = first_order_peaks(motion, omega[~paired], control)
            return peaks

        return ordinates

    if spectrum:
        return {DESIGN_SPECTRUM: of_spectrum}
    return {name: of_record(name) for name in inputs.names("record")}


class ModalPeaks:
    """The modes that a study uses, and the rule that combines their peaks.

    `roots` (modes,) are in 1/s, one for each complex pair. `residues` are (outputs, modes).
    """

    def __init__(self, space: StateSpace, dampers: tuple[Damper, ...], study: ModalStudy) -> None:
        space.modes.require_distinct()
        ranking = Ranking.of(space, study.azimuth)
        used = ranking.dominant(study.modes, study.participation, overdamped=study.combination == "ccqc")
        if not len(used):
            raise SolverError(message('every root is overdamped, so SRSS has nothing to combine; use "ccqc"'))
        self.roots, self.share, self.srss = space.modes.roots[used], ranking.share[used], study.combination == "srss"
        self.outputs = Outputs(space, dampers)
        load = space.inputs(space.system.shaking(study.azimuth))[:, 0]
        self.residues = self.outputs.rows @ space.modes.residues(load)[:, used].astype(complex)

    def combined(self, ordinates: np.ndarray) -> np.ndarray:
        """(outputs,): peaks in SI, from spectral `ordinates` (modes,).

        A pair's response is b·q + a·q̇, q being its oscillator. SRSS keeps b alone.

        CCQC scales each mode's white-noise response to its ordinate, with every correlation that white noise gives.
        """
        paired = self.roots.imag > 0
        if self.srss:
            return np.linalg.norm(2 * (self.residues * self.roots.conj()).real * ordinates, axis=1)
        omega = np.abs(self.roots)
        roots = np.minimum(self.roots.real, -1e-7 * omega) + 1j * self.roots.imag
        in_white_noise = np.sqrt(np.where(paired, 0.5 / omega**2, 1) / (-2 * roots.real))
        weights = self.residues * (np.where(paired, 2, 1) * ordinates / in_white_noise)
        plain, mixed = (
            (weights @ (-0.5 / (roots[:, None] + turn(roots)))) * turn(weights) for turn in (np.asarray, np.conj)
        )
        return np.sqrt(np.maximum(np.real(plain + mixed).sum(axis=1), 0))

    def estimate(self, spectra: dict[str, Ordinates]) -> Tree:
        """The peaks under each spectrum, with their mean and envelope."""
        records = {}
        for name, ordinates in spectra.items():
            peaks = ordinates(self.roots)
            displacement = np.where(self.roots.imag > 0, peaks, peaks / np.abs(self.roots))
            records[name] = {**self.outputs.tree(self.combined(peaks), "peak_"), "spectral_displacement": displacement}
        mean, envelope = combined(list(records.values()))
        return {"records": records, "mean": mean, "envelope": envelope}

    def table(self) -> Tree:
        """Each mode's frequency in rad/s, damping ratio and share of participation, the largest share first."""
        omega = np.abs(self.roots)
        return {"omega": omega, "damping_ratio": np.maximum(-self.roots.real / omega, 0), "participation": self.share}
