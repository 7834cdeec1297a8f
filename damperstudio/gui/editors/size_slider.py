"""A slider that scales a damper entry, from a tenth to ten times."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from damperstudio.gui.document import Document
from damperstudio.gui.widgets import label
from damperstudio.language import tr
from damperstudio.model.dampers import Damper
from damperstudio.model.starters import rounded

_STEPS_PER_TENFOLD = 100
_PAUSE_MS = 70  # between the edits of a drag, which leaves the solver time to answer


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
        self.slider.sliderReleased.connect(self._catch_up)
        self._pause, self._step = QTimer(self, singleShot=True, interval=_PAUSE_MS), 0
        self._pause.timeout.connect(self._catch_up)
        self.factor = label(muted=True)
        self.factor.setMinimumWidth(self.fontMetrics().horizontalAdvance("× 0.000"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 4)
        for widget in (label(tr("Size"), bold=True), self.slider, self.factor):
            layout.addWidget(widget)

    def show_damper(self, damper: Damper) -> None:
        if damper != self._made:
            self._middle = self._made = damper
            self._step = 0
            self.factor.setText("× 1")
            self.setEnabled(bool(damper.present().any()))
            with QSignalBlocker(self.slider):
                self.slider.setValue(0)

    @property
    def settled(self) -> bool:
        """Whether the model has the slider's size."""
        return self.slider.value() == self._step

    def _on_press(self) -> None:
        self._gesture = object()

    def _on_move(self, step: int) -> None:
        if not self.slider.isSliderDown():
            self._resize(step, None)
        elif not self._pause.isActive():
            self._catch_up()

    def _catch_up(self) -> None:
        if self.slider.value() != self._step:
            self._resize(self.slider.value(), self._gesture)
            self._pause.start()

    def _resize(self, step: int, gesture: object) -> None:
        assert self._middle
        self._step = step
        factor = rounded(10 ** (step / _STEPS_PER_TENFOLD), 3)
        made = self._made = self._middle.scaled(factor)
        self.factor.setText(f"× {factor:g}")
        self.document.update(made.ref, gesture, **{key: getattr(made, key) for key in made.sized})
