"""Fit, measure, resample and warn."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from benchmarks.plugins.entrant import Entrant
from benchmarks.userdata.assessment import fit_warnings
from benchmarks.userdata.assessment.bootstrap import bootstrap
from benchmarks.userdata.assessment.fit_warnings import FitWarning
from benchmarks.userdata.assessment.intervals import (
    Intervals,
    has_own_intervals,
    own_intervals,
    size_is_undetermined,
)
from benchmarks.userdata.assessment.measures import (
    column_scales,
    robust_deviation,
    scaled,
    some_rows,
)
from benchmarks.userdata.assessment.quality import Quality, measure_quality
from fitters import Ellipsoid
from fitters.arrays import Array
from fitters.measures import surface_error
from fitters.points import minimum_points

STRAY_DEVIATIONS = 5  # Gaussian noise goes this far once in two million points
POINTS_TO_JUDGE_STRAYS = 4  # for each parameter; with fewer, the median distance means little
_MAX_REFIT_ROWS = 20_000


@dataclass(frozen=True)
class Assessment:
    fit: Ellipsoid
    kept: NDArray[np.bool_]  # False where the fitter rejected a point; the rest is judged without
    quality: Quality
    intervals: Intervals | None
    warnings: list[FitWarning]


def assess(
    points: Array, entrant: Entrant, *, replicates: int | None = None, seed: int = 0
) -> Assessment:
    """`replicates` is for the bootstrap: None for the usual number, and 0 for no intervals."""
    fit = entrant.attempt(points).required_fit(entrant.label)
    if entrant.subspace:  # refits keep these components, and do not search again
        chosen = entrant.subspace._replace(components=fit.diagnostics["components"])
        entrant = replace(entrant, subspace=chosen)
    kept = kept_rows(fit, len(points))
    good = points[kept]
    quality_rng, bootstrap_rng, stray_rng = np.random.default_rng(seed).spawn(3)
    scales = column_scales(fit)
    quality = measure_quality(good / scales, scaled(fit, scales), quality_rng)
    undetermined = size_is_undetermined(fit)
    wanted = replicates != 0 and quality.spare_points > 0 and not undetermined
    intervals = _intervals(good, fit, entrant, replicates, bootstrap_rng) if wanted else None

    looseness = fit_warnings.looseness(quality, fit, intervals)
    if undetermined and quality.spare_points > 0:
        looseness = fit_warnings.unknown_size(quality, fit)
    elif wanted and not intervals and not looseness:
        looseness = fit_warnings.failed_bootstrap()
    found = [
        fit_warnings.misfit(quality),
        looseness,
        None if (scales != 1).any() else _pull_of_strays(good, fit, entrant, stray_rng),
        *fit_warnings.from_diagnostics(fit),
    ]
    return Assessment(fit, kept, quality, intervals, [warning for warning in found if warning])


def _intervals(
    points: Array,
    fit: Ellipsoid,
    entrant: Entrant,
    replicates: int | None,
    rng: np.random.Generator,
) -> Intervals | None:
    if not has_own_intervals(fit):
        return bootstrap(points, fit, entrant, replicates, rng)
    own = own_intervals(fit, len(points))
    # The bootstrap adds equal noise to every column.
    if replicates is None or (column_scales(fit) != 1).any():
        return own
    resampled = bootstrap(points, fit, entrant, replicates, rng)
    return resampled.holding(own) if resampled else own


def kept_rows(fit: Ellipsoid, count: int) -> NDArray[np.bool_]:
    kept = np.ones(count, dtype=bool)
    kept[np.asarray(fit.diagnostics.get("rejected", ()), dtype=np.intp)] = False
    return kept


def _pull_of_strays(
    points: Array, fit: Ellipsoid, entrant: Entrant, rng: np.random.Generator
) -> FitWarning | None:
    """Far points matter only if the fit changes without them."""
    if len(points) < POINTS_TO_JUDGE_STRAYS * minimum_points(len(fit.semi_axes)):
        return None
    distances = np.abs(fit.signed_distance(points))
    strays = distances > STRAY_DEVIATIONS * robust_deviation(distances)
    if not strays.any():
        return None
    rest = points[~strays]
    without = entrant.attempt(rest[some_rows(len(rest), _MAX_REFIT_ROWS, rng)]).fit
    if without is None:
        return None
    return fit_warnings.outliers(int(strays.sum()), surface_error(fit, without))
