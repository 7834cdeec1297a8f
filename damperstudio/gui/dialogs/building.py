"""Asks for a uniform building, to be refined afterwards in its editors."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.editors.form import Form
from damperstudio.gui.widgets import configured, label, say
from damperstudio.model.buildings import Building, ShearBuilding
from damperstudio.model.damping import RayleighDamping
from damperstudio.model.fields import MAX_STOREYS, Choice, Number, Numbers
from damperstudio.model.item import Item, free_name
from damperstudio.model.model import Model
from damperstudio.model.sections import SectionName
from damperstudio.model.spatial import FrameBuilding, PlanBuilding
from damperstudio.model.starters import new_damping, rounded, stiffness_for_period
from damperstudio.model.units import LENGTH, MASS, PERCENT, STIFFNESS, TIME, UnitSystem

_STEEL = {"elastic_modulus": 2.05e11, "shear_modulus": 7.9e10}
_KIND_HELP = (
    "Shear: one degree of freedom a floor. Plan: frames and walls on rigid floors that twist. "
    "Frame: 3D, from its sections."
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

    sort: Annotated[str, Choice("Kind", _KIND_HELP, tuple(_KINDS))] = "shear"
    storeys: Annotated[int, Number("Storeys", "How many storeys.", at_least=1, at_most=MAX_STOREYS, whole=True)] = 6
    height: Annotated[float, Number("Storey height", "Floor to floor.", LENGTH, above=0)] = 3.6
    mass: Annotated[float, Number("Floor mass", "Seismic mass of each floor.", MASS, above=0)] = 3e5
    period: Annotated[
        float | None, Number("Period", "Of the first mode, before P-delta; it sets the stiffness.", TIME, above=0)
    ] = None
    stiffness: Annotated[float | None, Number("Or stiffness", "Of each storey.", STIFFNESS, above=0)] = None
    size: Annotated[tuple[float, ...], Numbers("Plan size", "Along x and y.", LENGTH, above=0, length=2)] = (30, 20)
    bays_x: Annotated[tuple[float, ...], Numbers("Bays along x", "The span of each.", LENGTH, above=0)] = (6, 6, 6)
    bays_y: Annotated[tuple[float, ...], Numbers("Bays along y", "The span of each.", LENGTH, above=0)] = (8, 8)
    column: Annotated[str, SectionName("Column", "Of steel, in mm.")] = "BOX500x500x22"
    beam: Annotated[str, SectionName("Beam", "Of steel, in mm.")] = "H700x300x13x24"
    ratio: Annotated[float, Number("Damping", "Rayleigh damping.", PERCENT, at_least=0)] = 0.02

    def check(self) -> None:
        if self.period is None and self.stiffness is None:
            raise ValueError("give a period or a stiffness")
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
        self._outline = _Outline(name=free_name("Building", model.names("building")), period=0.8, sort=sort)
        self.form = Form(self._change)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(
            label('Any number takes a unit, such as "12 ft". Storeys can differ later.', wrap=True, muted=True)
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
        say(self.cautions, "\n".join(words[0].upper() + words[1:] for words in cautions), theme.current().warning)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _change(self, key: str, value: Any) -> None:
        if key == "name" and value in self._model.names("building"):
            raise ValueError("another building has the same name")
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
