from PySide6.QtGui import QGuiApplication
from pytest import approx

from builders import building, damper, project

SOFT = building(4, stiffness=[5e7, 4.5e7, 3.5e7, 2.5e7])


def test_a_basis_is_added_edited_and_designed_to(ui, answers, tmp_path):
    ui.open(project(SOFT, [damper(storeys=[1, 2, 3, 4], coefficient=1e6)]))
    ui.menu("Design basis")
    ui.choose(ui.field("grade").box, "special")
    ui.choose(ui.field("design_spectrum.site").box, "S5")
    ui.settle()
    assert "SD1 = 0.387 g" in ui.headline and "7 records" in ui.headline
    assert ui.drawn("Target spectra, 5 % damping")["operational"][1].max() == approx(0.477, abs=1e-3)
    ui.click("Add", ui.field("levels"))
    ui.type("levels.drift_limit", "0.9")
    assert [level.drift_limit for level in ui.model.basis.all_levels] == approx([0.009, 0.01, 0.02])

    ui.menu("Design to the basis")
    ui.settle()
    assert "Passes all" in ui.headline and ui.model.study("Design").reserve == 0.05
    QGuiApplication.clipboard().setText("Model\tCoefficient (kN·s/m)\tForce (kN)\nA\t4000\t3000\nB\t8000\t5000\n")
    ui.click("Paste", ui.field("products"))
    ui.menu("Design to the basis")
    ui.settle()
    ui.click("Keep as a scheme")
    ui.menu("Design check")
    ui.click("Run")
    ui.settle()
    assert ui.model.basis.scheme == "Design" and "Passes all" in ui.headline and "Damper force" not in ui.headline
    answers["path"] = tmp_path / "package.docx"
    ui.menu("Write report for Word")
    assert answers["path"].stat().st_size > 50_000
