"""HiGHS on the whole LP."""
