"""SIMD vectors for compiled code: several numbers side by side in one register, each in its own lane.

`Lanes` is such a vector. Kernels use it as they would a float, with `where` in place of `if`, and each operation
becomes one instruction. It holds LANES or RUNS doubles, or SINGLES numbers of single precision. Only `from_below`,
`from_above` and the functions that return one number mix lanes. All of this works in compiled code alone.
"""

import itertools
import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

LANES, RUNS, SINGLES = 4, 8, 16

if TYPE_CHECKING:
    Lanes: TypeAlias = Any
    Mask: TypeAlias = Any  # a truth value for each lane
    Cells: TypeAlias = Any  # a pointer to Lanes in memory: cells[i] reads or writes, and cells + i points further on
else:
    Lanes = Mask = Cells = object


def new_cells(*shape: int, width: int = LANES) -> np.ndarray:
    """Zeros with a last axis of lanes, aligned so that no load straddles two cache lines."""
    memory = np.zeros((count := math.prod(shape) * width) + 16, np.float32 if width == SINGLES else np.float64)
    skip = -memory.__array_interface__["data"][0] % 64 // memory.itemsize
    return memory[skip : skip + count].reshape(*shape, width)


def cells(array: np.ndarray) -> Cells:
    """Points at the start of an array from `new_cells`."""


def single_cells(array: np.ndarray) -> Cells:
    """Points at the start of an array from `new_cells`, SINGLES wide."""


def single_cells_at(address: int) -> Cells:
    """The same, from such an array's address in bytes."""


def run_cells(array: np.ndarray) -> Cells:
    """Points at the start of an array from `new_cells`, RUNS wide."""


def lanes(value: float) -> Lanes:
    """The same value in every lane."""


def widened(start: Cells, part: int) -> Lanes:
    """One part of a single-precision cell, LANES numbers long, in double precision."""


def set_part(start: Cells, part: int, value: Lanes) -> None:
    """The reverse of `widened`."""


def counting(first: float) -> Lanes:
    """That in the first lane, and one more in each lane after it."""


def lane_bits(mask: Mask) -> Any:
    """A whole number with a bit for each lane, the lowest for the first."""


def total(a: Lanes) -> Any: ...
def greatest(a: Lanes) -> Any: ...
def runs(value: float) -> Lanes: ...
def singles(value: float) -> Lanes: ...
def where(mask: Mask, chosen: Lanes, other: Lanes) -> Lanes: ...
def any_lane(mask: Mask) -> Any: ...
def larger(a: Lanes, b: Lanes) -> Lanes: ...
def smaller(a: Lanes, b: Lanes) -> Lanes: ...
def copysign(size: Lanes, sign: Lanes) -> Lanes: ...
def sqrt(a: Lanes) -> Lanes: ...
def from_below(a: Lanes, lower: Lanes) -> Lanes: ...  # each lane takes the one before; the first, the last of `lower`
def from_above(a: Lanes, upper: Lanes) -> Lanes: ...
def mantissa(a: Lanes) -> Lanes: ...  # from 1 up to 2
def bits_up(a: Lanes) -> Lanes: ...  # from the lowest bits to the exponent's
def bits_down(a: Lanes) -> Lanes: ...
def bits_or(a: Lanes, b: Lanes) -> Lanes: ...


_SCALARS = (types.Float, types.Integer)
_WORD = ir.IntType(32)
Emitter = Callable[..., Any]
_STRICT = {"flags": ("nsz",)}  # numba adds its looser flags to an instruction that has none


def _declare(name: str, machine_type: Any) -> Any:
    def initialise(self: Any, manager: Any, declared: Any) -> None:
        models.PrimitiveModel.__init__(self, manager, declared, machine_type)

    # Cached kernels name their types, so each class must be found in this module.
    cls = globals()[name] = type(name, (types.Type,), {"__module__": __name__})
    register_model(cls)(type(f"{name}Model", (models.PrimitiveModel,), {"__init__": initialise}))
    return cls(name)


def _instruction(name: str, **options: Any) -> Emitter:
    return lambda builder, *values: getattr(builder, name)(*values, **options)


def _comparison(symbol: str) -> Emitter:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Emitter:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


class _PlainStore(ir.instructions.StoreInstr):
    """Marked volatile, or LLVM turns "keep the larger" into a masked store, which is slow on AMD processors."""

    def descr(self, buffer: list[str]) -> None:
        super().descr(buffer)
        buffer[-1] = buffer[-1].replace("store ", "store volatile ", 1)


def _store(builder: Any, start: Any, index: Any, value: Any) -> None:
    builder.store(value, builder.gep(start, [index]), align=4).__class__ = _PlainStore


