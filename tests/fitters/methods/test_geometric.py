import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import fitters
from simulation import Scenario, simulate
from simulation.directions import random_rotation

GANDER = [(1, 7), (2, 6), (5, 8), (7, 7), (9, 5), (3, 7), (6, 2), (8, 4)]


def test_the_published_fit_of_gander_golub_and_strebel():
    fit = fitters.fit(GANDER, "geometric")
    assert_allclose(fit.center, [2.6996, 3.8160], atol=5e-5)
    assert_allclose(fit.semi_axes, [6.5187, 3.0319], atol=5e-5)
    assert fit.diagnostics.loss == pytest.approx(np.sum(fit.signed_distance(GANDER) ** 2))


@pytest.mark.parametrize(("p", "tau"), [(2, 0), (2, 2), (3, 0), (3, 2), (4, 0)])
def test_it_matches_a_general_solver_with_the_surface_points_as_unknowns(p, tau):
    sample = simulate(Scenario(p=p, n=10 * p, tau=tau, noise=0.005), seed=3)
    truth, lower = sample.truth, np.tril_indices(p)
    factor = np.linalg.cholesky(truth.shape_matrix @ truth.shape_matrix.T)
    units = np.linalg.solve(factor, (sample.surface - truth.center).T).T

    def residuals(x):
        shape = np.zeros((p, p))
        shape[lower] = x[p : -units.size]
        u = x[-units.size :].reshape(-1, p)
        lengths = np.linalg.norm(u, axis=1, keepdims=True)
        return np.c_[u / lengths @ shape.T + x[:p] - sample.points, lengths - 1].ravel()

    start = np.r_[truth.center, factor[lower], units.ravel()]
    reference = least_squares(residuals, start, method="lm", ftol=1e-13, xtol=1e-13)
    fit = fitters.fit(sample.points, "geometric")
    assert fit.diagnostics.loss == pytest.approx(2 * reference.cost, rel=1e-8)
    assert_allclose(fit.center, reference.x[:p], atol=1e-5)


@pytest.mark.parametrize("p", [2, 3, 6])
def test_it_reports_the_noise(p):
    sample = simulate(Scenario(p=p, n=3000, noise=0.005), seed=3)
    noise = fitters.fit(sample.points, "geometric").diagnostics.noise
    assert noise == pytest.approx(sample.sigma, rel=0.05)


@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
def test_it_follows_rotation_translation_and_unit(unit):
    points = simulate(Scenario(n=40, tau=2), seed=3).points
    turn = random_rotation(3, np.random.default_rng(0))
    fit = fitters.fit(points, "geometric")
    moved = fitters.fit(unit * (points @ turn.T + 1e4), "geometric")
    assert_allclose(moved.center / unit - 1e4, turn @ fit.center, atol=1e-6)
    assert_allclose(moved.semi_axes / unit, fit.semi_axes, rtol=1e-6)


def test_a_loss_with_no_minimum_is_a_named_failure():
    x = np.linspace(-1, 1, 30)
    with pytest.raises(fitters.FitError, match="without bound") as caught:
        fitters.fit(np.c_[x, np.sqrt(1 + x**2)], "geometric")
    assert caught.value.reason == "degenerate"


def test_running_out_of_iterations_is_a_named_failure():
    with pytest.raises(fitters.FitError, match="max_iterations") as caught:
        fitters.fit(GANDER, "geometric", max_iterations=2)
    assert caught.value.reason == "not_converged"
