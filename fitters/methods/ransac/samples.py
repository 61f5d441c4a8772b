"""The quadrics through many minimal samples at once."""

import numpy as np

from fitters.algebraic.derivatives import trace_vector
from fitters.algebraic.scatter import monomial_factors, monomials, with_ones
from fitters.arrays import Array
from fitters.points import minimum_points

# Coordinates are near 1. Past this a point is an outlier to any fit, and its square must fit.
FAR = 1e8


def sample_distances(points: Array, count: int, rng: np.random.Generator) -> Array:
    """A row of the points' first-order distances for each sample that lies on an ellipsoid."""
    n, p = points.shape
    size, points = minimum_points(p), np.clip(points, -FAR, FAR)
    rows = monomials(points)
    chosen = np.argpartition(rng.random((count, n)), size - 1, axis=1)[:, :size]
    # Each system's last equation is tr Q = 1, which every ellipsoid can meet.
    systems = np.concatenate([rows[chosen], np.tile(trace_vector(p), (count, 1, 1))], axis=1)
    systems = systems[np.linalg.slogdet(systems).sign != 0]
    coefficients = np.linalg.solve(systems, np.eye(size + 1)[-1])
    coefficients = coefficients[np.abs(coefficients).max(axis=1, initial=0) < FAR]
    # The symmetric A for which the quadric is (x, 1)ᵀA(x, 1). Its leading block is Q.
    first, second, weights = monomial_factors(p)
    forms = np.zeros((len(coefficients), p + 1, p + 1))
    forms[:, first, second] = 0.5 * coefficients * weights
    forms += forms.transpose(0, 2, 1)
    definite = np.linalg.eigvalsh(forms[:, :p, :p])[:, 0] > 0
    half_gradients = forms[definite, :p] @ with_ones(points).T
    steepness = 2.0 * np.sqrt(np.square(half_gradients).sum(axis=1) + 1e-100)
    return np.abs(coefficients[definite] @ rows.T) / steepness
