"""The ceiling of `jolts.py` on accelerations, for a chain.

Floors that stuck links hold together are a block. As the links on one side of a block stop in turn, it takes the mean
acceleration, by mass, of all that is by then joined to it.
"""

import numpy as np

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels import laws
from damperstudio.engine.kernels.chain_cells import LINK_WIDTH, RIGID_WIDTH, STOREY_WIDTH, Chains
from damperstudio.engine.kernels.chain_runs import lanes_of, place, whole_runs
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.crests import RECENT
from damperstudio.engine.kernels.jolts import HOLDING, halts, reach
from damperstudio.engine.kernels.lanes import (
    SINGLES,
    Cells,
    Lanes,
    Mask,
    any_lane,
    lane_bits,
    larger,
    single_cells,
    where,
)

_LOOSE = HOLDING / 4  # the least compliance of a link that is not stuck, as `chain_rigid.py` scales it
_STUCK = -1.0
_COUNTED = 2**24  # single precision can count no further


@lean_helper
def _stops(law: int, cell: Cells) -> Mask:
    return (cell[c.LAST_COMPLIANCE] > _LOOSE) & halts(law, cell[c.LAST_FLOW], cell[c.NEXT_FLOW])


@lean_helper
def _reach(chains: Chains, run: int, storey: int) -> float:
    """Above the roof, there is no link."""
    b, lane = place(chains, run, storey)
    return float(chains.rigid_cells[b, c.REACH, lane]) if storey < chains.floors.shape[1] else 0.0


@lean_helper
def _floor(chains: Chains, run: int, floor: int, step: int) -> tuple[float, float]:
    """Its inertia, and its acceleration in the last step."""
    b, lane = place(chains, run, floor)
    cells = chains.storey_cells[b]
    return 1 / float(cells[c.PER_MASS, lane]), float(cells[c.ACCELERATIONS + (step - 1) % RECENT, lane])


@lean_helper
def _gains(
    chains: Chains, run: int, step: int, edge: int, way: int, inertia: float, own: float, ground: float
) -> tuple[float, float]:
    """The least and the most that a block's acceleration can gain from beyond the floor at its `edge`."""
    least = most = excess = 0.0
    floor, most_gain = edge, _reach(chains, run, edge + (way > 0)) / inertia
    while _reach(chains, run, floor + (way > 0)) != 0:
        floor += way
        if floor < 0:
            least, most = min(least, ground - own), max(most, ground - own)
            break
        added, acceleration = _floor(chains, run, floor, step)
        inertia, excess = inertia + added, excess + added * (acceleration - own)
        if _reach(chains, run, floor + (way > 0)) != _STUCK:
            least, most = min(least, excess / inertia), max(most, excess / inertia)
    return max(least, -most_gain), min(most, most_gain)


@lean_helper
def _note_block(chains: Chains, run: int, floor: int, step: int, ground: float) -> None:
    lowest = highest = floor
    while _reach(chains, run, lowest) == _STUCK:
        if lowest == 0:
            return
        lowest -= 1
    while _reach(chains, run, highest + 1) == _STUCK:
        highest += 1
    inertia, own = 0.0, _floor(chains, run, floor, step)[1]
    for each in range(lowest, highest + 1):
        inertia += _floor(chains, run, each, step)[0]
    least = most = own
    for way in (-1, 1):
        fall, rise = _gains(chains, run, step, highest if way > 0 else lowest, way, inertia, own, ground)
        least, most = least + fall, most + rise
    for each in range(lowest, highest + 1):
        b, lane = place(chains, run, each)
        chains.rigid_cells[b, c.PENDING, lane] = max(chains.rigid_cells[b, c.PENDING, lane], most, -least)


@lean_helper
def _note_stop(chains: Chains, run: int, storey: int, step: int) -> None:
    storeys, rigid = single_cells(chains.storey_cells), single_cells(chains.rigid_cells)
    own, (_, lane) = lanes_of(chains, run), place(chains, run, 0)
    follows = step % _COUNTED - chains.rigid_cells[0, c.LAST_STOP, lane] <= 1
    chains.rigid_cells[0, c.LAST_STOP, lane] = step % _COUNTED
    for b in range(0 if follows else len(chains.rigid_cells)):
        rigid[b * RIGID_WIDTH + c.PENDING] = where(own, 0.0, rigid[b * RIGID_WIDTH + c.PENDING])
    for floor in range(max(storey - 1, 0), storey + 1):
        _note_block(chains, run, floor, step, chains.rigid_cells[0, c.SHAKING, lane])
    if follows or chains.laws[chains.rigid] != laws.COULOMB:
        for b in range(len(chains.rigid_cells)):
            ceiling = storeys + (b * STOREY_WIDTH + c.CEILING)
            ceiling[0] = larger(ceiling[0], where(own, rigid[b * RIGID_WIDTH + c.PENDING], 0.0))


@lean_helper
def note_calmest(chains: Chains, run: int) -> None:
    """Its least peak so far. A stop matters only while something accelerates harder than that."""
    calmest, width = np.inf, SINGLES // len(chains.parts)
    for floor in range(chains.floors.shape[1]):
        b, lane = place(chains, run, floor)
        calmest = min(calmest, chains.storey_cells[b, c.PEAK_ACCELERATION, lane])
    for lane in range(run * width, (run + 1) * width):
        chains.rigid_cells[0, c.CALMEST, lane] = calmest


@lean_helper
def note_jolts(chains: Chains, links: Cells, step: int, load: Lanes) -> None:
    """Once the rigid links' NEXT cells are found, and before anything else has taken this step's values."""
    count, storeys, rigid = len(chains.rigid_cells), single_cells(chains.storey_cells), single_cells(chains.rigid_cells)
    law, width = chains.laws[chains.rigid], SINGLES // len(chains.parts)
    hardest = abs(storeys[c.SHAKEN] * load)
    for b in range(count):
        hardest = larger(hardest, abs(storeys[b * STOREY_WIDTH + c.ACCELERATIONS + (step - 1) % RECENT]))
    shaken = hardest > rigid[c.CALMEST]
    if not any_lane(shaken):
        return
    stops = _stops(law, rigid)
    for b in range(1, count):
        stops = stops | _stops(law, rigid + b * RIGID_WIDTH)
    if not any_lane(stops):
        return
    shaken, rigid[c.SHAKING] = whole_runs(chains, shaken), storeys[c.SHAKEN] * load
    for b in range(count):
        cell, link = rigid + b * RIGID_WIDTH, links + b * LINK_WIDTH
        sudden = link[c.WEIGHT] * reach(link[c.STRETCH], cell[c.LAST_FLOW], cell[c.LAST_COMPLIANCE])
        moving = where(shaken & _stops(law, cell) & (sudden > 0), sudden, 0.0)
        cell[c.REACH] = where((cell[c.LAST_COMPLIANCE] > _LOOSE) | (cell[c.PRESENT] < 1), moving, _STUCK)
    for b in range(count):
        bits, lane = lane_bits(rigid[b * RIGID_WIDTH + c.REACH] > 0), 0
        while bits:
            if bits & 1:
                _note_stop(chains, lane // width, lane % width * count + b, step)
            bits, lane = bits >> 1, lane + 1
