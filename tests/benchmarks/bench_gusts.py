"""Peak accelerations of buildings with an unbraced device in every storey, under a held and gusty force at the roof.

Each is held against one run in double precision, at a step of 0.05 ms.
"""

import numpy as np
from timing import machine

import damperstudio
from builders import HISTORY, building, damper, error_of, project, storeys
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import Control
from damperstudio.engine.packing import pack
from damperstudio.engine.stepping import Trial, run_batch
from damperstudio.engine.system import Signal

TIME = 0.05 * np.arange(1200)

print(machine())
rng, silent, warned = np.random.default_rng(0), [], 0
for number in range(150):
    count, mean = int(rng.integers(1, 13)), 10 ** rng.uniform(5, 6.5)
    gust, levels = np.convolve(rng.normal(size=len(TIME)), np.ones(20) / 20**0.5, "same"), list(range(1, count + 1))
    force = mean * np.minimum(TIME / rng.uniform(2, 30), 1) * (1 + 10 ** rng.uniform(-3, -0.5) * gust)
    if number % 2:
        device = damper("friction", storeys=levels, slip_force=10 ** rng.uniform(4.5, 5.7))
    else:
        coefficient, exponent = 10 ** rng.uniform(5, 6.5), float(rng.choice([0.1, 0.3, 0.5, 0.8]))
        device = damper(storeys=levels, coefficient=coefficient, exponent=exponent)
    forces = {"time": TIME.tolist(), f"floor_{count}": force.tolist()}
    opened = project(building(count), [device], [{**HISTORY, "keep": "peaks", "forces": forces}])
    system = assemble(opened.model.buildings, opened.model.dampers)
    packed = pack(system, system.pushing("A", "x", [count]), double=True)
    (outcome,) = run_batch([Trial(packed, Signal(TIME[1], force[:, None]), 1001, False)], Control().flag)
    if outcome.failed_at is not None or (wanted := outcome.response().acceleration).max() <= 5e-3:
        continue
    result = damperstudio.run(opened, "history")
    if result.warnings:
        warned += 1
        continue
    got = storeys(result["mean"])["peak_acceleration"]
    silent.append(error := error_of(got, wanted))
    if error > 0.01:
        print(f"Model {number}, {device['kind']}: {error:.1%}; its largest, {abs(got.max() / wanted.max() - 1):.2%}")
print(f"{warned} warned. Of {len(silent)} others, {np.sum(np.array(silent) > 0.01)} are over 1 % off")
