"""Compiled solvers are found again wherever they are put, and all of them are made ahead of their use."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from damperstudio import precompile
from damperstudio.engine import accelerated, kernel_cache
from damperstudio.gui.solver_preparation import SolverPreparation
from driver import PATIENCE

SPECTRUM = """
import json, sys, damperstudio
from pathlib import Path
from damperstudio.engine import kernel_cache
from damperstudio.engine.control import Control
from damperstudio.analysis import run_study
kernel_cache.SHIPPED = Path(sys.argv[1])
record, study = {"name": "R", "bundled": "El Centro 1940 NS"}, {"name": "S", "kind": "record_spectrum", "periods": [1]}
result = run_study(damperstudio.create({"format": 1, "record": [record], "study": [study]}).model, "S", c := Control())
print(json.dumps([c.compiled, result["records"]["R"]["displacement"].item()]))
"""


def spectrum(shipped, **variables):
    """Whether a new process had to compile, and its answer."""
    variables = {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-c", SPECTRUM, shipped]
    return json.loads(subprocess.run(command, env=os.environ | variables, capture_output=True, check=True).stdout)


@pytest.mark.skipif(sys.platform != "linux" or not kernel_cache.levels_here(), reason="uses XDG_CACHE_HOME, on x86-64")
def test_a_shipped_baseline_solver_is_used_and_a_damaged_one_is_compiled_again(tmp_path):
    folder = tmp_path / "shipped" / kernel_cache.version() / "x86-64"
    for_baseline = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "", kernel_cache.FOLDER_VARIABLE: folder}
    compiled, answer = spectrum(tmp_path, **for_baseline)
    assert compiled and answer == pytest.approx(0.113, rel=0.01)  # Chopra, Dynamics of Structures, figure 6.6.1
    assert spectrum(tmp_path / "shipped", XDG_CACHE_HOME=tmp_path / "empty") == [False, answer]
    assert not (tmp_path / "empty").exists()
    for path in folder.iterdir():
        path.write_bytes(path.read_bytes()[:-100])
    assert spectrum(tmp_path / "shipped", XDG_CACHE_HOME=tmp_path / "empty") == [True, pytest.approx(answer)]


def test_every_kernel_is_compiled_ahead():
    """In a new process, since this one may hold kernels that other tests have loaded."""
    script = (
        "from damperstudio import precompile\n"
        "from damperstudio.engine.kernel_cache import KernelCache as K\n"
        "load = K.load_overload\n"
        "K.load_overload = lambda self, *rest: print(self._function.__name__) or load(self, *rest)\n"
        "for task in precompile.tasks(): task()"
    )
    made = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, text=True).stdout.split()
    source = "".join(path.read_text(encoding="utf-8") for path in Path(accelerated.__file__).parent.rglob("*.py"))
    kernels = set(re.findall(r"@(?:lean_)?kernel\ndef (\w+)", source))
    assert len(kernels) > 7 and kernels <= set(made)


def test_the_window_says_how_far_the_solvers_are(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv(kernel_cache.FOLDER_VARIABLE, str(tmp_path))
    preparation = SolverPreparation(None)
    preparation.start()
    qtbot.waitUntil(lambda: bool(preparation.words), timeout=1000 * PATIENCE)
    assert preparation.words.endswith(f"0 of {len(list(precompile.tasks()))}")
    preparation.stop()
    assert not preparation.words
