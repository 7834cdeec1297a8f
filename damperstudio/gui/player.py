"""Plays a page's animation: a mode over and over, or a history in real time."""

import time

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QSlider, QToolButton, QWidget

from damperstudio.gui import theme
from damperstudio.gui.widgets import configured, label
from damperstudio.language import tr
from damperstudio.report.page import Animation

_STEPS = 2000
_FRAME_MS = 33
_CYCLE_S = 2.0


class Player(QWidget):
    posed = Signal(object, float)  # a Pose or None, and the animation's reach
    time_changed = Signal(object)  # seconds into the record, or None

    def __init__(self) -> None:
        super().__init__()
        self.animation: Animation | None = None
        self.position = 0.0
        self._last_frame = 0.0
        self.button = configured(QToolButton(), checkable=True, autoRaise=True, toolTip=tr("Play or pause"))
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), maximum=_STEPS)
        self.clock = label(muted=True)
        self.clock.setMinimumWidth(self.fontMetrics().horizontalAdvance("000.00 s"))
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        self.button.toggled.connect(self._on_toggle)
        self.slider.valueChanged.connect(self._on_slide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 2, 4, 2)
        for widget in (self.button, self.slider, self.clock):
            layout.addWidget(widget)
        self.setEnabled(False)

    def set_animation(self, animation: Animation | None) -> None:
        if animation is None or self.animation is None or animation.timed != self.animation.timed:
            self.position = 0.0
            self.button.setChecked(False)
        self.animation = animation
        self.setEnabled(animation is not None)
        self._show_icon()
        self.seek(self.position)

    def seek(self, position: float) -> None:
        animation = self.animation
        self.position = min(max(position, 0), animation.duration) if animation else 0.0
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(_STEPS * self.position / animation.duration) if animation else 0)
        at_rest = animation is None or (animation.timed and not self.position)
        self.clock.setText("" if not animation else f"{self.position:.2f} s" if animation.timed else animation.title)
        self.posed.emit(
            None if at_rest or not animation else animation.pose(self.position), animation.reach if animation else 1.0
        )
        self.time_changed.emit(self.position if animation and animation.timed and not at_rest else None)

    def _show_icon(self) -> None:
        self.button.setIcon(theme.icon("pause" if self.button.isChecked() else "play", theme.current().text))

    def _on_toggle(self, playing: bool) -> None:
        self._last_frame = time.monotonic()
        self._show_icon()
        if playing:
            self._timer.start()
        else:
            self._timer.stop()

    def _on_slide(self, step: int) -> None:
        if self.animation:
            self.seek(step / _STEPS * self.animation.duration)

    def _advance(self) -> None:
        assert self.animation
        now = time.monotonic()
        elapsed, self._last_frame = now - self._last_frame, now
        step = elapsed if self.animation.timed else elapsed / _CYCLE_S * self.animation.duration
        self.seek((self.position + step) % self.animation.duration)
