"""A 1,024-bit value for Numba: one bit, or lane, for each replicate.

It is an LLVM vector, so it becomes AVX-512, AVX2 or NEON as the processor allows.
In memory it is one row of a C-contiguous `uint64` array with `WORDS` columns.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

if TYPE_CHECKING:
    import numpy as np
    from numba.core.base import BaseContext
    from numba.core.datamodel import DataModelManager
    from numba.core.typing import Context, Signature

    from atalaia.scan.kernels.arrays import Bits

    # Numba gives an intrinsic the types of its arguments. The intrinsic answers with its own
    # signature, and with a function that emits its LLVM instructions.
    Emitter = Callable[[BaseContext, ir.IRBuilder, Signature, Sequence[ir.Value]], ir.Value]
    Definition = tuple[Signature, Emitter]

WORDS = 16
LANES = 64 * WORDS

_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


class Lanes(Protocol):
    """What a kernel can do with the value. It exists only in compiled code."""

    def __and__(self, other: Lanes) -> Lanes: ...
    def __or__(self, other: Lanes) -> Lanes: ...
    def __xor__(self, other: Lanes) -> Lanes: ...


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: DataModelManager, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, _VECTOR)


register_model(_LanesType)(_LanesModel)


def _address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    word = builder.gep(data, [builder.mul(row, row.type(WORDS))])
    return builder.bitcast(word, _VECTOR.as_pointer())


def _load(_: Context, rows: types.Type, row: types.Type) -> Definition:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.load(_address(context, builder, signature, args), align=8, typ=_VECTOR)

    return _LANES(rows, row), emit


def _store(_: Context, rows: types.Type, row: types.Type, value: types.Type) -> Definition:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.none(rows, row, value), emit


def _prefetch(_: Context, rows: types.Type, row: types.Type) -> Definition:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        fetch = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        start = builder.bitcast(_address(context, builder, signature, args), byte)
        for line in (0, 64):  # for reading, into every level of the data cache
            builder.call(fetch, [builder.gep(start, [flag(line)]), flag(0), flag(3), flag(1)])
        return context.get_dummy_value()

    return types.none(rows, row), emit


def _zeros(_: Context) -> Definition:
    return _LANES(), lambda *_: ir.Constant(_VECTOR, None)


def _any_set(_: Context, value: types.Type) -> Definition:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        words = builder.icmp_unsigned("!=", args[0], ir.Constant(_VECTOR, None))
        mask = builder.bitcast(words, ir.IntType(WORDS))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(value), emit


def _lowest_bit(_: Context, word: types.Type) -> Definition:
    return types.int64(word), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(0))


load: Callable[[Bits, int], Lanes] = intrinsic(_load)
store: Callable[[Bits, int, Lanes], None] = intrinsic(_store)
prefetch: Callable[[Bits, int], None] = intrinsic(_prefetch)
zeros: Callable[[], Lanes] = intrinsic(_zeros)
any_set: Callable[[Lanes], bool] = intrinsic(_any_set)
lowest_bit: Callable[[int | np.uint64], int] = intrinsic(_lowest_bit)


def _define(symbol: Callable[[Lanes, Lanes], Lanes], instruction: str) -> None:
    def typed(_: Context, a: types.Type, b: types.Type) -> Definition:
        return _LANES(a, b), lambda _, builder, __, args: getattr(builder, instruction)(*args)

    apply = intrinsic(typed)

    def choose(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # Numba wants this signature and the lambda's to be equal, annotations included.
        return (lambda a, b: apply(a, b)) if a == b == _LANES else None

    overload(symbol, jit_options={"forceinline": True})(choose)


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
