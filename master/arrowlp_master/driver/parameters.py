"""The numbers by which `--method auto` chooses. None is a setting."""

# The level method goes first where simplex solves each block in a moment, and the border is thin: at most so wide,
# or so that the LP has this many nonzeros for each entry of the border's square matrix.
SMALL_BLOCK_ROWS, THIN_BORDER, NONZEROS_PER_BORDER_ENTRY = 2000, 128, 100
# A block costs that method some time in Python, and more if it must be cut out of a matrix. With fewer nonzeros than
# this on average, Newton's method is done sooner.
TINY_SCENARIO_NONZEROS, TINY_BLOCK_NONZEROS = 64, 300

# Newton's method takes about so many iterations. Even without fill, one takes so long and so much memory.
NEWTON_ITERATIONS, LEAST_SECONDS_PER_NONZERO, LEAST_BYTES_PER_NONZERO = 50, 6e-8, 300
HEAVY_SHARE = 0.3  # of an iteration, in dense work
# With a heavy factor it races simplex, up to this estimate. Beyond, IPX is the better rival, which does not factorise.
LONGEST_RACE_SECONDS = 100.0
# A symbolic factorisation that takes longer than this has met heavy fill. Another method then runs meanwhile.
ANALYSIS_SECONDS, ANALYSIS_SECONDS_PER_NONZERO = 1.0, 1.5e-6

# A method that was the first choice has this many times Newton's estimated time, and these seconds at least.
TRIAL_MULTIPLE, LEAST_TRIAL_SECONDS = 2.0, 3.0
FIRST_ROUND_MULTIPLE = 1.0  # until it has ended a round
# On Ray, each of Newton's many calls takes milliseconds, and the clock cannot tell a busy cluster from a slow method.
LEAST_TRIAL_SECONDS_ON_RAY = 20.0
# Within this gap it is nearly done, and has so many times as long.
NEARLY_DONE, GRACE = 1e-3, 2.5
