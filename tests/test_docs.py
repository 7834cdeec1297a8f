import re

import pytest

from damperstudio.bundle import MANUAL
from damperstudio.gui.manual import anchor
from damperstudio.model.basis import Basis, GivenLevel
from damperstudio.model.job import Job
from damperstudio.model.model import TABLES
from damperstudio.model.products import Product

PAGES = sorted(MANUAL.glob("*.md"))


@pytest.mark.parametrize("page", [*PAGES, MANUAL.parent / "README.md"], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.is_file(), name
        if heading:
            assert heading in map(anchor, re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))), heading


def test_the_contents_list_every_page():
    contents = (MANUAL / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES if f"({page.name})" not in contents] == ["README.md"]


def test_every_kind_and_key_is_in_the_manual():
    words = set(re.findall(r"\w+", " ".join(page.read_text(encoding="utf-8") for page in PAGES)))
    for kinds in (*(kinds for _, kinds in TABLES.values()), (Basis, GivenLevel, Job, Product)):
        assert {word for kind in kinds for word in (kind.kind or "name", *kind.specs())} <= words
