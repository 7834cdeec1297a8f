import math

import pytest
from pytest import approx

from builders import building, frame, plan, project
from damperstudio.model import starters
from damperstudio.model.candidates import (
    Candidate,
    candidate_in,
    candidates_in,
    with_bay_toggled,
    with_candidate,
    with_outer_bays,
)
from damperstudio.report.shortfall import added_damping_needed
from model_files import imported_project, office

BOX = Candidate(brace="BOX300x300x12")


def filled(model, candidate=BOX):
    return with_outer_bays(starters.with_basis(model), candidate)


def test_a_brace_has_the_axial_stiffness_of_its_bays_diagonal():
    model = filled(project(frame(3, bays_x=[5, 9, 5], height=[5, 4, 4]), studies=()).model)
    entry = next(each for each in candidates_in(model) if each.direction == "x")
    area = 0.3**2 - 0.276**2
    assert entry.bay == 2 and entry.brace_stiffness == approx(
        [205e9 * area / math.hypot(9, h) for h in (5, 4, 4)], 2e-3
    )
    assert candidate_in(model) == BOX


@pytest.mark.parametrize(("make", "entries"), [(building, 1), (plan, 4), (frame, 4)])
def test_the_outer_bays_are_on_every_face_and_the_design_sizes_them_all(make, entries):
    model = filled(project(make(3), studies=()).model)
    assert len(model.dampers) == entries and model.study("Design").lacks(model) is None
    assert sum(each.position for each in model.dampers) == 0 and with_outer_bays(model, BOX) == model


def test_an_imported_buildings_outer_bays_are_at_its_edges(tmp_path):
    model = filled(imported_project(tmp_path, office(storeys=3), [], []).model)
    (made,) = model.buildings
    for axis, direction in enumerate("yx"):
        lines = {made.point_position(d.points[0][0])[axis] for d in model.dampers if d.direction == direction}
        across = made.imported.description.positions[:, axis]
        assert lines == {across.min(), across.max()}
    assert all(each.storeys == (1, 2, 3) for each in model.dampers)


def test_a_bay_is_toggled_storey_by_storey():
    model, place = starters.with_basis(project(building(4), studies=()).model), {"direction": "x"}
    for storeys, expected in (([1, 2], (1, 2)), ([2, 3], (1, 2, 3)), ([2], (1, 3))):
        model = with_bay_toggled(model, BOX, "A", place, storeys)
        assert [each.storeys for each in model.dampers] == [expected]


@pytest.mark.parametrize("device", ["oil", "viscoelastic", "friction", "steel"])
def test_every_kind_can_take_the_place_of_another(device):
    model = with_candidate(filled(project(frame(3), studies=()).model), BOX.replace(device=device, count=2))
    assert {(each.kind, each.count) for each in model.dampers} == {(device, 2)}
    assert model.study("Design").lacks(model) is None


def test_the_damping_needed_undoes_fema_440s_factor():
    """From 5 % to 20 %, its B grows from 1.00 to 1.54."""
    assert added_damping_needed(1.536 / 1.002, 0.05) == approx(0.15, abs=1e-3)
