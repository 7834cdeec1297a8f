"""A chain's layer of nonlinear links with no brace, which must be solved for together within a step.

It is the method of `implicit.solve_rigid`, on a tridiagonal matrix. Each link's force is scaled by its impedance, so
that returning to its law along that line is the same sum as a braced dashpot's step.
"""

import numpy as np

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import LINK_WIDTH, RIGID_WIDTH, STOREY_WIDTH, Chains
from damperstudio.engine.kernels.chain_jolts import note_jolts
from damperstudio.engine.kernels.chain_laws import TINY, note_speed, power_flow, split_oil, split_power
from damperstudio.engine.kernels.chain_runs import whole_runs
from damperstudio.engine.kernels.chain_solve import eliminate
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.lanes import (
    Cells,
    Lanes,
    Mask,
    any_lane,
    copysign,
    from_above,
    from_below,
    larger,
    single_cells,
    singles,
    smaller,
    where,
)

_TOLERANCE = 1e-3  # of a link's peak force, and of its floor's peak acceleration
_LOOSEST = 1e4  # the greatest compliance. Beyond it, rounding in the force would swamp the velocity
_NEWTON_ITERATIONS, _MOST_ITERATIONS = 30, 3000


@lean_helper
def _aim(link: Cells, cell: Cells) -> None:
    """START is the force that the floors got, and TRIAL that with its flow."""
    linear = link[c.START] = link[c.STRETCH] + cell[c.GIVE] * cell[c.CORRECTION]
    link[c.TRIAL] = linear + (cell[c.POINT_FLOW] + cell[c.COMPLIANCE] * (linear - cell[c.POINT_FORCE]))


@lean_helper
def _split_power(links: Cells, rigid: Cells, count: int) -> None:
    """Leaves the sizes of NEXT_FORCE and NEXT_FLOW. Its loops are short, so that the processor overlaps the cells."""
    for b in range(count):
        link, cell = links + b * LINK_WIDTH, rigid + b * RIGID_WIDTH
        linear, total = link[c.START], abs(link[c.TRIAL])
        guess = cell[c.NEXT_FORCE] = where(linear * link[c.TRIAL] > 0, smaller(abs(linear), total), total) + TINY
        cell[c.NEXT_FLOW] = power_flow(link, singles(1.0), guess)
    for b in range(count):
        link, cell = links + b * LINK_WIDTH, rigid + b * RIGID_WIDTH
        size, flowed = split_power(link, abs(link[c.TRIAL]), singles(1.0), cell[c.NEXT_FORCE], cell[c.NEXT_FLOW])
        cell[c.NEXT_FORCE], cell[c.NEXT_FLOW] = size, flowed


@lean_helper
def _return_to_law(law: int, storey: Cells, link: Cells, cell: Cells) -> Mask:
    """Finds the NEXT point on its law. Returns the lanes where that is not yet the force that the floors got."""
    linear, trial = link[c.START], link[c.TRIAL]
    total = abs(trial)
    if law == laws.POWER:
        size, flowed = cell[c.NEXT_FORCE], cell[c.NEXT_FLOW]
        compliance = link[c.FIRST] * flowed / (size + TINY)
    elif law == laws.OIL:
        size, flowed = split_oil(link, total, singles(1.0))
        compliance = 1 / (where(flowed > link[c.THIRD], link[c.SECOND], link[c.FIRST]) + TINY)
    else:
        size = smaller(total, link[c.FIRST])
        flowed, compliance = total - size, where(total > size, _LOOSEST, 0.0)
    force = cell[c.NEXT_FORCE] = copysign(size, trial)
    cell[c.NEXT_FLOW], cell[c.NEXT_COMPLIANCE] = copysign(flowed, trial), smaller(compliance, _LOOSEST)
    # A force of 8, in these units, gives the floor about a unit of acceleration.
    peak = larger(size, link[c.PEAK_STRETCH])
    scale = larger(smaller(peak, 8 * storey[c.PEAK_ACCELERATION]), 0.1 * peak)
    return abs(force - linear) > _TOLERANCE * scale + 1e-15


