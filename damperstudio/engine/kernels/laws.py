"""Force laws on lanes. A link is one row of cells: its properties, its committed state, and its peaks.

A link with a spring in series is driven by its deformation, through `advance`. A link with none is driven by its
velocity, through `resolve`. Both start from the committed state, and change it only when told to commit.
"""

import numpy as np

from damperstudio.engine.kernels.compiler import lean_helper, lean_kernel
from damperstudio.engine.kernels.crests import RECENT
from damperstudio.engine.kernels.elementary import exp, log
from damperstudio.engine.kernels.lanes import (
    Cells,
    Lanes,
    any_lane,
    cells,
    copysign,
    lanes,
    larger,
    smaller,
    sqrt,
    where,
)

# The laws, and what their four properties are. Stiffnesses include the spring in series.
BILINEAR = 0  # first stiffness, second stiffness, force where the hardening lines cross zero deformation
SKELETON = 1  # first stiffness, hardening modulus, yield force, ultimate force
LINEAR = 2  # stiffness and coefficient side by side, without the spring in series
POWER = 3  # logarithm of the coefficient, 1 / exponent
OIL = 4  # coefficient, relief force, coefficient after relief
COULOMB = 5  # slip force

(
    *PROPERTIES,
    FLEXIBILITY,
    COUNT,
    FORCE,
    BRACE,  # the part of FLEXIBILITY that counts in its deformation
    SEEN,  # B u, less what other links' forces take up through S
    RATE,  # the device's velocity
    COMPLIANCE,  # d RATE / d FORCE
    STROKE,
    WORK,  # on the device alone
    PLASTIC,  # cumulative plastic deformation
    PEAK_FORCE,
    PEAK_DEFORMATION,
    PEAK_STROKE,
    PEAK_VELOCITY,
    RISK,  # its closest call, under the skeleton-shift rule; or its velocity's ceiling, if it can stick
    MEMORY,  # the first of the cells that each law or solver uses as it likes
) = range(20)
P0, P1, P2, P3 = PROPERTIES
MOVING_MASS = P3  # of a rigid link: the mass that it works against, per device
SEEN_NEXT, SPEEDS = MEMORY + 13, MEMORY + 14  # the second is the first of its latest velocities
WIDTH = SPEEDS + RECENT

SKELETON_SHIFT = 0.25
STICKY_EXPONENT = 0.3  # up to which a power law all but sticks
_LEAST_STAKE = 0.01
TINY, HUGE = 1e-60, 1e60
_DIRECTION, _TURN_FORCE, _TURN_PLASTIC, _GAINED_UP, _GAINED_DOWN, _SINCE, _SOFTEST = range(MEMORY, MEMORY + 7)
_OLDER, _AT_STAKE, _WAS_AT_STAKE = range(MEMORY + 7, MEMORY + 10)
_DECAY, _FROM_OLD, _FROM_NEW, _SERIES = range(MEMORY, MEMORY + 4)


@lean_helper
def can_stick(law: int, inverse_exponent: Lanes) -> bool:
    """In any lane. Such a link's velocity needs a ceiling."""
    return law == COULOMB or (law == POWER and any_lane(inverse_exponent > 0.99 / STICKY_EXPONENT))


@lean_helper
def prepare(law: int, link: Cells, h: Lanes) -> None:
    """Work out what depends on the step: a braced linear dashpot is stepped exactly for linear deformation."""
    if law in (POWER, OIL):
        link[_SERIES] = 1 / link[FLEXIBILITY]
    if law == LINEAR:
        stiffness = link[P0] + 1 / larger(link[FLEXIBILITY], TINY)
        z = smaller(stiffness * h / larger(link[P1], TINY), HUGE)
        decay = exp(-z)
        mean = where(z < 0.02, 1 - z / 2 * (1 - z / 3 * (1 - z / 4)), (1 - decay) / z)
        link[_DECAY] = 1 - z * mean
        series = 1 / (larger(link[FLEXIBILITY], TINY) * stiffness)
        link[_FROM_OLD] = series * link[P0] * z * mean
        link[_FROM_NEW] = series * (link[P0] + (stiffness - link[P0]) * mean)


