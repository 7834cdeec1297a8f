"""From a bare building to a kept scheme, and on to the report."""

import threading

from PySide6.QtCore import QPointF, QTimer
from PySide6.QtWidgets import QApplication
from pytest import approx

from builders import EL_CENTRO, HISTORY, building, damper, project
from damperstudio import exports
from damperstudio.model.result import largest
from driver import LEFT
from readers import pdf_pages, sheets

SHORT = [{**EL_CENTRO, "trim": [0, 8]}]
SIZING = {"name": "sizing", "kind": "sizing", "dampers": ["D"], "upper": 3e7, "drift_limit": 0.004}
VISCOUS = damper(storeys=[1, 2, 3, 4], coefficient=1e6)


def test_a_bare_building_and_a_drift_limit_become_a_kept_scheme(ui):
    ui.open(project(building(), studies=[HISTORY], records=SHORT))
    ui.menu("Viscous damper")
    ui.menu("Sizing")
    ui.type("drift_limit", "0.4")
    assert ui.type("upper", "30").unit.text() == "kN·s/mm"
    ui.type("distinct_sizes", "2")
    ui.click("Run")
    ui.settle()
    assert "within 0.4 %" in ui.headline and "Uniform sizes" in ui.headline
    sizes = ui.drawn("Size of one device")["V1"][0]
    assert len(ui.window.drawing.scene.devices) == (sizes > 0).sum()
    ui.click("Keep as a scheme")
    assert ui.model.dampers[-1].each("coefficient") == approx(1e6 * sizes)
    ui.click("Show this scheme")
    ui.settle()
    assert 0.0039 < largest(ui.document.result("history")["mean"], "peak_drift_ratio") <= 0.004


def test_a_click_on_the_front_shows_that_layout(ui):
    ui.open(project(building(), [VISCOUS], [{**SIZING, "front": "size"}], SHORT))
    ui.click("Run")
    ui.settle()
    x, y = ui.drawn("Trade-off")["best"]
    plot = ui.plots()["Trade-off"]
    place = plot.mapFromScene(plot.getPlotItem().vb.mapViewToScene(QPointF(x[2], y[2])))
    ui.qtbot.mouseClick(plot.viewport(), LEFT, pos=place)
    assert ui.drawn("Size of one device")["D"][0].sum() == approx(x[2])
    ui.click("Keep as a scheme")
    assert ui.model.dampers[-1].each("coefficient").sum() == approx(1e6 * x[2])


def test_stop_keeps_the_best_design_so_far(ui):
    endless = {**SIZING, "method": "genetic", "generations": 10_000, "population": 200}
    ui.open(project(building(), [VISCOUS], [endless], SHORT))
    ui.click("Run")
    ui.wait_until(lambda: "not yet verified" in ui.headline)
    assert "Convergence" in ui.plots() and not ui.window.results.adopt.isEnabled()
    ui.click("Stop")
    ui.settle()
    assert ui.headline.startswith("Stopped early") and "within 0.4 %" in ui.headline
    ui.click("Keep as a scheme")
    assert ui.model.schemes == ("Dampers", "sizing")


def test_a_parameter_is_chosen_from_what_its_item_has(damped):
    damped.menu("Parameter study")
    damped.choose(damped.field("building").box, "A")
    damped.choose(damped.field("key").box, "damping.ratio")
    damped.choose(damped.field("by").box, "values")
    assert damped.type("values", "1, 5, 20").unit.text() == "%"
    damped.click("Run")
    damped.settle()
    x, y = damped.drawn("Largest drift ratio")[""]
    assert x == approx([1, 5, 20]) and y[0] > y[1] > y[2]


def test_the_file_menu_writes_the_report_the_workbook_and_a_history(damped, answers, tmp_path):
    damped.select("project", "")
    damped.type("author", "The design office")
    for entry, name in (("Write report", "r.pdf"), ("Export workbook", "w.xlsx"), ("Export history as CSV", "h.csv")):
        answers["path"] = tmp_path / name
        damped.menu(entry)
    assert (
        damped.headline in " ".join(pdf_pages(tmp_path / "r.pdf"))
        and "design office" in pdf_pages(tmp_path / "r.pdf")[0]
    )
    assert "modes: Modes: Dampers" in sheets(tmp_path / "w.xlsx") and damped.window.runner.status("modes") == "ok"
    assert (tmp_path / "h.csv").read_text(encoding="utf-8-sig").startswith("Time (s),")


def test_a_long_export_runs_in_the_worker_and_can_be_cancelled(damped, answers, tmp_path, monkeypatch):
    threads = []

    def endless(model, name, control):
        threads.append(threading.current_thread())
        while True:
            control.check()

    def cancel():
        if dialog := QApplication.activeModalWidget():
            assert 'Running "modes"' in dialog.words.text()
            timer.stop()
            damped.click("Cancel", dialog)

    monkeypatch.setattr(exports, "run_study", endless)
    monkeypatch.setattr(exports, "_recent", [])
    (path := tmp_path / "r.pdf").write_text("old")
    answers["path"], timer = path, QTimer(interval=50, timeout=cancel)
    timer.start()
    damped.menu("Write report")
    timer.stop()
    assert path.read_text() == "old" and threads != [threading.main_thread()]
