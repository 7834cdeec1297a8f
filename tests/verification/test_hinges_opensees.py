"""Yielding frames against OpenSeesPy: by models that are written apart from our export, and by that export."""

from itertools import pairwise, product

import numpy as np
import pytest
from pytest import approx
from test_opensees import needs_peer, run_script

import damperstudio
from builders import HISTORY, damper, error_of, first_record, frame, project
from damperstudio.bundle import EXAMPLES
from damperstudio.model import library
from damperstudio.model.sections import section
from model_files import imported_project, office

pytestmark = needs_peer

NORTHRIDGE = [library.load(f"Northridge 1994 {name}") for name in ("MUL279", "MUL009")]
DT, STRONG = NORTHRIDGE[0].dt, slice(350, 800)
MODAL, MEMBERS = {"kind": "modal", "ratio": 0.02}, {"name": "members", "kind": "members"}


def sac(damped, p_delta=False):
    """The example, and the same from Ohtori and others' data with AISC's plastic moduli in in³."""
    from peer_frame import PeerFrame

    keys = damperstudio.load(EXAMPLES / "13-sac-yielding-frame.toml").to_dict()
    keys["building"][0] |= {"file": str(EXAMPLES / "13-sac-frame.e2k"), "p_delta": p_delta}
    keys["record"][0]["trim"], keys["damper"] = [3.5, 10.5], keys["damper"] * damped
    peer, xs = PeerFrame([3.9624] * 3, [478350.0, 478350.0, 517790.0]), [9.144 * k for k in range(5)]
    outer, inner = (0.0488, 1.415e-3, 487), (0.0590, 1.802e-3, 603)
    for n, (inertia, modulus) in enumerate(((2.455e-3, 415), (2.051e-3, 378), (0.761e-3, 177)), start=1):
        for x, (area, own, z) in zip(xs, (outer, inner, inner, outer, (0.0129, 5.04e-5, 36.9)), strict=True):
            peer.member((x, 0, n - 1), (x, 0, n), 2e11, 8e10, (area, own, own, own), (345e6 * z * 0.0254**3,) * 2)
        for a, b in pairwise(xs):
            strength = "pin" if b == xs[-1] else (248e6 * modulus * 0.0254**3,) * 2
            peer.member((a, 0, n), (b, 0, n), 2e11, 8e10, (0.02, inertia, inertia, inertia), strength)
        if damped:
            peer.damper((xs[1], 0, n - 1), (xs[2], 0, n), 2.5e8, (2.4e6, 2e6, 1.3e6)[n - 1], 0.5)
    peer.lean()
    peer.settle(0.02, p_delta)
    return damperstudio.create(keys), peer


def sac_pushover(p_delta):
    """The largest difference in base shear, up to a drift of 4 %."""
    opened, peer = sac(False, p_delta)
    ours, theirs = damperstudio.run(opened, "Pushover"), peer.push(0.48)
    return np.abs(np.interp(theirs[:, 0], ours["roof_displacement"], ours["base_shear"]) / theirs[:, 1] - 1).max()


def sac_history(damped):
    opened, peer = sac(damped)
    ours = first_record(damperstudio.run(opened, "History"))
    theirs = peer.shake(DT, opened.model.records[0].processed.acceleration.tolist())
    rotations = ours["hinges"]["SAC"]["peak_rotation"]
    return {
        "drift": error_of(ours["buildings"]["SAC"]["x"]["peak_drift"], theirs["drift"][0]),
        "rotation": error_of(np.sort(rotations), np.sort(theirs["rotation"])),
        "force": error_of(ours["dampers"]["Diagonals"]["peak_force"], theirs["force"]) if damped else 0,
        "largest rotation": rotations.max(),
    }


