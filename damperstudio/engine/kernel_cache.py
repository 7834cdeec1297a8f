"""Where compiled solvers are kept: those that ship with the program, and those that were compiled on this computer.

numba's own cache is tied to each source file's path and date, or to a frozen program's executable, so it cannot be
shipped, and two executables undo each other's. Here a folder is named after all that its machine code depends on.
"""

import hashlib
import os
import pickle
import platform
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from llvmlite import binding
from numba.core import caching, compiler, serialize

from damperstudio.bundle import RESOURCES

SHIPPED = RESOURCES / "kernels"
# While the shipped solvers are being made, this variable names the one folder to read and write.
FOLDER_VARIABLE = "DAMPERSTUDIO_KERNEL_FOLDER"
_AVX2 = ("avx", "avx2", "bmi", "bmi2", "cx16", "f16c", "fma", "lzcnt", "movbe", "popcnt", "sahf", "sse4.2", "xsave")
# LLVM's names for the levels of x86-64, the fastest first, with the features that each needs.
LEVELS = {
    "x86-64-v4": (*_AVX2, "avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512vl"),
    "x86-64-v3": _AVX2,
    "x86-64": (),
}


@cache
def version() -> str:
    """A hash of the solvers' source, and of the compiler, the Python and the system that they are compiled with."""
    here = Path(__file__).parent
    paths = sorted([*(here / "accelerated").rglob("*.py"), *here.glob("materials/*.py")], key=Path.as_posix)
    tools = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag, sys.platform, platform.machine()
    return _digest(b"".join(path.read_bytes() for path in paths) + repr(tools).encode())


def levels_here() -> list[str]:
    """Those that this processor can run, the fastest first."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return []
    features = binding.get_host_cpu_features()
    return [level for level, needed in LEVELS.items() if all(map(features.get, needed))]


@cache
def folders() -> list[Path]:
    """In the order in which they are searched. The first is the one that is written to."""
    if given := os.environ.get(FOLDER_VARIABLE):
        return [Path(given)]
    config = numba.config
    processor = config.CPU_NAME or binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    own = platformdirs.user_cache_path("damperstudio") / "kernels" / version() / _digest(repr(processor).encode())
    return [own, *(SHIPPED / version() / level for level in levels_here())]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


class KernelCache(caching.NullCache):
    """Takes the place of a compiled function's cache. A file that cannot be read or written is done without."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _name(self, signature: Any) -> str:
        whole = f"{self._function.__module__} {signature!r}"
        return f"{self._function.__qualname__}-{_digest(whole.encode())}.bin"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for folder in folders():
            with suppress(OSError):
                stored = (folder / self._name(signature)).read_bytes()
                if stored[:16] == _digest(stored[16:]).encode():
                    return compiler.CompileResult._rebuild(context, *pickle.loads(stored[16:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        path, data = folders()[0] / self._name(signature), serialize.dumps(compiled._reduce())
        aside = path.with_suffix(f".{secrets.token_hex(4)}")
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                aside.write_bytes(_digest(data).encode() + data)
                aside.replace(path)
            finally:
                aside.unlink(missing_ok=True)
