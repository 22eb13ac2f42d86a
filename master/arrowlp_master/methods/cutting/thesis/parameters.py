"""The tuning numbers of NERML and the ellipsoid method on the border. None is a setting."""

# The ellipsoid method's steps grow with the square of the border, and the LP for either method's weights with its cube.
LARGEST_BORDER = {"ellipsoid": 100, "nerml": 400}
MOST_FREE_STEPS = 2000  # between two rounds, so that a time limit or a request to stop is soon noticed
PLATEAU_ROUNDS = 10  # with the border's size added, still less than half of what counts as a stall
ZOOM = 0.1
BUNDLE, BUNDLE_PER_MEMBER = 20, 3
MEMBERS_PER_UNWEIGHED_ROUND = 10  # the LP for the weights grows dearer than a round, and its answer changes little
