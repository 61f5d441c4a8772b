"""The points' frame and monomials, and fits that minimise θᵀMθ. May use `ellipsoid`."""
