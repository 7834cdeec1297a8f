"""A schedule as a specification that a maker can quote from: each type's law, demands and tests."""

from collections.abc import Iterator, Mapping
from typing import cast

import numpy as np

from damperstudio.engine.materials import material_of
from damperstudio.engine.materials.bilinear import Bilinear
from damperstudio.language import known, tr
from damperstudio.model.codes import DeviceTests, device_tests
from damperstudio.model.dampers import Damper
from damperstudio.model.result import Result
from damperstudio.model.studies.schedule import ScheduleStudy
from damperstudio.model.units import (
    FORCE,
    FREQUENCY,
    LENGTH,
    MEMBER_MOMENT,
    PERCENT,
    STIFFNESS,
    UNIT_SYSTEMS,
    VELOCITY,
    UnitSystem,
)
from damperstudio.report.check import DEMANDS
from damperstudio.report.inputs import in_sentence
from damperstudio.report.page import Column, Table
from damperstudio.report.rules import level_title

Place = tuple[Damper, int]


def law_in_words(damper: Damper, place: int, units: UnitSystem) -> str:
    """A power law is given per metre per second too, as makers quote it."""
    own = {key: each for key, each in damper.properties(place).items() if key != "brace_stiffness"}
    if damper.kind == "viscous":
        per_metre = (
            units if units.length[0] == "in" else UnitSystem("", units.force, UNIT_SYSTEMS["kN-m"].length, units.mass)
        )
        coefficients = dict.fromkeys(each.text(*own["coefficient"], 4) for each in (per_metre, units))
        return tr(
            "Viscous: F = C·v^α, with α = {exponent:g} and C = {coefficient}",
            exponent=own["exponent"][0],
            coefficient=" = ".join(coefficients),
        )
    properties = "; ".join(
        f"{in_sentence(damper.specs()[key].label)} {units.text(*each, 4)}" for key, each in own.items()
    )
    return f"{known(damper.title)}: {properties}"


def law_table(result: Result, examples: Mapping[str, Place], units: UnitSystem) -> Table:
    """`examples` has one place of each type."""
    dampers = [damper for damper, _ in examples.values()]
    columns = [
        Column(tr("Type"), list(examples)),
        Column(tr("Count"), [result["types"][name]["count"] for name in examples]),
        Column(tr("Nominal law"), [law_in_words(*place, units) for place in examples.values()]),
        Column(
            tr("Tolerance"),
            [f"{100 * (d.upper_factor - 1):+.3g} % / −{100 * (1 - d.lower_factor):.3g} %" for d in dampers],
        ),
    ]
    note = tr(
        "Of one device along its axis. The tolerance is the whole range that the analysis covers. The maker must state "
        "how it is shared between manufacture, ageing, temperature and rate of loading; a new unit may use only the "
        "first share."
    )
    return Table(tr("Damper types"), columns, note)


def demand_table(result: Result, examples: Mapping[str, Place]) -> Table:
    study, types, level = cast(ScheduleStudy, result.study), result["types"].values(), level_title(result["level"])
    columns = [Column(tr("Type"), list(result["types"]))]
    labels = {
        "peak": {
            "force": tr("{level} force", level=level),
            "stroke": tr("{level} stroke", level=level),
            "velocity": tr("{level} velocity", level=level),
        }
    }
    if study.margin:
        labels["design"] = {"force": tr("Rated force"), "stroke": tr("Rated stroke"), "velocity": tr("Rated velocity")}
    for stage, words in labels.items():
        columns += [Column(words[key], [own[f"{stage}_{key}"] for own in types], each) for key, each in DEMANDS.items()]
    laws = [
        _peak_force(damper.at_bound("upper"), place, own["peak_stroke"], own["peak_velocity"])
        for (damper, place), own in zip(examples.values(), types, strict=True)
    ]
    columns.append(Column(tr("Force by its law, upper bound"), laws, FORCE))
    columns.append(
        Column(tr("Least brace stiffness"), [own["least_brace_stiffness"] or np.nan for own in types], STIFFNESS)
    )
    note = tr(
        "The largest design values of any device of the type, at the worst bound. The stroke is each way from rest, "
        "with nothing added for fitting, temperature or gravity. The brace stiffness is that of all in series with one "
        "device."
    )
    note += " " + (
        tr(
            "The force and the motion come from different bounds, so a unit at its upper bound that is driven to this "
            "stroke and velocity gives the force by its law. It must survive the larger of the two forces."
        )
    )
    if study.margin:
        note += " " + tr("Rated values add {percent:g} %.", percent=100 * study.margin)
    if any(damper.brace_stiffness is None for damper, _ in examples.values()):
        note += " " + tr("A brace that was modelled as rigid may stretch by 5 % of the stroke; model it, to be sure.")
    return Table(tr("What each type must survive"), columns, note)


