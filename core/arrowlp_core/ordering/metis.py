"""METIS in a process of its own. In ours it would hold Python's lock, and turn a SIGTERM into a segmentation fault."""

import importlib.util
import os
import subprocess
import sys
from contextlib import suppress

import numpy as np

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.deadline import POLL_SECONDS, check_stop, in_background

# The child imports as little as it can, since its start is most of a small graph's time.
_CHILD = """
import array, os, sys, pymetis
out = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
parts, imbalance, *lengths = map(int, sys.argv[1:])
starts, neighbours, *weights = (array.array("q", sys.stdin.buffer.read(8 * length)) for length in lengths)
graph = pymetis.CSRAdjacency(starts, neighbours)
if parts:
    options = {"recursive": False, "options": pymetis.Options(seed=0, ufactor=imbalance)}
    found = pymetis.part_graph(parts, graph, vweights=weights[0], eweights=weights[1], **options)[1]
else:
    found = pymetis.nested_dissection(graph)[0]
out.write(array.array("q", found))
out.flush()
os._exit(0)
"""


def nested_dissection(starts: Ints, neighbours: Ints) -> Ints | None:
    """An elimination order. Here and below, None if METIS is not installed, or fails."""
    return _run(0, 0, starts, neighbours)


def partition(graph: Sparse, weights: Ints, parts: int, imbalance_per_mille: int) -> Ints | None:
    """Each vertex's part. The graph's entries weigh its edges."""
    return _run(parts, imbalance_per_mille, graph.indptr, graph.indices, weights, graph.data)


def _run(parts: int, imbalance: int, *arrays: Ints) -> Ints | None:
    # It has no wheel for Linux on ARM, and it fails on a graph without edges.
    if not len(arrays[1]) or not _is_installed():
        return None
    command = [sys.executable, "-P", "-c", _CHILD, *map(str, (parts, imbalance, *map(len, arrays)))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(os.path.isabs, sys.path))}
    pipe = subprocess.PIPE
    child = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment, process_group=0
    )
    given = b"".join(np.ascontiguousarray(each, np.int64).data for each in arrays)
    answer = in_background(lambda: child.communicate(given)[0])
    try:
        while not answer.done():
            check_stop()
            with suppress(TimeoutError):
                answer.result(POLL_SECONDS)
    finally:
        child.kill()
        found = np.frombuffer(answer.result(), np.uint8)
    check_stop()  # a signal for all our processes has ended the child too
    return found.view(np.int64) if len(found) == 8 * (len(arrays[0]) - 1) else None


def _is_installed() -> bool:
    return sys.modules.get("pymetis", True) is not None and importlib.util.find_spec("pymetis") is not None
