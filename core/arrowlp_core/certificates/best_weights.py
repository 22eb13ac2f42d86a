"""The best certificate for a protocol on a box, from a small LP."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.certificates.euclidean import Box
from arrowlp_core.certificates.run import Run
from arrowlp_core.errors import InputError
from arrowlp_core.highs import Lp, new_highs, run
from arrowlp_core.highs_threads import leaving_no_threads

_OPTIONS = {"presolve": "off", "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10}


def with_best_weights(protocol: Run) -> Run:
    """The same steps with the least resolution that any weights give them. At most n + 1 of them have weight."""
    if not isinstance(protocol, Run):
        raise InputError(f"the protocol must be a Run, not {type(protocol).__name__}")
    if not isinstance(box := protocol.hull, Box):
        raise InputError(f"the best weights can be had on a Box, not on a {type(box).__name__}")
    heights = np.einsum("ij,ij->i", protocol.vectors, protocol.points)
    weights = best_weights(heights, protocol.vectors, protocol.productive, box, protocol.solution, protocol.resolution)
    if weights is None:
        return protocol
    best = Run(protocol.points, protocol.vectors, weights, box, protocol.productive)
    return best if best.resolution <= protocol.resolution else protocol


def best_weights(
    heights: Floats, vectors: Floats, productive: Mask, box: Box, near: Floats, expected: float
) -> Floats | None:
    """The duals of: maximise r over the box, with each height - vector'x at least r if productive, and else 0.

    The LP is centred at `near`, and scaled to a resolution like `expected`. None if HiGHS fails on it.
    """
    widths = np.where(box.upper > box.lower, box.upper - box.lower, 0.0)
    slopes = vectors * widths
    sizes = np.abs(slopes).max(axis=1)
    usual = float(np.median(sizes[productive])) or float(sizes.max()) or 1.0
    zoom = float(np.clip(expected / usual, 1e-9, 1.0))
    row_scales = 1 / np.where(productive | (sizes == 0), usual, sizes)
    steps = np.where(widths > 0, zoom * widths, 1.0)
    lp = Lp(
        np.append(np.zeros(box.size), -1.0),
        np.append((box.lower - near) / steps, -np.inf),
        np.append((box.upper - near) / steps, np.inf),
        sp.csr_array(np.column_stack([slopes * row_scales[:, None], productive])),
        np.full(len(heights), -np.inf),
        (heights - vectors @ near) * row_scales / zoom,
    )
    highs = new_highs(lp, **_OPTIONS, simplex_iteration_limit=1000 + 50 * box.size)
    with leaving_no_threads():
        outcome = run(highs)
    if outcome != "optimal":
        return None
    weights = np.maximum(-np.array(highs.getSolution().row_dual), 0.0) * row_scales
    return weights / mass if (mass := float(weights @ productive)) > 0 else None
