"""Beam-columns and shells against closed forms, the patch test, and the problems of MacNeal and Harder.

MacNeal and Harder, "A Proposed Standard Set of Problems to Test Finite Element Accuracy".
"""

import numpy as np
import pytest
from pytest import approx

from damperstudio.engine.elements.beam import Beams
from damperstudio.engine.elements.constraints import transformation
from damperstudio.engine.elements.mesh import Diaphragm, Mesh
from damperstudio.engine.elements.shell import Shells, plane_stress
from damperstudio.engine.elements.stiffness import Stiffness, elastic_stiffness
from damperstudio.model.imported.description import END_FORCES, Tie, area_axes

NO_BEAMS = Beams(np.zeros((0, 2), int), np.zeros((0, 3)), np.zeros(0), np.zeros((0, 6)))
RIGIDITIES = EA, GA2, GA3, GJ, EI22, EI33 = 2e9, 3e7, 5e7, 4e6, 1e7, 3e7


def shell_mesh(positions, elements, young, poisson, thickness, held=(), thick=False):
    positions, nodes = np.array(positions, float), np.array(elements)
    axes, each = np.array([area_axes(positions[own]) for own in nodes]), np.ones((len(nodes), 1, 1))
    matrix, shear = plane_stress(young, poisson, (1, 1, 1)), 5 / 6 * young / 2 / (1 + poisson) * thickness
    rigidities = (
        thickness * each * matrix,
        thickness**3 / 12 * each * matrix,
        each.ravel() * (shear if thick else np.inf),
    )
    restraints = np.zeros((len(positions), 6), bool)
    restraints[list(held)] = True
    return Mesh(positions, restraints, NO_BEAMS, shells=[Shells(nodes, positions[nodes], axes, *rigidities)])


def displaced(mesh, loads):
    """(nodes, 6) under {(node, degree of freedom): force}."""
    forces = np.zeros((len(mesh.positions), 6))
    for place, force in loads.items():
        forces[place] = force
    return Stiffness(mesh).factorised().displacements(forces.ravel()).reshape(-1, 6)


PATCH = [(0, 0), (0.24, 0), (0.24, 0.12), (0, 0.12), (0.04, 0.02), (0.18, 0.03), (0.16, 0.08), (0.08, 0.08)]
QUADS = [(0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7), (4, 5, 6, 7)]


def halved(quads):
    return [each for a, b, c, d in quads for each in ((a, b, c), (a, c, d))]


@pytest.mark.parametrize("elements", [QUADS, halved(QUADS)], ids=["quadrilaterals", "triangles"])
@pytest.mark.parametrize("thick", [False, True])
def test_the_patch_test(elements, thick):
    x, y = np.transpose(PATCH)
    mesh = shell_mesh(np.column_stack([x, y, 0 * x]), elements, 1e6, 0.25, 0.001 if not thick else 0.05, thick=thick)
    exact = (
        1e-3
        * np.column_stack([x + y / 2, y + x / 2, (x * x + x * y + y * y) / 2, y + x / 2, -x - y / 2, 0 * x]).ravel()
    )
    stiffness = elastic_stiffness(mesh).toarray()
    inner = -np.linalg.solve(stiffness[24:, 24:], stiffness[24:, :24] @ exact[:24])
    assert inner == approx(exact[24:], abs=1e-11)
    stresses = mesh.shells[0].membrane_forces(np.r_[exact[:24], inner]) / (0.05 if thick else 0.001)
    assert stresses == approx(np.tile([4000 / 3, 4000 / 3, 400], (len(elements), 1)))


def strip(first, second):
    """Positions and quadrilaterals between two rows of points. The nodes of the root are 0 and 1."""
    return np.stack([first, second], axis=1).reshape(-1, 3), [
        (k, k + 2, k + 3, k + 1) for k in range(0, 2 * len(first) - 2, 2)
    ]


def tip(mesh, dof):
    """Under a unit force, shared by the last two nodes."""
    return displaced(mesh, {(-1, dof): 0.5, (-2, dof): 0.5})[-2:, dof].mean()


