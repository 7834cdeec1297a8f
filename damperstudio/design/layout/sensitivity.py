"""How the response would change if one group of places had another device, from a linear stand-in for the building.

Each device becomes the spring and dashpot that it equals at its deformation in the histories. The mean square of each
response is then an integral over frequency, under the suite's mean power spectrum, and a change to a few links is a
small update of it (Woodbury's identity). These are ratios to steer by. No result is taken from them.

Shapes have w frequencies, l links and c channels of ground motion.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from damperstudio.analysis.equivalent import linearised
from damperstudio.analysis.load_cases import LoadCase, Shaking
from damperstudio.design.layout.candidates import Candidates
from damperstudio.design.layout.requirements import Limited
from damperstudio.engine.assembly import assemble
from damperstudio.engine.materials import material_of
from damperstudio.engine.structures import structure_of
from damperstudio.model.dampers import Damper
from damperstudio.model.result import Tree

# The frequencies, as multiples of the first mode's.
_LOWEST, _HIGHEST, _FREQUENCIES = 0.3, 14.0, 128
# Strong shaking lasts some ten seconds, so a resonance never builds up in full. A decay of this rate, in 1/s, stands
# for that.
_DECAY = 0.12
_USUAL_CYCLE = 0.7  # of the peak deformation


class Changes(NamedTuple):
    """`gains` has, for each limited quantity, (rows, groups, devices): (σ now / σ with that change)² − 1.

    `terms` says which of that quantity's storeys, floors or places each row is of. A storey's drift has a row for each
    edge, and `shares` is each one's σ over the largest. `forces` (devices, places) are each device's likely peaks in N.
    """

    gains: dict[Limited, np.ndarray]
    terms: dict[Limited, np.ndarray]
    shares: dict[Limited, np.ndarray]
    forces: np.ndarray


class Sensitivity:
    """The bare buildings' response to the ground, and to each link's force, is found once."""

    def __init__(self, candidates: Candidates, shaking: Shaking, limited: Sequence[Limited], at_edges: bool) -> None:
        self.candidates, model = candidates, candidates.model
        self._everywhere = candidates.dampers(np.ones(len(candidates.places), int))
        system = self.system = linearised(assemble(model.buildings, self._everywhere), 0.01, 1, elastic_storeys=True)
        self._groups = {group.owner.name: group for group in system.groups if group.owner.table == "damper"}
        self.links = np.array(
            [
                self._groups[e.name].links.start + self._groups[e.name].places.tolist().index(p)
                for e, p in candidates.places
            ]
        )
        self._first = min(float(structure_of(building).frequencies[0]) for building in model.buildings)
        self._omega = np.geomspace(_LOWEST * self._first, _HIGHEST * system.highest_fundamental, _FREQUENCIES)
        s, n, count = (_DECAY + 1j * self._omega)[:, None, None], system.size, len(system.count)

        loading, root_power = system.shaking(*shaking.azimuths), np.sqrt(_power(shaking, self._omega))[:, None, None]
        loads = np.hstack([loading.forces.T, system.transformation.T * system.count])
        moved = np.linalg.solve(system.stiffness + s * system.damping + s**2 * np.diag(system.mass), loads)
        free, by_force = moved[..., :-count] * root_power, -moved[..., -count:]
        self._free_deformation = system.transformation @ free  # (w, l, c)
        self._give = system.joint_flexibility - system.transformation @ by_force  # (w, l, l)

        self._rows: dict[Limited, slice] = {}
        self._terms: dict[Limited, np.ndarray] = {}
        outputs = []
        for key in limited:
            if key[0] == "device":
                own = self._free_deformation[:, self.links], -self._give[:, self.links]
                terms = np.arange(len(self.links))
            elif key[0] == "acceleration":
                dofs = next(each.dofs for each in system.floors if (each.building, each.axis) == key[1:])
                own = s**2 * free[:, dofs] + loading.ground.T[dofs] * root_power, s**2 * by_force[:, dofs]
                terms = np.arange(dofs.stop - dofs.start)
            else:
                blocks = [system.recorders[rows] for rows in self._recorders(key, at_edges)]
                weights, terms = np.concatenate(blocks), np.tile(np.arange(len(blocks[0])), len(blocks))
                own = weights[:, :n] @ free, weights[:, :n] @ by_force + weights[:, n:]
            start = sum(len(each) for each in self._terms.values())
            self._rows[key], self._terms[key] = slice(start, start + len(terms)), terms
            outputs.append(own)
        self._free, self._by_force = (np.concatenate(each, axis=1) for each in zip(*outputs, strict=True))

    def _recorders(self, key: Limited, at_edges: bool) -> Sequence[slice]:
        if key[0] == "closing":
            return next(gap.recorders for gap in self.system.gaps if (gap.first, gap.second) == key[1:])
        floors = next(each for each in self.system.floors if (each.building, each.axis) == key[1:])
        if key[0] == "frame_shear":
            return [slice(start := floors.recorders["frame_shear"].start, start + 1)]
        return (at_edges and floors.drifts[1:]) or floors.drifts[:1]

    def changes(
        self, layout: np.ndarray, case: LoadCase, values: Tree, groups: Sequence[Sequence[int]], devices: np.ndarray
    ) -> Changes:
        """From a layout with these design `values` in a load case, if one of `groups` had one of `devices`."""
        amplitudes = {name: own["peak_deformation"] for name, own in values["dampers"].items()}
        now = self._stiffness(self.candidates.dampers(layout), case.bound, amplitudes)
        offered = np.array(
            [self._stiffness(self.candidates.dampers(0 * layout + each), case.bound, amplitudes) for each in devices]
        )
        spread = np.linalg.solve(
            np.eye(now.shape[1]) + self._give * now[:, None],
            np.concatenate([self._free_deformation, self._give], axis=2),
        )
        channels = self._free.shape[2]
        deformation, give = spread[..., :channels], spread[..., channels:]
        response = self._free + self._by_force @ (now[..., None] * deformation)
        by_extra_force = self._by_force - self._by_force @ (now[..., None] * give)
        squares = (np.abs(response) ** 2).sum(axis=(0, 2)) + 1e-300

        gains = np.empty((len(squares), len(groups), len(devices)))
        for number, group in enumerate(groups):
            own = self.links[list(group)]
            added = (offered[..., own] - now[:, own])[..., None]  # (devices, w, group, 1)
            extra = np.linalg.solve(np.eye(len(own)) + added * give[:, own][..., own], added * deformation[:, own])
            effect = by_extra_force[..., own]
            cross = (response.conj()[:, :, None] * effect[..., None]).transpose(1, 0, 2, 3).reshape(len(squares), -1)
            pairs = (effect.conj()[..., None] * effect[:, :, None]).transpose(1, 0, 2, 3).reshape(len(squares), -1)
            extras = extra.conj() @ extra.swapaxes(2, 3)
            after = 2 * cross @ extra.reshape(len(devices), -1).T + pairs @ extras.reshape(len(devices), -1).T
            gains[:, number] = squares[:, None] / np.maximum(squares[:, None] + after.real, 1e-3 * squares[:, None]) - 1

        shares = {}
        for key, rows in self._rows.items():
            largest = np.zeros(self._terms[key].max() + 1)
            np.maximum.at(largest, self._terms[key], squares[rows])
            shares[key] = np.sqrt(squares[rows] / largest[self._terms[key]])
        return Changes(
            {key: gains[rows] for key, rows in self._rows.items()},
            self._terms,
            shares,
            self._forces(now, offered, values),
        )

    def _forces(self, now: np.ndarray, offered: np.ndarray, values: Tree) -> np.ndarray:
        """(devices, places): the present peak force, in proportion to each device's stiffness at the first mode."""
        first = np.searchsorted(self._omega, self._first)
        force, travel = (self.candidates.gathered(values["dampers"], key) for key in ("peak_force", "peak_deformation"))
        linear = np.abs(now[first, self.links]) * travel
        known = linear * force > 0
        factors = np.full(len(force), np.median(force[known] / linear[known]) if known.any() else 1.0)
        factors[known] = force[known] / linear[known]
        return np.asarray(np.abs(offered[:, first, self.links]) * travel * factors)

    def _stiffness(self, dampers: Sequence[Damper], bound: str, amplitudes: Mapping[str, np.ndarray]) -> np.ndarray:
        """(w, l) in N/m, complex: of one device of each link, with its brace. Yielding storeys are elastic."""
        system, s = self.system, (_DECAY + 1j * self._omega)[:, None]
        stiffness = np.zeros((len(s), len(system.count)), complex)
        for group in (group for group in system.groups if group.owner.table == "building"):
            stiffness[:, group.links] = group.material.static_stiffness(group.brace)
        for damper in (each.at_bound(bound) for each in dampers if each.present().any()):
            group, places = self._groups[damper.name], damper.places()
            links = group.links.start + np.searchsorted(group.places, places)
            law, brace = material_of(damper, places), damper.brace_flexibility()[places]
            amplitude = np.maximum(_USUAL_CYCLE * amplitudes[damper.name][places], 1e-6)
            secant = law.complex_stiffness(amplitude, self._first, brace)
            if law.is_viscous or law.is_linear:
                alone = secant / (1 - brace * secant)
                alone = alone.real * law.is_linear + s * alone.imag / self._first
                stiffness[:, links] = alone / (1 + brace * alone)
            else:
                stiffness[:, links] = secant
        return stiffness


def _power(shaking: Shaking, omega: np.ndarray) -> np.ndarray:
    """(w,): the suite's power in a band around each frequency, to any scale."""
    total = np.zeros(len(omega))
    for run in shaking.runs:
        dt, values = run.signal.dt, run.signal.values
        size = 1 << max(len(values), int(200 / dt / omega[0]) // 4).bit_length()
        running = np.cumsum((np.abs(dt * np.fft.rfft(values, size, axis=0)) ** 2).mean(axis=1)) / (size * dt)
        below, above = (
            np.interp(share * omega, 2 * np.pi * np.fft.rfftfreq(size, dt), running) for share in (0.87, 1.15)
        )
        total += above - below
    return total / (total.max() or 1) + 1e-12
