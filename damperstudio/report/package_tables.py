"""The words, tables and figures that only the calculation package has."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from damperstudio.model import library
from damperstudio.model.basis import takes_pairs
from damperstudio.model.buildings import Building
from damperstudio.model.damping import RayleighDamping
from damperstudio.model.model import Model
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.sizing import SizingStudy
from damperstudio.model.units import ACCELERATION, FORCE, GRAVITY, LENGTH, MEMBER_MOMENT, PERCENT, TIME, UnitSystem
from damperstudio.report.inputs import in_words, level_tables
from damperstudio.report.page import GREY, INK, Axis, Column, Curve, Figure, Table
from damperstudio.report.rules import level_title, ranked, ratio_text, rule_title
from damperstudio.report.undamped import undamped_table

_FRAME = (
    "Its floors are rigid in their planes and its bases fixed. Members lie on their centre lines, with no panel zones "
    "or shear strain. The floor load bears on the beams, and the rest of a floor's weight on the columns."
)
_IMPORTED = (
    "Its members, floors, supports and stiffness modifiers are those of its file, apart from what is listed as ignored."
)
_HINGES = (
    "A hinge is rigid until its plastic moment, which is as given or is Z·Fy, and then hardens with no loss of "
    "strength. In a steel column Z·Fy is reduced for the axial force under gravity alone, and the two axes do not "
    "interact: that overstates a column beside dampers, or at a corner."
)
_MEMBER_TABLES = (
    ("column", "Axial forces in the columns", {"compression": "Compression", "tension": "Tension"}),
    (
        "column",
        "Shears and moments in the columns",
        {"shear": "Major shear", "weak_shear": "Minor shear", "moment": "Major moment", "weak_moment": "Minor moment"},
    ),
    ("brace", "Axial forces in the frame's braces", {"compression": "Compression", "tension": "Tension"}),
)
MEASURES = {
    "srss": "SRSS is the root of the sum of the squares of the two components' spectra.",
    "rotd50": "RotD50 is the median of a pair's spectra along every direction in plan.",
    "rotd100": "RotD100 is the largest of a pair's spectra along every direction in plan.",
}


def scheme_in_words(model: Model, schedule: Result | None, bare: Result | None, units: UnitSystem) -> str:
    """What is proposed, and what the building does without it."""
    if not (schedule and bare):
        return ""
    kinds = ", ".join(dict.fromkeys(damper.title.lower() for damper in model.dampers if damper.present().any()))
    count = sum(own["count"] for own in schedule["types"].values())
    words = f"The scheme has {count} devices ({kinds}); the number of types is {len(schedule['types'])}."
    if bare["passed"]:
        return f"{words} The building passes the same checks without them."
    failed = "; ".join(f"{rule_title(r)} {ratio_text(r)}".strip() for r in ranked(bare) if r["status"] == "fail")
    return f"{words} Without them the building fails, with these ratios: {failed}."


def aim_in_words(study: SizingStudy, units: UnitSystem) -> str:
    reserve = units.text(study.reserve, PERCENT)
    if study.minimise != "cost":
        return (
            f"The layout is the least total size that a search found to meet the limits, with a reserve of {reserve}."
        )
    return (
        f"The layout is the cheapest that a search found to meet the limits, with a reserve of {reserve}. In the "
        f"engineer's unit of money, a bay costs {study.price_per_bay:g}, a type {study.price_per_type:g}, and each kN "
        f"of a device's capacity {study.price_per_kn:g}."
    )


def building_in_words(building: Building, check: Result, units: UnitSystem) -> str:
    text, damping = units.text, building.damping
    height, weight = (
        text(building.each("height").sum(), LENGTH, 5),
        text(GRAVITY * building.each("mass").sum(), FORCE, 5),
    )
    words = [
        f'{building.title} "{building.name}" has {building.storeys} storeys, is {height} high, and weighs {weight}.'
    ]
    if building.is_spatial and building.footprint:
        words.append(
            "Its plan is {} along x by {} along y.".format(*(text(each, LENGTH, 5) for each in building.footprint))
        )
    if table := check.get("hinges", {}).get(building.name):
        words.append(
            f"Its members yield at {len(table['role'])} plastic hinges, which start from their moments under gravity."
        )
    else:
        words.append("Its storeys can yield." if building.yields else "It is modelled as elastic.")
    if building.has_members:
        words.append(_IMPORTED if building.model_file else _FRAME)
    if table:
        words.append(_HINGES)
    words.append("P-delta is not included." if "p_delta" in check["rules"] else "P-delta is included.")
    ratio = " to ".join(dict.fromkeys(text(float(each(damping.ratio)), PERCENT) for each in (np.min, np.max)))
    if isinstance(damping, RayleighDamping):
        anchors = [f"mode {mode}" for mode in damping.modes or ()] or [
            text(each, TIME) for each in damping.periods or ()
        ]
        words.append(f"Inherent damping is Rayleigh's, with {ratio} at {anchors[0]} and at {anchors[1]}.")
    else:
        words.append(f"Inherent damping is {ratio} ({damping.title.lower()}).")
    return " ".join(words)


def building_tables(building: Building, model: Model, units: UnitSystem) -> Iterator[Table]:
    first, *others = level_tables(building, model, units)
    if building.model_file:  # the first is of its modes, which the package has from the analysis
        yield replace(others[0], note=in_words(building, model, units) + ".")
        yield from others[1:]
        return
    weight = Column("Weight", GRAVITY * building.each("mass")[::-1], FORCE)
    yield Table(f"{building.name}: storeys", [*first.columns, weight], in_words(building, model, units) + ".")
    yield from others


def period_table(check: Result, model: Model) -> Table:
    table = undamped_table("bare", check["linear"]["modes"], model, has_devices=False)
    columns = [column for column in table.columns if not column.label.startswith(("Cumulative", "Frequency"))]
    rounded = [replace(c, values=np.asarray(c.values).round(3)) if c.dimension == PERCENT else c for c in columns]
    return Table("Periods of the bare elastic building", rounded, table.note, digits=3)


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
        Column("First component" if width == 2 else "Record", [record.name for record in firsts]),
        Column("Source", sources),
        Column("Duration", [max(record.processed.duration for record in each) for each in recordings], TIME),
        Column(
            "Unscaled peak, larger component" if width == 2 else "Unscaled peak",
            [max(record.processed.peak for record in each) for each in recordings],
            ACCELERATION,
        ),
    ]
    note = "The site classes here are those of NEHRP." * any("site class" in source for source in sources)
    return Table("Where the ground motions come from", columns, note, digits=3)


def member_tables(members: Result, level: str) -> Iterator[Table]:
    """The largest forces in each storey's columns, and in any braces of the frame, with the dampers and without."""
    for name, own in members["buildings"].items():
        roles, storeys = np.array(own["members"]["role"]), members.inputs.building(name).storeys
        layers = {"": own["members"], **({", no dampers": own["bare"]["members"]} if "bare" in own else {})}
        for role, title, keys in _MEMBER_TABLES:
            if not (chosen := roles == role).any():
                continue
            columns = [Column("Storey", range(storeys, 0, -1))]
            for key, label in keys.items():
                for words, tree in layers.items():
                    worst = np.zeros(storeys)
                    np.maximum.at(worst, own["members"]["storey"][chosen] - 1, tree[key][chosen])
                    columns.append(
                        Column(label + words, worst[::-1].round(-3), MEMBER_MOMENT if "moment" in key else FORCE)
                    )
            note = (
                "The largest design value in any such member of the storey, at the worst bound, with gravity and with "
                "no load factor or shift of the mass. The forces need not occur together."
            )
            yield Table(f"{title} of {name}, {level}", columns, note)
        supports = {"": own["reactions"], **({"no dampers": own["bare"]["reactions"]} if "bare" in own else {})}
        columns = [
            Column(label, [tree[key].max(initial=0).round(-3) for tree in supports.values()], FORCE)
            for key, label in (
                ("downward", "Downward"),
                ("uplift", "Uplift"),
                ("shear_x", "Along x"),
                ("shear_y", "Along y"),
            )
            if key != "shear_y" or members.inputs.building(name).is_spatial
        ]
        cases = Column("Case", [words or "as proposed" for words in supports])
        yield Table(f"Largest forces on any one support of {name}, {level}", [cases, *columns])


