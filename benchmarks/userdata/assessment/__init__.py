"""Judge a fit to points whose true ellipsoid nobody knows. Reads no file."""
