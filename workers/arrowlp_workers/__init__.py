"""The work on blocks, and the Ray actor that does it."""
