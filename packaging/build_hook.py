"""Compiles the solvers while a wheel is built, as pip does to install from a checkout or a git URL.

The variable DAMPERSTUDIO_KERNELS may be "none", or levels of x86-64 such as "x86-64-v3 x86-64". By default, they are
compiled for every level that this processor runs.
"""

import os
import subprocess
import sys
import tempfile
from importlib import metadata
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_LEVELS = os.environ.get("DAMPERSTUDIO_KERNELS", "").split()
_NOT_NEEDED = ("pyside6", "pyqtgraph", "qtawesome", "pymoo", "python-docx")


class KernelsHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        wanted = [] if _LEVELS == ["none"] else self.metadata.core.dependencies
        return [each for each in wanted if not each.lower().startswith(_NOT_NEEDED)]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable" or _LEVELS == ["none"]:
            return
        self._folder = tempfile.TemporaryDirectory()
        command = [sys.executable, "-m", "damperstudio.precompile", self._folder.name, *_LEVELS]
        if subprocess.run(command, cwd=self.root).returncode:
            self.app.display_warning("The solvers could not be compiled now. Each will be, when it is first needed.")
        else:
            build_data["force_include"][self._folder.name] = "damperstudio/_data/resources/kernels"
            build_data["dependencies"] += _compilers()


def _compilers() -> list[str]:
    """The solvers serve only the numba and llvmlite that made them, on this Python and this system."""
    here = "python_version == '{}.{}' and sys_platform == '{}'".format(*sys.version_info[:2], sys.platform)
    return [f"{name}=={metadata.version(name)}; {here}" for name in ("numba", "llvmlite")]
