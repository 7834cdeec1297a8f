"""Solves the tridiagonal equations of a chain's rigid links, by Thomas's algorithm.

A lone short chain is taken a storey at a time. Otherwise the lanes go side by side, in sweeps that each carry the
answer across one more lane, and stop once one would only repeat the last. The two ways agree to the last bit.
"""

from damperstudio.engine.kernels import chain_cells as c
from damperstudio.engine.kernels.chain_cells import RIGID_WIDTH, Chains
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.lanes import (
    SINGLES,
    Cells,
    Lanes,
    Mask,
    any_lane,
    from_above,
    from_below,
    lone,
    one_lane,
    single_cells,
    singles,
    where,
)

# Up to so many storeys, RATIO and BASE are passed on as fractions, so that none waits for a division in the last. Their
# denominator about halves with each storey that is stuck, so it starts high. Sweeps then cannot stop early.
_SHORT, _FIRST_DENOMINATOR = 32, 2.0**60


@lean_helper
def _reduce(cell: Cells, ratio: Lanes, base: Lanes, denominator: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Given the fractions of the storey below. Its CORRECTION is then BASE, plus RATIO times that above."""
    pivot = denominator - cell[c.DOWN] * ratio
    ratio, base = cell[c.UP] * denominator, cell[c.RESIDUAL] * denominator + cell[c.DOWN] * base
    cell[c.RATIO], cell[c.BASE] = ratio / pivot, base / pivot
    return ratio, base, pivot


@lean_helper
def _substitute(cell: Cells, above: Lanes) -> Lanes:
    own = cell[c.CORRECTION] = cell[c.BASE] + cell[c.RATIO] * above
    return own


@lean_helper
def _by_storeys(rigid: Cells, count: int, storeys: int) -> None:
    at, stride, end = 0, RIGID_WIDTH * SINGLES, count * RIGID_WIDTH * SINGLES
    ratio, base, denominator, above = lone(0.0), lone(0.0), lone(_FIRST_DENOMINATOR), lone(0.0)
    for _ in range(storeys):
        ratio, base, denominator = _reduce(one_lane(rigid, at), ratio, base, denominator)
        at += stride if at + stride < end else stride + 1 - end
    for _ in range(storeys):
        at -= stride if at >= stride else stride + 1 - end
        above = _substitute(one_lane(rigid, at), above)


@lean_helper
def _sweep_up_short(rigid: Cells, count: int, sweeps: int, joined: Mask) -> None:
    ratio, base, denominator = singles(0.0), singles(0.0), singles(_FIRST_DENOMINATOR)
    for _ in range(sweeps):
        for b in range(count):
            ratio, base, denominator = _reduce(rigid + b * RIGID_WIDTH, ratio, base, denominator)
        ratio, base = where(joined, from_below(ratio), 0.0), where(joined, from_below(base), 0.0)
        denominator = where(joined, from_below(denominator), _FIRST_DENOMINATOR)


@lean_helper
def _sweep_up(rigid: Cells, count: int, sweeps: int, joined: Mask) -> None:
    held = passed = singles(0.0)
    for _ in range(sweeps):
        ratio, base = held, passed
        for b in range(count):
            ratio, base, pivot = _reduce(rigid + b * RIGID_WIDTH, ratio, base, singles(1.0))
            ratio, base = ratio / pivot, base / pivot
        ratio, base = where(joined, from_below(ratio), 0.0), where(joined, from_below(base), 0.0)
        if not any_lane(abs(ratio - held) + abs(base - passed) > 0):
            break
        held, passed = ratio, base


@lean_helper
def _sweep_down(rigid: Cells, count: int, sweeps: int, joined: Mask) -> None:
    passed = singles(0.0)
    for _ in range(sweeps):
        above = passed
        for b in range(count - 1, -1, -1):
            above = _substitute(rigid + b * RIGID_WIDTH, above)
        above = where(joined, from_above(above), 0.0)
        if not any_lane(abs(above - passed) > 0):
            break
        passed = above


@lean_helper
def eliminate(chains: Chains, joined_below: Mask, joined_above: Mask) -> None:
    """Leaves each CORRECTION."""
    rigid, count, storeys = single_cells(chains.rigid_cells), len(chains.rigid_cells), chains.floors.shape[1]
    if storeys <= _SHORT and len(chains.parts) == 1:
        _by_storeys(rigid, count, storeys)
        return
    sweeps = -(-storeys // count)
    if storeys <= _SHORT:
        _sweep_up_short(rigid, count, sweeps, joined_below)
    else:
        _sweep_up(rigid, count, sweeps, joined_below)
    _sweep_down(rigid, count, sweeps, joined_above)
