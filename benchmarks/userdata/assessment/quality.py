"""The figures by which a fit is judged. None needs another fit."""

import math
from dataclasses import dataclass

import numpy as np

from benchmarks.userdata.assessment import support
from benchmarks.userdata.assessment.measures import rms, some_rows, surface_directions
from fitters import Ellipsoid
from fitters.arrays import Array
from fitters.measures import mean_radius
from fitters.points import minimum_points

_MAX_ROWS = 10_000


@dataclass(frozen=True)
class Quality:
    """Lengths are in the points' unit. All but `rms` look only within the ellipsoid's plane."""

    rms: float  # orthogonal distance
    radius: float
    spare_points: int  # distinct points beyond the ellipsoid's parameters
    noise: float  # the RMS distance, allowing for those parameters
    pattern: float  # the part of it that neighbouring points share
    spread: float  # RMS distance of the points from their mean
    thickness: float  # and from their best plane
    coverage: float
    leeway: float


def measure_quality(points: Array, fit: Ellipsoid, rng: np.random.Generator) -> Quality:
    k = len(fit.semi_axes)
    parameters = minimum_points(k)
    # In the ellipsoid's own frame and unit, no square overflows and a subspace is a whole space.
    unit = mean_radius(fit)
    sample = points[some_rows(len(points), _MAX_ROWS, rng)]
    local = (sample - fit.center) @ fit.directions / unit
    upright = Ellipsoid(np.zeros(k), np.diag(fit.semi_axes / unit))
    distances, directions = upright.signed_distance(local), surface_directions(upright, local)
    noise = rms(distances) * math.sqrt(len(points) / max(len(points) - parameters, 1))
    deviations = np.linalg.svd(local - local.mean(axis=0), compute_uv=False) / len(local) ** 0.5
    return Quality(
        rms=rms(fit.signed_distance(points)),
        radius=unit,
        spare_points=len(np.unique(sample, axis=0)) - parameters,
        noise=noise * unit,
        pattern=support.pattern(directions, distances, rng) * unit,
        spread=float(np.linalg.norm(deviations)) * unit,
        thickness=float(deviations[-1]) * unit,
        coverage=float(support.coverage(directions, rng)),
        leeway=support.leeway(directions, upright.semi_axes, noise),
    )
