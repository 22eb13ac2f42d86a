"""NERML and the ellipsoid method on the induced problem (Cox 2011, chapter 5)."""