def spatial(concrete):
    """Eccentric, with P-delta, loaded beams and a bay of dampers each way, under a pair."""
    from peer_frame import GRAVITY, PeerFrame

    xs, ys, heights, mass, load, centre = [-5.5, 0.5, 5.5], [-4, 4], [4.2, 3.5], 9e4, 7e3, (0.8, -0.6)
    young, column, beam = (
        (1.2e10, "RECT600x500", "RECT650x350") if concrete else (2e11, "H350x350x12x19", "H450x200x9x14")
    )
    members = [{"up_to": 2, "column": column, "beam": beam, **({} if concrete else {"yield_strength": 2.6e8})}]
    table = [
        {"section": column, "moment": 4.5e5, "weak_moment": 3.8e5},
        {"section": beam, "moment": 1.8e5, "negative_moment": 2.9e5},
    ]
    keys = {"height": heights, "mass": mass, "mass_centre": centre, "members": members, "damping": MODAL}
    keys |= {"elastic_modulus": young, "shear_modulus": 0.4 * young, "p_delta": True, "floor_load": load}
    law = {"storeys": [1, 2], "bay": 1, "exponent": 0.5, "coefficient": 2.5e5, "brace_stiffness": 8e7}
    dampers = [damper(position=-4, **law), damper(name="E", direction="y", position=5.5, **law)]
    motions = {name: (DT, 1.3 * each.acceleration[STRONG]) for name, each in zip("XY", NORTHRIDGE, strict=True)}
    studies = [study | {"components": "pairs"} for study in (HISTORY, MEMBERS)]
    opened = project(frame(2, **keys, plastic_moments=table if concrete else None), dampers, studies, motions=motions)

    peer = PeerFrame(heights, [mass] * 2, [mass * (11**2 + 8**2) / 12] * 2, centre)
    areas, of_column, of_beam = {-5.5: 12, 0.5: 22, 5.5: 10}, section(column), section(beam)
    for n, x, y in product((1, 2), xs, ys):
        share = (3 - n) * GRAVITY * mass * areas[x] / 88 / (of_column.area * 2.6e8)
        steel = [2.6e8 * z * min(1 - share / 2, 9 / 8 * (1 - share)) for z in of_column.plastic_moduli]
        strong, weak = (4.5e5, 3.8e5) if concrete else steel
        peer.member((x, y, n - 1), (x, y, n), young, 0.4 * young, of_column[:4], (strong, strong), weak, concrete)
    spans = [((a, y, n), (b, y, n), [8]) for n in (1, 2) for a, b in pairwise(xs) for y in ys]
    spans += [((x, -4, n), (x, 4, n), sides) for n in (1, 2) for x, sides in zip(xs, ([6], [6, 5], [5]), strict=True)]
    for start, end, sides in spans:
        strong, length = (
            (1.8e5, 2.9e5) if concrete else (2.6e8 * of_beam.plastic_moduli[0],) * 2,
            np.ptp([start, end], axis=0).max(),
        )

        def on_beam(s, length=length, sides=sides):
            return load * sum(min(s, length - s, side / 2) for side in sides)

        peer.member(start, end, young, 0.4 * young, of_beam[:4], strong, clough=concrete, load=on_beam)
    for foot, head in (((-5.5, -4), (0.5, -4)), ((5.5, -4), (5.5, 4))):
        for n in (1, 2):
            peer.damper((*foot, n - 1), (*head, n), 8e7, 2.5e5, 0.5)
    peer.lean()
    rest = [(x, y, n, (GRAVITY * mass / 88 - load) * areas[x]) for n, x, y in product((1, 2), xs, ys)]
    peer.settle(0.02, True, rest)
    return opened, peer, [values.tolist() for _, values in motions.values()]


