import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from pytest import approx

import damperstudio
from builders import building, damper, frame, plan, project
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.studies import STUDY_KINDS


def visit_every_tab(ui):
    tabs = ui.window.results.tabs
    for name in [tabs.tabText(index) for index in range(tabs.count())]:
        ui.tab(name)
        results = ui.window.results
        assert results.rules.rowCount() if name == "Rules" else ui.plots() or results.tables.cells.rowCount()
        ui.window.repaint()


@pytest.mark.parametrize("make", [building, plan, frame], ids=["shear", "plan", "frame"])
@pytest.mark.parametrize("kind", STUDY_KINDS, ids=lambda kind: kind.kind)
def test_every_study_runs_as_it_is_added_and_is_saved(ui, kind, make, tmp_path):
    ui.open(project(make(3), studies=()))
    ui.menu("Viscoelastic damper")
    ui.menu(kind.title)
    ui.click("Run")
    ui.settle()
    if kind.kind == "members" and make is not frame:
        assert "needs a frame or an imported building" in ui.headline
        return
    assert ui.window.runner.status(kind.title) == "ok", ui.headline
    visit_every_tab(ui)
    damperstudio.save(ui.document.project, tmp_path / "p.damper")
    assert damperstudio.load(tmp_path / "p.damper") == ui.document.project


@pytest.mark.parametrize("kind", DAMPER_KINDS, ids=lambda kind: kind.kind)
def test_every_device_is_added_drawn_and_run_in_a_yielding_building(ui, kind):
    ui.open(project())
    ui.select("building", "A")
    ui.type("yield_shear", "1500")
    ui.type("hardening", "5")
    ui.menu(kind.title)
    ui.settle()
    assert {device.symbol for device in ui.window.drawing.scene.devices} == {kind.kind}
    visit_every_tab(ui)
    ui.tab("Yielding")
    assert ui.drawn("Ductility")["bare"][0].max() > 1
    ui.tab("Energy")
    energy = ui.drawn("Energy balance")
    assert energy["Sum of parts"][1][-1] == approx(energy["Input energy"][1][-1], rel=0.01)


def test_a_power_law_s_coefficient_has_the_unit_of_its_exponent(damped):
    damped.type("exponent", "0.5")
    assert damped.type("coefficient", "10").unit.text() == "kN·(s/mm)^0.5"
    assert damped.model.dampers[0].coefficient == approx(1e4 * 1000**0.5)
    damped.select("study", "modes")
    damped.settle()
    assert "equivalent linear properties at a drift ratio of 0.5 %" in damped.headline


def test_the_file_menu_writes_an_opensees_script(damped, answers, tmp_path):
    answers["path"] = tmp_path / "model.py"
    damped.menu("Export to OpenSees")
    assert "material('Elastic', 0.0, 4000000.0)" in answers["path"].read_text()


def test_a_measured_loop_is_imported_overlaid_and_fitted(ui, answers, tmp_path):
    ui.open(project(dampers=[damper("viscoelastic", stiffness=1e6, coefficient=1e6)], studies=()))
    time = np.linspace(0, 3, 601)
    columns = time, 10 * np.sin(6 * time), 30 * np.sin(6 * time) + 12 * np.cos(6 * time)
    answers["path"] = tmp_path / "loop.csv"
    np.savetxt(
        answers["path"], np.column_stack(columns), delimiter=",", header="Time (s),Disp (mm),Channel 7", comments=""
    )
    ui.menu("Cyclic test")
    ui.click("Import…")
    dialog = ui.dialog()
    ui.choose(dialog.roles[2], "force")
    assert "does not say the unit of force" in dialog.problem.text()
    ui.qtbot.keyClicks(dialog.units[2], "kN")
    ui.click("OK", dialog)
    ui.settle()
    assert list(ui.drawn("Measured loop")) == ["measured", "as given", "fitted"]
    ui.click("Use the fitted properties")
    assert (ui.model.dampers[0].stiffness, ui.model.dampers[0].coefficient) == approx((3e6, 2e5), rel=2e-3)


def test_a_record_is_processed_beside_its_original_and_a_suite_is_scaled(damped):
    ui = damped
    ui.select("record", "EC")
    ui.type("trim", "1, 11")
    ui.choose(ui.field("baseline").box, "linear")
    ui.settle()
    assert [x[[0, -1]].tolist() for x, _ in ui.drawn("Velocity").values()] == [approx([0, 31.18]), approx([1, 11])]
    ui.menu("Suite scaling")
    ui.choose(ui.field("design_spectrum").box, "Eurocode 8")
    ui.type("number", "3")
    ui.click("Run")
    ui.settle()
    ui.click("Use this suite")
    ui.select("study", "history")
    ui.click("Run")
    ui.settle()
    assert "Mean of 3 records" in ui.headline


