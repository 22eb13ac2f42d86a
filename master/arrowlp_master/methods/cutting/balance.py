"""Sharing groups among workers by their measured time."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_master.methods.cutting import parameters


def rebalanced(owners: Ints, seconds: Floats, workers: int) -> Ints:
    """Move as few groups as will bring the busiest worker near the mean."""
    owners = owners.copy()
    loads = np.bincount(owners, seconds, workers)
    while loads.max() > (1 + parameters.WORTHWHILE_IMBALANCE) * loads.mean():
        busiest, idlest = int(loads.argmax()), int(loads.argmin())
        candidates = np.flatnonzero(owners == busiest)
        gains = np.minimum(seconds[candidates], loads[busiest] - loads[idlest] - seconds[candidates])
        if gains.max() <= parameters.WORTHWHILE_MOVE * loads.mean():
            break
        group = candidates[gains.argmax()]
        owners[group] = idlest
        loads[busiest] -= seconds[group]
        loads[idlest] += seconds[group]
    return owners
