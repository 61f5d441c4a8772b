"""A rough direct fit, which starts the compiled solver and describes the points to auto w.

The quadrics q ∝ (S + γI)⁻¹t run from a sphere at large γ, through HES's fit, to SOD's (see
``fitters.algebraic.spectrum``). Newton's method walks down that path toward SOD, and the last
ellipsoid on the way is the pilot. A few Cholesky factors cost less than S's eigenvectors.
"""

import math

import numpy as np

from fitters.algebraic.quadric import complete, eliminate, quadric_center, squared_residuals
from fitters.arrays import Array
from fitters.numerics.compiled import kernel
from fitters.numerics.linalg import apply, cholesky, cholesky_solve, dot, identity, leading_block
from fitters.numerics.scatter import pack

# None of these changes with rotation, translation or unit.
FEATURES = (
    "reach",  # the least w whose box holds the pilot's centre
    "residual",  # root mean square of the pilot's (y - c)ᵀQ(y - c) - 1, per degree of freedom
    "resultant",  # length of the points' mean, once the pilot is mapped to the unit sphere
    "elongation",  # coefficient of variation of the eigenvalues of the pilot's Q
    "flatness",  # the shortest side of the points' box over the longest
    "redundancy",  # points for each parameter
    "dimension",
)
MAX_STEPS = 30


@kernel
def pilot_fit(scatter: Array, box: Array) -> tuple[Array, Array]:
    """The pilot's centre, and the ``FEATURES``."""
    p = box.shape[1]
    coefficients = _last_ellipsoid(scatter, p)
    _, center, level = quadric_center(coefficients, p)

    reach, shortest, longest = 0.0, math.inf, 0.0
    for j in range(p):
        side = box[1, j] - box[0, j]
        reach = max(reach, abs(2.0 * center[j] - box[0, j] - box[1, j]) / side)
        shortest, longest = min(shortest, side), max(longest, side)
    n, parameters = scatter[-1, -1], len(scatter) - 1
    packed = coefficients[: parameters - p]

    features = np.empty(len(FEATURES))
    features[0] = reach
    squares = squared_residuals(scatter, coefficients)
    features[1] = math.sqrt(squares / max(n - parameters, 1.0)) / level
    features[2] = math.sqrt(max(1.0 + coefficients[-1] / level, 0.0))
    features[3] = math.sqrt(max(p * dot(packed, packed) - 1.0, 0.0))
    features[4] = shortest / longest
    features[5] = n / parameters
    features[6] = p
    return center, features


@kernel
def _last_ellipsoid(scatter: Array, p: int) -> Array:
    """The pilot's coefficients, with tr Q = 1."""
    size = p * (p + 1) // 2
    reduced = eliminate(scatter, size)
    traces = pack(identity(p))
    sphere = np.empty(size)
    for k in range(size):
        sphere[k] = traces[k] / p
    pilot = complete(reduced, sphere)
    # An upper bound on HES's γ, so that the first quadric is certain to be an ellipsoid.
    shift = (p - 1.0) * dot(traces, apply(leading_block(reduced, size), traces)) / p
    for _ in range(MAX_STEPS):
        factor = leading_block(reduced, size)
        for k in range(size):
            factor[k, k] += shift
        if not cholesky(factor):
            break
        packed = traces.copy()
        cholesky_solve(factor, packed)
        f = dot(packed, traces)
        for k in range(size):
            packed[k] /= f
        coefficients = complete(reduced, packed)
        if not quadric_center(coefficients, p)[0]:
            break
        pilot = coefficients
        step = (shift - 1.0 / f) / (1.0 - dot(packed, packed))
        if not step > 0.25 * shift or shift < 1e-24:
            break
        shift = max(shift - step, 1e-6 * shift)
    return pilot
