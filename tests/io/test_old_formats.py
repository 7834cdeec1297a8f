"""A saved project of each format. Never write one again: every later release must open it as it is."""

from pathlib import Path

import pytest
from pytest import approx

import damperstudio
from damperstudio.report import present
from damperstudio.report.page import View


@pytest.fixture
def old():
    return damperstudio.load(Path(__file__).with_name("format-1.damper"))


def test_its_model_is_whole(old):
    keys = old.to_dict()
    assert (keys["name"], keys["author"]) == ("Format 1", "Damper Studio")
    assert [each["kind"] for each in keys["building"]] == ["shear", "plan", "frame"]
    assert len({each["kind"] for each in keys["damper"]}) == 6 and len({each["kind"] for each in keys["study"]}) == 17
    assert (keys["damper"][0]["scheme"], keys["damper"][2]["upper_factor"]) == ("댐퍼 a/b", 1.3)


def test_its_results_are_whole_and_only_the_stale_one_is_stale(old):
    assert {name: old.is_stale(name) for name in old.results} == {
        **dict.fromkeys(("Comparison", "Cyclic test", "Damper schedule", "Time history", "Placement", "Sizing"), False),
        "Modes": True,
    }
    assert old.results["Time history"].histories["records"]["Pulse"]["dampers"]["S"]["force"].shape == (358, 1)
    assert old.results["Sizing"]["total"] == 15651835.732769009
    assert all(present(result, View()).headline for result in old.results.values())
    assert damperstudio.adopt(old, "Sizing") == "Sizing"


def test_its_record_gives_the_same_answer_again(old):
    for result in (old.results["Time history"], damperstudio.run(old, "Time history")):
        assert result["mean"]["buildings"]["A"]["x"]["peak_drift"] == approx([0.011912, 0.0058898], rel=0.01)


def test_format_2_has_its_imported_building():
    project = damperstudio.load(Path(__file__).with_name("format-2.damper"))
    (building,), (ours, theirs) = project.model.buildings, project.model.dampers
    assert building.imported.data.startswith(b"$ File") and building.sections == (("X", "W21X50"),)
    assert (ours.points, theirs.scheme, theirs.storeys_down) == ((("00", "01"),), "Links in the file", (0, 0))
    assert not project.is_stale("history") and present(project.results["history"], View()).headline
    stored, again = (
        each["mean"]["buildings"]["A"]["y"]["peak_drift"]
        for each in (project.results["history"], damperstudio.run(project, "history"))
    )
    assert again == approx(stored, rel=0.01) and stored.min() > 1e-3
