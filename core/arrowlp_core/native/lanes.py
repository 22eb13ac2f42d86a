"""Four doubles that a kernel treats as one number. LLVM maps them to the processor's vector registers.

Left to itself, it vectorises only long, plain loops, and a sparse factor has none.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

from arrowlp_core.native.library import processor
from arrowlp_core.native.structs import LANES, Codes, Doubles, Indices, Longs

Function = TypeVar("Function", bound=Callable[..., Any])


class Choice(Protocol):
    """A truth value for each lane."""

    def __and__(self, other: "Choice") -> "Choice": ...


class Lanes(Protocol):
    def __add__(self, other: "Lanes | float") -> "Lanes": ...
    def __radd__(self, other: float) -> "Lanes": ...
    def __sub__(self, other: "Lanes | float") -> "Lanes": ...
    def __rsub__(self, other: float) -> "Lanes": ...
    def __mul__(self, other: "Lanes | float") -> "Lanes": ...
    def __rmul__(self, other: float) -> "Lanes": ...
    def __truediv__(self, other: "Lanes | float") -> "Lanes": ...
    def __rtruediv__(self, other: float) -> "Lanes": ...
    def __neg__(self) -> "Lanes": ...
    def __abs__(self) -> "Lanes": ...
    def __lt__(self, other: "Lanes | float") -> Choice: ...
    def __gt__(self, other: "Lanes | float") -> Choice: ...
    def __eq__(self, other: object) -> Choice: ...  # type: ignore[override]


class Wide(Protocol):
    """`WIDE` doubles."""


_INDEX, _DOUBLE = ir.IntType(32), ir.DoubleType()
_VECTOR = ir.VectorType(_DOUBLE, LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, element: Any, count: int = LANES) -> None:
        super().__init__(name)
        self.element, self.count = element, count


LANES_TYPE, _CHOICE_TYPE = _VectorType("Lanes", _DOUBLE), _VectorType("Choice", ir.IntType(1))
WIDE = 2 * LANES if "+avx512f" in processor()[1] else LANES
"""How many doubles the processor's widest registers hold. Only dense products gain from them."""
WIDE_TYPE = _VectorType("Wide", _DOUBLE, WIDE)


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(kind.element, kind.count))


