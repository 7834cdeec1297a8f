"""A design basis's suite, scaled to its design spectrum over the code's range of periods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from damperstudio.analysis.excitation import excitations
from damperstudio.analysis.ground import target_acceleration
from damperstudio.analysis.load_cases import SHIFTS, Analyses, LoadCase, Shaking, effective_stiffness
from damperstudio.analysis.springs import as_springs, fundamental_periods, is_displacement_dependent
from damperstudio.analysis.suite_spectra import periods_over, range_scales, suite_spectrum
from damperstudio.engine.control import Control
from damperstudio.language import message
from damperstudio.model.basis import BASIS, LARGEST_USUAL_SCALE, Basis, Level, takes_pairs
from damperstudio.model.dampers import BOUNDS, Damper
from damperstudio.model.model import Model
from damperstudio.model.option_labels import option_words
from damperstudio.model.records import Record
from damperstudio.model.result import Notice, Tree


@dataclass(frozen=True)
class ScaledSuite:
    """`records` are at the design spectrum, for a level of factor 1. `numbers` are a check's `suite`."""

    basis: Basis
    records: tuple[Record, ...]
    paired: bool
    numbers: Tree

    @property
    def size(self) -> int:
        """How many pairs it has, or lone records."""
        return len(self.records) // (1 + self.paired)

    def in_both_orientations(self, factor: float = 1.0) -> tuple[Record, ...]:
        """Its records at a level: the pairs as given, and then each with its components exchanged."""
        records = [record.model_copy(update={"scale": factor * record.factor}) for record in self.records]
        return (*records, *(records[index ^ 1] for index in range(len(records) * self.paired)))

    def analyses(self, model: Model, control: Control) -> Analyses:
        by_orientation = self.paired and self.basis.mean_over == "worse_orientation"
        combine = "max" if self.basis.takes_the_worst(self.size) else "worse_orientation" if by_orientation else "mean"
        runs = excitations(self.in_both_orientations(), self.paired)
        return Analyses(
            model.buildings, Shaking(runs, (0, 90)[: 1 + self.paired], combine), self.basis.mass_shift, control
        )

    def load_cases(self, level: Level, dampers: Sequence[Damper]) -> list[LoadCase]:
        """Each bound, in each position of the mass."""
        bounds = BOUNDS if any(damper.present().any() for damper in dampers) else BOUNDS[:1]
        shifts = list(SHIFTS) if self.basis.mass_shift and self.paired else [""]
        return [LoadCase(level.factor, bound, shift) for shift in shifts for bound in bounds]

    def notices(self) -> Iterator[Notice]:
        strongest = self.basis.rare_level
        for record in self.records[:: 1 + self.paired]:
            if (scale := strongest.factor * record.factor) > LARGEST_USUAL_SCALE:
                words = message(
                    'is scaled by {scale:.3g} at level "{level}", more than the {most} that is commonly allowed',
                    scale=scale,
                    level=option_words(strongest.name),
                    most=LARGEST_USUAL_SCALE,
                )
                yield Notice(record.ref, words)
        if 0 < sum(bool(record.matched_from) for record in self.records) < len(self.records):
            yield Notice(
                BASIS, message("its suite mixes matched records with others, so all take the cover of matched ones")
            )


def basis_of(model: Model) -> Basis:
    assert model.basis, "a study that lacks its basis is not run"
    return model.basis


def scaled_suite(model: Model, dampers: Sequence[Damper], control: Control) -> ScaledSuite:
    """The model's unscaled records, scaled to its basis for a building with these dampers.

    The code's range runs from a share of the short fundamental period, with the dampers at their initial stiffness, to
    a multiple of the long one, at their effective stiffness under the strongest level. That stiffness is found under
    the suite as it is scaled for the longest period there could be, the bare building's.
    """
    basis = basis_of(model)
    initial = fundamental_periods(model.buildings, as_springs(dampers, model, {}))
    yielding = [damper for damper in dampers if damper.present().any() and is_displacement_dependent(damper)]
    periods = {"short": min(initial), "long": max(initial)}
    if yielding and not basis.period_range:
        trial = _scaled(model, periods | {"long": max(fundamental_periods(model.buildings, ()))}, control)
        strongest, both_peaks = LoadCase(basis.rare_level.factor), basis.effective_stiffness == "both_peaks"
        secants = effective_stiffness(trial.analyses(model, control), dampers, strongest, both_peaks)
        springs = as_springs(dampers, model, {damper.name: secants[damper.name] for damper in yielding})
        periods["long"] = max(fundamental_periods(model.buildings, springs))
    return _scaled(model, periods, control)


def code_range(basis: Basis, short: float, long: float) -> tuple[float, float]:
    """In s, widened to the next hundredth, from the two fundamental periods. The basis's own range comes first."""
    low, high = np.multiply(basis.rules.period_factors, (short, long))
    return basis.period_range or (max(float(np.floor(100 * low)), 1) / 100, float(np.ceil(100 * high)) / 100)


def _scaled(model: Model, fundamental: dict[str, float], control: Control) -> ScaledSuite:
    basis, paired = basis_of(model), takes_pairs(model)
    low, high = code_range(basis, **fundamental)
    periods, applied = periods_over((low, high), basis.design_spectrum), excitations(model.records, paired)
    inside, target = (periods >= low) & (periods <= high), target_acceleration(basis.design_spectrum, periods)
    spectra = np.array([suite_spectrum(each, periods, basis.pair_measure, control) for each in applied])
    cover = basis.cover_for(paired, any(record.matched_from for record in model.records))
    scales = range_scales(spectra[:, inside], target[inside], cover)
    peaks = np.array([np.abs(each.signal.values).max(axis=0) for each in applied])
    if basis.rules.covers_ground_peak:
        scales *= max(1, target_acceleration(basis.design_spectrum, np.zeros(1))[0] / (scales[:, None] * peaks).mean())
    mean = scales @ spectra / len(spectra)
    numbers = {
        "fundamental": fundamental,
        "period_range": np.array([low, high]),
        "periods": periods,
        "target": target,
        "mean": mean,
        "cover": cover,
        "least_cover": (mean / target)[inside].min(),
        "records": {
            each.name: {"scale": scale, "pga": scale * peak.max(), "pseudo_acceleration": scale * spectrum}
            for each, scale, peak, spectrum in zip(applied, scales, peaks, spectra, strict=True)
        },
    }
    scaled = zip(model.records, scales.repeat(1 + paired).tolist(), strict=True)
    return ScaledSuite(
        basis, tuple(record.model_copy(update={"scale": scale}) for record, scale in scaled), paired, numbers
    )


def at_level(inputs: Model, name: str, control: Control) -> tuple[Model, list[Notice]]:
    """A study's inputs with the suite at a level, in both orientations. Several schemes share the bare building's."""
    dampers = inputs.dampers if len(inputs.schemes) == 1 else ()
    suite = scaled_suite(inputs, dampers, control.quiet())
    records = suite.in_both_orientations(suite.basis.level(name).factor)
    return replace(inputs, records=records), list(suite.notices())
