"""The words, tables and figures that only the calculation package has."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from damperstudio.language import known, local, message, tr
from damperstudio.model import library
from damperstudio.model.basis import takes_pairs
from damperstudio.model.buildings import Building
from damperstudio.model.damping import RayleighDamping
from damperstudio.model.model import Model
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.sizing import SizingStudy
from damperstudio.model.units import (
    ACCELERATION,
    FORCE,
    FREQUENCY,
    GRAVITY,
    LENGTH,
    MEMBER_MOMENT,
    PERCENT,
    TIME,
    UnitSystem,
)
from damperstudio.report.check import storey_axis
from damperstudio.report.inputs import in_sentence, in_words, level_tables
from damperstudio.report.page import GREY, INK, Axis, Column, Curve, Figure, Table
from damperstudio.report.rules import level_title, ranked, ratio_text, rule_title
from damperstudio.report.undamped import undamped_table

_FRAME = message(
    "Its floors are rigid in their planes and its bases fixed. Members lie on their centre lines, with no panel zones "
    "or shear strain. The floor load bears on the beams, and the rest of a floor's weight on the columns."
)
_IMPORTED = message(
    "Its members, floors, supports and stiffness modifiers are those of its file, apart from what is listed as ignored."
)
_HINGES = message(
    "A hinge is rigid until its plastic moment, which is as given or is Z·Fy, and then hardens with no loss of "
    "strength. In a steel column Z·Fy is reduced for the axial force under gravity alone, and the two axes do not "
    "interact: that overstates a column beside dampers, or at a corner."
)
_MEMBER_TABLES = (
    (
        "column",
        message("Axial forces in the columns"),
        {"compression": message("Compression"), "tension": message("Tension")},
    ),
    (
        "column",
        message("Shears and moments in the columns"),
        {
            "shear": message("Major shear"),
            "weak_shear": message("Minor shear"),
            "moment": message("Major moment"),
            "weak_moment": message("Minor moment"),
        },
    ),
    (
        "brace",
        message("Axial forces in the frame's braces"),
        {"compression": message("Compression"), "tension": message("Tension")},
    ),
)
_SITE_CLASS = "site class"  # not shown
_ROLES = {"beam": message("beams"), "column": message("columns"), "brace": message("braces")}
MEASURES = {
    "srss": message("SRSS is the root of the sum of the squares of the two components' spectra."),
    "rotd50": message("RotD50 is the median of a pair's spectra along every direction in plan."),
    "rotd100": message("RotD100 is the largest of a pair's spectra along every direction in plan."),
}


def scheme_in_words(model: Model, schedule: Result | None, bare: Result | None, units: UnitSystem) -> str:
    """What is proposed, and what the building does without it."""
    if not (schedule and bare):
        return ""
    kinds = ", ".join(dict.fromkeys(in_sentence(damper.title) for damper in model.dampers if damper.present().any()))
    count = sum(own["count"] for own in schedule["types"].values())
    types = len(schedule["types"])
    words = tr(
        "The scheme has {count} devices ({kinds}); the number of types is {types}.",
        count=count,
        kinds=kinds,
        types=types,
    )
    if bare["passed"]:
        return f"{words} " + tr("The building passes the same checks without them.")
    failed = "; ".join(f"{rule_title(r)} {ratio_text(r)}".strip() for r in ranked(bare) if r["status"] == "fail")
    return f"{words} " + tr("Without them the building fails, with any ratio to its limit: {failed}.", failed=failed)


def aim_in_words(study: SizingStudy, units: UnitSystem) -> str:
    reserve = units.text(study.reserve, PERCENT)
    if study.minimise != "cost":
        return tr(
            "The layout is the least total size that a search found to meet the limits, with a reserve of {reserve}.",
            reserve=reserve,
        )
    return tr(
        "The layout is the cheapest that a search found to meet the limits, with a reserve of {reserve}. In the "
        "engineer's unit of money, a bay costs {price_per_bay:g}, a type {price_per_type:g}, and each kN of a device's "
        "capacity {price_per_kn:g}.",
        reserve=reserve,
        price_per_bay=study.price_per_bay,
        price_per_type=study.price_per_type,
        price_per_kn=study.price_per_kn,
    )


def building_in_words(building: Building, check: Result, units: UnitSystem) -> str:
    text, damping = units.text, building.damping
    height, weight = (
        text(building.each("height").sum(), LENGTH, 5),
        text(GRAVITY * building.each("mass").sum(), FORCE, 5),
    )
    words = [
        tr(
            '{kind} "{name}" has {storeys} storeys, is {height} high, and weighs {weight}.',
            kind=known(building.title),
            name=building.name,
            storeys=building.storeys,
            height=height,
            weight=weight,
        )
    ]
    if building.is_spatial and building.footprint:
        x, y = (text(each, LENGTH, 5) for each in building.footprint)
        words.append(tr("Its plan is {x} along x by {y} along y.", x=x, y=y))
    if table := check.get("hinges", {}).get(building.name):
        words.append(
            tr(
                "Its members yield at {count} plastic hinges, which start from their moments under gravity.",
                count=len(table["role"]),
            )
        )
    else:
        words.append(tr("Its storeys can yield.") if building.yields else tr("It is modelled as elastic."))
    if building.has_members:
        words.append(local(_IMPORTED if building.model_file else _FRAME))
    if table:
        words.append(local(_HINGES))
    words.append(tr("P-delta is not included.") if "p_delta" in check["rules"] else tr("P-delta is included."))
    low, high = (text(float(each(damping.ratio)), PERCENT) for each in (np.min, np.max))
    ratio = low if low == high else tr("{low} to {high}", low=low, high=high)
    if isinstance(damping, RayleighDamping):
        anchors = [tr("mode {mode}", mode=mode) for mode in damping.modes or ()] or [
            text(each, TIME) for each in damping.periods or ()
        ]
        words.append(
            tr(
                "Inherent damping is Rayleigh's, with {ratio} at {first} and at {second}.",
                ratio=ratio,
                first=anchors[0],
                second=anchors[1],
            )
        )
    else:
        words.append(tr("Inherent damping is {ratio} ({kind}).", ratio=ratio, kind=in_sentence(damping.title)))
    return " ".join(words)


def building_tables(building: Building, model: Model, units: UnitSystem) -> Iterator[Table]:
    first, *others = level_tables(building, model, units)
    if building.model_file:  # the first is of its modes, which the package has from the analysis
        yield replace(others[0], note=in_words(building, model, units) + ".")
        yield from others[1:]
        return
    weight = Column(tr("Weight"), GRAVITY * building.each("mass")[::-1], FORCE)
    yield Table(
        tr("{name}: storeys", name=building.name), [*first.columns, weight], in_words(building, model, units) + "."
    )
    yield from others


def period_table(check: Result, model: Model) -> Table:
    modes = check["linear"]["modes"]
    table = undamped_table("bare", modes, model, has_devices=False)
    # The cumulative ratios come last.
    columns = [each for each in table.columns[: -len(modes["cumulative_mass_ratio"])] if each.dimension != FREQUENCY]
    rounded = [replace(c, values=np.asarray(c.values).round(3)) if c.dimension == PERCENT else c for c in columns]
    return Table(tr("Periods of the bare elastic building"), rounded, table.note, digits=3)


def _source_in_words(description: str) -> str:
    """The library describes a record in English. Its names stay, and the words between them are translated."""
    if found := re.fullmatch(r"(.+?), at (.+); site class (\w+)(.*)", description):
        earthquake, station, site, rest = found.groups()
        return (
            tr("{earthquake}, at {station}; site class {site}", earthquake=earthquake, station=station, site=site)
            + rest
        )
    return description


def source_table(model: Model) -> Table:
    width = 1 + takes_pairs(model)
    firsts = model.records[::width]
    described = {entry.name: entry.description.partition("; P-695")[0] for entry in library.entries()}
    sources = [
        described.get(r.bundled or r.matched_from or "")
        or r.matched_from
        or str(r.file).replace("\\", "/").rpartition("/")[2]
        for r in firsts
    ]
    recordings = [model.records[start : start + width] for start in range(0, len(model.records), width)]
    columns = [
        Column(tr("First component") if width == 2 else tr("Record"), [record.name for record in firsts]),
        Column(tr("Source"), [_source_in_words(source) for source in sources]),
        Column(tr("Duration"), [max(record.processed.duration for record in each) for each in recordings], TIME),
        Column(
            tr("Unscaled peak, larger component") if width == 2 else tr("Unscaled peak"),
            [max(record.processed.peak for record in each) for each in recordings],
            ACCELERATION,
        ),
    ]
    note = tr("The site classes here are those of NEHRP.") * any(_SITE_CLASS in source for source in sources)
    return Table(tr("Where the ground motions come from"), columns, note, digits=3)


def member_tables(members: Result, level: str) -> Iterator[Table]:
    """The largest forces in each storey's columns, and in any braces of the frame, with the dampers and without."""
    for name, own in members["buildings"].items():
        roles, storeys = np.array(own["members"]["role"]), members.inputs.building(name).storeys
        layers = {"": own["members"], **({", " + tr("no dampers"): own["bare"]["members"]} if "bare" in own else {})}
        for role, title, keys in _MEMBER_TABLES:
            if not (chosen := roles == role).any():
                continue
            columns = [Column(tr("Storey"), range(storeys, 0, -1))]
            for key, label in keys.items():
                for words, tree in layers.items():
                    worst = np.zeros(storeys)
                    np.maximum.at(worst, own["members"]["storey"][chosen] - 1, tree[key][chosen])
                    columns.append(
                        Column(local(label) + words, worst[::-1].round(-3), MEMBER_MOMENT if "moment" in key else FORCE)
                    )
            note = tr(
                "The largest design value in any such member of the storey, at the worst bound, with gravity and with "
                "no load factor or shift of the mass. The forces need not occur together."
            )
            yield Table(tr("{forces} of {name}, {level}", forces=title, name=name, level=level), columns, note)
        supports = {"": own["reactions"], **({tr("no dampers"): own["bare"]["reactions"]} if "bare" in own else {})}
        columns = [
            Column(label, [tree[key].max(initial=0).round(-3) for tree in supports.values()], FORCE)
            for key, label in (
                ("downward", tr("Downward")),
                ("uplift", tr("Uplift")),
                ("shear_x", tr("Along x")),
                ("shear_y", tr("Along y")),
            )
            if key != "shear_y" or members.inputs.building(name).is_spatial
        ]
        cases = Column(tr("Case"), [words or tr("as proposed") for words in supports])
        yield Table(
            tr("Largest forces on any one support of {name}, {level}", name=name, level=level), [cases, *columns]
        )


