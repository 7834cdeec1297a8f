"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.ccallback import CFunc

from damperstudio.engine.compiling import tell_watchers
from damperstudio.engine.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# No flag here lets the compiler assume that numbers are finite: a run that blows up must be seen to.
_OPTIONS = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk."""
    compiled = numba.njit(**_OPTIONS, **options)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def callback(function: Callable[..., None], *argument_types: Any) -> Any:
    """Compile a function that a kernel calls by its `address`, and keep its machine code on disk."""
    options = {key: _OPTIONS[key] for key in ("error_model", "fastmath")} | {"forceinline": True, "_nrt": False}
    compiled: Any = CFunc(function, (argument_types, numba.void), locals={}, options=options)
    compiled._cache = KernelCache(function)
    compiled.compile()
    return compiled


def helper(function: Function, **options: Any) -> Function:
    """Compile a function that only kernels call, to be inlined there."""
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    # numba would compile it again for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, keywords: template(list(map(numba.types.unliteral, given)), keywords)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so spends no time in counting references to arrays."""
    return kernel(function, _nrt=False)


def lean_helper(function: Function) -> Function:
    return helper(function, _nrt=False)


class _CompileListener(event.Listener):
    def on_start(self, _: Any) -> None:
        tell_watchers()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _CompileListener())
