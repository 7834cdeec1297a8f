"""Chooses a device for each group of places, at the least price, as a mixed-integer linear program.

There is a yes-or-no variable for each group and device, and one for each device that says whether its type is ordered.
The last variable is how far the limits are missed, which costs far more than any device.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from damperstudio.design.layout.candidates import Candidates

_MISS_PENALTY = 30.0  # against the present layout's price, for a miss of 1 in the squares of the utilisations
# The program only steers, so it is not solved to the end. A limit on nodes, unlike one on time, gives one answer.
_OPTIONS = {"mip_rel_gap": 0.015, "node_limit": 20}


class Step(NamedTuple):
    """One choice to make. The arrays are (groups, devices), after any first axis."""

    groups: Sequence[Sequence[int]]
    devices: np.ndarray  # their positions in the offer; the first is 0
    kept: np.ndarray  # (devices,) those that stay on offer, whichever types look best
    allowed: np.ndarray
    prices: np.ndarray  # as shares of the present layout's
    type_price: float
    gains: np.ndarray  # (limits, groups, devices): their sum over the choices must reach `wanted`
    wanted: np.ndarray  # (limits,)
    moves: np.ndarray  # the changes of total size, whose sum must stay within 1


def selected(candidates: Candidates, step: Step, rules: Collection[str]) -> np.ndarray | None:
    """The layout, (places,); or None if the rules and the step leave none."""
    study, (group, device) = candidates.study, np.nonzero(step.allowed)
    choices, types = len(group), len(step.devices)
    in_group = group == np.arange(len(step.groups))[:, None]
    owner = np.empty(len(candidates.places), int)
    for number, places in enumerate(step.groups):
        owner[list(places)] = number
    occupied = 1.0 * (in_group[owner] & (device > 0))  # (places, choices)

    def rows(on_choices: np.ndarray, low: object, high: object, on_miss: float = 0.0) -> LinearConstraint:
        rest = np.tile(np.r_[np.zeros(types), on_miss], (len(on_choices), 1))
        return LinearConstraint(sparse.csr_array(np.hstack([on_choices, rest])), low, high)

    reachable = np.where(step.allowed, step.gains, np.inf).min(axis=2).sum(axis=1) < step.wanted
    gains = step.gains[reachable][:, group, device]
    constraints = [
        rows(in_group, 1, 1),
        rows(np.where(np.abs(gains) > 1e-4, gains, 0), step.wanted[reachable], np.inf, on_miss=1.0),
        rows(step.moves[None, group, device], 0, 1),
    ]
    sizes = candidates.offer.sizes[step.devices]
    if len(apart := np.argwhere((sizes[:, None] > 0) & (sizes[:, None] < study.negligible * sizes))):
        together = np.eye(types)[apart].sum(axis=1)
        constraints.append(LinearConstraint(np.pad(together, ((0, 0), (choices, 1))), ub=1))
    if "distinct_sizes" in rules or step.type_price or len(apart):
        ordered = sparse.csr_array((-np.ones(choices), (np.arange(choices), device)), shape=(choices, types + 1))
        constraints.append(
            LinearConstraint(sparse.hstack([sparse.eye_array(choices), ordered], "csr")[device > 0], ub=0)
        )
    if "distinct_sizes" in rules:
        constraints.append(
            LinearConstraint(np.r_[np.zeros(choices + 1), np.ones(types - 1), 0], ub=study.distinct_sizes)
        )
    if "least_per_storey" in rules:
        counts = np.array([candidates.counts[own] @ occupied[own] for own in candidates.storeys])
        constraints.append(rows(counts, [candidates.least_in(own) for own in candidates.storeys], np.inf))
    if "no_gaps" in rules and candidates.stacks:
        constraints.append(
            rows(np.array([occupied[up] - occupied[down].sum(axis=0) for up, down in candidates.stacks]), -np.inf, 0)
        )
    if study.total_limit:
        totals = candidates.counts @ occupied * sizes[device]
        constraints.append(rows(totals[None] / study.total_limit, 0, 1))

    def solve(usable: np.ndarray, whole_devices: bool) -> np.ndarray | None:
        found: np.ndarray | None = milp(
            np.r_[
                step.prices[group, device],
                0,
                np.full(types - 1, step.type_price * (1 if whole_devices else 0.3)),
                _MISS_PENALTY,
            ],
            integrality=np.r_[np.full(choices, whole_devices), np.ones(types), 0],
            bounds=Bounds(0, np.r_[usable[device], usable, np.inf]),
            constraints=[each for each in constraints if each.A.shape[0]],
            options=dict(_OPTIONS),
        ).x
        return found

    # The types are chosen first, as if a place could have parts of several. That is six times as quick as all at once.
    # Parts of large devices flatter a short list, so a type has only some of its price here.
    if (parts := solve(np.ones(types), whole_devices=False)) is None:
        return None
    usable = np.bincount(device, parts[:choices], types) > 1e-6
    usable[0] = True
    if (answer := solve(usable | step.kept, whole_devices=True)) is None:
        return None
    return np.asarray(step.devices[device[(in_group * answer[:choices]).argmax(axis=1)]][owner])
