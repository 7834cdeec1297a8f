"""One step of a layer of links in a chain. Each is left with its STRETCH.

The commonest laws of `laws.py` are restated here for single precision. The others are widened and passed to it.
"""

from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import (
    CHANGE,
    COSINE,
    DRIFT,
    EXTRA,
    FIRST,
    FLOW,
    LAG,
    LINK_WIDTH,
    MOVE,
    PEAK_SPEED,
    PEAK_STRETCH,
    PEAK_STROKE,
    PER_STEP,
    SECOND,
    SPEED_CEILING,
    SPEEDS,
    START,
    STEP,
    STOREY_WIDTH,
    STRETCH,
    STROKE,
    SUM,
    THIRD,
    TRIAL,
    UNBRACED,
)
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.crests import note_ceiling
from damperstudio.engine.kernels.elementary import single_exp2, single_log2
from damperstudio.engine.kernels.lanes import (
    LANES,
    SINGLES,
    Cells,
    Lanes,
    any_lane,
    copysign,
    larger,
    set_part,
    smaller,
    where,
    widened,
)

PARTS, WIDE_WIDTH = SINGLES // LANES, laws.WIDTH + EXTRA
TINY = 1e-30
_AT_REST = 1e-16  # metres


@lean_helper
def slide(link: Cells, change: Lanes) -> tuple[Lanes, Lanes]:
    """A spring on a slider, FIRST being its stretch at yield. Any hardening is part of the storey's stiffness.

    Its other peaks come with the peak drift, and its work follows from the sum of its slips. Returns its stretch, and
    this step's slip.
    """
    trial = link[STRETCH] + change
    stretch = larger(smaller(trial, link[FIRST]), -link[FIRST])
    link[STRETCH], link[SUM] = stretch, link[SUM] + abs(trial - stretch)
    return stretch, trial - stretch


@lean_helper
def note_slip(link: Cells, rate: Lanes, growth: Lanes, slip: Lanes) -> None:
    """Its velocity is taken where this step's slip began, and squared. SECOND is the share of that when elastic."""
    onset = rate * rate - (growth + growth) * slip
    link[PEAK_SPEED] = larger(link[PEAK_SPEED], where(abs(slip) > 0, onset, onset * link[SECOND]))


@lean_helper
def _step_unbraced(storey: Cells, link: Cells, change: Lanes) -> None:
    """STRETCH is its force, of which FIRST is the stiffness and SECOND the coefficient."""
    rate = change + 0.5 * (change - storey[CHANGE])
    force = link[STRETCH] = link[FIRST] * (storey[DRIFT] + change) + link[SECOND] * rate
    link[PEAK_STRETCH] = larger(link[PEAK_STRETCH], abs(force))
    link[PEAK_SPEED] = larger(link[PEAK_SPEED], abs(rate))
    link[SUM] += rate * rate


@lean_helper
def _commit_dashpot(link: Cells, lag: Lanes, trial: Lanes, size: Lanes, flowed: Lanes) -> Lanes:
    """`size` and `flowed` are the shares of the trial stretch that spring and dashpot take. Returns how far it slid."""
    stretch, flowed = copysign(size, trial), copysign(flowed, trial)
    slid = lag * link[FLOW] + flowed
    stroke = link[STROKE] + slid
    link[SUM] += (stretch + link[STRETCH]) * slid
    link[STRETCH], link[FLOW], link[STROKE] = stretch, flowed / (1 - lag), stroke
    link[PEAK_STRETCH] = larger(link[PEAK_STRETCH], size)
    link[PEAK_STROKE] = larger(link[PEAK_STROKE], abs(stroke))
    link[PEAK_SPEED] = larger(link[PEAK_SPEED], abs(slid))
    return slid


@lean_helper
def note_speed(law: int, link: Cells, step: int, speed: Lanes) -> None:
    if laws.can_stick(law, link[FIRST]):
        note_ceiling(link + SPEEDS, link + SPEED_CEILING, step, speed)


@lean_helper
def split_oil(link: Cells, total: Lanes, lead: Lanes) -> tuple[Lanes, Lanes]:
    """The stretch, and `lead` times its flow, that add up to `total`.

    FIRST and SECOND are its relaxation times, in steps, before and after relief. THIRD is its flow at relief.
    """
    below = smaller(total, (link[FIRST] + lead) * link[THIRD])
    before, after = below / (link[FIRST] + lead), (total - below) / (link[SECOND] + lead)
    return link[FIRST] * before + link[SECOND] * after, lead * (before + after)


@lean_helper
def _step_oil(link: Cells, change: Lanes) -> None:
    old, flow, relief = link[STRETCH], link[FLOW], link[FIRST] * link[THIRD]
    lag = smaller(where(larger(abs(old), abs(old + change - flow)) > relief, link[SECOND], link[FIRST]), 0.5)
    trial = old + (change - lag * flow)
    size, flowed = split_oil(link, abs(trial), 1 - lag)
    _commit_dashpot(link, lag, trial, where(flowed < size, abs(trial) - flowed, size), flowed)


