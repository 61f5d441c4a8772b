"""Panels, curves and ellipsoids on matplotlib axes. May use `folder` and `formatting`."""