def test_a_pasted_storey_table_shows_its_mapping_and_asks_what_it_cannot_know(damped):
    ui, before = damped, damped.model
    QGuiApplication.clipboard().setText(
        "층고 (m)\tWeight\tStiffness (kN/m)\n3\t1000\t1e5\n3.5\t2000\t2e5\n4\t3000\t3e5\n"
    )
    ui.menu("Storey table")
    dialog = ui.dialog()
    ui.click("Paste", dialog)
    assert [box.currentText() for box in dialog.roles] == ["storey height", "weight", "stiffness"]
    assert dialog.outcome is None
    ui.qtbot.keyClicks(dialog.units[1], "kN")
    assert dialog.outcome is None and dialog.order.currentIndex() == -1
    ui.choose(dialog.order, "top storey first")
    ui.click("OK", dialog)
    (read,) = ui.model.buildings
    assert (read.height, read.stiffness, read.mass[0]) == ((4, 3.5, 3), (3e8, 2e8, 1e8), approx(3e6 / 9.80665))
    ui.menu("Undo")
    assert ui.model == before


def add_building(ui, kind, **typed):
    dialog = ui.dialog()
    ui.choose(ui.field("sort", dialog.form).box, kind)
    for key, text in typed.items():
        ui.type(key, text, dialog.form)
    ui.click("OK", dialog)
    ui.settle()


def test_a_plan_building_is_built_made_eccentric_and_joined_to_a_neighbour(ui):
    ui.click("New project")
    add_building(ui, "Plan building", storeys="3", size="24 m, 12 m")
    lines = ui.field("line")
    ui.click("Add", lines)
    ui.type("line.position", "-4 m")
    assert [line.position for line in ui.model.buildings[0].line[:3]] == [-12, -4, 12]
    ui.select("study", "History")
    ui.choose(ui.field("direction").box, "y")
    ui.settle()
    assert "along y at the edge" in ui.headline
    assert (np.diff([ui.drawn("Peak edge drift ratio")[name][0] for name in ("at centre", "bare")], axis=0) > 0).all()
    for view in ("Plan", "Elevation x", "Elevation y", "3D"):
        ui.choose(ui.window.drawing.chooser, view)
        ui.window.repaint()
    assert [label.point[0] for label in ui.window.drawing.scene.labels if label.role == "stiffness"] == approx([-4 / 3])
    ui.menu("Building")
    add_building(ui, "Plan building", storeys="5")
    ui.select("building", "Building")
    ui.menu("Viscous damper")
    ui.choose(ui.field("to_building").box, "Building 2")
    ui.settle()
    assert ui.model.dampers[0].floors == (1, 2, 3) and "within the gap of 1000 mm" in ui.headline


def test_a_frame_is_built_and_its_placement_is_drawn_and_kept(ui):
    ui.click("New project")
    add_building(ui, "Moment frame", storeys="5", bays_x="6 m, 6 m", column="H400x400x13x21", mass="60 t")
    ui.click("Add", ui.field("members"))
    ui.type("members.column", "H350x350x12x19")
    assert [group.up_to for group in ui.model.buildings[0].members] == [2, 5]
    ui.menu("Viscoelastic damper")
    ui.click("Give by material")
    ui.type("area", "0.2 m^2")
    ui.menu("Placement")
    assert not ui.window.runner.busy or ui.window.runner.current.study != "Placement"
    ui.click("Run")
    ui.settle()
    order = sorted(ui.document.result("Placement")["order"])
    assert sorted(device.level for device in ui.window.drawing.scene.devices) == order and len(order) == 2
    assert list(ui.drawn("The methods under exact histories")) == ["none", "spectrum", "random", "index"]
    ui.click("Keep as a scheme")
    assert (ui.model.dampers[1].scheme, list(ui.model.dampers[1].storeys)) == ("Placement", order)


def test_a_tuned_mass_is_designed_kept_and_checked_in_wind(ui, answers, tmp_path):
    ui.open(project(building(8)))
    ui.menu("Tuned mass design")
    ui.type("mass_ratio", "3")
    ui.settle()
    ui.tab("Charts")
    assert ui.drawn("Best frequency ratio, by damping")["this design"][1] == approx(
        [ui.document.result("Tuned mass design")["frequency_ratio"]]
    )
    ui.click("Keep as a scheme")
    time = np.arange(0, 40, 0.05)
    answers["path"] = tmp_path / "wind.csv"
    np.savetxt(
        answers["path"],
        np.column_stack([time, 20 * np.sin(5.83 * time)]),
        delimiter=",",
        header="Time (s),Floor 8 (kN)",
        comments="",
    )
    ui.select("study", "history")
    ui.window.properties.form.show_more(True)
    ui.click("Import…")
    ui.click("OK", ui.dialog())
    ui.type("acceleration_limit", "0.02")
    ui.click("Run")
    ui.settle()
    assert "within the comfort limit of 0.02 g" in ui.headline
    assert ui.drawn("Peak acceleration")["bare"][0].max() > 0.02


def test_a_friction_design_shows_its_steps_and_becomes_a_scheme(ui):
    ui.open(project(building(3, yield_shear=1e6, hardening=0.1)))
    ui.menu("Friction design")
    ui.type("target_displacement", "15")
    ui.click("Run")
    ui.settle()
    assert ui.drawn("Displacement against slip force")["exact"][1] == approx([15], rel=3e-3)
    ui.tab("Tables")
    assert {row[0][0] for row in ui.window.results.tables.cells.rows[1:]} == set("1234567")
    ui.click("Keep as a scheme")
    ui.select("study", "history")
    ui.settle()
    ui.tab("Storeys")
    assert ui.drawn("Peak displacement")["Friction design"][0][-1] == approx(15, rel=0.01)
