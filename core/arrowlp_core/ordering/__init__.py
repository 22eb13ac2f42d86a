"""The order in which Newton's system is factorised, what that will cost, and where it can be cut into parts.

The system's nodes are the LP's columns followed by its rows, and its edges are the matrix's entries.
"""
