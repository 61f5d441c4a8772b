import numpy as np
import pytest
from scipy.linalg import eig

import fitters
from simulation import Scenario, simulate


def literal_fit(points, rounds):
    """Kanatani's formulas, a point at a time. M⁻ depends on the basis, so it is the fitter's."""
    n, p = points.shape
    forms = []  # each monomial is (x, 1)ᵀA(x, 1)
    for i, j in zip(*np.triu_indices(p + 1), strict=True):
        form = np.zeros((p + 1, p + 1))
        form[i, j] = np.sqrt(2) if i < j < p else 1
        forms.append((form + form.T) / 2)
    forms, padded = np.array(forms), np.c_[points, np.ones(n)]
    xis = [forms @ x @ x for x in padded]
    covariances = [4 * (forms[:, :p] @ x) @ (forms[:, :p] @ x).T for x in padded]
    e, weights = np.trace(forms[:, :p, :p], axis1=1, axis2=2), np.ones(n)
    for _ in range(rounds):
        m = sum(w * np.outer(xi, xi) for w, xi in zip(weights, xis, strict=True)) / n
        u, values, _ = np.linalg.svd(m)
        inverse = u[:, :-1] @ np.diag(1 / values[:-1]) @ u[:, :-1].T
        normal = np.zeros_like(m)
        for w, xi, v in zip(weights, xis, covariances, strict=True):
            first, second = np.outer(xi, e), v @ inverse @ np.outer(xi, xi)
            normal += w * (v + first + first.T) / n
            normal -= w**2 * ((xi @ inverse @ xi) * v + second + second.T) / n**2
        values, vectors = eig(m, normal)
        theta = vectors[:, abs(values).argmin()].real
        weights = np.array([1 / (theta @ v @ theta) for v in covariances])
    form = np.tensordot(theta, forms, 1)
    return fitters.Ellipsoid.from_quadric(form[:p, :p], 2 * form[:p, p], form[p, p])


@pytest.mark.parametrize("p", [2, 3, 5])
@pytest.mark.parametrize(
    ("name", "rounds", "tolerance"), [("hyperls", 1, 1e-9), ("hyper_renormalisation", 20, 1e-6)]
)
def test_they_match_the_published_formulas(p, name, rounds, tolerance):
    points = simulate(Scenario(p=p, n=12 * p, tau=1, noise=0.015), seed=1000).points
    points = points - points.mean(axis=0)
    points /= np.sqrt(np.square(points).sum(axis=1).mean())
    assert fitters.surface_error(fitters.fit(points, name), literal_fit(points, rounds)) < tolerance


def test_hyperls_has_less_bias_than_taubin():
    angles = np.linspace(0, np.pi, 30)
    arc = np.c_[2 * np.cos(angles), np.sin(angles)]
    # Opposite pairs cancel the error of first order, which would hide the bias.
    noises = np.random.default_rng(1000).normal(0, 0.02, (500, *arc.shape))

    def bias(name):
        fits = [fitters.fit(arc + noise, name).to_quadric() for noise in (*noises, *-noises)]
        thetas = np.array([np.r_[q.ravel(), b, e] for q, b, e in fits])
        mean = (thetas / np.linalg.norm(thetas, axis=1, keepdims=True)).mean(axis=0)
        truth = np.array([0.25, 0, 0, 1, 0, 0, -1])
        return np.linalg.norm(mean / np.linalg.norm(mean) - truth / np.linalg.norm(truth))

    assert bias("hyperls") < bias("taubin") / 2


@pytest.mark.parametrize(
    "values",
    [
        {"axis_ratio": 10},
        {"axis_ratio": 20, "noise": 0.005},
        {"noise": 0.1},
        {"p": 2, "noise": 0.1},
    ],
)
def test_it_settles_when_points_lie_near_the_centre(values):
    for trial in range(10):
        sample = simulate(Scenario(n=300, **values), seed=1001, trial=trial)
        fit = fitters.fit(sample.points, "hyper_renormalisation")
        assert fit.diagnostics.iterations < 30
        assert fitters.surface_error(fit, sample.truth) < 10 * sample.sigma


def test_exact_points_on_a_short_arc_need_no_weights():
    for trial in range(20):
        sample = simulate(Scenario(p=2, n=6, cap_angle=15, noise=0), seed=1000, trial=trial)
        fit = fitters.fit(sample.points, "hyper_renormalisation")
        assert fit.diagnostics.iterations == 0
        assert fitters.surface_error(fit, sample.truth) < 1e-2


def test_running_out_of_iterations_is_a_named_failure():
    points = simulate(Scenario(n=50), seed=1000).points
    with pytest.raises(fitters.FitError, match="max_iterations") as caught:
        fitters.fit(points, "hyper_renormalisation", max_iterations=1)
    assert caught.value.reason == "not_converged"