def _compared(check: Result, bare: Result | None, level: str) -> dict[str, Tree]:
    """Each analysis's results by building and axis."""
    nominal = {"no dampers": bare, "with dampers" if bare else "histories": check}
    found = {words: each["levels"][level]["bounds"]["nominal"]["buildings"] for words, each in nominal.items() if each}
    return {"linear spectrum": check["linear"]["buildings"], **found}


def linear_table(check: Result, bare: Result | None, model: Model, level: str) -> Table:
    rows = [
        (f"{building.name}, " * (len(model.buildings) > 1) + axis, words, tree[building.name][axis])
        for building in model.buildings
        for axis in building.axes[:2]
        for words, tree in _compared(check, bare, level).items()
    ]
    columns = [
        Column("Direction", [where for where, *_ in rows]),
        Column("Analysis", [words for _, words, _ in rows]),
        Column("Base shear", [own["peak_shear"][0] for *_, own in rows], FORCE),
        Column("In the frame", [own.get("peak_frame_shear", own["peak_shear"])[0] for *_, own in rows], FORCE),
        Column("Roof displacement", [own["peak_displacement"][-1] for *_, own in rows], LENGTH),
        Column("Largest drift", [own["peak_drift_ratio"].max() for *_, own in rows], PERCENT),
        Column("In storey", [int(own["peak_drift_ratio"].argmax()) + 1 for *_, own in rows]),
    ]
    note = (
        "The base shear is that of the frame and the dampers together. Their peaks come at different times. Rows "
        "other than the linear ones are design values from the histories, with any dampers nominal."
    )
    return Table(f"Linear and nonlinear results, {level_title(level)}", columns, note, digits=3)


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
            title = f"Drift along {axis}, by each analysis" + f" ({building.name})" * (len(model.buildings) > 1)
            yield Figure(title, Axis("Drift ratio", PERCENT, from_zero=True), Axis("Storey", whole=True), curves)


def yielding_in_words(check: Result, model: Model, level: str) -> Iterator[str]:
    """The mechanism: which members yield, and where."""
    for name, table in check.get("hinges", {}).items():
        turned, roles = check["levels"][level]["hinges"][name]["peak_rotation"] > 0, np.array(table["role"])
        counts = [
            f"{np.count_nonzero(own & turned)} of {np.count_nonzero(own)} in {role}s"
            + (f" (up to storey {storeys.max()})" if len(storeys := table["storey"][own & turned]) else "")
            for role in ("beam", "column", "brace")
            if (own := roles == role).any()
        ]
        yield f'Hinges of "{name}" that yield in at least one run at {level_title(level)}: {"; ".join(counts)}.'
