"""Dampers written back as links, links read as dampers, and a revised file."""

import json
from difflib import SequenceMatcher

import numpy as np
import pytest
from pytest import approx

import damperstudio
from builders import HISTORY, damper, first_record
from damperstudio.cli import main
from damperstudio.io.buildings.link_laws import laws_of
from damperstudio.model.imported.description import Device
from model_files import imported, imported_project, office, s2k, saved

BRACE = {"brace_stiffness": 2e8}
LAWS = {
    "power law": {"kind": "viscous", "exponent": 0.3, "coefficient": 2e5, **BRACE},
    "rigid brace": {"kind": "viscous", "coefficient": 1e6, "count": 2},
    "oil": {"kind": "oil", "coefficient": 2e6, "relief_force": 1e5, "post_relief_ratio": 0.05, **BRACE},
    "friction": {"kind": "friction", "slip_force": 5e4, **BRACE},
    "steel": {"kind": "steel", "stiffness": 5e7, "yield_force": 6e4, "hardening": 0.02, **BRACE},
    "wen": {"kind": "steel", "stiffness": 5e7, "yield_force": 6e4, "rule": "wen", "sharpness": 3},
    "viscoelastic": {"kind": "viscoelastic", "stiffness": 1e7, "coefficient": 1e6},
    "braced viscoelastic": {"kind": "viscoelastic", "stiffness": 1e7, "coefficient": 1e6, **BRACE},
}
IN_OFFICE = {"storeys": [1, 3], "points": [["00", "10"], ["21", "20"]]}
WITH_THREE_MODES = {"ACTIVE_DEGREES_OF_FREEDOM": ["UX=Yes UY=Yes UZ=Yes RX=Yes RY=Yes RZ=Yes"]}
FILES = {
    "etabs": (office().replace("\n", "\r\n").replace("model.e2k", "모델").encode("cp949"), ".e2k", IN_OFFICE),
    "etabs 9": (office(version="9.7.4").encode("utf-16"), ".e2k", IN_OFFICE),
    "sap": (
        s2k("Kip, in, F", **WITH_THREE_MODES).replace(".", ",").encode(),
        ".s2k",
        {"storeys": [1], "points": [["1", "4"]]},
    ),
}


def only_inserts(before, after):
    return {
        tag for tag, *_ in SequenceMatcher(None, before.splitlines(True), after.splitlines(True), False).get_opcodes()
    } == {"equal", "insert"}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("file", FILES)
def test_links_are_read_back_as_the_same_dampers(tmp_path, file, law):
    data, ending, place = FILES[file]
    project, out = (
        imported_project(tmp_path, data, [damper(name="댐퍼 1", **LAWS[law], **place)]),
        tmp_path / f"out{ending}",
    )
    if (file, law) == ("etabs 9", "oil"):
        with pytest.raises(damperstudio.InputError, match="no link for an oil damper"):
            damperstudio.export(project, out)
        return
    damperstudio.export(project, out)
    encoding = "utf-16" if file == "etabs 9" else "latin-1"
    assert only_inserts(data.decode(encoding), out.read_bytes().decode(encoding))
    again = damperstudio.import_model(out).model
    ((old,), (new,)), building = (project.model.dampers, again.dampers), again.buildings[0]
    assert [building.damper_joints(new, p) for p in new.places()] == [
        building.damper_joints(old, p) for p in old.places()
    ]
    assert new.replace(scheme=old.scheme, building="A", points=old.points) == old
    # The building is unchanged, and writing it again adds nothing.
    assert building.storey_stiffness("x") == approx(project.model.buildings[0].storey_stiffness("x"))
    assert not damperstudio.export(damperstudio.Project(again), tmp_path / f"twice{ending}")
    assert (tmp_path / f"twice{ending}").read_bytes() == out.read_bytes()


