"""Selection and scaling of records, or of pairs: those nearest in shape to a design spectrum, brought up to it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from damperstudio.analysis.basis_suite import basis_of, code_range
from damperstudio.analysis.excitation import excitations
from damperstudio.analysis.ground import low_mean_peak, target_acceleration
from damperstudio.analysis.springs import fundamental_periods
from damperstudio.analysis.suite_spectra import periods_over, range_scales, suite_spectrum
from damperstudio.engine.control import Control
from damperstudio.engine.pool import as_finished
from damperstudio.language import joined, message
from damperstudio.model import library
from damperstudio.model.basis import LARGEST_USUAL_SCALE
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.processing import Measures
from damperstudio.model.records import Motion, Record
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.base import too_few_for_a_mean
from damperstudio.model.studies.scaling import ScalingStudy

_POOR_MATCH = 0.15
_TO_COVER = 1.3  # roughly, what a suite that fits the target must be raised by, to lie nowhere under it
_MATCHED_FILE = "spectral matching"  # not shown: it is saved in place of a file's name

# A record on its own, or the two components of a pair.
Recording = tuple[Record, ...]


def run(inputs: Model, control: Control) -> Result:
    """Answers a scaling study with each record's scale and 5 %-damped pseudo-acceleration, (periods,) in m/s².

    A record's misfit is the standard deviation of ln(target / spectrum) over the range of periods. Both components of a
    pair have the pair's scale, misfit and spectrum.
    """
    return _Scaling(inputs, control).result()


class _Scaling:
    def __init__(self, inputs: Model, control: Control) -> None:
        study = self.study = cast(ScalingStudy, inputs.studies[0])
        self.inputs, self.control, self.paired = inputs, control, study.components == "pairs"
        self.spectrum = study.design_spectrum or basis_of(inputs).design_spectrum
        if study.period_range:
            self.range = study.period_range
        else:
            fundamental = fundamental_periods(inputs.buildings, ())
            self.range = code_range(basis_of(inputs), min(fundamental), max(fundamental))
        self.periods = periods_over(self.range, self.spectrum, study.period)
        self.inside = (self.periods >= self.range[0]) & (self.periods <= self.range[1])
        self.target = target_acceleration(self.spectrum, self.periods)

    def result(self) -> Result:
        study, width = self.study, 1 + self.paired
        records = self.inputs.records if study.source == "project" else library.records(self.paired)
        offered = [records[start : start + width] for start in range(0, len(records), width)]
        spectra = self._spectra(offered)
        chosen = _nearest(study, offered, self._misfits(spectra) + self._weakness(spectra))
        suite, spectra = [offered[index] for index in chosen], spectra[chosen]
        cautions = (
            list(_choice_cautions(suite, study.per_earthquake)) if study.source == "library" or study.number else []
        )
        matching: Tree = {}
        histories: Tree = {}
        if study.method == "match":
            suite = self._matched(suite, matching, histories)
            spectra = self._spectra(suite)
        is_matched = any(record.matched_from for each in suite for record in each)
        cover = study.cover or (self.inputs.basis.cover_for(self.paired, is_matched) if self.inputs.basis else 1.0)
        scales = self._scales(suite, spectra, cover)
        scaled, misfits = scales[:, None] * spectra, self._misfits(spectra)
        found = [(record, k) for k, each in enumerate(suite) for record in each]
        numbers: Tree = {
            "periods": self.periods,
            "period_range": np.array(self.range),
            "target": self.target,
            "mean": scaled.mean(axis=0),
            "cover": cover,
            "least_cover": (scaled.mean(axis=0) / self.target)[self.inside].min(),
            "records": {
                record.name: {
                    "scale": scales[k],
                    "pga": scales[k] * record.processed.peak,
                    "misfit": misfits[k],
                    "pseudo_acceleration": scaled[k],
                    **matching.get(record.name, {}),
                }
                for record, k in found
            },
        }
        notices = [
            Notice(
                each[0].ref,
                message(
                    "is scaled by {scale:.3g}, more than the {most} that is commonly allowed",
                    scale=scale,
                    most=LARGEST_USUAL_SCALE,
                ),
            )
            for each, scale in zip(suite, scales, strict=True)
            if scale > LARGEST_USUAL_SCALE
        ]
        peaks = np.array([own["pga"] for own in numbers["records"].values()])
        cautions = [*too_few_for_a_mean(len(suite), self.paired), *low_mean_peak(self.spectrum, peaks), *cautions]
        cautions += _pairing_cautions(suite, scales, study.source == "library" or bool(study.number))
        cautions += [
            message(
                '"{name}" is still up to {error:.0f} % from the target; choose another record',
                name=name,
                error=100 * own["largest_error"],
            )
            for name, own in matching.items()
            if own["largest_error"] > _POOR_MATCH
        ]
        notices += [Notice(study.ref, words) for words in cautions]
        proposal = Model(records=tuple(record.replace(scale=scales[k]) for record, k in found))
        return Result(self.inputs, numbers, histories, tuple(notices), {"suite": proposal})

    def _spectra(self, recordings: Sequence[Recording]) -> np.ndarray:
        """(recordings, periods) in m/s², unscaled."""
        spectra = []
        for recording in recordings:
            (excitation,) = excitations(recording, self.paired)
            spectra.append(suite_spectrum(excitation, self.periods, self.study.measure, self.control))
            self.control.report(len(spectra), len(recordings))
        return np.array(spectra)

    def _misfits(self, spectra: np.ndarray) -> np.ndarray:
        return np.asarray(np.log(self.target / spectra)[:, self.inside].std(axis=1))

    def _weakness(self, spectra: np.ndarray) -> np.ndarray:
        """Under a basis, what counts against each record that would need a large scale at the strongest level."""
        if not (basis := self.inputs.basis) or self.study.design_spectrum:
            return np.zeros(len(spectra))
        fitted = np.exp(np.log(self.target / spectra)[:, self.inside].mean(axis=1))
        scales = _TO_COVER * basis.cover_for(self.paired, False) * basis.rare_level.factor * fitted
        return np.asarray(np.log(scales / LARGEST_USUAL_SCALE).clip(0))

    def _scales(self, suite: Sequence[Recording], spectra: np.ndarray, cover: float) -> np.ndarray:
        study = self.study
        if study.method in ("range", "match"):
            return range_scales(spectra[:, self.inside], self.target[self.inside], cover)
        if study.method == "period":
            return np.asarray((self.target / spectra)[:, self.periods == study.period].ravel())
        if study.method == "pga":
            peaks = np.array([max(record.processed.peak for record in each) for each in suite])
            return np.asarray((study.pga or target_acceleration(self.spectrum, np.zeros(1))[0]) / peaks)
        return np.full(len(suite), study.factor)

    def _matched(self, suite: Sequence[Recording], numbers: Tree, histories: Tree) -> list[Recording]:
        """New records, each component matched to the target on its own. Fills in how each ground motion has changed."""
        from damperstudio.design.matching import Matched, matched

        periods, target = self.periods[self.inside], self.target[self.inside]
        records = {record.name: record for each in suite for record in each}

        def match(name: str) -> Matched:
            if not records[name].processed.peak:
                raise InputError(records[name].ref, message("cannot be matched, because every sample is zero"))
            return matched(_started_with(records[name], leads[name]), periods, target, self.control)

        leads = {record.name: max(other.lead_time for other in each) for each in suite for record in each}
        done: dict[str, Matched] = {}
        for name, outcome in as_finished(match, records):
            done[name] = outcome
            self.control.report(len(done), len(records))

        def as_record(old: Record) -> Record:
            motion, name = done[old.name].motion, f"{old.name} matched"  # not shown
            (excitation,) = excitations([old])
            original = suite_spectrum(excitation, periods, "", self.control)
            seed = np.exp(np.log(target / original).mean()) * _started_with(old, leads[old.name]).acceleration
            before, after = (
                _motions(np.pad(seed, (len(motion.acceleration) - len(seed)) // 2), motion.dt),
                _motions(motion.acceleration, motion.dt),
            )
            histories.setdefault("records", {})[name] = {"dt": motion.dt, "before": before, "after": after}
            numbers[name] = {
                "largest_error": done[old.name].largest_error,
                "before": _ends(before),
                "after": _ends(after),
            }
            keys = {"matched_from": old.bundled or old.name, "earthquake": library.earthquake_of(old)}
            return Record.from_keys({"name": name, "file": _MATCHED_FILE, "motion": motion, **keys})

        return [tuple(map(as_record, each)) for each in suite]


def _started_with(record: Record, lead_time: float) -> Motion:
    """Its processed motion, starting as early as a partner that a high-pass filter has given `lead_time` s."""
    motion = record.processed
    return Motion(motion.dt, np.pad(motion.acceleration, (round((lead_time - record.lead_time) / motion.dt), 0)))


def _motions(samples: np.ndarray, dt: float) -> Tree:
    measures = Measures.of(samples, dt)
    series = {"acceleration": samples, "velocity": measures.velocity, "displacement": measures.displacement}
    return {key: values.astype(np.float32) for key, values in series.items()}


def _ends(motions: Tree) -> Tree:
    """The peaks of velocity and displacement, and what is left of each at the end."""
    velocity, displacement = (motions[key].astype(float) for key in ("velocity", "displacement"))
    peaks = {"pgv": np.abs(velocity).max(), "pgd": np.abs(displacement).max()}
    return peaks | {"final_velocity": velocity[-1], "final_displacement": displacement[-1]}


def _nearest(study: ScalingStudy, offered: Sequence[Recording], misfits: np.ndarray) -> list[int]:
    """The positions, rising, of those of least misfit, with no more of one earthquake than is allowed."""
    paired = study.components == "pairs"
    if study.number and study.number > len(offered):
        cause = message(
            "cannot have {number} pairs, with only {count} to choose from"
            if paired
            else "cannot have {number} records, with only {count} to choose from",
            number=study.number,
            count=len(offered),
        )
        raise InputError(message("The suite"), cause)
    taken: Counter[str] = Counter()
    allowed = []
    for index in np.argsort(misfits, kind="stable").tolist():
        if study.per_earthquake and (earthquake := library.earthquake_of(offered[index][0])):
            taken[earthquake] += 1
            if taken[earthquake] > study.per_earthquake:
                continue
        allowed.append(index)
    if study.number and study.number > len(allowed):
        cause = message(
            "cannot have {number} pairs: per_earthquake leaves only {count} to choose from"
            if paired
            else "cannot have {number} records: per_earthquake leaves only {count} to choose from",
            number=study.number,
            count=len(allowed),
        )
        raise InputError(message("The suite"), cause)
    return sorted(allowed[: study.number])


def _choice_cautions(suite: Sequence[Recording], limit: int | None) -> Iterator[str]:
    """Warnings of several records of one earthquake, where they have no `limit`; or of those that it cannot reach."""
    earthquakes = Counter(library.earthquake_of(each[0]) for each in suite)
    if limit and (unknown := earthquakes[None]):
        yield message(
            "per_earthquake cannot act on {count} of its records, which have no earthquake given", count=unknown
        )
    shared = [
        message("{count} of {earthquake}", count=count, earthquake=name)
        for name, count in earthquakes.items()
        if name and count > 1
    ]
    if shared and not limit:
        yield message(
            "it takes several records of one earthquake ({shared}); per_earthquake limits that",
            shared=joined(", ", shared),
        )


def _pairing_cautions(suite: Sequence[Recording], scales: np.ndarray, has_chosen: bool) -> Iterator[str]:
    """Warnings of pairs that are split, or that do not belong together. Only bundled records are known so."""
    components = Counter(entry.recording for entry in library.entries())
    pairs: dict[str, list[float]] = {}
    for each, scale in zip(suite, scales, strict=True):
        entries = [entry for record in each if (entry := library.entry_of(record))]
        if len({entry.recording for entry in entries}) > 1:
            yield message(
                'it pairs "{first}" with "{second}", which are not components of one recording',
                first=each[0].name,
                second=each[1].name,
            )
        elif len(each) == len(entries) == 1 and components[entries[0].recording] == 2:
            pairs.setdefault(entries[0].recording, []).append(scale)
    if has_chosen and (split := sum(len(both) < 2 or not np.isclose(both[0], both[1]) for both in pairs.values())):
        yield message(
            "it splits 1 pair of components, taking one alone or scaling each on its own, "
            "so the suite is for shaking in one direction at a time"
            if split == 1
            else "it splits {count} pairs of components, taking one alone or scaling each on its own, "
            "so the suite is for shaking in one direction at a time",
            count=split,
        )
