import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractScrollArea
from pytest import approx

import damperstudio
from builders import EL_CENTRO, building, project, storeys
from damperstudio.analysis import history
from damperstudio.gui import worker
from damperstudio.model.project import Project
from damperstudio.report.scales import thinned
from driver import LEFT, PATIENCE


def status(ui, study):
    return ui.window.tree.rows["study", study].text(1)


def test_the_plots_follow_a_drag_which_is_one_step_of_undo(damped):
    ui, slider, start = damped, damped.window.properties.slider.slider, damped.model
    before = ui.drawn("Peak drift ratio")["Dampers"][0].max()
    handle = slider.rect().center()
    ui.qtbot.mousePress(slider, LEFT, pos=handle)
    for pixels in range(5, 60, 5):
        ui.qtbot.mouseMove(slider, handle + QPoint(pixels, 0))
    ui.settle()
    during = ui.drawn("Peak drift ratio")["Dampers"][0]
    ui.qtbot.mouseRelease(slider, LEFT, pos=handle + QPoint(55, 0))
    expected = storeys(damperstudio.run(Project(ui.model), "history")["mean"])["peak_drift_ratio"]
    assert during == approx(100 * expected) and during.max() < 0.8 * before
    ui.menu("Undo")
    assert ui.model == start


def test_without_live_an_edit_marks_the_result_stale_until_run(damped):
    ui = damped
    ui.click("Live")
    ui.type("count", "3")
    ui.settle()
    assert status(ui, "history") == "stale" and ui.window.results.badge.text().startswith("Stale")
    ui.menu("Undo")
    assert status(ui, "history") == "ok"
    ui.menu("Redo")
    ui.click("Run")
    ui.settle()
    assert status(ui, "history") == "ok" and not ui.window.results.badge.isVisible()


def test_every_history_view_and_table(damped):
    ui = damped
    peaks = ui.document.result("history")["mean"]
    ui.tab("Storeys")
    assert list(ui.plots()) == ["Peak drift ratio", "Peak displacement", "Peak acceleration", "Peak storey shear"]
    shear, levels = ui.drawn("Peak storey shear")["Dampers"]
    assert shear == approx(storeys(peaks)["peak_shear"] / 1e3) and list(levels) == [1, 2, 3, 4]
    ui.tab("Histories")
    ui.choose(ui.window.results.selectors["Floor"][1], "2")
    assert np.abs(ui.drawn("Storey 2 drift")["Dampers"][1]).max() == approx(
        1e3 * storeys(peaks)["peak_drift"][1], rel=0.01
    )
    ui.tab("Dampers")
    ui.choose(ui.window.results.selectors["Device"][1], "D, storey 3")
    deformation, force = ui.drawn("Loop")["D, storey 3"]
    assert np.trapezoid(force, deformation) == approx(peaks["dampers"]["D"]["energy"][2], rel=0.03)
    ui.tab("Tables")
    top = ui.window.results.tables.cells.rows[1]
    assert (top[0], float(top[2])) == ("4", approx(1e3 * storeys(peaks)["peak_drift"][3], rel=1e-3))


def test_a_mode_is_animated_on_the_drawing(damped):
    ui = damped
    ui.select("study", "modes")
    ui.settle()
    ui.choose(ui.window.results.selectors["Mode"][1], "2")
    first = ui.window.drawing.pose["A", "x"].copy()
    assert first == approx(storeys(ui.document.result("modes"))["shape_real"][1])
    ui.qtbot.mouseClick(ui.window.player.button, LEFT)
    ui.wait_until(lambda: not np.allclose(ui.window.drawing.pose["A", "x"], first, atol=0.1))


def test_the_time_cursor_and_the_drawing_keep_in_step(damped):
    damped.window.player.slider.setValue(200)
    run = damped.document.result("history").histories["records"]["EC"]
    time = damped.plots()["Roof displacement"]._cursor.value()
    assert time == approx(3.118)
    assert damped.window.drawing.pose["A", "x"] == approx(storeys(run)["displacement"][round(time / run["dt"])])


@pytest.mark.parametrize(
    ("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".csv", b"\xef\xbb\xbfbare: Drift ratio (%)")]
)
def test_a_plot_is_saved(damped, answers, tmp_path, suffix, start):
    answers["path"] = tmp_path / "plot"
    (action,) = (a for a in damped.plots()["Peak drift ratio"].actions() if suffix[1:].upper() in a.text())
    action.trigger()
    assert (tmp_path / f"plot{suffix}").read_bytes().startswith(start)


def test_thinning_keeps_every_peak():
    values = np.random.default_rng(1).normal(size=100_003)
    values[[17, -1]] = -9, 8
    x, y = thinned(np.arange(len(values)), values)
    assert len(x) < 3100 and (y.min(), y.max()) == (-9, 8) and (np.diff(x) > 0).all()


def test_a_failure_is_shown_and_is_not_retried(ui):
    ui.open(project(building(stiffness=[1, 1e20, 1e20, 1e20])))
    assert status(ui, "history") == "failed" and "differ too widely" in ui.headline
    assert "differ too widely" in ui.window.messages.item(0).text()


@pytest.fixture
def mid_run(ui, monkeypatch):
    """A suite held after its second record until it is told to stop, so that no test depends on timing."""
    real, ended = history.responses, threading.Event()

    def held(*arguments, **keywords):
        try:
            for count, answer in enumerate(real(*arguments, **keywords)):
                while count == 2 and not arguments[-1].flag[0]:
                    ended.wait(0.005)
                yield answer
        finally:
            ended.set()

    monkeypatch.setattr(history, "responses", held)
    monkeypatch.setattr(worker, "_PARTIAL_EVERY_S", -1)
    ui.document.open(project(records=[{**EL_CENTRO, "name": f"R{n}"} for n in range(7)]), None)
    ui.wait_until(lambda: ui.window.results.badge.text() == "Partial: 2 of 7")
    return ended


def test_a_run_shows_progress_and_partial_results_and_stops(ui, mid_run):
    ui.wait_until(lambda: (ui.window.progress.value(), ui.window.progress.maximum()) == (2, 7))
    assert "Mean of 2 records" in ui.headline and status(ui, "history") == "running"
    ui.click("Stop")
    assert mid_run.wait(PATIENCE)
    ui.settle()
    assert status(ui, "history") == "not run" and not ui.plots() and not ui.window.progress.isVisible()


def test_closing_in_the_middle_of_a_run_ends_the_worker(ui, mid_run):
    assert ui.window.close()
    assert mid_run.wait(PATIENCE) and ui.window.runner.shut_down(patience=PATIENCE)


def test_the_window_fits_a_small_screen(damped):
    window = damped.window
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700
    for selection in (("building", "A"), ("damper", "D"), ("record", "EC"), ("study", "history")):
        damped.select(*selection)
        damped.settle()
        assert not [a for a in window.findChildren(QAbstractScrollArea) if a.horizontalScrollBar().isVisible()]
