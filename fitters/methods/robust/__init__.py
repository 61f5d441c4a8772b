"""A fit for points with outliers, which needs to be told neither their share nor the noise.

``search`` finds a thin shell in a sample of the points, and ``rejection`` then fits it and
tests every point against the fit. Random numbers come from a fixed seed.
"""

import numpy as np

from fitters.algebraic.frame import principal_frame
from fitters.algebraic.scatter import monomial_scatter
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.errors import FailureReason, FitError, PointsError
from fitters.methods.robust.cloud import Mask, distinct_points, sample_cloud
from fitters.methods.robust.rejection import settle, stray_points
from fitters.methods.robust.search import find_shell
from fitters.options import POSITIVE, either, one_of
from fitters.points import minimum_points
from fitters.registry import builtin

THRESHOLD_DEVIATIONS = 3.0  # what a given threshold is taken to be, in standard deviations


@builtin(
    "robust",
    rules={"threshold": either(POSITIVE, one_of("auto"))},
    implementation=lambda options: "Numba, NumPy",
)
def fit_robust(points: Array, *, threshold: float | str = "auto") -> Ellipsoid:
    """For points with outliers: rejects them, reports which, and fits the rest."""
    if not np.isfinite(points).all():
        principal_frame(points)  # raises, naming the rows
    limit = None if threshold == "auto" else float(threshold)
    distinct = distinct_points(points)
    kept, eligible, found = _first_guess(points, distinct, limit)
    try:
        rejection = settle(points, kept, distinct=distinct, eligible=eligible, threshold=limit)
    except PointsError as error:
        monomial_scatter(points)  # raises if the points as a whole are unusable
        raise FitError(
            FailureReason.DEGENERATE,
            f"The points left after rejecting outliers determine no ellipsoid. {error} "
            + ("Try a fitter that keeps every point." if limit is None else "Raise threshold."),
        ) from error
    diagnostics = {
        "iterations": rejection.rounds,
        "rejected": np.flatnonzero(~rejection.kept),
        "noise": rejection.noise,
        "threshold": rejection.threshold,
        "refit": rejection.method,
        "shell_found": found,
    }
    return Ellipsoid(rejection.fit.center, rejection.fit.shape_matrix, diagnostics)


def _first_guess(points: Array, distinct: Mask, limit: float | None) -> tuple[Mask, Mask, bool]:
    """The points to fit first, those that may join them, and whether a shell was found."""
    n, p = points.shape
    rng = np.random.default_rng(0)
    noise = (limit or 0.0) / THRESHOLD_DEVIATIONS
    kept, everything = np.zeros(n, dtype=bool), np.ones(n, dtype=bool)
    cloud = sample_cloud(points, distinct, rng)
    if cloud is None:
        return everything, everything, False
    shell = find_shell(cloud, noise, rng)

    if shell is None:
        # Most points may be one clump, as from a sensor lying still, with the shell around it.
        beyond = np.abs(points - cloud.origin).max(axis=1) > cloud.extent
        outer = sample_cloud(points, distinct & beyond, rng)
        shell = None if outer is None else find_shell(outer, noise, rng)
        if outer is None or shell is None:
            kept[cloud.rows[cloud.nearby]] = True
            return kept if kept.sum() > minimum_points(p) else everything, everything, False
        cloud = outer
    kept[cloud.rows[shell]] = True
    return kept, ~stray_points(points, cloud, shell), True
