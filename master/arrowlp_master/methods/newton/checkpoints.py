"""An iterate as a checkpoint. It is of the presolved and scaled LP, so it serves only where that comes out the same."""

import zlib

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_master.methods.newton.analysis import Analysis
from arrowlp_workers.kkt.layout import EQUATION

# Version 1 is of an analysis that heeds noise and far bounds. Version 3 is of blocks that the workers own.
WHOLE_VERSION, OWNED_VERSION = 2, 3


def checkpoint_of(iterate: Floats, analysis: Analysis) -> Checkpoint:
    """A lower bound has its node's number, and an upper one the count of all nodes more."""
    slacks, multipliers = iterate[1:3].ravel(), iterate[3:].ravel()
    bounds = np.flatnonzero(slacks)
    state = {"point": iterate[0].copy(), "bounds": bounds, "slack": slacks[bounds], "multiplier": multipliers[bounds]}
    return Checkpoint("newton", 1 if analysis.heeds_all else WHOLE_VERSION, state | {"system": _fingerprint(analysis)})


def iterate_of(checkpoint: Checkpoint, analysis: Analysis) -> Floats | None:
    """None if it is of another analysis."""
    system = analysis.system
    with checkpoint.opened(OWNED_VERSION) as state:
        if checkpoint.version == OWNED_VERSION or int(state["system"]) != _fingerprint(analysis):
            return None
        point, *pairs = (state[name].astype(float, casting="same_kind") for name in ("point", "slack", "multiplier"))
        bounds = np.flatnonzero(np.isfinite([system.lower, system.upper]) & (system.kind != EQUATION))
        is_inside = all(each.shape == bounds.shape and (each > 0).all() for each in pairs)
        if not (is_inside and point.shape == system.kind.shape and np.array_equal(state["bounds"], bounds)):
            raise ValueError("its iterate does not fit the model")
    iterate = np.zeros((5, len(point)))
    iterate[0], iterate[1:3].ravel()[bounds], iterate[3:].ravel()[bounds] = point, *pairs
    return iterate


def _fingerprint(analysis: Analysis) -> int:
    system = analysis.system
    return zlib.crc32(np.concatenate([system.target, system.lower, system.upper]).data)
