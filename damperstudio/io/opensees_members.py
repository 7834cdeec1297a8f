"""An imported building's part of an OpenSeesPy script: its mesh as data, for resources/opensees/members.py."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from damperstudio.engine.elements.constraints import IN_PLANE, transformation
from damperstudio.engine.elements.mesh import Springs
from damperstudio.engine.structures.base import Structure
from damperstudio.engine.structures.imported.coordinates import as_matrix
from damperstudio.engine.structures.imported.drifts import column_lines, height_factors
from damperstudio.engine.structures.imported.solution import Solution
from damperstudio.io.opensees_hinges import hinge_rows
from damperstudio.io.opensees_text import literal, rows_of

# The share of a stiffness that stands in for none; and a spring, in N/m, that stands in for a tie.
_SOFT, _STIFF = 1e-9, 1e14


class MeshScript:
    """`floors` has the master node of each level that is rigid, and otherwise None. `notes` say what OpenSees lacks."""

    def __init__(self, structure: Structure, solution: Solution) -> None:
        self._structure, self._solution, self.notes = structure, solution, list[str]()
        positions, self.floors = solution.mesh.positions.copy(), list[int | None]()
        for level, is_rigid in enumerate(solution.is_rigid):
            own = [each for each in solution.mesh.diaphragms if solution.levels[each.master] == level]
            main = max(own, key=lambda each: (solution.masses[each.nodes].sum(), len(each.nodes)), default=None)
            self.floors.append(main.master if main and is_rigid else None)
            if main and is_rigid:
                positions[main.master, :2] = solution.centres[level]
        self._mesh = replace(solution.mesh, positions=positions)
        self._transformation, self._independent = transformation(self._mesh)

    @property
    def is_large(self) -> bool:
        """Whether a sparse solver is likely to beat a banded one."""
        return len(self._independent) > 3000

    def lines(self, number: int, alpha: float, beta: float) -> Iterator[str]:
        """They leave the joints in j<number>, and the floors in b<number>."""
        nodes, (held, stiff) = f"j{number}", self._supports()
        offset, masses = [*self._structure.building.origin, 0], self._solution.moving
        rows = (
            (*position, tuple((np.flatnonzero(~own) + 1).tolist()), *(mass if mass.any() else ()))
            for position, own, mass in zip(self._mesh.positions + offset, held, masses, strict=True)
        )
        yield from rows_of("rows", rows)
        yield from rows_of("diaphragms", ((master, own.tolist()) for master, own in self._mesh.diaphragms))
        yield f"j = {nodes} = joints(rows, diaphragms)"
        yield from rows_of("rows", self._beams())
        yield "elements = [beam_column(j[first], j[second], *rest) for first, second, *rest in rows]"
        sections: dict[tuple[float, ...], int] = {}
        yield from rows_of("rows", list(self._shells(sections)))
        yield from rows_of("sections", sections)
        yield "sections = [shell_section(*each) for each in sections]"
        yield "elements += [shell(sections[k], *(j[corner] for corner in corners)) for k, *corners in rows]"
        springs = "spring(None if first < 0 else j[first], j[second], *rest) for first, second, *rest in rows"
        yield from rows_of("rows", self._elastic_springs())
        yield f"elements += [{springs}]"
        yield f"rayleigh(j, elements, alpha={literal(alpha)}, beta={literal(beta)})"
        yield "# Ties, and P-delta as a spring of N/L along each member. These have no damping."
        geometric = (row for each in self._solution.geometric for row in _spring_rows(each))
        yield from rows_of("rows", (*stiff, *self._ties(), *geometric))
        yield f"[{springs}]"
        floors = ", ".join("None" if master is None else f"j[{master}]" for master in self.floors[1:])
        base = (
            f"node(0.0, 0.0, {literal(self._mesh.positions[:, 2].min())})"
            if self.floors[0] is None
            else f"j[{self.floors[0]}]"
        )
        yield f"b{number} = [{base}, {floors}]"

    def _supports(self) -> tuple[np.ndarray, list[tuple[object, ...]]]:
        """(nodes, 6) what is fixed; and stiff springs for the supports on a diaphragm that is not wholly held."""
        mesh = self._mesh
        is_free = (np.diff(self._transformation.indptr) > 0).reshape(-1, 6)
        held, attached, tied = mesh.restraints.copy(), np.zeros(len(is_free), bool), np.zeros(is_free.shape, bool)
        for nodes in (
            mesh.beams.nodes,
            *(each.nodes for each in mesh.shells),
            *(np.array(tie.joints) for tie in mesh.ties),
        ):
            attached[nodes] = True
        held[~attached] = True
        stiff: list[tuple[object, ...]] = []
        for master, nodes in mesh.diaphragms:
            # OpenSees' joints do not follow a master that is only partly held, as in a plane frame.
            is_free[master, IN_PLANE] = is_free[master].any()
            held[master], tied[np.ix_(nodes, np.array(IN_PLANE))] = ~is_free[master], True
            for node, dof in np.argwhere(mesh.restraints[nodes] & tied[nodes] & is_free[master]).tolist():
                stiff.append((-1, int(nodes[node]), {dof + 1: _STIFF}))
        return held & ~tied, stiff

    def _beams(self) -> Iterator[tuple[object, ...]]:
        beams, hinges = self._mesh.beams, hinge_rows(self._structure)
        assert beams.releases is not None and beams.rigid_lengths is not None and beams.offsets is not None
        # Rigid zones stretch and twist with the rest.
        rigidities, share = beams.rigidities.copy(), beams.flexible_lengths / beams.lengths
        rigidities[:, [0, 3]] *= share[:, None]
        rigidities[:, 1:3] = np.where(rigidities[:, 1:3] > 0, rigidities[:, 1:3], 1e6 * rigidities[:, :1])
        rigidities = np.maximum(rigidities, _SOFT * rigidities[:, 3:].max(axis=1, keepdims=True))
        arms = beams.offsets + (beams.rigid_lengths * [1, -1])[..., None] * beams.axes[:, None, 0]
        elements = zip(beams.nodes.tolist(), beams.axes, rigidities, arms, beams.releases, strict=True)
        for k, ((first, second), axes, own, arm, ends) in enumerate(elements):
            springs = [end if np.isfinite(end) else None for end in ends] if np.isfinite(ends).any() else []
            yield (
                first,
                second,
                axes[2],
                own,
                arm.ravel() if arm.any() else [],
                springs,
                *([hinges[k]] if k in hinges else []),
            )

    def _shells(self, sections: dict[tuple[float, ...], int]) -> Iterator[tuple[int, ...]]:
        areas = self._solution.description.areas
        for shells, which in zip(self._mesh.shells, self._solution.meshing.shell_areas, strict=True):
            for corners, section in zip(shells.nodes.tolist(), (areas[k].section for k in which), strict=True):
                assert section
                factors, material = section.modifiers, section.material
                if len(set(factors[:3])) > 1 or len(set(factors[3:6])) > 1 or section.is_thick:
                    self.notes.append(
                        f"section {section.name} is thin here, with one modifier in its plane and one in bending."
                    )
                thickness = section.membrane_thickness or section.bending_thickness
                in_plane = max(float(np.mean(factors[:3])) * bool(section.membrane_thickness), 1e-6)
                bending = float(np.mean(factors[3:6])) * (section.bending_thickness / thickness) ** 3 / in_plane
                key = material.elastic_modulus * in_plane, material.poisson, thickness, bending
                yield sections.setdefault(key, len(sections)), *corners

    def _elastic_springs(self) -> Iterator[tuple[object, ...]]:
        for springs in self._mesh.springs:
            yield from _spring_rows(springs)
        turning = self._mesh.rotational_springs
        assert turning is not None
        for node in np.flatnonzero(turning.any(axis=1)).tolist():
            yield -1, node, {4 + k: each for k, each in enumerate(turning[node]) if each}

    def _ties(self) -> Iterator[tuple[object, ...]]:
        for (first, *others), motions in self._mesh.ties:
            if motions is None:
                self.notes.append(
                    "the joints of a rigid body only share their motion here, with no lever between them."
                )
            yield from (
                (first, other, {k + 1: _STIFF for k in range(6) if not motions or motions[k]}) for other in others
            )

    def gauges(self, name: str, number: int) -> Iterator[str]:
        """The weights that give each storey's drift at the mass centre, and its column lines."""
        structure, solution = self._structure, self._solution
        on_independent = as_matrix(solution.coordinates, self._mesh.size).T @ self._transformation
        for axis in structure.building.axes:
            drifts = sparse.csr_array(structure.centre_drift(axis).round(12)) @ on_independent
            terms = (
                [
                    (*divmod(int(dof), 6), weight)
                    for dof, weight in zip(self._independent[row.indices], row.data, strict=True)
                    if abs(weight) > 1e-9
                ]
                for row in (drifts[[k]] for k in range(drifts.shape[0]))
            )
            yield from rows_of("rows", terms)
            weights = f"[[(j{number}[n], dof + 1, weight) for n, dof, weight in row] for row in rows]"
            yield f"drifts[{literal(name)}, {literal(axis)}] = {weights}"
        lines = (
            [(*pair, factor) for pair, factor in zip(pairs.tolist(), height_factors(solution, n, pairs), strict=True)]
            for n, pairs in enumerate(column_lines(solution))
        )
        yield from rows_of("rows", lines)
        yield f"columns[{literal(name)}] = [[(j{number}[a], j{number}[b], k) for a, b, k in row] for row in rows]"


def _spring_rows(springs: Springs) -> Iterator[tuple[object, ...]]:
    """Each along its own principal axes."""
    for (first, second), matrix in zip(springs.nodes.tolist(), springs.stiffness, strict=True):
        is_diagonal = np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal())
        values, vectors = (matrix.diagonal(), None) if is_diagonal else np.linalg.eigh(matrix)
        if own := {k + 1: each for k, each in enumerate(values) if abs(each) > 1e-12 * np.abs(values).max()}:
            yield first, second, own, () if vectors is None else vectors.T[:2].ravel()
