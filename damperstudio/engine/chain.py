"""Recognises a system that is a chain of floors, and runs it in the kernel that is fast on those."""

import math
from dataclasses import dataclass

import numpy as np

from damperstudio.engine.kernels import chain_cells, laws
from damperstudio.engine.kernels.chain import march_chains
from damperstudio.engine.kernels.chain_laws import PARTS, WIDE_WIDTH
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


@dataclass(frozen=True)
class Chain:
    """The arrays are those of `chain_cells.Chains`, for one run."""

    laws: np.ndarray
    layers: np.ndarray
    storeys: np.ndarray
    cosines: np.ndarray
    floors: np.ndarray
    links: np.ndarray
    highest_omega: float  # of an undamped system that needs as short a step

    @property
    def kind(self) -> tuple[object, ...]:
        """Equal for chains that can share a batch."""
        return len(self.floors), self.laws.tobytes(), self.layers.tobytes(), self.storeys.tobytes()

    def cells(self, runs: int) -> int:
        return math.ceil(len(self.floors) / (SINGLES // runs))

    def cost(self, runs: int) -> float:
        """Of one step of so many runs together."""
        return max(self.cells(runs), _FEWEST_CELLS) + _OVERHEAD


def run_chains(
    chains: list[Chain],
    signals: list[Signal],
    parts: np.ndarray,
    last_steps: np.ndarray,
    history_starts: np.ndarray,
    results: np.ndarray,
    history: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Of one kind. It fills `results` and `history`."""
    first = chains[0]
    cells, layers = first.cells(len(chains)), len(first.laws)
    wide_layers = 0 if _WIDE_LAWS.isdisjoint(first.laws.tolist()) else layers
    task = chain_cells.Chains(
        first.laws,
        first.layers,
        first.storeys,
        cosines=np.array([chain.cosines for chain in chains]),
        floors=np.array([chain.floors for chain in chains]),
        links=np.array([chain.links for chain in chains]),
        steps=np.array([signal.dt for signal in signals]) / parts,
        parts=parts,
        last_steps=last_steps,
        history_starts=history_starts,
        storey_cells=new_single_cells(cells, chain_cells.STOREY_WIDTH),
        link_cells=new_single_cells(layers, cells, chain_cells.LINK_WIDTH),
        wide_cells=new_cells(wide_layers, cells, PARTS, WIDE_WIDTH),
        loads=new_single_cells(chain_cells.BLOCK),
        owners=np.arange(SINGLES, dtype=np.float32) // (SINGLES // len(chains)),
        results=results,
        history=history,
    )
    samples = [signal.for_kernel().ravel() for signal in signals]
    march_chains(task, (*samples, *samples[:1] * (MOST_RUNS - len(samples))), stop)


def as_chain(
    system: System, loading: Loading, codes: np.ndarray, links: np.ndarray, dashpots: np.ndarray, highest_omega: float
) -> Chain | None:
    """For a system whose links are explicit, or else are `dashpots` with no brace. They are as `Packed` has them."""
    n, floors = system.size, system.floors[0]
    if len(floors.heights) != n or len(loading.forces) > 1:
        return None
    between = -np.diagonal(system.damping, 1)
    if np.count_nonzero(system.damping) > n + 2 * np.count_nonzero(between):
        return None
    # Probes after the first three kinds are places with no device: a storey's drift, times a cosine.
    rows = np.concatenate([system.rows, system.probes[3 * n :, :n]])
    storeys, cosines = rows.argmax(axis=1), rows.max(axis=1)

    table = np.zeros((n, 6))
    table[:, chain_cells.MASS], table[1:, chain_cells.STOREY_DAMPING] = system.mass, between
    table[:, chain_cells.STOREY_STIFFNESS] = np.diagonal(system.probes[floors.probes["frame_shear"]])
    table[:, chain_cells.GROUND_DAMPING] = system.damping.sum(axis=1)
    table[:, chain_cells.LOAD], table[:, chain_cells.GROUND] = loading.forces[0], loading.ground[0]

    coefficients = dashpots * system.count * links[:, laws.P1] * cosines[: len(links)] ** 2
    across = table[:, chain_cells.STOREY_DAMPING] + np.bincount(storeys[: len(links)], coefficients, n)
    across[:-1] += across[1:]
    rate = float(((2 * across + table[:, chain_cells.GROUND_DAMPING]) / system.mass).max())
    # A step h is stable while (ωh)² + 4·rate·h < 4.
    omega = rate + math.hypot(rate, highest_omega)
    if omega > min(_MOST_SHORTENING * highest_omega, _WIDEST_SPREAD * system.highest_fundamental):
        return None

    own = np.where(dashpots, chain_cells.UNBRACED, codes)
    own[: system.storey_links] = chain_cells.STOREY
    sizes = [len(family.places) for family in system.families]
    layers, layer_laws = np.repeat(np.arange(len(sizes)), sizes), own[[f.links.start for f in system.families]]
    if (own != layer_laws[layers]).any():
        return None
    return Chain(layer_laws, layers, storeys, cosines, table, links, omega)
