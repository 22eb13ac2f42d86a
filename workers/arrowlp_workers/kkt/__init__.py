"""One part of Newton's system: its iterate, and its share of the factorisation of

    [ -(D + ρ)    A'    ] [dx]
    [    A      1/D + δ ] [dy]

where D sums multiplier over slack for the bounds of a column or a row, and 1/D is 0 for an equation. The matrix is
quasi-definite, so any order of pivots will do. The parts form a tree. Each eliminates its own nodes, and leaves a Schur
complement on its ghosts: the nodes above it that it touches. Its parent takes that in as a clique.

No library that we know of gives a Schur complement and says when a pivot fails, so the sparse kernels are ours.
"""
