"""Sizes and distances that mean the same in any unit and dimension."""

import numpy as np
from numpy.typing import NDArray

from fitters import Ellipsoid
from fitters.arrays import Array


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


def rms(values: Array) -> float:
    largest = float(np.abs(values).max())
    return largest * float(np.sqrt(np.mean((values / largest) ** 2))) if largest else 0.0


def robust_deviation(distances: Array) -> float:
    """The standard deviation of Gaussian noise with this median size."""
    return 1.4826 * float(np.median(np.abs(distances)))


def surface_directions(ellipsoid: Ellipsoid, points: Array) -> Array:
    """Where on the unit sphere each point's nearest surface point is, along the semi-axes."""
    offsets = ellipsoid.nearest_points(points) - ellipsoid.center
    return offsets @ ellipsoid.directions / ellipsoid.semi_axes


def some_rows(count: int, limit: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """At most `limit` row indices, in order. They are random: a stride could match a period."""
    return np.arange(count) if count <= limit else np.sort(rng.choice(count, limit, replace=False))
