"""Compiled passes over a large graph. Importing this loads Numba, which a small model should not wait for."""

import numba
import numpy as np

from arrowlp_core.arrays import Ints


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def components(starts: Ints, heads: Ints) -> Ints:
    """Connected components, numbered by their first vertex. Union-find needs no transpose, as SciPy's search does."""
    parent = np.arange(len(starts) - 1, dtype=np.int32)
    for tail in range(len(parent)):
        root = tail
        for at in range(starts[tail], starts[tail + 1]):
            other = heads[at]
            while parent[root] != root:
                parent[root] = parent[parent[root]]
                root = parent[root]
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            parent[max(root, other)] = min(root, other)
    count = 0
    for vertex in range(len(parent)):  # a parent comes before its child, so it already holds its label
        if parent[vertex] == vertex:
            parent[vertex] = count
            count += 1
        else:
            parent[vertex] = parent[parent[vertex]]
    return parent
