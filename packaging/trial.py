"""What each check of a package asks of the program: an imported model, run through to its calculation package."""

import json
import shutil
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path

_MODEL = """format = 1
name = "본관"

[basis]
code = "kds"
grade = "II"
design_spectrum = { kind = "kds", s = "0.22 g", site = "S4" }

[[building]]
name = "Office"
kind = "imported"
file = "본관 모델.e2k"
damping = { kind = "modal", ratio = 0.02 }

[[damper]]
name = "Long faces"
kind = "viscous"
building = "Office"
storeys = [1, 2]
points = [["B1", "C1"], ["D3", "C3"]]
coefficient = "4 kN*s/mm"

[[record]]
name = "DZC180"
bundled = "Kocaeli 1999 DZC180"

[[record]]
name = "DZC270"
bundled = "Kocaeli 1999 DZC270"

[[study]]
name = "검토"
kind = "check"
"""


def require(holds: object, what: str) -> None:
    print(f"{'ok' if holds else 'FAILED'}: {what}", flush=True)
    if not holds:
        sys.exit(1)


def import_to_package(run: Callable[..., str], examples: Path, folder: Path) -> None:
    """`run` gives its words to the command damperstudio in `folder`, and returns what was printed.

    It leaves 본관.damper there, and its package in Korean as 계산서.pdf and 계산서.docx.
    """
    shutil.copyfile(examples / "12-steel-office.e2k", folder / "본관 모델.e2k")
    (folder / "본관.toml").write_text(_MODEL, encoding="utf-8")
    printed = run("import", "본관 모델.e2k", "--json", "--out", "가져온 모델.damper")
    numbers = json.loads(next(line for line in printed.splitlines() if line.startswith("{")))
    require(numbers and (folder / "가져온 모델.damper").is_file(), "it imports a model")
    require("검토" in run("run", "본관.toml", "--out", "본관.damper"), "it checks it, and prints Hangul to a pipe")
    for name in ("계산서.pdf", "계산서.docx"):
        printed = run("report", "본관.damper", "--language", "ko", "--out", name)
        require("warning" not in printed, f"it writes {name} with no warning, as of a missing font")
    pdf = (folder / "계산서.pdf").read_bytes()
    require(pdf.startswith(b"%PDF") and pdf.count(b"/Type /Page\n") > 5, "the PDF has its pages")
    with zipfile.ZipFile(folder / "계산서.docx") as word:
        text, names = word.read("word/document.xml").decode(), word.namelist()
    require("KDS 41 17 00" in text and "감쇠" in text, "the Word file is the package, in Korean")
    require(any("media/" in name for name in names), "it has its figures")
