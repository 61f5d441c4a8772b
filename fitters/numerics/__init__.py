"""Compilation, and compiled linear algebra. Knows nothing of ellipsoids."""
