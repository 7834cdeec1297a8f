"""The peaks of random buildings with unbraced devices, against a solver that steps into every jump.

python tests/benchmarks/bench_spikes.py [FIRST_SEED]
"""

import sys
from collections import Counter, defaultdict

import numpy as np
from adaptive import adaptive_peaks
from timing import machine

import damperstudio
from builders import error_of, leaves
from random_models import random_jolting_project

FIRST = int(sys.argv[1]) if sys.argv[1:] else 10_000
SEEDS = range(FIRST, FIRST + 500)
# A kind of peak is left out where none reaches five times the least size that the manual promises for.
LEAST = {"peak_acceleration": 5e-3, "peak_drift": 5e-6, "peak_shear": 1e3, "peak_force": 1e3}

print(machine())
silent, warned, runs = defaultdict(list), [], Counter()
for seed in SEEDS:
    opened = random_jolting_project(seed)
    result = damperstudio.run(opened, "history")
    got, worst = dict(leaves(result["mean"])), defaultdict(float)
    for path, wanted in adaptive_peaks(opened.model, result["mean"]).items():
        if wanted.max() > LEAST.get(path[-1], np.inf):
            worst[path[-1]] = max(worst[path[-1]], error_of(got[path], wanted))
    kind = "plan" if len(result["mean"]["buildings"]["A"]) > 1 else "shear"
    runs[f"{kind}, {'force' if seed % 2 else 'record'}", bool(result.warnings)] += 1
    if result.warnings:
        warned.append(max(worst.values(), default=0))
        continue
    for key, error in worst.items():
        silent[key].append(error)
        if error > 0.01:
            print(f"Model {seed} gave no warning, and its {key} is {error:.1%} off", flush=True)
for kind in sorted({kind for kind, _ in runs}):
    print(f"{kind}: {runs[kind, True]} of {runs[kind, True] + runs[kind, False]} warned")
for label, errors in (*silent.items(), ("With a warning", warned)):
    print(f"{label}: {len(errors)} runs, worst {max(errors):.2%}, {np.sum(np.array(errors) > 0.01)} over 1 %")
