"""The steps of the chain kernel."""

import numpy as np

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import LINK_WIDTH, RIGID_WIDTH, STOREY_WIDTH, Chains
from damperstudio.engine.kernels.chain_laws import PARTS, WIDE_WIDTH, note_slip, slide, step_layer
from damperstudio.engine.kernels.chain_rigid import solve_rigid
from damperstudio.engine.kernels.chain_runs import lanes_of
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.crests import note_ceiling, note_crest
from damperstudio.engine.kernels.lanes import (
    SINGLES,
    Cells,
    Lanes,
    Mask,
    cells,
    from_above,
    from_below,
    larger,
    single_cells,
    singles,
    where,
)


@lean_helper
def _move_storey(
    cell: Cells, change: Lanes, codes: np.ndarray, links: Cells, stride: int
) -> tuple[Lanes, Lanes, Lanes]:
    """Returns its shear, that with its damping, and the power lost. Its links are `stride` cells apart."""
    drift, growth = cell[c.DRIFT] + change, change - cell[c.CHANGE]
    shear, rate = cell[c.STIFFNESS] * drift, change + 0.5 * growth
    for layer in range(len(codes)):
        link = links + layer * stride
        stretch = link[c.STRETCH]
        if codes[layer] == c.STOREY:
            stretch, _ = slide(link, change)
        elif codes[layer] == laws.BILINEAR:
            stretch, slip = slide(link, change)
            note_slip(link, rate, growth, slip)
        shear += link[c.WEIGHT] * stretch
    cell[c.DRIFT], cell[c.CHANGE] = drift, change
    cell[c.PEAK_DRIFT] = larger(cell[c.PEAK_DRIFT], abs(drift))
    viscous = cell[c.DAMPING] * rate
    return shear, shear + viscous, viscous * rate


@lean_helper
def _move_floor(cell: Cells, unbalanced: Lanes, lost: Lanes, load: Lanes) -> Lanes:
    """Returns its absolute acceleration."""
    move, drag = cell[c.MOVE], cell[c.DRAG] * cell[c.GUESS]
    absolute = (unbalanced - drag) * cell[c.PER_MASS] + cell[c.DIRECT] * load
    growth, displacement = absolute - cell[c.SHAKEN] * load, cell[c.DISPLACEMENT] + move
    velocity = move + 0.5 * growth
    cell[c.MOVE], cell[c.GUESS], cell[c.DISPLACEMENT] = move + growth, velocity + growth, displacement
    cell[c.SUPPLIED] += load * velocity
    cell[c.LOST] += lost + drag * velocity
    cell[c.PEAK_DISPLACEMENT] = larger(cell[c.PEAK_DISPLACEMENT], abs(displacement))
    return absolute


@lean_helper
def _note_acceleration(cell: Cells, step: int, absolute: Lanes) -> None:
    note_crest(cell + c.ACCELERATIONS, cell + c.PEAK_ACCELERATION, step, absolute)


