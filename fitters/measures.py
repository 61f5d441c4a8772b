"""How far a fitted ellipsoid is from a known one."""

import numpy as np

from fitters.ellipsoid import Ellipsoid


def offset_error(fit: Ellipsoid, truth: Ellipsoid) -> float:
    """The distance between the centres."""
    return float(np.linalg.norm(fit.center - truth.center))


def shape_error(fit: Ellipsoid, truth: Ellipsoid) -> float:
    """The condition number of Λ⁻¹Λ* less 1: zero when the shapes differ by scale alone."""
    relative = (fit.directions / fit.semi_axes).T @ truth.shape_matrix
    stretches = np.linalg.svd(relative, compute_uv=False)
    return float(stretches[0] / stretches[-1] - 1)
