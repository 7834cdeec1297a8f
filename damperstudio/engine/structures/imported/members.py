"""An imported building's members, with their weight and their strengths."""

import numpy as np

from damperstudio.engine.structures.framework import BEAM, BRACE, COLUMN, FrameHinges, Framework, GravityLoad
from damperstudio.engine.structures.imported.meshing import STEEP
from damperstudio.engine.structures.imported.solution import Solution
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.strengths import Strength, brace_strength, by_section, steel_strength, tabled_strength

# SAP2000 does not name its braces. A member is one if the sine of its slope is over this, and it is no column.
_LEAST_BRACE_SLOPE = 0.4


def framework_of(solution: Solution) -> Framework:
    meshing, description, mesh = solution.meshing, solution.description, solution.mesh
    names, slopes = [member.name for member in description.members], np.abs(mesh.beams.axes[:, 0, 2])
    is_brace = np.array([name.startswith(BRACE) for name in names], bool)[meshing.members]
    is_brace |= (description.program != "ETABS") & (slopes > _LEAST_BRACE_SLOPE) & (slopes <= STEEP)
    middles = mesh.positions[mesh.beams.nodes, 2].mean(axis=1) - description.tolerance
    supports = {
        description.joint_name(index): int(meshing.of_joint[index])
        for index, joint in enumerate(description.joints)
        if joint.restraints[2] or joint.springs[2]
    }
    return Framework(
        mesh=mesh,
        condensation=solution.condensation,
        free=solution.free,
        size=len(solution.mass),
        names=names,
        members=meshing.members,
        roles=np.where(is_brace, BRACE, np.where(slopes > STEEP, COLUMN, BEAM)),
        storeys=1 + np.searchsorted(description.elevations[1:-1], middles),
        supports=supports,
        load=GravityLoad(solution.weights(), *solution.loads.on_spans()),
    )


def hinges_of(building: ImportedBuilding, solution: Solution, framework: Framework) -> FrameHinges:
    """At a member's ends, and where a beam passes over a column or a column passes a floor. Raises ValueError."""
    table, nodes, members, roles = (
        by_section(building.plastic_moments),
        solution.mesh.beams.nodes,
        framework.members,
        framework.roles,
    )
    changes = np.diff(members, prepend=-1, append=-1) != 0
    at_ends = np.column_stack([changes[:-1], changes[1:]])
    at_ends |= (roles == BEAM)[:, None] & np.isin(nodes, nodes[roles == COLUMN])
    at_ends |= (roles == COLUMN)[:, None] & np.isin(
        nodes, np.concatenate([nodes[roles == BEAM].ravel(), *solution.floor_nodes])
    )

    def strength_of(element: int) -> Strength:
        section, role = solution.meshing.sections[element], roles[element]
        if role != BRACE and (row := table.get(section.name.upper())):
            return tabled_strength(row, role == COLUMN)
        if not (strength := building.steel_yield_strength(section.material)):
            return Strength()
        if role != BRACE:
            axial = framework.gravity_forces[element, 0] if role == COLUMN else None
            return steel_strength(section.shape, strength, axial) if building.steel_yields else Strength()
        if building.braces == "elastic":
            return Strength()
        length = solution.description.length_of(solution.description.members[members[element]])
        modulus = section.material.elastic_modulus
        return brace_strength(section.shape, strength, modulus, length * (building.braces == "buckle"))

    return FrameHinges(framework, strength_of, at_ends, building.hinge_hardening)
