"""Sharing groups among workers by the effort that they have taken."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_master.methods.cutting import parameters


def rebalanced(owners: Ints, effort: Floats, workers: int) -> Ints:
    """Move as few groups as will bring the busiest worker near the mean."""
    owners = owners.copy()
    loads = np.bincount(owners, effort, workers)
    while loads.max() > (1 + parameters.WORTHWHILE_IMBALANCE) * loads.mean():
        busiest, idlest = int(loads.argmax()), int(loads.argmin())
        candidates = np.flatnonzero(owners == busiest)
        gains = np.minimum(effort[candidates], loads[busiest] - loads[idlest] - effort[candidates])
        if gains.max() <= parameters.WORTHWHILE_MOVE * loads.mean():
            break
        group = candidates[gains.argmax()]
        owners[group] = idlest
        loads[busiest] -= effort[group]
        loads[idlest] += effort[group]
    return owners