@lean_helper
def _guess_power(link: Cells, change: Lanes) -> None:
    """Its flow is 2^SECOND times its stretch to the power FIRST. The guess follows the tangent to that."""
    old, flow, beta = link[STRETCH], link[FLOW], link[FIRST]
    lag = smaller(abs(old) / (beta * larger(abs(flow), abs(change)) + TINY), 0.5)
    flowing, trial = flow - lag * flow, old + (change - lag * flow)
    guess = (trial + (beta - 1) * flowing) * (old / (old + beta * flowing))
    total = abs(trial) + TINY
    link[LAG], link[TRIAL], link[START] = lag, trial, where(guess * trial > 0, smaller(abs(guess), total), total)


@lean_helper
def power_flow(link: Cells, lead: Lanes, size: Lanes) -> Lanes:
    return lead * single_exp2(link[FIRST] * single_log2(size) + link[SECOND])


@lean_helper
def _correct_power(beta: Lanes, total: Lanes, size: Lanes, flowed: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """One of Halley's steps: the rise in stretch, Newton's step beside the law's own scale, and the likely error."""
    inverse_slope = 1 / (size + beta * flowed)
    step, weight = (total - size - flowed) * inverse_slope, beta * flowed * inverse_slope
    reach = abs(step) * larger(beta, 1.0)
    rise = size * step * (1 - 0.5 * (beta - 1) * weight * step)
    return rise, reach, weight * reach * reach * abs(step)


@lean_helper
def _doubt(total: Lanes, reach: Lanes, error: Lanes) -> Lanes:
    """Over 1 where another step is needed. One comparison is quicker than three, whose masks must be joined."""
    return smaller(larger(2 * reach, 1e4 * error), total * (1 / _AT_REST))


@lean_helper
def split_power(link: Cells, total: Lanes, lead: Lanes, size: Lanes, flowed: Lanes) -> tuple[Lanes, Lanes]:
    """As `split_oil`, from a guess at the stretch, with its `power_flow`."""
    beta = link[FIRST]
    rise, reach, error = _correct_power(beta, total, size, flowed)
    doubt, rounds = _doubt(total, reach, error), 0
    while any_lane(doubt > 1) and rounds < 40:
        # Far from the root, step in logarithms, where the equation is convex and nearly straight.
        far = size * single_exp2(single_log2(total / (size + flowed)) * (size + flowed) / (size + beta * flowed))
        size = where(doubt > 1, larger(smaller(where(reach > 0.5, far, size + rise), total), TINY), size)
        flowed = power_flow(link, lead, size)
        better, reach, error = _correct_power(beta, total, size, flowed)
        rise, doubt = where(doubt > 1, better, rise), where(doubt > 1, _doubt(total, reach, error), 0.0)
        rounds += 1
    return smaller(larger(size + rise, 0.0), total), smaller(larger((total - size) - rise, 0.0), total)


@lean_helper
def _step_wide(law: int, link: Cells, wide: Cells) -> None:
    """STRETCH comes as the change of drift, and is left as the force."""
    for part in range(PARTS):
        own = wide + part * WIDE_WIDTH
        extra = own + laws.WIDTH
        moved = extra[COSINE] * widened(link + STRETCH, part)
        force = laws.step_link(law, own, own[laws.SEEN] + moved, moved, extra[STEP], extra[PER_STEP])
        set_part(link + STRETCH, part, force)


@lean_helper
def step_layer(law: int, step: int, count: int, storeys: Cells, lowest: Lanes, links: Cells, wide: Cells) -> None:
    """Before the storeys move. `lowest` is the move of the floors under the first cell."""
    below = lowest
    for b in range(count):
        storey, link = storeys + b * STOREY_WIDTH, links + b * LINK_WIDTH
        change, below = storey[MOVE] - below, storey[MOVE]
        if law == laws.POWER:
            _guess_power(link, change)
        elif law == laws.OIL:
            _step_oil(link, change)
        elif law == UNBRACED:
            _step_unbraced(storey, link, change)
        else:
            link[STRETCH] = change
            # Named, so that no other law is compiled.
            _step_wide(laws.LINEAR if law == laws.LINEAR else laws.SKELETON, link, wide + b * PARTS * WIDE_WIDTH)
    if law == laws.POWER:
        # Its long chain of dependent operations is cut into four loops, so that the processor overlaps the cells.
        for b in range(count):
            link = links + b * LINK_WIDTH
            link[THIRD] = power_flow(link, 1 - link[LAG], link[START])
        for b in range(count):
            link = links + b * LINK_WIDTH
            link[START], link[THIRD] = split_power(link, abs(link[TRIAL]), 1 - link[LAG], link[START], link[THIRD])
        for b in range(count):
            link = links + b * LINK_WIDTH
            note_speed(laws.POWER, link, step, _commit_dashpot(link, link[LAG], link[TRIAL], link[START], link[THIRD]))
