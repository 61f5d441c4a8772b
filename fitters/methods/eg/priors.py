"""The priors, as penalties on the log likelihood. None changes with rotation, position or unit.

Shape and coverage each cost (d/2)·log(1 + ‖x‖²/width) for d numbers x. That is a normal prior
near zero, and far from zero one under which every order of magnitude is as likely as the next.
So weak data are pulled toward a sphere and toward even coverage, and clear data are left alone.

The third penalty stands in for integrating over the ellipsoid's K parameters. Each is known to
about σ, or to a share of the ellipsoid's size if that is less, and the posterior's mass is its
height times those widths. Without it the mode would shrink σ as though no parameter were fitted.
"""

import math
from typing import NamedTuple

from fitters.arrays import Array
from fitters.methods.eg.saddlepoint import Model
from fitters.numerics.compiled import kernel
from fitters.points import minimum_points

# "Even" coverage still allows each coordinate of τμ this standard deviation.
EVEN_DEVIATION = 0.1


class Priors(NamedTuple):
    shape_width: float
    tau_power: float
    tau_width: float
    fitted: float  # how many parameters the third penalty counts
    noise_scale: float

    def with_even_coverage(self) -> "Priors":
        # So high a power makes the penalty a normal prior.
        return self._replace(tau_power=1e4, tau_width=1e4 * EVEN_DEVIATION**2)


def make_priors(
    p: int, *, shape_scale: float, tau_scale: float, noise_scale: float, fitted_share: float
) -> Priors:
    return Priors(
        shape_width=float(shape_scale) ** 2 * 5.0 / (p + 2),
        tau_power=float(p),
        tau_width=float(tau_scale) ** 2 * p / 3.0,
        fitted=float(fitted_share) * minimum_points(p),
        noise_scale=float(noise_scale),
    )


def even_head_start(even_coverage: float, priors: Priors, n: int, p: int) -> float:
    """The log odds of even coverage before the losses: the prior's, and Occam's factor for τμ."""
    if even_coverage == 0:
        return -math.inf
    information = n / p  # about each coordinate of τμ, near zero
    leaning = math.log1p(information * priors.tau_width / priors.tau_power)
    occam = 0.5 * p * (leaning - math.log1p(information * EVEN_DEVIATION**2))
    return math.log(even_coverage / (1.0 - even_coverage)) + occam


@kernel
def add_penalties(model: Model, priors: Priors, slopes: Array) -> float:
    """The penalties' sum. Adds their derivatives to ``slopes``, as in ``log_integrals``."""
    a, m, s = model
    p = len(a)
    log_size = spread = tau_squared = 0.0
    for j in range(p):
        log_size += math.log(a[j]) / p
        tau_squared += m[j] * m[j]
    for j in range(p):
        spread += (math.log(a[j]) - log_size) ** 2
    shape_power = 0.5 * p * (p + 1) - 1.0
    saturation = s * math.exp(-2.0 * log_size) / priors.noise_scale**2

    by_log_size = -priors.fitted * saturation / (1.0 + saturation)
    for j in range(p):
        by_spread = shape_power * (math.log(a[j]) - log_size) / (priors.shape_width + spread)
        slopes[j, j] += (by_spread + by_log_size / p) / a[j]
        slopes[p + 1, j] += priors.tau_power * m[j] / (priors.tau_width + tau_squared)
    slopes[p + 2, 0] -= 0.5 * priors.fitted / (1.0 + saturation)
    return 0.5 * (
        shape_power * math.log1p(spread / priors.shape_width)
        + priors.tau_power * math.log1p(tau_squared / priors.tau_width)
        + priors.fitted * math.log((1.0 + saturation) / s)
    )
