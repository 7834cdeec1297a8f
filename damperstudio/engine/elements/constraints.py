"""Supports, rigid diaphragms and ties, as a transformation from the degrees of freedom that stay independent."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from damperstudio.engine.elements.mesh import Mesh, rigid_motion

IN_PLANE = (0, 1, 5)  # the degrees of freedom that a diaphragm ties
_CANCELLED = 1e-9


def transformation(mesh: Mesh) -> tuple[sparse.csr_array, np.ndarray]:
    """T, (6 · nodes, independent), which gives every displacement; and which of those the independent ones are."""
    tied, follows = _following_diaphragms(mesh)
    held = mesh.restraints.ravel()
    independent = np.flatnonzero(~held & ~tied)
    matrix = follows[:, independent]
    # A support on a diaphragm holds the diaphragm.
    supported = np.flatnonzero(held & tied)
    equations = sparse.vstack([matrix[supported], *(rows @ matrix for rows in _ties(mesh))], format="csr")
    if equations.nnz:
        solution, kept = _null_space(equations)
        matrix, independent = matrix @ solution, independent[kept]
        matrix = sparse.diags_array((~held).astype(float)) @ matrix
    matrix.eliminate_zeros()
    return matrix.tocsr(), independent


def _following_diaphragms(mesh: Mesh) -> tuple[np.ndarray, sparse.csr_array]:
    """Which degrees of freedom follow a master, and the square matrix that gives them all from the others."""
    tied = np.zeros(mesh.size, bool)
    rows, columns, weights = [], [], []
    for master, nodes in mesh.diaphragms:
        x, y = (mesh.positions[nodes, :2] - mesh.positions[master, :2]).T
        for dof, source, weight in ((0, 0, 1), (1, 1, 1), (5, 5, 1), (0, 5, -y), (1, 5, x)):
            tied[6 * nodes + dof] = True
            rows.append(6 * nodes + dof)
            columns.append(np.full(len(nodes), 6 * master + source))
            weights.append(weight + 0 * x)
    own = np.flatnonzero(~tied)
    entries = (
        np.concatenate([np.ones(len(own)), *weights]),
        (np.concatenate([own, *rows]), np.concatenate([own, *columns])),
    )
    return tied, sparse.csr_array(entries, shape=(mesh.size, mesh.size))


def _ties(mesh: Mesh) -> Iterator[sparse.csr_array]:
    """For each tie, the equations (k, 6 · nodes) whose left sides must be zero."""
    for (first, *others), motions in mesh.ties:
        nodes, which = np.array(others, int), np.flatnonzero(motions or [True] * 6)
        arms = (mesh.positions[nodes] - mesh.positions[first]) * (motions is None)
        following = sparse.csr_array(rigid_motion(arms)[:, which].reshape(-1, 6))
        every = sparse.eye_array(mesh.size, format="csr")
        yield every[(6 * nodes[:, None] + which).ravel()] - following @ every[6 * first + np.arange(6)]


def _null_space(equations: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
    """By Gaussian elimination: a matrix that gives every unknown from those that are kept, and which those are."""
    solved: dict[int, dict[int, float]] = {}
    users: dict[int, set[int]] = {}  # the solved unknowns that each kept one may appear in

    def substituted(terms: dict[int, float]) -> dict[int, float]:
        total: dict[int, float] = {}
        for unknown, weight in terms.items():
            for source, factor in solved.get(unknown, {unknown: 1.0}).items():
                total[source] = total.get(source, 0.0) + weight * factor
        return {unknown: weight for unknown, weight in total.items() if abs(weight) > _CANCELLED}

    for start, stop in zip(equations.indptr[:-1], equations.indptr[1:], strict=True):
        given = dict(zip(equations.indices[start:stop].tolist(), equations.data[start:stop].tolist(), strict=True))
        if terms := substituted(given):
            least = 0.01 * max(map(abs, terms.values()))
            pivot = min((u for u, weight in terms.items() if abs(weight) >= least), key=lambda u: len(users.get(u, ())))
            scale = -terms.pop(pivot)
            solved[pivot] = {unknown: weight / scale for unknown, weight in terms.items()}
            for unknown in (pivot, *users.pop(pivot, ())):
                solved[unknown] = substituted(solved[unknown])
                for source in solved[unknown]:
                    users.setdefault(source, set()).add(unknown)
    count = equations.shape[1]
    kept = np.setdiff1d(np.arange(count), list(solved))
    terms_of = [(unknown, *term) for unknown, terms in solved.items() for term in terms.items()]
    rows, columns, weights = np.array(terms_of, float).reshape(-1, 3).T
    entries = np.r_[np.ones(len(kept)), weights], (np.r_[kept, rows.astype(int)], np.r_[kept, columns.astype(int)])
    return sparse.csr_array(entries, shape=(count, count))[:, kept], kept
