"""Raw memory addresses in compiled code, so that one kernel serves any list of arrays and of materials."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.types.misc import CPointer
from numba.extending import intrinsic

_DOUBLE_POINTER = ir.DoubleType().as_pointer()


def address_of(array: np.ndarray) -> int:
    return int(array.ctypes.data)


@intrinsic
def read(context: Any, address: Any) -> Any:
    """The double at an address in bytes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(builder.inttoptr(values[0], _DOUBLE_POINTER))

    return types.float64(types.int64), emit


@intrinsic
def write(context: Any, address: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], builder.inttoptr(values[0], _DOUBLE_POINTER))

    return types.void(types.int64, types.float64), emit


@intrinsic
def call(context: Any, address: Any, arguments: Any) -> Any:
    """Calls the `compiler.callback` at an address, with a tuple of arguments."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = [builder.extract_value(values[1], index) for index in range(len(arguments))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in given])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), given)

    return types.void(types.int64, arguments), emit


def _pointer_to(item: Any) -> Any:
    def pointer(context: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

        return CPointer(item)(types.int64), emit

    return intrinsic(pointer)


# Each gives a pointer that can be indexed, from an address in bytes.
doubles, floats, integers, words = map(_pointer_to, (types.float64, types.float32, types.int64, types.int32))
