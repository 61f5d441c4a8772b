"""The one result type of every fitter."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fitters.arrays import Array
from fitters.errors import EllipsoidError


class Diagnostics(dict[str, Any]):
    """What a fitter reports about its work. Entries read as keys or as attributes."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"No diagnostic '{name}'. This fit has: {list(self)}.") from None


class Ellipsoid:
    """The surface ``shape_matrix @ η + center`` over unit vectors η.

    ``shape_matrix`` is p × k with k ≤ p; a k below p is an ellipsoid lying in a subspace.
    Instances are immutable, and always finite, real and of full rank.
    """

    __slots__ = ("_center", "_diagnostics", "_directions", "_semi_axes", "_shape_matrix")

    def __init__(
        self,
        center: ArrayLike,
        shape_matrix: ArrayLike,
        diagnostics: Mapping[str, Any] | None = None,
    ) -> None:
        center = _finite_real(center, "center")
        shape = _finite_real(shape_matrix, "shape_matrix")
        if (
            center.ndim != 1
            or shape.ndim != 2
            or not 1 <= shape.shape[1] <= len(shape) == len(center)
        ):
            raise EllipsoidError(
                "center must have shape (p,) and shape_matrix (p, k) with k ≤ p, "
                f"not {center.shape} and {shape.shape}."
            )
        directions, semi_axes, _ = np.linalg.svd(shape, full_matrices=False)
        if not semi_axes[-1] > 1e-14 * semi_axes[0]:
            raise EllipsoidError("shape_matrix is singular: a semi-axis has no length.")
        # An axis has no sign; making its largest entry positive gives one answer everywhere.
        largest = np.abs(directions).argmax(axis=0)
        directions *= np.sign(directions[largest, np.arange(len(semi_axes))])
        self._store(center, semi_axes, directions, shape, diagnostics or {})

    @classmethod
    def _from_checked(
        cls, parts: tuple[Array, Array, Array, Array], diagnostics: Mapping[str, Any]
    ) -> Self:
        """Skip validation, which would take longer than a compiled fit."""
        ellipsoid = cls.__new__(cls)
        ellipsoid._store(*parts, diagnostics)
        return ellipsoid

    def _store(
        self,
        center: Array,
        semi_axes: Array,
        directions: Array,
        shape_matrix: Array,
        diagnostics: Mapping[str, Any],
    ) -> None:
        for array in (center, semi_axes, directions, shape_matrix):
            array.setflags(False)
        self._center = center
        self._semi_axes = semi_axes
        self._directions = directions
        self._shape_matrix = shape_matrix
        self._diagnostics = Diagnostics(diagnostics)

    @property
    def center(self) -> Array:
        """Shape (p,)."""
        return self._center

    @property
    def semi_axes(self) -> Array:
        """Shape (k,), longest first."""
        return self._semi_axes

    @property
    def directions(self) -> Array:
        """Shape (p, k): a unit column for each semi-axis."""
        return self._directions

    @property
    def shape_matrix(self) -> Array:
        """Shape (p, k): maps the unit sphere to the centred surface."""
        return self._shape_matrix

    @property
    def diagnostics(self) -> Diagnostics:
        """Iterations, loss and whatever else the fitter reports."""
        return self._diagnostics

    @property
    def axis_ratio(self) -> float:
        """The longest semi-axis over the shortest."""
        return float(self._semi_axes[0] / self._semi_axes[-1])

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self._center, self._semi_axes, self._directions, self._shape_matrix)
        return type(self)._from_checked, (parts, dict(self._diagnostics))

    def __repr__(self) -> str:
        center, semi_axes = (
            np.array2string(values, precision=6, separator=", ")
            for values in (self._center, self._semi_axes)
        )
        return f"Ellipsoid(center={center}, semi_axes={semi_axes})"


def _finite_real(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(values)
        real = np.array(array.real, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise EllipsoidError(f"{name} must be an array of numbers.") from None
    if np.iscomplexobj(array) and array.imag.any():
        raise EllipsoidError(f"{name} has complex entries.")
    if not np.isfinite(real).all():
        raise EllipsoidError(f"{name} has NaN or infinite entries.")
    return real
