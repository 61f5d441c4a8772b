"""How far a fitted ellipsoid is from a known one, or from the points."""

import numpy as np
from numpy.typing import ArrayLike

from fitters.ellipsoid import Ellipsoid
from fitters.errors import OptionError, PointsError
from fitters.options import POSITIVE
from fitters.points import as_float_array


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
    radii = np.linalg.norm((array - fit.center) @ (fit.directions / fit.semi_axes), axis=1)
    return float(np.sum(np.abs(radii**p - 1) ** q))