def _load(builder: Any, start: Any, index: Any) -> Any:
    return builder.load(builder.gep(start, [index]), align=4)


class _Precision:
    """The three types of one precision, and their operations."""

    def __init__(self, name: str, scalar: Any, item: Any, width: int) -> None:
        self.scalar, self.width, self.fraction_bits = scalar, width, np.finfo(scalar.name).nmant
        self.vector, self.words = ir.VectorType(item, width), ir.VectorType(ir.IntType(scalar.bitwidth), width)
        self.lanes = _declare(f"_{name}Lanes", self.vector)
        self.mask = _declare(f"_{name}Mask", ir.VectorType(ir.IntType(1), width))
        self.cells = _declare(f"_{name}Cells", self.vector.as_pointer())

    def define(self, function: Any, result: Any, *arguments: Any, emit: Emitter, lanes_needed: bool = True) -> None:
        """Give `function` a meaning for these argument types. Where Lanes is listed, a scalar stands for all lanes."""

        def fits(given: Any, wanted: Any) -> bool:
            if isinstance(wanted, type):
                return isinstance(given, wanted)
            return bool(given == wanted or (wanted == self.lanes and isinstance(given, _SCALARS)))

        def typed(*given: Any) -> Any:
            ours = not lanes_needed or any(each in (self.lanes, self.mask, self.cells) for each in given)
            return result if ours and all(map(fits, given, arguments)) else None

        typers = [None, lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)]
        type_callable(function)(lambda context: typers[len(arguments)])

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            prepared = []
            for value, given, wanted in zip(values, signature.args, arguments, strict=True):
                if wanted == self.lanes and given != self.lanes:
                    value = self._spread(builder, context.cast(builder, value, given, self.scalar))
                elif wanted is types.Integer:
                    value = context.cast(builder, value, given, types.intp)
                elif wanted is types.Array:
                    value = context.make_array(given)(context, builder, value).data
                prepared.append(value)
            made = emit(builder, *prepared)
            return context.get_dummy_value() if result == types.none else made

        choices = [
            [type(a), *_SCALARS] if a == self.lanes else [a if isinstance(a, type) else type(a)] for a in arguments
        ]
        for classes in itertools.product(*choices):
            if not lanes_needed or any(cls not in _SCALARS for cls in classes):
                lower_builtin(function, *classes)(lower)

    def _spread(self, builder: Any, value: Any) -> Any:
        first = builder.insert_element(ir.Constant(self.vector, ir.Undefined), value, _WORD(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_WORD, self.width), None))

    def _intrinsic(self, name: str) -> Emitter:
        def emit(builder: Any, *values: Any) -> Any:
            kind = ir.FunctionType(self.vector, [self.vector] * len(values))
            full_name = f"llvm.{name}.v{self.width}f{self.scalar.bitwidth}"
            return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), values)

        return emit

    def _sum(self, name: str) -> Emitter:
        """Fuses a product with its sum. LLVM would choose anew in each inlined copy, and so round differently."""

        def emit(builder: Any, a: Any, b: Any) -> Any:
            signed = builder.fneg if name == "fsub" else lambda value: value
            if getattr(b, "opname", None) == "fmul":
                return self._intrinsic("fmuladd")(builder, signed(b.operands[0]), b.operands[1], a)
            if getattr(a, "opname", None) == "fmul":
                return self._intrinsic("fmuladd")(builder, *a.operands, signed(b))
            return getattr(builder, name)(a, b, **_STRICT)

        return emit

    def _on_bits(self, name: str, *constants: int) -> Emitter:
        def emit(builder: Any, *values: Any) -> Any:
            words = [builder.bitcast(value, self.words) for value in values]
            words += [ir.Constant(self.words, [constant] * self.width) for constant in constants]
            return builder.bitcast(getattr(builder, name)(*words), self.vector)

        return emit

    def _mantissa(self, builder: Any, a: Any) -> Any:
        fraction = self._on_bits("and_", 2**self.fraction_bits - 1)(builder, a)
        return self._on_bits("or_")(builder, fraction, ir.Constant(self.vector, [1.0] * self.width))

    def _shuffled(self, sources: list[int]) -> Emitter:
        """Sources from `width` on are the lanes of the second vector."""
        order = ir.Constant(ir.VectorType(_WORD, self.width), sources)
        return lambda builder, a, b: builder.shuffle_vector(a, b, order)

    def _folded(self, combine: Emitter) -> Emitter:
        return lambda b, a: reduce(partial(combine, b), (b.extract_element(a, _WORD(k)) for k in range(self.width)))

    def define_arithmetic(self, spread: Any) -> None:
        number, pointer, define = self.lanes, self.cells, self.define
        arithmetic = (
            self._sum("fadd"),
            self._sum("fsub"),
            _instruction("fmul", **_STRICT),
            _instruction("fdiv", **_STRICT),
        )
        for word, emit in zip(("add", "sub", "mul", "truediv"), arithmetic, strict=True):
            for function in (getattr(operator, word), getattr(operator, f"i{word}")):
                define(function, number, number, number, emit=emit)
        define(spread, number, number, emit=lambda builder, a: a, lanes_needed=False)
        define(operator.add, pointer, pointer, types.Integer, emit=lambda b, start, i: b.gep(start, [i]))
        define(operator.getitem, number, pointer, types.Integer, emit=_load)
        define(operator.setitem, types.none, pointer, types.Integer, number, emit=_store)

    def define_all(self, spread: Any, point: Any) -> None:
        self.define_arithmetic(spread)
        number, mask, define, width = self.lanes, self.mask, self.define, self.width
        address = self.vector.as_pointer()
        define(point, self.cells, types.Array, emit=lambda b, data: b.bitcast(data, address), lanes_needed=False)
        for function, symbol in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.ge, ">=")):
            define(function, mask, number, number, emit=_comparison(symbol))
        define(operator.and_, mask, mask, mask, emit=_instruction("and_"))
        define(operator.or_, mask, mask, mask, emit=_instruction("or_"))
        define(operator.invert, mask, mask, emit=_instruction("not_"))
        define(operator.neg, number, number, emit=_instruction("fneg"))
        define(abs, number, number, emit=self._intrinsic("fabs"))
        define(sqrt, number, number, emit=self._intrinsic("sqrt"))
        define(copysign, number, number, number, emit=self._intrinsic("copysign"))
        define(larger, number, number, number, emit=_choice(">"))
        define(smaller, number, number, number, emit=_choice("<"))
        define(where, number, mask, number, number, emit=_instruction("select"))
        define(from_below, number, number, number, emit=self._shuffled([2 * width - 1, *range(width - 1)]))
        define(from_above, number, number, number, emit=self._shuffled([*range(1, width + 1)]))
        define(mantissa, number, number, emit=self._mantissa)
        define(bits_up, number, number, emit=self._on_bits("shl", self.fraction_bits))
        define(bits_down, number, number, emit=self._on_bits("lshr", self.fraction_bits))
        define(bits_or, number, number, number, emit=self._on_bits("or_"))
        bits = ir.IntType(width)
        define(any_lane, types.boolean, mask, emit=lambda b, m: b.icmp_unsigned("!=", b.bitcast(m, bits), bits(0)))
        define(lane_bits, types.int64, mask, emit=lambda b, m: b.zext(b.bitcast(m, bits), ir.IntType(64)))
        define(total, self.scalar, number, emit=self._folded(_instruction("fadd", **_STRICT)))
        define(greatest, self.scalar, number, emit=self._folded(_choice(">")))


