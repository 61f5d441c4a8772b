"""From the parameters to an Ellipsoid with its diagnostics."""

import math
from typing import Any

import numpy as np

from fitters.algebraic.quadric import Axes, quadric_axes
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.methods.eg.modes import Mode, sampled
from fitters.methods.eg.posterior import Problem
from fitters.methods.eg.start import Start
from fitters.methods.eg.uncertainty import standard_errors
from fitters.numerics.frame import Frame
from fitters.points import minimum_points


def blended_fit(modes: list[tuple[float, Mode]], frame: Frame) -> Ellipsoid:
    """The weighted mean of the modes' quadrics. Their disagreement widens the standard errors."""
    p = len(frame.mean)
    shares = np.array([share for share, _ in modes])
    quadrics = [_unit_quadric(mode.parameters, mode.deviations, p) for _, mode in modes]
    coefficients = shares @ [quadric for quadric, _, _ in quadrics]
    found, axes = quadric_axes(coefficients, p)
    likeliest = int(shares.argmax())
    if not found:  # the modes have no interior in common
        axes = quadrics[likeliest][2]
    deviations = np.concatenate(
        [
            math.sqrt(share) * np.concatenate([own, [quadric - coefficients]])
            for share, (quadric, own, _) in zip(shares, quadrics, strict=True)
        ]
    )
    best = modes[likeliest][1]
    diagnostics = {
        "iterations": sum(mode.iterations for _, mode in modes),
        "converged": best.converged,
        "loss": best.loss,
        "noise": frame.scale * sum(share * math.exp(mode.parameters[-1]) for share, mode in modes),
    }
    return _ellipsoid(axes, deviations, frame, diagnostics)


def exact_fit(start: Start, problem: Problem) -> Ellipsoid:
    """The ellipsoid through the points. The likelihood has no maximum: it grows as σ → 0."""
    (n, p), frame = problem.points.shape, problem.frame
    _, deviations, axes = _unit_quadric(start.parameters, start.basis, p)
    center, semi_axes, rows = axes
    on_sphere = (frame.coordinates(sampled(problem).points) - center) @ rows.T / semi_axes
    steepness = 2.0 * np.linalg.norm(on_sphere / semi_axes, axis=1)
    distances = (np.sum(on_sphere**2, axis=1) - 1.0) / steepness
    # The minimum number of points lie on an ellipsoid however noisy they are.
    freedom = n - minimum_points(p)
    noise = math.sqrt(np.mean(distances**2) * n / freedom) if freedom else math.nan
    deviations *= noise / math.exp(start.parameters[-1])
    diagnostics = {"iterations": 0, "converged": True, "loss": 0.0, "noise": frame.scale * noise}
    return _ellipsoid(axes, deviations, frame, diagnostics)


def _unit_quadric(parameters: Array, deviations: Array, p: int) -> tuple[Array, Array, Axes]:
    """The coefficients that are -1 at the centre, their deviations, and the axes."""
    coefficients = np.concatenate([[1.0], parameters[: -1 - p]])
    _, axes = quadric_axes(coefficients, p)
    level = -coefficients[-1] - 0.5 * coefficients[-1 - p : -1] @ axes[0]
    padded = np.zeros((len(deviations), len(coefficients)))
    padded[:, 1:] = deviations[:, : -1 - p]
    return coefficients / level, padded / level, axes


def _ellipsoid(
    axes: Axes, deviations: Array, frame: Frame, diagnostics: dict[str, Any]
) -> Ellipsoid:
    center_se, semi_axes_se = standard_errors(axes, deviations, frame)
    errors = {"center_se": center_se, "semi_axes_se": semi_axes_se}
    return frame.ellipsoid(*axes, diagnostics | errors)
