"""C-like structs that Python fills and Numba's kernels take by address.

Numba's own containers pass every array by value with a reference count, which makes kernels with dozens of arrays
several times slower to compile and to call.
"""

import hashlib
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Self, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numpy.typing import NDArray

# In a kernel these are bare pointers: they have no length, and no index is checked.
Doubles: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Codes: TypeAlias = NDArray[np.int8]
Addresses: TypeAlias = NDArray[np.int64]

_ELEMENTS: dict[Any, Any] = {
    kind: np.dtype(element)
    for kind, element in ((Doubles, np.float64), (Indices, np.int32), (Codes, np.int8), (Addresses, np.int64))
}
_COMPILING = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False, "no_cfunc_wrapper": True}
# Numba's cache watches only the file of the function that it holds, not those of the kernels that it calls.
SOURCE_DIGEST = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py"))))).hexdigest()

Function = TypeVar("Function", bound=Callable[..., Any])


class Struct:
    """A subclass annotates its fields as `int`, `float`, an array kind above, or another struct.

    An array field takes an array, or a length for new memory that is not cleared. Fields not given are zero.
    """

    fields: ClassVar[dict[str, tuple[int, Any]]]
    _classes: ClassVar[dict[str, type["Struct"]]] = {}

    def __init_subclass__(cls) -> None:
        cls.fields = {name: (slot, kind) for slot, (name, kind) in enumerate(cls.__annotations__.items())}
        Struct._classes[cls.__name__] = cls

    def __init__(self, **values: Any) -> None:
        slots, carved = [0] * len(self.fields), []
        self._held: dict[str, Any] = {}
        size = len(slots)
        for name, value in values.items():
            slot, kind = self.fields[name]
            if kind in _ELEMENTS and isinstance(value, int):
                carved.append((slot, size))
                size += (value * _ELEMENTS[kind].itemsize + 7) // 8
            else:
                slots[slot] = self._encoded(name, value)
        self._memory = np.empty(size, np.int64)
        self.address: int = self._memory.__array_interface__["data"][0]
        for slot, offset in carved:
            slots[slot] = self.address + 8 * offset
        self._memory[: len(slots)] = slots

    def set(self, **values: Any) -> None:
        for name, value in values.items():
            self._memory[self.fields[name][0]] = self._encoded(name, value)

    def get(self, name: str) -> Any:
        """A number as the kernels have left it."""
        slot, kind = self.fields[name]
        return self._memory[slot : slot + 1].view(kind).item()

    def _encoded(self, name: str, value: Any) -> int:
        kind = self.fields[name][1]
        if kind is int:
            return int(value)
        if kind is float:
            return int(struct.unpack("q", struct.pack("d", value))[0])
        if isinstance(value, Struct):
            self._held[name] = value
            return value.address
        array = self._held[name] = np.ascontiguousarray(value, _ELEMENTS[kind])
        return int(array.__array_interface__["data"][0])

    @classmethod
    def reader(cls) -> Callable[[int], Self]:
        """A function for kernels that gives the struct at an address."""

        def at(_context: Any, address: Any) -> Any:
            def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
                return builder.inttoptr(arguments[0], cgutils.voidptr_t)

            return _StructType(cls.__name__)(types.int64), generate

        return cast(Callable[[int], Self], extending.intrinsic(at))


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_COMPILING)(function))


def entry(function: Function) -> Function:
    """Compile a function of one address, now. It must hold `SOURCE_DIGEST` in its closure, which keys the cache."""
    try:
        return cast(Function, numba.njit("int64(int64)", cache=True, **_COMPILING)(function))
    except RuntimeError:  # no folder can be written to
        return cast(Function, numba.njit("int64(int64)", **_COMPILING)(function))


class _StructType(types.Type):  # type: ignore[misc]
    def field(self, name: str) -> tuple[int, Any]:
        slot, kind = Struct._classes[self.name].fields[name]
        if kind in _ELEMENTS:
            return slot, types.CPointer(numba.from_dtype(_ELEMENTS[kind]))
        return slot, {int: types.int64, float: types.float64}.get(kind) or _StructType(kind.__name__)


class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct_type: _StructType, name: str) -> Any:
        return struct_type.field(name)[1]


def _field_pointer(context: Any, builder: Any, struct_type: _StructType, address: Any, name: str) -> Any:
    slot, field_type = struct_type.field(name)
    pointer = builder.gep(address, [ir.Constant(ir.IntType(64), 8 * slot)])
    return builder.bitcast(pointer, context.get_value_type(field_type).as_pointer())


def _load(context: Any, builder: Any, struct_type: _StructType, address: Any, name: str) -> Any:
    return builder.load(_field_pointer(context, builder, struct_type, address, name))


def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct_type, value_type), (address, value) = signature.args, arguments
    value = context.cast(builder, value, value_type, struct_type.field(name)[1])
    builder.store(value, _field_pointer(context, builder, struct_type, address, name))


extending.register_model(_StructType)(extending.models.OpaqueModel)
templates.infer_getattr(_Fields)
imputils.lower_getattr_generic(_StructType)(_load)
imputils.lower_setattr_generic(_StructType)(_store)
