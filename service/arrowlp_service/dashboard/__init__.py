"""The dashboard's files, and two ways to show them: served, or as one page that stands alone."""

from pathlib import Path

STATIC = Path(__file__).parent / "static"
