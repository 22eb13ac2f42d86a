"""The tuning numbers of Newton's method. None is a setting. They hold in an LP whose typical numbers are 1."""

LARGE_BYTES = 2**29  # from here on, memory that the analysis has freed goes back to the system

# Blocks are presolved in bundles: so many at least, with so many nonzeros each. Beyond that number, larger ones.
FEWEST_BUNDLES, BUNDLE_NONZEROS, MANY_BUNDLES, LARGE_BUNDLE_NONZEROS = 64, 20_000, 1024, 200_000
# A row of the border that has more columns far from its own place in the tree goes up to meet them.
FAR_COLUMNS = 4
SAMPLE_NONZEROS = 200_000  # the factor of blocks that the workers own is estimated from so many

# The start. Slacks are at least this many times the largest violation; a far bound's product is capped.
FIRST_SLACK, LARGEST_PRODUCT = 3.0, 100.0

# A warm start's products are this share of its error, and its values rebound by this share.
WARM_SHARE, WARM_REBOUND = 0.15, 0.3
# A residual counts as a relative error of its own size up to this, since its multiplier may still be zero.
UNPRICED_ERROR = 1e-2
# If one of its first steps is shorter than this, it begins again with so many times the products. Later, so many
# such steps in a row hand over to the usual start.
JAMMED, FIRST_STEPS, WARM_GROWTH, MOST_JAMMED = 0.05, 2, 10.0, 3
# With products beyond this share of the objective, the usual start is as good.
MOST_WARM_PRODUCTS = 0.1

# Proximal terms. They make the system quasi-definite, and vanish with the steps, so they change no solution.
COLUMNS, FREE_LEAVES, ROWS = 1e-11, 1e-8, 1e-10
# They follow the size of y over that of x, up to this factor. That of the columns does not fall below its value above,
# since it also keeps x from drifting along a ray of optimal points.
MOST_IMBALANCE = 1e4
# While primal residuals below this fail to fall, that of the columns grows by the square of this factor, up to a limit.
STUCK_RESIDUAL, SHIFT, MOST_COLUMNS = 1e-5, 10.0, 1e-3
# Those of a projection by slacks or by multipliers alone, as shares of their typical size.
PROJECTION_COLUMNS, PROJECTION_ROWS = 1e-12, 1e-14
# The share of its terms that is added to a pivot. It grows while pivots lose their signs, and then shrinks again.
LEAST_ROUNDING, MOST_ROUNDING, ROUNDING_GROWTH, ROUNDING_DECAY = 1e-15, 1e-9, 10.0, 0.8

# The target product is the predictor's gain squared, within these shares of the mean product.
LEAST_CENTRING, MOST_CENTRING = 1e-6, 0.3
# The products are held at this share of the gap that is wanted: lower ones only spoil the linear algebra.
# Each refusal by the verifier lowers it by a factor, down to a least share.
HELD_PRODUCTS, AFTER_REFUSAL, LEAST_HELD_PRODUCTS = 0.1, 0.1, 1e-5
# Gondzio's correctors aim at a step this many times as long, and longer by so much, with products in this band.
CORRECTORS, TRIAL_FACTOR, TRIAL_GAIN, BAND = 3, 1.5, 0.8, (0.3, 4.0)
LONG_ENOUGH, WORTHWHILE_GAIN = 0.9, 1.01
# A step stops short of the boundary: a little where it is long, and more where the iterate is poorly centred.
TO_BOUNDARY, SHORT_STEP, TO_BOUNDARY_IF_SHORT = 0.99, 0.5, 0.9
MOST_GROWTH = 10.0  # of the products in one step

# Steps may be soft with so many bounds: from this relative gap on, or after so many rounds far from feasible.
MANY_BOUNDS, SOFT_GAP, HARD_ROUNDS = 100_000, 0.05, 12
# A soft step must be so many times as long as the hard one. Its lifts may be worth this share of the products.
SOFT_GAIN, LIFTS, SOFT_CORRECTORS, SOFT_ENOUGH = 1.3, 0.02, 2, 0.6
# Its predictor aims at no less than this share of the products, so many times the weighted primal residuals, and so
# many times the held products.
SOFT_CENTRING, ROOM_FOR_RESIDUALS, SOFT_HOLD = 0.15, 2.0, 5.0
# A value that has crossed its bound comes back by this share. A larger one frees an iterate that lifts have jammed.
REBOUND, REBOUND_IF_SHORT = 0.1, 1.0
# After a soft step, or with more left of its residual, a projection seldom stays inside. Only every so manyth is tried.
LIFTED_RESIDUAL, SOFT_PAUSE = 5e-5, 5

# A direction is refined until its errors are this share of the residuals, and times their values, of the products.
# Residuals count as no less than this share of the gap, or than the floor; dual ones as so many times that.
REFINED, SHARE_OF_GAP, RESIDUAL_FLOOR, DUAL_ALLOWANCE = 0.1, 1e-3, 1e-8, 10.0
# The Krylov method takes at most so many iterations. After so many, each must cut the error to this share.
MOST_KRYLOV_ITERATIONS, FREE_KRYLOV_ITERATIONS, KRYLOV_PROGRESS = 10, 3, 0.5
HINDERING = 0.1  # weighted residuals beyond this share of the products are worth all those iterations
PROJECTED = 1e-6  # the share of a residual that an exact projection may leave

# The iterate is projected onto its equations from this round on, once its weighted residuals are this share of its
# products. It moves if the projection could go so far before it met a bound. Else the next try is so much later.
FIRST_PROJECTION, NEARLY_FEASIBLE, SAFE_REACH, LEAST_PAUSE, PAUSE_SHARE = 3, 0.5, 1.5, 2, 0.25
USEFUL_REACH = 0.98  # a projection that comes this far is worth the verifier's time

# When to go to the verifier: at this share of the gap. Beyond these residuals the pair is projected first.
SHARE_OF_LIMIT, PRIMAL_RESIDUAL, DUAL_RESIDUAL = 0.9, 1e-9, 1e-8
PROJECTABLE = 100.0  # times the gap: a projection may yet remove that much of weighted residuals
BOUND_RESIDUAL = 1e-7  # with larger residuals an objective is not reported as a bound
END_GAME_ROUNDS = 12  # the most that follow the first iterate within the gap

# A direction may be a ray once the dual objective exceeds the objective by so many times the products. The next try
# comes when that excess has grown so much, or after so many rounds.
SUSPICIOUS_EXCESS, EXCESS_GROWTH, RAY_PAUSE = 2.0, 100.0, 4
# Cleaning the first ray takes at most so many passes over the matrix. Each later one may take twice as many.
FIRST_PASSES, MOST_PASSES = 100, 1600

# The iterates have stalled when so many bring no such progress. Growth is progress too, up to a limit: the solution
# may be far larger than the start.
PATIENCE, PROGRESS, LARGEST_OBJECTIVE, MOST_ITERATIONS = 16, 0.9, 1e30, 600
LEAST_RESIDUAL = 1e-14
FUTILE_STEPS, CLEAR_PROGRESS = 8, 0.5  # so many long steps must cut the weighted primal residuals to this share

CHECKPOINT_ROUNDS = 8  # a checkpoint holds the whole iterate, and costs a third of a round
