"""The Ellipsoid-Gaussian marginal likelihood (Song and Dunson, arXiv:2201.08502), with weak priors.

A point is Λη + c + ε, with η von Mises-Fisher on the unit sphere and ε isotropic Gaussian noise.
Integrating η out gives a likelihood that, unlike a sum of residuals, charges an ellipsoid for
the surface that no point is near. So the fit stays finite without bounds. See docs/eg.md.
"""

from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.methods.eg.modes import weighted_modes
from fitters.methods.eg.posterior import Problem
from fitters.methods.eg.priors import even_head_start, make_priors
from fitters.methods.eg.result import blended_fit, exact_fit
from fitters.methods.eg.start import direct_start
from fitters.numerics.scatter import monomial_scatter
from fitters.options import Rule, is_number
from fitters.registry import builtin

SCALE = Rule(lambda value: is_number(value) and 1e-3 <= value <= 1e3, "a number from 0.001 to 1000")
SHARE = Rule(lambda value: is_number(value) and 0 <= value < 1, "a number from 0 to below 1")


@builtin(
    "eg",
    rules={
        "shape_scale": SCALE,
        "tau_scale": SCALE,
        "even_coverage": SHARE,
        "noise_scale": SCALE,
        "fitted_share": SHARE,
    },
)
def fit_eg(
    points: Array,
    *,
    shape_scale: float = 0.45,
    tau_scale: float = 4.0,
    even_coverage: float = 0.3,
    noise_scale: float = 0.15,
    fitted_share: float = 0.7,
) -> Ellipsoid:
    """Ellipsoid-Gaussian likelihood: no tuning, always an ellipsoid, with standard errors."""
    n, p = points.shape
    frame, scatter, _ = monomial_scatter(points)
    priors = make_priors(
        p,
        shape_scale=shape_scale,
        tau_scale=tau_scale,
        noise_scale=noise_scale,
        fitted_share=fitted_share,
    )
    leaning = Problem(points, 1.0, frame, priors)
    start = direct_start(scatter, p)
    if start.exact:
        return exact_fit(start, leaning)
    even = leaning._replace(priors=priors.with_even_coverage())
    modes = weighted_modes(leaning, even, start, even_head_start(even_coverage, priors, n, p))
    return blended_fit(modes, frame)
