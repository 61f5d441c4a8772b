"""Quantiles of errors, among which a failed fit is infinite."""

import numpy as np
from numpy.typing import ArrayLike

from fitters.arrays import Array


def ordered(values: ArrayLike) -> Array:
    """Ascending, without the NaN of fits that do not apply."""
    array = np.asarray(values, dtype=np.float64).ravel()
    return np.sort(array[~np.isnan(array)])


def quantiles(values: ArrayLike, levels: ArrayLike) -> Array:
    """NumPy's linear quantiles, but right beside infinite values, where NumPy gives NaN."""
    sample = ordered(values)
    positions = np.atleast_1d(np.asarray(levels, dtype=np.float64)) * (len(sample) - 1)
    if not len(sample):
        return np.full(len(positions), np.nan)
    positions = positions.round(9)  # a rounding error must not give an infinite neighbour weight
    below, above = sample[np.floor(positions).astype(int)], sample[np.ceil(positions).astype(int)]
    weight = positions % 1
    with np.errstate(invalid="ignore"):
        return np.where(below == above, below, (1 - weight) * below + weight * above)