@lean_helper
def _spread_damping(chains: Chains) -> None:
    """Where every floor damps every other: each GUESS gives way to the whole force on that floor."""
    count, storeys, n = len(chains.storey_cells), single_cells(chains.storey_cells), len(chains.damping_cells)
    columns, runs = single_cells(chains.damping_cells), len(chains.parts)
    for run in range(runs):
        own, b, lane = lanes_of(chains, run), 0, run * (SINGLES // runs)
        for floor in range(n):
            spread = columns + (floor * (count + 1) + count)
            spread[0] = where(own, chains.storey_cells[b, c.GUESS, lane], spread[0])
            b, lane = (b + 1, lane) if b + 1 < count else (0, lane + 1)
    for b in range(count):
        even = odd = singles(0.0)  # two sums, so that neither waits for the other
        for floor in range(n):
            column = columns + floor * (count + 1)
            even, odd = odd, even + column[b] * column[count]
        storeys[b * STOREY_WIDTH + c.GUESS] = even + odd


@lean_helper
def _explicit_step(
    storeys: Cells,
    count: int,
    links: Cells,
    codes: np.ndarray,
    lowest: Lanes,
    joined_above: Mask,
    step: int,
    load: Lanes,
) -> None:
    """Goes down the cells, and then moves the top one's floors."""
    above = top_own = top_lost = lowest
    for b in range(count - 1, -1, -1):
        cell = storeys + b * STOREY_WIDTH
        change = cell[c.MOVE] - (cell[c.MOVE - STOREY_WIDTH] if b else lowest)
        shear, own, lost = _move_storey(cell, change, codes, links + b * LINK_WIDTH, count * LINK_WIDTH)
        cell[c.PEAK_SHEAR] = larger(cell[c.PEAK_SHEAR], abs(shear))
        if b == count - 1:
            top_own, top_lost = own, lost
        else:
            _note_acceleration(cell, step, _move_floor(cell, above - own, lost, load))
        above = own
    top, above = storeys + (count - 1) * STOREY_WIDTH, where(joined_above, from_above(above), 0.0)
    _note_acceleration(top, step, _move_floor(top, above - top_own, top_lost, load))


@lean_helper
def _implicit_step(
    chains: Chains, lowest: Lanes, joined_below: Mask, joined_above: Mask, step: int, load: Lanes
) -> None:
    count, storeys, links = len(chains.storey_cells), single_cells(chains.storey_cells), single_cells(chains.link_cells)
    rigid, below = single_cells(chains.rigid_cells), lowest
    for b in range(count):
        cell, further = storeys + b * STOREY_WIDTH, rigid + b * RIGID_WIDTH
        change, below = cell[c.MOVE] - below, cell[c.MOVE]
        shear, own, lost = _move_storey(cell, change, chains.laws, links + b * LINK_WIDTH, count * LINK_WIDTH)
        further[c.SHEAR], further[c.RESISTANCE], cell[c.LOST] = shear, own, cell[c.LOST] + lost
    solve_rigid(chains, joined_below, joined_above, step, load)
    above = where(joined_above, from_above(rigid[c.RESISTANCE]), 0.0)
    for b in range(count - 1, -1, -1):
        cell, own = storeys + b * STOREY_WIDTH, rigid[b * RIGID_WIDTH + c.RESISTANCE]
        absolute, above = _move_floor(cell, above - own, singles(0.0), load), own
        if chains.laws[chains.rigid] == laws.OIL:
            _note_acceleration(cell, step, absolute)
        else:
            cell[c.PEAK_ACCELERATION] = larger(cell[c.PEAK_ACCELERATION], abs(absolute))
            note_ceiling(cell + c.ACCELERATIONS, cell + c.CEILING, step, absolute)


@lean_helper
def take_steps(chains: Chains, first: int, done: int, until: int) -> None:
    """Within the block that starts at step `first`."""
    count, codes = len(chains.storey_cells), chains.laws
    storeys, links, wide = single_cells(chains.storey_cells), single_cells(chains.link_cells), cells(chains.wide_cells)
    owners, top = single_cells(chains.owners)[0] + 1, storeys + (count - 1) * STOREY_WIDTH
    joined_below, joined_above = abs(from_below(owners) - owners) < 0.5, abs(from_above(owners) - owners) < 0.5
    for step in range(done + 1, until + 1):
        load = single_cells(chains.loads)[step - first]
        if len(chains.damping_cells):
            _spread_damping(chains)
        lowest = where(joined_below, from_below(top[c.MOVE]), 0.0)
        for layer in range(len(codes)):
            if codes[layer] not in (c.STOREY, laws.BILINEAR) and layer != chains.rigid:
                own_links, own_wide = links + layer * count * LINK_WIDTH, wide + layer * count * PARTS * WIDE_WIDTH
                step_layer(codes[layer], step, count, storeys, lowest, own_links, own_wide)
        if chains.rigid < 0:
            _explicit_step(storeys, count, links, codes, lowest, joined_above, step, load)
        else:
            _implicit_step(chains, lowest, joined_below, joined_above, step, load)
