"""A bound on the optimum that holds whatever the rounding (Neumaier and Shcherbina 2004).

For a minimisation, any y gives one. With d = c - A'y, every feasible x has

    c'x = y'Ax + d'x >= sum_i min(y_i row_lower_i, y_i row_upper_i) + sum_j min(d_j col_lower_j, d_j col_upper_j).

That is finite only if no multiplier may point at an infinite bound. So infinite bounds give way to implied ones, and y
is shifted where none is implied. The shift is a heuristic, and no proof rests on it.
"""
