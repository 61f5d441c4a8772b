"""Bookstein (1979)."""

from fitters.algebraic.regularised import fit_trace_constrained
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.registry import builtin


@builtin("book")
def fit_book(points: Array) -> Ellipsoid:
    """Bookstein's fit: least squares under tr Q² = 1."""
    return fit_trace_constrained(points, 0.0)
