"""A slider that scales a damper entry, from a tenth to ten times."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from damperstudio.gui.document import Document
from damperstudio.gui.widgets import label
from damperstudio.language import tr
from damperstudio.model.dampers import Damper
from damperstudio.model.starters import rounded

_STEPS_PER_TENFOLD = 100


class SizeSlider(QWidget):
    """One drag is one step of undo. The middle is the size that the damper had when it was last set another way."""

    def __init__(self, document: Document) -> None:
        super().__init__(toolTip=tr("Scales every device of this entry. With Live on, the plots follow."))
        self.document = document
        self._middle: Damper | None = None
        self._made: Damper | None = None
        self._gesture = object()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(-_STEPS_PER_TENFOLD, _STEPS_PER_TENFOLD)
        self.slider.valueChanged.connect(self._on_move)
        self.slider.sliderPressed.connect(self._on_press)
        self.factor = label(muted=True)
        self.factor.setMinimumWidth(self.fontMetrics().horizontalAdvance("× 0.000"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 4)
        for widget in (label(tr("Size"), bold=True), self.slider, self.factor):
            layout.addWidget(widget)

    def show_damper(self, damper: Damper) -> None:
        if damper != self._made:
            self._middle = self._made = damper
            self.factor.setText("× 1")
            self.setEnabled(bool(damper.present().any()))
            with QSignalBlocker(self.slider):
                self.slider.setValue(0)

    def _on_press(self) -> None:
        self._gesture = object()

    def _on_move(self, step: int) -> None:
        assert self._middle
        factor = rounded(10 ** (step / _STEPS_PER_TENFOLD), 3)
        made = self._made = self._middle.scaled(factor)
        self.factor.setText(f"× {factor:g}")
        gesture = self._gesture if self.slider.isSliderDown() else None
        self.document.update(made.ref, gesture, **{key: getattr(made, key) for key in made.sized})
