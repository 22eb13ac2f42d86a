"""Shift a symmetric matrix's diagonal, at no change of trace, so that its largest eigenvalue is least."""

import numpy as np

from arrowlp.certificates import Simplex, largest_eigenvalues, minimize

order = 10
matrix = np.random.default_rng(0).normal(size=(order, order))
matrix = (matrix + matrix.T) / 2

# The diagonal falls by 5 throughout, and x shares that out again.
onto_diagonal = np.eye(order**2)[:, :: order + 1]
objective = largest_eigenvalues(order).of(onto_diagonal, (matrix - 5 * np.eye(order)).ravel())

found = minimize(objective, Simplex(order, total=5 * order).minimize, resolution=1e-3)

print(f"the largest eigenvalue falls from {np.linalg.eigvalsh(matrix)[-1]:.3f} to {objective(found.solution):.3f}")
print(f"certified to {found.resolution:.1e} in {found.run.steps} steps")