@lean_helper
def _resolve_power(link: Cells, r: Lanes, trial: Lanes) -> tuple[Lanes, Lanes]:
    """Newton's method on the inverse law, velocity from force, which stays smooth at rest for small exponents."""
    beta, total = link[P1], abs(trial) + TINY
    guess = (trial - r * (link[RATE] - link[COMPLIANCE] * link[FORCE])) / (1 + r * link[COMPLIANCE])
    force = where(guess * trial > 0, smaller(abs(guess), total), total)
    open_ = total > 0
    for _ in range(100):
        flow = r * exp((log(force) - link[P0]) * beta)
        inverse_slope = 1 / (force + beta * flow)
        step, weight = (total - force - flow) * inverse_slope, beta * flow * inverse_slope
        size = abs(step) * larger(beta, 1.0)
        better = force * (1 + step * (1 - 0.5 * (beta - 1) * weight * step))
        if any_lane(open_ & (size > 0.5)):
            # Far from the root, step in logarithms, where the equation is convex and nearly straight.
            far = force * exp(log(total / (force + flow)) * (force + flow) * inverse_slope)
            better = where(size > 0.5, far, better)
        force = where(open_, larger(smaller(better, total), 1e-200), force)
        open_ = open_ & ((size > 0.5) | (weight * size * size * abs(step) > 1e-4))
        if not any_lane(open_):
            break
    return copysign(force, trial), smaller(beta * (total - force) / (r * force), HUGE)


@lean_helper
def resolve(law: int, link: Cells, r: Lanes, trial: Lanes) -> tuple[Lanes, Lanes]:
    """The force f at which f + r·velocity(f) = trial, and the compliance there."""
    if law == POWER:
        return _resolve_power(link, r, trial)
    if law == OIL:
        knee = link[P1] * (1 + r / link[P0])
        relieved = abs(trial) > knee
        beyond = link[P1] + (abs(trial) - knee) * link[P2] / (link[P2] + r)
        force = where(relieved, copysign(beyond, trial), trial * link[P1] / knee)
        return force, 1 / larger(where(relieved, link[P2], link[P0]), TINY)
    if law == COULOMB:
        return copysign(smaller(abs(trial), link[P0]), trial), where(abs(trial) > link[P0], HUGE, 0.0)
    spring = link[P0] * (link[SEEN_NEXT] - link[FLEXIBILITY] * link[FORCE])
    return (trial * link[P1] + r * spring) / (link[P1] + r), 1 / larger(link[P1], TINY)


@lean_helper
def _advance_dashpot(law: int, link: Cells, change: Lanes, moved: Lanes, h: Lanes, commit: bool) -> tuple[Lanes, Lanes]:
    """The trapezoidal rule, leaning towards the end of the step just enough not to ring where the dashpot is stiff."""
    brace, old, rate = link[_SERIES], link[FORCE], link[RATE]
    if law == POWER:
        relaxation = abs(old) / (brace * link[P1] * larger(abs(rate) * h, abs(moved)) + TINY)
    else:
        relieved = larger(abs(old), abs(old + brace * (moved - h * rate))) > link[P1]
        relaxation = where(relieved, link[P2], link[P0]) / (brace * h)
    lag = smaller(relaxation, 0.5)
    r, trial = brace * h * (1 - lag), old + brace * (change - h * lag * rate)
    force, compliance = resolve(law, link, r, trial)
    if commit:
        link[RATE], link[COMPLIANCE] = (trial - force) / r, compliance
    return force, brace / (1 + r * compliance)


