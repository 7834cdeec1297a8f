"""Sparse assembly of a mesh's stiffness, its geometric stiffness, and their factorisation."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from damperstudio.engine.elements.constraints import transformation
from damperstudio.engine.elements.mesh import Mesh, Springs

# Releases and membranes leave motions that nothing resists. Each is held by this share of its node's stiffness, in
# translation and in rotation: enough to outweigh rounding, and far too little to change a period.
_STABILISING = np.array([1e-13, 1e-11])
_RIGHT_SIDES = 16  # solved at once


def _assembled(dofs: np.ndarray, matrices: np.ndarray, size: int) -> sparse.csr_array:
    """From element matrices (e, d, d) on the degrees of freedom (e, d)."""
    element, row, column = np.nonzero(matrices)
    entries = matrices[element, row, column], (dofs[element, row], dofs[element, column])
    return sparse.csr_array(entries, shape=(size, size))


def spring_stiffness(springs: Springs, size: int) -> sparse.csr_array:
    signs = np.where(springs.nodes < 0, 0, [-1, 1])
    matrices = np.einsum("ka,kb,kij->kaibj", signs, signs, springs.stiffness).reshape(-1, 6, 6)
    return _assembled((6 * springs.nodes[:, :, None] + np.arange(3)).reshape(-1, 6), matrices, size)


def elastic_stiffness(mesh: Mesh) -> sparse.csr_array:
    """(6 · nodes, 6 · nodes), with no support or constraint."""
    total = _assembled(mesh.beams.dofs, mesh.beams.stiffness(), mesh.size)
    for shells in (chunk for group in mesh.shells for chunk in group.chunks()):
        total += _assembled(shells.dofs, shells.stiffness(), mesh.size)
    for springs in mesh.springs:
        total += spring_stiffness(springs, mesh.size)
    if mesh.rotational_springs is not None:
        total += sparse.diags_array(np.pad(mesh.rotational_springs, ((0, 0), (3, 0))).ravel())
    return total


def geometric_springs(mesh: Mesh, displacements: np.ndarray) -> Springs:
    """The P-delta effect of the forces under these displacements (6 · nodes,): a spring of N/L along each member.

    It is negative in compression. Walls and ramps have such springs between their corners, and level floors none.
    """

    def pairs() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        yield mesh.beams.nodes, mesh.beams.basic_forces(displacements)[:, 0] / mesh.beams.lengths
        for shells in (chunk for group in mesh.shells for chunk in group.chunks()):
            if (sloping := np.abs(shells.axes[:, 2, 2]) < 0.999).any():
                matrices = shells.geometric_stiffness(displacements)[sloping]
                for a, b in zip(*np.triu_indices(shells.nodes.shape[1], 1), strict=True):
                    yield shells.nodes[sloping][:, [a, b]], -matrices[:, a, b]

    nodes, stiffness = (np.concatenate(each) for each in zip(*pairs(), strict=True))
    felt = np.abs(stiffness) > 1e-6 * np.abs(stiffness).max(initial=0)
    return Springs(nodes[felt], stiffness[felt, None, None] * np.eye(3))


class Stiffness:
    """A mesh's stiffness on its independent degrees of freedom. `stabilising` (6 · nodes,) is the part that was added.

    `transformation` gives all the displacements from the independent ones, which are `independent` among them.
    """

    def __init__(self, mesh: Mesh, stabilised: bool = False) -> None:
        self.mesh, (self.transformation, self.independent) = mesh, transformation(mesh)
        whole, self.stabilising = elastic_stiffness(mesh), np.zeros(mesh.size)
        if stabilised:
            own = whole.diagonal().reshape(-1, 2, 3).max(axis=2)
            usual = [np.median(each[each > 0]) if each.any() else 1.0 for each in own.T]
            self.stabilising = (_STABILISING * np.maximum(own, usual)).repeat(3)
            whole += sparse.diags_array(self.stabilising)
        self.elastic = self._constrained(whole)

    def _constrained(self, whole: sparse.csr_array) -> sparse.csc_array:
        return (self.transformation.T @ whole @ self.transformation).tocsc()

    def factorised(self, more: Sequence[Springs] = ()) -> "Flexibility":
        """With any further springs. Raises LinAlgError if it is singular."""
        extra = (self._constrained(spring_stiffness(springs, self.mesh.size)) for springs in more)
        return Flexibility(sum(extra, self.elastic).tocsc(), self.transformation)


class Flexibility:
    """The factors of a stiffness matrix."""

    def __init__(self, matrix: sparse.csc_array, transformation: sparse.csr_array) -> None:
        self.transformation = transformation
        try:
            self._factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def unstable_dofs(self) -> np.ndarray:
        """The independent degrees of freedom whose pivots are negative. A stable structure has none."""
        return np.argsort(self._factors.perm_c)[self._factors.U.diagonal() <= 0]

    def solve(self, loads: np.ndarray | sparse.sparray) -> np.ndarray:
        """The independent displacements under loads on them, (independent,) or (independent, cases)."""
        if loads.ndim == 1:
            return np.asarray(self._factors.solve(loads))
        loads, found = sparse.csc_array(loads), np.empty(loads.shape, order="F")
        for start in range(0, loads.shape[1], _RIGHT_SIDES):
            own = slice(start, start + _RIGHT_SIDES)
            found[:, own] = self._factors.solve(loads[:, own].toarray(order="F"))
        return found

    def displacements(self, loads: np.ndarray) -> np.ndarray:
        """Of all the nodes, under loads on all of them, (6 · nodes,)."""
        return np.asarray(self.transformation @ self.solve(self.transformation.T @ loads))
