"""An array whose length is known only when the file ends."""

from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Scalar = TypeVar("Scalar", bound=np.generic)


class Pieces(Generic[Scalar]):
    """One buffer that grows in place, so that the whole never stands beside its pieces."""

    def __init__(self, kind: type[Scalar]) -> None:
        self._type, self._bytes = np.dtype(kind), bytearray()

    def __len__(self) -> int:
        return len(self._bytes) // self._type.itemsize

    def add(self, piece: NDArray[Any]) -> None:
        self._bytes += np.ascontiguousarray(piece, self._type).data

    def joined(self) -> NDArray[Scalar]:
        """The array, which the caller now owns."""
        whole, self._bytes = np.frombuffer(self._bytes, self._type), bytearray()
        return whole
