"""From the parameters to an Ellipsoid with its diagnostics."""

import math
from typing import Any

import numpy as np

from fitters.algebraic.frame import Frame
from fitters.algebraic.quadric import Axes, quadric_axes
from fitters.algebraic.scatter import monomials
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.methods.eg.modes import Mode, Quadric, unit_quadric
from fitters.methods.eg.posterior import Problem
from fitters.methods.eg.priors import parameters_counted
from fitters.methods.eg.start import Start
from fitters.methods.eg.uncertainty import standard_errors
from fitters.points import minimum_points

# A search has converged when its next step is under this many standard errors long.
CONVERGED = 0.01


def blended_fit(modes: list[Mode], deviations: Array, problem: Problem, n: int) -> Ellipsoid:
    """The weighted mean of the modes' quadrics. Their disagreement widens the standard errors."""
    best, frame = modes[0], problem.frame
    p = len(frame.mean)
    shares = np.array([math.exp(best.score - mode.score) for mode in modes])
    shares /= shares.sum()
    quadrics = np.array([mode.quadric.coefficients for mode in modes])
    coefficients = shares @ quadrics
    found, axes = quadric_axes(coefficients, p)
    if not found:  # the modes have no interior in common
        axes = best.quadric.axes

    within = best.quadric.deviations(deviations)
    unbiasing = _unbiasing(best.quadric, within, problem, n)
    between = np.sqrt(shares)[:, None] * (quadrics - coefficients)
    diagnostics = {
        "iterations": best.minimum.iterations,
        "converged": best.minimum.remaining < CONVERGED,
        "loss": best.minimum.loss,
        "coverage": best.hypothesis.coverage.value,
        "noise": frame.scale * unbiasing * float(shares @ [mode.quadric.noise for mode in modes]),
    }
    return _ellipsoid(axes, np.concatenate([unbiasing * within, between]), frame, diagnostics)


def exact_fit(start: Start, problem: Problem, n: int) -> Ellipsoid:
    """The ellipsoid through the points. The likelihood has no maximum: it grows as σ → 0."""
    frame, p = problem.frame, problem.points.shape[1]
    quadric = unit_quadric(start.parameters, p)
    distances = _distance_rows(quadric, problem) @ quadric.coefficients
    # The minimum number of points lie on a quadric however noisy they are.
    freedom = n - minimum_points(p)
    noise = math.sqrt(np.mean(distances**2) * n / freedom) if freedom else math.nan
    deviations = quadric.deviations(start.basis) * (noise / quadric.noise)
    diagnostics = {
        "iterations": 0,
        "converged": True,
        "loss": 0.0,
        "coverage": None,
        "noise": frame.scale * noise,
    }
    return _ellipsoid(quadric.axes, deviations, frame, diagnostics)


def _unbiasing(quadric: Quadric, deviations: Array, problem: Problem, n: int) -> float:
    """The factor on σ that charges it for the parameters really fitted: the leverages' sum."""
    rows = _distance_rows(quadric, problem)
    leverages = np.square(rows @ deviations.T).sum(axis=1) / quadric.noise**2
    fitted = min(np.minimum(leverages, 1.0).mean() * n, rows.shape[1] - 1)
    counted = parameters_counted(problem.priors, quadric.relative_noise)
    return math.sqrt((n - counted) / max(n - fitted, 1.0))


def _distance_rows(quadric: Quadric, problem: Problem) -> Array:
    """Times the coefficients, these give the points' distances from the surface, to first order."""
    axes, coordinates = quadric.axes, problem.frame.coordinates(problem.points)
    half_gradients = (coordinates - axes.center) @ (axes.directions / axes.semi_axes**2)
    steepness = 2.0 * np.sqrt(np.square(half_gradients).sum(axis=1, keepdims=True) + 1e-100)
    return monomials(coordinates) / steepness


def _ellipsoid(
    axes: Axes, deviations: Array, frame: Frame, diagnostics: dict[str, Any]
) -> Ellipsoid:
    center_se, semi_axes_se = standard_errors(axes, deviations, frame)
    errors = {"center_se": center_se, "semi_axes_se": semi_axes_se}
    return frame.ellipsoid(*axes, diagnostics | errors)
