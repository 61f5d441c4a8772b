"""Direct fits from which to minimise the distances."""

import numpy as np

from fitters.algebraic.quadric import quadric_center
from fitters.algebraic.spectrum import constrained_minimum, decompose
from fitters.arrays import Array
from fitters.numerics.compiled import kernel
from fitters.numerics.linalg import copy_into


@kernel
def direct_fits(scatter: Array, p: int) -> Array:
    """Rows of coefficients with tr Q = 1: those of these fits that are ellipsoids."""
    spectrum = decompose(scatter, p)
    constraints = (1.0, 0.0, 1.0 / (p - 1.0) + 1e-9, 1.01 / p)  # κ for SOD, BOOK, HES, a sphere
    starts = np.empty((len(constraints), len(scatter)))
    count = 0
    for kappa in constraints:
        coefficients = constrained_minimum(spectrum, kappa, 0.0)
        if quadric_center(coefficients, p)[0]:
            copy_into(starts[count], coefficients)
            count += 1
    return starts[:count]
