"""Cutting-plane methods on the border: what level, nerml and ellipsoid share."""
