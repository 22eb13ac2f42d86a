"""All the compiled code. Run this module to compile it ahead of a machine's first solve."""

from arrowlp_core.formats.scanning.layout import SCANNING
from arrowlp_core.ordering.layout import ORDERING
from arrowlp_core.presolve.layout import PRESOLVE
from arrowlp_workers.kkt.layout import KKT
from arrowlp_workers.simplex.layout import SIMPLEX

NEWTON_LIBRARIES = PRESOLVE, ORDERING, KKT
LIBRARIES = *NEWTON_LIBRARIES, SIMPLEX, SCANNING


def start_compiling(simplex_first: bool) -> bool:
    """In one process of its own, which leaves the other cores to the solve. False if nothing is missing."""
    first, *others = (SIMPLEX, *NEWTON_LIBRARIES, SCANNING) if simplex_first else LIBRARIES
    first.compile_in_background(*others)
    return not all(library.is_ready() for library in LIBRARIES)


def compile_all() -> None:
    from arrowlp_core.native.compiler import compile_into_cache

    SIMPLEX.compile_in_background(ORDERING, SCANNING, PRESOLVE)  # together these take about as long as KKT
    for library in (KKT, SIMPLEX, ORDERING, SCANNING, PRESOLVE):
        if not library.is_ready():
            compile_into_cache(library)


if __name__ == "__main__":
    compile_all()
