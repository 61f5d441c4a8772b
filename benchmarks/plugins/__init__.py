"""Finding and loading users' code, and the one way to run a fitter. May use only `errors`."""

from benchmarks.plugins.catalog import load_plugins

__all__ = ["load_plugins"]
