"""Which trials share a call of a kernel."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from damperstudio.engine.chain import MOST_RUNS, Chain
from damperstudio.engine.kernels.lanes import LANES
from damperstudio.engine.pool import CORES
from damperstudio.engine.stepping import Trial

# Steps times cells of a chain: about half a millisecond of work.
_WORTH_A_THREAD = 30_000


def batches(trials: Iterable[Trial]) -> list[list[Trial]]:
    """The longest first. Trials that share lanes are of like length, as a batch lasts as long as its longest."""
    groups: dict[object, list[Trial]] = {}
    for trial in sorted(trials, key=lambda trial: -trial.steps):
        groups.setdefault(trial.packed.kind, []).append(trial)
    found: list[list[Trial]] = []
    for group in groups.values():
        if isinstance(chain := group[0].packed.layout, Chain):
            found += _of_chains(chain, group)
        else:
            found += (group[start : start + LANES] for start in range(0, len(group), LANES))
    return found


def _of_chains(chain: Chain, trials: list[Trial]) -> Iterator[list[Trial]]:
    """Each batch takes the number of runs that wastes the fewest lanes, but no more than a core's share of the work."""
    costs = {runs: chain.cost(runs) for runs in range(1, min(MOST_RUNS, len(trials)) + 1)}
    steps = [trial.steps + 1 for trial in trials]
    sums = [0, *accumulate(steps)]
    share = max(sums[-1] * min(cost / runs for runs, cost in costs.items()) / CORES, _WORTH_A_THREAD)
    start = 0
    while start < len(trials):
        most, dearest = len(trials) - start, share / steps[start]
        fitting = [runs for runs, cost in costs.items() if runs <= most and cost <= dearest]
        _, best = min([(costs[runs] / (sums[start + runs] - sums[start]), runs) for runs in fitting], default=(0, 1))
        yield trials[start : start + best]
        start += best
