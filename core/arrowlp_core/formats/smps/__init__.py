"""Stochastic programs in SMPS form: a core LP, its periods, and the distribution of its random entries."""

from arrowlp_core.formats.smps.reading import read_smps

__all__ = ["read_smps"]
