"""Fitters from users' files and installed packages, and getting them to worker processes."""

from benchmarks.plugins.catalog import load_plugins

__all__ = ["load_plugins"]
