"""HyperLS (Kanatani and Rangarajan 2011) and hyper-renormalisation (Kanatani and others 2012).

Both solve Mθ = λNθ for the least |λ|. With weights W, monomials m, V and u as in
``fitters.algebraic.derivatives``, M⁻ the inverse of M off its least eigenvector, and
sym(A) = A + Aᵀ,

    M = Σ W·mmᵀ,    N = Σ W·(V + sym(muᵀ)) - Σ W²·((mᵀM⁻m)·V + sym(VM⁻mmᵀ)).

That N cancels the bias up to second order in the noise. HyperLS has W = 1. Hyper-renormalisation
repeats it with W = 1/θᵀVθ, which also brings the variance down to the KCR bound.
"""

import numpy as np

from fitters.algebraic.derivatives import (
    covariance_products,
    quadric_gradients,
    summed_covariance,
    trace_vector,
)
from fitters.algebraic.quadric import quadric_ellipsoid
from fitters.algebraic.scatter import monomial_scatter, monomials, with_ones
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.errors import FailureReason, FitError
from fitters.options import COUNT
from fitters.registry import builtin

TOLERANCE = 1e-7  # on the unit vector θ
# Plain repetition can circle the solution. Later steps go half way, which has the same solution.
FULL_STEPS = 10
# Of the mean: the least squared gradient, so that a point at the centre cannot take all weight.
FLATTEST = 1e-6


@builtin("hyperls", implementation=lambda options: "NumPy")
def fit_hyperls(points: Array) -> Ellipsoid:
    """HyperLS: Taubin's fit with its second-order bias removed."""
    frame = monomial_scatter(points).frame
    coefficients = _solve(frame.coordinates(points), np.ones(len(points)))
    return quadric_ellipsoid(coefficients, frame, {"iterations": 1})


@builtin(
    "hyper_renormalisation",
    rules={"max_iterations": COUNT},
    implementation=lambda options: "NumPy",
)
def fit_hyper_renormalisation(points: Array, *, max_iterations: int = 100) -> Ellipsoid:
    """Hyper-renormalisation: HyperLS, reweighted until it is efficient at low noise."""
    frame = monomial_scatter(points).frame
    coordinates = frame.coordinates(points)
    coefficients = _solve(coordinates, np.ones(len(points)))
    for iteration in range(1, int(max_iterations) + 1):
        steepness = np.square(quadric_gradients(coefficients, coordinates)).sum(axis=1)
        following = _solve(coordinates, 1.0 / np.maximum(steepness / steepness.mean(), FLATTEST))
        following *= np.copysign(1.0, following @ coefficients)
        if np.linalg.norm(following - coefficients) < TOLERANCE:
            return quadric_ellipsoid(following, frame, {"iterations": iteration})
        if iteration > FULL_STEPS:
            following += coefficients
        coefficients = following / np.linalg.norm(following)
    raise FitError(
        FailureReason.NOT_CONVERGED,
        f"The weights had not settled after {max_iterations} iterations, as happens in strong "
        "noise. Raise max_iterations, or use hyperls.",
    )


def _solve(points: Array, weights: Array) -> Array:
    """The unit vector θ."""
    rows, padded = monomials(points), with_ones(points)
    weighted = rows * weights[:, None]
    values, vectors = np.linalg.eigh(weighted.T @ rows)
    if values[0] <= 1e-15 * values[-1]:  # the points lie on a quadric
        return vectors[:, 0].copy()
    solved = weighted @ ((vectors[:, 1:] / values[1:]) @ vectors[:, 1:].T)  # W·M⁻m
    leverages = (solved * rows).sum(axis=1)
    cross = np.outer(weighted.sum(axis=0), trace_vector(points.shape[1]))
    cross -= covariance_products(points, solved).T @ weighted
    normal = summed_covariance((padded.T * (weights * (1.0 - leverages))) @ padded)
    # N is indefinite, so M is the one to whiten by, and the largest |1/λ| is wanted.
    whitening = vectors / np.sqrt(values)
    reciprocals, solutions = np.linalg.eigh(whitening.T @ (normal + cross + cross.T) @ whitening)
    coefficients = whitening @ solutions[:, np.abs(reciprocals).argmax()]
    return coefficients / np.linalg.norm(coefficients)
