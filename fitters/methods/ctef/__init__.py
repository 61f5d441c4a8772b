"""Cayley transform ellipsoid fitting (Melikechi and Dunson, arXiv:2304.10630).

Minimise Σ(‖A(a) R(s) (y - c)‖² - 1)² over a box of parameters, y being the points in their
principal frame. Every parameter in the box is an ellipsoid. The loss falls toward zero as an
ellipsoid grows, so the box, scaled by ``w`` and ``w_axis``, is what keeps the fit finite.
"""

from fitters.algebraic.scatter import monomial_scatter
from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.methods.ctef.auto_w import automatic_w, shipped_model
from fitters.methods.ctef.compiled_solver import solve_compiled
from fitters.methods.ctef.feasible import ACTIVE_BOUNDS
from fitters.methods.ctef.pilot import pilot_fit
from fitters.methods.ctef.scipy_solver import solve_scipy
from fitters.options import between, either, one_of
from fitters.registry import builtin

WEIGHT = between(1e-6, 1e6)


@builtin(
    "ctef",
    rules={
        "w": either(WEIGHT, one_of("auto")),
        "w_axis": WEIGHT,
        "solver": one_of("compiled", "scipy"),
    },
    implementation=lambda options: "NumPy, SciPy" if options.get("solver") == "scipy" else "Numba",
)
def fit_ctef(
    points: Array, *, w: float | str = "auto", w_axis: float = 10.0, solver: str = "compiled"
) -> Ellipsoid:
    """Cayley transform ellipsoid fitting: bounded least squares, always an ellipsoid."""
    frame, scatter, box = monomial_scatter(points)
    pilot_center, pilot_features = pilot_fit(scatter, box)
    w = automatic_w(pilot_features, shipped_model()) if w == "auto" else float(w)
    w_axis = float(w_axis)
    if solver == "compiled":
        solution = solve_compiled(scatter, box, pilot_center, w, w_axis)
    else:
        solution = solve_scipy(frame.coordinates(points), box, w, w_axis)
    diagnostics = {
        "iterations": solution.iterations,
        "converged": solution.converged,
        "loss": solution.loss,
        "w": w,
        "w_axis": w_axis,
        "active_bounds": ACTIVE_BOUNDS[solution.active],
    }
    return frame.ellipsoid(solution.center, solution.semi_axes, solution.rows, diagnostics)