def _peak_force(damper: Damper, place: int, stroke: float, velocity: float) -> float:
    """In N: of the device alone, in a sine wave of this peak stroke and velocity.

    Steel is taken on its first loading.
    """
    own = {key: value for key, (value, _) in damper.properties(place).items()}
    if damper.kind == "viscous":
        return float(own["coefficient"] * velocity ** own["exponent"])
    if damper.kind == "oil":
        beyond = max(own["coefficient"] * velocity - own["relief_force"], 0)
        return own["coefficient"] * velocity - (1 - own["post_relief_ratio"]) * beyond
    if isinstance(law := material_of(damper, np.array([place])), Bilinear):
        ends, slopes = law.backbone()
        return float((slopes * np.diff(np.minimum(ends, stroke), prepend=0)).sum())
    if damper.kind == "friction":
        return own["slip_force"]
    return float(
        np.hypot(damper.law_property("stiffness")[place] * stroke, damper.law_property("coefficient")[place] * velocity)
    )


def _loop_area(damper: Damper, place: int, stroke: float, omega: float) -> float:
    """In J: of the device alone, in a sine wave of `omega` rad/s."""
    amplitude = np.array([max(stroke, 1e-9)])
    return float(
        np.pi
        * stroke**2
        * material_of(damper, np.array([place])).complex_stiffness(amplitude, omega, np.zeros(1))[0].imag
    )


def test_tables(result: Result, examples: Mapping[str, Place], units: UnitSystem) -> Iterator[Table]:
    basis, types = result.inputs.basis, result["types"]
    assert basis
    tests, first = device_tests(basis.rules), result["period"]
    steps = [(tr("Prototype"), *step) for step in tests.seismic] + [(tr("Production"), *tests.production)]
    rows = [(name, *step) for name in types for step in steps]
    frequency, level = 1 / (tests.period_factor * first), level_title(result["level"])
    strokes = np.array([share * types[name]["peak_stroke"] for name, *_, share in rows])
    omega, cycled = (
        2 * np.pi * frequency,
        [(examples[row[0]], stroke) for row, stroke in zip(rows, strokes, strict=True)],
    )
    columns = [
        Column(tr("Type"), [name for name, *_ in rows]),
        Column(tr("Test"), [test for _, test, *_ in rows]),
        Column(tr("Cycles"), [int(cycles) for *_, cycles, _ in rows]),
        Column(tr("Share of {level} stroke", level=level), [share for *_, share in rows], PERCENT),
        Column(tr("Amplitude"), strokes, LENGTH),
        Column(tr("Frequency"), np.full(len(rows), frequency), FREQUENCY),
        Column(tr("Peak velocity"), omega * strokes, VELOCITY),
        Column(tr("Target force"), [_peak_force(*place, stroke, omega * stroke) for place, stroke in cycled], FORCE),
        Column(tr("Target loop area"), [_loop_area(*place, stroke, omega) for place, stroke in cycled], MEMBER_MOMENT),
    ]
    note = tr(
        "Sine waves whose period is {period_factor:g} times the building's first, of {first:.2f} s. Targets are "
        "nominal. They may not reach the {level} velocity, so the maker must show separately that the device survives "
        "that.",
        period_factor=tests.period_factor,
        first=first,
        level=level,
    )
    yield Table(tr("Test cycles"), columns, note, digits=3)
    subjects, terms = zip(*_terms(tests, first, units), strict=True)
    source = tr(
        "After {source}." if basis.code == "kds" else "After {source}. Your code may ask for others.",
        source=tests.source,
    )
    yield Table(tr("Terms of the tests"), [Column(tr("Subject"), subjects), Column(tr("Requirement"), terms)], source)


def _terms(tests: DeviceTests, first: float, units: UnitSystem) -> Iterator[tuple[str, str]]:
    slow, fast = (units.text(times / first, FREQUENCY) for times in (1, 2.5))
    yield (
        tr("Prototypes"),
        tr(
            "{prototypes} full-size units of each type. Earlier tests of like devices may serve.",
            prototypes=tests.prototypes,
        ),
    )
    yield (
        tr("Wind"),
        tr(
            "{wind_cycles} cycles at {slow}, with no damage. The engineer gives the amplitude, from the design wind.",
            wind_cycles=tests.wind_cycles,
            slow=slow,
        ),
    )
    yield (
        tr("Sensitivity"),
        tr(
            "If the device is sensitive to them: at three temperatures, and also at {slow} and {fast}. The engineer "
            "gives the temperatures, and amplitudes that stay within the device's ratings.",
            slow=slow,
            fast=fast,
        ),
    )
    yield tr("Nominal value"), tr("The mean of the first three cycles.")
    yield (
        tr("Acceptance"),
        (
            tr(
                "Each cycle within {tolerance:g} % of the mean, and each mean within {tolerance:g} % of the target, "
                "in: the force at zero stroke; the loop's area; and the force at peak stroke, or any effective "
                "stiffness.",
                tolerance=100 * tests.tolerance,
            )
        ),
    )
    yield (
        tr("Production"),
        (
            tr(
                "For all devices, in the scope that the engineer sets, and within the tolerance of the type. A unit "
                "that has yielded is not installed, so steel dampers are tested on spares from the same lot."
            )
        ),
    )