def spatial_history(concrete):
    opened, peer, components = spatial(concrete)
    ours, theirs = (
        first_record(damperstudio.run(opened, "history")),
        peer.shake(DT, *components, parts=3 if concrete else 5, hht=concrete),
    )
    forces, ends = damperstudio.run(opened, "members")["buildings"]["A"], theirs["ends"]
    names = damperstudio.run(opened, "history")["hinges"]["A"]["name"]
    rotations, members = ours["hinges"]["A"]["peak_rotation"][["weak" not in name for name in names]], forces["members"]
    drifts = [ours["buildings"]["A"][axis]["peak_drift"] for axis in ("x", "y", "twist")]
    return {
        "drift": max(map(error_of, drifts, theirs["drift"])),
        "rotation": error_of(rotations, theirs["rotation"]),
        "force": error_of(np.concatenate([ours["dampers"][name]["peak_force"] for name in "DE"]), theirs["force"]),
        "member": max(
            error_of(members["compression"][:12], ends[:12, 0]),
            error_of(members["shear"], ends[:, [1, 7]].max(axis=1)),
            error_of(members["moment"], ends[:, [5, 11]].max(axis=1)),
            error_of(members["weak_moment"][:12], ends[:12, [4, 10]].max(axis=1)),
        ),
        "reaction": max(
            error_of(forces["reactions"][key], theirs["reactions"][:, k])
            for k, key in enumerate(("shear_x", "shear_y", "downward", "moment_x", "moment_y"))
        ),
        "largest rotation": rotations.max(),
    }


def check(errors):
    assert errors.pop("largest rotation") > 0.008
    assert max(errors.values()) < 0.03, errors


def test_the_sac_frame_has_its_published_frequencies():
    opened, peer = sac(False)
    frequencies = 1 / damperstudio.run(opened, "Modes")["undamped"]["period"]
    assert frequencies == approx([0.99, 3.06, 5.83], abs=0.005) and frequencies == approx(peer.frequencies, rel=0.002)


@pytest.mark.parametrize("p_delta", [False, True])
def test_the_pushover_of_the_sac_frame(p_delta):
    assert sac_pushover(p_delta) < 0.03


@pytest.mark.parametrize("damped", [False, True])
def test_a_history_of_the_sac_frame(damped):
    check(sac_history(damped))


@pytest.mark.parametrize("concrete", [False, True])
def test_an_eccentric_frame_under_a_pair(concrete):
    check(spatial_history(concrete))


def braced_office(folder):
    records = (
        'LINE "D1" BRACE "01" "11" 1',
        *(f'LINEASSIGN "D1" "L{n}" SECTION "BR" RELEASE "M2I M2J M3I M3J TI"' for n in "12"),
    )
    text = office('FRAMESECTION "BR" MATERIAL "S" SHAPE "HSS4X4X1/4"', *records, storeys=2, mass=1500)
    dampers = [damper(storeys=[1, 2], points=[["00", "10"]], exponent=0.5, coefficient=2e5, brace_stiffness=1e8)]
    record = {"name": "X", "bundled": "Northridge 1994 MUL279", "trim": [4, 9], "scale": 1.8}
    keys = {"yield_strength": 2.4e8, "braces": "buckle", "p_delta": True}
    return imported_project(folder, text, dampers, [{**HISTORY, "angle": 30}], [record], **keys)


def test_the_export_of_a_plane_frame_with_diaphragms(tmp_path):
    opened = sac(True)[0]
    ours, (theirs,) = first_record(damperstudio.run(opened, "History")), run_script(opened, tmp_path / "m.py").values()
    assert error_of(ours["buildings"]["SAC"]["x"]["peak_edge_drift"], theirs["peak_edge_drift"]["SAC"]["x"]) < 0.01


@pytest.mark.parametrize("case", ["steel", "concrete", "imported"])
def test_the_export_has_the_hinges_and_p_delta(tmp_path, case):
    opened = braced_office(tmp_path) if case == "imported" else spatial(case == "concrete")[0]
    ours, (theirs,) = first_record(damperstudio.run(opened, "history")), run_script(opened, tmp_path / "m.py").values()
    assert ours["hinges"]["A"]["peak_rotation"].max() > 0.005
    for axis, drifts in theirs["peak_drift"]["A"].items():
        assert error_of(ours["buildings"]["A"][axis]["peak_drift"], drifts) < 0.02
