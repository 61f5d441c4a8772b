"""An ellipsoid as one list of numbers: its centre, and then its shape matrix row by row."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fitters import Ellipsoid


def packed(ellipsoid: Ellipsoid) -> bytes:
    """As doubles in bytes, which pass between processes far more quickly than an array."""
    return ellipsoid.center.tobytes() + ellipsoid.shape_matrix.tobytes()


def unpacked(numbers: ArrayLike) -> Ellipsoid:
    values = np.asarray(numbers)
    p = math.isqrt(len(values))  # there are p + p² of them
    return Ellipsoid(values[:p], values[p:].reshape(p, p))