def _compared(check: Result, bare: Result | None, level: str) -> dict[str, Tree]:
    """Each analysis's results by building and axis."""
    nominal = {tr("no dampers"): bare, tr("with dampers") if bare else tr("histories"): check}
    found = {words: each["levels"][level]["bounds"]["nominal"]["buildings"] for words, each in nominal.items() if each}
    return {tr("linear spectrum"): check["linear"]["buildings"], **found}


def linear_table(check: Result, bare: Result | None, model: Model, level: str) -> Table:
    rows = [
        (f"{building.name}, " * (len(model.buildings) > 1) + axis, words, tree[building.name][axis])
        for building in model.buildings
        for axis in building.axes[:2]
        for words, tree in _compared(check, bare, level).items()
    ]
    columns = [
        Column(tr("Direction"), [where for where, *_ in rows]),
        Column(tr("Analysis"), [words for _, words, _ in rows]),
        Column(tr("Base shear"), [own["peak_shear"][0] for *_, own in rows], FORCE),
        Column(tr("In the frame"), [own.get("peak_frame_shear", own["peak_shear"])[0] for *_, own in rows], FORCE),
        Column(tr("Roof displacement"), [own["peak_displacement"][-1] for *_, own in rows], LENGTH),
        Column(tr("Largest drift"), [own["peak_drift_ratio"].max() for *_, own in rows], PERCENT),
        Column(tr("In storey"), [int(own["peak_drift_ratio"].argmax()) + 1 for *_, own in rows]),
    ]
    note = tr(
        "The base shear is that of the frame and the dampers together. Their peaks come at different times. Rows other "
        "than the linear ones are design values from the histories, with any dampers nominal."
    )
    return Table(tr("Linear and nonlinear results, {level}", level=level_title(level)), columns, note, digits=3)


