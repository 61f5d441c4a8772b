"""Kesäniemi and Virtanen (2018). In two dimensions it is Fitzgibbon's direct ellipse fit."""

from fitters.algebraic.regularised import fit_trace_constrained
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.registry import builtin


@builtin("sod")
def fit_sod(points: Array) -> Ellipsoid:
    """Sum of discriminants: least squares under (tr Q)² - tr Q² = 1."""
    return fit_trace_constrained(points, 1.0)
