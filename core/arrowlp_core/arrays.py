"""Names for the array types in use."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.str_]
# A scipy.sparse.csr_array. SciPy ships no types.
Sparse: TypeAlias = Any
