"""Fill in a matrix of rank 1 from half its entries. The nuclear-norm ball needs only the top singular vectors."""

import numpy as np
import scipy.sparse as sp

from arrowlp.certificates import minimize, norm

random = np.random.default_rng(0)
truth = np.outer(random.normal(size=20), random.normal(size=25))
seen = np.flatnonzero(random.random(truth.size) < 0.5)
radius = np.linalg.norm(truth, "nuc")


def nuclear_ball(linear):
    left, _, right = np.linalg.svd(linear.reshape(truth.shape))
    return -radius * np.outer(left[:, 0], right[0]).ravel()


misfit = norm(len(seen)).of(sp.eye_array(truth.size, format="csr")[seen], -truth.ravel()[seen])
found = minimize(misfit, nuclear_ball, resolution=0.05)

error = np.linalg.norm(found.solution - truth.ravel()) / np.linalg.norm(truth)
print(f"the whole matrix is recovered to {error:.1%}")
print(f"the misfit {misfit(found.solution):.3f} is certified to {found.resolution:.3f} in {found.run.steps} steps")
