"""C-like structs that Python fills and Numba's kernels take by address.

Numba's own containers pass every array by value with a reference count, which makes kernels with dozens of arrays
several times slower to compile and to call.
"""

import struct
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

# In a kernel these are bare pointers: they have no length, and no index is checked.
Doubles: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Codes: TypeAlias = NDArray[np.int8]
Longs: TypeAlias = NDArray[np.int64]

LANES = 4
"""How many doubles a kernel can treat as one number: see `lanes`."""

ELEMENTS: dict[Any, Any] = {
    kind: np.dtype(element)
    for kind, element in ((Doubles, np.float64), (Indices, np.int32), (Codes, np.int8), (Longs, np.int64))
}


class Struct:
    """A subclass annotates its fields as `int`, `float`, an array kind above, or another struct.

    An array field takes an array, or a length for new memory that is not cleared. Fields not given are zero.
    """

    fields: ClassVar[dict[str, tuple[int, Any]]]

    def __init_subclass__(cls) -> None:
        cls.fields = {name: (slot, kind) for slot, (name, kind) in enumerate(cls.__annotations__.items())}

    def __init__(self, **values: Any) -> None:
        slots, carved = [0] * len(self.fields), []
        self._held: dict[str, Any] = {}
        size = len(slots)
        for name, value in values.items():
            slot, kind = self.fields[name]
            if kind in ELEMENTS and isinstance(value, int):
                carved.append((slot, size))
                size += (value * ELEMENTS[kind].itemsize + 7) // 8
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

    def __getitem__(self, name: str) -> Any:
        """An array or a struct that was given, which the kernels work on in place."""
        return self._held[name]

    def _encoded(self, name: str, value: Any) -> int:
        kind = self.fields[name][1]
        if kind is int:
            return int(value)
        if kind is float:
            return int(struct.unpack("q", struct.pack("d", value))[0])
        if isinstance(value, Struct):
            self._held[name] = value
            return value.address
        array = self._held[name] = np.ascontiguousarray(value, ELEMENTS[kind])
        return int(array.__array_interface__["data"][0])
