"""The default fitter, which is never far from the best whatever the points. See docs/auto.md.

It finds the points that form a shell, and fits them by eg. It then hands over to equations that
need no model of where the points lie, as far as the points refute eg's model.
"""

from collections.abc import Sequence

import numpy as np

from fitters.algebraic.scatter import monomial_scatter
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.errors import FitError, OptionError, PointsError
from fitters.methods.auto.correlation import serial_worth
from fitters.methods.auto.roundness import rounded
from fitters.methods.auto.rounds import Settled, settle, weighted_estimate
from fitters.methods.auto.uncertainty import standard_errors
from fitters.methods.auto.units import unit_scales
from fitters.methods.eg import RULES
from fitters.methods.eg.hypotheses import Coverage
from fitters.methods.eg.priors import DEFAULTS, PriorOptions, Priors, make_priors
from fitters.methods.shell.cloud import first_twins
from fitters.options import POSITIVE, Rule
from fitters.points import minimum_points
from fitters.registry import builtin


def _is_noise(value: object) -> bool:
    numbers = value.tolist() if isinstance(value, np.ndarray) else value
    return isinstance(numbers, list | tuple) and all(map(POSITIVE.accepts, numbers))


NOISE = Rule(
    lambda value: value is None or _is_noise(value),
    "a list of positive numbers, one for each coordinate",
)


@builtin("auto", rules=RULES | {"noise": NOISE}, implementation=lambda options: "Numba, NumPy")
def fit_auto(
    points: Array,
    *,
    noise: Sequence[float] | None = None,
    coverage: str = "auto",
    shape_scale: float = DEFAULTS.shape_scale,
    tau_scale: float = DEFAULTS.tau_scale,
    noise_scale: float = DEFAULTS.noise_scale,
    fitted_share: float = DEFAULTS.fitted_share,
    cap_edge: float = DEFAULTS.cap_edge,
) -> Ellipsoid:
    """The default: rejects outliers, needs no tuning, and says when the size is unknown."""
    p = points.shape[1]
    if noise is not None and len(noise) != p:
        raise OptionError(f"noise has {len(noise)} numbers, and the points {p} coordinates.")
    given = unit_scales(points) if noise is None else np.array(noise, dtype=float)
    scales = np.ones(p) if given is None else given / np.exp(np.log(given).mean())
    priors = make_priors(
        p, PriorOptions(shape_scale, tau_scale, noise_scale, fitted_share, cap_edge)
    )
    coverages = list(Coverage) if coverage == "auto" else [Coverage(coverage)]
    scaled = points / scales
    # A repeated row counts once, and shares the verdict on its first copy.
    distinct, copies = np.unique(first_twins(scaled), return_inverse=True)
    if len(distinct) < minimum_points(p):
        monomial_scatter(points)  # raises, naming the cause
    handover, weights, counts = _settled(scaled[distinct], priors, coverages)

    estimate = rounded(handover.estimate, priors)
    fit = estimate.surface
    # Drift along the rows hardly moves the best estimate, but it widens its errors.
    inliers = scaled[distinct[weights > 0.5]]
    worth = min(float(counts.sum()), serial_worth(inliers, fit))
    estimate = estimate._replace(deviations=estimate.deviations * np.sqrt(counts.sum() / worth))
    center_se, semi_axes_se = standard_errors(estimate, inliers, scales, worth - minimum_points(p))
    diagnostics = estimate.diagnostics | {
        "noise": estimate.frame.scale * estimate.noise,
        "center_se": center_se,
        "semi_axes_se": semi_axes_se,
        "rejected": np.flatnonzero(weights[copies] <= 0.5),
        "relied_on": "consistent" if handover.share > 0.5 else "eg",
        "handover": handover.share,
        "effective_points": worth,
        "column_scales": scales,
        "rescaled": noise is None and given is not None,
    }
    return Ellipsoid(scales * fit.center, scales[:, None] * fit.shape_matrix, diagnostics)


def _settled(points: Array, priors: Priors, coverages: list[Coverage]) -> Settled:
    try:
        return settle(points, priors, coverages)
    except (FitError, PointsError):  # what was kept determines no ellipsoid
        everything = np.ones(len(points))
        handover = weighted_estimate(points, everything, priors, coverages)
        return Settled(handover, everything, everything)
