"""Damper Studio. The names in `__all__` are public; every submodule is internal. See docs/commands.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from damperstudio.version import __version__ as __version__

if TYPE_CHECKING:
    from damperstudio.api import adopt, create, export, import_model, load, reimport, run, save
    from damperstudio.model.errors import AnalysisError, InputError
    from damperstudio.model.project import Project
    from damperstudio.model.result import Result

__all__ = [
    "AnalysisError",
    "InputError",
    "Project",
    "Result",
    "adopt",
    "create",
    "export",
    "import_model",
    "load",
    "reimport",
    "run",
    "save",
]

_HOMES = {
    "AnalysisError": "model.errors",
    "InputError": "model.errors",
    "Project": "model.project",
    "Result": "model.result",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the window and --help do not wait for what they do not need.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
