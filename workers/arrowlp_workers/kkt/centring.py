"""Moving a complementary pair back inside its bounds, by the smoothing of Chen, Harker, Kanzow and Smale."""

import numpy as np

from arrowlp_core.arrays import Floats

MOST_RATIO = 1e16  # a node with no entries has no scale


def centred_pair(slack: Floats, multiplier: Floats, ratio: Floats, product: float) -> tuple[Floats, Floats]:
    """With the given product. The greater of the two hardly moves; `ratio` is a slack's scale over a multiplier's."""
    unit = np.sqrt(np.clip(ratio, 1 / MOST_RATIO, MOST_RATIO))
    lead = slack / unit - np.maximum(multiplier, 0) * unit
    greater = (np.abs(lead) + np.sqrt(lead * lead + 4 * product)) / 2
    slack = unit * np.where(lead > 0, greater, product / greater)
    return slack, product / slack
