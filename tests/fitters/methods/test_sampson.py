import numpy as np
import pytest
from scipy.optimize import least_squares

import fitters
from simulation import Scenario, simulate


def sampson_distances(points, center, factor):
    units = (points - center) @ factor
    return (np.square(units).sum(axis=1) - 1) / np.linalg.norm(2 * units @ factor.T, axis=1)


def least_loss(points, start):
    """The nearest minimum over the 3-D quadrics with Q = LLᵀ, which include the paraboloids."""

    def residuals(x):
        root, linear = x[:9].reshape(3, 3), x[9:12]
        half = points @ root @ root.T
        values = ((half + linear) * points).sum(axis=1) + x[12]
        return values / np.linalg.norm(2 * half + linear, axis=1)

    quadratic, linear, constant = start.to_quadric()
    scale = np.trace(quadratic)
    root = np.linalg.cholesky(quadratic / scale)
    start = np.r_[root.ravel(), linear / scale, constant / scale]
    return 2 * least_squares(residuals, start, max_nfev=100).cost


@pytest.mark.parametrize(("p", "tau"), [(2, 0), (2, 2), (3, 0), (3, 2), (5, 0)])
def test_it_matches_a_general_solver_on_the_same_cost(p, tau):
    sample = simulate(Scenario(p=p, n=20 * p, tau=tau, noise=0.015), seed=1000)
    lower, shape = np.tril_indices(p), sample.truth.shape_matrix

    def parts(x):
        factor = np.zeros((p, p))
        factor[lower] = x[p:]
        return x[:p], factor

    start = np.r_[sample.truth.center, np.linalg.cholesky(np.linalg.inv(shape @ shape.T))[lower]]
    reference = least_squares(
        lambda x: sampson_distances(sample.points, *parts(x)), start, ftol=1e-14, xtol=1e-14
    )
    center, factor = parts(reference.x)
    fit = fitters.fit(sample.points, "sampson")
    assert fit.diagnostics.converged and not fit.diagnostics.active_bounds
    assert fit.diagnostics.loss == pytest.approx(2 * reference.cost, rel=1e-8)
    assert fitters.surface_error(fit, fitters.Ellipsoid(center, np.linalg.inv(factor.T))) < 1e-5


@pytest.mark.parametrize("p", [2, 3, 5])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_hyperboloid_gets_an_ellipsoid_that_follows_it(p, noise):
    rng = np.random.default_rng(1000)
    base = rng.uniform(-1, 1, (100, p - 1))
    points = np.c_[base, np.sqrt(1 + np.square(base).sum(axis=1))] + rng.normal(0, noise, (100, p))
    fit = fitters.fit(points, "sampson")
    assert not fit.diagnostics.converged and fit.diagnostics.active_bounds == ("size",)
    assert np.std(fit.signed_distance(points)) < 0.03


@pytest.mark.parametrize("p", [2, 3])
def test_short_noisy_arcs_always_get_an_ellipsoid(p):
    unbounded = 0
    for trial in range(60):
        sample = simulate(Scenario(p=p, n=30, cap_angle=40), seed=1000, trial=trial)
        fit = fitters.fit(sample.points, "sampson")
        assert np.sqrt(np.mean(fit.signed_distance(sample.points) ** 2)) < 2 * sample.sigma
        unbounded += not fit.diagnostics.converged
    assert unbounded > 0  # or the arcs were too easy to show anything


def test_it_does_not_stop_where_it_first_meets_the_paraboloids():
    for trial in range(10):
        points = simulate(Scenario(n=30, cap_angle=40), seed=1000, trial=trial).points
        fit = fitters.fit(points - points.mean(axis=0), "sampson")
        assert fit.diagnostics.loss < 1.02 * least_loss(points - points.mean(axis=0), fit)


def test_running_out_of_iterations_is_reported_with_the_ellipsoid():
    points = simulate(Scenario(n=50, tau=2), seed=1000).points
    early, late = (fitters.fit(points, "sampson", max_iterations=count) for count in (1, 200))
    assert not early.diagnostics.converged
    assert early.diagnostics.loss > late.diagnostics.loss
