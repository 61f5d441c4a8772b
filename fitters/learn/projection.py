"""Projection onto a fitted ellipsoid, as a scikit-learn transformer."""

from collections.abc import Mapping, Sized
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from fitters.arrays import Array
from fitters.ellipsoid import Ellipsoid
from fitters.geometry.sphere import unit_coordinates
from fitters.options import OPTIONS, one_of
from fitters.subspace import Components, fit_subspace, principal_components

_RULES = {
    "options": OPTIONS,
    "projection": one_of("radial", "nearest"),
    "coordinates": one_of("original", "components"),
}


class EllipsoidProjection(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Fit an ellipsoid on principal components, and move each sample onto its surface.

    Parameters
    ----------
    dimension : the ellipsoid's number of axes, k. None is as many as ``components`` names, or
        else 3, or 2 for samples in a plane.
    components : None for the first k, their indices from 0, or "search", as in ``fit_subspace``.
    method, options : the fitter's name, and a dict of its options.
    projection : "radial" moves along the ray from the centre, as the paper does, and "nearest"
        to the closest point of the surface.
    coordinates : "original" returns the p input features, and "components" the k coordinates
        along the principal components, which reduces the dimension.

    Attributes
    ----------
    ellipsoid_ : the fit, in the input's coordinates.
    mean_, components_ : the samples' mean, and the k × p principal components that were used.
    """

    def __init__(
        self,
        dimension: int | None = None,
        *,
        components: Components = None,
        method: str = "ctef",
        options: Mapping[str, Any] | None = None,
        projection: str = "radial",
        coordinates: str = "original",
    ) -> None:
        self.dimension = dimension
        self.components = components
        self.method = method
        self.options = options
        self.projection = projection
        self.coordinates = coordinates

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        for name, rule in _RULES.items():
            rule.check(f"The '{name}' parameter of {type(self).__name__}", getattr(self, name))
        points = validate_data(
            self, X, dtype=np.float64, ensure_min_samples=2, ensure_min_features=2
        )
        principal = principal_components(points)
        k = self._dimension(principal.rank)
        self.ellipsoid_ = fit_subspace(
            points, k, self.method, components=self.components, **(self.options or {})
        )
        self.mean_ = principal.mean
        self.components_ = principal.directions.T[list(self.ellipsoid_.diagnostics["components"])]
        return self

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        points = validate_data(self, X, dtype=np.float64, reset=False)
        if self.projection == "radial":
            moved = radial_projection(self.ellipsoid_, points)
        else:
            moved = self.ellipsoid_.nearest_points(points)
        if self.coordinates == "original":
            return moved
        return (moved - self.mean_) @ self.components_.T

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> np.ndarray:
        names = super().get_feature_names_out(input_features)
        if self.coordinates == "original":
            return names
        prefix = type(self).__name__.lower()
        return np.array([f"{prefix}{i}" for i in range(len(self.components_))], dtype=object)

    def _dimension(self, rank: int) -> int:
        if self.dimension is not None:
            return self.dimension
        if isinstance(self.components, Sized) and not isinstance(self.components, str):
            return len(self.components)
        return 3 if rank >= 3 else 2


def radial_projection(ellipsoid: Ellipsoid, points: Array) -> Array:
    """Where the ray from the centre through each point, seen in the ellipsoid's plane, meets it.

    The centre itself goes to the end of the shortest axis.
    """
    rays = unit_coordinates(ellipsoid, points)
    rays[~rays.any(axis=1), -1] = 1.0
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    return rays @ (ellipsoid.directions * ellipsoid.semi_axes).T + ellipsoid.center
