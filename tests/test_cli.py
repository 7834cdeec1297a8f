import io
import json
import signal
import subprocess
import sys

import pytest
import tomli_w

import damperstudio
from builders import building, damper, model_keys
from damperstudio.cli import main
from damperstudio.model import edits
from damperstudio.model.errors import Ref
from driver import PATIENCE


@pytest.fixture
def cli(capsys):
    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "m.toml"
    path.write_text(tomli_w.dumps(model_keys(dampers=[damper(coefficient="4 kN*s/mm")])))
    return path


def test_results_prints_what_run_printed_without_the_engine(cli, model, tmp_path):
    status, printed, progress = cli("run", model, "--json", "--out", tmp_path / "p.damper")
    assert (status, list(json.loads(printed)["studies"])) == (0, ["history", "modes"])
    assert 'Running "history"' in progress
    script = "import sys; from damperstudio.cli import main; main(sys.argv[1:]); assert 'numba' not in sys.modules"
    stored = subprocess.run(
        [sys.executable, "-c", script, "results", tmp_path / "p.damper", "--json"], capture_output=True
    )
    assert (stored.returncode, json.loads(stored.stdout)) == (0, json.loads(printed))


def test_one_study_as_tables_in_chosen_units(cli, model):
    status, printed, _ = cli("run", model, "--study", "history", "--units", "kip-in")
    assert status == 0
    assert "Peak drift" in printed and "Storey shear (kip)" in printed and "Modes" not in printed


@pytest.mark.parametrize("code_page", ["cp1252", "cp949"])
def test_piped_output_is_utf_8_whatever_the_code_page(tmp_path, monkeypatch, code_page):
    name, path = "고유치 −1", tmp_path / "내 모델.toml"
    path.write_text(tomli_w.dumps(model_keys(studies=[{"name": name, "kind": "modes"}])), encoding="utf-8")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    pipes = {stream: io.TextIOWrapper(io.BytesIO(), code_page, write_through=True) for stream in ("stdout", "stderr")}
    for stream, pipe in pipes.items():
        monkeypatch.setattr(sys, stream, pipe)
    assert main(["run", str(path)]) == 0
    assert all(name.encode() in pipe.buffer.getvalue() for pipe in pipes.values())


def test_a_stale_result_is_marked(cli, model, tmp_path):
    project = damperstudio.load(model)
    damperstudio.run(project, "modes")
    project.model = edits.update(project.model, Ref("building", "A"), mass=1e5)
    damperstudio.save(project, tmp_path / "p.damper")
    assert "STALE" in cli("results", tmp_path / "p.damper")[1]
    assert json.loads(cli("results", tmp_path / "p.damper", "--json")[1])["studies"]["modes"]["stale"] is True


def test_export_writes_the_same_model(cli, model, tmp_path):
    assert cli("export", model, "--out", tmp_path / "again.toml")[0] == 0
    assert damperstudio.load(tmp_path / "again.toml").model == damperstudio.load(model).model


def test_record_reports_its_channels(cli, tmp_path):
    (tmp_path / "r.txt").write_text("0\n0.25\n-0.5\n0\n")
    status, printed, _ = cli("record", tmp_path / "r.txt", "--units", "g", "--dt", "0.01", "--json")
    (channel,) = json.loads(printed)["channels"]
    assert (status, channel["points"], channel["dt"], channel["pga"]) == (0, 4, 0.01, 4.903325)
    assert cli("record", tmp_path / "r.txt")[0] == 2


def test_bad_input_exits_2(cli, model, tmp_path):
    (tmp_path / "cut.toml").write_text('format = 1\nname = "Cu')
    for words, cause in (
        (("run", tmp_path / "absent.toml"), "does not exist"),
        (("run", tmp_path / "cut.toml"), "cut short"),
        (("run", model, "--study", "histroy"), 'did you mean "history"'),
        (("run", model, "--out", model), "must end in .damper"),
        (("run", model, "--out", tmp_path / "absent" / "p.damper"), "cannot be written"),
        (("export", model, "--out", tmp_path / "m.doc"), "must end in"),
        (("rnu",), "is not a command"),
    ):
        status, printed, message = cli(*words)
        assert (status, printed) == (2, "")
        assert cause in message


def test_a_failed_analysis_exits_1(cli, model):
    model.write_text(tomli_w.dumps(model_keys(building(stiffness=[1, 1e20, 1e20, 1e20]))))
    status, _, message = cli("run", model)
    assert status == 1 and 'Study "history"' in message


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_keeps_a_sizing_s_best_design(model):
    keys = {"dampers": ["D"], "upper": 1e8, "drift_limit": 0.009, "method": "genetic", "generations": 10_000}
    devices = [damper(storeys=[1, 2, 3, 4], coefficient=1e6)]
    model.write_text(tomli_w.dumps(model_keys(dampers=devices, studies=[{"name": "s", "kind": "sizing", **keys}])))
    command = [sys.executable, "-m", "damperstudio", "run", model, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("layouts tried" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=PATIENCE)[0])["studies"]["s"]
    assert (process.returncode, result["stopped"], result["met"]) == (0, True, True)


def test_screenshot_runs_the_studies_and_quits(model, tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "damperstudio", model, "--screenshot", tmp_path / "w.png"], timeout=PATIENCE
    )
    assert done.returncode == 0
    assert (tmp_path / "w.png").read_bytes().startswith(b"\x89PNG")
