"""Route three demands over a grid so that the busiest road has the least load. The oracle is Dijkstra's method."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from arrowlp.certificates import largest_entry, minimize

grid = np.arange(16).reshape(4, 4)
roads = [*zip(grid[:, :-1].flat, grid[:, 1:].flat, strict=True), *zip(grid[:-1].flat, grid[1:].flat, strict=True)]
road_between = {frozenset(ends): number for number, ends in enumerate(roads)}
demands = [(0, 15, 4.0), (3, 12, 3.0), (4, 7, 2.0)]


def cheapest_routing(tolls):
    graph = sp.csr_array((tolls, tuple(np.transpose(roads))), shape=(grid.size, grid.size))
    loads = np.zeros(len(roads))
    for source, node, amount in demands:
        _, before = dijkstra(graph, directed=False, indices=source, return_predecessors=True)
        while node != source:
            loads[road_between[frozenset((before[node], node))]] += amount
            node = before[node]
    return loads


found = minimize(largest_entry(len(roads)), cheapest_routing, resolution=1e-5)

print(f"the busiest road carries {found.solution.max():.4f}")
print(f"certified to {found.resolution:.1e} in {found.run.steps} steps")
