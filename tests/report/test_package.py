"""The calculation package, as a PDF and for Word."""

import re

import docx
import pytest

import damperstudio
from builders import HISTORY, PAIRS, building, damper, frame, with_basis
from damperstudio.language import in_language, tr
from damperstudio.model import edits, library
from damperstudio.model.units import format_number
from damperstudio.paint.colours import LIGHT
from damperstudio.paint.sheets import cell_colour
from readers import pdf_pages, sheets

ODD = "=1+1 <b>&amp; {x} 동관"
MEMBERS = [{"up_to": 3, "column": "H400x400x13x21", "beam": "H500x200x10x16", "yield_strength": 2.4e8}]


def word_text(path):
    body = docx.Document(path).element.body
    return " ".join("".join(paragraph.xpath(".//w:t/text()")) for paragraph in body.xpath(".//w:p"))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    dampers = [
        damper(
            name=name,
            storeys=[1, 2, 3],
            direction=way,
            position=at,
            bay=1,
            exponent=0.4,
            coefficient=sizes,
            brace_stiffness=1e8,
        )
        for name, way, at, sizes in ((ODD, "x", -4, [3e5, 3e5, 2e5]), ("Y", "y", 5.5, 3e5))
    ]
    opened = with_basis(frame(3, members=MEMBERS, p_delta=True), dampers)
    opened.model = edits.with_job(opened.model, author="A. Engineer", client=ODD, revision="C")
    for ending in ("pdf", "docx", "xlsx"):
        damperstudio.export(opened, folder / f"p.{ending}")
    return opened, pdf_pages(folder / "p.pdf"), word_text(folder / "p.docx"), folder


def test_the_first_page_has_the_job_the_verdict_and_what_was_not_checked(written):
    opened, pages, _, _ = written
    drift = opened.results["check"]["rules"]["drift: life safety"]
    for words in (
        "A. Engineer",
        "Revision",
        "Passes all",
        "Not checked: Beam plastic rotation",
        "17.4.1",
        "not a statement of compliance",
    ):
        assert words in pages[0]
    assert format_number(100 * drift["demand"], 3) in pages[0] and "complies" not in " ".join(pages)


def test_both_files_have_the_same_numbered_parts_and_numbers(written):
    opened, pages, word, _ = written
    text, numbers = " ".join(pages), r"\b(?:Table|Figure) \d+\. \w+"
    assert sorted(set(re.findall(numbers, text))) == sorted(set(re.findall(numbers, word))) != []
    stroke = max(own["peak_stroke"].max() for own in opened.results["check"]["levels"]["mce"]["dampers"].values())
    for each in (text, word):
        assert format_number(1e3 * stroke) in each and "300 kN·(s/m)^0.4" in each
        for title in (
            "Design of the frame alone",
            "forces in the columns",
            "Periods of the bare",
            "Test cycles",
            "linear analysis",
        ):
            assert title in each


def test_names_stay_text(written):
    _, pages, word, folder = written
    assert ODD in word and "<b>&amp;" in " ".join(pages)
    assert any(ODD in row.values() for rows in sheets(folder / "p.xlsx").values() for row in rows)


def test_a_scheme_that_collapses_still_has_its_report(tmp_path):
    weak = building(2, stiffness=2e7, yield_shear=3e4, p_delta=True)
    damperstudio.export(with_basis(weak, [damper(coefficient=2e4)], grade="special"), tmp_path / "p.pdf")
    pages = pdf_pages(tmp_path / "p.pdf")
    assert "FAILS" in pages[0] and "no device is specified" in " ".join(pages)


def test_a_failing_bare_building_with_no_appendices(tmp_path):
    opened = with_basis(building(4, stiffness=1.5e7), studies=[HISTORY], records=PAIRS[:2])
    opened.model = edits.with_job(opened.model, appendices=False)
    damperstudio.export(opened, tmp_path / "p.pdf")
    pages = pdf_pages(tmp_path / "p.pdf")
    assert "Verdict on the bare building FAILS" in pages[0] and "Results of each run" not in " ".join(pages)


def test_the_korean_package_has_no_english_sentence(written):
    opened, _, _, folder = written
    damperstudio.export(opened, folder / "k.docx", language="ko")
    text = word_text(folder / "k.docx")
    assert "내진 구조계산서" in text and ODD in text
    for credit in {entry.credit for entry in library.entries()}:
        text = text.replace(credit, "")
    assert not re.findall(r".{0,30}\b(?:the|of|and|with|along|storey|bound|Table|Figure)\b.{0,30}", text)


def test_a_result_has_its_colour_in_korean():
    with in_language("ko"):
        assert [cell_colour(tr(words)) for words in ("pass", "FAIL", "Storey")] == [LIGHT.good, LIGHT.error, LIGHT.text]
