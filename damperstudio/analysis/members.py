"""Envelopes of the members' forces and the reactions, with the scheme and without, and the dampers' connections."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.analysis.cautions import WITH_NO_DAMPERS, cautions, under_record
from damperstudio.analysis.excitation import azimuths, excitations
from damperstudio.analysis.history import combined
from damperstudio.analysis.result_builder import ResultBuilder
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control, SolverError
from damperstudio.engine.member_forces import MemberForces
from damperstudio.engine.response import Response
from damperstudio.engine.solve import resampled, responses
from damperstudio.engine.structures import structure_of
from damperstudio.engine.system import Case, System
from damperstudio.language import message
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import BOUNDS, Damper, StoreyDamper
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.members import MEMBER_FORCES, REACTIONS, MembersStudy

# A force's growth is measured against its bare value, or this share of the largest in members of its kind.
_SMALL, _MOST_GROWN = 0.25, 10


def run(inputs: Model, control: Control) -> Result:
    """Answers a study of member forces. The scheme's are at the worst of any bounds."""
    study, notices = cast(MembersStudy, inputs.studies[0]), list[Notice]()
    bounds = BOUNDS if study.bounds and inputs.dampers else BOUNDS[:1]
    layouts = [tuple(damper.at_bound(bound) for damper in inputs.dampers) for bound in bounds]
    layouts += [()] * bool(inputs.dampers)
    total = len(layouts) * len(inputs.records) // (1 + (study.components == "pairs"))
    suites: list[Tree | None] = []
    for dampers in layouts:
        trees = []
        for tree in _runs(inputs, dampers, notices, control):
            trees.append(tree)
            control.report(len(suites) * total // len(layouts) + len(trees), total)
        suites.append(combined(trees)[study.combine == "max"] if all(trees) else None)
    numbers = combined([tree for tree in suites[: len(bounds)] if tree])[1]
    bare = suites[-1] if inputs.dampers else None
    for name, own in numbers["buildings"].items():
        framework = structure_of(inputs.building(name)).framework
        members, first = np.unique(framework.members, return_index=True)
        roles = framework.roles[first]
        if bare:
            own["bare"] = bare["buildings"][name]
            own["most_grown"] = _most_grown(own["members"], own["bare"]["members"], roles)
        names = [framework.names[member] for member in members]
        own["members"] = {"name": names, "role": roles.tolist(), "storey": framework.storeys[first], **own["members"]}
        own["reactions"] = {"name": list(framework.supports), **own["reactions"]}
    notices += [
        Notice(damper.ref, message("acts on the floors and not between joints, so its force is in no member here"))
        for damper in inputs.dampers
        if damper.building in numbers["buildings"] and _joints(damper) is None
    ]
    return Result(inputs, numbers, notices=tuple(dict.fromkeys(notices)))


def _joints(damper: Damper) -> StoreyDamper | None:
    """The entry, if its devices lie between joints."""
    return damper if isinstance(damper, StoreyDamper) and (damper.bay or damper.points) else None


class _Frame:
    """One building with members, in one system."""

    def __init__(self, building: Building, system: System, dampers: tuple[Damper, ...]) -> None:
        self.name, self._system, structure = building.name, system, structure_of(building)
        start = next(floors.dofs.start for floors in system.floors if floors.building == building.name)
        self._dofs = slice(start, start + len(structure.mass))
        entries = {d.ref: own for d in dampers if d.building == building.name and (own := _joints(d))}
        groups = [group for group in system.groups if group.owner in entries]
        self.links = np.concatenate([np.zeros(0, int), *(np.r_[group.links] for group in groups)])
        pairs = [structure.attachment(entries[group.owner], group.places).joints for group in groups]
        joints = np.concatenate([np.zeros((0, 2), int), *(each for each in pairs if each is not None)])
        spans = np.diff(structure.framework.mesh.positions[joints], axis=1)[:, 0]
        self.sines = np.abs(spans[:, 2]) / np.linalg.norm(spans, axis=1)
        self._forces = MemberForces(structure.framework, structure.hinges, joints)
        self._members = np.unique(structure.framework.members)

    def envelopes(self, response: Response) -> Tree:
        system, histories, rotations = self._system, response.histories, response.rotations
        assert histories
        yielded, turns = np.zeros(0, int), np.zeros((len(histories.force), 0))
        if system.hinges and rotations and rotations.history is not None and self.name in system.hinges.sets:
            own = system.hinges.slices[self.name]
            is_own = (rotations.yielded >= own.start) & (rotations.yielded < own.stop)
            yielded, turns = rotations.yielded[is_own] - own.start, rotations.history[:, is_own]
        forces = (histories.force * system.count)[:, self.links]
        members, reactions = self._forces.envelopes(histories.displacement[:, self._dofs], forces, yielded, turns)
        return {
            "members": dict(zip(MEMBER_FORCES, members[:, self._members], strict=True)),
            "reactions": dict(zip(REACTIONS, reactions, strict=True)),
        }


def _runs(inputs: Model, dampers: tuple[Damper, ...], notices: list[Notice], control: Control) -> Iterator[Tree]:
    """The envelopes under each record. They are empty if the bare building collapses beside a scheme."""
    study, system = cast(MembersStudy, inputs.studies[0]), assemble(inputs.buildings, dampers)
    frames = [_Frame(building, system, dampers) for building in inputs.buildings if building.has_members]
    applied, builder = excitations(inputs.records, study.components == "pairs"), ResultBuilder(system, dampers)
    cases = [Case(system, resampled(each.signal, system)) for each in applied]
    is_baseline, sines = bool(inputs.dampers and not dampers), np.zeros(len(system.count))
    for damper in dampers:
        for group in (
            group for group in system.groups if group.owner == damper.ref and isinstance(damper, StoreyDamper)
        ):
            sines[group.links] = np.abs(np.sin(np.radians(damper.each("angle")[group.places])))
    for frame in frames:
        sines[frame.links] = frame.sines
    try:
        for index, response in responses(cases, system.shaking(*azimuths(study)), True, control, False, is_baseline):
            words = cautions(system, response, WITH_NO_DAMPERS if is_baseline else "")
            notices += [Notice(applied[index].source, each) for each in words]
            axial = response.force * system.count
            forces = {"axial": axial, "horizontal": axial * np.sqrt(1 - sines**2), "vertical": axial * sines}
            buildings = {frame.name: frame.envelopes(response) for frame in frames}
            yield {} if response.collapse else {"buildings": buildings, "connections": builder.by_damper(forces)}
    except SolverError as error:
        if error.run is None:
            raise
        raise under_record(applied[error.run].name, "", error) from None


def _most_grown(scheme: Tree, bare: Tree, roles: np.ndarray) -> Tree:
    """The members whose demand grows most, the first first: each one's position, the force, and its growth."""
    after, before = (np.array([tree[key] for key in MEMBER_FORCES]) for tree in (scheme, bare))
    scale = before.copy()
    for own in (roles == role for role in np.unique(roles)):
        # Tension goes with compression, and each weak-axis force with its strong one.
        largest = before[:, own].max(axis=1).reshape(3, 2).max(axis=1).repeat(2)
        scale[:, own] = np.maximum(before[:, own], _SMALL * largest[:, None] + 1)
    growth = (after - before) / scale
    order = np.argsort(-growth.max(axis=0).round(6), kind="stable")[:_MOST_GROWN]
    forces = [list(MEMBER_FORCES)[k] for k in growth.argmax(axis=0)[order]]
    return {"member": order, "force": forces, "growth": growth.max(axis=0)[order]}
