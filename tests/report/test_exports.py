import csv

import numpy as np
import openpyxl
import pytest
from pytest import approx

import damperstudio
from builders import EL_CENTRO, HISTORY, building, damper, model_keys, plan, project
from damperstudio import InputError, exports
from damperstudio.engine.control import Control
from damperstudio.model import edits
from damperstudio.model.errors import Ref, Stopped
from damperstudio.model.studies import STUDY_KINDS
from damperstudio.model.units import DEFAULT_UNITS, format_number
from damperstudio.paint.fonts import start_qt, unprintable
from damperstudio.report.methods import METHODS
from readers import pdf_pages, sheets

SHORT = {**EL_CENTRO, "trim": [0, 6]}


@pytest.fixture
def damped():
    return project(building(), [damper(storeys=[1, 2], coefficient=4e6)], [{**HISTORY, "drift_limit": 0.02}], [SHORT])


def roof(result):
    return result["mean"]["buildings"]["A"]["x"]["peak_displacement"][-1]


def test_every_kind_of_study_has_its_method_stated():
    assert METHODS.keys() == {kind.kind for kind in STUDY_KINDS}


def test_a_stale_result_is_run_again_and_never_reported(damped, tmp_path):
    old = roof(damperstudio.run(damped, "history"))
    damped.model = edits.update(damped.model, Ref("damper", "D"), coefficient=1e5)
    damperstudio.export(damped, tmp_path / "r.pdf")
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert not damped.is_stale("history")
    assert format_number(1e3 * roof(damped.results["history"])) in text and format_number(1e3 * old) not in text
    assert "Schedule from history" in text and damped.study_names == ("history",)


@pytest.mark.parametrize(
    ("limit", "verdict"),
    [(0.02, "meets its limits"), (0.001, "does NOT MEET its limits"), (None, "has NOT BEEN CHECKED")],
)
def test_the_verdict_follows_the_limits(damped, limit, verdict, tmp_path):
    damped.model = edits.update(damped.model, Ref("study", "history"), drift_limit=limit).edited(
        author="The design office"
    )
    damperstudio.export(damped, tmp_path / "r.pdf")
    first = pdf_pages(tmp_path / "r.pdf")[0]
    assert f'scheme "Dampers", which is scheduled, {verdict}' in first
    assert "By The design office" in first and "does not check compliance" in first


def test_the_summary_names_a_scheme_that_is_spelt_inside_the_name_of_its_study(tmp_path):
    study = {**HISTORY, "name": "Before retrofit", "scheme": "B"}
    dampers = [damper(scheme="B", coefficient=4e6)]
    damperstudio.export(project(building(), dampers, [study], [SHORT]), tmp_path / "r.pdf")
    assert "Before retrofit: B" in pdf_pages(tmp_path / "r.pdf")[0]


def test_names_stay_text(tmp_path):
    names = {
        "building": "=SUM(A1)",
        "damper": "<b>댐퍼</b>",
        "scheme": "#N/A",
        "record": "@a/../[b]:'😀",
        "study": "+1&amp;",
    }
    keys = model_keys(
        building(name=names["building"]),
        [damper(name=names["damper"], building=names["building"], scheme=names["scheme"], coefficient=1e6)],
        [{**HISTORY, "name": names["study"]}],
        [{**SHORT, "name": names["record"]}],
    )
    opened = damperstudio.create({**keys, "name": "-2+3", "author": "=1+1"})
    for ending in ("pdf", "xlsx", "csv"):
        damperstudio.export(opened, tmp_path / f"out.{ending}")
    text = "".join(pdf_pages(tmp_path / "out.pdf")).replace(" ", "")
    assert all(names[key] in text for key in ("building", "damper", "scheme", "study"))
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in sheet.iter_rows() for cell in row
    ]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"-2+3", "=1+1", names["study"], names["record"], names["damper"]} <= {cell.value for cell in cells}
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as stream:
        headings = next(csv.reader(stream))
    assert "'=SUM(A1) x drift 1 (mm)" in headings and not any(heading[0] in "=+-@" for heading in headings)


def test_a_character_that_no_font_has_is_warned_of(damped, tmp_path):
    start_qt()
    assert unprintable(set("댐퍼 Ωж²")) == ""
    damped.model = damped.model.edited(name="Cuneiform \U00012031")
    (warning,) = exports.write(damped, tmp_path / "r.pdf", None, None, DEFAULT_UNITS)
    assert "U+12031" in warning and "U+12031" in pdf_pages(tmp_path / "r.pdf")[-1]


