"""What the paper's seven methods promise, on seeded random problems."""

import numpy as np
import pytest

import fitters
from simulation import Scenario, simulate
from simulation.directions import random_rotation

METHODS = {
    **{name: (name, {}) for name in ["ctef", "sod", "fc", "book", "taubin", "hes", "cadmm"]},
    "ctef-scipy": ("ctef", {"solver": "scipy"}),
}


@pytest.fixture(params=METHODS)
def method(request):
    name, options = METHODS[request.param]

    def fit(points):
        return fitters.fit(points, name, **options)

    fit.name = name
    return fit


def assert_same(fit, center, shape_matrix, tolerance):
    size = np.linalg.norm(shape_matrix, 2)
    assert np.linalg.norm(fit.center - center) < tolerance * size
    expected = shape_matrix @ shape_matrix.T
    assert np.linalg.norm(fit.shape_matrix @ fit.shape_matrix.T - expected) < tolerance * size**2


def easy_points(p, trial):
    return simulate(Scenario(p=p, n=20 * p, tau=1, axis_ratio=1.8), seed=5, trial=trial).points


@pytest.mark.parametrize("p", [2, 3, 5, 10])
@pytest.mark.parametrize("tau", [0, 3])
def test_exact_points_give_back_their_ellipsoid(method, p, tau):
    ratio = {2: 4, 3: 1.99, 5: 1.64, 10: 1.38}[p] if method.name == "hes" else 4
    for trial in range(3):
        scenario = Scenario(p=p, n=2 * p * (p + 3), tau=tau, noise=0, axis_ratio=ratio)
        sample = simulate(scenario, seed=5, trial=trial)
        assert_same(method(sample.points), sample.truth.center, sample.truth.shape_matrix, 1e-7)


@pytest.mark.parametrize("name", ["ctef", "sod", "fc", "book", "taubin", "cadmm"])
@pytest.mark.parametrize("p", [2, 3])
def test_needles_are_recovered(name, p):
    for trial in range(10):
        sample = simulate(Scenario(p=p, n=40, noise=0, axis_ratio=1000), seed=5, trial=trial)
        assert fitters.shape_error(fitters.fit(sample.points, name), sample.truth) < 1e-6


def test_hes_cannot_reach_a_flat_ellipsoid_until_eta_grows():
    sample = simulate(Scenario(n=50, noise=0), seed=5)
    truth = fitters.Ellipsoid(np.zeros(3), np.diag([4.0, 4.0, 1.0]))
    points = np.linalg.solve(sample.truth.shape_matrix, (sample.points - sample.truth.center).T).T
    points = points @ truth.shape_matrix
    assert fitters.shape_error(fitters.fit(points, "hes"), truth) > 0.1
    assert fitters.shape_error(fitters.fit(points, "hes", eta=np.inf), truth) < 1e-8


@pytest.mark.parametrize("p", [2, 3, 5])
def test_fits_follow_rotation_and_translation(method, p):
    rng = np.random.default_rng(p)
    for trial in range(4):
        points = easy_points(p, trial)
        turn, shift = random_rotation(p, rng), rng.normal(0, 50, p)
        fit = method(points)
        moved = method(points @ turn.T + shift)
        assert_same(moved, turn @ fit.center + shift, turn @ fit.shape_matrix, 1e-6)


@pytest.mark.parametrize("unit", [1e-150, 1e-9, 1e-3, 1e9, 1e150])
def test_the_unit_does_not_matter(method, unit):
    points = easy_points(3, 0)
    fit, scaled = method(points), method(points * unit)
    assert_same(fit, scaled.center / unit, scaled.shape_matrix / unit, 1e-7)


def test_a_large_offset_does_not_matter(method):
    points = easy_points(3, 1)
    fit = method(points)
    assert_same(method(points + 1e6), fit.center + 1e6, fit.shape_matrix, 1e-7)


@pytest.mark.parametrize("kind", [np.int16, np.uint16, np.int64, np.float32, list])
def test_any_number_type_gives_the_float_result(method, kind):
    points = np.round(500 * easy_points(3, 2))
    points -= points.min(axis=0)
    fit = method(points)
    converted = method(points.astype(int).tolist() if kind is list else points.astype(kind))
    np.testing.assert_array_equal(converted.center, fit.center)
    np.testing.assert_array_equal(converted.shape_matrix, fit.shape_matrix)


def test_input_is_left_alone_whatever_its_layout(method):
    points = easy_points(3, 3)
    original = points.copy()
    fit = method(points)
    np.testing.assert_array_equal(points, original)
    assert points.flags.writeable
    np.testing.assert_array_equal(method(np.asfortranarray(points)).center, fit.center)


def test_many_points_are_summed_like_few(method):
    """Repeating every point changes no minimum, but does cross the blocks of the summation."""
    points = simulate(Scenario(n=100, noise=1e-3, axis_ratio=1.5), seed=5).points
    fit = method(points)
    assert_same(method(np.tile(points, (7, 1))), fit.center, fit.shape_matrix, 1e-6)


def test_nothing_but_a_true_ellipsoid_is_returned(method):
    rng = np.random.default_rng(7)
    returned = 0
    for trial in range(24):
        p = 2 + trial % 3
        points = rng.standard_normal((p * (p + 3) // 2 + trial, p))
        if trial % 4 == 1:  # a hyperboloid
            points[:, 0] = np.sqrt(1 + np.sum(points[:, 1:] ** 2, axis=1))
        if trial % 4 == 2:  # a paraboloid
            points[:, 0] = np.sum(points[:, 1:] ** 2, axis=1)
        if trial % 4 == 3:
            points /= np.linalg.norm(points, axis=1, keepdims=True)
        try:
            fit = method(points)
        except fitters.FitError as error:
            assert method.name not in ("ctef", "hes"), error
            continue
        returned += 1
        assert np.isfinite(fit.center).all()
        assert np.isfinite(fit.semi_axes).all() and fit.semi_axes[-1] > 0
        assert (np.diff(fit.semi_axes) <= 0).all()
        np.testing.assert_allclose(fit.directions.T @ fit.directions, np.eye(p), atol=1e-10)
        np.testing.assert_allclose(fit.shape_matrix, fit.directions * fit.semi_axes)
    assert returned >= 6
