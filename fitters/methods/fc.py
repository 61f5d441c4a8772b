"""Rosin (1993). The points are centred first, so the fit follows translations."""

from fitters.algebraic.regularised import fit_fixed_constant
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.registry import builtin


@builtin("fc")
def fit_fc(points: Array) -> Ellipsoid:
    """Fixed constant: least squares for xᵀQx + bᵀx = 1."""
    return fit_fixed_constant(points)
