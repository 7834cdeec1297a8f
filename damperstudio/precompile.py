"""Compiles every solver, so that no run has to wait for one.

python -m damperstudio.precompile                 for this computer, into the user's cache
python -m damperstudio.precompile FOLDER [LEVEL…] for shipping: by default, each level of x86-64 that runs here
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import damperstudio
from damperstudio.engine import kernel_cache
from damperstudio.engine.accelerated.stepping.materials import Loop, loop_address
from damperstudio.engine.materials import MATERIALS, material_of
from damperstudio.engine.materials.linearised import Linearised
from damperstudio.engine.pool import CORES

Keys = dict[str, Any]
_COMPLETE = "complete"  # a file that marks a folder which has them all

_STOREYS = {"name": "A", "storeys": 3, "height": 3.5, "mass": 5e4, "damping": {"kind": "stiffness", "ratio": 0.02}}
_SHEAR = _STOREYS | {"kind": "shear", "stiffness": 5e7}
_MEMBERS = {"up_to": 3, "column": "BOX400x400x16", "beam": "H500x200x10x16"}
_FRAME = _STOREYS | {"kind": "frame", "bays_x": [6, 6], "bays_y": [6], "members": [_MEMBERS]}
_FRAME |= {"elastic_modulus": 2.05e11, "shear_modulus": 7.9e10}
_HINGED = _FRAME | {"members": [_MEMBERS | {"yield_strength": 5e7}]}
_STEEL = {"kind": "steel", "stiffness": 1e8, "yield_force": 1e5}
_LINEAR = {"kind": "viscous", "coefficient": 1e6}
_POWER_LAW = {"kind": "viscous", "coefficient": 3e5, "exponent": 0.4, "brace_stiffness": 3e8}
_FRICTION = {"kind": "friction", "slip_force": 5e4}
_OIL = {"kind": "oil", "coefficient": 2e6, "relief_force": 5e4, "post_relief_ratio": 0.05}
_LAWS: list[Keys] = [_POWER_LAW, _LINEAR, _FRICTION, _OIL, _STEEL, _STEEL | {"rule": "wen"}]
_LAWS += [_STEEL | {"rule": "skeleton_shift", "ultimate_ratio": 1.5}]
_IN_A_BAY = {"bay": 1, "position": -3}
_HISTORY = {"kind": "history", "baseline": "none"}
# A building, a damper and a study for each kernel. Those that most jobs need come first.
_MODELS: list[tuple[Keys, Keys, Keys]] = [
    (_SHEAR, _LINEAR, {"kind": "record_spectrum", "periods": [1]}),
    (_FRAME, _LINEAR | _IN_A_BAY, _HISTORY),
    (_SHEAR | {"storeys": 40, "stiffness": 1e9}, _LINEAR, _HISTORY),
    (_FRAME, _POWER_LAW | _IN_A_BAY, _HISTORY),
    (_SHEAR, _POWER_LAW, _HISTORY),
    (_HINGED, _POWER_LAW | _IN_A_BAY, _HISTORY),
    (_SHEAR, _FRICTION, _HISTORY),
    (_SHEAR, _STEEL, {"kind": "cyclic", "damper": "D", "amplitudes": [0.01], "cycles": 1, "frequency": 1}),
]


def _project(building: Keys, damper: Keys, study: Keys) -> damperstudio.Project:
    entry = {"name": "D", "building": "A", "storeys": [1, 2, 3], **damper}
    record = {"name": "R", "bundled": "El Centro 1940 NS", "trim": [1.5, 3.0]}  # not shown
    return damperstudio.create(
        {"format": 1, "building": [building], "damper": [entry], "record": [record], "study": [study | {"name": "S"}]}
    )


def tasks() -> Iterator[Callable[[], object]]:
    """Each kernel; and then each loop over links, for every law and in both precisions."""
    yield from (partial(damperstudio.run, _project(*keys), "S") for keys in _MODELS)
    entries = (_project(_SHEAR, law, _HISTORY).model.dampers[0] for law in _LAWS)
    for material in (*(material_of(entry, np.arange(1)) for entry in entries), Linearised(np.ones(1), np.ones(1))):
        kind, parameters = type(material), len(material.parameters(np.ones(1)))
        is_of_storeys = kind in (MATERIALS["bilinear"], MATERIALS["wen"])
        for loop, single in product(Loop, (False, True)):
            if (is_of_storeys or loop is not Loop.STOREYS) and not (single and "near_reversal" in kind.state_names):
                yield partial(loop_address, kind, parameters, loop, single)


def is_complete() -> bool:
    """Whether no solver is left to compile on this computer."""
    return any((folder / _COMPLETE).exists() for folder in kernel_cache.folders())


def compile_here() -> None:
    """Before each task, it prints how many are done, and how many there are."""
    todo = [] if is_complete() else list(tasks())
    for done, task in enumerate(todo):
        print(done, len(todo), flush=True)
        task()
    if todo and (folder := kernel_cache.folders()[0]).is_dir():
        (folder / _COMPLETE).touch()


def compile_to_ship(folder: Path, levels: list[str]) -> None:
    """Each level in a process of its own. Raises CalledProcessError."""

    def compile_for(level: str) -> None:
        own = {kernel_cache.FOLDER_VARIABLE: str(folder / kernel_cache.version() / level)}
        own |= {"NUMBA_CPU_NAME": level, "NUMBA_CPU_FEATURES": ""}
        command = [sys.executable, "-m", "damperstudio.precompile"]
        subprocess.run(command, env=os.environ | own, check=True, stdout=subprocess.DEVNULL)

    with ThreadPoolExecutor(CORES) as pool:
        list(pool.map(compile_for, levels))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        compile_to_ship(Path(sys.argv[1]).resolve(), sys.argv[2:] or kernel_cache.levels_here())
    else:
        if hasattr(os, "nice"):
            os.nice(5)
        compile_here()
