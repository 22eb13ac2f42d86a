"""An iterate as a checkpoint. It is of the presolved and scaled LP, so it serves only where that comes out the same."""

import zlib

import numpy as np

from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_master.methods.newton.analysis import Analysis
from arrowlp_workers.kkt.layout import EQUATION
from arrowlp_workers.kkt.part import Snapshot

# Version 1 is of an analysis that heeds noise and far bounds.
VERSION = 2
_ARRAYS = "point", "bounds", "slack", "multiplier"


def checkpoint_of(snapshot: Snapshot, analysis: Analysis) -> Checkpoint:
    state = {name: getattr(snapshot, name) for name in _ARRAYS} | {"system": _fingerprint(analysis)}
    return Checkpoint("newton", 1 if analysis.heeds_all else VERSION, state)


def snapshot_of(checkpoint: Checkpoint, analysis: Analysis) -> Snapshot | None:
    """None if it is of another analysis."""
    system = analysis.system
    with checkpoint.opened(VERSION) as state:
        if int(state["system"]) != _fingerprint(analysis):
            return None
        point, slack, multiplier = (state[name].astype(float, casting="same_kind") for name in ("point", *_ARRAYS[2:]))
        bounds = np.flatnonzero(np.isfinite([system.lower, system.upper]) & (system.kind != EQUATION))
        is_inside = all(each.shape == bounds.shape and (each > 0).all() for each in (slack, multiplier))
        if not (is_inside and point.shape == system.kind.shape and np.array_equal(state["bounds"], bounds)):
            raise ValueError("its iterate does not fit the model")
        return Snapshot(np.zeros(0, int), point, bounds, slack, multiplier)


def _fingerprint(analysis: Analysis) -> int:
    system = analysis.system
    return zlib.crc32(np.concatenate([system.target, system.lower, system.upper]).data)
