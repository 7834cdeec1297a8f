"""The page of a study of member forces."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.members import MEMBER_FORCES, REACTIONS, MembersStudy
from damperstudio.model.units import FORCE, MEMBER_MOMENT, Dimension
from damperstudio.report.page import (
    Axis,
    Column,
    Curve,
    Figure,
    Page,
    Table,
    View,
    change,
    level_heading,
    points_column,
    scheme_label,
)
from damperstudio.report.rules import hinge_in_words

_LABELS = {
    "compression": message("Compression"),
    "tension": message("Tension"),
    "shear": message("Shear"),
    "weak_shear": message("Minor-axis shear"),
    "moment": message("Moment"),
    "weak_moment": message("Minor-axis moment"),
    "downward": message("Downward"),
    "uplift": message("Uplift"),
    "shear_x": message("Shear along x"),
    "shear_y": message("Shear along y"),
    "moment_x": message("Moment about x"),
    "moment_y": message("Moment about y"),
    "axial": message("Axial force"),
    "horizontal": message("Horizontal force"),
    "vertical": message("Vertical force"),
}
_FIGURES = {
    "compression": message("Largest compression"),
    "tension": message("Largest tension"),
    "shear": message("Largest shear"),
    "moment": message("Largest moment"),
}
_TABS = {"column": message("Columns"), "beam": message("Beams"), "brace": message("Braces")}
_LEAST_GROWTH = 0.005
_WITH_GRAVITY = message("With gravity, at the members' ends. A beam on a rigid floor has no axial force here.")


def _label(key: str) -> str:
    return local(_LABELS[key])


def _dimension(key: str) -> Dimension:
    return MEMBER_MOMENT if "moment" in key else FORCE


def present(result: Result, view: View) -> Page:
    building = view.select(message("Building"), list(result["buildings"]))
    name = building.options[building.chosen]
    own, storeys = result["buildings"][name], result.inputs.building(name).storeys
    storey = view.select_among(
        message("Members of"), [message("Storey {storey}", storey=n) for n in range(1, storeys + 1)]
    )
    roles, members = np.array(own["members"]["role"]), own["members"]
    tabs: dict[str, list[Figure]] = {
        tab: figures
        for role, tab in _TABS.items()
        if (figures := list(_profiles(result, own, roles == role, storeys, view)))
    }
    tables = (
        [_growth_table(own, name)] if "most_grown" in own and own["most_grown"]["growth"][0] > _LEAST_GROWTH else []
    )
    tables += _connection_tables(result)
    supports = np.arange(len(own["reactions"]["name"]))
    title = tr("Reactions of {building}", building=name)
    tables.append(Table(title, _columns(own, "reactions", supports), tr("With gravity.")))
    listed = np.flatnonzero(members["storey"] == storey.chosen + 1)
    title = tr("Member forces of {building} in storey {storey}", building=name, storey=storey.chosen + 1)
    tables.append(Table(title, _columns(own, "members", listed), local(_WITH_GRAVITY)))
    words = _in_words(own, view) + local(cast(MembersStudy, result.study).loading_in_words(result.inputs))
    return Page([words], tabs, tables, [building, storey])


def _in_words(own: Tree, view: View) -> str:
    members, text = own["members"], view.units.text
    if "most_grown" not in own:
        worst = int(members["compression"].argmax())
        force = text(members["compression"][worst], FORCE)
        return tr(
            "The largest compression is {force}, in {member}.",
            force=force,
            member=hinge_in_words(members["name"][worst]),
        )
    member, key, growth = (own["most_grown"][each][0] for each in ("member", "force", "growth"))
    if growth <= _LEAST_GROWTH:
        return tr("No member's demand grows with the dampers.")
    after, before = (text(tree[key][member], _dimension(key)) for tree in (members, own["bare"]["members"]))
    return tr(
        "The demand that grows most is the {force} in {member}: {after}, bare {before}.",
        force=_label(key).lower(),
        member=hinge_in_words(members["name"][member]),
        after=after,
        before=before,
    )


def _profiles(result: Result, own: Tree, chosen: np.ndarray, storeys: int, view: View) -> Iterator[Figure]:
    layers = [*([(BARE, own["bare"]["members"])] if "bare" in own else []), (result.scheme, own["members"])]
    for key, title in _FIGURES.items():
        curves = []
        for scheme, tree in layers:
            worst = np.zeros(storeys)
            np.maximum.at(worst, own["members"]["storey"][chosen] - 1, tree[key][chosen])
            curves.append(Curve(scheme_label(scheme), worst, np.arange(1, storeys + 1), view.colour(scheme), "marked"))
        if any(curve.x.max() > 1 for curve in curves):
            axes = Axis(_label(key), _dimension(key), from_zero=True), Axis(tr("Storey"), whole=True)
            yield Figure(local(title), *axes, curves)


def _growth_table(own: Tree, building: str) -> Table:
    grown = own["most_grown"]
    rows = [
        row[:2] for row in zip(grown["member"], grown["force"], grown["growth"], strict=True) if row[2] > _LEAST_GROWTH
    ]
    after, before = ([tree[key][member] for member, key in rows] for tree in (own["members"], own["bare"]["members"]))
    dimensions = [_dimension(key) for _, key in rows]
    columns = [
        Column(tr("Member"), [hinge_in_words(own["members"]["name"][member]) for member, _ in rows]),
        Column(tr("Member force"), [_label(key) for _, key in rows]),
        Column(tr("Bare"), before, dimensions, says_units=False),
        Column(tr("With dampers"), after, dimensions),
        Column(
            tr("Increase"), [change(a, b) if b > 0.01 * a else tr("new") for a, b in zip(after, before, strict=True)]
        ),
    ]
    note = tr("Growth is ranked against the bare value, or a quarter of the largest in such members if that is more.")
    return Table(tr("The members of {building} whose demand grows most", building=building), columns, note)


def _connection_tables(result: Result) -> Iterator[Table]:
    for damper in result.inputs.dampers:
        order = np.argsort(damper.levels)[::-1]
        columns = [
            Column(level_heading(damper), np.array(damper.levels)[order]),
            *points_column([(damper, place) for place in order.tolist()]),
            *(Column(_label(key), values[order], FORCE) for key, values in result["connections"][damper.name].items()),
        ]
        note = tr("Of all the devices at a place, with no margin.")
        yield Table(tr("Connection forces of {name}", name=damper.name), columns, note)


def _columns(own: Tree, part: str, rows: np.ndarray) -> list[Column]:
    columns = [
        Column(
            tr("Member" if part == "members" else "Support"), [hinge_in_words(own[part]["name"][row]) for row in rows]
        )
    ]
    for key in MEMBER_FORCES if part == "members" else REACTIONS:
        layers = {_label(key): own[part]}
        if "bare" in own:
            layers[tr("{quantity}, bare", quantity=_label(key))] = own["bare"][part]
        if any(tree[key].max(initial=0) > 1 for tree in layers.values()):
            columns += [Column(label, tree[key][rows].round(), _dimension(key)) for label, tree in layers.items()]
    return columns
