"""A building's hinges, as the arguments that resources/opensees/members.py takes."""

from collections.abc import Iterator

import numpy as np

from damperstudio.engine.structures.base import MemberGrid, Structure

_RIGID = 1000
HINGE_NOTE = f"until it yields, a spring of {_RIGID} times its member's stiffness stands in for each rigid hinge."
# A hinge with no hardening keeps this share of its member's stiffness.
_LEAST_HARDENING = 1e-5
# For each basic force: the section's force and its place. At end i, the section's moment is the opposite of ours.
_SECTIONS = {0: ("P", 0.5), 2: ("Mz", 0.0), 3: ("Mz", 1.0), 4: ("My", 0.0), 5: ("My", 1.0)}


def hinge_rows(structure: Structure) -> dict[int, list[tuple[object, ...]]]:
    """By element: `hinges`, for `beam_column`."""
    rows: dict[int, list[tuple[object, ...]]] = {}
    if not (hinges := structure.hinges):
        return rows
    laws, stiffness, scales = hinges.set, hinges.framework.mesh.beams.basic_stiffness, hinges.selection.data
    for k, (element, force) in enumerate(zip(hinges.elements.tolist(), hinges.forces.tolist(), strict=True)):
        (name, place), own = _SECTIONS[force], stiffness[element, force, force]
        sign, hardening = 1 if place else -1, max(laws.hardening[k] / scales[k] ** 2, _LEAST_HARDENING * own)
        strengths, gravity = laws.strength[k, ::sign] / scales[k], sign * laws.gravity[k] / scales[k]
        law = *strengths, _RIGID * own, hardening, gravity, int(laws.peak_oriented[k])
        rows.setdefault(element, []).append((name, place, *law))
    return rows


def hinged_members(structure: Structure, grid: MemberGrid) -> Iterator[tuple[object, ...]]:
    """Of a regular frame: each one's two joints, as (floor, x, y), and then the arguments of `beam_column`."""
    beams, shape = structure.framework.mesh.beams, (len(grid.columns) + 1, len(grid.x), len(grid.y))
    for element, hinges in hinge_rows(structure).items():
        joints = (tuple(map(int, np.unravel_index(node, shape))) for node in beams.nodes[element])
        own = beams.rigidities[element]
        # A beam's floor keeps it from stretching and from bending in plan, and nothing deforms in shear.
        axial = own[0] or own[5]
        yield (
            *joints,
            beams.axes[element, 2],
            [axial, 1e6 * axial, 1e6 * axial, own[3], own[4] or own[5], own[5]],
            [],
            [],
            hinges,
        )
