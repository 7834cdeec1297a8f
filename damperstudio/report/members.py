"""The page of a study of member forces."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.members import MEMBER_FORCES, REACTIONS, MembersStudy
from damperstudio.model.units import FORCE, MEMBER_MOMENT, Dimension
from damperstudio.report.page import Axis, Column, Curve, Figure, Page, Table, View, change, points_column

_LABELS = {
    "shear_x": "Shear along x",
    "shear_y": "Shear along y",
    "moment_x": "Moment about x",
    "moment_y": "Moment about y",
}
_LEAST_GROWTH = 0.005
_WITH_GRAVITY = "With gravity, at the members' ends. A beam on a rigid floor has no axial force here."


def _label(key: str) -> str:
    return _LABELS.get(key) or key.replace("_", " ").capitalize()


def _dimension(key: str) -> Dimension:
    return MEMBER_MOMENT if "moment" in key else FORCE


def present(result: Result, view: View) -> Page:
    building = view.select("Building", list(result["buildings"]))
    name = building.options[building.chosen]
    own, storeys = result["buildings"][name], result.inputs.building(name).storeys
    storey = view.select("Members of", [f"Storey {n}" for n in range(1, storeys + 1)])
    roles, members = np.array(own["members"]["role"]), own["members"]
    tabs = {
        f"{role.capitalize()}s": figures
        for role in ("column", "beam", "brace")
        if (figures := list(_profiles(result, own, roles == role, storeys, view)))
    }
    tables = (
        [_growth_table(own, name)] if "most_grown" in own and own["most_grown"]["growth"][0] > _LEAST_GROWTH else []
    )
    tables += _connection_tables(result)
    supports = np.arange(len(own["reactions"]["name"]))
    tables.append(Table(f"Reactions of {name}", _columns(own, "reactions", supports), "With gravity."))
    listed = np.flatnonzero(members["storey"] == storey.chosen + 1)
    title = f"Member forces of {name} in storey {storey.chosen + 1}"
    tables.append(Table(title, _columns(own, "members", listed), _WITH_GRAVITY))
    words = _in_words(own, view) + cast(MembersStudy, result.study).loading_in_words(result.inputs)
    return Page([words], tabs, tables, [building, storey])


def _in_words(own: Tree, view: View) -> str:
    members, text = own["members"], view.units.text
    if "most_grown" not in own:
        worst = int(members["compression"].argmax())
        return f"The largest compression is {text(members['compression'][worst], FORCE)}, in {members['name'][worst]}."
    member, key, growth = (own["most_grown"][each][0] for each in ("member", "force", "growth"))
    if growth <= _LEAST_GROWTH:
        return "No member's demand grows with the dampers."
    after, before = (text(tree[key][member], _dimension(key)) for tree in (members, own["bare"]["members"]))
    return (
        f"The demand that grows most is the {_label(key).lower()} in {members['name'][member]}: {after}, bare {before}."
    )


def _profiles(result: Result, own: Tree, chosen: np.ndarray, storeys: int, view: View) -> Iterator[Figure]:
    layers = [*([(BARE, own["bare"]["members"])] if "bare" in own else []), (result.scheme, own["members"])]
    for key in ("compression", "tension", "shear", "moment"):
        curves = []
        for scheme, tree in layers:
            worst = np.zeros(storeys)
            np.maximum.at(worst, own["members"]["storey"][chosen] - 1, tree[key][chosen])
            curves.append(Curve(scheme, worst, np.arange(1, storeys + 1), view.colour(scheme), "marked"))
        if any(curve.x.max() > 1 for curve in curves):
            axes = Axis(_label(key), _dimension(key), from_zero=True), Axis("Storey", whole=True)
            yield Figure(f"Largest {_label(key).lower()}", *axes, curves)


def _growth_table(own: Tree, building: str) -> Table:
    grown = own["most_grown"]
    rows = [
        row[:2] for row in zip(grown["member"], grown["force"], grown["growth"], strict=True) if row[2] > _LEAST_GROWTH
    ]
    after, before = ([tree[key][member] for member, key in rows] for tree in (own["members"], own["bare"]["members"]))
    dimensions = [_dimension(key) for _, key in rows]
    columns = [
        Column("Member", [own["members"]["name"][member] for member, _ in rows]),
        Column("Force", [_label(key) for _, key in rows]),
        Column("Bare", before, dimensions, says_units=False),
        Column("With dampers", after, dimensions),
        Column("Change", [change(a, b) if b > 0.01 * a else "new" for a, b in zip(after, before, strict=True)]),
    ]
    note = "Growth is ranked against the bare value, or a quarter of the largest in such members if that is more."
    return Table(f"The members of {building} whose demand grows most", columns, note)


def _connection_tables(result: Result) -> Iterator[Table]:
    for damper in result.inputs.dampers:
        order = np.argsort(damper.levels)[::-1]
        columns = [
            Column(damper.level_noun.capitalize(), np.array(damper.levels)[order]),
            *points_column([(damper, place) for place in order.tolist()]),
            *(Column(_label(key), values[order], FORCE) for key, values in result["connections"][damper.name].items()),
        ]
        yield Table(f"Connection forces of {damper.name}", columns, "Of all the devices at a place, with no margin.")


def _columns(own: Tree, part: str, rows: np.ndarray) -> list[Column]:
    columns = [Column("Member" if part == "members" else "Support", [own[part]["name"][row] for row in rows])]
    for key in MEMBER_FORCES if part == "members" else REACTIONS:
        layers = {_label(key): own[part], **({f"{_label(key)}, bare": own["bare"][part]} if "bare" in own else {})}
        if any(tree[key].max(initial=0) > 1 for tree in layers.values()):
            columns += [Column(label, tree[key][rows].round(), _dimension(key)) for label, tree in layers.items()]
    return columns
