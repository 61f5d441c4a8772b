"""Each point's probability of being on the surface, given a fit.

Only the outliers near the surface can be mistaken for it. So their density is estimated there,
within a window of distances, and whatever lies beyond the window is an outlier outright. Where the
surface is bare, a point near it is more likely an outlier that came close by chance.
"""

import math

import numpy as np

from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.geometry.sphere import unit_coordinates
from fitters.measures import mean_radius
from fitters.points import minimum_points, spread_rows

WINDOW = 6.0  # in deviations of the noise, each way
# The outliers expected in the window before any is seen there: some, and a share of those beyond.
EXPECTED, EXPECTED_SHARE = 0.02, 0.02
FALSE_ALARM = 0.05
STEPS = 8
NEGLIGIBLE = 0.02
LEAST_NOISE = 1e-9  # of the mean radius
FAR = 1e12  # in semi-axes
NEIGHBOURS, LANDMARKS = 5, 500
# The outliers in the window, times this, are a density of points that chance could supply.
CHANCE = 8.0
SPARSE = 0.5


def within_reach(points: Array, fit: Ellipsoid) -> Array:
    """With absurd coordinates cut down, so that their powers are finite."""
    reach = FAR * fit.semi_axes[0]
    return np.clip(points, fit.center - reach, fit.center + reach)


def inlier_weights(
    points: Array, weights: Array, fit: Ellipsoid, noise: float, leverages: Array
) -> Array:
    """From the weights that gave the fit. Leverages are its variances there, over the noise's."""
    p, radius = points.shape[1], mean_radius(fit)
    depths = fit.signed_distance(points) / radius
    spare = max(weights.sum() - minimum_points(p), 1.0)
    noise = max(math.sqrt(weights @ np.square(depths) / spare), noise / radius, LEAST_NOISE)
    # A point is judged by the fit without it, which misses it by more and is less sure.
    own = np.minimum(weights * leverages, 0.9)
    widths = np.sqrt(1.0 + leverages / (1.0 - own))
    misses = depths / ((1.0 - own) * widths * noise)
    if np.square(misses).max() < _largest_square(len(points), p, spare):
        return np.ones(len(points))
    ratios = _density_ratios(misses, spare) / widths
    # There is more room outside a surface than inside, of which noise fills the square root.
    ratios /= np.clip(1.0 + depths, 0.2, 3.0) ** (0.5 * min(p - 1, 2))
    share = _outlier_share(ratios)
    odds = ratios / share
    if share * len(points) > 10 * EXPECTED:
        density = _relative_density(points, weights, fit)
        odds *= (
            2.0
            * density
            / (1.0 + density)
            * np.minimum(density / min(CHANCE * share, SPARSE), 1.0) ** 2
        )
    following = np.where(odds < NEGLIGIBLE, 0.0, odds / (1.0 + odds))
    if np.minimum(following, 1.0 - following).sum() < 1.0 + 0.002 * len(points):
        following = following.round()
    return following if np.count_nonzero(following > 0.5) > minimum_points(p) else weights


def _largest_square(n: int, p: int, spare: float) -> float:
    """That noise gives. Where the surface curves tightly, it counts in more than one direction."""
    from scipy.special import fdtri

    directions = min(p, 3)
    return directions * fdtri(directions, spare, 1.0 - FALSE_ALARM / n)


def _density_ratios(misses: Array, spare: float) -> Array:
    """Student's density over the uniform one in the window, and zero beyond it."""
    from scipy.special import ndtr, stdtrit

    window = -stdtrit(spare, ndtr(-WINDOW))
    peak = math.exp(math.lgamma(0.5 * spare + 0.5) - math.lgamma(0.5 * spare))
    shape = (1.0 + np.square(misses) / spare) ** (-0.5 * spare - 0.5)
    return np.where(
        np.abs(misses) < window, 2.0 * WINDOW * peak / math.sqrt(spare * math.pi) * shape, 0.0
    )


def _relative_density(points: Array, weights: Array, fit: Ellipsoid) -> Array:
    """Of the inliers on each point's part of the surface, over that of even coverage."""
    from scipy.spatial import KDTree
    from scipy.special import betainc

    directions = unit_coordinates(fit, points)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True) + 1e-300
    inliers = np.flatnonzero(weights > 0.5)
    landmarks = inliers[spread_rows(len(inliers), LANDMARKS)]
    chords = KDTree(directions[landmarks]).query(directions, [NEIGHBOURS, NEIGHBOURS + 1])[0]
    itself = np.isin(np.arange(len(points)), landmarks)
    half = 0.5 * (points.shape[1] - 1)
    shares = betainc(
        half, half, np.minimum(np.where(itself, chords[:, 1], chords[:, 0]) / 2, 1) ** 2
    )
    return NEIGHBOURS / (len(landmarks) * shares + 1e-9)


def _outlier_share(ratios: Array) -> float:
    """The outliers in the window for each inlier, by EM."""
    inside = ratios[ratios > 0]
    expected = EXPECTED + EXPECTED_SHARE * (len(ratios) - len(inside))
    outliers = expected + np.count_nonzero(inside < 0.01 / max(len(inside), 1) ** 0.5)
    for _ in range(STEPS):
        share = min(outliers / max(len(inside) - outliers, 1.0), 1.0)
        outliers = expected + (share / (share + inside)).sum()
    return share
