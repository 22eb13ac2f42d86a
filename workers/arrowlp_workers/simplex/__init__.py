"""A compiled simplex method for many small blocks that are solved again and again.

A warm solve of a small block needs a few pivots, and HiGHS spends most of such a call on setting itself up. This one
keeps each block's basis and factors, and solves a whole group in one call. It checks every answer, and leaves to HiGHS
any block that it cannot finish.
"""
