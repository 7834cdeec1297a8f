"""Recognises a system that is a chain of floors, and runs it in the kernel that is fast on those."""

import math
from dataclasses import dataclass

import numpy as np

from damperstudio.engine.kernels import chain_cells, laws
from damperstudio.engine.kernels.chain import march_chains
from damperstudio.engine.kernels.chain_laws import PARTS, WIDE_WIDTH
from damperstudio.engine.kernels.dates import BLOCK
from damperstudio.engine.kernels.lanes import SINGLES, new_cells, new_single_cells
from damperstudio.engine.system import Loading, Signal, System

# Explicit damping shortens the stable step. Past this factor, the general kernel's implicit damping is the better.
_MOST_SHORTENING = 8.0
# Past this ratio of the highest frequency to the lowest, a step's increments are too small for single precision.
_WIDEST_SPREAD = 2000.0
_WIDE_LAWS = {laws.LINEAR, laws.SKELETON}
# The fixed cost of a step, and the least that its cells can cost since each waits for the last step; both in cells.
_OVERHEAD, _FEWEST_CELLS = 0.3, 1.5
MOST_RUNS = 8
_RIGID = 100  # added to the code of a law, to tell a rigid layer from a braced one


@dataclass(frozen=True)
class Chain:
    """The arrays are those of `chain_cells.Chains`, for one run."""

    laws: np.ndarray
    rigid: int
    layers: np.ndarray
    storeys: np.ndarray
    cosines: np.ndarray
    floors: np.ndarray
    damping: np.ndarray
    links: np.ndarray
    highest_omega: float  # of an undamped system that needs as short a step

    @property
    def kind(self) -> tuple[object, ...]:
        """Equal for chains that can share a batch."""
        arrays = self.laws, self.layers, self.storeys
        return len(self.floors), len(self.damping), self.rigid, *(array.tobytes() for array in arrays)

    def cells(self, runs: int) -> int:
        return math.ceil(len(self.floors) / (SINGLES // runs))

    def cost(self, runs: int) -> float:
        """Of one step of so many runs together."""
        sweeps = min(len(self.floors) / 8, 3) * (self.rigid >= 0)  # which take as long for one run as for many
        return max(self.cells(runs), _FEWEST_CELLS) + _OVERHEAD + sweeps


def run_chains(
    chains: list[Chain],
    signals: list[Signal],
    parts: np.ndarray,
    last_steps: np.ndarray,
    history_starts: np.ndarray,
    results: np.ndarray,
    risks: np.ndarray,
    dates: np.ndarray,
    history: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Of one kind. It fills `results`, `risks`, `dates` and `history`."""
    first = chains[0]
    cells, layers = first.cells(len(chains)), len(first.laws)
    wide_layers = 0 if _WIDE_LAWS.isdisjoint(first.laws.tolist()) else layers
    task = chain_cells.Chains(
        first.laws,
        first.rigid,
        first.layers,
        first.storeys,
        cosines=np.array([chain.cosines for chain in chains]),
        floors=np.array([chain.floors for chain in chains]),
        damping=np.array([chain.damping for chain in chains]),
        links=np.array([chain.links for chain in chains]),
        steps=np.array([signal.dt for signal in signals]) / parts,
        parts=parts,
        last_steps=last_steps,
        history_starts=history_starts,
        storey_cells=new_single_cells(cells, chain_cells.STOREY_WIDTH),
        link_cells=new_single_cells(layers, cells, chain_cells.LINK_WIDTH),
        wide_cells=new_cells(wide_layers, cells, PARTS, WIDE_WIDTH),
        rigid_cells=new_single_cells(cells * (first.rigid >= 0), chain_cells.RIGID_WIDTH),
        damping_cells=new_single_cells(len(first.damping), cells + 1),
        loads=new_single_cells(BLOCK + 1),
        owners=np.arange(SINGLES, dtype=np.float32) // (SINGLES // len(chains)),
        results=results,
        risks=risks,
        dates=dates,
        history=history,
    )
    samples = [signal.for_kernel().ravel() for signal in signals]
    march_chains(task, (*samples, *samples[:1] * (MOST_RUNS - len(samples))), stop)


def _layers(system: System, codes: np.ndarray, storeys: np.ndarray) -> tuple[list[int], np.ndarray] | None:
    """The code of each layer, and the layer of each link. Entries of one code share a layer where they can."""
    layer_codes: list[int] = []
    taken: list[set[int]] = []
    layers = np.empty(len(codes), np.intp)
    for family in system.families:
        (code, *others), own = set(codes[family.links].tolist()), set(storeys[family.links].tolist())
        if others:
            return None
        layer = next((k for k, each in enumerate(layer_codes) if each == code and not taken[k] & own), len(taken))
        if layer == len(taken):
            layer_codes.append(code)
            taken.append(set())
        taken[layer] |= own
        layers[family.links] = layer
    return layer_codes, layers


def as_chain(
    system: System, loading: Loading, codes: np.ndarray, links: np.ndarray, unbraced: np.ndarray, highest_omega: float
) -> Chain | None:
    """For a system whose links are all explicit, but for those that are `unbraced`. They are as `Packed` has them."""
    n, floors = system.size, system.floors[0]
    if len(floors.heights) != n or len(loading.forces) > 1:
        return None
    # Probes after the first three kinds are places with no device: a storey's drift, times a cosine.
    rows = np.concatenate([system.rows, system.probes[3 * n :, :n]])
    storeys, cosines = rows.argmax(axis=1), rows.max(axis=1)
    dashpots = unbraced & (codes == laws.LINEAR)
    own = np.where(dashpots, chain_cells.UNBRACED, codes + _RIGID * unbraced)
    own[: system.storey_links] = chain_cells.STOREY
    if not (found := _layers(system, own, storeys)) or sum(code >= _RIGID for code in found[0]) > 1:
        return None
    layer_codes, layers = found
    rigid = next((layer for layer, code in enumerate(layer_codes) if code >= _RIGID), -1)

    if rigid >= 0 and laws.SKELETON in layer_codes:
        return None  # rounding stirs a storey that is stuck, and to that rule each stir is a reversal

    rates = np.abs(system.damping).sum(axis=1)
    if dashpots.any():
        across = np.bincount(
            storeys[: len(links)], dashpots * system.count * links[:, laws.P1] * cosines[: len(links)] ** 2, n + 1
        )
        rates += 2 * (across[:-1] + across[1:])
    rate = float((rates / system.mass).max())
    # A step h is stable while (ωh)² + 4·rate·h < 4.
    omega = rate + math.hypot(rate, highest_omega)
    if omega > min(_MOST_SHORTENING * highest_omega, _WIDEST_SPREAD * system.highest_fundamental):
        return None

    table, damping, between = np.zeros((n, 6)), system.damping, -system.damping.diagonal(1)
    table[:, chain_cells.MASS] = system.mass
    table[:, chain_cells.STOREY_STIFFNESS] = system.probes[floors.probes["frame_shear"]].diagonal()
    table[:, chain_cells.LOAD], table[:, chain_cells.GROUND] = loading.forces[0], loading.ground[0]
    if np.count_nonzero(damping) <= n + 2 * np.count_nonzero(between):
        table[1:, chain_cells.STOREY_DAMPING], table[:, chain_cells.GROUND_DAMPING] = between, damping.sum(axis=1)
        damping = np.zeros((0, 0))
    return Chain(np.array(layer_codes) % _RIGID, rigid, layers, storeys, cosines, table, damping, links, omega)
