"""Connected components by union-find, which needs no transpose, as SciPy's search does."""

from arrowlp_core.native.kernels import kernel
from arrowlp_core.ordering.layout import Components


@kernel
def label_components(task: Components) -> None:
    start, index, parent = task.graph.start, task.graph.index, task.label
    for node in range(task.graph.size):
        parent[node] = node
    for tail in range(task.graph.size):
        root = tail
        for k in range(start[tail], start[tail] if task.out[tail] else start[tail + 1]):
            other = index[k]
            if task.out[other]:
                continue
            while parent[root] != root:
                parent[root] = parent[parent[root]]
                root = parent[root]
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            parent[max(root, other)] = min(root, other)
    count = 0
    for node in range(task.graph.size):  # a parent comes before its child, so it already holds its label
        if parent[node] == node:
            parent[node] = count
            count += 1
        else:
            parent[node] = parent[parent[node]]
