"""Mapping a method's vectors back to the user's LP, and handing them to the verifier."""
