import numpy as np
import pytest
from numpy.testing import assert_allclose

import fitters
from simulation import Scenario, simulate


@pytest.mark.parametrize("p", [2, 3, 10])
def test_it_is_the_sphere_at_the_mean_through_the_mean_distance(p):
    points = simulate(Scenario(p=p, n=100, tau=3), seed=1000).points
    fit, mean = fitters.fit(points, "centroid"), points.mean(axis=0)
    assert_allclose(fit.center, mean)
    assert_allclose(fit.semi_axes, np.linalg.norm(points - mean, axis=1).mean())


def test_unusable_points_are_named():
    with pytest.raises(fitters.PointsError, match="identical"):
        fitters.fit(np.ones((20, 3)), "centroid")
