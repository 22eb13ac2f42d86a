"""Atomic writing, vectors on disk, and the limits on what is read."""
