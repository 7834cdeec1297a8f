"""A newcomer's first runs against their second, each a whole process, starting from an empty cache (on Linux).

PYTHON tests/benchmarks/bench_first_run.py

PYTHON is that of an installation, as packaging/check_install.py makes. A checkout has no solvers compiled ahead.
It exits with 1 if the first runs last over three times as long.
"""

import os
import subprocess
import sys
import tempfile

from offices import office
from timing import best_time, freshly, machine

import damperstudio
from builders import building, damper, frame, project
from damperstudio.engine import kernel_cache
from damperstudio.model.result import largest

FRICTION = damper("friction", storeys=list(range(1, 11)), slip_force=2e5, brace_stiffness=4e8)
MODELS = {
    "nonlinear shear building": lambda: project(building(10, yield_shear=2e6), [FRICTION]),
    "linear frame": lambda: project(frame(10)),
    "office": office,
}


def in_new_process(task, **variables):
    subprocess.run([sys.executable, __file__, task], env=os.environ | variables, check=True)


def time_office():
    seconds = best_time(freshly(opened := office()), 10)
    print(f"{seconds:.3f} s, with a mean drift of {largest(opened.results['history']['mean'], 'peak_drift_ratio'):.6g}")


def main():
    print(machine())
    with tempfile.TemporaryDirectory() as cache:
        first, second = (
            sum(best_time(lambda name=name: in_new_process(name, XDG_CACHE_HOME=cache), 1) for name in MODELS)
            for _ in range(2)
        )
    print(f"A {', '.join(MODELS)}: {first:.1f} s at first, and then {second:.1f} s: {first / second:.2f} times")
    for shipped in filter(os.path.isdir, kernel_cache.folders()[1:]):
        print(f"The office, with the solvers for {shipped.name}: ", end="", flush=True)
        in_new_process("timed", **{kernel_cache.FOLDER_VARIABLE: str(shipped)})
    return int(first > 3 * second)


if __name__ == "__main__":
    if sys.argv[1:] == ["timed"]:
        time_office()
    elif sys.argv[1:]:
        damperstudio.run(MODELS[sys.argv[1]](), "history")
    else:
        sys.exit(main())