@lean_helper
def _advance_skeleton(link: Cells, seen: Lanes, commit: bool) -> tuple[Lanes, Lanes]:
    """The skeleton-shift rule of docs/devices.md, mirrored so that the link always moves in the positive sense."""
    stiffness, modulus, ultimate = link[P0], link[P1], link[P3]
    old_plastic = link[SEEN] - link[FORCE] / stiffness
    change = seen - link[SEEN]
    sense = where(abs(change) > 0, copysign(1.0, change), where(link[_DIRECTION] < 0, -1.0, 1.0))
    turned = sense * link[_DIRECTION] <= 0
    force_0 = sense * where(turned, link[FORCE], link[_TURN_FORCE])
    plastic_0 = sense * where(turned, old_plastic, link[_TURN_PLASTIC])
    gained = where(sense > 0, link[_GAINED_UP], link[_GAINED_DOWN])
    target_force = smaller(link[P2] + modulus * gained, ultimate)
    target_plastic = gained - SKELETON_SHIFT * where(sense > 0, link[_GAINED_DOWN], link[_GAINED_UP])
    past = sense * seen - target_plastic - target_force / stiffness

    # On the branch: distance = elastic·t + plastic·t⁸, with t from 0 at the turn to 1 at the target.
    elastic, plastic = larger(target_force - force_0, TINY) / stiffness, larger(target_plastic - plastic_0, TINY)
    distance = larger(sense * seen - plastic_0 - force_0 / stiffness, 0.0)
    t = smaller(smaller(distance / elastic, sqrt(sqrt(sqrt(distance / plastic)))), 1.0)
    slope = elastic
    for _ in range(5):
        t2 = t * t
        bend = plastic * t2 * t2 * t2 * t
        slope = elastic + 8 * bend
        t = smaller(t - ((elastic + bend) * t - distance) / slope, 1.0)

    second = stiffness * modulus / (stiffness + modulus)
    on_skeleton = smaller(target_force + second * past, ultimate)
    force = where(past > 0, on_skeleton, force_0 + t * elastic * stiffness)
    tangent = where(past > 0, where(force < ultimate, second, 0.0), stiffness * elastic / slope)
    if commit:
        # How far it has come since the last corner, and the lesser tangent there.
        capped = (target_force + second * past - ultimate) / (second + TINY)
        link[_SINCE] = where((capped > 0) & (capped < past), capped, past)
        joined = (past < 0.999 * abs(change)) & (force < ultimate)
        link[_SOFTEST] = where(joined, smaller(tangent, stiffness * elastic / slope), tangent)
        gain = where(past > 0, past - (on_skeleton - target_force) / stiffness, 0.0)
        link[_GAINED_UP] += where(sense > 0, gain, 0.0)
        link[_GAINED_DOWN] += where(sense > 0, 0.0, gain)
        link[_DIRECTION], link[_TURN_FORCE], link[_TURN_PLASTIC] = sense, sense * force_0, sense * plastic_0
        link[PLASTIC] += abs(seen - sense * force / stiffness - old_plastic)
        link[_WAS_AT_STAKE] = where(turned, link[_AT_STAKE], link[_WAS_AT_STAKE])
        link[_AT_STAKE] = where(past > 0, 0.0, t * plastic / (elastic + plastic))
    return sense * force, tangent


@lean_helper
def _note_close_call(link: Cells, change: Lanes, per_h: Lanes) -> None:
    """The slightest reversal starts a new branch, so much can hang on whether a dip in the velocity reaches zero.

    RISK is what is at stake, as a share of the branch, over the velocity at the bottom of the dip.
    """
    last, before, after = link[RATE], link[RATE] - link[_OLDER], change - link[RATE]
    link[_OLDER] = last
    if any_lane(before * after < 0):
        bottom = last - (before + after) * (before + after) / (8 * (after - before))
        stake = where(last * after > 0, link[_AT_STAKE], link[_WAS_AT_STAKE])
        nearness = where((before * after < 0) & (stake > _LEAST_STAKE), stake / (abs(bottom) * per_h + TINY), 0.0)
        link[RISK] = larger(link[RISK], nearness)


