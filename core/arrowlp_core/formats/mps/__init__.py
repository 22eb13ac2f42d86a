"""Reading MPS, free and fixed."""

from arrowlp_core.formats.mps.reader import MpsFile, read_mps

__all__ = ["MpsFile", "read_mps"]
