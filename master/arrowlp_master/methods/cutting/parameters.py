"""The tuning numbers that the cutting-plane methods share. None is a setting."""

# Groups: the master sees the blocks as this many sums, so that its work does not grow with them.
GROUPS, GROUPS_PER_WORKER = 100, 4
SAMPLE_GROUPS = 16  # a sample's rounds cost little but the master's time, which grows with the groups

# Balancing. A moved group starts cold, so a small gain is not worth a move, nor is a short round.
ROUNDS_BETWEEN_MOVES = 4
WORTHWHILE_IMBALANCE, WORTHWHILE_MOVE = 0.05, 0.005
EFFORT_WORTH_BALANCING = 4e6  # in pivots times rows, which take about a fiftieth of a second
EFFORT_MEMORY = 0.7

# At this effort for each worker, the master plans the next point while they do this last share of the groups.
EFFORT_WORTH_OVERLAPPING, LATE_SHARE = 5e6, 0.2

# The first artificial bounds, in multiples of the data's sizes. Far too wide costs a round or two, too tight many.
VALUE_REACH, PRICE_REACH, BLOCK_REACH, PENALTY_FACTOR = 1000.0, 100.0, 100.0, 30.0
NEGLIGIBLE_POINT = 1e-4  # a point this small in its units, like the prices of slack rows, says nothing of sizes

# Widening.
WIDENING = 10.0
NOTABLE_TERM = 0.01  # of the largest: the bounds that widen along with it
# A bound that keeps widening inflates the resolution, and may so hide that the other kind is the cause.
WARY_WIDENINGS, WARY_SHARE = 3, 0.01
SUSPICIOUS_WIDENINGS = 4  # after so many, find out whether the LP is infeasible or unbounded
MOST_WIDENINGS = 60
CLOSED, MOST_PRESSES = 1e-9, 5  # a refusal at this relative resolution widens what is in use, so many times

# Shares of a model's value that are only rounding: in an artificial term, in a bound, and in the resolution.
TERM_NOISE, BOUND_NOISE, RESOLUTION_NOISE = 1e-10, 1e-11, 1e-12

# When to go to the verifier: at this share of the gap, and after a refusal at this share of the resolution.
FIRST_TARGET, NEXT_TARGET, LEAST_TARGET = 0.95, 0.3, 1e-13
# In the other phases: a value that owes at most this share to artificial bounds, or that is this near to zero.
FARKAS_TERM, RAY_TERM = 1e-6, 1e-3
NEARLY_FEASIBLE, NEARLY_BOUNDED = 1e-5, 1e-9

# A search has stalled when its resolution has not fallen to this share in so many rounds, and more for its border.
PROGRESS = 0.99
STALL_ROUNDS, STALL_ROUNDS_PER_MEMBER, STALL_MEMBERS = 40, 2, 500

# Cuts that a model keeps. The workers keep the blocks' vectors for those alone.
CUTS, CUTS_PER_MEMBER, CUTS_PER_GROUP = 30, 6, 20

# The border's own rows hold up to this share of their bounds, and of their terms.
DOMAIN_TOLERANCE, DOMAIN_ROUNDING = 1e-9, 1e-14
