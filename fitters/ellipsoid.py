"""The one result type of every fitter."""

import json
import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fitters.arrays import Array
from fitters.errors import EllipsoidError, PointsError
from fitters.geometry import nearest, planar, quadric, records, surface
from fitters.options import COUNT, POSITIVE
from fitters.points import as_float_array

Pair = tuple[float, float]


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
            array.setflags(False)  # type: ignore[call-arg]  # quicker than the keyword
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

    @property
    def volume(self) -> float:
        """The k-dimensional volume enclosed: the area, for an ellipse."""
        return surface.enclosed_volume(self._semi_axes)

    def nearest_points(self, points: ArrayLike) -> Array:
        """The surface point nearest to each point; one of them, where several tie."""
        array = self._checked_points(points)
        return self._project(array)[0].reshape(array.shape)

    def signed_distance(self, points: ArrayLike) -> Array:
        """Each point's distance from the surface, negative inside.

        For k < p, a point is inside when its projection onto the ellipsoid's plane is.
        """
        array = self._checked_points(points)
        return self._project(array)[1].reshape(array.shape[:-1])[()]

    def calibration_matrix(self, radius: float = 1.0) -> Array:
        """The symmetric p × p matrix that maps the centred surface to a sphere, unrotated.

        For k < p it has rank k, and drops whatever lies off the ellipsoid's plane.
        """
        POSITIVE.check("radius", radius)
        matrix = (self._directions * (radius / self._semi_axes)) @ self._directions.T
        return 0.5 * (matrix + matrix.T)

    def to_sphere(self, points: ArrayLike, radius: float = 1.0) -> Array:
        """``(points - center) @ calibration_matrix(radius)``."""
        return (self._checked_points(points) - self._center) @ self.calibration_matrix(radius)

    def surface_points(self, count: int, *, seed: int | np.random.Generator | None = 0) -> Array:
        """Random points, count × p, uniform by area. The same seed gives the same points."""
        COUNT.check("count", count)
        local = surface.uniform_on_surface(self._semi_axes, int(count), np.random.default_rng(seed))
        return local @ self._directions.T + self._center

    def to_quadric(self) -> tuple[Array, Array, float]:
        """Q, b and e of xᵀQx + bᵀx + e = 0, which is -1 at the centre. Needs k = p."""
        return quadric.coefficients(self._center, self._semi_axes, self._directions)

    @classmethod
    def from_quadric(cls, quadratic: ArrayLike, linear: ArrayLike, constant: float) -> Self:
        """The ellipsoid xᵀQx + bᵀx + e = 0. Q need not be symmetric."""
        named = {"quadratic": quadratic, "linear": linear, "constant": constant}
        return cls(*quadric.center_and_shape(*map(_finite_real, named.values(), named)))

    def to_dict(self) -> dict[str, Any]:
        """The arrays and diagnostics, in plain Python types."""
        names = ("center", "semi_axes", "directions", "shape_matrix", "diagnostics")
        return {name: records.plain(getattr(self, name)) for name in names}

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> Self:
        """Read ``center``, ``shape_matrix`` and, if present, ``diagnostics``."""
        return cls(*records.parts(record))

    def to_json(self, *, indent: int | None = None) -> str:
        """``to_dict`` as JSON text, with every digit kept."""
        return json.dumps(self.to_dict(), indent=indent)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read the text of ``to_json``, or of ``fit --json``."""
        return cls.from_dict(records.parse(text))

    def to_skimage(self) -> dict[str, Any]:
        """The keyword arguments of ``skimage.measure.EllipseModel``."""
        center, semi_axes, angle = self._planar()
        return {"center": center, "axis_lengths": semi_axes, "theta": angle}

    @classmethod
    def from_skimage(cls, model: Any) -> Self:
        """The ellipse of a ``skimage.measure.EllipseModel``."""
        semi_axes = _finite_real(model.axis_lengths, "axis_lengths")
        return cls(model.center, planar.turned_axes(semi_axes, _finite_real(model.theta, "theta")))

    def to_opencv(self) -> tuple[Pair, Pair, float]:
        """The box of ``cv2.fitEllipse`` and ``cv2.ellipse``: the shorter diameter comes first."""
        center, (major, minor), angle = self._planar()
        return center, (2 * minor, 2 * major), (math.degrees(angle) + 90.0) % 180.0

    @classmethod
    def from_opencv(cls, box: Any) -> Self:
        """The ellipse in OpenCV's box ``((x, y), (width, height), degrees)``."""
        center, diameters, degrees = box
        semi_axes = 0.5 * _finite_real(diameters, "The size")
        angle = np.radians(_finite_real(degrees, "The angle"))
        return cls(center, planar.turned_axes(semi_axes, angle))

    def to_matplotlib(self) -> dict[str, Any]:
        """The keyword arguments of ``matplotlib.patches.Ellipse``."""
        center, (major, minor), angle = self._planar()
        return {"xy": center, "width": 2 * major, "height": 2 * minor, "angle": math.degrees(angle)}

    @classmethod
    def from_matplotlib(cls, patch: Any) -> Self:
        """The ellipse of a ``matplotlib.patches.Ellipse``."""
        return cls.from_opencv((patch.center, (patch.width, patch.height), patch.angle))

    def _planar(self) -> tuple[Pair, Pair, float]:
        angle = planar.major_angle(self._directions)
        (x, y), (major, minor) = self._center.tolist(), self._semi_axes.tolist()
        return (x, y), (major, minor), angle

    def _checked_points(self, points: ArrayLike) -> Array:
        array, p = as_float_array(points), len(self._center)
        if array.shape[-1:] != (p,):
            raise PointsError(
                f"The ellipsoid is in {p} dimensions, so give one point of shape ({p},) or many "
                f"of shape (n, {p}); got shape {array.shape}."
            )
        return array

    def _project(self, points: Array) -> tuple[Array, Array]:
        # Read-only and C-ordered whatever was given, so that the kernel is compiled once.
        rows = points.reshape(-1, len(self._center))
        rows.setflags(write=False)
        parts = (self._center, self._semi_axes, self._directions)
        return nearest.project(rows, *(part.copy() for part in parts))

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
