"""Accuracy certificates for problems given by oracles. Numbers in brackets are the equations of Cox (2011)."""
