"""The dashboard's files, and two ways to show them: served, or as one page that stands alone."""

from pathlib import Path

STATIC = Path(__file__).parent / "static"
ONLY_TEXT = "require-trusted-types-for 'script'; trusted-types 'none'"
"""Under this policy the browser refuses any string as markup, so a name stays text even after a slip of ours."""
