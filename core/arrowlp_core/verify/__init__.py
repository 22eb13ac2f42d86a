"""The proofs. Nothing here uses a solver."""