# Their grades A and B are within 2 % and 10 %, and C within 20 %. In its plane this element earns B, C and B.
@pytest.mark.parametrize(
    ("slant", "in_plane"),
    [([0] * 5, 0.1), ([1, -1, 1, -1, 1], 0.2), ([1] * 5, 0.1)],
    ids=["regular", "trapezoid", "skew"],
)
def test_the_straight_cantilever(slant, in_plane):
    x, shift = np.arange(7.0), 0.1 * np.r_[0, slant, 0]
    rows = (np.column_stack([x + side * shift, 0 * x + 0.1 * side, 0 * x]) for side in (-1, 1))
    mesh = shell_mesh(*strip(*rows), 1e7, 0.3, 0.1, held=(0, 1))
    assert tip(mesh, 0) == approx(3e-5, rel=0.02)
    assert tip(mesh, 1) == approx(0.1081, rel=in_plane)
    assert tip(mesh, 2) == approx(0.4321, rel=0.02)


def test_the_curved_cantilever():
    angle = np.radians(np.linspace(0, 90, 7))
    rows = (radius * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]) for radius in (4.32, 4.12))
    assert tip(shell_mesh(*strip(*rows), 1e7, 0.25, 0.1, held=(0, 1)), 1) == approx(0.08734, rel=0.1)
    rows = (radius * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]) for radius in (4.32, 4.12))
    assert tip(shell_mesh(*strip(*rows), 1e7, 0.25, 0.1, held=(0, 1), thick=True), 2) == approx(0.5022, rel=0.1)


def test_the_twisted_cantilever():
    x, across = np.meshgrid(np.linspace(0, 12, 13), [-0.55, 0, 0.55], indexing="ij")
    positions = np.stack([x, across * np.cos(x * np.pi / 24), across * np.sin(x * np.pi / 24)], axis=-1).reshape(-1, 3)
    quads = [(k, k + 3, k + 4, k + 1) for k in range(36) if k % 3 < 2]
    mesh = shell_mesh(positions, quads, 29e6, 0.22, 0.32, held=(0, 1, 2))
    for dof, wanted in ((2, 0.005424), (1, 0.001754)):
        assert displaced(mesh, {(36, dof): 0.25, (37, dof): 0.5, (38, dof): 0.25})[37, dof] == approx(wanted, rel=0.02)


def test_a_thick_strip_deforms_in_shear():
    x = np.linspace(0, 1, 9)
    rows = [np.column_stack([x, 0 * x + y, 0 * x]) for y in (0, 0.125)]
    mesh = shell_mesh(*strip(*rows), 1e9, 0.0, 0.5, held=(0, 1), thick=True)
    assert tip(mesh, 2) == approx(1 / (3 * 1e9 * 0.125 * 0.5**3 / 12) + 1 / (5 / 6 * 5e8 * 0.0625), rel=0.005)


@pytest.mark.parametrize("elements", [[(0, 1, 2, 3)], [(0, 1, 2)]], ids=["warped", "triangle"])
def test_a_shell_has_six_rigid_motions_and_no_other_free_one(elements):
    corners = [(0, 0, 0), (2, 0.1, 0.3), (2.2, 1.5, 0.2), (-0.1, 1.2, 0.3)][: len(elements[0])]
    values = np.linalg.eigvalsh(elastic_stiffness(shell_mesh(corners, elements, 1e9, 0.2, 0.2)).toarray())
    assert (np.abs(values) < 1e-12 * values.max()).sum() == 6


def beam_mesh(span, angle=0.0, held=(0,), **keys):
    restraints = np.zeros((2, 6), bool)
    restraints[list(held)] = True
    beams = Beams(np.array([[0, 1]]), np.array([span], float), np.array([angle]), np.array([RIGIDITIES]), **keys)
    return Mesh(np.array([[0, 0, 0], span], float), restraints, beams)


def flexibility(mesh):
    return np.linalg.inv(elastic_stiffness(mesh).toarray()[6:, 6:])


