"""Solve convex problems that are given only by oracles, with a certificate of the solution's accuracy.

    run = nerml(field, Box(lower, upper), resolution=1e-3)
    run.solution, run.resolution

The methods and results are those of B. Cox, "Applications of accuracy certificates for problems with convex structure"
(Georgia Tech, 2011). The manual is docs/certificates.md.
"""

from arrowlp_core.certificates.best_weights import with_best_weights
from arrowlp_core.certificates.domain import Domain, Separated
from arrowlp_core.certificates.ellipsoid import Ellipsoid, ellipsoid
from arrowlp_core.certificates.emptiness import Intersection, intersect
from arrowlp_core.certificates.euclidean import Ball, Box
from arrowlp_core.certificates.fenchel import Fenchel
from arrowlp_core.certificates.fields import nash_field, saddle_field
from arrowlp_core.certificates.functions import (
    affine,
    exponential,
    largest_eigenvalues,
    largest_entry,
    log_sum_exp,
    norm,
)
from arrowlp_core.certificates.linear_oracles import minimize, minimize_on_intersection
from arrowlp_core.certificates.linear_programs import benders, lagrange
from arrowlp_core.certificates.maxima import maximum
from arrowlp_core.certificates.nerml import Nerml, nerml
from arrowlp_core.certificates.product import Product
from arrowlp_core.certificates.recovery import Recovered, solve_induced
from arrowlp_core.certificates.run import Run
from arrowlp_core.certificates.simplex import Simplex
from arrowlp_core.certificates.spectahedron import Spectahedron
from arrowlp_core.results.result import Certificate

__all__ = [
    "Ball",
    "Box",
    "Certificate",
    "Domain",
    "Ellipsoid",
    "Fenchel",
    "Intersection",
    "Nerml",
    "Product",
    "Recovered",
    "Run",
    "Separated",
    "Simplex",
    "Spectahedron",
    "affine",
    "benders",
    "ellipsoid",
    "exponential",
    "intersect",
    "lagrange",
    "largest_eigenvalues",
    "largest_entry",
    "log_sum_exp",
    "maximum",
    "minimize",
    "minimize_on_intersection",
    "nash_field",
    "nerml",
    "norm",
    "saddle_field",
    "solve_induced",
    "with_best_weights",
]
