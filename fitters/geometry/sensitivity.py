"""How the distance to the surface changes with the ellipsoid."""

import numpy as np

from fitters.arrays import Array
from fitters.geometry.sphere import Placed, unit_coordinates


def distance_jacobian(ellipsoid: Placed, surface: Array) -> Array:
    """A row for each surface point: the surface's outward motion there for each parameter.

    The first p parameters are the centre. The others are the upper triangle of a symmetric
    change in the semi-axes' diagonal matrix, which turns the axes as well as stretching them.
    """
    units = unit_coordinates(ellipsoid, surface)
    normals = units * (ellipsoid.semi_axes[-1] / ellipsoid.semi_axes)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    i, j = np.triu_indices(len(ellipsoid.semi_axes))
    stretches = normals[:, i] * units[:, j] + normals[:, j] * units[:, i]
    return np.hstack([normals @ ellipsoid.directions.T, stretches])
