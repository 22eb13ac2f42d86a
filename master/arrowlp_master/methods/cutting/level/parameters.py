"""The level method's tuning numbers. None is a setting."""

# The level lies this share of the resolution from a model's value. From a half on, the two models' levels would cross.
LEVEL_SHARE, LEAST_SHARE = 0.4, 0.01
# A round that comes this near to what the models promised shows them to be accurate, so the next may be bolder.
AS_PROMISED, BOLDER, MORE_CAUTIOUS = 1.2, 0.5, 4.0
IDLE_ROUNDS = 8  # without progress; every other point is then the model's minimum
LEVEL_OVERSHOOT = 0.2  # of the room: how far above the level a step may end
# A point that was planned without the last groups is dropped beyond these shares of the resolution and of the room.
MISJUDGED, LATE_OVERSHOOT = 0.3, 1.0

# With more linking rows than this beside linking variables, cuts by group make the lower model large and ill-posed.
THIN_BORDER, MOST_USAGE_COLUMNS = 5, 250
IDLE_PULL = 1e-6  # the weight, in a step's distance, of the columns that are no part of the point

# The sampled start. A sample speaks for a linking variable or row only if a COMMON share of the blocks has it.
FEWEST_BLOCKS_TO_SAMPLE, COMMON = 400, 0.5
SAMPLE_SIZE = 1.5  # times the root of the number of blocks
SAMPLE_ROUNDS, SAMPLE_GAP, SAMPLE_TIME_SHARE = 60, 1e-3, 0.2
SAMPLE_REACH = 0.5  # of the sampled solution's size: the first boxes
STRETCHES, STRETCH, NEAR_WALL = 20, 3.0, 0.4

WARM_REACH = 10.0  # the boxes around a warm start can be wide, since the replayed cuts hem the search in
HUGE_POINT = 1e15  # HiGHS refuses a coefficient this large, so such a point is no start

# The projection. Beyond this many operations for its normal equations, HiGHS's sparse interior point takes over.
DENSE_STEP_LIMIT = 1e10
DEPTH = 1.5  # the barrier's weight against the distance: near 0 projects on the level set, and large finds its centre
PROJECTION_ITERATIONS, SPARSE_ITERATIONS = 50, 80
BARRIER_FALL, BARRIER_RISE = 0.1, 5.0  # the most by which one iteration changes the barrier's weight
TO_BOUNDARY, CORRECTED_BELOW, SETTLED_ABOVE = 0.99, 0.9, 0.7  # lengths of a step
FEASIBLE, FEASIBLE_ENOUGH = 1e-9, 1e-6  # what is left of the first residual
FIRST_SLACK = 0.3

# Minimising a model. HiGHS gets all cuts where they are few, and otherwise those that turn out to be violated.
FEW_CUTS, VIOLATED, AMONG_WORST = 200, 1e-8, 0.3
VALUE_UNITS = (1e-2, 1e-2, 1.0, 1e2)  # of a group's value, for each try
SMALLEST_UNIT, UNIT_OF_BOX, LARGEST_SLOPE = 1e-6, 1e-3, 1e8
