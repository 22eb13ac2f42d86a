"""One part of Newton's system: its iterate, and its share of the factorisation of

    [ -(D + ρ)    A'    ] [dx]
    [    A      1/D + δ ] [dy]

where D sums multiplier over slack for the bounds of a column or a row, and 1/D is 0 for an equation. The matrix is
quasi-definite, so any order of pivots will do. A part eliminates its own nodes, and leaves a Schur complement on those
of the border that it touches, its ghosts. The border is a part too, which has no ghosts.

No library that we know of gives a Schur complement and says when a pivot fails, so the sparse kernels are ours.
"""
