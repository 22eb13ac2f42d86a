"""Compiled code: Numba turns kernels into machine code once on each machine, and solves load that without Numba.

A library is a module whose `ENTRIES` are functions of one struct. Only the compiling process imports it. What Python
needs of it, its structs and constants, stands in other modules.
"""
