"""What kernels are written with. Importing this loads Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing import templates

from arrowlp_core.native.lanes import LANES_TYPE, WIDE_TYPE, Lanes, Wide
from arrowlp_core.native.structs import ELEMENTS, Struct

Function = TypeVar("Function", bound=Callable[..., Any])
Kind = TypeVar("Kind", bound=Struct)
Pointer = TypeVar("Pointer")

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """It may use no Python object, raise nothing and allocate nothing."""
    return cast(Function, numba.njit(fastmath={"contract"}, **_OPTIONS)(function))


def inline_kernel(function: Function) -> Function:
    """A kernel that becomes part of each one that calls it, so that its lanes stay in registers."""
    return cast(Function, numba.njit(fastmath={"contract"}, forceinline=True, **_OPTIONS)(function))


def struct_at(kind: type[Kind]) -> Callable[[int], Kind]:
    """A function for kernels that gives the struct at an address."""

    def at(_context: Any, address: Any) -> Any:
        def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], cgutils.voidptr_t)

        return StructType(kind)(types.int64), generate

    return cast(Callable[[int], Kind], extending.intrinsic(at))


def shifted(array: Pointer, start: int) -> Pointer:
    """`array[start:]`, for kernels."""
    raise NotImplementedError


@extending.type_callable(shifted)  # type: ignore[untyped-decorator]
def _type_shifted(_context: Any) -> Any:
    return lambda array, start: array


@extending.lower_builtin(shifted, types.CPointer, types.Integer)  # type: ignore[untyped-decorator]
def _shift(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(arguments[0], [context.cast(builder, arguments[1], signature.args[1], types.int64)])


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, kind: type[Struct]) -> None:
        super().__init__(f"{kind.__module__}.{kind.__name__}")
        self.kind = kind

    def field(self, name: str) -> tuple[int, Any]:
        slot, kind = self.kind.fields[name]
        return slot, _numba_type(kind)


def _numba_type(kind: Any) -> Any:
    if kind in ELEMENTS:
        return types.CPointer(numba.from_dtype(ELEMENTS[kind]))
    plain = {int: types.int64, float: types.float64, bool: types.boolean, Lanes: LANES_TYPE, Wide: WIDE_TYPE}
    return plain.get(kind) or StructType(kind)


def compiled(function: Any) -> Any:
    """Compile a kernel after those that it calls, each once, for the types that it is annotated with."""
    if not function.overloads:
        source = function.py_func
        for name in source.__code__.co_names:
            if extending.is_jitted(callee := source.__globals__.get(name)):
                compiled(callee)
        function.compile(tuple(_numba_type(kind) for name, kind in source.__annotations__.items() if name != "return"))
        function.disable_compile()
    return next(iter(function.overloads.values()))


class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, struct_type: StructType, name: str) -> Any:
        return struct_type.field(name)[1]


def _field_pointer(context: Any, builder: Any, struct_type: StructType, address: Any, name: str) -> Any:
    slot, field_type = struct_type.field(name)
    pointer = builder.gep(address, [ir.Constant(ir.IntType(64), 8 * slot)])
    return builder.bitcast(pointer, context.get_value_type(field_type).as_pointer())


def _load(context: Any, builder: Any, struct_type: StructType, address: Any, name: str) -> Any:
    return builder.load(_field_pointer(context, builder, struct_type, address, name))


def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct_type, value_type), (address, value) = signature.args, arguments
    value = context.cast(builder, value, value_type, struct_type.field(name)[1])
    builder.store(value, _field_pointer(context, builder, struct_type, address, name))


extending.register_model(StructType)(extending.models.OpaqueModel)
templates.infer_getattr(_Fields)
imputils.lower_getattr_generic(StructType)(_load)
imputils.lower_setattr_generic(StructType)(_store)