@lean_helper
def _set_out(chains: Chains, links: Cells, joined_below: Mask, joined_above: Mask, load: Lanes) -> None:
    """FREE is each link's velocity over θ, should its force stay as it was."""
    count, storeys, rigid = len(chains.rigid_cells), single_cells(chains.storey_cells), single_cells(chains.rigid_cells)
    law, above = chains.laws[chains.rigid], where(joined_above, from_above(rigid[c.RESISTANCE]), 0.0)
    for b in range(count - 1, -1, -1):
        floor, cell = storeys + b * STOREY_WIDTH, rigid + b * RIGID_WIDTH
        net, above = (above - cell[c.RESISTANCE]) - floor[c.DRAG] * floor[c.GUESS], cell[c.RESISTANCE]
        cell[c.FREE] = net * floor[c.PER_MASS] + (floor[c.DIRECT] - floor[c.SHAKEN]) * load
    below = where(joined_below, from_below(rigid[(count - 1) * RIGID_WIDTH + c.FREE]), 0.0)
    for b in range(count):
        change, cell, link = storeys[b * STOREY_WIDTH + c.CHANGE], rigid + b * RIGID_WIDTH, links + b * LINK_WIDTH
        margin = cell[c.MARGIN]
        soft = abs(link[c.STRETCH]) < margin * abs(change)
        if law == laws.OIL:
            soft = soft | (link[c.FIRST] < margin)
        per_theta = cell[c.PER_THETA] = where(soft, 2.0, 1.0)
        cell[c.FREE], below = (cell[c.FREE] - below) + change * per_theta, cell[c.FREE]


@lean_helper
def solve_rigid(chains: Chains, joined_below: Mask, joined_above: Mask, step: int, load: Lanes) -> None:
    """After the storeys have moved. It corrects each RESISTANCE, which still holds the links' last forces.

    A run that does not converge is left with forces that are not numbers.
    """
    count, storeys, rigid = len(chains.rigid_cells), single_cells(chains.storey_cells), single_cells(chains.rigid_cells)
    law, links = chains.laws[chains.rigid], single_cells(chains.link_cells) + chains.rigid * count * LINK_WIDTH
    _set_out(chains, links, joined_below, joined_above, load)
    unsettled = ~(singles(0.0) > 0)
    for iteration in range(_MOST_ITERATIONS):
        # A settled run keeps its linearisation, so that further passes give it the very same answer. Should Newton's
        # method cycle, a fixed slope converges more slowly but surely.
        newton = iteration < _NEWTON_ITERATIONS or iteration % 100 < 10
        for b in range(count):
            cell, old = rigid + b * RIGID_WIDTH, links[b * LINK_WIDTH + c.STRETCH]
            force = cell[c.POINT_FORCE] = where(unsettled, cell[c.NEXT_FORCE], cell[c.POINT_FORCE])
            flow = cell[c.POINT_FLOW] = where(unsettled, cell[c.NEXT_FLOW], cell[c.POINT_FLOW])
            compliance = where(unsettled, cell[c.NEXT_COMPLIANCE] if newton else singles(1.0), cell[c.COMPLIANCE])
            cell[c.COMPLIANCE] = compliance
            above, below = storeys[b * STOREY_WIDTH + c.PER_MASS], cell[c.PER_MASS_BELOW]
            inverse = cell[c.PRESENT] / ((above + below) + (compliance * cell[c.PER_THETA]) * cell[c.GIVE])
            cell[c.UP], cell[c.DOWN] = above * inverse, below * inverse
            cell[c.RESIDUAL] = (cell[c.FREE] - cell[c.PER_THETA] * (flow + compliance * (old - force))) * inverse
        eliminate(chains, joined_below, joined_above)
        for b in range(count):
            _aim(links + b * LINK_WIDTH, rigid + b * RIGID_WIDTH)
        if law == laws.POWER:
            _split_power(links, rigid, count)
        unsettled = singles(0.0) > 0
        for b in range(count):
            storey, link = storeys + b * STOREY_WIDTH, links + b * LINK_WIDTH
            unsettled = unsettled | _return_to_law(law, storey, link, rigid + b * RIGID_WIDTH)
        if not any_lane(unsettled):
            break
        unsettled = whole_runs(chains, unsettled)

    note_jolts(chains, links, step, load)
    for b in range(count):
        storey, cell, link = storeys + b * STOREY_WIDTH, rigid + b * RIGID_WIDTH, links + b * LINK_WIDTH
        old, force = link[c.STRETCH], cell[c.NEXT_FORCE]
        cell[c.RESISTANCE] += where(unsettled, np.nan, cell[c.CORRECTION])
        storey[c.PEAK_SHEAR] = larger(storey[c.PEAK_SHEAR], abs(cell[c.SHEAR] + link[c.WEIGHT] * (force - old)))
        link[c.STRETCH], link[c.SUM] = force, link[c.SUM] + (force + old) * storey[c.CHANGE]
        link[c.PEAK_STRETCH] = larger(link[c.PEAK_STRETCH], abs(force))
        link[c.PEAK_SPEED] = larger(link[c.PEAK_SPEED], abs(cell[c.NEXT_FLOW]))
        cell[c.LAST_FLOW], cell[c.LAST_COMPLIANCE] = cell[c.NEXT_FLOW], cell[c.NEXT_COMPLIANCE] * cell[c.PRESENT]
        note_speed(law, link, step, cell[c.NEXT_FLOW])