def test_a_cantilever_in_any_direction():
    mesh = beam_mesh([1, -2, 2], angle=30)
    axes = np.kron(np.eye(2), mesh.beams.axes[0])
    wanted = 3 / EA, 9 / EI33 + 3 / GA2, 9 / EI22 + 3 / GA3, 3 / GJ, 3 / EI22, 3 / EI33
    assert np.diagonal(axes @ flexibility(mesh) @ axes.T) == approx(wanted)


def test_local_axis_2_points_up_or_along_x_and_turns_towards_3():
    assert beam_mesh([0, 4, 0]).beams.axes[0] == approx(np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]]))
    assert beam_mesh([0, 0, 4]).beams.axes[0] == approx(np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]]))
    assert beam_mesh([0, 0, 4], angle=90).beams.axes[0, 1] == approx([0, 1, 0])


def test_rigid_zones_are_rigid_in_bending_and_shear_only():
    found = flexibility(beam_mesh([4, 0, 0], rigid_lengths=np.array([[0.4, 0.6]])))
    assert found[2, 2] == approx((3.6**3 - 0.6**3) / 3 / EI33 + 3 / GA2)
    assert (found[0, 0], found[3, 3]) == approx((4 / EA, 4 / GJ))


def test_an_offset_makes_an_axial_force_bend_the_member():
    found = flexibility(beam_mesh([4, 0, 0], offsets=np.array([[[0, 0, -0.3]] * 2])))
    assert (found[0, 0], found[4, 0]) == approx((4 / EA + 0.3**2 * 4 / EI33, 0.3 * 4 / EI33))


def released(**springs):
    return np.array([[springs.get(force, np.inf) for force in END_FORCES]])


@pytest.mark.parametrize(
    ("springs", "dof", "wanted"),
    [
        ({"M3J": 0}, 2, 1 / (64 / 3 / EI33 + 4 / GA2)),
        ({"M3I": 0, "M3J": 0}, 2, 0),
        ({"M3I": 1e7, "M3J": 0}, 2, 1 / (64 / 3 / EI33 + 4 / GA2 + 16 / 1e7)),
        ({"V2I": 0}, 4, EI33 / 4),
        ({"M2I": 0}, 1, 1 / (64 / 3 / EI22 + 4 / GA3)),
        ({"TI": 0, "TJ": 0}, 3, 0),
        ({"PJ": 1e9}, 0, 1 / (4 / EA + 1e-9)),
    ],
)
def test_releases_and_partial_fixity(springs, dof, wanted):
    stiffness = elastic_stiffness(beam_mesh([4, 0, 0], releases=released(**springs))).toarray()
    assert stiffness[6 + dof, 6 + dof] == approx(wanted, abs=1e-6)


def test_a_support_on_a_diaphragm_becomes_its_pivot():
    positions, restraints = np.array([[0, 0, 0], [4, 0, 0], [4, 3, 0], [2, 1, 0.0]]), np.zeros((4, 6), bool)
    restraints[:, 2:5] = restraints[0, :2] = True
    matrix, _ = transformation(Mesh(positions, restraints, NO_BEAMS, [Diaphragm(3, np.arange(3))]))
    (motion,) = matrix.toarray().T.reshape(-1, 4, 6)
    assert motion[:3, [0, 1, 5]] / motion[0, 5] == approx(np.array([[0, 0, 1], [0, 4, 1], [-3, 4, 1]]))


def test_ties_chain_and_a_body_is_rigid():
    positions, restraints = np.array([[0, 0, 0], [4, 0, 0], [4, 3, 2.0]]), np.zeros((3, 6), bool)
    ties = [Tie((0, 1), None), Tie((2, 1), (False, False, True, False, False, False))]
    matrix, independent = transformation(Mesh(positions, restraints, NO_BEAMS, ties=ties))
    u = (matrix @ np.random.default_rng(0).random(len(independent))).reshape(3, 6)
    assert len(independent) == 11 and u[2, 2] == approx(u[1, 2])
    assert u[1] == approx(np.r_[u[0, :3] + np.cross(u[0, 3:], [4, 0, 0]), u[0, 3:]])
