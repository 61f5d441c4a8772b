"""A fitter with its options, as one thing that can be run again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import fitters
from fitters import Ellipsoid, FailureReason, FitError, PointsError
from fitters.arrays import Array
from fitters.errors import OptionError
from fitters.subspace import Components, fit_subspace


@dataclass(frozen=True)
class Method:
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    dimension: int | None = None
    components: Components = None

    def fit(self, points: Array) -> Ellipsoid:
        try:
            if self.dimension is None:
                return fitters.fit(points, self.name, **self.options)
            return fit_subspace(
                points, self.dimension, self.name, components=self.components, **self.options
            )
        except (FitError, PointsError, OptionError):
            raise
        except Exception as error:
            if fitters.registry.lookup(self.name).trusted:
                raise
            message = f"Fitter '{self.name}' raised {error!r}. `check` helps to find out why."
            raise FitError(FailureReason.INVALID_RESULT, message) from error

    def try_fit(self, points: Array) -> Ellipsoid | None:
        try:
            return self.fit(points)
        except (FitError, PointsError):
            return None

    def settled(self, fit: Ellipsoid) -> Self:
        """The method that keeps this fit's components, and does not search again."""
        return replace(self, components=fit.diagnostics["components"]) if self.dimension else self
