"""Eight single-precision numbers that numba keeps in one vector register.

A blade's elements and the pile's drag nodes each fill one, so the time loop reads as scalar code
and runs several times faster than loops, which LLVM leaves scalar because of their table
look-ups. LLVM splits the vector on processors with narrower registers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 8
Lanes = Any  # exists in compiled code alone

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, WIDTH)
_FLAGS = ("contract", "nsz")
# Callers leave out the first argument, which the decorator's own type does not say.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)  # type: ignore[no-untyped-call]


def _shuffle(builder: Any, a: Any, b: Any, order: Any) -> Any:
    indices = list(order)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INT, len(indices)), indices))


def _widen(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A number goes into every lane."""
    if kind == _LANES:
        return value
    single = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(ir.Undefined), single, _INT(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

    return generate


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: (_LANES(a, b), _lanewise(emit)))


def _unary(name: str) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32"),
            [value],
        )

    return intrinsic(lambda _, a: (_LANES(a), _lanewise(emit)))


def _arithmetic(operation: Any, instruction: str) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FLAGS))

    @overload(operation, jit_options={"forceinline": True})
    def _choose(a, b):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        return (lambda a, b: apply(a, b)) if _LANES in (a, b) else None


for _operation, _instruction in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _arithmetic(_operation, _instruction)

sqrt, floor, absolute = _unary("sqrt"), _unary("floor"), _unary("fabs")
# Both give b where a is NaN, which keeps an index inside its table.
larger = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@intrinsic
def if_negative(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    def emit(builder: Any, value: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", value, _VECTOR([0.0] * WIDTH)), a, b)

    return _LANES(test, then, otherwise), _lanewise(emit)


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        for half in (4, 2, 1):
            value = builder.fadd(
                *(_shuffle(builder, value, value, range(n, n + half)) for n in (0, half))
            )
        return builder.fpext(builder.extract_element(value, _INT(0)), ir.DoubleType())

    return types.float64(lanes), _lanewise(emit)


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fpext(builder.extract_element(*values), ir.DoubleType())

    return types.float64(lanes, index), generate


def _address(context: Any, builder: Any, kind: Any, row: Any) -> Any:
    assert kind.dtype == types.float32
    return builder.bitcast(
        context.make_array(kind)(context, builder, row).data, _VECTOR.as_pointer()
    )


@intrinsic
def load(_: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, row, values[0]), align=4)

    return _LANES(row), generate


@intrinsic
def store(_: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], _address(context, builder, row, values[0]), align=4)
        return context.get_dummy_value()

    return types.none(row, lanes), generate


@intrinsic
def gather(_: Any, table: Any, row: Any, column: Any) -> Any:
    """``table[row, column]`` and ``table[row, column + 1]`` for each lane. Nothing is checked."""
    assert (table.dtype, table.ndim, table.layout) == (types.float32, 2, "C")

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        whole = ir.VectorType(_INT, WIDTH)
        rows, columns = (
            builder.fptosi(_widen(context, builder, *pair), whole)
            for pair in zip((row, column), values[1:], strict=True)
        )
        length = builder.insert_element(
            whole(ir.Undefined), builder.trunc(builder.extract_value(array.shape, 1), _INT), _INT(0)
        )
        offsets = builder.add(
            builder.mul(rows, _shuffle(builder, length, length, [0] * WIDTH)), columns
        )
        # Each pair is moved as one double.
        pairs = ir.VectorType(ir.DoubleType(), WIDTH)(ir.Undefined)
        for i in range(WIDTH):
            offset = builder.zext(builder.extract_element(offsets, _INT(i)), ir.IntType(64))
            address = builder.bitcast(
                builder.gep(array.data, [offset]), ir.DoubleType().as_pointer()
            )
            pairs = builder.insert_element(pairs, builder.load(address, align=4), _INT(i))
        both = builder.bitcast(pairs, ir.VectorType(_FLOAT, 2 * WIDTH))
        halves = [_shuffle(builder, both, both, range(start, 2 * WIDTH, 2)) for start in (0, 1)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(_LANES, 2)(table, row, column), generate
