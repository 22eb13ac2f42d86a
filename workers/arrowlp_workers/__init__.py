"""Solving blocks: one at a time, a shard of them, and as a Ray actor."""
