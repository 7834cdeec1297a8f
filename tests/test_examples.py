"""Every example runs, reopens, and gives a report and a workbook that hold its numbers."""

import pytest
from pytest import approx

import damperstudio
from damperstudio.bundle import EXAMPLES, examples
from damperstudio.cli import main
from damperstudio.model.units import DEFAULT_UNITS, format_number
from damperstudio.report import present
from damperstudio.report.page import View
from readers import pdf_pages, sheets

HOSPITAL = EXAMPLES / "14-hospital-to-kds.toml"
# For each kind of study: the path to one of its numbers, and the SI size of the unit that it is shown in.
NUMBERS = {
    "compare": (lambda r: r["schemes"]["bare"]["base_shear"]["value"], 1e3),
    "cyclic": (lambda r: r["peak_force"][-1], 1e3),
    "friction_design": (lambda r: r["exact_force"], 1e3),
    "history": (lambda r: shaken(r)["peak_acceleration"][-1], 9.80665),
    "modes": (lambda r: r["period"][0], 1),
    "parameter": (lambda r: shaken(r)["peak_shear"][0].max(), 1e3),
    "placement": (lambda r: r["roof_displacement"][-1], 1e-3),
    "schedule": (lambda r: r["types"]["T1"]["design_force"], 1e3),
    "scaling": (lambda r: next(iter(r["records"].values()))["scale"], 1),
    "sizing": (lambda r: r["peak_drift_ratio"], 0.01),
    "spectrum": (lambda r: shaken(r)["peak_displacement"][-1], 1e-3),
    "tuning": (lambda r: r["mass"], 1e3),
}


def shaken(result):
    return next(iter(result["mean"]["buildings"].values()))[result.study.direction]


def test_one_command_takes_the_hospital_from_failing_to_passing(tmp_path):
    saved, report = str(tmp_path / "p.damper"), str(tmp_path / "r.pdf")
    assert (
        main(["run", str(HOSPITAL), "--adopt", "Design", "--out", saved])
        == main(["report", saved, "--out", report])
        == 0
    )
    results, pages = damperstudio.load(saved).results, pdf_pages(report)
    bare = results["Bare building"]
    assert not bare["passed"] and bare["levels"]["mce"]["hinges"]["Hospital"]["peak_rotation"].max() > 0.005
    assert results["Check"]["passed"] and results["Check"].scheme == "Design" and len(results["Schedule"]["types"]) <= 4
    assert "Passes all" in pages[0] and "How the layout was chosen" in " ".join(pages) and len(pages) <= 14


@pytest.mark.parametrize(
    "example", [each for each in examples() if each.path != HOSPITAL], ids=lambda example: example.path.stem
)
def test_an_example(example, tmp_path, capsys):
    saved, report, workbook = (str(tmp_path / name) for name in ("p.damper", "r.pdf", "w.xlsx"))
    assert main(["run", str(example.path), "--out", saved]) == 0
    printed = capsys.readouterr().out
    assert main(["results", saved]) == 0 and capsys.readouterr().out == printed
    assert main(["report", saved, "--out", report]) == main(["export", saved, "--out", workbook]) == 0

    project, pages, tables = damperstudio.load(saved), pdf_pages(report), sheets(workbook)
    text = " ".join(pages)
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, start=1))
    assert project.name in pages[0] and "Verdict" in pages[0] and "Methods and assumptions" in text
    for name, result in project.results.items():
        for table in present(result, View()).tables:
            assert len(tables[f"{name}: {table.title}"]) >= len(table.rows(DEFAULT_UNITS)) - 1
        find, size = NUMBERS.get(result.study.kind, (None, None))
        if size:
            number = find(result) / size
            cells = [
                v for title, rows in tables.items() if title.startswith(f"{name}: ") for r in rows for v in r.values()
            ]
            assert approx(number, rel=1e-12) in [cell for cell in cells if isinstance(cell, int | float)], name
            assert format_number(number) in text, name
    if example.name == "From a design spectrum to a suite":
        assert "This suite is run by History, Spectra" in pages[0] and "mean of 7 records" in pages[0]
    if example.name == "Office retrofit":
        assert 'scheme "Viscous", which is scheduled, meets its limits' in pages[0]
        assert 'scheme "Steel" does NOT MEET its limits (floor acceleration in Comparison)' in pages[0]
        assert "Within every limit: Viscous, Friction." in text and "Steel (floor acceleration)" in text
