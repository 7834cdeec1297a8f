"""Asks for a uniform building, to be refined afterwards in its editors."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.dialogs.buttons import ok_and_cancel
from damperstudio.gui.editors.fields import NamedChoice, as_sentence
from damperstudio.gui.editors.form import Form
from damperstudio.gui.widgets import configured, label, say
from damperstudio.language import message, tr
from damperstudio.model.buildings import Building, ShearBuilding
from damperstudio.model.damping import RayleighDamping
from damperstudio.model.fields import MAX_STOREYS, Number, Numbers
from damperstudio.model.item import Item, free_name
from damperstudio.model.model import Model
from damperstudio.model.sections import SectionName
from damperstudio.model.spatial import FrameBuilding, PlanBuilding
from damperstudio.model.starters import new_damping, rounded, stiffness_for_period
from damperstudio.model.units import LENGTH, MASS, PERCENT, STIFFNESS, TIME, UnitSystem

_STEEL = {"elastic_modulus": 2.05e11, "shear_modulus": 7.9e10}
_KIND_HELP = message(
    "Shear: one mass and one lateral spring for each storey. Plan: frames and walls as springs under rigid diaphragms "
    "that twist. Frame: 3D beams and columns, from their sections."
)
_NEW_GAP = 1.0  # m


def _shear_keys(outline: "_Outline") -> dict[str, Any]:
    return {"stiffness": outline.storey_stiffness()}


def _plan_keys(outline: "_Outline") -> dict[str, Any]:
    """With a frame on each edge."""
    lines = [
        {"direction": direction, "position": side * size / 2, "stiffness": outline.storey_stiffness() / 2}
        for direction, size in zip("yx", outline.size, strict=True)
        for side in (-1, 1)
    ]
    return {"size": outline.size, "line": lines}


def _frame_keys(outline: "_Outline") -> dict[str, Any]:
    members = [{"up_to": outline.storeys, "column": outline.column, "beam": outline.beam}]
    return {**_STEEL, "bays_x": outline.bays_x, "bays_y": outline.bays_y, "members": members}


class _Kind(NamedTuple):
    """`keys` are those of the outline that it shows, beside the common ones. `own_keys` makes the building's."""

    building: type[Building]
    keys: tuple[str, ...]
    own_keys: Callable[["_Outline"], dict[str, Any]]


# The kinds that can be outlined here.
_KINDS = {
    "shear": _Kind(ShearBuilding, ("period", "stiffness"), _shear_keys),
    "plan": _Kind(PlanBuilding, ("size", "period", "stiffness"), _plan_keys),
    "frame": _Kind(FrameBuilding, ("bays_x", "bays_y", "column", "beam"), _frame_keys),
}


class _Outline(Item):
    table = "building"
    alternatives = ("period", "stiffness")

    sort: Annotated[
        str,
        NamedChoice(
            message("Model type"), _KIND_HELP, tuple(_KINDS), tuple(kind.building.title for kind in _KINDS.values())
        ),
    ] = "shear"
    storeys: Annotated[
        int, Number("Number of storeys", "Above the base.", at_least=1, at_most=MAX_STOREYS, whole=True)
    ] = 6
    height: Annotated[float, Number("Storey height", "Floor to floor.", LENGTH, above=0)] = 3.6
    mass: Annotated[float, Number("Floor mass", "Seismic mass of each floor.", MASS, above=0)] = 3e5
    period: Annotated[
        float | None,
        Number("First-mode period", "Without P-delta. The storey stiffness is found from it.", TIME, above=0),
    ] = None
    stiffness: Annotated[
        float | None,
        Number(
            "Or storey stiffness", "The lateral stiffness of each storey, in place of a period.", STIFFNESS, above=0
        ),
    ] = None
    size: Annotated[tuple[float, ...], Numbers("Plan size", "Along x and y.", LENGTH, above=0, length=2)] = (30, 20)
    bays_x: Annotated[
        tuple[float, ...], Numbers("Bay widths along x", "One for each bay, as in 6, 6, 8.", LENGTH, above=0)
    ] = (6, 6, 6)
    bays_y: Annotated[
        tuple[float, ...], Numbers("Bay widths along y", "One for each bay, as in 6, 6, 8.", LENGTH, above=0)
    ] = (8, 8)
    column: Annotated[str, SectionName("Column section", "A steel shape, with its dimensions in mm.")] = "BOX500x500x22"
    beam: Annotated[str, SectionName("Beam section", "A steel shape, with its dimensions in mm.")] = "H700x300x13x24"
    ratio: Annotated[
        float,
        Number("Inherent damping", "The Rayleigh damping ratio of the building without dampers.", PERCENT, at_least=0),
    ] = 0.02

    def check(self) -> None:
        if self.period is None and self.stiffness is None:
            raise ValueError(message("give a period or a stiffness"))
        self.building(0.0)

    def irrelevant_in(self, model: Model) -> tuple[str, ...]:
        optional = dict.fromkeys(key for kind in _KINDS.values() for key in kind.keys)
        return tuple(key for key in optional if key not in _KINDS[self.sort].keys)

    def building(self, left: float | None) -> Building:
        """`left` is the x where its plan begins, if it has one and is not centred."""
        kind = _KINDS[self.sort]
        keys: dict[str, Any] = {key: getattr(self, key) for key in ("name", "storeys", "height", "mass")}
        keys["damping"] = new_damping(RayleighDamping, self.ratio, self.storeys, len(kind.building.axes))
        building = kind.building.from_keys(keys | {"p_delta": True} | kind.own_keys(self))
        if left is None or building.footprint is None:
            return building
        return building.replace(origin=(left + building.footprint[0] / 2, 0))

    def storey_stiffness(self) -> float:
        return self.stiffness or rounded(stiffness_for_period(self.storeys, self.mass, self.period or 1), 5)


class BuildingDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, model: Model, units: UnitSystem) -> None:
        super().__init__(parent)
        configured(self, windowTitle=title, minimumWidth=380)
        self._model, self._units = model, units
        sort = next((each.kind for each in reversed(model.buildings) if each.kind in _KINDS), "shear")
        self._outline = _Outline(name=free_name(tr("Building"), model.names("building")), period=0.8, sort=sort)
        self.form = Form(self._change)
        self.buttons = ok_and_cancel(self)
        layout = QVBoxLayout(self)
        layout.addWidget(
            label(
                tr(
                    "Every storey starts alike, and can be edited afterwards. A number may have its own unit, such as"
                    ' "12 ft".'
                ),
                wrap=True,
                muted=True,
            )
        )
        layout.addWidget(self.form)
        self.cautions = label(wrap=True)
        layout.addWidget(self.cautions)
        layout.addStretch()
        layout.addWidget(self.buttons)
        self._show()

    def _show(self) -> None:
        self.form.show_part(self._outline, self._model, self._units, self._outline.irrelevant_in(self._model))
        cautions = self._outline.building(None).cautions()
        say(self.cautions, "\n".join(map(as_sentence, cautions)), theme.current().warning)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _change(self, key: str, value: Any) -> None:
        if key == "name" and value in self._model.names("building"):
            raise ValueError(message("another building has the same name"))
        self._outline = self._outline.replace(**{key: value})
        self._show()

    def accept(self) -> None:
        self.buttons.setFocus()  # commits the field being typed in
        if all(field.error.isHidden() for field in self.form.fields.values()):
            super().accept()

    def building(self) -> Building:
        """Beside any others that have a plan."""
        edges = [b.origin[0] + b.footprint[0] / 2 for b in self._model.buildings if b.footprint]
        return self._outline.building(max(edges) + _NEW_GAP if edges else None)
