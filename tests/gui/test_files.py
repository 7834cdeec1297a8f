import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QMessageBox
from pytest import approx

import damperstudio
from damperstudio.gui import runner, theme
from driver import LEFT

WAVE = 0.3 * np.sin(np.arange(200) / 5) * np.hanning(200)


def drop(ui, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    ui.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier))


def import_dialog(ui):
    dialog = ui.dialog()
    ui.wait_until(lambda: not dialog.reading)
    return dialog


def write_at2(path, count=200):
    head = f"PEER NGA RECORD\nTest\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= {count}, DT= .0100 SEC"
    np.savetxt(path, WAVE.reshape(-1, 5), fmt="%14.6E", header=head, comments="")


def test_a_saved_project_reopens_elsewhere_with_nothing_recomputed(damped, new_window, answers, tmp_path, monkeypatch):
    damped.type("count", "2")
    damped.menu("Run all")
    damped.settle()
    assert damped.window.isWindowModified()
    answers["path"] = tmp_path / "보고서"
    damped.menu("Save")
    assert not damped.window.isWindowModified()

    monkeypatch.setattr(runner, "run_study", None)
    other = new_window()
    other.click("보고서.damper")
    other.settle()
    assert other.document.project == damped.document.project
    assert other.headline == damped.headline and other.plots()
    assert [other.window.runner.status(name) for name in ("history", "modes")] == ["ok", "ok"]


def test_export_writes_the_model_as_text(damped, answers, tmp_path):
    answers["path"] = tmp_path / "m.toml"
    damped.menu("Export model as text")
    assert damperstudio.load(tmp_path / "m.toml").model == damped.model


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.toml", b"format = 1\nnmae = 'x'", '"nmae"'),
        ("b.damper", b"\x89HDF\r\n", "truncated"),
        ("c.toml", None, "not exist"),
    ],
)
def test_a_bad_file_leaves_the_open_project_untouched(damped, answers, tmp_path, name, content, cause):
    damped.type("count", "2")
    damped.settle()
    before, answers["path"] = damped.document.project, tmp_path / name
    if content:
        answers["path"].write_bytes(content)
    damped.menu("Open")
    assert cause in damped.error()
    assert damped.document.project == before and damped.window.isWindowModified()


def test_changes_are_not_discarded_unasked(damped, answers, tmp_path):
    damped.type("count", "2")
    answers["question"] = QMessageBox.StandardButton.Cancel
    assert not damped.window.close()
    answers.update(question=QMessageBox.StandardButton.Save, path=tmp_path / "absent" / "p.damper")
    assert not damped.window.close()
    assert "cannot be written" in damped.error()
    answers["path"] = tmp_path / "p.damper"
    assert damped.window.close()
    assert damperstudio.load(tmp_path / "p.damper").model.dampers[0].count == 2


def test_units_and_theme_are_remembered(damped, new_window):
    damped.choose(damped.window.menus.units, "tonf-cm")
    damped.menu("Dark theme")
    damped.settle()
    assert damped.plots()["Loop"].backgroundBrush().color().name() == theme.DARK.base
    damped.window.close()
    again = new_window()
    assert (again.document.units.name, theme.current()) == ("tonf-cm", theme.DARK)


def test_a_bundled_record_is_added(damped):
    damped.menu("Records from the library")
    damped.click("Add 1", damped.dialog())
    damped.settle()
    assert damped.model.records[1].bundled == "El Centro 1940 NS"
    assert damped.headline.startswith("Peak 0.319 g")


def test_plain_columns_wait_for_their_units_and_step(damped, answers, tmp_path):
    np.savetxt(tmp_path / "plain.txt", 9.80665 * 1.5 * WAVE)
    answers["path"] = [tmp_path / "plain.txt"]
    damped.menu("Records from files")
    dialog = import_dialog(damped)
    (row,) = dialog.rows
    assert "units and time step" in dialog.detail.text() and dialog.plot.isVisible() and not dialog.records()
    damped.qtbot.keyClicks(row.step, "0.02")
    damped.choose(row.units, "g")
    assert "implausibly high" in dialog.detail.text()
    damped.choose(row.units, "m/s^2")
    assert not dialog.detail.isVisible()
    damped.click("Import 1 of 1", dialog)
    motion = damped.model.record("plain").samples
    assert (motion.dt, motion.acceleration) == (0.02, approx(9.80665 * 1.5 * WAVE))


def test_a_dropped_folder_is_one_dialog_and_one_bad_file_stops_no_other(damped, tmp_path):
    folder = tmp_path / "records"
    folder.mkdir()
    for number in range(47):
        write_at2(folder / f"good{number}.AT2")
    write_at2(folder / "cut.AT2", count=400)
    for name in ("x1.txt", "x2.txt"):
        np.savetxt(folder / name, WAVE)
    drop(damped, folder)
    dialog = import_dialog(damped)
    assert len(dialog.rows) == 50 and "400" in dialog.rows[0].problem
    dialog.list.setCurrentItem(dialog.rows[-1])
    damped.choose(dialog.rows[-1].units, "g")
    damped.qtbot.keyClicks(dialog.rows[-1].step, "0.01")
    damped.click("Copy this row's", dialog)
    damped.click("Import 49 of 50", dialog)
    assert [r.samples.peak for r in damped.model.records[1:]] == approx([9.80665 * np.abs(WAVE).max()] * 49)
    damped.menu("Undo")
    assert len(damped.model.records) == 1


def test_the_manual_opens_from_help_and_follows_links_and_searches(ui):
    ui.menu("Manual")
    manual = ui.window.manual
    assert "Tutorial" in manual.browser.toPlainText()
    manual.browser.anchorClicked.emit(QUrl("studies.md#random"))
    assert manual.page == "studies.md" and manual.browser.textCursor().block().text() == "random"
    ui.qtbot.keyClicks(manual.search, "Ramberg\r")
    assert (manual.page, manual.browser.textCursor().selectedText()) == ("devices.md", "Ramberg")
    ui.click("Back", manual)
    assert manual.page == "studies.md"
