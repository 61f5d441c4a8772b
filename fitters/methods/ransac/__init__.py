"""Random sample consensus (Fischler and Bolles 1981), with two later improvements.

Ellipsoids through minimal samples are ranked, and the best are refitted to their inliers until
those settle (Chum, Matas and Kittler 2003). A benchmark does not tell a fitter the noise, so by
default the threshold comes from a mixture fitted to the distances (Torr and Zisserman 2000).
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fitters.algebraic.frame import principal_frame
from fitters.algebraic.scatter import monomial_scatter
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.errors import FailureReason, FitError, PointsError
from fitters.methods.geometric import fit_geometric
from fitters.methods.ransac.consensus import Consensus, Judge
from fitters.methods.ransac.samples import sample_distances
from fitters.methods.sod import fit_sod
from fitters.options import COUNT, POSITIVE, between, either, one_of
from fitters.points import as_points, minimum_points
from fitters.registry import builtin

SCORED = 500  # the search runs on this many points, or on 8 for each parameter
BATCH = 256
BATCH_ENTRIES = 2e6  # of a batch's linear systems, which limits it in many dimensions
REFITTED = 3  # of each batch
MAX_ROUNDS = 8
MISS_CHANCE = 0.01


class Model(NamedTuple):
    fit: Ellipsoid
    consensus: Consensus


@builtin(
    "ransac",
    rules={
        "threshold": either(POSITIVE, one_of("auto")),
        "max_samples": COUNT,
        "seed": between(0, whole=True),
    },
    implementation=lambda options: "Numba, NumPy",
)
def fit_ransac(
    points: Array, *, threshold: float | str = "auto", max_samples: int = 3000, seed: int = 0
) -> Ellipsoid:
    """RANSAC: the ellipsoid through a minimal sample that most points agree with, refitted."""
    if not np.isfinite(points).all():
        principal_frame(points)  # raises, naming the rows
    parameters = minimum_points(points.shape[1])
    rng = np.random.default_rng(int(seed))
    scored = points[rng.permutation(len(points))[: max(SCORED, 8 * parameters)]]
    judge = Judge.of(scored, None if threshold == "auto" else float(threshold))
    best, samples = _search(scored, judge, int(max_samples), rng)
    if best is not None and len(points) > len(scored):
        inliers = np.abs(best.fit.signed_distance(points)) <= best.consensus.threshold
        best = _optimised(points, inliers, judge)
    if best is None:
        monomial_scatter(points)  # raises if the points as a whole are unusable
        raise FitError(
            FailureReason.NOT_ELLIPSOID,
            f"None of {samples} samples gave an ellipsoid that enough points agree with. "
            "Raise max_samples or threshold.",
        )
    limit = best.consensus.threshold
    diagnostics = {
        "iterations": samples,
        "rejected": np.flatnonzero(np.abs(best.fit.signed_distance(points)) > limit),
        "threshold": limit,
    }
    return Ellipsoid(best.fit.center, best.fit.shape_matrix, diagnostics)


def _search(
    points: Array, judge: Judge, max_samples: int, rng: np.random.Generator
) -> tuple[Model | None, int]:
    """The best model, and the number of samples drawn."""
    # In many dimensions no minimal sample is accurate, so the fit to all points competes too.
    best, samples = _optimised(points, np.ones(len(points), dtype=bool), judge), 0
    if not judge.width > 0:
        return best, samples
    batch = min(BATCH, math.ceil(BATCH_ENTRIES / judge.parameters**2))
    for _ in range(math.ceil(max_samples / BATCH)):
        count = min(batch, max_samples - samples)
        distances = judge.width * sample_distances((points - points[0]) / judge.width, count, rng)
        samples += count
        for inliers in judge.shortlist(distances, REFITTED):
            model = _optimised(points, inliers, judge)
            if model and (best is None or model.consensus.beats(best.consensus)):
                best = model
        clean_sample = best.consensus.inliers.mean() ** judge.parameters if best else 0.0
        if (1.0 - clean_sample) ** samples < MISS_CHANCE:
            break
    return best, samples


def _optimised(points: Array, inliers: np.ndarray, judge: Judge) -> Model | None:
    """Refit to the inliers until they stay the same. None if they determine no ellipsoid."""
    model = None
    for _ in range(MAX_ROUNDS):
        try:
            fit = _refit(as_points(points[inliers]))
        except (FitError, PointsError):
            break
        model = Model(fit, judge.consensus(np.abs(fit.signed_distance(points)), inliers))
        if np.array_equal(model.consensus.inliers, inliers):
            break
        inliers = model.consensus.inliers
    return model


def _refit(points: Array) -> Ellipsoid:
    with suppress(FitError):
        return fit_geometric(points, max_iterations=30)
    return fit_sod(points)
