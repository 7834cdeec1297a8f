"""The verification page's tables of real ETABS and SAP2000 models, which are other people's and are not in the project.

Their folder has expected.json: a list with each model's `file`, and any `periods` that its own program found.
"""

import json
import tempfile
from pathlib import Path

from test_imported_opensees import differences

import damperstudio
from damperstudio.model import starters
from damperstudio.model.devices import ViscousDamper

HEADING = "## Real ETABS and SAP2000 models"
# With rigid floors and P-delta; with no diaphragm; on springs, with walls; and in SAP2000, with ties.
SHAKEN = ("ir_rc_a_v19.$et", "ec_3st_membrane_v19.$et", "us_u6_steel_v13.e2k", "frame_2st_v23.$2k")


def vendor_periods(folder):
    for entry in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        if theirs := entry.get("periods"):
            ours = damperstudio.import_model(folder / entry["file"]).model.buildings[0].imported.summary.periods
            worst = max((a / b - 1 for a, b in zip(ours, theirs, strict=False)), key=abs)
            source = entry["source"].partition(".com/")[2]
            yield (
                f"`{entry['file']}`",
                source,
                ", ".join(map(str, theirs)),
                ", ".join(f"{each:.4f}" for each in ours[: len(theirs)]),
                f"{100 * worst:+.2f}",
            )


def histories(folder):
    for name in SHAKEN:
        model, dampers = damperstudio.import_model(folder / name).model, []
        for axis in model.buildings[0].axes[:2]:
            entry = starters.new_damper(ViscousDamper, model, model.buildings[0], "S", direction=axis)
            dampers.append(
                entry.replace(name=axis, building="A", exponent=0.5, coefficient=entry.coefficient / 5).to_keys()
            )
        with tempfile.TemporaryDirectory() as scratch:
            yield f"`{name}`", *(f"{100 * each:.2f}" for each in differences(Path(scratch), folder / name, dampers))
