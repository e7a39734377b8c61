"""Vector registers for numba: 64 bytes of floats that are added or multiplied at once.

The compiler vectorises long loops by itself, but the rows of a screening design are so
short that they would fall to its scalar remainders. LLVM splits these vectors to suit
any processor. Nothing checks bounds, so rows must be padded, as by `padded_zeros`.

Each function's Python body is what it means, and is what runs under NUMBA_DISABLE_JIT.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import (
    lower_builtin,
    models,
    register_jitable,
    register_model,
    type_callable,
)

_BYTES = 64
DOUBLES, SINGLES = _BYTES // 8, _BYTES // 4

Vector = Any
Index = int | tuple[int, int]


def padded_zeros(*shape: int, dtype: Any = np.float64) -> Any:
    """Return zeros whose rows start on a vector's boundary and hold whole vectors."""
    lanes = _BYTES // np.dtype(dtype).itemsize
    shape = (*shape[:-1], -(-shape[-1] // lanes) * lanes)
    memory = np.zeros(math.prod(shape) + lanes, dtype)
    start = -memory.ctypes.data % _BYTES // memory.itemsize
    return memory[start : start - lanes].reshape(shape)


def zeros(like: Any) -> Vector:
    """Return a vector of zeros, of the precision of an array."""
    return np.zeros(_BYTES // like.itemsize, like.dtype)


@register_jitable(forceinline=True)
def vectors(length: int) -> int:
    """Return how many vectors hold so many doubles."""
    return (length + DOUBLES - 1) // DOUBLES


def load(array: Any, at: Index) -> Vector:
    """Return a row's j-th vector, where `at` is j or ``(row, j)``."""
    return _part(array, at, _BYTES // array.itemsize).copy()


def store(array: Any, at: Index, vector: Vector) -> None:
    """Write a row's j-th vector, in the precision of the array."""
    _part(array, at, len(vector))[:] = vector


def total(vector: Vector) -> float:
    return float(vector.sum())


def pair_sums(first: Vector, second: Vector) -> Vector:
    """Add each two neighbouring lanes, of the first vector and then of the second."""
    return np.append(first, second).reshape(-1, 2).sum(axis=1)


def largest(vector: Vector) -> float:
    return float(vector.max())


def maximum(first: Vector, second: Vector) -> Vector:
    return np.maximum(first, second)


def exceeding(vector: Vector, limit: Vector | float) -> int:
    """Return a bit for each lane, set unless it is within the limit, as NaN is not."""
    return sum(1 << int(lane) for lane in np.flatnonzero(~(vector <= limit)))


def lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def borrowed(arrays: Any) -> Any:
    """Stop counting references to a tuple of arrays, which the caller keeps alive."""
    return arrays


def _part(array: Any, at: Index, lanes: int) -> Any:
    return array.reshape(*array.shape[:-1], -1, lanes)[at]


class _VectorType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.lanes = dtype, 8 * _BYTES // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _compiles(function: Any, typer: Callable[..., Any], *kinds: Any) -> Any:
    """Give `function` a result type, and the decorated function as its machine code."""
    type_callable(function)(lambda context: typer)
    return lower_builtin(function, *kinds)


def _if_vector(first: Any, second: Any) -> Any:
    return first if isinstance(first, _VectorType) else None


@_compiles(zeros, lambda like: _VectorType(like.dtype), types.Array)
def _zeros(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.get_constant_null(signature.return_type)


@_compiles(load, lambda array, at: _VectorType(array.dtype), types.Array, types.Any)
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    vector = context.get_value_type(signature.return_type)
    return builder.load(_address(context, builder, signature, args, vector), align=4)


@_compiles(
    store, lambda array, at, vector: types.none, types.Array, types.Any, _VectorType
)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    (array, _, source), vector = signature.args, args[2]
    target = ir.VectorType(context.get_value_type(array.dtype), source.lanes)
    narrower = array.dtype.bitwidth < source.dtype.bitwidth
    vector = (builder.fptrunc if narrower else builder.fpext)(vector, target)
    builder.store(vector, _address(context, builder, signature, args, target), align=4)
    return context.get_dummy_value()


@_compiles(total, lambda vector: vector.dtype, _VectorType)
def _total(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _fold(builder, args[0], builder.fadd)


@_compiles(pair_sums, _if_vector, _VectorType, _VectorType)
def _pair_sums(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    (first, second), both = args, range(2 * signature.return_type.lanes)
    even, odd = (_pick(builder, first, second, both[start::2]) for start in (0, 1))
    return builder.fadd(even, odd)


@_compiles(largest, lambda vector: vector.dtype, _VectorType)
def _largest(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _fold(builder, args[0], lambda a, b: _larger(builder, a, b))


@_compiles(maximum, _if_vector, _VectorType, _VectorType)
def _maximum(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _larger(builder, *args)


@_compiles(abs, lambda vector: _if_vector(vector, None), _VectorType)
def _abs(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _larger(builder, builder.fneg(args[0]), args[0])


@_compiles(exceeding, lambda vector, limit: types.int64, _VectorType, types.Any)
def _exceeding(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    lanes = builder.fcmp_unordered(">", *_operands(context, builder, signature, args))
    bits = builder.bitcast(lanes, ir.IntType(lanes.type.count))
    return builder.zext(bits, ir.IntType(64))


@_compiles(lowest_bit, lambda bits: bits, types.Integer)
def _lowest_bit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.cttz(args[0], ir.IntType(1)(0))


@_compiles(borrowed, lambda arrays: arrays, types.BaseTuple)
def _borrowed(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    arrays = args[0]
    for i, kind in enumerate(signature.return_type):
        owner = [i, context.data_model_manager[kind].get_field_position("meminfo")]
        nobody = builder.extract_value(arrays, owner).type(None)
        arrays = builder.insert_value(arrays, nobody, owner)
    return arrays


def _define_arithmetic(instruction: str, *operators: Any) -> None:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        operands = _operands(context, builder, signature, args)
        return getattr(builder, instruction)(*operands, flags=["contract"])

    for function in operators:
        _compiles(function, _if_vector, _VectorType, types.Any)(emit)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub)
_define_arithmetic("fmul", operator.mul)


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: Any) -> Any:
    """Point to the vector that `at` names, in an array of C order."""
    array, at = (
        context.make_array(signature.args[0])(context, builder, args[0]),
        args[1],
    )
    start = array.data
    if not isinstance(signature.args[1], types.Integer):
        row = builder.extract_value(at, 0)
        row = context.cast(builder, row, signature.args[1][0], types.intp)
        offset = builder.mul(row, builder.extract_value(array.shape, 1))
        start, at = builder.gep(start, [offset]), builder.extract_value(at, 1)
    return builder.gep(builder.bitcast(start, vector.as_pointer()), [at])


def _operands(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    """Return two vectors: a number in second place is copied to every lane."""
    (vector, other), (first, second) = signature.args, args
    if not isinstance(other, _VectorType):
        number = context.cast(builder, second, other, vector.dtype)
        second = builder.insert_element(first, number, ir.IntType(32)(0))
        second = _pick(builder, second, second, [0] * vector.lanes)
    return first, second


def _fold(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """Combine the two halves of a vector until one number is left."""
    while half := vector.type.count // 2:
        halves = range(half), range(half, 2 * half)
        vector = combine(*(_pick(builder, vector, vector, lanes) for lanes in halves))
    return builder.extract_element(vector, ir.IntType(32)(0))


def _pick(builder: Any, first: Any, second: Any, lanes: Sequence[int]) -> Any:
    positions = ir.VectorType(ir.IntType(32), len(lanes))(list(lanes))
    return builder.shuffle_vector(first, second, positions)


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)
