"""Estimates with confidence intervals. None of them draws a random number."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reports.statistics.quantiles import ordered, quantiles

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def median_interval(values: ArrayLike, confidence: float = CONFIDENCE) -> Estimate:
    """The median, with the percentile bootstrap interval of infinitely many resamples.

    Infinite values count, and NaN is left out. A sample so small that even its whole range would
    not hold the median with this confidence (under six values, at 95%) gets an unbounded interval.
    """
    sample = ordered(values)
    if not len(sample):
        return Estimate(math.nan, math.nan, math.nan)
    median = float(quantiles(sample, 0.5)[0])
    if 2 * 0.5 ** len(sample) > 1 - confidence:
        return Estimate(median, -math.inf, math.inf)
    rank = _lower_rank(len(sample), confidence)
    return Estimate(median, float(sample[rank]), float(sample[-1 - rank]))


@lru_cache(maxsize=256)
def _lower_rank(n: int, confidence: float) -> int:
    """The index of the interval's lower end in the sorted sample; the upper end mirrors it.

    A resample's m-th smallest value is at most the sample's k-th when m or more of its n draws
    fall among those k, a binomial event. For even n, taking the lower of the two middle values
    here (and the upper one in the mirror) can only widen the interval.
    """
    middle = (n + 1) // 2
    at_most = special.betainc(middle, n - middle + 1, np.arange(1, n + 1) / n)
    return int(np.searchsorted(at_most, (1 - confidence) / 2))


def rate_interval(events: int, trials: int, confidence: float = CONFIDENCE) -> Estimate:
    """A proportion, with the exact interval of Clopper and Pearson."""
    if trials == 0:
        return Estimate(math.nan, math.nan, math.nan)
    tail = (1 - confidence) / 2
    low = special.betaincinv(events, trials - events + 1, tail) if events else 0
    high = special.betaincinv(events + 1, trials - events, 1 - tail) if events < trials else 1
    return Estimate(events / trials, float(low), float(high))
