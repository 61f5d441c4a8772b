"""Which points agree with an ellipsoid, and how well."""

import math
from typing import NamedTuple, Self

import numpy as np

from fitters.arrays import Array
from fitters.points import minimum_points

# Without a threshold, samples are ranked by the distance that holds this share of the points.
LEAST_SHARE = 0.3
# A few points can lie exactly on a wrong ellipsoid, so no noise counts as less than this
# share of the points' width.
LEAST_NOISE = 1e-4
MIXTURE_STEPS = 6


class Consensus(NamedTuple):
    score: float
    inliers: np.ndarray
    threshold: float

    def beats(self, other: Self) -> bool:
        """By more than rounding, which must never pick the winner."""
        return self.score > other.score + 1e-6


class Judge(NamedTuple):
    parameters: int
    width: float  # over which outliers' distances spread
    threshold: float | None

    @classmethod
    def of(cls, shuffled: Array, threshold: float | None) -> Self:
        gaps = np.hypot.reduce(np.diff(shuffled, axis=0), axis=1)
        width = float(np.median(gaps[gaps > 0])) if gaps.any() else 0.0
        return cls(minimum_points(shuffled.shape[1]), width, threshold)

    def shortlist(self, distances: Array, count: int) -> np.ndarray:
        """The inliers of the most promising rows."""
        if self.threshold is not None:
            costs = np.square(np.minimum(distances / self.threshold, 1.0)).sum(axis=1)
            return distances[np.argsort(costs)[:count]] <= self.threshold
        rank = self.parameters - 1 + math.ceil(LEAST_SHARE * (distances.shape[1] - self.parameters))
        reach = np.partition(distances, rank, axis=1)[:, rank]
        best = np.argsort(reach)[:count]
        return distances[best] <= 3.0 * reach[best, None]

    def consensus(self, distances: Array, fitted: np.ndarray) -> Consensus:
        """Of a fit to the points marked in ``fitted``."""
        if self.threshold is None:
            return self._mixture(np.minimum(distances / self.width, 1e8), fitted.astype(float))
        cost = np.square(np.minimum(distances / self.threshold, 1.0)).sum()
        return Consensus(-cost, distances <= self.threshold, self.threshold)

    def _mixture(self, distances: Array, weights: Array) -> Consensus:
        """EM for half-normal inliers among uniform outliers, with distances in widths."""
        squares = np.square(distances)
        for _ in range(MIXTURE_STEPS):
            count = weights.sum()
            spare = max(count - self.parameters, 0.5)
            variance = max(float(weights @ squares) / spare, LEAST_NOISE**2)
            share = (count + 1.0) / (len(squares) + 2.0)
            gain = -0.5 * math.log(0.5 * math.pi * variance)
            log_odds = gain + math.log(share / (1.0 - share))
            odds = np.exp(log_odds - 0.5 * squares / variance)
            weights = odds / (1.0 + odds)
        score = np.log1p(odds).sum() + len(squares) * math.log(1.0 - share)
        # Any fit passes through as many points as it has parameters, so those earn nothing.
        score -= self.parameters * max(gain, 0.0)
        limit = math.sqrt(2.0 * variance * max(log_odds, 0.5))  # where the odds are even
        return Consensus(score, distances <= limit, self.width * limit)
