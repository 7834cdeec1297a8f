"""Wen's law and the brace ratio, as they are reached in the window."""

from pytest import approx

from builders import building, damper, project


def test_wens_law_is_chosen_for_a_damper_and_for_storeys(ui):
    steel = damper("steel", storeys=[1, 2], stiffness=1e8, yield_force=2e5)
    ui.open(project(building(yield_shear=2e6), [steel]))
    before = ui.headline
    for table, name in (("building", "A"), ("damper", "D")):
        ui.select(table, name)
        ui.choose(ui.field("rule").box, "Wen")
        ui.type("sharpness", "3")
        ui.settle()
    assert [(item.law, item.sharpness) for item in (*ui.model.buildings, *ui.model.dampers)] == [("wen", 3)] * 2
    assert ui.headline != before


def test_a_brace_ratio_is_typed_in_the_units_shown(ui):
    study = {"name": "S", "kind": "sizing", "dampers": ["D"], "upper": 2e6, "drift_limit": 0.005}
    ui.open(project(dampers=[damper("friction", storeys=[1, 2, 3], slip_force=2e5)], studies=[study]))
    ui.select("study", "S")
    ui.type("brace_ratio", "0.5")
    ui.choose(ui.field("minimise").box, "peak force")
    ui.menu("Run")
    ui.settle()
    assert ui.model.studies[0].brace_ratio == approx(500)
    assert ui.document.result("S")["objective"] == ui.document.result("S")["measures"]["force"]
