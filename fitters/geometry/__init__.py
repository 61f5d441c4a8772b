"""What ``Ellipsoid``'s methods compute, on plain arrays. May use `numerics`."""
