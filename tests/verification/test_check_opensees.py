"""A check's governing run, repeated in OpenSeesPy from our export.

Run as a script, it does so for the 12-storey example, which takes OpenSees too long for the tests.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1]))
from test_opensees import needs_peer

import damperstudio
from builders import damper, error_of, frame, with_basis
from damperstudio.bundle import EXAMPLES

pytestmark = needs_peer


def errors(opened, study, folder):
    """The largest in any storey's drift, and in any device's force."""
    ours = damperstudio.run(opened, study)["governing"]
    damperstudio.export(opened, folder / "run.py", study)
    printed = subprocess.run([sys.executable, folder / "run.py", "--json"], capture_output=True, check=True).stdout
    ((name, theirs),) = json.loads(printed).items()
    assert name == ours["run"]
    drifts = [
        error_of(ours["buildings"][building][axis]["peak_drift"], axes[axis])
        for building, axes in theirs["peak_drift"].items()
        for axis in "xy"
    ]
    forces = np.concatenate([ours["dampers"][name]["peak_force"] for name in theirs["peak_force"]])
    return max(drifts), error_of(forces[forces > 0], np.concatenate(list(theirs["peak_force"].values())))


def test_the_governing_run_of_a_yielding_frame(tmp_path):
    members = [{"up_to": 2, "column": "H350x350x12x19", "beam": "H400x200x8x13", "yield_strength": 2.4e8}]
    law = {"storeys": [1, 2], "bay": 1, "exponent": 0.5, "coefficient": 1e5, "brace_stiffness": 8e7}
    dampers = [damper(position=-4, **law), damper(name="E", direction="y", position=5.5, **law)]
    opened = with_basis(frame(2, bays_x=[11], members=members, p_delta=True), dampers, grade="special")
    assert max(errors(opened, "check", tmp_path)) < 0.03
    assert opened.results["check"]["levels"]["life safety"]["hinges"]["A"]["peak_rotation"].any()


if __name__ == "__main__":
    example = damperstudio.load(EXAMPLES / "14-hospital-to-kds.toml")
    damperstudio.run(example, "Design")
    damperstudio.adopt(example, "Design")
    with tempfile.TemporaryDirectory() as temporary:
        print("Drift {:.2%}, damper force {:.2%}".format(*errors(example, "Check", Path(temporary))))
