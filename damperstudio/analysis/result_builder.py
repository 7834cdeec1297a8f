"""Turns a solver's arrays, which run over degrees of freedom and links, into results by building and damper."""

from functools import cached_property

import numpy as np

from damperstudio.engine.materials.bilinear import Bilinear
from damperstudio.engine.response import Histories, Response
from damperstudio.engine.system import Floors, LinkGroup, System
from damperstudio.model.dampers import Damper
from damperstudio.model.result import Tree

_BY_STOREY = ("drift", "shear", "frame_shear")


class ResultBuilder:
    """Builds the results of one system, in SI, under the names of docs/studies.md."""

    def __init__(self, system: System, dampers: tuple[Damper, ...]) -> None:
        self.system, self.dampers = system, dampers
        self._groups = {group.owner.name: group for group in system.groups if group.owner.table == "damper"}
        self._levels = {damper.name: len(damper.levels) for damper in dampers}
        # A link's ductility is its stroke times this.
        self._per_yield = np.zeros(len(system.count))
        self._steel = set()
        self._storeys: dict[tuple[str, str], list[LinkGroup]] = {}
        for group in system.groups:
            if isinstance(group.material, Bilinear):
                self._per_yield[group.links] = group.material.stiffness / group.material.yield_force
                if group.owner.table == "damper":
                    self._steel.add(group.owner.name)
                else:
                    first = system.transformation[group.links.start]
                    along = next(floors for floors in system.floors if first[floors.dofs].any())
                    self._storeys.setdefault((along.building, along.axis), []).append(group)

    def peaks(self, response: Response, residual: bool = True) -> Tree:
        """The peaks of one run: (storeys,) for each building and axis, and (levels,) for each damper entry.

        With `residual`, a nonlinear system's residual drifts are found too.
        """
        ductility = response.stroke * self._per_yield
        residual &= not self.system.is_linear
        hinges, rotations, last = self.system.hinges, response.rotations, response.last
        effects = (rotations.last @ hinges.effects)[: len(last)] if hinges and rotations else 0 * last
        left = np.abs(self._residual_drifts @ np.r_[last, effects]).round(12) if residual else None
        buildings: Tree = {}
        for floors in self.system.floors:
            peaks = buildings.setdefault(floors.building, {})[floors.axis] = self._floor_peaks(floors, response)
            if left is not None:
                peaks["residual_drift"] = left[floors.dofs]
            if hinges and floors.building in hinges.sets and floors.axis != "twist":
                peaks["frame_share"] = peaks["peak_frame_shear"][0] / max(peaks["peak_shear"][0], 1.0)
            for group in self._storeys.get((floors.building, floors.axis), ()):
                largest = peaks.setdefault("ductility", np.zeros(len(floors.heights)))
                largest[group.places] = np.maximum(largest[group.places], ductility[group.links])
        by_link = {
            "peak_force": response.force,
            "peak_deformation": response.deformation,
            "peak_stroke": response.stroke,
            "peak_velocity": response.velocity,
            "energy": response.work,
        }
        dampers = self.by_damper(by_link)
        for name, (places, rows) in self.system.empty_places.items():
            dampers[name]["peak_deformation"][places] = response.recorded[rows]
        for name in self._steel:
            dampers[name] |= self._spread(name, {"ductility": ductility, "plastic_deformation": response.plastic})
        tree: Tree = {"buildings": buildings, "dampers": dampers, "energy": response.energy}
        if hinges and rotations:
            tree["hinges"] = {name: {"peak_rotation": rotations.peak[own]} for name, own in hinges.slices.items()}
        if any(floors.can_collapse for floors in self.system.floors):
            tree["collapsed"] = float(bool(response.collapse) or self.system.collapses(response.recorded))
        for gap in self.system.gaps:
            known = {} if gap.width is None else {"gap": gap.width}
            tree.setdefault("gaps", {}).setdefault(gap.first, {})[gap.second] = {
                "peak_closing": gap.closing(response.recorded),
                **known,
            }
        return tree

    def _floor_peaks(self, floors: Floors, response: Response) -> Tree:
        """One building's peaks along one axis, each (storeys,). The drift ratio is at the worst edge."""
        peaks = {
            "peak_displacement": response.displacement[floors.dofs],
            "peak_acceleration": response.acceleration[floors.dofs],
            **{f"peak_{name}": response.recorded[floors.recorders[name]] for name in _BY_STOREY},
        }
        if floors.axis != "twist":
            worst = floors.worst_drift(response.recorded)
            peaks["peak_drift_ratio"] = worst / floors.heights
            if len(floors.drifts) > 1:
                peaks["peak_edge_drift"] = worst
        return peaks

    @cached_property
    def _residual_drifts(self) -> np.ndarray:
        """(n, 2n + 2l): weights on the last [u, f, Aᵀθ, Lᵀθ] that give each storey's drift at rest.

        Dashpots relax to nothing, and whatever yields or slips unloads along its initial stiffness.
        """
        system = self.system
        n = system.size
        locked, holds = np.zeros(len(system.count)), np.zeros(len(system.count))
        for group in system.groups:
            locked[group.links] = group.material.static_stiffness(group.brace)
            holds[group.links] = not group.material.is_linear and locked[group.links].any()
        # At rest, K u + Bᵀ f = Aᵀθ. Each link has f = locked · its deformation, plus for one that holds, what it had
        # beyond that at the end.
        spread, joints = system.transformation.T * system.count, system.joint_flexibility
        give = np.eye(len(locked)) + locked[:, None] * joints
        beyond = holds[:, None] * np.concatenate([-locked[:, None] * system.transformation, give], axis=1)
        if joints.any():
            spread = np.linalg.solve(give.T, spread.T).T
        loads = np.hstack([-spread @ beyond, np.eye(n), -spread * (1 - holds) * locked])
        resting = np.linalg.solve(system.stiffness + (spread * locked) @ system.transformation, loads)
        drifts = np.zeros((n, n))
        for floors in system.floors:
            drifts[floors.dofs] = system.recorders[floors.recorders["drift"], :n]
        return drifts @ resting

    def histories(self, histories: Histories) -> Tree:
        """The histories of one run, each (samples, storeys) or (samples, levels), in single precision."""
        system, state = self.system, (histories.displacement, histories.force, histories.effects)
        buildings: Tree = {}
        for floors in system.floors:
            series = {
                "displacement": histories.displacement[:, floors.dofs],
                "acceleration": histories.acceleration[:, floors.dofs],
                **{name: system.recorded(*state, floors.recorders[name]) for name in _BY_STOREY},
            }
            buildings.setdefault(floors.building, {})[floors.axis] = _single(series)
        stroke = histories.displacement @ system.transformation.T - histories.force @ system.flexibility.T
        if histories.effects is not None:
            stroke += histories.effects[:, system.size : system.size + len(system.count)]
        deformation = stroke + histories.force * system.braces
        return {
            "dt": histories.dt,
            "buildings": buildings,
            "dampers": self.by_damper(
                _single({"force": histories.force, "deformation": deformation, "stroke": stroke})
            ),
            "energy": _single(histories.energy),
        }

    def by_damper(self, by_link: dict[str, np.ndarray]) -> Tree:
        """Splits arrays (..., l) over links into arrays (..., levels) for each entry, with zero for no device."""
        return {name: self._spread(name, by_link) for name in self._levels}

    def _spread(self, name: str, by_link: dict[str, np.ndarray]) -> Tree:
        """`by_damper` for one entry."""
        group, levels = self._groups.get(name), self._levels[name]
        if group and len(group.places) == levels:
            return {key: values[..., group.links] for key, values in by_link.items()}
        spread = {key: np.zeros((*values.shape[:-1], levels), values.dtype) for key, values in by_link.items()}
        if group:
            for key, values in by_link.items():
                spread[key][..., group.places] = values[..., group.links]
        return spread


def _single(series: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {name: values.astype(np.float32) for name, values in series.items()}
