"""A 1,024-bit value for Numba: one bit, or lane, for each replicate.

It is an LLVM vector, so it becomes AVX-512, AVX2 or NEON as the processor allows.
In memory it is one row of a C-contiguous `uint64` array with `WORDS` columns.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WORDS = 16
LANES = 64 * WORDS

_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


register_model(_LanesType)(_LanesModel)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    word = builder.gep(data, [builder.mul(row, row.type(WORDS))])
    return builder.bitcast(word, _VECTOR.as_pointer())


def _load(_: Any, rows: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8, typ=_VECTOR)

    return _LANES(rows, row), emit


def _store(_: Any, rows: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.none(rows, row, value), emit


def _prefetch(_: Any, rows: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        fetch = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        start = builder.bitcast(_address(context, builder, signature, args), byte)
        for line in (0, 64):  # for reading, into every level of the data cache
            builder.call(fetch, [builder.gep(start, [flag(line)]), flag(0), flag(3), flag(1)])
        return context.get_dummy_value()

    return types.none(rows, row), emit


def _zeros(_: Any) -> Any:
    return _LANES(), lambda *_: ir.Constant(_VECTOR, None)


def _any_set(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = builder.icmp_unsigned("!=", args[0], ir.Constant(_VECTOR, None))
        mask = builder.bitcast(words, ir.IntType(WORDS))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(value), emit


def _lowest_bit(_: Any, word: Any) -> Any:
    return types.int64(word), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(0))


load: Callable[[Any, Any], Any] = intrinsic(_load)
store: Callable[[Any, Any, Any], None] = intrinsic(_store)
prefetch: Callable[[Any, Any], None] = intrinsic(_prefetch)
zeros: Callable[[], Any] = intrinsic(_zeros)
any_set: Callable[[Any], bool] = intrinsic(_any_set)
lowest_bit: Callable[[Any], int] = intrinsic(_lowest_bit)


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    def typed(_: Any, a: Any, b: Any) -> Any:
        return _LANES(a, b), lambda _, builder, __, args: getattr(builder, instruction)(*args)

    apply = intrinsic(typed)

    def choose(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # Numba wants this signature and the lambda's to be equal, annotations included.
        return (lambda a, b: apply(a, b)) if a == b == _LANES else None

    overload(symbol, jit_options={"forceinline": True})(choose)


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