def linear_figures(check: Result, bare: Result | None, model: Model, level: str) -> Iterator[Figure]:
    for building in model.buildings:
        for axis in building.axes[:2]:
            curves = [
                Curve(
                    words,
                    tree[building.name][axis]["peak_drift_ratio"],
                    np.arange(1, building.storeys + 1),
                    colour,
                    "marked",
                )
                for (words, tree), colour in zip(
                    _compared(check, bare, level).items(), (INK, GREY, 0) if bare else (INK, 0), strict=True
                )
            ]
            title = tr("Drift along {axis}, by each analysis", axis=axis) + f" ({building.name})" * (
                len(model.buildings) > 1
            )
            yield Figure(title, Axis(tr("Drift ratio"), PERCENT, from_zero=True), storey_axis(), curves)


def yielding_in_words(check: Result, model: Model, level: str) -> Iterator[str]:
    """The mechanism: which members yield, and where."""
    for name, table in check.get("hinges", {}).items():
        turned, roles = check["levels"][level]["hinges"][name]["peak_rotation"] > 0, np.array(table["role"])
        counts = []
        for role, members in _ROLES.items():
            if (own := roles == role).any():
                storeys = table["storey"][own & turned]
                counts.append(
                    tr(
                        "{count} of {total} in {members} (up to storey {storey})"
                        if len(storeys)
                        else "{count} of {total} in {members}",
                        count=len(storeys),
                        total=np.count_nonzero(own),
                        members=members,
                        storey=storeys.max(initial=0),
                    )
                )
        yield tr(
            'Hinges of "{name}" that yield in at least one run at {level}: {counts}.',
            name=name,
            level=level_title(level),
            counts="; ".join(counts),
        )
