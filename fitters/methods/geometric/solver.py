"""Levenberg-Marquardt on the coefficients θ of the quadric f(x) = θᵀm(x), with tr Q = 1.

A point's signed distance has the gradient m(x)/‖∇f(x)‖, x being its nearest surface point.
In these coordinates the long valley of a partly covered ellipsoid is nearly straight, and
equal axes are no special case. A step that leaves the ellipsoids is refused.
"""

import math
from typing import NamedTuple

import numpy as np

from fitters.algebraic.frame import BLOCK, MAX_AXIS_RATIO
from fitters.algebraic.quadric import Axes, quadric_axes, quadric_center
from fitters.algebraic.scatter import ROOT_TWO, pack
from fitters.algebraic.spectrum import constrained_minimum, decompose
from fitters.arrays import Array
from fitters.geometry.nearest import nearest_direction
from fitters.numerics.bounded import next_damping
from fitters.numerics.compiled import kernel
from fitters.numerics.linalg import (
    add_gram,
    cholesky,
    cholesky_solve,
    copy_into,
    dot,
    identity,
    leading_block,
)

CONVERGED, UNBOUNDED, OUT_OF_STEPS = range(3)
# An ellipsoid that grows to this many times its start is on its way to a paraboloid.
GROWTH = 1e4
LEAST_DAMPING = 1e-14


class Descent(NamedTuple):
    ending: int  # CONVERGED, UNBOUNDED or OUT_OF_STEPS
    steps: int
    loss: float  # the sum of squared distances
    axes: Axes


@kernel
def minimise(points: Array, start: Array, max_steps: int) -> Descent:
    """Descend from the coefficients ``start``."""
    n, p = points.shape
    coefficients = start.copy()
    found, axes = quadric_axes(coefficients, p)
    if not found:
        return Descent(UNBOUNDED, 0, math.inf, axes)
    limit = GROWTH * axes.semi_axes[0]
    moments = _moments(points, coefficients, axes)
    damping = LEAST_DAMPING
    for steps in range(1, max_steps + 1):
        loss = moments[-1, -1]
        # Each distance is uncertain by a few roundings of the longest semi-axis.
        rounding = 1e-15 * axes.semi_axes[0]
        tolerance = 1e-13 * loss + rounding * (math.sqrt(loss) + n * rounding)
        trial, fall = _step(moments, coefficients, p, damping)
        found, trial_axes = quadric_axes(trial, p)
        if not found:
            damping = max(4.0 * damping, 1e-9)
            continue
        if trial_axes.semi_axes[0] > min(limit, 0.5 * MAX_AXIS_RATIO * trial_axes.semi_axes[-1]):
            return Descent(UNBOUNDED, steps, loss, axes)
        trial_moments = _moments(points, trial, trial_axes)
        gained = loss - trial_moments[-1, -1]
        if gained > -tolerance:
            coefficients, axes, moments = trial, trial_axes, trial_moments
        if fall <= tolerance:
            return Descent(CONVERGED, steps, moments[-1, -1], axes)
        damping = max(next_damping(damping, gained / fall), LEAST_DAMPING)
    return Descent(OUT_OF_STEPS, max_steps, moments[-1, -1], axes)


@kernel
def _step(moments: Array, coefficients: Array, p: int, damping: float) -> tuple[Array, float]:
    """The next coefficients, zero if more damping is needed, and the predicted fall."""
    size = len(coefficients)
    system = leading_block(moments, size)
    step = np.empty(size)
    for i in range(size):
        step[i] = -moments[size, i]
        system[i, i] *= 1.0 + damping
    # Scaling θ moves no point, so the system is singular until the trace is held.
    traces = pack(identity(p))
    for i in range(len(traces)):
        for j in range(len(traces)):
            system[i, j] += moments[0, 0] * traces[i] * traces[j]
    if not cholesky(system):
        return np.zeros(size), 0.0
    cholesky_solve(system, step)
    trial = np.empty(size)
    fall = 0.0
    for i in range(size):
        fall -= step[i] * (2.0 * moments[size, i] + dot(step, moments[i]))
        trial[i] = coefficients[i] + step[i]
    return trial, fall


@kernel
def _moments(points: Array, coefficients: Array, axes: Axes) -> Array:
    """[J d]ᵀ[J d], for the distances d and their Jacobian J."""
    n, p = points.shape
    center, semi_axes, rows = axes
    size = len(coefficients)
    level = 0.0  # -f at the centre, from tr Q = Σ level/a²
    for i in range(p):
        level += 1.0 / (semi_axes[i] * semi_axes[i])
    level = dot(pack(identity(p)), coefficients) / level

    moments = np.zeros((size + 1, size + 1))
    local, unit, nearest = np.empty(p), np.empty(p), np.empty(p)
    for first in range(0, n, BLOCK):
        block = np.empty((size + 1, min(BLOCK, n - first)))
        for point in range(block.shape[1]):
            for i in range(p):
                local[i] = 0.0
                nearest[i] = center[i]
                for j in range(p):
                    local[i] += rows[i, j] * (points[first + point, j] - center[j])
            block[size, point] = nearest_direction(local, semi_axes, unit)
            slope = 0.0
            for i in range(p):
                slope += (unit[i] / semi_axes[i]) ** 2
                for j in range(p):
                    nearest[j] += rows[i, j] * semi_axes[i] * unit[i]
            _write_monomials(block, point, nearest, 0.5 / (level * math.sqrt(slope)))
        add_gram(moments, block)
    return moments


@kernel
def _write_monomials(block: Array, column: int, x: Array, weight: float) -> None:
    p = len(x)
    k = 0
    for i in range(p):
        for j in range(i, p):
            block[k, column] = weight * x[i] * x[j] * (1.0 if i == j else ROOT_TWO)
            k += 1
    for i in range(p):
        block[k + i, column] = weight * x[i]
    block[k + p, column] = weight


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
