"""The design basis in words, figures and tables: its spectrum, its levels, and what it assumes."""

from collections.abc import Iterator

import numpy as np

from damperstudio.language import known, message, tr
from damperstudio.model.basis import LIFE_SAFETY, Basis, takes_pairs
from damperstudio.model.design_spectra import KdsSpectrum, TableSpectrum
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.units import ACCELERATION, NUMBER, PERCENT, ROTATION, TIME, UnitSystem
from damperstudio.report.inputs import choice_in_words, in_words
from damperstudio.report.page import INK, Axis, Column, Curve, Figure, Page, Table, View
from damperstudio.report.rules import level_title

MEASURE_WORDS = {"srss": "SRSS", "rotd50": "RotD50", "rotd100": "RotD100"}
# The titles in resources/codes that are words, and not the name of a standard. They are shown with `known`.
_CODE_TITLES = (
    message("The engineer's own basis"),
    message("Starting values after ASCE 7-16"),
    message("Starting values after Eurocode 8"),
)
_LONGEST_PERIOD = 6.0  # s, of the figure


def present_basis(basis: Basis, model: Model, view: View) -> Page:
    count = len(model.suite) // (1 + takes_pairs(model))
    suite = (
        tr("The suite has {count} pairs of records.", count=count)
        if takes_pairs(model)
        else tr("The suite has {count} records.", count=count)
    )
    headline = [basis_in_words(basis, model, view.units), suite]
    return Page(
        headline,
        {message("Spectra"): [spectrum_figure(basis)]},
        [levels_table(basis), assumptions_table(basis, model, view.units)],
    )


def basis_in_words(basis: Basis, model: Model, units: UnitSystem) -> str:
    spectrum = basis.design_spectrum
    code = f"{known(basis.rules.title)}."
    if basis.code == "kds":
        code = tr("{code}, seismic grade {grade}.", code=basis.rules.title, grade=choice_in_words(str(basis.grade)))
    if not basis.rules.confirmed:
        code += " " + tr("THEY ARE NOT TAKEN FROM THE CODE'S TEXT: check each against your edition.")
    if not isinstance(spectrum, KdsSpectrum):
        return f"{code} " + tr(
            "Design spectrum: {kind} ({keys}).", kind=known(spectrum.title), keys=in_words(spectrum, model, units)
        )
    (fa, fv), (sds, sd1) = spectrum.site_factors(), spectrum.ordinates()
    s, sds_text, sd1_text = (units.text(each, ACCELERATION) for each in (spectrum.s, sds, sd1))
    return f"{code} " + tr(
        "Effective ground acceleration S = {s}, on site class {site}: Fa = {fa:.3g}, Fv = {fv:.3g}, SDS = {sds} and "
        "SD1 = {sd1}.",
        s=s,
        site=spectrum.site,
        fa=fa,
        fv=fv,
        sds=sds_text,
        sd1=sd1_text,
    )


def site_in_words(basis: Basis) -> Iterator[str]:
    """What the engineer has said of the ground, where KDS has a rule that turns on it."""
    if isinstance(spectrum := basis.design_spectrum, KdsSpectrum):
        yield (
            tr(
                "The engineer has chosen S and the site class, from the seismic zone or map and from the site "
                "investigation."
            )
        )
        if spectrum.fa or spectrum.fv:
            yield tr("The engineer has given the site factors, in place of the code's.")
        if spectrum.site == "S5":
            yield (
                tr("The depth to rock is not known, so the code's Fa and Fv are raised by a tenth (4.2.2).")
                if spectrum.rock_depth_unknown
                else tr(
                    "The depth to rock is taken as known. If it were not, Fa and Fv would be a tenth higher (4.2.2)."
                )
            )
        if spectrum.deep_stiff_soil:
            yield (
                tr(
                    "Rock is deeper than 20 m, under soil of Vs ≥ 360 m/s, so the code's Fv is lowered by a fifth "
                    "(4.2.2)."
                )
            )


def spectrum_figure(basis: Basis) -> Figure:
    spectrum, periods = basis.design_spectrum, np.linspace(0, _LONGEST_PERIOD, 301)
    if isinstance(spectrum, TableSpectrum):
        periods = np.array(spectrum.periods)
    try:
        ordinates = spectrum.acceleration(periods)
    except ValueError as error:
        raise InputError(message("The design spectrum"), str(error)) from None
    names: dict[float, list[str]] = {}
    for level in basis.all_levels:
        names.setdefault(level.factor, []).append(level_title(level.name))
    curves = [
        Curve(", ".join(own), periods, factor * ordinates, colour) for colour, (factor, own) in enumerate(names.items())
    ]
    curves += [Curve(tr("design spectrum"), periods, ordinates, INK, "dashed")] * (1 not in names)
    axes = Axis(tr("Period"), TIME, from_zero=True), Axis(tr("Pseudo-acceleration"), ACCELERATION, from_zero=True)
    return Figure(tr("Target spectra, 5 % damping"), *axes, curves)


