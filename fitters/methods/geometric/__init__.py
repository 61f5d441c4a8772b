"""Orthogonal distance least squares (Gander, Golub and Strebel 1994; Ahn et al. 2001).

The sum of squared distances has local minima, so it is minimised from several direct fits.
On a small, noisy patch it may have none: it falls without end as the ellipsoid opens into a
paraboloid. That is reported as a failure, since any stopping point would be arbitrary.
"""

import math

from fitters.algebraic.scatter import monomial_scatter
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.errors import FailureReason, FitError
from fitters.methods.geometric.solver import UNBOUNDED, descents, lowest_minimum
from fitters.options import COUNT
from fitters.points import minimum_points
from fitters.registry import builtin


@builtin("geometric", rules={"max_iterations": COUNT})
def fit_geometric(points: Array, *, max_iterations: int = 1000) -> Ellipsoid:
    """Orthogonal distance least squares: the metrologist's standard."""
    n, p = points.shape
    frame, scatter, _ = monomial_scatter(points)
    found = descents(frame.coordinates(points), scatter, int(max_iterations), first_order=False)
    best = lowest_minimum(found)
    if best is None:
        raise _failure([descent.ending for descent in found], max_iterations)
    spare = n - minimum_points(p)
    diagnostics = {
        "iterations": sum(descent.steps for descent in found),
        "loss": best.loss * frame.scale * frame.scale,
        "noise": frame.scale * math.sqrt(best.loss / spare) if spare else math.nan,
    }
    return frame.ellipsoid(*best.axes, diagnostics)


def _failure(endings: list[int], max_iterations: int) -> FitError:
    if not endings or UNBOUNDED in endings:
        return FitError(
            FailureReason.DEGENERATE,
            "The distances keep falling as the ellipsoid grows without bound. Add points that "
            "cover more of the surface, use robust if there are outliers, or use a method that "
            "always gives an ellipsoid, such as eg.",
        )
    return FitError(
        FailureReason.NOT_CONVERGED,
        f"The fit had not settled after {max_iterations} iterations. "
        "Raise max_iterations, or use a direct method such as sod.",
    )