def test_the_workbook_has_whole_numbers_in_the_user_s_units(damped, tmp_path):
    damperstudio.export(damped, tmp_path / "w.xlsx", units="kip-in")
    tables = sheets(tmp_path / "w.xlsx")
    top = tables["history: Peaks of A: Dampers, EC"][0]
    assert (top["Storey"], top["Displacement (in)"]) == (4, approx(roof(damped.results["history"]) / 0.0254, rel=1e-14))
    assert tables["Model: Viscous damper D"][0]["Damping coefficient, C (kip·s/in)"] == approx(4e6 * 0.0254 / 4448.2216)


def test_a_history_is_written_with_every_sample(damped, tmp_path):
    damperstudio.export(damped, tmp_path / "h.csv", units="kN-m")
    with (tmp_path / "h.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    run = damped.results["history"].histories["records"]["EC"]
    assert [float(row["D force 2 (kN)"]) for row in rows] == approx(run["dampers"]["D"]["force"][:, 1] / 1e3, rel=1e-6)
    assert [float(row["Time (s)"]) for row in rows] == approx(run["dt"] * np.arange(len(rows)))
    with pytest.raises(InputError, match='has no record "ec"'):
        damperstudio.export(damped, tmp_path / "h.csv", record="ec")


@pytest.mark.parametrize("ending", ["pdf", "xlsx", "csv"])
def test_a_failure_or_a_stop_leaves_the_old_file(damped, ending, tmp_path):
    (path := tmp_path / f"old.{ending}").write_text("old")
    damperstudio.run(damped, "history")
    control = Control(lambda done, total, _: control.stop() if done or ending == "csv" else None)
    with pytest.raises(Stopped):
        exports.write(damped, path, None, None, DEFAULT_UNITS, control)
    damped.model = edits.update(damped.model, Ref("building", "A"), stiffness=[1, 1e20, 1e20, 1e20])
    with pytest.raises(damperstudio.AnalysisError):
        damperstudio.export(damped, path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_an_empty_project_has_a_report_and_a_workbook(tmp_path):
    for ending in ("pdf", "xlsx"):
        damperstudio.export(damperstudio.create({"format": 1, "name": "Nothing"}), tmp_path / f"e.{ending}")
    assert "Nothing" in pdf_pages(tmp_path / "e.pdf")[0] and sheets(tmp_path / "e.xlsx") == {}


def test_each_history_gives_its_own_schedule_and_a_device_across_the_shaking_is_warned_of(tmp_path):
    devices = [damper(name=axis, direction=axis, coefficient=2e6) for axis in "xy"]
    opened = project(plan(2), devices, [{**HISTORY, "name": axis.upper(), "direction": axis} for axis in "xy"], [SHORT])
    for ending in ("pdf", "xlsx"):
        damperstudio.export(opened, tmp_path / f"out.{ending}")
    force = opened.results["Y"]["mean"]["dampers"]["y"]["peak_force"][0]
    assert sheets(tmp_path / "out.xlsx")["Schedule from Y: Devices"][1]["Peak force (kN)"] == approx(force / 1e3)
    text = " ".join(pdf_pages(tmp_path / "out.pdf"))
    assert "has several schedules" in text and 'Damper "y": acts along y, across the shaking' in text


def test_no_table_is_lost_to_another_of_the_same_kind(tmp_path):
    devices = [damper(coefficient=4e6, brace_stiffness=1e8), damper(name="E", coefficient=1e6)]
    studies = [{"name": "s", "kind": "schedule"}, {"name": "p", "kind": "parameter", "building": "B", "values": [1, 2]}]
    damperstudio.export(project([building(), building(name="B")], devices, studies, [SHORT]), tmp_path / "w.xlsx")
    titles = set(sheets(tmp_path / "w.xlsx"))
    assert {f"s: Types T{number}: viscous damper" for number in (1, 2)} <= titles
    assert {f"p: Largest peaks in {name} by value: envelope" for name in "AB"} <= titles


def test_a_pair_s_history_has_both_components(tmp_path):
    records = [SHORT, {**SHORT, "name": "half", "scale": 0.5}]
    damperstudio.export(project(plan(1), [], [{**HISTORY, "components": "pairs"}], records), tmp_path / "h.csv")
    first, second = np.loadtxt(tmp_path / "h.csv", delimiter=",", skiprows=1, usecols=(1, 2), unpack=True)
    assert second == approx(first / 2, rel=1e-5)


def test_a_study_or_a_record_that_the_file_cannot_use_is_refused(damped, tmp_path):
    with pytest.raises(InputError, match="takes no study"):
        damperstudio.export(damped, tmp_path / "w.xlsx", "history")
    with pytest.raises(InputError, match="The project: has no histories"):
        damperstudio.export(project(studies=()), tmp_path / "h.csv")
