import importlib.util
import json
from pathlib import Path

import pytest

import damperstudio
from builders import building, damper, project
from damperstudio.language import from_plain, in_language, joined, local, message, system_language, to_plain

_SPEC = importlib.util.spec_from_file_location("translations", Path(__file__).parents[1] / "packaging/translations.py")
translations = importlib.util.module_from_spec(_SPEC)
_SPEC.loader.exec_module(translations)


def test_every_string_is_marked_and_has_its_korean():
    """`python packaging/translations.py` brings the catalogues up to date."""
    assert list(translations.faults(list(translations.CATALOGUES))) == []


def test_an_unmarked_or_untranslated_string_is_found(tmp_path, monkeypatch):
    (tmp_path / "damperstudio/gui").mkdir(parents=True)
    (tmp_path / "damperstudio/gui/new.py").write_text('a = tr("Never seen before")\nb = label("Left in English")\n')
    monkeypatch.setattr(translations, "ROOT", tmp_path)
    monkeypatch.setattr(translations, "SOURCE", tmp_path / "damperstudio")
    unmarked, untranslated = translations.faults(["window"])
    assert "not marked: 'Left in English'" in unmarked and "no translation: 'Never seen before'" in untranslated


def test_a_message_is_english_until_it_is_shown_and_leaves_names_alone():
    words = joined("; ", [message("Scheme: {name}", name="Report"), message("Report")])
    with in_language("ko"):
        assert words == "Scheme: Report; Report" and local(words) == "배치안: Report; 보고서"
        assert local(from_plain(json.loads(json.dumps(to_plain(words))), str(words))) == local(words)


def test_a_stored_template_that_is_not_ours_is_not_filled_in():
    assert from_plain(["{name.__class__}", {"name": "A"}], "as saved") == "as saved"


def test_results_and_saved_warnings_do_not_depend_on_the_language(tmp_path):
    def results(code):
        opened = project(
            building(), [damper(coefficient=1e6)], studies=[{"name": "H", "kind": "history", "drift_limit": 1e-4}]
        )
        opened.model = opened.model.edited(records=[r.replace(scale=20) for r in opened.model.records])
        with in_language(code):
            result = damperstudio.run(opened, "H")
            damperstudio.save(opened, tmp_path / f"{code}.damper")
        return result.to_dict(), result.warnings

    assert results("ko") == results("en") and results("en")[1]
    with in_language("ko"):
        assert all(not local(n.text).isascii() for n in damperstudio.load(tmp_path / "en.damper").results["H"].notices)


@pytest.mark.skipif("sys.platform == 'win32'", reason="Windows is asked through its own interface")
@pytest.mark.parametrize(("value", "code"), [("ko_KR.UTF-8", "ko"), ("en_GB.UTF-8", "en"), ("de_DE", "en")])
def test_the_system_chooses_the_language(monkeypatch, value, code):
    monkeypatch.delenv("LANGUAGE", raising=False)
    monkeypatch.setenv("LC_ALL", value)
    assert system_language() == code
