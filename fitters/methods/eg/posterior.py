"""The loss that eg minimises: minus the log likelihood, plus the priors' penalties.

The parameters are a quadric's coefficients θ (see ``fitters.numerics.scatter``) without the
first, which is 1; then a vector k, with τμ = Λk; then log σ. When points cover only a cap, the
ellipsoids that fit them form a long valley. In these coordinates it is nearly straight.
"""

import math
from typing import NamedTuple

import numpy as np

from fitters.algebraic.quadric import quadric_axes
from fitters.arrays import Array
from fitters.methods.eg.priors import Priors, add_penalties
from fitters.methods.eg.saddlepoint import Model, log_integrals, log_normaliser
from fitters.numerics.compiled import kernel
from fitters.numerics.frame import BLOCK, Frame, centred_block
from fitters.numerics.linalg import apply, dot, multiply, transposed
from fitters.numerics.scatter import pack

# Beyond e to this power, in frame units, σ is a wild step of the line search.
LOG_SIGMA_LIMIT = 30.0


class Problem(NamedTuple):
    points: Array
    weight: float  # how many points each row stands for
    frame: Frame
    priors: Priors


@kernel
def loss_and_gradient(parameters: Array, problem: Problem) -> tuple[float, Array]:
    """The loss is infinite where the quadric is not an ellipsoid."""
    p = problem.points.shape[1]
    coefficients, tilt = np.empty(len(parameters) - p), np.empty(p)
    coefficients[0] = 1.0
    for k in range(1, len(coefficients)):
        coefficients[k] = parameters[k - 1]
    for j in range(p):
        tilt[j] = parameters[len(coefficients) - 1 + j]
    found, (center, a, rows) = quadric_axes(coefficients, p)
    if not (found and abs(parameters[-1]) < LOG_SIGMA_LIMIT):
        return math.inf, np.zeros(len(parameters))

    center, tilt = apply(rows, center), apply(rows, tilt)
    m = np.empty(p)
    for j in range(p):
        m[j] = a[j] * tilt[j]
    model = Model(a, m, math.exp(2.0 * parameters[-1]))
    loss, slopes = _likelihood_loss(problem, center, rows, model)
    loss += add_penalties(model, problem.priors, slopes)
    return loss, _chain(slopes, center, a, rows, tilt)


@kernel
def _likelihood_loss(
    problem: Problem, center: Array, rows: Array, model: Model
) -> tuple[float, Array]:
    """Minus the log likelihood, and its slopes in the layout of ``log_integrals``."""
    points, weight, frame, _ = problem
    n, p = points.shape
    rotation = multiply(rows, frame.axes)
    total, slopes = 0.0, np.zeros((p + 3, p))
    for start in range(0, n, BLOCK):
        y = multiply(rotation, centred_block(points, start, frame.mean, frame.scale))
        for j in range(p):
            shift = center[j]
            for i in range(y.shape[1]):
                y[j, i] -= shift
        total += log_integrals(y, model, slopes)

    normaliser, by_tau_squared = log_normaliser(dot(model.m, model.m), p)
    for j in range(p):
        slopes[p + 1, j] -= 2.0 * n * by_tau_squared * model.m[j]
        for i in range(p + 3):
            slopes[i, j] *= -weight
    return weight * (n * (normaliser + 0.5 * p * math.log(2.0 * math.pi)) - total), slopes


@kernel
def _chain(slopes: Array, center: Array, a: Array, rows: Array, tilt: Array) -> Array:
    """From slopes in the ellipsoid's axes to the gradient by the parameters.

    For yᵀQy + bᵀy + e, the centre c is -Q⁻¹b/2 and Λ² is Q⁻¹ times the level cᵀQc - e.
    """
    p = len(a)
    inverse_level = by_level = by_log_sigma = 0.0
    for j in range(p):
        inverse_level += (rows[j, 0] / a[j]) ** 2  # since Q's first entry is 1
        for k in range(p):
            slopes[j, k] += slopes[p + 1, j] * tilt[k]
        by_level += 0.5 * slopes[j, j] * a[j]
        by_log_sigma += 2.0 * slopes[p + 2, j]
    by_level *= inverse_level

    by_q, by_b, by_tilt = np.empty((p, p)), np.empty(p), np.empty(p)
    for j in range(p):
        moved = inverse_level * a[j] * a[j] * slopes[p, j]
        by_b[j] = 0.5 * moved - by_level * center[j]
        by_tilt[j] = a[j] * slopes[p + 1, j]
        for k in range(p):
            stretch = inverse_level * (a[j] * a[k]) ** 2 / (a[j] + a[k])
            by_q[j, k] = (moved - by_level * center[j]) * center[k] - stretch * slopes[j, k]
    for j in range(p):
        for k in range(j):
            by_q[j, k] = by_q[k, j] = 0.5 * (by_q[j, k] + by_q[k, j])

    columns = transposed(rows)
    packed = pack(multiply(columns, multiply(by_q, rows)))
    by_b, by_tilt = apply(columns, by_b), apply(columns, by_tilt)
    size = len(packed) - 1
    gradient = np.empty(size + 2 * p + 2)
    for k in range(size):
        gradient[k] = packed[k + 1]
    for j in range(p):
        gradient[size + j], gradient[size + p + 1 + j] = by_b[j], by_tilt[j]
    gradient[size + p], gradient[-1] = -by_level, by_log_sigma
    return gradient
