"""The tuning numbers of scaling and ordering. None is a setting."""

SCALING_SWEEPS = 4
LARGEST_RESIDUE = 1e-11  # a bound that is rounding noise, and below this, is taken for zero
PULL = 1e-5  # the costs in the search for a feasible point: so weak that it is found long before their optimum

# Ordering. Columns of up to so many entries are eliminated first, which is the most accurate way. Where that makes
# dense work, the lower limit is tried too. It always holds for free columns, which should follow one of their rows.
SHORT_COLUMN, VERY_SHORT_COLUMN, CLEARLY_CHEAPER = 40, 6, 0.75
FEW_EDGES = 0.1  # it is not tried if the columns between the two limits make no more than this share of the edges
# Another order takes about so long for each edge, and is tried where so many iterations' dense work costs more.
MINIMUM_DEGREE_SECONDS_PER_EDGE, METIS_SECONDS_PER_EDGE, ITERATIONS_TO_REPAY = 2e-7, 1.2e-6, 10
# Beyond so many edges, the other orders must first prove their worth on this share of the nodes.
AUDITION_EDGES, AUDITION_SHARE = 4e6, 1 / 16
MOST_LINKING = 1000  # a modeller's border goes last as it is, unless it is larger and so needs an order of its own
BYTES_PER_ENTRY, BYTES_PER_NODE, BYTES_PER_NONZERO = 18, 270, 60  # of the factor, and of the LP
