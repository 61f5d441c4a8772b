import numpy as np
import pytest

from fitters import Ellipsoid, shape_error, surface_error
from fitters.measures import volume_ratio
from simulation.directions import random_rotation, uniform_directions

TRUTH = Ellipsoid([1, 2, 3], np.diag([4.0, 2.0, 1.0]))  # its mean radius is 2


def test_a_shift_counts_by_its_length():
    moved = Ellipsoid([4, 6, 3], TRUTH.shape_matrix)
    assert surface_error(moved, TRUTH) == pytest.approx(5 / 2)
    assert volume_ratio(moved, TRUTH) == pytest.approx(1)


@pytest.mark.parametrize("p", [2, 3, 10])
@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
def test_concentric_spheres(p, unit):
    fit, truth = (Ellipsoid(np.zeros(p), radius * unit * np.eye(p)) for radius in (6, 4))
    assert surface_error(fit, truth) == pytest.approx(0.5)
    assert volume_ratio(fit, truth) == pytest.approx(1.5**p)


def test_a_dot_at_the_centre_has_the_right_shape_and_scores_badly():
    dot = Ellipsoid(TRUTH.center, 1e-9 * TRUTH.shape_matrix)
    assert shape_error(dot, TRUTH) < 1e-12
    assert surface_error(dot, TRUTH) == pytest.approx(np.sqrt((16 + 4 + 1) / 3) / 2)
    assert volume_ratio(dot, TRUTH) / 1e-27 == pytest.approx(1)


def test_turning_the_ellipsoid_counts_but_turning_its_parameters_does_not():
    turn = random_rotation(3, np.random.default_rng(1000))
    assert surface_error(Ellipsoid(TRUTH.center, TRUTH.shape_matrix @ turn), TRUTH) < 1e-12
    swapped = Ellipsoid(TRUTH.center, np.diag([2.0, 4.0, 1.0]))
    assert surface_error(swapped, TRUTH) == pytest.approx(np.sqrt(8 / 3) / 2)


def test_it_is_the_rms_distance_between_corresponding_points():
    symmetric = np.array([[3, 0.5, -0.2], [0.5, 2.5, 0.3], [-0.2, 0.3, 1.2]])
    fit = Ellipsoid([1.3, 2, 2.6], symmetric)
    units = uniform_directions(100_000, 3, np.random.default_rng(1000))
    gaps = (units @ symmetric + fit.center) - (units @ TRUTH.shape_matrix + TRUTH.center)
    expected = np.sqrt(np.square(gaps).sum(axis=1).mean()) / 2
    assert surface_error(fit, TRUTH) == pytest.approx(expected, rel=0.005)
