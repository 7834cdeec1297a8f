"""Says what a change of exponent did to a viscous damper's force, and offers to keep the force instead."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from damperstudio.gui import theme
from damperstudio.gui.document import Document
from damperstudio.gui.widgets import button, label, say
from damperstudio.language import local, tr
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.exponents import with_exponent_keeping_force
from damperstudio.model.model import Model
from damperstudio.model.units import FORCE, VELOCITY

_VELOCITY = 0.3  # m/s, usual for a damper in a design earthquake


class ExponentNote(QWidget):
    """It stays until the next edit, selection or change of units."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._change: tuple[Ref, Model] | None = None
        self.words, self.keep_force = label(wrap=True), button("", self._keep_force)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.words)
        layout.addWidget(self.keep_force)
        self.hide()
        for signal in (document.model_changed, document.selection_changed, document.appearance_changed):
            signal.connect(self.hide)

    def show_change(self, ref: Ref, before: Model) -> None:
        """`before` is the model with the damper's old exponent. The largest device that changed is the example."""
        units, old, new = self.document.units, before.damper(ref.name), self.document.model.damper(ref.name)
        changed = (old.each("exponent") != new.each("exponent")).nonzero()[0]
        if not len(changed):
            return
        self._change, place = (ref, before), int(max(changed, key=lambda place: _force(old, place)))
        coefficient = units.text(new.each("coefficient")[place], new.size_dimension(place), 6)
        velocity = units.text(_VELOCITY, VELOCITY)
        words = tr(
            "The coefficient keeps its number: {coefficient} in storey {level}."
            if new.level_key == "storeys"
            else "The coefficient keeps its number: {coefficient} in floor {level}.",
            coefficient=coefficient,
            level=new.levels[place],
        )
        was, now = (units.text(_force(each, place), FORCE) for each in (old, new))
        force = tr("The force at {velocity} goes from {old} to {new}.", velocity=velocity, old=was, new=now)
        studies = self._studies(before)
        self._say(words, force, studies and tr("The sizes in {studies} keep their numbers too.", studies=studies))
        self.keep_force.setText(tr("Keep the force at {velocity} instead", velocity=velocity))
        self.keep_force.show()

    def _keep_force(self) -> None:
        assert self._change
        (ref, before), document = self._change, self.document
        exponent = vars(document.model.damper(ref.name))["exponent"]
        self.keep_force.hide()
        try:
            document.edit(
                tr("Edit {name}", name=ref.name), with_exponent_keeping_force(before, ref, exponent, _VELOCITY)
            )
        except InputError as error:
            self._say(local(error))
        else:
            velocity = document.units.text(_VELOCITY, VELOCITY)
            studies = self._studies(before)
            self._say(
                tr("The coefficient now gives the old force at {velocity}.", velocity=velocity),
                studies and tr("The sizes in {studies} follow it.", studies=studies),
            )

    def _studies(self, before: Model) -> str:
        """The names of those that have changed."""
        return ", ".join(
            old.name for old, new in zip(before.studies, self.document.model.studies, strict=True) if old != new
        )

    def _say(self, *sentences: str) -> None:
        say(self.words, " ".join(filter(None, sentences)), theme.current().warning)
        self.show()


def _force(damper: Damper, place: int) -> float:
    return float(damper.each("coefficient")[place] * _VELOCITY ** damper.each("exponent")[place])
