"""A model as a folder with one file for each block. docs/split.md describes the format."""

from arrowlp_core.formats.split.problem import SplitProblem, read_split
from arrowlp_core.formats.split.writer import SplitWriter, write_split

__all__ = ["SplitProblem", "SplitWriter", "read_split", "write_split"]