_double = _Precision("Double", types.float64, ir.DoubleType(), LANES)
_single = _Precision("Single", types.float32, ir.FloatType(), SINGLES)
_runs = _Precision("Runs", types.float64, ir.DoubleType(), RUNS)
_runs.define_all(runs, run_cells)
_double.define_all(lanes, cells)
_single.define_all(singles, single_cells)
_single.define(
    single_cells_at,
    _single.cells,
    types.Integer,
    emit=lambda builder, address: builder.inttoptr(address, _single.vector.as_pointer()),
    lanes_needed=False,
)
# numba's types of a vector and of a pointer to cells, by whether the precision is single.
NUMBA_TYPES = {False: (_runs.lanes, _runs.cells), True: (_single.lanes, _single.cells)}
_COUNT = ir.Constant(_double.vector, [float(lane) for lane in range(LANES)])
_double.define(counting, _double.lanes, _double.lanes, emit=lambda b, a: b.fadd(a, _COUNT), lanes_needed=False)

_PART = ir.VectorType(ir.FloatType(), LANES)


def _load_part(builder: Any, start: Any, part: Any) -> Any:
    return builder.fpext(_load(builder, builder.bitcast(start, _PART.as_pointer()), part), _double.vector)


def _store_part(builder: Any, start: Any, part: Any, value: Any) -> None:
    _store(builder, builder.bitcast(start, _PART.as_pointer()), part, builder.fptrunc(value, _PART))


_single.define(widened, _double.lanes, _single.cells, types.Integer, emit=_load_part)
_single.define(set_part, types.none, _single.cells, types.Integer, _double.lanes, emit=_store_part)
