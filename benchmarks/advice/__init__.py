"""Holds only the public name of `benchmarks.tools.validation`."""