@lean_helper
def advance(law: int, link: Cells, seen: Lanes, moved: Lanes, h: Lanes, commit: bool) -> tuple[Lanes, Lanes]:
    """The force and the tangent stiffness after a step that takes the deformation to `seen`.

    `moved` is roughly the step's change of deformation. On commit, the caller stores FORCE and SEEN.
    """
    change = seen - link[SEEN]
    if law == BILINEAR:
        trial, middle = link[FORCE] + link[P0] * change, link[P1] * seen
        force = smaller(larger(trial, middle - link[P2]), middle + link[P2])
        if commit:
            link[PLASTIC] += abs(trial - force)  # in units of force until the run ends
        return force, where(abs(trial - middle) > link[P2], link[P1], link[P0])
    if law == LINEAR:
        return link[_DECAY] * link[FORCE] + link[_FROM_OLD] * link[SEEN] + link[_FROM_NEW] * change, link[_FROM_NEW]
    if law == SKELETON:
        return _advance_skeleton(link, seen, commit)
    return _advance_dashpot(law, link, change, moved, h, commit)


@lean_helper
def commit_link(link: Cells, seen: Lanes, force: Lanes) -> Lanes:
    """Take the step's force and deformation as the link's state, and note its peaks. Returns the change of stroke."""
    stroke = seen - link[FLEXIBILITY] * force
    slid = stroke - link[STROKE]
    link[WORK] += 0.5 * (force + link[FORCE]) * slid
    link[FORCE], link[SEEN], link[STROKE] = force, seen, stroke
    link[PEAK_FORCE] = larger(link[PEAK_FORCE], abs(force))
    link[PEAK_DEFORMATION] = larger(link[PEAK_DEFORMATION], abs(stroke + link[BRACE] * force))
    link[PEAK_STROKE] = larger(link[PEAK_STROKE], abs(stroke))
    return slid


@lean_helper
def _speed_at(link: Cells, change: Lanes, since: Lanes, tangent: Lanes) -> Lanes:
    """The device's stroke in a step, at the rate that it had `since` of deformation ago. RATE keeps the last change."""
    rate = change + (change - link[RATE]) * (0.5 - smaller(since / (abs(change) + TINY), 1.0))
    link[RATE] = change
    return abs(rate) * (1 - link[FLEXIBILITY] * tangent)


@lean_helper
def step_link(law: int, link: Cells, seen: Lanes, moved: Lanes, h: Lanes, per_h: Lanes) -> Lanes:
    """Advance and commit. Returns the force."""
    old, change = link[FORCE], seen - link[SEEN]
    if law == SKELETON:
        _note_close_call(link, change, per_h)
    force, tangent = advance(law, link, seen, moved, h, True)
    speed = abs(commit_link(link, seen, force))
    # The device's velocity jumps at a corner of its law, and often peaks there: find it at that very instant.
    if law == BILINEAR:
        speed = _speed_at(link, change, abs(old + link[P0] * change - force) / (link[P0] - link[P1] + TINY), tangent)
    if law == SKELETON:
        speed = where(link[_SINCE] > 0, _speed_at(link, change, link[_SINCE], link[_SOFTEST]), speed)
    link[PEAK_VELOCITY] = larger(link[PEAK_VELOCITY], speed * per_h)
    return force


@lean_kernel
def drive(law: int, row: np.ndarray, deformation: np.ndarray, steps: np.ndarray, forces: np.ndarray) -> None:
    """Take one link through `deformation`, whose samples lie `steps` seconds apart, and write its force at each."""
    link = cells(row)
    for t in range(1, len(deformation)):
        h, seen = lanes(steps[t - 1]), lanes(deformation[t])
        prepare(law, link, h)
        link[FORCE] = advance(law, link, seen, seen - link[SEEN], h, True)[0]
        link[SEEN] = seen
        forces[t] = row[FORCE, 0]
