"""The tuning numbers of Newton's method. None is a setting. They hold in an LP whose typical numbers are 1."""

SCALING_SWEEPS = 4

# Ordering. METIS takes about so long for each edge, and is tried where so many iterations' dense work costs more.
METIS_SECONDS_PER_EDGE, ITERATIONS_TO_REPAY = 1.2e-6, 10
MOST_LINKING = 1000  # a modeller's border goes last as it is, unless it is larger and so needs an order of its own
BYTES_PER_ENTRY, BYTES_PER_NODE, BYTES_PER_NONZERO = 18, 250, 60  # of the factor, and of the LP

# The start. Slacks are at least this many times the largest violation; a far bound's product is capped.
FIRST_SLACK, LARGEST_PRODUCT = 3.0, 100.0

# Proximal terms. They make the system quasi-definite, and vanish with the steps, so they change no solution.
BOUNDED_COLUMNS, FREE_COLUMNS, ROWS = 1e-11, 1e-8, 1e-10
# The share of its terms that is added to a pivot. It grows while pivots lose their signs, and then shrinks again.
LEAST_ROUNDING, MOST_ROUNDING, ROUNDING_GROWTH, ROUNDING_DECAY = 1e-15, 1e-9, 10.0, 0.8

# The target product is the predictor's gain squared, within these shares of the mean product.
LEAST_CENTRING, MOST_CENTRING = 1e-6, 0.3
# Gondzio's correctors aim at a step this many times as long, and longer by so much, with products in this band.
CORRECTORS, TRIAL_FACTOR, TRIAL_GAIN, BAND = 3, 1.5, 0.8, (0.3, 4.0)
LONG_ENOUGH, WORTHWHILE_GAIN = 0.9, 1.01
# A step stops short of the boundary: a little where it is long, and more where the iterate is poorly centred.
TO_BOUNDARY, SHORT_STEP, TO_BOUNDARY_IF_SHORT = 0.99, 0.5, 0.9

# Refinement begins when a residual falls this much less than its step promised, and matters: it is above this share of
# the gap and above the floor. It ends once the direction's error is this share of the residual.
UNEXPLAINED, SHARE_OF_GAP, REFINED, MOST_REFINEMENTS = 1.5, 1e-3, 0.1, 3
RESIDUAL_FLOOR, FLOOR_AFTER_REFUSAL, DUAL_ALLOWANCE = 1e-10, 1e-14, 10.0

# When to go to the verifier: at this share of the gap and these residuals. After a refusal, at this share of them all.
SHARE_OF_LIMIT, PRIMAL_RESIDUAL, DUAL_RESIDUAL, AFTER_REFUSAL = 0.9, 1e-9, 1e-8, 0.3
BOUND_RESIDUAL = 1e-7  # with larger residuals an objective is not reported as a bound
RAY_RESIDUAL = 1e-6  # of what the ray gains

# The iterates have diverged when their products grow so much, and stalled when so many bring no such progress.
DIVERGENCE, PATIENCE, PROGRESS, MOST_ITERATIONS = 1e4, 12, 0.9, 600
EXHAUSTED = 1e-16  # of the objective: a smaller sum of products is beyond double precision

CHECKPOINT_ROUNDS = 8  # a checkpoint holds the whole iterate, and costs a third of a round

# A violation beyond this share of the limit is nudged away, in so many passes, if it is this small beside its terms.
SHARE_OF_FEASIBILITY, MOST_NUDGES, ONLY_ROUNDING = 0.5, 40, 1e-10