def test_the_coefficient_is_converted_with_its_exponent(tmp_path):
    data, _, place = FILES["sap"]
    damperstudio.export(imported_project(tmp_path, data, [damper(**LAWS["power law"], **place)]), tmp_path / "o.s2k")
    (row,) = (line for line in (tmp_path / "o.s2k").read_text().splitlines() if "CExp" in line)
    values = {key: float(value.replace(",", ".")) for key, value in (word.split("=") for word in row.split()[4:])}
    kip = 4448.2216152605
    assert values == approx(
        {"TransKE": 0, "TransCE": 0, "TransK": 2e8 * 0.0254 / kip, "TransC": 2e5 * 0.0254**0.3 / kip, "CExp": 0.3}
    )


def test_a_property_that_was_changed_in_the_vendors_program_overrules_our_remark(tmp_path):
    damperstudio.export(
        imported_project(tmp_path, office(), [damper(**LAWS["friction"], **IN_OFFICE)]), tmp_path / "o.e2k"
    )
    (entry,) = damperstudio.import_model(
        saved(tmp_path, (tmp_path / "o.e2k").read_text().replace("YIELD 50000", "YIELD 70000"))
    ).model.dampers
    assert (entry.kind, entry.yield_force, entry.stiffness, entry.hardening) == ("steel", 7e4, 2e8, 0)


def test_two_links_have_the_dynamic_stiffness_of_a_braced_viscoelastic_damper():
    maxwell, spring = (
        law.values for law in laws_of(Device("viscoelastic", {"stiffness": 3e7, "coefficient": 2e6, **BRACE}), 0)
    )
    omega = np.array([0.1, 5, 200])
    assert spring["KE"] + 1 / (1 / maxwell["K"] + 1 / (1j * omega * maxwell["C"])) == approx(
        1 / (1 / 2e8 + 1 / (3e7 + 2e6j * omega))
    )


CHEVRON = (
    'POINT "m" 3 0',
    'POINT "n" 2 0 0.3',
    *(f'LINE "D{k}" BRACE "{k}0" "n" 1' for k in "01"),
    *(f'LINEASSIGN "D{k}" "L2" SECTION "COL"' for k in "01"),
    'LINKPROP "V" TYPE "DAMPER - EXPONENTIAL"',
    'LINKPROP "V" DOF "U1" KE 1E+07 NONLIN "Yes" K 1E+08 C 3E+05 EXP 0.5',
    'LINK "K1" POINT1 "L2" "m" POINT2 "L2" "n"',
    'LINKASSIGN "K1" PROPERTY "V"',
)


def test_a_files_own_links_become_a_scheme_and_stiffen_only_its_modal_case(tmp_path):
    project = imported_project(tmp_path, office(*CHEVRON))
    (entry,), (building,) = project.model.dampers, project.model.buildings
    assert (entry.scheme, entry.storeys, entry.points, entry.storeys_down) == (
        "Links in the file",
        (2,),
        (("n", "m"),),
        (0, 0),
    )
    assert (entry.coefficient, entry.exponent, entry.brace_stiffness) == (3e5, 0.5, 1e8)
    bare, without = (
        damperstudio.run(project, "modes")["bare"]["undamped"]["period"],
        imported(tmp_path, office(*CHEVRON).replace("KE 1E+07", "")),
    )
    assert bare[:3] == approx(without.imported.summary.periods[:3], rel=1e-6)
    assert building.imported.summary.periods[:3].sum() < 0.99 * bare[:3].sum()
    assert first_record(damperstudio.run(project, "history"))["dampers"]["V"]["peak_force"] > 1e4
    saved(tmp_path, office(*CHEVRON))
    assert damperstudio.create(project.to_dict()).model == project.model


def test_links_that_the_scheme_lacks_are_kept_with_a_warning(tmp_path):
    project = imported_project(tmp_path, office(*CHEVRON), [damper(**LAWS["power law"], **IN_OFFICE)])
    (warning,) = damperstudio.export(project, tmp_path / "o.e2k")
    assert "keeps 1 damper links that are not in the scheme" in warning and "K1" in warning


