"""A cyclic test of one device with its brace, under imposed sine waves, and beside a measured loop.

It follows Lee, "A Study on Forced Vibration Tests on a Structure with Stud Type of Vibration Control Damper".
"""

from dataclasses import replace
from functools import reduce
from typing import cast

import numpy as np

from damperstudio.analysis.fitting import LoopFit
from damperstudio.engine.control import Control
from damperstudio.engine.cyclic import device_force
from damperstudio.language import message
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.cyclic import CyclicStudy

_STEPS, _KEPT = 2000, 200  # to a cycle
_POOR_FIT = 0.15
_REVERSED = message(
    "its measured loop gives energy out, as when a load cell's sign is opposite to the deformation's;"
    " the sign of the force was reversed"
)


def run(inputs: Model, control: Control) -> Result:
    """Answers a cyclic study with each cycle's peak force F, dissipated energy E, and equivalent linear properties.

    At amplitude a, the damping ratio is E / (2π F a), and the viscous coefficient is E / (π ω a²).
    """
    study, (damper,) = cast(CyclicStudy, inputs.studies[0]), inputs.dampers
    place = study.place_in(inputs) or 0
    amplitudes, omega = np.repeat(study.amplitudes, study.cycles), 2 * np.pi * study.frequency
    phase = 2 * np.pi / _STEPS * np.arange(_STEPS * len(amplitudes) + 1)
    envelope = np.r_[amplitudes[0], np.repeat(amplitudes, _STEPS)]
    deformation, velocity = envelope * np.sin(phase), omega * envelope * np.cos(phase).round(12)
    force = device_force(damper, place, phase / omega, deformation, velocity)

    by_cycle = force[1:].reshape(-1, _STEPS)
    energy = (np.diff(deformation) * (force[1:] + force[:-1]) / 2).reshape(-1, _STEPS).sum(axis=1)
    peak = np.abs(by_cycle).max(axis=1)
    energy[np.abs(energy) < 1e-12 * peak * amplitudes] = 0
    cycles = {
        "amplitude": amplitudes,
        "peak_force": peak,
        "cycle_energy": energy,
        "secant_stiffness": (by_cycle[:, _STEPS // 4 - 1] - by_cycle[:, 3 * _STEPS // 4 - 1]) / (2 * amplitudes),
        "damping_ratio": energy / (2 * np.pi * peak * amplitudes),
        "equivalent_coefficient": energy / (np.pi * omega * amplitudes**2),
    }
    numbers: Tree = {key: values[study.cycles - 1 :: study.cycles] for key, values in cycles.items()}
    numbers |= {"peak_force": peak.reshape(-1, study.cycles).max(axis=1), "cycles": cycles}
    histories: Tree = {"deformation": deformation[:: _STEPS // _KEPT], "force": force[:: _STEPS // _KEPT]}
    if study.measured is None:
        return Result(inputs, numbers, {key: values.astype(np.float32) for key, values in histories.items()})

    loop = LoopFit(damper, place, study.measured, control)
    fitted, undetermined = loop.fitted() if study.fit else (None, [])
    histories["measured"] = {"force": loop.force(damper)}
    numbers |= {"misfit": loop.misfit(damper), "force_sign": loop.sign}
    notices = (Notice(damper.ref, _REVERSED),) * (loop.sign < 0)
    if fitted is None:
        return Result(inputs, numbers, histories, notices)
    histories["measured"]["fitted_force"] = loop.force(fitted)
    numbers["fitted_misfit"] = misfit = loop.misfit(fitted)
    words = message(
        "even at its best, this kind of device misses the measured force by {misfit:.0%} of its peak", misfit=misfit
    )
    notices += (Notice(damper.ref, words),) * (misfit > _POOR_FIT)
    if undetermined:
        keys = reduce(lambda first, second: message("{first} or {second}", first=first, second=second), undetermined)
        words = message("the measured loop hardly fixes its {keys}: quite other values would fit as well", keys=keys)
        notices += (Notice(damper.ref, words),)
    return Result(inputs, numbers, histories, notices, {"fitted": replace(inputs, dampers=(fitted,), studies=())})
