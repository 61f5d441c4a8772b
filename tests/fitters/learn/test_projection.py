import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA

from fitters.learn import EllipsoidProjection

ANGLES = np.arange(24) * np.pi / 12
# An ellipse with semi-axes 4 and 2 about (1, 1, 7), in the plane z = 7.
RING = np.column_stack([1 + 4 * np.cos(ANGLES), 1 + 2 * np.sin(ANGLES), np.full(24, 7.0)])


def test_radial_projection_in_closed_form():
    moved = EllipsoidProjection().fit(RING).transform([[9, 1, 0], [5, 3, 9], [1, 0.5, 7]])
    expected = [[5, 1, 7], [1 + 8**0.5, 1 + 2**0.5, 7], [1, -1, 7]]
    np.testing.assert_allclose(moved, expected, atol=1e-6)


def test_the_centre_goes_to_the_surface():
    projection = EllipsoidProjection().fit(RING)
    moved = projection.transform([projection.ellipsoid_.center])
    np.testing.assert_allclose(np.abs(moved - [1, 1, 7]), [[0, 2, 0]], atol=1e-6)


def test_nearest_projection_beats_a_dense_search():
    points = np.random.default_rng(0).normal(2, 3, (20, 3))
    projection = EllipsoidProjection(projection="nearest").fit(RING)
    surface = projection.ellipsoid_.surface_points(5000)
    searched = np.linalg.norm(points[:, None] - surface, axis=2).min(axis=1)
    found = np.linalg.norm(points - projection.transform(points), axis=1)
    assert np.all(found <= searched + 1e-9)
    np.testing.assert_allclose(found, searched, atol=0.02)


def test_component_coordinates_are_those_of_pca():
    points = np.random.default_rng(1).normal(size=(200, 6)) * [6, 5, 4, 3, 2, 1]
    original = EllipsoidProjection(components=[0, 2]).fit_transform(points)
    reduced = EllipsoidProjection(components=[0, 2], coordinates="components").fit_transform(points)
    np.testing.assert_allclose(reduced, PCA().fit(points).transform(original)[:, [0, 2]], atol=1e-9)


def test_data_frames_keep_their_column_names():
    frame = pd.DataFrame(RING, columns=["x", "y", "z"])
    projection = EllipsoidProjection().set_output(transform="pandas")
    assert list(projection.fit_transform(frame)) == ["x", "y", "z"]
    projection.set_params(coordinates="components")
    assert list(projection.fit_transform(frame)) == ["ellipsoidprojection0", "ellipsoidprojection1"]


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"projection": "closest"}, "'radial' or 'nearest'"),
        ({"options": 0.5}, "a dict"),
        ({"options": {"ww": 1}}, "Did you mean 'w'"),
        ({"method": "sodd"}, "Did you mean 'sod'"),
        ({"dimension": 3}, "span only 2"),
    ],
)
def test_bad_parameters_name_their_cause(parameters, cause):
    with pytest.raises(ValueError, match=cause):
        EllipsoidProjection(**parameters).fit(RING)
