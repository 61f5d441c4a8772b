"""Turn anything array-like into the n × p array that fitters work on, or say why not."""

import numpy as np
from numpy.typing import ArrayLike

from fitters.arrays import Array
from fitters.errors import PointsError

# A quadric has about p²/2 coefficients, so work grows as p⁶ and memory as p⁴.
MAX_DIMENSION = 60


def minimum_points(p: int) -> int:
    """The number of free parameters of an ellipsoid in p dimensions."""
    return p * (p + 3) // 2


def as_points(points: ArrayLike) -> Array:
    """A read-only C-ordered float view of enough points; copies only when it must convert."""
    array = as_rows(points)
    n, p = array.shape
    if p > MAX_DIMENSION or n < minimum_points(p):
        raise PointsError(_size_message(n, p))
    # One array type also means that each kernel is compiled only once.
    view = array.view()
    view.setflags(write=False)
    return view


def as_rows(points: ArrayLike) -> Array:
    array = as_float_array(points)
    if array.ndim != 2 or array.shape[1] < 2:
        raise PointsError(
            f"Points must be an n × p array, a row a point, with p ≥ 2; got shape {array.shape}."
        )
    return array


def as_float_array(values: ArrayLike) -> Array:
    """Real numbers as a C-ordered float array. Masked entries become NaN."""
    if type(values) is np.ndarray and values.dtype == np.float64 and values.flags.c_contiguous:
        return values
    try:
        array = np.asanyarray(values)
        if array.dtype.kind in "cmMSUV":
            raise TypeError(f"their type is {array.dtype}")
        if np.ma.isMaskedArray(array):
            array = np.ma.filled(array.astype(np.float64), np.nan)
        return np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise PointsError(f"Points must be real numbers in rows of one length: {error}") from None


def _size_message(n: int, p: int) -> str:
    transposed = n >= 2 and p >= minimum_points(n)
    hint = " Each row must be a point: is the array transposed?" if transposed else ""
    if p > MAX_DIMENSION:
        return f"The points have {p} dimensions and the limit is {MAX_DIMENSION}.{hint}"
    return (
        f"Too few points: an ellipsoid in {p} dimensions needs at least "
        f"{minimum_points(p)}, and there are {n}.{hint}"
    )


def spread_rows(n: int, count: int) -> np.ndarray:
    """At most ``count`` of n rows, one from each stretch, placed so that no period can match."""
    if n <= count:
        return np.arange(n)
    order = np.arange(count)
    jitter = order * (0.5 * (5.0**0.5 - 1.0)) % 1.0
    return ((order + jitter) * (n / count)).astype(np.intp)