def levels_table(basis: Basis) -> Table:
    levels = basis.all_levels
    limits = [
        Column(label, np.array(values, float), dimension)
        for key, label, dimension in (
            ("drift_limit", tr("Allowable drift"), PERCENT),
            ("beam_rotation_limit", tr("Allowable beam rotation"), ROTATION),
            ("column_rotation_limit", tr("Allowable column rotation"), ROTATION),
        )
        if any(values := [getattr(level, key) for level in levels])
    ]
    columns = [
        Column(tr("Level"), [level_title(level.name) for level in levels]),
        *[Column(tr("Return period (years)"), [level.years or "" for level in levels])]
        * any(level.years for level in levels),
        Column(tr("Factor on the design spectrum"), [level.factor for level in levels], NUMBER),
        *limits,
    ]
    notes = [tr("MCE is the maximum considered earthquake.")] * any(level.name == "mce" for level in levels)
    if basis.code == "kds":
        clause = basis.rules.clauses["levels"].replace("Table", tr("Table"))  # not shown
        notes.append(
            tr("The levels are those of clause {clause}; their factors include the importance factor.", clause=clause)
        )
        usual = basis.code_levels
        if changed := [level_title(e.name) for e in levels if e[1:3] != usual.get(e.name, ())[1:3]]:
            notes.append(tr("The engineer has changed or added: {levels}.", levels=", ".join(changed)))
        if basis.grade == "special":
            notes.append(
                tr("For this grade the MCE is the life-safety earthquake, with the collapse drift of 3 % / IE.")
            )
    notes += [tr("Rotations are plastic, and their limits are the engineer's.")] * (len(limits) > 1)
    return Table(tr("Earthquake levels and their limits"), columns, " ".join(notes))


def assumptions_table(basis: Basis, model: Model, units: UnitSystem) -> Table:
    subjects, choices, reasons = zip(*_assumptions(basis, model, units), strict=True)
    columns = [
        Column(tr("Subject"), subjects),
        Column(tr("Taken as"), choices),
        Column(tr("Why it is an assumption"), reasons),
    ]
    return Table(
        tr("Assumptions, where the code leaves a choice"),
        columns,
        tr("The engineer can change each in the design basis."),
    )


def _assumptions(basis: Basis, model: Model, units: UnitSystem) -> Iterator[tuple[str, str, str]]:
    is_kds = basis.code == "kds"

    def reason(of_kds: str) -> str:
        return of_kds if is_kds else tr("It is the engineer's choice.")

    if is_kds and (limit := basis.level(LIFE_SAFETY).drift_limit):
        why = tr("Chapter 17 points to 15.4, which has none. Table 8.2-1 is used, unless the engineer gives another.")
        yield tr("Life-safety drift"), units.text(limit, PERCENT), why
    if takes_pairs(model):
        where = tr("At the worst edge of the plan") if basis.drift_at == "edges" else tr("At the mass centre")
        yield tr("Storey drift"), where, reason(tr("Clause 7.2.8.1 says where for static analysis only."))
        mean = (
            tr("Mean of all runs, of both orientations")
            if basis.mean_over == "all_runs"
            else tr("Mean of the worse orientation")
        )
        yield tr("Design value"), mean, reason(tr("Clause 17.3.4 does not say how the two orientations are combined."))
        shift = tr(
            "Mass shifted by ±{mass_shift} of the width, along x and y in turn",
            mass_shift=units.text(basis.mass_shift, PERCENT),
        )
        why = reason(tr("Clause 7.2.6.4 asks for 5 % in the static method only."))
        yield tr("Accidental torsion"), shift if basis.mass_shift else tr("Not included"), why
    if any(damper.kind in ("steel", "friction") for damper in model.dampers):
        secant = {
            "both_peaks": tr("Forces at the two peak strokes, over the sum of those strokes"),
            "largest_peak": tr("Peak force over peak stroke"),
        }[basis.effective_stiffness]
        yield (
            tr("Effective stiffness of a steel or friction damper"),
            secant,
            reason(tr("It stands in for equation 17.4-2, and is not taken from it.")),
        )
    level = level_title(basis.level_for_connections.name)
    connections = tr(
        "{connection_factor:g} × the design force at {level}, worst bound",
        connection_factor=basis.rules.connection_factor,
        level=level,
    )
    yield tr("Connection force"), connections, reason(tr("Clause 17.2.2 does not name one level or bound."))
    elastic = tr("The dampers' braces and connections") if basis.frame_may_yield else tr("The whole structure")
    yield tr("What must stay elastic"), elastic, reason(tr("Clause 17.3.2 is read as speaking of the damping system."))