def _lowered(function: Any, result: Any, emit: Callable[..., Any], *kinds: Any, spreads: bool = False) -> None:
    """`emit` gets the builder and the arguments. With `spreads`, a number among those fills all lanes."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = []
        for kind, value in zip(signature.args, arguments, strict=True):
            if isinstance(kind, types.Number):
                value = context.cast(builder, value, kind, types.float64 if spreads else types.int64)
                value = _spread(builder, value) if spreads else value
            given.append(value)
        value = emit(builder, *given)
        return context.get_dummy_value() if result == types.void else value

    extending.lower_builtin(function, *(kinds or [types.VarArg(types.Any)]))(lower)


def builtin(result: Any, emit: Callable[..., Any], spreads: bool = True) -> Callable[[Function], Function]:
    def define(function: Function) -> Function:
        _typed(function, lambda *_: result)
        _lowered(function, result, emit, spreads=spreads)
        return function

    return define


def _typed(function: Any, typer: Callable[..., Any]) -> None:
    def generic(_template: Any, arguments: Any, _keywords: Any) -> Any:
        return None if (result := typer(*arguments)) is None else result(*arguments)

    template = type(function.__name__, (templates.AbstractTemplate,), {"key": function, "generic": generic})
    templates.infer_global(function, types.Function(template))


def _operator(function: Any, result: Any, emit: Callable[..., Any], kind: Any = LANES_TYPE) -> None:
    _typed(function, lambda *arguments: result if kind in arguments else None)
    for kinds in ([kind], [kind, kind], [kind, types.Number], [types.Number, kind]):
        _lowered(function, result, emit, *kinds, spreads=True)


def _spread(builder: Any, value: Any, count: int = LANES) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, count), None))


def llvm_call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), arguments)


def vector_address(builder: Any, array: Any, at: Any, count: int = LANES) -> Any:
    return builder.bitcast(builder.gep(array, [at]), ir.VectorType(array.type.pointee, count).as_pointer())


def _store(builder: Any, array: Any, at: Any, values: Any) -> None:
    builder.store(values, vector_address(builder, array, at, values.type.count), align=1)


def _load_wide(builder: Any, array: Any, at: Any, step: Any) -> Any:
    first = _load(builder, array, at)
    if WIDE == LANES:
        return first
    order = ir.Constant(ir.VectorType(_INDEX, WIDE), list(range(WIDE)))
    return builder.shuffle_vector(first, _load(builder, array, builder.add(at, step)), order)


def _add_product(builder: Any, sums: Any, values: Any, array: Any, at: Any) -> Any:
    factor = _spread(builder, builder.load(builder.gep(array, [at])), WIDE)
    return builder.fadd(sums, builder.fmul(values, factor, flags=["contract"]), flags=["contract"])


def _load(builder: Any, array: Any, at: Any) -> Any:
    values = builder.load(vector_address(builder, array, at), align=1)
    return values if values.type == _VECTOR else builder.sitofp(values, _VECTOR)


def _gather(builder: Any, array: Any, indices: Any, at: Any) -> Any:
    values = ir.Constant(_VECTOR, None)
    for place in map(_INDEX, range(LANES)):
        index = builder.load(builder.gep(builder.gep(indices, [at]), [place]))
        values = builder.insert_element(values, builder.load(builder.gep(array, [index])), place)
    return values


def _larger(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), other, one)


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, values: Any) -> Any:
        for step in (2, 1):
            order = ir.Constant(ir.VectorType(_INDEX, LANES), [place ^ step for place in range(LANES)])
            values = combine(builder, values, builder.shuffle_vector(values, values, order))
        return builder.extract_element(values, _INDEX(0))

    return emit


def _any(builder: Any, choice: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(choice, ir.IntType(LANES)), ir.IntType(LANES)(0))


def _prefetch(builder: Any, array: Any, at: Any) -> None:
    address = builder.bitcast(builder.gep(array, [at]), cgutils.voidptr_t)
    llvm_call(builder, "prefetch.p0", ir.VoidType(), address, _INDEX(0), _INDEX(3), _INDEX(1))


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _operator(_function, LANES_TYPE, lambda b, x, y, name=_instruction: getattr(b, name)(x, y, flags=["contract"]))
for _function, _sign in ((operator.lt, "<"), (operator.gt, ">"), (operator.eq, "==")):
    _operator(_function, _CHOICE_TYPE, lambda b, x, y, sign=_sign: b.fcmp_ordered(sign, x, y))
_operator(operator.neg, LANES_TYPE, lambda b, x: b.fneg(x))
_operator(abs, LANES_TYPE, lambda b, x: llvm_call(b, f"fabs.v{LANES}f64", _VECTOR, x))
_operator(operator.and_, _CHOICE_TYPE, lambda b, x, y: b.and_(x, y), _CHOICE_TYPE)


@builtin(LANES_TYPE, lambda _, values: values)
def spread(value: float) -> Lanes:
    """In every lane."""
    raise NotImplementedError


@builtin(LANES_TYPE, _load, spreads=False)
def load(array: Doubles | Codes, at: int) -> Lanes:
    """The entries from `at` on."""
    raise NotImplementedError


@builtin(LANES_TYPE, _gather, spreads=False)
def gather(array: Doubles, indices: Indices, at: int) -> Lanes:
    """The entries that `indices` name from `at` on."""
    raise NotImplementedError


@builtin(types.void, _store, spreads=False)
def store(array: Doubles, at: int, values: Lanes | Wide) -> None:
    raise NotImplementedError


@builtin(WIDE_TYPE, lambda _: ir.Constant(ir.VectorType(_DOUBLE, WIDE), None))
def wide_zeros() -> Wide:
    raise NotImplementedError


@builtin(WIDE_TYPE, _load_wide, spreads=False)
def load_wide(array: Doubles, at: int, step: int) -> Wide:
    """Four entries from `at` on, and where there is room, another four from `step` further."""
    raise NotImplementedError


@builtin(WIDE_TYPE, _add_product, spreads=False)
def add_product(sums: Wide, values: Wide, array: Doubles, at: int) -> Wide:
    """`sums + values * array[at]`"""
    raise NotImplementedError


@builtin(types.void, _prefetch, spreads=False)
def prefetch(array: Doubles | Indices | Codes | Longs, at: int) -> None:
    """It may lie beyond the array."""
    raise NotImplementedError


@builtin(LANES_TYPE, lambda b, choice, one, other: b.select(choice, one, other))
def where(choice: Choice, one: Lanes | float, other: Lanes | float) -> Lanes:
    raise NotImplementedError


@builtin(LANES_TYPE, _larger)
def larger(one: Lanes | float, other: Lanes | float) -> Lanes:
    """The first, where either is NaN. So is `smaller`."""
    raise NotImplementedError


@builtin(LANES_TYPE, lambda b, one, other: b.select(b.fcmp_ordered(">", one, other), other, one))
def smaller(one: Lanes | float, other: Lanes | float) -> Lanes:
    raise NotImplementedError


@builtin(LANES_TYPE, lambda b, values: llvm_call(b, f"sqrt.v{LANES}f64", _VECTOR, values))
def root(values: Lanes) -> Lanes:
    raise NotImplementedError


@builtin(types.float64, _reduction(lambda b, one, other: b.fadd(one, other)))
def total(values: Lanes) -> float:
    raise NotImplementedError


@builtin(types.float64, _reduction(_larger))
def largest(values: Lanes) -> float:
    raise NotImplementedError


@builtin(types.boolean, _any)
def in_any_lane(choice: Choice) -> bool:
    raise NotImplementedError
