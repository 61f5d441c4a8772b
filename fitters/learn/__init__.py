"""Ellipsoid fitting as scikit-learn estimators. ``import fitters`` does not load this package."""

from fitters.learn.clustering import EllipsoidClustering
from fitters.learn.projection import EllipsoidProjection

__all__ = ["EllipsoidClustering", "EllipsoidProjection"]
