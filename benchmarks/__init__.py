"""Times arrowlp beside HiGHS. Run `python -m benchmarks --help` in the checkout."""
