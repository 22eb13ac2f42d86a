"""The ordering kernels that Python calls."""

from arrowlp_core.native.kernels import kernel
from arrowlp_core.ordering.components import label_components
from arrowlp_core.ordering.layout import EARLY, ORDERED, Contraction
from arrowlp_core.ordering.minimum_degree import minimum_degree
from arrowlp_core.ordering.tree_counts import count_columns


@kernel
def contract(task: Contraction) -> None:
    """Two nodes become neighbours if a path through EARLY nodes joins them."""
    start, index, stage, seen, stack = task.graph.start, task.graph.index, task.stage, task.seen, task.stack
    edges, writes = 0, task.writes
    for node in range(task.graph.size):
        seen[node] = -1
    for node in range(task.graph.size):
        if stage[node] != ORDERED:
            continue
        seen[node], stack[0], height = node, node, 1
        while height:
            height -= 1
            via = stack[height]
            for k in range(start[via], start[via + 1]):
                other = index[k]
                if seen[other] != node:
                    seen[other] = node
                    if stage[other] == EARLY:
                        stack[height] = other
                        height += 1
                    elif stage[other] == ORDERED:
                        if writes:
                            task.index[edges] = task.number[other]
                        edges += 1
        task.start[task.number[node] + 1] = edges


ENTRIES = (contract, minimum_degree, count_columns, label_components)
