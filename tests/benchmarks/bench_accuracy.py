"""The error of nonlinear peaks on random models, against the general kernel at a sixteenth of the first step.

python tests/benchmarks/bench_accuracy.py [FIRST_SEED]
"""

import sys
from collections import Counter, defaultdict
from unittest.mock import patch

import numpy as np
from timing import machine

import damperstudio
from builders import HISTORY, error_of, leaves, project
from damperstudio.engine import nonlinear, packing
from random_models import random_model

FIRST = int(sys.argv[1]) if sys.argv[1:] else 100_000
SEEDS = range(FIRST, FIRST + 2000)
CAUSES = ("did not converge", "too near a reversal", "stuck side by side")

print(machine())
errors, warned, missed = defaultdict(list), Counter(), {}
for seed in SEEDS:
    frame, dampers, motions = random_model(seed, seconds=4, tallest=24 if seed % 4 == 0 else 8)
    for each in dampers if seed % 2 else ():
        if "exponent" in each:
            each["exponent"] = 0.2 + seed % 41 / 100  # the range that makers sell
    opened = project(frame, dampers, [{**HISTORY, "keep": "peaks"}], motions={"R": motions["R0"]})
    usual = damperstudio.run(opened, "history")
    if usual.warnings:
        warned[next((words for words in CAUSES if words in " ".join(usual.warnings)), "other")] += 1
        continue
    with (
        patch.object(nonlinear, "_FIRST_STEP", nonlinear._FIRST_STEP / 16),
        patch.object(packing, "as_chain", lambda *_: None),
    ):
        converged = damperstudio.run(opened, "history")
    worst, got = defaultdict(float), dict(leaves(usual["mean"]))
    for path, values in leaves(converged["mean"]):
        # Peaks of under 200 N, or of 10⁻⁴ in any other unit, are left out.
        if path[-1].startswith("peak_") and values.max() > (200 if path[-1].endswith(("shear", "force")) else 1e-4):
            worst[path[-1]] = max(worst[path[-1]], error_of(got[path], values))
    for key, error in worst.items():
        errors[key].append(error)
        if error > 0.01:
            missed[seed] = [(d["kind"], d.get("rule") or d.get("exponent"), "brace_stiffness" in d) for d in dampers]
print(f"{warned.total()} of {len(SEEDS)} runs warned, and are left out: {dict(warned)}")
for key, found in errors.items():
    over = sum(error > 0.01 for error in found)
    print(f"{key}: median {np.median(found):.2%}, worst {max(found):.2%}, {over} of {len(found)} over 1 %")
for seed, devices in missed.items():
    print(f"Over 1 % in model {seed}, whose devices and braces are {devices}")
