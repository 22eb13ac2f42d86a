"""The tuning numbers of the search on a wide border. None is a setting."""

MOST_GROUPS = 1000

# The master is solved to this share of the resolution. Its prices then lie well inside the level set.
LOOSENESS, LEAST_GAP = 0.1, 1e-11
SMOOTHING = 0.3  # the share of the best prices in the next ones
# A cut goes once it has been below this share of its group's weight for so many rounds.
IDLE_WEIGHT, IDLE_ROUNDS = 0.1, 3
# A row leaves the master once it has had this share of its unit to spare for so many rounds.
IDLE_SLACK, IDLE_ROW_ROUNDS = 0.1, 3
ROUNDING = 1e-10  # of a row's unit: a smaller violation is none

# The master's interior-point method.
MOST_ITERATIONS, TO_BOUNDARY, REGULARISATION = 80, 0.995, 1e-14
