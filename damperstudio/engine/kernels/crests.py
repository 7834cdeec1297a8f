"""The peak of a stepped quantity between its steps.

A floor's acceleration often peaks at a corner, where something yields. The nearest step is then off in proportion to
the step's length, and two step lengths can miss by the same amount, which hides the error. Where rigid
friction or a rigid power law can stick, acceleration jumps or has cusps. Only the steps themselves then count for the
peak, and a ceiling says how much could lie between them.
"""

from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.lanes import Cells, Lanes, any_lane, copysign, larger, smaller, where

RECENT = 8  # cells, which hold the latest values in a ring


@lean_helper
def _parabola(near: Lanes, middle: Lanes, far: Lanes, steps: Lanes) -> Lanes:
    """Through three values, so many steps beyond the `near` one."""
    return near + steps * ((near - middle) + 0.5 * (steps + 1) * ((near - middle) - (middle - far)))


@lean_helper
def note_crest(recent: Cells, peak: Cells, step: int, value: Lanes) -> None:
    """Raises the peak to any crest between two and three steps ago. The caller looks at the last values itself.

    A parabola comes in from each side. They meet at a corner, and agree on a smooth crest.
    """
    recent[step % RECENT] = value
    a1, a2 = recent[(step - 4) % RECENT], recent[(step - 3) % RECENT]
    near = larger(abs(a2), abs(2 * a2 - a1)) > peak[0]
    if any_lane(near):
        a0, a3, a4 = recent[(step - 5) % RECENT], recent[(step - 2) % RECENT], recent[(step - 1) % RECENT]
        before, after = _parabola(a3, a4, value, 1 + 0 * a2) - a2, a3 - _parabola(a2, a1, a0, 1 + 0 * a2)
        corner = where(before * after < 0, before / (before - after), 0.5)
        sign, crest = copysign(1.0, a2), abs(a2)
        for at in (corner, 0.5 + 0 * a2):
            crest = larger(smaller(sign * _parabola(a2, a1, a0, at), sign * _parabola(a3, a4, value, 1 - at)), crest)
        peak[0] = where(near, larger(peak[0], crest), peak[0])


@lean_helper
def note_ceiling(recent: Cells, ceiling: Cells, step: int, value: Lanes) -> None:
    """Raises it to what could hide beside the value of two steps ago.

    A value is the mean over its step, so a slope that ends in a jump can go on, unseen, for a step and a half. A spike
    that is shorter than a step leaves such a slope too.
    """
    recent[step % RECENT] = value
    middle = recent[(step - 2) % RECENT]
    sign = copysign(1.0, middle)
    a0, a1 = sign * (middle - recent[(step - 4) % RECENT]), sign * (middle - recent[(step - 3) % RECENT])
    a3, a4 = sign * (middle - recent[(step - 1) % RECENT]), sign * (middle - value)
    unseen = larger(smaller(a1 + a1, a4), smaller(a3 + a3, a0))
    ceiling[0] = larger(ceiling[0], abs(middle) + 0.75 * unseen)
