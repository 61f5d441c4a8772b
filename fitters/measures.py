"""How far a fitted ellipsoid is from a known one, or from the points."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.errors import OptionError, PointsError
from fitters.geometry.sphere import unit_coordinates
from fitters.options import POSITIVE
from fitters.points import as_float_array


def mean_radius(ellipsoid: Ellipsoid) -> float:
    """The radius of the sphere of the same volume."""
    return float(np.exp(np.log(ellipsoid.semi_axes).mean()))


def symmetric_shape(ellipsoid: Ellipsoid) -> Array:
    """The one shape matrix that stretches the unit sphere without turning it."""
    return (ellipsoid.directions * ellipsoid.semi_axes) @ ellipsoid.directions.T


def separation(first: Ellipsoid, second: Ellipsoid) -> float:
    """The RMS distance between the two images of a random point of the unit sphere.

    It counts errors of centre, size and shape alike, as one length.
    """
    stretch = (symmetric_shape(first) - symmetric_shape(second)) / len(first.semi_axes) ** 0.5
    return float(np.hypot.reduce(np.append(stretch, first.center - second.center)))


def surface_error(fit: Ellipsoid, truth: Ellipsoid) -> float:
    """√(‖Δc‖² + ‖ΔS‖²/p) over the true mean radius, for centres c and symmetric shapes S.

    Unlike the offset and shape errors, it is zero only for the true ellipsoid.
    """
    return separation(fit, truth) / mean_radius(truth)


def volume_ratio(fit: Ellipsoid, truth: Ellipsoid) -> float:
    """The fitted volume over the true one."""
    return math.prod((fit.semi_axes / truth.semi_axes).tolist())


def offset_error(fit: Ellipsoid, truth: Ellipsoid) -> float:
    """The distance between the centres."""
    return float(np.linalg.norm(fit.center - truth.center))


def shape_error(fit: Ellipsoid, truth: Ellipsoid) -> float:
    """The condition number of Λ⁻¹Λ* less 1: zero when the shapes differ by scale alone."""
    relative = (fit.directions / fit.semi_axes).T @ truth.shape_matrix
    stretches = np.linalg.svd(relative, compute_uv=False)
    return float(stretches[0] / stretches[-1] - 1)


def lpq_error(fit: Ellipsoid, points: ArrayLike, p: float = 2, q: float = 2) -> float:
    """The paper's ℓ_{p,q}: the sum over the points of |‖Λ⁻¹(x − c)‖^p − 1|^q.

    It needs no truth, and ℓ₂,₂ is CTEF's loss. It falls toward zero as an ellipsoid grows, so a
    lower value need not mean a better fit. For an ellipsoid in a subspace, it measures the
    points' projections on that subspace.
    """
    if not (POSITIVE.accepts(p) and POSITIVE.accepts(q)):
        raise OptionError(f"The exponents p and q must be positive numbers, not {p!r} and {q!r}.")
    array = as_float_array(points)
    if array.ndim != 2 or array.shape[1] != len(fit.center):
        raise PointsError(
            f"This ellipsoid needs an n × {len(fit.center)} array; got shape {array.shape}."
        )
    radii = np.linalg.norm(unit_coordinates(fit, array), axis=1)
    return float(np.sum(np.abs(radii**p - 1) ** q))