@pytest.mark.parametrize(
    ("entry", "name", "words"),
    [
        (damper(coefficient=1e6), "o.e2k", 'Damper "D": cannot be written as links'),
        (damper(coefficient=1e6, **IN_OFFICE), "o.s2k", "must end in .e2k"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, entry, name, words):
    with pytest.raises(damperstudio.InputError, match=words):
        damperstudio.export(imported_project(tmp_path, office(), [entry]), tmp_path / name)
    assert not (tmp_path / name).exists()


def test_a_revised_file_keeps_the_dampers_whose_points_are_there_and_lists_the_rest(tmp_path):
    dampers = [damper(storeys=[1, 2, 3], points=[["00", "10"], ["10", "20"]], coefficient=[3e6, 2e6, 1e6])]
    dampers.append(damper(name="Gone", storeys=[1], points=[["20", "21"]], coefficient=1e6))
    project = imported_project(tmp_path, office(), dampers)
    damperstudio.run(project, "modes")
    changes = damperstudio.reimport(project, saved(tmp_path, office(storeys=2, xs=(0, 6.5)), "new.e2k"))
    (kept,) = project.model.dampers
    assert (kept.storeys, kept.coefficient, kept.count) == ((1, 2), (3e6, 2e6) * 2, (1, 1, 0, 0))
    text = "\n".join(changes)
    assert 'Damper "D" loses storey 3' in text and "storey 2, from point 10 to 20: a joint is no longer there" in text
    assert 'Damper "Gone" loses its device in storey 1' in text and "moved by 0.5 m" in text
    assert project.is_stale("modes") and project.model.buildings[0].file == "new.e2k"
    force = first_record(damperstudio.run(project, "history"))["dampers"]["D"]["peak_force"]
    assert force[:2].min() > 0 == force[2:].max()


def test_dampers_follow_their_storeys_names_when_one_is_put_in_under_them(tmp_path):
    project = imported_project(tmp_path, office(), [damper(storeys=[2, 3], points=[["00", "10"]], coefficient=1e6)])
    taller = (
        office(storeys=4)
        .replace('"L1"', '"B1"')
        .replace('"L2"', '"L1"')
        .replace('"L3"', '"L2"')
        .replace('"L4"', '"L3"')
    )
    assert damperstudio.reimport(project, saved(tmp_path, taller)) == []
    assert project.model.dampers[0].storeys == (3, 4)


def test_the_command_imports_saves_revises_and_exports(tmp_path, capsys):
    model, out = saved(tmp_path, office(*CHEVRON), "a.$et"), str(tmp_path / "p.damper")
    assert main(["import", str(model), "--json", "--out", out, "--periods", "9"]) == 0
    printed = capsys.readouterr()
    numbers = json.loads(printed.out)
    assert (numbers["storeys"], numbers["dampers"], numbers["storey_mass"]) == (3, 1, approx([14 * 7 * 400] * 3))
    assert numbers["periods"] == sorted(numbers["periods"], reverse=True) and "from the vendor's" in printed.err
    data = model.read_bytes()
    model.unlink()
    assert (
        main(["export", out, "--out", str(tmp_path / "back.e2k")])
        == main(["export", out, "--out", str(tmp_path / "m.toml")])
        == 0
    )
    assert (
        (tmp_path / "back.e2k").read_bytes()
        == data
        == damperstudio.load(tmp_path / "m.toml").model.buildings[0].imported.data
    )
    assert main(["import", str(saved(tmp_path, office())), "--into", out, "--out", out]) == 0
    printed = capsys.readouterr()
    assert (
        "loses its device" in printed.err
        and "Mass participation, x" in printed.out
        and not damperstudio.load(out).model.dampers
    )


def test_a_project_keeps_its_file_and_its_stale_results(tmp_path):
    project = imported_project(tmp_path, office(), [damper(**LAWS["power law"], **IN_OFFICE)], [HISTORY])
    wanted = damperstudio.run(project, "history").to_dict()
    damperstudio.reimport(project, saved(tmp_path, office(mass=500)))
    damperstudio.save(project, tmp_path / "p.damper")
    again = damperstudio.load(tmp_path / "p.damper")
    assert again.model == project.model and again.is_stale("history") and again.results["history"].to_dict() == wanted
