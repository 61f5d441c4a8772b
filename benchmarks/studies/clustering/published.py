"""Algorithm 2 as the paper's authors run it: the best of ten random starts of ten steps each."""

import math

import numpy as np

import fitters
from benchmarks.datasets.synthetic import Labelled
from fitters import Ellipsoid, FitError, PointsError
from fitters.arrays import Array

STARTS = 10
STEPS = 10


def published_clustering(data: Labelled, w: float, seed: int) -> tuple[np.ndarray, list[Ellipsoid]]:
    """The labels and ellipses with the lowest loss. If every start fails, one cluster of all."""
    rng = np.random.default_rng(seed)
    best: tuple[np.ndarray, list[Ellipsoid]] = (np.zeros(len(data.points), dtype=int), [])
    lowest = math.inf
    for _ in range(STARTS):
        labels = rng.integers(data.clusters, size=len(data.points))
        try:
            for _ in range(STEPS):
                members = (data.points[labels == cluster] for cluster in range(data.clusters))
                fits = [fitters.fit(points, "ctef", w=w) for points in members]
                residuals = np.array([_squared_residuals(fit, data.points) for fit in fits])
                labels = residuals.argmin(axis=0)
        except (FitError, PointsError):  # a cluster has emptied
            continue
        if (loss := residuals.min(axis=0).sum()) < lowest:
            best, lowest = (labels, fits), loss
    return best


def _squared_residuals(fit: Ellipsoid, points: Array) -> Array:
    return (np.sum(fit.to_sphere(points) ** 2, axis=1) - 1) ** 2
