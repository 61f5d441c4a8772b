"""The map that takes an ellipsoid to the unit sphere."""

from typing import Protocol

from fitters.arrays import Array


class Placed(Protocol):
    """An ellipsoid, in any coordinates."""

    @property
    def center(self) -> Array: ...
    @property
    def semi_axes(self) -> Array: ...
    @property
    def directions(self) -> Array: ...


def unit_coordinates(ellipsoid: Placed, points: Array) -> Array:
    """Λ⁻¹(x − c): coordinates along the semi-axes, in which the surface is the unit sphere."""
    return (points - ellipsoid.center) @ (ellipsoid.directions / ellipsoid.semi_axes)
