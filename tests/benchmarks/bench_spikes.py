"""Peak accelerations of buildings with an unbraced device in every storey, under whole records.

Each is held against one run at a step of 0.04 ms.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from timing import machine

import damperstudio
from builders import HISTORY, error_of, project, storeys, tapered
from damperstudio.analysis.shaking import shakes
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control
from damperstudio.engine.packing import pack
from damperstudio.engine.pool import CORES
from damperstudio.engine.stepping import Trial, run_batch
from damperstudio.model import library

RECORDS = [{"name": entry.name, "bundled": entry.name, "pga": "0.4 g"} for entry in library.entries()[1:]]
STEP = 4e-5


def converged(system, shake):
    for double in (False, True):
        trial = Trial(pack(system, system.shaking(0), double), shake.signal, round(shake.signal.dt / STEP), False)
        (outcome,) = run_batch([trial], Control().flag)
        if outcome.failed_at is None:
            return outcome.response().acceleration
    raise SystemExit(f"No answer at the short step under {shake.name}")


print(machine())
silent, warned, highest = [], [], []
for count in (10, 25, 50):
    for exponent in (None, 0.15, 0.35, 0.5):
        opened = project(*tapered(count, exponent), [{**HISTORY, "keep": "peaks"}], RECORDS)
        result = damperstudio.run(opened, "history")
        with ThreadPoolExecutor(CORES) as pool:
            system = assemble(opened.model.buildings, opened.model.dampers)
            references = list(pool.map(partial(converged, system), shakes(opened.model.records)))
        for (name, peaks), wanted in zip(result["records"].items(), references, strict=True):
            got = storeys(peaks)["peak_acceleration"]
            said = any(notice.item.name == name for notice in result.notices)
            (warned if said else silent).append(error := error_of(got, wanted))
            highest.append(abs(got.max() / wanted.max() - 1))
            if error > 0.01:
                print(f"{count} storeys, exponent {exponent}, {name}: {error:.1%},", "warned" if said else "no warning")
for label, errors in (("With no warning", silent), ("With one", warned), ("The largest in a building", highest)):
    print(f"{label}: {len(errors)} runs, worst {max(errors):.2%}, {np.sum(np.array(errors) > 0.01)} over 1 %")
